import polars as pl
import pytest

import hiddenpop as hp
from support import COUPONS, INPUTS, with_columns

PRIOR, DATE = hp.priors.beta(median=1500), pl.col("date")


def test_times_that_run_backwards_are_warned_of(example):
    backwards = with_columns(example, date=DATE.max() - (DATE - DATE.min()))
    with pytest.warns(hp.DataWarning, match="before their recruiter. Check the times"):
        hp.population_size(backwards, prior=PRIOR)


def test_coarse_times_are_noted_and_rows_sorted_within_them_warned_of(example):
    monthly = with_columns(example, DATE.dt.truncate("1mo"))
    assert "share a time" in hp.population_size(monthly, prior=PRIOR).notes[-1]
    by_degree = hp.Sample(monthly.frame.sort("degree"), degree="degree", time="date")
    with pytest.warns(hp.DataWarning, match="sorted by degree"):
        hp.population_size(by_degree, prior=PRIOR)


def test_without_ids_the_coupons_break_ties():
    frame = hp.read(INPUTS / "clean.csv").frame
    samples = [
        hp.Sample(f, degree="degree", time="date", **COUPONS) for f in (frame, frame.reverse())
    ]
    assert len({hp.population_size(sample, prior=PRIOR).mean for sample in samples}) == 1
