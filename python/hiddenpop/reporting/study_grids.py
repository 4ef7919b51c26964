"""A study's tidy tables as the page shows them, with the sites side by side."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from hiddenpop.estimate.result import view_of
from hiddenpop.reporting.grids import NOTHING, Grid, estimator_grid, interval_name, shown, span
from hiddenpop.study.findings import Findings
from hiddenpop.study.indicators import views_of

Row = Mapping[str, Any]
Cell = str | tuple[str, ...]
HIDDEN = "hidden"
_STEPS = {
    ("aware", "conditional"): ("Aware of their status", "of those who are positive"),
    ("treated", "conditional"): ("On treatment", "of those who are aware"),
    ("suppressed", "conditional"): ("Virally suppressed", "of those on treatment"),
    ("treated", "unconditional"): ("On treatment", "of all who are positive"),
    ("suppressed", "unconditional"): ("Virally suppressed", "of all who are positive"),
}
_RECRUITMENT = {
    "people": "People interviewed",
    "seeds": "Seeds",
    "waves": "Waves",
    "coupons_issued": "Coupons issued",
    "coupons_at_most": "Coupons issued, at most",
    "coupons_returned": "Coupons returned",
    "recruiters": "People who recruited",
    "unknown_recruiter": "Recruiter not known",
}
_MEASURES = {
    "prevalence_ratio": "prevalence ratio",
    "odds_ratio": "odds ratio",
    "difference": "difference",
}


def _count(count: int | None) -> str:
    return HIDDEN if count is None else f"{count:,}"


def _estimate(row: Row, is_share: bool = True) -> Cell:
    """The estimate, with its interval and the sample's own counts under it."""
    if row.get("status") == "failed":
        return "No estimate"
    if row["estimate"] is None:
        return HIDDEN if row.get("status") == HIDDEN or row["n"] is None else NOTHING
    counts = "" if row["n"] is None else f"n = {row['n']:,}"
    if row["cases"] is not None:
        counts = f"{row['cases']:,}" + (f" of {row['n']:,}" if row["n"] else " cases")
    figure: Callable[[float | None], str] = (lambda x: shown(x, True)) if is_share else _rounded
    limits = (
        NOTHING if row["lower"] is None else f"{figure(row['lower'])} to {figure(row['upper'])}"
    )
    return figure(row["estimate"]), limits, counts


def _rounded(value: float | None) -> str:
    """To three significant digits, or to a whole number."""
    if value is None or abs(value) < 1:
        return NOTHING if value is None else f"{value:.3g}"
    return f"{value:,.{0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2}f}"


def _p_value(value: float | None) -> str:
    return NOTHING if value is None else "< 0.001" if value < 0.001 else f"{value:.3f}"


def _grouped(rows: Iterable[Row], *keys: str) -> dict[tuple[Any, ...], list[Row]]:
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return groups


@dataclass(frozen=True, eq=False)
class StudyGrids:
    found: Findings
    tables: Mapping[str, pl.DataFrame]

    def _rows(self, name: str) -> list[Row]:
        return list(self.tables[name].to_dicts()) if name in self.tables else []

    @cached_property
    def _indicators(self) -> list[Row]:
        return self._rows("indicators")

    @cached_property
    def _columns(self) -> dict[str | None, str]:
        """Each site's heading."""
        whole = "All sites" if self.found.sample.sites else "Estimate"
        return {view.site: view.site or whole for view in views_of(self.found.design)}

    def _sites(self, whole: str) -> dict[str | None, str]:
        return {site.name: site.name or whole for site in self.found.design.sites}

    def _indicator_grid(self, rows: Sequence[Row], by: str | None, title: str) -> Grid:
        lines: list[list[Cell]] = []
        flagged = []
        for own in _grouped((r for r in rows if r["by"] == by), "number").values():
            failed = {row["site"]: row for row in own if row["status"] == "failed"}
            by_line = _grouped((r for r in own if r["status"] != "failed"), "subgroup", "category")
            first, is_share = own[0], own[0]["statistic"] == "proportion"
            among = f"Among: {first['denominator']}" if first["denominator"] else ""
            name: Cell = (
                first["indicator"],
                among,
                *dict.fromkeys(r["message"] for r in failed.values()),
            )
            for (subgroup, category), cells in (by_line or {(None, None): []}).items():
                sites = failed | {row["site"]: row for row in cells}
                flagged += [len(lines)] * bool(failed)
                lines.append(
                    [
                        name,
                        *[subgroup or ""] * (by is not None),
                        category or ("" if is_share else first["statistic"] or ""),
                        *(
                            _estimate(sites[s], is_share)
                            if s in sites
                            else NOTHING
                            if by_line
                            else "No estimate"
                            for s in self._columns
                        ),
                    ]
                )
                name = ""
        header = ["Indicator", *[by or ""] * (by is not None), "", *self._columns.values()]
        return Grid(
            header, lines, range(len(header) - len(self._columns), len(header)), flagged, title
        )

    def main(self) -> Grid:
        numbers = {result.rows[0]["number"] for result in self.found.main}
        rows = [row for row in self._indicators if row["number"] in numbers]
        return self._indicator_grid(rows, None, "Main indicators")

    def sections(self) -> Iterator[tuple[Grid, list[Grid]]]:
        """Each section's table, and its tables by subgroup."""
        for (title,), rows in _grouped(self._indicators, "section").items():
            columns = dict.fromkeys(row["by"] for row in rows if row["by"] is not None)
            by_subgroup = [self._indicator_grid(rows, by, f"{title}, by {by}") for by in columns]
            yield self._indicator_grid(rows, None, title), by_subgroup

    def cascade(self) -> Grid:
        steps, lines = _grouped(self._rows("cascade"), "stage", "basis"), []
        for step in (step for step in _STEPS if step in steps):
            cells = {row["site"]: _estimate(row) for row in steps[step]}
            target = f"{100 * steps[step][0]['target']:.3g}%"
            lines.append([_STEPS[step], target, *(cells.get(s, NOTHING) for s in self._columns)])
        header = ["Step", "Target", *self._columns.values()]
        return Grid(header, lines, range(1, len(header)), title="The care cascade")

    def size_sources(self) -> Grid:
        lines = [
            [
                *[r["site"]] * bool(r["site"]),
                r["source"],
                f"{r['estimate']:,}",
                span(r["lower"], r["upper"]),
                f"{100 * r['level']:g}%",
            ]
            for r in self._rows("size_sources")
        ]
        header = [*["Site"] * bool(self.found.sample.sites), "Source", "Size", "Interval", "Level"]
        return Grid(
            header, lines, range(len(header) - 3, len(header)), title="Where the sizes come from"
        )

    def regressions(self) -> Iterator[Grid]:
        for title, table in self.found.analyses.regressions.items():
            frame, _, settings = view_of(table)
            lines: list[list[Cell]] = []
            for row in frame.to_dicts():
                counts = (
                    _count(row["n"])
                    if row["cases"] is None
                    else f"{row['cases']:,} of {row['n']:,}"
                )
                effects = [
                    _effect(row[n], row[f"{p}lower"], row[f"{p}upper"])
                    for n, p in (("crude", "crude_"), ("estimate", ""))
                ]
                lines.append(
                    [
                        row["variable"],
                        self.found.label(row["variable"], row["category"]) or "for each 1 more",
                        counts,
                        *effects,
                        _p_value(row["p_value"]),
                    ]
                )
            measure = _MEASURES[settings["measure"]]
            header = [
                "Predictor",
                "Level",
                "In the sample",
                f"Crude {measure}",
                f"Adjusted {measure}",
                "p",
            ]
            case = settings["category"]
            outcome = f"{settings['outcome']}" + f" = {case}" * (case is not None)
            yield Grid(header, lines, range(2, 6), title=f"{title} (outcome: {outcome})")

    def trends(self) -> Grid:
        rows = self._rows("trends")
        years, lines = sorted({row["year"] for row in rows}), []
        for (title, site), rounds in _grouped(rows, "indicator", "site").items():
            last = rounds[-1]
            slope, lower, upper = (
                f"{100 * last[n]:+.1f}" for n in ("slope", "slope_lower", "slope_upper")
            )
            lines.append(
                [
                    (title, site or ""),
                    *map(_estimate, rounds),
                    (slope, f"{lower} to {upper}"),
                    _p_value(last["p_value"]),
                ]
            )
        header = ["Indicator", *(f"{year:g}" for year in years), "Points a year", "p"]
        return Grid(header, lines, range(1, len(header)), title="Change over the rounds")

    def recruitment(self) -> Grid:
        rows = self._rows("recruitment")
        absent = [n for n in ("coupons_issued", "coupons_at_most") if not all(r[n] for r in rows)]
        absent += ["coupons_at_most"] * ("coupons_issued" not in absent)
        lines = [
            [words, *(_count(row[name]) for row in rows)]
            for name, words in _RECRUITMENT.items()
            if rows and name not in absent
        ]
        header = ["", *(row["site"] or "Count" for row in rows)]
        return Grid(header, lines, range(1, len(header)), title="Coupons and recruitment")

    @property
    def has_orphans(self) -> bool:
        return any(row["unknown_recruiter"] != 0 for row in self._rows("recruitment"))

    def seeds(self) -> Grid:
        sites, lines = self._sites("Recruits"), []
        for (number,), rows in _grouped(self._rows("seeds"), "seed").items():
            cells = {
                r["site"]: HIDDEN if r["recruits"] is None else f"{r['recruits']:,} ({r['waves']})"
                for r in rows
            }
            lines.append([str(number), *(cells.get(site, "") for site in sites)])
        title = "Recruits (and waves) from each seed, the largest first"
        return Grid(["Seed", *sites.values()], lines, range(1, len(sites) + 1), title=title)

    def missing(self) -> Grid:
        """Only the indicators that have any."""
        sites, rows = self._sites("People"), self._rows("missing")
        each = (rows[start : start + len(sites)] for start in range(0, len(rows), len(sites)))
        lines = [
            [own[0]["indicator"], *(_count(row["missing"]) for row in own)]
            for own in each
            if any(row["missing"] != 0 for row in own)
        ]
        return Grid(
            ["Indicator", *sites.values()], lines, range(1, len(sites) + 1), title="Missing answers"
        )

    def sensitivity(self) -> Grid:
        rows = [{**row, "site": self._columns[row["site"]]} for row in self._rows("sensitivity")]
        if not rows:
            return Grid([], [])
        frame = pl.DataFrame(rows, infer_schema_length=None)
        left_out = ["variable"] + ["site"] * (not self.found.sample.sites)
        shown = [series for series in frame if series.name not in left_out]
        title = "The main indicators under other estimators"
        return estimator_grid(pl.DataFrame(shown), "")._replace(title=title)

    @property
    def key(self) -> str:
        """How to read a cell."""
        fewest = self.found.settings.privacy.hide_under
        return (
            "Each cell gives the estimate for the population, its "
            f"{interval_name(self.found.design.level)}, and the counts in the sample."
            + f" “Hidden” protects a count under {fewest}, or one that would reveal it."
            * bool(fewest)
        )


def _effect(value: float | None, lower: float | None, upper: float | None) -> Cell:
    if value is None or lower is None:
        return HIDDEN if value is None else "reference"
    return _rounded(value), f"{_rounded(lower)} to {_rounded(upper)}"
