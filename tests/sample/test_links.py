import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import hiddenpop as hp
from support import kinds, linked, tree_of


def by_coupons(own, given, **options):
    frame = pl.DataFrame({"own": own, "given": given, "degree": [9] * len(own)})
    return hp.Sample(frame, degree="degree", coupon="own", coupons=["given"], **options)


def test_the_tree_has_waves_roots_and_orphans():
    sample = tree_of([None, 1, 2, 99, 4, 1])
    assert sample.tree.drop("degree").rows() == [
        ("1", None, True, 0, "1", 2),
        ("2", "1", False, 1, "1", 1),
        ("3", "2", False, 2, "1", 0),
        ("4", None, False, 1, "4", 1),
        ("5", "4", False, 2, "4", 0),
        ("6", "1", False, 1, "1", 0),
    ]
    assert (len(sample), sample.n_seeds, kinds(sample)) == (6, 1, [("orphan", "4")])


def test_an_orphan_is_warned_of_at_the_callers_line():
    with pytest.warns(hp.DataWarning, match="orphan") as caught:
        tree_of([None, 7])
    assert caught[0].filename.endswith("support.py")


@pytest.mark.parametrize("marker", ["", "seed", " SEED ", "0", "-1", "NA", "0.0", "graine"])
def test_seed_markers(marker):
    assert tree_of([marker, marker, "1", "2"]).tree["is_seed"].to_list() == [1, 1, 0, 0]


def test_zero_is_an_id_when_someone_has_it():
    frame = pl.DataFrame({"id": [0, 1], "recruiter": [None, 0], "degree": [3, 3]})
    assert linked(frame).tree["recruiter"].to_list() == [None, "0"]


def test_ids_that_differ_in_leading_zeros_are_different_people():
    frame = pl.DataFrame(
        {"id": ["7", "07", "a"], "recruiter": [None, "7", "07"], "degree": [3] * 3}
    )
    assert linked(frame).tree["wave"].to_list() == [0, 1, 2]


def test_seeds_override_the_file():
    sample = linked(tree_of([None, 50, 60, 1]).frame, seeds=[2, "3"])
    assert sample.tree["is_seed"].to_list() == [False, True, True, False]
    with pytest.raises(hp.DataError, match="'9'"):
        linked(sample.frame, seeds=[9])


def test_unmatched_coupons_are_seeds_unless_they_extend_one():
    sample = by_coupons(["1", "11", "2", "1111"], ["11", "111", "21", None])
    assert sample.tree["is_seed"].to_list() == [True, False, True, False]


def test_serial_coupons_extend_each_other_only_by_chance():
    sample = by_coupons(["101", "10", "11", "102"], ["10", "11", "12", "13"])
    assert sample.n_seeds == 2


def test_prefix_coupons():
    frame = pl.DataFrame({"c": ["1", "2", "11", "112", "2111"], "d": [4] * 5})
    tree = hp.Sample(frame, degree="d", coupon="c", coupons="prefix").tree
    assert tree["recruiter"].to_list() == [None, None, "1", "3", None]
    assert tree["is_seed"].to_list() == [True, True, False, False, False]


def test_harmless_repeats_of_a_coupon_are_only_issues():
    sample = by_coupons([None, "a", "a"], ["a", "z", "z"])
    assert {kind for kind, _ in kinds(sample)} == {"repeated_coupon", "coupon_redeemed_twice"}


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: tree_of([None, 3, 2]), "'recruiter' has a recruitment cycle in rows 2 and 3"),
        (lambda: tree_of([None, 1], id=["a", "a "]), "'id' has a repeated id in rows 1 and 2"),
        (lambda: tree_of([None, 1], id=["a", None]), "no id in row 2"),
        (lambda: tree_of([None, 1], id=[1.0, 2.0**60]), "digits were lost in row 2"),
        (lambda: tree_of([None, 1], id=["1", "9.007E+21"]), "digits were lost in row 2"),
        (lambda: by_coupons([None, None, "a"], ["a", "a", None]), "'given' in rows 1 and 2"),
        (lambda: tree_of([]), "empty"),
        (lambda: hp.Sample({"Degre": [1]}, degree="degree"), "Did you mean 'Degre'"),
        (lambda: hp.Sample("survey.csv", degree="degree"), "hp.read"),
        (lambda: hp.Sample({"d": [1], "c": [1]}, degree="d", coupon="c"), "give both"),
    ],
)
def test_errors_name_the_column_and_the_rows(build, message):
    with pytest.raises(hp.DataError, match=message):
        build()


@pytest.mark.parametrize(
    "convert",
    [
        pl.DataFrame.lazy,
        pl.DataFrame.to_pandas,
        lambda frame: frame.to_pandas().convert_dtypes(),
        lambda frame: frame.to_pandas().astype({"hiv": "category"}),
        lambda frame: pa.table(frame),
    ],
)
def test_other_kinds_of_table(example, convert):
    sample = linked(convert(example.frame), time="date")
    assert sample.tree.equals(example.tree)
    assert sample.frame["hiv"].to_list() == example.frame["hiv"].to_list()


def test_a_pandas_column_may_mix_numbers_and_text():
    frame = pd.DataFrame({"id": [1, 2], "recruiter": ["seed", 1], "degree": [3, "4"]})
    assert linked(frame).tree["recruiter"].to_list() == [None, "1"]


def test_changing_a_frame_does_not_change_the_sample():
    frame = tree_of([None, 1]).frame
    sample = linked(frame)
    frame[0, "degree"] = 77
    sample.frame[0, "degree"] = 88
    assert sample.frame["degree"][0] == 5


def test_one_long_chain_needs_no_recursion():
    assert tree_of([None, *range(1, 100_000)]).tree["wave"][-1] == 99_999
