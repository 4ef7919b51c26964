"""All that a study found, before it is put into tables or laid out."""

from dataclasses import dataclass
from functools import cached_property

from hiddenpop._common.notes import Note, Notes
from hiddenpop.design.design import Design
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.sample.categories import key_of
from hiddenpop.sample.sample import Sample
from hiddenpop.study.analyses import Analyses
from hiddenpop.study.cautions import ranked_cautions
from hiddenpop.study.evidence import Evidence
from hiddenpop.study.indicators import IndicatorResult
from hiddenpop.study.inputs import Inputs
from hiddenpop.study.privacy import screened, without_cells
from hiddenpop.study.settings import Settings
from hiddenpop.study.sizes import SiteSize
from hiddenpop.study.strobe import Row


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    settings: Settings
    inputs: Inputs
    sample: Sample
    design: Design
    size: PopulationSize
    sites: list[SiteSize]
    indicators: list[IndicatorResult]
    main: list[IndicatorResult]
    analyses: Analyses
    evidence: list[Evidence]
    #: Those that matter most come first. They hold no small count, and quote no cell.
    notes: list[Note]

    @cached_property
    def cautions(self) -> Notes:
        return ranked_cautions(self.notes)

    @cached_property
    def errors(self) -> dict[str, str]:
        errors = {what: error for site in self.sites for what, error in site.errors.items()}
        for number, result in enumerate(self.indicators, 1):
            if result.errors:
                errors[f"Indicator {number}, {result.title}"] = " ".join(result.errors)
        return errors | self.analyses.errors

    def label(self, column: str | None, value: str | None) -> str | None:
        """The words that the study gives a column's value, or the value itself."""
        return self._labels.get((key_of(column), key_of(value)), value)

    @cached_property
    def _labels(self) -> dict[tuple[str, str], str]:
        labels = self.settings.labels
        return {(key_of(c), key_of(v)): words for c in labels for v, words in labels[c].items()}

    def labelled(self, row: Row) -> Row:
        """A row of an indicator or a regression, with those words."""
        columns = {s.title: s.variable for s in self.settings.subgroup if s.title}
        by = row.get("by", "")
        named = {"category": row["variable"], "subgroup": columns.get(by, by)}
        return row | {key: self.label(named[key], row[key]) for key in named if key in row}

    def screened(self, text: str) -> str:
        """Text as an output may hold it."""
        return screened(without_cells(text), self.settings.privacy.hide_under)
