"""No output holds an id, or a count under 5, or what would give one."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import hiddenpop as hp
from hiddenpop.messages.message import Message
from hiddenpop.study.hiding import screened
from hiddenpop.study.small_counts import small_counts
from support import INPUTS, everything_in

SECTION = '[[section]]\ntitle = "A"\nindicators = [{}]\n'


def with_totals(counts):
    for axis in range(counts.ndim):
        counts = np.concatenate((counts.sum(axis, keepdims=True), counts), axis)
    return counts


@given(arrays(int, array_shapes(max_dims=2, min_side=2, max_side=4), elements=st.integers(0, 40)))
def test_no_small_count_follows_from_a_total_of_its_row_or_column(inner):
    counts = with_totals(inner.astype(float))
    hidden = small_counts(counts, 5)
    assert hidden[counts < 5].all()
    assert hidden.any() == (counts < 5).any()
    for axis in range(counts.ndim):
        assert (hidden.sum(axis) != 1).all()


@pytest.fixture
def rare():
    frame = hp.datasets.example().frame
    row = pl.int_range(pl.len())
    return frame.with_columns(
        rare=row.is_in([50, 150, 250]),
        group=pl.when(row % 125 == 7).then(pl.lit("few")).otherwise((row % 3).cast(pl.String)),
    )


def test_a_rare_answer_is_hidden_with_its_estimates(study_of, rare, tmp_path):
    results = study_of(
        SECTION.format('"rare", {variable = "rare", statistic = "mean"}'), rare
    ).run()
    rows = results.to_frame()
    assert rows["status"].to_list() == ["hidden"] * 3
    assert rows.select("estimate", "lower", "upper", "se", "cases").null_count().row(0) == (3,) * 5
    assert "sensitivity" not in results.tables
    assert not any("rare" in str(t.to_dicts()) for n, t in results.tables.items() if "diag" in n)


def test_a_small_subgroup_cannot_be_found_by_subtraction(study_of, rare):
    text = SECTION.format('{variable = "hiv", category = "positive"}')
    rows = study_of(text + '[[subgroup]]\nvariable = "group"', rare).run().to_frame()
    groups = rows.filter(by="group")
    assert groups.filter(subgroup="few").row(0, named=True)["n"] is None
    assert groups["n"].null_count() == groups["cases"].null_count() == 2
    assert groups["estimate"].null_count() == 2


def test_small_counts_can_be_asked_for(study_of, rare):
    rows = study_of(SECTION.format('"rare"') + "[privacy]\nhide_under = 0", rare).run().to_frame()
    assert rows["cases"].to_list() == [497, 3]


def test_a_small_step_of_the_cascade_and_a_small_level_of_a_regression(study_of, rare):
    text = """
        [cascade]
        positive = "hiv"
        aware = "age > 29"
        treated = "age > 33"
        suppressed = "rare"
        [[regression]]
        outcome = "hiv"
        predictors = ["group", "age"]
        measure = "difference"
    """
    tables = study_of(text, rare).run().tables
    steps = tables["cascade"]
    assert steps["cases"].null_count() == steps.height
    assert steps["estimate"].is_null().to_list() == [False, False, True] * 2
    levels = tables["regressions"].filter(variable="group")
    assert levels["n"].null_count() == levels.height
    assert levels["estimate"][-1] is None
    assert tables["regressions"].filter(variable="age")["estimate"].null_count() == 0


def test_a_small_count_in_a_message_is_hidden_by_its_kind():
    inner = Message("impossible_degrees.missing", count=1)
    message = Message("in_place", place="3 people", message=inner)
    assert str(screened(message, 5)) == "3 people: The degree is missing for <5 people."
    assert screened(message, 0) == message
    assert screened(Message("round", number=2), 5) == Message("round", number=2)


def test_no_output_holds_a_small_count_of_a_note(study_of, tmp_path):
    frame = hp.datasets.example().frame
    frame = frame.with_columns(degree=pl.when(pl.int_range(pl.len()) % 200 != 9).then("degree"))
    for limit, is_shown in ((5, False), (0, True)):
        text = SECTION.format('"hiv"') + f"[privacy]\nhide_under = {limit}"
        study_of(text, frame).run().write(tmp_path / "out")
        for path in (tmp_path / "out").glob("*.*"):
            assert ("missing for 3 people" in everything_in(path)) == is_shown


def test_no_output_holds_an_id_or_a_coupon(study_of, tmp_path):
    frame = hp.read(INPUTS / "lost_recruiter.csv").frame
    frame = frame.with_columns(pl.col("^(id|coupon.?)$").str.replace("^", "secret"))
    data = 'coupon = "coupon"\ncoupons = ["coupon1", "coupon2", "coupon3"]\nseeds = ["secret1"]'
    text = SECTION.format('"hiv", "coupon1", {variable = "id", statistic = "mean"}')
    results = study_of(text, frame, data).run()
    results.write(tmp_path / "out")
    assert len(results.errors) == 2
    files = [path for path in (tmp_path / "out").rglob("*.*") if path.suffix != ".png"]
    assert len(files) > 4
    assert not any("secret" in everything_in(path) for path in files)
    shown = study_of(SECTION.format('"hiv"') + "[privacy]\nshow_ids = true", frame, data).run()
    assert "secret13" in str(shown.to_dict())
