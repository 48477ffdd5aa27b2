"""One band from several: a mixture with given weights."""

import zlib
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr

from bayesgeo.correlations.scales import Scale
from bayesgeo.errors import count, listing
from bayesgeo.notes import Note, Place, of_kind, ordered
from bayesgeo.results.band import FLAGS, Band, Refit
from bayesgeo.results.prediction import Prediction
from bayesgeo.results.solution import Solution
from bayesgeo.soil.quantities import Array

# Each band is known at these probits, and taken as straight between them.
_PROBITS = np.array([-4.5, -3.2, -2.5, -2.0, -1.645, -1.1, -0.55, 0, 0.55, 1.1, 1.645, 2.0, 2.5, 3.2, 4.5])
# A member with a smaller share of the band is not spoken of.
_A_SAY = 0.1


class Stack(Band):
    """A mixture of bands for the same rows. A row that lacks one member's inputs shares its weight among the rest.

    `weights` is (row, member). A correlation may be two members: where rows have its inputs, and through a chain.
    `rows` are as the user gave them, where the members' have more filled in.
    """

    def __init__(
        self, members: Sequence[Prediction], weights: Array, notes: tuple[Note, ...], rows: pd.DataFrame | None = None
    ) -> None:
        self._given, self._members, self._earlier_notes = weights, list(members), notes
        self.rows, self.quantity = members[0].rows if rows is None else rows, members[0].quantity
        offered = np.column_stack([band.filled for band in self._members]) * weights
        self._filled = filled = offered.any(axis=1)
        self._weights = offered / np.where(filled, offered.sum(axis=1), 1)[:, None]
        self._shares = self._weights[filled].mean(axis=0) if filled.any() else np.full(len(members), 1 / len(members))
        self.targets = self._members[int(np.argmax(self._shares))].targets
        self.basis = "; ".join(
            members[k].targets.solution.basis
            + "".join(f", through {link}" for link in members[k].upstream)
            + f" ({self._shares[k]:.0%})"
            for k in np.argsort(-self._shares)
            if self._shares[k] >= 0.005
        )

    @property
    def filled(self) -> Array:
        return self._filled

    @property
    def parts(self) -> list[tuple[Band, float]]:
        return [(self._members[k], float(self._shares[k])) for k in np.argsort(-self._shares) if self._shares[k]]

    @cached_property
    def flags(self) -> dict[str, Array]:
        by_member = {name: np.column_stack([band.flags[name] for band in self._members]) for name in FLAGS}
        return {name: (flags * self._weights).sum(axis=1) > 0.5 for name, flags in by_member.items()}

    @cached_property
    def marks(self) -> pd.DataFrame:
        marks = dict(self.flags)
        if self.targets.solution.pool.prior.by_test:
            tests = np.column_stack([band.test_types for band in self._members])
            marks["test"] = tests[np.arange(len(self)), self._weights.argmax(axis=1)]
        return pd.DataFrame(marks | {"reason": np.where(self.filled, "", self.targets.reason)}, self.rows.index)

    @cached_property
    def middle(self) -> Array:
        return self.correlation.scale.back(self.rough[0])

    @cached_property
    def rough(self) -> Array:
        heard, scale = np.flatnonzero(self._weights.any(axis=0)), self.correlation.scale
        if any(self._members[k].correlation.scale != scale for k in heard):
            return super().rough
        total = np.where(self.filled, np.zeros((2, 1)), np.nan)
        for k in heard:
            mean, variance = self._members[k].rough
            total += np.where(self._weights[:, k] > 0, [mean, variance + mean**2], 0) * self._weights[:, k]
        return np.array([total[0], total[1] - total[0] ** 2])

    @cached_property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        told = list(self._earlier_notes)
        if empty := (~self.filled).sum():
            words = f"{count(empty, 'row')} left empty: no correlation has its inputs."
            told.append(Note(words, kind="rows-without-band"))
        givers: dict[Note, dict[str, None]] = {}
        for band, share in zip(self._members, self._shares, strict=True):
            if share > _A_SAY or not band.targets.solution.trusted:
                for note in (note for note in band.own_notes if note.kind != "rows-without-band"):
                    givers.setdefault(note, {})[band.correlation.id] = None
        for note, names in givers.items():
            if note.kind == "untrusted" or note.place.correlations:
                told.append(note)
            else:
                told.append(Note(f"{listing(names)}: ", note, place=Place(correlations=tuple(names))))
        return ordered([*told, *self._links()])

    def _links(self) -> Iterator[Note]:
        """A note on each quantity that a chain estimates."""
        links = {link: earlier for band in self._members for link, earlier in band.upstream.items()}
        for link, earlier in links.items():
            shares = self._weights[:, [link in band.upstream for band in self._members]].sum(axis=1)
            if rows := np.count_nonzero(shares > _A_SAY):
                yield from of_kind(earlier.notes, "untrusted")
                words = f"In {count(rows, 'row')}, {link} is estimated, with its uncertainty, from {earlier.basis}."
                yield Note(words, kind="chain")

    def remade(self, refit: Refit, at: Array | slice = slice(None)) -> Band:
        return Stack([band.remade(refit, at) for band in self._members], self._given[at], (), self.rows.iloc[at])

    def forget_draws(self) -> None:
        super().forget_draws()
        for band in self._members:
            band.forget_draws()

    @cached_property
    def routes(self) -> list[str]:
        shares: dict[str, float] = {}
        for band, share in zip(self._members, self._shares, strict=True):
            route = band.routes[0]
            shares[route] = shares.get(route, 0) + share
        least = min(_A_SAY, max(shares.values()))
        return sorted((route for route in shares if shares[route] >= least), key=lambda route: -shares[route])

    @property
    def solutions(self) -> list[Solution]:
        return [each for k in np.flatnonzero(self._shares > _A_SAY) for each in self._members[k].solutions]

    def hole_variance(self, rows: Array, weight: Array) -> float:
        shares = weight @ self._weights[rows]
        heard = np.flatnonzero(shares >= min(_A_SAY, shares.max()))
        # A member that reaches only some of the rows would take their mean for a part of a larger one.
        reached = [weight * (self._weights[rows, k] > 0) for k in heard]
        parts = [self._members[k].hole_variance(rows, w / w.sum()) for k, w in zip(heard, reached, strict=True)]
        return float(np.average(parts, weights=shares[heard]))

    def quantile_array(self, levels: Array) -> Array:
        result = np.full((len(self), len(levels)), np.nan)
        grids = np.stack([band.quantile_array(ndtr(_PROBITS)) for band in self._members], axis=1)
        scale = Scale("linear" if (grids <= 0).any() else "log")
        grids = scale.forward(grids)
        for row in np.flatnonzero(self.filled):
            used = self._weights[row] > 0
            knots = np.sort(grids[row, used].ravel())
            values = np.interp(np.linspace(0, len(knots) - 1, 8 * len(knots)), np.arange(len(knots)), knots)
            below = self._weights[row, used] @ ndtr([np.interp(values, grid, _PROBITS) for grid in grids[row, used]])
            result[row] = np.interp(levels, below, values)
        return scale.back(result)

    def draw_array(self, size: int, seed: int) -> Array:
        # Each draw puts the members in a random order, and every row takes the first that it can: so the choice of
        # correlation errs the same way down a whole layer, and does not average out.
        which = pd.factorize(np.array([band.targets.solution for band in self._members]))[0]
        luck = np.random.default_rng([seed, zlib.crc32(self.basis.encode())]).gumbel(size=(size, which.max() + 1))
        patterns, pattern = np.unique(self._weights, axis=0, return_inverse=True)
        with np.errstate(divide="ignore"):
            # (draw, pattern of weights)
            winner = (luck[:, None, which] + np.log(patterns)).argmax(axis=2)
        winner[:, ~patterns.any(axis=1)] = -1
        result = np.full((size, len(self)), np.nan)
        for k in np.unique(winner[winner >= 0]):
            # The two members of one fit take the same draws, so that they share its coefficients.
            drawn = np.flatnonzero(np.isin(winner, np.flatnonzero(which == which[k])).any(axis=1))
            wins = (winner[drawn] == k)[:, pattern]
            result[drawn] = np.where(wins, self._members[k].some_draws(size, seed, drawn), result[drawn])
        return result
