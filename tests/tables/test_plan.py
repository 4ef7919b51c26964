import math

import pytest

import hiddenpop as hp
from hiddenpop._common.notes import Severity
from hiddenpop._common.result import notes_of
from tables.helpers import codes

SIMPLE = 1.959964**2 * 0.16 / 0.05**2


def test_the_reference_values():
    share = hp.plan.share(0.2, half_width=0.05)
    assert (share.n, share.to_frame().rows()) == (492, [(2, 492), (3, 738), (4, 984)])
    assert hp.plan.change(0.2, 0.3).n == hp.plan.change(0.3, 0.2).n == 587
    assert hp.plan.multiplier(count=1000, population_size=5000, relative_half_width=0.2).n == 850


def test_subgroups_blanks_and_a_small_population():
    def n(**options):
        return hp.plan.share(0.2, half_width=0.05, design_effect=2.5, **options).n

    assert n(subgroup_share=0.3, unanswered=0.1) == math.ceil(2.5 * SIMPLE / 0.27)
    answers = 2.5 * SIMPLE / (1 + (2.5 * SIMPLE - 1) / 1000)
    assert n(population_size=1000) == math.ceil(answers)
    assert n(population_size=1000, unanswered=0.5) == math.ceil(2 * answers)


def test_a_design_effect_out_of_reach_is_null():
    plan = hp.plan.share(0.2, half_width=0.05, population_size=600, unanswered=0.5)
    assert plan.to_frame()["n"].is_null().to_list() == [False, True, True]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (lambda: hp.plan.share(20, half_width=0.05), "such as 0.2"),
        (lambda: hp.plan.share(0.2, half_width=0), "half_width"),
        (
            lambda: hp.plan.share(0.2, half_width=0.01, population_size=500, unanswered=0.2),
            "more interviews",
        ),
        (lambda: hp.plan.change(0.2, 0.2), "change of 0"),
        (lambda: hp.plan.change(0.2, 0.3, power=1), "power"),
        (
            lambda: hp.plan.multiplier(count=90, population_size=5000, relative_half_width=0.2),
            "above 96",
        ),
        (
            lambda: hp.plan.multiplier(count=900, population_size=500, relative_half_width=0.2),
            "count",
        ),
        (lambda: hp.plan.survey(hp.simulate.network(100), 500), "`size` must be at most 99"),
        (lambda: hp.plan.survey(hp.simulate.network(900), coupon=3), "Did you mean 'coupons'"),
        (lambda: hp.plan.survey(hp.simulate.network(900, prevalence=0)), "only some people"),
    ],
)
def test_impossible_plans(plan, words):
    with pytest.raises(hp.DataError, match=words):
        plan()


def test_simulation_shows_homophily_and_dying_chains():
    def plan(homophily, **fieldwork):
        network = hp.simulate.network(3000, mean_degree=12, homophily=homophily, seed=1)
        return hp.plan.survey(network, 150, surveys=40, seed=1, **fieldwork)

    mixed, divided = plan(1), plan(4, uptake=0.4, seeds=3)
    # The log of a variance from 40 surveys has a standard error of √(2 / 39).
    assert abs(math.log(mixed.design_effect / 1.1)) < 3 * math.sqrt(2 / 39)
    assert divided.design_effect > 2 * mixed.design_effect
    assert (mixed.chains_died, divided.chains_died > 0.8) == (0, True)
    assert "chains_died" in codes(divided) - codes(mixed)
    for row in mixed.to_frame().to_dicts():
        assert row["lower"] < row["truth"] < row["upper"]


def test_a_seed_repeats_a_simulation():
    network = hp.simulate.network(300, seed=1)
    first = hp.plan.survey(network, 60, surveys=10)
    assert hp.plan.survey(network, 60, surveys=10, seed=first.seed).to_dict() == first.to_dict()


def test_a_simulation_is_set_beside_real_networks():
    def plan(**communities):
        network = hp.simulate.network(4000, mean_degree=12, **communities, seed=1)
        return hp.plan.survey(network, 300, surveys=10, coupons=3, seed=1)

    def cautions(result):
        return {note.code for note in notes_of(result) if note.severity > Severity.REMARK}

    mixed, nested = plan(), plan(communities=[12], ties_inside=0.95, trait_clustering=0.6)
    assert "design_effects" in cautions(mixed) - cautions(nested)
    for effect, half_width in mixed.on_real_networks.rows():
        options = {"half_width": half_width, "design_effect": effect, "population_size": 4000}
        assert hp.plan.share(0.2, **options).n in (300, 301)
