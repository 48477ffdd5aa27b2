"""What an AGS file holds and gives nothing from, in words."""

import re
from collections.abc import Iterable

from bayesgeo.errors import listing
from bayesgeo.notes import Place
from bayesgeo.readers.ags.values import Reader

# The groups that describe the file, the ground and the samples.
_FRAME = {"PROJ", "TRAN", "ABBR", "DICT", "UNIT", "TYPE", "FILE", "CODE", "STND", "LOCA", "HOLE", "GEOL", "SAMP", ""}
# Those that head another group's results, or hold the readings behind them.
_SERVES = {"TRIG": ("TRIT", "TRIX"), "TREG": ("TRET",), "CONG": ("CONS",), "ESCG": ("ESCT",), "RESG": ("RESD",)}
_SERVES |= {"GRAG": ("GRAT",), "GRAT": ("GRAG",), "TRIX": ("TRIG",), "ISTG": ("ISTA",), "TRET": ("TREG",)}
_SERVES |= {"SHBG": ("SHBT",), "SHBT": ("SHBG",), "MONG": ("MOND",), "MONP": ("MONR",), "PREF": ("POBS",)}
_SERVES |= {"PMTG": ("PMTP", "PMTL"), "PRTG": ("PRTL",), "PMTD": ("PMTG", "PMTP", "PMTL"), "PRTD": ("PRTG", "PRTL")}
_INTERPRETED = "values already interpreted from a cone or a dilatometer"
_ROUTINE = {
    "drilling records": "BKFL CDIA CHIS DOBS DREM FLSH HDIA HDPH HORN PTIM TREM WADD WINS PIPE HPGI",
    "remarks on the strata": "DETL DLOG WETH",
    "laboratory schedules": "LBSG LBST CHOC",
}
_CONTENTS = _ROUTINE | {
    _INTERPRETED: "SCPP CPTP DMTP",
    "rock core logs": "CORE FRAC DISC",
    "rock tests": "ROCK RCAG RCAT RCCV RDEN RPLT RSCH RSHR RTEN RUCS RWCO CHLK ASDI",
    "chemical tests": "CHEM CNMT GCHM ERES ELRG GAST ICCT IPID IFID IRDX",
    "compaction tests": "CMPG CMPT MCVG MCVT RELD",
    "CBR tests": "CBRG CBRT ICBR",
    "dynamic probes": "DPRG DPRB DCPG DCPT",
    "permeability tests": "PTST IPRM IPRG IPRT ISAG ISAT PUMP PUMG PUMT FGHG FGHI FGHS FGHT",
    "dissipation tests": "SCDG SCDT CPDG CPDT",
    "plate load tests": "PLTG PLTT",
    "dilatometer tests": "DMTG DMTT DMTZ DMDG DMDT",
    "pocket penetrometer readings": "LPEN IPEN",
    "densities measured in the field": "IDEN",
    "tests of aggregates": "AAVT ACVT AELO AFLK AIVT ALOS APSV ARTW ASNS AWAD TNPC",
    "tests of shrinkage, swelling, suction or frost": "LSLT LLIN LSWL SUCT FRST",
    "tests of stabilised soil": "LSTG LSTT",
    "thermal and electrical tests": "IRES LRES LTCH ITCH",
    "geophysical logs": "WGPG WGPT",
    "cyclic triaxial tests": "CTRG CTRC CTRP CTRD CTRS",
    "monitoring records": "MONG MOND MONP MONR PREF POBS INST IOBS PROF PROB",
    # These are read, and are named only if nothing in them can be used.
    "triaxial tests": "TRIG TRIT TRIX TREG TRET LUCT",
    "shear box tests": "SHBG SHBT",
    "oedometer tests": "CONG CONS ESCG ESCT",
    "pressuremeter tests": "PMTG PMTL PMTD PMTP PMMG PMMD PMMC PRTG PRTL PRTD",
    "resonant column tests": "RESG RESD RESC RESP RESS",
    "vane tests": "IVAN LVAN",
    "fall cone tests": "LFCN",
    "SPTs": "ISPT",
    "cone soundings": "SCPG SCPT STCG STCN CPTG CPTT",
    "seismic tests": "ISTG ISTA ISTR ISTS LDYN",
    "index tests": "LLPL LNMC LDEN LPDN CLSS",
    "gradings": "GRAG GRAT GRAD",
}
_IN_WORDS = {group: words for words, groups in _CONTENTS.items() for group in groups.split()}
# What a heading that the file defines for itself may hold, by the words that define it.
_LOOKS_LIKE = {
    "su": r"undrained (?:shear )?strength|undrained cohesion",
    "eu50": r"undrained (?:secant |young'?s )?modulus|\be ?u? ?50\b",
    "gmax": r"\bg ?(?:max|0)\b|small.strain (?:shear )?modulus",
    "eoed": r"(?:constrained|oedometer) modulus",
    "sigma_p": r"pre.?consolidation",
    "cc": r"(?<!re)(?<!re-)compression index",
}
_NO_TEST = r"(?i)remould|residual|ratio|estimat|derived|interpret|penetrometer|correlat|rock"


def unread_groups(reader: Reader) -> list[str]:
    """The groups that hold numbers and gave nothing."""
    held = reader.groups.with_numbers
    return [x for x in held if x not in _FRAME and reader.gave.isdisjoint([x, *_SERVES.get(x, ())])]


def in_words(reader: Reader, groups: Iterable[str]) -> list[str]:
    """What they hold, the tests before the routine records."""
    defined = {
        row.text("DICT_GRP").strip("?*"): row.text("DICT_DESC")
        for row in reader.groups.rows("DICT")
        if "DICT_HDNG" not in row.cells
    }
    words = (
        _IN_WORDS.get(name)
        or (f'"{defined[name][:60]}" ({name})' if defined.get(name) else f"data of an unknown kind ({name})")
        for name in groups
    )
    return sorted(dict.fromkeys(words), key=lambda each: each in _ROUTINE)


def tell_unread(reader: Reader, groups: list[str]) -> None:
    """Routine records only inform. What looks like a strength or a modulus is said beside that value."""
    log, contents = reader.log, in_words(reader, groups)
    log.unread += contents
    if tests := [words for words in contents if words not in (*_ROUTINE, _INTERPRETED)]:
        log.note(log.at(), f"nothing is taken from its {listing(tests, most=99)}.", kind="unread-table")
    if others := [words for words in contents if words not in tests]:
        log.note(log.at(), f"its {listing(others, most=99)} are not used.", kind="not-a-test")
    used = {entry[1] for entry in log.columns}
    filled = {
        heading: block.name
        for block in reader.groups.blocks(*sorted(reader.gave - _FRAME))
        for heading in block.headings
        if heading in reader.declared and heading not in used and any(block.column(heading))
    }
    log.columns += [(group, heading, "", "", "not used") for heading, group in filled.items()]
    own = {x: group for x, row in reader.declared.items() if (group := row.text("DICT_GRP").strip("?*")) in groups}
    for heading, group in (filled | {x: group for x, group in own.items() if group not in _IN_WORDS}).items():
        words = reader.declared[heading].text("DICT_DESC")
        name = next((name for name, pattern in _LOOKS_LIKE.items() if re.search(pattern, words, re.I)), "")
        if name and not re.search(_NO_TEST, words):
            log.note(
                log.at(),
                f'{heading}, "{words[:80]}", is a heading of its own, and is not used.',
                kind="unread-value",
                place=log.at(group, column=heading) | Place(quantities=(name,)),
                advice="If these are tests, give them in a spreadsheet with their holes and depths.",
            )
