import numpy as np
import polars as pl
import pytest
from scipy import stats

import hiddenpop as hp
from hiddenpop.estimate.trend import Line
from support import with_columns
from tables.helpers import codes, two_sites


def older(sample, age):
    return with_columns(
        sample, y=pl.when(pl.col("age") > age).then(pl.lit("old")).otherwise(pl.lit("young"))
    )


def test_the_reference_values():
    line = Line.through(np.arange(3.0), np.array([0.16, 0.15, 0.3]), np.array([0.04, 0.04, 0.1]))
    assert line == pytest.approx((0.032667, 0.043818, 1.978009), abs=1e-6)


def test_the_line_follows_from_the_table(example):
    rounds, sizes = [older(example, age) for age in (45, 43, 38)], [1000, 1500, None]
    line = hp.trend(
        rounds, "y", category="old", times=[2018, 2020, 2025], population_size=sizes, seed=1
    )
    times, shares, errors = line.to_frame().select("time", "estimate", "se").to_numpy().T
    (slope, _), covariance = np.polyfit(times - 2020, shares, 1, w=1 / errors, cov="unscaled")
    assert (line.slope, line.se) == pytest.approx((slope, covariance[0, 0] ** 0.5))
    assert line.p_value == pytest.approx(2 * stats.norm.sf(line.slope / line.se))
    assert line.equality_p_value == pytest.approx(stats.chi2.sf(line.equality_statistic, 2))
    assert line.lower > 0
    alone = hp.proportion(rounds[1], "y", population_size=1500, interval=None).to_frame()
    assert shares[1] == pytest.approx(alone["estimate"][0])


def test_the_level_does_not_change_the_test(example):
    rounds = [older(example, age) for age in (45, 43)]
    usual, low = (hp.trend(rounds, "y = 'old'", level=level, seed=1) for level in (0.95, 0.5))
    assert usual.p_value == low.p_value == pytest.approx(low.equality_p_value)
    assert usual.upper > low.upper


def test_a_round_without_cases(example):
    line = hp.trend([older(example, 200), older(example, 45)], "y", category="old", seed=1)
    first = line.to_frame().row(0, named=True)
    assert first["estimate"] == first["cases"] == 0
    assert first["se"] == pytest.approx(first["upper"] / 3.92, rel=1e-4)
    assert "category_absent" in codes(line)
    assert hp.trend([example, example], "age > 200").p_value == 1


def test_rounds_must_share_their_sites(example):
    both = two_sites(example)
    north = hp.Sample(
        both.frame[:500], degree="degree", id="id", recruiter="recruiter", site="city"
    )
    with pytest.raises(hp.DataError, match="no answers from 'South'"):
        hp.trend([both, north], "hiv", population_size=[{"North": 900, "South": 900}, 900])
    assert hp.trend([both, north], "hiv", where="city = 'North'").slope == pytest.approx(0)


@pytest.mark.parametrize(
    ("count", "options", "words"),
    [
        (1, {}, "For one round"),
        (2, {"times": [2020, 2020]}, "2 different numbers"),
        (2, {"times": [1, 2, 3]}, "2 different numbers"),
        (2, {"category": "maybe"}, "No round has 'maybe'"),
        (2, {"population_size": [1000, 10]}, "In round 2: The population size is 10"),
        (2, {"population_size": 500}, "everyone was interviewed"),
        (2, {"interval": None}, "`interval` must be"),
    ],
)
def test_bad_input(example, count, options, words):
    with pytest.raises(hp.HiddenPopError, match=words):
        hp.trend([example] * count, "hiv", **options)
