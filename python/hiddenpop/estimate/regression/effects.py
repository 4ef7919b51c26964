"""A regression's crude and adjusted effects as tables, and what must be said of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Note, caution, remark
from hiddenpop._common.tables import cell
from hiddenpop._common.words import counted, listed, people, quoted
from hiddenpop.design.subgroups import Subgroups
from hiddenpop.design.variables import Variable
from hiddenpop.errors import DataError
from hiddenpop.estimate.notes import FEW_CASES
from hiddenpop.estimate.regression.model import Effects, Fitted, Model
from hiddenpop.estimate.regression.terms import Predictor
from hiddenpop.estimate.result import p_text
from hiddenpop.estimate.rows import columns_of

_FIGURES = ("crude", "crude_lower", "crude_upper", "estimate", "lower", "upper", "p_value")
#: Weights move an effect if it shifts by this many of its own errors, and of the shift's.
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
            block[[0, 3]] = model.link != "identity"
            figures = [self._shown(predictor, effects.limits(level)) for effects in both]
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
            yield caution(
                "cluster_errors",
                f"Errors by {model.errors} match other software, but find too many risk factors "
                'when people recruit others like themselves. Report errors="tree".',
            )
        yield from self._of_few()
        if model.link == "log" and (over := int(np.sum(model.outcome - self.fitted.residuals > 1))):
            yield caution(
                "fitted_above_one",
                f"The model gives {people(over)} a prevalence above 100%, so constant ratios fit "
                'badly. Cut numbers into classes, or use measure="odds_ratio".',
            )
        for predictor, effects in self._pairs():
            name = predictor.name
            if len(predictor.terms) > 1:
                test = p_text(effects.joint_test()[2])
                text = f"Joint test of all levels of {quoted(name)}: {test}."
                cautious = " It errs toward finding no effect." * (model.errors == "tree")
                yield remark("joint_test", text + cautious, name)
            if predictor.reference is None:
                text = f"The effect of {quoted(name)} is for a rise of 1."
                levels = (
                    " If its numbers are codes, name one in `reference`." * predictor.has_few_values
                )
                yield remark("straight_line", text + levels, name)

    def moved_by(self, weights: Floats) -> Iterator[Note]:
        """A note on the effects that these weights would move by more than chance."""
        predictors, own = self.model.predictors, self.fitted
        other = self.model.fit(predictors, weights)
        noise = np.sqrt(((other.influences - own.influences) ** 2).sum(axis=0))[1:]
        errors = np.concatenate([effects.se for effects in self.adjusted])
        shifts = np.abs(other.coefficients - own.coefficients)[1:]
        terms = [(predictor, place) for predictor in predictors for place in predictor.terms]
        moved = []
        for term in np.flatnonzero(shifts > np.maximum(_MATTERS * errors, _CLEAR * noise)).tolist():
            predictor, place = terms[term]
            pair = np.array([other.coefficients[term + 1], own.coefficients[term + 1]])
            new, old = map(cell, self._shown(predictor, pair).tolist())
            moved.append(f"{new}, not {old}, for {predictor.described(place)}")
        if moved:
            yield caution(
                "weights_move_effect",
                f"With weighted=True the adjusted effect is {'; and '.join(moved)}. It may differ "
                "between people with few contacts and with many. Report both.",
            )

    def _of_few(self) -> Iterator[Note]:
        model, terms = self.model, len(self.fitted.coefficients) - 1
        count, what = len(model.outcome), people(len(model.outcome))
        if model.is_binary:
            cases = int(model.outcome.sum())
            count = min(cases, count - cases)
            what = counted(count, "case" if count == cases else "non-case")
        if count < FEW_CASES * terms:
            yield caution(
                "few_cases",
                f"With {what} for {counted(terms, 'term')}, under {FEW_CASES} a term, the adjusted "
                "effects and their intervals are rough. Use fewer predictors or levels.",
            ).warned()
        small: list[str] = []
        for predictor in model.predictors:
            sizes, cases_in = (np.bincount(predictor.codes, x) for x in (None, model.outcome))
            fewest = np.minimum(cases_in, sizes - cases_in) if model.is_binary else sizes
            small += map(predictor.described, np.flatnonzero(fewest < _FEWEST_IN_LEVEL).tolist())
        if small:
            who = "cases, or non-cases," if model.is_binary else "people"
            yield caution(
                "small_level",
                f"There are under {_FEWEST_IN_LEVEL} {who} for {listed(small)}, so those intervals "
                "are rough. Merge small levels.",
            )

    def _pairs(self) -> Iterator[tuple[Predictor, Effects]]:
        return zip(self.model.predictors, self.adjusted, strict=True)

    def _shown(self, predictor: Predictor, coefficients: Floats) -> Floats:
        """As ratios or differences, in the data's own units."""
        found = coefficients * self.model.unit / predictor.unit
        if self.model.link == "identity":
            return found
        if np.abs(found).max() > _LARGEST_LOG:
            raise DataError(
                f"the ratio for a rise of 1 in {quoted(predictor.name)} is too large to hold; "
                "multiply that column by 100 or more"
            )
        return np.exp(found)


def _keys(rows: list[tuple[str, str | None]]) -> list[pl.Series]:
    columns = zip(("variable", "category"), zip(*rows, strict=True), strict=True)
    return [pl.Series(name, values, pl.String) for name, values in columns]


def left_out(variables: list[Variable], chosen: Subgroups, model: Model) -> Iterator[Note]:
    """Notes on the columns, and on the people and levels that are not in the fit."""
    asked = chosen.codes >= 0
    yield from (note for variable in variables for note in variable.notes)
    if lost := int(asked.sum()) - len(model.outcome):
        blanks = {quoted(v.name): int(np.sum(asked & (v.group < 0))) for v in variables}
        counts = listed([f"{name} ({count:,})" for name, count in blanks.items() if count])
        text = (
            f"Every fit leaves out {people(lost)} with a blank in {counts}. They stay in the tree."
        )
        yield (caution if lost > asked.sum() / 10 else remark)("missing_answers", text)
    for variable, predictor in zip(variables[1:], model.predictors, strict=True):
        empty = [quoted(label) for label in variable.labels if label not in predictor.levels]
        if empty and predictor.reference is not None:
            text = f"Nobody in the fit has {listed(empty, last='or')} in {quoted(variable.name)}."
            yield remark("empty_level", text, variable.name)
