"""Values out of the format's tags, which state no unit and change their prefixes between versions."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from bayesgeo.readers import units
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.markup import Node
from bayesgeo.soil.quantities import QUANTITIES

# What the format writes for a value that could not be measured.
VOIDS = (-1, -99.99, -999.99, 9999.99, -9999.99)
UNSTATED_UNIT = "no unit given: the format's"
# The unit that the format prescribes, where it is not the package's.
_UNITS = {"unit_weight": "g/cm3"}


def tag(parent: Node, *names: str) -> Node:
    """The first child with one of these names, alone or after a prefix: 下端深度 finds 色調_下端深度."""
    for name in names:
        for node in parent.children:
            if node.name == name or node.name.endswith(f"_{name}"):
                return node
    return Node()


def words(node: Node) -> str:
    """An element's text on one line, in ordinary letters and digits. The format writes a line's end as \\n."""
    return " ".join(unicodedata.normalize("NFKC", node.text[:4000]).replace("\\n", " ").split())


def height(records: Records, node: Node) -> float:
    """A level, or a depth of water, in m. Here -1 is a value."""
    return -1.0 if re.fullmatch(r"-1(\.0*)?", node.text) else records.plain(node.text)


def measured(records: Records, sheet: str, node: Node, name: str) -> float:
    """A quantity that is in the format's own unit."""
    own = QUANTITIES[name].unit
    unit = _UNITS.get(name, own)
    factor = units.factor(unit, own) if unit != own else 1
    return records.number(sheet, node, name, unit, factor or np.nan, UNSTATED_UNIT if unit else "")


def values_in(records: Records, sheet: str, parent: Node, names: Mapping[str, str]) -> dict[str, float]:
    """Those of these children that have a value, each by the name of its quantity."""
    values = {name: measured(records, sheet, tag(parent, child), name) for child, name in names.items()}
    return {name: value for name, value in values.items() if np.isfinite(value)}
