"""A study's cascade, regressions and trends, with their small counts hidden."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Flags
from hiddenpop._common.notes import Note, grave, remark
from hiddenpop._common.result import notes_of
from hiddenpop._common.words import quoted
from hiddenpop.design.design import Design
from hiddenpop.design.sizes import by_site
from hiddenpop.design.subgroups import subgroups_of
from hiddenpop.design.variables import is_continuous
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.estimate.cascade import Cascade, cascade
from hiddenpop.estimate.notes import of_design
from hiddenpop.estimate.regression.regression import Regression, regression
from hiddenpop.estimate.result import TableResult, blanked
from hiddenpop.estimate.trend import Trend, trend
from hiddenpop.sample.categories import categories
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.study.indicators import IndicatorResult, views_of
from hiddenpop.study.settings import Settings, stated
from hiddenpop.study.sizes import same_site

_ESTIMATES = ("estimate", "lower", "upper")
_PEOPLE = ("people", "people_lower", "people_upper")


@dataclass
class Analyses:
    settings: Settings
    sample: Sample
    design: Design
    #: As `population_size`.
    size: Any
    threads: int
    #: Of all the people, if there is such a figure, and by site, if there are sites.
    cascades: list[Cascade] = field(default_factory=list)
    regressions: dict[str, Regression] = field(default_factory=dict)
    #: By indicator and site.
    trends: dict[tuple[str, str | None], Trend] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)

    @contextmanager
    def _part(self, title: str) -> Iterator[None]:
        try:
            yield
        except HiddenPopError as error:
            self.errors[title] = str(error)
            self.notes.append(grave("no_estimate", f"{title} has no result: {error}"))

    def _keep_notes(self, table: TableResult, title: str) -> None:
        """Those on the sample and its sizes come with the indicators already."""
        said = {note.code for note in of_design(self.design, subgroups_of(self.design))}
        self.notes += [note.under(title) for note in notes_of(table) if note.code not in said]

    @property
    def _options(self) -> dict[str, Any]:
        running = {"seed": self.settings.seed, "threads": self.threads, "progress": False}
        return stated(self.settings.analysis) | running

    def add_cascade(self) -> None:
        if self.settings.cascade is None:
            return
        options = stated(self.settings.cascade) | self._options | {"population_size": self.size}
        site = self.design.records.site_column
        columns = [None] * (views_of(self.design)[0].site is None) + [site] * (site is not None)
        with self._part("The cascade"):
            found = [cascade(self.sample, by=by, **options) for by in columns]
            self._keep_notes(found[-1], "Cascade")
            self.cascades = _hide_steps(found, self.settings.privacy.hide_under)

    def add_regressions(self) -> None:
        for number, model in enumerate(self.settings.regression, 1):
            title = model.title or f"Regression {number}: {model.outcome}"
            title += f" ({number})" * (title in self.regressions)
            options = stated(model, "title")
            options["level"] = self.settings.analysis.level
            # Without every size there are no pooled weights, not even to compare with.
            is_sized = np.isfinite(self.design.size) or model.weighted
            with self._part(title):
                options["reference"] = self._references(model.predictors, model.reference or {})
                found = regression(
                    self.sample, **options, population_size=self.size if is_sized else None
                )
                self._keep_notes(found, title)
                self.regressions[title] = _hide_levels(found, self.settings.privacy.hide_under)

    def _references(self, predictors: list[str], given: Mapping[str, Any]) -> dict[str, Any]:
        """Numbers with few values are categories, as they are for an indicator."""
        records = self.design.records
        found: dict[str, Any] = {}
        for series in (records.column(name, "predictors") for name in predictors):
            if records.is_numeric(series.name) and not is_continuous(records, series.name):
                found[series.name] = next(iter(categories(series).labels), None)
        return found | {records.column(n, "reference").name: v for n, v in given.items()}

    def add_trends(self, rounds: Sequence[Sample], results: Sequence[IndicatorResult]) -> None:
        """For the indicators that name a category, in each site."""
        years: list[Any] = [
            *(earlier.year for earlier in self.settings.round),
            self.settings.data.year,
        ]
        order = np.argsort(years).tolist() if rounds else []
        for result in (r for r in results if rounds and r.indicator.category is not None):
            for site, part in (self.sample.sites or {"": self.sample}).items():
                with self._part(
                    f"The trend in {quoted(result.title)}" + f" in {site}" * bool(site)
                ):
                    if site and not all(other.sites for other in rounds):
                        raise DataError(
                            "the study has sites, so each round needs its `site` column"
                        )
                    samples = [*(same_site(other, site or None) for other in rounds), part]
                    sizes = [
                        _size_in(other, earlier.population_size, own)
                        for other, earlier, own in zip(
                            rounds, self.settings.round, samples, strict=False
                        )
                    ] + [self.size[site] if site else self.size]
                    found = trend(
                        [samples[place] for place in order],
                        result.indicator.variable,
                        times=[years[place] for place in order],
                        category=result.indicator.category,
                        where=result.indicator.where,
                        population_size=[sizes[place] for place in order],
                        **self._options,
                    )
                    self.notes += [
                        n.under(result.title) for n in notes_of(found) if n.code in _OF_TRENDS
                    ]
                    is_hidden = _is_small(found.to_frame(), self.settings.privacy.hide_under).any()
                    if not is_hidden and result.shown is not None:
                        self.trends[result.title, site or None] = found
                    else:
                        text = (
                            f"The trend in {quoted(result.title)} is hidden where a count is small."
                        )
                        self.notes.append(remark("trend_hidden", text))


_OF_TRENDS = ("category_absent", "trend_mimics", "likely_missing_code", "labelled_missing_code")


def _size_in(earlier: Sample, given: object, part: Sample) -> object:
    if not earlier.sites:
        return "unknown" if given is None else given
    if not isinstance(given, Mapping | None):
        raise DataError("the round has sites, so its population_size must name each")
    sizes = by_site(records_of(earlier), given, "population_size")
    return next(sizes[name] for name, own in earlier.sites.items() if own is part) or "unknown"


def _is_small(frame: pl.DataFrame, fewest: int) -> Flags:
    """For each row, whether its cases or the rest of its people are too few to show."""
    cases, people = (frame[name].cast(pl.Float64).to_numpy() for name in ("cases", "n"))
    return np.asarray((people > 0) & (np.fmin(np.fmin(cases, people - cases), people) < fewest))


def _hide_steps(tables: list[Cascade], fewest: int) -> list[Cascade]:
    """Each step's count is the next one's denominator, and the sites add up to the pool. So one
    small count hides all the counts of its column and of the pool, and the shares that it enters.
    """
    small = [_is_small(t.to_frame(), fewest).reshape(-1, 2, 3)[:, 0] for t in tables]
    found = []
    for table, steps in zip(tables, small, strict=True):
        lost = steps.any(axis=1) | (small[-1].any() and steps is not small[-1])
        counts = np.repeat(lost, 6)
        shares = np.hstack((steps, np.logical_or.accumulate(steps, axis=1))).ravel()
        marks = dict.fromkeys(("cases", "n", *_PEOPLE), counts) | dict.fromkeys(_ESTIMATES, shares)
        found.append(blanked(table, marks))
    return found


def _hide_levels(table: Regression, fewest: int) -> Regression:
    """A small level hides its predictor's counts, and its effects: all, if it is the reference."""
    frame = table.to_frame()
    small, names = _is_small(frame, fewest), np.array(frame["variable"].to_list())
    is_reference = frame["p_value"].is_null().to_numpy()
    effects = small | np.isin(names, names[small & is_reference])
    figures = (*_ESTIMATES, "crude", "crude_lower", "crude_upper", "p_value")
    counts = dict.fromkeys(("n", "cases"), np.isin(names, names[small]))
    return blanked(table, counts | dict.fromkeys(figures, effects))
