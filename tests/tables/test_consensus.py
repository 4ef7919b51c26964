import numpy as np
import pytest
from scipy import stats

import hiddenpop as hp
from hiddenpop._common.result import notes_of
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from tables.helpers import codes, two_sites

THREE = {"a": (2000, 1000, 3000), "b": (2500, 1500, 3500), "c": (1000, 250, 2500)}
PRIOR = hp.priors.lognormal(median=3000, upper=3000 * (4 / 3) ** (1.959964 / 0.674490))


def figures(size):
    return size.median, size.lower, size.upper


def test_the_reference_values():
    trust = {"a": 0.9, "b": 0.7, "c": 0.2}
    size = hp.consensus(THREE, confidence=trust, prior=PRIOR, bias_scale=0.01)
    assert figures(size) == pytest.approx((2371.5, 1616.7, 3481.9), abs=1)
    assert size.to_frame()["method"][0] == "consensus"


@pytest.mark.parametrize(
    ("estimates", "least", "most"),
    [
        (THREE, 1, 10**10),
        (THREE, 1900, 2600),
        ({"a": (1000, 990, 1010), "b": (9000, 8900, 9100)}, 1, 10**10),
        ({str(n): (900 + 40 * n, 800, 3000 + n) for n in range(50)}, 1, 10**10),
    ],
)
def test_it_matches_a_plain_double_sum(estimates, least, most):
    logs, lower, upper = np.log(list(estimates.values())).T
    biases = np.geomspace(1e-6, 1e3, 250)[:, None]
    middle = np.sinh(np.linspace(-6, 6, 1500)) / 10 + logs.mean()
    sizes = np.unique(np.clip(middle, np.log(least - 0.5), np.log(most + 0.5)))
    spreads = np.hypot(biases, (upper - lower) / 3.92)
    terms = sum(
        stats.norm.logpdf(y, sizes, s[:, None]) for y, s in zip(logs, spreads.T, strict=True)
    )
    density = (np.exp(terms) * stats.halfcauchy.pdf(biases, scale=logs.std(ddof=1)) * biases).sum(0)
    below = np.append(0, np.cumsum(np.diff(sizes) * (density[1:] + density[:-1])))
    expected = np.exp(np.interp([0.5, 0.025, 0.975], below / below[-1], sizes))
    size = hp.consensus(estimates, at_least=least, at_most=most)
    assert figures(size) == pytest.approx(expected, rel=2e-3, abs=1)
    assert least <= size.quantile(0) <= size.mode <= size.quantile(1) <= most


def test_one_estimate_and_equal_estimates():
    for count in (1, 4):
        size = hp.consensus({str(n): (2000, 1000, 4000) for n in range(count)})
        ratio = 2 ** (count**-0.5)
        assert figures(size) == pytest.approx((2000, 2000 / ratio, 2000 * ratio), abs=1)
        assert "no_spread" in codes(size)


def test_another_prior_keeps_the_limits():
    size = hp.consensus(THREE, at_most=2600).with_prior(PRIOR)
    assert size.to_dict() == hp.consensus(THREE, at_most=2600, prior=PRIOR).to_dict()
    assert size.pmf()["size"].max() == 2600
    assert size.pmf()["probability"].sum() == pytest.approx(1)
    assert figures(size.with_prior(hp.priors.known(2222))) == (2222,) * 3


def test_it_takes_results_and_serves_as_a_size(example, example_size):
    counted = hp.multiplier(example, "hiv", count=200, level=0.8, seed=1)
    size = hp.consensus({"SS-PSE": example_size, "Clinic": counted, "Map": (400, 200, 900)})
    sources = size.to_dict()["sources"]
    assert (sources[1]["lower"], sources[1]["upper"]) == counted.interval(0.95)
    assert size.quantile(0) >= len(example)
    assert "same_survey" in codes(size)
    assert "below_sample" in codes(hp.consensus({"a": counted, "b": (90, 80, 99)})) - codes(size)
    shares = hp.proportion(example, "hiv", population_size=size, seed=1)
    assert shares.to_dict()["settings"]["population_size"] == size.median


def test_a_known_size_is_an_estimate_without_sampling_error(example):
    census = hp.consensus(THREE, prior=hp.priors.known(2100))
    assert figures(hp.consensus({"Census": census})) == pytest.approx((2100,) * 3, abs=1)
    size = hp.consensus({"Census": census, **THREE})
    assert size.lower < 2100 < size.upper
    assert "exact_source" in codes(size)


def test_an_estimate_that_restates_its_prior_is_named(example):
    early = hp.Sample(example.frame[:60], degree="degree", time="date")
    vague = hp.population_size(early, prior=hp.priors.beta(median=5000))
    assert not vague.bounded_above
    assert not hp.consensus({"SS-PSE": vague}).bounded_above
    size = hp.consensus({"SS-PSE": vague, **THREE})
    assert size.bounded_above
    assert any("no upper limit for 'SS-PSE'" in note for note in size.notes)


@pytest.mark.parametrize(
    ("estimates", "options", "words"),
    [
        ({}, {}, "1 to 50 sizes, each with its name"),
        ({"a": (500, 1000, 3000)}, {}, "'a', 1,000 to 3,000, must .* contain its estimate"),
        ({"a": (500, 500, 500)}, {}, "must have a width"),
        ({"a": (500, 0, 900)}, {}, "lower limit of 'a' must be at least 1"),
        ({"a": (500, 100, np.nan)}, {}, "finite"),
        ({"a": 500}, {}, "use `at_least`"),
        (THREE, {"confidence": {"d": 1}}, "A name in `confidence`"),
        (THREE, {"confidence": {"a": 0}}, "confidence in 'a'"),
        (THREE, {"at_least": 3000, "at_most": 2000}, "`at_most` must be at least 3,000"),
        ({"a": (500, 400, 600)}, {"at_least": 5000}, "rule out every size"),
    ],
)
def test_bad_input(estimates, options, words):
    with pytest.raises(hp.DataError, match=words):
        hp.consensus(estimates, **options)


def test_sites_are_not_estimates_of_one_size(example):
    priors = dict.fromkeys(("North", "South"), hp.priors.beta(median=1500))
    with pytest.raises(hp.DataError, match="population of its own"):
        hp.consensus(hp.population_size(two_sites(example), prior=priors))


def test_the_counts_error_adds_to_the_multipliers(example):
    exact, rough = (
        hp.multiplier(example, "hiv", count=2000, count_se=se, estimator="rds2", seed=1)
        for se in (0, 300)
    )
    assert rough.estimate == pytest.approx(exact.estimate)
    for sure, unsure in zip(exact.interval(), rough.interval(), strict=True):
        expected = np.hypot(np.log(sure / exact.estimate), 1.959964 * 300 / 2000)
        assert abs(np.log(unsure / exact.estimate)) == pytest.approx(expected)
    near = hp.multiplier(example, "hiv", count=130, count_se=60, seed=1)
    assert len(example) == near.lower < near.estimate < near.upper
    with pytest.raises(hp.DataError, match="count_se"):
        hp.multiplier(example, "hiv", count=200, count_se=-1)


def test_a_source_named_by_a_message_gives_the_same_figures_and_a_plain_caution():
    survey = hp.population_size([9, 7, 8, 3, 4], prior=hp.priors.beta(median=2000))
    mapping = {"Mapping": (1500, 900, 2500)}
    name = Message("round", number=1)
    ours = hp.consensus({name: survey} | mapping, confidence={name: 0.5})
    theirs = hp.consensus({"Round 1": survey} | mapping, confidence={"Round 1": 0.5})
    assert ours.to_dict() | {"notes": None} == theirs.to_dict() | {"notes": None}
    (note,) = (note for note in notes_of(ours) if note.code == "restates_prior")
    assert Reader(remedies=False).say(note.message) == (
        "The survey data alone give no upper limit, so the size relies partly on the team's prior "
        "estimate."
    )
    assert "leave it out" in Reader().remedy(note.message)
