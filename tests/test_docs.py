"""The manual's examples run, its links lead somewhere, and its reference is whole."""

import inspect
import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import hiddenpop as hp
from hiddenpop.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"```(python|sh)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_examples_run(page, example, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    example.frame.write_csv("survey.csv")
    names = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
        for line in re.findall("^hiddenpop (.*)", code, re.MULTILINE):
            assert main(shlex.split(line, comments=True)) == 0
    pyplot.close("all")
    printed = capsys.readouterr().out
    for shown in re.findall(r"```output\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        assert shown in printed
    assert "estimate" in printed or "Population size" in printed


def test_links_lead_somewhere():
    links = [
        (page, to)
        for page in PAGES
        for to in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text("utf-8"))
    ]
    assert [to for page, to in links if not (page.parent / to).exists()] == []


def test_the_reference_has_every_public_name_and_only_real_options():
    text = (ROOT / "docs" / "reference.md").read_text("utf-8")
    public = {f"hp.{name}": getattr(hp, name) for name in hp.__all__}
    for prefix, module in [item for item in public.items() if inspect.ismodule(item[1])]:
        public |= {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    assert [name for name in public if name not in text] == []
    for name, listed in re.findall(r"`(hp[\w.]+)\((.*?)\)`", text):
        options, real = (
            set(re.findall(r"\w+", listed)),
            set(inspect.signature(public[name]).parameters),
        )
        assert options < real if "..." in listed else options == real, name
