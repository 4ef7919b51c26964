"""Checks that a study's values are possible, and that they fit its data."""

from hiddenpop._common import checks
from hiddenpop._common.words import silenced
from hiddenpop.design.classes import checked_breaks
from hiddenpop.design.sizes import by_site
from hiddenpop.design.variables import Breaks, is_continuous
from hiddenpop.errors import DataError
from hiddenpop.estimate.regression.terms import breaks_by_predictor
from hiddenpop.messages.message import Message
from hiddenpop.messages.translation import known_languages
from hiddenpop.sample.categories import categories, key_of
from hiddenpop.sample.file_rows import naming_file_rows
from hiddenpop.sample.frames import found_name
from hiddenpop.sample.records import Records
from hiddenpop.sample.values import numbers
from hiddenpop.study.faults import Faults
from hiddenpop.study.keys import KeyPath, numbered, values_in
from hiddenpop.study.privacy.refusals import identifies
from hiddenpop.study.settings import Settings, SizeSettings
from hiddenpop.study.sizes import model_of, prior_of

MOST_INDICATORS = 1000


def check_values(settings: Settings, faults: Faults) -> None:
    for path, key, value in values_in(settings):
        if isinstance(value, int | float) and not (key.rule.is_deferred or key.rule.allows(value)):
            faults.add(path, Message("fault.out_of_range", given=value, range=key.rule.range))
    with faults.at("language"):
        checks.choice("language", settings.language, known_languages())
    if sum(len(section.indicators) for _, section in numbered(settings.section)) > MOST_INDICATORS:
        faults.add(("section",), Message("fault.many_indicators", most=MOST_INDICATORS))
    for number, section in numbered(settings.section):
        for at, indicator in numbered(section.indicators):
            path = ("section", number, "indicators", at)
            with faults.at(*path, "breaks"):
                checked_breaks("breaks", indicator.breaks)
            if indicator.category is not None and indicator.statistic in ("mean", "median"):
                faults.add((*path, "category"), Message("fault.category_of_numbers"))
    for at, size in numbered(settings.size):
        _check_size(size, ("size", at), faults)
    years = [settings.data.year]
    for at, earlier in numbered(settings.round):
        if settings.data.year is None:
            faults.add(("data", "year"), Message("fault.no_year"))
        if earlier.year in years:
            faults.add(("round", at, "year"), Message("fault.repeated_year"))
        years.append(earlier.year)


def _check_size(size: SizeSettings, path: KeyPath, faults: Faults) -> None:
    others = [survey for survey in (size.earlier_survey, size.later_survey) if survey]
    if size.known is not None and (size.prior or others or size.multipliers or size.estimates):
        faults.add((*path, "known"), Message("fault.known_and_estimated"))
    if (others or size.reliability) and not size.prior:
        faults.add(path, Message("fault.no_prior"))
    if len(others) != (0 if size.recaptured is None else 1):
        faults.add(path, Message("fault.recaptured"))
    if size.reliability and not size.misreports:
        faults.add((*path, "reliability"), Message("fault.no_misreports"))
    with faults.at(*path, "prior"):
        prior_of(size)
    with faults.at(*path, "reliability"):
        model_of(size, None)
    for at, other in numbered(size.estimates):
        is_inside = other.lower <= other.estimate <= other.upper
        if not (is_inside and 0 < other.lower < other.upper):
            faults.add((*path, "estimates", at), Message("fault.limits"))


def check_columns(settings: Settings, records: Records, faults: Faults) -> None:
    readers = {"column": records.column, "condition": records.yes_or_no}
    for path, key, value in values_in(settings):
        if key.rule.names and not key.rule.is_deferred:
            with faults.at(*path), silenced():
                readers.get(key.rule.names, records.columns_in)(value, key.name)
    for name, words in settings.labels.items():
        with faults.at("labels", name):
            with silenced():
                values = categories(records.columns.ordered(name, "labels")).labels
            codes, answers = set(map(key_of, values)), records.ticks(name).keys()
            if codes.isdisjoint(map(key_of, words or codes)) and answers.isdisjoint(words.values()):
                raise DataError(Message("fault.unused_labels", variable=name))
    for at, subgroup in numbered(settings.subgroup):
        with faults.at("subgroup", at, "breaks"):
            checked_breaks("breaks", subgroup.breaks)
        with faults.at("subgroup", at, "variable"):
            name = records.column(subgroup.variable, "variable").name
            if subgroup.breaks is not None:
                with faults.at("subgroup", at, "breaks"):
                    _check_numbers(records, name)
            elif is_continuous(records, name):
                raise DataError(Message("fault.no_breaks", variable=name))
            _check_shown(settings, records, name, is_classed=subgroup.breaks is not None)
    for at, regression in numbered(settings.regression):
        classed: dict[str, Breaks] = {}
        with faults.at("regression", at, "breaks"):
            names = [found_name(records.frame.columns, n or "") or n for n in regression.predictors]
            classed = breaks_by_predictor(records, names, regression.breaks)
            for name in classed:
                _check_numbers(records, name)
        for number, name in numbered(regression.predictors):
            with faults.at("regression", at, "predictors", number):
                name = records.column(name, "predictors").name
                # The regression itself checks a column with labels.
                is_classed = is_continuous(records, name) or name in classed or records.words(name)
                _check_shown(settings, records, name, is_classed=bool(is_classed))
    sites: set[str] = set()
    for at, size in numbered(settings.size):
        with faults.at("size", at, "site"):
            if size.site is None and records.sites:
                raise DataError(Message("fault.no_site"))
            if size.site is not None and not records.sites:
                raise DataError(Message("fault.no_sites"))
            by_site(records, None if size.site is None else {_hashable(size.site): size}, "site")
            if key_of(size.site) in sites:
                raise DataError(Message("fault.repeated_site"))
            sites.add(key_of(size.site))
        if size.earlier_survey and size.recaptured is not None:
            with faults.at("size", at, "recaptured"):
                records.column(size.recaptured, "recaptured")


def _check_numbers(records: Records, name: str) -> None:
    if records.ticks(name):
        raise DataError(Message("bad_multiple.numbers_wanted", column=name))
    with naming_file_rows(records.columns.source):
        numbers(records.numeric_column(name, "variable"), Message("fault.breaks"))


def _check_shown(settings: Settings, records: Records, name: str, *, is_classed: bool) -> None:
    is_risky = name in records.identifying if is_classed else identifies(records, name)
    if is_risky and not settings.privacy.show_ids:
        raise DataError(Message("fault.identifying", variable=name))


def _hashable(site: int | str | list[int | str]) -> object:
    return tuple(site) if isinstance(site, list) else site
