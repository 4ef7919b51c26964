"""Numbers as a laboratory writes them, such as `<20` or `450 copies/mL`."""

import math
import re

from hiddenpop.sample.written_numbers import NO_VALUE, number_readings

# Only units that leave the number as it is, so not "log" or "months".
_UNIT = r"(?:c[oó]pi[ea]s|cps?|c|cells|c[eé]lulas|cellules|iu|ui) ?(?:/ ?(?:[muµμ]l|mm[3³]))?"
_RESULT = re.compile(
    rf"(?P<sign><=|>=|=<|=>|[<>≤≥]?)\s*(?P<number>[-+−.,\d][-+.,'\de\s]*?)\s*(?:{_UNIT})?",
    re.IGNORECASE,
)
_LONGEST = 60


def limits(texts: list[str]) -> list[tuple[float, float] | None]:
    """The least and the greatest number that each text of a column may stand for.

    Both are NaN for a text that means no answer. A word has None.
    """
    matches = [_RESULT.fullmatch(text) if len(text) <= _LONGEST else None for text in texts]
    readings = [number_readings(match["number"]) if match else {} for match in matches]
    # Other cells may show whether 1,200 has a decimal comma. If not, it may be either number.
    marks = {".", ","}.intersection(*filter(None, readings))
    floor = -math.inf if any(min(each.values()) < 0 for each in readings if each) else 0.0
    results: list[tuple[float, float] | None] = []
    for text, match, numbers in zip(texts, matches, readings, strict=True):
        if match is None or not numbers:
            results.append((math.nan, math.nan) if text in NO_VALUE else None)
            continue
        if len(marks) == 1:
            numbers = {mark: numbers[mark] for mark in marks}
        elif "," not in text and "." in numbers:
            numbers = {".": numbers["."]}
        results.append(_ends(match["sign"], min(numbers.values()), max(numbers.values()), floor))
    return results


def _ends(sign: str, low: float, high: float, floor: float) -> tuple[float, float]:
    if sign == "<":
        high = math.nextafter(high, -math.inf)
    if sign == ">":
        low = math.nextafter(low, math.inf)
    if "<" in sign or sign == "≤":
        return floor if floor <= high else -math.inf, high
    return low, math.inf if sign else high
