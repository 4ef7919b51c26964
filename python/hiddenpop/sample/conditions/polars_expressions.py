"""Conditions that are given as Polars expressions, and mean what Polars means by them."""

import re
from itertools import islice, product

import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.fork import guarded
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.columns import Columns
from hiddenpop.sample.conditions.cautions import Cautions
from hiddenpop.sample.conditions.operands import Operand
from hiddenpop.sample.conditions.polars_calls import POLARS_FAILURES
from hiddenpop.sample.frames import is_plain, real_name
from hiddenpop.sample.values import is_text

_MOST_READINGS = 256


def polars_answers(condition: pl.Expr, cautions: Cautions) -> Floats:
    columns, role = cautions.columns, cautions.role
    frame, read = columns.source.frame, _names_read(columns, condition, role)
    casts_to_text = "String" in str(condition)
    forms = [_forms(columns, written, name, role, casts_to_text) for written, name in read.items()]
    unread = [series for series in frame.get_columns() if series.name not in read]
    # A labelled column is compared by its labels or by its numbers, whichever the types allow.
    for reading in islice(product(*forms), _MOST_READINGS):
        by_name = {series.name: series for series in (*reading, *unread)}
        table = pl.DataFrame([by_name[name] for name in dict.fromkeys([*frame.columns, *read])])
        try:
            result = guarded(lambda table=table: table.select(condition))  # type: ignore[misc]
        except POLARS_FAILURES:
            continue
        if result.dtypes != [pl.Boolean] or result.height not in (1, frame.height):
            raise DataError(Message("bad_condition.not_true_or_false", role=role))
        for series in reading:
            if series.name in condition.meta.root_names():
                _check_values(condition, series.name, series.alias(read[series.name]), cautions)
        values: Floats = result.to_series().cast(pl.Float64).to_numpy()
        return values.repeat(frame.height // result.height)
    has_labels = any(len(each) > 1 for each in forms)
    id = "bad_condition.failed_on_labels" if has_labels else "bad_condition.failed"
    raise DataError(Message(id, role=role, columns=list(read.values())))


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


def _check_values(condition: pl.Expr, written: str, series: pl.Series, cautions: Cautions) -> None:
    """Notes the values that nobody has. Polars shows its literals only in an expression's text."""
    column, name = Operand(series, is_column=True), re.escape(f'col("{written}")')
    if not is_text(series):
        pattern = rf"{name}\)? [=!]=v? \(?(?:dyn \w+: )?(-?[0-9]+(?:\.[0-9]+)?)[)\]]"
        for number in re.findall(pattern, str(condition)) if column.kind == "number" else ():
            distances = abs(column.bounds[0] - float(number))
            if not (distances < 1e-6).any():
                cautions.absent_number(column, number, distances)
        return
    if len(column.spellings) < len(column.cells[1]):
        cautions.told_apart(series.name)
    pattern = rf'{name}(?:\)? [=!]=v? \(?("[^"]*")|\.is_in\(\[+((?:"[^"]*"|[, …])*))'
    compared = " ".join("".join(groups) for groups in re.findall(pattern, str(condition)))
    for text in re.findall(r'"([^"]*)"', compared):
        # Polars cuts a long text short.
        if text.strip() not in ("", *column.cells[1]) and not text.endswith("…"):
            cautions.absent_text(column, text)
