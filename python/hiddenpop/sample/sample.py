"""The `Sample` class."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any, Literal

import numpy as np
import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.words import counted, people, quoted
from hiddenpop.errors import DataError
from hiddenpop.sample.coupons import from_coupons, from_prefixes
from hiddenpop.sample.degrees import degree_issues, degrees
from hiddenpop.sample.frames import as_frame, column
from hiddenpop.sample.issues import Issue, issue_frame, warn_of
from hiddenpop.sample.labels import Labels, checked_ids
from hiddenpop.sample.links import Links, from_recruiters
from hiddenpop.sample.people import People, Tree
from hiddenpop.sample.records import Records
from hiddenpop.sample.times import filled_in, times

MOST_ROWS = 10_000_000


class Sample:
    """A respondent-driven sample, checked once. No row is ever dropped or changed.

    Args:
        data: A Polars DataFrame or LazyFrame, or a pandas or Arrow table, with a row a person.
        degree: The column of network sizes.
        id: The column of ids. Without it, people are numbered from 1.
        recruiter: The column of recruiters' ids. A seed's is blank, or a marker such as `seed`.
        coupon: The column of coupons redeemed, in place of `recruiter`.
        coupons: The columns of coupons handed out, or `"prefix"` if each coupon is its
            recruiter's with one more character.
        seeds: The ids of the seeds, where the data do not mark them rightly.
        time: The column of interview dates or numbers. Without it, the rows are in that order.
        date_format: A `strptime` pattern for `time`, such as `"%d/%m/%Y"`.
        max_coupons: The most recruits allowed to one person.
        missing: Codes such as 999 that mean "no answer" in the degree.
    """

    def __init__(
        self,
        data: Any,
        *,
        degree: str,
        id: str | None = None,
        recruiter: str | None = None,
        coupon: str | None = None,
        coupons: Sequence[str] | Literal["prefix"] | None = None,
        seeds: Iterable[object] | None = None,
        time: str | None = None,
        date_format: str | None = None,
        max_coupons: int | None = None,
        missing: Iterable[float | str] = (),
    ) -> None:
        frame = as_frame(data)
        _check_height(frame)
        if id is None:
            ids = list(map(str, range(1, frame.height + 1)))
        else:
            ids = checked_ids(column(frame, id, "id"))
        reported = degrees(column(frame, degree, "degree"), missing)
        if recruiter is not None and id is None:
            raise DataError("`recruiter` holds ids, so `id` must name the column of ids")
        handed_out = _coupon_columns(coupons)
        links = _links(frame, ids, recruiter, coupon, handed_out)
        tree, issues = _tree(links, seeds, ids)
        when, dated = None, False
        if time is not None:
            when, dated = times(column(frame, time, "time"), date_format)
            when, odd_times = filled_in(when, None if tree is None else tree.recruiter)
            issues += odd_times
        elif date_format is not None:
            raise DataError("`date_format` describes `time`, so name the column of dates as well")
        keys = links.cells if id is None and links else ids
        everyone = People(ids, reported, tree, when, dated, keys)
        issues += degree_issues(reported, everyone.ties)
        if max_coupons is not None:
            max_coupons = checks.whole("max_coupons", max_coupons, least=1, most=MOST_ROWS)
            if tree is not None:
                over = np.flatnonzero(tree.recruits > max_coupons)
                issues.append(Issue("too_many_recruits", over, "more recruits than `max_coupons`."))
        self._records = Records(
            frame=frame,
            people=everyone,
            issues=_announced(issues),
            max_coupons=max_coupons or (len(handed_out) if handed_out else None),
            identifying=tuple(n for n in (id, recruiter, coupon, *(handed_out or ())) if n),
            degree_column=degree,
        )

    def __len__(self) -> int:
        return self._records.frame.height

    @property
    def frame(self) -> pl.DataFrame:
        """The data, in input order."""
        return self._records.frame.clone()

    @property
    def n_seeds(self) -> int:
        """The number of seeds, which is 0 for a sample without a tree."""
        tree = self._records.people.tree
        return 0 if tree is None else int(tree.is_seed.sum())

    @property
    def tree(self) -> pl.DataFrame:
        """`id`, `recruiter`, `is_seed`, `wave`, `root`, `recruits` and `degree`, in input order.

        An orphan has a null recruiter, is in wave 1 and is their own root. Without a tree, only
        `id` and `degree` are filled in.
        """
        ids, tree = self._records.people.ids, self._records.people.tree
        names = np.array([*ids, None, None], dtype=object)
        schema = {
            "recruiter": pl.String,
            "is_seed": pl.Boolean,
            "wave": pl.Int64,
            "root": pl.String,
            "recruits": pl.Int64,
        }
        values: list[Any] = [[None] * len(ids)] * len(schema)
        if tree is not None:
            recruiters, roots = names[tree.recruiter].tolist(), names[tree.root].tolist()
            values = [recruiters, tree.is_seed, tree.wave.copy(), roots, tree.recruits.copy()]
        links = (pl.Series(n, v, t) for (n, t), v in zip(schema.items(), values, strict=True))
        degree = pl.Series("degree", self._records.people.degree.copy(), nan_to_null=True)
        return pl.DataFrame([pl.Series("id", ids, pl.String), *links, degree])

    @property
    def issues(self) -> pl.DataFrame:
        """What is odd in the data but does not stop the analysis: `kind`, `id` and `message`."""
        return issue_frame(self._records.issues, self._records.people.ids)

    def __repr__(self) -> str:
        tree = self._records.people.tree
        shape = "no recruitment tree"
        if tree is not None:
            shape = f"{counted(self.n_seeds, 'seed')}, {counted(int(tree.wave.max()), 'wave')}"
        issues = counted(sum(issue.count for issue in self._records.issues), "issue")
        return f"Sample of {people(len(self))}: {shape}, {issues}"

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{escape(issue.summary())}</li>" for issue in self._records.issues)
        return f"<div><p><strong>{self!r}</strong></p><ul>{items}</ul></div>"


def records_of(sample: object) -> Records:
    if not isinstance(sample, Sample):
        raise DataError(
            f"expected a Sample, not {type(sample).__name__}. Make one with "
            "hp.Sample(data, degree=...) or hp.read(path, ...)."
        )
    return sample._records


def from_file(sample: Sample, source: Path, issues: Sequence[Issue]) -> Sample:
    """Records where a new sample was read from, and what its reader noticed."""
    found = sample._records.issues + _announced(issues)
    sample._records = replace(sample._records, source=source, issues=found)
    return sample


def _announced(issues: Sequence[Issue]) -> tuple[Issue, ...]:
    found = tuple(issue for issue in issues if issue.count)
    warn_of(found)
    return found


def _check_height(frame: pl.DataFrame) -> None:
    if frame.is_empty():
        raise DataError("the table is empty; it needs a row for each person interviewed")
    if frame.height > MOST_ROWS:
        raise DataError(f"the table has {frame.height:,} rows, past the limit of {MOST_ROWS:,}")


def _coupon_columns(coupons: object) -> list[str] | None:
    """The columns of coupons handed out. There are none for "prefix"."""
    if coupons is None:
        return None
    if isinstance(coupons, str):
        return [] if coupons == "prefix" else [coupons]
    if not isinstance(coupons, Iterable) or not (names := list(coupons)):
        raise DataError(f'coupons must list columns, or be "prefix", not {quoted(coupons)}')
    return names


def _links(
    frame: pl.DataFrame,
    ids: Labels,
    recruiter: str | None,
    coupon: str | None,
    handed_out: list[str] | None,
) -> Links | None:
    if recruiter is not None:
        if coupon is not None or handed_out is not None:
            raise DataError("give either `recruiter`, or `coupon` and `coupons`, but not both")
        return from_recruiters(column(frame, recruiter, "recruiter"), ids)
    if coupon is None and handed_out is None:
        return None
    if coupon is None or handed_out is None:
        raise DataError(
            "give both `coupon`, the column of coupons redeemed, and `coupons`: the columns of "
            'those handed out, or "prefix" if each coupon extends its recruiter\'s by a character'
        )
    redeemed = column(frame, coupon, "coupon")
    if not handed_out:
        return from_prefixes(redeemed)
    return from_coupons(redeemed, [column(frame, name, "coupons") for name in handed_out])


def _tree(
    links: Links | None, seeds: Iterable[object] | None, ids: Labels
) -> tuple[Tree | None, list[Issue]]:
    if links is None:
        if seeds is not None:
            raise DataError("`seeds` needs a tree: give `recruiter`, or `coupon` and `coupons`")
        return None, []
    if seeds is not None:
        links.set_seeds(seeds, ids)
    tree = Tree(links.recruiter, *links.waves_and_roots())
    links.note_orphans()
    if len(ids) > 1 and tree.is_seed.all():
        message = "Nobody is linked to a recruiter: check the columns that give the tree."
        links.issues.append(Issue("no_recruits", None, message, serious=True))
    return tree, links.issues
