"""The `Sample` class."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, Literal, TypeAlias

import polars as pl

from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.build import build, check_height, checked_roles
from hiddenpop.sample.file_rows import naming_file_rows
from hiddenpop.sample.frames import as_source
from hiddenpop.sample.issues import issue_frame, warn_of
from hiddenpop.sample.records import Records
from hiddenpop.sample.text import blanked

Missing: TypeAlias = Iterable[float | str] | Mapping[str, Iterable[float | str]]


class Sample:
    """A respondent-driven sample, checked once. No row is ever dropped or changed.

    Args:
        data: A Polars DataFrame or LazyFrame, or a pandas or Arrow table, with a row a person.
        degree: The column of network sizes.
        id: The column of ids. Without it, people are numbered from 1.
        recruiter: The column of recruiters' ids. A seed's is blank, or a marker such as `seed`.
        coupon: The column of coupons redeemed, in place of `recruiter`.
        coupons: The columns of coupons handed out, or `"prefix"` if each coupon is its
            recruiter's with one more step, as in 121, 1-2-1 or 121000.
        seeds: The ids of the seeds, where the data do not mark them rightly.
        time: The column of interview dates or numbers. Without it, the rows are in that order.
        date_format: A `strptime` pattern for `time`, such as `"%d/%m/%Y"`.
        max_coupons: The most recruits allowed to one person.
        missing: Codes such as 999 that mean "no answer": a list for the degree, or a list for
            each column, as in `{"degree": [999], "age": [99, 999]}`. The name `"*"` stands for
            every column of answers: not ids, coupons, times or sites.
        site: The column that tells several surveys apart. Ids and coupons are matched within a
            site, and `seeds` may then be a list for each site. With a list of columns, each
            combination is a site, named as in `"East / A"`, and `frame` gains a column of them.

    Returns:
        The survey with its recruitment `tree`, its `issues` and its `sites`.

    Example:
        >>> data = pl.DataFrame({"id": [1, 2, 3], "from": [None, 1, 2], "knows": [8, 5, 12]})
        >>> hp.Sample(data, id="id", recruiter="from", degree="knows")
        Sample of 3 people: 1 seed, 2 waves, 0 issues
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
        missing: Missing = (),
        site: str | Sequence[str] | None = None,
    ) -> None:
        source = as_source(data)
        check_height(source.frame)
        names = {"id": id, "recruiter": recruiter, "coupon": coupon, "time": time}
        roles = checked_roles(source.frame.columns, coupons, site, degree=degree, **names)
        with naming_file_rows(source):
            self._records = build(
                source,
                roles,
                seeds=seeds,
                date_format=date_format,
                max_coupons=max_coupons,
                missing=missing,
            )
        self._sites = {name: _sample_of(part) for name, part in self._records.sites.items()}
        warn_of(self._records.issues)

    def __len__(self) -> int:
        return self._records.frame.height

    @property
    def frame(self) -> pl.DataFrame:
        """The data, in input order."""
        return self._records.frame.clone()

    @property
    def sites(self) -> dict[str, "Sample"]:
        """Each site as a sample of its own. It is empty without `site`."""
        return dict(self._sites)

    @property
    def n_seeds(self) -> int:
        """The number of seeds, which is 0 for a sample without a tree."""
        tree = self._records.people.tree
        return 0 if tree is None else int(tree.is_seed.sum())

    @property
    def tree(self) -> pl.DataFrame:
        """`id`, `recruiter`, `is_seed`, `wave`, `root`, `recruits` and `degree`, in input order.

        An orphan has a null recruiter, is in wave 1 and is their own root. Without a tree, only
        `id` and `degree` are filled in. With sites, a last column gives the `site`.
        """
        ids, tree = self._records.people.id_cells, self._records.people.tree
        schema = {
            "recruiter": pl.String,
            "is_seed": pl.Boolean,
            "wave": pl.Int64,
            "root": pl.String,
            "recruits": pl.Int64,
        }
        values: list[Any] = [[None] * len(ids)] * len(schema)
        if tree is not None:
            recruiters, roots = (
                blanked(ids.gather(tree.recruiter.clip(0)), tree.recruiter < 0),
                ids.gather(tree.root),
            )
            values = [recruiters, tree.is_seed, tree.wave.copy(), roots, tree.recruits.copy()]
        links = (pl.Series(n, v, t) for (n, t), v in zip(schema.items(), values, strict=True))
        degree = pl.Series("degree", self._records.people.degree.copy(), nan_to_null=True)
        return pl.DataFrame([ids.alias("id"), *links, degree, *self._site_names()])

    @property
    def issues(self) -> pl.DataFrame:
        """What is odd in the data but does not stop the analysis: `kind`, `id` and `message`.

        With sites, a last column gives the `site`.
        """
        records = self._records
        return issue_frame(records.issues, records.people.id_cells, *self._site_names())

    def _site_names(self) -> list[pl.Series]:
        site = self._records.people.site
        return [] if site is None else [pl.Series("site", list(self._sites)).gather(site)]

    def __repr__(self) -> str:
        return str(summary_of(self))

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{escape(str(issue.message))}</li>" for issue in self._records.issues)
        return f"<div><p><strong>{self!r}</strong></p><ul>{items}</ul></div>"


def records_of(sample: object) -> Records:
    if not isinstance(sample, Sample):
        raise DataError(Message("not_a_sample", type=type(sample).__name__))
    return sample._records


def _sample_of(site: Records) -> Sample:
    sample = object.__new__(Sample)
    sample._records, sample._sites = site, {}
    return sample


def summary_of(sample: Sample) -> Message:
    tree = sample._records.people.tree
    issues = sum(issue.count for issue in sample._records.issues)
    size = Message("sample.people", count=len(sample))
    if sample._sites:
        size = Message("sample.in_sites", people=size, count=len(sample._sites))
    shape = Message("sample.no_tree")
    if tree is not None:
        seeds = Message("sample.seeds", count=sample.n_seeds)
        shape = Message("sample.tree", seeds=seeds, count=tree.wave.max())
    return Message("sample.summary", size=size, shape=shape, count=issues)
