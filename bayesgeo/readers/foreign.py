"""What a file is, where it is nothing that bayesgeo reads, so that a message can give the true cause."""

import codecs
import io
import re
import zipfile
from dataclasses import dataclass
from pathlib import PurePath

from bayesgeo.readers.delivery import ZIP_FAULTS
from bayesgeo.readers.reading import Log, NothingRead

# In a folder or a zip file, a file of any other ending is named as unread without being opened.
_ENDINGS = {".csv", ".tsv", ".txt", ".asc", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".ags", ".gef", ".xml", ".cpt"}
_ENDINGS |= {".std", ".sgf", ".zip"}
_HEAD = 4096


@dataclass(frozen=True)
class Format:
    """A kind of file that is not read."""

    # 'a PDF document'
    name: str
    endings: str
    # How its content starts.
    start: bytes = b""
    way_out: str = ""
    # The kind of the note that names it. One that may hold tests costs more than one that cannot.
    kind: str = "unknown-file"


_AS_DATA = "If it holds tests, ask for them as AGS or as a spreadsheet."
_EXPORT = "Export its tests as a spreadsheet, or its soundings as SGF."
_UNPACK = "Unpack it, or pack it as a zip file."
UNKNOWN = Format("of no known kind", "", way_out="Name one by itself to have it tried.")
_WORD = Format("a Word document", ".doc .docx .odt .rtf", rb"\{\\rtf", _AS_DATA)
_SLIDES = Format("a presentation", ".ppt .pptx .odp")
_FORMATS = (
    Format("a PDF document", ".pdf", rb"\s*%PDF-", _AS_DATA),
    Format(
        "a picture",
        ".png .jpg .jpeg .gif .tif .tiff .bmp .heic .webp .svg .emf .wmf",
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM....\0\0\0\0|RIFF....WEBP|....ftyp(?:hei|mif)"
        rb"|(?=\s*<).{0,500}<svg[ >]",
    ),
    Format("a film", ".mp4 .mov .avi", rb"....ftyp|RIFF....AVI "),
    _WORD,
    _SLIDES,
    Format("a drawing", ".dwg .dxf .dgn .p21 .sfc", rb"AC10\d\d\0|\s*0\s+SECTION\s|ISO-10303-21;"),
    Format("a map", ".shp .shx .prj .kml .kmz .gpx .geojson", rb"\0\0\x27\x0a|(?=\s*<).{0,500}<(?:kml|gpx)[ >]"),
    Format("an e-mail", ".msg .eml"),
    Format("a web page", ".htm .html", rb"\s*<(?i:!doctype html|html[ >])", "If Excel opens it, save it as .xlsx."),
    Format("an XML definition, with no data", ".dtd .xsd .xsl .xslt", kind="not-a-test"),
    Format("a project or model file, not data", ".toml", way_out="Give a project file alone."),
    Format(
        "an archive of another kind than zip",
        ".7z .rar .gz .tgz .tar .lzh",
        rb"7z\xbc\xaf|Rar!\x1a|\x1f\x8b\x08|..-lh[0-7]-",
        _UNPACK,
        "nothing-read",
    ),
    Format(
        "a database, such as gINT's or Access's",
        ".gpj .mdb .accdb .sqlite .gpkg .dbf",
        rb"\0\x01\0\0Standard (?:Jet|ACE) DB|SQLite format 3\0",
        "Export it as AGS or as a spreadsheet.",
        "nothing-read",
    ),
    Format(
        "a DIGGS file, a format that is not read",
        ".diggs",
        rb"(?=.{0,10}<).*?<(?:\w+:)?Diggs[\s>]",
        "Ask for its tests as AGS or as a spreadsheet.",
        "nothing-read",
    ),
    Format(
        "in the Finnish Infra format (.tek), which is not read",
        ".tek",
        rb"(?=.*^TT +\S)(?=.*^XY +-?\d)\s*(?:FO|KJ|OM|ML|OR|TY|PK|TT) ",
        _EXPORT,
        "nothing-read",
    ),
    Format(
        "in GeoSuite's format (.SND, .PRV), which is not read",
        ".snd .prv",
        rb"(?:[ \t]*-?\d+\.\d+[ \t\r]*\n){3}\*[ \t\r]*\n",
        _EXPORT,
        "nothing-read",
    ),
)
_BY_ENDING = {ending: each for each in _FORMATS for ending in each.endings.split()}


class Foreign(NothingRead):
    """A file of a `Format`."""

    def __init__(self, log: Log, found: Format) -> None:
        way_out = found.way_out or "Give a table, an AGS file, a borehole or a sounding."
        super().__init__(log.at(), f"is {found.name}. {way_out}")
        self.format = found


def check_ending(log: Log) -> None:
    """For a file that was only found, and need not be opened to be passed over."""
    ending = PurePath(log.file).suffix.lower()
    if ending not in _ENDINGS:
        raise Foreign(log, _BY_ENDING.get(ending, UNKNOWN))


def check_content(content: bytes, log: Log) -> None:
    """Before any reader is tried."""
    head = content[:_HEAD].removeprefix(b"\xef\xbb\xbf")
    for each in _FORMATS:
        if each.start and re.match(each.start, head, re.S | re.M):
            raise Foreign(log, each)
    if found := _office_document(content):
        raise Foreign(log, found)
    _check_zeros(content, log)


def by_ending(log: Log) -> Format | None:
    """What a file probably is, when no reader has made anything of it."""
    return _BY_ENDING.get(PurePath(log.file).suffix.lower())


def _office_document(content: bytes) -> Format | None:
    """These come in the same wrappers as workbooks."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        is_word, is_excel = (name.encode("utf-16-le") in content for name in ("WordDocument", "Workbook"))
        return _WORD if is_word and not is_excel else None
    if not content.startswith(b"PK\x03\x04"):
        return None
    try:
        names = set(zipfile.ZipFile(io.BytesIO(content)).namelist())
    except ZIP_FAULTS:
        return None
    return _WORD if "word/document.xml" in names else _SLIDES if "ppt/presentation.xml" in names else None


def _check_zeros(content: bytes, log: Log) -> None:
    """A bad disk or a broken transfer leaves zero bytes in a text. UTF-16 and UTF-32 have many, but no long run."""
    body = content.rstrip(b"\0\x1a")
    if len(content) > 16 and not content.strip(b"\0"):
        raise NothingRead(log.at(), "is damaged: all its bytes are zero. Get it again.", kind="damaged-file")
    is_wide = body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or 20 * body.count(0) > len(body)
    if (start := body.find(b"\0" * (16 if is_wide else 1))) < 0:
        return
    rest = body[: start + 50 * _HEAD].replace(b"\0", b"")
    if b"\n" in rest and not re.search(rb"[\x01-\x08\x0e-\x19]", rest):
        line, zeros = body.count(b"\n", 0, start) + 1, body.count(0)
        raise NothingRead(
            log.at(),
            f"is damaged: {zeros:,} of its bytes {'is' if zeros == 1 else 'are'} zero, from line {line:,} on, so some "
            "of its text is lost. Get it again.",
            kind="damaged-file",
        )
