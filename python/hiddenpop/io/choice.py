"""Which table to read from a file that holds several: a workbook's sheets, or R's data frames."""

from collections.abc import Mapping

from hiddenpop._common.checks import suggestion
from hiddenpop._common.words import listed, quoted
from hiddenpop.errors import DataError


def tables_named(names: list[str], sheet: str | int | None, kind: str) -> list[str]:
    if sheet is None:
        return names
    if sheet in names:
        return [str(sheet)]
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return [names[int(sheet) - 1]]
    raise DataError(
        f"there is no {kind} {quoted(sheet)}.{suggestion(sheet, names)} Give a number from 1, or "
        f"{listed([quoted(name) for name in names], last='or')}."
    )


def best_table(merits: Mapping[str, tuple[int, int]], kinds: str) -> str:
    highest = max(merits.values())
    best = [name for name, merit in merits.items() if merit == highest]
    if len(best) > 1:
        names = listed([quoted(name) for name in best])
        raise DataError(f"the {kinds} {names} could each be the survey; name one with `sheet`")
    return best[0]
