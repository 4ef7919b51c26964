"""A proposal as a first study file: commented, with each guess marked, and ready to run."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from hiddenpop._common.tables import printable
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.messages.surface import literal
from hiddenpop.study.init.guess import Guess
from hiddenpop.study.init.proposal import Proposal
from hiddenpop.study.inputs import READING
from hiddenpop.study.settings import VERSION, Privacy, stated
from hiddenpop.study.surface import STUDY


def draft(proposal: Proposal, file: str, reader: Reader) -> str:
    """`file` is how the study file will name the survey's file. No row or cell is named."""
    reader = replace(reader, surface=STUDY, details=False)
    lines = [
        _comment(Message("draft.start"), reader),
        f"version = {VERSION}",
        f"title = {_toml(PurePosixPath(file).stem)}",
        *([] if reader.language.code == "en" else [f"language = {_toml(reader.language.code)}"]),
        f"seed = 1  {_comment(Message('key_help.study.seed'), reader)}",
        f"\n[data]\nfile = {_toml(file)}",
        *_lines({key: proposal.data[key] for key in READING if key in proposal.data}, reader),
        *(_comment(message, reader) for message in _notices(proposal)),
        "\n" + _comment(Message("draft.missing"), reader),
        "[data.missing]",
        *_lines(proposal.missing, reader),
        *(_comment(message, reader) for message in _doubtful_codes(proposal)),
    ]
    if proposal.multiple:
        lines += ["\n" + _comment(Message("draft.multiple"), reader), "[data.multiple]"]
        lines += _lines(proposal.multiple, reader)
    lines.append("\n" + _comment(Message("draft.size"), reader))
    for site in proposal.sites or [""]:
        lines.append(f"# [[size]]\n# site = {_toml(site)}" if site else "# [[size]]")
        lines.append(_comment(Message("draft.prior"), reader))
    lines += [
        "\n" + _comment(Message("draft.indicators"), reader),
        f"[[section]]\ntitle = {_toml(reader.say(Message('key_label.section.indicators')))}",
        "indicators = [",
        *(f"    {_indicator(guess, reader)}" for guess in proposal.indicators),
        "]",
    ]
    for reason in dict.fromkeys(proposal.left_out.values()):
        names = _toml([name for name, why in proposal.left_out.items() if why == reason])
        lines.append(_comment(Message("draft.left_out", reason=reason, names=names), reader))
    lines.append("\n" + _comment(Message("draft.examples"), reader))
    lines.append("\n" + _comment(Message("key_help.privacy.hide_under"), reader))
    return "\n".join(lines) + f"\n[privacy]\nhide_under = {Privacy.hide_under}\n"


def lines_to_check(proposal: Proposal, reader: Reader) -> list[str]:
    """For the screen: the draft's guesses and notices, with the rows at fault."""
    reader = replace(reader, surface=STUDY)
    lines = list(_lines({k: guess for k, guess in proposal.data.items() if guess.reason}, reader))
    for table, guesses in (("missing", proposal.missing), ("multiple", proposal.multiple)):
        guessed = {column: guess for column, guess in guesses.items() if guess.reason}
        lines += [f"{table}.{line}" for line in _lines(guessed, reader)]
    lines += [_indicator(guess, reader) for guess in proposal.indicators if guess.reason]
    notices = (*_doubtful_codes(proposal), *_notices(proposal))
    return lines + [_comment(message, reader) for message in notices]


def _notices(proposal: Proposal) -> Iterator[Message]:
    if not proposal.data.keys() & {"recruiter", "coupon"}:
        yield Message("draft.no_links")
    if "time" not in proposal.data:
        yield Message("draft.no_time")
    if not proposal.indicators:
        yield Message("draft.no_indicator")
    for doubt in proposal.doubts:
        yield Message("draft.doubt", doubt=doubt)
    if proposal.fault is not None:
        yield Message("draft.fault", fault=proposal.fault)


def _doubtful_codes(proposal: Proposal) -> Iterator[Message]:
    for column, codes in proposal.doubtful_codes.items():
        listed = proposal.missing[column].value if column in proposal.missing else []
        line = _assignment(column, [*listed, *codes])
        yield Message("draft.doubtful_codes", column=column, codes=codes, line=line)


def _lines(guesses: Mapping[str, Guess], reader: Reader) -> Iterator[str]:
    for key, guess in guesses.items():
        yield _marked(_assignment(key, guess.value), guess, reader)
        for settings, reason in guess.alternatives:
            lines = [_assignment(name, value) for name, value in settings.items()]
            yield _comment(Message("draft.alternative", lines=lines, reason=reason), reader)


def _indicator(guess: Guess, reader: Reader) -> str:
    return _marked(f"{_toml(stated(guess.value, 'main'))},", guess, reader)


def _marked(line: str, guess: Guess, reader: Reader) -> str:
    if guess.reason is None:
        return line
    return f"{line}  {_comment(Message('draft.guess', reason=guess.reason), reader)}"


def _assignment(key: str, value: object) -> str:
    return f"{_key(key)} = {_toml(value)}"


def _comment(message: Message, reader: Reader) -> str:
    lines = reader.say(message).split("\n")
    return "\n".join(f"# {printable(line)}" if line else "" for line in lines)


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_assignment(k, v) for k, v in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    # An escape keeps a control character from acting on a terminal or an editor.
    return "".join(c if printable(c) == c else f"\\U{ord(c):08x}" for c in literal(value))


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)
