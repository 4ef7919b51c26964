import numpy as np
import polars as pl
import pytest
from scipy import stats

import hiddenpop as hp
from hiddenpop import simulate


def ends(network, column):
    """The column's values at the two ends of each tie."""
    return network.to_frame()[column].to_numpy()[network.edges().to_numpy().T - 1]


def homophily_of(network, column):
    a, b = values = ends(network, column)
    return 2 * values.mean() * (1 - values.mean()) / np.mean(a != b)


def test_communities_are_equal_and_nested_and_reach_the_survey():
    network = simulate.network(2003, communities=(4, 5), seed=1)
    people = network.to_frame()
    assert (people["community_1"] == (people["community_2"] - 1) // 5 + 1).all()
    counts = np.bincount(people["community_2"])[1:]
    assert (len(counts), counts.min(), counts.max()) == (20, 100, 101)
    columns = [pl.col("id").cast(int), "community_1", "community_2"]
    sampled = simulate.survey(network, 200, seed=1).to_frame().select(columns)
    assert set(sampled.rows()) < set(people.select(columns).rows())
    assert network.edges().equals(simulate.network(2003, communities=(4, 5), seed=1).edges())
    assert network.to_dict()["settings"]["ties_inside"] == [0.8, 0.8]


@pytest.mark.parametrize(
    ("ties_inside", "expected"),
    [(0.8, [0.8, 0.64, 0.512]), ((0.9, 0.7, 0.5), [0.9, 0.63, 0.315]), ((1, 1, 0), [1, 1, 0])],
)
def test_the_ties_inside_each_level(ties_inside, expected):
    options = {"homophily": 2, "degree_spread": 0.7, "trait_clustering": 0.2, "seed": 1}
    network = simulate.network(6000, communities=(2, 3, 4), ties_inside=ties_inside, **options)
    inside = [np.equal(*ends(network, f"community_{level}")).mean() for level in (1, 2, 3)]
    assert inside == pytest.approx(expected, abs=1e-4)
    assert (network.mean_degree, network.prevalence) == (7, 0.2)


@pytest.mark.parametrize("clustering", [(0, 0), (0.3, 0), (0, 0.3), (0.1, 0.2)])
def test_the_traits_variance_between_communities(clustering):
    """By the analysis of variance, for 100 districts of 4 neighbourhoods of 25 people."""
    options = {"communities": (100, 4), "trait_clustering": clustering, "mean_degree": 1}
    components = []
    for seed in range(20):
        people = simulate.network(10_000, **options, seed=seed).to_frame()
        trait = people["trait"].to_numpy()[np.argsort(people["community_2"])].reshape(100, 4, 25)
        within = trait.var(axis=2, ddof=1).mean()
        neighbourhoods = trait.mean(axis=2).var(axis=1, ddof=1).mean()
        districts = trait.mean(axis=(1, 2)).var(ddof=1)
        components.append([districts - neighbourhoods / 4, neighbourhoods - within / 25])
    expected = 0.2 * 0.8 * np.array([clustering[0], (1 - clustering[0]) * clustering[1]])
    assert (abs(np.mean(components, axis=0) - expected) < 4 * stats.sem(components)).all()


def test_the_other_options_keep_their_meaning():
    options = {"homophily": 1.8, "differential_activity": 1.5, "degree_spread": 0.5, "seed": 1}
    network = simulate.network(
        50_000, communities=(4, 5), second_prevalence=0.4, second_homophily=3, **options
    )
    counted = [homophily_of(network, name) for name in ("trait", "second_trait")]
    rarest = np.not_equal(*ends(network, "second_trait")).sum()
    assert [*counted, network.differential_activity] == pytest.approx(
        [1.8, 3, 1.5], rel=4 / np.sqrt(rarest)
    )
    degree = network.to_frame().filter(trait=False)["degree"].to_numpy()
    assert degree.var() == pytest.approx(degree.mean() + degree.mean() ** 2 * np.expm1(0.25), 0.06)


@pytest.mark.parametrize("prevalence", [0, 0.001, 1])
def test_extreme_prevalences_stay_exact(prevalence):
    options = {"communities": (5, 5), "trait_clustering": 0.99, "homophily": 5, "seed": 1}
    assert simulate.network(1000, prevalence=prevalence, **options).prevalence == prevalence


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trait_clustering": 0.1}, "need communities"),
        ({"ties_inside": 0.5}, "need communities"),
        ({"communities": (4, 1)}, "at least 2"),
        ({"communities": "four"}, "must be a number"),
        ({"communities": (30, 30)}, "too small for so many"),
        ({"communities": 250}, "too small to hold"),
        ({"communities": 4, "homophily": 0.9}, "at least 1"),
        ({"communities": (4, 5), "ties_inside": (0.9, 0.8, 0.7)}, "has 2 levels"),
        ({"communities": 4, "trait_clustering": 1}, "at most 0.99"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(hp.DataError, match=message):
        simulate.network(1000, **options)
