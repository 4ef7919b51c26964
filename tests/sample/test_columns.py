"""Columns, codes and conditions, as `Records` gives them to an analysis."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import hiddenpop as hp
from hiddenpop.sample.categories import categories
from hiddenpop.sample.sample import records_of
from support import figures

AGES = [*range(18, 61), *range(20, 40)]


def records(missing=(), **columns):
    count = len(next(iter(columns.values())))
    return records_of(hp.Sample({"d": [3] * count, **columns}, degree="d", missing=missing))


def displayed(series):
    found = categories(series)
    return [found.labels[place] for place in found.display_order]


def test_a_name_is_found_in_any_case_if_only_one_fits():
    found = records(**{" Age ": [1], "sex": [1], "SEX": [2]})
    assert found.column("age", "by").name == " Age "
    assert found.column("SEX", "by")[0] == 2
    with pytest.raises(hp.DataError, match="no column 'Sex'"):
        found.column("Sex", "by")
    with pytest.raises(hp.DataError, match="no column 'agee' for `missing`"):
        records({"agee": [9]}, age=[1])


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([*AGES, 99], "99"),
        ([*AGES, 998, 999], "998, 999"),
        ([*AGES, -9, 999], "-9, 999"),
        ([*AGES, -1], "-1"),
        ([*map(str, AGES), "999"], "999"),
        ([0, 1, 1, 0, 9], "9"),
        ([1, 2, 2, 1, 8, 9], "8, 9"),
        ([1, 2, 3, 4, 5, 9], "9"),
        ([0, 1, 2, 5, 12, 30, 9999], "9999"),
        ([*AGES, 77, 80], None),
        ([*range(18, 73), 77], None),
        ([0, 0, 1, 2, 3, 5, 8, 12, 20, 30, 50, 99], None),
        ([0, 1, 2, 3, 4, 5, 9], None),
        ([*range(1, 10)], None),
        ([-2, -1, 0, 1, 2], None),
        ([-12, -9, -1, 0, 4], None),
        ([99, 99], None),
        ([None, None], None),
        (["a", "999"], None),
    ],
)
def test_likely_codes(values, codes):
    notes = records(x=values).column_notes("x")
    named = [", ".join(map(str, note.message.arguments["codes"])) for note in notes]
    assert named == ([codes] if codes else [])


def test_ordinary_data_seldom_look_coded():
    random = np.random.default_rng(1)
    draws = [random.lognormal(2, 1, 300).round() for _ in range(150)]
    draws += [(18 + random.gamma(3, 5, 300)).round() for _ in range(150)]
    found = records(**{str(place): values for place, values in enumerate(draws)})
    assert sum(bool(found.column_notes(str(place))) for place in range(300)) <= 1


def test_conditions_see_codes_and_nan_as_null():
    found = records({"age": [99]}, age=[20, 99, 40, float("nan")][::-1], city=list("abab"))
    np.testing.assert_equal(found.yes_or_no("AGE > 30", "old"), [np.nan, 1, np.nan, 0])
    assert found.chosen("age IS NULL AND city = 'a'")[0].tolist() == [True, False, True, False]
    assert found.chosen(pl.any_horizontal(pl.col("^a.*$") > 30))[0].sum() == 1


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("x IN (SELECT x FROM read_csv('x.csv'))", "plain condition"),
        ("x = 1; DROP TABLE t", "plain condition"),
        ("x = 1) OR (x = 2", "plain condition"),
        ("x = 1 -- 2", "plain condition"),
        ("x = 1 x = 2", "cannot be read"),
        ("x + 1", "true or false"),
        ("y = 1", "no column 'y'"),
        ("x = 7", "nobody meets"),
        ("NOT " * 5000 + "x = 1", "too long"),
        (7, "SQL text or a Polars expression"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_condition_is_refused(where, message):
    with pytest.raises(hp.DataError, match=message):
        records(x=[1, 2]).chosen(where)


@pytest.mark.parametrize(
    "values",
    [
        [True, False, None],
        [1, 0, None],
        ["Sí", "no", "NA"],
        ["POSITIVE", "Négatif", ""],
        ["Reactive", "Non-reactive", None],
        ["+", "-", None],
        ["так", "ні", None],
    ],
)
def test_yes_or_no(values):
    np.testing.assert_equal(records(x=values).yes_or_no("x", "positive"), [1, 0, np.nan])


@pytest.mark.parametrize("values", [[1, 2], ["male", "female"], ["yes", "refused"]])
def test_what_is_not_plainly_yes_or_no_asks_for_a_condition(values):
    with pytest.raises(hp.DataError, match=r"neither yes nor no\. .* condition"):
        records(x=values).yes_or_no("x", "positive")


@pytest.mark.parametrize(
    "labels",
    [
        ["Under 18", "18 to 24", "25", "over 25", "Unknown"],
        ["0", "<5", "5-9", "10+"],
        ["$500-999", "$1,000-4,999", "$10,000 or more"],
        ["(-inf, 5]", "(5, 10]", "(10, inf]"],
        ["Site 2", "Site 10"],
        ["North 2", "South 1"],
    ],
)
def test_the_order_of_display(labels):
    assert displayed(pl.Series(labels[::-1])) == labels


def test_a_rare_category_with_stray_punctuation_is_warned_of():
    with pytest.warns(hp.DataWarning, match="'negative.' beside 'negative'"):
        categories(pl.Series(["negative"] * 5 + ["negative."]))
    assert categories(pl.Series(["15"] * 5 + ["1.5", "15+", "<15", "1-5"])).notes == ()


def test_no_pandas_column_blocks_a_frame():
    frame = pd.DataFrame(
        {
            "d": [3, 4, 5],
            "day": np.array(["2024-03-02", "NaT", "2024-03-01"], "datetime64[s]"),
            "wait": np.array([1, 2, 3], "timedelta64[s]"),
            "zoned": pd.date_range("2024-03-01", periods=3, tz="Africa/Maputo", unit="s"),
            "month": pd.period_range("2024-01", periods=3, freq="M"),
            "ages": pd.cut([30, 7, 12], [5, 10, 20, 40]),
            "risk": pd.Categorical(["low", "high", "low"], ["low", "high"], ordered=True),
            "huge": [10**40, 1, 2],
            "odd": [1j, 2j, 3j],
            "mixed": [{"a": 1}, [1], object()],
        }
    )
    sample = hp.Sample(pd.concat([frame, frame[["odd"]]], axis=1), degree="d", time="day")
    found = records_of(sample)
    assert found.people.interview_order.tolist() == [2, 1, 0]
    classes = ["(5, 10]", "(10, 20]", "(20, 40]"]
    assert list(figures(hp.proportion(sample, "ages", interval=None))) == classes
    assert categories(found.column("risk", "by")).labels == ("high", "low")
    assert displayed(found.column("risk", "by")) == ["low", "high"]
    assert float(sample.frame["huge"][0]) == 1e40
    with pytest.raises(hp.DataError, match="'mixed' holds"):
        found.column("mixed", "by")
