"""The part of a report that leads from the rows in the file to the people analysed."""

from collections.abc import Iterator

from hiddenpop._common.tables import Row, Text, grouped_rows
from hiddenpop.messages.message import Message
from hiddenpop.reporting.document import Block, titled
from hiddenpop.reporting.layouts import NOTHING, count, head, laid_out
from hiddenpop.study.findings import Findings


def preparation(findings: Findings) -> Iterator[Block]:
    tables = findings.tables
    for (file,), rows in grouped_rows(tables["flow"].rows, "file").items():
        steps = [[row["meaning"], count(row["people"])] for row in rows]
        yield from titled(Message("title.flow", file=file), laid_out([""], [head("count")], steps))
    roles = [
        [meaning, ", ".join(row["variable"] or NOTHING for row in rows)]
        for (meaning,), rows in grouped_rows(tables["columns"].rows, "meaning").items()
    ]
    yield from titled(Message("title.roles"), laid_out(["", head("column")], [], roles))
    for (file,), rows in grouped_rows(tables["definitions"].rows, "file").items():
        lines = [[_defined(row), row["definition"]] for row in rows]
        table = laid_out([head("column"), head("definition")], [], lines)
        yield from titled(Message("title.definitions", file=file), table)


def _defined(row: Row) -> Text:
    if row["kind"] == "keep":
        return Message("defined.keep")
    if row["kind"] == "replaced":
        return Message("defined.replaced", name=row["variable"])
    return str(row["variable"])
