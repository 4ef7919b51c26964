from typing import final

import numpy as np
from numpy.typing import NDArray

from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop.simulate._settings import Configuration, Nesting, Protocol, Ties, TwoGroups

@final
class Generated:
    starts: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]
    has_trait: Flags

@final
class Fieldwork:
    person: Integers
    recruiter: Integers
    day: Floats
    report: Floats

def two_groups(model: TwoGroups, seed: int) -> Generated: ...
def communities(model: TwoGroups, nesting: Nesting, seed: int) -> Generated: ...
def configuration(model: Configuration, degree_weights: Floats, seed: int) -> Generated: ...
def from_ties(ends: NDArray[np.uint32], has_trait: Flags) -> Generated: ...
def interviews(ties: Ties, protocol: Protocol, seed: int) -> Fieldwork: ...
