"""Who recruited whom: tries the columns that could be links, and keeps those that give a tree."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hiddenpop.messages.message import Message
from hiddenpop.sample.people import Tree
from hiddenpop.study.init.column import Column
from hiddenpop.study.init.guess import (
    MOST_ALTERNATIVES,
    TRIED,
    Alternative,
    Guess,
    columns_in,
    values_of,
)
from hiddenpop.study.init.ids import could_hold_ids, id_columns, id_rank, repeats
from hiddenpop.study.init.sites import SiteColumns, site_value
from hiddenpop.study.init.slips import tree_despite_slips

#: No survey lets anyone recruit more people.
_MOST_RECRUITS = 12
#: So many rows show whether two columns are copies of each other.
_COMPARED = 50
_LINKS = ("id", "recruiter", "coupon", "coupons")
_SEVERAL = re.compile(r"\w[ ,;|]+\w")


class Linking(NamedTuple):
    """One way to read the links."""

    guesses: dict[str, Guess]
    #: The columns within which ids and coupons are matched.
    site: SiteColumns = ()
    tree: Tree | None = None

    @property
    def links(self) -> int:
        return 0 if self.tree is None else int(self.tree.recruits.sum())

    @property
    def recruiters(self) -> int:
        return 0 if self.tree is None else int(np.count_nonzero(self.tree.recruits))


def guessed_links(
    columns: Mapping[str, Column], sites: Sequence[SiteColumns], stated: Mapping[str, Any]
) -> Linking:
    """The likeliest links within any of `sites`, with the others as alternatives."""
    taken = columns_in(stated, "degree", "time", "site")
    free = [column for name, column in columns.items() if name not in taken]
    given = {role: Guess(stated[role]) for role in _LINKS if role in stated}
    is_linked = "recruiter" in given or "coupon" in given

    def with_trees(candidates: Sequence[Linking]) -> list[Linking]:
        linkings = []
        for guesses, site, _ in candidates[:TRIED]:
            options = values_of(guesses | given) | ({"site": site_value(site)} if site else {})
            linking = Linking(guesses | given, site, tree_despite_slips(columns, options))
            if linking.tree is not None and (is_linked or _is_likely(linking, columns)):
                linkings.append(linking)
        return linkings

    if "coupon" in given:
        by_coupons, by_recruiter = [Linking({}, site) for site in sites], []
    else:
        by_recruiter = [linking for site in sites for linking in _by_recruiter(free, site, stated)]
        by_recruiter.sort(key=lambda linking: _recruiter_rank(linking, columns))
        by_coupons = [] if is_linked else [k for site in sites for k in _by_coupons(free, site)]
    named = [k for k in by_recruiter + by_coupons if is_linked or _is_named(k, columns)]
    stages = [named]
    if not is_linked:
        stages.append([k for k in by_recruiter if not _is_named(k, columns)])
        stages.append([k for k in by_coupons if not _is_named(k, columns)])
        stages.append([k for site in sites for k in _by_coupon_alone(free, site)])
    for candidates in stages:
        if linkings := with_trees(candidates):
            return _best(linkings)
    # A study with broken links must stop and say so, and not run on without them.
    return Linking(named[0].guesses | given, named[0].site) if named else Linking(given)


def _is_named(linking: Linking, columns: Mapping[str, Column]) -> bool:
    names = columns_in(values_of(linking.guesses), "recruiter", "coupon")
    return any(columns[name].is_named("recruiter", "coupon") for name in names)


def _recruiter_rank(linking: Linking, columns: Mapping[str, Column]) -> tuple[bool, int, int]:
    ids = columns[linking.guesses["id"].value]
    return not _is_named(linking, columns), id_rank(ids), len(linking.site)


def _is_likely(linking: Linking, columns: Mapping[str, Column]) -> bool:
    """Most people have a recruiter, and nobody has too many recruits."""
    tree = linking.tree
    if tree is None or np.mean(tree.recruiter >= 0) <= 0.5 or tree.recruits.max() > _MOST_RECRUITS:
        return False
    if _is_named(linking, columns) or "recruiter" not in linking.guesses:
        return True
    ids = columns[linking.guesses["id"].value]
    if not ids.holds_numbers:
        return True
    # Where people are numbered, any count looks like their ids. But it is small whoever gives it.
    recruits = np.flatnonzero(tree.recruiter >= 0)
    ranks = np.argsort(np.argsort(ids.numbers)) / len(ids.numbers)
    of_recruiters = ranks[tree.recruiter[recruits]]
    is_rising = (
        np.ptp(of_recruiters) > 0 and np.corrcoef(ranks[recruits], of_recruiters)[0, 1] > 0.4
    )
    # The number of the day rises too, but more people have the same one.
    has_few_recruits = linking.links <= 4 * linking.recruiters
    return bool(
        tree.is_seed.any() and has_few_recruits and (is_rising or of_recruiters.mean() > 0.4)
    )


def _best(linkings: list[Linking]) -> Linking:
    """The first of those that find about the most links, and then about the most recruiters."""
    most = max(linking.links for linking in linkings)
    linkings = [linking for linking in linkings if linking.links >= 0.85 * most - 3]
    most = max(linking.recruiters for linking in linkings)
    best = next(linking for linking in linkings if linking.recruiters >= 0.8 * most - 2)
    chosen, guesses = values_of(best.guesses), dict(best.guesses)
    for other in linkings:
        changes = {k: v for k, v in values_of(other.guesses).items() if chosen.get(k) != v}
        if not changes or other.site != best.site:
            continue
        role = "recruiter" if "recruiter" in chosen else "coupon"
        role = "id" if changes.keys() == {"id"} and "id" in chosen else role
        reason = Message("guess.other_links", count=other.links)
        alternatives = (*guesses[role].alternatives, Alternative(changes, reason))
        guesses[role] = guesses[role]._replace(alternatives=alternatives[:MOST_ALTERNATIVES])
    return best._replace(guesses=guesses)


def _sites_in(site: SiteColumns) -> int:
    return math.prod(len(part.counts) for part in site)


def _people_in(site: SiteColumns, column: Column) -> float:
    """About how many people a site has."""
    return len(column.series) / _sites_in(site)


def _varied(columns: Sequence[Column], site: SiteColumns) -> list[Column]:
    least = max(4, _people_in(site, columns[0]) / _MOST_RECRUITS) if columns else 0
    return [c for c in columns if len(c.counts) >= least and c not in site and could_hold_ids(c)]


def _by_recruiter(
    columns: Sequence[Column], site: SiteColumns, stated: Mapping[str, Any]
) -> Iterator[Linking]:
    ids = [c for c in columns if c.name == stated.get("id")] or id_columns(columns, site)
    recruiters = [column for column in columns if column.name == stated.get("recruiter")]
    if not recruiters and ids:
        recruiters = [c for c in _varied(columns, site) if _could_be_recruiters(c, site)]
    for id in ids:
        for other in recruiters:
            least = 0.5 if other.is_named("recruiter") else 0.8
            is_fewer = len(other.counts) < 0.95 * len(id.counts) or other.is_named("recruiter")
            if other is not id and is_fewer and len(other.ids & id.ids) > least * len(other.ids):
                guesses = {
                    "id": Guess(id.name, Message("guess.distinct")),
                    "recruiter": Guess(other.name, Message("guess.holds_ids", id=id.name)),
                }
                yield Linking(guesses, site)


def _could_be_recruiters(column: Column, site: SiteColumns) -> bool:
    if column.is_named("recruiter"):
        return not column.is_named("age")
    # The commonest value may mark the seeds.
    most_recruits = np.sort(column.counts)[:-1].max(initial=0) / _sites_in(site)
    is_other = column.is_named("quantity", "network", "coupon", "time")
    return not is_other and bool(most_recruits <= _MOST_RECRUITS)


def _unshared(columns: Sequence[Column], site: SiteColumns) -> list[Column]:
    """The columns that could be coupons, which no two people of a site share."""

    def is_unshared(column: Column) -> bool:
        # A mark for no coupon may fill many cells.
        marks = column.counts.max(initial=1) - 1
        slips = (0.15 if column.is_named("coupon") else 0.03) * (column.counts.sum() - marks)
        return bool(repeats(column, site) - marks <= max(2, slips))

    unshared = list(filter(is_unshared, _varied(columns, site)))
    return sorted(unshared, key=lambda column: not column.is_named("coupon"))[: 3 * TRIED]


def _by_coupons(columns: Sequence[Column], site: SiteColumns) -> Iterator[Linking]:
    """Most of the coupons that were redeemed were handed out."""
    unshared = _unshared(columns, site)
    for coupon in [c for c in unshared if len(c.counts) > 0.7 * _people_in(site, c)][:TRIED]:
        given = [c for c in unshared if c is not coupon and _is_handed_out(coupon, c, columns[0])]
        if sum(len(column.ids & coupon.ids) for column in given) > 0.5 * len(coupon.ids):
            # A last coupon that few were given has too few values to be found by them.
            stems = set(map(_stem, given)) - {None}
            names = [
                c.name for c in columns if c is not coupon and (c in given or _stem(c) in stems)
            ]
            guesses = {
                "coupon": Guess(coupon.name, Message("guess.handed_out")),
                "coupons": Guess(names, Message("guess.redeemed", coupon=coupon.name)),
            }
            yield Linking(guesses, site)


def _stem(column: Column) -> str | None:
    """`c` for `c1`. Columns that are all numbered questions, such as `q12`, have none."""
    stem = column.name.rstrip("0123456789")
    return stem if len(column.name) == len(stem) + 1 and stem.casefold() not in ("q", "v") else None


def _is_handed_out(coupon: Column, column: Column, first: Column) -> bool:
    """Some of its values are redeemed, and not by the people who hold them."""
    shared = len(column.ids & coupon.ids)
    is_serial = column.is_named("id") or column.is_metadata or column is first
    is_redeemed = shared > max(2, 0.02 * len(coupon.ids))
    if column.is_named("recruiter") and not column.is_named("coupon"):
        return False
    if not (column.is_named("coupon") or (is_redeemed and not is_serial)):
        return False
    rows = np.flatnonzero((coupon.codes >= 0) & (column.codes >= 0))[:_COMPARED]
    are_own = [coupon.texts[coupon.codes[row]] == column.texts[column.codes[row]] for row in rows]
    return 2 * sum(are_own) <= len(rows)


def _by_coupon_alone(columns: Sequence[Column], site: SiteColumns) -> Iterator[Linking]:
    """Several coupons in one cell, or coupons that extend each other."""
    unshared = _unshared(columns, site)
    if not any(column.is_named("coupon") for column in unshared):
        return
    packed = [
        c for c in unshared if 2 * sum(map(bool, map(_SEVERAL.search, c.texts))) > len(c.texts)
    ]
    for coupon in (column for column in unshared if column.is_named("coupon")):
        by_name = {"coupon": Guess(coupon.name, Message("guess.name"))}
        for column in packed[:3]:
            several = Guess([column.name], Message("guess.several_in_a_cell"))
            yield Linking(by_name | {"coupons": several}, site)
        yield Linking(by_name | {"coupons": Guess("prefix", Message("guess.prefix"))}, site)
