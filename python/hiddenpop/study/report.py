"""Everything that `hp.report` computes, before any of it is laid out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from hiddenpop._common.notes import Note, grave
from hiddenpop._common.result import notes_of
from hiddenpop._common.words import quoted, silenced
from hiddenpop.design.design import Design
from hiddenpop.design.estimators import ESTIMATORS
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.design.subgroups import names_in
from hiddenpop.design.variables import Statistic, is_continuous
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.estimate.question import Question
from hiddenpop.estimate.result import Estimate
from hiddenpop.sample.sample import Sample
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.sites import SiteSizes
from hiddenpop.study.evidence import Evidence, evidence_of, evidence_tables
from hiddenpop.study.privacy import identifies, identifying_error


@dataclass(frozen=True, eq=False, kw_only=True)
class ReportResults:
    sample: Sample
    design: Design
    #: The estimated size or sizes, at the report's level.
    size: SizePosterior | SiteSizes | None
    #: The proportions and the means: in all, by site, and by subgroup.
    estimates: Mapping[str, list[Estimate]]
    #: The estimate under each estimator.
    by_estimator: pl.DataFrame
    evidence: list[Evidence]
    #: Why some variables have no estimate.
    failures: list[Note]
    show_ids: bool

    @cached_property
    def notes(self) -> list[Note]:
        notes = [*(notes_of(self.size) if self.size is not None else ()), *self.failures]
        notes += [n for found in self.estimates.values() for each in found for n in notes_of(each)]
        return notes + [note for site in self.evidence for note in site.notes()]

    @cached_property
    def tables(self) -> dict[str, pl.DataFrame]:
        """By the name of the sheet that each becomes. Empty ones are left out."""
        tables = {name: _stacked(found) for name, found in self.estimates.items()}
        tables["size"] = pl.DataFrame() if self.size is None else size_table(self.size)
        checks = evidence_tables(self.evidence, self.show_ids)
        priors = checks.pop("priors")
        tables |= checks | {"estimators": self.by_estimator, "priors": priors}
        return {name: frame for name, frame in tables.items() if not frame.is_empty()}


def size_table(size: SizePosterior | SiteSizes) -> pl.DataFrame:
    """With a second row for the misreport model, where that is shown too."""
    second = size.to_dict().get("with_misreports")
    return pl.DataFrame([*size.to_frame().to_dicts(), second]) if second else size.to_frame()


def _stacked(estimates: Sequence[Estimate]) -> pl.DataFrame:
    frames = [estimate.to_frame() for estimate in estimates]
    rows = [row for frame in frames for row in frame.rows()]
    return pl.DataFrame(rows, frames[0].schema, orient="row") if rows else pl.DataFrame()


def report_results(
    sample: Sample,
    design: Design,
    size: PopulationSize,
    variables: list[str],
    *,
    by: object,
    show_ids: bool,
) -> ReportResults:
    records = design.records
    names = [records.column(name, "variables").name for name in variables]
    by_names = [] if by is None else [records.column(name, "by").name for name in names_in(by)]
    averaged = [name for name in names if is_continuous(records, name)]
    withheld = [] if show_ids else _withheld(design, names, averaged, by_names)

    def estimates(
        design: Design, names: list[str], by: list[str]
    ) -> tuple[list[Estimate], list[Note]]:
        found, failures = [], []
        kinds: dict[Statistic, list[str]] = {
            "proportion": [name for name in names if name not in averaged and name not in by],
            "mean": [name for name in names if name in averaged and name not in by],
        }
        for statistic, chosen in kinds.items():
            columns = by[0] if len(by) == 1 else by or None
            question = Question(statistic, chosen, columns)
            try:
                found += [question.estimate(design)] if chosen else []
            except HiddenPopError as error:
                text = f"No estimate for {', '.join(map(quoted, chosen))}: {error}"
                failures.append(grave("no_estimate", text))
        return found, failures

    # Without every site's size there is no pooled figure, and each table is by site.
    site = [records.site_column] if records.site_column and len(design.sites) > 1 else []
    apart = [] if all(s.size.is_given for s in design.sites) else site
    main, failures = estimates(design, [name for name in names if name not in withheld], apart)
    reason = "its categories could identify people"
    failures += [grave("no_estimate", f"No estimate for {quoted(n)}: {reason}.") for n in withheld]
    if failures and not main:
        raise DataError(" ".join(note.text for note in failures))
    done = [name for name in names if any(name in found.failed_replicates for found in main)]
    tables = {"estimates": main}
    for table, columns in (
        ("sites", site * (not apart)),
        ("subgroups", by_names and apart + by_names),
    ):
        tables[table], failed = estimates(design, done, columns) if columns else ([], [])
        if failed:
            raise DataError(failed[0].text)
    with silenced():
        others = {}
        for name in ESTIMATORS:
            try:
                others[name] = estimates(design.with_estimator(name), done, apart)[0]
            except HiddenPopError:
                others[name] = []
    estimated = size if isinstance(size, SizePosterior | SiteSizes) else None
    return ReportResults(
        sample=sample,
        design=design,
        size=estimated,
        estimates=tables,
        by_estimator=_side_by_side(main, others, done),
        evidence=evidence_of(sample, size, dict.fromkeys(done), size),
        failures=[note.warned() for note in failures],
        show_ids=show_ids,
    )


def _withheld(design: Design, names: list[str], averaged: list[str], by: list[str]) -> list[str]:
    """The columns whose categories could identify people."""
    records = design.records
    refused = [name for name in names if name in records.identifying]
    if refused := refused + [name for name in by if identifies(records, name)]:
        raise identifying_error(refused[0], "give show_ids=True")
    return [name for name in names if name not in averaged and identifies(records, name)]


def _side_by_side(
    main: list[Estimate], others: Mapping[str, list[Estimate]], names: list[str]
) -> pl.DataFrame:
    frame = _stacked(main)
    if frame.is_empty():
        return frame
    width = frame.columns.index("estimate")
    keys = [row[:width] for row in frame.rows() if row[width - 2] in names]
    columns = pl.DataFrame(keys, list(frame.schema.items())[:width], orient="row").get_columns()
    for name, found in others.items():
        values = {row[:width]: row[width] for row in _stacked(found).rows()}
        columns.append(pl.Series(name, [values.get(key) for key in keys], pl.Float64))
    return pl.DataFrame(columns)
