"""A study's cascade, regressions and trends, as rows of their tables."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, Generic, TypeVar

import numpy as np

from hiddenpop._common.notes import Note
from hiddenpop._common.progress import Progress, tracked
from hiddenpop._common.result import notes_of
from hiddenpop._common.tables import Row, Text
from hiddenpop.design.design import Design, design_of
from hiddenpop.design.replicates import cells_or_raise
from hiddenpop.design.sizes import AssumedSize, by_site
from hiddenpop.design.variables import is_continuous
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.estimate.cascade import Cascade, CascadeQuestion, cascade_of, pooled_and_by_site
from hiddenpop.estimate.compare import by_round
from hiddenpop.estimate.regression.regression import Regression, regression_of
from hiddenpop.estimate.result import TableResult, notes_beyond_design, view_of
from hiddenpop.estimate.trend import (
    EstimatedRound,
    Trend,
    TrendQuestion,
    answers_by_round,
    trend_of,
)
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import categories
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.study.failure import Failure
from hiddenpop.study.indicators import IndicatorResult
from hiddenpop.study.privacy.refusals import check_column
from hiddenpop.study.request import Request
from hiddenpop.study.settings import RegressionSettings, stated
from hiddenpop.study.sizes import same_site

_Result = TypeVar("_Result", bound=TableResult)


@dataclass
class AnalysisResult(Generic[_Result]):
    rows: list[Row] = field(default_factory=list)
    #: By title, for the figures. Only the rows go through `privacy/hiding.py`, so draw those.
    results: dict[Text, _Result] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)

    @contextmanager
    def trying(self, part: Message) -> Iterator[None]:
        try:
            yield
        except HiddenPopError as error:
            self.failures.append(Failure(part, error.message))
            self.notes.append(self.failures[-1].note())

    def keep(self, title: Text, result: _Result) -> None:
        self.results[title] = result
        self.notes += [note.under(title) for note in notes_beyond_design(result)]


def cascade_analysis(request: Request, progress: Progress) -> AnalysisResult[Cascade]:
    """Of all the people, if there is such a figure, and then by site, if there are sites."""
    analysis, design, wanted = AnalysisResult[Cascade](), request.design, request.settings.cascade
    for settings in tracked(Message("progress.cascade"), [wanted] if wanted else [], progress):
        question = CascadeQuestion(**stated(settings))
        with analysis.trying(Message("part.cascade")):
            if len(design.sites) > 1 and math.isfinite(design.size):
                cascades = list(pooled_and_by_site(design, question))
            else:
                cascades = [cascade_of(design, question, design.records.site_column)]
            analysis.keep(Message("place.cascade"), cascades[-1])
            for frame in (view_of(cascade).frame for cascade in cascades):
                for row in frame.to_dicts():
                    site = None if frame.columns[0] == "stage" else str(row[frame.columns[0]])
                    analysis.rows.append(row | {"site": site})
    return analysis


def regression_analysis(request: Request, progress: Progress) -> AnalysisResult[Regression]:
    analysis = AnalysisResult[Regression]()
    models = list(enumerate(request.settings.regression, 1))
    for number, model in tracked(Message("progress.regressions"), models, progress):
        title = model.title or Message("part.regression", number=number, outcome=model.outcome)
        if title in analysis.results:
            title = f"{title} ({number})"
        with analysis.trying(Message("verbatim", text=title)):
            analysis.keep(title, result := _regression(request, model))
            frame, _, settings = view_of(result)
            keys = {"model": title, "measure": settings["measure"]}
            keys["outcome"] = settings["outcome"]
            keys["kind"] = "number" if settings["measure"] == "difference" else "ratio"
            analysis.rows += [keys | row for row in frame.to_dicts()]
    return analysis


def _regression(request: Request, model: RegressionSettings) -> Regression:
    design, records, references = request.design, request.design.records, {}
    predictors: list[str] = []
    classed = {records.column(name, "breaks").name for name in model.breaks or ()}
    for series in (records.column(name, "predictors") for name in model.predictors):
        name = series.name
        predictors += records.ticks(name).values() or [name]
        if name in classed:
            continue
        if records.words(name) and not request.settings.privacy.show_ids:
            check_column(records, name, lists_values=True)
        # Numbers with few values are categories, as they are for an indicator.
        if records.is_numeric(name) and not is_continuous(records, name):
            references[name] = next(iter(categories(series).labels), None)
    given: Mapping[str, Any] = model.reference or {}
    references |= {records.column(name, "reference").name: given[name] for name in given}
    # Without every size there are no pooled weights, not even to compare with.
    if math.isinf(design.size) and not model.weighted:
        design = design.at_sizes([AssumedSize.exactly(math.inf)] * len(design.sites))
    options = stated(model, "title", "reference", "predictors")
    return regression_of(
        design.with_estimator("ss"), predictors=predictors, reference=references, **options
    )


def trend_analysis(
    request: Request, results: Sequence[IndicatorResult], progress: Progress
) -> AnalysisResult[Trend]:
    """For the main indicators that name a category, in each site."""
    analysis, earlier_designs = AnalysisResult[Trend](), cache(partial(_earlier_designs, request))
    followed = [r for r in results if r.is_main and r.indicator.category is not None]
    followed = [result for result in followed if result.answer_number is None]
    for result in tracked(Message("progress.trends"), followed if request.rounds else [], progress):
        for site in request.design.sites:
            part = Message("part.trend", title=result.title)
            if site.name:
                part = Message("part.trend_in_site", title=result.title, site=site.name)
            with analysis.trying(part):
                _add_trend(analysis, request, result, site.name, earlier_designs(site.name))
    return analysis


def _years(request: Request) -> list[Any]:
    """Of the earlier rounds, and last of the present one."""
    return [*(earlier.year for earlier in request.settings.round), request.settings.data.year]


def _earlier_designs(request: Request, site: str | None) -> list[Design]:
    settings, years = request.settings, _years(request)
    if site and not all(sample.sites for sample in request.rounds):
        raise DataError(Message("bad_round.no_sites"))
    _, seeds = by_round(len(years), None, settings.seed)
    threads = request.design.intervals.threads if request.design.intervals else 1
    designs = []
    for sample, earlier in zip(request.rounds, settings.round, strict=True):
        part = same_site(sample, site)
        options = stated(settings.analysis)
        options["seed"] = seeds[sorted(years).index(earlier.year)]
        options["population_size"] = _size_in(sample, earlier.population_size, part)
        designs.append(design_of(part, **options, threads=threads))
    return designs


def _size_in(earlier: Sample, given: object, part: Sample) -> object:
    if not earlier.sites:
        return "unknown" if given is None else given
    if not isinstance(given, Mapping | None):
        raise DataError(Message("bad_round.one_size"))
    sizes = by_site(records_of(earlier), given, "population_size")
    return next(sizes[name] for name, site in earlier.sites.items() if site is part) or "unknown"


def _add_trend(
    analysis: AnalysisResult[Trend],
    request: Request,
    result: IndicatorResult,
    site: str | None,
    earlier: Sequence[Design],
) -> None:
    indicator, variable, years = result.indicator, result.variable, _years(request)
    if variable is None or result.chosen is None or site not in result.outcomes:
        raise DataError(Message("no_trend.no_estimate"))
    if variable.statistic != "proportion" or indicator.breaks is not None:
        raise DataError(Message("no_trend.not_a_category"))
    cells = cells_or_raise(result.outcomes[site])
    if not cells.members.size:
        raise DataError(Message("no_trend.no_estimate"))
    present = EstimatedRound(request.design, cells, result.chosen)
    rounds: list[Design | EstimatedRound] = [*earlier, present]
    question = TrendQuestion(indicator.variable, indicator.category, indicator.where)
    in_order = [rounds[position] for position in np.argsort(years)]
    trend = trend_of(in_order, question, sorted(years), only_coding_notes=True)
    analysis.notes += [note.under(result.title) for note in notes_of(trend)]
    keys = result.keys | {"site": site, "slope": trend.slope, "p_value": trend.p_value}
    keys |= {"slope_lower": trend.lower, "slope_upper": trend.upper}
    keys["category"] = variable.labels[present.cell]
    for row, answers in zip(trend.to_frame().to_dicts(), answers_by_round(trend), strict=True):
        # The present round's people are those of the indicator's own `cell`.
        is_present = row["time"] == years[-1]
        people = {"answers": None if is_present else answers, "cell": present.cell}
        analysis.rows.append(keys | row | people | {"year": row["time"]})
