"""One column of cells as numbers in the package's unit. Whatever could be read two ways is an error."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bayesgeo.errors import InputError
from bayesgeo.readers import cells, units
from bayesgeo.readers.headers import DOUBLE, Meaning
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import Log
from bayesgeo.soil.quantities import QUANTITIES, Array

# A column that stays under the limit is probably in the other unit.
_SUSPECT = {
    **dict.fromkeys(["w", "wl"], (4, "fraction")),
    **dict.fromkeys(["wp", "ip", "clay_fraction"], (1.5, "fraction")),
    **dict.fromkeys(["qc", "qt"], (60, "MPa")),
    **dict.fromkeys(["eu50", "eu10", "gu50", "eoed"], (150, "MPa")),
    "gmax": (800, "MPa"),
    "unit_weight": (3.5, "Mg/m3"),
}
# What programs write for a value that is not there.
_SENTINELS = (-999, -9999, -999.25, -99999)


@dataclass(frozen=True)
class Column:
    """A column that holds a quantity."""

    header: str
    meaning: Meaning
    content: Sequence[Any]

    @cached_property
    def distinct(self) -> tuple[Array, list[Any]]:
        """Each cell's position in a list of the different cells, which are parsed once each."""
        codes, different = pd.factorize(np.array(self.content, dtype=object))
        return codes, list(different)

    @cached_property
    def numbers(self) -> list[cells.Number | None]:
        """The number in each distinct cell of text."""
        return [cells.number(cell) if isinstance(cell, str) else None for cell in self.distinct[1]]

    @property
    def filled(self) -> Array:
        """Which rows hold a number."""
        codes, different = self.distinct
        return np.array([bool(n) or not isinstance(c, str) for c, n in zip(different, self.numbers, strict=True)])[
            codes
        ]


def convert(
    column: Column, marks: set[str], sheet: str, lines: Array, options: Options, log: Log
) -> tuple[Array, Array]:
    """The values, and '>' or '<' for those that are bounds. `marks` are the decimal marks that the sheet proves."""
    header, meaning = column.header, column.meaning
    quantity = QUANTITIES[meaning.gives[0]]
    unit = meaning.unit or ("Mg/m3" if quantity.name == "unit_weight" and "dens" in header.lower() else "")
    factor = units.factor(unit, quantity.unit)
    if factor is None:
        raise InputError(
            f'{log.file}: the column "{header}" is in {unit}, which is not a unit of {quantity.name}. '
            f'Give its unit with --column "{header}={quantity.name}:{quantity.unit or "-"}", or map it to ignore.'
        )
    codes, different = column.distinct
    proven = cells.proven_marks(column.numbers) or marks
    nothing = cells.NOTHING | {cells.tidy(text) for text in options.missing}
    values, bound = np.full(len(different), np.nan), np.full(len(different), "", dtype=object)
    for k, (cell, number) in enumerate(zip(different, column.numbers, strict=True)):
        text = cells.tidy(str(cell)) if number is None or options.missing else "0"
        if text in nothing:
            continue
        if text in cells.NON_PLASTIC:
            for line in lines[codes == k]:
                log.skip(sheet, line, f"{quantity.name} is {cell}", "non-plastic, so there is no value")
        elif isinstance(cell, int | float | np.number) and not isinstance(cell, bool):
            values[k] = min(max(cell, -1e300), 1e300) * factor
        else:
            try:
                if number is None:
                    raise ValueError(f'which is not a number. Correct it, or count it as empty with --missing "{cell}"')
                values[k], bound[k] = _value(number, options.decimal, proven, unit, quantity.unit), number.bound
            except ValueError as error:
                where = log.where(sheet, lines[np.argmax(codes == k)])
                raise InputError(f'{where}: "{header}" is {str(cell)[:60]!r}, {error}.') from None
    values, bound = values[codes] / (2 if meaning.name == DOUBLE else 1), bound[codes]

    known = values[np.isfinite(values)]
    limit, other = _SUSPECT.get(quantity.name, (0, ""))
    settled = (meaning.mapped or other != "fraction") and units.spelled(unit)
    if len(known) and 0 < known.max() < limit and not settled:
        raise InputError(
            f'{log.file}: the column "{header}" goes no higher than {known.max():g}. Is it in {other}, not '
            f'{quantity.unit}? Say which, with --column "{header}={quantity.name}:{other}" or ":{quantity.unit}".'
        )
    wrong = quantity.impossible(values) | np.isin(values / factor, _SENTINELS)
    for row in np.flatnonzero(wrong):
        reason = f"which no soil can have (it must be {quantity.limits})"
        log.fault(sheet, lines[row], f"{quantity.name} is {values[row]:g}", reason)
    if quantity.name in ("w", "wl") and len(known) and (usual := np.median(known)) > 15:
        for row in np.flatnonzero((values < 1.5) & ~wrong):
            reason = f"where the other rows are near {usual:.0f} (if it is a fraction, write {100 * values[row]:g})"
            log.fault(sheet, lines[row], f"{quantity.name} is {values[row]:g}", reason)
            wrong[row] = True
    for row in np.flatnonzero((values == 999) & (quantity.unit == "%") & ~wrong):
        log.fault(sheet, lines[row], f"{quantity.name} is 999", "which looks like a code for no value")
        wrong[row] = True
    return np.where(wrong, np.nan, values), np.where(wrong, "", bound)


def _value(number: cells.Number, decimal: str | None, proven: set[str], unit: str, own: str) -> float:
    if decimal is None and number.mark == "?":
        comma = "," in number.digits
        if len(proven) > 1 or (comma and not proven) or (not comma and proven == {","}):
            raise ValueError("which may have a decimal mark or a thousands separator. Give --decimal . or --decimal ,")
        decimal = next(iter(proven), ".")
    value, factor = number.value(decimal or number.mark or "."), units.factor(number.unit or unit, own)
    if value is None:
        raise ValueError("whose separators are out of place. Correct it, or give the decimal mark with --decimal")
    if factor is None:
        raise ValueError(f"whose unit does not fit the column. Write it in {own or 'no unit'}")
    return value * factor
