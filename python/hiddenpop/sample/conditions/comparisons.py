"""Two operands compared as numbers, dates, text, or yes and no, whichever they allow."""

import operator
from collections.abc import Callable

import numpy as np

from hiddenpop._common.arrays import Flags, Floats
from hiddenpop._common.notes import caution, grave
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import spelling_key
from hiddenpop.sample.conditions.cautions import Cautions
from hiddenpop.sample.conditions.operands import Doubt, Doubts, Operand, comparable_days, within
from hiddenpop.sample.conditions.polars_calls import by_polars
from hiddenpop.sample.values import by_row

_MIRRORED = {"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_TESTS: dict[str, Callable[[Floats, Floats], Flags]] = {
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
#: Sums such as 0.1 + 0.2 are out by less than this proportion.
_ROUNDING = 1e-15
Compared = tuple[Floats, Doubts]


def compared(sign: str, left: Operand, right: Operand, cautions: Cautions) -> Compared:
    """1, 0 or NaN for each person, and the doubts that the comparison itself raises."""
    if sign == "!=":
        truths, doubts = compared("=", left, right, cautions)
        return 1 - truths, doubts
    if _is_blank(left) or (left.literal and not right.literal):
        sign, left, right = _MIRRORED[sign], right, left
    kinds = {left.kind, right.kind}
    if _is_blank(right):
        # Every text comes after the empty one, so `x > ''` also means that x has a value.
        return _with_blank("<" if (sign, right.kind) == (">", "text") else sign, left), ()
    if "blank" in kinds:
        return np.full(1, np.nan), ()
    if "other" in kinds or (left.is_huge and right.is_huge):
        answers = by_polars(f"{{}} {sign} {{}}", [left, right], sign)
        return answers.truths(), ()
    if "date" in kinds:
        return _as_dates(sign, left, right, cautions)
    if kinds == {"text"}:
        return _both_text(sign, left, right, cautions)
    if "boolean" in kinds and "number" not in kinds:
        return _ordered(sign, left.truths(), right.truths()), ()
    is_true_or_false = right.kind == "boolean" and right.literal
    if is_true_or_false and left.name and not np.isin(left.bounds[0][~left.blanks], (0, 1)).all():
        cautions.add(grave("condition_true_is_one", variable=left.name))
    return _mixed(sign, left, right, cautions)


def _is_blank(operand: Operand) -> bool:
    return operand.literal is not None and bool(operand.blanks[0])


def _with_blank(sign: str, left: Operand) -> Floats:
    """In Stata a blank is greater than every number, so `x < .` means that x has a value."""
    if sign in ("=", ">="):
        return left.blanks.astype(np.float64)
    if sign == "<":
        return (~left.blanks).astype(np.float64)
    raise DataError(Message("bad_condition.blank"))


def _ordered(sign: str, left: Floats, right: Floats) -> Floats:
    return np.where(np.isnan(left) | np.isnan(right), np.nan, _TESTS[sign](left, right))


def _as_dates(sign: str, left: Operand, right: Operand, cautions: Cautions) -> Compared:
    left, right = left.as_dates(), right.as_dates()
    days, other_days = comparable_days(left, right)
    truths = _ordered(sign, days, other_days)
    if sign == "=" and right.literal and left.is_column and not (truths == 1).any():
        cautions.absent_number(left, right.literal.text, np.abs(days - other_days))
    return truths, left.doubts + right.doubts


def _mixed(sign: str, left: Operand, right: Operand, cautions: Cautions) -> Compared:
    """At least one side holds numbers."""
    kinds = {left.kind, right.kind}
    if sign == "=" and right.literal and "text" in kinds and (left.is_huge or right.is_huge):
        return _equal_text(left.as_text(), right.as_text(), cautions), ()
    for words, other in ((left, right), (right, left)):
        if words.words.any() and not words.has_numbers and (sign == "=" or words.literal):
            try:
                return _ordered(sign, left.truths(), right.truths()), ()
            except DataError:
                if words.literal and not other.literal:
                    raise cautions.not_text(other, words.literal) from None
                raise words.refusal("number") from None
    return _as_numbers(sign, left, right, cautions)


def _as_numbers(sign: str, left: Operand, right: Operand, cautions: Cautions) -> Compared:
    (low, high), (other_low, other_high) = left.bounds, right.bounds
    is_blank = np.isnan(low) | np.isnan(other_low)
    is_exact = (low == high) & (other_low == other_high)
    is_rounded = is_exact & ((low % 1 > 0) | (other_low % 1 > 0))
    is_rounded &= np.abs(low - other_low) < _ROUNDING * np.abs(low)
    low, high = np.where(is_rounded, other_low, low), np.where(is_rounded, other_low, high)
    if sign == "=":
        always, ever = is_exact & (low == other_low), (low <= other_high) & (high >= other_low)
    else:
        ends = _TESTS[sign](low, other_high), _TESTS[sign](high, other_low)
        always, ever = ends[0] & ends[1], ends[0] | ends[1]
    is_open = ever & ~always
    truths = np.where(is_blank | is_open, np.nan, always)
    limits = (Doubt("limit", side, side.bounds[0] < side.bounds[1]) for side in (left, right))
    doubts = within(tuple(limits), is_open) if is_open.any() else ()
    if sign != "=":
        return truths, doubts + left.word_doubts() + right.word_doubts()
    # The numbers of a range such as 18:24 were not written, and need not all be there.
    is_written = right.literal and right.literal.span != (0, 0)
    if right.literal and is_written and left.is_column and not ever.any():
        cautions.absent_number(left, right.literal.text, np.abs(low - other_low))
    # A word is not equal to any number.
    differs = (left.words & ~np.isnan(other_low)) | (right.words & ~np.isnan(low))
    return np.where(differs, 0.0, truths), doubts


def _both_text(sign: str, left: Operand, right: Operand, cautions: Cautions) -> Compared:
    is_known = right.literal and spelling_key(right.cells[1][0]) in left.spellings
    if sign == "=" and is_known:
        return _equal_text(left, right, cautions), ()
    if left.has_dates and right.has_dates and (sign != "=" or right.literal):
        return _as_dates(sign, left, right, cautions)
    if right.literal and right.has_numbers and left.codes is not None:
        return _as_numbers(sign, left, right, cautions)
    if sign == "=" and right.literal:
        return _equal_text(left, right, cautions), ()
    if sign != "=" and (levels := left.levels or right.levels):
        ranks = _ranks(left, levels), _ranks(right, levels)
        if not (np.isnan(ranks[0]) & ~left.blanks | np.isnan(ranks[1]) & ~right.blanks).any():
            return _ordered(sign, *ranks), ()
        if right.literal and not is_known:
            cautions.absent_text(left, right.cells[1][0])
    if sign != "=" and left.has_numbers and right.has_numbers:
        return _as_numbers(sign, left, right, cautions)
    if sign != "=" and left.name:
        cautions.add(caution("condition_alphabetical", variable=left.name))
    alphabet = {text: rank for rank, text in enumerate(sorted({*left.cells[1], *right.cells[1]}))}
    first, second = (by_row([alphabet[t] for t in s.cells[1]], s.cells[0]) for s in (left, right))
    return _ordered(sign, first, second), ()


def _ranks(operand: Operand, levels: tuple[str, ...]) -> Floats:
    ranks = {spelling_key(level): rank for rank, level in enumerate(levels)}
    codes, texts = operand.cells
    return by_row([ranks.get(spelling_key(text), np.nan) for text in texts], codes)


def _equal_text(left: Operand, right: Operand, cautions: Cautions) -> Floats:
    """Another spelling stands in for a value only if nobody has that value as it is written."""
    (codes, texts), wanted = left.cells, right.cells[1][0]
    alike = left.spellings.get(spelling_key(wanted), [])
    exact = [code for code in alike if texts[code] == wanted]
    if left.name and not alike:
        cautions.absent_text(left, wanted)
    elif left.name and not exact:
        cautions.respelt(left, wanted, texts[alike[0]])
    elif left.name and len(alike) > 1:
        cautions.told_apart(left.name)
    return np.where(codes < 0, np.nan, np.isin(codes, exact or alike))
