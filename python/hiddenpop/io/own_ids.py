"""Which column holds people's own ids, in a file with recruiters but no column called `id`."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from hiddenpop._common.words import silenced
from hiddenpop.errors import DataError
from hiddenpop.io.table import Table
from hiddenpop.messages.message import Message
from hiddenpop.sample.frames import is_plain
from hiddenpop.sample.labels import LabelCells, are_markers
from hiddenpop.sample.links import ORPHAN
from hiddenpop.sample.records import Records
from hiddenpop.sample.sample import Sample, records_of

#: If the usual recruiter has more recruits than this, the column names staff and not respondents.
_MOST_RECRUITS = 7
_OF_THE_TREE = ("degree", "recruiter", "seeds", "max_coupons", "missing", "site")
#: What programs call the row numbers that they add to a file.
_ROW_NUMBERS = re.compile(r"column_\d+|unnamed.*|x|_?index|obs|row.*|\.\.\.\d+", re.IGNORECASE)


def agreeing_id(
    table: Table, options: Mapping[str, Any], candidates: list[str]
) -> tuple[str | None, list[Message]]:
    """The one candidate that the recruiters' column agrees with, or else the reasons for none."""
    of_the_tree = {name: options[name] for name in _OF_THE_TREE if name in options}
    objections = {name: _objection(table, name, of_the_tree) for name in candidates}
    agreeing = [name for name, objection in objections.items() if objection is None]
    if len(agreeing) == 1:
        return agreeing[0], []
    if agreeing:
        return None, [Message("not_the_id.several", columns=agreeing)]
    return None, [objection for objection in objections.values() if objection is not None]


def _objection(table: Table, name: str, options: Mapping[str, Any]) -> Message | None:
    try:
        records = _linked_by(table, name, options)
    except DataError as error:
        return Message("not_the_id.error", column=name, error=error.message)
    if not _links_agree(records, options["recruiter"]):
        return Message("not_the_id.links", column=name)
    # Two runs of serial numbers overlap by chance, so that most links find someone in either.
    if _has_broken_links(records) and (better := _perfect_id(table, options)):
        return Message("not_the_id.better", column=name, better=better)
    return None


def _linked_by(table: Table, name: str, options: Mapping[str, Any]) -> Records:
    with silenced():
        return records_of(Sample(table, id=name, **options))


def _links_agree(records: Records, recruiter: str) -> bool:
    tree = records.people.needed_tree()
    if not tree.recruits.any():
        return bool(are_markers(LabelCells.of(records.column(recruiter, "recruiter")).text).all())
    if np.median(tree.recruits[tree.recruits > 0]) > max(_MOST_RECRUITS, records.max_coupons or 0):
        return False
    return bool(tree.recruits.sum() > (tree.recruiter == ORPHAN).sum())


def _has_broken_links(records: Records) -> bool:
    return any(i.serious and i.kind in ("orphan", "own_recruiter") for i in records.issues)


def _perfect_id(table: Table, options: Mapping[str, Any]) -> str | None:
    """A column of any name in which every link finds a recruiter."""
    for series in table.frame.get_columns():
        if not is_plain(series) or series.null_count() or _ROW_NUMBERS.fullmatch(series.name):
            continue
        # A quick look rules out most columns. With sites, ids may repeat.
        first = series.slice(0, 50).to_list()
        if options.get("site") is None and len(set(first)) < len(first):
            continue
        with suppress(DataError):
            records = _linked_by(table, series.name, options)
            if _links_agree(records, options["recruiter"]) and not _has_broken_links(records):
                return series.name
    return None
