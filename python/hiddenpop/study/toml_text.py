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
_MEANT_ESCAPES = re.compile(r"\\\\|\\u[0-9a-fA-F]{4}")


def parsed_toml(content: bytes, name: str) -> tuple[dict[str, object], str, Note | None]:
    """The keys, the text, and a note if the encoding of some letters had to be assumed."""
    try:
        data, assumed = as_utf8(content, None)
    except DataError as error:
        if error.message.id == "bad_file.not_text":
            raise DataError(Message("study_file.not_text", name=name)) from None
        raise DataError(Message("study_file.not_utf8", name=name)) from None
    text = data.decode().removeprefix("\ufeff")
    try:
        given = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        message = Message("study_file.not_toml", name=name, reason=str(error))
        raise DataError(_backslash_in_path(text, name) or message) from None
    return given, text, _encoding_note(without_comments(text), name) if assumed else None


def _backslash_in_path(text: str, name: str) -> Message | None:
    for match in _FILE_KEY.finditer(text):
        if "\\" in _MEANT_ESCAPES.sub("", match[1]):
            line, path = text.count("\n", 0, match.start()) + 1, match[1].replace("\\", "/")
            return Message("study_file.backslash", name=name, line=line, path=path)
    return None


def _encoding_note(text: str, name: str) -> Note | None:
    if text.isascii():
        return None
    for word in re.findall(r"""[^\s"'=,.\[\]{}]+""", text):
        saved = word.encode("cp1252", "ignore")
        if len({saved.decode(page, "replace") for page in ("cp1252", *_LOOKALIKES)}) > 1:
            return grave("study_encoding.unclear", name=name, word=word)
    return remark("study_encoding.western", name=name)
