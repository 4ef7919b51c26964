"""The rows of the tables that the STROBE-RDS checklist asks for (White and others 2015)."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from hiddenpop._common.tables import Row
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design
from hiddenpop.design.estimators import Method
from hiddenpop.design.replicates import run
from hiddenpop.errors import HiddenPopError
from hiddenpop.sample.degrees import degrees
from hiddenpop.sample.links import ORPHAN
from hiddenpop.study.indicators import IndicatorResult
from hiddenpop.study.request import Request


def recruitment(design: Design) -> Iterator[Row]:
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
                "recruiters": int((tree.recruits > 0).sum()),
                "unknown_recruiter": int((tree.recruiter == ORPHAN).sum()),
            }


def seeds(design: Design) -> Iterator[Row]:
    """Recruits and waves for each seed. Seeds are numbered from the largest tree, not by id."""
    for site in design.sites:
        if (tree := site.records.people.tree) is not None:
            sizes = np.bincount(tree.root, minlength=len(tree.root))
            depths = np.zeros_like(tree.wave)
            np.maximum.at(depths, tree.root, tree.wave)
            trees = [(int(sizes[n]), int(depths[n]), n) for n in np.flatnonzero(tree.is_seed)]
            for number, (size, waves, root) in enumerate(sorted(trees, reverse=True), 1):
                row = {"site": site.name, "seed": number, "root": root}
                yield row | {"recruits": size - 1, "waves": waves}


def missing_answers(design: Design, results: Sequence[IndicatorResult]) -> Iterator[Row]:
    """Among the people in each indicator's denominator."""
    for result in results:
        if result.variable is not None and not result.answer_number:
            is_blank = (result.variable.group < 0) & (result.divisions[0].subgroups.codes >= 0)
            for site in design.sites:
                yield result.keys | {"site": site.name, "missing": int(is_blank[site.span].sum())}


def other_designs(request: Request) -> dict[str, Design | None]:
    """Under each estimator that exists here, and with the other degree question. None stands for
    the study's own design, whose estimates are known.
    """
    design = request.design
    designs: dict[str, Design | None] = {}
    for name in request.compared:
        with suppress(HiddenPopError):
            designs[name] = None if Method(name) == design.method else design.with_estimator(name)
    if (second := request.settings.data.second_degree) is not None:
        with suppress(HiddenPopError):
            other = degrees(design.records.numeric_column(second, "second_degree"))
            designs["second_degree"] = design.with_estimator(design.method.name, other)
    return designs


def sensitivity(result: IndicatorResult, designs: dict[str, Design | None]) -> list[Row]:
    """An indicator's rows for everyone, each with its estimate under every design."""
    rows = [dict(row) for row in result.rows if "index" in row and row["by"] is None]
    if result.variable is None or not rows:
        return []
    everyone, views = result.divisions[0].subgroups, [view.numbers for view in result.views]
    for name, design in designs.items():
        if design is None:
            rows = [row | {name: row.get("estimate")} for row in rows]
            continue
        outcomes = run(design, [result.variable], everyone, views)
        for row in rows:
            cells = outcomes[row["index"].view]
            value = cells.estimate[row["index"].category] if isinstance(cells, Cells) else np.nan
            row[name] = None if np.isnan(value) else float(value)
    return list(rows)
