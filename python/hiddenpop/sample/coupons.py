"""Who recruited whom, from the coupons that people redeemed and handed out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Flags, Integers
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample import text
from hiddenpop.sample.inferred_seeds import note_inferred_seeds, note_long_seeds
from hiddenpop.sample.issues import people_issue
from hiddenpop.sample.labels import (
    CASE,
    MARKERS,
    LabelCells,
    Match,
    are_markers,
    as_list,
    matched,
    repeated,
)
from hiddenpop.sample.links import ORPHAN, SEED, Links
from hiddenpop.sample.written_numbers import FORMULA_ERRORS

#: How many lost generations a coupon may be from one that is known.
_DEEPEST_GAP = 4
#: About so many links are enough to tell how coupons are numbered.
_JUDGED = 10_000
_BETWEEN_COUPONS = " ,;|/+&\n\t[](){}'\""


@dataclass(frozen=True, eq=False)
class _Issued:
    """The coupons handed out, one to a place."""

    coupons: pl.Series
    people: int
    #: For cells that were split, each coupon's cell, counting down one column and then the next.
    cells: Integers | None = None

    def cell(self, places: Integers) -> Integers:
        return places if self.cells is None else self.cells[places]

    def holders(self, places: Integers) -> Integers:
        return self.cell(places) % self.people


def from_coupons(redeemed: LabelCells, handed_out: Sequence[LabelCells]) -> Links:
    marked, failed = are_markers(redeemed.text), text.among(redeemed.text, FORMULA_ERRORS)
    brought = text.blanked(redeemed.text, marked | failed)
    given = [text.blanked(c.text, text.among(c.text, MARKERS | FORMULA_ERRORS)) for c in handed_out]
    issued = _Issued(pl.concat(given, rechunk=False), len(brought))
    match = matched(brought, issued.coupons)
    links = Links(np.full(len(brought), ORPHAN), redeemed, most_coupons=len(handed_out))
    if (match.places[~marked & ~failed] < 0).any() and (split := _split(issued, brought, match)):
        issued, match = split
        links.most_coupons = int(np.bincount(issued.holders(np.arange(len(issued.coupons)))).max())
    places, links.coupons_issued = match.places, int((match.known_places >= 0).sum())
    if (loose := np.flatnonzero(match.leeway >= CASE)).size:
        taken = np.isin(places[loose], np.delete(places, loose))
        places[loose[taken | (issued.holders(places[loose]) == loose)]] = -1
    links.recruiter[places >= 0] = issued.holders(places[places >= 0])
    unclear = _check_repeats(links, match, issued, handed_out)
    links.recruiter[unclear], failed[unclear] = ORPHAN, True
    links.note("coupon_of_several", unclear, serious=True)
    links.mark_seeds(marked)
    links.keep_loose_links(match.leeway)
    places[links.recruiter < 0] = -1
    links.note("coupon_redeemed_twice", np.flatnonzero(repeated(places)))
    if SEED not in links.recruiter:
        _infer_seeds(links, np.flatnonzero((links.recruiter == ORPHAN) & ~failed), match, issued)
    links.infer_marker()
    return links


def _split(issued: _Issued, brought: pl.Series, whole: Match) -> tuple[_Issued, Match] | None:
    """The coupons of cells that hold several, if that finds more recruiters."""
    sampled = as_list(brought.gather(np.arange(0, len(brought), 1 + len(brought) // 300)))
    marks = [m for m in _BETWEEN_COUPONS if 2 * sum(m in c for c in sampled) < len(sampled)]
    between = f"[{re.escape(''.join(marks))}]+"
    lengths = text.lengths(brought)
    several = text.lengths(issued.coupons) > lengths[(lengths > 0) & (whole.places < 0)].min()
    several[whole.places[whole.places >= 0]] = False
    if marks:
        several[several] = text.matching(issued.coupons.gather(np.flatnonzero(several)), between)
    if not (marks and several.any()):
        return None
    parts = [
        [part for part in map(str.strip, re.split(between, cell)) if part and part not in MARKERS]
        for cell in issued.coupons.gather(np.flatnonzero(several)).to_list()
    ]
    single = np.flatnonzero(~several & (whole.known_places >= 0))
    pieces = pl.Series([part for each in parts for part in each], dtype=pl.String)
    cells = np.concatenate([single, np.repeat(np.flatnonzero(several), list(map(len, parts)))])
    split = _Issued(pl.concat([issued.coupons.gather(single), pieces]), len(brought), cells)
    match = matched(brought, split.coupons)
    return (split, match) if (match.places >= 0).sum() > (whole.places >= 0).sum() else None


def _check_repeats(
    links: Links, match: Match, issued: _Issued, columns: Sequence[LabelCells]
) -> Integers:
    """The people whose coupon has several holders. Where it plainly has, that is an error."""
    again = np.flatnonzero(repeated(match.known_places))
    if not again.size:
        return again
    first, holders = match.known_places[again], issued.holders(again)
    unclear = np.flatnonzero(np.isin(match.places, first[holders != issued.holders(first)]))
    contested = np.unique(match.places[unclear[match.leeway[unclear] < CASE]])
    if contested.size and issued.cells is None:
        where, coupon = again[first == contested[0]], issued.coupons[int(contested[0])]
        used = np.unique(issued.cell(where) // issued.people).tolist()
        raise DataError(
            Message(
                "bad_link.coupon_given_twice",
                count=contested.size,
                columns=[columns[index].column.name for index in used],
                coupon=coupon,
                rows=links.cells.rows[np.unique(issued.holders(where))],
                column=links.cells.column.name,
            )
        )
    if unclear.size:
        return unclear
    # Each coupon counts once, under its first holder.
    order = np.lexsort((holders, first))
    places, starts = np.unique(first[order], return_index=True)
    coupons = as_list(issued.coupons.gather(places))
    rows_of_each = np.split(links.cells.rows[holders[order]], starts[1:])
    hints = [
        Message("hint.repeated_coupon", coupon=coupon, rows=np.unique(rows))
        for coupon, rows in zip(coupons, rows_of_each, strict=True)
    ]
    issue = people_issue("repeated_coupon", holders[order][starts], coupons, hints=hints)
    links.issues.append(issue)
    return unclear


def _infer_seeds(links: Links, unmatched: Integers, match: Match, issued: _Issued) -> None:
    if _is_nested(links):
        links.recruiter[unmatched[~extend(links.cells.at(unmatched), issued.coupons)]] = SEED
        note_long_seeds(links, links.cells.text)
        return

    def unredeemed() -> tuple[pl.Series, Integers]:
        is_spare = match.known_places >= 0
        is_spare[match.places[match.places >= 0]] = False
        spare = np.flatnonzero(is_spare)
        return issued.coupons.gather(spare), issued.holders(spare)

    links.recruiter[unmatched] = SEED
    note_inferred_seeds(links, unredeemed)


def extend(coupons: list[str], known: pl.Series, step: int = 1) -> Flags:
    """Whether each coupon is a known one with characters added, `step` for each generation."""
    cuts = range(1, step * _DEEPEST_GAP + 1)
    starts = {coupon[:-cut] for coupon in coupons for cut in cuts} - {""}
    known_starts = set(known.gather(np.flatnonzero(text.among(known, starts))).to_list())
    return np.array(
        [any(c[:-cut] in known_starts for cut in cuts) for c in coupons], dtype=np.bool_
    )


def _is_nested(links: Links) -> bool:
    """Whether coupons extend their holder's. Serial numbers extend each other only by chance."""
    recruits = np.flatnonzero(links.recruiter >= 0)
    later = recruits[links.recruiter[links.recruiter[recruits]] >= 0]
    judged = (later if later.size else recruits)[:: 1 + later.size // _JUDGED]
    pairs = zip(links.cells.at(judged), links.cells.at(links.recruiter[judged]), strict=True)
    return 2 * sum(coupon.startswith(holders) for coupon, holders in pairs) >= len(judged)
