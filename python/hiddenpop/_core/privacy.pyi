from collections.abc import Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["Suppression"]

@final
class Suppression:
    def __new__(cls) -> Self: ...
    def add(self, rows: NDArray[np.int8], coordinates: Sequence[int]) -> list[int]: ...
    def protect(self, numbers: Sequence[int]) -> None: ...
    def show(self, numbers: Sequence[int]) -> bool: ...
