"""Which table to read from a file that holds several: a workbook's sheets, or R's data frames."""

from collections.abc import Mapping

from hiddenpop._common.checks import with_suggestion
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message


def tables_named(names: list[str], sheet: str | int | None) -> list[str]:
    if sheet is None:
        return names
    if sheet in names:
        return [str(sheet)]
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return [names[int(sheet) - 1]]
    problem = with_suggestion(Message("bad_sheet.absent", given=sheet), sheet, names)
    raise DataError(Message("bad_sheet.unknown", problem=problem, names=names))


def best_table(merits: Mapping[str, tuple[int, int]]) -> str:
    highest = max(merits.values())
    best = [name for name, merit in merits.items() if merit == highest]
    if len(best) > 1:
        raise DataError(Message("bad_sheet.several", names=best))
    return best[0]
