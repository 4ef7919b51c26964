"""Reading a study file: the stored format, and its faults."""

import pickle
import re
import tomllib
from pathlib import Path

import polars as pl
import pytest

import hiddenpop as hp

VERSION_1 = Path(__file__).with_name("version_1")


def test_a_version_1_file_opens_and_means_what_it_did():
    results = hp.study.load(VERSION_1 / "study.toml").run()
    assert results.errors == {}
    assert {"size", "size_sources", "cascade", "regressions", "trends"} < results.tables.keys()
    sample = hp.read(VERSION_1 / "now.csv", site="site", time="date", missing={"age": [999]})
    rows = results.to_frame().filter(pl.col("by").is_null(), site="Harbour")
    options = {"population_size": 900, "interval": None}
    harbour = sample.sites["Harbour"]
    expected = [
        hp.proportion(harbour, "hiv", **options).to_frame()["estimate"][1],
        *hp.proportion(harbour, "gender", **options).to_frame()["estimate"],
        *hp.proportion(harbour, "condom", where="partners > 0", **options).to_frame()["estimate"],
        *hp.mean(harbour, "age", **options).to_frame()["estimate"],
        *hp.quantile(harbour, "age", 0.5, **options).to_frame()["estimate"],
        *hp.proportion(harbour, "partners", breaks=[1, 3], **options).to_frame()["estimate"],
    ]
    assert rows["estimate"].to_list() == pytest.approx(expected)
    prior = hp.priors.beta(quartiles=(1500, 4000), max_size=50_000)
    model = hp.Misreports(second_degree="degree2")
    south = hp.population_size(sample.sites["South"], prior=prior, misreports=model)
    assert results.size["South"].interval(0.9) == south.interval(0.9)
    assert results.size["South"].level == 0.9


def test_every_fault_is_given_at_once_with_its_line_and_the_nearest_right_word(study_of):
    with pytest.raises(hp.DataError) as caught:
        study_of("""\
            [analysis]
            estimator = "rds_2"
            level = 95
            [[size]]
            prior = { medain = 1000 }
            [[section]]
            title = "A"
            indicators = [
                "hiv",
                { variable = "hvi" },
                { variable = "age", statistic = "meen", were = "age > 3" },
            ]
            [[subgroup]]
            variable = "age"
            [cascad]
            """)
    lines = str(caught.value).splitlines()
    for line, words in [
        (6, "Did you mean 'rds2'"),
        (7, "analysis, level"),
        (9, "Did you mean 'median'"),
        (14, "Did you mean 'hiv'"),
        (15, "Did you mean 'mean'"),
        (15, "Did you mean 'where'"),
        (18, "give it `breaks`"),
        (19, "Did you mean 'cascade'"),
    ]:
        assert any(f.startswith(f"- line {line},") and words in f for f in lines), words


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2\nanything = 1", "reads version 1"),
        ('data.file = "a.csv"', "must start with version = 1"),
        ("version = 1", "'data' is needed"),
        ('version = 1\ndata.file = "absent.csv"', "line 2, data: .*absent.csv"),
        ("version = 1\ntitle = “A”", "straight quotation"),
        ("version = 1\n" + "#" * 1_000_001, "limit of 1 MB"),
        ("a = " + "[" * 5000, "not a valid study file"),
    ],
    ids=range(7),
)
def test_a_file_that_cannot_be_a_study(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    with pytest.raises(hp.DataError, match=message):
        hp.study.load(tmp_path / "s.toml")


def test_a_condition_cannot_reach_other_files(study_of, tmp_path):
    where = f"age IN (SELECT age FROM read_csv('{tmp_path.as_posix()}/survey.csv'))"
    with pytest.raises(hp.DataError, match="where"):
        study_of(
            f'[[section]]\ntitle = "A"\nindicators = [{{variable = "hiv", where = "{where}"}}]'
        )


def test_a_file_from_a_windows_editor_opens(study_of, tmp_path):
    study_of('[[section]]\ntitle = "Âge"\nindicators = ["age"]')
    path = tmp_path / "study.toml"
    text = path.read_text("utf-8").replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        path.write_bytes(text.encode(encoding))
        assert hp.study.load(path).run().to_frame()["section"].to_list() == ["Âge"]


@pytest.mark.parametrize(
    ("text", "heading"),
    [
        ("[data.missing]\nprior = { median = 9 }", "[[size]]"),
        ("[privacy]\nlevel = 0.9", "[analysis]"),
    ],
)
def test_a_key_under_the_wrong_heading_is_sent_to_its_own(study_of, text, heading):
    with pytest.raises(hp.DataError, match=re.escape(f"It belongs under {heading}.")):
        study_of(text)


def faults_of(load, *arguments, **options):
    with pytest.raises(hp.DataError) as caught:
        load(*arguments, **options)
    return [(fault.path, fault.line, fault.message.id) for fault in caught.value.faults]


def test_faults_are_data_and_survive_pickle(study_of):
    with pytest.raises(hp.DataError) as caught:
        study_of('[privacy]\nhide_under = 101\n[[subgroup]]\nvariable = "age"')
    error = pickle.loads(pickle.dumps(caught.value))
    assert [(fault.path, fault.line, fault.message.id) for fault in error.faults] == [
        (("privacy", "hide_under"), 6, "fault.out_of_range"),
        (("subgroup", 0, "variable"), 8, "fault.no_breaks"),
    ]
    assert str(error).splitlines()[:2] == [
        "study.toml has 2 faults:",
        "- line 6, privacy, hide_under: This key cannot be 101. It must be from 0 to 100.",
    ]


def test_an_unknown_column_is_one_fault_wherever_it_is_named(study_of):
    text = """\
        [labels]
        a = { 1 = "one" }
        [[subgroup]]
        variable = "b"
        [[regression]]
        outcome = "c"
        predictors = ["age", "d"]
        where = "e > 1"
        [[size]]
        multipliers = [{ variable = "f", count = 9 }]
        """
    faults = faults_of(study_of, text, data='second_degree = "g"')
    assert [line for _, line, _ in faults] == [4, 6, 8, 10, 11, 12, 14]


def test_breaks_on_a_subgroup_of_text_are_a_fault(study_of):
    faults = faults_of(study_of, '[[subgroup]]\nvariable = "gender"\nbreaks = [1]')
    assert [fault[:2] for fault in faults] == [(("subgroup", 0, "breaks"), 7)]


def test_breaks_on_an_indicator_of_text_fail_only_its_own_rows(study_of):
    text = '[[section]]\ntitle = "A"\nindicators = [{ variable = "gender", breaks = [1] }, "age"]'
    rows = study_of(text).run().to_frame()
    assert rows.select("variable", "status").rows() == [("gender", "failed"), ("age", None)]


def test_a_value_that_only_its_own_part_uses_does_not_stop_the_study(study_of):
    study = study_of('[[size]]\nmultipliers = [{ variable = "hiv", count = 0 }]')
    assert len(study.run().errors) == 1


def test_a_study_from_a_dictionary_is_the_study_from_its_file(study_of, tmp_path):
    text = '[[section]]\ntitle = "A"\nindicators = ["hiv", { variable = "age", breaks = [30] }]'
    expected = study_of(text).run().to_frame()
    section = {"title": "A", "indicators": ("hiv", {"variable": "age", "breaks": (30,)})}
    data = {"file": Path("survey.csv"), "site": None}
    study = hp.study.from_dict({"version": 1, "data": data, "section": [section]}, folder=tmp_path)
    results = study.run()
    assert study.path is None
    assert results.to_frame().equals(expected)
    results.write(tmp_path / "results")
    assert [entry["file"] for entry in results.to_dict()["inputs"]] == ["survey.csv"]


def test_a_dictionary_has_the_same_checks_without_lines(study_of, tmp_path):
    in_file = faults_of(study_of, '[analysis]\nlevel = 95\n[[subgroup]]\nvariable = "hvi"')
    settings = tomllib.loads((tmp_path / "study.toml").read_text())
    expected = [(path, None, id) for path, _, id in in_file]
    assert len(expected) == 2
    assert faults_of(hp.study.from_dict, settings, folder=tmp_path) == expected
    settings["analysis"] = {"estimator": pl.col("a"), "level": float("nan"), "replicates": True}
    assert len(faults_of(hp.study.from_dict, settings, folder=tmp_path)) == 4
    with pytest.raises(hp.DataError, match="must be a dictionary"):
        hp.study.from_dict("study.toml")
