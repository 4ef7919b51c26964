"""The bytes of a text file as text."""

import codecs
import re

from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.issues import Issue

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Western European text has neither long runs of accented letters nor these signs inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{4}|[A-Za-z][‚ƒ„†‡ˆ‰‹Ž˜™›žŸ¢£¤¥¦§¨©¬¯±¶¸¹³¼½¾][A-Za-z]")


ASSUMED = Issue(Message("encoding.assumed"))


def as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[Issue]]:
    """The text in UTF-8 with plain newlines, and an issue if its encoding had to be assumed."""
    issues = []
    encoding = encoding or _marked(data)
    try:
        if encoding or not data.isascii():
            data = data.decode(encoding or "utf-8").lstrip("\ufeff").encode()
    except LookupError:
        raise DataError(Message("bad_encoding.unknown", given=encoding)) from None
    except UnicodeError:
        if encoding:
            raise wrong_encoding(encoding) from None
        # Files pasted together may change encoding from one line to the next.
        lines = enumerate(data.removeprefix(codecs.BOM_UTF8).splitlines(), 1)
        data = "\n".join(_western(line, number) for number, line in lines).encode()
        issues.append(ASSUMED)
    data = data.rstrip(b"\x00\x1a")
    if b"\x00" in data:
        raise DataError(Message("bad_file.not_text"))
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, issues


def wrong_encoding(encoding: str) -> DataError:
    return DataError(Message("bad_encoding.wrong", given=encoding))


def utf8_or_western(raw: bytes) -> tuple[str, bool]:
    """The text, and whether it had to be taken for Windows-1252."""
    try:
        return raw.decode("utf-8"), False
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace"), True


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if 0 not in even and odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if 0 not in odd and even.count(0) > len(even) / 2:
        return "utf-16-be"
    return None


def _western(line: bytes, number: int) -> str:
    text, western = utf8_or_western(line)
    if not western:
        return text
    partly_utf8 = not line.decode("utf-8", errors="ignore").isascii()
    if "\x00" not in text and (partly_utf8 or "\ufffd" in text or _NOT_WESTERN.search(text)):
        raise DataError(Message("bad_encoding.line", line=number, content=text))
    return text
