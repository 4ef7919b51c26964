"""A survey as plain arrays: what the rest of the package reads from a `Sample`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from hiddenpop import _core
from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message, Option
from hiddenpop.sample.labels import Labels
from hiddenpop.sample.links import SEED


@dataclass(frozen=True, eq=False)
class Tree:
    #: The recruiter's row, or `SEED` or `ORPHAN`.
    recruiter: Integers
    #: An orphan is in wave 1.
    wave: Integers
    #: The row of the seed or orphan at the top of each person's tree.
    root: Integers

    @property
    def is_seed(self) -> Flags:
        return np.equal(self.recruiter, SEED)

    @cached_property
    def recruits(self) -> Integers:
        return np.bincount(self.recruiter[self.recruiter >= 0], minlength=len(self.recruiter))


@dataclass(frozen=True, eq=False)
class People:
    """Every array is in the order of the input's rows."""

    id_cells: pl.Series
    #: As reported. NaN is no answer.
    degree: Floats
    tree: Tree | None
    #: With blanks filled in. Days since 1970 if `dated`, and otherwise any rising number.
    time: Floats | None
    dated: bool
    #: What breaks ties in the order: the ids, or without them the coupons redeemed.
    keys: pl.Series
    #: The place of each person's site among the sites, if there are any.
    site: Integers | None = None

    @cached_property
    def ids(self) -> Labels:
        return self.id_cells.to_list()

    def needed_tree(self, option: Option | None = None) -> Tree:
        """`option` is the choice that needs a tree, where another choice would not."""
        if self.tree is not None:
            return self.tree
        if option is None:
            raise DataError(Message("no_tree"))
        raise DataError(Message("no_tree.for_option", choice=option))

    @cached_property
    def ties(self) -> Integers:
        """How many ties the tree shows for each person: their recruits, and a recruiter."""
        if self.tree is None:
            return np.zeros(len(self.degree), dtype=np.int64)
        return self.tree.recruits + ~self.tree.is_seed

    @cached_property
    def canonical_order(self) -> Integers:
        """The rows by site, time, wave and id: an order that the input's has no part in."""
        order = _core.tree.natural_order(self.keys.to_list())
        for key in (None if self.tree is None else self.tree.wave, self.time, self.site):
            if key is not None:
                order = order[np.argsort(key[order], kind="stable")]
        return order

    @property
    def interview_order(self) -> Integers:
        """The rows in the order of the interviews, which without times is their own."""
        return np.arange(len(self.degree)) if self.time is None else self.canonical_order
