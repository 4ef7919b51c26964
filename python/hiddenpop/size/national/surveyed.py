"""A surveyed area's own size, from any of the forms in which it may be given."""

import numbers
from typing import NamedTuple

import numpy as np

from hiddenpop import _core
from hiddenpop._common import checks
from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Notes, Severity
from hiddenpop._common.result import notes_of
from hiddenpop._common.size import distribution_of
from hiddenpop.design.intervals import normal_critical
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.size.consensus import people_seen, source_estimate
from hiddenpop.size.estimate import SizeEstimate
from hiddenpop.size.models.consensus import SourceEstimate
from hiddenpop.size.national.model import DRAWS, normal_scores
from hiddenpop.size.posterior import SizePosterior


class SurveyedSize(NamedTuple):
    site: str
    #: The estimate, and its limits at the level that was asked for.
    figures: tuple[float, float, float]
    #: Equally likely sizes, in rising order.
    draws: Floats
    #: Whether the data, and not a prior, set the upper limit.
    bounded_above: bool = True
    #: How many people were seen, as far as is known.
    people: int = 0
    #: The serious cautions of its own result.
    doubts: Notes = ()


def surveyed_size(site: str, size: object, level: float) -> SurveyedSize:
    if isinstance(size, numbers.Real):
        name = Message("source_part.estimate", source=site)
        known = checks.number(name, size, least=1, most=_core.size.MAX_SIZE)
        return SurveyedSize(site, (known, known, known), np.full(DRAWS, known))
    if isinstance(size, tuple | list) and len(size) == 3:
        source, critical = source_estimate(site, size), normal_critical(level)
        lower, upper = _sizes_at(source, np.array([-critical, critical])).tolist()
        draws = _sizes_at(source, normal_scores())
        return SurveyedSize(site, (source.estimate, lower, upper), draws)
    if not isinstance(size, SizePosterior | SizeEstimate):
        raise DataError(Message("bad_sites.size", site=site, type=type(size).__name__))
    source, people = source_estimate(site, size), people_seen(size)
    if isinstance(size, SizePosterior):
        draws = distribution_of(size).strata(DRAWS).astype(np.float64)
    else:
        draws = np.maximum(_sizes_at(source, normal_scores()), min(people, source.lower))
    doubts = tuple(note.under(site) for note in notes_of(size) if note.severity == Severity.GRAVE)
    lower, upper = size.interval(level)
    figures = (size.estimate, lower, upper)
    return SurveyedSize(site, figures, draws, source.bounded_above, people, doubts)


def _sizes_at(source: SourceEstimate, scores: Floats) -> Floats:
    """Lognormal on each side of the estimate, so that both of its 95% limits are kept."""
    reach = np.where(scores < 0, source.estimate / source.lower, source.upper / source.estimate)
    return np.asarray(source.estimate * reach ** (scores / normal_critical(0.95)))
