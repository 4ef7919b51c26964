"""Dates written as text, in whatever order and language a field team wrote them."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime

from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.values import unaccented

_MONTH_NAMES = (
    "jan ene",
    "feb fev",
    "mar mrz",
    "apr avr abr",
    "may mai",
    "jun juin",
    "jul juil",
    "aug aou ago",
    "sep set",
    "oct out okt",
    "nov",
    "dec dic dez",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
#: A space, a comma, ISO's T, or the colon that SAS writes after 01MAR24 or 01MAR2024.
_BEFORE_CLOCK = r"(?:[ ,]|(?<=\d)t)[ t,]*|(?<=[a-z]\d\d):|(?<=[a-z]\d{4}):"
_CLOCK = re.compile(
    f"(?:{_BEFORE_CLOCK})" r"(\d{1,2})[:h](\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.? ?m\.?)?$"
)
#: A directive, with the flags by which some systems change its padding or letter case.
_DIRECTIVE = re.compile(r"%[-#_0^:]*(.)")
#: The directives that only some systems, or some versions of Python, know.
_SYNONYMS = {
    "e": "%d",
    "h": "%b",
    "k": "%H",
    "l": "%I",
    "P": "%p",
    "D": "%m/%d/%y",
    "F": "%Y-%m-%d",
    "R": "%H:%M",
    "T": "%H:%M:%S",
}
#: The digits of each directive that does not have two.
_DIGITS = {"Y": 4, "G": 4, "j": 3, "f": 6, "u": 1, "w": 1}
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_FIELD = re.compile(r"\d+|[^\W\d]+")
_FILLERS = frozenset({"de", "st", "nd", "rd", "th", "er", "of"})
#: The places of the year, the month and the day.
_ORDERS = {"%d/%m/%Y": (2, 1, 0), "%m/%d/%Y": (2, 0, 1), "%Y/%m/%d": (0, 1, 2)}
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
#: No survey lasts this many days, so a reading that does has the year in the wrong place.
TOO_LONG = 3 * 365


def _days(moment: datetime) -> float:
    aware = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return (aware - EPOCH).total_seconds() / 86400


def _attempt(read: Callable[[str], float], text: str) -> float:
    try:
        return read(text)
    except (ValueError, OverflowError, re.error):
        return math.nan


def portable(date_format: str) -> str:
    """The pattern as `strptime` takes it on every system. `%d` reads all that `%-d` writes."""
    return _DIRECTIVE.sub(lambda match: _SYNONYMS.get(match[1], f"%{match[1]}"), date_format)


def with_format(texts: Sequence[str], date_format: str) -> list[float]:
    """Days since 1970, and NaN for a text that does not fit."""
    date_format = portable(date_format)
    # Digits alone may have lost a leading zero, without which 1032024 would be 10 March.
    width = len(_DIRECTIVE.sub(lambda match: "0" * _DIGITS.get(match[1], 2), date_format))
    texts = [text.zfill(width) if text.isdigit() else text for text in texts]

    def read(text: str) -> float:
        try:
            return _days(datetime.strptime(text, date_format))
        except ValueError:
            # A spreadsheet's true dates arrive in ISO form, among those typed as text.
            if not _ISO.match(text) or (date_format.startswith("%Y-%d") and len(text) == 10):
                raise
            return _days(datetime.fromisoformat(text))

    days = [_attempt(read, text) for text in texts]
    if "%" not in date_format and days and all(map(math.isnan, days)):
        raise DataError(Message("bad_time.format", given=date_format))
    return days


def readings(texts: Sequence[str]) -> list[list[float]]:
    """Every different reading of all the texts, as days since 1970.

    If none fits them all, the one that fits most is given, with NaN for the rest.
    """
    iso = [_attempt(lambda t: _days(datetime.fromisoformat(t)), text) for text in texts]
    if not any(map(math.isnan, iso)):
        return [iso]

    def reading(order: tuple[int, int, int]) -> list[float]:
        pairs = zip(texts, iso, strict=True)
        return [_attempt(lambda t: _read(t, order), t) if math.isnan(d) else d for t, d in pairs]

    day_first, month_first, year_first = every = [reading(order) for order in _ORDERS.values()]
    whole = [days for days in every if not any(map(math.isnan, days))]
    if not whole:
        return [min(every, key=lambda days: sum(map(math.isnan, days)))]
    brief = [days for days in whole if max(days) - min(days) < TOO_LONG]
    if year_first in brief and not (day_first in brief or month_first in brief):
        whole = [year_first]
    elif brief and year_first not in brief:
        whole = [days for days in whole if days is not year_first]
    return [days for place, days in enumerate(whole) if days not in whole[:place]]


def _read(text: str, order: tuple[int, int, int]) -> float:
    text, hours = _split_clock(unaccented(text).lower())
    fields = [field for field in _FIELD.findall(text) if field not in _FILLERS]
    if len(fields) != 3:
        raise ValueError(text)
    # A four-digit year in front, or a month's name, settles the order for this text.
    if len(fields[0]) == 4 and fields[0].isdigit():
        order = (0, 1, 2)
    elif fields[0].isalpha():
        order = (2, 0, 1)
    elif fields[1].isalpha():
        order = (2, 1, 0)
    year, month, day = (fields[place] for place in order)
    if len(year) not in (2, 4):
        raise ValueError(text)
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    number = _MONTHS.get(month[:4]) or _MONTHS.get(month[:3]) or int(month)
    return _days(datetime(century + int(year), number, int(day))) + hours / 24


def _split_clock(text: str) -> tuple[str, float]:
    clock = _CLOCK.search(text)
    if clock is None:
        return text, 0.0
    hour, minute, second = (float(part or 0) for part in clock.groups()[:3])
    if hour > 24 or minute >= 60 or second >= 61:
        raise ValueError(text)
    if clock[4]:
        hour = hour % 12 + (12 if clock[4] == "p" else 0)
    return text[: clock.start()], hour + minute / 60 + second / 3600
