"""The language of a study, and its reader."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from hiddenpop._common import checks
from hiddenpop.design.classes import class_names
from hiddenpop.errors import DataError
from hiddenpop.io.decode import as_utf8
from hiddenpop.messages.language import language_of
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.messages.translation import known_languages
from hiddenpop.study.findings import Findings
from hiddenpop.study.surface import STUDY

_LANGUAGE_KEY = re.compile(r"""^\W*?language["']?[ \t]*=[ \t]*["']([\w-]+)["']""", re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_FIRST_BYTES = 100_000


def stated_language(path: str | os.PathLike[str]) -> str:
    """A study file's language, for telling its faults. So the file need not be valid TOML."""
    file = Path(path).expanduser()
    # A pipe can be read only once.
    with suppress(OSError, DataError):
        if file.is_file():
            with file.open("rb") as stream:
                text = as_utf8(stream.read(_FIRST_BYTES), None)[0].decode()
            match = _LANGUAGE_KEY.search(_COMMENT.sub("", text))
            if match and match[1] in known_languages():
                return match[1]
    return "en"


def reader_of(findings: Findings, language: str | None = None) -> Reader:
    """In the study's own language, unless another is given."""
    code = findings.request.settings.language if language is None else language
    checks.choice("language", code, known_languages())
    names = {str(name): name for name in _names(findings)}
    return Reader(language_of(code), STUDY, details=False, names=names)


def _names(findings: Findings) -> Iterator[Message]:
    yield Message("default_study_title")
    settings = findings.request.settings
    cuts = [
        *(result.indicator.breaks for result in findings.indicators),
        *(subgroup.breaks for subgroup in settings.subgroup),
        *(breaks for model in settings.regression for breaks in (model.breaks or {}).values()),
        *(column.breaks for site in findings.evidence for column in site.by_column.values()),
    ]
    for breaks in filter(None, cuts):
        yield from class_names(breaks)
