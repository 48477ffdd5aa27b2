"""The ground's stiffness at a strain: Gmax times a reduction curve, with the uncertainty of both."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.correlations.library import correlation
from bayesgeo.errors import InputError, count, is_number, quietly, warn
from bayesgeo.notes import Note, Place, of_kind
from bayesgeo.results.band import Band, Refit
from bayesgeo.results.derived import Derived
from bayesgeo.routes.ranked import Question
from bayesgeo.routes.ranker import Ranker
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.settled import with_changed

# Undrained, a clay keeps its volume: the shear strain is 1.5 times the axial one, and Eu is 3 G.
_SHEAR_PER_AXIAL, PER_SHEAR_MODULUS = 1.5, {"g_secant": 1, "eu_secant": 3}
# Axial, in %. Most foundations and walls work between 0.01 and 0.3.
USUAL_STRAIN, _MOST_STRAIN = 0.1, 10


@dataclass(frozen=True)
class Strain:
    """In %."""

    axial: float

    @classmethod
    def of(cls, strain: Any, shear_strain: Any = None) -> "Strain":
        """Check what a user gave. With neither, it is the usual strain."""
        if strain is not None and shear_strain is not None:
            raise InputError("Both an axial strain and a shear strain are given. Give one of them.")
        given = next(x for x in (strain, shear_strain, USUAL_STRAIN) if x is not None)
        if not (is_number(given) and 0 < given <= _MOST_STRAIN):
            raise InputError(f"The strain is {given!r}. Give it in %, above 0 and up to {_MOST_STRAIN}: 0.1 is usual.")
        return cls(float(given) / (1 if shear_strain is None else _SHEAR_PER_AXIAL))

    @property
    def shear(self) -> float:
        return _SHEAR_PER_AXIAL * self.axial

    def __str__(self) -> str:
        return f"at {self.axial:.3g}% axial strain ({self.shear:.3g}% shear)"


class SecantBand(Derived):
    """G or Eu, from the bands of gmax and of g_ratio at the same rows."""

    def __init__(self, gmax: Band, ratio: Band, quantity: str, notes: tuple[Note, ...]) -> None:
        super().__init__(gmax, quantity, f"{gmax.basis}; reduced by {ratio.basis}", notes)
        self.ratio = ratio
        self.marks["outside_published"] |= ratio.flags["outside_published"] & self.filled

    def remade(self, refit: Refit, at: Array | slice = slice(None)) -> Band:
        return SecantBand(self.source.remade(refit, at), self.ratio.remade(refit, at), self.quantity, self.notes)

    def draw_array(self, size: int, seed: int) -> Array:
        return PER_SHEAR_MODULUS[self.quantity] * self.source.sample(size, seed) * self.ratio.draw_array(size, seed)


class Reduction:
    """One layer's Gmax and reduction curve at some rows, ready for any strain."""

    def __init__(self, ranker: Ranker, rows: pd.DataFrame) -> None:
        self.ranker, self.ranking = ranker, ranker.rank(Question("gmax", lean=True))
        known = Columns(ranker.data)["ip"]
        usual = np.median(known[known > 0]) if (known > 0).any() else np.nan
        shipped = "g-ratio-strain" if np.isnan(usual) else "g-ratio-vardanega-bolton"
        name = next(iter(ranker.named.get("g_ratio", ())), shipped)
        with quietly():
            self._rows = _with_plasticity(rows, usual)
            self.gmax = ranker.combined(self.ranking, self._rows, links_at=rows)
            self._curve = ranker.fit(correlation(name), _with_plasticity(ranker.data, usual))
        lacking = np.count_nonzero(self.gmax.filled & ~(Columns(rows)["ip"] > 0))
        self._notes = list(self.gmax.notes)
        if lacking and np.isfinite(usual):
            words = f"The layer's median ip of {usual:.0f}% is taken in {count(lacking, 'row')} with none."
            self._notes.append(Note(words, kind="fallback"))

    def at(self, strain: Strain, quantity: str = "eu_secant") -> SecantBand:
        if quantity not in PER_SHEAR_MODULUS:
            raise InputError(f"The quantity is {quantity!r}. Use 'eu_secant' or 'g_secant'.")
        ratio = self._curve.band(with_changed(self._rows, shear_strain=strain.shear), None, {})
        name, condition = ratio.correlation.id, Note(f"{quantity} is {strain}.", kind="condition")
        outside = of_kind(ratio.notes, "outside-published")
        own = [Note(f"{name}: ", note, place=Place(correlations=(name,))) for note in outside]
        return SecantBand(self.gmax, ratio, quantity, warn([condition, *self._notes, *own]))


def _with_plasticity(rows: pd.DataFrame, usual: float) -> pd.DataFrame:
    own = Columns(rows)["ip"]
    return with_changed(rows, ip=np.where(own > 0, own, usual))
