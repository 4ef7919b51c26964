"""The draws of a sampler, and whether they can be trusted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Notes, grave
from hiddenpop._common.optional import require
from hiddenpop._common.words import warn
from hiddenpop._core import __version__
from hiddenpop.errors import ConvergenceWarning
from hiddenpop.messages.message import Message

LARGEST_RHAT = 1.01
#: The fewest effective draws at which R-hat and the tails are reliable (Vehtari et al. 2021).
FEWEST_EFFECTIVE = 400


@dataclass(frozen=True, eq=False)
class Chains:
    #: Each parameter's draws, with a row for each chain.
    arrays: Mapping[str, Floats]
    rhat: float
    ess: float
    mcse: float
    seed: int

    def to_frame(self) -> pl.DataFrame:
        chain, draw = np.indices(self.arrays["size"].shape).reshape(2, -1)
        columns = {name: values.flatten() for name, values in self.arrays.items()}
        sizes = self.arrays["size"].ravel().astype(np.int64)
        return pl.DataFrame({"chain": chain, "draw": draw, **columns, "size": sizes})

    def to_arviz(self) -> Any:
        xarray = require("xarray")
        chains, draws = self.arrays["size"].shape
        posterior = xarray.Dataset(
            {name: (("chain", "draw"), values.copy()) for name, values in self.arrays.items()},
            coords={"chain": np.arange(chains), "draw": np.arange(draws)},
            attrs={"inference_library": "hiddenpop", "inference_library_version": __version__},
        )
        return xarray.DataTree.from_dict({"posterior": posterior})

    def cautions(self, remedy: Message, wanted: float = FEWEST_EFFECTIVE) -> Notes:
        """Warns if the draws are too few or the chains disagree, and gives the note."""
        if self.rhat < LARGEST_RHAT and self.ess >= wanted:
            return ()
        note = grave(
            "not_converged",
            effective=self.ess,
            wanted=wanted,
            rhat=self.rhat if math.isfinite(self.rhat) else math.inf,
            largest=LARGEST_RHAT,
            remedy=remedy,
        )
        warn(note.message, ConvergenceWarning)
        return (note,)
