import textwrap

import pytest

import hiddenpop as hp

START = 'version = 1\n[data]\nfile = "survey.csv"\n'


@pytest.fixture
def study_of(tmp_path):
    """Loads a study of a frame. `data` are more lines for `[data]`."""

    def load(text, frame=None, data=""):
        frame = hp.datasets.example().frame if frame is None else frame
        frame.write_csv(tmp_path / "survey.csv")
        content = f"{START}{data}\n{textwrap.dedent(text)}"
        (tmp_path / "study.toml").write_text(content, encoding="utf-8")
        return hp.study.load(tmp_path / "study.toml")

    return load
