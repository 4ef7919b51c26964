"""`hp.diagnose`, and its result."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from hiddenpop._common.result import Result
from hiddenpop._common.tables import cell, printable
from hiddenpop.diagnostics import mixing, trails
from hiddenpop.diagnostics.finding import Finding
from hiddenpop.diagnostics.survey import survey_findings
from hiddenpop.prevalence.analysis import Analysis
from hiddenpop.prevalence.recruitment_matrix import matrix_of
from hiddenpop.prevalence.variables import Variable, is_continuous
from hiddenpop.prevalence.weights import groups_of, whole_sample
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.size.posterior import SizePosterior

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
    #: The meanings of the checks that raise a concern.
    notes: tuple[str, ...]
    _findings: tuple[Finding, ...]
    _settings: Mapping[str, object]

    def to_frame(self) -> pl.DataFrame:
        """A row for each `check`: its `value`, whether it is a `concern`, and its `meaning`."""
        return pl.DataFrame([tuple(f) for f in self._findings], schema=_SCHEMA, orient="row")

    def _title(self) -> str:
        return "Diagnostics" + ("" if self.variable is None else f" for {self.variable}")

    def __repr__(self) -> str:
        lines = [printable(self._title())]
        for check, value, concern, meaning in self._findings:
            head = f"{'!' if concern else ' '} {check:<26}{cell(value):>7}  "
            indent = " " * len(head)
            lines.append(textwrap.fill(head + printable(meaning), 100, subsequent_indent=indent))
        return "\n".join(lines)

    def _contents(self) -> dict[str, object]:
        tables = {"groups": self.groups, "bottlenecks": self.bottlenecks}
        return {"checks": self.to_frame(), **tables, "settings": self._settings}


def diagnose(
    sample: Sample,
    variable: str | None = None,
    *,
    population_size: float | SizePosterior | None = None,
    breaks: Sequence[float] | None = None,
) -> Diagnostics:
    """Checks a survey against the estimators' assumptions, and says what each result means.

    Without `variable`, only the seeds and the degrees are checked. Convergence and bottlenecks use
    successive-sampling weights. `population_size` and `breaks` are as for `proportion`.
    """
    analysis = whole_sample(sample, "ss", population_size)
    findings: list[Finding] = []
    tables: dict[str, pl.DataFrame] = {}
    if variable is not None:
        groups = groups_of(analysis, variable, breaks)
        as_mean = breaks is None and is_continuous(records_of(sample).frame[variable])
        findings, tables = _of_variable(analysis, groups, as_mean)
    findings += survey_findings(records_of(sample).people)
    # Two checks share their names with tables, which take their place.
    figures: dict[str, Any] = {finding.check: finding.value for finding in findings}
    figures |= tables
    return Diagnostics(
        variable=variable,
        **figures,
        notes=tuple(finding.meaning for finding in findings if finding.concern),
        _findings=tuple(findings),
        _settings={"variable": variable, "population_size": analysis.plan.size, "breaks": breaks},
    )


def _of_variable(
    analysis: Analysis, groups: Variable, as_mean: bool
) -> tuple[list[Finding], dict[str, pl.DataFrame]]:
    everyone, order = records_of(analysis.sample).people, analysis.people.order
    places = np.argsort(order)[everyone.interview_order]
    answered = groups.group[places] >= 0
    places = places[answered]
    answers = trails.Answers(
        groups.name,
        (None,) if as_mean else groups.labels,
        groups.group[places] * (not as_mean),
        groups.value[places] if as_mean else np.ones(len(places)),
        analysis.point(groups).weights[places],
        np.flatnonzero(answered) + 1,
    )
    tree = everyone.tree
    recruits = None if tree is None else tree.recruits[order]
    table = mixing.group_table(groups.labels, groups.group, analysis.people.degree, recruits)
    running, settled = trails.convergence(answers)
    tables = {"groups": table, "convergence": running}
    if tree is None:
        return [settled, mixing.differential_activity(table)], tables
    tables["bottlenecks"], divided = trails.bottlenecks(answers, tree.root[order[places]])
    matrix = matrix_of(analysis.people, groups, None)
    findings = [
        settled,
        divided,
        mixing.recruitment_homophily(matrix),
        *mixing.equilibrium_findings(matrix, tree.wave),
        mixing.differential_activity(table),
        mixing.effectiveness(table),
    ]
    return findings, tables
