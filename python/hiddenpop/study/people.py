"""How many people a main indicator stands for, where the population size is given."""

from collections.abc import Sequence

import numpy as np

from hiddenpop._common.notes import Note, caution, remark
from hiddenpop._common.tables import Row
from hiddenpop.design.cells import Cells
from hiddenpop.estimate.people import PEOPLE, numbers_of_people
from hiddenpop.estimate.rows import CellFigures, whole_numbers

#: Past this proportion of blank answers, the question was probably not put to everyone.
_MOST_UNANSWERED = 1 / 3
#: Past this proportion of blanks in the denominator's condition, the number gets a caution.
_MANY_UNDECIDED = 0.05


def with_people(
    rows: list[Row], cells: Cells, sites: Sequence[int], where: str | None
) -> tuple[list[Row], list[Note]]:
    """`rows` are those of `cells`, which has all of the denominator in these sites as one group."""
    design, name = cells.design, cells.variable.name
    has_size = all(design.sites[number].size.is_given for number in sites)
    if cells.variable.statistic != "proportion" or not has_size:
        return rows, []
    if design.method.name == "unweighted" or not len(cells.members):
        return rows, []
    if len(cells.members) < (1 - _MOST_UNANSWERED) * np.sum(cells.subgroups.codes >= 0):
        return rows, [remark("people_not_given", variable=name)]
    notes = []
    if where is not None:
        is_undecided = np.isnan(design.records.yes_or_no(where, "where"))[design.order]
        if is_undecided[np.isin(design.site_of, sites)].mean() > _MANY_UNDECIDED:
            notes.append(caution("people_too_few", variable=name))
    numbers = numbers_of_people(cells, CellFigures.of(cells, design.level)).round()
    by_category = [dict(zip(PEOPLE, whole_numbers(cell), strict=True)) for cell in numbers.T]
    return [{**row, **by_category[row["index"].category]} for row in rows], notes
