"""Checks a table and the options of `Sample`, and makes its `Records`."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.words import quoted
from hiddenpop.errors import DataError
from hiddenpop.sample import sites
from hiddenpop.sample.columns import Columns
from hiddenpop.sample.coupons import from_coupons, from_prefixes
from hiddenpop.sample.degrees import degree_issues, degrees
from hiddenpop.sample.frames import real_name
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.labels import Labels, checked_ids
from hiddenpop.sample.links import Links, from_recruiters
from hiddenpop.sample.missing import codes_by_column
from hiddenpop.sample.people import People, Tree
from hiddenpop.sample.records import Records
from hiddenpop.sample.source import Source
from hiddenpop.sample.times import filled_in, times

MOST_ROWS = 10_000_000


@dataclass(frozen=True, kw_only=True)
class Roles:
    """The real names of the columns that the options of `Sample` give."""

    degree: str
    id: str | None
    recruiter: str | None
    coupon: str | None
    #: Empty for "prefix".
    coupons: tuple[str, ...]
    time: str | None
    site: str | None


def checked_roles(columns: list[str], coupons: object, **given: str | None) -> Roles:
    degree = real_name(columns, given.pop("degree"), "degree")
    names = {role: None if n is None else real_name(columns, n, role) for role, n in given.items()}
    if names["recruiter"] is not None:
        if names["id"] is None:
            raise DataError("`recruiter` holds ids, so `id` must name the column of ids")
        if names["coupon"] is not None or coupons is not None:
            raise DataError("give either `recruiter`, or `coupon` and `coupons`, but not both")
    if (names["coupon"] is None) != (coupons is None):
        raise DataError(
            "give both `coupon`, the column of coupons redeemed, and `coupons`: the columns of "
            'those handed out, or "prefix" if each coupon extends its recruiter\'s by a character'
        )
    handed_out = tuple(real_name(columns, name, "coupons") for name in _coupon_columns(coupons))
    return Roles(degree=degree, coupons=handed_out, **names)


def _coupon_columns(coupons: object) -> list[object]:
    if coupons is None or isinstance(coupons, str):
        return [] if coupons in (None, "prefix") else [coupons]
    if not isinstance(coupons, Iterable) or not (names := list(coupons)):
        raise DataError(f'coupons must list columns, or be "prefix", not {quoted(coupons)}')
    return names


def check_height(frame: pl.DataFrame) -> None:
    if frame.is_empty():
        raise DataError("the table is empty; it needs a row for each person interviewed")
    if frame.height > MOST_ROWS:
        raise DataError(f"the table has {frame.height:,} rows, past the limit of {MOST_ROWS:,}")


def build(
    source: Source,
    roles: Roles,
    *,
    seeds: object,
    date_format: str | None,
    max_coupons: int | None,
    missing: object,
) -> Records:
    by_role = {r: [n] if isinstance(n, str) else n or [] for r, n in vars(roles).items()}
    columns = Columns(source, codes_by_column(missing, source.frame.columns, by_role))
    if max_coupons is not None:
        max_coupons = checks.whole("max_coupons", max_coupons, least=1, most=MOST_ROWS)
    degree = degrees(columns.get(roles.degree, "degree", numbers=True))
    time, dated = None, False
    if roles.time is not None:
        time, dated = times(columns.get(roles.time, "time", numbers=True), date_format)
    elif date_format is not None:
        raise DataError("`date_format` describes `time`, so name the column of dates as well")
    whole = _Survey(roles, degree, time, dated, max_coupons)
    if roles.site is None:
        return whole.records(columns, np.arange(len(degree)), seeds)
    parts = {
        name: whole.records(columns.part(rows), rows, seeds)
        for name, rows in sites.rows_by_site(columns.ordered(roles.site, "site")).items()
    }
    return sites.joined(columns, roles.site, parts)


@dataclass(frozen=True, eq=False)
class _Survey:
    """What is settled on the whole table."""

    roles: Roles
    degree: Floats
    time: Floats | None
    dated: bool
    max_coupons: int | None

    def records(self, columns: Columns, rows: Integers, seeds: object) -> Records:
        roles = self.roles
        if roles.id is None:
            ids = list(map(str, range(1, len(rows) + 1)))
        else:
            ids = checked_ids(columns.get(roles.id, "id"))
        links = _links(columns, roles, ids)
        tree, issues = _tree(links, seeds, ids)
        time = None
        if self.time is not None:
            time, odd_times = filled_in(self.time[rows], None if tree is None else tree.recruiter)
            issues += odd_times
        keys = links.cells if roles.id is None and links else ids
        everyone = People(ids, self.degree[rows], tree, time, self.dated, keys)
        issues += degree_issues(everyone.degree, everyone.ties)
        if self.max_coupons is not None and tree is not None:
            over = np.flatnonzero(tree.recruits > self.max_coupons)
            issues.append(Issue("too_many_recruits", over, "more recruits than `max_coupons`."))
        return Records(
            columns=columns,
            people=everyone,
            issues=tuple(issue for issue in (*issues, *columns.source.issues) if issue.count),
            max_coupons=self.max_coupons or len(roles.coupons) or None,
            identifying=tuple(
                filter(None, (roles.id, roles.recruiter, roles.coupon, *roles.coupons))
            ),
            degree_column=roles.degree,
            rows=rows,
        )


def _links(columns: Columns, roles: Roles, ids: Labels) -> Links | None:
    if roles.recruiter is not None:
        return from_recruiters(columns.get(roles.recruiter, "recruiter"), ids)
    if roles.coupon is None:
        return None
    redeemed = columns.get(roles.coupon, "coupon")
    if not roles.coupons:
        return from_prefixes(redeemed)
    return from_coupons(redeemed, [columns.get(name, "coupons") for name in roles.coupons])


def _tree(links: Links | None, seeds: object, ids: Labels) -> tuple[Tree | None, list[Issue]]:
    if links is None:
        if seeds is not None:
            raise DataError("`seeds` needs a tree: give `recruiter`, or `coupon` and `coupons`")
        return None, []
    if seeds is not None:
        links.set_seeds(seeds, ids)
    tree = Tree(links.recruiter, *links.waves_and_roots())
    links.note_orphans()
    if len(ids) > 1 and tree.is_seed.all():
        message = "Nobody is linked to a recruiter: check the columns that give the tree."
        links.issues.append(Issue("no_recruits", None, message, serious=True))
    return tree, links.issues
