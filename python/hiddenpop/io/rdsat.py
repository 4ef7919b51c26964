"""The format of the RDS Analysis Tool.

Line 1 is `RDS`. Line 2 holds the numbers of rows and of coupons, the code for a missing value, and
the variables' names. A row holds the id, the degree, the coupon redeemed, those handed out, and
the variables.
"""

import re
from dataclasses import replace

import polars as pl

from hiddenpop.errors import DataError
from hiddenpop.io.column_types import typed_table
from hiddenpop.io.header import unique_names
from hiddenpop.io.table import Request, Table
from hiddenpop.messages.message import Message

_START = re.compile(rb"\s*RDS\s*\n\s*[0-9]", re.IGNORECASE)
_COUNT = re.compile(r"[0-9]{1,9}")
_MOST_COUPONS = 1000


def is_rdsat(data: bytes) -> bool:
    return bool(_START.match(data[:1000]))


def read_rdsat(text: str, request: Request) -> Table:
    lines = [(n, line.split()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    (number, head), *rows = lines[1:]
    if len(head) < 3 or not all(map(_COUNT.fullmatch, head[:2])):
        raise DataError(Message("bad_rdsat.header", line=number, content=" ".join(head[:3])))
    stated, limit, missing, variables = int(head[0]), int(head[1]), head[2], head[3:]
    if not 0 < limit <= _MOST_COUPONS:
        raise DataError(Message("bad_rdsat.coupons", line=number, limit=_MOST_COUPONS, given=limit))
    if stated != len(rows):
        raise DataError(Message("bad_rdsat.rows", line=number, count=stated, actual=len(rows)))
    coupons = [f"coupon{place}" for place in range(1, limit + 1)]
    header = ["id", "degree", "coupon", *coupons, *variables]
    for number, cells in rows:
        if len(cells) != len(header):
            raise DataError(
                Message(
                    "bad_rdsat.width",
                    line=number,
                    count=len(cells),
                    width=len(header),
                    missing=missing,
                )
            )
    nothing_asked = Request(options=dict.fromkeys(("id", "degree", "recruiter")))
    names, issues = unique_names(header, nothing_asked)
    columns = {
        name: pl.Series(
            [None if place and cells[place] == missing else cells[place] for _, cells in rows],
            dtype=pl.String,
        )
        for place, name in enumerate(names)
    }
    options = {"id": "id", "degree": "degree", "coupon": "coupon", "coupons": coupons}
    table = typed_table(columns, request.with_defaults(options), " ")
    return replace(table, issues=table.issues + issues, options=options)
