"""English in Cyrillic letters, with Russian's numbers, lists and three plural forms."""

import re
import shutil
from contextlib import contextmanager
from string import ascii_letters

import pytest

from hiddenpop.messages import translation
from hiddenpop.messages.translate import update

PSEUDO = "ru-KZ"
CYRILLIC = str.maketrans(ascii_letters, "".join(map(chr, range(0x410, 0x410 + 52))))


def disguised(template):
    pieces = re.split(r"(\{[^{}]*\})", template)
    return "".join(p if p.startswith("{") else p.translate(CYRILLIC) for p in pieces)


@contextmanager
def with_pseudo_language(folder):
    """Adds it as any language is added: by one more file beside the real ones."""
    shutil.copytree(translation.FOLDER, folder, dirs_exist_ok=True)
    texts = {}
    for key, templates in translation.sources():
        forms = list(map(disguised, templates))
        texts[key] = forms[0] if len(forms) == 1 else [*forms, forms[1]]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(translation, "FOLDER", folder)
        assert update(PSEUDO, texts)[1] == []
        yield
