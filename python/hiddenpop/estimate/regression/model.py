"""Fits a regression, and gives each predictor's effects with their errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.design.design import Design
from hiddenpop.design.sandwich import Covariance, Forest, cluster_sandwich, clusters_of
from hiddenpop.design.subgroups import Subgroups
from hiddenpop.design.variables import Variable
from hiddenpop.errors import EstimationError
from hiddenpop.estimate.regression import terms
from hiddenpop.estimate.regression.terms import Predictor
from hiddenpop.messages.message import Message
from hiddenpop.sample.file_rows import naming_file_rows


class Effects(NamedTuple):
    """One predictor's, on the scale of the link and for a unit of its columns."""

    coefficients: Floats
    covariance: Covariance
    #: Whether homophily is past what the errors can allow for.
    is_extreme: bool = False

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
        scores, count = self.coefficients / self.se, len(self.coefficients)
        if count == 1:
            return float(scores[0] ** 2), 1, self.p_values()[0]
        correlations = self.covariance.matrix / np.outer(self.se, self.se)
        statistic = float(scores @ np.linalg.pinv(correlations, 1e-10, hermitian=True) @ scores)
        # The floor under the tree sandwich already makes a test of several terms cautious.
        df = (count if self.covariance.reach else 1) / float(np.mean(1 / self.covariance.df))
        return statistic, count, _core.prevalence.p_value(statistic, count, df)


class Fitted(NamedTuple):
    """The first coefficient is the mean of the sites' intercepts, and the terms' follow it."""

    coefficients: Floats
    #: A row for each person: how far a residual of 1 would move each coefficient.
    sensitivities: Floats
    residuals: Floats
    weights: Floats

    @property
    def influences(self) -> Floats:
        return self.sensitivities * self.residuals[:, None]


@dataclass(frozen=True, eq=False)
class Model:
    link: str
    errors: str
    #: Who is in the fit. The arrays are for them.
    forest: Forest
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
        solution = _core.prevalence.regress(
            self.matrix(predictors), self.outcome, weights, self.link
        )
        if isinstance(solution, _core.prevalence.Diverged):
            names = [p.described(level) for p in predictors for level in p.terms]
            moves = np.abs(solution.direction[sites:])
            blamed = [n for n, move in zip(names, moves, strict=True) if move >= 0.1 * moves.max()]
            raise EstimationError(Message("bad_predictors.separation", terms=blamed))
        residuals = self.outcome - solution.fitted
        if np.abs(residuals).max() < 1e-9:
            raise EstimationError(Message("bad_predictors.exact"))
        table = solution.sensitivities.reshape(-1, len(residuals))
        coefficients, table = (
            np.concatenate((x[:sites].mean(axis=0)[None], x[sites:]))
            for x in (solution.coefficients, table)
        )
        return Fitted(coefficients, table.T, residuals, weights)

    def effects(self, predictors: Sequence[Predictor], fitted: Fitted) -> list[Effects]:
        ends = accumulate((len(predictor.terms) for predictor in predictors), initial=1)
        pairs = zip(predictors, pairwise(ends), strict=True)
        return [self._effects(predictor, fitted, slice(*span)) for predictor, span in pairs]

    def _effects(self, predictor: Predictor, fitted: Fitted, span: slice) -> Effects:
        sensitivities, residuals = fitted.sensitivities[:, span], fitted.residuals[:, None]
        influences = sensitivities * residuals
        if self.errors == "tree":
            covariance = self.forest.sandwich(influences, sensitivities**2)
            # These are the predictor's columns, less what the other terms explain.
            columns = sensitivities / fitted.weights[:, None]
            is_extreme = self.forest.is_extreme(covariance.reach, columns, residuals)
            return Effects(fitted.coefficients[span], covariance, is_extreme)
        covariance = cluster_sandwich(self._clusters, influences)
        is_flat = covariance.matrix.diagonal() <= 1e-10 * np.sum(influences**2, axis=0)
        if covariance.df[0] < len(predictor.terms) or is_flat.any():
            raise EstimationError(Message("bad_predictors.few_clusters", predictor=predictor.name))
        return Effects(fitted.coefficients[span], covariance)

    @cached_property
    def _clusters(self) -> Integers:
        return clusters_of(self.forest, self.errors)


def model_of(
    design: Design,
    chosen: Subgroups,
    outcome: Variable,
    with_references: list[tuple[Variable, object]],
    link: str,
    errors: str,
) -> Model:
    """For the chosen people who answered everything."""
    variables = [variable for variable, _ in with_references]
    known = [chosen.codes >= 0, *(variable.group >= 0 for variable in (outcome, *variables))]
    rows, is_binary = np.flatnonzero(np.all(known, axis=0)), outcome.statistic == "proportion"
    sites, site_of = np.unique(design.site_of[rows], return_inverse=True)
    terms.check_size(variables, rows, len(sites))
    values = outcome.value[rows]
    terms.check_outcome(outcome.name, values, is_binary)
    site_names = [Message("subject.site", site=design.sites[site].name) for site in sites.tolist()]
    if link != "identity":
        terms.check_levels(site_names, site_of, values, is_binary)
    predictors = [terms.predictor_of(variable, base, rows) for variable, base in with_references]
    for predictor in predictors:
        levels = [predictor.described(level) for level in range(len(predictor.levels))]
        terms.check_levels(levels, predictor.codes, values, is_binary)
        with naming_file_rows(design.records.columns.source):
            terms.check_outlier(predictor, design.order[rows])
    unit = float(np.ptp(values))
    intercepts = np.equal.outer(site_of, range(len(sites))).astype(float)
    values = values if is_binary else (values - values.mean()) / unit
    forest = Forest(design.recruiter, rows)
    model = Model(link, errors, forest, values, intercepts, predictors, is_binary, unit)
    names = [p.described(level) for p in predictors for level in p.terms]
    constants = site_names if len(sites) > 1 else [Message("subject.constant")]
    terms.check_independent(model.matrix(predictors), constants + names)
    return model
