"""One file of a Japanese delivery as a table."""

from pathlib import PurePath

import numpy as np
import pandas as pd

from bayesgeo.readers import markup
from bayesgeo.readers.boreholes.columns import BORING, LOGGED
from bayesgeo.readers.boreholes.japanese import logs, sheets, summaries
from bayesgeo.readers.boreholes.japanese.tags import VOIDS, height, words
from bayesgeo.readers.boreholes.records import Records
from bayesgeo.readers.markup import Node
from bayesgeo.readers.reading import DATUM, DEGREES, GRID, HOLE, PROJECT, ROLE, SITE_FROM, Log


def read_japanese(content: bytes, log: Log) -> pd.DataFrame:
    """A boring log, a summary of soil tests or a data sheet, each with its hole."""
    root, records = markup.tree(content, log), Records(log, VOIDS)
    title = root.child("標題情報")
    records.location = words(title.first("ボーリング名", "地点名")) or PurePath(log.file).stem
    logged = root.name == "ボーリング情報"
    _hole(records, title, logged)
    if logged:
        logs.read_log(records, root)
    elif "データシート" in root.name:
        sheets.read_sheet(records, root)
    else:
        summaries.read_summary(records, root)
    table = records.table("" if logged else "In the Japanese soil tests")
    site = words(title.first("調査名", "調査件名")) or words(title.first("事業工事名"))
    return table.assign(site=site, **{SITE_FROM: PROJECT}) if site else table


def _hole(records: Records, title: Node, logged: bool) -> None:
    longitude, latitude = (_degrees(records, title, name) for name in ("経度", "緯度"))
    if not (longitude > 0 and latitude > 0):
        longitude = latitude = np.nan
    elif records.plain(title.first("測地系").text) == 0:
        longitude, latitude = _from_tokyo_datum(longitude, latitude)
        records.log.assume("Positions on the old Tokyo datum are moved to the world's, to within about 10 m.")
    level = title.first("孔口標高", "標高")
    serial = words(title.first("ボーリング連番", "フォルダ名")).upper().removeprefix("BRG")
    hole = {ROLE: HOLE, BORING: records.plain(serial), LOGGED: logged}
    if longitude > 0:
        hole |= {"easting": longitude, "northing": latitude, GRID: DEGREES}
        records.column("hole", "経度, 緯度", "easting, northing", "degrees")
    if np.isfinite(ground := height(records, level)):
        hole |= {"ground_level": ground, DATUM: "T.P."}
        records.column("hole", level.name, "ground_level", "m")
    records.add("hole", title.line, hole)


def _degrees(records: Records, title: Node, name: str) -> float:
    whole, minutes, seconds = (records.plain(title.first(f"{name}_{part}").text) for part in "度分秒")
    return whole + minutes / 60 + seconds / 3600


def _from_tokyo_datum(longitude: float, latitude: float) -> tuple[float, float]:
    """The customary linear approximation. The shift is about 450 m."""
    return (
        longitude - 0.000046038 * latitude - 0.000083043 * longitude + 0.010040,
        latitude - 0.00010695 * latitude + 0.000017464 * longitude + 0.0046017,
    )
