"""Who recruited whom, from coupons that each extend their recruiter's."""

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Flags, Integers
from hiddenpop.messages.message import Message
from hiddenpop.sample import text
from hiddenpop.sample.coupons import extend
from hiddenpop.sample.inferred_seeds import note_long_seeds
from hiddenpop.sample.labels import DECIMALS, MARKERS, LabelCells, as_list, matched, repeated
from hiddenpop.sample.links import ORPHAN, SEED, Links
from hiddenpop.sample.written_numbers import FORMULA_ERRORS

_MARKS = r"\-./_: "
#: Someone who seems to have this many recruits shows that the coupons are serial numbers.
_ALL_DIGITS = 9
_LONGEST = 100


def from_prefixes(redeemed: LabelCells) -> Links:
    failed = text.among(redeemed.text, FORMULA_ERRORS)
    coupons = text.blanked(redeemed.text, failed | text.among(redeemed.text, MARKERS - {"0"}))
    if _all_end_in_decimals(coupons):
        coupons = text.replaced(coupons, "[.,]0$")
    lower = text.lowered(coupons)
    has_capitals = not coupons.equals(lower)
    if np.array_equal(text.first_rows(lower), text.first_rows(coupons)):
        coupons = lower
    places, in_parts = _recruiters(coupons, f"[{_MARKS}]*.$"), False
    if text.matching(coupons, f"[{_MARKS}]").any():
        # In 1-2-10 the last step is 10. In 1-211, as in A-211, it is 1.
        by_parts = _recruiters(coupons, f"(^|[{_MARKS}]+)[^{_MARKS}]*$")
        if (by_parts[by_parts[by_parts >= 0]] >= 0).any():
            places, in_parts = by_parts, True
    links = Links(places, redeemed)
    if (places < 0).all():
        coupons = _follow_padding(links, coupons)
    shared = repeated(first := text.first_rows(coupons))
    unclear = np.flatnonzero(np.isin(links.recruiter, first[shared]))
    holders = links.recruiter[unclear]
    if not {cell[:-1] for cell in redeemed.at(unclear)}.isdisjoint(redeemed.at(holders)):
        raise redeemed.error(np.flatnonzero(np.isin(first, holders)), "bad_link.shared_prefix")
    links.note("coupon_redeemed_twice", np.flatnonzero(shared))
    roots = np.flatnonzero(links.recruiter < 0)
    # Among coupons in parts, 1-2-1 extends 1, but 12 does not.
    ended = text.replaced(coupons, f"([^{_MARKS}]+)[{_MARKS}]*", "${1}-") if in_parts else coupons
    lost = extend(as_list(ended.gather(roots)), ended, 3 if in_parts else 1) | failed[roots]
    links.recruiter[roots] = np.where(lost, ORPHAN, SEED)
    links.recruiter[unclear] = ORPHAN
    links.note("coupon_of_several", unclear, serious=True)
    _note_tenth_seed(links, coupons)
    note_long_seeds(links, coupons)
    if has_capitals:
        _note_letter_case(links)
    return links


def _all_end_in_decimals(coupons: pl.Series) -> bool:
    """Whether whole numbers were written as floats."""
    return bool((text.matching(coupons, "^[0-9]+[.,]0$") | text.are_blank(coupons)).all())


def _recruiters(coupons: pl.Series, last_step: str, new: str = "") -> Integers:
    match = matched(text.replaced(coupons, last_step, new), coupons)
    linked: Flags = (match.leeway <= DECIMALS) & (match.places != np.arange(len(coupons)))
    return np.where(linked, match.places, -1)


def _follow_padding(links: Links, coupons: pl.Series) -> pl.Series:
    """Links coupons of one length, such as 121000 to 120000, and gives them without the zeros."""
    if len(np.setdiff1d(text.lengths(coupons), [0])) != 1 or text.lengths(coupons).max() > _LONGEST:
        return coupons
    places = _recruiters(coupons, f"[^0{_MARKS}]([0{_MARKS}]*)$", "0${1}")
    widths = text.lengths(text.replaced(coupons, f"[0{_MARKS}]+$"))
    # Among the seeds 01 to 12, the last two are not recruits of 10.
    seed_width = np.bincount(widths[places < 0], minlength=1).argmax()
    places[widths <= seed_width] = -1
    linked = places[places >= 0]
    if not linked.size or np.bincount(linked).max() >= _ALL_DIGITS:
        return coupons
    links.recruiter = places
    return text.replaced(coupons, f"^(.{{{seed_width}}}.*?)[0{_MARKS}]*$", "${1}")


def _note_letter_case(links: Links) -> None:
    rows = np.flatnonzero(links.recruiter >= 0)
    pairs = zip(links.cells.at(rows), links.cells.at(links.recruiter[rows]), strict=True)
    differ = [
        any(a != b and a.lower() == b.lower() for a, b in zip(*pair, strict=False))
        for pair in pairs
    ]
    links.note("case_ignored", rows[np.flatnonzero(differ)])


def _note_tenth_seed(links: Links, coupons: pl.Series) -> None:
    """After the seeds 1 to 9, coupon 10 may be the next seed or a recruit of 1."""
    seeds = set(as_list(coupons.gather(np.flatnonzero(links.recruiter == SEED))))
    # Where no other recruit is numbered 0, it is in doubt even if the last seeds never came.
    numbered_zero = text.matching(coupons, "0$") & (links.recruiter >= 0)
    last = ("9",) if numbered_zero.sum() > 1 else ("7", "8", "9")
    stems = {seed[:-1] for seed in seeds if seed.endswith(last)}
    tenths = {f"{stem}10" for stem in stems if f"{stem}1" in seeds}
    rows = np.flatnonzero(text.among(coupons, tenths) & (links.recruiter >= 0))
    hints = [Message("hint.tenth_seed", coupon=cell) for cell in links.cells.at(rows)]
    links.note("seed_or_recruit", rows, serious=True, hints=hints)
