"""A language: its catalogue, its plural forms, and how it writes numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hiddenpop.messages.catalogue import Entry, english

#: From each size on, a figure has this many decimals: about four significant digits.
_DECIMALS = ((1000, 0), (100, 1), (10, 2), (1, 3), (0.001, 4))


@dataclass(frozen=True, eq=False)
class Language:
    code: str = "en"
    entries: Mapping[str, Entry] = field(default_factory=english, repr=False)

    def plural(self, count: object) -> str:
        return "one" if count == 1 else "other"

    def number(self, value: float, decimals: int | None = None) -> str:
        if decimals is not None:
            return f"{value:,.{decimals}f}"
        if isinstance(value, int):
            return f"{value:,}"
        for least, digits in _DECIMALS:
            if least <= abs(value) < 1e15:
                return f"{value:,.{digits}f}"
        return f"{value:.3g}"

    def exact(self, value: float) -> str:
        """With every digit that it has, as a user gave it."""
        return f"{value:,.15g}"

    def year(self, value: float) -> str:
        """A year or another time, with no mark between its thousands."""
        return f"{value:.10g}"

    def percent(self, proportion: float, decimals: int | None = None) -> str:
        return f"{proportion:,.{1 if decimals is None else decimals}%}"
