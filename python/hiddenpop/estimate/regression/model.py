"""Fits a regression, and gives each predictor's effects with their errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.words import listed, quoted
from hiddenpop.design.design import Design
from hiddenpop.design.sandwich import ClusterSandwich, Covariance, TreeSandwich, clusters_of
from hiddenpop.design.subgroups import Subgroups
from hiddenpop.design.variables import Variable
from hiddenpop.errors import EstimationError
from hiddenpop.estimate.regression import terms
from hiddenpop.estimate.regression.terms import Predictor


class Effects(NamedTuple):
    """One predictor's, on the scale of the link and for a unit of its columns."""

    coefficients: Floats
    covariance: Covariance

    @property
    def se(self) -> Floats:
        return np.sqrt(self.covariance.matrix.diagonal())

    def limits(self, level: float) -> Floats:
        """The estimates, the lower limits and the upper limits."""
        half = _core.prevalence.critical_values(level, self.covariance.df) * self.se
        return np.array([self.coefficients, self.coefficients - half, self.coefficients + half])

    def p_values(self) -> list[float]:
        pairs = zip((self.coefficients / self.se) ** 2, self.covariance.df, strict=True)
        return [_core.prevalence.p_value(square, 1, df) for square, df in pairs]

    def joint_test(self) -> tuple[float, int, float]:
        """The statistic, its degrees of freedom and the p-value."""
        statistic, count = self.covariance.statistic(self.coefficients), len(self.coefficients)
        df = 1 / float(np.mean(1 / self.covariance.df))
        return statistic, count, _core.prevalence.p_value(statistic, count, df)


class Fitted(NamedTuple):
    """The first column is the mean of the sites' intercepts, and the terms follow it."""

    coefficients: Floats
    #: A row for each person in the fit.
    influences: Floats
    sensitivities: Floats
    means: Floats


@dataclass(frozen=True, eq=False)
class Model:
    link: str
    errors: str
    #: For everyone, since those who are not in the fit still link the others.
    recruiter: Integers
    #: Who is in the fit. The other arrays are for them.
    rows: Integers
    outcome: Floats
    #: A column for each site.
    intercepts: Floats
    predictors: Sequence[Predictor]
    is_binary: bool
    #: How many of the outcome's own units make one of `outcome`.
    unit: float

    def matrix(self, predictors: Sequence[Predictor]) -> Floats:
        return np.hstack([self.intercepts, *(predictor.columns for predictor in predictors)])

    def fit(self, predictors: Sequence[Predictor], weights: Floats) -> Fitted:
        sites = self.intercepts.shape[1]
        found = _core.prevalence.regress(self.matrix(predictors), self.outcome, weights, self.link)
        if isinstance(found, _core.prevalence.Diverged):
            names = [p.described(place) for p in predictors for place in p.terms]
            moves = np.abs(found.direction[sites:])
            blamed = [n for n, move in zip(names, moves, strict=True) if move >= 0.1 * moves.max()]
            raise EstimationError(
                f"the cases are separated from the others by {listed(blamed)}, so the effects have "
                "no limit (separation). Merge levels, or leave out a predictor."
            )
        residuals = self.outcome - found.fitted
        if np.abs(residuals).max() < 1e-9:
            raise EstimationError(
                "the predictors give the outcome exactly, so there is no error to estimate. Leave "
                "out any predictor that the outcome was computed from."
            )
        table = found.sensitivities.reshape(-1, len(self.rows))
        coefficients, table = (
            np.concatenate((x[:sites].mean(axis=0)[None], x[sites:]))
            for x in (found.coefficients, table)
        )
        return Fitted(coefficients, (table * residuals).T, table.T, found.fitted)

    def effects(self, predictors: Sequence[Predictor], fitted: Fitted) -> list[Effects]:
        ends = accumulate((len(predictor.terms) for predictor in predictors), initial=1)
        sandwich, found = self._sandwich(fitted), []
        for predictor, (start, end) in zip(predictors, pairwise(ends), strict=True):
            covariance = sandwich.covariance(slice(start, end))
            floor = 1e-10 * np.sum(fitted.influences[:, start:end] ** 2, axis=0)
            is_few = isinstance(sandwich, ClusterSandwich) and len(sandwich.sums) <= end - start
            if is_few or not (covariance.matrix.diagonal() > floor).all():
                raise EstimationError(
                    f"there are too few clusters by {self.errors} to give {quoted(predictor.name)} "
                    'an error. Use errors="tree".'
                )
            found.append(Effects(fitted.coefficients[start:end], covariance))
        return found

    def _sandwich(self, fitted: Fitted) -> TreeSandwich | ClusterSandwich:
        if self.errors != "tree":
            clusters = clusters_of(self.recruiter, self.errors)
            return ClusterSandwich.of(clusters[self.rows], fitted.influences)
        influences, expected = np.zeros((2, len(self.recruiter), len(fitted.coefficients)))
        influences[self.rows], expected[self.rows] = fitted.influences, fitted.sensitivities**2
        return TreeSandwich(self.recruiter, influences, expected)


def model_of(
    design: Design,
    chosen: Subgroups,
    outcome: Variable,
    read: list[tuple[Variable, object]],
    link: str,
    errors: str,
) -> Model:
    """For the chosen people who answered everything. `read` pairs predictors with references."""
    variables = [variable for variable, _ in read]
    known = [chosen.codes >= 0, *(variable.group >= 0 for variable in (outcome, *variables))]
    rows, is_binary = np.flatnonzero(np.all(known, axis=0)), outcome.statistic == "proportion"
    sites, site_of = np.unique(design.site_of[rows], return_inverse=True)
    terms.check_size(variables, rows, len(sites))
    values = outcome.value[rows]
    terms.check_outcome(outcome.name, values, is_binary)
    places = [f"the site {quoted(design.sites[site].name)}" for site in sites.tolist()]
    if link != "identity":
        terms.check_levels(places, site_of, values, is_binary)
    predictors = [terms.predictor_of(variable, base, rows) for variable, base in read]
    for predictor in predictors:
        levels = [predictor.described(place) for place in range(len(predictor.levels))]
        terms.check_levels(levels, predictor.codes, values, is_binary)
    unit, intercepts = float(np.ptp(values)), np.equal.outer(site_of, range(len(sites))) * 1.0
    values = values if is_binary else (values - values.mean()) / unit
    model = Model(
        link, errors, design.recruiter, rows, values, intercepts, predictors, is_binary, unit
    )
    names = [p.described(place) for p in predictors for place in p.terms]
    terms.check_independent(
        model.matrix(predictors), (places if places[1:] else ["a constant"]) + names
    )
    return model
