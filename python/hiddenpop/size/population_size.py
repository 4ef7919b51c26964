"""Successive-sampling population size estimation."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

from hiddenpop._common import checks
from hiddenpop._common.notes import Notes, caution, distinct_notes
from hiddenpop.errors import DataError
from hiddenpop.size.models.degree_model import DegreeModel
from hiddenpop.size.models.exact import exact_fit
from hiddenpop.size.models.fit import Fit
from hiddenpop.size.models.gibbs import Gibbs, gibbs_fit
from hiddenpop.size.models.misreports import Misreports, misreport_fit
from hiddenpop.size.models.unit_sizes import checked_model, unit_sizes
from hiddenpop.size.models.visibility.fit import visibility_fit
from hiddenpop.size.models.visibility.measurements import measurements
from hiddenpop.size.models.visibility.settings import Visibility
from hiddenpop.size.overlap import independence_notes, overlap_notes
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.prior import Prior, ResolvedPrior, resolve
from hiddenpop.size.priors import from_posterior
from hiddenpop.size.scales import on_one_scale
from hiddenpop.size.surveys import (
    Ordered,
    Recaptured,
    Survey,
    combined_list,
    distinct_people,
    ordered_surveys,
    split_surveys,
)


def population_size(
    sample_or_samples: Survey | Sequence[Survey],
    *,
    prior: Prior,
    recaptured: Recaptured | None = None,
    match_degrees: bool = False,
    combined: bool = False,
    independent: bool = False,
    misreports: bool | Misreports = False,
    degrees: DegreeModel = DegreeModel(),
    visibility: bool | Visibility = False,
    sampler: Gibbs | None = None,
    level: float = 0.95,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> SizePosterior:
    """How many people there are, from how degrees fall as a survey uses up the well connected.

    Args:
        sample_or_samples: A `Sample`, or degrees in the order observed, or a list of such surveys
            of one population, the earliest first.
        prior: What was known of the size before, from `hp.priors`.
        recaptured: With several surveys, the column in each later one that says whether a person
            took part in an earlier one. Or a list, with a column or the answers for each.
        match_degrees: Whether to put later surveys' degrees on the first one's scale.
        combined: Whether to treat the distinct people as one long survey and ignore the overlap.
            This overstates the size, and is offered for comparison only.
        independent: Whether each survey's posterior is the next one's prior, without the overlap.
            This too is offered for comparison.
        misreports: True, or `hp.Misreports(...)`, to allow for rounded, guessed and wild degrees
            and for well-connected seeds. Use it for real surveys.
        degrees: The published model's distribution of degrees.
        visibility: True, or `hp.Visibility(...)`, to treat the degrees as error-prone reports.
        sampler: `hp.Gibbs()` for the published sampler. By default the posterior is exact.
        level: The level of the interval that the result shows.
        seed: For a sampler. Without one, the result records the seed that it drew.
        threads: The most threads to use. It never changes the result.
        progress: Whether to show progress. By default, slow calls do in a terminal or notebook.

    Returns:
        A `SizePosterior`. Report its `median` and its `interval()`, and read its `notes`.

    References:
        Handcock, Gile and Mar (2014); Kim and Handcock (2019) for several surveys; McLaughlin and
        others (2024) for visibility. The misreport model is hiddenpop's own, and unpublished.

    Example:
        >>> prior = hp.priors.beta(median=1500)
        >>> size = hp.population_size(hp.datasets.field_survey(), prior=prior, misreports=True)
        >>> size.lower < 1000 < size.upper
        True
    """
    model = _Model.of(misreports, degrees, visibility, sampler)
    running = _Running(checks.level(level), checks.seed(seed), checks.threads(threads), progress)
    if checks.flag("independent", independent):
        if combined or match_degrees:
            raise DataError("independent=True cannot go with `combined` or `match_degrees`")
        return _in_turn(split_surveys(sample_or_samples), prior, model, running)
    surveys, notes = ordered_surveys(sample_or_samples, recaptured)
    matched = checks.flag("match_degrees", match_degrees)
    resolved, notes = resolve(prior, distinct_people(surveys)), notes + overlap_notes(surveys)
    if model.misreports is not None:
        if combined and len(surveys) > 1:
            raise DataError("misreports=True uses the overlap, so leave out `combined`")
        fit = misreport_fit(surveys, model.misreports, resolved)
        return SizePosterior(fit, notes, (), running.level, surveys)
    scaled, own_notes = on_one_scale(surveys, matched)
    own_notes += independence_notes(surveys)
    if checks.flag("combined", combined) and len(surveys) > 1:
        text = "Combining the surveys ignores their overlap, which tends to overstate the size."
        scaled, own_notes = [combined_list(scaled)], (*own_notes, caution("no_overlap", text))
    published, degree_notes = _published(scaled, resolved, model, running)
    return SizePosterior(published, notes, own_notes + degree_notes, running.level, surveys)


class _Running(NamedTuple):
    level: float
    seed: int
    threads: int
    progress: bool | None


class _Model(NamedTuple):
    misreports: Misreports | None
    degrees: DegreeModel
    visibility: Visibility | None
    sampler: Gibbs | None

    @classmethod
    def of(cls, misreports: object, degrees: object, visibility: object, sampler: object) -> Self:
        if not isinstance(sampler, Gibbs | None):
            raise DataError("sampler must be hp.Gibbs(...), or None for the exact posterior")
        if not isinstance(misreports, Misreports):
            misreports = Misreports() if checks.flag("misreports", misreports) else None
        if not isinstance(visibility, Visibility):
            visibility = Visibility() if checks.flag("visibility", visibility) else None
        if misreports and (visibility or sampler or degrees != DegreeModel()):
            raise DataError(
                "misreports=True needs no degree model, visibility or sampler; leave those out"
            )
        if visibility and sampler:
            raise DataError("visibility has its own sampler; set it with hp.Visibility(...)")
        return cls(misreports, checked_model(degrees), visibility, sampler)


def _published(
    surveys: list[Ordered], prior: ResolvedPrior, model: _Model, running: _Running
) -> tuple[Fit, Notes]:
    _, seed, threads, progress = running
    if model.visibility is not None:
        measured = measurements(surveys, model.degrees, model.visibility)
        return visibility_fit(measured, prior, seed, threads, progress), measured.notes
    if model.sampler is not None and prior.known:
        raise DataError("the size is known, so there is nothing to sample; leave out `sampler`")
    data = unit_sizes(surveys, model.degrees)
    if model.sampler is None:
        return exact_fit(data, prior, progress), data.notes
    return gibbs_fit(data, prior, model.sampler, seed, threads, progress), data.notes


def _in_turn(surveys: list[Survey], prior: Prior, model: _Model, run: _Running) -> SizePosterior:
    text = "Each survey's posterior was the next one's prior; their overlap was not used."
    notes = [caution("no_overlap", text)]
    for survey in surveys:
        size = population_size(
            survey,
            prior=prior,
            misreports=model.misreports or False,
            degrees=model.degrees,
            visibility=model.visibility or False,
            sampler=model.sampler,
            **run._asdict(),
        )
        prior = from_posterior(size)
        notes += size._data_notes + size._model_notes
    # The last survey's prior holds the others' answers, so no other model can start from it.
    return replace(size, _data_notes=distinct_notes(notes), _model_notes=(), _surveys=())
