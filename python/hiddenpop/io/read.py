"""`hp.read`: a file as a `Sample`."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np
import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.words import warn
from hiddenpop.errors import DataError
from hiddenpop.io.formats import read_table
from hiddenpop.io.own_ids import agreeing_id
from hiddenpop.io.table import Request, Table, other_ids
from hiddenpop.messages.message import Message
from hiddenpop.sample import text
from hiddenpop.sample.frames import first_columns, found_name, is_plain
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.sample import Missing, Sample


class SampleOptions(TypedDict, total=False):
    degree: str
    id: str | None
    recruiter: str | None
    coupon: str | None
    coupons: Sequence[str] | None
    seeds: Iterable[object] | None
    time: str | None
    date_format: str | None
    max_coupons: int | None
    missing: Missing
    site: str | Sequence[str] | None


def read(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    value_labels: bool = True,
    **sample_options: Unpack[SampleOptions],
) -> Sample:
    """Reads delimited text (gzipped too), Excel, Parquet, R, Stata, SPSS, SAS or RDSAT.

    Args:
        path: The file. Its contents decide its format.
        encoding: The file's encoding, if it is not Unicode or Windows-1252.
        delimiter: The character between cells, if it is not found by itself.
        decimal: `"."` or `","`, where a number such as `1.200` could be read in two ways.
        sheet: A workbook's sheet or an R file's data frame, by name or by number from 1.
        value_labels: Whether Stata, SPSS and SAS codes are replaced by their labels.
        **sample_options: The options of `Sample`. Columns called `id`, `recruiter` and `degree`
            are found without them, and RDSAT and R's `rds.data.frame` need none.

    Returns:
        The survey as a `Sample`, whose `issues` also list what was noticed in the file.

    Example:
        >>> hp.datasets.example().frame.write_csv("survey.csv")
        >>> sample = hp.read("survey.csv", time="date", missing={"age": [999]})
        >>> len(sample)
        500
    """
    for name in sample_options.keys() - SampleOptions.__optional_keys__:
        unknown = Message("bad_reading.option", name=name)
        raise TypeError(str(checks.with_suggestion(unknown, name, SampleOptions.__optional_keys__)))
    if not isinstance(coupons := sample_options.get("coupons"), str) and isinstance(
        coupons, Iterable
    ):
        sample_options["coupons"] = list(coupons)
    request = Request(
        options=sample_options,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        sheet=sheet,
        value_labels=value_labels,
    )
    return sample_of_table(*with_id_settled(table_of_file(path, request), request))


def sample_of_table(table: Table, request: Request) -> Sample:
    options = request.with_defaults(table.options).completed(table.frame.columns)
    columns = first_columns(table.frame.columns)
    if options.get("degree") is None:
        raise DataError(Message("bad_reading.no_degree", columns=columns))
    if options.get("recruiter") is not None and options.get("id") is None:
        raise DataError(Message("bad_reading.no_id", column=options["recruiter"], columns=columns))
    for name in table.unusable:
        table.issues.append(Issue(Message("unusable_column", column=name)))
    return Sample(table, **options)


def with_id_settled(
    table: Table, request: Request, *, may_read_again: bool = True
) -> tuple[Table, Request]:
    """Takes a column such as `record_id` for the id if the links agree, or goes without a tree."""
    if not request.with_defaults(table.options).lacks_id(table.frame.columns):
        return table, request
    options = request.with_defaults(table.options).completed(table.frame.columns)
    candidates = other_ids(table.frame.columns)
    if options.get("degree") is None or ("recruiter" in request.options and not candidates):
        return table, request
    column, reasons = agreeing_id(table, options, candidates)
    if column is not None and column == options.get("id"):
        return table, request
    settled: dict[str, Any] = {"id": column}
    if column is None:
        settled |= {"recruiter": None, "seeds": None}
    request = request.with_options(settled)
    # A column's role decides whether it is read as text, and with its value labels.
    if may_read_again and table.path is not None and table.path.is_file():
        table = table_of_file(table.path, request)
    if column is None:
        message = Message("recruiter_unused", column=options["recruiter"], reasons=reasons)
        table.issues.append(Issue(message, serious=True))
    return table, request


def read_frame(path: str | os.PathLike[str], **reading: Any) -> pl.DataFrame:
    """Any file that `read` reads, as a table, when no column is known yet."""
    return undescribed_table(path, **reading).frame


def undescribed_table(path: str | os.PathLike[str], **reading: Any) -> Table:
    """The same, with all that the file says about its columns. `reading` is as in `read`."""
    table = table_of_file(path, Request(options={}, **reading))
    for issue in table.issues:
        if issue.serious and issue.count:
            warn(issue.message)
    for name, problem in table.unusable.items():
        warn(problem)
        # No analysis takes a column of objects, so none can misread it.
        unread = pl.Series(name, table.frame[name].to_list(), pl.Object)
        table.frame.replace_column(table.frame.get_column_index(name), unread)
    return table


def table_of_file(path: object, request: Request) -> Table:
    if not isinstance(path, str | os.PathLike):
        raise DataError(Message("bad_reading.path", type=type(path).__name__))
    if request.decimal is not None:
        checks.choice("decimal", request.decimal, (".", ","))
    checks.flag("value_labels", request.value_labels)
    source = Path(os.path.expanduser(path))
    table = _without_repeating_forms(read_table(source, request))
    table.path = source.absolute()
    return table


def _without_repeating_forms(table: Table) -> Table:
    """REDCap adds a row under a person's own for each form that is filled in more than once."""
    name = found_name(table.frame.columns, "redcap_repeat_instrument")
    name = name or found_name(table.frame.columns, "Repeat Instrument")
    if name is None or not (is_plain(table.frame[name]) and is_plain(table.frame.to_series())):
        return table
    is_person = text.are_blank(text.stripped(table.frame[name].cast(pl.String)))
    # The first column is the record's id. A record with no row of its own is still a person.
    record = text.first_rows(table.frame.to_series().cast(pl.String))
    kept = np.flatnonzero(is_person | ~np.isin(record, record[is_person]))
    if len(kept) == len(record):
        return table
    message = Message("repeating_instrument", count=len(record) - len(kept))
    table.issues.append(Issue(message, serious=True))
    return table.part(kept)
