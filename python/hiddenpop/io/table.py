"""What a reader is asked for, and what it gives back."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hiddenpop.sample.frames import found_name
from hiddenpop.sample.source import SourceTable

#: The names, in lower case and run together, under which a column is found without being asked for.
USUAL_NAMES = {
    "id": ("id",),
    "recruiter": ("recruiter", "recruiterid"),
    "degree": ("degree", "networksize"),
}
#: These are taken for the id only where a column of recruiters needs one, and agrees with it.
_OTHER_IDS = tuple(
    f"{who}id" for who in ("record", "participant", "respondent", "subject", "study")
)
_ROLES = (*USUAL_NAMES, "coupon", "coupons", "time", "site")
_IDENTIFYING = re.compile(r"id|recruiter([._]id)?|coupon[._]?[0-9]*", re.IGNORECASE)


def _run_together(names: list[str]) -> list[str]:
    joined = unicodedata.normalize("NFC", "\0".join(names)).casefold()
    for between in " \t\n\xa0._-":
        joined = joined.replace(between, "")
    return joined.split("\0") if names else []


def _called(columns: list[str], keys: list[str], names: tuple[str, ...]) -> list[str]:
    alike = [column for column, key in zip(columns, keys, strict=False) if key in names]
    exact = [column for column in alike if column in names]
    # A name with a line break or a no-break space gives way to one without.
    return exact or [column for column in alike if column.isprintable()] or alike


def other_ids(columns: list[str]) -> list[str]:
    """The columns with names such as `record_id`."""
    return _called(columns, _run_together(columns), _OTHER_IDS)


@dataclass(frozen=True, kw_only=True)
class Request:
    #: The options for `Sample`, as the user gave them.
    options: Mapping[str, Any]
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    value_labels: bool = True
    #: Columns that stay text, whatever they hold.
    text_columns: tuple[str, ...] = ()

    def with_options(self, options: Mapping[str, Any]) -> "Request":
        return replace(self, options={**self.options, **options})

    def with_defaults(self, defaults: Mapping[str, Any]) -> "Request":
        """Adds the options that a file states, unless the user gave the tree in another way."""
        unused: tuple[str, ...] = ()
        if self.options.get("recruiter") is not None:
            unused = ("coupon", "coupons")
        elif self.options.get("coupon") is not None:
            unused = ("recruiter",)
        kept = {role: value for role, value in defaults.items() if role not in unused}
        return replace(self, options={**kept, **self.options})

    def completed(self, columns: list[str]) -> dict[str, Any]:
        """The options, with the columns that have their usual names filled in."""
        options, keys = dict(self.options), _run_together(columns)
        untied = options.get("coupon") is None and options.get("id", "") is not None
        for role, names in USUAL_NAMES.items():
            candidates = _called(columns, keys, names)
            if len(candidates) == 1 and (role != "recruiter" or untied):
                options.setdefault(role, candidates[0])
        candidates = _called(columns, keys, _OTHER_IDS)
        if options.get("recruiter") is not None and len(candidates) == 1:
            options.setdefault("id", candidates[0])
        return options

    def lacks_id(self, columns: list[str]) -> bool:
        """Whether there is a column of recruiters, but no column is named or called `id`."""
        called_id = _called(columns, _run_together(columns), USUAL_NAMES["id"])
        has_recruiters = self.completed(columns).get("recruiter") is not None
        return has_recruiters and "id" not in self.options and len(called_id) != 1

    def named(self, columns: list[str], *roles: str) -> set[str]:
        """Which of these columns the options name for these roles, or for any."""
        options = self.completed(columns)
        names = (found_name(columns, name) for name in _names(options, roles or _ROLES))
        return {name for name in names if name is not None}

    def strength(self, cells: list[str]) -> int:
        """How many of the columns asked for a row names."""
        usual = (name for names in USUAL_NAMES.values() for name in names)
        if {*usual, *_run_together(_names(self.options, _ROLES))}.isdisjoint(_run_together(cells)):
            return 0
        return len(self.named(list(dict.fromkeys(cell.strip() for cell in cells))))

    def identifying(self, columns: list[str]) -> set[str]:
        """The columns of ids and coupons, also those that only their names give away."""
        by_name = set(filter(_IDENTIFYING.fullmatch, columns)) - self.named(columns)
        return by_name | self.named(columns, "id", "recruiter", "coupon", "coupons")


def _names(options: Mapping[str, Any], roles: tuple[str, ...]) -> list[str]:
    given = [
        options.get(role) for role in roles if (role, options.get(role)) != ("coupons", "prefix")
    ]
    lists = [names if isinstance(names, list | tuple) else [names] for names in given]
    return [name for names in lists for name in names if isinstance(name, str)]


@dataclass(eq=False)
class Table(SourceTable):
    #: The options for `Sample` that the file itself states.
    options: dict[str, Any] = field(default_factory=dict)
    #: Stata's, SPSS's or SAS's variable labels, by column.
    titles: dict[str, str] = field(default_factory=dict)
