"""What a study, or `hp.report`, asks of the pipeline."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import polars as pl

from hiddenpop._common.notes import Note
from hiddenpop.design.design import Design
from hiddenpop.sample.categories import key_of
from hiddenpop.sample.sample import Sample
from hiddenpop.size.national.result import NationalSize
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.sites import SiteSizes
from hiddenpop.study.failure import Failure
from hiddenpop.study.settings import Settings
from hiddenpop.study.sizes import SiteSize


class Breakdown(NamedTuple):
    """A way to divide the people into subgroups, which gives every indicator another table."""

    title: str
    #: Each has its column's name.
    columns: list[pl.Series]
    #: Whether each site gets figures even where there is a pooled one.
    in_each_site: bool = True
    #: Whether its figures get notes, as those of everyone do.
    with_notes: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    settings: Settings
    sample: Sample
    design: Design
    sites: Sequence[SiteSize]
    #: The estimated size or sizes, at the design's level.
    size: SizePosterior | SiteSizes | None
    size_notes: Sequence[Note]
    national: NationalSize | None = None
    breakdowns: Sequence[Breakdown]
    #: The estimators under which the main indicators, or all of them, are estimated too.
    compared: Sequence[str]
    compares_all: bool = False
    #: A sample for each of the settings' rounds.
    rounds: Sequence[Sample] = ()
    #: The sizes and subgroups that could not be made.
    failures: Sequence[Failure] = ()
    #: What was noticed in the study file itself.
    file_notes: Sequence[Note] = ()

    def label(self, column: str | None, value: str | None) -> str | None:
        """The words that the settings give a column's value, or the value itself."""
        return self._labels.get((key_of(column), key_of(value)), value) if self._labels else value

    @cached_property
    def _labels(self) -> dict[tuple[str, str], str]:
        labels = self.settings.labels
        return {(key_of(c), key_of(v)): words for c in labels for v, words in labels[c].items()}
