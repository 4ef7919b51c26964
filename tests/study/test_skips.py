"""Blanks that follow another question's answers."""

import re
import warnings

import numpy as np
import polars as pl
import pytest

import hiddenpop as hp

FRAME = hp.datasets.example().frame
RNG = np.random.default_rng(3)
HEARD, GOT, LUCK = RNG.random(500) < 0.55, RNG.random(500) < 0.4, RNG.random(500)
RDS2 = '[analysis]\nestimator = "rds2"\n'


def column(values, blank=False):
    return pl.Series(np.where(blank, None, np.asarray(values, dtype=object)).tolist())


def words(flags, blank=False):
    return column(np.where(flags, "yes", "no"), blank)


def sample_of(**columns):
    return hp.Sample(FRAME.with_columns(**columns), id="id", recruiter="recruiter", degree="degree")


def cautions(results):
    return results.tables["cautions"].filter(code="skip_pattern")


def size_if(counted, answered=True):
    weights = np.where(answered, 1 / FRAME["degree"].to_numpy(), 0)
    return 600 / np.average(counted, weights=weights)


CODED = np.where(HEARD, 1, np.where(LUCK < 0.5, 2, 3))
CASES = {
    "codes": ({"heard": column(CODED), "got": column(2 - GOT, ~HEARD)}, "category = 1"),
    "booleans": ({"heard": column(HEARD), "got": column(GOT, ~HEARD)}, ""),
    "a count": ({"visits": column(HEARD * (1 + LUCK * 40).astype(int))}, ""),
    "awkward names": ({'Q1 "heard"': column(np.where(HEARD, "oui", "n'a pas"))}, ""),
    "a keyword": ({"end": words(HEARD)}, ""),
    "a list": (
        {"heard": words(HEARD), "got": column(np.where(GOT, 1 + (LUCK < 0.5), 3), ~HEARD)},
        "category = [1, 2]",
    ),
    "one inside another": (
        {"heard": words(HEARD | (LUCK < 0.4)), "went": words(HEARD, ~HEARD & (LUCK >= 0.4))},
        "",
    ),
}


@pytest.mark.parametrize(("columns", "category"), CASES.values(), ids=CASES)
def test_the_line_mends_a_multiplier(study_of, columns, category):
    frame = FRAME.with_columns(**{"got": words(GOT, ~HEARD)} | columns)
    text = f'{RDS2}[[size]]\n[[size.multipliers]]\nvariable = "got"\ncount = 600\n{category}\n'
    ((severity, _, caution),) = cautions(study_of(text, frame).run()).rows()
    assert severity == "serious"
    mended = study_of(f"{text}[derive]\n{caution.partition('[derive]: ')[2]}", frame).run()
    assert mended.tables["size_sources"]["estimate"][0] == round(size_if(HEARD & GOT))
    assert cautions(mended).is_empty()


@pytest.mark.parametrize(
    ("variable", "data", "derive"),
    [
        ('variable = "used"', "", "used = \"got = 'yes'\"\n"),
        ('variable = "got"\ncategory = "yes"', 'multiple = { got = " " }', ""),
    ],
)
def test_a_column_that_cannot_be_filled_gets_a_new_one(study_of, variable, data, derive):
    frame = FRAME.with_columns(heard=words(HEARD), got=words(GOT, ~HEARD))
    text = RDS2 + "[[size]]\n[[size.multipliers]]\n{}\ncount = 600\n[derive]\n" + derive
    (caution,) = cautions(study_of(text.format(variable), frame, data).run())["caution"]
    name, line = re.search(r"use '(\w+)'.*\[derive\]: (.*)", caution).groups()
    mended = study_of(text.format(f'variable = "{name}"') + line, frame, data).run()
    assert mended.tables["size_sources"]["estimate"][0] == round(size_if(HEARD & GOT))


def test_the_library_warns_and_allows_for_strays():
    # A few of the skipped answered, and a few of the others did not.
    blank = np.where(LUCK < 0.04, HEARD, ~HEARD)
    sample = sample_of(heard=words(HEARD), got=words(GOT, blank))
    with pytest.warns(hp.DataWarning, match="'got' is blank where 'heard' is 'no'") as caught:
        hp.multiplier(sample, "got", count=600, estimator="rds2", seed=1)
    condition = re.search("`(.*?)`", str(caught[0].message))[1]
    size = hp.multiplier(sample, condition, count=600, estimator="rds2", seed=1)
    assert size.estimate == pytest.approx(size_if(GOT & ~blank, ~(blank & HEARD)))


def skip_warnings(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments, **options, estimator="rds2", seed=1)
    return [str(w.message) for w in caught if w.message.message.code == "skip_pattern"]


def test_a_cascade_expects_some_blanks_and_not_others():
    positive, treated = FRAME["hiv"].to_numpy() == "positive", LUCK < 0.7
    stages = {"positive": "hiv", "aware": "told", "treated": "art", "suppressed": "vl < 1000"}

    def noticed(tested):
        told = positive & tested & ~GOT
        sample = sample_of(
            tested=words(tested),
            told=words(told, ~(positive & tested)),
            art=words(treated, ~told),
            vl=column(np.where(LUCK < 0.5, 40, 9000), ~(told & treated)),
        )
        return skip_warnings(hp.cascade, sample, **stages)

    assert noticed(positive | HEARD) == []
    (warning,) = noticed(HEARD)
    assert "'told' is blank where 'tested' is 'no'" in warning
    assert f"{np.sum(positive & ~HEARD)} people were not asked" in warning


def test_an_indicator_is_told_of_it_unless_its_condition_allows_for_it(study_of):
    frame = FRAME.with_columns(heard=words(HEARD), got=words(GOT, ~HEARD))
    text = '[[section]]\ntitle = "A"\nindicators = [{{ variable = "got"{} }}]'
    ((severity, _, caution),) = cautions(study_of(text.format(""), frame).run()).rows()
    assert severity == "caution"
    assert f"'heard' is 'no'. It seems that {np.sum(~HEARD)} people" in caution
    assert cautions(study_of(text.format(", where = \"heard = 'yes'\""), frame).run()).is_empty()


def test_blanks_at_random_follow_none_of_many_columns():
    rng = np.random.default_rng(4)
    rates = rng.random(300) ** 3
    noise = {
        f"q{number}": column(rng.integers(2 + number % 9, size=500), rng.random(500) < 1 - rate)
        for number, rate in enumerate(rates)
    }
    targets = {f"got{n}": words(GOT, rng.random(500) < n / 40) for n in range(1, 25)}
    sample = sample_of(**noise, **targets)
    assert [w for n in targets for w in skip_warnings(hp.multiplier, sample, n, count=600)] == []


def test_a_column_is_not_the_filter_of_what_is_derived_from_it(study_of):
    frame = FRAME.with_columns(a=column(HEARD * 1), k=column(GOT * 1 + 1))
    derive = '[derive]\nratio = "k / a"\nhigh = "ratio > 1"\n'
    section = '[[section]]\ntitle = "S"\nindicators = [{ variable = "high" }]\n'
    assert cautions(study_of(RDS2 + derive + section, frame).run()).is_empty()
