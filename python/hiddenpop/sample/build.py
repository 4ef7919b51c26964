"""Checks a table and the options of `Sample`, and makes its `Records`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.arrays import Integers
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message, Option
from hiddenpop.sample import dropped, sites
from hiddenpop.sample.categories import key_of
from hiddenpop.sample.columns import Columns
from hiddenpop.sample.coupons import from_coupons
from hiddenpop.sample.degrees import degree_issues, degrees
from hiddenpop.sample.frames import real_name, unused_name
from hiddenpop.sample.issues import Issue, people_issue
from hiddenpop.sample.labels import LabelCells, are_markers, repeated_ids
from hiddenpop.sample.links import Links, from_recruiters
from hiddenpop.sample.missing import codes_by_column
from hiddenpop.sample.people import People, Tree
from hiddenpop.sample.prefixes import from_prefixes
from hiddenpop.sample.records import Records
from hiddenpop.sample.seeds import set_seeds
from hiddenpop.sample.source import SourceTable
from hiddenpop.sample.text import blanked
from hiddenpop.sample.times import filled_in, interview_times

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
    site: tuple[str, ...]

    @property
    def columns(self) -> dict[str, tuple[str, ...]]:
        return {role: (n,) if isinstance(n, str) else n or () for role, n in vars(self).items()}


def checked_roles(columns: list[str], coupons: object, site: object, **given: str | None) -> Roles:
    degree = real_name(columns, given.pop("degree"), "degree")
    names = {role: None if n is None else real_name(columns, n, role) for role, n in given.items()}
    if names["recruiter"] is not None:
        if names["id"] is None:
            raise DataError(Message("bad_roles.recruiter_needs_id"))
        if names["coupon"] is not None or coupons is not None:
            raise DataError(Message("bad_roles.two_trees"))
    if (names["coupon"] is None) != (coupons is None):
        raise DataError(Message("bad_roles.half_of_coupons"))
    handed_out = tuple(real_name(columns, name, "coupons") for name in _coupon_columns(coupons))
    given_sites = site if isinstance(site, list | tuple) and site else [site]
    of_sites = () if site is None else (real_name(columns, n, "site") for n in given_sites)
    return Roles(degree=degree, coupons=handed_out, site=tuple(dict.fromkeys(of_sites)), **names)


def _coupon_columns(coupons: object) -> list[object]:
    if coupons is None or isinstance(coupons, str):
        return [] if coupons in (None, "prefix") else [coupons]
    if not isinstance(coupons, Iterable) or not (names := list(coupons)):
        raise DataError(Message("bad_roles.coupons", given=coupons))
    return names


def check_height(frame: pl.DataFrame) -> None:
    if frame.is_empty():
        raise DataError(Message("bad_table.empty"))
    if frame.height > MOST_ROWS:
        raise DataError(Message("bad_table.too_long", count=frame.height, limit=MOST_ROWS))


def build(
    source: SourceTable,
    roles: Roles,
    *,
    seeds: object,
    date_format: str | None,
    max_coupons: int | None,
    missing: object,
) -> Records:
    # A copy, as it may get a column of sites.
    source = replace(source)
    columns = Columns(source, codes_by_column(missing, source.frame.columns, roles.columns))
    if max_coupons is not None:
        max_coupons = checks.whole("max_coupons", max_coupons, least=1, most=MOST_ROWS)
    whole = _RoleColumns(columns, roles, date_format, max_coupons)
    site_rows, site_column = {"": np.arange(source.frame.height)}, None
    if roles.site:
        site_rows, site_column = _sites(columns, roles.site)
    linked = {name: whole.linked(rows) for name, rows in site_rows.items()}
    if seeds is not None and roles.recruiter is None and roles.coupon is None:
        raise DataError(Message("bad_seeds.no_tree"))
    if through_dropped := _links_through_dropped(columns, roles, seeds):
        linked = {name: (ids, through_dropped[key_of(name)]) for name, (ids, _) in linked.items()}
    elif seeds is not None:
        set_seeds(seeds, {name: (ids, links) for name, (ids, links) in linked.items() if links})
    parts = {name: whole.records(name, rows, *linked[name]) for name, rows in site_rows.items()}
    return parts[""] if site_column is None else sites.joined(columns, site_column, parts)


def _sites(columns: Columns, names: tuple[str, ...]) -> tuple[dict[str, Integers], str]:
    """The rows of each site, and a column of the sites' names. It adds one if there is none."""
    for name in names:
        sites.check_named(columns.get(name, "site"))
    source, series = columns.source, sites.site_names(columns, names)
    if len(names) > 1 or series.name in source.words:
        series = series.alias(unused_name(source.frame.columns, series.name))
        source.put(series)
    return sites.rows_by_site(series), series.name


def _links_through_dropped(columns: Columns, roles: Roles, seeds: object) -> dict[str, Links]:
    """By each site's key. There are none if no row was dropped, or if those rows make no tree."""
    if columns.source.dropping is None:
        return {}
    table, is_kept = columns.source.dropping
    site_rows, linked = {"": np.arange(len(is_kept))}, {}
    try:
        whole = _LinkColumns(Columns(table, columns.missing), roles)
        if roles.site:
            site_rows = sites.rows_by_site(sites.site_names(whole.columns, roles.site))
        own_cells = (whole.cells.get(roles.id or ""), whole.cells.get(roles.coupon or ""))
        for name, rows in site_rows.items():
            site_rows[name] = dropped.linkable(rows, is_kept, *own_cells)
            ids, links = whole.linked(site_rows[name])
            if links is not None:
                linked[name] = (ids, links)
    except DataError:
        return {}
    if seeds is not None:
        set_seeds(seeds, linked)
    return {
        key_of(name): dropped.among_kept(links, is_kept[site_rows[name]])
        for name, (_, links) in linked.items()
    }


class _LinkColumns:
    """The columns of ids and links, read on the whole table and then taken a site at a time."""

    def __init__(self, columns: Columns, roles: Roles) -> None:
        self.columns, self.roles = columns, roles
        names = [("id", roles.id), ("recruiter", roles.recruiter), ("coupon", roles.coupon)]
        names += [("coupons", name) for name in roles.coupons]
        self.cells = {
            name: LabelCells.of(columns.get(name, role), trimmed=name in columns.source.written)
            for role, name in names
            if name is not None
        }

    def linked(self, rows: Integers) -> tuple[LabelCells | None, Links | None]:
        """A site's ids and links, where the table has them."""
        roles, cells = self.roles, {name: whole.part(rows) for name, whole in self.cells.items()}
        ids = None if roles.id is None else cells[roles.id]
        if ids is not None and (twice := repeated_ids(ids)).size:
            frame = self.columns.source.frame
            if not roles.site and (site := sites.likely_site_column(frame, ids, twice)):
                raise ids.error(
                    twice,
                    "bad_id.repeated_in_sites",
                    column_of_sites=site,
                    site=Option("site", site),
                )
            raise ids.error(twice, "bad_id.repeated")
        if ids is not None and roles.recruiter is not None:
            return ids, from_recruiters(cells[roles.recruiter], ids)
        if roles.coupon is None:
            return ids, None
        if not roles.coupons:
            return ids, from_prefixes(cells[roles.coupon])
        return ids, from_coupons(cells[roles.coupon], [cells[name] for name in roles.coupons])


class _RoleColumns(_LinkColumns):
    """The same, with the degrees and the times."""

    def __init__(
        self, columns: Columns, roles: Roles, date_format: str | None, max_coupons: int | None
    ) -> None:
        super().__init__(columns, roles)
        self.max_coupons = max_coupons
        self.degree = degrees(columns.get(roles.degree, "degree", numbers=True))
        self.time, self.dated = None, False
        if roles.time is not None:
            series = columns.get(roles.time, "time", numbers=True)
            self.time, self.dated = interview_times(series, date_format)
            if date_format is not None:
                self.columns = replace(columns, date_formats={series.name: date_format})
        elif date_format is not None:
            raise DataError(Message("bad_time.format_alone"))

    def records(
        self, site: str, rows: Integers, ids: LabelCells | None, links: Links | None
    ) -> Records:
        roles, degree = self.roles, self.degree[rows]
        time = None if self.time is None else self.time[rows]
        for name, known in ((roles.degree, degree > 0), (roles.time, time is None or time == time)):
            if not np.any(known):
                raise DataError(Message("bad_site.no_answer", column=name, site=site))
        columns = self.columns.part(rows) if site else self.columns
        tree, issues = (None, []) if links is None else _tree(links)
        if time is not None:
            time, odd_times = filled_in(time, None if tree is None else tree.recruiter)
            issues += odd_times
        names = ids.text if ids else pl.Series(np.arange(1, len(rows) + 1)).cast(pl.String)
        keys = names
        if links and not ids:
            keys = blanked(links.cells.text, are_markers(links.cells.text))
        everyone = People(names, degree, tree, time, self.dated, keys)
        issues += degree_issues(degree, everyone.ties, columns.source.labelled.get(roles.degree))
        if self.max_coupons is not None and tree is not None:
            over = np.flatnonzero(tree.recruits > self.max_coupons)
            issues.append(people_issue("too_many_recruits", over))
        return Records(
            columns=columns,
            people=everyone,
            issues=tuple(issue for issue in (*issues, *columns.source.issues) if issue.count),
            max_coupons=self.max_coupons or (links.most_coupons if links else None),
            identifying=tuple(self.cells),
            degree_column=roles.degree,
            roles=roles.columns,
            rows=rows,
            coupons_issued=links.coupons_issued if links else None,
        )


def _tree(links: Links) -> tuple[Tree, list[Issue]]:
    tree = Tree(links.recruiter, *links.waves_and_roots())
    links.note_orphans()
    if len(tree.wave) > 1 and tree.is_seed.all():
        links.issues.append(Issue(Message("no_recruits"), serious=True))
    return tree, links.issues
