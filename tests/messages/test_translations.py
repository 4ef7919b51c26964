"""Every catalogue is complete and agrees with the English, and a language has its conventions."""

import tomllib

import numpy as np
import pytest

from hiddenpop.design.classes import class_names, classify
from hiddenpop.messages import translation
from hiddenpop.messages.language import language_of
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.messages.translate import fault_in, faults_of, main, update
from hiddenpop.messages.translation import (
    Catalogue,
    Source,
    known_languages,
    path_of,
    read_catalogue,
)
from pseudo_language import PSEUDO, with_pseudo_language

ROUND = "round:text"
FRENCH = Catalogue(2, "(n > 1)", {})
ENGLISH = "{count:people} in {site:category|or}: use {option:level=0.9} ({cite:gile2011})."


def faults(code):
    return {source.key: why for source, why in faults_of(read_catalogue(path_of(code))).items()}


def test_every_catalogue_is_complete_and_sound():
    """`python -m hiddenpop.messages.translate fr` prints what French lacks."""
    assert {code: faults(code) for code in known_languages()[1:] if faults(code)} == {}


@pytest.fixture
def pseudo(tmp_path):
    with with_pseudo_language(tmp_path):
        yield path_of(PSEUDO)


@pytest.fixture
def no_catalogues(tmp_path, monkeypatch):
    monkeypatch.setattr(translation, "FOLDER", tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('msgctxt "round:text"', 'msgctxt "rond:text"', "untranslated"),
        ('msgid "Round {number:number}"', 'msgid "Survey {number:number}"', "stale"),
        ('msgctxt "round:text"', '#, fuzzy\nmsgctxt "round:text"', "stale"),
    ],
)
def test_a_gap_is_noticed_and_read_in_english(pseudo, old, new, fault):
    assert faults(PSEUDO) == {}
    pseudo.write_text(pseudo.read_text("utf-8").replace(old, new), "utf-8")
    assert faults(PSEUDO) == {ROUND: fault}
    assert Reader(language_of(PSEUDO)).say(Message("round", number=2)) == "Round 2"
    update(PSEUDO, {})
    assert faults(PSEUDO) == {ROUND: fault}


def test_a_wrong_argument_in_a_file_is_noticed(pseudo):
    template = language_of(PSEUDO).entries["round"].text
    pseudo.write_text(pseudo.read_text("utf-8").replace(f'"{template}"', '"{n:number}"'), "utf-8")
    assert faults(PSEUDO) == {ROUND: "its arguments differ from the English"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("site:", "lieu:"),
        (":people", ":number"),
        ("|or", ""),
        ("level", "niveau"),
        ("0.9", "0,9"),
        ("gile2011", "gile2015"),
        ("({cite:gile2011})", ""),
        ("people}", "people"),
    ],
)
def test_each_change_of_an_argument_is_a_fault(old, new):
    source = Source("x:text", (ENGLISH,))
    assert fault_in([ENGLISH.replace("use", "prenez")], source, FRENCH) is None
    assert fault_in([ENGLISH.replace(old, new)], source, FRENCH)


def test_only_the_singular_may_leave_out_the_count():
    source = Source("x:text", ("A person", "{count:people} people"))
    assert fault_in(["Une", "{count:people}"], source, FRENCH) is None
    assert fault_in(["{count:people}", "{count:people}"], source, FRENCH) is None
    assert fault_in(["Une", "Plusieurs"], source, FRENCH)
    assert fault_in(["{count:people}"], source, FRENCH)


@pytest.mark.usefixtures("no_catalogues")
def test_a_translator_starts_a_language_and_fills_it_in(tmp_path, capsys):
    assert main(["de"]) == 1
    assert known_languages() == ["en", "de"]
    todo = tmp_path / "todo.toml"
    todo.write_text(capsys.readouterr().out, "utf-8")
    assert tomllib.loads(todo.read_text("utf-8"))[ROUND] == "Round {number:number}"
    assert main(["de", str(todo)]) == 0
    todo.write_text('"round:text" = "Runde\\n\\"{number:number}\\""\n"style.yes:text" = "{a:name}"')
    assert main(["de", str(todo)]) == 1
    assert "style.yes:text: its arguments differ" in capsys.readouterr().err
    assert Reader(language_of("de")).say(Message("round", number=1200)) == 'Runde\n"1.200"'


@pytest.mark.usefixtures("no_catalogues")
@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("en", ["12,345.68", "2.67", "12.3%", "1.5e-07", "2023.5", "a, b or c"]),
        ("fr", ["12\xa0345,68", "2,67", "12,3\xa0%", "1,5e-07", "2023,5", "a, b ou c"]),
        ("es", ["12.345,68", "2,67", "12,3\xa0%", "1,5e-07", "2023,5", "a, b o c"]),
        ("pt", ["12.345,68", "2,67", "12,3%", "1,5e-07", "2023,5", "a, b ou c"]),
    ],
)
def test_numbers_and_lists_follow_the_language(code, expected):
    if code != "en":
        update(code, {})
    language = language_of(code)
    # The nearest float to 2.675 is below it. Rounding its decimal digits would give 2.68.
    numbers = [language.number(12345.678, 2), language.number(2.675, 2), language.percent(0.1234)]
    others = [language.number(1.5e-7), language.year(2023.5), language.listed("abc", "or")]
    assert numbers + others == expected


@pytest.mark.usefixtures("no_catalogues")
def test_plural_forms_follow_the_language_and_a_hidden_count_its_limit():
    update("ru", {"list.more:text": [f"{{count:number}} {form}" for form in ("a", "b", "c")]})
    counts = [1, 3, 5, 21, 2.5, Message("style.below", value=5)]
    texts = [Reader(language_of("ru")).say(Message("list.more", count=n)) for n in counts]
    assert texts == ["1 a", "3 b", "5 c", "21 a", "2,500 b", "<5 c"]


@pytest.mark.parametrize("breaks", [(25,), (-1.5, 0.25, 1000, 20000)])
def test_each_class_has_its_message(breaks):
    labels = classify(np.array([-9.0, *breaks]), breaks)[1]
    assert list(map(str, class_names(breaks))) == list(labels)
