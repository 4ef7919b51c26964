"""The printed figures of Heckathorn (2007)."""

import numpy as np
import pytest

import hiddenpop as hp
from support import figures, tree_of

# Table A1.
WORKED = tree_of(
    [None, 1, 1, 1, 2, 2, 3, 3, 3, 4, 5, 5, 5, 7, 7, 7, 8, 9, 9, 9],
    degree=[8, 8, None, 10, 5, 7, 4, 7, 5, 2, 4, None, 3, 2, 3, 3, 7, 3, 5, 8],
    group=list("AAABABBBABABABBABBAB"),
)
DEGREE_BREAKS, AGE_BREAKS = [100, 150, 220, 450], [34, 43, 50, 59]


def assert_printed(values, printed):
    """Each value rounds to the digits printed."""
    for value, text in zip(np.ravel(values), printed.split(), strict=True):
        digits = len(text.partition(".")[2])
        assert abs(value - float(text)) <= 0.5001 * 10**-digits, (value, text)


def test_appendix_a():
    found = hp.dual_component(WORKED, "group", degree_breaks=[6])
    assert hp.recruitment_matrix(WORKED, "group").counts.tolist() == [[7, 7], [1, 4]]
    for column, printed in {
        "sample_share": "0.45 0.55",
        "equilibrium": "0.286 0.714",
        "mean_degree": "4.264 3.891",
        "estimate": "0.267 0.733",
        "weight": "0.594 1.332",
        "degree_component": "0.936 1.026",
        "recruitment_component": "0.635 1.299",
        "adjusted_degree": "4.1434 3.4523",
        "adjusted_estimate": "0.250 0.750",
    }.items():
        assert_printed(found.to_frame()[column], printed)
    people = found.individuals.head(12)
    assert_printed(people["degree_component"][:6], "0.936 0.499 0.936 0.399 0.798 0.570")
    assert_printed(people["weight"][6:], "1.296 0.740 0.507 2.591 0.633 1.332")
    classes, in_a = found.to_frame(), WORKED.frame["group"].head(12).to_numpy() == "A"
    weights = people["weight"].to_numpy()
    ratio = np.where(in_a, *(classes["adjusted_estimate"] / classes["estimate"]))
    assert people["adjusted_weight"].to_numpy() == pytest.approx(weights * ratio)
    # Table A10 forms that product from figures that were already rounded.
    rounded = weights.round(3) * np.where(in_a, 0.250 / 0.267, 0.750 / 0.733)
    assert_printed(rounded[6:], "1.326 0.757 0.475 2.651 0.593 1.363")


def test_the_weights_of_appendix_a():
    for estimator, printed in (
        ("rds1", "0.594 0.594 0.594 1.332"),
        (hp.DualComponent(adjusted=False), "0.594 0.317 0.594 0.518"),
    ):
        assert_printed(hp.weights(WORKED, estimator=estimator, variable="group")[:4], printed)


def test_appendix_b(jazz):
    matrix = hp.recruitment_matrix(jazz, "Age", breaks=AGE_BREAKS)
    assert matrix.counts[:2].tolist() == [[13, 10, 3, 2, 2], [15, 17, 12, 9, 3]]
    assert_printed(matrix.transitions[1], "0.268 0.304 0.214 0.161 0.054")
    assert_printed(matrix.equilibrium, "0.233 0.219 0.186 0.192 0.17")
    assert_printed(matrix.adjusted[1], "14.671 16.627 11.737 8.803 2.934")
    assert_printed(matrix.smoothed[2], "6.169 10.049 7.432 13.288 9.513")


# The paper cuts the adjusted degree 118.1747 short, to 118.174.
TABLES = {
    "Gender(MF)": (
        None,
        "0.737 0.263 | 0.773 0.227 | 109.225 102.566 | 0.7619 0.2381 | 1.033 0.907 | 0.985 1.049 | "
        "1.048 0.864 | 110.513 103.849 | 0.7620 0.2380",
    ),
    "Airplay(yn)": (
        None,
        "0.822 0.178 | 0.817 0.183 | 116.66 79.074 | 0.752 0.248 | 0.914 1.396 | 0.92 1.357 | "
        "0.994 1.028 | 118.175 79.717 | 0.751 0.249",
    ),
    "Age": (
        AGE_BREAKS,
        "0.202 0.198 0.198 0.205 0.198 | 0.233 0.219 0.186 0.192 0.17 | "
        "82.144 108.176 109.209 97.598 183.059 | 0.3 0.214 0.18 0.207 0.098 | "
        "1.49 1.083 0.91 1.011 0.497 | 1.287 0.977 0.968 1.083 0.577 | "
        "1.158 1.108 0.94 0.933 0.861 | 82.81 109.777 110.549 98.569 186.183 | "
        "0.301 0.213 0.18 0.208 0.098",
    ),
    "degree": (
        DEGREE_BREAKS,
        "0.198 0.202 0.247 0.202 0.152 | 0.196 0.189 0.253 0.209 0.154 | "
        "40.019 101.658 175.758 308.057 539.698 | 0.534 0.203 0.157 0.074 0.031 | "
        "2.705 1.008 0.637 0.367 0.204 | 2.731 1.075 0.622 0.355 0.202 | "
        "0.991 0.937 1.025 1.034 1.009 | 40.019 101.658 175.758 308.057 539.698 | "
        "0.534 0.203 0.157 0.074 0.031",
    ),
}


@pytest.mark.parametrize("variable", TABLES)
def test_tables_1_and_2(jazz, variable):
    breaks, printed = TABLES[variable]
    table = hp.dual_component(jazz, variable, breaks=breaks, degree_breaks=DEGREE_BREAKS).to_frame()
    assert_printed(table.drop("category").to_numpy().T, printed.replace("|", ""))
    options = {"breaks": breaks, "interval": None}
    dual = hp.DualComponent(degree_breaks=DEGREE_BREAKS)
    for estimator, column in (("rds1", "estimate"), (dual, "adjusted_estimate")):
        found = hp.proportion(jazz, variable, estimator=estimator, **options).to_frame()
        assert found["estimate"].to_numpy() == pytest.approx(table[column].to_numpy())


def test_a_continuous_variable(jazz):
    found = hp.dual_component(jazz, "Age")
    assert found.to_frame()["category"][1] == "34 to <43"
    values, shares = found.cumulative.to_numpy().T
    assert shares[values <= 33][-1] == pytest.approx(found.to_frame()["adjusted_estimate"][0])
    check = {level: gap for level, _, gap in found.aggregation_check.rows()}
    # The paper finds levels 4 to 6 convergent, and 7 unstable.
    assert max(check[4], check[6]) < 0.02 < check[7]
    mean = figures(hp.mean(jazz, "Age", estimator="dual_component", interval=None))[None]
    assert mean == pytest.approx(values @ np.diff(shares, prepend=0))
