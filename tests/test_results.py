"""What every result promises."""

import dataclasses
import json
import pickle

import polars as pl
import pytest

import hiddenpop as hp
from support import with_columns

SAMPLE = with_columns(hp.datasets.example(), x=pl.col("hiv") + "<script>\x1b[2J")
PRIOR, LISTS = hp.priors.beta(median=1500), {"a": [1, 1, 0] * 20, "b": [1, 0, 1] * 20}
RESULTS = {
    "size": lambda: hp.population_size(SAMPLE, prior=PRIOR),
    "gibbs": lambda: hp.population_size(SAMPLE, prior=PRIOR, sampler=hp.Gibbs(draws=50, warmup=0)),
    "visibility": lambda: hp.population_size(SAMPLE, prior=PRIOR, visibility=True),
    "degrees": lambda: hp.degree_distribution(SAMPLE, population_size=1000),
    "lists": lambda: hp.capture_recapture(LISTS),
    "chapman": lambda: hp.capture_recapture(LISTS, model="chapman"),
    "multiplier": lambda: hp.multiplier(SAMPLE, "hiv", category="positive", count=200),
    "proportion": lambda: hp.proportion(SAMPLE, "x", by="date"),
    "quantile": lambda: hp.quantile(SAMPLE, "age", 0.5, interval=None),
    "compare": lambda: hp.compare(SAMPLE, "age", by="x", statistic="mean"),
    "matrix": lambda: hp.recruitment_matrix(SAMPLE, "x"),
    "dual": lambda: hp.dual_component(SAMPLE, "x"),
    "diagnostics": lambda: hp.diagnose(SAMPLE, "x"),
    "cascade": lambda: hp.cascade(
        SAMPLE, positive="hiv", aware="age > 25", treated="age > 28", suppressed="age > 30", by="x"
    ),
    "regression": lambda: hp.regression(SAMPLE, "age", ["x", "degree"]),
    "crosstab": lambda: hp.crosstab(SAMPLE, "gender", by="x"),
    "trend": lambda: hp.trend([SAMPLE, SAMPLE], "x", category="positive<script>\x1b[2J"),
    "incidence": lambda: hp.incidence(
        SAMPLE, positive="hiv", recent=pl.col("age") < 27, window=130, false_recent=0
    ),
    "consensus": lambda: hp.consensus({"<script>\x1b": (900, 600, 1500), "b": (1200, 800, 1700)}),
    "national": lambda: hp.extrapolate(
        {"<script>\x1b": (900, 600, 1500), "b": 1200, "c": 700},
        {"area": ["<script>\x1b", "b", "c", "<script>d"], "adults": [9e4, 8e4, 7e4, 1e3]},
        area="area",
        population="adults",
    ),
    "sample size": lambda: hp.plan.share(0.2, half_width=0.05),
    "precision": lambda: hp.plan.survey(hp.simulate.network(300), 60, surveys=10),
    "network": lambda: hp.simulate.network(100),
    "survey": lambda: hp.simulate.survey(hp.simulate.network(100), 50),
}


@pytest.mark.filterwarnings("ignore::hiddenpop.ConvergenceWarning")
@pytest.mark.parametrize("name", RESULTS)
def test_frozen_picklable_and_plain(name):
    result = RESULTS[name]()
    plain = result.to_dict()
    assert json.loads(json.dumps(plain, allow_nan=False)) == plain
    assert {"settings", "seed", "notes"} <= set(plain)
    assert plain["version"] == hp.__version__
    restored = pickle.loads(pickle.dumps(result))
    assert restored.to_dict() == plain
    assert restored.to_frame().equals(result.to_frame())
    assert "\x1b" not in repr(result)
    assert "<script>" not in result._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.notes = ()


def test_errors_share_a_base():
    assert issubclass(hp.DataError, ValueError)
    assert all(issubclass(kind, hp.HiddenPopError) for kind in (hp.DataError, hp.EstimationError))
