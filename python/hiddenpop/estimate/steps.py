"""A chain of yes-or-no steps, each asked of those who passed the one before.

One variable says where each person stopped, so that all the steps share their replicates.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.notes import Notes, caution, distinct_notes, grave, remark
from hiddenpop._common.words import people, quoted
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design
from hiddenpop.design.replicates import cells_of
from hiddenpop.design.subgroups import Subgroups
from hiddenpop.design.variables import YES_OR_NO, Variable
from hiddenpop.errors import DataError
from hiddenpop.estimate import notes
from hiddenpop.estimate.rows import Figures

#: The rows of `Figures` that are for yes.
_YES = slice(1, None, 2)
#: Blanks past this share of a step may bias it.
_MANY_BLANKS = 0.1


@dataclass(frozen=True, eq=False)
class Steps:
    design: Design
    #: The first step is a positive test. A blank there leaves a person out of every figure.
    variables: Sequence[Variable]
    #: Group 2k stopped with a no at step k, and group 2k − 1 with a blank. The last passed all.
    cells: Cells

    @classmethod
    def of(cls, design: Design, subgroups: Subgroups, variables: Sequence[Variable]) -> "Steps":
        first, count = variables[0], len(variables)
        if not (first.group[subgroups.codes >= 0] == 1).any():
            raise DataError(
                f"nobody is positive by {quoted(first.name)}, so there is nothing to estimate. "
                "Check how it is coded, and who `where` chooses."
            )
        group = np.full(len(first.group), 2 * count - 1)
        for step, variable in reversed(list(enumerate(variables))):
            group = np.where(variable.group == 1, group, 2 * step + variable.group)
        labels = [f"{v.name}: {answer}" for v in variables for answer in ("blank", "no")]
        stops = Variable.of_groups(first.name, group, (*labels[1:], f"{variables[-1].name}: yes"))
        return cls(design, variables, cells_of(design, stops, subgroups))

    def conditional(self, step: int) -> Cells:
        """The share with a yes, of those who reached the step and answered."""
        group = self.cells.variable.group
        answers = np.where(group < 2 * step, -1, group > 2 * step)
        return self._derived(step, answers, lambda shares: _passing(shares, step))

    def cumulative(self, first: int, last: int) -> Cells:
        """The share who pass all these steps: the product of their conditional shares."""

        def product(shares: Floats) -> Floats:
            found = _passing(shares, first)
            for step in range(first + 1, last + 1):
                found = np.where(found == 0, 0, found * _passing(shares, step))
            return found

        group = self.cells.variable.group
        stopped = np.where((group >= 2 * first) & (group % 2 == 0), 0, -1)
        return self._derived(last, np.where(group > 2 * last, 1, stopped), product)

    def figures(self, cells: Cells) -> Figures:
        """For yes, in each subgroup."""
        return Figures.of(cells, self.design.level).take(_YES)

    def notes(self) -> Notes:
        subgroups = self.cells.subgroups
        first, *later = map(self.conditional, range(len(self.variables)))
        said = [grave("no_estimate", f"No estimate: {e}").warned() for e in self.cells.failures]
        said += notes.of_cells(self.design, subgroups, [first])
        for cells in later:
            said += cells.variable.notes
            if cells.members.size:
                # Those who did not reach a step would count as missing answers.
                own = notes.of_variables(self.design, [replace(cells, fell_back=())])
                said += [note for note in own if note.code != "missing_answers"]
        return distinct_notes(said)

    def blanks(self, step: int) -> Notes:
        """A note on those who reached a step and have no answer to it."""
        chosen = self.cells.variable.group[self.cells.subgroups.codes >= 0]
        count, name = int(np.sum(chosen == 2 * step - 1)), self.variables[step].name
        text = (
            f"{quoted(name)} is blank for {people(count)} who reached that step. They are left out "
            "of it, and taken to be like those who answered."
        )
        is_many = count > _MANY_BLANKS * np.sum(chosen >= 2 * step - 1)
        return ((caution if is_many else remark)("missing_answers", text, name),) * bool(count)

    def settings(self) -> dict[str, object]:
        return self.design.settings() | notes.choices(self.design, [self.cells])

    def _derived(self, step: int, answers: Integers, share: Callable[[Floats], Floats]) -> Cells:
        def figures(rows: Floats) -> Floats:
            subgroups, groups = len(self.cells.subgroups.labels), len(self.cells.categories)
            # Replicates that "auto" has widened can fall just below 0.
            yes = share(np.maximum(rows, 0).reshape(len(rows), subgroups, groups))
            return np.stack((1 - yes, yes), axis=2).reshape(len(rows), 2 * subgroups)

        own = self.variables[step]
        variable = replace(Variable.of_groups(own.name, answers, YES_OR_NO), notes=own.notes)
        return self.cells.derived(variable, figures)


def _passing(shares: Floats, step: int) -> Floats:
    passed = shares[..., 2 * step + 1 :].sum(axis=-1)
    with np.errstate(invalid="ignore"):
        return np.asarray(passed / (passed + shares[..., 2 * step]))
