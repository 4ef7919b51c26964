"""`hp.study.load`: a study file, read and checked with its data."""

import hashlib
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from hiddenpop._common import checks
from hiddenpop.errors import DataError
from hiddenpop.io.decode import as_utf8
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.study.checks import check_columns, check_values, numbered
from hiddenpop.study.faults import Faults
from hiddenpop.study.inputs import Inputs
from hiddenpop.study.results import StudyResults
from hiddenpop.study.run import run
from hiddenpop.study.settings import VERSION, Settings
from hiddenpop.study.typed import typed

MOST_BYTES = 1_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    """A study file that has been checked, and the data as they were when it was loaded."""

    path: Path
    sample: Sample
    _settings: Settings
    _inputs: Inputs
    #: The second surveys by the place of their `[[size]]`, and the earlier rounds.
    _surveys: Mapping[int, Sample]
    _rounds: list[Sample]

    def run(self, *, threads: int | None = None, progress: bool | None = None) -> StudyResults:
        """Computes every result, and writes nothing. The same study gives the same numbers.

        Args:
            threads: The most threads to use. It never changes the result.
            progress: Whether to show progress. By default, it does in a terminal or notebook.

        Returns:
            A `StudyResults`. What could not be estimated is marked there, and is in its `errors`.
        """
        data = (self.sample, self._surveys, self._rounds)
        return run(self._settings, self._inputs, *data, checks.threads(threads), progress)

    def __repr__(self) -> str:
        return f"Study {self.path.name!r}. {self.sample!r}"


def load(path: str | os.PathLike[str]) -> Study:
    """Reads a study file and its data. `hiddenpop init` writes a first one.

    Returns:
        A `Study`. If the file has faults, one `DataError` lists them all, each with its line.

    References:
        The report follows the STROBE-RDS checklist (White and others 2015).

    Example:
        >>> hp.datasets.field_survey().frame.write_csv("survey.csv")
        >>> text = 'version = 1\\ndata.file = "survey.csv"\\n'
        >>> text += '[[section]]\\ntitle = "HIV"\\nindicators = ["hiv"]'
        >>> with open("study.toml", "w") as file:
        ...     print(text, file=file)
        >>> hp.study.load("study.toml").run().tables["indicators"]["category"].to_list()
        ['negative', 'positive']
    """
    source = Path(path).expanduser().absolute()
    try:
        with source.open("rb") as stream:
            content = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise DataError(f"cannot read {os.fspath(path)!r}: {error.strerror}") from error
    remedy = "`hiddenpop init FILE` writes one for a survey."
    if len(content) > MOST_BYTES:
        raise DataError(f"a study file has a limit of 1 MB, and {source.name} is past it. {remedy}")
    text = as_utf8(content, None)[0].decode().removeprefix("\ufeff")
    try:
        parsed = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise DataError(
            f"{source.name} is not a valid study file: {error}. Text needs straight quotation "
            "marks, a number has no comma (5000), a key may be given only once, and a path is "
            f"written with /. {remedy}"
        ) from None
    faults = Faults(source.name, text)
    if type(parsed.get("version")) is int and parsed["version"] != VERSION:
        known = f"this hiddenpop reads version {VERSION}. Install a newer one, or correct it."
        faults.add(("version",), known)
        faults.stop_if_any()
    # A missing version is a fault of its own, which must not hide the others.
    if "version" not in parsed:
        faults.add(("version",), f"the file must start with version = {VERSION}.")
    settings: Settings | None = typed({"version": VERSION, **parsed}, Settings, (), faults)
    if settings is None:
        faults.stop_if_any()
    assert settings is not None
    inputs = Inputs(source, {source.name: hashlib.sha256(content).hexdigest()})
    return _with_data(settings, inputs, faults)


def _with_data(settings: Settings, inputs: Inputs, faults: Faults) -> Study:
    check_values(settings, faults)
    sample, surveys, rounds = None, {}, []
    with faults.at("data"):
        sample = inputs.sample(settings.data)
    if sample is None:
        faults.stop_if_any()
    assert sample is not None
    check_columns(settings, records_of(sample), faults)
    for place, size in numbered(settings.size):
        if other := size.earlier_survey or size.later_survey:
            with faults.at(
                "size", place, "later_survey" if size.later_survey else "earlier_survey"
            ):
                surveys[place] = inputs.sample(other, settings.data)
                if size.later_survey and size.recaptured:
                    records_of(surveys[place]).column(size.recaptured, "recaptured")
    for place, earlier in numbered(settings.round):
        with faults.at("round", place):
            rounds.append(inputs.sample(earlier, settings.data))
    faults.stop_if_any()
    return Study(inputs.path, sample, settings, inputs, surveys, rounds)
