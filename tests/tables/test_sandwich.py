import numpy as np
import pytest
from scipy import linalg, sparse, stats

from hiddenpop import _core
from hiddenpop.design.sandwich import Forest, clusters_of


def random_forest(rng, count):
    """In no particular order, with several roots and one hub."""
    parents = np.floor(np.arange(count) * rng.uniform(0.6, 1, count)).astype(int)
    parents[rng.random(count) < 0.1] = 1
    parents[:2] = parents[rng.random(count) < 0.05] = -1
    places = rng.permutation(count)
    recruiter = np.empty(count, dtype=np.int64)
    recruiter[places] = np.where(parents < 0, -1, places[parents])
    return recruiter


def distances(recruiter):
    recruits = np.flatnonzero(recruiter >= 0)
    links = np.zeros((len(recruiter),) * 2)
    links[recruits, recruiter[recruits]] = 1
    return sparse.csgraph.shortest_path(links, directed=False)


def dense_sandwich(recruiter, influences, reach):
    whole = influences.T @ (distances(recruiter) <= reach) @ influences
    floor = influences.T @ influences
    ratios, directions = linalg.eigh(whole, floor)
    return floor @ directions @ np.diag(np.maximum(ratios, 1)) @ directions.T @ floor, whole


@pytest.mark.parametrize("reach", [1, 2, 4, 6])
def test_it_matches_a_matrix_of_every_pair(reach):
    rng = np.random.default_rng(reach)
    recruiter, influences = random_forest(rng, 150), rng.normal(size=(150, 6))
    expected, unfloored = dense_sandwich(recruiter, influences, reach)
    # Columns in very different units must not lose their digits.
    units = np.geomspace(1e-8, 1e8, 6)
    found = _core.prevalence.tree_sandwich(recruiter, influences * units, reach).reshape(6, 6)
    np.testing.assert_allclose(found / np.outer(units, units), expected, atol=1e-8)
    pairs = Forest(recruiter, np.arange(150)).products(influences, reach)
    np.testing.assert_allclose(pairs + influences.T @ influences, unfloored, atol=1e-8)
    assert np.abs(expected - unfloored).max() > 1


def test_a_million_people_around_one_hub():
    count = 1_000_000
    recruiter = np.append(-1, np.zeros(count - 1, dtype=np.int64))
    found = [_core.prevalence.tree_sandwich(recruiter, np.ones((count, 1)), d)[0] for d in (1, 2)]
    assert found == pytest.approx([3 * count - 2, count**2])


def test_people_left_out_still_link_the_others():
    ends = Forest(np.array([-1, 0, 1]), np.array([0, 2]))
    assert [ends.products(np.ones((2, 1)), reach)[0, 0] for reach in (1, 2)] == [0, 2]


def test_clusters():
    forest = Forest(np.array([-1, 0, 0, 1, -1, 4, 3]), np.arange(7))
    assert clusters_of(forest, "seed").tolist() == [0, 0, 0, 0, 1, 1, 0]
    assert clusters_of(forest, "recruiter").tolist() == [4, 0, 0, 1, 5, 3, 2]


@pytest.mark.parametrize(("statistic", "df"), [(0, 1), (0.3, 0.7), (3.84, 1), (40, 20), (300, 3)])
def test_p_values(statistic, df):
    assert _core.prevalence.p_value(statistic, df, np.inf) == pytest.approx(
        stats.chi2.sf(statistic, df), rel=1e-8
    )
    assert _core.prevalence.p_value(statistic, df, 12.5) == pytest.approx(
        stats.f.sf(statistic / df, df, 12.5), rel=1e-8
    )
