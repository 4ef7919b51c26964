import io
from html import unescape

import matplotlib
import numpy as np
import polars as pl
import pytest
from matplotlib import pyplot

import hiddenpop as hp
from support import figures, tree_of, with_columns

STEPS = {"aware": "age > 25", "treated": "age > 28", "suppressed": "age > 30"}
NAME, LABELS = r"cost $\frac{$", ["_$5 to $10", r"<b>\$", "=1+1"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def drawn_text(ax):
    image = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(image, format="svg")
    return unescape(image.getvalue())


def has_its_title(ax):
    lines = ax.get_title("left").split("\n")
    return all(len(line) > 5 and line in drawn_text(ax) for line in lines)


@pytest.mark.parametrize("name", hp.plot.__all__)
def test_every_plot_is_labelled_and_uses_the_axes_given(name, example, example_visibility):
    arguments = {
        "forest": (example, "age"),
        "convergence": (example, "hiv"),
        "bottlenecks": (example, "age"),
        "degrees": (example,),
        "degree_trend": (example,),
        "estimates": (hp.proportion(example, "hiv", by="gender"),),
        "prior_sensitivity": (example_visibility, [hp.priors.flat(max_size=5000)]),
        "cascade": (hp.cascade(example, positive="hiv", **STEPS, replicates=20),),
        "regression": (hp.regression(example, "hiv", "age"),),
        "trend": (hp.trend([example] * 2, "hiv", times=[1, 2], replicates=20),),
    }.get(name, (example_visibility,))
    ax = pyplot.subplots()[1]
    assert getattr(hp.plot, name)(*arguments, ax=ax) is ax
    assert has_its_title(ax)
    assert ax.get_xlabel() or ax.get_ylabel()


def test_users_text_stays_text(example):
    sample = with_columns(example, pl.Series(NAME, np.resize(LABELS, 500)))
    plots = [
        plot(sample, NAME) for plot in (hp.plot.forest, hp.plot.convergence, hp.plot.bottlenecks)
    ]
    for ax in (*plots, hp.proportion(sample, NAME).plot()):
        text = drawn_text(ax)
        assert all(words in text for words in (NAME, *LABELS))


def test_the_forest_has_everyone_once_at_their_wave(example):
    points = np.vstack(
        [group.get_offsets() for group in hp.plot.forest(example, "date").collections[1:]]
    )
    assert sorted(points[:, 1]) == sorted(example.tree["wave"])
    assert len(np.unique(points, axis=0)) == len(example)


def test_plots_show_the_results_own_numbers(example, example_size):
    estimate = hp.proportion(example, "hiv")
    assert list(estimate.plot().lines[0].get_xdata()) == list(figures(estimate).values())
    sizes, heights = example_size.plot().lines[1].get_data()
    likeliest = example_size.with_prior(hp.priors.flat(max_size=9000)).mode
    assert sizes[np.argmax(heights)] == pytest.approx(likeliest, rel=0.02)


def test_tiny_samples_can_be_drawn():
    sample = tree_of([None, 1], degree=[3, 3], x=["a", None])
    fit = hp.population_size(sample, prior=hp.priors.flat(max_size=3))
    for ax in (
        hp.plot.forest(sample, "x"),
        hp.plot.degree_trend(sample),
        fit.plot(),
        hp.plot.degree_fit(fit),
    ):
        assert has_its_title(ax)


def test_a_plot_says_what_it_needs(example, example_size):
    for plot in (hp.plot.traces, hp.plot.visibility, hp.plot.estimates):
        with pytest.raises(hp.DataError, match="plot"):
            plot(example_size)
    with pytest.raises(hp.DataError, match="needs a variable"):
        hp.plot.convergence(example)
