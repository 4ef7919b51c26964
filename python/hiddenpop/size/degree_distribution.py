"""The distribution of degrees in the whole population."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from hiddenpop import _core
from hiddenpop._common.arrays import Floats, read_only
from hiddenpop._common.notes import Notes
from hiddenpop._common.result import Result
from hiddenpop._common.size import known_size
from hiddenpop.messages.message import Message
from hiddenpop.size.models.degree_model import DegreeModel, misfit_notes
from hiddenpop.size.models.unit_sizes import UnitSizes, checked_model, unit_sizes
from hiddenpop.size.surveys import Survey, ordered_surveys


@dataclass(frozen=True, repr=False, eq=False)
class DegreeDistribution(Result):
    """The posterior mean proportion of the population with each degree, from 1 to the cap."""

    #: `probabilities[0]` is the proportion with degree 1.
    probabilities: Floats
    _notes: Notes
    _observed: Floats
    _expected: Floats
    _settings: Mapping[str, object]

    def __post_init__(self) -> None:
        read_only(self.probabilities)

    @property
    def _degrees(self) -> Floats:
        return np.arange(1.0, len(self.probabilities) + 1)

    @property
    def mean(self) -> float:
        return float(self._degrees @ self.probabilities)

    @property
    def sd(self) -> float:
        return float(np.sqrt((self._degrees - self.mean) ** 2 @ self.probabilities))

    def to_frame(self) -> pl.DataFrame:
        """`degree` and its `probability`; its `sample_share`, and the model's `fitted_share`."""
        return pl.DataFrame(
            {
                "degree": self._degrees.astype(np.int64),
                "probability": self.probabilities.copy(),
                "sample_share": self._observed.copy(),
                "fitted_share": self._expected.copy(),
            }
        )

    def _title(self) -> Message:
        return Message("size_title.degrees", mean=self.mean, sd=self.sd)

    def _contents(self) -> dict[str, object]:
        table = self.to_frame()
        return {"mean": self.mean, "sd": self.sd, "table": table, "settings": self._settings}


def averaged(
    data: UnitSizes, sizes: Sequence[int], settings: Mapping[str, object]
) -> DegreeDistribution:
    """The mean of the distributions at these equally likely population sizes."""
    population, observed = _core.size.population(data, sizes), data.observed()
    notes = misfit_notes(data.model, observed, population.expected_seen, data.people) + data.notes
    return DegreeDistribution(
        population.everyone, notes, observed, population.expected_seen, settings
    )


def warn_of_misfit(distribution: DegreeDistribution) -> Notes:
    """Raises the note that its family fits badly as a warning, if it has one, and gives it."""
    return tuple(note.warned() for note in distribution._notes if note.code == "family_misfit")


def degree_distribution(
    sample: Survey,
    *,
    population_size: float,
    degrees: DegreeModel = DegreeModel(),
) -> DegreeDistribution:
    """The population's degrees when its size is known, free of the sample's bias to large ones.

    Returns:
        A `DegreeDistribution`.

    References:
        Handcock, Gile and Mar (2014).

    Example:
        >>> round(hp.degree_distribution(hp.datasets.example(), population_size=1000).mean)
        8
    """
    data = unit_sizes(ordered_surveys(sample, None)[0], checked_model(degrees))
    size = known_size(population_size, data.people)
    distribution = averaged(data, [size], {**data.settings(), "population_size": size})
    warn_of_misfit(distribution)
    return distribution
