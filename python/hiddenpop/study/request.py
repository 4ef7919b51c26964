"""What a study, or `hp.report`, asks of the pipeline."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from hiddenpop._common.notes import Note
from hiddenpop.design.design import Design
from hiddenpop.sample.sample import Sample
from hiddenpop.size.national.result import NationalSize
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.sites import SiteSizes
from hiddenpop.study.failure import Failure
from hiddenpop.study.preparation.steps import Flow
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
    #: Whether the study file's breaks name its subgroups.
    has_classes: bool = False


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
    #: What was noticed in the study file, and as its data were prepared.
    file_notes: Sequence[Note] = ()
    #: What was done to each survey's file.
    flows: Sequence[Flow] = ()
