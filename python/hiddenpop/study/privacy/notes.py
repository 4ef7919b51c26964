"""The notes that are left out, because of what they say of a few people."""

from collections.abc import Mapping, Sequence

from hiddenpop._common.notes import Note, remark
from hiddenpop.study.evidence import Evidence
from hiddenpop.study.findings import Topic
from hiddenpop.study.privacy.ledger import Importance, Ledger, OpenRow
from hiddenpop.study.privacy.names import Names

#: These say where a column's cases are, as that they are seeds.
_LOCATING = ("unfair_recruitment", "unfair_signs", "follows_unfair_group", "no_variance")


def kept_notes(
    notes: Mapping[Topic, Sequence[Note]],
    rows: Mapping[str, Sequence[OpenRow]],
    evidence: Sequence[Evidence],
    ledger: Ledger,
    names: Names,
) -> dict[Topic, Sequence[Note]]:
    partly_hidden = {row["variable"] for row in rows["regressions"] if row["estimate"] is None}
    large = {
        (figure.row["result"].column, figure.row["site"])
        for figure in ledger.figures
        if figure.importance in (Importance.MAIN, Importance.INDICATORS) and not figure.is_small
    }
    steps = [figure for figure in ledger.figures if figure.importance == Importance.CASCADE]
    has_small_step = any(
        step.is_small for step in steps if step.row["site"] == steps[0].row["site"]
    )
    rounds = (figure for figure in ledger.figures if figure.importance == Importance.TRENDS)
    with_small_round = {figure.row["result"].column for figure in rounds if figure.is_small}

    def is_kept(note: Note, topic: Topic) -> bool:
        if not names.tiny_sites.keys().isdisjoint(note.places):
            return False
        if note.code == "joint_test":
            return note.variable not in partly_hidden
        if note.code == "category_absent":
            return note.variable not in with_small_round
        if note.code in _LOCATING and topic == "cascade":
            return not has_small_step
        if note.code in _LOCATING and topic in ("main", "indicators"):
            return (note.variable, next(iter(note.places), None)) in large
        return True

    kept: dict[Topic, Sequence[Note]] = {
        topic: [note for note in notes[topic] if is_kept(note, topic)] for topic in notes
    }
    titles = dict.fromkeys(row["indicator"] for row in rows["trends"] if row["slope"] is None)
    kept["trends"] = [*kept["trends"], *(remark("trend_hidden", title=title) for title in titles)]
    kept["checks"] = [note for site in evidence for note in site.notes()]
    return kept
