"""Each site's population size, from the sources that a study names."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from hiddenpop._common.notes import Note, caution
from hiddenpop._common.progress import Progress, tracked
from hiddenpop._common.result import notes_of
from hiddenpop._common.size import known_size
from hiddenpop._common.tables import Text
from hiddenpop.design.sizes import OneSize
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.messages.message import Message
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
from hiddenpop.study.failure import Failure
from hiddenpop.study.privacy.refusals import check_multiplier
from hiddenpop.study.settings import (
    ConsensusSettings,
    MultiplierSettings,
    Settings,
    SizeSettings,
    stated,
)

#: A result, or an estimate with its 95% limits.
SizeSource: TypeAlias = SizePosterior | SizeEstimate | tuple[float, float, float]


@dataclass
class SiteSize:
    #: None for a sample without sites.
    site: str | None
    #: What the estimates take.
    size: OneSize = "unknown"
    #: The estimate from the order of the degrees, if there is one.
    by_degrees: SizePosterior | None = None
    #: What went into `size`, by title.
    sources: dict[Text, SizeSource] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)

    def fail(self, source: Text, error: HiddenPopError) -> None:
        part = Message("part.size", source=source)
        if self.site:
            part = Message("part.size_of_site", site=self.site, source=source)
        self.failures.append(Failure(part, error.message, is_size=True))


def prior_of(size: SizeSettings) -> Prior | None:
    if size.prior is None:
        return None
    return from_keywords(size.prior.family, stated(size.prior, "family"))


def model_of(size: SizeSettings, second_degree: str | None) -> Misreports | bool:
    reliability: Any = size.reliability
    second = second_degree if reliability is None else None
    return size.misreports and Misreports(reliability=reliability, second_degree=second)


def site_sizes(
    settings: Settings, sample: Sample, surveys: Mapping[int, Sample], progress: Progress
) -> list[SiteSize]:
    """A source that fails is named, and the site keeps the others, or takes "unknown"."""
    positions = {key_of(size.site): position for position, size in enumerate(settings.size)}
    parts = list((sample.sites or {"": sample}).items())
    sites = []
    for name, part in tracked(Message("progress.sizes"), parts, progress):
        site = SiteSize(name or None)
        if (position := positions.get(key_of(site.site))) is not None:
            _estimate(site, settings, settings.size[position], part, surveys.get(position))
        if site.size == "unknown":
            site.notes.append(caution("size_unstated"))
        if name:
            site.notes = [note.under(name) for note in site.notes]
        sites.append(site)
    return sites


def _estimate(
    site: SiteSize, settings: Settings, size: SizeSettings, sample: Sample, other: Sample | None
) -> None:
    title: Text
    try:
        if size.known is not None:
            site.size = known_size(size.known, len(sample))
        elif size.prior is not None:
            site.by_degrees = _by_degrees(settings, size, sample, other, site.site)
            title = Message("source.two_surveys") if other else Message("source.this_survey")
            site.sources[title] = site.by_degrees
    except HiddenPopError as error:
        site.fail(Message("source.known" if size.prior is None else "source.survey"), error)
    confidence = {}
    for source in size.multipliers:
        title = _unused(source.title or Message("source.multiplier", name=source.variable), site)
        try:
            site.sources[title] = _multiplier(settings, source, sample)
            confidence[title] = source.confidence
        except HiddenPopError as error:
            site.fail(title, error)
    for given in size.estimates:
        title = _unused(given.title, site)
        site.sources[title] = (given.estimate, given.lower, given.upper)
        confidence[title] = given.confidence
    for title, result in site.sources.items():
        if isinstance(result, SizePosterior):
            site.notes += notes_of(result)
        elif isinstance(result, SizeEstimate):
            site.notes += [note.under(title) for note in notes_of(result)]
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
            site.fail(Message("source.consensus"), error)


def _unused(title: Text, site: SiteSize) -> Text:
    if str(title) in map(str, site.sources):
        return _unused(Message("source.again", title=title), site)
    return title


def _by_degrees(
    settings: Settings, size: SizeSettings, sample: Sample, other: Sample | None, site: str | None
) -> SizePosterior:
    prior, surveys = prior_of(size), [sample]
    assert prior is not None
    if other is not None:
        other = same_site(other, site)
        surveys = [sample, other] if size.later_survey else [other, sample]
    second = settings.data.second_degree
    if other is not None and any(second not in survey.frame.columns for survey in surveys):
        second = None
    return population_size(
        surveys,
        prior=prior,
        recaptured=size.recaptured,
        misreports=model_of(size, second),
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
    raise DataError(Message("other_survey.no_site", site=site))


def _multiplier(settings: Settings, source: MultiplierSettings, sample: Sample) -> SizeEstimate:
    check_multiplier(records_of(sample), source, settings.privacy)
    options = stated(source, "variable", "title", "confidence") | stated(settings.analysis)
    return multiplier(sample, source.variable, **options, seed=settings.seed, threads=1)
