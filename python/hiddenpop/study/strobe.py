"""The tables that the STROBE-RDS checklist asks for (White and others 2015)."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, SupportsInt

import numpy as np

from hiddenpop.design.design import Design
from hiddenpop.design.replicates import run
from hiddenpop.design.subgroups import subgroups_of
from hiddenpop.errors import HiddenPopError
from hiddenpop.sample.degrees import degrees
from hiddenpop.sample.links import ORPHAN
from hiddenpop.study.indicators import IndicatorResult, shown_categories, views_of
from hiddenpop.study.settings import Settings
from hiddenpop.study.small_counts import small_counts

Row = dict[str, Any]
_COMPARED = ("auto", "ss", "rds2", "rds1", "unweighted")


def _count(count: SupportsInt, fewest: int) -> int | None:
    """None for a count that is hidden. That nobody is concerned reveals nothing here."""
    return None if 0 < int(count) < fewest else int(count)


def recruitment(design: Design, fewest: int) -> Iterator[Row]:
    """Coupons issued and returned. Without coupon columns, only the most issued is known."""
    for site in design.sites:
        records, tree = site.records, site.records.people.tree
        if tree is not None:
            people, limit = len(tree.wave), records.max_coupons
            yield {
                "site": site.name,
                "people": people,
                "seeds": int(tree.is_seed.sum()),
                "waves": int(tree.wave.max()),
                "coupons_issued": records.coupons_issued,
                "coupons_at_most": limit and limit * people,
                "coupons_returned": people - int(tree.is_seed.sum()),
                "recruiters": _count((tree.recruits > 0).sum(), fewest),
                "unknown_recruiter": _count((tree.recruiter == ORPHAN).sum(), fewest),
            }


def seeds(design: Design, fewest: int) -> Iterator[Row]:
    """Recruits and waves for each seed. Seeds are numbered from the largest tree, not by id."""
    for site in design.sites:
        if (tree := site.records.people.tree) is not None:
            sizes = np.bincount(tree.root, minlength=len(tree.root))
            waves = np.zeros_like(tree.wave)
            np.maximum.at(waves, tree.root, tree.wave)
            trees = sorted(zip(sizes[tree.is_seed] - 1, waves[tree.is_seed], strict=True))
            counts = np.array([recruits or np.nan for recruits, _ in trees], dtype=float)
            hidden = small_counts(np.append(np.nansum(counts), counts), fewest)[1:]
            for number, place in enumerate(reversed(range(len(trees))), 1):
                figures = (None, None) if hidden[place] else map(int, trees[place])
                shown = dict(zip(("recruits", "waves"), figures, strict=True))
                yield {"site": site.name, "seed": number, **shown}


def missing_answers(
    design: Design, results: Sequence[IndicatorResult], fewest: int
) -> Iterator[Row]:
    """Among the people in each indicator's denominator."""
    for result in results:
        if result.blank is not None:
            for site in design.sites:
                blank = _count(result.blank[site.span].sum(), fewest)
                yield {"indicator": result.title, "site": site.name, "missing": blank}


def sensitivity(
    design: Design, results: Sequence[IndicatorResult], settings: Settings
) -> Iterator[Row]:
    """The main indicators under other estimators, and with the other degree question."""
    designs = {}
    for name in _COMPARED:
        with suppress(HiddenPopError):
            designs[name] = design.with_estimator(name)
    if (second := settings.data.second_degree) is not None:
        with suppress(HiddenPopError):
            other = degrees(design.records.numeric_column(second, "second_degree"))
            designs["second_degree"] = design.with_estimator(design.method.name, other)
    for result in results:
        if (variable := result.shown) is None:
            continue
        everyone = subgroups_of(design, None, result.indicator.where)
        views = views_of(design, everyone)
        found = {
            name: run(other_design, [variable], everyone, [view.numbers for view in views])
            for name, other_design in designs.items()
        }
        for place, view in enumerate(views):
            for category in shown_categories(variable, result.indicator):
                label = variable.labels[category] if variable.statistic == "proportion" else None
                row: Row = {"indicator": result.title, "variable": variable.name}
                row |= {"site": view.site, "category": label}
                for name, outcomes in found.items():
                    cells = outcomes[place]
                    value = (
                        np.nan if isinstance(cells, HiddenPopError) else cells.estimate[category]
                    )
                    row[name] = None if np.isnan(value) else float(value)
                yield row
