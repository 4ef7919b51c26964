"""Who recruited whom, from a column of recruiters."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from hiddenpop import _core
from hiddenpop._common.arrays import Integers
from hiddenpop._common.words import listed, quoted
from hiddenpop.errors import DataError
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.labels import Labels, are_markers, labels, look_up
from hiddenpop.sample.values import bad_cells

#: In an array of recruiters, these stand where a row number would.
SEED, ORPHAN = -1, -2


@dataclass
class Links:
    """A tree under construction."""

    recruiter: Integers
    #: The column that names each person's recruiter or coupon, and its cells.
    source: pl.Series
    cells: Labels
    issues: list[Issue] = field(default_factory=list)

    def note(self, kind: str, rows: Integers, message: str, *, serious: bool = False) -> None:
        """Records an issue with these people's cells."""
        if rows.size:
            cells = [self.cells[row] for row in rows.tolist()]
            self.issues.append(Issue(kind, rows, message, cells, serious))

    def set_seeds(self, seeds: object, ids: Labels) -> None:
        """Makes these people the only seeds. Others without a recruiter become orphans."""
        if isinstance(seeds, str) or not isinstance(seeds, Iterable):
            raise DataError(f"seeds must be a list of ids, not {quoted(seeds)}")
        wanted = labels(pl.Series("seeds", [str(seed) for seed in seeds], dtype=pl.String))
        rows = look_up(wanted, ids)
        unknown = [quoted(seed) for seed, row in zip(wanted, rows, strict=True) if row < 0]
        if unknown:
            raise DataError(f"seeds lists {listed(unknown)}, but nobody has such an id")
        linked = rows[(self.recruiter[rows] >= 0) & (self.recruiter[rows] != rows)]
        message = "listed as a seed, so the link to a recruiter is not used."
        self.note("seed_with_recruiter", linked, message, serious=True)
        self.issues = [issue for issue in self.issues if issue.kind != "seed_marker"]
        self.recruiter[self.recruiter < 0] = ORPHAN
        self.recruiter[rows] = SEED

    def waves_and_roots(self) -> tuple[Integers, Integers]:
        try:
            return _core.tree.waves_and_roots(self.recruiter)
        except ValueError as error:
            cycle = np.sort(np.array(error.args[0], dtype=np.int64))
            remedy = (
                "Nobody can be their own recruiter, directly or through others. Correct the link, "
                "or leave it blank if the person is a seed."
            )
            raise bad_cells(self.source, cycle, "a recruitment cycle", remedy) from None

    def note_orphans(self) -> None:
        message = (
            "the recruiter is blank or not in the data (check leading zeros and letter case). Kept "
            "as an orphan, a recruit with an unknown link; list a seed in `seeds`."
        )
        self.note("orphan", np.flatnonzero(self.recruiter == ORPHAN), message, serious=True)


def from_recruiters(series: pl.Series, ids: Labels) -> Links:
    links = Links(look_up(cells := labels(series), ids), series, cells)
    roots = np.flatnonzero(links.recruiter < 0)
    named = [cells[row] for row in roots.tolist()]
    marked = are_markers(named)
    if not marked.any() and len({name.casefold() for name in named}) == 1:
        marked[:] = True
        message = "nobody has this id and no seed is marked, so it is taken to mark the seeds."
        links.note("seed_marker", roots, message, serious=True)
    links.recruiter[roots] = np.where(marked, SEED, ORPHAN)
    return links
