"""The sets of people behind the multipliers, the cascade, the regressions and the trends."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from hiddenpop._common.arrays import Integers
from hiddenpop._common.tables import grouped_rows
from hiddenpop.design.design import Design
from hiddenpop.design.selection import indicator
from hiddenpop.errors import HiddenPopError
from hiddenpop.estimate.cascade import STAGES
from hiddenpop.estimate.people import PEOPLE
from hiddenpop.estimate.regression.regression import FittedPeople
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import key_of
from hiddenpop.study.indicators import CellIndex, IndicatorResult
from hiddenpop.study.privacy.indicators import IndicatorSets
from hiddenpop.study.privacy.ledger import (
    Importance,
    Ledger,
    Members,
    OpenRow,
    PeopleSet,
    members_of,
)
from hiddenpop.study.request import Request


def site_members(design: Design) -> dict[str | None, Members]:
    """None is everyone."""
    sites = {site.name: members_of(design.site_of == n) for n, site in enumerate(design.sites)}
    return {None: sum(sites.values())} | sites


def add_multipliers(ledger: Ledger, request: Request) -> None:
    """A size cannot be hidden, so what it shows comes first."""
    design = request.design
    sites = {key_of(name): members for name, members in site_members(design).items()}
    for size in request.settings.size:
        for source in size.multipliers:
            with suppress(HiddenPopError):
                column, site = source.variable, sites[key_of(size.site)]
                answers = indicator(
                    design.records, column, design.order, "variable", source.category
                )
                among, cases = members_of(answers.group >= 0), members_of(answers.group == 1)
                ledger.groupings.update((among, cases))
                shows = ledger.proportion(among & site, cases & site)
                ledger.add(Importance.MULTIPLIERS, None, {}, [], shows)


def add_cascade(
    ledger: Ledger, design: Design, stops: Integers, rows: Sequence[OpenRow], figures: Sequence[str]
) -> None:
    """`stops` are the groups of `Steps`."""
    sites, steps = site_members(design), range(len(STAGES) + 1)
    passed = [members_of(stops > 2 * step) for step in steps]
    refused = [members_of(stops == 2 * step) for step in steps]
    ledger.groupings.update(passed, refused)
    for members in (*passed, *refused):
        ledger.protect_line(members & site for name, site in sites.items() if name is not None)

    def product(site: Members, first: int, last: int) -> list[PeopleSet]:
        """What the proportion who pass these steps shows. Without blanks, the rest cancels out."""
        cases = site & passed[last]
        among = cases | site & sum(refused[first : last + 1])
        if not among and first:
            return product(site, first - 1, first - 1)
        sets = ledger.proportion(among, cases) + ledger.unanimity(among, cases, (first, last))
        if first < last and among != site & (passed[first] | refused[first]):
            sets += [each for step in range(first, last + 1) for each in product(site, step, step)]
        return sets

    for name in sorted(
        {row["site"] for row in rows}, key=lambda n: (-sites[n].bit_count(), n or "")
    ):
        part = Message("place.cascade")
        if name is not None:
            part = Message("hidden_part.in_site", title=part, site=name)
        for row in (row for row in rows if row["site"] == name):
            last = STAGES.index(row["stage"]) + 1
            shows = product(sites[name], last if row["basis"] == "conditional" else 1, last)
            ledger.add(Importance.CASCADE, part, row, figures, shows)
            shows = shows + product(sites[name], 0, last)
            ledger.add(Importance.DENOMINATORS, None, row, PEOPLE, shows)


def add_regression(
    ledger: Ledger, fitted: FittedPeople, rows: Sequence[OpenRow], figures: Sequence[str]
) -> None:
    """An effect shows its own level and the reference level."""
    cases = 0 if fitted.cases is None else members_of(fitted.cases)
    counts, remaining = ["n", "cases"], iter(rows)
    effects = [name for name in figures if name not in counts]
    for codes, reference in fitted.predictors:
        levels = [members_of(codes == level) for level in range(codes.max() + 1)]
        ledger.groupings.update((*levels, sum(levels), cases))
        ledger.proportion(sum(levels), cases)
        for members in (sum(levels), cases, ~cases):
            ledger.protect_line(level & members for level in levels)
        shows = [ledger.proportion(level, level & cases) for level in levels]
        base = [] if reference is None else shows[reference]
        of_levels = [next(remaining) for _ in levels]
        for n in sorted(range(len(levels)), key=lambda n: (n != reference, -levels[n].bit_count())):
            row = of_levels[n]
            ledger.add(Importance.REGRESSIONS, None, row, counts, shows[n])
            ledger.add(Importance.REGRESSIONS, row["model"], row, effects, shows[n] + base)


def add_trends(
    ledger: Ledger,
    sets: Mapping[IndicatorResult, IndicatorSets],
    rows: Sequence[OpenRow],
    figures: Sequence[str],
) -> None:
    """The line shows every round."""
    of_line = [name for name in figures if name.startswith("slope") or name == "p_value"]
    columns = [name for name in figures if name not in of_line]
    for trend in dict.fromkeys((row["result"], row["site"]) for row in rows):
        rounds = [row for row in rows if (row["result"], row["site"]) == trend]
        behind = [_of_round(ledger, sets[row["result"]], row) for row in rounds]
        for row, shows in zip(rounds, behind, strict=True):
            part = Message("part.trend", title=row["indicator"])
            ledger.add(Importance.TRENDS, part, row, columns, shows)
        for row in rounds:
            ledger.add(Importance.TRENDS, None, row, of_line, list(chain(*behind)))
    earlier = (row for row in rows if row["answers"] is not None)
    for (year, site, _), alike in grouped_rows(earlier, "year", "site", "variable").items():
        _protect_differences(ledger, [row["answers"] for row in alike], ("round", year, site))


def _of_round(ledger: Ledger, sets: IndicatorSets, row: OpenRow) -> list[PeopleSet]:
    if row["answers"] is None:
        view = [view.site for view in sets.result.views].index(row["site"])
        return sets.behind_row(CellIndex(0, view, 0, row["cell"]))
    among, cases = members_of(row["answers"] >= 0), members_of(row["answers"] == 1)
    space = ("round", row["year"], row["site"])
    return ledger.proportion(among, cases, space) + ledger.unanimity(
        among, cases, (space, row["result"])
    )


def _protect_differences(ledger: Ledger, trends: Sequence[Integers], space: Hashable) -> None:
    """The people who count alike in all the trends of one column, in one earlier round."""
    patterns, pattern_of = np.unique(trends, axis=1, return_inverse=True)
    counted = np.flatnonzero((patterns >= 0).any(axis=0))
    ledger.protect_line((members_of(pattern_of.ravel() == each) for each in counted), space)
