"""`hp.diagnose`, and its result."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from hiddenpop._common.notes import Notes, grave
from hiddenpop._common.result import Result
from hiddenpop._common.tables import displayed, in_words
from hiddenpop.design.design import Design, design_of
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.design.variables import Breaks, grouped
from hiddenpop.diagnostics.finding import Finding, concern_notes
from hiddenpop.diagnostics.survey import survey_findings
from hiddenpop.diagnostics.variable import VariableChecks, variable_checks
from hiddenpop.errors import HiddenPopError
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.sample.sample import Sample

_SCHEMA = {"check": pl.String, "value": pl.Float64, "concern": pl.Boolean, "meaning": pl.String}


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Diagnostics(Result):
    """A figure that cannot be computed, for want of a variable, a tree or data, is None."""

    variable: str | None
    #: Recruitments within a group, over those that chance would give.
    recruitment_homophily: float | None = None
    #: The ties between groups that chance would give, over those that there seem to be.
    population_homophily: float | None = None
    #: A category's mean degree over the rest's, with RDS-II weights: the second of two
    #: categories, or of more the one that differs most.
    differential_activity: float | None = None
    #: The mean recruits of the category that recruits most, over those of the one that does least.
    recruitment_effectiveness: float | None = None
    waves_to_equilibrium: float | None = None
    seed_share: float | None = None
    #: The proportion of the degrees of 3 or more that are multiples of 5.
    heaped_share: float | None = None
    #: How many degrees are 0, or below the ties seen in the tree.
    impossible_degrees: float | None = None
    #: The rank correlation of degree with the order of the interviews.
    degree_trend: float | None = None
    #: The `estimate` of each `category` after so many `interviews`.
    convergence: pl.DataFrame | None = None
    #: The `estimate` of each `category` in each `tree` of `n` people, for the 50 largest.
    bottlenecks: pl.DataFrame | None = None
    #: For each `category`: `n`, `mean_degree`, `differential_activity` and `recruits_each`.
    groups: pl.DataFrame | None = None
    #: With sites, each one's diagnostics. The figures above are then None.
    sites: Mapping[str, "Diagnostics"] = field(default_factory=dict)
    #: The meanings of the checks that raise a concern.
    _notes: Notes
    _findings: tuple[Finding, ...] = ()
    _variable_checks: VariableChecks | None = None
    _settings: Mapping[str, object]

    def to_frame(self) -> pl.DataFrame:
        """A row for each `check`: its `value`, whether it is a `concern`, and its `meaning`. With
        sites, a last column gives the `site`.
        """
        if not self.sites:
            return pl.DataFrame(self._rows(), schema=_SCHEMA, orient="row")
        rows = [(*row, name) for name, site in self.sites.items() for row in site._rows()]
        return pl.DataFrame(rows, schema=_SCHEMA | {"site": pl.String}, orient="row")

    def _rows(self) -> list[tuple[str, float | None, bool, str]]:
        return [(f.check, f.value, f.concern, str(f.message)) for f in self._findings]

    def _title(self) -> Message:
        if self.variable is None:
            return Message("diagnostics.title")
        return Message("diagnostics.title_for", name=self.variable)

    def _text(self, reader: Reader) -> str:
        return "\n".join([displayed(self._title(), reader), *self._lines(reader)])

    def _lines(self, reader: Reader) -> list[str]:
        lines = []
        for finding in self._findings:
            mark, value = "!" if finding.concern else " ", in_words(finding.value, reader)
            head = f"{mark} {finding.check:<26}{value:>7}  "
            text = head + displayed(finding.message, reader)
            lines.append(textwrap.fill(text, 100, subsequent_indent=" " * len(head)))
        for name, site in self.sites.items():
            heading = displayed(Message("diagnostics.site", site=name), reader)
            lines += ["", heading, *site._lines(reader)]
        failures = (note for note in self._notes if note.code == "no_estimate")
        return lines + [f"! {displayed(note.placed, reader)}" for note in failures]

    def _contents(self) -> dict[str, object]:
        tables = {"groups": self.groups, "bottlenecks": self.bottlenecks}
        return {"checks": self.to_frame(), **tables, "settings": self._settings}


def diagnose(
    sample: Sample,
    variable: str | None = None,
    *,
    population_size: PopulationSize = None,
    breaks: Sequence[float] | None = None,
) -> Diagnostics:
    """Checks a survey against the estimators' assumptions, and says what each result means.

    Without `variable`, only the seeds and the degrees are checked. Convergence and bottlenecks use
    successive-sampling weights. `population_size` and `breaks` are as for `proportion`.

    Returns:
        A `Diagnostics`. With sites, its `sites` holds one for each.

    References:
        Gile, Johnston and Salganik (2015). The thresholds are rules of thumb.

    Example:
        >>> round(hp.diagnose(hp.datasets.example(), "hiv").differential_activity, 1)
        1.5
    """
    return diagnostics_of(design_of(sample, population_size=population_size), variable, breaks)


def diagnostics_of(design: Design, variable: str | None, breaks: Breaks) -> Diagnostics:
    size = design.settings()["population_size"]
    settings = {"variable": variable, "population_size": size, "breaks": breaks}
    if not design.records.sites:
        return _of_site(design, variable, breaks, settings)
    sites, notes = {}, []
    for name, site in zip(design.records.sites, design.sites, strict=True):
        try:
            sites[name] = _of_site(design.of_site(site), variable, breaks, settings)
            notes += [note.under(name) for note in sites[name]._notes]
        except HiddenPopError as error:
            if site is design.sites[-1] and not sites:
                raise
            failure = grave("no_estimate.diagnostics", variable=variable, error=error.message)
            notes.append(failure.under(name))
    return Diagnostics(variable=variable, sites=sites, _notes=tuple(notes), _settings=settings)


def _of_site(
    design: Design, variable: str | None, breaks: Breaks, settings: Mapping[str, object]
) -> Diagnostics:
    findings, checks = survey_findings(design), None
    if variable is not None:
        checks = variable_checks(design, grouped(design.records, variable, design.order, breaks))
        findings = checks.findings + findings
    figures: dict[str, Any] = {finding.check: finding.value for finding in findings}
    if checks is not None:
        # Two checks share their names with tables, which take their place.
        figures |= {"convergence": checks.convergence, "bottlenecks": checks.bottlenecks}
        figures["groups"] = checks.groups
    return Diagnostics(
        variable=variable,
        **figures,
        _notes=concern_notes(findings),
        _findings=findings,
        _variable_checks=checks,
        _settings=settings,
    )


def variable_checks_of(diagnostics: Diagnostics) -> VariableChecks | None:
    return diagnostics._variable_checks
