"""One indicator of a study: by site and pooled, by subgroup, with small counts hidden."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Flags
from hiddenpop._common.notes import Note, grave
from hiddenpop._common.words import quoted
from hiddenpop.design.classes import classify
from hiddenpop.design.design import Design
from hiddenpop.design.replicates import Outcome, run
from hiddenpop.design.subgroups import Subgroups, divided, subgroups_of
from hiddenpop.design.variables import (
    Statistic,
    Variable,
    chosen_category,
    is_continuous,
    variable_of,
)
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.estimate import notes
from hiddenpop.estimate.method_used import estimators_used
from hiddenpop.estimate.rows import FIGURES, CellFigures
from hiddenpop.messages.message import Message
from hiddenpop.sample.values import numbers
from hiddenpop.study.privacy import identifies, identifying_error
from hiddenpop.study.settings import Indicator, Privacy, Subgroup
from hiddenpop.study.small_counts import hidden_cells

SCHEMA = {
    "number": pl.Int64,
    **dict.fromkeys(("section", "indicator", "variable", "statistic", "denominator"), pl.String),
    **dict.fromkeys(("site", "by", "subgroup", "category"), pl.String),
    **dict.fromkeys(FIGURES, pl.Float64),
    **dict.fromkeys(("cases", "n"), pl.Int64),
    **dict.fromkeys(("estimator", "status", "message"), pl.String),
}


class View(NamedTuple):
    """A column of the report's tables: one site, or all of them."""

    site: str | None
    numbers: list[int]


def views_of(design: Design, chosen: Subgroups | None = None) -> list[View]:
    """All the sites first, if each has a size, and then each that has anyone `chosen`."""
    alone = [View(site.name, [number]) for number, site in enumerate(design.sites)]
    pooled = [View(None, list(range(len(alone))))] * (len(alone) > 1 and math.isfinite(design.size))
    present = set(design.site_of[chosen.codes >= 0 if chosen else slice(None)].tolist())
    return pooled + [view for view in alone if view.numbers[0] in present]


def subgroup_column(design: Design, subgroup: Subgroup) -> tuple[str, pl.Series]:
    """The column's name, and its values named by their title and cut into their classes."""
    series = design.records.column(subgroup.variable, "subgroup")
    if subgroup.breaks is not None:
        values = numbers(
            design.records.numeric_column(series.name, "subgroup"),
            Message("remedy.breaks_need_numbers"),
        )
        codes, labels = classify(values, subgroup.breaks)
        texts = np.array([*labels, None], dtype=object)[codes].tolist()
        series = pl.Series(series.name, texts, pl.Enum(labels))
    return series.name, series.alias(subgroup.title or series.name)


@dataclass
class IndicatorResult:
    indicator: Indicator
    rows: list[dict[str, Any]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    #: None if the column cannot be read, or if a count of the whole sample or a site is hidden.
    shown: Variable | None = None
    #: Who in the denominator gave no answer.
    blank: Flags | None = None

    @property
    def title(self) -> str:
        return self.indicator.title or self.indicator.variable

    def fail(self, error: HiddenPopError, keys: dict[str, Any]) -> None:
        self.rows.append(keys | {"status": "failed", "message": str(error)})
        self.errors += [str(error)] * (str(error) not in self.errors)
        text = f"No estimate for {quoted(self.title)}: {error}"
        self.notes.append(grave("no_estimate", text, self.title))


def variable_for(design: Design, indicator: Indicator, privacy: Privacy) -> Variable:
    records = design.records
    name = records.column(indicator.variable, "variable").name
    is_share = indicator.breaks is not None or indicator.category is not None
    wanted = indicator.statistic or (
        "mean" if is_continuous(records, name) and not is_share else "proportion"
    )
    is_listed = wanted == "proportion" and indicator.breaks is None
    if not privacy.show_ids and (
        identifies(records, name) if is_listed else name in records.identifying
    ):
        raise identifying_error(name, "set show_ids = true under [privacy]")
    statistic: Statistic = "quantile" if wanted == "median" else wanted
    variable = variable_of(records, name, design.order, statistic, indicator.breaks)
    if indicator.category is not None:
        chosen_category(variable, indicator.category)
    return replace(variable, levels=(0.5,) * (wanted == "median"))


def indicator_result(
    design: Design, indicator: Indicator, columns: Sequence[tuple[str, pl.Series]], privacy: Privacy
) -> IndicatorResult:
    """`columns` divide the people into subgroups, one at a time."""
    result = IndicatorResult(indicator)
    keys = {"indicator": result.title, "variable": indicator.variable}
    keys["denominator"] = indicator.denominator or indicator.where or ""
    try:
        variable = variable_for(design, indicator, privacy)
        everyone = subgroups_of(design, None, indicator.where)
        if not (variable.group[everyone.codes >= 0] >= 0).any():
            raise DataError(f"nobody in the denominator has a value of {quoted(variable.name)}")
    except HiddenPopError as error:
        result.fail(error, keys)
        return result
    keys["statistic"] = "median" if variable.levels else variable.statistic
    tables: list[tuple[str | None, Subgroups]] = [(None, everyone)]
    for name, series in columns:
        if (
            name != variable.name
            and series.is_not_null().to_numpy()[design.order][everyone.codes >= 0].any()
        ):
            tables.append((series.name, divided(everyone, [series], design.order)))
    views = views_of(design, everyone)
    chosen = None if indicator.category is None else chosen_category(variable, indicator.category)
    sites = [view.numbers for view in views]
    hidden = hidden_cells(
        design, variable, chosen, [t for _, t in tables], sites, privacy.hide_under
    )
    result.blank = (variable.group < 0) & (everyone.codes >= 0)
    result.shown = None if hidden[0].any() else variable
    for (by, subgroups), marks in zip(tables, hidden, strict=True):
        found = run(design, [variable], subgroups, sites)
        for view, outcome, own in zip(views, found, marks, strict=True):
            _add(result, design, outcome, own, keys | {"site": view.site, "by": by})
    return result


def _add(
    result: IndicatorResult, design: Design, cells: Outcome, hidden: Flags, keys: dict[str, Any]
) -> None:
    if isinstance(cells, HiddenPopError):
        result.fail(cells, keys)
        return
    if keys["by"] is None and (keys["site"] or len(design.sites) == 1):
        said = notes.of_variables(design, [cells])
        result.notes += [note.under(keys["site"]) if keys["site"] else note for note in said]
        result.notes += cells.subgroups.notes
    figures, variable = CellFigures.of(cells, design.level), cells.variable
    is_share, width = variable.statistic == "proportion", len(cells.categories)
    shown = shown_categories(variable, result.indicator)
    table = np.where(np.isfinite(figures), figures, None).T.tolist()  # type: ignore[call-overload]
    for subgroup in cells.subgroups.display_order:
        for category in shown:
            *values, n, cases = table[subgroup * width + category]
            row = keys | {"subgroup": cells.subgroups.labels[subgroup] or None}
            row |= {"category": cells.categories[category] if is_share else None}
            row |= {"n": None if hidden[subgroup, 0] else int(n)}
            if n and hidden[subgroup, min(category + 1, hidden.shape[1] - 1)]:
                row["status"] = "hidden"
            elif n:
                row |= dict(zip(FIGURES, values, strict=True))
                row["estimator"] = " and ".join(estimators_used(design, cells))
                row["cases"] = int(cases) if is_share else None
            result.rows.append(row)


def shown_categories(variable: Variable, indicator: Indicator) -> Sequence[int]:
    if variable.statistic != "proportion":
        return [0]
    if indicator.category is not None:
        return [chosen_category(variable, indicator.category)]
    return variable.display_order or range(len(variable.labels))
