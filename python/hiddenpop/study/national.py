"""A study's national size: its table of areas, checked at load, and its rows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hiddenpop._common.notes import Note, Notes
from hiddenpop._common.tables import Row
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import key_of
from hiddenpop.sample.sample import Sample
from hiddenpop.size.national.areas import (
    Areas,
    area_names,
    check_height,
    predictor_values,
    reference_populations,
)
from hiddenpop.size.national.extrapolate import check_size, national_size
from hiddenpop.size.national.result import NationalSize
from hiddenpop.size.posterior import fit_of
from hiddenpop.study.failure import Failure
from hiddenpop.study.faults import Faults
from hiddenpop.study.inputs import Inputs
from hiddenpop.study.keys import numbered
from hiddenpop.study.settings import NationalSettings, Settings
from hiddenpop.study.sizes import SiteSize


class AreasFile(NamedTuple):
    areas: Areas
    #: What was noticed in reading it.
    notes: Notes


class NationalResult(NamedTuple):
    size: NationalSize | None = None
    notes: Sequence[Note] = ()
    failures: Sequence[Failure] = ()


def checked_areas(
    settings: Settings, sample: Sample, inputs: Inputs, faults: Faults
) -> AreasFile | None:
    """None without `[national]`, or if a fault was recorded."""
    if settings.national is None:
        return None
    if not sample.sites:
        faults.add(("national",), Message("fault.national_without_sites"))
    with faults.at("national", "file"):
        file = _read(settings.national, inputs, faults)
        if file is not None and sample.sites:
            _check_sites(settings, sample, file.areas, faults)
        return file
    return None


def _read(national: NationalSettings, inputs: Inputs, faults: Faults) -> AreasFile | None:
    table = inputs.areas(national)
    check_height(table.frame)
    wanted = [
        (("area",), area_names, national.area),
        (("population",), reference_populations, national.population),
        *((("predictors", at), predictor_values, n) for at, n in numbered(national.predictors)),
    ]
    columns = []
    for key, read_column, name in wanted:
        with faults.at("national", *key):
            if name in table.unusable:
                raise DataError(table.unusable[name])
            columns.append(read_column(table.frame, name))
    if len(columns) < len(wanted):
        return None
    serious = (issue for issue in table.issues if issue.serious and issue.count)
    notes = tuple(issue.note().under(national.file) for issue in serious)
    return AreasFile(Areas.of(columns[0], columns[1], columns[2:]), notes)


def _check_sites(settings: Settings, sample: Sample, areas: Areas, faults: Faults) -> None:
    with faults.at("national", "area"):
        sites = list(sample.sites)
        positions = dict(zip(map(key_of, sites), areas.positions(sites), strict=True))
        surveyed = set()
        for at, size in numbered(settings.size):
            if (position := positions.get(key_of(size.site))) is not None:
                surveyed.add(position)
                with faults.at("size", at, "known"):
                    check_size(areas.names[position], size.known or 0, areas, position)
        with faults.at("national", *(["predictors"] if areas.predictor_columns else [])):
            areas.design_matrix(sorted(surveyed))


def national_result(
    file: AreasFile | None, sites: Sequence[SiteSize], settings: Settings
) -> NationalResult:
    if file is None:
        return NationalResult()
    sizes = {site.site: site.size for site in sites if site.size != "unknown"}
    unsized = [str(site.site) for site in sites if site.site not in sizes]
    try:
        size = national_size(sizes, unsized, file.areas, settings.analysis.level, settings.seed)
    except HiddenPopError as error:
        failure = Failure(Message("part.national"), error.message, is_size=True)
        return NationalResult(failures=[failure])
    # The sites' own cautions are in the report already.
    return NationalResult(size, [*fit_of(size).notes, *file.notes])


def national_rows(size: NationalSize | None) -> Iterator[Row]:
    """The whole country, whose `area` is null, and then each area."""
    if size is None:
        return
    areas = size.areas.to_dicts()
    total = {"area": None, "population": sum(area["population"] for area in areas)}
    yield size.to_frame().row(0, named=True) | total
    yield from (area | {"level": size.level} for area in areas)
