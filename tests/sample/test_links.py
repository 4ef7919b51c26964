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


def test_a_repeated_coupon_counts_once_however_often_it_is_listed():
    sample = by_coupons([None] * 5, ["y", "z", "z", "y", "z"])
    issues = sample.issues.filter(kind="repeated_coupon")
    assert issues["id"].to_list() == ["1", "2"]
    assert issues["message"][1].endswith("Coupon 'z' is in rows 2, 3 and 5.")


def test_a_tenth_seed_is_in_doubt_though_the_ninth_never_came():
    def doubts(*recruits):
        frame = pl.DataFrame({"c": [*"12345678", *recruits], "d": 4})
        sample = hp.Sample(frame, degree="d", coupon="c", coupons="prefix")
        return [who for kind, who in kinds(sample) if kind == "seed_or_recruit"]

    assert (doubts("10", "11", "21"), doubts("10", "11", "20")) == (["9"], [])


@pytest.mark.parametrize(
    ("brought", "coupons"),
    [
        (["s1", "s2", "a", "b"], ["a b", "b c", None, None]),
        (["s1", "s2", "a", "B"], ["a", "b", "b", None]),
        (["100", "110", "110", "111"], "prefix"),
        (["1", "1-1", "1-1", "1-1-1"], "prefix"),
    ],
)
def test_a_link_that_is_unclear_only_once_interpreted_is_an_orphan(brought, coupons):
    data = {"d": [4] * 4, "c": brought}
    if coupons != "prefix":
        data, coupons = data | {"given": coupons}, ["given"]
    with pytest.warns(hp.DataWarning, match="more than one recruiter"):
        sample = hp.Sample(data, degree="d", coupon="c", coupons=coupons)
    assert {("coupon_of_several", "4"), ("orphan", "4")} <= set(kinds(sample))
    assert sample.tree["recruiter"][2:].to_list() == ["1", None]


def test_harmless_repeats_of_a_coupon_are_only_issues():
    sample = by_coupons([None, "a", "a"], ["a", "z", "z"])
    assert {kind for kind, _ in kinds(sample)} == {"repeated_coupon", "coupon_redeemed_twice"}


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda: tree_of([None, 3, 2]),
            r"'recruiter' has a recruitment cycle\..* See rows 2 and 3",
        ),
        (lambda: tree_of([None, 1], id=["a", "a "]), r"'id' has a repeated id\. See rows 1 and 2"),
        (lambda: tree_of([None, 1], id=["a", None]), r"no id\. See row 2\. "),
        (lambda: tree_of([None, 1], id=[1.0, 2.0**60]), r"digits were lost\. See row 2"),
        (lambda: tree_of([None, 1], id=["1", "9.007E+21"]), r"digits were lost\. See row 2"),
        (lambda: by_coupons([None, None, "a"], ["a", "a", None]), "'given' in rows 1 and 2"),
        (lambda: tree_of([]), "empty"),
        (lambda: hp.Sample({"Degre": [1]}, degree="degree"), "Did you mean 'Degre'"),
        (lambda: hp.Sample("survey.csv", degree="degree"), "hp.read"),
        (
            lambda: hp.Sample({"d": [1], "c": [1]}, degree="d", coupon="c"),
            "needs both `coupon` and `coupons`",
        ),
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


def by_prefix(coupons):
    return hp.Sample(
        {"c": coupons, "d": [4] * len(coupons)}, degree="d", coupon="c", coupons="prefix"
    )


@pytest.mark.parametrize(
    ("coupons", "waves"),
    [
        (["1", "1.1", "1.10", "1.1.1", "1.10.2"], [0, 1, 1, 2, 2]),
        (["1", "12", "1-1", "1-1-1", "12-1"], [0, 0, 1, 2, 1]),
        (["A-1", "A-11", "A-112", "B-1"], [0, 1, 2, 0]),
        (["1", "1-1", "1-12", "1-121"], [0, 1, 2, 3]),
        (["1.0", "11.0", "112.0"], [0, 1, 2]),
        (["0100", "0110", "0111", "0200", "1000", "1100", "1110"], [0, 1, 2, 0, 0, 0, 1]),
        (["1-0-0", "1-2-0", "1-2-1"], [0, 1, 2]),
        (list(range(1001, 1030)), [0] * 29),
    ],
)
def test_prefix_schemes(coupons, waves):
    assert by_prefix(coupons).tree["wave"].to_list() == waves


@pytest.mark.parametrize(
    "coupons", [["1", "1-1", "1-1-1", "1-2-1"], ["1000", "1100", "1210"], ["1", "11", "#REF!"]]
)
def test_a_lost_link_in_a_prefix_scheme_is_an_orphan(coupons):
    assert kinds(by_prefix(coupons)) == [("orphan", str(len(coupons)))]


@pytest.mark.parametrize(
    ("own", "given", "recruiters"),
    [
        ([None, None, "ab"], ["AB", "ab", None], [None, None, "2"]),
        ([None, None, "Ab"], ["AB", "ab", None], [None, None, None]),
        ([None, None, "7"], ["07", "007", None], [None, None, None]),
        ([None, "007", "7"], ["007", None, None], [None, "1", None]),
        ([None, "007", "x9"], ["7", "X9", None], [None, "1", "2"]),
        (["1", "2", "001"], ["001", "002", None], [None, None, "1"]),
        (["1", "2"], ["02", "01"], [None, None]),
        ([None, "A 1", "A 2"], ["A 1; A 2", None, None], [None, "1", "1"]),
        ([None, "11", "12"], ["['11', '12']", None, None], [None, "1", "1"]),
    ],
)
def test_a_coupon_finds_only_an_unambiguous_near_match(own, given, recruiters):
    assert by_coupons(own, given).tree["recruiter"].to_list() == recruiters


def test_a_prefix_that_is_retyped_or_mistyped():
    sample = by_prefix(["A1", "a11", "A111", "B1", "X421"])
    assert sample.tree["wave"].to_list() == [0, 1, 2, 0, 0]
    assert kinds(sample) == [("seed_doubtful", "5"), ("case_ignored", "2"), ("case_ignored", "3")]


def test_a_failed_formula_is_never_a_coupon_or_a_seed():
    sample = by_coupons(["s1", "a", "#N/A"], ["a", "#N/A", "#N/A"])
    assert kinds(sample) == [("seed_inferred", "1"), ("orphan", "3")]


def test_recruiters_that_lost_their_zeros_or_case():
    sample = tree_of(["0", "1", "a2"], id=["001", "A2", "000"])
    assert sample.tree["recruiter"].to_list() == [None, "001", "A2"]
    assert kinds(sample) == [("case_ignored", "000"), ("zeros_ignored", "A2")]


@pytest.mark.parametrize(("second", "kind"), [(None, "seed_blank"), ("2", "own_recruiter")])
def test_a_seed_marked_unlike_the_others_is_warned_of(second, kind):
    with pytest.warns(hp.DataWarning, match="seed"):
        assert kinds(tree_of(["0", second, "1"])) == [(kind, "2")]


@pytest.mark.parametrize(
    ("own", "given", "doubtful"),
    [
        (["K7PQ", "M2XZ", "W9RT", "B4ND", "H3SL"], ["M2XZ", "B4MD", None, None, None], ["4"]),
        (["100", "101", "200", "300", "lost"], ["101", "102", "201", "301", None], ["5"]),
        (["1", "11", "2", "7421"], ["11", "111", "21", None], ["4"]),
    ],
)
def test_only_those_unlike_seeds_are_doubted(own, given, doubtful):
    assert [
        who for kind, who in kinds(by_coupons(own, given)) if kind == "seed_doubtful"
    ] == doubtful
