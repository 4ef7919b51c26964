"""The `StudyResults` class."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from hiddenpop._common.notes import Notes
from hiddenpop._common.result import Result, plain, title_of
from hiddenpop._common.words import counted
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.sites import SiteSizes
from hiddenpop.study.findings import Findings

_SHOWN = ("indicator", "category", "site", "estimate", "lower", "upper", "status")


@dataclass(frozen=True, repr=False, eq=False)
class StudyResults(Result):
    """Every result of a study. `notes` are its cautions, the gravest first."""

    #: The tables by name, each also a sheet of the workbook. Small counts are hidden in them.
    tables: Mapping[str, pl.DataFrame]
    _findings: Findings

    @property
    def errors(self) -> dict[str, str]:
        """Each part that has no result, and why. The outputs mark these too."""
        return dict(self._findings.errors)

    @property
    def size(self) -> SizePosterior | SiteSizes | None:
        """The estimated population size, or that of each site that has one."""
        size = self._findings.size
        return size if isinstance(size, SizePosterior | SiteSizes) else None

    @property
    def seed(self) -> int:
        return self._findings.settings.seed

    @property
    def _notes(self) -> Notes:
        return self._findings.cautions

    def to_frame(self) -> pl.DataFrame:
        """The table `indicators`."""
        return self.tables["indicators"].clone()

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Writes `report.html`, `tables.xlsx`, `results.json` and `figures/` into a folder.

        They are all replaced, or none is. Other files in the folder are left alone.
        """
        from hiddenpop.reporting.outputs import write_outputs

        write_outputs(self, self._findings, folder)

    def _title(self) -> str:
        found = self._findings
        title = f"{found.settings.title}: {counted(len(found.indicators), 'indicator')}"
        title += f", {counted(len(self.errors), 'part')} without a result" * bool(self.errors)
        return title if self.size is None else f"{title}\n{title_of(self.size)}"

    def _shown(self) -> pl.DataFrame | None:
        rows = (row for result in self._findings.main for row in result.rows)
        main = [self._findings.labelled(row) for row in rows if row.get("by") is None]
        if self._findings.sample.sites:
            main = [row | {"site": row.get("site") or "(all)"} for row in main]
        shown = pl.DataFrame(
            [{n: row.get(n) for n in _SHOWN} for row in main], infer_schema_length=None
        )
        return pl.DataFrame([s for s in shown if s.null_count() < len(s)]) if main else None

    def _contents(self) -> dict[str, object]:
        found = self._findings
        return {
            "tables": self.tables,
            "errors": {what: found.screened(error) for what, error in found.errors.items()},
            "inputs": [{"file": n, "sha256": digest} for n, digest in found.inputs.hashes.items()],
            "settings": _recorded(plain(found.settings), found.settings.privacy.show_ids),
            "seed": self.seed,
        }


def _recorded(settings: Any, show_ids: bool) -> Any:
    """Without the keys that have no value, or the ids of the seeds."""
    if isinstance(settings, list):
        return [_recorded(item, show_ids) for item in settings]
    if not isinstance(settings, dict):
        return settings
    return {
        key: "(left out)" if key == "seeds" and not show_ids else _recorded(value, show_ids)
        for key, value in settings.items()
        if value is not None
    }
