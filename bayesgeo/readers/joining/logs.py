"""The strata of all the files: their firmness and deposits, and the geology codes that gather several deposits."""

from collections import Counter
from difflib import get_close_matches

import numpy as np
import pandas as pd

from bayesgeo.errors import listing
from bayesgeo.notes import CHOOSE, Remedy
from bayesgeo.readers.joining.places import PLACE
from bayesgeo.readers.options import Options
from bayesgeo.readers.reading import BASE, DEPOSIT, DESCRIPTION, FIRMNESS, LOOSE_CODE, STRATA_FIELDS, Log
from bayesgeo.soil import formations, log_words
from bayesgeo.soil.quantities import SOILS, Array
from bayesgeo.soil.table import groups, labels, numbers, place

# Two strata may overlap by this much, in m, through rounding.
_ROUNDING = 0.051
# Two names that are this much alike differ by a slip of the pen; alluvium and colluvium are less so.
_MISSPELT = 0.9


def keep_strata(strata: pd.DataFrame, options: Options, log: Log) -> pd.DataFrame:
    """Put them in the log, and return them with the layers that the tests are to take."""
    if strata.empty:
        return strata
    text = {name: labels(strata, name) for name in ("site", "location", "layer", "layer_name", "soil")}
    description, firmness, deposit = (labels(strata, name) for name in (DESCRIPTION, FIRMNESS, DEPOSIT))
    for row, (words, soil) in enumerate(zip(description, text["soil"], strict=True)):
        firmness[row] = firmness[row] or log_words.firmness_described(words, soil)
        deposit[row] = log_words.deposit_described(words) or deposit[row]
    _part_codes(text, labels(strata, LOOSE_CODE), deposit, options, log)
    strata = strata.assign(**text)
    deposit = np.array([formations.in_words(name) for name in deposit], dtype=object)
    kept = strata.assign(base=strata[BASE], description=description, firmness=firmness, deposit=deposit)
    log.strata.append(kept.reindex(columns=STRATA_FIELDS))
    _warn_of_overlaps(strata, log)
    return strata if text["layer_name"].any() else strata.drop(columns="layer_name")


def _part_codes(text: dict[str, Array], loose: Array, deposit: Array, options: Options, log: Log) -> None:
    """A code that stands for several deposits of soil becomes a layer for each: 'Q: ALLUVIUM'."""
    layer, name = text["layer"], text["layer_name"]
    named = {each.strip().casefold() for each in (*options.keep_whole, *options.layer)}
    natural = np.isin(text["soil"], SOILS[:5]) & (deposit != "")
    for code, at in groups(np.where(loose != "", layer, "")).items():
        spelled = _one_spelling(deposit[at[natural[at]]])
        if not code or len(set(spelled.values())) < 2 or not np.isin(text["soil"][at], SOILS[:2]).any():
            continue
        # Under a code that names its deposit, another name is a logger's slip or a part of it.
        if formations.is_short_for(code, next(iter(spelled))):
            continue
        deposits = listing(formations.in_words(each) for each in dict.fromkeys(spelled.values()))
        if "all" in map(str.casefold, options.keep_whole) or named & {x.casefold() for x in (code, *set(loose[at]))}:
            log.note(
                f"The geology code {code} is kept as one layer, though its strata name several deposits: {deposits}.",
                kind="mixed-layers",
            )
            continue
        name[at] = [spelled.get(each, each) for each in deposit[at]]
        layer[at] = [f"{code}: {each or 'deposit not named'}" for each in name[at]]
        log.assume(
            f"The geology code {code} stands for several deposits, and each is a layer: {deposits}.",
            advice=("To keep it as one, ", CHOOSE, Remedy("keep_whole", [code]), "."),
        )


def _one_spelling(names: Array) -> dict[str, str]:
    """For each, the commonest name that it contains or is contained in, whatever the spaces and the rank."""
    keys: dict[str, str] = {}
    spelled = {}
    for name, _ in Counter(names).most_common():
        key = formations.key_of(name).replace(" ", "")
        within = [known for known in keys if key and known and (known in key or key in known)]
        same = next(iter(within or get_close_matches(key, keys, n=1, cutoff=_MISSPELT)), key)
        spelled[name] = keys.setdefault(same, name)
    return spelled


def _warn_of_overlaps(strata: pd.DataFrame, log: Log) -> None:
    """Two logs under one name, or a slip in a depth, put a test in the wrong stratum."""
    top, base, hole = numbers(strata, "depth"), strata[BASE].to_numpy(dtype=float), strata[PLACE].to_numpy()
    said, location = labels(strata, "layer") + "\n" + labels(strata, "soil"), labels(strata, "location")
    # Each stratum is set against the deepest-reaching one above it.
    found: dict[int, tuple[int, float]] = {}
    deepest = None
    for row in np.lexsort((base, top, hole)):
        if deepest is not None and hole[deepest] == hole[row]:
            if min(base[deepest], base[row]) - top[row] > _ROUNDING and said[deepest] != said[row]:
                found.setdefault(hole[row], (row, min(base[deepest], base[row])))
            if base[row] <= base[deepest]:
                continue
        deepest = row
    if found:
        where = (f"{location[row] or 'the log'} at {top[row]:g} to {end:g} m" for row, end in found.values())
        log.note(
            f"Different strata overlap in {listing(where, most=5)}. A test there takes the one that starts lower. "
            "Correct the depths; or if these are several holes, give each its own name.",
            kind="overlapping-strata",
            place=place(strata, next(iter(found.values()))[0]),
        )
