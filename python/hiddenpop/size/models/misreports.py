"""The size when degrees are misreported. The method is hiddenpop's own; see docs/methods.md."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from hiddenpop import _core
from hiddenpop._common import checks
from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Note, Notes, caution, grave, remark
from hiddenpop._common.words import counted, quoted
from hiddenpop.errors import DataError
from hiddenpop.sample.degrees import degrees
from hiddenpop.size.degree_distribution import DegreeDistribution
from hiddenpop.size.models.degree_model import default_cap
from hiddenpop.size.models.exact import CurveFit
from hiddenpop.size.models.unit_sizes import EQUAL_DEGREES
from hiddenpop.size.prior import ResolvedPrior
from hiddenpop.size.surveys import Ordered

#: With fewer people than this, neither an order nor a correlation says much.
_FEWEST = 30
#: Signs of a divided population: recaptures that drift by this many standard errors, or that
#: cluster with this design effect.
_DRIFT, _CLUSTERED = 3.0, 4.0
_LEAST_CORRELATION = 0.05


@dataclass(frozen=True, kw_only=True)
class Misreports:
    """The settings of the misreport model, for `population_size(misreports=...)`.

    The reliability is the share of the variance in the log of the reported degrees that is real.
    By default it is unknown, and the interval allows for that.

    Args:
        reliability: A number above 0 and up to 1, or a range such as `(0.6, 0.9)`.
        second_degree: The column of a second question on the degree. The correlation of the two
            answers is taken as an upper limit on the reliability, and as its likeliest value.

    Example:
        >>> hp.Misreports(reliability=(0.6, 0.9))
        Misreports(reliability=(0.6, 0.9), second_degree=None)
    """

    reliability: float | tuple[float, float] | None = None
    second_degree: str | None = None

    def __post_init__(self) -> None:
        stated: object = self.reliability
        if stated is not None and self.second_degree is not None:
            raise DataError("give `reliability` or `second_degree`, not both")
        if isinstance(stated, tuple | list):
            ends = tuple(checks.number("reliability", end, least=0, most=1) for end in stated)
            if len(ends) != 2 or not ends[0] <= ends[1] > 0:
                raise DataError("a range of reliability is two rising numbers, such as (0.6, 0.9)")
            object.__setattr__(self, "reliability", ends)
        elif stated is not None:
            value = checks.number("reliability", stated, above=0, most=1)
            object.__setattr__(self, "reliability", value)


class Reliability(NamedTuple):
    """A mean, and a 95% interval."""

    mean: float
    lower: float
    upper: float

    @classmethod
    def of(cls, values: Floats, chances: Floats) -> Self:
        lower, upper = values[np.searchsorted(np.cumsum(chances), [0.025, 0.975])]
        return cls(float(values @ chances), float(lower), float(upper))

    def __str__(self) -> str:
        return f"about {self.mean:.2f} ({self.lower:.2f} to {self.upper:.2f})"


@dataclass(frozen=True, eq=False, kw_only=True)
class MisreportFit(CurveFit):
    method = "misreports"
    surveys: Sequence[Ordered]
    model: Misreports
    #: For the core: None, the correlation of two questions, or the ends of a range.
    stated: float | tuple[float, float] | None
    design_effects: Sequence[float]

    @cached_property
    def reliability(self) -> tuple[Reliability, Reliability]:
        """Before the data, and after."""
        sizes = self.distribution.strata(40).tolist()
        found = _core.size.misreport_reliability(self.surveys, self.stated, sizes)
        before, after = (Reliability.of(found.values, p) for p in (found.prior, found.posterior))
        return before, after

    def settings(self) -> dict[str, object]:
        interviews = [len(survey.rows) for survey in self.surveys]
        return {"misreports": self.model, "interviews": interviews}

    def figures(self) -> dict[str, object]:
        before, after = (part._asdict() for part in self.reliability)
        correlation = self.stated if self.model.second_degree else None
        reliability = {**after, "prior": before, "correlation": correlation}
        return {"reliability": reliability, "recapture_design_effects": self.design_effects}

    def remarks(self) -> Notes:
        drift = (
            "No method can tell a real fall in degrees from interviewers who changed how they "
            "asked. Check that the question stayed the same."
        )
        return remark("reliability", self._reliability_text()), remark("interviewer_drift", drift)

    def _reliability_text(self) -> str:
        what = "The reliability of the degrees (the share of their variance that is real)"
        if isinstance(self.stated, tuple):
            low, high = self.stated
            stated = f"{low:g}" if low == high else f"between {low:g} and {high:g}"
            return f"{what} was taken to be {stated}, as you stated."
        before, after = self.reliability
        if self.stated is not None:
            return (
                f"{what} is {after}. The two questions have a correlation of {self.stated:.2f}, "
                "which is an upper limit, because they may share their errors."
            )
        if len(self.surveys) > 1:
            return f"{what} was assumed to be {before}. The recaptures put it at {after}."
        return (
            f"{what} was assumed to be {before}; with these data it is {after}. One survey says "
            "little about it. A second degree question narrows the interval."
        )

    def degree_distribution(self) -> DegreeDistribution:
        first, size = self.surveys[0], self.distribution.quantile(0.5)
        weights = _core.size.misreport_weights(first, self.reliability[1].mean, size)
        usable = ~np.isnan(weights)
        reports = np.maximum(np.floor(first.degree[usable] + 0.5), 1)
        cap = default_cap(np.append(reports, reports.min()))
        places = np.minimum(reports, cap).astype(np.int64) - 1
        observed = np.bincount(places, minlength=cap) / len(places)
        shares = np.bincount(places, weights[usable], cap) / weights[usable].sum()
        text = (
            "These are the degrees that the population would report, at the median size. No "
            "family is fitted, so the model's shares are the sample's."
        )
        notes = (remark("reported_degrees", text),)
        return DegreeDistribution(shares, notes, observed, observed, self.settings())


def misreport_fit(
    surveys: Sequence[Ordered], model: Misreports, prior: ResolvedPrior
) -> MisreportFit:
    stated = model.reliability
    if isinstance(stated, float):
        stated = (stated, stated)
    elif model.second_degree is not None:
        stated = _correlation(surveys, model.second_degree)
    found = _core.size.misreport_likelihood(surveys, stated)
    return MisreportFit(
        prior=prior,
        distribution=prior.posterior(found.panels),
        panels=found.panels,
        notes=tuple(_notes(surveys, found)),
        surveys=surveys,
        model=model,
        stated=stated,
        design_effects=found.design_effects,
    )


def _correlation(surveys: Sequence[Ordered], name: str) -> float:
    """Of the two log answers within each survey, without the wild ones."""
    scores = []
    for survey in surveys:
        if survey.records is None:
            raise DataError("plain degrees have no columns; give a Sample, or state `reliability`")
        second = degrees(survey.records.numeric_column(name, "second_degree"))[survey.rows]
        answers = (survey.degree, second)
        # At a reliability of 0 every weight is equal, and NaN marks the reports set aside.
        both = sum(_core.size.misreport_weights(replace(survey, degree=d), 0, 1e9) for d in answers)
        logs = np.log(np.array(answers)[:, ~np.isnan(both)])
        scores += [logs - logs.mean(axis=1, keepdims=True)] if logs.size else []
    pairs = np.concatenate([np.empty((2, 0)), *scores], axis=1)
    remedy = "Leave out `second_degree`, or state `reliability`."
    if pairs.shape[1] < _FEWEST or not np.ptp(pairs, axis=1).all():
        raise DataError(
            f"column {quoted(name)} needs answers that vary, from at least {_FEWEST} people who "
            f"gave both degrees. {remedy}"
        )
    correlation = float(np.corrcoef(pairs)[0, 1])
    if not _LEAST_CORRELATION <= correlation < 0.999:
        fault = "is a copy of" if correlation > 0.5 else "does not rise with"
        raise DataError(
            f"column {quoted(name)} {fault} the degree (correlation {correlation:.2f}), so it "
            f"cannot show how reliable the reports are. {remedy}"
        )
    return correlation


def _notes(surveys: Sequence[Ordered], found: "_core.size.Misreported") -> Iterator[Note]:
    later = zip(found.design_effects, found.trends, surveys[1:], strict=True)
    for number, (effect, trend, survey) in enumerate(later, 2):
        if effect > _CLUSTERED or abs(trend) > _DRIFT:
            yield grave(
                "divided_population",
                f"In survey {number}, the people who took part before are gathered in some "
                "chains or waves. The population may be divided, with seeds from one side, and "
                "then this size is biased. Estimate each side alone, and add the sizes.",
            )
        if not survey.has_tree:
            yield caution(
                "recapture_design_effect",
                f"Survey {number} has no recruitment tree, so a design effect of {effect:g} is "
                "assumed for its recaptures.",
            )
        elif effect > 1:
            yield remark(
                "recapture_design_effect",
                f"The recaptures in survey {number} have a design effect of {effect:.1f}, which "
                "the interval allows for.",
            )
    degree = np.concatenate([survey.degree for survey in surveys])
    if np.ptp(degree[degree > 0]) == 0:
        yield EQUAL_DEGREES
    elif sum(found.used) < max(_FEWEST, len(degree) / 2):
        yield caution(
            "few_reports",
            f"Only {sum(found.used):,} of {len(degree):,} reports can be used, so their order "
            "says little about the size.",
        )
    if not all(survey.has_tree for survey in surveys):
        yield caution(
            "seeds_unknown",
            "Without a recruitment tree, the seeds cannot be set aside. If they were chosen for "
            "being well connected, this size is too low.",
        )
    absent = int(np.sum(~(degree > 0)))
    for count, what in ((absent, "missing or 0"), (sum(found.wild), "far outside the rest")):
        if count:
            yield remark(
                "reports_set_aside",
                f"{counted(count, 'degree was', 'degrees were')} {what}. Those people count as "
                "interviewed, but their degrees were not used.",
            )
