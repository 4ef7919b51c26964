"""The rows of the tables, without what their names or their very presence would tell."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import groupby

from hiddenpop._common.tables import Text
from hiddenpop.messages.message import Message
from hiddenpop.study.indicators import CellIndex, IndicatorResult
from hiddenpop.study.privacy.indicators import IndicatorSets
from hiddenpop.study.privacy.ledger import OpenRow
from hiddenpop.study.privacy.names import Names


def named_rows(
    sets: Mapping[IndicatorResult, IndicatorSets],
    rows: Sequence[OpenRow],
    names: Names,
    figures: Sequence[str],
) -> Iterator[OpenRow]:
    """A row whose name is left out has no `figures`. It goes last, as its place in the alphabet
    would hint at the name.
    """
    category_of, subgroup_of = cache(partial(_category, names)), cache(partial(_subgroup, names))
    blanks = dict.fromkeys((*figures, "estimator")) | {"status": "hidden"}
    for (result, *_), table in groupby(rows, lambda r: (r["result"], r.get("by"), r.get("site"))):
        places: dict[int, int] = {}
        kept = []
        for position, row in enumerate(table):
            if (index := row.get("index")) is None:
                kept.append(((False, position, False), row))
            elif not _tells(sets[result], index):
                category = category_of(sets[result], index.category, row["category"])
                subgroup = subgroup_of(
                    sets[result], index.division, index.subgroup, row["subgroup"]
                )
                row.update(category=category, subgroup=subgroup)
                left_out = isinstance(subgroup, Message), isinstance(category, Message)
                if any(left_out) or _lists_few_answers(sets[result]):
                    row.update(blanks)
                place = places.setdefault(index.subgroup, position)
                kept.append(((left_out[0], place, left_out[1]), row))
        yield from (row for _, row in sorted(kept, key=lambda pair: pair[0]))


def ticked_order(row: OpenRow) -> tuple[int, bool]:
    """Each answer that can be ticked has a table of its own. Those without names go last."""
    is_ticked = row["result"].answer_number is not None
    return row["number"], is_ticked and isinstance(row.get("category"), Message)


def named_levels(rows: Sequence[OpenRow], names: Names) -> Iterator[OpenRow]:
    """Of the regressions, while they still have their counts."""
    for _, of_predictor in groupby(rows, lambda row: (row["model"], row["variable"])):
        levels = list(of_predictor)
        for row in levels:
            if row["category"] is not None:
                names.add_counts(row["variable"], [(row["category"], row["n"])])
                row["category"] = names.in_regression(row["variable"], row["category"], row["n"])
        yield from sorted(levels, key=lambda row: isinstance(row["category"], Message))


def _lists_few_answers(sets: IndicatorSets) -> bool:
    """Whether its categories are all that a small group answered."""
    lists_categories = sets.is_proportion and sets.result.indicator.category is None
    return lists_categories and sets.ledger.is_small_group(sets.answered.bit_count())


def _tells(sets: IndicatorSets, index: CellIndex) -> bool:
    """Whether a row would tell something of a few people, just by being there."""
    if index.category and _lists_few_answers(sets):
        return True
    if not index.division:
        return False
    if sets.ledger.is_small((sets.denominator & sets.answered).bit_count()):
        return True
    if sets.result.indicator.where is None:
        return False
    return sets.ledger.is_small(sets.whole_subgroup(index.division, index.subgroup).bit_count())


def _category(names: Names, sets: IndicatorSets, code: int, label: str) -> Text | None:
    if not sets.is_proportion or _lists_few_answers(sets):
        return None
    indicator, count = sets.result.indicator, sets.categories[code].bit_count()
    names_category = indicator.category is not None and sets.result.answer_number is None
    is_given = names_category or indicator.breaks is not None
    return names.in_table(sets.variable.name, label, count, is_given=is_given)


def _subgroup(
    names: Names, sets: IndicatorSets, division: int, code: int, label: str
) -> Text | None:
    if not division:
        return None
    breakdown = sets.result.divisions[division].breakdown
    column = ", ".join(series.name for series in breakdown.columns)
    count = sets.whole_subgroup(division, code).bit_count()
    return names.in_table(column, label, count, is_given=breakdown.has_classes)
