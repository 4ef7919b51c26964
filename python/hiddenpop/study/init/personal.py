"""The columns that could identify a respondent, a member of staff or a device."""

import re

import numpy as np

from hiddenpop.messages.message import Message
from hiddenpop.study.init.column import RARE, Column

_CONTACT = re.compile(r"\+?\d[\d ().-]{7,}\d|\S+@\S+\.\w+|(https?|uuid|collect):\S+")
_RANGE = re.compile(r"[\d .]+-[\d .]*[09]")
_LONGEST_ANSWER = 80


def reason_by_name(column: Column) -> Message | None:
    if column.is_metadata:
        return Message("left_out.metadata")
    is_staff = column.is_named("staff")
    if is_staff and column.is_named("personal"):
        return Message("left_out.staff")
    # "Has a phone: yes or no" is an answer, and not a phone number.
    if column.is_yes_or_no:
        return None
    if is_staff:
        return Message("left_out.staff")
    if column.is_named("form_status"):
        return Message("left_out.metadata")
    # In French, "nombre" is a number and not a name.
    is_typed = not column.holds_numbers
    if column.is_named("personal", "whereabouts") or (is_typed and column.is_named("name")):
        return Message("left_out.personal")
    if is_typed and column.labelled is None and column.is_named("free_text"):
        return Message("left_out.free_text")
    return None


def reason_by_answers(column: Column) -> Message | None:
    """For a column whose answers a report would list."""
    answers = column.answers
    if column.is_yes_or_no:
        return None
    rare = {text: count for text, count in answers.items() if count < RARE}
    common = [text for text in answers if text not in rare]
    if 2 * sum(rare.values()) > sum(answers.values()):
        return Message("left_out.free_text")
    contacts = [text for text in answers if _CONTACT.fullmatch(text) and not _RANGE.fullmatch(text)]
    if 2 * len(contacts) >= len(answers):
        return Message("left_out.personal")
    if column.labelled is not None or column.holds_numbers:
        return None
    # Among several usual answers, one odd cell is a slip. It does not make the column free text.
    slips = 1 if len(common) > 1 else 0
    usual_words = max(len(text.split()) for text in common)
    sentences = [text for text in rare if len(text.split()) > usual_words + 2]
    long = [text for text in answers if len(text) > _LONGEST_ANSWER]
    said_once = sum(count == 1 for count in rare.values())
    is_open = said_once >= (RARE if slips else 3) and 2 * said_once > len(answers)
    if is_open or len({*sentences, *long}) > slips:
        return Message("left_out.free_text")
    return None


def reason_by_numbers(column: Column) -> Message | None:
    """For a column of many different numbers, which a report would average."""
    values = column.known_numbers
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    is_precise = np.mean(np.round(values, 3) != values) > 0.5
    is_position = is_precise and high - low < 0.5 and 1 < abs(middle) <= 180
    is_long = low >= 1e5 and np.mean(values % 1 == 0) > 0.9 and np.mean(values % 10 == 0) < 0.5
    return Message("left_out.personal") if is_position or is_long else None
