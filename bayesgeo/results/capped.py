"""A band that physics keeps under another: remoulding does not make a clay stronger."""

import numpy as np

from bayesgeo.results.band import Band, Refit
from bayesgeo.results.derived import Derived
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import numbers
from bayesgeo.soil.thinning import thicknesses


class Capped(Derived):
    """`source`, but in no draw above `ceiling`, a band at the same rows.

    A row that only the ceiling reaches takes the same share of it as the other rows have, so that the two are means
    over the same ground. `local` says that it is for a point or a length, as in the method's Eq 35.
    """

    def __init__(self, source: Band, ceiling: Band, local: bool) -> None:
        super().__init__(source, source.quantity, source.basis, source.notes)
        self.ceiling, self._local, self._shared = ceiling, local, source.filled & ceiling.filled
        self._lent = ceiling.filled & ~source.filled & self._shared.any()
        self.marks["reason"] = np.where(self._lent | self._shared, "", "no intact strength")

    def remade(self, refit: Refit, at: Array | slice = slice(None)) -> Band:
        return Capped(self.source.remade(refit, at), self.ceiling.remade(refit, at), self._local)

    def hole_variance(self, rows: Array, weight: Array) -> float:
        # Its own is in its draws, where the ceiling holds it.
        return self.ceiling.hole_variance(rows, weight)

    def own_variance(self, rows: Array) -> Array:
        return np.nan_to_num(super().own_variance(rows))

    def draw_array(self, size: int, seed: int) -> Array:
        rows, ceiling = np.flatnonzero(self._shared), self.ceiling.sample(size, seed)
        weight = thicknesses(numbers(self.rows, "depth")[rows])
        beyond = max(self.source.hole_variance(rows, weight) - self.ceiling.hole_variance(rows, weight), 0)
        shift = np.random.default_rng([seed, 2]).normal(0, np.sqrt((1 + self._local) * beyond), (size, 1))
        result = np.minimum(self.source.sample(size, seed) * np.exp(shift), ceiling)
        share = (result[:, rows] @ weight) / (ceiling[:, rows] @ weight)
        result[:, self._lent] = share[:, None] * ceiling[:, self._lent]
        return result
