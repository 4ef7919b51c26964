"""Finds the id, the links, the degree, the date and the site of a survey that nobody has described.

Each guess rests on a column's values first. Its name decides between columns that fit equally.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.words import silenced
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.degrees import degrees, heaped_share
from hiddenpop.sample.frames import is_plain
from hiddenpop.sample.labels import MARKERS, Labels, labels
from hiddenpop.sample.people import Tree
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.sample.times import interview_times
from hiddenpop.sample.values import is_text

_NAMES = {
    "id": r"^id$|\bid\b|record|respond|particip|subject|^pid$|ident|folio|^code$",
    "recruiter": r"recruit|recrut|reclut|refer|parent|invit|^rec$|^rid$|^from$",
    "coupon": r"coupon|cupon|cupom|voucher|ticket",
    "degree": r"degree|degr[eé]|network|net ?size|\bknow|grado|\bred\b|r[eé]seau|conoc|connai"
    r"|\bpns\b",
    "time": r"date|time|fecha|interview|visit|enrol|\bdata\b",
    "site": r"\bsite|city|town|ville|ciudad|cidade|sitio|region|district|provinc|locat",
    "birth": r"birth|\bdob\b|naiss|nacim|nascim",
    "age": r"\bage\b|edad|idade|year|income|weight|wave",
}
#: No survey lasts this many days, has more sites, or lets anyone recruit more people.
_LONGEST, _MOST_SITES, _MOST_RECRUITS = 3 * 365, 50, 12
#: At most this many candidates for the id, and for the tree, are tried.
_TRIED = 12
_OF_THE_TREE = ("id", "recruiter", "coupon", "coupons", "site", "seeds")


class Guess(NamedTuple):
    #: The value of an option of `Sample`.
    value: Any
    #: None if the user or the file stated it.
    reason: Message | None = None
    #: Other columns that fit almost as well.
    alternatives: tuple[str, ...] = ()


def is_named(name: str, role: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", name).casefold()
    return bool(re.search(_NAMES[role], words))


@dataclass(frozen=True)
class _Columns:
    frame: pl.DataFrame

    @cached_property
    def texts(self) -> dict[str, Labels]:
        """The columns that could hold ids, coupons or sites. A mark for nobody is blank."""
        texts = {}
        for series in self.frame.get_columns():
            if is_plain(series) and not series.dtype.is_temporal():
                with suppress(DataError):
                    texts[series.name] = [_plain(cell) for cell in labels(series)]
        return texts

    @cached_property
    def values(self) -> dict[str, set[str]]:
        return {name: set(cells) - MARKERS for name, cells in self.texts.items()}

    def ranked(self, role: str, names: list[str]) -> list[str]:
        return sorted(names, key=lambda name: not is_named(name, role))[:_TRIED]

    def site_like(self) -> list[str]:
        most = min(_MOST_SITES, self.frame.height / 15)
        return [n for n, cells in self.texts.items() if 1 < len(set(cells)) <= most and all(cells)]

    def is_unique(self, name: str, site: str | None) -> bool:
        cells = self.texts[name]
        keys = zip(self.texts[site], cells, strict=True) if site else cells
        return all(cells) and len(set(keys)) == len(cells)


def _plain(cell: str) -> str:
    """Without what may differ between two copies of an id: case, zeros in front, and `.0`."""
    return re.sub(r"^0+(?=.)|\.0$", "", cell.casefold())


def guessed_roles(frame: pl.DataFrame, stated: Mapping[str, Any]) -> dict[str, Guess]:
    """The options of `Sample`. What is `stated` is kept."""
    columns = _Columns(frame)
    with silenced():
        guesses, tree = _tree(columns, stated)
        guesses |= {role: Guess(value) for role, value in stated.items()}
        if "site" not in guesses and tree is not None:
            guesses |= _site_of_trees(columns, tree, _taken(guesses))
        if "degree" not in guesses:
            guesses["degree"] = _degree(frame, tree, _taken(guesses))
        if "time" not in guesses:
            guesses |= _time(frame, tree, _taken(guesses), stated.get("date_format"))
    return guesses


def _taken(guesses: Mapping[str, Guess], but: str = "") -> set[str]:
    values = (guess.value for role, guess in guesses.items() if role != but)
    return {n for v in values for n in (v if isinstance(v, list) else [v]) if isinstance(n, str)}


def _tree(columns: _Columns, stated: Mapping[str, Any]) -> tuple[dict[str, Guess], Tree | None]:
    """The first reading in which most people have a recruiter, and nobody has too many recruits."""
    frame = pl.DataFrame([*columns.frame, pl.Series("\0", np.ones(columns.frame.height))])
    linking = {role: value for role, value in stated.items() if role in _OF_THE_TREE}
    is_linked = "recruiter" in stated or "coupon" in stated
    fallback: dict[str, Guess] = {}
    likely_sites = [None, *columns.ranked("site", columns.site_like())]
    for site in [stated["site"]] if "site" in stated else likely_sites:
        ids = columns.ranked("id", [n for n in columns.texts if columns.is_unique(n, site)])
        base = {"site": Guess(site, Message("guess.site_of_ids"))} if site else {}
        named = [name for name in ids if is_named(name, "id") or name == columns.frame.columns[0]]
        if named and not fallback:
            fallback = base | {"id": Guess(named[0], Message("guess.distinct"))}
        for links in [{}] if is_linked else _links(columns, ids, site):
            guesses = base | links
            if named and named[0] not in _taken(guesses, but="coupon"):
                guesses.setdefault("id", Guess(named[0], Message("guess.distinct")))
            options = {role: guess.value for role, guess in guesses.items()} | linking
            with suppress(DataError):
                tree = records_of(Sample(frame, degree="\0", **options)).people.tree
                if tree is not None and (is_linked or _is_likely(tree)):
                    return guesses, tree
    return fallback, None


def _is_likely(tree: Tree) -> bool:
    return bool(np.mean(tree.recruiter >= 0) > 0.5 and tree.recruits.max() <= _MOST_RECRUITS)


def _links(columns: _Columns, ids: list[str], site: str | None) -> Iterator[dict[str, Guess]]:
    values = columns.values
    people = columns.frame.height / (len(set(columns.texts[site])) if site else 1)
    varied = [name for name in values if len(values[name]) >= people / _MOST_RECRUITS]
    pairs = [
        (id, other)
        for id in ids
        for other in varied
        if len(values[other] & values[id]) > 0.8 * len(values[other])
        and len(values[other]) < len(values[id])
        and not is_named(other, "age")
        and not is_named(other, "degree")
    ]
    for id, other in sorted(pairs, key=lambda pair: not is_named(pair[1], "recruiter"))[:_TRIED]:
        if not is_named(other, "coupon") or is_named(other, "recruiter"):
            recruiter = Guess(other, Message("guess.holds_ids", id=id))
            yield {"id": Guess(id, Message("guess.distinct")), "recruiter": recruiter}
    # Nobody shares a coupon, and most of those redeemed were handed out.
    filled = {name: sum(cell not in MARKERS for cell in columns.texts[name]) for name in varied}
    single = [n for n in varied if len(values[n]) >= 0.85 * filled[n] * people / len(columns.frame)]
    for coupon in columns.ranked("coupon", [n for n in single if len(values[n]) > 0.7 * people]):
        given = [n for n in single if n != coupon and _is_handed_out(columns, coupon, n)]
        if sum(len(values[name] & values[coupon]) for name in given) > 0.5 * len(values[coupon]):
            # A last coupon that few were given has too few values to be found by them.
            stems = {name.rstrip("0123456789") for name in given if name[-1].isdigit()}
            alike = [n for n in values if n[-1].isdigit() and n.rstrip("0123456789") in stems]
            given = [n for n in values if n != coupon and (n in given or n in alike)]
            coupons = Guess(given, Message("guess.redeemed", coupon=coupon))
            yield {"coupon": Guess(coupon, Message("guess.handed_out")), "coupons": coupons}
    for coupon in (name for name in single if is_named(name, "coupon")):
        by_name = {"coupon": Guess(coupon, Message("guess.name"))}
        packed = [n for n in single if any(re.search(r"\w[ ,;|]+\w", c) for c in columns.texts[n])]
        for name in packed[:_TRIED]:
            yield by_name | {"coupons": Guess([name], Message("guess.several_in_a_cell"))}
        yield by_name | {"coupons": Guess("prefix", Message("guess.prefix"))}


def _is_handed_out(columns: _Columns, coupon: str, name: str) -> bool:
    """Some of its values are redeemed, and not by the people who hold them."""
    shared = len(columns.values[name] & columns.values[coupon])
    pairs = zip(columns.texts[coupon], columns.texts[name], strict=True)
    if sum(a == b and a not in MARKERS for a, b in pairs) > shared / 2:
        return False
    is_serial = is_named(name, "id") or name == columns.frame.columns[0]
    is_redeemed = shared > 0.02 * len(columns.values[coupon])
    return is_named(name, "coupon") or (is_redeemed and not is_serial)


def _site_of_trees(columns: _Columns, tree: Tree, taken: set[str]) -> dict[str, Guess]:
    """A column that no recruitment crosses, and that does not just name the trees."""
    trees, recruits = len(np.unique(tree.root)), np.flatnonzero(tree.recruiter >= 0)
    for name in columns.ranked("site", columns.site_like()) + columns.site_like():
        cells = np.array(columns.texts[name])
        is_closed = (cells[recruits] == cells[tree.recruiter[recruits]]).all()
        is_coarse = len(set(columns.texts[name])) <= trees / 2 or is_named(name, "site")
        if is_closed and is_coarse and name not in taken:
            return {"site": Guess(name, Message("guess.closed"))}
    return {}


def _degree(frame: pl.DataFrame, tree: Tree | None, taken: set[str]) -> Guess:
    scores = {}
    for series in frame.get_columns():
        if series.name not in taken and is_plain(series) and series.dtype != pl.Boolean:
            with suppress(DataError):
                score = _degree_score(degrees(_without_negatives(series)), tree)
                score += 4 if is_named(series.name, "degree") else 0
                scores[series.name] = score - 3 if is_named(series.name, "age") else score
    ranked = sorted((name for name in scores if scores[name] > 0), key=lambda name: -scores[name])
    if not ranked:
        raise DataError(Message("init.no_degree", columns=frame.columns))
    best, *others = ranked
    reason = Message("guess.name_and_values" if is_named(best, "degree") else "guess.skewed")
    return Guess(best, reason, tuple(name for name in others if scores[name] > scores[best] - 1.5))


def _without_negatives(series: pl.Series) -> pl.Series:
    """They are codes for no answer."""
    if not series.dtype.is_numeric():
        return series
    values = series.cast(pl.Float64).to_numpy()
    return pl.Series(series.name, np.where(values < 0, np.nan, values), nan_to_null=True)


def _degree_score(values: Floats, tree: Tree | None) -> float:
    """Network sizes are whole, skewed, often round, and at least the ties that the tree shows."""
    known = values[~np.isnan(values)]
    low, middle, high = np.quantile(known, [0.1, 0.5, 0.9])
    if len(known) < len(values) / 2 or len(np.unique(known)) < 4 or middle > 5000:
        return -10
    ties = 1 if tree is None else np.maximum(tree.recruits + ~tree.is_seed, 1)
    score = np.mean(known % 1 == 0) + (1 if high > 2.5 * low else 0)
    score += 0.5 if high - middle > middle - low else 0
    score += 2 * max((heaped_share(known) or 0) - 0.2, 0) - 8 * np.mean(values < ties)
    is_serial = len(known) > 25 and len(np.unique(known)) > 0.8 * len(known)
    return float(score - 3 if is_serial else score)


def _time(
    frame: pl.DataFrame, tree: Tree | None, taken: set[str], stated: str | None
) -> dict[str, Guess]:
    """Dates of one survey. Where day and month could be swapped, recruiters come first."""
    candidates = []
    for series in frame.get_columns():
        name = series.name
        could_be = series.dtype.is_temporal() or is_text(series) or is_named(name, "time")
        if name in taken or not (could_be and is_plain(series)) or is_named(name, "birth"):
            continue
        for pattern in (stated,) if stated else (None, *_patterns(series)):
            with suppress(DataError):
                days, dated = interview_times(series, pattern)
                is_early = (days < days[tree.recruiter]) & (tree.recruiter >= 0) if tree else False
                early = float(np.mean(is_early))
                # A few years may be mistyped.
                length = np.ptp(np.nanquantile(days, [0.02, 0.98]))
                if dated and 0 < length < _LONGEST and early < 0.1 and np.isnan(days).mean() < 0.5:
                    rank = (round(early, 2), not is_named(name, "time"), length)
                    candidates.append((rank, name, pattern))
                if pattern is None:
                    break
    if not candidates:
        return {}
    _, name, pattern = min(candidates, key=lambda candidate: candidate[0])
    guesses = {"time": Guess(name, Message("guess.ordered_dates" if tree else "guess.dates"))}
    if pattern and not stated:
        guesses["date_format"] = Guess(pattern, Message("guess.day_and_month"))
    return guesses


def _patterns(series: pl.Series) -> list[str]:
    """Day first and month first, if the column's first date is written with either."""
    first = next((cell for cell in series.to_list() if cell), "") if is_text(series) else ""
    date = re.fullmatch(r"\d\d?(\W)\d\d?\1(\d\d|\d{4})( \d\d?:\d\d)?(:\d\d)?", first.strip())
    if date is None:
        return []
    mark, year, minutes, seconds = date.groups()
    rest = "%Y" if len(year) == 4 else "%y"
    rest += (" %H:%M" if minutes else "") + (":%S" if seconds else "")
    return [mark.join(("%d", "%m", rest)), mark.join(("%m", "%d", rest))]
