"""The tables as an Excel workbook: numbers as numbers, and text that stays text."""

import io
import math
from collections.abc import Mapping
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

_IN_METRES = (
    "top",
    "base",
    "top_level",
    "base_level",
    "datum",
    "depth",
    "depths",
    "scale_of_fluctuation",
    "level",
    "tip",
)
# Six figures are plenty for a result, and too few for these.
_AS_READ = ("Data", "Holes", "Strata", "Water", "Set aside")


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """A sheet for each table."""
    with Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            sheet, figures = book.add_worksheet(name), 10 if name in _AS_READ else 6
            sheet.freeze_panes(1, 0)
            for number, (label, column) in enumerate(table.items()):
                header, cells = (
                    f"{label} (m)" if label in _IN_METRES and (name, label) != ("Holes", "datum") else str(label),
                    column.tolist(),
                )
                longest = max([len(header), *(len(cell) for cell in cells[:200] if isinstance(cell, str))])
                sheet.set_column(number, number, min(max(longest + 2, 10), 60))
                sheet.write_string(0, number, header, bold)
                for row in np.flatnonzero(column.notna()).tolist():
                    if isinstance(cell := cells[row], bool):
                        sheet.write_boolean(row + 1, number, cell)
                    elif isinstance(cell, float | Real) and math.isfinite(cell):
                        sheet.write_number(row + 1, number, float(f"{cell:.{figures}g}"))
                    elif cell != "":
                        sheet.write_string(row + 1, number, str(cell))
    path.write_bytes(content.getvalue())
