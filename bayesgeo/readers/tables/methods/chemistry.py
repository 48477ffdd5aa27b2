"""Chemical tests, among which Cu is copper and Cr is chromium."""

import re
from dataclasses import replace

from bayesgeo.notes import Place
from bayesgeo.readers import cells, units
from bayesgeo.readers.reading import Log
from bayesgeo.readers.tables import headers
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.columns import Column
from bayesgeo.readers.tables.headers import IGNORE, Meaning, if_so
from bayesgeo.readers.tables.layout import Layout
from bayesgeo.readers.tables.methods.other import OtherTests, measurements
from bayesgeo.readers.tables.vocabulary import BOTTOM, WATER_COLUMNS

_METALS = ("as", "ba", "cd", "co", "fe", "hg", "mn", "mo", "ni", "pb", "sb", "se", "sn", "zn")
# The elements whose symbols are a soil's too.
_SHARED = ("cu", "cr", "cs", "li")
_CONTAMINANT = re.compile(
    r"(?<![a-z])(?:arse+n\w*|[ck]admi\w+|chroo?m\w*|copper|koper|kupfer|cuivre|lead|lood|blei|plomb|mercur\w+|nic?k+el"
    r"|zin[ck]|selenium|boron|cyanide?s?|phenols?|asbestos|[te]ph|pahs?|pcbs?|btex|s?vocs?|benz\w+|toluene|naphthalene"
    r"|\w*hydrocarbons?)(?![a-z])"
)
# What a geotechnical laboratory measures too, for concrete and steel in the ground, or for a quick clay.
_ROUTINE = re.compile(
    r"(?<![a-z])(?:ph|so[34]|cl|no3|nh4|\w*sul(?:ph|f)\w+|(?:ch|[ck])lor\w+|magnesium|nitra\w+|ammoni\w+|sal[it]\w*"
    r"|(?:ca)?co3|[ck]arbona\w+|organi\w+)(?![a-z])"
)
# What a chemical laboratory reports its results against.
_BASIS = ("w", "clay_fraction")


def without_chemistry(layout: Layout, body: Body, on: Place, log: Log) -> Layout:
    """With no meaning for a column of concentrations. A table of nothing else raises `OtherTests`."""
    named = {k: header for k, header in enumerate(layout.headers[: layout.beside]) if header}
    measured = measurements(layout, body)
    unknown = {k: header for k, header in named.items() if layout.meanings[k] is None and _has_results(body, k)}
    contaminants = [k for k, header in unknown.items() if _is_contaminant(header, layout.units[k])]
    routine = [k for k, header in unknown.items() if _ROUTINE.search(headers.plain(header))]
    stated = [k for k, header in named.items() if units.names_concentration(header) and k not in routine]
    shared = [k for k, column in measured.items() if _may_be_element(column)]
    if len(shared) > 1:
        # No recompression index is so large, so beside Cu this is chromium.
        contaminants += [k for k in shared if measured[k].header == "Cr" and (measured[k].rough > 2).mean() > 0.5]
    soil = [
        k for k, x in measured.items() if x.meaning.mapped or not (k in stated + shared or x.meaning.name in _BASIS)
    ]
    # A header that is not known may still be a strength's.
    soil += [k for k in unknown if units.is_stress(layout.units[k])]
    # One short symbol beside a soil's tests may be anything.
    suite = len({*contaminants, *stated}) > 1 or bool(contaminants and not soil)
    elements = [k for k, x in measured.items() if not x.meaning.mapped and (k in stated or (suite and k in shared))]
    given = {meaning.name for meaning in layout.meanings if meaning}
    # A log, or a list of holes, may have a reading of vapour or of pH.
    plain = "depth" in given and BOTTOM not in given and not measured
    only = suite or (plain and (stated or len(routine) > 1)) or (elements and len(elements) == len(measured))
    if only and not soil and given.isdisjoint(WATER_COLUMNS):
        shown = [named[k] for k in sorted({*contaminants, *routine, *stated, *elements})]
        doubted = [x for name in ("su", "w") for k, x in measured.items() if x.meaning.name == name and k not in stated]
        raise OtherTests(on, "chemical tests", shown, doubted)
    for column in (measured[k] for k in elements if k not in stated):
        header, name = column.header, column.meaning.name
        said = f'"{header}" stands among chemical tests, so it is taken as an element and not as {name}.'
        log.note(on, said, kind="unread-column", place=column.place, advice=if_so(f"If it is {name}", header, name))
    return replace(layout, meanings=[Meaning(IGNORE) if k in elements else x for k, x in enumerate(layout.meanings)])


def _has_results(body: Body, k: int) -> bool:
    return any(cells.number(str(cell)) or str(cell).upper() in ("ND", "<LOD") for cell in body.columns[k][:200])


def _symbol(header: str) -> str:
    return re.sub("^total|total$", "", headers.key(headers.split_unit(header)[0]))


def _is_contaminant(header: str, unit: str) -> bool:
    mechanical = units.is_unit(unit) and units.spelled(unit) not in ("", "%")
    return not mechanical and (_symbol(header) in _METALS or bool(_CONTAMINANT.search(headers.plain(header))))


def _may_be_element(column: Column) -> bool:
    return _symbol(column.header) in _SHARED and not units.is_stress(column.meaning.unit)
