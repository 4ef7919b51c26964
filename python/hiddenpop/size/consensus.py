"""One population size from several estimates of it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import TypeAlias

from hiddenpop import _core
from hiddenpop._common import checks
from hiddenpop._common.notes import Note, Severity, caution, grave, remark
from hiddenpop._common.result import Result, notes_of
from hiddenpop._common.size import doubts_of
from hiddenpop._common.words import listed, quoted
from hiddenpop.errors import DataError
from hiddenpop.size import priors
from hiddenpop.size.estimate import SizeEstimate
from hiddenpop.size.models.consensus import ConsensusFit, Source, cut, likelihood_of
from hiddenpop.size.posterior import SizePosterior, fit_of
from hiddenpop.size.prior import Prior, resolve

Stated: TypeAlias = SizePosterior | SizeEstimate | Sequence[float]

MOST_SOURCES = 50
_SHARED_BIAS = remark(
    "consensus_independence",
    "The estimates count as independent. Two from one survey are not, and a bias that all share "
    "stays in the consensus.",
)


def consensus(
    estimates: Mapping[str, Stated],
    *,
    confidence: Mapping[str, float] | None = None,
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
        raise DataError(
            f"estimates must map 1 to {MOST_SOURCES} names to sizes, such as "
            '{"Clinic": size, "Mapping": (2000, 1000, 3000)}'
        )
    if isinstance(estimates, Result):
        raise DataError("each site is a population of its own; their sum is the sizes' `total`")
    trust = _confidences(confidence, estimates)
    sources = [_source(str(name), size, trust.get(name, 1.0)) for name, size in estimates.items()]
    results = {
        str(n): s for n, s in estimates.items() if isinstance(s, SizePosterior | SizeEstimate)
    }
    seen = {name: _people(size) for name, size in results.items()}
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


def _confidences(confidence: object, names: Mapping[str, Stated]) -> dict[str, float]:
    if not isinstance(confidence, Mapping | None):
        raise DataError('confidence must map names to numbers, such as {"Mapping": 0.5}')
    for name in confidence or {}:
        checks.choice("a name in confidence", name, [str(known) for known in names])
    return {
        name: checks.number(f"the confidence in {quoted(name)}", value, least=1e-6, most=1)
        for name, value in (confidence or {}).items()
    }


def _people(size: SizePosterior | SizeEstimate) -> int:
    return fit_of(size).prior.people if isinstance(size, SizePosterior) else size._people


def _source(name: str, size: object, confidence: float) -> Source:
    if isinstance(size, SizePosterior | SizeEstimate):
        limits = (size.lower, size.upper) if size.level == 0.95 else size.interval(0.95)
        is_known = isinstance(size, SizePosterior) and bool(fit_of(size).prior.known)
        figures, is_bounded = (size.estimate, *limits), is_known or size.bounded_above
    elif isinstance(size, tuple | list) and len(size) == 3:
        figures, is_bounded = (size[0], size[1], size[2]), True
    else:
        raise DataError(
            f"the estimate {quoted(name)} must be one size from hiddenpop, or (estimate, lower, "
            f"upper) with its 95% interval, not {type(size).__name__}. For a count that the "
            "population surely reaches, use at_least."
        )
    estimate, lower, upper = (
        checks.number(f"the {part} of {quoted(name)}", value, least=1, most=_core.size.MAX_SIZE)
        for part, value in zip(("estimate", "lower limit", "upper limit"), figures, strict=True)
    )
    if not lower <= estimate <= upper or (lower == upper and isinstance(size, tuple | list)):
        raise DataError(
            f"the interval of {quoted(name)}, {lower:,.12g} to {upper:,.12g}, must have a width "
            f"and contain its estimate, {estimate:,.12g}. Give (estimate, lower, upper)."
        )
    return Source(name, estimate, lower, upper, confidence, is_bounded)


def _of_priors(sources: list[Source]) -> Iterator[Note]:
    if unbounded := [quoted(source.name) for source in sources if not source.bounded_above]:
        yield (grave if len(unbounded) == len(sources) else caution)(
            "restates_prior",
            f"The data set no upper limit for {listed(unbounded)}. Such an estimate mostly "
            "restates its prior, which then counts as evidence. Lower its confidence, or leave it "
            "out.",
        )


def _notes(sources: list[Source], seen: dict[str, int], bias_scale: float) -> Iterator[Note]:
    if len({source.estimate for source in sources}) == 1:
        what = "There is one estimate" if len(sources) == 1 else "The estimates are all equal"
        text = f"{what}, so nothing shows how biased a method may be. The interval allows for none."
        yield caution("no_spread", text)
    elif len(sources) == 2:
        yield caution(
            "two_estimates",
            "Two estimates say little about how biased methods are. If they agree by chance, the "
            "interval is too narrow. Add a third if you can.",
        )
    if bias_scale >= 0.5 and len({source.estimate for source in sources}) > 1:
        text = "The interval allows for bias. If no method has any, it is wider than it need be."
        yield remark("allows_bias", text)
    if bias_scale < 0.5:
        text = "With a bias_scale this low, the interval is too narrow if the methods are biased."
        yield caution("low_bias_scale", text)
    if exact := [quoted(source.name) for source in sources if source.lower == source.upper]:
        text = (
            f"The size of {listed(exact)} has no sampling error, but may be biased like the rest."
        )
        yield remark("exact_source", text)
    people = max(seen.values(), default=0)
    if low := [quoted(source.name) for source in sources if source.upper < people]:
        text = f"The interval of {listed(low)} lies below the {people:,} people who were seen."
        yield caution("below_sample", f"{text} Check that all describe one population.")
    for first, second in combinations(seen, 2):
        if seen[first] == seen[second]:
            yield caution(
                "same_survey",
                f"{quoted(first)} and {quoted(second)} seem to come from one survey. Then they are "
                "not independent, and the interval is too narrow. Lower the confidence in both.",
            )
    if len(sources) > 1:
        yield _SHARED_BIAS
