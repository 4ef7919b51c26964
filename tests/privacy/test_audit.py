"""The audit's negative controls: files that leak as those of release 3e99ef6 did."""

import json
import zipfile

import numpy as np
import openpyxl
import polars as pl
import pytest

from tests.privacy.audit import audit
from tests.privacy.counts import derivations
from tests.privacy.running import write_outputs
from tests.privacy.studies import generate, study_in

STUDY = """
version = 1
data = { file = "survey.csv", site = "site" }
subgroup = [{ variable = "gender" }]
cascade = { positive = "hiv", aware = "aware", treated = "aware", suppressed = "aware" }
regression = [{ title = "Risks", outcome = "hiv", predictors = ["gender"] }]
[[section]]
title = "Results"
indicators = [
    { variable = "hiv", category = "positive" },
    { variable = "syphilis", category = "yes" },
    { variable = "cured", category = "yes" },
    { variable = "drug", title = "Drugs" },
    { variable = "drug", category = "heroin" },
    { variable = "drug", category = "speed" },
]
"""


@pytest.fixture
def study(tmp_path):
    """North has 40 positives of 100, and Harbour 3 of 60. Two people are vexlings, both positive.
    Two have syphilis, and one takes zorblax.
    """
    hiv = ["positive"] * 40 + ["negative"] * 117 + ["positive"] * 3
    columns = {
        "id": [f"P{number:03}" for number in range(160)],
        "recruiter": [None, *(f"P{number:03}" for number in range(159))],
        "degree": [5] * 160,
        "site": ["North"] * 100 + ["Harbour"] * 60,
        "hiv": hiv,
        "aware": ["yes", "no"] * 80,
        "gender": ["vexling"] * 2 + ["man", "woman"] * 79,
        "syphilis": ["no"] * 50 + ["yes"] * 2 + ["no"] * 108,
        "cured": [None] * 50 + ["yes"] * 2 + [None] * 108,
        "drug": ["heroin"] * 70 + ["zorblax"] + ["speed"] * 89,
    }
    pl.DataFrame(columns).write_csv(tmp_path / "survey.csv")
    (tmp_path / "study.toml").write_text(STUDY)
    return study_in(tmp_path / "study.toml")


def leaks_of(study, *, page="", sheet=(), word=None, errors=None, **tables):
    """Audits files that hold just these tables and texts."""
    folder = study.path.parent / "results"
    folder.mkdir(exist_ok=True)
    tables["recruitment"] = [{"site": "North", "people": 100, "seeds": 1, "waves": 99}]
    settings = {"seed": 1, "analysis": {"level": 0.95, "replicates": 300}}
    results = {"tables": tables, "settings": settings, "errors": errors or {}}
    results |= {"notes": [], "methods": "", "version": "0.1.0"}
    (folder / "results.json").write_text(json.dumps(results))
    (folder / "report.html").write_text(page, "utf-8")
    workbook = openpyxl.Workbook()
    workbook.active.append(["heading"])
    workbook.active.append(sheet)
    workbook.save(folder / "tables.xlsx")
    if word is not None:
        with zipfile.ZipFile(folder / "report.docx", "w") as archive:
            space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
            table = f"<tbl><tr/><tr><tc><p><r><t>{word}</t></r></p></tc></tr></tbl>"
            document = f'<document xmlns="{space}"><body>{table}</body></document>'
            archive.writestr("word/document.xml", document)
    return audit(study, folder)


def kinds(leaks):
    return {leak.kind for leak in leaks}


def derived(leaks):
    return {leak.detail.partition(", from")[0] for leak in leaks if leak.kind == "small count"}


def hiv(site=None, gender=None, **figures):
    keys = {"number": 1, "site": site, "by": gender and "gender", "subgroup": gender}
    return keys | {"category": "positive", **figures}


def test_a_cascade_reveals_a_hidden_site(study):
    total, step = [hiv(cases=43, n=160)], {"stage": "aware", "basis": "conditional", "n": 40}
    assert leaks_of(study, indicators=total) == []
    leaks = leaks_of(study, indicators=total, cascade=[step | {"site": "North"}])
    assert "cases of ('indicators', 1, 'Harbour', None, None, 'positive') = 3" in derived(leaks)


def test_an_estimate_shows_its_cases(study):
    assert leaks_of(study, indicators=[hiv("Harbour", n=60)]) == []
    assert kinds(leaks_of(study, indicators=[hiv("Harbour", estimate=0.05)])) == {"small count"}


def test_a_ratio_reveals_a_hidden_level(study):
    keys = {"model": "Risks", "variable": "gender"}
    reference, total = keys | {"category": "man", "crude": 1.0}, [hiv(cases=43, n=160)]
    assert leaks_of(study, indicators=total, regressions=[reference]) == []
    levels = [reference, keys | {"category": "woman", "crude": 1.05}]
    leaks = leaks_of(study, indicators=total, regressions=levels)
    assert "cases of ('regressions', 1, 'gender', 'vexling') = 2" in derived(leaks)


def test_two_indicators_reveal_a_third_category(study):
    heroin = {"number": 5, "category": "heroin", "cases": 70, "n": 160}
    speed = {"number": 6, "category": "speed", "cases": 89, "n": 160}
    assert leaks_of(study, indicators=[heroin]) == []
    leaks = leaks_of(study, indicators=[heroin, speed])
    assert "cases of ('indicators', 4, None, None, None, 'zorblax') = 1" in derived(leaks)


@pytest.mark.parametrize(
    "files",
    [
        {"missing": [{"indicator": "cured", "site": "North", "missing": 98}]},
        {"page": "<li>'cured' is missing for 158 people, who are kept in the tree.</li>"},
        {"page": "<li>« cured » manque pour 158 personnes, qui restent dans l'arbre.</li>"},
    ],
)
def test_the_blanks_of_a_follow_up_reveal_the_cases(study, files):
    leaks = leaks_of(study, **files)
    assert "cases of ('indicators', 2, None, None, None, 'yes') = 2" in derived(leaks)


def test_a_failure_reveals_the_answer_of_a_small_level(study):
    errors = {"Risks": "The outcome has only cases for 'gender' = 'vexling', so there is no fit."}
    assert kinds(leaks_of(study, errors=errors)) == {"small group", "rare name"}


@pytest.mark.parametrize(
    ("files", "kind"),
    [
        ({"page": "<p>With 3 non-cases, the model has too many terms.</p>"}, "count in a sentence"),
        ({"page": "<p>Among id &lt;&gt; &#39;P017&#39;</p>"}, "id or free text"),
        ({"sheet": ["zorblax"]}, "rare name"),
        ({"page": "<td>3 of 60</td>"}, "not in results.json"),
        ({"page": "<td>5,0 %</td>"}, "not in results.json"),
        ({"sheet": [3, 60]}, "not in results.json"),
        ({"word": "3 sur 60"}, "not in results.json"),
        ({"indicators": [hiv(estimate=43 / 160)]}, "not rounded"),
        ({"indicators": [hiv(cases=44)]}, "unexplained number"),
    ],
)
def test_each_file_is_searched(study, files, kind):
    files = {"indicators": [hiv("Harbour", n=60)], **files}
    assert kinds(leaks_of(study, **files)) == {kind}


def test_the_other_files_may_repeat_what_is_shown(study):
    rows, cell = [hiv(estimate=0.269, cases=43, n=160)], "26,9 % 43 sur 160"
    files = {"page": f"<td>{cell}</td>", "sheet": [0.269, 43, 160], "word": cell}
    assert leaks_of(study, indicators=rows, **files) == []


def test_the_algebra_agrees_with_the_rank_of_a_matrix():
    rng, outcomes = np.random.default_rng(1), set()
    for _ in range(200):
        rows = rng.random((8, 8)) < 0.4
        shown = {f"row {number}": row for number, row in enumerate(rows[1:])}
        follows = np.linalg.matrix_rank(rows) == np.linalg.matrix_rank(rows[1:])
        assert bool(derivations(shown, {"wanted": rows[0]})) == follows
        outcomes.add(follows)
    assert outcomes == {True, False}


def test_a_study_that_hides_nothing_leaks_in_every_way(tmp_path):
    # This study has one site, its trees, a rare gender and an id in a condition.
    study = generate(25, tmp_path, hide_under=0)
    write_outputs(study, tmp_path / "results")
    leaks = audit(study, tmp_path / "results", hide_under=5)
    assert kinds(leaks) >= {"small count", "rare name", "id or free text", "not rounded"}
    assert "unexplained number" not in kinds(leaks)
    marks = {leak.detail.partition(": ")[2] for leak in leaks if leak.kind == "mark for one person"}
    assert marks == {
        "a point for each person",
        "people in the trees have different colours",
        "a spike for each exact degree, even one person's",
        "a line that moves with each person",
    }
