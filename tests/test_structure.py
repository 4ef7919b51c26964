"""The docstrings' examples, the boundary with the core, and the check of private members."""

import doctest
import inspect
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest
from matplotlib import pyplot

import hiddenpop as hp
from hiddenpop.design.design import design_of
from hiddenpop.design.replicates import cells_of
from hiddenpop.design.subgroups import subgroups_of
from hiddenpop.design.variables import variable_of

MODULES = [hp, *(m for name in hp.__all__ if inspect.ismodule(m := getattr(hp, name)))]
FUNCTIONS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in MODULES
    for name in module.__all__
    if inspect.isfunction(getattr(module, name))
}


@pytest.mark.parametrize("name", [*FUNCTIONS, "Sample", "Misreports"])
def test_a_docstring_says_what_it_returns_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(FUNCTIONS.get(name) or getattr(hp, name))
    assert "Returns:" in text or name == "Misreports"
    example = doctest.DocTestParser().get_doctest(
        text, {"hp": hp, "pl": pl, "Path": Path}, name, "", 0
    )
    outcome = doctest.DocTestRunner().run(example)
    pyplot.close("all")
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


def test_an_unknown_option_is_an_error_in_the_core_too(example):
    design = design_of(example, interval="gile", replicates=10)
    variable = variable_of(design.records, "hiv", design.order, "proportion")
    for wrong, asked in (
        (replace(design, intervals=design.intervals._replace(interval="gille")), variable),
        (design, replace(variable, statistic="median")),
    ):
        with pytest.raises(TypeError) as caught:
            cells_of(wrong, asked, subgroups_of(design))
        assert "no option called" in str(caught.value.__cause__)


def test_the_check_of_private_members_can_fail(tmp_path):
    for name, code in (("a", "class A:\n    _x: int\ny = A()._x"), ("b", "z = A()._x")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "m.py").write_text(code)
    script = Path(__file__).parents[1] / ".ci" / "private_members.py"
    done = subprocess.run([sys.executable, script, tmp_path], capture_output=True, text=True)
    assert (done.returncode, done.stdout.count("is private")) == (1, 1)
