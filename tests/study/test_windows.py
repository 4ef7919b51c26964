"""Study files as they are saved on Windows."""

import warnings

import polars as pl
import pytest

import hiddenpop as hp
from support import INPUTS

STUDY = """version = 1
data.file = {file}
[[section]]
title = "{title}"  # {comment}
indicators = ["{column}"]
"""


@pytest.fixture
def load(tmp_path):
    survey = pl.read_csv(INPUTS / "field" / "base.csv").with_columns(yaş="hiv", věk="hiv")
    survey.write_csv(tmp_path / "survey.csv")

    def loaded(encoding="utf-8", **parts):
        usual = {"file": '"survey.csv"', "title": "A", "comment": "", "column": "hiv"}
        (tmp_path / "s.toml").write_bytes(STUDY.format(**usual | parts).encode(encoding))
        return hp.study.load(tmp_path / "s.toml")

    return loaded


@pytest.mark.parametrize(
    ("encoding", "title", "read_as"),
    [("cp1254", "Yaş", "Yaþ"), ("cp1250", "Věk", "Vìk"), ("cp1252", "Hygiène", "Hygiène")],
)
def test_letters_that_differ_between_code_pages_get_a_serious_caution(
    load, encoding, title, read_as
):
    with pytest.warns(hp.DataWarning, match=f"'{read_as}'. Save it as UTF-8"):
        results = load(encoding, title=title).run()
    assert set(results.to_frame()["section"]) == {read_as}
    assert "such as Turkish or Czech" in " ".join(str(results).split())


@pytest.mark.parametrize(
    ("encoding", "parts"),
    [
        ("cp1252", {"title": "Âge et santé"}),
        ("cp1254", {"comment": "yaş"}),
        ("utf-16", {"column": "yaş"}),
        ("utf-8-sig", {"column": "věk"}),
    ],
)
def test_letters_that_are_clear_or_in_a_comment_get_no_warning(load, encoding, parts):
    with warnings.catch_warnings(action="error"):
        load(encoding, **parts)


@pytest.mark.parametrize(
    ("encoding", "parts"),
    [
        ("cp1254", {"column": "yaş"}),
        ("cp1250", {"column": "věk"}),
        ("cp1250", {"file": '"šetření.csv"'}),
        ("cp1250", {"title": "Muži"}),
        ("cp1251", {"title": "Возраст"}),
    ],
)
def test_an_error_that_the_code_page_causes_says_so(load, encoding, parts):
    with pytest.raises(hp.DataError, match=r"Save it as UTF-8\. In Notepad") as caught:
        load(encoding, **parts)
    assert "encoding=" not in str(caught.value)


@pytest.mark.parametrize(
    "path",
    [
        r"data\final.csv",
        r"data\new.csv",
        r"data\survey.csv",
        r"C:\Users\Ana\s.csv",
        r"\\host\s.csv",
    ],
)
def test_a_path_with_backslashes_is_shown_with_slashes(load, path):
    with pytest.raises(hp.DataError, match=r"line 2.*forward slashes") as caught:
        load(file=f'"{path}"')
    assert str(caught.value).endswith(path.replace("\\", "/") + '".')


def test_a_no_break_space_is_named(load):
    with pytest.raises(hp.DataError, match="line 2 has a no-break space"):
        load(file='\xa0"survey.csv"')


def test_other_faults_are_not_blamed_on_backslashes(load):
    with pytest.raises(hp.DataError, match="not a valid study file"):
        load(file=r'"data\\s.csv"', title='a"b', comment=r'file = "C:\Users"')
    with pytest.raises(hp.DataError, match="cannot be read"):
        load(file='"absent.csv"')
