"""The data files of a study, each with the hash that its outputs record."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hiddenpop._common.words import silenced
from hiddenpop.io.read import read, read_frame
from hiddenpop.sample.frames import found_name
from hiddenpop.sample.sample import Sample
from hiddenpop.study.settings import Data, Reading, stated

_OF_THE_FILE = ("encoding", "delimiter", "decimal", "sheet", "value_labels")
_OF_THE_TREE = ("recruiter", "coupon", "coupons")


@dataclass
class Inputs:
    #: The study file. Other files are named from its folder.
    path: Path
    #: The SHA-256 of each file, by the name that the study gives it.
    hashes: dict[str, str] = field(default_factory=dict)

    @property
    def paths(self) -> list[Path]:
        return [self.path.parent / Path(name).expanduser() for name in self.hashes]

    def sample(self, reading: Reading, main: Data | None = None) -> Sample:
        """`main` gives the options that `reading` omits, as far as its file has their columns."""
        path = self.path.parent / Path(reading.file).expanduser()
        options = stated(reading, "file", "second_degree", "year", "population_size")
        # The data checks are in the report, so they are not warned of as well.
        with silenced():
            sample = read(path, **(_inherited(path, options, main) if main else {}), **options)
        with path.open("rb") as stream:
            self.hashes[reading.file] = hashlib.file_digest(stream, "sha256").hexdigest()
        return sample


def _inherited(path: Path, own: dict[str, Any], main: Data) -> dict[str, Any]:
    left_out = ["file", "second_degree", "year", "seeds", *own]
    left_out += _OF_THE_TREE * any(name in own for name in _OF_THE_TREE)
    options = stated(main, *left_out)
    of_file = {name: value for name, value in (options | own).items() if name in _OF_THE_FILE}
    columns = read_frame(path, **of_file).columns
    if not found_name(columns, options.get("site", "")):
        options.pop("site", None)
    if "missing" in options:
        codes = options["missing"].items()
        options["missing"] = {n: c for n, c in codes if found_name(columns, n) or hasattr(main, n)}
    return options
