"""The bytes of a study file as TOML, as editors on Windows save it too."""

import re
import tomllib

from hiddenpop._common.notes import Note, grave, remark
from hiddenpop.errors import DataError
from hiddenpop.io.decode import as_utf8
from hiddenpop.messages.message import Message
from hiddenpop.study.key_lines import without_comments

#: The Central European and Turkish code pages. Their text can pass for Western European.
_LOOKALIKES = ("cp1250", "cp1254")
_FILE_KEY = re.compile(r'^[^#\n]*?\bfile[ \t]*=[ \t]*"([^"\n]*)"', re.MULTILINE)
_NO_BREAK_SPACE = re.compile(r"""^[^#\n"']*[\xa0\u202f]""", re.MULTILINE)
_MEANT_ESCAPES = re.compile(r"\\\\|\\u[0-9a-fA-F]{4}")


def parsed_toml(content: bytes, name: str) -> tuple[dict[str, object], str, Note | None]:
    """The keys, the text, and a note if the encoding of some letters had to be assumed."""
    try:
        data, assumed = as_utf8(content, None)
    except DataError as error:
        if error.message.id == "bad_file.not_text":
            raise DataError(Message("study_file.not_text", name=name)) from None
        line = error.message.arguments.get("line", 1)
        raise DataError(Message("study_file.not_utf8", name=name, line=line)) from None
    text = data.decode().removeprefix("\ufeff")
    try:
        given = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        message = Message("study_file.not_toml", name=name, reason=str(error))
        raise DataError(_likely_cause(text, name) or message) from None
    return given, text, _encoding_note(without_comments(text), name) if assumed else None


def _likely_cause(text: str, name: str) -> Message | None:
    if space := _NO_BREAK_SPACE.search(text):
        line = text.count("\n", 0, space.start()) + 1
        return Message("study_file.no_break_space", name=name, line=line)
    for match in _FILE_KEY.finditer(text):
        if "\\" in _MEANT_ESCAPES.sub("", match[1]):
            line, path = text.count("\n", 0, match.start()) + 1, match[1].replace("\\", "/")
            return Message("study_file.backslash", name=name, line=line, path=path)
    return None


def _encoding_note(text: str, name: str) -> Note | None:
    if text.isascii():
        return None
    words = dict.fromkeys(re.findall(r"""[^\s"'=,.\[\]{}]+""", text))
    if unclear := list(filter(_is_unclear, words)):
        return grave("study_encoding.unclear", name=name, words=unclear)
    return remark("study_encoding.western", name=name)


def _is_unclear(word: str) -> bool:
    saved = word.encode("cp1252", "ignore")
    return any(saved.decode(page, "replace") != saved.decode("cp1252") for page in _LOOKALIKES)
