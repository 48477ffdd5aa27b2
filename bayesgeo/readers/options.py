"""The choices that settle how a file is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from bayesgeo.errors import InputError, is_number, listing, suggest
from bayesgeo.soil.layers import checked_layers, interval
from bayesgeo.soil.quantities import QUANTITIES

_LISTS = ("sheet", "missing", "site", "location", "layer", "as_clay", "leave_out")
_NUMBERS = ("water_table", "unit_weight", "area_ratio", "pair_within", "pair_distance")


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
    cone_unit_weight: bool = False
    area_ratio: float | None = None
    pair_within: float = 1.5
    pair_distance: float = 5.0
    beside: Mapping[str, str] = field(default_factory=dict)
    one_site: bool = False
    layers: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    by_level: bool = False
    as_clay: Sequence[str] = ()
    site: Sequence[str] = ()
    location: Sequence[str] = ()
    layer: Sequence[str] = ()
    depth: tuple[float, float] | None = None
    leave_out: Sequence[str] = ()

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        """Check what a user gave. One name may stand for a list of them."""
        known = [option.name for option in fields(cls)]
        chosen = {name: value for name, value in given.items() if value is not None}
        for name, value in chosen.items():
            if name not in known:
                raise InputError(
                    f"{name} is not a reading option.{suggest(name, known)} Use {listing(known, 'or', 30)}."
                )
            if name in _LISTS:
                chosen[name] = tuple(map(str, value)) if isinstance(value, list | tuple | set) else (str(value),)
            elif name in _NUMBERS and not is_number(value):
                raise InputError(f"{name} is {value!r}. Give a number.")
            elif name in ("columns", "layers", "beside") and not isinstance(value, Mapping):
                raise InputError(f"{name} is {value!r}. Give a table of names and what each stands for.")
            elif name in ("cone_unit_weight", "one_site", "by_level") and not isinstance(value, bool):
                raise InputError(f"{name} is {value!r}. Give true or false.")
        if not all(isinstance(name, str) for pair in chosen.get("beside", {}).items() for name in pair):
            raise InputError(f"beside is {chosen['beside']!r}. Give each borehole's name and its sounding's, as text.")
        if "depth" in chosen:
            chosen["depth"] = interval("The depth range", chosen["depth"])
        chosen["layers"] = checked_layers(chosen.get("layers", {}), chosen.get("by_level", False))
        options = cls(**chosen)
        if options.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark is {options.decimal!r}. Give '.' or ','.")
        for name in ("pair_within", "pair_distance"):
            if getattr(options, name) < 0:
                raise InputError(f"{name} is {getattr(options, name):g}. Give a distance in m, from 0 up.")
        ratio = QUANTITIES["area_ratio"]
        if options.area_ratio is not None and not ratio.low < options.area_ratio <= ratio.high:
            raise InputError(f"The area ratio is {options.area_ratio:g}. Give the cone's, {ratio.limits}.")
        weight = QUANTITIES["unit_weight"]
        if options.unit_weight is not None and not weight.low < options.unit_weight <= weight.high:
            raise InputError(f"The unit weight is {options.unit_weight:g}. Give it in kN/m³, {weight.limits}.")
        return options
