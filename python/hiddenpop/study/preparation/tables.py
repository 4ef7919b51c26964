"""The rows of the tables that say how a study's data were prepared."""

from collections.abc import Iterator, Sequence

from hiddenpop._common.tables import Row
from hiddenpop.messages.message import Message
from hiddenpop.sample.records import Records
from hiddenpop.study.preparation.joins import Matching
from hiddenpop.study.preparation.steps import Flow
from hiddenpop.study.settings import Settings


def flow_rows(flows: Sequence[Flow]) -> Iterator[Row]:
    """From the rows in each survey's file to the people analysed."""
    for flow in flows:
        steps: list[tuple[str, int, Matching | None]] = [("rows", flow.rows, None)]
        for join in flow.joins:
            steps.append(("joined_rows", join.rows, join))
            steps.append(("unmatched_rows", join.unmatched_rows, join))
            steps.append(("unmatched_people", join.unmatched_people, join))
        if flow.keep:
            steps += [("not_kept", flow.ineligible, None), ("keep_blank", flow.undecided, None)]
        steps.append(("analysed", flow.rows - flow.ineligible - flow.undecided, None))
        if flow.keep:
            steps.append(("orphaned", flow.orphaned, None))
        for step, people, joined in steps:
            meaning = Message(f"flow.{step}", file=(joined or flow).file)
            keys = {"flow": flow, "join": joined, "file": flow.file, "step": step}
            yield keys | {"meaning": meaning, "people": people}


def role_rows(settings: Settings, records: Records) -> Iterator[Row]:
    """The columns that gave the degree, the links, the time and the sites."""
    roles = dict(records.roles)
    if settings.data.second_degree is not None:
        roles["second_degree"] = (records.column(settings.data.second_degree, "data").name,)
    for role, names in roles.items():
        meaning = Message(f"role.{role}")
        yield from ({"role": role, "meaning": meaning, "variable": name} for name in names)
    if not roles["time"]:
        yield {"role": "time", "meaning": Message("role.row_order"), "variable": None}


def definition_rows(flows: Sequence[Flow]) -> Iterator[Row]:
    for flow in flows:
        for each in flow.derived:
            keys = {"file": flow.file, "kind": "replaced" if each.replaces else "derived"}
            yield keys | {"variable": each.name, "definition": each.expression}
        if flow.keep:
            keys = {"file": flow.file, "kind": "keep"}
            yield keys | {"variable": None, "definition": flow.keep.expression}
