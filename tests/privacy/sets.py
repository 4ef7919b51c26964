"""The sets of people that a study could count, from its settings and data alone.

A set is an array of flags, with one for each respondent of every round.
"""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

STAGES = ("aware", "treated", "suppressed")


class Cell(NamedTuple):
    """The people behind one figure. A mean has no cases, unless it is of two values."""

    n: np.ndarray
    cases: np.ndarray | None = None

    def sets(self):
        if self.cases is None:
            return {"denominator": self.n}
        return {"denominator": self.n, "cases": self.cases, "non-cases": self.n & ~self.cases}


def class_key(label, breaks):
    """The classes of numbers are told apart by the limits in their names."""
    if label is None or not breaks:
        return label
    return tuple(map(int, re.findall(r"\d+", label)))


class Sets:
    def __init__(self, study):
        self.people, self.settings = study.people, study.settings
        self.present = self.where("round = 0")
        self.indicators = [
            {"variable": one} if isinstance(one, str) else one
            for section in self.settings.get("section", [])
            for one in section["indicators"]
        ]
        #: In every round. None is all the sites.
        self.sites = {None: self.where(None)}
        if column := self.settings["data"].get("site"):
            self.sites |= self.levels(column)
        #: By the name of a table, and then the keys of its row.
        self.cells = {}
        #: Those who gave no answer, by column and site. They need no protection.
        self.blanks = []
        #: All the people in each regression, by its title.
        self.models = {}
        for site, in_site in self.sites.items():
            self._add_indicators(site, in_site)
            self._add_cascade(site, in_site & self.present)
            self._add_recruitment(site, in_site & self.present)
            for column in self.people.columns:
                self.blanks.append((column, site, in_site & self.present & ~self.answered(column)))
        self._add_regressions()
        self._add_multipliers()

    def where(self, condition):
        if condition is None:
            return np.ones(self.people.height, bool)
        return self.yes_and_no(condition)[0]

    def yes_and_no(self, condition):
        if condition in self.people.columns:
            condition = f"{condition} IN ('yes', 'positive')"
        answers = self.people.select(pl.sql_expr(condition)).to_series()
        return answers.fill_null(False).to_numpy(), ~answers.fill_null(True).to_numpy()

    def answered(self, column):
        return self.people[column].is_not_null().to_numpy()

    def label(self, column, value):
        return self.settings.get("labels", {}).get(column, {}).get(str(value), str(value))

    def levels(self, column, breaks=None):
        values = self.people[column].to_numpy()
        if breaks:
            return {
                tuple(filter(np.isfinite, ends)): (values >= ends[0]) & (values < ends[1])
                for ends in pairwise([-np.inf, *breaks, np.inf])
            }
        if separator := self.settings["data"].get("multiple", {}).get(column):
            ticks = [cell.split(separator) if cell else [] for cell in values]
            answers = sorted({answer for ticked in ticks for answer in ticked})
            return {answer: np.array([answer in ticked for ticked in ticks]) for answer in answers}
        levels = {}
        for value in self.people[column].drop_nulls().unique().sort():
            label = self.label(column, value)
            levels[label] = levels.get(label, False) | (values == value)
        return levels

    def is_continuous(self, column):
        return self.people[column].dtype.is_numeric() and self.people[column].n_unique() > 12

    def categories(self, indicator):
        column, breaks = indicator["variable"], indicator.get("breaks")
        if "category" in indicator:
            label = self.label(column, indicator["category"])
            return {label: self.levels(column).get(label, ~self.where(None))}
        if indicator.get("statistic") in ("mean", "median"):
            levels = list(self.levels(column).values())
            return {None: levels[1] if len(levels) == 2 else None}
        if self.is_continuous(column) and not breaks:
            return {None: None}
        return self.levels(column, breaks)

    def _add(self, key, n, cases=None):
        self.cells[key] = Cell(n, None if cases is None else n & cases)

    def _add_indicators(self, site, in_site):
        for number, indicator in enumerate(self.indicators, 1):
            column, asked = indicator["variable"], in_site & self.where(indicator.get("where"))
            answered, categories = asked & self.answered(column), self.categories(indicator)
            self.blanks.append((column, site, asked & self.present & ~answered))
            self._add(("missing", number, site), asked & self.present & ~answered)
            groups = {(None, None): self.present}
            for subgroup in self.settings.get("subgroup", []):
                by = subgroup["variable"]
                self.blanks.append((by, site, asked & self.present & ~self.answered(by)))
                if by != column:
                    levels = self.levels(by, subgroup.get("breaks"))
                    groups |= {(by, label): level & self.present for label, level in levels.items()}
            for category, cases in categories.items():
                for group, members in groups.items():
                    key = ("indicators", number, site, *group, category)
                    self._add(key, answered & members, cases)
            is_followed = indicator.get("main") and "category" in indicator
            if is_followed and "round" in self.settings and (site or len(self.sites) == 1):
                (cases,) = categories.values()
                for year in self.people["round"].unique():
                    key = ("trends", number, site, year or self.settings["data"]["year"])
                    self._add(key, answered & self.where(f"round = {year}"), cases)

    def _add_cascade(self, site, in_site):
        if not (cascade := self.settings.get("cascade")):
            return
        answers = {stage: self.yes_and_no(cascade[stage]) for stage in STAGES}
        (aware, unaware), (treated, _) = answers["aware"], answers["treated"]
        answers["aware"] = aware | treated, unaware & ~treated
        reached = known = (
            in_site & self.where(cascade.get("where")) & self.where(cascade["positive"])
        )
        for stage, (yes, no) in answers.items():
            blank = reached & ~yes & ~no
            self.blanks.append((cascade[stage], site, blank))
            known = known & ~blank
            self._add(("cascade", site, stage, "conditional"), reached & ~blank, yes)
            reached = reached & yes
            self._add(("cascade", site, stage, "unconditional"), known, reached)

    def _add_regressions(self):
        for number, model in enumerate(self.settings.get("regression", []), 1):
            yes, no = self.yes_and_no(model["outcome"])
            asked = self.present & self.where(model.get("where"))
            answers = {name: self.answered(name) for name in model["predictors"]}
            answers[model["outcome"]] = yes | no
            self.blanks += [(name, None, asked & ~given) for name, given in answers.items()]
            complete = asked & np.all(list(answers.values()), axis=0)
            self.blanks += [(name, None, asked & ~complete) for name in answers]
            self.models[model.get("title")] = Cell(complete, complete & yes)
            for name in model["predictors"]:
                levels = {None: complete} if self.is_continuous(name) else self.levels(name)
                for label, level in levels.items():
                    self._add(("regressions", number, name, label), complete & level, yes)

    def _add_multipliers(self):
        for size in self.settings.get("size", []):
            for source in size.get("multipliers", []):
                (yes, no), site = self.yes_and_no(source["variable"]), size.get("site")
                key = ("size_sources", site, source["title"])
                self._add(key, self.sites[site] & self.present & (yes | no), yes)

    def _add_recruitment(self, site, in_site):
        self._add(("recruitment", site), in_site)
        if site is None and len(self.sites) > 1:
            return
        ids, paths = self.people["id"].to_numpy(), {None: ()}
        for id, recruiter in self.people.filter(in_site).select("id", "recruiter").rows():
            paths[id] = (*paths.get(recruiter, ()), id)
        trees = {}
        for id in ids[in_site]:
            trees.setdefault(paths[id][0], []).append(id)
        by_size = sorted(trees.values(), key=lambda t: (len(t), max(len(paths[id]) for id in t)))
        for number, tree in enumerate(reversed(by_size), 1):
            self._add(("seeds", site, number), self.people["id"].is_in(tree[1:]).to_numpy())
