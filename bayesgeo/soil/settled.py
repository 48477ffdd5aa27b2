"""A table that no code will change, so that its columns need be read and checked only once."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar

import pandas as pd

from bayesgeo.soil.quantities import Array

T = TypeVar("T")
_MEMORY = " memory"


def settled(table: pd.DataFrame) -> pd.DataFrame:
    """The same table, marked so. It must be the package's own copy. A table that is made from it is not settled."""
    vars(table).setdefault(_MEMORY, {})
    return table


def recalled(table: pd.DataFrame, key: Hashable, make: Callable[[], T]) -> T:
    """What `make` gives; for a settled table, what it gave the first time."""
    if (memory := vars(table).get(_MEMORY)) is None:
        return make()
    if key not in memory:
        memory[key] = make()
    return memory[key]


def remembered(read: Callable[..., Array]) -> Callable[..., Array]:
    """For a function of a table and some names. Each caller gets an array of its own."""

    @wraps(read)
    def reading(table: pd.DataFrame, *names: Any) -> Array:
        if _MEMORY not in vars(table):
            return read(table, *names)
        return recalled(table, (read, *names), lambda: read(table, *names)).copy()

    return reading
