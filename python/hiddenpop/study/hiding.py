"""Hides small counts, once: after all is computed, and before anything is written."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hiddenpop._common.notes import Note, remark
from hiddenpop._common.tables import Row, grouped_rows
from hiddenpop.design.design import Design
from hiddenpop.estimate.people import PEOPLE
from hiddenpop.estimate.rows import FIGURES
from hiddenpop.messages.message import Message
from hiddenpop.study.evidence import CheckedColumn
from hiddenpop.study.findings import Findings
from hiddenpop.study.indicators import IndicatorResult
from hiddenpop.study.small_counts import hidden_cells, small_counts

_LIMITS = ("estimate", "lower", "upper")
_EFFECTS = (*_LIMITS, "crude", "crude_lower", "crude_upper", "p_value")


def protected(findings: Findings) -> Findings:
    """A hidden number is a null. A message's rows and cells are details, which no file has."""
    design, fewest = findings.request.design, findings.request.settings.privacy.hide_under
    rows = {name: table.rows for name, table in findings.tables.items()}
    rows["indicators"] = [
        row for result in findings.indicators for row in _indicator(design, result, fewest)
    ]
    # Any other table of an indicator with a hidden count would describe those few people.
    hidden = {row["number"] for row in rows["indicators"] if row.get("hides_total")}
    visible = [r for r in findings.indicators if r.variable and r.number not in hidden]
    # A column keeps one set of diagnostics. None stands for those of the whole survey.
    checked = {None, *{c.name: c for c in map(CheckedColumn.of, visible)}.values()}
    evidence = [
        replace(site, by_column={c: v for c, v in site.by_column.items() if c in checked})
        for site in findings.evidence
    ]
    rows["trends"], on_trends = _trends(rows["trends"], hidden, fewest)
    notes = dict(findings.notes)
    notes["trends"] = [*notes["trends"], *on_trends]
    notes["checks"] = [note for site in evidence for note in site.notes()]
    rows |= {
        "cascade": list(_cascade(rows["cascade"], fewest)),
        "regressions": list(_regressions(rows["regressions"], fewest)),
        "seeds": list(_seeds(rows["seeds"], fewest)),
        "recruitment": [
            _counts(row, fewest, "recruiters", "unknown_recruiter") for row in rows["recruitment"]
        ],
        "missing": [_counts(row, fewest, "missing") for row in rows["missing"]],
        "sensitivity": [row for row in rows["sensitivity"] if row["number"] not in hidden],
        "data_checks": [_counts(row, fewest, "count") for row in rows["data_checks"]],
        "diagnostics": [
            _counts(row, fewest, "value") if row["check"] == "impossible_degrees" else row
            for row in rows["diagnostics"]
            if row["column"] in checked
        ],
    }
    for name, column in (("indicators", "message"), ("diagnostics", "meaning")):
        rows[name] = [
            {**row, column: screened(row[column], fewest)} if column in row else row
            for row in rows[name]
        ]
    return replace(
        findings,
        tables={name: table.with_rows(rows[name]) for name, table in findings.tables.items()},
        notes={topic: [_note(note, fewest) for note in notes[topic]] for topic in notes},
        failures=[f._replace(error=screened(f.error, fewest)) for f in findings.failures],
        evidence=evidence,
    )


def screened(message: Message, fewest: int) -> Message:
    """With "<5" for each small count of people."""
    under = Message("style.below", value=fewest)
    return message.mapped("people", lambda count: under if 0 < count < fewest else count)


def _note(note: Note, fewest: int) -> Note:
    return replace(note, message=screened(note.message, fewest))


def _blanked(row: Row, *names: str) -> Row:
    return {**row, **dict.fromkeys(name for name in names if name in row)}


def _counts(row: Row, fewest: int, *names: str) -> Row:
    """That nobody is concerned reveals nothing in these columns, so a 0 stays."""
    return _blanked(row, *(name for name in names if 0 < row[name] < fewest))


def _is_small(row: Row, fewest: int) -> bool:
    """Whether its people, its cases or the rest are too few to show."""
    people, cases = row["n"], row["cases"]
    counts = [people] if cases is None else [cases, people - cases]
    return bool(people) and min(counts) < fewest


def _indicator(design: Design, result: IndicatorResult, fewest: int) -> Sequence[Row]:
    variable = result.variable
    if variable is None or not fewest:
        return result.rows
    subgroups = [division.subgroups for division in result.divisions]
    views = [view.numbers for view in result.views]
    marks = hidden_cells(design, variable, result.chosen, subgroups, views, fewest)
    rows = []
    for row in result.rows:
        if index := row.get("index"):
            hides_n, *hides = marks[index.division][index.view, index.subgroup]
            if row["n"] and hides[min(index.category, len(hides) - 1)]:
                row = {**_blanked(row, *FIGURES, *PEOPLE, "cases", "estimator"), "status": "hidden"}
            if hides_n:
                row = _blanked(row, "n", *PEOPLE)
        rows.append({**row, "hides_total": True} if marks[0].any() else row)
    return rows


def _cascade(rows: Sequence[Row], fewest: int) -> Iterator[Row]:
    """Each step's count is the next one's denominator, and the sites add up to the pool. So one
    small count hides all the counts of its site and of the pool, and the proportions it enters.
    """
    is_small = partial(_is_small, fewest=fewest)
    any_small = any(is_small(row) for row in rows if row["basis"] == "conditional")
    for (site,), steps in grouped_rows(rows, "site").items():
        small = [is_small(row) for row in steps[:3]]
        hides_counts = any_small if site is None else any(small)
        for row, hides in zip(steps, [*small, *np.logical_or.accumulate(small)], strict=True):
            if hides_counts:
                row = _blanked(row, "cases", "n", *PEOPLE)
            yield _blanked(row, *_LIMITS) if hides else row


def _regressions(rows: Sequence[Row], fewest: int) -> Iterator[Row]:
    """A small level hides its predictor's counts, and its effects: all, if it is the reference."""
    for levels in grouped_rows(rows, "model", "variable").values():
        small = [row for row in levels if _is_small(row, fewest)]
        has_small_reference = any(row["p_value"] is None for row in small)
        for row in levels:
            if has_small_reference or row in small:
                row = _blanked(row, *_EFFECTS)
            yield _blanked(row, "n", "cases") if small else row


def _trends(rows: Sequence[Row], hidden: set[int], fewest: int) -> tuple[list[Row], list[Note]]:
    """A trend is left out whole. `hidden` are the numbers of some indicators."""
    kept, notes = [], []
    for (number, _), rounds in grouped_rows(rows, "number", "site").items():
        if number in hidden or any(_is_small(row, fewest) for row in rounds):
            notes.append(remark("trend_hidden", title=rounds[0]["indicator"]))
        else:
            kept += rounds
    return kept, notes


def _seeds(rows: Sequence[Row], fewest: int) -> Iterator[Row]:
    for trees in grouped_rows(rows, "site").values():
        counts = np.array([row["recruits"] or np.nan for row in reversed(trees)], dtype=float)
        hidden = small_counts(np.append(np.nansum(counts), counts), fewest)[1:]
        for row, hides in zip(trees, hidden[::-1], strict=True):
            yield _blanked(row, "recruits", "waves") if hides else row
