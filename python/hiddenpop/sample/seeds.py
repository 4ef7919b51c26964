"""The option `seeds`."""

from collections.abc import Iterable, Mapping

import numpy as np

from hiddenpop._common.arrays import Integers
from hiddenpop._common.checks import with_suggestion
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import key_of, spelling_key
from hiddenpop.sample.labels import LabelCells, as_list, look_up
from hiddenpop.sample.links import Links

#: A site's ids, or None where people are only numbered, and its links.
Site = tuple[LabelCells | None, Links]


def set_seeds(seeds: object, sites: Mapping[str, Site]) -> None:
    """A list holds for every site that has one of its ids. Other sites keep their marked seeds."""
    if not isinstance(seeds, Mapping):
        _set_listed(seeds, list(sites.values()))
        return
    if "" in sites:
        raise DataError(Message("bad_seeds.no_sites"))
    by_key = {spelling_key(name): site for name, site in sites.items()}
    for name, ids in seeds.items():
        if key_of(name) not in by_key:
            message = Message("bad_seeds.unknown_site", site=name)
            raise DataError(with_suggestion(message, name, sites))
        _set_listed(ids, [by_key[key_of(name)]])


def _set_listed(seeds: object, sites: list[Site]) -> None:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        raise DataError(Message("bad_seeds.not_a_list", given=seeds))
    wanted = [str(seed).strip() for seed in seeds]
    rows = np.array([_rows(wanted, *site) for site in sites])
    holders = (rows >= 0).sum(axis=0)
    if unknown := [seed for seed, count in zip(wanted, holders, strict=True) if not count]:
        raise DataError(Message("bad_seeds.unknown", ids=unknown))
    for in_site, (_, links) in zip(rows, sites, strict=True):
        unclear = np.flatnonzero((holders > 1) & (in_site >= 0) & (links.recruiter[in_site] >= 0))
        if unclear.size:
            raise DataError(Message("bad_seeds.in_several_sites", id=wanted[unclear[0]]))
        if len(sites) == 1 or (in_site >= 0).any():
            links.set_seeds(np.unique(in_site[in_site >= 0]))


def _rows(wanted: list[str], ids: LabelCells | None, links: Links) -> Integers:
    if ids is not None:
        return look_up(wanted, as_list(ids.text))

    def misfits(rows: Integers) -> tuple[int, int]:
        return int((rows < 0).sum()), int((links.recruiter[rows] >= 0).sum())

    # Without ids, the list has either people's numbers or their coupons.
    numbers = list(map(str, range(1, len(links.recruiter) + 1)))
    return min(look_up(wanted, numbers), look_up(wanted, as_list(links.cells.text)), key=misfits)
