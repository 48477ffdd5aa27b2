"""The names that a log gives its layers: which are one layer, and which are no soil at all."""

import re
from collections.abc import Mapping

from bayesgeo.soil.descriptions import soil_described

# Words that say what rank a unit has, or how sure the logger was, and not which unit it is.
_FILLERS = {"FORMATION", "FM", "GROUP", "MEMBER", "DEPOSIT", "DEPOSITS", "POSSIBLE", "PROBABLE", "THE"}
_SMALL = {"AND", "OF", "WITH"}
_SYNONYMS = {"BOULDER CLAY": "GLACIAL TILL", "TILL": "GLACIAL TILL", "ALLUVIAL": "ALLUVIUM"}
_WORDS = {"CLAY", "SILT", "SAND", "PEAT", "TILL", "FILL", "ROCK", "MARL", "LOAM", "MUD", "GAULT", "LIAS", "HEAD"}
_WORDS |= {"CHALK", "COAL", "SHALE", "CRUST", "LOESS", "DRIFT", "SOFT", "FIRM", "STIFF", "UPPER", "LOWER", "CRAG"}
_UNLOGGED = re.compile(
    r"(?i)open[ -]?hol|\bno (core |sample )?recover|core loss|not (logged|recovered)|unlogged|\bno (log|sample|descr)"
    r"|^(void|unknown|azcl)$"
)

# Words that say what a soil is like, and not which deposit it is.
_DESCRIBING = re.compile(
    r"(?:CLAY|SILT)(?:S|EY|Y)?|SANDY?|GRAVEL(?:LY)?|PEATY|ORGANIC|INORGANIC|COHESIVE|FINE|GRAINED|SOILS?|MATERIALS?"
    r"|VERY|SLIGHTLY|SOFT|FIRM|STIFF|HARD|MEDIUM|LOW|INTERMEDIATE|HIGH|EXTREMELY|PLASTIC(?:ITY)?|STRENGTH|LEAN|FAT"
    r"|BROWN|GR[EA]Y|TO|AND|OR|OF|WITH|[CMO][LIHVE]"
)
# What marks a state or a sub-unit of a deposit: 'Weathered', 'Unit B', '- A2', 'IVb'.
_SUB_UNIT = re.compile(
    r"\b(?:(?:COMPLETELY|HIGHLY|SLIGHTLY|PARTIALLY|MODERATELY) )?(?:UN)?WEATHERED\b|\b(?:POSSIBLY|PROBABLY|PRESUMED)\b"
    r"|\b(?:SUB ?)?(?:UNIT|DIVISION|ZONE|GRADE|FACIES)\b.*|(?: (?:[A-Z]?\d{1,2}[A-Z]{0,3}|[A-Z]|[IV]{2,3}[A-C]?))+$"
)
# What a logger notes of a stratum in the place of its deposit; or the words of a code that has no meaning.
_REMARK = re.compile(
    r"(?i)^\W*(?:un(?:defined|known|named|classified|specified)|not (?:defined|known|named|specified)|lithorelic\w*"
    r"|(?:(?:possibl[ey]|probabl[ey]|reworked|disturbed|natural)\b\W*)+(?:deposits?|ground|soils?|materials?|strata)?)"
    r"\W*$|\b(?:logged|described|inferred) (?:from|by)\b|\bsamples?\b|\barisings\b"
)


def is_code(name: str) -> bool:
    """Whether it is an abbreviation such as GT, and no word."""
    return bool(re.fullmatch(r"[A-Z]{2,5}", name)) and name not in _WORDS


def is_unlogged(name: str) -> bool:
    """Whether it says that the ground was not seen."""
    return bool(_UNLOGGED.search(name))


def is_rock(name: str) -> bool:
    """Whether it names a rock, however weathered."""
    return soil_described(name.upper()) == "rock" or "BEDROCK" in name.upper()


def may_be_clay(name: str) -> bool:
    """Whether a layer of this name may hold natural clay that was seen."""
    return not (is_rock(name) or is_unlogged(name) or soil_described(name.upper()) in ("made ground", "topsoil"))


def names_nothing(name: str) -> bool:
    """Whether it only says what the soil is like, as 'Stiff clay' and 'CH' do, or that the deposit is not named."""
    words = re.findall(r"\w+", name.upper())
    return name.lower().endswith("deposit not named") or (bool(words) and all(map(_DESCRIBING.fullmatch, words)))


def is_remark(name: str) -> bool:
    """Whether it stands where a deposit's name should and is none, as 'Undefined' and 'Reworked' do."""
    return bool(_REMARK.search(name))


def stem_of(name: str) -> str:
    """What a deposit's name shares with its sub-units and its weathered part; '' if that is no deposit.

    Of alternatives, it is the first's.
    """
    words = " ".join(re.findall(r"\w+", name.upper())).split(" OR ")[0]
    words = re.sub(r"\bFLUVIO ?GLACIAL\b", "GLACIOFLUVIAL", words)
    stem = key_of(_SUB_UNIT.sub(" ", re.sub(r"\bGLACIO ?", "GLACIAL ", words)))
    return "" if names_nothing(stem) or stem in ("LAYER", "STRATUM") else stem


def in_words(name: str) -> str:
    """A log's name as a report writes it: 'Tyne and Wear Complex', 'Stiff clay'. A code stays as it is."""
    if name.isupper() and not is_code(name) and not re.search(r"\d|_", name):
        return " ".join(word.lower() if word in _SMALL else word.title() for word in name.split())
    return name[:1].upper() + name[1:]


def same_layers(spelled: Mapping[str, str]) -> list[list[str]]:
    """These labels in groups that are one layer each. With each label comes its name in words, or ''.

    A label goes with one that has the same name but for case, rank and synonyms. A code that is not spelled out goes
    with the only name that it can be short for.
    """
    groups: dict[str, list[str]] = {}
    for label, words in spelled.items():
        groups.setdefault(key_of(words or label) or label, []).append(label)
    for code in [label for label, words in spelled.items() if is_code(label) and not words]:
        own = next(key for key, labels in groups.items() if code in labels)
        fitting = [
            key
            for key, labels in groups.items()
            # A name in small letters is only a description, such as 'stiff clay'.
            if key != own and any(is_short_for(code, name) for x in labels if not (name := spelled[x] or x).islower())
        ]
        if len(fitting) == 1:
            groups[fitting[0]] += groups.pop(own)
    return list(groups.values())


def _words(name: str) -> list[str]:
    return re.findall(r"\w+|[<>+?]", name.upper())


def key_of(name: str) -> str:
    """What a name shares with its other spellings."""
    kept = [re.sub(r"(?<=CLAY|SILT|SAND|TILL)S$", "", word) for word in _words(name) if word not in _FILLERS]
    return _SYNONYMS.get(key := " ".join(kept), key)


def is_short_for(code: str, name: str) -> bool:
    every = [word for word in _words(name) if word not in _SMALL]
    if is_code(name) or not every:
        return False
    if len(every) == 1:
        return (
            len(code) > 2
            and len(every[0]) > 5
            and every[0][:2] == code[:2]
            and bool(re.match(".*".join(code), every[0]))
        )
    return code in (
        "".join(word[0] for word in words) for words in (every, _words(key_of(name)), _without_fillers(every))
    )


def _without_fillers(words: list[str]) -> list[str]:
    return [word for word in words if word not in _FILLERS]
