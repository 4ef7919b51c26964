import numpy as np
import polars as pl
import pytest
from scipy import stats

import hiddenpop as hp
from benches.generative import successive_sample
from benches.papers import kim
from hiddenpop.sample.sample import records_of
from support import two_surveys, with_columns

FIRST, SECOND = two_surveys()
PRIOR = hp.priors.beta(median=1500)
AGAIN = pl.col("recaptured")


def fit(second=SECOND, **options):
    return hp.population_size([FIRST, second], prior=PRIOR, recaptured="recaptured", **options)


@pytest.mark.parametrize("visibility", [False, True])
def test_equal_degrees_make_the_overlap_hypergeometric(visibility):
    model = hp.DegreeModel(cap=9, mean=5, sd=0.2)
    found = hp.population_size(
        [[5] * 60, [5] * 50],
        recaptured=[[True] * 15 + [False] * 35],
        prior=hp.priors.flat(max_size=600),
        degrees=model,
        visibility=visibility and hp.Visibility(precision=50, outliers=0),
        seed=1,
    )
    sizes = np.arange(95, 601)
    expected = np.average(sizes, weights=stats.hypergeom.pmf(15, sizes, 60, 50))
    assert abs(found.mean - expected) < 0.002 * expected + 4 * (found.mcse or 0)


def test_the_overlap_bounds_the_size():
    lower, upper = fit().interval()
    assert lower < 1000 < upper < 2 * lower
    assert fit().bounded_above


@pytest.mark.parametrize(("yes", "no"), [("Yes", "no "), ("oui", "NON"), (1, 0), ("TRUE", "FALSE")])
def test_recapture_as_words_or_numbers(yes, no):
    words = pl.when(AGAIN).then(pl.lit(yes)).otherwise(pl.lit(no))
    assert fit(with_columns(SECOND, recaptured=words)).mean == fit().mean


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        (
            pl.when(pl.int_range(pl.len()) != 4).then(AGAIN),
            "Survey 2: Column 'recaptured' has a blank.* row 5",
        ),
        (AGAIN.cast(int) + 1, "neither yes nor no"),
        (pl.lit("maybe"), "neither yes nor no"),
    ],
)
def test_unclear_recaptures_are_named(answers, message):
    with pytest.raises(hp.DataError, match=message):
        fit(with_columns(SECOND, recaptured=answers))


def test_nobody_and_everyone_recaptured():
    nobody = fit(with_columns(SECOND, recaptured=False))
    assert not nobody.bounded_above
    assert any("Nobody took part twice" in note for note in nobody.notes)
    with pytest.warns(hp.DataWarning, match="Everyone in the later"):
        assert fit(with_columns(SECOND, recaptured=True)).median < 210


def test_more_recaptures_than_earlier_people():
    with pytest.raises(hp.DataError, match="had only 2"):
        hp.population_size([[3, 4], [5, 5, 5]], prior=PRIOR, recaptured=[[1, 1, 1]])
    with pytest.raises(hp.DataError, match="must name the column"):
        hp.population_size([FIRST, SECOND], prior=PRIOR)


def test_another_scale_is_noticed_and_can_be_matched():
    tenfold = with_columns(SECOND, degree=pl.col("degree") * 10)
    with pytest.warns(hp.DataWarning, match="match_degrees"):
        assert np.isfinite(fit(tenfold).mean)
    assert fit(tenfold, match_degrees=True).median == pytest.approx(fit().median, rel=0.05)


def test_larger_second_reports_leave_no_negative_total():
    found = hp.population_size([[1, 1, 2], [20, 20, 9]], prior=PRIOR, recaptured=[[1, 1, 0]])
    assert np.isfinite(found.mean)
    assert any("reported more the second time" in note for note in found.notes)


def test_the_combined_list_is_one_survey_of_the_distinct_people():
    first, second = (
        sample.frame[records_of(sample).people.interview_order] for sample in (FIRST, SECOND)
    )
    degrees = [*first["degree"], *second.filter(~AGAIN)["degree"]]
    assert fit(combined=True).mean == hp.population_size(degrees, prior=PRIOR).mean


def test_a_second_mode_far_past_the_mass_does_not_stop_the_quadrature(shared):
    first, second = kim.two_surveys(kim.faux("sycamore"), 150, 140)
    degrees, again = [first["degree"], second["degree"]], [second["recaptured"]]
    exact = hp.population_size(degrees, prior=PRIOR, recaptured=again)
    sampled = hp.population_size(
        degrees, prior=PRIOR, recaptured=again, sampler=hp.Gibbs(draws=20_000), seed=1
    )
    assert abs(exact.mean - sampled.mean) < 4 * sampled.mcse


def test_clustered_recaptures_are_noted():
    def is_noted(answers):
        found = fit(with_columns(SECOND, recaptured=answers))
        return any("clearly too narrow" in note for note in found.notes)

    assert is_noted(SECOND.tree["root"] == SECOND.tree["root"][-1])
    assert not is_noted(AGAIN.shuffle(seed=1))


@pytest.mark.parametrize("seed", range(8))
def test_three_large_surveys_find_their_population(seed):
    rng = np.random.default_rng(seed)
    sizes = 1 + rng.poisson(1.5, 60_000)
    drawn = [successive_sample(rng, sizes, 3000) for _ in range(3)]
    again = [np.isin(drawn[later], drawn[:later]) for later in (1, 2)]
    found = hp.population_size(
        [sizes[people] for people in drawn], prior=hp.priors.beta(median=30_000), recaptured=again
    )
    lower, upper = found.interval(0.9999)
    assert lower < 60_000 < upper < 1.5 * lower
