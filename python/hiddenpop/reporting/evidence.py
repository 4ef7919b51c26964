"""One site's data checks, diagnostics and sensitivity, laid out for a page."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from hiddenpop import plot
from hiddenpop._common.result import notes_of
from hiddenpop.diagnostics.diagnose import Diagnostics
from hiddenpop.diagnostics.forest import MOST_IN_FOREST
from hiddenpop.messages.reader import Reader
from hiddenpop.plot.sizes import draw_prior_sensitivity
from hiddenpop.reporting.figures import Figure, figure
from hiddenpop.reporting.grids import Grid, check_grid, interval_name, name_of, span
from hiddenpop.sample.sample import records_of
from hiddenpop.size.posterior import fit_of
from hiddenpop.study.evidence import Evidence

_MOST_LISTED = 500


class Checks(NamedTuple):
    grid: Grid
    figures: list[Figure]


@dataclass(frozen=True, eq=False)
class EvidenceView:
    evidence: Evidence
    show_ids: bool
    forest: bool
    #: So many variables get plots: those with a concern first. All get their tables.
    plotted: int = 4
    #: Changes the words of each count and meaning before they are shown.
    screen: Callable[[str], str] = str

    @property
    def site(self) -> str | None:
        return self.evidence.site

    @property
    def issues(self) -> Grid:
        issues = records_of(self.evidence.sample).issues
        rows = [(name_of(i.kind), self.screen(f"{i.count:,}"), str(i.for_one)) for i in issues]
        serious = [place for place, issue in enumerate(issues) if issue.serious]
        return Grid(("Finding", "Cases", "What it is"), rows, [1], serious)

    @property
    def people(self) -> Grid | None:
        """The people whom the issues concern, if they may be named."""
        rows = self.evidence.sample.issues.head(_MOST_LISTED).rows() if self.show_ids else []
        cells = [[cell or "" for cell in row] for row in rows]
        return (
            Grid(("Finding", "Id", "Detail"), cells, title="The people concerned") if rows else None
        )

    def _checks(self, found: Diagnostics, title: str) -> Grid:
        rows = [
            row | {"meaning": self.screen(row["meaning"])} for row in self.evidence.checks(found)
        ]
        return check_grid(rows, title)

    @cached_property
    def survey(self) -> Checks:
        sample, figures = self.evidence.sample, []
        if (
            self.forest
            and records_of(sample).people.tree is not None
            and len(sample) <= MOST_IN_FOREST
        ):
            variable = next((found.variable for found in self.evidence.by_variable), None)
            caption = "Each point is a person, joined to their recruiter above."
            figures.append(figure(partial(plot.forest, sample, variable), caption, 4))
        figures.append(
            figure(partial(plot.degrees, sample), "Spikes at round numbers show rounding.")
        )
        caption = "Degrees fall when a survey reaches a large part of its population."
        figures.append(figure(partial(plot.degree_trend, sample), caption))
        return Checks(self._checks(self.evidence.general, "The survey"), figures)

    @cached_property
    def variables(self) -> list[Checks]:
        every = self.evidence.by_variable
        plotted = sorted(every, key=lambda found: not _has_drift(found))[: self.plotted]
        return [
            Checks(
                self._checks(found, f"Variable: {found.variable}"),
                _drift_figures(found) if found in plotted else [],
            )
            for found in every
        ]

    @cached_property
    def concerns(self) -> Grid:
        """The variables' checks that raise a concern, in one table."""
        rows = [
            (found.grid.title.removeprefix("Variable: "), check, meaning)
            for found in self.variables
            for check, concern, meaning in found.grid.rows
            if concern
        ]
        return Grid(("Variable", "Check", "What it means here"), rows)

    @cached_property
    def size(self) -> Checks | None:
        """How the size depends on the prior, and on the model of the degrees."""
        size = self.evidence.size
        if size is None or not self.evidence.by_prior:
            return None
        rows = [
            [
                f"{prior:,}",
                f"{s.median:,}",
                span(s.lower, s.upper),
                "data" if s.bounded_above else "prior",
            ]
            for prior, s in self.evidence.by_prior
        ]
        header = ["Prior median", "Estimated size", interval_name(size.level), "Upper limit set by"]
        drawn: dict[Callable[..., object], str] = {
            partial(
                draw_prior_sensitivity, self.evidence.by_prior, reader=Reader()
            ): "The less the size follows the prior, the more the data say."
        }
        method = fit_of(size).method
        if method == "misreports":
            drawn[plot.reliability] = "The size if the degrees were more reliable, or less."
        if "degrees" in fit_of(size).settings():
            drawn[plot.degree_fit] = (
                "The size rests on a model of the degrees, whose line should follow the bars."
            )
        if method == "visibility":
            drawn[plot.visibility] = (
                "Visibility smooths the reports, and draws in the extreme ones."
            )
        figures = [figure(partial(draw, size), caption) for draw, caption in drawn.items()]
        return Checks(Grid(header, rows, range(4), title="The size under other priors"), figures)


def _has_drift(found: Diagnostics) -> bool:
    return any(note.code in ("convergence", "bottlenecks") for note in notes_of(found))


def _drift_figures(found: Diagnostics) -> list[Figure]:
    caption = "The estimate should level off well before the last interview."
    figures = [figure(partial(plot.convergence, found), caption, 2.6)]
    if found.bottlenecks is not None:
        caption = "Large trees should agree with the whole sample; small ones vary by chance."
        figures.append(figure(partial(plot.bottlenecks, found), caption, 2.6))
    return figures
