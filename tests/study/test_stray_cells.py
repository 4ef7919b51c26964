"""Slips in a few cells, or in `missing` and `multiple`, do not give a wrong number silently."""

import random
import tomllib

import polars as pl
import pytest

import hiddenpop as hp
from hiddenpop.cli import main
from hiddenpop.sample.sample import records_of

ROWS = 120
DRUGS = ["heroin", "heroin cocaine", "cocaine meth", "meth"]


@pytest.fixture
def survey(tmp_path):
    """Writes a survey whose column `x` repeats the answers, and has the stray cells."""

    def write(answers, strays=()):
        cells = [*(answers * ROWS)[: ROWS - len(strays)], *strays]
        random.Random(1).shuffle(cells)
        columns = {
            "id": range(1, ROWS + 1),
            "recruiter": [None] * 4 + [row // 2 + 1 for row in range(ROWS - 4)],
            "degree": [3 + row % 11 for row in range(ROWS)],
            "x": list(map(str, cells)),
        }
        pl.DataFrame(columns).write_csv(tmp_path / "s.csv")

    return write


@pytest.fixture
def guessed(tmp_path):
    def data():
        assert main(["init", str(tmp_path / "s.csv"), "-o", str(tmp_path / "s.toml")]) == 0
        return tomllib.loads((tmp_path / "s.toml").read_text("utf-8"))["data"]

    return data


@pytest.fixture
def cautions(tmp_path):
    def of_run(code, variable="x", derive=None, **data):
        settings = {
            "version": 1,
            "data": {"file": "s.csv", **data},
            "derive": derive or {},
            "analysis": {"estimator": "unweighted"},
            "privacy": {"hide_under": 0},
            "section": [{"title": "S", "indicators": [variable]}],
        }
        table = hp.study.from_dict(settings, folder=tmp_path).run().tables["cautions"]
        return " ".join(table.filter(code=code)["caution"])

    return of_run


@pytest.mark.parametrize(
    ("answers", "strays", "code"),
    [
        ([1, 2, 3, 4, 9], [44], 9),
        ([1, 2, 3, 4, 9], [0, 6], 9),
        ([*range(18, 46), 99, 99], [255, 1990], 99),
        ([*range(18, 46), -9, -9], [-44], -9),
        ([*range(2, 28), 888, 888], [1000], 888),
    ],
)
def test_stray_cells_hide_no_code(survey, guessed, cautions, answers, strays, code):
    survey(answers, strays)
    assert guessed()["missing"] == {"x": [code]}
    count = (answers * ROWS)[: ROWS - len(strays)].count(code)
    assert f"for {count} people" in cautions("likely_missing_code")


def test_a_stray_cell_makes_no_codes_of_a_scale(survey, cautions):
    survey([-2, -1, 0, 1, 2], [22])
    assert not cautions("likely_missing_code")


@pytest.mark.parametrize(
    ("answers", "wrong", "right"),
    [(DRUGS, ",", " "), (["heroin; meth", "heroin", "meth; crack cocaine"], " ", ";")],
)
def test_a_wrong_separator(survey, cautions, answers, wrong, right):
    survey(answers)
    assert f'{{ "x" = "{right}" }}' in cautions("several_answers", multiple={"x": wrong})
    assert not cautions("several_answers", multiple={"x": right})


@pytest.mark.parametrize(
    ("answers", "strays", "multiple"),
    [
        (["positive", "negative"], ["positive negative"] * 2, None),
        (["good", "very good", "very bad", "bad"], [], None),
        (DRUGS, ["meth meth"], {"x": " "}),
    ],
)
def test_which_cells_are_lists(survey, guessed, cautions, answers, strays, multiple):
    survey(answers, strays)
    assert guessed().get("multiple") == multiple
    assert bool(cautions("several_answers")) == bool(multiple)


def test_a_misspelt_word_for_no_answer(survey, cautions):
    survey(["known", "no", "Refused"])
    assert "'Refusd'" in cautions("misspelt_missing", missing={"*": ["Refusd"]})
    assert not cautions("misspelt_missing", missing={"*": ["Refusd", "Refused", "Unknown"]})


def test_any_apostrophe_matches(survey, tmp_path):
    survey(["yes", "no", "don\u2019t know"])
    sample = hp.read(tmp_path / "s.csv", missing={"x": ["Don't know"]})
    assert records_of(sample).column("x", "variable").null_count() == ROWS // 3


def test_codes_listed_for_a_copy(survey, cautions):
    survey([1, 2, 3, 4, 9])
    assert not cautions("likely_missing_code", "y", {"y": "x"}, missing={"y": [9]})
    assert cautions("likely_missing_code", "y", {"y": "x + 1"}, missing={"y": [9]})
