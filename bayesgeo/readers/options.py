"""The choices that settle how a file is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeAlias

from bayesgeo.errors import InputError, is_number, listing, suggest
from bayesgeo.notes import Remedy
from bayesgeo.soil.layers import checked_layers, interval
from bayesgeo.soil.quantities import QUANTITIES

# One name may stand for a list of them.
Names: TypeAlias = str | Sequence[str]
RowNames: TypeAlias = str | int | Sequence[str | int] | Mapping[str, str]

_LISTS = ("sheet", "missing", "site", "location", "layer", "as_clay", "keep_whole")
_NUMBERS = ("water_table", "unit_weight", "area_ratio", "pair_within", "pair_distance")


@dataclass(frozen=True)
class Options:
    """The keywords of `bayesgeo.read`, whose docstring explains each."""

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
    separate_sites: bool = False
    keep_whole: Sequence[str] = ()
    layers: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    by_level: bool = False
    as_clay: Sequence[str] = ()
    site: Sequence[str] = ()
    location: Sequence[str] = ()
    layer: Sequence[str] = ()
    depth: tuple[float, float] | None = None
    # Each row's name, with the reason or ''.
    leave_out: Mapping[str, str] = field(default_factory=dict)

    def within(self, file: str, sheet: str) -> "Options":
        """For one sheet, in which a column that was named with its file or sheet overrules one that was not."""
        own = {header: x for name, x in self.columns.items() if (header := header_in(name, file, sheet)) != name}
        return replace(self, columns={name: x for name, x in self.columns.items() if name not in own} | own)

    def sheet_names(self, file: str, sheet: str) -> set[str]:
        """Those of `sheet` that choose this one: SHEET, or FILE:SHEET."""
        return {sheet, f"{file}:{sheet}"} & set(self.sheet)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        """Check what a user gave. One name may stand for a list of them."""
        known = [option.name for option in fields(cls)]
        chosen = {name: value for name, value in given.items() if value is not None}
        for name, value in chosen.items():
            if name not in known:
                raise InputError(
                    f"{name} is not a reading option.{suggest(name, known)} Use {listing(known, 'or', 30)}.",
                    kind="unknown-name",
                )
            if name in _LISTS:
                chosen[name] = tuple(as_texts(value))
            elif name == "leave_out":
                chosen[name] = _reasons(value)
            elif name in _NUMBERS and not is_number(value):
                raise InputError(f"{name} is {value!r}. Give a number.")
            elif name in ("columns", "layers", "beside") and not isinstance(value, Mapping):
                raise InputError(f"{name} is {value!r}. Give a table of names and what each stands for.")
            elif name in ("cone_unit_weight", "one_site", "separate_sites", "by_level") and not isinstance(value, bool):
                raise InputError(f"{name} is {value!r}. Give true or false.")
        if not all(isinstance(name, str) for pair in chosen.get("beside", {}).items() for name in pair):
            raise InputError(f"beside is {chosen['beside']!r}. Give each borehole's name and its sounding's, as text.")
        if "depth" in chosen:
            chosen["depth"] = interval("The depth range", chosen["depth"])
        chosen["layers"] = checked_layers(chosen.get("layers", {}), chosen.get("by_level", False))
        options = cls(**chosen)
        if options.one_site and options.separate_sites:
            raise InputError(Remedy("one_site"), " and ", Remedy("separate_sites"), " contradict each other. Keep one.")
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


def header_in(name: str, file: str, sheet: str) -> str:
    """The header that FILE:SHEET:HEADER, FILE:HEADER or SHEET:HEADER names in this sheet; any other name as it is."""
    starts = (f"{place}:" for place in (f"{file}:{sheet}", file, sheet) if place)
    return next((name.removeprefix(start) for start in starts if str(name).startswith(start)), name)


def as_texts(value: Any) -> list[str]:
    """Names as a list, where one name may stand for a list of them."""
    return [str(item) for item in value] if isinstance(value, list | tuple | set) else [str(value)]


def _reasons(value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        return dict.fromkeys(as_texts(value), "")
    if not all(isinstance(reason, str) for reason in value.values()):
        raise InputError(f"leave_out is {value!r}. Give a list of rows, or a table of rows and the reasons as text.")
    return {str(name): reason.strip() for name, reason in value.items()}
