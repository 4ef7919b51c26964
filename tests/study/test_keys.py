"""The description of the settings agrees with the manual, the catalogue and the library."""

import dataclasses
import inspect

import pytest

import hiddenpop as hp
from hiddenpop.design.design import INTERVALS
from hiddenpop.design.estimators import ESTIMATORS
from hiddenpop.estimate.regression.regression import ERRORS, LINKS
from hiddenpop.messages.catalogue import english
from hiddenpop.size.priors import FAMILIES
from hiddenpop.study import settings
from hiddenpop.study.inputs import OF_THE_FILE, READING
from hiddenpop.study.keys import choices_of, keys_of
from study.manual import END, PAGE, START, with_keys

TABLES = [kind for kind in vars(settings).values() if dataclasses.is_dataclass(kind)]
KEYS = {
    key.id: key
    for table in TABLES
    if table.__module__ == settings.__name__
    for key in keys_of(table).values()
}


def test_the_manual_has_the_tables_that_the_description_gives():
    page = PAGE.read_text("utf-8")
    assert page == with_keys(page), "Run: python tests/study/manual.py"


def test_the_manual_has_a_row_or_a_heading_for_each_key_and_loses_none_unnoticed():
    page = PAGE.read_text("utf-8")
    lines = page[page.index(START) : page.index(END)].splitlines(keepends=True)
    entries = [line for line in lines if line.startswith(("| `", "| **`", "###"))]
    assert len(entries) == len(KEYS)
    for entry in entries[::10]:
        damaged = page.replace(entry, "", 1)
        assert damaged != with_keys(damaged)


def test_each_key_has_a_label_and_help_and_no_others_are_left():
    ids = {id for id in english() if id.startswith(("key_label.", "key_help."))}
    assert ids == {message.id for key in KEYS.values() for message in (key.label, key.help)}


def test_the_reading_keys_are_the_options_of_read():
    of_file = inspect.signature(hp.read).parameters.keys() - {"path", "sample_options"}
    assert set(OF_THE_FILE) == of_file
    assert READING.keys() == of_file | inspect.signature(hp.Sample).parameters.keys() - {"data"}


@pytest.mark.parametrize(
    ("id", "names"),
    [
        ("analysis.estimator", ESTIMATORS),
        ("analysis.interval", INTERVALS),
        ("prior.family", FAMILIES),
        ("regression.measure", LINKS),
        ("regression.errors", ERRORS),
    ],
)
def test_the_choices_are_those_of_the_library(id, names):
    assert set(choices_of(KEYS[id].kind)) == set(names)


@pytest.mark.parametrize(
    ("id", "allowed", "refused"),
    [
        ("analysis.level", [0.001, 0.999], [0, 1]),
        ("privacy.hide_under", [0, 100], [-1, 101]),
        ("multiplier.confidence", [0.001, 1], [0, 1.001]),
        ("study.seed", [0, 2**64 - 1], [-1, 2**64]),
    ],
)
def test_the_ends_of_a_range(id, allowed, refused):
    assert list(filter(KEYS[id].rule.allows, allowed + refused)) == allowed
