"""What kind of test each row is."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from bayesgeo.readers.reading import JOINED, TABLE
from bayesgeo.soil.quantities import SOILS, Array
from bayesgeo.soil.table import measured_columns

# What correlations are calibrated on. The first are measured on a specimen or by a vane, and never by a cone.
COSTLY = ("su", "su_ratio", "cc", "cr", "eoed", "mv", "sigma_p", "eu50", "eu10", "gu50", "modulus_number")
SAMPLED = (*COSTLY, "sur", "phi", "k0")
TESTED = (*SAMPLED, "gmax", "vs")
# The soils that correlations are for.
FINE = SOILS[:2]
CONE = ("qc", "qt", "u2", "fs")
STRESSES = ("sigma_v", "u0", "sigma_v_eff")
_OF_A_READING = {*CONE, *STRESSES, "area_ratio", "bq", "ic", "vs", "gmax", "unit_weight"}


def having(table: pd.DataFrame, names: Iterable[str]) -> Array:
    """Which rows have any of these quantities."""
    return table[[name for name in names if name in table]].notna().any(axis=1).to_numpy()


def readings(table: pd.DataFrame) -> Array:
    """Which rows are a cone's readings and nothing else."""
    return having(table, ["qc", "qt"]) & ~having(table, set(measured_columns(table)) - _OF_A_READING)


def flags(table: pd.DataFrame, name: str) -> Array:
    return table[name].eq(True).to_numpy() if name in table else np.zeros(len(table), dtype=bool)


def table_numbers(table: pd.DataFrame) -> Array:
    """For a row of a spreadsheet, the number of its table; else -1."""
    return table[TABLE].fillna(-1).to_numpy(dtype=int) if TABLE in table else np.full(len(table), -1)


def laid_out(table: pd.DataFrame, has: Array) -> Array:
    """For a row of a table whose author has already set such values beside the tests, that table's number; else -1.

    The rows of such a table are not paired with each other.
    """
    numbers = table_numbers(table)
    return np.where(np.isin(numbers, numbers[(has & having(table, SAMPLED)) | flags(table, JOINED)]), numbers, -1)
