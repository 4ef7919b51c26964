"""A survey's columns by name, as an analysis should see them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Integers
from hiddenpop.errors import DataError
from hiddenpop.sample.categories import shown_in_order
from hiddenpop.sample.frames import column
from hiddenpop.sample.missing import Codes
from hiddenpop.sample.source import Source
from hiddenpop.sample.values import blanked


@dataclass(frozen=True, eq=False)
class Columns:
    source: Source
    missing: Mapping[str, Codes]

    def get(self, name: object, role: str, *, numbers: bool = False) -> pl.Series:
        """With the codes for no answer as nulls. `numbers` takes the value labels off."""
        series = column(self.source.frame, name, role)
        if series.name in self.source.unusable:
            raise DataError(self.source.unusable[series.name])
        forms = [series]
        if series.name in self.source.labelled:
            forms.append(self.source.labelled[series.name].numbers)
        found = forms[-1 if numbers else 0]
        if codes := self.missing.get(series.name):
            found = blanked(found, np.any([codes.found_in(form) for form in forms], axis=0))
        return found

    def ordered(self, name: object, role: str) -> pl.Series:
        """The same, keeping the order of what was an ordered category."""
        series = self.get(name, role)
        levels = self.source.levels.get(series.name)
        return series if levels is None else shown_in_order(series, levels)

    def part(self, rows: Integers) -> "Columns":
        """The same columns, for these rows alone."""
        # One column at a time, which needs none of Polars' threads.
        places = pl.Series(rows, dtype=pl.get_index_type())
        frame = pl.DataFrame([series.gather(places) for series in self.source.frame.get_columns()])
        labelled = {
            name: replace(found, numbers=found.numbers.gather(places))
            for name, found in self.source.labelled.items()
        }
        issues = [issue.within(rows) for issue in self.source.issues]
        source = replace(self.source, frame=frame, labelled=labelled, issues=issues)
        return Columns(source, self.missing)
