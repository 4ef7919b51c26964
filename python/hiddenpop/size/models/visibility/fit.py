"""A fit of the visibility model."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from hiddenpop import _core
from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Notes, remark
from hiddenpop._common.progress import progress_line
from hiddenpop._common.size_distribution import SizeDistribution
from hiddenpop.messages.message import Message
from hiddenpop.size.degree_distribution import DegreeDistribution
from hiddenpop.size.models.chains import Chains
from hiddenpop.size.models.degree_model import misfit_notes
from hiddenpop.size.models.fit import Fit
from hiddenpop.size.models.visibility.measurements import Measurements, whole_reports
from hiddenpop.size.models.visibility.optimism import disagreement, optimism_notes
from hiddenpop.size.prior import ResolvedPrior

#: The likelihood is approximated where the unseen are these multiples of the seen, and at these
#: quantiles of the posterior.
_MULTIPLES = (0, 0.03, 0.1, 0.2, 0.4, 0.7, 1.2, 2, 4, 8, 20, 100, 10_000)
_LEVELS = (0.005, 0.05, 0.2, 0.5, 0.8, 0.95, 0.995)


class Summary(NamedTuple):
    """Averages over the draws."""

    #: The probability of each size, for one person after another.
    sizes: Floats
    p_values: Floats
    population: Floats
    expected_reports: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class VisibilityFit(Fit):
    method = "visibility"

    chains: Chains
    data: Measurements
    threads: int
    summary: Summary

    @cached_property
    def _profile(self) -> tuple[Floats, Floats]:
        people = self.prior.people
        drawn = self.distribution.quantiles(np.array(_LEVELS))
        sizes = np.union1d(np.round(people * (1 + np.array(_MULTIPLES))), drawn)
        logs = _core.size.visibility_profile(self.data, self.prior, sizes[::-1].tolist())[::-1]
        return np.log1p(sizes - people), np.maximum(logs, logs.max() - 1000)

    @property
    def _sampled_optimism(self) -> float | None:
        draws = self.chains.arrays.get("optimism")
        return None if draws is None else float(np.median(draws))

    def log_likelihood(self, sizes: Floats) -> Floats:
        return np.asarray(np.interp(np.log1p(sizes - self.prior.people), *self._profile))

    def with_prior(self, prior: ResolvedPrior) -> "VisibilityFit":
        return visibility_fit(self.data, prior, self.chains.seed, self.threads, None)

    def settings(self) -> dict[str, object]:
        return {
            "degrees": self.data.model,
            "interviews": [len(survey.reports) for survey in self.data.surveys],
            "visibility": self.data.settings,
            "optimism": self._sampled_optimism or self.data.optimism,
        }

    def degree_distribution(self) -> DegreeDistribution:
        population, reports = self.summary.population, self.data.surveys[0].reports
        values = np.arange(1.0, self.data.largest_report + 1) / (self._sampled_optimism or 1)
        places, used = whole_reports(values, len(population)) - 1, reports[reports > 0]
        observed = np.bincount(places[used - 1], minlength=len(population)) / max(len(used), 1)
        expected = np.bincount(places, self.summary.expected_reports, len(population)).astype(float)
        misfit = misfit_notes(self.data.model, observed, expected, len(used))
        notes = (*misfit, remark("visibility_scale"))
        return DegreeDistribution(population, notes, observed, expected, self.settings())

    def visibilities(self) -> pl.DataFrame:
        ids, degrees, orders = zip(*self.data.people, strict=True)
        counts = [len(order) for order in orders]
        starts = np.cumsum([0, *counts[:-1]])
        places = np.concatenate([s + np.argsort(o) for s, o in zip(starts, orders, strict=True)])
        chances = self.summary.sizes.reshape(len(places), -1)[places]
        below = np.cumsum(chances, axis=1)
        columns = {
            "survey": np.repeat(np.arange(1, len(counts) + 1), counts),
            "id": [name for names in ids for name in names],
            "degree": np.concatenate(degrees),
            "visibility": (chances * np.arange(1, chances.shape[1] + 1)).sum(axis=1),
            "lower": (below < 0.025).sum(axis=1) + 1,
            "upper": (below < 0.975).sum(axis=1) + 1,
            "p_value": np.clip(self.summary.p_values[places], 0, 1),
        }
        return pl.DataFrame(columns, nan_to_null=True)


def visibility_fit(
    data: Measurements, prior: ResolvedPrior, seed: int, threads: int, progress: bool | None
) -> VisibilityFit:
    with progress_line(Message("progress.visibility"), progress) as report:
        sampled = _core.size.visibility(data, prior, seed, threads, report)
    summary = Summary(sampled.sizes, sampled.p_values, sampled.population, sampled.expected_reports)
    draws, arrays = sampled.draws, sampled.draws.arrays
    if not any(survey.coupons for survey in data.surveys):
        arrays = {name: rows for name, rows in arrays.items() if not name.startswith("recruit")}
    if data.optimism_centre is None:
        arrays = {name: rows for name, rows in arrays.items() if name != "optimism"}
    chains = Chains(arrays, draws.rhat, draws.ess, 0.0 if prior.known else draws.mcse, seed)
    remedy = Message("remedy.more_iterations")
    notes: Notes = ()
    if data.optimism_centre is not None:
        reports = np.concatenate([survey.reports for survey in data.surveys])
        remedy, notes = disagreement(chains) or remedy, optimism_notes(chains, reports[reports > 0])
    return VisibilityFit(
        prior=prior,
        distribution=SizeDistribution.of_draws(arrays["size"]),
        chains=chains,
        notes=chains.cautions(remedy, data.settings.effective_draws) + notes,
        data=data,
        threads=threads,
        summary=summary,
    ).with_family_checked(data.model)
