import numpy as np
import polars as pl
import pytest
from scipy import stats

import hiddenpop as hp
from hiddenpop import _core
from hiddenpop.design.design import design_of
from hiddenpop.design.sandwich import Forest
from hiddenpop.estimate.association import association, contrasts
from support import with_columns
from tables.helpers import codes, two_sites


def test_the_reference_value_of_the_score_test(public):
    """It takes each person's observed variance, where `crosstab` takes that under the null."""
    faux = public("faux.csv")
    design = design_of(faux)
    weights = 1 / faux.frame["network.size"].to_numpy()[design.order]
    a, b = (
        contrasts(
            np.unique(faux.frame[name].to_numpy()[design.order], return_inverse=True)[1], weights
        )
        for name in "XY"
    )
    influences = weights[:, None] * a * b
    variance = _core.prevalence.tree_sandwich(design.recruiter, influences, 2).reshape(2, 2)
    totals = influences.sum(axis=0)
    statistic = totals @ np.linalg.solve(variance, totals)
    assert statistic == pytest.approx(2.103216, abs=1e-6)
    assert _core.prevalence.p_value(statistic, 2, np.inf) == pytest.approx(0.349376, abs=1e-6)


def test_without_links_or_weights_it_is_pearsons():
    rng = np.random.default_rng(1)
    frame = pl.DataFrame({"a": np.arange(300) % 3, "b": rng.integers(4, size=300), "d": 5})
    table = hp.crosstab(hp.Sample(frame, degree="d"), "a", by="b", interval=None)
    expected = stats.chi2_contingency(table.to_frame()["cases"].to_numpy().reshape(4, 3))
    assert (table.statistic, table.p_value, table.df) == pytest.approx(tuple(expected)[:3])
    assert "no_links" in codes(table)


def test_the_table_is_that_of_proportion(example):
    options = {"by": "gender", "where": "age > 22", "population_size": 1000, "seed": 1}
    table = hp.crosstab(example, "hiv", **options).to_frame()
    assert table.drop("cases").equals(hp.proportion(example, "hiv", **options).to_frame())
    assert table["cases"].sum() == (example.frame["age"] > 22).sum()


def test_spelling_does_not_change_the_test(example):
    sample = with_columns(
        example, a=pl.col("age") % 4, b=(pl.col("age") + 1) % 4, c=pl.col("degree") % 3
    )
    first, second = (hp.crosstab(sample, name, by="c", interval=None) for name in "ab")
    assert (first.df, first.p_value) == (6, pytest.approx(second.p_value))


def test_sites(example):
    sample, sizes = two_sites(example), {"North": 1000, "South": 3000}
    between = hp.crosstab(sample, "hiv", by="city", interval=None)
    assert between.p_value < 0.001
    assert not {"pooled_association", "extreme_homophily"} & codes(between)
    pooled = hp.crosstab(sample, "hiv", by="gender", population_size=sizes, interval=None)
    assert "pooled_association" in codes(pooled)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"by": "hiv"}, "two different columns"),
        ({"by": "gender", "where": "gender = 'man'"}, "the same 'gender'"),
        ({"by": "gender", "where": "hiv = 'negative'"}, "the same 'hiv'"),
        ({"by": ["gender", "age"]}, "by"),
    ],
)
def test_nothing_to_test(example, options, words):
    with pytest.raises(hp.DataError, match=words):
        hp.crosstab(example, "hiv", **options)


def test_a_huge_table_is_refused(example):
    with pytest.raises(hp.DataError, match="past the limit of 200"):
        hp.crosstab(example, "age", by="degree")


@pytest.mark.parametrize(("rows", "columns"), [(5, 16), (2, 35), (10, 25), (20, 20), (30, 35)])
def test_the_exact_level_of_a_sparse_table(rows, columns):
    """With fixed margins, the count in the rare cell is hypergeometric."""
    people, counts = np.arange(500), np.arange(rows + 1)
    forest, chances = (
        Forest(np.full(500, -1), people),
        stats.hypergeom.pmf(counts, 500, rows, columns),
    )
    tests = [
        association(
            forest, np.ones(500), (people < rows) * 1, (np.roll(people, rows - count) < columns) * 1
        )
        for count in counts
    ]
    assert 0 < chances[[test.p_value < 0.05 for test in tests]].sum() < 0.06
    if rows == 5:
        tables = ([[k, rows - k], [columns - k, 500 - rows - columns + k]] for k in counts)
        plain = [stats.chi2_contingency(table, correction=False).pvalue for table in tables]
        assert chances[np.array(plain) < 0.05].sum() > 0.14
