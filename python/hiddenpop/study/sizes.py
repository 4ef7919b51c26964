"""Each site's population size, from the sources that a study names."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hiddenpop._common.notes import Note, caution, grave, reworded
from hiddenpop._common.result import notes_of
from hiddenpop._common.size import known_size
from hiddenpop._common.words import quoted
from hiddenpop.design.sizes import OneSize
from hiddenpop.design.variables import indicator
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.sample.categories import key_of
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.size.consensus import consensus
from hiddenpop.size.estimate import SizeEstimate
from hiddenpop.size.models.misreports import Misreports
from hiddenpop.size.multiplier import multiplier
from hiddenpop.size.population_size import population_size
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.prior import Prior
from hiddenpop.size.priors import from_keywords
from hiddenpop.study.settings import (
    ConsensusSettings,
    MultiplierSettings,
    Settings,
    SizeSettings,
    stated,
)


@dataclass
class SiteSize:
    #: None for a sample without sites.
    site: str | None
    #: What the estimates take.
    size: OneSize = "unknown"
    #: The estimate from the order of the degrees, if there is one.
    by_degrees: SizePosterior | None = None
    #: What went into `size`, by title: results, or an estimate with its limits.
    sources: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)

    def fail(self, title: str, error: HiddenPopError) -> None:
        self.errors[f"Size{f' of {self.site}' if self.site else ''}: {title}"] = str(error)
        self.notes.append(grave("no_size", f"No size from {quoted(title)}: {error}"))


def prior_of(size: SizeSettings) -> Prior | None:
    if size.prior is None:
        return None
    return from_keywords(size.prior.family, stated(size.prior, "family"))


def model_of(size: SizeSettings, second_degree: str | None) -> Misreports | bool:
    reliability: Any = size.reliability
    second = second_degree if reliability is None else None
    return size.misreports and Misreports(reliability=reliability, second_degree=second)


def site_sizes(settings: Settings, sample: Sample, surveys: Mapping[int, Sample]) -> list[SiteSize]:
    """A source that fails is named, and the site keeps the others, or takes "unknown"."""
    places = {key_of(size.site): place for place, size in enumerate(settings.size)}
    found = []
    for name, part in (sample.sites or {"": sample}).items():
        found.append(site := SiteSize(name or None))
        if (place := places.get(key_of(site.site))) is not None:
            _estimate(site, settings, settings.size[place], part, surveys.get(place))
        if site.size == "unknown":
            text = (
                "There is no population size, so the intervals allow for any that fits the survey."
            )
            site.notes.append(caution("size_unstated", text))
        site.notes = [note.under(name) if name else note for note in site.notes]
    return found


def _estimate(
    site: SiteSize, settings: Settings, size: SizeSettings, sample: Sample, other: Sample | None
) -> None:
    confidence = {}
    try:
        if size.known is not None:
            site.size = known_size(size.known, len(sample))
        elif size.prior is not None:
            site.by_degrees = _by_degrees(settings, size, sample, other, site.site)
            site.sources["Two surveys" if other else "This survey"] = site.by_degrees
    except HiddenPopError as error:
        site.fail("the survey" if size.known is None else "the known size", error)
    for source in size.multipliers:
        title = _unused(source.title or f"Multiplier: {source.variable}", site.sources)
        try:
            site.sources[title] = _multiplier(settings, source, sample)
            confidence[title] = source.confidence
        except HiddenPopError as error:
            site.fail(title, error)
    for given in size.estimates:
        title = _unused(given.title, site.sources)
        site.sources[title] = (given.estimate, given.lower, given.upper)
        confidence[title] = given.confidence
    for title, result in site.sources.items():
        own = () if isinstance(result, tuple) else notes_of(result)
        site.notes += [reworded(n, f"{title}: {n.text}") if confidence else n for n in own]
    if not (confidence or size.consensus):
        site.size = site.by_degrees or site.size
    elif site.sources:
        options = stated(size.consensus or ConsensusSettings())
        confidence = dict.fromkeys(site.sources, options.pop("survey_confidence")) | confidence
        options["at_least"] = max(options.get("at_least", 0), len(sample))
        try:
            joined = consensus(site.sources, confidence=confidence, **options)
            site.size = joined = replace(joined, level=settings.analysis.level)
            # The consensus says itself which of its sources lean on their priors.
            site.notes = [note for note in site.notes if note.code != "prior_sets_limit"]
            site.notes += notes_of(joined)
        except HiddenPopError as error:
            site.fail("the consensus", error)


def _unused(title: str, taken: Mapping[str, object]) -> str:
    return _unused(f"{title} (again)", taken) if title in taken else title


def _by_degrees(
    settings: Settings, size: SizeSettings, sample: Sample, other: Sample | None, site: str | None
) -> SizePosterior:
    prior, surveys = prior_of(size), [sample]
    assert prior is not None
    if other is not None:
        other = same_site(other, site)
        surveys = [sample, other] if size.later_survey else [other, sample]
    second = settings.data.second_degree
    is_asked = all(second in survey.frame.columns for survey in surveys[1:] and surveys)
    return population_size(
        surveys,
        prior=prior,
        recaptured=size.recaptured,
        misreports=model_of(size, second if is_asked else None),
        level=settings.analysis.level,
        progress=False,
    )


def same_site(other: Sample, site: str | None) -> Sample:
    """This site in another survey. One without sites is taken whole."""
    if not other.sites:
        return other
    for name, part in other.sites.items():
        if key_of(name) == key_of(site):
            return part
    raise DataError(f"the other survey has no site {quoted(site)}")


def _multiplier(settings: Settings, source: MultiplierSettings, sample: Sample) -> SizeEstimate:
    records, fewest = records_of(sample), settings.privacy.hide_under
    answers = indicator(
        records, source.variable, records.people.canonical_order, "variable", source.category
    )
    if min((answers.group == value).sum() for value in (0, 1)) < fewest:
        raise DataError(
            f"under {fewest} people gave one of the answers, which the size would reveal"
        )
    options = stated(source, "variable", "title", "confidence") | stated(settings.analysis)
    return multiplier(sample, source.variable, **options, seed=settings.seed, threads=1)
