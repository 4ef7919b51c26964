"""Nobody can be identified from what a study writes, and little more than that is hidden."""

import json
import re
from dataclasses import replace

import polars as pl
import pytest

import hiddenpop as hp
from hiddenpop._common.notes import caution
from hiddenpop._common.tables import Column, TypedTable
from hiddenpop.cli import main
from hiddenpop.study.privacy import indicators
from hiddenpop.study.privacy.hiding import KNOWN, protected
from hiddenpop.study.results import parts_of
from hiddenpop.study.tables import COLUMNS
from support import INPUTS, everything_in

SECTION = '[[section]]\ntitle = "A"\nindicators = [{}]\n'
POSITIVE = '{variable = "hiv", category = "positive"}'
BY_GROUP = '[[subgroup]]\nvariable = "group"\n'
CASCADE = '[cascade]\npositive = "hiv"\naware = "{}"\ntreated = "{}"\nsuppressed = "{}"\n'
ROW = pl.int_range(pl.len())
#: A workbook writes 0.691 as 0.6909999999999999.
UNROUNDED = r"<v>\d+\.\d{6}(?!0000|9999)\d{4}"


def written(results, folder):
    """The text of every file, and the files' names."""
    results.write(folder / "out")
    paths = [path for path in (folder / "out").rglob("*.*") if path.suffix != ".png"]
    return "".join(path.name + everything_in(path) for path in paths)


def leak(name):
    return hp.study.load(INPUTS / "study" / f"{name}.toml").run()


def words(condition, then, otherwise):
    return pl.when(condition).then(pl.lit(then)).otherwise(otherwise)


def shown(rows, column):
    return rows.filter(pl.col("estimate").is_not_null())[column].to_list()


@pytest.fixture(params=[indicators.MANY_INDICATORS, 0], ids=["small study", "large study"])
def of_any_size(request, monkeypatch):
    monkeypatch.setattr(indicators, "MANY_INDICATORS", request.param)


@pytest.fixture
def survey():
    frame = hp.datasets.example().frame
    return frame.with_columns(
        hiv=words(ROW % 5 == 0, "positive", pl.lit("negative")),
        rare=ROW.is_in([50, 150, 250]),
        group=words(ROW % 125 == 7, "zebra", (ROW % 3).cast(pl.String)),
    )


# The leaks of the second release.


def test_a_failed_regression_does_not_tell_of_its_one_person(tmp_path):
    results = leak("one-person-level")
    assert "only cases for 'gender' = 'trans'" in str(results.errors) + str(results.notes)
    assert not re.search(r"\btrans\b|only cases", written(results, tmp_path))
    assert shown(results.to_frame(), "subgroup") == [None, "man"]


def test_the_cascade_does_not_reveal_a_site():
    tables = leak("cascade-reveals").tables
    assert shown(tables["indicators"], "site") == [None, "North"]
    assert set(shown(tables["cascade"], "site")) == {None, "North"}
    others = tables["cascade"].filter(pl.col("site").is_in(["South", "Harbour"]))
    assert others.select("cases", "n", "people", "people_upper").null_count().row(0) == (12,) * 4


def test_a_ratio_does_not_reveal_a_level(tmp_path):
    results = leak("ratio-reveals")
    levels = results.tables["regressions"]
    assert levels["category"].to_list() == ["man", "woman", "(rare category 1)"]
    assert levels.select("n", "cases", "crude", "estimate").null_count().row(0) == (2,) * 4
    assert not re.search(r"\btrans\b|Joint test", written(results, tmp_path))
    assert (tmp_path / "out/figures/regression-1.svg").read_text().count("(reference)") == 1


def test_two_indicators_of_one_column_do_not_reveal_its_third_answer():
    assert shown(leak("two-indicators").to_frame(), "category") == ["yes", "yes"]


@pytest.mark.usefixtures("of_any_size")
def test_missing_answers_do_not_reveal_who_was_asked(tmp_path):
    results = leak("hidden-count-recovered")
    assert results.tables["missing"]["missing"].to_list() == [0, None]
    assert not re.search(r"\b118 (people|missing)", written(results, tmp_path))


@pytest.mark.parametrize("section", ["", SECTION.format('"job_other"')])
def test_free_text_is_not_published(tmp_path, section):
    source, path = INPUTS / "study" / "free-text-published.csv", tmp_path / "study.toml"
    main(["init", str(source), "-o", str(path)])
    path.write_text(path.read_text() + section)
    text = written(hp.study.load(path).run(), tmp_path)
    frame = pl.read_csv(source)
    assert "sex_at_birth" in text
    assert [c for c in {*frame["job_other"].drop_nulls(), "staff_one"} if c in text] == []


def test_an_id_in_a_condition_is_not_written(tmp_path):
    results = leak("id-in-where")
    assert "P017" not in written(results, tmp_path)
    assert results.to_frame()["n"].to_list() == [119]


def test_no_figure_has_a_mark_for_one_persons_answer_or_degree(tmp_path):
    written(leak("forest-colours"), tmp_path)
    forest, degrees, trend = (p.read_text() for p in sorted(tmp_path.glob("out/figures/diag*")))
    assert "Recruitment" in forest
    assert not re.search("hiv|positive|negative", forest)
    assert max(figure.count("<use") for figure in (degrees, trend)) < 40


# What is hidden, and what is not.


def test_a_rare_answer_is_hidden_with_all_that_describes_it(study_of, survey):
    text = SECTION.format('"rare", {variable = "rare", statistic = "mean"}')
    results = study_of(text, survey).run()
    rows = results.to_frame()
    assert rows["status"].to_list() == ["hidden"] * 3
    assert rows.select("estimate", "lower", "upper", "se", "cases").null_count().row(0) == (3,) * 5
    assert rows["n"].to_list() == [500, None, 500]
    assert "sensitivity" not in results.tables
    assert "rare" not in results.tables["diagnostics"]["variable"]


@pytest.mark.usefixtures("of_any_size")
def test_a_small_subgroup_cannot_be_found_by_subtraction(study_of, survey):
    rows = study_of(SECTION.format(POSITIVE) + BY_GROUP, survey).run().to_frame()
    groups = rows.filter(by="group")
    assert groups["subgroup"].to_list() == ["0", "1", "2", "(rare category 1)"]
    assert groups.select("n", "cases", "estimate").null_count().row(0) == (2, 2, 2)


def test_nothing_is_hidden_or_rounded_on_request(study_of, survey):
    results = study_of(SECTION.format('"rare"') + "[privacy]\nhide_under = 0", survey).run()
    assert results.to_frame()["cases"].to_list() == [497, 3]
    assert results.to_dict()["tables"]["indicators"] == results.to_frame().to_dicts()
    assert results.hidden == ()


@pytest.mark.parametrize("indicator", ['"hiv"', POSITIVE])
def test_a_stray_spelling_does_not_hide_the_prevalence(study_of, survey, tmp_path, indicator):
    frame = survey.with_columns(hiv=words(ROW == 3, "negative.", "hiv"))
    results = study_of(SECTION.format(indicator), frame).run()
    assert shown(results.to_frame(), "category") == ["positive"]
    assert shown(results.to_frame(), "cases") == [100]
    assert "'negative.'" in str(results.notes)
    assert "negative." not in written(results, tmp_path)


def test_two_single_people_are_not_revealed_by_their_sum(study_of, survey):
    frame = survey.with_columns(hiv=words(ROW == 3, "x", words(ROW == 4, "y", "hiv")))
    assert shown(study_of(SECTION.format('"hiv"'), frame).run().to_frame(), "cases") == [100]


@pytest.mark.usefixtures("of_any_size")
def test_a_zero_does_not_say_where_a_few_people_are_not(study_of, survey):
    text = SECTION.format('"group"') + '[[subgroup]]\nvariable = "hiv"'
    rows = study_of(text, survey).run().to_frame()
    for status in ("positive", "negative"):
        assert len(shown(rows.filter(subgroup=status), "cases")) == 2


@pytest.mark.parametrize(("people", "hidden"), [(7, 2), (10, 0)])
def test_everyone_being_positive_is_said_only_of_a_large_group(study_of, survey, people, hidden):
    is_chosen = (ROW % 5 == 0) & (5 * people > ROW)
    frame = survey.with_columns(group=words(is_chosen, "3", (ROW % 3).cast(pl.String)))
    rows = study_of(SECTION.format(POSITIVE) + BY_GROUP, frame).run().to_frame()
    assert rows["cases"].null_count() == hidden
    assert rows["n"].null_count() == 0


def test_steps_at_0_and_100_percent_of_a_large_group_stay(study_of, survey):
    steps = (
        study_of(CASCADE.format("age > 0", "age > 29", "age < 0"), survey).run().tables["cascade"]
    )
    assert steps["estimate"].null_count() == 0
    assert (steps["estimate"][0], steps["estimate"][2]) == (pytest.approx(1), 0)


def test_a_small_step_hides_only_itself(study_of, survey):
    steps = study_of(CASCADE.format("age > 0", "age > 0", "rare"), survey).run().tables["cascade"]
    assert steps["cases"].to_list() == [100, 100, None] * 2


def test_a_rare_reference_level_hides_its_effects_and_no_others(study_of, survey, tmp_path):
    frame = survey.with_columns(
        group=words(ROW.is_in([5, 6, 7]), "zebra", (ROW % 3).cast(pl.String))
    )
    text = '[[regression]]\noutcome = "hiv"\npredictors = ["group", "age"]\n'
    text += 'reference.group = "zebra"\n'
    written(study_of(text.replace(', "age"', ""), frame).run(), tmp_path)
    assert "(reference)" not in (tmp_path / "out/figures/regression-1.svg").read_text()
    levels = study_of(text, frame).run().tables["regressions"]
    assert shown(levels, "variable") == ["age"]
    assert levels["n"].null_count() == 2


def test_two_denominators_may_not_differ_by_one_person(study_of, survey):
    without_one = '{variable = "hiv", category = "positive", where = "one = 0"}'
    frame = survey.with_columns(one=(ROW == 10).cast(int))
    rows = study_of(SECTION.format(f"{POSITIVE}, {without_one}"), frame).run().to_frame()
    assert rows["cases"].to_list() == [100, None]


@pytest.mark.usefixtures("of_any_size")
def test_a_follow_up_question_does_not_reveal_a_hidden_cell(study_of, survey):
    """Its denominators are the cases of the first question."""
    frame = survey.with_columns(
        group=words(ROW < 15, "3", (ROW % 3).cast(pl.String)),
        treated=pl.when(hiv="positive").then(ROW % 2 == 0),
    )
    rows = study_of(SECTION.format(f'{POSITIVE}, "treated"') + BY_GROUP, frame).run().to_frame()
    known = rows.filter(pl.when(variable="hiv").then("cases").otherwise("n").is_not_null())
    assert known["subgroup"].drop_nulls().n_unique() == 2


def test_a_small_round_of_a_trend_hides_itself_and_the_line(study_of, survey, tmp_path):
    survey.with_columns(hiv=words("rare", "positive", pl.lit("negative"))).write_csv(
        tmp_path / "b.csv"
    )
    text = SECTION.format(POSITIVE) + '[[round]]\nfile = "b.csv"\nyear = 2020'
    results = study_of(text, survey, "year = 2024").run()
    assert results.tables["trends"]["cases"].to_list() == [None, 100]
    assert results.tables["trends"].select("slope", "p_value").null_count().row(0) == (2, 2)
    assert "is hidden where a count is small" in written(results, tmp_path)


def test_a_site_of_one_person_has_no_name_and_no_size(study_of, survey, tmp_path):
    stray = survey.head(1).with_columns(
        id=pl.lit(9999).cast(survey["id"].dtype), site=pl.lit("zebra")
    )
    frame = pl.concat([survey.with_columns(site=pl.lit("North")), stray])
    results = study_of(SECTION.format(POSITIVE), frame, 'site = "site"').run()
    assert not re.search("zebra|501 people", written(results, tmp_path))
    assert shown(results.to_frame(), "site") == ["North"]


# Words and digits.


def test_a_rare_name_is_shown_if_the_study_file_gives_it(study_of, survey):
    text = SECTION.format('"group"') + '[labels]\ngroup = {zebra = "Other"}'
    assert study_of(text, survey).run().to_frame()["category"][-1] == "Other"


def test_a_rare_answer_that_can_be_ticked_has_no_name(study_of, survey, tmp_path):
    drugs = words(ROW % 2 == 0, "heroin", words(ROW % 3 == 0, "heroin;speed", pl.lit("speed")))
    frame = survey.with_columns(drugs=words(ROW.is_in([5, 6, 7]), "aardvark;speed", drugs))
    text = SECTION.format(f'"drugs", {POSITIVE}') + '[[subgroup]]\nvariable = "drugs"\n'
    text += '[[regression]]\noutcome = "hiv"\npredictors = ["drugs"]'
    frame = frame.select(
        *("degree", "hiv", "drugs"),
        id=ROW + 1,
        recruiter=pl.when(ROW % 250 > 0).then(ROW),
        site=ROW // 250,
    )
    results = study_of(text, frame, 'site = "site"\nmultiple = {drugs = ";"}').run()
    answers = results.to_frame()["category"].unique(maintain_order=True)[:3].to_list()
    assert answers == ["heroin", "speed", "(rare category 1)"]
    assert "aardvark" not in written(results, tmp_path)


def test_a_joined_file_does_not_reveal_who_was_tested(study_of, survey, tmp_path):
    survey.filter(~pl.col("rare")).select("id", result=1).write_csv(tmp_path / "lab.csv")
    data = 'join = [{file = "lab.csv", on = "id"}]'
    flow = study_of(SECTION.format('"rare"'), survey, data).run().tables["flow"]
    assert flow["people"].to_list() == [500, None, 0, None, 500]


def test_no_output_holds_a_small_count_of_a_note(study_of, tmp_path):
    frame = hp.datasets.example().frame.with_columns(degree=pl.when(ROW % 200 != 9).then("degree"))
    for limit, is_shown in ((5, False), (0, True)):
        text = SECTION.format('"hiv"') + f"[privacy]\nhide_under = {limit}"
        study_of(text, frame).run().write(tmp_path / "out")
        for path in (tmp_path / "out").glob("*.*"):
            assert ("missing for 3 people" in everything_in(path)) == is_shown


def test_a_data_check_of_many_people_is_not_said_to_be_of_few(study_of, survey):
    frame = survey.with_columns(degree=pl.when(ROW % 50 != 9).then("degree"))
    checks = study_of("", frame).run().tables["data_checks"].filter(kind="degree_missing")
    assert checks["count"].to_list() == [10]
    assert "<5" not in checks["message"][0]


def test_no_note_says_that_the_few_cases_are_seeds(study_of, survey):
    findings = parts_of(study_of(SECTION.format('"hiv", "rare"'), survey).run())[0].for_analyst
    notes = [caution("unfair_signs.seeds", variable=name) for name in ("hiv", "rare")]
    kept = protected(replace(findings, notes={**findings.notes, "main": notes})).notes["main"]
    assert kept == notes[:1]


def test_a_count_of_unknown_people_is_rough_if_anything_is_protected(study_of, survey, tmp_path):
    frame = survey.with_columns(age=pl.when(ROW % 7 != 0).then("age"))
    text = '[[regression]]\noutcome = "hiv"\npredictors = ["age"]\n' + SECTION.format('"rare"')
    results = study_of(text, frame).run()
    assert "leaves out 72 people" in str(results.notes)
    files = written(results, tmp_path)
    assert "leaves out more than 50 people" in files
    assert "72 people" not in files


def test_no_output_holds_an_id_or_a_coupon(study_of, tmp_path):
    frame = hp.read(INPUTS / "lost_recruiter.csv").frame
    frame = frame.with_columns(pl.col("^(id|coupon.?)$").str.replace("^", "secret"))
    data = 'coupon = "coupon"\ncoupons = ["coupon1", "coupon2", "coupon3"]\nseeds = ["secret1"]'
    condition = "id <> 'secret13'"
    described = f'{{variable = "hiv", where = "{condition}", denominator = "all but secret13"}}'
    text = SECTION.format(f'{described}, "coupon1", {{variable = "id", statistic = "mean"}}')
    text += CASCADE.format(condition, "degree > 5", "degree > 7 AND coupon <> 'secret2'")
    text += f'[[regression]]\noutcome = "degree > 7 AND {condition}"\npredictors = ["hiv"]\n'
    results = study_of(text, frame, data).run()
    assert len(results.errors) == 2
    assert "secret" not in written(results, tmp_path)
    allowed = study_of(text + "[privacy]\nshow_ids = true", frame, data).run().to_dict()
    assert allowed["settings"]["cascade"]["aware"] == condition
    assert "secret13" in str(allowed["tables"]["data_checks"])


def test_a_number_in_a_condition_is_not_taken_for_an_id(study_of, survey):
    text = SECTION.format('{variable = "hiv", where = "age > 25 AND id <> 17"}')
    frame = survey.select("degree", "age", "hiv", id=ROW + 1, recruiter=pl.when(ROW > 0).then(ROW))
    assert study_of(text, frame).run().to_frame()["denominator"][0] == "age > 25 AND id <> …"


@pytest.mark.parametrize("column", ["participant", "derived"])
def test_an_id_is_left_out_under_another_name(study_of, survey, column):
    text = SECTION.format(f'{{variable = "hiv", where = "age > 25 AND {column} <> 7044"}}')
    text += '[derive]\nderived = "CASE WHEN age > 20 THEN id END"'
    links = {"id": ROW + 7001, "recruiter": pl.when(ROW > 0).then(ROW + 7000)}
    frame = survey.select("degree", "age", "hiv", participant=ROW + 7001, **links)
    stored = study_of(text, frame).run().to_dict()
    assert stored["tables"]["indicators"][0]["denominator"] == f"age > 25 AND {column} <> …"
    assert "<> 7044" not in str(stored)


def test_a_check_of_the_data_says_its_own_count(study_of, survey):
    frame = survey.with_columns(degree=pl.when(ROW >= 12).then("degree"))
    checks = study_of(SECTION.format(POSITIVE), frame).run().tables["data_checks"]
    missing = checks.row(by_predicate=pl.col("kind") == "degree_missing", named=True)
    assert missing["count"] == 12
    assert "12 people" in missing["message"]


def test_files_are_rounded_and_the_tables_in_memory_are_not(study_of, survey, tmp_path):
    text = SECTION.format(f'{POSITIVE}, "age"') + CASCADE.format("age > 25", "age > 29", "age > 33")
    results = study_of(text + '[[regression]]\noutcome = "hiv"\npredictors = ["age"]', survey).run()
    results.write(tmp_path / "out")
    assert not re.search(r"\d\.\d{7}", (tmp_path / "out/results.json").read_text())
    stored = json.loads((tmp_path / "out/results.json").read_text())["tables"]["indicators"]
    exact = results.to_frame()["estimate"].to_list()
    assert [row["estimate"] for row in stored] == [round(exact[0], 3), round(exact[1], 1)] != exact
    assert not re.search(UNROUNDED, everything_in(tmp_path / "out/tables.xlsx"))


def test_only_the_analyst_is_told_what_was_hidden(study_of, survey, tmp_path, capsys):
    results = study_of(SECTION.format(f'{POSITIVE}, "rare"') + BY_GROUP, survey).run()
    assert "the category 'zebra' has fewer than 5 people" in results.hidden[-1] + results.hidden[-2]
    assert results.hidden[1].endswith(": rare.")
    main(["run", str(tmp_path / "study.toml")])
    assert "'zebra'" in capsys.readouterr().out
    assert not re.search("zebra|To protect the respondents", written(results, tmp_path))


@pytest.mark.parametrize("hide_under", [0, 5])
def test_a_quick_report_is_protected_on_request(survey, tmp_path, hide_under):
    survey.write_csv(tmp_path / "survey.csv")
    page, book = tmp_path / "report.html", tmp_path / "tables.xlsx"
    flags = ["--variable", "hiv", "rare", "--by", "group", "-o", page, "--tables", book]
    main(list(map(str, ["report", tmp_path / "survey.csv", *flags, "--hide-under", hide_under])))
    assert ("does not hide small counts" in everything_in(page)) == (not hide_under)
    assert ("zebra" in everything_in(page)) == ("zebra" in everything_in(book)) == (not hide_under)
    assert bool(re.search(UNROUNDED, everything_in(book))) == (not hide_under)


# What the rule does not know.


def test_the_rule_knows_every_table_of_numbers_and_every_count():
    counts = {
        name: set(re.findall(r"(\w+):people", columns))
        for name, columns in COLUMNS.items()
        if ":" in columns
    }
    assert counts == {name: set(columns) for name, columns in KNOWN.items()}


def test_a_count_that_the_rule_does_not_know_is_hidden(study_of, survey):
    findings = parts_of(study_of(SECTION.format('"rare"'), survey).run())[0].for_analyst
    table = TypedTable(
        [Column("people", "people"), Column("size", "size")], [{"people": 497, "size": 9}]
    )
    tables = protected(replace(findings, tables={**findings.tables, "new": table})).tables
    assert tables["new"].rows == [{"people": None, "size": None}]
