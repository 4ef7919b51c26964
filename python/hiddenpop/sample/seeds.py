"""The option `seeds`."""

from collections.abc import Iterable, Mapping

import numpy as np

from hiddenpop._common.arrays import Integers
from hiddenpop._common.checks import suggestion
from hiddenpop._common.words import listed, quoted
from hiddenpop.errors import DataError
from hiddenpop.sample.categories import key_of, spelling_key
from hiddenpop.sample.labels import Cells, as_list, look_up
from hiddenpop.sample.links import Links

#: A site's ids, or None where people are only numbered, and its links.
Site = tuple[Cells | None, Links]


def set_seeds(seeds: object, sites: Mapping[str, Site]) -> None:
    """A list holds for every site that has one of its ids. Other sites keep their marked seeds."""
    if not isinstance(seeds, Mapping):
        _set_listed(seeds, list(sites.values()))
        return
    if "" in sites:
        raise DataError("seeds must be a list of ids; a list for each site needs `site`")
    by_key = {spelling_key(name): site for name, site in sites.items()}
    for name, ids in seeds.items():
        if key_of(name) not in by_key:
            raise DataError(
                f"seeds names {quoted(name)}, which is no site.{suggestion(name, sites)}"
            )
        _set_listed(ids, [by_key[key_of(name)]])


def _set_listed(seeds: object, sites: list[Site]) -> None:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        raise DataError(f"seeds must be a list of ids, not {quoted(seeds)}")
    wanted = [str(seed).strip() for seed in seeds]
    rows = np.array([_rows(wanted, *site) for site in sites])
    holders = (rows >= 0).sum(axis=0)
    if unknown := [quoted(seed) for seed, count in zip(wanted, holders, strict=True) if not count]:
        raise DataError(f"seeds lists {listed(unknown)}, but nobody has such an id")
    for found, (_, links) in zip(rows, sites, strict=True):
        unclear = np.flatnonzero((holders > 1) & (found >= 0) & (links.recruiter[found] >= 0))
        if unclear.size:
            raise DataError(
                f"seeds lists {quoted(wanted[unclear[0]])}, an id in several sites and a recruit "
                'in some. Give each site its list, as in seeds={"North": [1, 2], "South": [1]}.'
            )
        if len(sites) == 1 or (found >= 0).any():
            links.set_seeds(np.unique(found[found >= 0]))


def _rows(wanted: list[str], ids: Cells | None, links: Links) -> Integers:
    if ids is not None:
        return look_up(wanted, as_list(ids.text))

    def misfits(rows: Integers) -> tuple[int, int]:
        return int((rows < 0).sum()), int((links.recruiter[rows] >= 0).sum())

    # Without ids, the list has either people's numbers or their coupons.
    numbers = list(map(str, range(1, len(links.recruiter) + 1)))
    return min(look_up(wanted, numbers), look_up(wanted, as_list(links.cells.text)), key=misfits)
