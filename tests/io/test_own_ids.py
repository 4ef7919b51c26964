"""Files with a column of recruiters, but none called `id`. The first release read them all."""

import warnings

import polars as pl
import pytest

import hiddenpop as hp
from hiddenpop.cli import main
from support import INPUTS, figures

BASE = hp.read(INPUTS / "field" / "base.csv")
PEOPLE = pl.read_csv(INPUTS / "field" / "base.csv").rename({"id": "numero"})
NUMBER = pl.col("numero")


@pytest.fixture
def saved(tmp_path):
    def save(frame=PEOPLE, **columns):
        frame.with_columns(**columns).write_csv(tmp_path / "s.csv")
        return tmp_path / "s.csv"

    return save


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({}, "tree. To use"),
        ({"study_id": pl.lit("IBBS24")}, "'study_id' has a repeated id"),
        ({"study_id": pl.lit(None)}, "'study_id' has a row with no id"),
        ({"subject_id": pl.lit("1.2E+17")}, "digits were lost"),
        ({"record_id": NUMBER.clip(upper_bound=39)}, "rows 39 and 40"),
        ({"record_id": NUMBER + 500}, "links do not agree"),
        ({"record_id": NUMBER + 15}, "links do not agree|cycle"),
        ({"record_id": NUMBER + 1}, "agree better with 'numero'"),
        ({"record_id": 41 - NUMBER}, "agree better with 'numero'"),
        ({"record_id": NUMBER.replace({3: 7, 7: 3, 1: 9, 9: 1})}, "cycle|agree better"),
        ({"record_id": NUMBER, "recruiter": pl.lit("Amina")}, "links do not agree"),
        ({"record_id": NUMBER, "recruiter": (NUMBER - 1) % 3 + 1}, "links do not agree"),
        ({"record_id": NUMBER, "study_id": NUMBER}, "agree with each of"),
    ],
)
def test_without_an_id_that_fits_there_is_a_warning_and_no_tree(saved, columns, reason):
    with pytest.warns(hp.DataWarning, match="without its recruitment tree") as caught:
        sample = hp.read(saved(**columns))
    assert (len(sample), sample.n_seeds) == (40, 0)
    assert sample.issues["kind"].to_list() == ["recruiter_unused"]
    assert sample.issues["message"].str.contains(reason).all()
    assert "`id`" in str(caught[0].message)
    estimate = hp.proportion(sample, "hiv", estimator="rds2", interval=None)
    assert figures(estimate)["1"] == pytest.approx(0.438047, abs=5e-7)


@pytest.mark.parametrize("options", [{}, {"recruiter": "recruiter"}, {"seeds": [1, 2]}])
@pytest.mark.parametrize(
    "columns",
    [
        {"record_id": NUMBER},
        {"record_id": NUMBER, "study_id": pl.lit(7)},
        {"record_id": NUMBER + 500, "participant_id": NUMBER},
    ],
)
def test_the_id_that_the_links_agree_with_is_taken_quietly(saved, columns, options):
    with warnings.catch_warnings(action="error"):
        assert hp.read(saved(**columns), **options).tree.equals(BASE.tree)


def test_lost_recruiters_and_sites_do_not_cost_the_id(saved):
    lost = hp.read(
        saved(PEOPLE.filter(~NUMBER.is_in([3, 4])).with_row_index("X", 1), record_id=NUMBER)
    )
    assert (lost.n_seeds, set(lost.issues["kind"])) == (2, {"orphan"})
    both = pl.concat([PEOPLE.with_columns(town=pl.lit(town)) for town in "AB"])
    assert hp.read(saved(both, record_id=NUMBER), site="town").n_seeds == 4
    assert hp.read(saved(PEOPLE.head(2), record_id=NUMBER)).n_seeds == 2


def test_a_recruiter_that_was_asked_for_needs_an_id(saved):
    with pytest.raises(hp.DataError, match=r"'recruiter' holds .* `id`"):
        hp.read(saved(), recruiter="recruiter")
    with pytest.raises(hp.DataError, match="repeated id"):
        hp.read(saved(study_id=pl.lit(7)), id="study_id")


def test_columns_that_were_not_taken_keep_their_numbers_and_labels(saved, tmp_path):
    assert hp.read(saved(study_id=pl.lit(7))).frame["study_id"].dtype == pl.Int64
    staff = PEOPLE.with_columns(recruiter=NUMBER % 2).to_pandas()
    staff.to_stata(tmp_path / "s.dta", value_labels={"recruiter": {0: "Amina", 1: "Joe"}})
    assert hp.read(tmp_path / "s.dta").frame["recruiter"][:2].to_list() == ["Joe", "Amina"]


@pytest.mark.parametrize(
    "header", ["recruiter,recruiter,degree", "recruiter,study_id,degree,study_id"]
)
def test_a_guessed_column_may_be_repeated(tmp_path, header):
    (tmp_path / "s.csv").write_text(header + ("\n" + ",".join("5" * (header.count(",") + 1))) * 3)
    assert set(hp.read(tmp_path / "s.csv").issues["kind"]) == {
        "repeated_column",
        "recruiter_unused",
    }


def test_a_second_spelling_of_a_usual_name_does_not_hide_the_first(saved):
    path = saved(PEOPLE.rename({"degree": "Degree"}), **{"network\xa0size": pl.lit(1)})
    assert hp.read(path, id="numero").tree.equals(BASE.tree)


def test_the_command_line_runs_and_names_its_flag(saved, capsys):
    assert main(["check", str(saved(study_id=pl.lit(7)))]) == 0
    assert "--id" in capsys.readouterr().out
