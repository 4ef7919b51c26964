import numpy as np
import polars as pl
import pytest

import hiddenpop as hp
from hiddenpop._common.result import notes_of
from hiddenpop.design.design import design_of
from hiddenpop.design.variables import variable_of
from hiddenpop.diagnostics.survey import survey_findings
from hiddenpop.diagnostics.variable import site_design, site_variable, variable_checks
from hiddenpop.messages.reader import Reader
from support import figures, linked, tree_of, with_columns


def concerns(found):
    return set(found.to_frame().filter("concern")["check"])


def survey(size=5000, network=None, **design):
    population = hp.simulate.network(size, mean_degree=12, seed=1, **(network or {}))
    return hp.simulate.survey(population, 1000, seed=1, **design).sample


def test_the_values_of_r(madrona):
    found = hp.diagnose(madrona, "disease", population_size=1000)
    assert found.recruitment_homophily == pytest.approx(1.236342, abs=1e-6)
    assert found.differential_activity == pytest.approx(1.770539, abs=1e-6)


def test_a_sound_survey_raises_no_concern():
    found = hp.diagnose(survey(), "trait")
    assert (concerns(found), found.to_frame().height) == (set(), 11)
    assert found.to_frame()["meaning"].str.ends_with(".").all()


def test_it_recovers_what_was_simulated():
    network = {"homophily": 3, "differential_activity": 2, "prevalence": 0.4}
    found = hp.diagnose(
        survey(20_000, network, coupons=4, uptake=(0.25, 0.5), heaping=0.8), "trait"
    )
    assert found.population_homophily == pytest.approx(3, rel=0.2)
    assert found.differential_activity == pytest.approx(2, rel=0.1)
    assert found.recruitment_effectiveness == pytest.approx(2, rel=0.25)
    assert found.heaped_share == pytest.approx(0.84, abs=0.04)
    assert {"heaped_share", "differential_activity", "population_homophily"} <= concerns(found)


def test_a_divided_population():
    network = hp.simulate.configuration_network(4000, components=2, seed=1)
    found = hp.diagnose(hp.simulate.survey(network, 500, seed=1).sample, "component")
    assert {"bottlenecks", "waves_to_equilibrium"} <= concerns(found)
    assert set(found.bottlenecks["estimate"]) == {0, 1}


def test_convergence_ends_at_the_estimate_and_notices_a_drift(example):
    found = hp.diagnose(example, "age")
    assert found.convergence["estimate"][-1] == pytest.approx(
        figures(hp.mean(example, "age"))[None]
    )
    late = with_columns(example, late=pl.col("id") > "P440")
    assert "convergence" in concerns(hp.diagnose(late, "late"))


def test_waves_to_equilibrium_follow_the_second_eigenvalue(example):
    matrix = hp.recruitment_matrix(example, "hiv")
    memory = np.trace(matrix.transitions) - 1
    expected = np.ceil(np.log(0.02 / matrix.equilibrium.max()) / np.log(memory))
    assert hp.diagnose(example, "hiv").waves_to_equilibrium == expected


def test_trends_seeds_and_impossible_degrees(example):
    assert hp.diagnose(example).degree_trend < -0.1
    rising = hp.Sample(example.frame.sort("degree"), degree="degree")
    assert {"degree_trend", "seed_share"} == concerns(hp.diagnose(rising))
    assert hp.diagnose(tree_of([None, 1, 1, 1], degree=[2, 0, None, 4])).impossible_degrees == 2


@pytest.mark.parametrize("recruiters", [[None], [None, None], [None, 1], [None, 1, 2, None]])
@pytest.mark.parametrize("values", ["aaaa", "abab"])
def test_tiny_samples_give_nulls_and_never_nan(recruiters, values):
    sample = tree_of(recruiters, x=list(values[: len(recruiters)]))
    for variant in (
        sample,
        hp.Sample(sample.frame, degree="degree"),
        linked(sample.frame, seeds=[]),
    ):
        assert not hp.diagnose(variant, "x").to_frame()["value"].is_nan().any()


@pytest.fixture(scope="module")
def two_sites(example):
    """In the south, `rare` lacks a category, `score` has few values, and `asked` is blank."""
    rare = pl.Series(np.resize(["a", "b", "c"], 500))
    north = example.frame.with_columns(city=pl.lit("N"), rare=rare, score="age", asked="hiv")
    south = north.with_columns(
        city=pl.lit("S"),
        age=pl.col("age") + 7,
        rare=rare.replace("a", "c"),
        score=pl.col("age") // 10,
        asked=None,
    )
    return linked(pl.concat([north, south], how="vertical_relaxed"), time="date", site="city")


@pytest.mark.parametrize(
    ("name", "statistic", "breaks"),
    [
        ("rare", "proportion", None),
        ("age", "mean", None),
        ("age", "proportion", None),
        ("age", "proportion", (20, 30)),
        ("score", "mean", None),
    ],
)
def test_the_parts_of_any_design_give_what_each_site_gives_alone(
    two_sites, name, statistic, breaks
):
    sizes = {"N": 900, "S": "unknown"}
    design = design_of(two_sites, estimator="auto", population_size=sizes, interval="auto")
    variable = variable_of(design.records, name, design.order, statistic, breaks)
    for site, size in zip(design.sites, (900, None), strict=True):
        alone = hp.diagnose(two_sites.sites[site.name], name, population_size=size, breaks=breaks)
        part = site_design(design, site)
        checks = variable_checks(part, site_variable(variable, site, breaks))
        findings = checks.findings + survey_findings(part)
        rows = [(f.check, f.value, f.concern, str(f.message)) for f in findings]
        assert rows == alone.to_frame().rows()
        for table in ("groups", "convergence", "bottlenecks"):
            assert getattr(checks, table).equals(getattr(alone, table))


def test_a_site_without_answers(two_sites):
    design = design_of(two_sites)
    variable = variable_of(design.records, "asked", design.order, "proportion")
    assert site_variable(variable, design.sites[1], None) is None
    diagnostics = hp.diagnose(two_sites, "asked")
    assert list(diagnostics.sites) == ["N"]
    assert "! S: There are no diagnostics." in repr(diagnostics)


def test_counts_and_categories_are_typed(example):
    def arguments(findings, kind):
        return {v for f in findings for slot, v in f.message.typed() if slot.kind == kind}

    faulty = design_of(tree_of([None, 1, 1, 1], degree=[2, 0, None, 4]))
    assert arguments(survey_findings(faulty), "people") == {1, 2}
    design = design_of(example)
    hiv = variable_of(design.records, "hiv", design.order, "proportion")
    assert arguments(variable_checks(design, hiv).findings, "category") == set(hiv.labels)


def test_a_concern_names_its_variable_and_has_a_remedy():
    network = {"homophily": 3, "differential_activity": 2, "prevalence": 0.4}
    sample = survey(5000, network, coupons=4, uptake=(0.25, 0.5), heaping=0.8)
    notes = notes_of(hp.diagnose(sample, "trait"))
    assert {note.variable for note in notes} == {"trait", None}
    reader = Reader(remedies=False, titles={"trait": "HIV status"})
    for note in notes:
        assert ("'HIV status'" in reader.say(note.message)) == (note.variable == "trait")
        assert reader.remedy(note.message)
