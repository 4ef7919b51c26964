"""The demo in a pseudo-language: any Latin word that is left did not come from the catalogue."""

import base64
import html
import re
from dataclasses import astuple, replace
from string import ascii_letters

import openpyxl
import pytest

import hiddenpop as hp
from hiddenpop._common.result import text_of
from hiddenpop.messages.catalogue import Entry, english
from hiddenpop.messages.language import Language
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.messages.surface import Surface
from hiddenpop.reporting import layouts
from hiddenpop.reporting.outputs import write_outputs
from hiddenpop.study.example import example_files

CYRILLIC = str.maketrans(ascii_letters, "".join(map(chr, range(0x410, 0x410 + 52))))
#: Options are typed the same in every language.
SURFACE = Surface("study", lambda option: "§")
#: The workbook keeps these columns' codes, which programs read.
CODES = ["statistic", "estimator", "status", "method", "stage", "basis", "measure"]
CODES += ["severity", "code", "kind", "check"]


def disguised(wording):
    if not isinstance(wording, str):
        return wording and {form: disguised(text) for form, text in wording.items()}
    pieces = re.split(r"(\{[^{}]*\})", wording)
    return "".join(p if p.startswith("{") else p.translate(CYRILLIC) for p in pieces)


PSEUDO = Language("xx", {id: Entry(*map(disguised, astuple(e))) for id, e in english().items()})


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    for name, text in example_files().items():
        (folder / name).write_text(text, "utf-8")
    return hp.study.load(folder / "study.toml").run()


def users_words():
    """The data, and the study file's values without its keys and comments."""
    files = example_files()
    values = re.findall(r'"(.*?)"', re.sub("(?m)^#.*", "", files.pop("study.toml")))
    return sorted({*values, *re.findall("[A-Za-z_]+", " ".join(files.values()))}, key=len)[::-1]


def latin_words(text):
    phrases = "|".join(map(re.escape, users_words()))
    # Classes of numbers are named by the data, as in "1 to <3".
    text = re.sub(rf"(?<![A-Za-z])({phrases})(?![A-Za-z])|\d to <\d|\de[-+]\d", " ", text)
    return set(re.findall("[A-Za-z]+", text))


def without_markup(markup):
    markup = re.sub(r'(?s)<(style|metadata).*?</\1>|<p class="code">.*?</p>', " ", markup)
    alternatives = re.findall('alt="(.*?)"', markup)
    return html.unescape(" ".join([re.sub("<[^>]*>", " ", markup), *alternatives]))


def workbook_text(path):
    cells, codes = [], {disguised(str(Message(f"heading.{name}"))) for name in CODES}
    about, *sheets = openpyxl.load_workbook(path)
    for sheet in sheets:
        for heading, *column in sheet.iter_cols(values_only=True):
            cells += [heading] if heading in codes else [heading, *column]
    cells += [cell for row in about.iter_rows(values_only=True) for cell in row]
    texts = (cell for cell in cells if isinstance(cell, str) and not cell.startswith('{"version"'))
    return re.sub(r"[0-9a-f]{64}|study\.toml", " ", " ".join(texts))


def english_left(results, language, folder):
    reader = Reader(language, SURFACE, details=False)
    write_outputs(results, folder, reader)
    page = (folder / "report.html").read_text("utf-8")
    images = [base64.b64decode(code).decode() for code in re.findall('base64,([^"]+)', page)]
    assert len(images) == len(list(folder.glob("figures/*.svg"))) > 10
    texts = {
        "page": without_markup(page),
        "figures": " ".join(map(without_markup, images)),
        "workbook": workbook_text(folder / "tables.xlsx"),
        "screen": text_of(results, replace(reader, details=True)),
    }
    assert all(len(re.findall("[\u0410-\u0443]", text)) > 300 for text in texts.values())
    return {name: latin_words(text) for name, text in texts.items()}


def test_no_english_is_left(demo, tmp_path):
    left = english_left(demo, PSEUDO, tmp_path)
    assert left == {name: set() for name in left}


def test_english_would_be_noticed_in_each_output(demo, tmp_path, monkeypatch):
    """One word is written into the code, and two entries are left as they are."""
    monkeypatch.setattr(layouts, "head", lambda name: "Indicator")
    kept = {id: english()[id] for id in ("all_sites", "plot.crude")}
    left = english_left(demo, Language("xx", {**PSEUDO.entries, **kept}), tmp_path)
    assert left["page"] == {"All", "sites", "Indicator"}
    assert left["workbook"] == left["screen"] == {"All", "sites"}
    assert left["figures"] == {"crude"}


def test_every_citation_has_its_reference():
    cited, listed = (
        {id.removeprefix(start) for id in english() if id.startswith(start)}
        for start in ("cite.", "reference.")
    )
    assert cited == listed
