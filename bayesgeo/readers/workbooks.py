"""The cells of Excel and OpenDocument workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import import_module
from typing import Any

from bayesgeo.errors import InputError
from bayesgeo.readers import cells, grids, markup
from bayesgeo.readers.grids import Grid
from bayesgeo.readers.reading import Log, NothingRead

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PICTURES = (".png", ".jpeg", ".jpg", ".emf", ".wmf", ".svg", ".bin")
# A sheet of more bytes than this is worth a faster reader.
_LARGE_SHEET = 100_000
# In a number's format, what does not scale it: quoted text, an escaped sign, padding, fill, and anything [bracketed].
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]')
# Excel writes a control character, such as a carriage return, as _x000D_.
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff])_")
# Strict Open XML differs from the usual kind in its namespaces, as far as cells go.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
    b' conformance="strict"': b"",
}
# A merged cell's first row and column, and those just past it, counted from 0.
_Span = tuple[int, int, int, int]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def workbook_grids(content: bytes, log: Log) -> list[Grid]:
    """The cells of each visible sheet. A merged cell's text is in every cell that it covers."""
    try:
        if content.startswith(_OLD_EXCEL):
            return list(_xls(content, log))
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > grids.MAX_UNPACKED:
                raise InputError(
                    log.at(),
                    f"unpacks to over {grids.MAX_UNPACKED // 10**6} MB. Save the sheet as CSV.",
                    kind="too-large",
                )
            if "content.xml" in archive.namelist():
                return list(_ods(archive, log))
            for name in (name for name in archive.namelist() if not name.lower().endswith(_PICTURES)):
                markup.check(archive.read(name), log)
            content = _transitional(archive) if _is_strict(archive) else content
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return list(_xlsx(content, archive, log))
    except InputError:
        raise
    # A damaged workbook can raise nearly anything, from any of several libraries.
    except Exception as error:
        raise NothingRead(
            log.at(), "is damaged, has a password, or is not a workbook. Save it again as plain .xlsx."
        ) from error


def _is_strict(archive: zipfile.ZipFile) -> bool:
    return "_rels/.rels" in archive.namelist() and b"purl.oclc.org/ooxml" in archive.read("_rels/.rels")


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """A Strict Open XML workbook as the usual kind."""
    written = io.BytesIO()
    with zipfile.ZipFile(written, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            for strict, usual in _STRICT.items():
                part = part.replace(strict, usual)
            copy.writestr(name, part)
    return written.getvalue()


def _hidden_sheet(name: str, log: Log) -> None:
    words = f'the hidden sheet "{name}" is not read. Unhide it to use it.'
    log.note(log.at(), words, kind="unread-table", place=log.at(name))


def _number(value: float, style: str) -> Any:
    """A spreadsheet keeps 45% as 0.45, unless the sign is only text in the format."""
    return f"{100 * value:.12g}%" if "%" in style and "%" in _LITERAL.sub("", style) else value


def _text(value: Any) -> str:
    text = str(value)
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) if "_x00" in text else text


def _grid(
    name: str, rows: list[list[Any]], spans: Iterable[_Span], hidden: tuple[Iterable[int], Iterable[int]], log: Log
) -> Grid:
    """`hidden` has the rows and the columns, counted from 0."""
    width, merged, covered = max(map(len, rows), default=0), dict[tuple[int, int], Any](), 0
    for top, left, bottom, right in spans:
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else ""
        bottom, right = min(bottom, len(rows)), min(right, width)
        covered += max(bottom - top, 0) * max(right - left, 0)
        grids.check_size(0, covered, log)
        if not isinstance(value, str) or cells.number(value):
            # A merged number is one measurement, and stays in its first cell.
            merged |= {(row + 1, left): value for row in range(top + 1, bottom)}
        elif value:
            for row in rows[top:bottom]:
                row += [""] * (right - len(row))
                row[left:right] = [value] * (right - left)
    lines = frozenset(row + 1 for row in hidden[0])
    return Grid(name, rows, list(range(1, len(rows) + 1)), "", merged, lines, frozenset(hidden[1]))


def _xlsx(content: bytes, archive: zipfile.ZipFile, log: Log) -> Iterator[Grid]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    book, total = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True), 0
    styles = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("styles.xml"))
    percent = re.search(rb'formatCode="[^"]*%|<cellXfs.*numFmtId="(?:9|10)"', styles, re.S)
    quick = cache(lambda: import_module("python_calamine").CalamineWorkbook.from_filelike(io.BytesIO(content)))
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            _hidden_sheet(sheet.title, log)
            continue
        # The size that a sheet declares is often wrong.
        sheet.reset_dimensions()
        # In read-only mode openpyxl gives no merged cells, hidden rows, or formulas that have no saved value.
        source = archive.read(sheet._worksheet_path)  # noqa: SLF001
        rows = []
        # calamine is ten times as fast, but it shows neither a percentage nor an error such as #DIV/0!.
        if len(source) > _LARGE_SHEET and not percent and b't="e"' not in source and _is_dense(source, total, log):
            whole = quick().get_sheet_by_name(sheet.title).to_python(skip_empty_area=False)
            found = ([cell if type(cell) in (float, int) else _text(cell) for cell in row] for row in whole)
        else:
            found = ([_xlsx_cell(cell) for cell in row] for row in sheet.iter_rows())
        for row in found:
            rows.append(row)
            total += len(row)
            grids.check_size(len(rows), total, log)
        if unsaved := re.search(rb'<c r="([A-Z]+\d+)"(?: s="\d+")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>', source):
            log.note(
                log.at(sheet.title),
                f"formulas such as that in {unsaved[1].decode()} have no saved value, "
                "and count as empty. Open the workbook in Excel and save it.",
                kind="set-aside",
            )
        ranges = (range_boundaries(x.decode()) for x in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', source))
        spans = [(top - 1, left - 1, bottom, right) for left, top, right, bottom in ranges]
        unseen = [
            (tag, dict(re.findall(rb'\b(r|min|max)="(\d{1,7})"', attributes)))
            for tag, attributes in re.findall(rb'<(row|col)( [^<>]*hidden="(?:1|true)"[^<>]*)>', source)
        ]
        hidden_rows = [int(at[b"r"]) - 1 for tag, at in unseen if tag == b"row" and b"r" in at]
        width = max(map(len, rows), default=0)
        reaches = [(int(at[b"min"]) - 1, min(int(at[b"max"]), width)) for tag, at in unseen if tag == b"col"]
        yield _grid(sheet.title, rows, spans, (hidden_rows, (k for reach in reaches for k in range(*reach))), log)


def _is_dense(source: bytes, total: int, log: Log) -> bool:
    """Whether a sheet's cells fill much of their rectangle, all of which calamine holds in memory."""
    grids.check_size(0, total + source.count(b"<c "), log)
    columns, rows = re.findall(rb'<c r="([A-Z]{1,2})\d', source), re.findall(rb'<c r="[A-Z]{1,2}(\d{1,7})"', source)
    width = max((26 * (len(name) - 1) * (name[0] - 64) + name[-1] - 64 for name in set(columns)), default=0)
    return 0 < len(rows) == source.count(b"<c ") and width * max(map(int, set(rows))) <= 8 * len(rows)


def _xlsx_cell(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float):
        return _number(value, cell.number_format)
    return "" if value is None else _text(value)


def _xls(content: bytes, log: Log) -> Iterator[Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    styles = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return _number(cell.value, styles[cell.xf_index])
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    total = 0
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        if sheet.visibility:
            _hidden_sheet(sheet.name, log)
            continue
        total += sum(map(sheet.row_len, range(sheet.nrows)))
        grids.check_size(sheet.nrows, total, log)
        rows = [[value(cell) for cell in row] for row in sheet.get_rows()]
        spans = [(top, left, bottom, right) for top, bottom, left, right in sheet.merged_cells]
        unseen = [[k for k, info in infos.items() if info.hidden] for infos in (sheet.rowinfo_map, sheet.colinfo_map)]
        yield _grid(sheet.name, rows, spans, (unseen[0], unseen[1]), log)


def _ods(archive: zipfile.ZipFile, log: Log) -> Iterator[Grid]:
    """A cell or a row may say that it repeats a million times, so empty ones are counted, not stored."""
    rows: list[list[Any]] = []
    row: list[Any] = []
    spans: list[_Span] = []
    hidden: tuple[list[int], list[int]] = ([], [])
    unseen, height, width, columns, total = set(), 0, 0, 0, 0
    for tag, element in markup.elements(archive.read("content.xml"), log):
        at = {markup.local(name): value for name, value in element.attrib.items()}
        times = max(int(at.get("number-rows-repeated" if tag == "table-row" else "number-columns-repeated", 1)), 1)
        shown = at.get("visibility", "visible") == "visible"
        if tag == "style" and any(name.endswith("}display") and x == "false" for c in element for name, x in c.items()):
            unseen.add(at.get("name"))
        elif tag in ("s", "tab", "line-break"):
            element.text = " "
        elif tag == "table-column":
            hidden[1].extend([] if shown else range(columns, min(columns + times, 2**14)))
            columns += times
        elif tag in ("table-cell", "covered-table-cell"):
            value = _ods_cell(element, at) if tag == "table-cell" else ""
            if value != "":
                grids.check_size(0, total + width + times, log)
                row += [""] * (width - len(row)) + [value] * times
                down, across = (int(at.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
                if down * across > 1:
                    spans.append((height, width, height + down, width + across))
            width += times
            element.clear()
        elif tag == "table-row":
            if row:
                total += times * len(row) + height - len(rows)
                grids.check_size(height + times, total, log)
                rows += [[] for _ in range(height - len(rows))] + [list(row) for _ in range(times)]
                hidden[0].extend([] if shown else range(height, height + times))
            row, height, width = [], height + times, 0
            element.clear()
        elif tag == "table":
            if at.get("style-name", "") in unseen:
                _hidden_sheet(at.get("name", ""), log)
            else:
                yield _grid(at.get("name", ""), rows, spans, hidden, log)
            rows, spans, hidden, height, columns = [], [], ([], []), 0, 0
            element.clear()


def _ods_cell(element: Any, at: dict[str, str]) -> Any:
    if at.get("value-type") in ("float", "currency", "percentage") and "value" in at:
        return _number(float(at["value"]), "%" if at["value-type"] == "percentage" else "")
    return "\n".join("".join(part.itertext()) for part in element if markup.local(part.tag) == "p")
