"""Population size from the overlap of lists, without degrees."""

import math
from collections.abc import Sequence
from functools import partial
from statistics import NormalDist
from typing import Any, Literal, overload

from hiddenpop import _core
from hiddenpop._common import checks
from hiddenpop._common.notes import Notes, caution, grave, remark
from hiddenpop.errors import DataError, EstimationError
from hiddenpop.messages.message import Message, Option
from hiddenpop.size import priors
from hiddenpop.size.estimate import SizeEstimate
from hiddenpop.size.histories import Histories, histories_of
from hiddenpop.size.models.lists import hypergeometric_fit, latent_class_fit
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.prior import Prior, resolve
from hiddenpop.size.surveys import Recaptured, ordered_surveys

MODELS = ("hypergeometric", "latent_class", "lincoln_petersen", "chapman")
#: The default prior ends at this many times the people seen.
_REACH = 1000
_EQUAL_CHANCES = caution("equal_chances")


@overload
def capture_recapture(
    histories: Any,
    *,
    model: Literal["hypergeometric", "latent_class"] = ...,
    prior: Prior | None = ...,
    lists: Sequence[str] | None = ...,
    count: str | None = ...,
    recaptured: Recaptured | None = ...,
    level: float = ...,
    seed: int | None = ...,
    threads: int | None = ...,
    progress: bool | None = ...,
) -> SizePosterior: ...
@overload
def capture_recapture(
    histories: Any,
    *,
    model: Literal["lincoln_petersen", "chapman"],
    lists: Sequence[str] | None = ...,
    count: str | None = ...,
    recaptured: Recaptured | None = ...,
    level: float = ...,
) -> SizeEstimate: ...
def capture_recapture(
    histories: Any,
    *,
    model: str = "hypergeometric",
    prior: Prior | None = None,
    lists: Sequence[str] | None = None,
    count: str | None = None,
    recaptured: Recaptured | None = None,
    level: float = 0.95,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> SizePosterior | SizeEstimate:
    """How many people there are, from how many are on more than one list.

    Args:
        histories: A table with a row for each person seen, and a yes-or-no column for each list.
            Or two surveys, with `recaptured`.
        model: `"hypergeometric"` or `"latent_class"`, for a `SizePosterior` from any number of
            lists; `"lincoln_petersen"` or `"chapman"`, for a `SizeEstimate` from two.
        prior: For the first two models. By default 1 / N, up to 1,000 times the people seen.
        lists: The columns that are lists, if there are others.
        count: A column that says how many people each row stands for.
        recaptured: For two surveys, the column of the second that says who was in the first.
        level: The level of the interval that the result shows.
        seed: For the latent-class sampler. Without one, the result records the seed that it drew.
        threads: The most threads to use. It never changes the result.
        progress: Whether to show progress. By default, slow calls do in a terminal or notebook.

    Returns:
        A `SizePosterior` or a `SizeEstimate`, as `model` says.

    References:
        Darroch (1958); Manrique-Vallier (2016) for latent classes; Chapman (1951).

    Example:
        >>> lists = {"clinic": [1, 1, 0], "prison": [1, 0, 1], "people": [12, 48, 38]}
        >>> hp.capture_recapture(lists, count="people", model="lincoln_petersen").estimate
        250.0
    """
    checks.choice("model", model, MODELS)
    seed, threads, level = checks.seed(seed), checks.threads(threads), checks.level(level)
    if recaptured is None:
        seen = histories_of(histories, lists, count)
    else:
        seen = _of_surveys(histories, recaptured)
    notes = _overlap_notes(seen)
    if model in ("lincoln_petersen", "chapman"):
        if prior:
            notes += (remark("prior_unused"),)
        return _two_lists(seen, model, level, notes)
    if prior is None:
        prior = priors.inverse(max_size=min(_REACH * seen.people, _core.size.MAX_SIZE))
    resolved = resolve(prior, seen.people)
    if model == "hypergeometric":
        return SizePosterior(hypergeometric_fit(seen, resolved), notes, (_EQUAL_CHANCES,), level)
    if len(seen.lists) == 2:
        notes += (caution("two_lists"),)
    fit = latent_class_fit(seen, resolved, seed, threads, progress)
    return SizePosterior(fit, notes, (), level)


def _of_surveys(surveys: Any, recaptured: Recaptured) -> Histories:
    first, second, *more = ordered_surveys(surveys, recaptured)[0]
    if more:
        raise DataError(Message("bad_lists.many_surveys"))
    both = int(second.recaptured.sum())
    counts = [both, len(first.rows) - both, len(second.rows) - both]
    return histories_of({"first": [1, 1, 0], "second": [1, 0, 1], "count": counts}, None, "count")


def _overlap_notes(seen: Histories) -> Notes:
    if not seen.recaptures:
        return (grave("no_recaptures.lists"),)
    if seen.people == max(seen.lengths):
        return (grave("all_recaptured.lists"),)
    return (caution("few_recaptures.lists"),) if seen.recaptures < 10 else ()


def _two_lists(seen: Histories, model: str, level: float, notes: Notes) -> SizeEstimate:
    if len(seen.lists) != 2:
        raise DataError(Message("bad_lists.not_two", model=Option("model", model)))
    (first, second), both = seen.lengths, seen.recaptures
    if not both:
        raise EstimationError(Message("bad_lists.no_overlap"))
    estimate = first * second / both
    if model == "chapman":
        estimate = (first + 1) * (second + 1) / (both + 1) - 1
    return SizeEstimate(
        estimate=estimate,
        level=level,
        _notes=(*notes, _EQUAL_CHANCES),
        _limits=partial(_score_limits, seen, estimate),
        _people=seen.people,
        _settings={"method": model, **seen.settings()},
    )


def _score_limits(seen: Histories, estimate: float, level: float) -> tuple[float, float]:
    """The sizes that a score test of the hypergeometric overlap accepts."""
    (first, second), both = seen.lengths, seen.recaptures
    critical = NormalDist().inv_cdf((1 + level) / 2)

    def limit(rejected: float) -> float:
        accepted = first * second / both
        for _ in range(60):
            size = math.sqrt(accepted * rejected)
            expected = first * second / size
            variance = expected * (1 - first / size) * (size - second) / max(size - 1, 1)
            fits = abs(both - expected) - 0.5 <= critical * math.sqrt(max(variance, 0))
            accepted, rejected = (size, rejected) if fits else (accepted, size)
        return accepted

    return min(limit(seen.people), estimate), limit(1e30)
