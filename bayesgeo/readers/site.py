"""Read a site's files, of whatever kind."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd

from bayesgeo.errors import InputError, listing, suggest, warn
from bayesgeo.notes import Place, Remedy, joined, ordered
from bayesgeo.readers import sources
from bayesgeo.readers.delivery import files_of, name_of
from bayesgeo.readers.each_file import read_each
from bayesgeo.readers.joining.site import join
from bayesgeo.readers.joining.water_table import stated
from bayesgeo.readers.options import Names, Options, RowNames
from bayesgeo.readers.reading import ESSENTIAL, Log, Reading, account
from bayesgeo.readers.selection import selected
from bayesgeo.readers.tables.headers import TEXT_COLUMNS
from bayesgeo.soil.layers import Spans
from bayesgeo.soil.quantities import LABELS, QUANTITIES, bound_column
from bayesgeo.soil.table import PLACE_COLUMNS, labels

Source: TypeAlias = str | Path | pd.DataFrame


def read(
    source: Source | Sequence[Source],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: Names | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: Names | None = None,
    strict: bool = False,
    water_table: float | None = None,
    unit_weight: float | None = None,
    cone_unit_weight: bool = False,
    area_ratio: float | None = None,
    pair_within: float = Options.pair_within,
    pair_distance: float = Options.pair_distance,
    beside: Mapping[str, str] | None = None,
    one_site: bool = False,
    separate_sites: bool = False,
    keep_whole: Names | None = None,
    layers: Spans | None = None,
    by_level: bool = False,
    as_clay: Names | None = None,
    site: Names | None = None,
    location: Names | None = None,
    layer: Names | None = None,
    depth: tuple[float, float] | None = None,
    leave_out: RowNames | None = None,
    **unknown: Any,
) -> pd.DataFrame:
    """A site's files as one table, in the package's names and units.

    It reads text tables, workbooks, AGS, Dutch and Japanese boreholes, and GEF, BRO and SGF soundings. A file that
    gives nothing is named in a note. Where an option takes several names, one name will do.

    Args:
        source: A file, a folder, a zip file, a DataFrame, or a list of them.
        columns: {header: "name", "name:unit", "name:unit:test" or "ignore"}, to say what a column holds. A header may
            be written FILE:SHEET:HEADER.
        sheet: The sheets to read, each as SHEET or FILE:SHEET; by default all.
        encoding: That of a text file, such as "cp1250"; by default as the file shows.
        decimal: The decimal mark, "." or ","; by default as the numbers show.
        missing: Texts that stand for an empty cell.
        strict: Whether to stop at an impossible value, which is otherwise set aside.
        water_table: Its depth in m, negative for open water. With it, the stresses are derived.
        unit_weight: In kN/m³, for where none is measured.
        cone_unit_weight: Whether to estimate the unit weight from the cone, where none is measured.
        area_ratio: The cone's, above 0.2 and up to 1, for where its file gives none.
        pair_within: How far apart in depth two tests may be and still be paired, in m; by default 1.5.
        pair_distance: How far from a borehole its sounding may be, in m; by default 5.
        beside: {borehole: sounding}, to pair them wherever they are.
        one_site: Whether to take all the files as one site, whatever they call it.
        separate_sites: Whether files with different titles stay apart, whatever their holes show.
        keep_whole: The geology codes, or "all", that stay one layer though their strata name several deposits.
        layers: {name: (top, base)} in m, in place of the files' own layers.
        by_level: Whether layers are given by level, and not by depth.
        as_clay: The layers to take as clay whatever their logs say, or "all".
        site: Only these sites.
        location: Only these boreholes and soundings.
        layer: Only these layers.
        depth: (top, base) in m: only these depths.
        leave_out: Rows that are not to count, each as ROW, SHEET:ROW or FILE:SHEET:ROW; or {row: reason}.
        **unknown: Any other keyword is an error that names the nearest option.

    Returns:
        A row for each sample or reading. Its `attrs` have the `notes` and the `assumptions`.

    Example:
        >>> lab = pd.DataFrame({"Depth (m)": [2, 4], "cu (psf)": [500, 700]})
        >>> table = bg.read(lab, water_table=1, unit_weight=18)
        >>> table["sigma_v_eff"].round(1).tolist()
        [26.2, 42.6]
    """
    given = locals()
    options = {each.name: given[each.name] for each in fields(Options)}
    return read_site(source, Options.of(options | unknown)).annotated


def read_site(
    source: Source | Sequence[Source],
    options: Options,
    needed: Collection[str] = ESSENTIAL,
    apart: str = "",
    survey: list[Log] | None = None,
    logs_will_do: bool = False,
    find_water: bool = False,
) -> Reading:
    """`read`, with the whole account of what was understood.

    A doubt about a column that is not `needed` costs only that column. With `apart`, the sources that the user gave
    are not joined to each other, and that column says which of them a row is from. A `survey` is given the log of
    each file that was read or can be put right, with each sheet as it was seen. With `find_water`, as for a report,
    every row with a depth gets its stresses, though the options give no water table or no unit weight.
    """
    given = list(source) if isinstance(source, list | tuple) else [source]
    if not given:
        raise InputError("No file is given. Name a file or a folder.")
    names = [name_of(each) for each in given]
    harvest = read_each(files_of(given), options, needed, bool(apart), survey)
    logs, passed_over = harvest.logs, ordered(harvest.notes())
    joint = Log(listing(names), options.strict, notes=list(passed_over))
    if not logs:
        why = joined(passed_over) or "It is empty."
        verb = "holds no file" if len(names) == 1 else "none is a file"
        raise InputError(Place(joint.file), f"{verb} that bayesgeo can read. ", why, kind="nothing-read")
    for number in sorted(set(range(len(given))) - {x.given for x in (*harvest.used, *dict(harvest.unread))}):
        joint.note(Place(names[number]), "holds no file to read.", kind="nothing-read")
    _check_options(options, logs, joint.file)
    if apart:
        labelled = {file.given: names[file.given] if file.found else file.name for file in harvest.used}
        joins = [join(own, options, joint).assign(**{apart: labelled[k]}) for k, own in harvest.parts.items()]
        table = pd.concat(joins, ignore_index=True)
    else:
        table = join([part for own in harvest.parts.values() for part in own], options, joint, find_water)
    unread = list(dict.fromkeys(words for log in logs for words in log.unread))
    if table.empty and unread and not any(log.set_aside for log in logs) and not logs_will_do:
        raise InputError(
            Place(joint.file),
            f"has no test that bayesgeo reads, only {listing(unread, most=20)}. "
            "Give the file of laboratory, SPT, vane or cone tests with it.",
            kind="nothing-read",
        )
    # A site answers to the title of each of its files.
    options = replace(options, site=tuple(joint.titles.get(name.strip().casefold(), name) for name in options.site))
    # A zip file stands once for all that it holds.
    used = {id(file.source): file.source for file in harvest.used}
    table = _in_order(selected(table, options, joint.file))
    water_table = stated(joint.water_table, table, options, joint)
    reading = account(table, [*logs, joint], list(used.values()))
    return replace(reading, notes=warn(reading.notes), unread=passed_over, water_table=water_table)


def _check_options(options: Options, logs: list[Log], where: str) -> None:
    """A header or a sheet that an option names must be in one of the files."""
    matched, sheets = set().union(*(log.matched for log in logs)), [name for log in logs for name in log.sheets]
    for name in options.sheet if sheets else ():
        if f"sheet {name}" not in matched:
            raise sources.no_sheet(where, name, sheets)
    headers = list(dict.fromkeys(filter(None, (header for log in logs for header in log.headers))))
    for header in options.columns if headers else ():
        if header not in matched:
            raise InputError(
                Place(where),
                Remedy("columns"),
                f' names "{header}", and there is no such header.{suggest(header, headers)} '
                f"There are {listing(headers, most=15)}.",
                kind="unknown-name",
            )


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Labels, quantities with their bounds, the other columns, and the place; missing text is ''."""
    known = [*LABELS, "layer_name", "soil", "state"]
    known += [name for quantity in QUANTITIES for name in (quantity, bound_column(quantity))]
    others = [name for name in table if name not in (*known, *PLACE_COLUMNS)]
    table = table[[*(name for name in known if name in table), *others, *PLACE_COLUMNS]]
    text = {name: labels(table, name) for name in table if name in TEXT_COLUMNS and name != "line"}
    return table.assign(**text).astype({name: float for name in table if name in QUANTITIES} | {"line": int}).copy()
