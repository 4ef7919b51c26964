import inspect
import json
import shlex

import polars as pl
import pytest
from matplotlib import pyplot

import hiddenpop as hp
from hiddenpop._common.result import notes_of
from hiddenpop.cli import main
from hiddenpop.cli.surface import COMMAND
from hiddenpop.messages.reader import Reader
from support import with_columns

SAMPLE = hp.Sample(hp.datasets.example().frame, id="id", recruiter="recruiter", degree="degree")
STEPS = {"positive": "hiv", "aware": "age>25", "treated": "age>28", "suppressed": "age>30"}
SIZES = {"a": (900, 600, 1500), "b": (1200, 800, 1700)}
CALLS = {
    "cascade s.csv --positive hiv --aware age>25 --treated age>28 --suppressed age>30 --adjust "
    "--by gender --population-size 1000 --seed 1": lambda: hp.cascade(
        SAMPLE, **STEPS, adjust=True, by="gender", population_size=1000, seed=1
    ),
    "regression s.csv --outcome hiv --predictors gender,age --reference gender=woman --weighted "
    "--measure odds_ratio --errors seed": lambda: hp.regression(
        SAMPLE,
        "hiv",
        ["gender", "age"],
        reference={"gender": "woman"},
        weighted=True,
        measure="odds_ratio",
        errors="seed",
    ),
    "crosstab s.csv --variable age --breaks 30 40 --by hiv --where degree>2 --seed 1": lambda: (
        hp.crosstab(SAMPLE, "age", breaks=[30, 40], by="hiv", where="degree>2", seed=1)
    ),
    "trend s.csv s.csv --variable hiv --times 2020 2023 "
    "--population-size 900 unknown --seed 1": lambda: hp.trend(
        [SAMPLE] * 2, "hiv", times=[2020, 2023], population_size=[900, "unknown"], seed=1
    ),
    "incidence s.csv --positive hiv --recent age<27 --window 130 --false-recent 0.01 "
    "--window-se 5 --seed 1": lambda: hp.incidence(
        SAMPLE, positive="hiv", recent="age<27", window=130, false_recent=0.01, window_se=5, seed=1
    ),
    "consensus a=900,600,1500 b=1200,800,1700 --confidence a=0.5 --at-least 700 "
    "--prior-median 2000": lambda: hp.consensus(
        SIZES, confidence={"a": 0.5}, at_least=700, prior=hp.priors.beta(median=2000)
    ),
    "plan share --p 0.2 --half-width 0.05 --population-size 2000": lambda: hp.plan.share(
        0.2, half_width=0.05, population_size=2000
    ),
    "plan change --p1 0.2 --p2 0.3 --power 0.9": lambda: hp.plan.change(0.2, 0.3, power=0.9),
    "plan multiplier --count 900 --population-size 5000 --relative-half-width 0.3": lambda: (
        hp.plan.multiplier(count=900, population_size=5000, relative_half_width=0.3)
    ),
    "plan survey --population-size 300 --size 60 --surveys 10 --uptake 0.8 --seed 1": lambda: (
        hp.plan.survey(hp.simulate.network(300, seed=1), 60, surveys=10, uptake=0.8, seed=1)
    ),
}


@pytest.mark.parametrize("line", CALLS, ids=lambda line: " ".join(line.split()[:2]))
def test_a_command_gives_what_the_library_does(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    SAMPLE.frame.drop("date").write_csv("s.csv")
    assert main([*shlex.split(line), "--json"]) == 0
    result = CALLS[line]()
    notes = [Reader(surface=COMMAND).say(note.placed) for note in notes_of(result)]
    assert json.loads(capsys.readouterr().out) == result.to_dict() | {"notes": notes}


@pytest.mark.parametrize(
    "name",
    ["cascade", "regression", "crosstab", "trend", "incidence", "consensus", "plan survey"],
)
def test_every_option_has_a_flag(name, capsys):
    with pytest.raises(SystemExit):
        main([*name.split(), "--help"])
    flags, function = capsys.readouterr().out, hp.plan.survey if " " in name else getattr(hp, name)
    options = set(list(inspect.signature(function).parameters)[1:]) - {"progress", "fieldwork"}
    assert [option for option in options if f"--{option.replace('_', '-')}" not in flags] == []


def test_bad_flags(capsys):
    assert main(["consensus", "a=900,600"]) == 2
    assert "like Mapping=2000,1000,3000" in capsys.readouterr().err


FORMULA = r"$\nosuch$"
HOSTILE = with_columns(hp.datasets.example(), x=pl.col("gender") + FORMULA)
PLOTS = {
    hp.plot.cascade: lambda: hp.cascade(HOSTILE, **STEPS, by="x", replicates=20),
    hp.plot.regression: lambda: hp.regression(HOSTILE, "hiv", ["x", "age"]),
    hp.plot.trend: lambda: hp.trend([HOSTILE] * 2, "x", category="man" + FORMULA, replicates=20),
    hp.plot.estimates: lambda: hp.crosstab(HOSTILE, "hiv", by="x", replicates=20),
    hp.plot.size: lambda: hp.consensus({FORMULA: (900, 600, 1500)}, prior=hp.priors.known(800)),
}


@pytest.mark.parametrize("plot", PLOTS, ids=lambda plot: plot.__name__)
def test_plots_keep_text_as_text(plot):
    figure, ax = pyplot.subplots()
    assert PLOTS[plot]().plot(ax=ax) is ax
    figure.canvas.draw()
    assert any(r"\$\nosuch\$" in text.get_text() for text in figure.findobj(pyplot.Text))
    with pytest.raises(hp.DataError, match="This plot takes"):
        plot(HOSTILE, ax=ax)
    pyplot.close(figure)


def test_the_bars_are_the_estimates():
    care = hp.cascade(SAMPLE, **STEPS, interval=None)
    ax = care.plot()
    assert [bar.get_height() for bar in ax.patches] == care.to_frame()["estimate"].to_list()
    pyplot.close(ax.figure)
