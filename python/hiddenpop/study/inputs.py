"""The data files of a study, each with the hash that its outputs record."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hiddenpop._common.notes import Note
from hiddenpop._common.words import silenced
from hiddenpop.io.read import SampleOptions, read, read_frame, undescribed_table
from hiddenpop.io.table import Table
from hiddenpop.sample.frames import found_name
from hiddenpop.sample.sample import Sample
from hiddenpop.study.keys import keys_of
from hiddenpop.study.settings import Data, NationalSettings, Reading, stated

#: The options of `hp.read`, and those of them that say how the file is written.
READING = {name: key for name, key in keys_of(Reading).items() if name != "file"}
OF_THE_FILE = [name for name in READING if name not in SampleOptions.__optional_keys__]
LINKS = {"recruiter", "coupon", "coupons"}


@dataclass
class Inputs:
    folder: Path
    #: The SHA-256 of each file, by the name that the study gives it.
    hashes: dict[str, str] = field(default_factory=dict)
    #: What was noticed in the study file itself.
    notes: list[Note] = field(default_factory=list)

    @property
    def paths(self) -> list[Path]:
        return [self.folder / Path(name).expanduser() for name in self.hashes]

    def sample(self, reading: Reading, main: Data | None = None) -> Sample:
        """`main` gives the options that `reading` omits, as far as its file has their columns."""
        path = self.folder / Path(reading.file).expanduser()
        options = {name: value for name, value in stated(reading).items() if name in READING}
        # The data checks are in the report, so they are not warned of as well.
        with silenced():
            sample = read(path, **(_with_inherited(path, options, main) if main else options))
        self._hash(reading.file, path)
        return sample

    def areas(self, national: NationalSettings) -> Table:
        path = self.folder / Path(national.file).expanduser()
        options = {name: value for name, value in stated(national).items() if name in OF_THE_FILE}
        with silenced():
            table = undescribed_table(path, **options)
        self._hash(national.file, path)
        return table

    def _hash(self, name: str, path: Path) -> None:
        with path.open("rb") as stream:
            self.hashes[name] = hashlib.file_digest(stream, "sha256").hexdigest()


def _with_inherited(path: Path, given: dict[str, Any], main: Data) -> dict[str, Any]:
    left_out = {"seeds", *LINKS} if LINKS & given.keys() else {"seeds"}
    options = {name: value for name, value in stated(main, *left_out).items() if name in READING}
    of_file = {name: value for name, value in (options | given).items() if name in OF_THE_FILE}
    columns = read_frame(path, **of_file).columns
    if not found_name(columns, options.get("site", "")):
        options.pop("site", None)
    if "missing" in options:
        codes = options["missing"].items()
        options["missing"] = {n: c for n, c in codes if found_name(columns, n) or hasattr(main, n)}
    return options | given
