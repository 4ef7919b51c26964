"""`hp.report`, and its result."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.files import destination, replacing
from hiddenpop._common.notes import Notes
from hiddenpop._common.result import Result
from hiddenpop._common.tables import TypedTable
from hiddenpop.design.design import Interval, design_of
from hiddenpop.design.estimators import Estimator
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.design.subgroups import By, names_in
from hiddenpop.errors import DataError
from hiddenpop.io.write import table_destination, write_table, write_workbook
from hiddenpop.messages.reader import Reader
from hiddenpop.reporting import grids, page
from hiddenpop.reporting.evidence import EvidenceView
from hiddenpop.reporting.methods import methods
from hiddenpop.reporting.sizes import size_view
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.size.models.misreports import Misreports
from hiddenpop.size.population_size import population_size as estimate_size
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.prior import Prior
from hiddenpop.size.sites import SiteSizes, at_level
from hiddenpop.study.cautions import ranked_cautions, remarks
from hiddenpop.study.report import report_results

MOST_VARIABLES = 200


@dataclass(frozen=True, repr=False, eq=False)
class Report(Result):
    """A report that has been written."""

    path: Path
    #: The report's tables by name, each also a sheet of the Excel export.
    tables: Mapping[str, pl.DataFrame]
    size: SizePosterior | SiteSizes | None
    seed: int
    #: The report's cautions.
    _notes: Notes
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
    prior: Prior | Mapping[str, Prior] | None = None,
    population_size: PopulationSize = None,
    misreports: bool | Misreports = False,
    visibility: bool = False,
    by: By = None,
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
        prior: A prior from `hp.priors`, to estimate the population size too. With sites, a
            mapping from each site to its prior.
        population_size: In place of `prior`, a known size or a fit that you have made.
        misreports: Whether the size from `prior` allows for misreported degrees.
        visibility: Whether the size, and the weights, use inferred visibilities.
        by: A column whose subgroups get estimates too.
        title: The report's heading.
        tables: Also writes the tables: all of them to `.xlsx`, or the estimates to `.csv`.
        show_ids: Whether the data checks list the ids and coupons of the people concerned.
        forest: Whether to draw the recruitment forest, coloured by the first variable. Someone
            who knows who recruited whom could recognise people in it.

    The other options are `proportion`'s.

    Returns:
        A `Report`, with its `tables` and its cautions as `notes`.

    References:
        The page ends with a methods paragraph that cites each method used.

    Example:
        >>> hp.report(hp.datasets.example(), "report.html", variables=["hiv"]).path.name
        'report.html'
    """
    source = records_of(sample).source
    target = destination(path, [source])
    export = None if tables is None else table_destination(tables, [source])
    if target.suffix.lower() not in (".html", ".htm"):
        raise DataError(f"a report's name must end in .html, which {os.fspath(path)!r} does not")
    page.check_packages()
    names = list(dict.fromkeys(map(str, names_in(variables or ()))))
    checks.whole("the number of variables", len(names), most=MOST_VARIABLES)
    seed, level = checks.seed(seed), checks.level(level)
    if prior is not None:
        if population_size is not None:
            raise DataError("give `prior` to estimate the size, or `population_size`, not both")
        population_size = estimate_size(
            sample,
            prior=prior,
            misreports=misreports,
            visibility=visibility,
            seed=seed,
            threads=threads,
        )
    elif misreports is not False:
        raise DataError("misreports describes how to estimate the size, so it needs `prior`")
    size = at_level(sample, population_size, level)
    if visibility and not isinstance(size, SizePosterior | SiteSizes):
        raise DataError("visibility needs `prior`, or a visibility fit as `population_size`")
    design = design_of(
        sample,
        estimator=estimator,
        population_size=size,
        visibility=size if visibility else None,
        interval=interval,
        level=level,
        replicates=replicates,
        seed=seed,
        threads=threads,
        progress=None,
    )
    show_ids, forest = checks.flag("show_ids", show_ids), checks.flag("forest", forest)
    results = report_results(sample, design, size, names, by=by, show_ids=show_ids)
    cautions = ranked_cautions(results.notes)
    estimated = {found.site: found.size for found in results.evidence if found.size}
    html = page.render(
        "report.html",
        title=title,
        subtitle=f"{sample!r}.",
        size=size_view(results.size),
        estimates={n: list(map(grids.estimate_grid, e)) for n, e in results.estimates.items() if e},
        tables=results.tables,
        cautions=cautions,
        sites=[EvidenceView(found, show_ids, forest) for found in results.evidence],
        by_estimator=results.by_estimator.width and grids.estimator_grid(results.by_estimator),
        methods=methods(design, estimated, seed, has_visibility=visibility),
        remarks=remarks(results.notes),
    )
    with replacing(target) as temporary:
        temporary.write_text(html, encoding="utf-8")
        if export is not None:
            _export(results.tables, export)
    settings = {"variables": names, "by": by, **design.settings(), "replicates": replicates}
    return Report(Path(path), results.tables, results.size, seed, cautions, settings)


def _export(frames: Mapping[str, pl.DataFrame], target: Path) -> None:
    if target.suffix.lower() != ".xlsx":
        write_table(next(iter(frames.values())), target)
        return
    with replacing(target) as temporary:
        write_workbook({n: TypedTable.of(f) for n, f in frames.items()}, temporary, Reader())
