"""One column as text, as numbers, or as yes and no."""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import polars as pl

from hiddenpop import _core
from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop._common.words import listed, quoted, rows
from hiddenpop.errors import DataError

#: Text that means "no value" where a number, a date or a yes or no belongs.
NO_VALUE = frozenset({"", ".", "-", "na", "n/a", "#n/a", "nan", "nat", "null"})
#: What R, Stata, SAS, Excel and databases write for a missing value, also among text.
MISSING_TEXT = frozenset({"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "."})

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ \u00a0\u202f'][0-9]{3})+([.,][0-9]+)?")
#: Without spaces, hyphens or accents.
_YES = (
    "true t yes y oui si sim ja да так vrai wahr verdadero verdadeiro + positive pos positif "
    "positivo positiva positiv seropositive seropositif seropositivo hivpositive reactive reactif "
    "reactivo reagente положительныи позитивнии"
)
_NO = (
    "false f no n non nao nein нет ні faux falsch falso negative neg negatif negativo negativa "
    "negativ seronegative seronegatif seronegativo hivnegative nonreactive notreactive nonreactif "
    "noreactivo naoreagente отрицательныи негативнии"
)
_ANSWERS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)


def bad_cells(series: pl.Series, where: Integers, problem: str, remedy: str) -> DataError:
    """The error for some cells of a column: what they hold, where they are, and what to do."""
    shown = dict.fromkeys(quoted(series[int(row)]) for row in where[:6])
    return DataError(
        f"column {quoted(series.name)} has {problem} in {rows(where)}: {listed(list(shown))}. "
        f"{remedy}"
    )


def is_text(series: pl.Series) -> bool:
    return series.dtype in (pl.String, pl.Categorical, pl.Enum, pl.Null)


def as_text(series: pl.Series) -> list[str | None]:
    if series.dtype == pl.Duration:
        return [None if value is None else str(value) for value in series.to_list()]
    return series.cast(pl.String).to_list()


def as_floats(series: pl.Series) -> Floats:
    """A single-precision 0.7 becomes 0.7, and not a little less."""
    written = series.cast(pl.String) if series.dtype == pl.Float32 else series
    return np.array(written.cast(pl.Float64).to_numpy(), dtype=np.float64)


def blanked(series: pl.Series, where: Flags) -> pl.Series:
    """The same column, with nulls in these rows."""
    places = pl.Series(np.where(where, np.nan, np.arange(len(series))), nan_to_null=True)
    return series.gather(places.cast(pl.get_index_type())) if where.any() else series


def first_rows(codes: Integers) -> Integers:
    """The row in which each code first appears, for codes numbered in order of appearance."""
    highest = np.maximum.accumulate(np.concatenate(([-1], codes)))
    return np.flatnonzero(highest[1:] > highest[:-1])


def distinct(cells: Sequence[str | None]) -> tuple[Integers, list[str]]:
    """Each cell's code, which is −1 for a blank, and each code's text without outer spaces."""
    (codes,) = _core.tree.encode([cells], False)
    return codes, [(cells[row] or "").strip() for row in first_rows(codes).tolist()]


def spread(values: Sequence[float], codes: Integers) -> Floats:
    """Each row's value from those of the distinct cells, and NaN for a blank."""
    return np.array([*values, math.nan])[codes]


def parse_number(text: str) -> float | None:
    """Reads `7`, `7.5`, `7,5` and `1 200`. None for other text, and for the ambiguous `1,200`."""
    if _GROUPED.fullmatch(text):
        return float(re.sub(r"[^0-9.,+-]", "", text).replace(",", "."))
    if _NUMBER.fullmatch(text) and not _THOUSANDS_OR_DECIMALS.fullmatch(text):
        return float(text.replace(",", "."))
    return None


def numbers(series: pl.Series, remedy: str) -> Floats:
    """Finite numbers, with NaN for a blank."""
    if is_text(series):
        found = _numbers_from_text(series, remedy)
    elif series.dtype.is_numeric() or series.dtype == pl.Boolean:
        found = as_floats(series)
    else:
        raise DataError(f"column {quoted(series.name)} holds {series.dtype} values. {remedy}")
    if np.isinf(found).any():
        raise bad_cells(series, np.flatnonzero(np.isinf(found)), "an infinite value", remedy)
    return found


def _numbers_from_text(series: pl.Series, remedy: str) -> Floats:
    codes, texts = distinct(as_text(series))
    parsed = [math.nan if text.casefold() in NO_VALUE else parse_number(text) for text in texts]
    bad = [code for code, value in enumerate(parsed) if value is None]
    if bad:
        where = np.flatnonzero(np.isin(codes, bad))
        if all(_THOUSANDS_OR_DECIMALS.fullmatch(texts[code]) for code in bad):
            problem = "a comma that may mark thousands or decimals"
            remedy = 'Write 1200 or 1.2, or give hp.read the decimal mark: decimal="." or ",".'
            raise bad_cells(series, where, problem, remedy)
        raise bad_cells(series, where, "text that is not a number", remedy)
    return spread([value for value in parsed if value is not None], codes)


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def yes_or_no(series: pl.Series) -> Floats:
    """1 for yes, 0 for no and NaN for a blank, from Booleans, 0 and 1, or words."""
    remedy = (
        "Use true and false, 1 and 0, or yes and no. Otherwise say which value means yes, with a "
        'condition such as "column = 1", and list any code for no answer in `missing`.'
    )
    if is_text(series):
        codes, texts = distinct(as_text(series))
        known = _ANSWERS | dict.fromkeys(NO_VALUE, math.nan) | ({"-": 0} if "+" in texts else {})
        words = [re.sub(r"\b[\s_-]+\b|_", "", unaccented(text.casefold())) for text in texts]
        answers = [known.get(w, parse_number(t)) for w, t in zip(words, texts, strict=True)]
        found = spread([-1.0 if answer is None else answer for answer in answers], codes)
    else:
        found = numbers(series, remedy)
    other = np.flatnonzero(~(np.isnan(found) | (found == 0) | (found == 1)))
    if other.size:
        raise bad_cells(series, other, "a value that is neither yes nor no", remedy)
    return found
