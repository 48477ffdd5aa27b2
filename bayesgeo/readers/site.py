"""Read a site's files, of whatever kind."""

import hashlib
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd

from bayesgeo.errors import InputError, listing, suggest, warn
from bayesgeo.notes import Place, Remedy, joined
from bayesgeo.progress import pause
from bayesgeo.readers import sources
from bayesgeo.readers.joining.site import join
from bayesgeo.readers.options import Names, Options, RowNames
from bayesgeo.readers.reading import ESSENTIAL, JOINED, ROLE, TABLE, Log, NothingRead, Reading, account
from bayesgeo.readers.selection import selected
from bayesgeo.readers.tables.headers import TEXT_COLUMNS
from bayesgeo.soil.layers import Spans
from bayesgeo.soil.quantities import LABELS, QUANTITIES, bound_column
from bayesgeo.soil.table import PLACE_COLUMNS, labels, measured_columns

Source: TypeAlias = str | Path | pd.DataFrame


@dataclass(frozen=True)
class _File:
    """A file or DataFrame, the name that messages give it, and which of the user's sources it is or lies in."""

    source: Path | pd.DataFrame
    name: str
    given: int
    in_folder: bool = False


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

    It reads text tables, workbooks, AGS, and GEF, BRO and SGF soundings. Where an option takes several names, one name
    will do.

    Args:
        source: A file, a folder, a DataFrame, or a list of them.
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
) -> Reading:
    """`read`, with the whole account of what was understood.

    A doubt about a column that is not `needed` costs only that column. With `apart`, the sources that the user gave
    are not joined to each other, and that column says which of them a row is from. A `survey` is given the log of
    every file, with each sheet as it was seen: the reading then goes on past an error, and raises it at the end.
    """
    given = list(source) if isinstance(source, list | tuple) else [source]
    if not given:
        raise InputError("No file is given. Name a file or a folder.")
    files, names = _files(given), [_name(each) for each in given]
    joint = Log(listing(names), options.strict)
    logs, parts, used = _read_each(files, options, needed, joint, survey)
    _check_options(options, logs, joint.file)
    for number, name in enumerate(names):
        if number not in parts:
            why = joined(joint.notes) or "It is empty."
            raise InputError(Place(name), "holds no file that bayesgeo can read. ", why, kind="nothing-read")
    if apart:
        labelled = {file.given: names[file.given] if file.in_folder else file.name for file in files}
        table = pd.concat(
            [join(own, options, joint).assign(**{apart: labelled[k]}) for k, own in parts.items()],
            ignore_index=True,
        )
    else:
        table = join([part for own in parts.values() for part in own], options, joint)
    unread = [group for log in logs for group in log.unread]
    if table.empty and unread and not any(log.set_aside for log in logs):
        raise InputError(
            Place(joint.file),
            f"has no test that bayesgeo reads, only {listing(unread, most=20)}. "
            "Give the file of laboratory, SPT, vane or cone tests with it.",
            kind="nothing-read",
        )
    reading = account(_in_order(selected(table, options, joint.file)), [*logs, joint], used)
    return replace(reading, notes=warn(reading.notes))


def _name(source: Any) -> str:
    if not isinstance(source, str | Path | pd.DataFrame):
        raise InputError(f"A {type(source).__name__} cannot be read. Give the path of a file, or a DataFrame.")
    return "the table" if isinstance(source, pd.DataFrame) else Path(source).name or Path(source).resolve().name


def _files(given: list[Any]) -> list[_File]:
    """Two files of one name are told apart by their folders, or else by their order."""
    files = []
    for number, source in enumerate(given):
        name = _name(source)
        if isinstance(source, pd.DataFrame):
            files.append(_File(source, name, number))
        elif str(source) and Path(source).is_dir():
            files += [_File(path, path.name, number, in_folder=True) for path in sources.files_in(Path(source))]
        else:
            files.append(_File(Path(source), name, number))
    for longer in (
        _with_folder,
        lambda k, file: f"{k + 1}/{file.name}" if isinstance(file.source, Path) else f"table {k + 1}",
    ):
        times = Counter(file.name for file in files)
        files = [replace(file, name=longer(k, file)) if times[file.name] > 1 else file for k, file in enumerate(files)]
    return files


def _with_folder(_: int, file: _File) -> str:
    return f"{file.source.resolve().parent.name}/{file.name}" if isinstance(file.source, Path) else file.name


def _read_each(
    files: list[_File], options: Options, needed: Collection[str], joint: Log, survey: list[Log] | None
) -> tuple[list[Log], dict[int, list[pd.DataFrame]], list[Path | pd.DataFrame]]:
    """Each file's log; the tables of each of the user's sources; and what was read."""
    logs, used, unknown, errors, tables = [], [], [], [], 0
    parts: dict[int, list[pd.DataFrame]] = {}
    seen: dict[tuple[int, bytes], str] = {}
    for file in files:
        if file.in_folder and Path(file.name).suffix.lower() not in sources.ENDINGS:
            unknown.append(file.name)
            continue
        pause()
        log = Log(file.name, options.strict, needed, seen=None if survey is None else {})
        if survey is not None:
            survey.append(log)
        content = file.source if isinstance(file.source, pd.DataFrame) else sources.content_of(file.source)
        # Only a folder can hold copies.
        digest = (file.given, hashlib.sha256(content).digest() if file.in_folder else b"")
        try:
            if digest in seen:
                raise NothingRead(log.at(), f"is a copy of {seen[digest]}, and counts once.", kind="copy")
            sheets, others = sources.read_source(content, options, log)
            if file.in_folder and any(JOINED in sheet for sheet in sheets) and len(files) > 1:
                raise NothingRead(
                    Place(file.name),
                    "is a table that bayesgeo wrote, so its tests would count twice. Name it to read it.",
                )
            if file.in_folder and not others and not any(ROLE in x or measured_columns(x) for x in sheets):
                raise NothingRead(Place(file.name), "has depths, and no measurement that is known. Name it to read it.")
        except InputError as error:
            if file.in_folder and isinstance(error, NothingRead):
                joint.note("Not read: ", error.note)
            elif survey is None:
                raise
            else:
                errors.append(error)
                log.error = error.note
            continue
        seen[digest] = file.name
        sheets, tables = [sheet.assign(**{TABLE: tables + k}) for k, sheet in enumerate(sheets)], tables + len(sheets)
        parts.setdefault(file.given, []).extend(part.assign(file=file.name) for part in (*others, *sheets))
        logs.append(log)
        used.append(file.source)
    if errors:
        raise errors[0]
    if unknown:
        joint.note(
            f"Not read, since the kind of file is not known: {listing(unknown, most=20)}. Name one to have it tried.",
            kind="unknown-file",
        )
    return logs, parts, used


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
    return table.assign(**text).astype({name: float for name in table if name in QUANTITIES} | {"line": int})
