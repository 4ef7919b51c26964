import numpy as np
import polars as pl
import pytest
from scipy import stats

import hiddenpop as hp
from hiddenpop import simulate

NETWORK = simulate.network(3000, mean_degree=10, degree_spread=0.6, seed=1)


def ties_of(network):
    return {frozenset(map(str, tie)) for tie in network.edges().rows()}


@pytest.mark.parametrize(
    ("homophily", "activity", "spread"), [(1, 1, 0), (1.8, 2, 0), (3, 0.5, 0.6)]
)
def test_two_groups_have_the_properties_asked_for(homophily, activity, spread):
    network = simulate.network(
        50_000, homophily=homophily, differential_activity=activity, degree_spread=spread, seed=1
    )
    people = network.to_frame()
    trait, degree = people["trait"].to_numpy(), people["degree"].to_numpy()
    a, b = network.edges().to_numpy().T - 1
    assert len(ties_of(network)) == len(a) == degree.sum() / 2
    between = np.sum(trait[a] != trait[b])
    by_chance = degree[trait].sum() * degree[~trait].sum() / degree.sum()
    found = [
        trait.mean(),
        degree.mean(),
        by_chance / between,
        degree[trait].mean() / degree[~trait].mean(),
    ]
    # The rarest count, of the ties between the groups, is nearly Poisson.
    assert found == pytest.approx([0.2, 7, homophily, activity], rel=4 / np.sqrt(between))
    assert found == pytest.approx(
        [network.prevalence, network.mean_degree, network.homophily, network.differential_activity]
    )
    mean = degree[~trait].mean()
    assert degree[~trait].var() == pytest.approx(mean + mean**2 * np.expm1(spread**2), rel=0.06)


def test_the_configuration_model_has_the_papers_degrees():
    lognormal = simulate.configuration_network(200_000, seed=1)
    assert lognormal.mean_degree == pytest.approx(7.87, abs=4 * 4.5 / np.sqrt(200_000))
    power_law = simulate.configuration_network(200_000, degrees="power_law", seed=1)
    counts = np.bincount(power_law.to_frame()["degree"])
    assert counts[3] / counts[6] == pytest.approx(2**2.5, rel=4 / np.sqrt(counts[6]))


def test_components_and_the_trait():
    network = simulate.configuration_network(3001, degrees=[3, 20], components=3, swap=0, seed=1)
    people, (a, b) = network.to_frame(), network.edges().to_numpy().T - 1
    assert (people["component"].to_numpy()[a] == people["component"].to_numpy()[b]).all()
    assert (people["trait"].sum(), people.filter("trait")["degree"].min()) == (450, 20)


def test_a_users_own_network():
    edges = {"x": ["a", "b", "b", "c"], "y": ["b", "a", "c", "c"]}
    people = {"id": list("abcd"), "ill": ["yes", "no", "no", "no"]}
    network = simulate.network_from_edges(edges, people=people, trait="ill")
    assert (network.to_frame()["degree"].to_list(), network.prevalence) == ([1, 2, 1, 0], 0.25)
    assert "2 rows" in network.notes[0]
    assert sorted(simulate.survey(network, 4, seeds=1, seed=1).to_frame()["ill"]) == ["no"] * 3 + [
        "yes"
    ]
    with pytest.raises(hp.DataError, match=r"unknown person\. See row 4"):
        simulate.network_from_edges(edges, people={"id": ["a", "b"]})


def test_a_survey_follows_ties_coupons_and_time():
    survey = simulate.survey(NETWORK, 800, coupons=3, uptake=0.6, seed=1)
    tree = survey.sample.tree
    assert {
        frozenset(link) for link in tree.drop_nulls().select("id", "recruiter").rows()
    } <= ties_of(NETWORK)
    assert (tree.height, tree["recruits"].max(), survey.sample.issues.height) == (800, 3, 0)
    assert survey.to_frame()["date"].is_sorted()
    assert survey.to_frame().equals(
        simulate.survey(NETWORK, 800, coupons=3, uptake=0.6, seed=1).to_frame()
    )
    assert simulate.survey(NETWORK, by_wave=True, seed=1).sample.tree["wave"].is_sorted()


def test_how_seeds_are_chosen():
    degree = NETWORK.to_frame()["degree"].to_numpy()
    for seeding, expected in (
        ("random", degree.mean()),
        ("degree", np.mean(degree**2) / degree.mean()),
    ):
        found = [
            simulate.survey(NETWORK, 10, seeding=seeding, seed=s).to_frame()["degree"].mean()
            for s in range(150)
        ]
        assert abs(np.mean(found) - expected) < 4 * stats.sem(found)
    assert simulate.survey(NETWORK, 10, seeding="with_trait").to_frame()["trait"].all()


def test_chains_that_die():
    assert simulate.survey(NETWORK, 200, uptake=0.2, seed=1).sample.n_seeds > 50
    with pytest.warns(hp.DataWarning, match="Every chain died"):
        assert len(simulate.survey(NETWORK, 200, uptake=0, reseed=False).sample) == 10


def test_recapture_and_reports():
    first = simulate.survey(NETWORK, seed=1)
    second = simulate.survey(NETWORK, after=first, noise=0.3, seed=2).to_frame()
    assert second["recaptured"].to_list() == [
        name in set(first.to_frame()["id"]) for name in second["id"]
    ]
    noise = second.select((pl.col("degree") / pl.col("true_degree")).log().std()).item()
    assert noise == pytest.approx(0.3, rel=0.15)
    heaped = simulate.survey(NETWORK, heaping=1, outliers=0.1, seed=3).to_frame()
    assert (heaped.filter(pl.col("degree") > 2)["degree"] % 5 == 0).all()
    assert (
        stats.binomtest((heaped["degree"] > 8 * heaped["true_degree"]).sum(), 500, 0.1).pvalue
        > 0.001
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: simulate.network(10**9),
        lambda: simulate.network(10**7, mean_degree=1000),
        lambda: simulate.network(100, prevalence=0.02, homophily=9, mean_degree=20),
        lambda: simulate.network(1000, homophily=0.1),
        lambda: simulate.survey(NETWORK, 3001),
        lambda: simulate.survey(NETWORK, after=simulate.survey(NETWORK, seed=1), seed=1),
    ],
)
def test_refusals(call):
    with pytest.raises(hp.DataError):
        call()
