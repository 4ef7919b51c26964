"""A program written against a release keeps working."""

import json
from pathlib import Path

import pytest

from released.interface import interface

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text())


@pytest.fixture(scope="module")
def current():
    return interface()


def broken(old, new, path=""):
    """What `new` lacks or has changed. It may have more, but no more required arguments."""
    if not isinstance(old, dict):
        return [] if old == new else [f"{path}: {old} became {new}"]
    if not isinstance(new, dict):
        return [f"{path} is gone"]
    added = [key for key in new.keys() - old.keys() if str(new[key]).endswith(", required")]
    changed = [fault for key in old for fault in broken(old[key], new.get(key), f"{path}/{key}")]
    return changed + [f"{path}/{key} is now required" for key in added]


@pytest.mark.parametrize("part", ["names", "flags", "results"])
def test_nothing_released_is_gone_or_changed(current, part):
    assert broken(RELEASED[part], current[part]) == []


@pytest.mark.parametrize("name", RELEASED["figures"])
def test_released_figures(current, name):
    # A size is a whole number from a quadrature that is accurate to about 3e-4.
    tolerance = 1e-3 if name.startswith("size") else 1e-6
    assert current["figures"][name] == pytest.approx(RELEASED["figures"][name], rel=tolerance)


def test_the_comparison_notices_a_break():
    old = {"f": {"a": "0, required", "b": "KEYWORD_ONLY, 1"}}
    assert broken(old, {"f": {**old["f"], "c": "KEYWORD_ONLY, None"}}) == []
    for change in ({"b": "KEYWORD_ONLY, 2"}, {"b": None}, {"c": "KEYWORD_ONLY, required"}):
        assert len(broken(old, {"f": old["f"] | change})) == 1
