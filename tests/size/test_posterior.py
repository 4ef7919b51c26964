import numpy as np
import pytest
from scipy import stats

import hiddenpop as hp
from hiddenpop.size.prior import resolve


def prior_of(prior, people=500):
    return resolve(prior, people).distribution


@pytest.mark.parametrize("extra", [{}, {"alpha": 3}, {"max_size": 30_000}])
def test_what_is_stated_holds_for_the_truncated_prior(extra):
    assert prior_of(hp.priors.beta(median=4000, **extra)).quantile(0.5) == pytest.approx(
        4000, abs=1
    )
    assert prior_of(hp.priors.beta(mean=4000, **extra)).mean == pytest.approx(4000, rel=1e-3)
    assert prior_of(hp.priors.beta(mode=4000, **extra)).mode == pytest.approx(4000, abs=1)


def test_quartiles_and_the_lognormal():
    quartiles = prior_of(hp.priors.beta(quartiles=(2000, 5000))).quantiles(np.array([0.25, 0.75]))
    assert quartiles == pytest.approx([2000, 5000], abs=1)
    lognormal = prior_of(hp.priors.lognormal(median=2000, upper=9000))
    assert lognormal.quantiles(np.array([0.5, 0.975])) == pytest.approx([2000, 9000], abs=1)


def test_the_beta_prior_matches_scipy():
    prior = prior_of(hp.priors.beta(alpha=2, beta=5))
    assert prior.edges[-1] - 1 == round(500 / stats.beta.ppf(0.01, 2, 5))
    sizes = np.array([600.0, 1500, 6000])
    assert prior.below(sizes) == pytest.approx(
        stats.beta.sf(500 / (sizes - 0.5), 2, 5) / 0.99, rel=1e-3
    )


def test_flat_and_inverse_priors():
    assert prior_of(hp.priors.flat(max_size=1500)).mean == pytest.approx(1000)
    sizes = np.arange(500, 5001)
    for order, weights in ((1, 1 / sizes), (2, 1 / (sizes * (sizes - 1)))):
        found = prior_of(hp.priors.inverse(max_size=5000, order=order)).mean
        assert found == pytest.approx(np.average(sizes, weights=weights), rel=1e-4)


@pytest.mark.parametrize(
    "stated",
    [
        {},
        {"median": 900, "mean": 900},
        {"median": float("nan")},
        {"median": "900"},
        {"median": 1e11},
        {"median": 9e9},
        {"median": 900, "max_size": 800},
        {"quartiles": (900, 800)},
    ],
)
def test_impossible_priors_are_refused(stated):
    with pytest.raises(hp.DataError):
        prior_of(hp.priors.beta(**stated))


def test_the_summaries_agree_with_the_mass_function(example_size):
    pmf = example_size.pmf()
    sizes, chances = pmf["size"].to_numpy(), pmf["probability"].to_numpy()
    assert (np.diff(sizes) == 1).all()
    assert example_size.mean == pytest.approx(sizes @ chances, rel=1e-5)
    assert example_size.mode == sizes[chances.argmax()]
    for level in (0.025, 0.5, 0.975):
        expected = sizes[np.searchsorted(np.cumsum(chances), level)]
        assert example_size.quantile(level) == pytest.approx(expected, abs=1)
    likeliest = np.argsort(-chances)
    densest = sizes[likeliest[: np.searchsorted(np.cumsum(chances[likeliest]), 0.9) + 1]]
    assert example_size.interval(0.9, "hpd") == pytest.approx((densest.min(), densest.max()), abs=2)


def test_draws_follow_the_posterior(example_size):
    draws = example_size.draw(40_000, seed=1)
    assert np.array_equal(draws, example_size.draw(40_000, seed=1))
    assert abs(draws.mean() - example_size.mean) < 4 * draws.std() / 200


def test_with_prior_equals_a_new_fit(example, example_size):
    prior = hp.priors.lognormal(median=3000, upper=9000)
    assert (
        example_size.with_prior(prior).to_dict()
        == hp.population_size(example, prior=prior).to_dict()
    )


def test_a_posterior_as_the_prior_multiplies_the_likelihoods(example, example_size):
    flat = example_size.with_prior(hp.priors.flat(max_size=3000))
    twice = hp.population_size(example, prior=hp.priors.from_posterior(flat))
    pmf = flat.pmf()
    assert twice.mean == pytest.approx(
        np.average(pmf["size"], weights=pmf["probability"] ** 2), rel=1e-4
    )


def test_who_sets_the_upper_limit(example_size, jazz):
    assert example_size.bounded_above
    assert not example_size.notes
    cut = example_size.with_prior(hp.priors.flat(max_size=650))
    assert not cut.bounded_above
    assert "prior sets the upper limit" in cut.notes[-2]
    assert "prior and the data disagree" in cut.notes[-1]
    open_ended = hp.population_size(jazz, prior=hp.priors.beta(median=5000))
    assert not open_ended.bounded_above
    assert "only a lower bound" in " ".join(open_ended.notes[:2])
    assert any("Use misreports=True" in note for note in open_ended.notes)


def test_an_exact_fit_has_no_chains(example_size):
    assert (example_size.draws, example_size.ess, example_size.visibilities) == (None, None, None)
    with pytest.raises(hp.EstimationError, match="exact"):
        example_size.to_arviz()
