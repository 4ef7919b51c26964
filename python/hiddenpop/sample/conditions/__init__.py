"""Conditions on people, as Polars expressions or SQL text."""

import re
from itertools import islice, product

import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.fork import guarded
from hiddenpop._common.notes import Notes, caution
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import spelling_key
from hiddenpop.sample.columns import Columns
from hiddenpop.sample.frames import found_name, is_plain, real_name
from hiddenpop.sample.values import as_text, distinct, is_text

_LONGEST_SQL, _MOST_OPERATORS, _MOST_READINGS = 100_000, 500, 256
_QUOTED = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`""")
_NOT_PLAIN = re.compile(r"""\bselect\b|--|/\*|[;$\\#'"`]""", re.IGNORECASE)
#: Polars' SQL opens files only through these functions.
_READS_FILE = re.compile(r"read_(csv|ipc|json|parquet)", re.IGNORECASE)
_OPERATOR = re.compile(r"[-+*/%<>=|&^~(\[:]|\b(and|or|not|is|in|like|when|between)\b", re.I)


def expression(condition: object, role: str) -> pl.Expr:
    if isinstance(condition, pl.Expr):
        return condition
    if not isinstance(condition, str):
        raise DataError(Message("bad_condition.type", role=role, given=condition))
    bare = _QUOTED.sub(" ", condition[:_LONGEST_SQL])
    if len(condition) > _LONGEST_SQL or len(_OPERATOR.findall(bare)) > _MOST_OPERATORS:
        raise DataError(Message("bad_condition.too_long", role=role))
    if _NOT_PLAIN.search(bare) or _READS_FILE.search(condition) or not _is_balanced(bare):
        raise DataError(Message("bad_condition.not_plain", role=role, given=condition))
    try:
        # Without the brackets, Polars would ignore words after the first whole condition.
        return pl.sql_expr(f"({condition})")
    except (pl.exceptions.PolarsError, UnicodeError) as error:
        raise DataError(Message("bad_condition.unreadable", role=role, given=condition)) from error


def _is_balanced(text: str) -> bool:
    depth = 0
    for character in text:
        if character in "()":
            depth += 1 if character == "(" else -1
        if depth < 0:
            return False
    return depth == 0


def answers(columns: Columns, condition: pl.Expr, role: str) -> Floats:
    """1 where the condition holds, 0 where it does not, and NaN where a null leaves it open."""
    frame, read = columns.source.frame, _names_read(columns, condition, role)
    casts_to_text = "String" in str(condition)
    forms = [_forms(columns, written, name, role, casts_to_text) for written, name in read.items()]
    _check_spelling(condition, forms, role)
    unread = [series for series in frame.get_columns() if series.name not in read]
    failures = []
    # A labelled column is compared by its labels or by its numbers, whichever the types allow.
    for reading in islice(product(*forms), _MOST_READINGS):
        by_name = {series.name: series for series in (*reading, *unread)}
        table = pl.DataFrame([by_name[name] for name in dict.fromkeys([*frame.columns, *read])])
        try:
            result = guarded(lambda table=table: table.select(condition))  # type: ignore[misc]
        except pl.exceptions.PolarsError as error:
            failures.append(error)
            continue
        if result.dtypes != [pl.Boolean] or result.height not in (1, frame.height):
            raise DataError(Message("bad_condition.not_true_or_false", role=role))
        values: Floats = result.to_series().cast(pl.Float64).to_numpy()
        return values.repeat(frame.height // result.height)
    reason = str(failures[0]).partition("\n")[0]
    id = "bad_condition.failed_on_labels" if len(failures) > 1 else "bad_condition.failed"
    raise DataError(Message(id, role=role, reason=reason)) from failures[0]


def _names_read(columns: Columns, condition: pl.Expr, role: str) -> dict[str, str]:
    """Each name as the condition writes it, and the column that it means."""
    frame = columns.source.frame
    names = [name for name in condition.meta.root_names() if not re.fullmatch(r"\^.*\$", name)]
    if condition.meta.has_multiple_outputs() or not names:
        names += [name for name in frame.columns if name not in columns.source.unusable]
    read = {name: real_name(frame.columns, name, role) for name in names}
    return {written: name for written, name in read.items() if is_plain(frame[name])}


def _forms(
    columns: Columns, written: str, name: str, role: str, casts_to_text: bool
) -> list[pl.Series]:
    """The column as it may be read, the likelier way first."""
    forms = [columns.get(name, role)]
    if labelled := columns.source.labelled.get(name):
        forms.insert(
            0 if labelled.partial and not casts_to_text else 1,
            columns.get(name, role, numbers=True),
        )
    # Polars ranks NaN above every number, but here it is no answer.
    return [
        pl.Series(written, form.to_numpy(), nan_to_null=True)
        if form.dtype.is_float()
        else form.alias(written)
        for form in forms
    ]


def _check_spelling(condition: pl.Expr, forms: list[list[pl.Series]], role: str) -> None:
    """Refuses text that nobody has, where a value differs from it only in how it is written."""
    literals = set(re.findall(r'"([^"]*)"', re.sub(r'col\("[^"]*"\)', "", str(condition))))
    if not literals or ".str." in str(condition):
        return
    texts = [each for each in forms if any(map(is_text, each))]
    values = {value for each in texts for form in each if is_text(form) for value in as_text(form)}
    matched = {spelling_key(literal) for literal in literals & values}
    spellings = {spelling_key(value): value for value in values if value}
    numeric = (form for each in texts for form in each if not is_text(form))
    codes = {code for form in numeric for code in distinct(form)[1]}
    for literal in sorted(literals):
        if (key := spelling_key(literal)) in matched:
            continue
        if key in spellings:
            raise DataError(
                Message("bad_condition.spelling", role=role, given=literal, nearest=spellings[key])
            )
        if key in codes:
            raise DataError(
                Message("bad_condition.quoted_code", role=role, given=literal, code=key)
            )


def spelling_notes(columns: Columns, condition: pl.Expr, role: str) -> Notes:
    frame, notes = columns.source.frame, []
    for name in dict.fromkeys(found_name(frame.columns, n) for n in condition.meta.root_names()):
        if name is not None and is_text(frame[name]):
            texts = set(as_text(columns.get(name, role))) - {None}
            if len({spelling_key(text or "") for text in texts}) < len(texts):
                notes.append(caution("condition_spellings", variable=name, role=role).warned())
    return tuple(notes)


def evaluate(columns: Columns, text: str, role: str) -> tuple[pl.Series, Notes]:
    """Each person's value of an expression, and notes that have been warned of.

    A condition gives Booleans, with null where a blank leaves it open.
    """
    parsed = expression(text, role)
    read = _names_read(columns, parsed, role)
    forms = [_forms(columns, written, name, role, False)[0] for written, name in read.items()]
    try:
        table = guarded(lambda: pl.DataFrame(forms).with_columns(parsed.alias("\0value")))
    except pl.exceptions.PolarsError as error:
        raise DataError(Message("bad_condition.unreadable", role=role, given=text)) from error
    return table["\0value"].alias(role), spelling_notes(columns, parsed, role)


def columns_read(names: list[str], condition: object, role: str) -> tuple[str, ...]:
    """Those of a table's `names` that a condition or an expression reads."""
    written = expression(condition, role).meta.root_names()
    real = (found_name(names, name) for name in written)
    return tuple(dict.fromkeys(name for name in real if name is not None))
