"""Values and series out of the register's tags."""

import numpy as np

from bayesgeo.readers import grids, units
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.markup import Node
from bayesgeo.soil.quantities import QUANTITIES, Array


def measured(records: Records, sheet: str, node: Node, name: str, unit: str) -> float:
    """A quantity in the unit that its tag states, or else in the register's `unit`."""
    stated, own = node.attributes.get("uom") or unit, QUANTITIES[name].unit
    factor = units.factor(stated, own)
    if factor is None and node.text:
        at, value = records.log.at(sheet, node.line, node.name), f"{node.text[:30]} {stated[:30]}"
        records.log.wrong_value(at, node.name, value, f"which is not in a unit of {name}", "unclear-unit")
        return np.nan
    return records.number(sheet, node, name, stated, factor or 1)


def stress(records: Records, node: Node) -> float:
    """A stress of the test's own, in kPa."""
    return records.plain(node.text) * (units.factor(node.attributes.get("uom", ""), "kPa") or np.nan)


def series(records: Records, sheet: str, holder: Node, width: int) -> Array:
    """The readings inside an element, a row each, in the columns that the register fixes; NaN for a void."""
    marks, values = holder.first("TextEncoding").attributes, holder.first("values")
    block, token = marks.get("blockSeparator", " ").strip() or None, marks.get("tokenSeparator") or ","
    grids.check_size(0, values.text.count(token), records.log)
    decimal, rows = marks.get("decimalSeparator") or ".", []
    for reading in filter(str.strip, values.text.split(block)):
        cells = reading.split(token)
        if len(cells) < min(width, 4):
            what, reason = f"a reading has {len(cells)} values", f"where {width} are expected"
            records.log.wrong_row(sheet, values.line, what, reason)
            return np.empty((0, width))
        row = [records.plain(cell.replace(decimal, ".")) for cell in cells[:width]]
        rows.append(row + [np.nan] * (width - len(row)))
    return np.array(rows, dtype=float).reshape(-1, width)
