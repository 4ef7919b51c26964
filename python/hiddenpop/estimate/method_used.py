"""Which estimator gave a figure, since "auto" chooses for each variable and site."""

import math
from collections.abc import Collection

import numpy as np

from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design

_TITLES = {"hcg": "HCG", "ss": "successive sampling", "rds1": "RDS-I", "rds2": "RDS-II"}
_WITHOUT_SIZE = {"hcg": "rds1", "ss": "rds2"}


def estimators_used(design: Design, cells: Cells) -> tuple[str, ...]:
    """One estimator, or HCG and successive sampling where "auto" chose differently by site."""
    if design.method.name != "auto":
        return (design.method.name,)
    if not cells.fell_back:
        return ("hcg",)
    sites = np.unique(design.site_of[cells.subgroups.codes >= 0])
    return ("ss",) if len(cells.fell_back) == len(sites) else ("hcg", "ss")


def described(design: Design, estimates: Collection[Cells]) -> str:
    """The method in a few words, with what "auto" used."""
    words, used = design.described(), {_auto_choice(design, cells) for cells in estimates}
    if design.method.name == "auto" and len(used) == 1 and "mixed" not in used:
        return words.replace(design.method.kind.title, f"auto ({_TITLES[used.pop()]})")
    return words


def settings_used(design: Design, estimates: Collection[Cells]) -> dict[str, object]:
    """The design's settings, with the estimator that "auto" used for each variable."""
    settings = design.settings()
    if design.method.name == "auto" and estimates:
        settings["estimators_used"] = {c.variable.name: _auto_choice(design, c) for c in estimates}
    return settings


def _auto_choice(design: Design, cells: Cells) -> str:
    name, *others = estimators_used(design, cells)
    if others:
        return "mixed"
    is_sized = any(math.isfinite(site.size.value) for site in design.sites)
    return name if is_sized else _WITHOUT_SIZE.get(name, name)
