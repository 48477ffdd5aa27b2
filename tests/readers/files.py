"""Small synthetic files of each format, and ways to look at what was read."""

import io
import re
import shlex
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import xlwt

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
STRESSES = {"water_table": 1, "unit_weight": 17}


def values(table, name):
    """A column's filled cells, in order."""
    return [cell for cell in table.get(name, []) if cell == cell and cell != ""]


def noted(table, words):
    return any(words in note for note in table.attrs["notes"])


def advice(message):
    """The options that a message gives, as a shell would part them; of two ways, the first."""
    ways = re.search(r'(?:--[a-z-]+(?: "[^"]*"| \d+(?:\.\d+)?| [.,](?= ))? ?(?:and )?)+', message)
    return [word for word in shlex.split(ways[0]) if word != "and"]


def ags(**groups):
    """Each group is its headings, its units and its rows, with | between the cells."""
    lines = []
    for name, (headings, units, *rows) in groups.items():
        texts = [f"GROUP|{name}", f"HEADING|{headings}", f"UNIT|{units}", *(f"DATA|{row}" for row in rows)]
        lines += [",".join(f'"{cell}"' for cell in text.split("|")) for text in texts]
    return "\r\n".join(lines)


def gef(name, readings, position="", level=""):
    """Readings of depth (m), qc, fs and u2 (MPa), from a cone whose area ratio is 0.8."""
    columns = enumerate([("m", 1), ("MPa", 2), ("MPa", 3), ("MPa", 6)], start=1)
    lines = ["#GEFID= 1, 1, 0", f"#TESTID= {name}", "#MEASUREMENTVAR= 3, 0.8, -, a"]
    lines += [f"#COLUMNINFO= {k}, {unit}, channel {k}, {number}" for k, (unit, number) in columns]
    lines += ([f"#XYID= 31000, {position}"] if position else []) + ([f"#ZID= 31000, {level}"] if level else [])
    return "\n".join([*lines, "#EOH=", *(" ".join(map(str, reading)) for reading in readings)])


def bro(readings, prolog=""):
    """Readings of depth (m), qc, fs and u2 (MPa), in the register's 25 places."""
    rows = [[dict(zip((0, 3, 18, 22), each, strict=True)).get(k, -999999) for k in range(25)] for each in readings]
    return (
        f'<?xml version="1.0"?>{prolog}<r xmlns:c="urn:x"><CPT_O><c:broId>CPT7</c:broId>'
        "<deliveredLocation><c:pos>1200.5 3400.5</c:pos></deliveredLocation>"
        "<deliveredVerticalPosition><c:offset>-1.5</c:offset></deliveredVerticalPosition>"
        "<conePenetrometerSurvey><c:predrilledDepth>1</c:predrilledDepth>"
        "<c:coneSurfaceQuotient>0.8</c:coneSurfaceQuotient><c:cptResult><c:values>"
        f"{';'.join(','.join(map(str, row)) for row in rows)};</c:values></c:cptResult>"
        "</conePenetrometerSurvey></CPT_O></r>"
    )


def xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def xls(path):
    """A merged depth, water contents shown as percentages, a hidden row and a hidden sheet."""
    book = xlwt.Workbook()
    sheet, percent = book.add_sheet("Lab"), xlwt.easyxf(num_format_str="0%")
    for k, header in enumerate(["Depth (m)", "w", "su (kPa)"]):
        sheet.write(0, k, header)
    sheet.write_merge(1, 2, 0, 0, 2)
    sheet.write(3, 0, 6)
    for row, (w, su) in enumerate([(0.45, 20), (0.44, 24), (0.42, 28)], start=1):
        sheet.write(row, 1, w, percent)
        sheet.write(row, 2, su)
    sheet.row(3).hidden = True
    book.add_sheet("Old").visibility = 1
    book.save(path)
    return path


def ods(path, rows=None, prolog=""):
    """By default the same as `xls`, followed by the empty million rows that a spreadsheet program writes."""

    def cell(kind, value, more=""):
        return f'<t:table-cell o:value-type="{kind}" o:value="{value}" {more}/>'

    head = "".join(f"<t:table-cell><x:p>{escape(x)}</x:p></t:table-cell>" for x in ["Depth (m)", "w", "su (kPa)"])
    depths = [cell("float", 2, 't:number-rows-spanned="2"'), "<t:covered-table-cell/>", cell("float", 6)]
    shown = ["", "", ' t:visibility="collapse"']
    rows = rows or "".join(
        f"<t:table-row{how}>{depth}{cell('percentage', w)}{cell('float', su)}</t:table-row>"
        for how, depth, w, su in zip(shown, depths, [0.45, 0.44, 0.42], [20, 24, 28], strict=True)
    )
    empty = (
        '<t:table-row t:number-rows-repeated="1048000"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>'
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f'{prolog}<o:d xmlns:o="urn:o" xmlns:t="urn:t" xmlns:x="urn:x" xmlns:s="urn:s">'
            '<s:style s:name="ta2"><s:table-properties t:display="false"/></s:style>'
            f'<t:table t:name="Lab"><t:table-row>{head}</t:table-row>{rows}{empty}</t:table>'
            '<t:table t:name="Old" t:style-name="ta2"/></o:d>',
        )
    return path


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def kinds(table):
    return [note.kind for note in table.attrs["notes"]]
