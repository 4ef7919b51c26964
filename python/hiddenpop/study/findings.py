"""All that a study found, before it is put into tables or laid out."""

from dataclasses import dataclass
from functools import cached_property

from hiddenpop._common.notes import Note, Notes
from hiddenpop.design.design import Design
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.sample.sample import Sample
from hiddenpop.study.analyses import Analyses
from hiddenpop.study.cautions import ranked_cautions
from hiddenpop.study.evidence import Evidence
from hiddenpop.study.indicators import IndicatorResult
from hiddenpop.study.inputs import Inputs
from hiddenpop.study.privacy import screened, without_cells
from hiddenpop.study.settings import Settings
from hiddenpop.study.sizes import SiteSize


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

    def screened(self, text: str) -> str:
        """Text as an output may hold it."""
        return screened(without_cells(text), self.settings.privacy.hide_under)
