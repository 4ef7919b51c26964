"""Checks that a study file's values are possible, and that its columns exist."""

from collections.abc import Iterator
from typing import TypeVar

from hiddenpop._common import checks
from hiddenpop._common.words import quoted, silenced
from hiddenpop.design.classes import checked_breaks
from hiddenpop.design.design import FEWEST_REPLICATES, MOST_REPLICATES
from hiddenpop.design.sizes import by_site
from hiddenpop.design.variables import is_continuous
from hiddenpop.errors import DataError
from hiddenpop.sample.categories import categories, key_of
from hiddenpop.sample.records import Records
from hiddenpop.study.faults import Faults, Place
from hiddenpop.study.privacy import identifies, identifying_error
from hiddenpop.study.settings import Settings, SizeSettings
from hiddenpop.study.sizes import model_of, prior_of

_T = TypeVar("_T")
MOST_INDICATORS = 1000


def numbered(items: list[_T]) -> Iterator[tuple[int, _T]]:
    """Without those that could not be read."""
    return ((place, item) for place, item in enumerate(items) if item is not None)


def check_values(settings: Settings, faults: Faults) -> None:
    with faults.at("seed"):
        checks.seed(settings.seed)
    with faults.at("analysis", "level"):
        checks.level(settings.analysis.level)
    with faults.at("analysis", "replicates"):
        count = settings.analysis.replicates
        checks.whole("replicates", count, least=FEWEST_REPLICATES, most=MOST_REPLICATES)
    with faults.at("privacy", "hide_under"):
        checks.whole("hide_under", settings.privacy.hide_under, most=100)
    with faults.at("section"):
        count = sum(len(section.indicators) for _, section in numbered(settings.section))
        checks.whole("the number of indicators", count, most=MOST_INDICATORS)
    for place, size in numbered(settings.size):
        _check_size(size, ("size", place), faults)
    years = [settings.data.year]
    for place, earlier in numbered(settings.round):
        if settings.data.year is None:
            faults.add(("data",), "with earlier rounds, this needs the `year` of the survey.")
        if earlier.year in years:
            faults.add(("round", place, "year"), "another round has this year.")
        years.append(earlier.year)


def _check_size(size: SizeSettings, place: Place, faults: Faults) -> None:
    others = [survey for survey in (size.earlier_survey, size.later_survey) if survey]
    if size.known is not None and (size.prior or others or size.multipliers or size.estimates):
        faults.add((*place, "known"), "a known size cannot go with estimates of it.")
    if (others or size.reliability) and not size.prior:
        faults.add(place, "a second survey, or a reliability, needs a `prior`.")
    if len(others) != (size.recaptured is not None):
        faults.add(place, "`recaptured` goes with one of `earlier_survey` and `later_survey`.")
    if size.reliability and not size.misreports:
        faults.add((*place, "reliability"), "this needs misreports = true.")
    with faults.at(*place, "prior"):
        prior_of(size)
    with faults.at(*place, "reliability"):
        model_of(size, None)
    for key, sources in (("multipliers", size.multipliers), ("estimates", size.estimates)):
        for number, source in numbered([*sources]):
            with faults.at(*place, key, number, "confidence"):
                checks.number("confidence", source.confidence, above=0, most=1)
    with faults.at(*place, "consensus", "survey_confidence"):
        if size.consensus:
            checks.number("confidence", size.consensus.survey_confidence, above=0, most=1)
    for number, other in numbered(size.estimates):
        if not 0 < other.lower <= other.estimate <= other.upper > other.lower:
            faults.add((*place, "estimates", number), "`lower`, `estimate` and `upper` must rise.")


def check_columns(settings: Settings, records: Records, faults: Faults) -> None:
    def column(name: str | None, *place: str | int) -> None:
        with faults.at(*place):
            if name is not None:
                records.column(name, str(place[-1]) if isinstance(place[-1], str) else "predictors")

    def condition(text: str | None, *place: str | int) -> None:
        with faults.at(*place), silenced():
            if text is not None:
                records.yes_or_no(text, str(place[-1]))

    column(settings.data.second_degree, "data", "second_degree")
    for name in settings.labels:
        with faults.at("labels", name):
            known = set(map(key_of, categories(records.column(name, "labels")).labels))
            if not known & set(map(key_of, settings.labels[name] or known)):
                raise DataError(f"column {quoted(name)} has none of these values.")
    for number, section in numbered(settings.section):
        for at, indicator in numbered(section.indicators):
            place = ("section", number, "indicators", at)
            column(indicator.variable, *place, "variable")
            condition(indicator.where, *place, "where")
            with faults.at(*place, "breaks"):
                checked_breaks("breaks", indicator.breaks)
            if indicator.category is not None and indicator.statistic in ("mean", "median"):
                faults.add((*place, "category"), f"a {indicator.statistic} has no category.")
    for at, subgroup in numbered(settings.subgroup):
        with faults.at("subgroup", at, "variable"):
            name = records.column(subgroup.variable, "variable").name
            if subgroup.breaks is None and is_continuous(records, name):
                raise DataError(f"column {quoted(name)} holds numbers, so give it `breaks`.")
            _check_shown(settings, records, name, is_classed=subgroup.breaks is not None)
        with faults.at("subgroup", at, "breaks"):
            checked_breaks("breaks", subgroup.breaks)
    for key, text in vars(settings.cascade).items() if settings.cascade else ():
        condition(text if isinstance(text, str) else None, "cascade", key)
    for at, regression in numbered(settings.regression):
        with faults.at("regression", at, "outcome"):
            records.columns_in(regression.outcome, "outcome")
        condition(regression.where, "regression", at, "where")
        for number, name in numbered(regression.predictors):
            with faults.at("regression", at, "predictors", number):
                name = records.column(name, "predictors").name
                _check_shown(settings, records, name, is_classed=is_continuous(records, name))
    sites: set[str] = set()
    for at, size in numbered(settings.size):
        with faults.at("size", at, "site"):
            if size.site is None and records.sites:
                raise DataError("the data have sites, so each size must name its `site`.")
            by_site(records, None if size.site is None else {size.site: size}, "this size")
            if key_of(size.site) in sites:
                raise DataError("there is a [[size]] for this site already; join the two.")
            sites.add(key_of(size.site))
        for number, multiplier in numbered(size.multipliers):
            column(multiplier.variable, "size", at, "multipliers", number, "variable")
        if size.earlier_survey:
            column(size.recaptured, "size", at, "recaptured")


def _check_shown(settings: Settings, records: Records, name: str, *, is_classed: bool) -> None:
    is_risky = name in records.identifying if is_classed else identifies(records, name)
    if is_risky and not settings.privacy.show_ids:
        raise identifying_error(name, "set show_ids = true under [privacy]")
