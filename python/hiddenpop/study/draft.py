"""A first study file for a survey: commented, with each guess marked, and ready to run."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hiddenpop._common.tables import printable
from hiddenpop._common.words import silenced
from hiddenpop.design.variables import is_continuous
from hiddenpop.errors import DataError
from hiddenpop.io.read import frame_and_roles, read
from hiddenpop.sample.categories import categories
from hiddenpop.sample.frames import is_plain
from hiddenpop.sample.records import Records
from hiddenpop.sample.sample import records_of
from hiddenpop.sample.values import yes_or_no
from hiddenpop.study.guesses import Guess, guessed_roles, is_named
from hiddenpop.study.privacy import identifies
from hiddenpop.study.settings import VERSION

_PERSONAL = re.compile(
    r"\b(name|names|nom|prenom|prénom|nombre|apellido|nome|surname|firstname|lastname|fullname"
    r"|nickname|initials|phone|telephone|téléphone|telefono|teléfono|tel|mobile|cell|whatsapp"
    r"|e ?mail|address|adresse|direccion|dirección|postcode|zip|passport|gps|lat|latitude|lon"
    r"|longitude|comment|comments|notes?|remarks?|specify|interviewer)\b"
)
_ROLES = ("id", "recruiter", "coupon", "coupons", "degree", "time", "date_format", "site")
_LINKS = {"recruiter", "coupon", "coupons"}
_MOST_INDICATORS = 200

_REST = """
# Uncomment what you need. The manual's page on studies describes every key.

# Words for a column's codes, to show in the tables.
# [labels]
# gender = { 1 = "man", 2 = "woman" }

# Each subgroup adds a table for every indicator. Numbers need `breaks`.
# [[subgroup]]
# variable = "age"
# breaks = [25, 35]

# The 95-95-95 cascade. Each step is a yes-or-no column, or a condition.
# [cascade]
# positive = "hiv"
# aware = "knows_status"
# treated = "on_treatment"
# suppressed = "viral_load < 1000"

# [[regression]]
# outcome = "hiv"
# predictors = ["age", "gender"]

# Counts under 5 are hidden, with the estimates that would reveal them. 0 shows them all.
[privacy]
hide_under = 5
"""


def toml(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(k)} = {toml(v)}' for k, v in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml(name)


def draft(source: Path, name: str, reading: Mapping[str, Any], stated: Mapping[str, Any]) -> str:
    """`name` is how the study file will name `source`. `reading` and `stated` are the user's
    options for the file and for the `Sample`.
    """
    with silenced():
        frame, own = frame_and_roles(source, **reading)
        if stated.keys() & _LINKS:
            own = {role: value for role, value in own.items() if role not in _LINKS}
        stated = {role: value for role, value in own.items() if value is not None} | dict(stated)
        roles = guessed_roles(frame, {k: v for k, v in stated.items() if k != "missing"})
        options = {role: guess.value for role, guess in roles.items()}
        listed = stated.get("missing") or {}
        listed = dict(listed) if isinstance(listed, Mapping) else {options["degree"]: listed}
        guessed = _negative_codes(frame[options["degree"]]) if options["degree"] in frame else {}
        records = records_of(read(source, **reading, **options, missing=guessed | listed))
        proposed, left_out = _variables(records, options)
        for column in (records.degree_column, *proposed):
            if codes := records.likely_codes(column):
                guessed[column] = [*guessed.get(column, ()), *codes]
        indicators = [_indicator(records, column) for column in proposed[:_MOST_INDICATORS]]
    lines = [
        "# A hiddenpop study. Check each line marked GUESS, and then run: hiddenpop run study.toml",
        f"version = {VERSION}",
        f"title = {toml(source.stem)}",
        "seed = 1  # The same seed gives the same numbers.",
        "",
        "[data]",
        f"file = {toml(name)}",
        *(f"{key} = {toml(value)}" for key, value in reading.items() if value is not True),
        *_role_lines(roles),
        "",
        '# Codes that mean "no answer", such as age = [999]. Delete one that is a real answer.',
        "[data.missing]",
        *(f"{_key(column)} = {toml(codes)}" for column, codes in listed.items()),
        *(
            f"{_key(column)} = {toml(codes)}  # GUESS: usual codes, far from the other values"
            for column, codes in guessed.items()
            if column not in listed
        ),
        *_size_lines(records),
        "",
        "# An indicator may also have a title, where, denominator, breaks and statistic.",
        "# main = true puts it on the first page.",
        "[[section]]",
        'title = "Indicators"',
        "indicators = [",
        *(f"    {toml(indicator)}," for indicator in indicators),
        "]",
        *(printable(f"# Left out, as {why}: {toml(names)}") for why, names in left_out.items()),
    ]
    return "\n".join(lines) + "\n" + _REST


def _negative_codes(degree: Any) -> dict[str, list[float]]:
    values = degree.to_numpy() if degree.dtype.is_numeric() else np.empty(0)
    codes = np.unique(values[values < 0]).tolist()
    return {degree.name: codes} if 0 < len(codes) < 5 else {}


def _role_lines(roles: Mapping[str, Guess]) -> Iterator[str]:
    for role in dict.fromkeys((*_ROLES, *roles)):
        if role in roles:
            value, reason = roles[role]
            yield f"{role} = {toml(value)}" + printable(f"  # GUESS: {reason}") * bool(reason)
    if not roles.keys() & {"recruiter", "coupon"}:
        yield "# NOT FOUND: who recruited whom. Without it, the intervals are too narrow."
        yield '# recruiter = "..."  # or: coupon = "..." and coupons = ["...", "..."]'
    if "time" not in roles:
        yield "# NOT FOUND: the date of the interview. The rows are taken to be in that order."
        yield '# time = "..."'


def _size_lines(records: Records) -> Iterator[str]:
    yield ""
    yield "# No population size is assumed, so the intervals allow for any that fits the survey."
    yield "# To estimate it, remove the # from each line below. NUMBER is your best guess."
    yield "# If it is known, write known = NUMBER in place of the prior."
    for site in records.sites or [None]:
        yield "# [[size]]"
        yield from [printable(f"# site = {toml(site)}")] * (site is not None)
        yield "# prior = { median = NUMBER }"


def _variables(
    records: Records, roles: Mapping[str, Any]
) -> tuple[list[str], dict[str, list[str]]]:
    """The columns to propose, and the others by the reason why not."""
    taken = {*records.identifying, records.degree_column, roles.get("time"), records.site_column}
    proposed: list[str] = []
    left_out: dict[str, list[str]] = {}
    for name in (name for name in records.frame.columns if name not in taken):
        reason = _reason_against(records, name)
        if reason is None and len(proposed) >= _MOST_INDICATORS:
            reason = f"there are {_MOST_INDICATORS} already"
        (proposed if reason is None else left_out.setdefault(reason, [])).append(name)
    return proposed, left_out


def _reason_against(records: Records, name: str) -> str | None:
    personal = "they could be names, phone numbers, ids or free text"
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_\d]+", " ", name).casefold()
    try:
        series = records.column(name, "variable")
    except DataError:
        return "they cannot be read"
    if not is_plain(series) or series.dtype.is_temporal():
        return "they are dates, or not plain values"
    found = categories(series)
    if len(found.labels) < 2:
        return "everyone has the same answer"
    if re.fullmatch(r" *(waves?|weights?|seed) *", words):
        return "they describe the survey, and not the people"
    is_named_so = _PERSONAL.search(words) or is_named(name, "birth") or is_named(name, "coupon")
    # "Has a phone: yes or no" is an answer, and not a phone number.
    if is_named_so and not _is_yes_or_no(records, name):
        return personal
    if not is_continuous(records, name):
        is_long = max(map(len, found.labels)) > 80 or all(
            re.fullmatch(r"\+?[\d -]{7,}", t) for t in found.labels
        )
        is_long |= all(re.match(r"\d{1,4}([-/.])\d\d?\1\d\d", label) for label in found.labels)
        is_rare = len(found.labels) > max(5, (found.codes >= 0).sum() / 2)
        return personal if is_long or is_rare or identifies(records, name) else None
    values = records.numeric_column(name, "variable").drop_nulls().to_numpy()
    is_whole, is_distinct = (values % 1 == 0).all(), len(np.unique(values)) > 0.8 * len(values)
    is_serial = len(np.unique(values)) == len(values) > np.ptp(values) / 2
    return personal if is_whole and (is_serial or (is_distinct and values.min() >= 1e5)) else None


def _is_yes_or_no(records: Records, name: str) -> bool:
    try:
        yes_or_no(records.column(name, "variable"))
    except DataError:
        return False
    return True


def _indicator(records: Records, name: str) -> dict[str, object]:
    """Of a yes-or-no column, only the share who say yes is shown."""
    series = records.column(name, "variable")
    if not _is_yes_or_no(records, name):
        return {"variable": name}
    found = categories(series)
    yes = np.unique(found.codes[yes_or_no(series) == 1])
    return {"variable": name} | ({"category": found.labels[yes[0]]} if len(yes) == 1 else {})
