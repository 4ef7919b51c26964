"""Numbers as they are written in text, and what is written where a number is missing."""

import re
from collections.abc import Iterable
from itertools import product
from string import ascii_lowercase

#: A spreadsheet's failed formulas, in English, French, German, Spanish, Portuguese and Russian.
FORMULA_ERRORS = frozenset(
    [
        "#N/A",
        "#DIV/0!",
        "#VALUE!",
        "#REF!",
        "#NAME?",
        "#NUM!",
        "#SPILL!",
        "#CALC!",
        "#ERROR!",
        "#VALEUR!",
        "#NOM?",
        "#NOMBRE!",
        "#NV",
        "#WERT!",
        "#BEZUG!",
        "#ZAHL!",
        "#N/D",
        "#¡DIV/0!",
        "#¡VALOR!",
        "#¡REF!",
        "#¿NOMBRE?",
        "#¡NUM!",
        "#VALOR!",
        "#NOME?",
        "#NÚM!",
        "#Н/Д",
        "#ДЕЛ/0!",
        "#ЗНАЧ!",
        "#ССЫЛКА!",
        "#ИМЯ?",
        "#ЧИСЛО!",
        "#n/a",
    ]
)
#: What R, pandas, Stata, SAS, SPSS, Excel and databases write for a missing value, also among text.
MISSING_TEXT = FORMULA_ERRORS.union(
    [
        "NA",
        "N/A",
        "n/a",
        "NaN",
        "nan",
        "NULL",
        "null",
        "<NA>",
        "\\N",
        ".",
        "#NULL!",
        "#NUL!",
        "#¡NULO!",
        "#NULO!",
    ],
    (f".{letter}" for letter in ascii_lowercase),
)


def in_any_case(words: Iterable[str]) -> frozenset[str]:
    spellings = (product(*({c.lower(), c.upper()} for c in word)) for word in words)
    return frozenset("".join(letters) for each in spellings for letters in each)


#: Text that means "no value" where a number, a date or a yes or no belongs.
NO_VALUE = MISSING_TEXT.union(
    in_any_case(["-", "na", "n/a", "nan", "nat", "null"]),
    (f".{c.upper()}" for c in ascii_lowercase),
)
#: A float holds this many digits exactly.
MOST_DIGITS = 15
#: For each decimal mark, what may stand between thousands.
THOUSANDS = {".": "[, \u00a0\u202f']", ",": "[. \u00a0\u202f']"}


def number_pattern(decimal: str, *, lossless: bool = False) -> str:
    """`lossless` leaves out what a float would change: leading zeros, and too many digits."""
    grouped = f"[1-9][0-9]{{0,2}}(?:{THOUSANDS[decimal]}[0-9]{{3}}){{1,4}}"
    digits = f"(?:0|[1-9][0-9]{{0,{MOST_DIGITS - 1}}})" if lossless else "[0-9]+"
    fraction = f"[{decimal}][0-9]{'+' if lossless else '*'}"
    power = f"[eE][-+]?[0-9]{'{1,2}' if lossless else '+'}"
    return f"^[-+−]?(?:(?:{digits}|{grouped})(?:{fraction})?|[{decimal}][0-9]+)(?:{power})?$"


_PATTERNS = {mark: re.compile(number_pattern(mark)) for mark in THOUSANDS}


def number_readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that fits."""
    return {
        mark: float(re.sub(THOUSANDS[mark], "", text).replace(",", ".").replace("−", "-"))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def parse_number(text: str) -> float | None:
    """Reads `7.5`, `7,5`, `1e3` and `1,200.5`. None for other text, and for the unclear `1,200`."""
    readings = number_readings(text)
    if "," in text and len(set(readings.values())) > 1:
        return None
    return next(iter(readings.values()), None)
