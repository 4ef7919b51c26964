"""Results as the text of a page's tables."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import polars as pl

from hiddenpop._common.tables import cell
from hiddenpop.design.estimators import ESTIMATORS
from hiddenpop.estimate.result import Estimate, view_of

NOTHING = "–"


class Grid(NamedTuple):
    header: Sequence[str]
    #: A cell is text, or several lines, of which the later ones are in smaller type.
    rows: Sequence[Sequence[str | tuple[str, ...]]]
    #: The columns that are set to the right.
    numbers: Collection[int] = ()
    #: The rows that stand out.
    flagged: Collection[int] = ()
    title: str = ""


def shown(value: float | None, is_share: bool = False) -> str:
    return NOTHING if value is None else f"{value:.1%}" if is_share else cell(value)


def span(lower: float | None, upper: float | None, is_share: bool = False) -> str:
    return NOTHING if lower is None else f"{shown(lower, is_share)} to {shown(upper, is_share)}"


def interval_name(level: float) -> str:
    return f"{100 * level:g}% interval"


def sentence(words: str) -> str:
    return words[:1].upper() + words[1:]


def name_of(key: str) -> str:
    return key.replace("_", " ").capitalize()


def estimate_grid(estimate: Estimate) -> Grid:
    frame, counts, settings = view_of(estimate)
    is_share, by = settings["statistic"] == "proportion", frame.columns.index("variable")
    subgroups = frame.columns[:by]
    keys = ["variable", *subgroups] + ["category"] * is_share
    rows, last = [], None
    for row, count in zip(frame.to_dicts(), counts, strict=True):
        names = ["" if row[key] is None else str(row[key]) for key in keys]
        names[0], last = "" if row["variable"] == last else names[0], row["variable"]
        effect = NOTHING if row["design_effect"] is None else f"{row['design_effect']:.1f}"
        people = f"{count:,} of {row['n']:,}" if is_share and row["n"] else cell(row["n"])
        limits = span(row["lower"], row["upper"], is_share)
        rows.append([*names, shown(row["estimate"], is_share), limits, effect, people])
    header = ["Variable", *subgroups] + ["Category"] * is_share
    header += ["Estimate", interval_name(settings["level"]), "Design effect", "In the sample"]
    title = f"{settings['statistic'].capitalize()}s" + f" by {' and '.join(subgroups)}" * bool(by)
    return Grid(header, rows, range(len(keys), len(header)), title=title)


def estimator_grid(frame: pl.DataFrame, no_category: str = "mean") -> Grid:
    """`frame` ends with the category, and then a column for each estimator."""
    width = frame.columns.index("category") + 1
    rows = [
        [
            *map(str, row[: width - 1]),
            row[width - 1] or no_category,
            *(shown(value, row[width - 1] is not None) for value in row[width:]),
        ]
        for row in frame.rows()
    ]
    names = [
        str(ESTIMATORS[n].short) if n in ESTIMATORS else name_of(n) for n in frame.columns[width:]
    ]
    return Grid([*map(sentence, frame.columns[:width]), *names], rows, range(width, frame.width))


def check_grid(checks: Sequence[dict[str, Any]], title: str) -> Grid:
    rows = [(name_of(row["check"]), "Concern" * row["concern"], row["meaning"]) for row in checks]
    flagged = [place for place, row in enumerate(checks) if row["concern"]]
    return Grid(("Check", "", "What it means here"), rows, flagged=flagged, title=title)
