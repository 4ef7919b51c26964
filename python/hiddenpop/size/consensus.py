"""One population size from several estimates of it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import TypeAlias, TypeVar

from hiddenpop import _core
from hiddenpop._common import checks
from hiddenpop._common.notes import Note, Severity, caution, remark
from hiddenpop._common.result import Result, notes_of
from hiddenpop._common.size import doubts_of
from hiddenpop._common.tables import Text
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.size import priors
from hiddenpop.size.estimate import SizeEstimate
from hiddenpop.size.models.consensus import ConsensusFit, SourceEstimate, cut, likelihood_of
from hiddenpop.size.posterior import SizePosterior, fit_of
from hiddenpop.size.prior import Prior, resolve

Stated: TypeAlias = SizePosterior | SizeEstimate | Sequence[float]
#: A user's title, or a message for a source that a study names itself.
Name = TypeVar("Name", bound=Text)

MOST_SOURCES = 50


def consensus(
    estimates: Mapping[Name, Stated],
    *,
    confidence: Mapping[Name, float] | None = None,
    prior: Prior | None = None,
    at_least: int | None = None,
    at_most: int | None = None,
    bias_scale: float = 1,
    level: float = 0.95,
) -> SizePosterior:
    """Joins estimates of one population's size, allowing for the bias that their spread shows.

    Args:
        estimates: Each by its name: a size from hiddenpop, or `(estimate, lower, upper)` with a 95%
            interval.
        confidence: For some of the names, a number above 0 and up to 1. That estimate's error is
            divided by it. The default is 1.
        prior: From `hp.priors`. The default is flat in the log of the size.
        at_least: A size that the population surely reaches. It is never below the number of people
            whom one of the estimates saw.
        at_most: A size that it surely does not pass.
        bias_scale: The typical bias of a method, as a multiple of the spread between the estimates.
            The Triangulator's 0.01 gives intervals that are too narrow if methods are biased.
        level: The level of the result's interval.

    Returns:
        A `SizePosterior`, whose `plot()` is a forest plot.

    References:
        The model of Fellows's Triangulator. The default `bias_scale` is hiddenpop's own.

    Example:
        >>> size = hp.consensus({
        ...     "Clinic": (2000, 1400, 2900), "Mapping": (1500, 900, 2500),
        ...     "Objects": (2600, 1700, 4000),
        ... })
        >>> round(size.median, -2)
        2000
    """
    if not isinstance(estimates, Mapping) or not 1 <= len(estimates) <= MOST_SOURCES:
        raise DataError(Message("bad_consensus.estimates", limit=MOST_SOURCES))
    if isinstance(estimates, Result):
        raise DataError(Message("bad_consensus.sites"))
    trust = _confidences(confidence, estimates)
    sources = [
        source_estimate(_title(name), size, trust.get(name, 1.0))
        for name, size in estimates.items()
    ]
    results = {
        _title(n): s for n, s in estimates.items() if isinstance(s, SizePosterior | SizeEstimate)
    }
    seen = {name: people_seen(size) for name, size in results.items()}
    people, largest = max([1, *seen.values()]), _core.size.MAX_SIZE
    if at_least is not None:
        at_least = checks.whole("at_least", at_least, least=1, most=largest)
    if at_most is not None:
        at_most = checks.whole("at_most", at_most, least=max(at_least or 1, people), most=largest)
    bias_scale = checks.number("bias_scale", bias_scale, least=1e-6, most=100)
    resolved = resolve(priors.inverse(max_size=largest) if prior is None else prior, people)
    panels = likelihood_of(sources, bias_scale, people)
    doubts = (
        note.under(name)
        for name, size in results.items()
        for note in (doubts_of(size) if isinstance(size, SizePosterior) else notes_of(size))
        if note.severity == Severity.GRAVE
    )
    fit = ConsensusFit(
        prior=resolved,
        distribution=cut(resolved.posterior(panels), at_least, at_most),
        panels=panels,
        sources=sources,
        bias_scale=bias_scale,
        at_least=at_least,
        at_most=at_most,
        doubts=(*doubts, *_of_priors(sources)),
    )
    return SizePosterior(fit, tuple(_notes(sources, seen, bias_scale)), level=checks.level(level))


def _confidences(confidence: object, names: Mapping[Name, Stated]) -> dict[Name, float]:
    if not isinstance(confidence, Mapping | None):
        raise DataError(Message("bad_consensus.confidence"))
    for name in confidence or {}:
        title = str(name) if isinstance(name, Message) else name
        checks.choice(Message("source_part.name"), title, [str(known) for known in names])
    return {
        name: checks.number(
            Message("source_part.confidence", source=name), value, least=1e-6, most=1
        )
        for name, value in (confidence or {}).items()
    }


def people_seen(size: SizePosterior | SizeEstimate) -> int:
    return fit_of(size).prior.people if isinstance(size, SizePosterior) else size._people


def _title(name: object) -> Text:
    return name if isinstance(name, Message) else str(name)


def source_estimate(name: Text, size: object, confidence: float = 1) -> SourceEstimate:
    if isinstance(size, SizePosterior | SizeEstimate):
        limits = (size.lower, size.upper) if size.level == 0.95 else size.interval(0.95)
        is_known = isinstance(size, SizePosterior) and bool(fit_of(size).prior.known)
        figures, is_bounded = (size.estimate, *limits), is_known or size.bounded_above
    elif isinstance(size, tuple | list) and len(size) == 3:
        figures, is_bounded = (size[0], size[1], size[2]), True
    else:
        raise DataError(Message("bad_consensus.source", source=name, type=type(size).__name__))
    estimate, lower, upper = (
        checks.number(
            Message(f"source_part.{part}", source=name), value, least=1, most=_core.size.MAX_SIZE
        )
        for part, value in zip(("estimate", "lower", "upper"), figures, strict=True)
    )
    if not lower <= estimate <= upper or (lower == upper and isinstance(size, tuple | list)):
        raise DataError(
            Message(
                "bad_consensus.interval", source=name, estimate=estimate, lower=lower, upper=upper
            )
        )
    return SourceEstimate(name, estimate, lower, upper, confidence, is_bounded)


def _of_priors(sources: list[SourceEstimate]) -> Iterator[Note]:
    unbounded = [source.name for source in sources if not source.bounded_above]
    severity = Severity.GRAVE if len(unbounded) == len(sources) else Severity.CAUTION
    # Of the sources that a study names itself, only the survey has a prior.
    if len(unbounded) == 1 and isinstance(unbounded[0], Message):
        yield Note(Message("restates_prior.survey"), severity)
    elif unbounded:
        message = Message("restates_prior.named", sources=unbounded, count=len(unbounded))
        yield Note(message, severity)


def _notes(
    sources: list[SourceEstimate], seen: dict[Text, int], bias_scale: float
) -> Iterator[Note]:
    all_equal = len({source.estimate for source in sources}) == 1
    if len(sources) == 1:
        yield caution("no_spread.one")
    elif all_equal:
        yield caution("no_spread.equal")
    elif len(sources) == 2:
        yield caution("two_estimates")
    if bias_scale < 0.5:
        yield caution("low_bias_scale")
    elif not all_equal:
        yield remark("allows_bias")
    if exact := [source.name for source in sources if source.lower == source.upper]:
        yield remark("exact_source", sources=exact)
    people = max(seen.values(), default=0)
    if low := [source.name for source in sources if source.upper < people]:
        yield caution("below_sample.source", sources=low, count=people)
    for first, second in combinations(seen, 2):
        if seen[first] == seen[second]:
            yield caution("same_survey.sources", first=first, second=second)
    if len(sources) > 1:
        yield remark("consensus_independence")
