"""Issues and errors as data: their codes, their counts, and what a written report may show."""

import polars as pl
import pytest

import hiddenpop as hp
from hiddenpop.messages.reader import Reader
from hiddenpop.sample.sample import records_of
from support import tree_of

IN_A_FILE = Reader(details=False)


def counts_in(note):
    return [value for slot, value in note.message.typed() if slot.kind == "people"]


def test_a_note_counts_the_people_of_its_own_sample():
    frame = pl.DataFrame({"degree": [None, None, 4, None, 5], "city": list("aaabb")})
    sample = hp.Sample(frame, degree="degree", site="city")
    for part, count in ((sample, 3), (sample.sites["a"], 2), (sample.sites["b"], 1)):
        (note,) = [issue.note() for issue in records_of(part).issues]
        assert (note.code, counts_in(note)) == ("degree_missing", [count])
    assert "missing for 3 people" in records_of(sample).issues[0].note().text
    assert sample.issues["message"].str.starts_with("A person's degree is missing.").all()


@pytest.mark.parametrize(
    ("make", "secret"),
    [
        (lambda: tree_of([None, None], id=["K77", "K77"]), "K77"),
        (lambda: tree_of(["K78", "K77"], id=["K77", "K78"]), "K77"),
        (lambda: tree_of([None, 1], degree=["5", "K77"]), "K77"),
        (lambda: tree_of([None, 1], degree=[5, -4321]), "4321"),
        (
            lambda: hp.Sample(
                {"d": [5, 5, 5], "own": [None, None, "K77"], "given": ["K77", "K77", None]},
                degree="d",
                coupon="own",
                coupons=["given"],
            ),
            "K77",
        ),
    ],
)
def test_an_error_shows_cells_on_the_screen_and_not_in_a_file(make, secret):
    with pytest.raises(hp.DataError, match=f"See .*{secret}") as caught:
        make()
    written = IN_A_FILE.say(caught.value.message)
    assert secret not in written
    assert "See " not in written
