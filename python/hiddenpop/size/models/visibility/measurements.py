"""What measures each person's visibility: their scaled report, and their recruits."""

from dataclasses import dataclass

import numpy as np

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.notes import Notes, remark
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.size.estimate import significant
from hiddenpop.size.models.degree_model import DegreeModel, completed
from hiddenpop.size.models.visibility.settings import Visibility
from hiddenpop.size.surveys import Ordered

DEFAULT_CAP, LARGEST_CAP = 35, 200
MOST_PEOPLE = 50_000
#: Optimism scales the reports down to this mean.
_TYPICAL_VISIBILITY = 8
#: A sampled optimism needs the chance of every report at every visibility, in each iteration.
_MOST_CHANCES = 250_000


@dataclass(frozen=True, eq=False)
class Measured:
    """One survey, in the order of its interviews."""

    #: From 1 to the largest report, or 0 where there is none to use.
    reports: Integers
    recruits: Integers
    #: log(1 + the time left to recruit), centred.
    time_left: Floats
    recaptured: Integers
    #: The coupon limit, or 0 if the recruits are not used.
    coupons: int


@dataclass(frozen=True, eq=False)
class Measurements:
    surveys: list[Measured]
    #: With every default filled in.
    model: DegreeModel
    settings: Visibility
    #: What the reports were divided by, or the centre of its prior if it is sampled.
    optimism: float
    typical_size: float
    #: For each survey: the ids and reported degrees in input order, and the order of interview.
    people: list[tuple[list[str], Floats, Integers]]
    notes: Notes = ()
    vectorised: bool = True

    @property
    def optimism_centre(self) -> float | None:
        """None unless the optimism is sampled. If it is, the reports are not scaled."""
        return self.optimism if self.settings.optimism == "sampled" else None

    @property
    def largest_report(self) -> int:
        """It stands for any larger one too."""
        return round((self.model.cap or DEFAULT_CAP) * (self.optimism_centre or 1))


def measurements(surveys: list[Ordered], model: DegreeModel, settings: Visibility) -> Measurements:
    cap = model.cap or DEFAULT_CAP
    degree = np.concatenate([survey.degree for survey in surveys])
    if cap > LARGEST_CAP or len(degree) > MOST_PEOPLE:
        raise DataError(
            Message(
                "bad_visibility.too_large",
                most_people=MOST_PEOPLE,
                largest_cap=LARGEST_CAP,
                count=len(degree),
                cap=cap,
            )
        )
    possible = degree >= np.maximum(np.concatenate([survey.ties for survey in surveys]), 1)
    if not possible.any():
        raise DataError(Message("bad_visibility.below_ties"))
    stated = None if isinstance(settings.optimism, str) else settings.optimism
    optimism, is_sampled = stated or _optimism(degree[possible]), settings.optimism == "sampled"
    if is_sampled and optimism * cap**2 > _MOST_CHANCES:
        raise DataError(
            Message("bad_visibility.large_degrees", mean=optimism * _TYPICAL_VISIBILITY)
        )
    scaled = whole_reports(degree[possible] / optimism, cap)
    reports = np.zeros(len(degree), dtype=np.int64)
    reports[possible] = (
        whole_reports(degree[possible], round(cap * optimism)) if is_sampled else scaled
    )
    ends = np.cumsum([len(survey.rows) for survey in surveys])
    parts = np.split(reports, ends[:-1])
    measured = [_measured(s, part, settings) for s, part in zip(surveys, parts, strict=True)]
    notes = []
    if optimism > 1.05 and not is_sampled:
        notes.append(remark("optimism.fixed", optimism=significant(optimism, 3)))
    if unused := int((~possible).sum()):
        notes.append(remark("reports_unused", count=unused))
    if settings.recruits and not all(survey.coupons for survey in measured):
        notes.append(remark("no_recruits.visibility"))
    if any(m.coupons and not _is_dated(s) for m, s in zip(measured, surveys, strict=True)):
        notes.append(remark("no_dates.visibility"))
    if len(surveys) > 1:
        notes.append(remark("unmatched_recaptures"))
    model, typical = completed(model, cap, scaled.astype(np.float64)), float(scaled.mean())
    people = [_people(survey) for survey in surveys]
    return Measurements(measured, model, settings, optimism, typical, people, tuple(notes))


def whole_reports(values: Floats, largest: int) -> Integers:
    return np.clip(np.floor(values + 0.5), 1, largest).astype(np.int64)


def _optimism(reports: Floats) -> float:
    """In a small sample two codes of 999 are the 99th percentile, so the 90th limits it too."""
    high, highest = np.quantile(reports, [0.9, 0.99])
    return max(1.0, float(np.minimum(reports, min(highest, 5 * high)).mean()) / _TYPICAL_VISIBILITY)


def _is_dated(survey: Ordered) -> bool:
    return survey.records is not None and survey.records.people.dated


def _measured(survey: Ordered, reports: Integers, settings: Visibility) -> Measured:
    recruits, coupons = np.zeros(len(reports), dtype=np.int64), 0
    left = np.arange(len(reports), dtype=np.float64)[::-1]
    if survey.records is not None:
        tree, time = survey.records.people.tree, survey.records.people.time
        if settings.recruits and tree is not None and tree.recruits.any():
            # Past this many recruits "at least" says as much, and the Poisson terms stay in range.
            coupons = min(survey.records.max_coupons or int(tree.recruits.max()), 20)
            recruits = np.minimum(tree.recruits[survey.rows], coupons)
        if time is not None and _is_dated(survey):
            left = time.max() - time[survey.rows]
    centred = np.log1p(left) - np.log1p(left).mean()
    return Measured(reports, recruits, centred, survey.recaptured.astype(np.int64), coupons)


def _people(survey: Ordered) -> tuple[list[str], Floats, Integers]:
    if survey.records is None:
        return [str(row + 1) for row in range(len(survey.rows))], survey.degree, survey.rows
    return (survey.records.people.ids, survey.records.people.degree, survey.rows)
