"""The choices that settle how a file is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from bayesgeo.errors import InputError, is_number, listing, suggest
from bayesgeo.soil.layers import checked_layers, interval
from bayesgeo.soil.quantities import QUANTITIES

_LISTS = ("sheet", "missing", "site", "location", "layer", "as_clay")


@dataclass(frozen=True)
class Options:
    """The keywords of `bayesgeo.read`; docs/input-files.md explains each."""

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: Sequence[str] = ()
    encoding: str | None = None
    decimal: str | None = None
    missing: Sequence[str] = ()
    strict: bool = False
    water_table: float | None = None
    unit_weight: float | None = None
    pair_within: float = 1.5
    layers: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    as_clay: Sequence[str] = ()
    site: Sequence[str] = ()
    location: Sequence[str] = ()
    layer: Sequence[str] = ()
    depth: tuple[float, float] | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        """Check what a user gave. One name may stand for a list of them."""
        known = [option.name for option in fields(cls)]
        chosen = {name: value for name, value in given.items() if value is not None}
        for name, value in chosen.items():
            if name not in known:
                raise InputError(
                    f"{name} is not a reading option.{suggest(name, known)} Use {listing(known, 'or', 20)}."
                )
            if name in _LISTS:
                chosen[name] = tuple(map(str, value)) if isinstance(value, list | tuple | set) else (str(value),)
            elif name in ("water_table", "unit_weight", "pair_within") and not is_number(value):
                raise InputError(f"{name} is {value!r}. Give a number.")
            elif name in ("columns", "layers") and not isinstance(value, Mapping):
                raise InputError(f"{name} is {value!r}. Give a table of names and what each stands for.")
        if "depth" in chosen:
            chosen["depth"] = interval("The depth range", chosen["depth"])
        options = cls(**chosen | {"layers": checked_layers(chosen.get("layers", {}))})
        if options.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark is {options.decimal!r}. Give '.' or ','.")
        if options.pair_within < 0:
            raise InputError(f"pair_within is {options.pair_within:g}. Give a distance in m, from 0 up.")
        weight = QUANTITIES["unit_weight"]
        if options.unit_weight is not None and not weight.low < options.unit_weight <= weight.high:
            raise InputError(f"The unit weight is {options.unit_weight:g}. Give it in kN/m³, {weight.limits}.")
        return options
