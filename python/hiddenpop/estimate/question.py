"""What one call asks of a design: which statistic, of which columns, among whom."""

from dataclasses import dataclass, replace

from hiddenpop._common.words import quoted
from hiddenpop.design.cells import Cells
from hiddenpop.design.classes import checked_breaks
from hiddenpop.design.design import Design
from hiddenpop.design.replicates import Outcome, run
from hiddenpop.design.subgroups import By, Subgroups, Where, names_in, subgroups_of
from hiddenpop.design.variables import Breaks, Statistic, Variable, variable_of
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.estimate import notes
from hiddenpop.estimate.method_used import described, settings_used
from hiddenpop.estimate.result import Estimate
from hiddenpop.estimate.rows import Rows, estimate_of


@dataclass(frozen=True, eq=False)
class Question:
    statistic: Statistic
    #: A column's name, or several.
    variable: object
    by: By = None
    where: Where = None
    breaks: Breaks = None
    #: The quantiles wanted.
    levels: tuple[float, ...] = ()

    def answer(self, design: Design) -> tuple[Subgroups, dict[str, Outcome]]:
        """A column that cannot be estimated gets its error, unless none of them can be."""
        breaks = checked_breaks("breaks", self.breaks)
        subgroups = subgroups_of(design, self.by, self.where)
        names = [design.records.column(name, "variable").name for name in names_in(self.variable)]
        if not names:
            raise DataError("variable is an empty list; name at least one column")
        read: dict[str, Variable | DataError] = {}
        for name in names:
            try:
                variable = variable_of(design.records, name, design.order, self.statistic, breaks)
                read[name] = replace(variable, levels=self.levels)
            except DataError as error:
                read[name] = error
        usable = [item for item in read.values() if isinstance(item, Variable)]
        outcomes = iter(run(design, usable, subgroups))
        found = {
            name: _nonempty(next(outcomes)) if isinstance(item, Variable) else item
            for name, item in read.items()
        }
        errors = [item for item in found.values() if isinstance(item, HiddenPopError)]
        if len(errors) == len(found):
            raise errors[0]
        return subgroups, found

    def settings(self, design: Design) -> dict[str, object]:
        return {
            "statistic": self.statistic,
            "by": self.by if isinstance(self.by, str | None) else list(self.by),
            "where": None if self.where is None else str(self.where),
            "breaks": checked_breaks("breaks", self.breaks),
            "visibility": design.has_visibility,
        }

    def estimate(self, design: Design) -> Estimate:
        return self.tabulated(design, *self.answer(design))

    def tabulated(
        self, design: Design, subgroups: Subgroups, found: dict[str, Outcome]
    ) -> Estimate:
        done = {name: cells for name, cells in found.items() if isinstance(cells, Cells)}
        return estimate_of(
            [design],
            subgroups,
            [
                Rows.of(done[name], design.level)
                if name in done
                else Rows.failed(name, len(subgroups.labels))
                for name in found
            ],
            heading=f"{self.statistic.capitalize()}s: {described(design, done.values())}",
            settings=self.settings(design) | settings_used(design, done.values()),
            design_notes=notes.of_design(design, subgroups),
            notes=[*subgroups.notes, *notes.of_variables(design, done.values())],
            errors={n: c.failures if isinstance(c, Cells) else [c] for n, c in found.items()},
            failed={name: notes.failed_replicates(cells) for name, cells in done.items()},
        )


def _nonempty(cells: Outcome) -> Outcome:
    if isinstance(cells, HiddenPopError) or cells.members.size:
        return cells
    return DataError(
        f"the subgroup is empty: nobody in it has a value of {quoted(cells.variable.name)}"
    )
