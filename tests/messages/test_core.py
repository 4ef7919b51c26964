"""The errors of the Rust core agree with the catalogue, and reach Python as messages."""

import pickle
import re
from pathlib import Path

import pytest

import hiddenpop as hp
from hiddenpop.messages.catalogue import english
from hiddenpop.messages.message import Message

RUST = Path(__file__).parents[2] / "rust"
MADE = re.compile(
    r'(?:Error::data|Error::estimation|Message::from)\(\s*"([^"]*)",?\s*\)'
    r"((?:\s*\.(?:number|text)\((?:[^()]|\([^()]*\))*\))*)"
)
NUMERIC = {"people", "number", "exact", "proportion"}


def messages_in(code):
    """Each id with its arguments, as pairs such as ("number", "limit")."""
    for id, calls in MADE.findall(code):
        yield id, set(re.findall(r'\.(number|text)\(\s*"(\w+)"', calls))


def fits_the_catalogue(id, arguments):
    if id not in english():
        return False
    slots = [slot for slot in english()[id].slots if slot.constant is None]
    return arguments == {("number" if s.kind in NUMERIC else "text", s.name) for s in slots}


def test_every_message_in_rust_gives_the_arguments_of_its_entry():
    code = "".join(path.read_text("utf-8") for path in RUST.glob("*/src/**/*.rs"))
    messages = list(messages_in(code))
    assert [message for message in messages if not fits_the_catalogue(*message)] == []
    assert {id for id, _ in messages} == {id for id in english() if id.startswith("core.")}


@pytest.mark.parametrize(
    "code",
    [
        'Error::data("the prior is too wide")',
        'Error::data("core.beta_prior_too_wide")',
        'Message::from("core.beta_prior_too_wide").number("most", MAX_SIZE)',
        'Message::from("core.beta_prior_too_wide").text("limit", name())',
        'Message::from("core.no_mode").number("limit", 1.0)',
    ],
)
def test_a_wrong_message_is_noticed(code):
    (message,) = messages_in(code)
    assert not fits_the_catalogue(*message)


def test_an_error_of_the_core_carries_its_message():
    with pytest.raises(hp.DataError, match="past the limit of 10,000,000,000") as caught:
        hp.population_size([3, 2, 1], prior=hp.priors.lognormal(median=100, upper=1e9))
    expected = Message("core.lognormal_prior_too_wide", limit=1e10)
    assert pickle.loads(pickle.dumps(caught.value)).message == expected
