"""Where no seed is marked, a mistyped coupon looks like a seed's. This tries to tell them apart."""

import re
from collections import Counter
from collections.abc import Callable
from difflib import SequenceMatcher

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Flags, Integers
from hiddenpop.messages.message import Message
from hiddenpop.sample import text
from hiddenpop.sample.links import SEED, Links

#: Past these, no coupon is suggested: the seeds or the unredeemed coupons, and a coupon's length.
_MOST_SEARCHED, _LONGEST = 30_000, 40
#: Seeds' serial numbers may be this far apart, as some seeds never come.
_SERIAL_GAP = 3


def note_long_seeds(links: Links, coupons: pl.Series) -> None:
    """Where coupons extend their recruiter's, the seeds' are the shortest."""
    seeds = np.flatnonzero((links.recruiter == SEED) & ~text.are_blank(coupons))
    if seeds.size and (links.recruiter >= 0).any():
        of_seeds = coupons.gather(seeds)
        lengths = text.lengths(of_seeds)
        has_tenth = (text.matching(of_seeds, "9$") & (lengths == lengths.min())).any()
        longest = lengths.min() + 1 if has_tenth else lengths.min()
        longer = (lengths > longest) & ~_are_early(links, seeds)
        links.note("seed_doubtful", seeds[longer], serious=True)


def note_inferred_seeds(links: Links, unredeemed: Callable[[], tuple[pl.Series, Integers]]) -> None:
    """For other coupons. `unredeemed` gives those that nobody brought back, and their holders."""
    seeds = np.flatnonzero(links.recruiter == SEED)
    links.note("seed_inferred", seeds, serious=len(seeds) > _MOST_SEARCHED)
    if not 1 < len(seeds) <= _MOST_SEARCHED or not (links.recruiter >= 0).any():
        return
    in_series = _in_series(links.cells.at(seeds))
    odd = seeds[~in_series & ~_are_early(links, seeds)]
    nearest = _nearest(links, odd, *unredeemed()) if odd.size else {}
    rows = np.array([row for row in odd.tolist() if nearest.get(row) or in_series.any()], np.int64)
    hints = [
        Message("hint.nearest_coupon", coupon=cell, nearest=nearest[row])
        if nearest.get(row)
        else None
        for row, cell in zip(rows.tolist(), links.cells.at(rows), strict=True)
    ]
    links.note("seed_doubtful", rows, serious=True, hints=hints)


def _are_early(links: Links, rows: Integers) -> Flags:
    """Whether they come before the first recruit, as true seeds often do."""
    return rows < np.argmax(links.recruiter >= 0)


def _in_series(coupons: list[str]) -> Flags:
    """Which coupons are next to another of them, as in 1001 and 1002, 100 and 200, or A0 and B0."""
    counts = Counter(coupons)
    return np.array(
        [counts[c] > 1 or not counts.keys().isdisjoint(_beside(c)) for c in coupons], dtype=np.bool_
    )


def _beside(coupon: str) -> set[str]:
    if len(coupon) > _LONGEST:
        return set()
    neighbours = set()
    if numbered := re.fullmatch(r"(.*?)([0-9]+)([^0-9]*)", coupon):
        stem, digits, end = numbered.groups()
        for step in range(-_SERIAL_GAP, _SERIAL_GAP + 1):
            neighbours |= {
                f"{stem}{int(digits) + step:0{width}}{end}" for width in (1, len(digits))
            }
    for place, character in enumerate(coupon):
        if character.isalnum() and (
            character.isalpha() or place == 0 or not coupon[place + 1 :].strip("0")
        ):
            neighbours |= {
                coupon[:place] + chr(ord(character) + s) + coupon[place + 1 :] for s in (-1, 1)
            }
    return neighbours - {coupon}


def _slips(coupon: str) -> set[str]:
    """Shared by two coupons that differ in one character, or in the order of their characters."""
    coupon = coupon.casefold()[:_LONGEST]
    shorter = (coupon[:place] + coupon[place + 1 :] for place in range(len(coupon)))
    return {coupon, "\0" + "".join(sorted(coupon)), *shorter} - {""}


def _nearest(links: Links, rows: Integers, spare: pl.Series, holders: Integers) -> dict[int, str]:
    if len(spare) > _MOST_SEARCHED:
        return {}
    root, cells = links.waves_and_roots()[1], links.cells.at(rows)
    wanted: dict[str, list[tuple[str, int]]] = {slip: [] for cell in cells for slip in _slips(cell)}
    for coupon, holder in zip(spare.to_list(), holders.tolist(), strict=True):
        for slip in _slips(coupon) & wanted.keys():
            wanted[slip].append((coupon, holder))
    nearest = {}
    for row, cell in zip(rows.tolist(), cells, strict=True):
        # Nobody is recruited from their own tree, and a recruiter usually comes earlier.
        ranked = [
            (
                holder < row,
                sorted(coupon) == sorted(cell),
                SequenceMatcher(None, coupon, cell).ratio(),
                coupon,
            )
            for slip in _slips(cell)
            for coupon, holder in wanted[slip][:50]
            if root[holder] != row
        ]
        nearest[row] = max(ranked)[-1] if ranked else ""
    return nearest
