"""Ordinary exports that once gave a wrong number. The right values use RDS-II."""

import re
import shutil
from pathlib import Path

import polars as pl
import pytest

import hiddenpop as hp
from hiddenpop.cli import main

INPUTS = Path(__file__).parents[1] / "inputs" / "study"
RDS2 = '\n[analysis]\nestimator = "rds2"\n'


@pytest.fixture
def run(tmp_path):
    """Runs an input's study file, with more lines at its end or for `[data]`, or another file."""

    def run(name, end="", data="", text=None):
        shutil.copy(INPUTS / f"{name}.csv", tmp_path)
        if text is None:
            text = (INPUTS / f"{name}.toml").read_text("utf-8")
        else:
            text = f'version = 1\n[data]\nfile = "{name}.csv"\n{text}{RDS2}'
        text = text.replace("[data]\n", f"[data]\n{data}\n") + f"\n{end}\n"
        (tmp_path / "study.toml").write_text(text, "utf-8")
        return hp.study.load(tmp_path / "study.toml").run()

    return run


def serious(results, code):
    return results.tables["cautions"].filter(severity="serious", code=code)["caution"].to_list()


def percents(results, key="category", **where):
    rows = results.to_frame()
    rows = rows.filter(**where) if where else rows
    return {name: round(100 * value, 1) for name, value in rows.select(key, "estimate").rows()}


def pasted(caution):
    return "[derive]\n" + caution.partition("[derive]: ")[2]


def test_a_multiplier_after_a_skip(run):
    results = run("multiplier-after-skip")
    assert results.tables["size_sources"]["estimate"][0] == 1513
    (caution,) = serious(results, "skip_pattern")
    assert "'got' is blank where 'heard' is 'no'" in caution
    mended = run("multiplier-after-skip", pasted(caution))
    assert mended.tables["size_sources"]["estimate"][0] == 2992
    assert not serious(mended, "skip_pattern")


def test_a_cascade_after_a_skip(run):
    results = run("cascade-after-skip")
    assert round(100 * results.tables["cascade"]["estimate"][0], 1) == 78.2
    (caution,) = serious(results, "skip_pattern")
    assert "'told_positive' is blank where 'ever_tested' is 'no'" in caution
    mended = run("cascade-after-skip", pasted(caution))
    assert round(100 * mended.tables["cascade"]["estimate"][0], 1) == 60.3
    assert not serious(mended, "skip_pattern")


def test_two_codes_with_one_word(run):
    assert percents(run("labels-do-not-merge")) == {"mostly": 56.0}


def test_labelled_codes_are_not_averaged(run):
    results = run("labelled-codes-averaged", "[privacy]\nhide_under = 0")
    kinds = [f"kind {letter}" for letter in "ABCDEFGHIJKL"]
    assert list(percents(results)) == kinds
    assert percents(results)["kind A"] == 8.4
    assert results.tables["regressions"]["category"].to_list() == kinds


def test_lists_of_answers(run):
    cautions = serious(run("multi-select"), "several_answers")
    lines = [caution.partition("[data]: ")[2] for caution in cautions]
    assert lines == ['multiple = { "drugs" = " ", "venues" = "," }'] * 2
    results = run("multi-select", data=lines[0])
    assert percents(results, variable="drugs") == {"heroin": 66.5}
    assert percents(results, variable="venues")["1"] == 41.4
    assert not serious(results, "several_answers")


def test_a_misspelt_value(run):
    results = run("misspelt-value")
    cautions = results.tables["cautions"].filter(severity="serious")["caution"]
    assert any("'indeterminate'" in caution for caution in cautions)
    mended = """[[section]]\ntitle = "A"\nindicators = [
        { variable = "hiv", category = "positive", where = "hiv <> 'indeterminate'" }]"""
    assert percents(run("misspelt-value", text=mended)) == {"positive": 47.8}


def test_words_for_no_answer_in_every_column(run):
    text = """missing = { "*" = ["Don't know", "Refused"] }
        [[section]]\ntitle = "A"\nindicators = [{ variable = "condom", category = "yes" }]"""
    assert percents(run("no-answer-words", text=text)) == {"Yes": 57.1}


def test_a_form_sent_twice(run):
    roles = 'id = "participant"\nrecruiter = "recruited_by"\n'
    with pytest.raises(hp.DataError) as caught:
        run("duplicate-loses-tree", text=roles)
    second = re.search(r"rows \d+ and (\d+)", str(caught.value))[1]
    index = pl.read_csv(INPUTS / "duplicate-loses-tree.csv")["_index"][int(second) - 1]
    text = f'{roles}keep = "_index <> {index}"'
    flow = run("duplicate-loses-tree", "[privacy]\nhide_under = 0", text=text).tables["flow"]
    assert flow["people"].to_list() == [121, 1, 0, 120, 0]


SITES = {"East / A": 43.3, "East / B": 9.7, "West / A": 39.5, "West / B": 8.8}


def test_sites_by_two_columns(run):
    text = """site = ["county", "typology"]
        [[size]]\nsite = ["East", "A"]\nknown = 2000\n[[size]]\nsite = "West/B"\nknown = 900
        [[section]]\ntitle = "A"\nindicators = [{ variable = "hiv", category = "yes" }]
        [privacy]\nhide_under = 0"""
    results = run("sites-by-two-columns", text=text)
    assert percents(results, "site") == SITES
    assert results.tables["size"]["estimate"].to_list() == [2000, None, None, 900]


@pytest.mark.filterwarnings("ignore::hiddenpop.DataWarning")
def test_sites_by_two_columns_in_the_library_and_on_the_command_line(capsys):
    path = INPUTS / "sites-by-two-columns.csv"
    sites = hp.read(path, site=["county", "typology"]).sites
    estimates = {
        name: hp.proportion(site, "hiv", estimator="rds2").to_frame()["estimate"][1]
        for name, site in sites.items()
    }
    assert {name: round(100 * value, 1) for name, value in estimates.items()} == SITES
    for flags in (["--site", "county,typology"], ["--site", "county", "--site", "typology"]):
        assert main(["check", *flags, str(path)]) == 0
        assert "4 sites" in capsys.readouterr().out
