"""What a report shows of how far one site's results can be trusted."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import polars as pl

from hiddenpop._common.notes import Note
from hiddenpop._common.result import notes_of
from hiddenpop._common.words import silenced
from hiddenpop.design.variables import Breaks
from hiddenpop.diagnostics.diagnose import Diagnostics, diagnose
from hiddenpop.errors import HiddenPopError
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.size.posterior import SizePosterior, fit_of
from hiddenpop.size.sensitivity import Refit, refits

_SIZE_FIGURES = ("median", "lower", "upper", "mean", "mode", "bounded_above", "n", "level")


@dataclass(frozen=True, eq=False)
class Evidence:
    #: None for a sample without sites.
    site: str | None
    sample: Sample
    #: None unless it was estimated.
    size: SizePosterior | None
    #: The diagnostics of the survey, and those of each variable.
    general: Diagnostics
    by_variable: list[Diagnostics]
    #: Other priors' medians, each with its size.
    by_prior: list[Refit]

    def checks(self, found: Diagnostics) -> list[dict[str, Any]]:
        """A variable's own checks, or the survey's."""
        rows = found.to_frame().to_dicts()
        own = rows if found is self.general else rows[: -self.general.to_frame().height]
        return [{"variable": found.variable, **row} for row in own]

    def notes(self) -> list[Note]:
        notes = [issue.note() for issue in records_of(self.sample).issues if issue.serious]
        notes += [note for found in (*self.by_variable, self.general) for note in notes_of(found)]
        return [note.under(self.site) if self.site else note for note in notes]


def evidence_of(
    sample: Sample, size: Any, variables: Mapping[str, Breaks], examined: Any
) -> list[Evidence]:
    """For each site. `variables` gives each one's breaks. `size` is for the weights, and `examined`
    is tried under other priors; both are as `population_size`.
    """
    found = []
    for site, part in (sample.sites or {"": sample}).items():
        own, fit = (s.get(site) if isinstance(s, Mapping) else s for s in (size, examined))
        # Diagnostics need the weights alone, and not the sizes that an interval would span.
        weighed = None if isinstance(own, str) else own
        estimated = fit if isinstance(fit, SizePosterior) and not fit_of(fit).prior.known else None
        by_variable, by_prior = [], []
        with silenced():
            for name, breaks in variables.items():
                # The estimates name a site in which a variable has no answers.
                with suppress(HiddenPopError):
                    by_variable.append(diagnose(part, name, population_size=weighed, breaks=breaks))
            with suppress(HiddenPopError):
                by_prior = refits(estimated) if estimated else []
        found.append(Evidence(site or None, part, estimated, diagnose(part), by_variable, by_prior))
    return found


def evidence_tables(sites: Sequence[Evidence], show_ids: bool) -> dict[str, pl.DataFrame]:
    """`data_checks`, `diagnostics` and `priors`. With sites, a last column gives the site."""
    tables: dict[str, list[dict[str, Any]]] = {"data_checks": [], "diagnostics": [], "priors": []}
    for found in sites:
        issues = [
            {"kind": issue.kind, "count": issue.count, "message": str(issue.for_one)}
            for issue in records_of(found.sample).issues
        ]
        priors = [
            {"prior_median": median, **{n: size.to_frame()[n][0] for n in _SIZE_FIGURES}}
            for median, size in found.by_prior
        ]
        rows = (
            found.sample.issues.to_dicts() if show_ids else issues,
            [row for each in (found.general, *found.by_variable) for row in found.checks(each)],
            priors,
        )
        for table, new in zip(tables.values(), rows, strict=True):
            table += [row | ({"site": found.site} if found.site else {}) for row in new]
    return {name: pl.DataFrame(rows, infer_schema_length=None) for name, rows in tables.items()}
