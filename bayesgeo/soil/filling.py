"""Fill a table's missing values from exact identities, never overwriting a measured one."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce

import numpy as np
import pandas as pd

from bayesgeo.notes import TO_READ, WATER_AND_WEIGHT, Parts
from bayesgeo.soil import identities
from bayesgeo.soil.quantities import QUANTITIES, Array
from bayesgeo.soil.settled import recalled
from bayesgeo.soil.table import bounds, numbers


@dataclass(frozen=True)
class Identity:
    """One quantity from others, which the function's argument names give."""

    gives: str
    function: Callable[..., Array]

    @cached_property
    def needs(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.function).parameters)


IDENTITIES = (
    Identity("ip", identities.plasticity_index),
    Identity("wp", lambda wl, ip: wl - ip),
    Identity("wl", lambda wp, ip: wp + ip),
    Identity("il", identities.liquidity_index),
    Identity("w", lambda il, wp, ip: wp + il * ip),
    Identity("sigma_v_eff", lambda sigma_v, u0: sigma_v - u0),
    Identity("sigma_v", lambda sigma_v_eff, u0: sigma_v_eff + u0),
    Identity("ocr", identities.overconsolidation_ratio),
    Identity("sigma_p", lambda ocr, sigma_v_eff: ocr * sigma_v_eff),
    Identity("sigma_v_eff", lambda sigma_p, ocr: sigma_p / ocr),
    Identity("st", identities.sensitivity),
    Identity("sur", lambda su, st: su / st),
    Identity("su", lambda sur, st: sur * st),
    Identity("su", lambda su_ratio, sigma_v_eff: su_ratio * sigma_v_eff),
    Identity("eu50", lambda eu50_ratio, su: eu50_ratio * su),
    Identity("eu10", lambda eu10_ratio, su: eu10_ratio * su),
    Identity("w_intergrain", lambda w, w_interlayer: w - w_interlayer),
    Identity("w_interlayer", lambda montmorillonite: identities.interlayer_water(montmorillonite)),
    Identity("activity", identities.activity),
    Identity("e0", identities.void_ratio),
    Identity("eu50", identities.undrained_modulus),
    Identity("gu50", lambda eu50: eu50 / 3),
    Identity("eoed", lambda mv: 1000 / mv),
    Identity("g_secant", lambda eu_secant: eu_secant / 3),
    Identity("g_ratio", lambda g_secant, gmax: g_secant / gmax),
    Identity("cc", identities.compression_index),
    Identity("cam_lambda", lambda cc: cc / np.log(10)),
    Identity("cam_lambda", lambda lambda_star, e0: lambda_star * (1 + e0)),
    Identity("lambda_star", lambda modulus_number: 1 / modulus_number),
    Identity("lambda_star", identities.modified_compression_index),
    Identity("modulus_number", lambda lambda_star: 1 / lambda_star),
    Identity("sigma_e", identities.equivalent_stress),
)


class Columns:
    """A table's quantities, each read and completed when it is first asked for.

    `without` names quantities that may feed no identity: the one being predicted, so that no input is built out of
    it. `given` holds arrays that stand in for columns; their last axis runs over the rows. A value that is only a
    bound ('>110'), and an identity's result that is physically impossible, count as missing. `takes` gives, for a
    name, the quantities that stand for it, the best first. `rows` is for `subset`.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        without: Collection[str] = (),
        given: Mapping[str, Array] | None = None,
        takes: Mapping[str, tuple[str, ...]] | None = None,
        rows: Array | slice = slice(None),
    ) -> None:
        self._table, self._rows = table, rows
        self._present = recalled(table, "names", lambda: frozenset(table.columns)).union(given or ())
        self._without = frozenset(without)
        self._given = dict(given or {})
        self._measured = dict(self._given)
        self._takes = takes or {}
        self._filled: dict[str, Array] = {}

    def __getitem__(self, name: str) -> Array:
        if name not in self._filled:
            choices = (self._complete(each, self._without) for each in self._takes.get(name, (name,)))
            self._filled[name] = reduce(lambda best, other: np.where(np.isnan(best), other, best), choices)
        return self._filled[name]

    def taken(self, name: str) -> dict[str, Array]:
        """For each quantity that stands for this one, the rows where it does."""
        free, rows = np.ones(len(self._table), dtype=bool)[self._rows], {}
        for each in self._takes.get(name, ()):
            rows[each] = free & np.isfinite(self._complete(each, self._without))
            free = free & ~rows[each]
        return rows

    def with_bounds(self, name: str) -> Array:
        """A quantity with each bound in place of the value that it stands for."""
        bound = bounds(self._table, name)[self._rows] != 0
        return np.where(bound, numbers(self._table, name)[self._rows] if bound.any() else np.nan, self[name])

    def subset(self, rows: Array, given: Mapping[str, Array] | None = None) -> "Columns":
        """The same for some rows only, perhaps with other arrays, already cut to those rows, standing in."""
        known = {name: values[..., rows] for name, values in self._given.items()}
        within = rows if isinstance(self._rows, slice) else self._rows[rows]
        return Columns(self._table, self._without, {**known, **(given or {})}, self._takes, within)

    def reachable(self, name: str) -> bool:
        """Whether the table has the columns, however empty, from which this quantity can be had."""
        return any(
            each in self._present or _routes(self._present, each, self._without)
            for each in self._takes.get(name, (name,))
        )

    def _complete(self, name: str, barred: frozenset[str]) -> Array:
        if self._given or not isinstance(self._rows, slice):
            return self._completed(name, barred)
        return recalled(self._table, (name, barred), lambda: self._completed(name, barred)).copy()

    def _completed(self, name: str, barred: frozenset[str]) -> Array:
        if name not in self._measured:
            own = numbers(self._table, name)[self._rows]
            self._measured[name] = np.where(bounds(self._table, name)[self._rows] == 0, own, np.nan)
        values = self._measured[name]
        for identity in _routes(self._present, name, barred) if np.isnan(values).any() else ():
            with np.errstate(all="ignore"):
                derived = identity.function(*(self._complete(need, barred | {name}) for need in identity.needs))
            values = np.where(np.isnan(values), QUANTITIES[name].possible_only(derived), values)
        return values


@lru_cache(maxsize=20_000)
def _routes(present: frozenset[str], name: str, barred: frozenset[str]) -> tuple[Identity, ...]:
    """The identities that give a quantity from the columns which are `present`, directly or through others."""
    barred = barred | {name}
    return tuple(
        identity
        for identity in IDENTITIES
        if identity.gives == name
        and barred.isdisjoint(identity.needs)
        and all(need in present or _routes(present, need, barred) for need in identity.needs)
    )


def how_to_supply(name: str, without: Collection[str] = ()) -> Parts:
    """The way out of a missing column: 'Add that column, or wl and wp.'"""
    if name in ("sigma_v", "sigma_v_eff"):
        return "Add that column, or give ", WATER_AND_WEIGHT, TO_READ, "."
    routes = [i.needs for i in IDENTITIES if i.gives == name and set(without).isdisjoint(i.needs)]
    return f"Add that column, or {' and '.join(routes[0])}." if routes else "Add that column."
