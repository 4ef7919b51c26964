"""`hp.report`, and its result."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.files import destination, replacing
from hiddenpop._common.optional import require
from hiddenpop._common.result import Result
from hiddenpop.errors import DataError
from hiddenpop.io.write import table_destination, write_table, write_workbook
from hiddenpop.prevalence.estimators import Estimator, method_of
from hiddenpop.prevalence.plan import Interval, plan_of
from hiddenpop.reporting import evidence, findings, markup
from hiddenpop.reporting.methods import methods
from hiddenpop.reporting.results import Results
from hiddenpop.reporting.tables import tables as tables_of
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.size.population_size import population_size as estimate_size
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.prior import Prior

MOST_VARIABLES = 200


@dataclass(frozen=True, repr=False, eq=False)
class Report(Result):
    """A report that has been written."""

    path: Path
    #: The report's tables by name, each also a sheet of the Excel export.
    tables: Mapping[str, pl.DataFrame]
    size: SizePosterior | None
    #: The report's cautions.
    notes: tuple[str, ...]
    seed: int
    _settings: Mapping[str, object]

    def to_frame(self) -> pl.DataFrame:
        """The proportions and the means."""
        return self.tables.get("estimates", pl.DataFrame()).clone()

    def _title(self) -> str:
        return f"Report written to {self.path}"

    def _shown(self) -> None:
        return None

    def _contents(self) -> dict[str, object]:
        return {
            "path": self.path,
            "tables": self.tables,
            "settings": self._settings,
            "seed": self.seed,
        }


def report(
    sample: Sample,
    path: str | os.PathLike[str],
    *,
    variables: str | Sequence[str],
    prior: Prior | None = None,
    population_size: float | SizePosterior | None = None,
    visibility: bool = False,
    by: str | None = None,
    estimator: Estimator = "ss",
    interval: Interval = "auto",
    level: float = 0.95,
    replicates: int = 1000,
    title: str = "Respondent-driven sampling survey",
    tables: str | os.PathLike[str] | None = None,
    show_ids: bool = False,
    forest: bool = True,
    seed: int | None = None,
    threads: int | None = None,
) -> Report:
    """Writes one HTML file that works offline: the estimates, the cautions and the evidence.

    Args:
        sample: The survey.
        path: The file to write. It is replaced whole, or not at all.
        variables: The columns to estimate. Numbers with over 10 values get a mean.
        prior: A prior from `hp.priors`, to estimate the population size too.
        population_size: In place of `prior`, a known size or a fit that you have made.
        visibility: Whether the size, and the weights, use inferred visibilities.
        by: A column whose subgroups get estimates too.
        title: The report's heading.
        tables: Also writes the tables: all of them to `.xlsx`, or the estimates to `.csv`.
        show_ids: Whether the data checks list the ids and coupons of the people concerned.
        forest: Whether to draw the recruitment forest, coloured by the first variable. Someone
            who knows who recruited whom could recognise people in it.

    The other options are `proportion`'s.
    """
    target = destination(path, [records_of(sample).source])
    export = None if tables is None else table_destination(tables, [records_of(sample).source])
    if target.suffix.lower() not in (".html", ".htm"):
        raise DataError(f"a report's name must end in .html, which {os.fspath(path)!r} does not")
    require("matplotlib", "The report")
    names = list(dict.fromkeys([variables] if isinstance(variables, str) else variables or ()))
    checks.whole("the number of variables", len(names), most=MOST_VARIABLES)
    seed, level, method = checks.seed(seed), checks.level(level), method_of(estimator)
    if prior is not None:
        if population_size is not None:
            raise DataError("give `prior` to estimate the size, or `population_size`, not both")
        population_size = estimate_size(
            sample, prior=prior, visibility=visibility, seed=seed, threads=threads
        )
    size = population_size if isinstance(population_size, SizePosterior) else None
    if visibility and (size is None or size._fit.method != "visibility"):
        raise DataError("visibility needs `prior`, or a visibility fit as `population_size`")
    plan = plan_of(records_of(sample).people, population_size, interval, replicates, seed, threads)
    settings = {"by": by, "interval": interval, "level": level, "replicates": replicates}
    options = {"estimator": estimator, "population_size": population_size, **settings}
    options |= {"visibility": size if visibility else None, "seed": seed, "threads": threads}
    results = Results(sample, names, size, options, checks.flag("show_ids", show_ids))
    frames, cautions = tables_of(results), findings.cautions(results)
    page = _page(results, frames, cautions, title, checks.flag("forest", forest))
    with replacing(target) as temporary:
        temporary.write_text(page, encoding="utf-8")
        if export is not None:
            _export(frames, export)
    recorded = {"variables": names, "population_size": plan.size, **method.settings(), **settings}
    gravest = () if size is None else size._fit.notes + size._bounds.notes
    return Report(Path(path), frames, size, (*gravest, *cautions), seed, recorded)


def _page(
    results: Results,
    frames: Mapping[str, pl.DataFrame],
    cautions: list[str],
    title: str,
    forest: bool,
) -> str:
    none = markup.tag("p", "The checks raised no further concern.")
    sections = {
        "Estimates": findings.estimates(results, frames),
        "Cautions": markup.bullets(cautions, "cautions") if cautions else none,
        "Data checks": evidence.data_checks(results, frames),
        "Diagnostics": evidence.diagnostics(results, frames, forest),
        "Sensitivity": evidence.sensitivity_section(results, frames),
        "Methods": methods(results),
    }
    return markup.page(title, f"{results.sample!r}.", {k: v for k, v in sections.items() if v})


def _export(frames: Mapping[str, pl.DataFrame], target: Path) -> None:
    if target.suffix.lower() != ".xlsx":
        write_table(next(iter(frames.values())), target)
        return
    with replacing(target) as temporary:
        write_workbook(frames, temporary)
