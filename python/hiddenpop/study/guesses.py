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
from hiddenpop._common.words import listed, quoted, silenced
from hiddenpop.errors import DataError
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
#: So many candidates for the id, and for the tree, are tried.
_TRIED = 12


class Guess(NamedTuple):
    value: Any
    #: Why, in a few words. None if the user stated it.
    reason: str | None


def is_named(name: str, role: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", name).casefold()
    return bool(re.search(_NAMES[role], words))


@dataclass(frozen=True)
class _Columns:
    frame: pl.DataFrame

    @cached_property
    def texts(self) -> dict[str, Labels]:
        """The columns that could hold ids, coupons or sites. A mark for nobody is blank."""
        found = {}
        for series in self.frame.get_columns():
            if is_plain(series) and not series.dtype.is_temporal():
                with suppress(DataError):
                    found[series.name] = [_plain(cell) for cell in labels(series)]
        return found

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
    found = {role: Guess(value, None) for role, value in stated.items()}
    with silenced():
        roles, tree = _tree(columns, stated)
        found = roles | found
        if "site" not in found and tree is not None:
            found |= _site_of_trees(columns, tree, _taken(found))
        if "degree" not in found:
            found["degree"] = _degree(frame, tree, _taken(found))
        if "time" not in found:
            found |= _time(frame, tree, _taken(found), stated.get("date_format"))
    return found


def _taken(found: Mapping[str, Guess]) -> set[str]:
    values = (guess.value for guess in found.values())
    return {n for v in values for n in (v if isinstance(v, list) else [v]) if isinstance(n, str)}


def _tree(columns: _Columns, stated: Mapping[str, Any]) -> tuple[dict[str, Guess], Tree | None]:
    """The first reading in which most people have a recruiter, and nobody has too many recruits."""
    frame, fallback = (
        pl.DataFrame([*columns.frame, pl.Series("\0", np.ones(columns.frame.height))]),
        None,
    )
    sites = (
        [stated["site"]]
        if "site" in stated
        else [None, *columns.ranked("site", columns.site_like())]
    )
    linking = {
        k: v
        for k, v in stated.items()
        if k in ("id", "recruiter", "coupon", "coupons", "site", "seeds")
    }
    for site in sites:
        ids = columns.ranked("id", [n for n in columns.texts if columns.is_unique(n, site)])
        base = (
            {"site": Guess(site, "ids or coupons repeat, but not within its values")}
            if site
            else {}
        )
        named = [name for name in ids if is_named(name, "id") or name == columns.frame.columns[0]]
        if fallback is None and named:
            fallback = base | {"id": Guess(named[0], "every value is different")}
        candidates = (
            [{}] if linking.keys() & {"recruiter", "coupon"} else _links(columns, ids, site)
        )
        for guesses in candidates:
            guesses = base | guesses
            if named and not any(
                named[0] in _taken({r: g}) for r, g in guesses.items() if r != "coupon"
            ):
                guesses.setdefault("id", Guess(named[0], "every value is different"))
            options = {role: guess.value for role, guess in guesses.items()} | linking
            with suppress(DataError):
                tree = records_of(Sample(frame, degree="\0", **options)).people.tree
                if tree is not None and (
                    not guesses.keys() & {"recruiter", "coupon"} or _is_likely(tree)
                ):
                    return guesses, tree
    return fallback or {}, None


def _is_likely(tree: Tree) -> bool:
    return bool(np.mean(tree.recruiter >= 0) > 0.5 and tree.recruits.max() <= _MOST_RECRUITS)


def _links(columns: _Columns, ids: list[str], site: str | None) -> Iterator[dict[str, Guess]]:
    values, people = (
        columns.values,
        columns.frame.height / len(set(columns.texts[site]) if site else [0]),
    )
    many = [name for name in values if len(values[name]) >= people / _MOST_RECRUITS]
    pairs = [
        (own, other)
        for own in ids
        for other in many
        if len(values[other] & values[own]) > 0.8 * len(values[other])
        and len(values[other]) < len(values[own])
        and not is_named(other, "age")
        and not is_named(other, "degree")
    ]
    for own, other in sorted(pairs, key=lambda pair: not is_named(pair[1], "recruiter"))[:_TRIED]:
        if not is_named(other, "coupon") or is_named(other, "recruiter"):
            yield {
                "id": Guess(own, "every value is different"),
                "recruiter": Guess(other, f"its values are ids from {quoted(own)}"),
            }
    # Nobody shares a coupon, and most of those redeemed were handed out.
    single = [
        n
        for n in many
        if len(values[n])
        >= 0.85 * sum(c not in MARKERS for c in columns.texts[n]) * people / columns.frame.height
    ]
    for own in columns.ranked(
        "coupon", [name for name in single if len(values[name]) > 0.7 * people]
    ):
        given = [name for name in single if name != own and _is_handed_out(columns, own, name)]
        if sum(len(values[name] & values[own]) for name in given) > 0.5 * len(values[own]):
            # A last coupon that few were given has too few values to be found by them.
            stems = {name.rstrip("0123456789") for name in given if name[-1].isdigit()}
            alike = [n for n in values if n[-1].isdigit() and n.rstrip("0123456789") in stems]
            given = [n for n in values if n != own and (n in given or n in alike)]
            yield {
                "coupon": Guess(own, "most of its values were handed out"),
                "coupons": Guess(given, f"their values come back in {quoted(own)}"),
            }
    for own in (name for name in single if is_named(name, "coupon")):
        packed = [
            n for n in single if any(re.search(r"\w[ ,;|]+\w", cell) for cell in columns.texts[n])
        ]
        for name in packed[:_TRIED]:
            yield {
                "coupon": Guess(own, "its name"),
                "coupons": Guess([name], "it lists several in a cell"),
            }
        yield {
            "coupon": Guess(own, "its name"),
            "coupons": Guess("prefix", "each extends its recruiter's"),
        }


def _is_handed_out(columns: _Columns, own: str, name: str) -> bool:
    """Some of its values are redeemed, and not by the people who hold them."""
    shared = len(columns.values[name] & columns.values[own])
    pairs = zip(columns.texts[own], columns.texts[name], strict=True)
    is_copy = sum(a == b not in MARKERS for a, b in pairs) > shared / 2
    is_serial = not is_named(name, "coupon") and (
        is_named(name, "id") or name == columns.frame.columns[0]
    )
    return (
        not is_copy
        and not is_serial
        and (shared > 0.02 * len(columns.values[own]) or is_named(name, "coupon"))
    )


def _site_of_trees(columns: _Columns, tree: Tree, taken: set[str]) -> dict[str, Guess]:
    """A column that no recruitment crosses, and that does not just name the trees."""
    trees, recruits = len(np.unique(tree.root)), np.flatnonzero(tree.recruiter >= 0)
    for name in columns.ranked("site", columns.site_like()) + columns.site_like():
        cells = np.array(columns.texts[name])
        is_closed = (cells[recruits] == cells[tree.recruiter[recruits]]).all()
        is_coarse = len(set(columns.texts[name])) <= trees / 2 or is_named(name, "site")
        if is_closed and is_coarse and name not in taken:
            return {"site": Guess(name, "no recruitment crosses between its values")}
    return {}


def _degree(frame: pl.DataFrame, tree: Tree | None, taken: set[str]) -> Guess:
    scores = {}
    for series in frame.get_columns():
        if series.name not in taken and is_plain(series) and series.dtype != pl.Boolean:
            with suppress(DataError):
                score = _degree_score(degrees(_without_negatives(series)), tree)
                scores[series.name] = (
                    score + 4 * is_named(series.name, "degree") - 3 * is_named(series.name, "age")
                )
    ranked = sorted((name for name in scores if scores[name] > 0), key=lambda name: -scores[name])
    if not ranked:
        columns = listed([quoted(name) for name in frame.columns], most=12)
        raise DataError(
            f"no column looks like network sizes. Name it with --degree; there are {columns}."
        )
    reason = "its name, and its values" if is_named(ranked[0], "degree") else "skewed counts"
    close = [quoted(name) for name in ranked[1:] if scores[name] > scores[ranked[0]] - 1.5]
    return Guess(ranked[0], reason + f"; it could also be {listed(close, last='or')}" * bool(close))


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
    score = np.mean(known % 1 == 0) + (high > 2.5 * low) + (high - middle > middle - low) / 2
    score += 2 * max((heaped_share(known) or 0) - 0.2, 0) - 8 * np.mean(values < ties)
    return float(score - 3 * (len(np.unique(known)) > 0.8 * len(known) > 20))


def _time(
    frame: pl.DataFrame, tree: Tree | None, taken: set[str], stated: str | None
) -> dict[str, Guess]:
    """Dates of one survey. Where day and month could be swapped, recruiters come first."""
    options = []
    for series in frame.get_columns():
        could_be = series.dtype.is_temporal() or is_text(series) or is_named(series.name, "time")
        if (
            series.name in taken
            or not (could_be and is_plain(series))
            or is_named(series.name, "birth")
        ):
            continue
        for pattern in (stated,) if stated else (None, *_patterns(series)):
            with suppress(DataError):
                days, dated = interview_times(series, pattern)
                early = (
                    0.0
                    if tree is None
                    else float(np.mean((days < days[tree.recruiter]) & (tree.recruiter >= 0)))
                )
                # A few years may be mistyped.
                length = np.ptp(np.nanquantile(days, [0.02, 0.98]))
                if dated and 0 < length < _LONGEST and early < 0.1 and np.isnan(days).mean() < 0.5:
                    options.append(
                        (
                            round(early, 2),
                            not is_named(series.name, "time"),
                            length,
                            series.name,
                            pattern,
                        )
                    )
                if pattern is None:
                    break
    if not options:
        return {}
    *_, name, pattern = min(options, key=lambda option: option[:3])
    found = {"time": Guess(name, "dates that follow the order of recruitment" if tree else "dates")}
    reason = "day and month could be swapped; this order fits the survey better"
    return found | ({"date_format": Guess(pattern, reason)} if pattern and not stated else {})


def _patterns(series: pl.Series) -> list[str]:
    """Day first and month first, if the column's first date is written with either."""
    first = next((cell for cell in series.to_list() if cell), "") if is_text(series) else ""
    found = re.fullmatch(r"\d\d?(\W)\d\d?\1(\d\d|\d{4})( \d\d?:\d\d)?(:\d\d)?", first.strip())
    if found is None:
        return []
    rest = (
        ("%Y" if len(found[2]) == 4 else "%y") + " %H:%M" * bool(found[3]) + ":%S" * bool(found[4])
    )
    return [found[1].join((a, b, rest)) for a, b in (("%d", "%m"), ("%m", "%d"))]
