"""Who recruited whom, from a column of recruiters."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Flags, Integers
from hiddenpop.messages.message import Message
from hiddenpop.sample import text
from hiddenpop.sample.issues import Issue, people_issue
from hiddenpop.sample.labels import CASE, ZEROS, LabelCells, are_markers, matched

#: In an array of recruiters, these stand where a row number would.
SEED, ORPHAN = -1, -2
#: The doubts about who is a seed, which `seeds` settles.
_DOUBTS = ("seed_marker", "seed_blank", "seed_inferred", "seed_doubtful", "seed_or_recruit")


@dataclass
class Links:
    """A tree under construction."""

    recruiter: Integers
    #: The cells that name each person's recruiter or coupon.
    cells: LabelCells
    issues: list[Issue] = field(default_factory=list)
    #: The most coupons that the data show one person to have been given.
    most_coupons: int | None = None
    coupons_issued: int | None = None
    #: The orphans whose recruiter is known, but was dropped.
    cut_off: Integers = field(default_factory=lambda: np.empty(0, dtype=np.int64))

    def note(
        self,
        id: str,
        rows: Integers,
        *,
        serious: bool = False,
        hints: Sequence[Message | None] | None = None,
    ) -> None:
        """Records an issue with these people's cells."""
        if rows.size:
            cells = self.cells.at(rows)
            self.issues.append(people_issue(id, rows, cells, serious=serious, hints=hints))

    def keep_loose_links(self, leeway: Integers) -> None:
        """Says which links ignore letter case or zeros, or undoes them if they make a cycle."""
        loose = (leeway >= CASE) & (self.recruiter >= 0)
        if not loose.any():
            return
        try:
            _core.tree.waves_and_roots(self.recruiter)
        except ValueError:
            self.recruiter[loose] = ORPHAN
            return
        cased, padded = (np.flatnonzero(loose & (leeway == kind)) for kind in (CASE, ZEROS))
        self.note("case_ignored", cased)
        # A spreadsheet drops the zeros of a whole column, and not of a few cells.
        few = bool(10 * len(padded) < (self.recruiter >= 0).sum())
        self.note("zeros_ignored", padded, serious=few)

    def mark_seeds(self, marked: Flags) -> None:
        """Makes seeds of these people, and of those who are linked to themselves."""
        self_linked = np.flatnonzero(self.recruiter == np.arange(len(marked)))
        self.note("own_recruiter", self_linked, serious=bool(marked.any()))
        seeds = np.flatnonzero(marked)
        codes, markers = text.distinct(self.cells.text.gather(seeds))
        if len(markers) == 1:
            self.note("seed_blank", seeds[codes < 0], serious=True)
        self.recruiter[self_linked] = self.recruiter[seeds] = SEED

    def infer_marker(self) -> None:
        """Where nobody is a seed and all unknown links are one word, that word marks the seeds."""
        roots = np.flatnonzero(self.recruiter < 0)
        if SEED not in self.recruiter and len({c.casefold() for c in self.cells.at(roots)}) == 1:
            self.note("seed_marker", roots, serious=True)
            self.recruiter[roots] = SEED

    def set_seeds(self, rows: Integers) -> None:
        """Makes these people the only seeds. Others without a recruiter become orphans."""
        linked = rows[self.recruiter[rows] >= 0]
        for issue in self.issues:
            if issue.kind in _DOUBTS and issue.rows is not None:
                linked = linked[~np.isin(linked, issue.rows)]
        self.note("seed_with_recruiter", linked, serious=True)
        self.issues = [i for i in self.issues if i.kind not in (*_DOUBTS, "own_recruiter")]
        self.recruiter[self.recruiter < 0] = ORPHAN
        self.recruiter[rows] = SEED

    def waves_and_roots(self) -> tuple[Integers, Integers]:
        try:
            return _core.tree.waves_and_roots(self.recruiter)
        except ValueError as error:
            cycle = np.sort(np.array(error.args[0], dtype=np.int64))
            raise self.cells.error(cycle, "bad_link.cycle") from None

    def note_orphans(self) -> None:
        orphans = np.flatnonzero(self.recruiter == ORPHAN)
        self.note("orphan", np.setdiff1d(orphans, self.cut_off), serious=True)
        self.note("orphan.by_keep", self.cut_off)


def from_recruiters(recruiters: LabelCells, ids: LabelCells) -> Links:
    match = matched(recruiters.text, ids.text)
    links = Links(np.where(match.places < 0, ORPHAN, match.places), recruiters)
    links.mark_seeds((match.places < 0) & are_markers(recruiters.text))
    links.keep_loose_links(match.leeway)
    links.infer_marker()
    return links
