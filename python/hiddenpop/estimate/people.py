"""How many people in the population a proportion stands for."""

import numpy as np

from hiddenpop._common.arrays import Floats
from hiddenpop.design.cells import Cells
from hiddenpop.design.intervals import population_limits
from hiddenpop.estimate.rows import CellFigures

PEOPLE = ("people", "people_lower", "people_upper")


def numbers_of_people(cells: Cells, proportion: CellFigures) -> Floats:
    """A row for each of `PEOPLE`. The limits join those of the proportion and of its denominator.

    `proportion` has a value for each subgroup, or any number of values for a single subgroup.
    People in a subgroup who did not answer are taken to be like those who did.
    """
    everyone, answered = (
        np.bincount(cells.subgroups.codes + 1, cells.weights * counted)[1:]
        for counted in (1, cells.variable.group >= 0)
    )
    estimate, limits = proportion.estimate, np.array([proportion.lower, proportion.upper])
    with np.errstate(divide="ignore", invalid="ignore"):
        population, ends = cells.population * everyone / answered, population_limits(cells)
        reach = np.hypot(np.log(limits / estimate), np.log(ends)) * [[-1], [1]]
        limits = np.where(estimate > 0, estimate * np.exp(reach), limits * ends)
    # Those who were interviewed are certainly there.
    return np.asarray(np.maximum(np.vstack((estimate, limits)) * population, proportion.cases))
