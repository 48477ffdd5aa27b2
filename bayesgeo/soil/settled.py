"""A table that no code will change, so that its columns need be read and checked only once."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from bayesgeo.soil.quantities import Array

T = TypeVar("T")
_MEMORY = " memory"


class _Column(NamedTuple):
    reader: str
    name: str


def settled(table: pd.DataFrame) -> pd.DataFrame:
    """The same table, marked so. It must be the package's own copy. A table that is made from it is not settled."""
    vars(table).setdefault(_MEMORY, {})
    return table


def with_changed(table: pd.DataFrame, **columns: Any) -> pd.DataFrame:
    """A settled copy with these columns, which keeps what was read of each of the others."""
    copy = settled(table.assign(**columns))
    kept = vars(table).get(_MEMORY, {}).items()
    vars(copy)[_MEMORY] |= {key: x for key, x in kept if isinstance(key, _Column) and key.name not in columns}
    return copy


def recalled(table: pd.DataFrame, key: Hashable, make: Callable[[], T]) -> T:
    """What `make` gives; for a settled table, what it gave the first time."""
    if (memory := vars(table).get(_MEMORY)) is None:
        return make()
    if key not in memory:
        memory[key] = make()
    return memory[key]


def remembered(read: Callable[[pd.DataFrame, str], Array]) -> Callable[[pd.DataFrame, str], Array]:
    """For a function that reads one column by its name. Each caller gets an array of its own."""

    @wraps(read)
    def reading(table: pd.DataFrame, name: str) -> Array:
        if _MEMORY not in vars(table):
            return read(table, name)
        return recalled(table, _Column(read.__name__, name), lambda: read(table, name)).copy()

    return reading
