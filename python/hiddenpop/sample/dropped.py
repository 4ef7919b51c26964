"""The links of a survey from which rows were dropped.

They are followed with the dropped people still there. Otherwise a coupon that one of them handed
out would look like a seed's.
"""

import numpy as np

from hiddenpop._common.arrays import Flags, Integers
from hiddenpop.sample import text
from hiddenpop.sample.labels import LabelCells, are_markers
from hiddenpop.sample.links import ORPHAN, Links


def linkable(
    rows: Integers, is_kept: Flags, ids: LabelCells | None, redeemed: LabelCells | None
) -> Integers:
    """A site's rows, without the dropped ones that lack an id or repeat another person's form."""
    kept_first = rows[np.argsort(~is_kept[rows], kind="stable")]
    is_own = np.ones(len(rows), dtype=np.bool_)
    if ids is not None:
        is_own &= text.first_rows(ids.text.gather(kept_first)) == np.arange(len(rows))
    if redeemed is not None:
        coupons = redeemed.text.gather(kept_first)
        is_own &= are_markers(coupons) | (text.first_rows(coupons) == np.arange(len(rows)))
    return np.sort(kept_first[is_own | is_kept[kept_first]])


def among_kept(links: Links, is_kept: Flags) -> Links:
    """Whoever was recruited by a dropped person becomes an orphan."""
    rows = np.flatnonzero(is_kept)
    recruiter = links.recruiter[rows]
    is_linked = recruiter >= 0
    is_cut_off = is_linked & ~is_kept[recruiter.clip(0)]
    recruiter[is_linked] = np.searchsorted(rows, recruiter[is_linked])
    recruiter[is_cut_off] = ORPHAN
    return Links(
        recruiter,
        links.cells.part(rows),
        [issue.within(rows) for issue in links.issues],
        links.most_coupons,
        links.coupons_issued,
        np.flatnonzero(is_cut_off),
    )
