"""What a table's words say of its tests: their type, and whether they are of the ground as it lies."""

import re
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from bayesgeo.errors import count, listing
from bayesgeo.notes import Place
from bayesgeo.readers import specimens
from bayesgeo.readers.reading import Log
from bayesgeo.readers.specimens import PENETROMETER, REASONS, REMOULDED, TREATED
from bayesgeo.readers.tables import headers
from bayesgeo.readers.tables.vocabulary import ENVELOPE_WORDS
from bayesgeo.soil.quantities import TESTS, Array, bound_column
from bayesgeo.soil.table import labels, measured_columns, numbers, place, places

# Headers of columns whose words are labels of the test or the specimen, and of those that hold remarks.
_LABELLING = re.compile(
    r"type|typ$|method|metod|condition|cond$|state|status|test|prep|treat|device|apparatus|instrument|kind|remo|specimen$"
    r"|forsok|tilstand|tillstand|toestand|proef|zustand|versuch|essai|etat|ensayo|estado|tipo"
)
_OF_THE_GROUND = re.compile(r"soil|rock|material|strat|fill|geol|ground|layer|suelo")
_REMARKING = re.compile(r"remark|comment|note|merknad|anmarkn|opmerking|bemerkung|observa")
# Remoulded or rotary, recompacted, disturbed and bulk.
_DOUBTFUL = ("R", "RC", "RM", "D", "B")
_YES = re.compile(r"(?i)yes|y|true|1|x|ja|oui|s[ií]")
# Cells that say which of a test's strengths a row gives.
_PEAK = re.compile(r"(?<![a-z])(?:peak|pk|max\w*|pic|pico|picco|piek|topp?|spitze\w*|bruch\w*)(?![a-z])")
_RESIDUAL = re.compile(
    r"(?:[\w-]+\W+){0,3}(?:residu(?:al|el(?:le)?|[oa]|eel)?|resid|res|rest(?:scher\w+|wert)?)"
    r"(?:\W+(?:shear|box|ring|strength|value|envelope|stage|test|state|parameter|reversal|cycle|after|\d+)s?)*\W*"
)
# Under these headers, Residual is a soil that has weathered in place.
_OF_ITS_ORIGIN = re.compile(rf"{_OF_THE_GROUND.pattern}|ori?g[ei][nm]|genes|deposit|descr|litho|horizon|^unit$")
_STRENGTHS = ("su", "su_ratio", "sur", "st")


def conditions(words: Mapping[str, Array], own: str, titles: Array, tested: Array, on: Place, log: Log) -> Array:
    """For each row, as in `specimens`.

    `words` has the columns of text by header, of which `own` is the state's, and `titles` the words above each row.
    """
    found = _each(titles, specimens.stated)
    for title in dict.fromkeys(titles[found != ""]):
        log.note(
            on,
            f'"{title[:80]}" is taken to describe the rows under it, so they give no intact su. '
            "If it does not, change those words.",
            kind="specimen",
        )
    for header, texts in words.items():
        # A residual strength is that of soil which the test has remoulded.
        residual = _residual_rows(header, texts) & tested
        kinds = np.where(residual, REMOULDED, _said(header, texts, header == own, on, log))
        found = np.where((found == "") | (kinds == TREATED), kinds, found)
    for header, texts in words.items():
        if turned := sum("horizontal" in text.lower() for text in texts):
            log.note(
                on,
                f'"{header}" calls {count(turned, "specimen")} horizontal. They are read like the others; '
                "remove them if the load is vertical.",
                kind="specimen",
                place=Place(columns=(header,)),
            )
        coded = bool(_LABELLING.search(headers.key(header)))
        hinted = _each(texts, partial(_hint, coded=coded))
        if len(unsure := texts[(hinted != "") & (found == "") & tested]):
            shown = listing(map(repr, dict.fromkeys(text[:60] for text in unsure)), most=3)
            log.note(
                on,
                f'"{header}" says {shown} of {count(len(unsure), "test")}, taken as intact. If any is not, '
                "write remoulded, treated or pocket penetrometer in a Condition column.",
                kind="specimen",
                place=Place(columns=(header,)),
            )
    return found


def has_stages(header: str, texts: Array) -> bool:
    """Whether a column's cells tell residual strengths from peak ones."""
    return bool(_residual_rows(header, texts).any())


def _residual_rows(header: str, texts: Array) -> Array:
    """The rows that a column calls residual, by its cells, whatever its header."""
    cells = {text: headers.plain(text[:80]) for text in set(texts) if text}
    residual = {text for text, cell in cells.items() if _RESIDUAL.fullmatch(cell) and not _PEAK.search(cell)}
    others = {cell for text, cell in cells.items() if text not in residual and any(map(str.isalpha, cell))}
    if others <= {"p", "r"} and re.search(r"resid|^p/r$", headers.key(header)):
        residual |= {text for text, cell in cells.items() if cell == "r"}
    elif not any(map(_PEAK.search, others)) and (others or _OF_ITS_ORIGIN.search(headers.key(header))):
        residual = set()
    return np.isin(texts, list(residual)) if residual else np.zeros(len(texts), dtype=bool)


def _residuals(words: Mapping[str, Array], angled: Array, on: Place, log: Log) -> Array:
    """The rows whose envelope is residual. `angled` are those that have an angle which would be the peak's."""
    found = _labelled(words, headers.says_residual, len(angled))
    for header, texts in words.items():
        rows = _residual_rows(header, texts)
        alone = not any(_PEAK.search(headers.plain(text[:80])) for text in set(texts))
        if alone and (guessed := rows & angled & ~found).any():
            said = f'"{header}" is taken to say that the strength is residual in {count(guessed.sum(), "row")}.'
            advice = headers.if_so("If it names the soil", header, headers.IGNORE)
            log.note(on, said, kind="guessed-rows", place=Place(columns=(header,)), advice=advice)
        found |= rows
    for header, texts in words.items():
        mentioned = _each(texts, lambda text: "yes" if headers.says_residual(text[:300]) else "") != ""
        if not _OF_ITS_ORIGIN.search(headers.key(header)) and len(unsure := texts[mentioned & angled & ~found]):
            log.note(
                on,
                f'"{header}" says {unsure[0][:60]!r}, and the angle is taken as the peak\'s in '
                f"{count(len(unsure), 'such row')}. If it is not, write Residual in a Condition column.",
                kind="specimen",
                place=Place(columns=(header,)),
            )
    return found


def _hint(text: str, coded: bool) -> str:
    """What in a cell suggests that a specimen is not intact. A letter does so only in a column of codes."""
    return specimens.named(text) or (text if coded and text.upper() in _DOUBTFUL else "")


def _said(header: str, texts: Array, own: bool, on: Place, log: Log) -> Array:
    """What one column states of each row."""
    bare = headers.key(header)
    if not own and (_REMARKING.search(bare) or _OF_THE_GROUND.search(bare) or not _LABELLING.search(bare)):
        return _each(
            texts, lambda text: specimens.stated(text) if _REMARKING.search(bare) or len(text.split()) < 3 else ""
        )
    if "remo" in bare or "treated" in bare:
        kind = TREATED if "treated" in bare else REMOULDED
        return _each(texts, lambda text: kind if _YES.fullmatch(text) else specimens.labelled(text))
    # Among other letters, R may be a rotary core.
    letters = {text for text in set(texts) if 0 < len(text) < 4 and not specimens.named(text)}
    if any(specimens.by_code(text) is None and not headers.test_named(text)[0] for text in letters):
        return _each(texts, specimens.labelled)
    if coded := sorted(filter(specimens.by_code, letters)):
        log.note(
            on,
            f'in "{header}", {listing(coded)} is taken as remoulded.',
            kind="specimen",
            place=Place(columns=(header,)),
            advice=headers.if_so("If it is not", header, headers.IGNORE),
        )
    return _each(texts, lambda text: specimens.by_code(text) or specimens.labelled(text))


def test_types(words: Mapping[str, Array], own: str, on: Place, log: Log) -> dict[str, Array]:
    """The `test` column, from the table's `own` or else from one such as Method; nothing if none says."""
    found = None
    for header, texts in sorted(words.items(), key=lambda item: item[0] != own):
        if header != own and not _LABELLING.search(headers.key(header)):
            continue
        known = _each(texts, lambda text: text.lower() if text.lower() in TESTS else headers.test_named(text)[0])
        if header != own and not known.any():
            continue
        unknown = dict.fromkeys(texts[(known == "") & (texts != "")])
        unknown = {text: None for text in unknown if not specimens.by_pressuremeter(text)}
        if strange := [text for text in unknown if not specimens.named(text) and not specimens.says_intact(text)]:
            log.note(
                on,
                f'in "{header}", {listing(strange)} is not a known strength test, so the type is left '
                f"unstated. Write {listing(TESTS, 'or', 9)}.",
                kind="unstated-test",
                place=Place(columns=(header,)),
            )
        found = known if found is None else np.where(found == "", known, found)
    return {} if found is None else {"test": found}


def _labelled(words: Mapping[str, Array], says: Callable[[str], object], size: int) -> Array:
    """The rows of which a column such as Type or Method says so."""
    found = np.zeros(size, dtype=bool)
    for header, texts in words.items():
        if _LABELLING.search(headers.key(header)) and not _OF_THE_GROUND.search(headers.key(header)):
            found |= _each(texts, lambda text: "yes" if says(text) else "") != ""
    return found


def pressuremeters(
    table: pd.DataFrame, strengths: dict[str, Array], words: Mapping[str, Array], on: Place, log: Log
) -> pd.DataFrame:
    """With the strength of each pressuremeter test as su_pmt. It is taken out of `strengths`."""
    moved = _labelled(words, specimens.by_pressuremeter, len(table)) & np.isfinite(strengths["su"])
    if not moved.any():
        return table
    log.assume(on, f"su is taken as su_pmt for {count(moved.sum(), 'pressuremeter test')}.")
    table = table.assign(su_pmt=np.where(moved, strengths["su"], numbers(table, "su_pmt")))
    if "su_bound" in strengths:
        table[bound_column("su_pmt")] = np.where(moved, strengths["su_bound"], "")
    for name, values in strengths.items():
        strengths[name] = np.where(moved, "" if values.dtype == object else np.nan, values)
    return table


def envelopes(
    table: pd.DataFrame, words: Mapping[str, Array], named: Mapping[str, str], titles: list[str], on: Place, log: Log
) -> pd.DataFrame:
    """With c' and phi only where they are of effective stress, residual ones apart, and the kind of their test.

    `named` has each quantity's header, and `titles` the sheet's name and the words above the table.
    """
    if "phi" not in table and "phi_residual" not in table:
        return table
    header, titles = named.get("phi") or named["phi_residual"], [title for title in titles if len(title) < 60]
    peak = [name for name in headers.RESIDUAL if name in table]
    # Under our own name, an angle may be of the same sample as a UU test, and not of that test.
    if "phi" in table and not headers.is_effective(header) and (header != "phi" or "su" not in named):
        total = _labelled(words, _is_total, len(table)) | any(map(headers.is_total, titles))
        if (total := total & table["phi"].notna().to_numpy()).any():
            reason = "an angle of total stress, from an undrained test"
            log.skip_rows(table[total], (f"phi is {value:g}" for value in table.loc[total, "phi"]), reason)
            said = f'in {count(total.sum(), "row")}, "{header}" is set aside as {reason}.'
            advice = "If it is effective, write that in its header."
            log.note(on, said, kind="set-aside", place=Place(columns=(header,), quantities=("phi",)), advice=advice)
            table.loc[total, peak] = np.nan
    residual = _residuals(words, np.isfinite(numbers(table, "phi")), on, log)
    residual |= "phi_residual" not in table and any(map(headers.says_residual, titles))
    if peak and residual.any():
        log.assume(on, f"the envelope is taken as residual in {count(residual.sum(), 'row')}.")
        for name in peak:
            own = numbers(table, headers.RESIDUAL[name])
            table[headers.RESIDUAL[name]] = np.where(residual & np.isnan(own), table[name], own)
            table[name] = table[name].mask(residual)
    usual = next(filter(None, map(headers.envelope_named, [header, *titles])), "")
    kinds = np.full(len(table), usual, dtype=object)
    for kind in ENVELOPE_WORDS:
        kinds[_labelled(words, partial(_is_envelope, kind), len(table))] = kind
    kinds[np.isnan(np.fmin(numbers(table, "phi"), numbers(table, "phi_residual")))] = ""
    return table.assign(envelope=kinds) if kinds.any() and "envelope" not in table else table


def _is_envelope(kind: str, text: str) -> bool:
    return headers.envelope_named(text) == kind


def _is_total(text: str) -> bool:
    undrained = headers.test_named(text)[0] in ("uu", "uc") or text.upper() == "CU"
    return undrained or headers.is_total(text)


def sorted_out(table: pd.DataFrame, kinds: Array, log: Log) -> pd.DataFrame:
    """With a remoulded specimen's strength as sur, and without what treated soil and penetrometers gave."""
    if not kinds.any():
        return table
    remoulded, drop = kinds == REMOULDED, np.zeros(len(table), dtype=bool)
    if remoulded.any():
        table["state"] = np.where(remoulded, REMOULDED, labels(table, "state"))
    if (
        "su" in table
        and (moved := remoulded & table["su"].notna() & (table["sur"].isna() if "sur" in table else True)).any()
    ):
        log.assume(log.at(), f"su is taken as sur for {count(moved.sum(), 'remoulded specimen')}.")
        for su, sur in (("su", "sur"), ("su_bound", "sur_bound")):
            if su in table:
                table[sur] = table[su].where(moved, table.get(sur))
                table[su] = table[su].mask(moved)
    measured = measured_columns(table)
    for kind, names in ((TREATED, measured), (PENETROMETER, _STRENGTHS), (REMOULDED, ("su", "su_ratio"))):
        lost = np.zeros(len(table), dtype=bool)
        for name in (name for name in names if name in table):
            rows = (kinds == kind) & table[name].notna().to_numpy()
            log.skip_rows(table[rows], (f"{name} is {value:g}" for value in table.loc[rows, name]), REASONS[kind])
            table.loc[rows, [each for each in (name, bound_column(name)) if each in table]] = np.nan
            lost |= rows
        if lost.any():
            words = f"{places(table, np.flatnonzero(lost), 1)}: set aside, as {REASONS[kind]}."
            log.note(words, kind="set-aside", place=place(table, int(lost.argmax())))
        drop |= lost
    return table[~(drop & table[measured].isna().all(axis=1))].reset_index(drop=True)


def _each(texts: Array, function: Callable[..., str]) -> Array:
    codes, different = pd.factorize(texts)
    return np.array([function(text) if text else "" for text in different], dtype=object)[codes]
