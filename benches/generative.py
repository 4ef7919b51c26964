"""The size models run forwards, in NumPy and apart from the core, for calibration.

Draw the parameters from their prior, simulate a survey and fit it. If the fit is right, the
truth's rank in the posterior is uniform (Talts and others 2018).
"""

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats

import hiddenpop as hp
from hiddenpop.size.models.visibility.fit import visibility_fit
from hiddenpop.size.models.visibility.measurements import Measured, Measurements
from hiddenpop.size.prior import resolve

Array = NDArray[np.float64]
COUPONS = 3
#: The centre of a sampled optimism's prior.
OPTIMISM = 3.0


def draw_mass(rng: np.random.Generator, model: hp.DegreeModel) -> Array:
    """A Conway-Maxwell-Poisson law whose mean and variance are drawn from the model's prior."""
    sizes = np.arange(1.0, model.cap + 1)
    while True:
        variance = model.df_sd * model.sd**2 / rng.chisquare(model.df_sd)
        mean = rng.normal(model.mean, np.sqrt(variance / model.df_mean))
        # Only these moments belong to a law on 1 to the cap.
        if (mean % 1) * (1 - mean % 1) < variance < (mean - 1) * (model.cap - mean):
            return _with_moments(sizes, mean, variance)


def _with_moments(sizes: Array, mean: float, variance: float) -> Array:
    def root(excess, reach: float) -> float:
        return optimize.brentq(excess, -reach, reach, xtol=1e-10)

    def with_mean(nu: float) -> Array:
        def mass(slope: float) -> Array:
            return special.softmax(slope * sizes - nu * special.gammaln(sizes + 1))

        return mass(root(lambda slope: mass(slope) @ sizes - mean, 1e4))

    return with_mean(root(lambda nu: with_mean(nu) @ (sizes - mean) ** 2 - variance, 500))


def successive_sample(rng: np.random.Generator, sizes: Array, count: int) -> NDArray[np.int64]:
    """The places of `count` people drawn in proportion to size among those left."""
    return np.argsort(rng.exponential(size=len(sizes)) / sizes)[:count]


def draw_survey(
    rng: np.random.Generator, count: int, model: hp.DegreeModel, largest: int
) -> tuple[int, Array, Array]:
    """N, uniform up to `largest`; the law of the sizes; and the sizes in the order drawn."""
    size, mass = int(rng.integers(count, largest + 1)), draw_mass(rng, model)
    sizes = rng.choice(len(mass), size, p=mass) + 1.0
    return size, mass, sizes[successive_sample(rng, sizes, count)]


def exact_rank(seed: int, count: int, model: hp.DegreeModel, *, shuffled: bool = False) -> float:
    """`shuffled` is the negative control: it hides the order of the interviews."""
    rng = np.random.default_rng(seed)
    size, _, sizes = draw_survey(rng, count, model, 4 * count)
    sizes = rng.permutation(sizes) if shuffled else sizes
    pmf = hp.population_size(sizes, prior=hp.priors.flat(max_size=4 * count), degrees=model).pmf()
    chances = pmf["probability"].to_numpy()
    return float(chances[: size - count].sum() + rng.random() * chances[size - count])


def visibility_ranks(
    seed: int, count: int, model: hp.DegreeModel, settings: hp.Visibility, *, shuffled: bool = False
) -> dict[str, float]:
    """The rank of each parameter. Recruit counts drawn freely make no tree, so no Sample."""
    rng = np.random.default_rng(seed)
    size, mass, sizes = draw_survey(rng, count, model, 4 * count)
    sizes = rng.permutation(sizes) if shuffled else sizes
    precision = (
        settings.precision_df * settings.precision_scale / rng.chisquare(settings.precision_df)
    )
    intercept, by_time, by_size = rng.normal(0, [2, 1, 1])
    left = np.log1p(np.arange(count)[::-1])
    left -= left.mean()
    rates = np.exp(intercept + by_time * left + by_size * np.log(sizes / model.mean))
    recruits = np.minimum(rng.poisson(np.minimum(rates, 1e6)), COUPONS)
    centre = optimism = 1.0
    if settings.optimism == "sampled":
        centre = OPTIMISM
        optimism = stats.truncnorm.rvs(
            -centre * precision, np.inf, centre, 1 / precision, random_state=rng
        )
    largest = round(centre * model.cap)
    reports = draw_reports(rng, optimism * sizes, precision, largest, settings.outliers)
    survey = Measured(reports, recruits, left, np.zeros(count, dtype=np.int64), COUPONS)
    data = Measurements([survey], model, settings, centre, model.mean, [])
    prior = resolve(hp.priors.flat(max_size=4 * count), count)
    draws = visibility_fit(data, prior, seed, 1, False).chains.arrays
    truth = {
        "size": size,
        "degree_mean": mass @ np.arange(1, model.cap + 1),
        "precision": precision,
        "recruit_intercept": intercept,
        "recruit_time": by_time,
        "recruit_visibility": by_size,
        "optimism": optimism,
    }
    return {
        name: float(np.mean(draws[name] < value) + rng.random() * np.mean(draws[name] == value))
        for name, value in truth.items()
        if name in draws
    }


def draw_reports(
    rng: np.random.Generator, locations: Array, precision: float, largest: int, outliers: float
) -> NDArray[np.int64]:
    """Exponentially weighted Poisson reports, of which a share are uniform instead."""
    values, around = np.arange(1, 4 * max(largest, int(locations.max())) + 20), locations[:, None]
    logs = stats.poisson.logpmf(values, around) - precision * np.abs(values - around)
    reports = np.minimum(values[np.argmax(logs + rng.gumbel(size=logs.shape), axis=1)], largest)
    is_outlier = rng.random(len(locations)) < outliers
    return np.where(is_outlier, rng.integers(1, largest + 1, len(locations)), reports)


def uniformity(ranks: list[float]) -> float:
    """The p-value of the Cramér-von Mises test."""
    return float(stats.cramervonmises(ranks, "uniform").pvalue)
