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
from bayesgeo.soil.quantities import TESTS, Array, bound_column
from bayesgeo.soil.table import labels, measured_columns, place, places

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
    said = {header: _said(header, texts, header == own, on, log) for header, texts in words.items()}
    for kinds in said.values():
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
