"""Files as field teams save them. Most are `base.csv` in another form: 40 people and 2 seeds."""

import csv
import json
import warnings
from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest

import hiddenpop as hp
from hiddenpop.cli import main
from hiddenpop.io.read import read_frame
from hiddenpop.sample.sample import records_of
from support import INPUTS, figures, kinds

FIELD = INPUTS / "field"
BASE = hp.read(FIELD / "base.csv")
COUPONS = {"coupon": "coupon", "coupons": ["c1", "c2"]}
PREFIX = {"coupon": "coupon", "coupons": "prefix"}
RDS2 = {"estimator": "rds2", "interval": None}


def read(name, **options):
    return hp.read(FIELD / name, **options)


def quietly(name, **options):
    with warnings.catch_warnings(action="error"):
        return read(name, **options)


def who(sample, kind):
    return [person for found, person in kinds(sample) if found == kind]


def share(sample, category="1"):
    return figures(hp.proportion(sample, "hiv", **RDS2))[category]


def mean(sample, name):
    return hp.mean(sample, name, **RDS2).to_frame()["estimate"][0]


@pytest.mark.parametrize(
    ("name", "options", "issues"),
    [
        ("merged_recruiter.xlsx", {}, set()),
        ("coupons_ok.csv", COUPONS, {"seed_inferred"}),
        ("coupon_case.csv", COUPONS, {"seed_inferred", "case_ignored"}),
        ("coupon_zeros.csv", COUPONS, {"seed_inferred", "zeros_ignored"}),
        ("coupons_one_cell.csv", COUPONS | {"coupons": ["given"]}, {"seed_inferred"}),
        ("coupon_9999.csv", COUPONS | {"missing": {"coupon": [9999]}}, set()),
        ("coupon_9999.csv", COUPONS | {"missing": {"coupons": ["9999"]}}, set()),
        ("record_id.csv", {}, set()),
        ("base.xpt", {"recruiter": "rec"}, set()),
        ("self_seed.csv", {}, {"own_recruiter"}),
        ("workspace.RData", {}, set()),
        ("rounds.rds", {"sheet": "first"}, set()),
    ],
)
def test_the_same_tree_without_a_warning(name, options, issues):
    sample = quietly(name, **options)
    assert sample.tree.equals(BASE.tree)
    assert set(sample.issues["kind"]) == issues
    assert share(sample) == pytest.approx(0.438047, abs=5e-7)


@pytest.mark.parametrize(
    ("name", "warning"), [("two_headers.csv", "Line 2 .* labels"), ("redcap_repeat.csv", "10 rows")]
)
def test_rows_that_are_not_people_are_left_out_aloud(name, warning):
    with pytest.warns(hp.DataWarning, match=warning):
        assert read(name).tree.equals(BASE.tree)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        (
            "uncalculated.xlsx",
            {},
            r"'recruiter' has formulas with no stored values\. See rows .* save it",
        ),
        ("coupon_9999.csv", COUPONS, r"coupon '9999' .* `missing` for the column 'coupon'"),
        ("blank_time.csv", {"time": "date"}, "'date' is blank in every row"),
        ("two_sites_same_ids.csv", {}, 'repeated id.* site="site"'),
        ("rounds.rds", {}, "'first' and 'second' .* `sheet`"),
        ("vector.rds", {}, "no data frame"),
        ("endless.rds", {}, "past the limit"),
        ("latin_in_118.dta", {"encoding": "no such"}, "not in the encoding 'no such'"),
    ],
)
def test_refusals_name_the_cause_and_the_remedy(name, options, message):
    with pytest.raises(hp.DataError, match=message):
        read(name, **options)


def test_a_failed_lookup_is_an_orphan(tmp_path):
    with pytest.warns(hp.DataWarning, match="For 3 people, .* orphans"):
        sample = read("lookup_na.xlsx")
    assert (sample.n_seeds, len(who(sample, "orphan"))) == (2, 3)
    sample.frame.write_csv(tmp_path / "s.csv")
    assert hp.read(tmp_path / "s.csv").tree.equals(sample.tree)


def test_mistyped_coupons_are_told_from_seeds():
    with pytest.warns(hp.DataWarning, match="'7001' is '1007'.*'1310' is '1013'.*'8101' is '1018'"):
        sample = read("coupon_typos.csv", **COUPONS)
    assert who(sample, "seed_inferred") == ["1", "2", "7", "13", "18"]
    assert who(sample, "seed_doubtful") == ["7", "13", "18"]
    assert not any("7001" in issue.note().text for issue in records_of(sample).issues)
    settled = read("coupon_typos.csv", **COUPONS, seeds=[1, 2])
    assert kinds(settled) == [("orphan", "7"), ("orphan", "13"), ("orphan", "18")]


@pytest.mark.parametrize("ids", [{}, {"id": "coupon"}])
def test_a_tenth_seed_is_ambiguous_until_the_seeds_are_listed(ids):
    with pytest.warns(hp.DataWarning, match="`seeds`.*'10'"):
        assert read("prefix_ten_seeds.csv", **PREFIX, **ids).n_seeds == 9
    tree = quietly("prefix_ten_seeds.csv", **PREFIX, **ids, seeds=range(1, 11)).tree
    assert tree["wave"].to_list() == [0, 1, 1, 2, 2] * 10


@pytest.mark.parametrize("name", ["prefix_dash.csv", "prefix_padded.csv"])
def test_other_prefix_schemes(name):
    assert quietly(name, **PREFIX).tree["wave"].to_list() == [0, 1, 1, 2, 2, 2, 3] * 3


def test_codes_are_noticed_and_can_be_listed():
    records = records_of(read("codes.csv"))
    for name, code in (("age", 999), ("hiv", 9)):
        (note,) = records.column_notes(name)
        assert note.variable == name
        assert f"See {code}. If it is a code, list it in `missing`, as {{'{name}': " in note.text
    sample = read("codes.csv", missing={"AGE": [999], "hiv": [9]})
    assert (mean(sample, "age"), share(sample)) == pytest.approx((32.3151, 0.424244), rel=2e-6)
    assert records_of(sample).column_notes("age") == ()
    assert sample.frame["age"].max() == 999


def test_the_command_line_shows_codes_and_takes_them(capsys):
    def notes(*missing):
        assert main(["check", str(FIELD / "codes.csv"), "--json", *missing]) == 0
        return json.loads(capsys.readouterr().out)["notes"]

    assert len(notes()) == 2
    assert notes("--missing", "777", "age=99,999", "hiv=9") == []
    assert main(["check", str(FIELD / "codes.csv")]) == 0
    assert "likely_missing_code, Column 'age'" in capsys.readouterr().out


def test_a_partly_labelled_number_is_still_a_number():
    records = records_of(read("age_refused.dta"))
    assert (records.is_numeric("age"), records.is_numeric("hiv")) == (True, False)
    assert "99 (labelled 'Refused')" in records.column_notes("age")[0].text
    young = (BASE.frame["age"] < 25).to_list()
    for where in ("age < 25", pl.col("AGE") < 25):
        assert records.chosen(where)[0].tolist() == young
    for code in (99, "refused"):
        records = records_of(read("age_refused.dta", missing={"age": [code]}))
        assert records.numeric_column("age", "variable").null_count() == 2
        assert records.column("age", "variable").null_count() == 2
        assert np.isnan(records.yes_or_no("age > 90", "old")).sum() == 2


def test_a_labelled_column_is_compared_by_label_or_by_number():
    sample = read("partners_label.dta")
    records, positive = records_of(sample), BASE.frame["hiv"].to_list()
    conditions = [
        "hiv = 1",
        "hiv = 'Positive'",
        "hiv IN (1)",
        "hiv <> 'Negative' AND partners >= 0",
    ]
    for what in ["hiv", *conditions, pl.col("hiv") == 1, pl.col("hiv").is_in(["Positive"])]:
        assert records.yes_or_no(what, "positive").tolist() == positive
    assert records.chosen(pl.col("partners").cast(pl.String) == "None")[0][3]
    with pytest.warns(hp.DataWarning, match="was read as 'Positive'"):
        assert records.answers("hiv = 'positive'", "positive")[0].tolist() == positive
    for what in ("hiv = '1'", "hiv = 1 AND hiv = 'Positive'", "hiv == TRUE", "hiv > 'Negative'"):
        assert records.answers(what, "positive")[0].tolist() == positive
    assert records.column_notes("partners") == ()
    assert share(sample, "Positive") == pytest.approx(0.438047, abs=5e-7)


def test_estimates_use_the_numbers_under_labels_and_warn_of_codes():
    for name, warning in (("codes.csv", "999"), ("age_refused.dta", "99 .labelled 'Refused'")):
        with pytest.warns(hp.DataWarning, match=warning):
            mean(read(name), "age")
    refused = read("age_refused.dta", missing={"age": [99]})
    assert mean(refused, "age") == pytest.approx(32.3151, abs=5e-5)
    sample = read("partners_label.dta")
    assert mean(sample, "partners") == pytest.approx(3.50807, abs=5e-6)
    by_code, by_label = (
        hp.mean(sample, "age", where=where, **RDS2) for where in ("hiv = 1", "hiv = 'Positive'")
    )
    assert by_code.to_frame().equals(by_label.to_frame())


def test_other_programs_missing_values(tmp_path):
    assert share(read("miss_null.csv")) == pytest.approx(0.436122, abs=5e-7)
    path = tmp_path / "s.csv"
    path.write_text((FIELD / "miss_null.csv").read_text().replace("#NULL!", ".b"))
    assert hp.read(path).frame.equals(read("miss_null.csv").frame)


def test_classes_are_displayed_by_their_numbers():
    estimate = hp.proportion(read("agegrp.csv"), "agegrp", **RDS2)
    labels = list(figures(estimate))
    assert labels == ["18-24", "25-34", "35+", "5-9", "<18"]
    assert sorted(labels, key=repr(estimate).index) == ["<18", "5-9", "18-24", "25-34", "35+"]


@pytest.mark.parametrize(
    ("name", "column", "first"),
    [
        ("stata_float_date.dta", "visit", date(2024, 1, 25)),
        ("stata_dmy_date.dta", "visit", date(2024, 1, 25)),
        ("spss_time_25h.sav", "length", timedelta(hours=25)),
        ("survey.rds", "day", date(2024, 1, 25)),
        ("survey.rds", "moment", datetime(2024, 1, 25, 9, 30)),
    ],
)
def test_stored_dates_and_times(name, column, first):
    assert quietly(name).frame[column][0] == first


def test_one_bad_cell_is_named_and_blocks_nothing():
    with pytest.warns(hp.DataWarning, match="In column 'dob', a value is"):
        sample = read("spss_year_typo.sav")
    assert (kinds(sample), sample.frame["dob"].null_count()) == ([("impossible_date", "1")], 1)
    with pytest.warns(hp.DataWarning, match="column 'city', .* `encoding`"):
        assumed = read("latin_in_118.dta").frame
    assert assumed["city"][0] == "São Tomé"
    assert assumed.equals(quietly("latin_in_118.dta", encoding="cp1252").frame)


def test_serial_numbers_are_not_dates():
    people = records_of(read("time_serial.csv", time="t")).people
    assert (people.dated, people.time[:2].tolist()) == (False, [10101, 10102])


def test_weights_writes_other_columns_as_they_came(tmp_path):
    def cells(path):
        return list(csv.reader(path.read_text().splitlines()))

    for suffix in ("csv", "parquet"):
        assert (
            main(["weights", str(FIELD / "passthrough.csv"), "-o", f"{tmp_path}/w.{suffix}"]) == 0
        )
    assert [row[:-1] for row in cells(tmp_path / "w.csv")] == cells(FIELD / "passthrough.csv")
    first = pl.read_parquet(tmp_path / "w.parquet").row(0)
    assert first[4:-1] == (30, "NA", "0700", "12/03/2024", "1.10")


def test_an_rds_data_frame_names_its_own_columns():
    sample = quietly("survey.rds")
    assert sample.tree.equals(BASE.tree)
    assert sample.frame["city"][:4].to_list() == ["São Tomé", "Київ", None, "NA"]
    assert list(figures(hp.proportion(sample, "risk", **RDS2))) == ["low", "high", "very high"]
    assert records_of(sample).numeric_column("age", "variable")[5:10:4].to_list() == [99, None]
    with pytest.raises(hp.DataError, match="'pair' holds"):
        hp.mean(sample, "pair")
    assert read("survey.rds", degree="who").tree["degree"].to_list() == list(range(1, 41))


def test_reading_a_workspace_runs_none_of_its_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert read_frame(FIELD / "workspace.RData", sheet="sites")["size"].to_list() == [1200, 900]
    assert list(tmp_path.iterdir()) == []
