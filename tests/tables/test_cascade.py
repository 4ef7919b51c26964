import numpy as np
import polars as pl
import pytest

import hiddenpop as hp
from support import ESTIMATORS, linked, tree_of, with_columns
from tables.helpers import codes, two_sites

STEPS = {"positive": "hiv", "aware": "age > 25", "treated": "age > 28", "suppressed": "age > 30"}
NAMES = {name: name for name in STEPS}
#: Positive, aware, treated and suppressed, and how many people answered so.
ANSWERS = {
    (0, None, None, None): 20,
    (None, 1, 1, 1): 1,
    (1, 0, None, None): 4,
    (1, 0, None, 1): 2,
    (1, None, None, None): 3,
    (1, 0, 1, 1): 1,
    (1, 1, 0, None): 5,
    (1, 1, None, 0): 2,
    (1, 1, 1, None): 4,
    (1, 1, 1, 0): 3,
    (1, 1, 1, 1): 15,
}


def survey(answers):
    rows = [row for row, count in answers.items() for _ in range(count)]
    columns = dict(zip(NAMES, map(list, zip(*rows, strict=True)), strict=True))
    return tree_of([None, *range(1, len(rows))], [5] * len(rows), **columns)


@pytest.mark.parametrize(
    ("adjust", "cases", "n"),
    [(False, [30, 23, 16], [36, 28, 19]), (True, [32, 25, 18], [36, 30, 21])],
)
def test_skips_blanks_and_recoding(adjust, cases, n):
    care = hp.cascade(survey(ANSWERS), **NAMES, adjust=adjust, population_size=600, seed=1)
    frame, shares = care.to_frame(), np.divide(cases, n)
    assert (frame["cases"].to_list(), frame["n"].to_list()[:3]) == (cases * 2, n)
    assert frame["estimate"].to_list() == pytest.approx([*shares, *np.cumprod(shares)])
    assert frame["target"].to_list() == pytest.approx([0.95] * 4 + [0.95**2, 0.95**3])
    assert frame["people"].to_list()[3:] == np.round(600 * 39 / 59 * np.cumprod(shares)).tolist()
    said = " ".join(care.notes)
    assert f"{'3 people were' if adjust else '1 person was'} counted as aware" in said
    assert f"2 people were counted as {'treated' if adjust else 'not suppressed'}" in said
    assert "suppressed rests on under 25" in said
    assert "aware rests on under 25" not in said


def test_a_step_is_a_proportion_among_the_step_before(example):
    options = {"population_size": 1000, "seed": 1, "replicates": 4000}
    care = hp.cascade(example, **STEPS, **options).to_frame().row(1, named=True)
    sample = with_columns(example, treated=pl.col("age") > 28)
    share = hp.proportion(sample, "treated", where="hiv = 'positive' AND age > 25", **options)
    expected = share.to_frame().row(1, named=True)
    assert care["estimate"] == pytest.approx(expected["estimate"])
    # The two bootstraps follow different classes, so they agree only roughly.
    for end in ("lower", "upper"):
        assert care[end] == pytest.approx(expected[end], abs=expected["se"] / 2)


@pytest.mark.parametrize("estimator", [*ESTIMATORS, "auto"])
def test_every_estimator_gives_ordered_steps(example, estimator):
    steps = STEPS | {"aware": "age > 29", "treated": "age > 34", "suppressed": "age > 40"}
    frame = hp.cascade(example, **steps, estimator=estimator, replicates=50, seed=1).to_frame()
    lower, estimate, upper = frame.select("lower", "estimate", "upper").to_numpy().T
    assert ((lower >= 0) & (lower < estimate) & (estimate < upper) & (upper <= 1)).all()
    assert (np.diff(estimate[3:]) < 0).all()
    assert "people" not in frame


def test_an_uncertain_size_widens_the_numbers_of_people(example, example_size):
    known, estimated = (
        hp.cascade(example, **STEPS, population_size=size, seed=1).to_frame().row(5, named=True)
        for size in (example_size.median, example_size)
    )
    assert known["people"] == estimated["people"]
    assert estimated["people_lower"] < known["people_lower"] < known["people"]
    assert estimated["people_upper"] > 1.2 * known["people_upper"]


def test_sites_add_up(example):
    options = {"population_size": {"North": 1000, "South": 3000}, "interval": None}
    pooled, each = (
        hp.cascade(two_sites(example), **STEPS, **options, by=by).to_frame()
        for by in (None, "city")
    )
    people = each["people"].to_numpy().reshape(2, 6).sum(axis=0)
    assert pooled["people"].to_numpy() == pytest.approx(people, abs=1)
    assert pooled["estimate"][1] == pytest.approx(people[1] / people[0], abs=1e-3)
    north = hp.cascade(example, **STEPS, population_size=1000, interval=None).to_frame()
    assert each["estimate"][:6].to_list() == pytest.approx(north["estimate"].to_list())


def test_order_and_threads_do_not_matter(example):
    shuffled = linked(example.frame.reverse(), time="date")
    first = hp.cascade(example, **STEPS, by="gender", seed=1, threads=1).to_frame()
    assert first.equals(hp.cascade(shuffled, **STEPS, by="gender", seed=1, threads=3).to_frame())


def test_empty_steps_are_null_or_zero():
    unaware = survey({(0, 0, 0, 0): 30, (1, 0, None, None): 10})
    care = hp.cascade(unaware, **NAMES, population_size=400, seed=1)
    frame = care.to_frame()
    assert frame["estimate"].to_list() == [0, None, None, 0, 0, 0]
    assert frame["upper"][5] > 0.2
    assert frame["people_lower"][5] == frame["people"][5] == 0 < frame["people_upper"][5]
    assert "small_denominator" in codes(care)
    untested = survey({(0, 0, 0, 0): 30, (1, 1, 1, None): 10})
    assert hp.cascade(untested, **NAMES).to_frame()["estimate"].to_list() == [1, 1, None] * 2


def test_a_subgroup_without_positives_is_null(example):
    frame = hp.cascade(example, **STEPS, by="hiv", population_size=1000, seed=1).to_frame()
    assert frame["estimate"].is_null().to_list() == [True] * 6 + [False] * 6


def test_bad_input(example):
    with pytest.raises(hp.DataError, match="Nobody is positive"):
        hp.cascade(example, **STEPS, where="hiv = 'negative'")
    with pytest.raises(hp.DataError, match=r"'aware'.*neither yes nor no"):
        hp.cascade(survey({(1, 1, 1, 1): 5, (1, 2, 0, 0): 5}), **NAMES)


ASSAY = {"positive": "positive", "recent": "aware", "window": 200, "false_recent": 0.01}


def recency(recent, old, negative=400, untested=0):
    counts = {(1, 1): recent, (1, 0): old, (0, None): negative, (1, None): untested}
    frame = pl.DataFrame(
        [(*row, 5) for row, count in counts.items() for _ in range(count)],
        ["positive", "aware", "degree"],
        orient="row",
    )
    return hp.Sample(frame, degree="degree")


@pytest.mark.parametrize("counts", [(10, 90), (5, 45, 400, 50)])
def test_the_reference_incidence(counts):
    row = hp.incidence(recency(*counts), **ASSAY, seed=1).to_frame().row(0, named=True)
    assert row["estimate"] == pytest.approx(0.04265, abs=5e-6)
    assert (row["prevalence"], row["recent_share"]) == pytest.approx((0.2, 0.1))
    assert 0 < row["lower"] < row["estimate"] < row["upper"]


def test_incidence_has_the_delta_methods_error_in_a_large_survey():
    sample, errors = recency(500, 4500, 20_000), {"window_se": 6, "false_recent_se": 0.003}
    row = hp.incidence(sample, **ASSAY, **errors).to_frame().row(0, named=True)
    parts = [
        # Without links, recruitment is taken to treble the variance.
        (3 * 0.2 * 0.8 / 25_000) ** 0.5 / 0.16,
        (3 * 0.1 * 0.9 / 5000) ** 0.5 / 0.09,
        6 / 192.7,
        0.003 * (1 / 0.09 - 730 / 192.7),
    ]
    width = 3.92 * row["estimate"] * np.linalg.norm(parts)
    assert row["upper"] - row["lower"] == pytest.approx(width, rel=0.01)


def test_no_recent_case_keeps_a_width():
    rate = hp.incidence(recency(0, 3000), **ASSAY | {"false_recent": 0.05}, replicates=20, seed=1)
    estimate, lower, upper = rate.to_frame().row(0)[:3]
    assert lower == estimate == 0 < upper
    assert "no_recent" in codes(rate)


@pytest.mark.parametrize(
    ("counts", "options", "words"),
    [
        ((5, 45), {"window": 0.5}, "`window`, in days,"),
        ((5, 45), {"false_recent": 0.5}, "`false_recent` × `cutoff`"),
        ((5, 45), {"window_se": 150}, "ends of their intervals"),
        ((0, 0), {}, "Nobody is positive"),
        ((5, 45, 0), {}, "people who are negative"),
        ((0, 0, 50, 50), {}, "with a value of 'aware'"),
    ],
)
def test_impossible_incidence(counts, options, words):
    with pytest.raises(hp.HiddenPopError, match=words):
        hp.incidence(recency(*counts), **ASSAY | options)
