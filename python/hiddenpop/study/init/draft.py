"""A proposal as a first study file: commented, with each guess marked, and ready to run."""

import re
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from hiddenpop._common.tables import printable
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.messages.surface import literal
from hiddenpop.study.init.guesses import Guess
from hiddenpop.study.init.proposal import Proposal
from hiddenpop.study.inputs import READING
from hiddenpop.study.settings import VERSION, Privacy, stated


def draft(proposal: Proposal, file: str, reader: Reader) -> str:
    """`file` is how the study file will name the survey's file."""
    lines = [
        _comment(Message("draft.start"), reader),
        f"version = {VERSION}",
        f"title = {_toml(PurePosixPath(file).stem)}",
        *([] if reader.language.code == "en" else [f"language = {_toml(reader.language.code)}"]),
        f"seed = 1  {_comment(Message('key_help.study.seed'), reader)}",
        f"\n[data]\nfile = {_toml(file)}",
        *(_line(key, proposal.data[key], reader) for key in READING if key in proposal.data),
        *(_comment(message, reader) for message in _not_found(proposal)),
        "\n" + _comment(Message("draft.missing"), reader),
        "[data.missing]",
        *(_line(column, guess, reader) for column, guess in proposal.missing.items()),
        "\n" + _comment(Message("draft.size"), reader),
    ]
    for site in proposal.sites or [""]:
        lines.append(f"# [[size]]\n# site = {_toml(site)}" if site else "# [[size]]")
        lines.append(_comment(Message("draft.prior"), reader))
    lines += [
        "\n" + _comment(Message("draft.indicators"), reader),
        f"[[section]]\ntitle = {_toml(reader.say(Message('key_label.section.indicators')))}",
        "indicators = [",
        *(f"    {_toml(stated(indicator, 'main'))}," for indicator in proposal.indicators),
        "]",
    ]
    for reason in dict.fromkeys(proposal.left_out.values()):
        names = _toml([name for name, why in proposal.left_out.items() if why == reason])
        lines.append(_comment(Message("draft.left_out", reason=reason, names=names), reader))
    lines.append("\n" + _comment(Message("draft.examples"), reader))
    lines.append("\n" + _comment(Message("key_help.privacy.hide_under"), reader))
    return "\n".join(lines) + f"\n[privacy]\nhide_under = {Privacy.hide_under}\n"


def lines_to_check(proposal: Proposal, reader: Reader) -> list[str]:
    """The draft's lines for what was guessed, and for what was not found."""
    guesses = [*proposal.data.items(), *proposal.missing.items()]
    lines = [_line(key, guess, reader) for key, guess in guesses if guess.reason]
    return lines + [_comment(message, reader) for message in _not_found(proposal)]


def _not_found(proposal: Proposal) -> Iterator[Message]:
    if not proposal.data.keys() & {"recruiter", "coupon"}:
        yield Message("draft.no_links")
    if "time" not in proposal.data:
        yield Message("draft.no_time")


def _line(key: str, guess: Guess, reader: Reader) -> str:
    line = f"{_key(key)} = {_toml(guess.value)}"
    if guess.reason is None:
        return line
    remark = Message("draft.guess", reason=guess.reason)
    if guess.alternatives:
        remark = Message("draft.close_guess", reason=guess.reason, others=guess.alternatives)
    return f"{line}  {_comment(remark, reader)}"


def _comment(message: Message, reader: Reader) -> str:
    lines = reader.say(message).split("\n")
    return "\n".join(f"# {printable(line)}" if line else "" for line in lines)


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(k)} = {_toml(v)}' for k, v in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    # An escape keeps a control character from acting on a terminal or an editor.
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in literal(value))


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)
