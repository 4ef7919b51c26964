"""What `init` proposes for a survey, as data: each guess with its reason and its alternatives."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from hiddenpop._common.words import silenced
from hiddenpop.errors import DataError
from hiddenpop.io.read import sample_of_table, undescribed_table
from hiddenpop.io.table import Request, Table
from hiddenpop.messages.message import Message
from hiddenpop.sample.build import check_height
from hiddenpop.sample.frames import found_name, real_name
from hiddenpop.sample.missing import EVERY_COLUMN
from hiddenpop.sample.records import Records
from hiddenpop.sample.sample import records_of
from hiddenpop.sample.text import stripped
from hiddenpop.study.init.answers import Answers, examined
from hiddenpop.study.init.column import RARE, Column, columns_of
from hiddenpop.study.init.guess import ROLES, Guess, columns_in, values_of
from hiddenpop.study.init.missing_codes import coupon_codes, degree_codes
from hiddenpop.study.init.problems import doubts_about, fault_of, is_about_cells
from hiddenpop.study.init.roles import guessed_roles
from hiddenpop.study.inputs import LINKS, OF_THE_FILE


@dataclass(frozen=True)
class Proposal:
    #: The keys of `[data]`, and by column those of its tables `missing` and `multiple`.
    data: dict[str, Guess]
    missing: dict[str, Guess]
    multiple: dict[str, Guess]
    #: Numbers that could be codes or real answers. They are shown, and not applied.
    doubtful_codes: dict[str, list[float]]
    sites: list[str]
    #: Each value is an `Indicator`.
    indicators: list[Guess]
    #: The columns that are not proposed, each with the reason.
    left_out: dict[str, Message]
    #: Why the study will stop until the data are mended, and slips that will not stop it.
    fault: Message | None
    doubts: list[Message]


def propose(source: Path, given: Mapping[str, object]) -> Proposal:
    """`given` are the options of `hp.read` that the user stated."""
    of_file = {name: value for name, value in given.items() if name in OF_THE_FILE}
    with silenced():
        table = undescribed_table(source, **of_file)
        check_height(table.frame)
        columns = columns_of(table)
        stated = _stated(table, columns, given)
        listed = stated.pop("missing", None) or {}
        roles = guessed_roles(columns, stated)
        options = values_of(roles)
        taken = columns_in(options)
        ids = {text for name in columns_in(options, "id") for text in columns[name].texts}
        answers = examined(table, (c for c in columns.values() if c.name not in taken), ids)
        missing, doubtful_codes = _missing(columns, options, answers, listed)
        checked = {k: g.value for k, g in missing.items() if g.reason is None or k in taken}
        sites, fault, doubts = [], None, []
        try:
            records = _records(table, options | {"missing": checked})
        except DataError as error:
            if not is_about_cells(error, stated, table.frame.height):
                raise
            fault = fault_of(error, columns)
        else:
            sites = [name for name, site in records.sites.items() if len(site.rows) >= RARE]
            doubts = doubts_about(records)
    unreadable = (name for name in table.frame.columns if name not in columns)
    return Proposal(
        data=roles | {name: Guess(value) for name, value in of_file.items()},
        missing=missing,
        multiple={n: Guess(s, Message("guess.multiple")) for n, s in answers.separators.items()},
        doubtful_codes=doubtful_codes,
        sites=sites,
        indicators=list(answers.indicators.values()),
        left_out=answers.left_out | dict.fromkeys(unreadable, Message("left_out.unreadable")),
        fault=fault,
        doubts=doubts,
    )


def _records(table: Table, options: Mapping[str, Any]) -> Records:
    """The survey as the study will see it, but only the columns that the options name."""
    request, names = Request(options=options), table.frame.columns
    needed = request.named(names) | {found_name(names, name) for name in options["missing"]}
    # Ids and coupons are read as they were written.
    written = {
        n: table.written[n].alias(n) for n in request.identifying(names) if n in table.written
    }
    cells = [stripped(written[n]) if n in written else table.frame[n] for n in names if n in needed]
    narrow = replace(table, frame=pl.DataFrame(cells), written={}, issues=[])
    return records_of(sample_of_table(narrow, request))


def _stated(
    table: Table, columns: Mapping[str, Column], given: Mapping[str, object]
) -> dict[str, Any]:
    """The options of `Sample` from the user and the file, with columns by their real names."""
    overruled = LINKS if LINKS & given.keys() else ()
    stated = {k: v for k, v in table.options.items() if v is not None and k not in overruled}
    stated |= {name: value for name, value in given.items() if name not in OF_THE_FILE}
    for role in ROLES:
        names = [real_name(table.frame.columns, name, role) for name in columns_in(stated, role)]
        for name in (name for name in names if name not in columns):
            raise DataError(table.unusable.get(name) or Message("init.not_plain", column=name))
        if names:
            stated[role] = names[0] if isinstance(stated[role], str) else names
    return stated


def _missing(
    columns: Mapping[str, Column], options: Mapping[str, Any], answers: Answers, listed: Any
) -> tuple[dict[str, Guess], dict[str, list[float]]]:
    """The keys of `missing`, and the doubtful codes. What the user `listed` is kept."""
    degree = options["degree"]
    of_degree, doubtful = degree_codes(columns[degree])
    guesses = {}
    if answers.no_answers:
        guesses[EVERY_COLUMN] = Guess(answers.no_answers, Message("guess.no_answer_words"))
    if of_degree:
        guesses[degree] = Guess(of_degree, Message("guess.no_network_size"))
    for name, texts in coupon_codes(columns, options).items():
        guesses[name] = Guess(texts, Message("guess.no_coupon"))
    for name in columns_in(options, "time"):
        if words := columns[name].no_answers:
            guesses[name] = Guess(words, Message("guess.no_answer_words"))
    guesses |= {name: Guess(codes, Message("guess.codes")) for name, codes in answers.codes.items()}
    by_column = listed if isinstance(listed, Mapping) else {degree: listed}
    guesses |= {name: Guess(codes) for name, codes in by_column.items()}
    doubtful_codes = ({degree: doubtful} if doubtful else {}) | answers.doubtful_codes
    return guesses, {name: codes for name, codes in doubtful_codes.items() if name not in by_column}
