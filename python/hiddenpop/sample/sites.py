"""Several surveys in one table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Integers
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import categories, spelling_key
from hiddenpop.sample.columns import Columns
from hiddenpop.sample.frames import is_plain
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.labels import LabelCells
from hiddenpop.sample.people import People, Tree
from hiddenpop.sample.records import Records
from hiddenpop.sample.text import first_rows
from hiddenpop.sample.values import as_floats, distinct

MOST_SITES = 1000

_SITE_NAME = re.compile("site|sitio|city|town|ville|ciudad|cidade|district|region|province", re.I)
_MOST_TRIED = 200


def check_named(series: pl.Series) -> None:
    is_blank = np.isnan(as_floats(series)) if series.dtype.is_float() else distinct(series)[0] < 0
    if (blank := np.flatnonzero(is_blank)).size:
        raise DataError(Message("bad_site.blank", column=series.name, rows=blank))


def site_names(columns: Columns, names: Sequence[str]) -> pl.Series:
    """Each row's site. That of several columns is such as "East / A", or blank if any is."""
    if len(names) == 1:
        return columns.ordered(names[0], "site")
    coded = [categories(columns.ordered(name, "site")) for name in names]
    combinations, codes = np.unique([c.codes for c in coded], axis=1, return_inverse=True)
    sites = [
        None if min(each) < 0 else " / ".join(c.labels[n] for c, n in zip(coded, each, strict=True))
        for each in combinations.T.tolist()
    ]
    levels = list(filter(None, sites))
    if len(set(map(spelling_key, levels))) < len(levels):
        raise DataError(Message("bad_site.same_name", columns=names))
    return pl.Series(" / ".join(names), sites, pl.Enum(levels)).gather(codes.reshape(-1))


def rows_by_site(series: pl.Series) -> dict[str, Integers]:
    """Without the rows that have none."""
    sites = categories(series)
    if len(sites.labels) > MOST_SITES:
        raise DataError(
            Message(
                "bad_site.too_many", column=series.name, count=len(sites.labels), limit=MOST_SITES
            )
        )
    order, ends = np.argsort(sites.codes, kind="stable"), np.cumsum(np.bincount(sites.codes + 1))
    return dict(zip(sites.labels, np.split(order, ends[:-1])[1:], strict=True))


def likely_site_column(frame: pl.DataFrame, ids: LabelCells, twice: Integers) -> str | None:
    """The column, if there is one, within which no id is repeated."""
    first = first_rows(ids.text.gather(twice))
    named = [name for name in frame.columns if _SITE_NAME.search(name)]
    # By chance, almost any column tells a few repeated ids apart.
    for name in named + (frame.columns[:_MOST_TRIED] if len(twice) >= 20 else []):
        if is_plain(frame[name]):
            codes, levels = distinct(frame[name].gather(twice))
            separate = len(np.unique(first * len(levels) + codes)) == len(twice)
            if separate and codes.min() >= 0 and len(levels) <= 2 * np.bincount(first).max():
                return name
    return None


def joined(columns: Columns, site_column: str, sites: Mapping[str, Records]) -> Records:
    """The records of the whole table, from those of its sites."""
    parts = list(sites.values())
    limits = [part.max_coupons for part in parts if part.max_coupons]
    return replace(
        parts[0],
        columns=columns,
        people=_people(parts),
        issues=_issues(parts),
        max_coupons=max(limits, default=None),
        rows=np.arange(columns.source.frame.height),
        site_column=site_column,
        sites=sites,
    )


def _people(parts: list[Records]) -> People:
    back = np.argsort(np.concatenate([part.rows for part in parts]))
    each = [part.people for part in parts]
    trees = [(part.rows, part.people.tree) for part in parts if part.people.tree is not None]
    times = [people.time for people in each if people.time is not None]
    tree = None
    if trees:
        links = [np.where(t.recruiter < 0, t.recruiter, r[t.recruiter.clip(0)]) for r, t in trees]
        waves, roots = [t.wave for _, t in trees], [rows[t.root] for rows, t in trees]
        tree = Tree(*(np.concatenate(arrays)[back] for arrays in (links, waves, roots)))
    return People(
        pl.concat([people.id_cells for people in each]).gather(back),
        np.concatenate([people.degree for people in each])[back],
        tree,
        np.concatenate(times)[back] if times else None,
        each[0].dated,
        pl.concat([people.keys for people in each]).gather(back),
        np.repeat(np.arange(len(parts)), [len(part.rows) for part in parts])[back],
    )


def _issues(parts: list[Records]) -> tuple[Issue, ...]:
    """The sites' issues, with the rows of the whole table and each finding once."""
    alike: dict[Message, list[Issue]] = {}
    for part in parts:
        for issue in part.issues:
            moved = issue if issue.rows is None else replace(issue, rows=part.rows[issue.rows])
            alike.setdefault(issue.for_one, []).append(moved)
    return tuple(map(_merged, alike.values()))


def _merged(issues: list[Issue]) -> Issue:
    if issues[0].rows is None:
        return issues[0]
    rows = np.concatenate([issue.rows for issue in issues if issue.rows is not None])
    order = np.argsort(rows, kind="stable")
    cells = [cell for issue in issues for cell in issue.cells or ()]
    hints = [hint for issue in issues for hint in issue.hints or ()]
    serious = any(issue.serious for issue in issues)
    whole = replace(
        issues[0],
        cells=cells if len(cells) == len(rows) else None,
        hints=hints or None,
        serious=serious,
    )
    return whole.picked(order, rows[order])
