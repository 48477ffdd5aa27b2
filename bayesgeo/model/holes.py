"""Which rows are in one hole: those that name the same, and those whose holes stand side by side."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesgeo.soil.degrees import in_metres
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.strata import positions
from bayesgeo.soil.table import labels

# Holes this close, in m, are in the same ground. It is also the default reach of a sounding's pairing with a borehole.
BESIDE = 5.0


@dataclass(frozen=True)
class Holes:
    """For each row: its hole's name, that of the sounding paired with it, and the hole's easting and northing."""

    name: Array
    sounding: Array
    position: Array

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Holes":
        return cls(labels(table, "location"), labels(table, "cone_location"), positions(table))

    def __getitem__(self, which: Array) -> "Holes":
        return Holes(self.name[which], self.sounding[which], self.position[which])

    def numbers(self) -> Array:
        """A number for each row's hole, from 0, in order of appearance. The rows that name none are in one."""
        codes, names = pd.factorize(self.name)
        if len(names) < 2:
            return codes
        first = np.unique(codes, return_index=True)[1]
        position, number = in_metres(self.position[first]), np.arange(len(names))
        paired = dict(zip(self.sounding[::-1], codes[::-1], strict=True))
        # The first hole that each stands beside, which may be itself.
        nearest = np.concatenate(
            [
                (np.hypot(*(part[:, None] - position).T) <= BESIDE).argmax(axis=0)
                for part in np.array_split(position, 1 + len(names) // 500)
            ]
        )
        nearest = np.where(np.isfinite(position).all(axis=1), nearest, number)
        for k, name in enumerate(names):
            if name:
                number[k] = number[paired[name] if paired.get(name, k) < k else nearest[k]]
        return number[codes]

    def numbers_of(self, others: "Holes") -> Array:
        """The same for other rows, in step with these. Beside a single hole, a row that names none is in it."""
        joined = Holes(*map(np.concatenate, zip(vars(self).values(), vars(others).values(), strict=True)))
        own, theirs = np.split(joined.numbers(), [len(self.name)])
        return theirs if own.any() or not len(own) else np.where(others.name == "", 0, theirs)
