"""Which sets of people the tables of results.json show, and which others follow from them."""

import math
import re

import numpy as np

from tests.privacy.sets import class_key

_LIMITS = ("estimate", "lower", "upper")
_EFFECTS = ("crude_lower", "crude_upper", "lower", "upper", "p_value")
_SLOPES = ("slope", "slope_lower", "slope_upper", "p_value")
#: For each table, the columns that are computed from both the cases and the denominator.
_FIGURES = {
    "indicators": (*_LIMITS, "se", "design_effect"),
    "cascade": _LIMITS,
    "regressions": (),
    "trends": _LIMITS,
    "size_sources": _LIMITS,
    "missing": (),
    "recruitment": (),
    "seeds": (),
}
#: The column that counts a cell's `n`, where that is not its name.
_TOTALS = {"missing": "missing", "recruitment": "people", "seeds": "recruits"}


def _has(row, names):
    return any(row.get(name) is not None for name in names)


class ShownSets:
    """`shown` has each set by a description. `faults` are numbers that fit no set: they would
    escape the audit, so they count as findings.
    """

    def __init__(self, written, sets):
        self.written, self.sets, self.shown, self.faults = written, sets, {}, []
        #: The keys of the cells whose count of cases is shown.
        self.with_cases = set()
        #: The keys of the cells that have an estimate.
        self.estimated = set()
        #: The page's subtitle gives the number of respondents.
        self.shown["everyone"] = sets.present
        for table, figures in _FIGURES.items():
            for row in written.table(table):
                self._read(table, row, figures)
        for row in written.table("flow"):
            # The joined file has everyone who has a result for syphilis.
            if row["step"] == "unmatched_people" and row["people"] is not None:
                self.shown["not in the joined file"] = sets.present & ~sets.answered("syphilis")
        for row in written.table("sensitivity"):
            if any(isinstance(value, float) for value in row.values()):
                self._show_whole(self._key("indicators", row))

    def _read(self, table, row, figures):
        key = self._key(table, row)
        if table == "size_sources" and key not in self.sets.cells:
            return
        if row.get("estimate") is not None:
            self.estimated.add(key)
        for part, column in (("n", _TOTALS.get(table, "n")), ("cases", "cases")):
            if row.get(column) is not None:
                self._show(key, part, row[column])
        if _has(row, figures) or (table == "trends" and _has(row, _SLOPES)):
            self._show_whole(key)
        if table != "recruitment" and _has(row, ("people", "people_lower", "people_upper")):
            self._show(key, "cases")
        if table == "regressions" and (_has(row, _EFFECTS) or row["crude"] not in (None, 0, 1)):
            self._show_whole(key)
            if key[-1] is not None:
                self._show_whole(self._reference(key))

    def _reference(self, key):
        """The level that the study file names, or else the first that anyone has."""
        _, number, column, _ = key
        model = self.sets.settings["regression"][number - 1]
        if column in model.get("reference", {}):
            return (*key[:3], self.sets.label(column, model["reference"][column]))
        for row in self.written.table("regressions"):
            other = self._key("regressions", row)
            if other[:3] == key[:3] and row["crude"] in (0, 1) and not _has(row, _EFFECTS):
                return other
        return next(k for k, cell in self.sets.cells.items() if k[:3] == key[:3] and cell.n.any())

    def _show_whole(self, key):
        self._show(key, "n")
        self._show(key, "cases")

    def _show(self, key, part, count=None):
        if key not in self.sets.cells:
            if count != 0:
                self.faults.append(f"{key} has a number, but is no known set")
            return
        people = getattr(self.sets.cells[key], part)
        if people is None:
            return
        if count is not None and count != people.sum():
            self.faults.append(f"{key} has {part} = {count}, but the data give {people.sum()}")
        self.shown[f"{part} of {key}"] = people
        if part == "cases":
            self.with_cases.add(key)

    def _key(self, table, row):
        site, settings = row.get("site"), self.sets.settings
        if table == "indicators":
            number, by = self._number(row), row.get("by")
            subgroups = {one["variable"]: one for one in settings.get("subgroup", [])}
            subgroup = class_key(row.get("subgroup"), subgroups.get(by, {}).get("breaks"))
            category = class_key(row["category"], self.sets.indicators[number - 1].get("breaks"))
            return table, number, site, by, subgroup, category
        if table == "regressions":
            titles = [model.get("title") for model in settings["regression"]]
            if row["model"] in titles:
                number = titles.index(row["model"]) + 1
            else:
                number = int(re.search(r"\d+", row["model"])[0])
            return table, number, row["variable"], row["category"]
        if table == "missing":
            return table, self._number(row), site
        if table == "trends":
            return table, self._number(row), site, row["year"]
        others = {"cascade": ("stage", "basis"), "size_sources": ("source",), "seeds": ("seed",)}
        return table, site, *(row[name] for name in others.get(table, ()))

    def _number(self, row):
        """Some tables give only the title, which untitled indicators of one column share."""
        if "number" in row:
            return row["number"]
        numbers = [
            number
            for number, one in enumerate(self.sets.indicators, 1)
            if one.get("title", one["variable"]) == row["indicator"]
        ]
        for number in numbers:
            if row.get("category") in self.sets.categories(self.sets.indicators[number - 1]):
                return number
        return numbers[0]


def derivations(shown, wanted):
    """For each wanted set that is a linear combination of those shown, the ones that it takes.

    The arithmetic is exact. Each row of the basis is a dict of whole numbers: its people by their
    positions, and then the names of the shown sets that it is made of.
    """
    if not wanted:
        return {}
    # People who are in the same sets need only one column.
    patterns = np.unique(np.array([*shown.values(), *wanted.values()]), axis=1)
    basis = {}

    def reduced(name, flags):
        row = dict.fromkeys(np.flatnonzero(flags).tolist(), 1) | {name: 1}
        for pivot, other in basis.items():
            if pivot in row:
                a, b = other[pivot], row[pivot]
                if b % a:
                    row, b = {k: a * value for k, value in row.items()}, a * b
                for k, value in other.items():
                    row[k] = row.get(k, 0) - b // a * value
                    if not row[k]:
                        del row[k]
        divisor = math.gcd(*row.values())
        row = {k: value // divisor for k, value in row.items()}
        return row, next((k for k in row if isinstance(k, int)), None)

    for name, flags in sorted(zip(shown, patterns, strict=False), key=lambda pair: pair[1].sum()):
        row, pivot = reduced(name, flags)
        if pivot is not None:
            basis[pivot] = row
    derived = {}
    for name, flags in zip(wanted, patterns[len(shown) :], strict=True):
        row, pivot = reduced(None, flags)
        if pivot is None:
            derived[name] = [source for source in row if source is not None]
    return derived
