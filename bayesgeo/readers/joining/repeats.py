"""Tests that two files both give, as a draft and a final issue do. Counted twice, they would narrow the band."""

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.notes import Place, Remedy
from bayesgeo.readers.joining import rows
from bayesgeo.readers.joining.places import PLACE
from bayesgeo.readers.reading import Log
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.table import labels, measured_columns, place, places


def without_repeats(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Without the rows that an earlier file has too, with the same values at the same depth of the same named hole."""
    again = _in_earlier_file(table, measured_columns(table), rows.having(table, ["depth"]))
    if again.any():
        log.skip_rows(table[again], ["the row"] * again.sum(), "an earlier file has the same")
        files = listing(dict.fromkeys(table["file"][again]))
        log.note(
            f"{files}: an earlier file has the same values in {count(again.sum(), 'row')}; they count once.",
            kind="copy",
            place=place(table, int(again.argmax())),
        )
    return table[~again].reset_index(drop=True)


def warn_of_reissues(table: pd.DataFrame, log: Log) -> None:
    """Two files that give different strengths by one test at one place may be two issues of one result."""
    alike = ["test"] if "test" in table else []
    again = _in_earlier_file(table, alike, rows.having(table, ["su"]) & rows.having(table, ["depth"]))
    if again.any():
        log.note(
            f"{places(table, np.flatnonzero(again))}: another file has another su by the same test at this location "
            "and depth, and both count. If one file replaces the other, leave the older out.",
            kind="repeats",
            place=place(table, int(again.argmax())),
        )


def warn_of_mixed_soundings(table: pd.DataFrame, log: Log) -> None:
    """A sounding passes each depth once, but for the overlap of its pushes."""
    readings = table.loc[rows.readings(table) & rows.having(table, ["depth"])]
    share = readings.duplicated([PLACE, "depth"]).groupby(readings[PLACE]).transform("mean") if len(readings) else []
    if files := dict.fromkeys(readings["file"][np.asarray(share) > 0.3]):
        log.note(
            f"{listing(files)}: one sounding has several readings at each depth. If they are several soundings, a "
            "test gets their mean.",
            kind="guessed-hole",
            place=Place(next(iter(files))),
            advice=("Name them in a location column, or with ", Remedy("columns", example={"HEADER": "location"}), "."),
        )


def _in_earlier_file(table: pd.DataFrame, alike: list[str], among: Array) -> Array:
    """Only holes that several files describe are looked at, so that many soundings cost nothing."""
    file, again = pd.Series(pd.factorize(table["file"])[0]), np.zeros(len(table), dtype=bool)
    shared = file.groupby(table[PLACE]).transform("nunique") > 1
    at = np.flatnonzero(among & shared & (labels(table, "location") != ""))
    if len(at):
        keys = [table[name].iloc[at] for name in (PLACE, "depth", *alike)]
        again[at] = file.iloc[at] > file.iloc[at].groupby(keys, dropna=False).transform("min")
    return again
