import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm
from scipy import stats

import hiddenpop as hp
from hiddenpop import _core
from hiddenpop.design.design import design_of
from support import linked, tree_of, with_columns
from tables.helpers import codes, two_sites

AGE, HIV = pl.col("age"), pl.col("hiv") == "positive"
SAMPLE = with_columns(
    hp.datasets.example(),
    band=pl.when(AGE < 30)
    .then(pl.lit("young"))
    .when(AGE < 40)
    .then(pl.lit("mid"))
    .otherwise(pl.lit("old")),
    contacts=pl.col("degree") * 1.0,
)
FAMILIES = {
    "prevalence_ratio": sm.families.Poisson,
    "odds_ratio": sm.families.Binomial,
    "difference": sm.families.Gaussian,
}


def test_the_reference_values(public):
    faux = public("faux.csv")
    fit = hp.regression(faux, "X", "Y", category="blue", errors="recruiter").coefficients
    assert fit["coefficient"].to_list() == pytest.approx([0.195675, 0.098484], abs=1e-6)
    assert fit["se"].to_list() == pytest.approx([0.214285, 0.222083], abs=1e-6)
    design = design_of(faux)
    x, y = (faux.frame[name].to_numpy()[design.order] for name in "YX")
    terms, y = np.column_stack([np.ones(len(x)), x == "blue", x == "green"]), (y == "blue") * 1.0
    solved = _core.prevalence.regress(terms, y, np.ones(len(y)), "log")
    influences = (solved.sensitivities.reshape(3, -1) * (y - solved.fitted)).T
    errors = np.sqrt(_core.prevalence.tree_sandwich(design.recruiter, influences, 2)[::4])
    assert solved.coefficients[0] == pytest.approx(-1.318241, abs=1e-6)
    assert errors == pytest.approx([0.213294, 0.238414, 0.246000], abs=1e-6)


@pytest.mark.filterwarnings("ignore:cov_type not fully supported")
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("errors", ["recruiter", "seed"])
@pytest.mark.parametrize("measure", FAMILIES)
def test_it_agrees_with_statsmodels(measure, errors, weighted):
    frame = SAMPLE.frame
    above = dict(frame.select("id", "recruiter").rows())

    def root(person):
        return root(above[person]) if above[person] else person

    keys = [root(p) if errors == "seed" else above[p] or f"seed {p}" for p in frame["id"]]
    groups = np.unique(keys, return_inverse=True)[1]
    x = frame.select(pl.col("gender") == "woman", AGE).to_numpy().astype(float)
    y = frame.select(HIV if measure != "difference" else "contacts").to_numpy().ravel() * 1.0
    weights = 1 / frame["degree"].to_numpy() if weighted else None

    def theirs(columns):
        model = sm.GLM(y, sm.add_constant(columns), FAMILIES[measure](), var_weights=weights)
        return model.fit(
            cov_type="cluster", cov_kwds={"groups": groups, "use_correction": False}, tol=1e-12
        )

    outcome = "contacts" if measure == "difference" else "hiv"
    ours = hp.regression(
        SAMPLE, outcome, ["gender", "age"], measure=measure, errors=errors, weighted=weighted
    )
    expected, count = theirs(x), groups.max() + 1
    assert ours.coefficients["coefficient"].to_numpy() == pytest.approx(expected.params[1:])
    errors = expected.bse[1:] * np.sqrt(count / (count - 1))
    assert ours.coefficients["se"].to_numpy() == pytest.approx(errors)
    shown = (lambda b: b) if measure == "difference" else np.exp
    crude = [shown(theirs(column).params[1]) for column in x.T]
    assert ours.to_frame()["crude"].to_list()[1:] == pytest.approx(crude)
    half = stats.t.ppf(0.975, count - 1) * errors
    assert ours.to_frame()["upper"].to_list()[1:] == pytest.approx(
        shown(expected.params[1:] + half)
    )


def test_the_frame_and_another_reference():
    fit = hp.regression(SAMPLE, "hiv", ["band", "degree"], reference={"band": "Young"})
    frame = fit.to_frame()
    assert " ".join(frame.columns) == (
        "variable category n cases crude crude_lower crude_upper estimate lower upper p_value"
    )
    assert frame["category"].to_list() == ["mid", "old", "young", None]
    assert frame.row(2)[4:] == (1, None, None, 1, None, None, None)
    risks = (frame["cases"] / frame["n"]).to_numpy()
    assert frame["crude"].to_numpy()[:3] == pytest.approx(risks[:3] / risks[2])
    assert fit.tests["df"].to_list() == [2, 1]
    assert fit.tests["p_value"][1] == pytest.approx(frame["p_value"][3])
    other = hp.regression(SAMPLE, "hiv", ["band", "degree"])
    assert other.tests["statistic"].to_list() == pytest.approx(fit.tests["statistic"].to_list())


def test_row_order_and_units_do_not_matter():
    fit = hp.regression(SAMPLE, "hiv", ["band", "contacts"])
    shuffled = linked(SAMPLE.frame.sample(fraction=1, shuffle=True, seed=1), time="date")
    assert hp.regression(shuffled, "hiv", ["band", "contacts"]).to_frame().equals(fit.to_frame())
    moved = with_columns(SAMPLE, contacts=1e9 + 1e5 * pl.col("contacts"))
    p_values = hp.regression(moved, "hiv", ["band", "contacts"]).tests["p_value"].to_list()
    assert p_values == pytest.approx(fit.tests["p_value"].to_list())


def test_blanks_are_counted_and_match_where():
    blank = with_columns(SAMPLE, gender=pl.when(AGE < 40).then("gender"))
    fit = hp.regression(blank, "hiv", ["gender", "band"])
    chosen = hp.regression(SAMPLE, "hiv", ["gender", "band"], where="age < 40")
    assert fit.to_frame().equals(chosen.to_frame())
    assert {"missing_answers", "empty_level"} <= codes(fit)
    assert "missing_answers" not in codes(chosen)


def test_each_site_has_an_intercept():
    sample = two_sites(SAMPLE)
    frame = sample.frame
    x = frame.select(pl.col("gender") == "woman", pl.col("city") == "South").to_numpy() * 1.0
    y = frame.select(HIV).to_numpy().ravel() * 1.0
    within, pooled = (
        sm.GLM(y, sm.add_constant(c), sm.families.Poisson()).fit().params[1] for c in (x, x[:, 0])
    )
    found = hp.regression(sample, "hiv", "gender").coefficients["coefficient"][0]
    assert found == pytest.approx(within)
    assert found != pytest.approx(pooled, rel=0.01)
    with pytest.raises(hp.DataError, match="weighs each site"):
        hp.regression(sample, "hiv", "gender", weighted=True)
    with pytest.raises(hp.EstimationError, match="'city' = 'South' follows from the site 'South'"):
        hp.regression(sample, "hiv", "city")


def test_a_note_says_when_weights_move_an_effect():
    few, woman = pl.col("degree") < 8, pl.col("gender") == "woman"
    sample = with_columns(SAMPLE, y=AGE + 30 * (few & woman))
    assert "weights_move_effect" in codes(hp.regression(sample, "y", "gender"))
    assert "weights_move_effect" not in codes(hp.regression(sample, "age", "gender"))


def test_few_cases_warn():
    with pytest.warns(hp.DataWarning, match="under 10 a term"):
        hp.regression(SAMPLE, "age > 53", ["gender", "degree"])
    assert "few_cases" not in codes(hp.regression(SAMPLE, "hiv", ["gender", "degree"]))


HARD = with_columns(
    SAMPLE,
    older=AGE >= 35,
    months=12 * AGE + 1,
    coded=HIV + 1,
    same=pl.lit("x"),
    wild=pl.when(pl.col("id") == "P100").then(9999).otherwise(AGE),
    tiny=AGE * 1e-6,
    rare=pl.when(~HIV & (AGE > 45)).then(pl.lit("z")).otherwise("gender"),
    total=AGE + pl.col("degree"),
)


@pytest.mark.parametrize(
    ("outcome", "predictors", "options", "words"),
    [
        ("hiv", "rare", {}, "no cases for 'rare' = 'z'"),
        ("older", "age", {"measure": "odds_ratio"}, "separated from the others by 'age'"),
        ("total > 45", ["age", "degree"], {"measure": "odds_ratio"}, "by 'age' and 'degree'"),
        ("hiv", ["age", "gender", "months"], {}, "'months' follows from 'age', so"),
        ("total", ["age", "degree"], {}, "give the outcome exactly"),
        ("age > 200", "gender", {}, "has no cases"),
        ("hiv", "same", {}, "the same 'same'"),
        ("coded", "gender", {}, "neither yes nor no.*`category`"),
        ("age", "gender", {"measure": "odds_ratio"}, "needs a yes-or-no outcome"),
        ("hiv", "tiny", {}, "too large to hold"),
        ("degree", "wild", {}, "'wild' is so far.*row 100"),
        ("hiv", [], {}, "at least one"),
        ("hiv", "band", {"reference": {"gender": "man"}}, "not among the predictors"),
        ("hiv", "band", {"reference": {"band": "old"}, "where": "age < 40"}, "reference level"),
        ("hiv", "gender", {"where": "id = 'P001'"}, "too few"),
        ("hiv", "gender", {"errors": "trees"}, "Did you mean 'tree'"),
    ],
)
def test_what_cannot_be_fitted_is_named(outcome, predictors, options, words):
    with pytest.raises(hp.HiddenPopError, match=words):
        hp.regression(HARD, outcome, predictors, **options)


def test_one_seed_gives_no_errors_by_seed():
    chain = tree_of(
        [None, *range(1, 60)], x=[n % 2 for n in range(60)], y=[n % 3 == 0 for n in range(60)]
    )
    with pytest.raises(hp.EstimationError, match="too few clusters"):
        hp.regression(chain, "y", "x", errors="seed")
    assert hp.regression(chain, "y", "x").to_frame()["estimate"][1] == pytest.approx(1)
