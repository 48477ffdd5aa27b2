"""Which column names the hole, and which gives its level, where no header says so."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.notes import Place
from bayesgeo.readers import specimens, units
from bayesgeo.readers.reading import Log
from bayesgeo.readers.tables import headers, unread, vocabulary, words
from bayesgeo.readers.tables.body import Body
from bayesgeo.readers.tables.columns import Column
from bayesgeo.readers.tables.headers import IGNORE, Meaning, if_so
from bayesgeo.readers.tables.layout import Layout
from bayesgeo.readers.tables.vocabulary import BOTTOM, WATER_COLUMNS
from bayesgeo.soil.quantities import POSITION, QUANTITIES, Array

# Headers that say that a column is a name, and not of what.
_NAMING = re.compile(
    rf"(?:test|survey|station|si|gi)?(?:{vocabulary.NAMING})|{vocabulary.HOLES}|station|punkt|pkt|punt|punto|cptu?|"
)
_OF_A_SOUNDING = ("cpt", "cptu", "testid", "testno", "testname", "name", "id")
# Headers of other things that come in runs.
_NO_HOLE = re.compile(
    r"type|typ$|method|metod|cond|state|date|dato|datum|time|year|lab|operator|rig|cone|class|uscs|soil|descr|remark"
    r"|comment|note|unit|zone|quality|source|phase|campaign|project|group|batch|colou?r|author|legend|symbol"
    r"|fold|split|cluster"
)
# Whoever did the work, and what is numbered within a hole.
_A_PERSON = re.compile(
    r"\b(?:by|par|por|door|durch|av)\W*$|(?:tested|logged|checked|drilled)_?by|\btech\b|techni|tester|engineer|driller"
    r"|logger|geologist|analyst|initials|signat|laborant|bearbeit|prufer|operat|crew|contractor"
)
_WITHIN_A_HOLE = re.compile(r"sampl|spec|layer|strat|stage|step|run|cycle|seri|page|sheet|prove|probe|monster|echant")
_NUMBER_OF = re.compile(r"\b(?:no|nr|num|number|id|ref)\b|[#№]|n[°º]")
_USUAL_NAME = r"(?:bh|tp|ws|cptu?|dh)[ _./-]?\d+[a-z]?"
_BEFORE_NAME = re.compile(rf"(?i)^(?:{vocabulary.HOLES})(?: (?:{vocabulary.NAMING})\.?)?(?:: ?| )")
_LEVEL = re.compile(
    r"z|z?(?:elev(?:ation)?|el|(?:reduced)?level|rl|height|kote|cota|cote|hoyde|hojd|niva|hoogte|hohe|nap)z?"
)


def name_in(title: str) -> str:
    """The hole that a few words name, as 'Sounding S1' does; else ''."""
    name = _BEFORE_NAME.sub("", title)
    if len(name) > 24 or name.count(" ") > 1 or headers.test_named(name)[0] or specimens.named(name):
        return ""
    if headers.meaning(name) or units.is_unit(name) or headers.split_unit(name)[1]:
        return name if re.fullmatch(r"[A-Z]\d?", name) else ""
    other = re.match(r"(?i)sample|specimen|test|stage|step|run|trial|layer|(?:19|20)\d\d\b|\d+[.,]\d+$", name)
    return name if not other and (len(name) < 3 or any(map(str.isdigit, name))) else ""


def split_name(header: str) -> tuple[str, str]:
    """The hole that a header such as 'su BH1 (kPa)' names, and the header without it."""
    found = re.search(rf"(?i)(?<![a-z0-9]){_USUAL_NAME}(?![a-z0-9])", header)
    rest = header.replace(found[0], " ").replace("( )", "").strip(" _,:-") if found else ""
    return (found[0], " ".join(rest.split())) if found and headers.meaning(rest) else ("", header)


def find_sounding(meanings: list[Meaning | None], layout: Layout, body: Body) -> None:
    """In a cone's table, the name of the test is that of the hole."""
    given = {meaning.name for meaning in meanings if meaning}
    if not given & {"qc", "qt"} or "su" in given:
        return
    for k, header in enumerate(layout.headers[: layout.beside]):
        if meanings[k] is None and headers.key(header) in _OF_A_SOUNDING and not _holds_numbers(body, k):
            meanings[k] = Meaning("location")
            return


def find_hole(
    meanings: list[Meaning | None], numeric: Mapping[int, Column], layout: Layout, body: Body, on: Place, log: Log
) -> None:
    """Give the meaning of location to a column that parts the rows as holes would."""
    where = {meaning.name: k for k, meaning in enumerate(meanings) if meaning}
    free = [k for k, meaning in enumerate(meanings[: layout.beside]) if meaning is None and k not in numeric]
    keys = {k: headers.key(layout.headers[k]) for k in free if not _NO_HOLE.search(headers.key(layout.headers[k]))}
    keys = {k: key for k, key in keys.items() if not _A_PERSON.search(headers.plain(layout.headers[k]))}
    naming = [k for k, key in keys.items() if _NAMING.fullmatch(key)]
    depth = numeric[where["depth"]].tops if "depth" in where else None
    sites = words.trimmed(body.columns[where["site"]]) if "site" in where else np.full(len(body.lines), "")
    placed = {"easting", "northing"} <= where.keys() or bool(where.keys() & {"ground_level", *WATER_COLUMNS})
    listed = placed and not any(name in QUANTITIES and name not in POSITION for name in where)
    possible = None
    worded = [k for k in keys if k not in naming and not _holds_numbers(body, k)]
    numbered = [k for k in keys if k not in naming + worded and _may_number_holes(layout, body, k)]
    counted = [k for k in numbered if _NUMBER_OF.search(headers.plain(layout.headers[k]))]
    for k in dict.fromkeys([*naming, *worded, *counted, *numbered]):
        names = pd.Series(words.trimmed(body.columns[k]), dtype=object)
        names, named = names.where(names != "").ffill(), k in naming
        if not len(names) or names.isna().any() or (k in worded and not all(map(name_in, names.unique()[:50]))):
            continue
        usual = named and all(re.fullmatch(_USUAL_NAME, name.lower()) for name in names.unique())
        why = "its names are like those of holes" if usual else ""
        if listed and (named or (names.is_unique and k in worded + counted)):
            why = "it names the rows of a list of holes"
        elif depth is not None:
            text = not _holds_numbers(body, k)
            why = _by_depth(names, depth, sites, named or k in counted, BOTTOM in where, text) or why
        # Two letters with no number may be someone's initials.
        initials = k in worded and not listed and all(re.fullmatch(r"[^\W\d]{2}", name) for name in names.unique())
        if why and not initials:
            meanings[k], header = Meaning("location"), layout.headers[k] or f"column {k + 1}"
            shown = listing(names.unique(), most=4)
            said = f'"{header}" is taken as the hole ({shown}), since {why}.'
            advice = if_so("If it is not", header, IGNORE)
            log.note(on, said, kind="guessed-hole", place=Place(columns=(header,)), advice=advice)
            return
        repeated = k in counted and 1 < names.nunique() < len(names)
        if keys[k] and possible is None and (why or repeated or (named and not _holds_numbers(body, k))):
            possible = layout.headers[k]
    if possible and depth is not None and (np.diff(depth) <= 0)[sites[1:] == sites[:-1]].any():
        said = f'no column names the hole, so the rows are taken as of one. "{possible}" is not used.'
        advice = if_so("If it is the hole", possible, "location")
        log.note(on, said, kind="guessed-hole", place=Place(columns=(possible,)), advice=advice)


def _may_number_holes(layout: Layout, body: Body, k: int) -> bool:
    """Whether a column is of whole numbers, under a header that names no unit and nothing else that is known."""
    header, key = layout.headers[k], headers.key(layout.headers[k])
    if units.spelled(layout.units[k]) or _WITHIN_A_HOLE.search(key) or _LEVEL.fullmatch(key):
        return False
    digits = r"\d*" if _NUMBER_OF.search(headers.plain(header)) else r"\d{0,4}"
    whole = all(re.fullmatch(digits, name) for name in set(words.trimmed(body.columns[k])))
    return whole and not unread.looks_like(header, "")


def _holds_numbers(body: Body, k: int) -> bool:
    filled = [str(cell) for cell in body.columns[k][:200] if cell != ""]
    return 2 * sum(bool(re.fullmatch(r"[-+<>]?[\d.,]+(?:e[-+]?\d+)?", cell)) for cell in filled) >= len(filled)


def _by_depth(names: pd.Series, depth: Array, sites: Array, named: bool, logged: bool, text: bool) -> str:
    """Why the depths show these to be holes; '' if they do not. `named` is whether the header says they are names."""
    rows = pd.DataFrame({"name": names, "site": sites, "depth": depth}).dropna()
    if len(rows) < 2:
        return ""
    step = rows["depth"].diff().to_numpy()[1:]
    one_site, one_name = ((rows[x] == rows[x].shift()).to_numpy()[1:] for x in ("site", "name"))
    inside, between = step[one_site & one_name], step[one_site & ~one_name]
    groups = rows.groupby(["site", "name"])["depth"]
    in_runs = groups.ngroups == len(rows) - len(inside)
    deep = (groups.transform("nunique") > 1).mean() >= 0.5
    restarts = len(between) > 0 and (between <= 0).mean() >= (0.5 if named else 0.75)
    if in_runs and deep and restarts and (inside < 0).mean() <= 0.1:
        return "it parts the rows into runs of depth"
    if (named or not text) and logged and restarts and (groups.min() == 0).all():
        return "each of its names starts at the surface"
    # The rows may be sorted by depth, or be of one hole.
    if named and text and deep and (not in_runs or not len(between) or logged):
        return "each of its names has several depths"
    return ""


def find_level(meanings: list[Meaning | None], layout: Layout, body: Body) -> int | None:
    """Give its meaning to a column such as Z or Elevation: the ground's level, or in want of depths the tests'.

    It returns the position of that column.
    """
    where = {meaning.name: k for k, meaning in enumerate(meanings) if meaning}
    measured = any(name in QUANTITIES and name not in POSITION for name in where)
    for k, header in enumerate(layout.headers[: layout.beside]):
        bare, unit = headers.key(headers.split_unit(header)[0]), layout.units[k]
        if meanings[k] or not _LEVEL.fullmatch(bare) or not units.factor(unit, "m") or not _holds_numbers(body, k):
            continue
        if bare == "z" and not {"easting", "northing"} <= where.keys():
            continue
        if "ground_level" in where:
            if "depth" not in where and measured:
                meanings[k] = Meaning("depth", unit, level=True)
                return k
        elif "location" in where and _once_a_hole(body, where, k, measured or BOTTOM in where):
            meanings[k] = Meaning("ground_level", unit)
            return k
    return None


def _once_a_hole(body: Body, where: Mapping[str, int], k: int, tested: bool) -> bool:
    """Whether each hole has one value. Among tests that shows something only if a hole has several depths."""
    rows = pd.DataFrame({"hole": words.trimmed(body.columns[where["location"]]), "x": words.trimmed(body.columns[k])})
    rows["depth"] = words.trimmed(body.columns[where["depth"]]) if "depth" in where else ""
    rows["hole"] = rows["hole"].where(rows["hole"] != "").ffill()
    different = rows[rows["x"] != ""].groupby("hole").nunique()
    return bool(len(different) and different["x"].max() == 1 and (not tested or different["depth"].max() > 1))
