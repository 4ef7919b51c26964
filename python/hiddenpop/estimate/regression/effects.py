"""A regression's crude and adjusted effects as tables, and what must be said of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Note, caution, remark
from hiddenpop.design.subgroups import Subgroups
from hiddenpop.design.variables import Variable
from hiddenpop.errors import DataError
from hiddenpop.estimate.notes import FEW_CASES
from hiddenpop.estimate.regression.model import Effects, Fitted, Model
from hiddenpop.estimate.regression.terms import Predictor
from hiddenpop.estimate.result import p_message
from hiddenpop.estimate.rows import columns_of
from hiddenpop.messages.message import Message

_FIGURES = ("crude", "crude_lower", "crude_upper", "estimate", "lower", "upper", "p_value")
#: Weights move an effect if it shifts by `_MATTERS` of its standard errors, and the shift is
#: `_CLEAR` times its own standard error.
_MATTERS, _CLEAR = 1.0, 2.5
_FEWEST_IN_LEVEL = 5
_LARGEST_LOG = 700


@dataclass(frozen=True, eq=False)
class CrudeAndAdjusted:
    model: Model
    fitted: Fitted
    #: For each predictor.
    crude: list[Effects]
    adjusted: list[Effects]

    @classmethod
    def of(cls, model: Model, weights: Floats) -> Self:
        fitted = model.fit(model.predictors, weights)
        crude = adjusted = model.effects(model.predictors, fitted)
        if len(model.predictors) > 1:
            crude = [model.effects([p], model.fit([p], weights))[0] for p in model.predictors]
        return cls(model, fitted, crude, adjusted)

    def frame(self, level: float) -> pl.DataFrame:
        model, blocks = self.model, []
        for predictor, *both in zip(model.predictors, self.crude, self.adjusted, strict=True):
            block = np.full((len(_FIGURES) + 2, len(predictor.levels)), np.nan)
            # The reference level keeps these as its crude and its adjusted effect.
            block[[0, 3]] = 0 if model.link == "identity" else 1
            figures = [self._on_scale(predictor, effects.limits(level)) for effects in both]
            block[: len(_FIGURES), predictor.terms] = np.vstack([*figures, both[1].p_values()])
            block[-2] = np.bincount(predictor.codes)
            block[-1] = np.bincount(predictor.codes, model.outcome) if model.is_binary else np.nan
            blocks.append(block)
        *figures, n, cases = np.hstack(blocks)
        keys = _keys([(p.name, label) for p in model.predictors for label in p.levels])
        counts = columns_of({}, {"n": n, "cases": cases})
        return pl.DataFrame(
            keys + counts + columns_of(dict(zip(_FIGURES, figures, strict=True)), {})
        )

    def tests(self) -> pl.DataFrame:
        rows = [(predictor.name, *effects.joint_test()) for predictor, effects in self._pairs()]
        return pl.DataFrame(rows, ["variable", "statistic", "df", "p_value"], orient="row")

    def coefficients(self) -> pl.DataFrame:
        blocks = [
            [*np.array([e.coefficients, e.se]) * self.model.unit / p.unit, e.covariance.df]
            for p, e in self._pairs()
        ]
        keys = _keys([(p.name, p.levels[t]) for p in self.model.predictors for t in p.terms])
        figures = dict(zip(("coefficient", "se", "df"), np.hstack(blocks), strict=True))
        return pl.DataFrame(keys + columns_of(figures, {}))

    def notes(self) -> Iterator[Note]:
        model = self.model
        if model.errors == "tree":
            both = zip(model.predictors, self.crude, self.adjusted, strict=True)
            yield from model.forest.notes(
                [p.name for p, a, b in both if a.is_extreme or b.is_extreme]
            )
        else:
            yield caution("cluster_errors")
        yield from self._of_few()
        if model.link == "log" and (over := int(np.sum(model.outcome - self.fitted.residuals > 1))):
            yield caution("fitted_above_one", count=over)
        for predictor, effects in self._pairs():
            if len(predictor.terms) > 1:
                id = "joint_test.by_tree" if model.errors == "tree" else "joint_test"
                yield remark(
                    id, variable=predictor.name, p_value=p_message(effects.joint_test()[2])
                )
            if predictor.reference is None:
                id = "straight_line.few_values" if predictor.has_few_values else "straight_line"
                yield remark(id, variable=predictor.name)

    def moved_by(self, weights: Floats) -> Iterator[Note]:
        """A note on the effects that these weights would move by more than chance."""
        predictors, unweighted = self.model.predictors, self.fitted
        weighted = self.model.fit(predictors, weights)
        noise = np.sqrt(((weighted.influences - unweighted.influences) ** 2).sum(axis=0))[1:]
        errors = np.concatenate([adjusted.se for adjusted in self.adjusted])
        shifts = np.abs(weighted.coefficients - unweighted.coefficients)[1:]
        terms = [(predictor, level) for predictor in predictors for level in predictor.terms]
        moved, effects = [], []
        for term in np.flatnonzero(shifts > np.maximum(_MATTERS * errors, _CLEAR * noise)).tolist():
            predictor, level = terms[term]
            pair = np.array([weighted.coefficients[term + 1], unweighted.coefficients[term + 1]])
            new, old = self._on_scale(predictor, pair).tolist()
            moved.append(predictor.described(level))
            effects.append(
                Message("weights_move_effect.term", term=moved[-1], weighted=new, unweighted=old)
            )
        if moved:
            yield caution("weights_move_effect", terms=moved, effects=effects)

    def _of_few(self) -> Iterator[Note]:
        model, terms = self.model, len(self.fitted.coefficients) - 1
        counts = {"few_cases.people_a_term": len(model.outcome)}
        if model.is_binary:
            cases = int(model.outcome.sum())
            counts = {
                "few_cases.cases_a_term": cases,
                "few_cases.non_cases_a_term": len(model.outcome) - cases,
            }
        id = min(counts, key=lambda id: counts[id])
        if counts[id] < FEW_CASES * terms:
            yield caution(id, count=counts[id], limit=FEW_CASES).warned()
        small: list[Message] = []
        for predictor in model.predictors:
            sizes, cases_in = (np.bincount(predictor.codes, x) for x in (None, model.outcome))
            fewest = np.minimum(cases_in, sizes - cases_in) if model.is_binary else sizes
            small += map(predictor.described, np.flatnonzero(fewest < _FEWEST_IN_LEVEL).tolist())
        if small:
            id = "small_level.cases" if model.is_binary else "small_level.people"
            yield caution(id, levels=small, limit=_FEWEST_IN_LEVEL)

    def _pairs(self) -> Iterator[tuple[Predictor, Effects]]:
        return zip(self.model.predictors, self.adjusted, strict=True)

    def _on_scale(self, predictor: Predictor, coefficients: Floats) -> Floats:
        """As ratios or differences, in the data's own units."""
        scaled = coefficients * self.model.unit / predictor.unit
        if self.model.link == "identity":
            return scaled
        if np.abs(scaled).max() > _LARGEST_LOG:
            raise DataError(Message("bad_predictors.huge_ratio", predictor=predictor.name))
        return np.exp(scaled)


def _keys(rows: list[tuple[str, str | None]]) -> list[pl.Series]:
    columns = zip(("variable", "category"), zip(*rows, strict=True), strict=True)
    return [pl.Series(name, values, pl.String) for name, values in columns]


def left_out(variables: list[Variable], chosen: Subgroups, model: Model) -> Iterator[Note]:
    """Notes on the columns, and on the people and levels that are not in the fit."""
    asked = chosen.codes >= 0
    yield from (note for variable in variables for note in variable.notes)
    if lost := int(asked.sum()) - len(model.outcome):
        counts = {v.name: int(np.sum(asked & (v.group < 0))) for v in variables}
        blanks = [
            Message("subject.blanks", column=name, count=n) for name, n in counts.items() if n
        ]
        note = caution if lost > asked.sum() / 10 else remark
        yield note("missing_answers.regression", count=lost, blanks=blanks)
    for variable, predictor in zip(variables[1:], model.predictors, strict=True):
        empty = [label for label in variable.labels if label not in predictor.levels]
        if empty and predictor.reference is not None:
            yield remark("empty_level", variable=variable.name, levels=empty)
