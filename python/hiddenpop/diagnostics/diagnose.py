"""`hp.diagnose`, and its result."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from hiddenpop._common.notes import Notes, grave
from hiddenpop._common.result import Result
from hiddenpop._common.tables import cell, printable
from hiddenpop.design.design import Design, design_of
from hiddenpop.design.replicates import point
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.design.variables import Variable, grouped, is_continuous
from hiddenpop.diagnostics import mixing
from hiddenpop.diagnostics.convergence import Answers, bottlenecks, convergence
from hiddenpop.diagnostics.finding import Finding
from hiddenpop.diagnostics.survey import survey_findings
from hiddenpop.errors import HiddenPopError
from hiddenpop.estimate.recruitment_matrix import matrix_of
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
    #: The share of the degrees of 3 or more that are multiples of 5.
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
    _settings: Mapping[str, object]

    def to_frame(self) -> pl.DataFrame:
        """A row for each `check`: its `value`, whether it is a `concern`, and its `meaning`. With
        sites, a last column gives the `site`.
        """
        if not self.sites:
            return pl.DataFrame([tuple(f) for f in self._findings], schema=_SCHEMA, orient="row")
        rows = [(*f, site) for site, found in self.sites.items() for f in found._findings]
        return pl.DataFrame(rows, schema=_SCHEMA | {"site": pl.String}, orient="row")

    def _title(self) -> str:
        return "Diagnostics" + ("" if self.variable is None else f" for {self.variable}")

    def __repr__(self) -> str:
        lines = [printable(self._title())]
        for check, value, concern, meaning in self._findings:
            head = f"{'!' if concern else ' '} {check:<26}{cell(value):>7}  "
            indent = " " * len(head)
            lines.append(textwrap.fill(head + printable(meaning), 100, subsequent_indent=indent))
        for site, found in self.sites.items():
            lines += [f"\nSite {printable(site)}", *repr(found).split("\n")[1:]]
        lines += [f"! {printable(note.text)}" for note in self._notes if note.code == "no_estimate"]
        return "\n".join(lines)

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
    design = design_of(sample, population_size=population_size)
    settings = {"variable": variable, "population_size": design.settings()["population_size"]}
    settings["breaks"] = breaks
    if not design.records.sites:
        return _diagnosed(design, variable, breaks, settings)
    sites, notes = {}, []
    for name, site in zip(design.records.sites, design.sites, strict=True):
        try:
            sites[name] = _diagnosed(design.of_site(site), variable, breaks, settings)
            notes += [note.under(name) for note in sites[name]._notes]
        except HiddenPopError as error:
            if site is design.sites[-1] and not sites:
                raise
            notes.append(grave("no_estimate", f"No diagnostics: {error}", variable).under(name))
    return Diagnostics(variable=variable, sites=sites, _notes=tuple(notes), _settings=settings)


def _diagnosed(
    design: Design, variable: str | None, breaks: object, settings: Mapping[str, object]
) -> Diagnostics:
    findings: list[Finding] = []
    tables: dict[str, pl.DataFrame] = {}
    if variable is not None:
        groups = grouped(design.records, variable, design.order, breaks)
        as_mean = breaks is None and is_continuous(design.records, groups.name)
        findings, tables = _of_variable(design, groups, as_mean)
    notes = [finding.note(variable) for finding in findings if finding.concern]
    general = survey_findings(design.records.people)
    notes += [finding.note(None) for finding in general if finding.concern]
    findings += general
    # Two checks share their names with tables, which take their place.
    figures: dict[str, Any] = {finding.check: finding.value for finding in findings}
    figures |= tables
    return Diagnostics(
        variable=variable,
        **figures,
        _notes=tuple(notes),
        _findings=tuple(findings),
        _settings=settings,
    )


def _of_variable(
    design: Design, groups: Variable, as_mean: bool
) -> tuple[list[Finding], dict[str, pl.DataFrame]]:
    everyone, order = design.records.people, design.order
    places = np.argsort(order)[everyone.interview_order]
    answered = groups.group[places] >= 0
    places = places[answered]
    answers = Answers(
        groups.name,
        (None,) if as_mean else groups.labels,
        groups.group[places] * (not as_mean),
        groups.value[places] if as_mean else np.ones(len(places)),
        point(design, groups).weights[places],
        np.flatnonzero(answered) + 1,
    )
    tree = everyone.tree
    recruits = None if tree is None else tree.recruits[order]
    table = mixing.group_table(groups.labels, groups.group, design.sites[0].people.degree, recruits)
    running, settled = convergence(answers)
    tables = {"groups": table, "convergence": running}
    if tree is None:
        return [settled, mixing.differential_activity(table)], tables
    tables["bottlenecks"], divided = bottlenecks(answers, tree.root[order[places]])
    matrix = matrix_of(design.sites[0].people, groups, None)
    findings = [
        settled,
        divided,
        mixing.recruitment_homophily(matrix),
        *mixing.equilibrium_findings(matrix, tree.wave),
        mixing.differential_activity(table),
        mixing.effectiveness(table),
    ]
    return findings, tables
