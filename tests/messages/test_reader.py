"""One message, as different readers see it."""

import pickle

import numpy as np

import hiddenpop as hp
from hiddenpop.messages.catalogue import Entry, english
from hiddenpop.messages.language import Language
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.messages.surface import Surface

BLANKS = Entry(
    text={"one": "{name:column} has a blank.", "other": "{name:column} has {count:people} blanks."},
    detail="See {rows:row}.",
    remedy='Use {option:estimator="auto"}.',
    study_remedy="Fill in {name:column}.",
)
LANGUAGE = Language(entries=english() | {"blanks": BLANKS})
MESSAGE = Message("blanks", name="hiv", count=1200, rows=np.arange(1200))


def test_the_analyst_sees_every_part():
    assert Reader(LANGUAGE).say(MESSAGE) == (
        "'hiv' has 1,200 blanks. See rows 1, 2, 3, 4, 5, 6 and 1,194 more. Use estimator=\"auto\"."
    )
    one = MESSAGE.replacing(count=1, rows=[4])
    assert Reader(LANGUAGE, remedies=False).say(one) == "'hiv' has a blank. See row 5."


def test_a_reader_of_a_report_sees_titles_and_no_rows():
    reader = Reader(LANGUAGE, details=False, remedies=False, titles={"hiv": "HIV status"})
    assert reader.say(MESSAGE) == "'HIV status' has 1,200 blanks."


def test_a_remedy_follows_the_surface():
    def spell(option):
        return f"--{option.name} {option.value}"

    assert Reader(LANGUAGE, Surface("command", spell)).remedy(MESSAGE) == "Use --estimator auto."
    assert Reader(LANGUAGE, Surface("study", spell)).remedy(MESSAGE) == "Fill in 'hiv'."


def test_braces_in_a_users_text_stay_text():
    assert str(Message("verbatim", text="{count:people}")) == "{count:people}"


def test_an_error_keeps_its_message_and_its_text_through_pickle():
    message = Message("bad_option.not_a_number", name="level", given=lambda: 1)
    error = pickle.loads(pickle.dumps(hp.DataError(message)))
    assert error.message == message
    assert error.args == (str(message),)
    assert str(hp.DataError("a user's own").message) == "a user's own"
