"""What a reader must know before using the values, each thing said once."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from bayesgeo.curves.loading import ASSUMED
from bayesgeo.engines.convergence import failures
from bayesgeo.errors import count, listing
from bayesgeo.formatting import figure
from bayesgeo.ground.estimates import Estimate
from bayesgeo.ground.model import Ground
from bayesgeo.model.observations import WILD
from bayesgeo.model.provenance import UNFAMILIAR
from bayesgeo.soil import classes
from bayesgeo.soil.filling import Columns
from bayesgeo.soil.quantities import QUANTITIES
from bayesgeo.soil.table import labels, leave_out_flags, numbers, place

_FEW_TESTS, _FEW_READINGS = 3, 5
# The strengths, in kPa, that a log's words have traditionally stood for.
_FIRMNESS = {"soft": (0, 40), "firm": (40, 75), "stiff": (75, np.inf)}
# A difference under this share of a characteristic value may be the draws' own noise.
_NOISE = 0.03


def in_brief(each: Estimate) -> str:
    """The `caution` of the table of values."""
    cautions = [text for text in each.row["caution"].split("; ") if text and "prior alone" not in text]
    first = {
        f"{each.withheld}: test it": each.withheld and each.band.trusted,
        "the tests give only bounds": each.only_bounds,
        "unlike the soils that the prior saw": _unfamiliar(each),
        "few tests": 0 < len(each.tests) < _FEW_TESTS,
    }
    return "; ".join([*(text for text, holds in first.items() if holds), *cautions])


def _unfamiliar(each: Estimate) -> bool:
    return not each.tests and any(UNFAMILIAR in note for note in each.band.notes)


def of_site(estimates: Sequence[Estimate], ground: Ground) -> Iterator[str]:
    """A doubt that several layers or properties share is one note, which names them."""
    if quick := int(classes.is_quick_clay(Columns(ground.table)["sur"]).sum()):
        yield f"Quick clay: sur is under 0.5 kPa in {count(quick, 'row')}. Progressive failure is not covered."
    if left := len(ground.left_out):
        yield f"{count(left, 'row')} of the data {'is' if left == 1 else 'are'} left out by choice."
    yield from dict.fromkeys(note for each in estimates for note in failures(each.band.notes))
    if any(ASSUMED in note for each in estimates if each.quantity == "eoed" for note in each.band.notes):
        yield f"For eoed, the stress in the ground {ASSUMED}. Give --water-table and --unit-weight."
    yield from of_the_cone(ground)
    offered = [each for each in estimates if not each.withheld]
    doubts = {
        "The tests disagree strongly with those of like soils elsewhere, so check their units and the logs": [
            each for each in estimates if each.tests and any("disagree strongly" in x for x in each.fit.notes)
        ],
        "These rest on the prior alone, that is on other sites, and are for early design only": [
            each for each in offered if not each.tests and not each.through
        ],
        # The last note says as much of eu50.
        "The soil is unlike those that the correlations were learned from": [
            each for each in offered if _unfamiliar(each) and each.quantity != "eu50"
        ],
        "No oedometer test reached the virgin line, so the tests give only lower bounds": [
            each for each in estimates if each.quantity == "cc" and each.only_bounds
        ],
    }
    for words, which in doubts.items():
        if which:
            yield f"{words}: {_named(which)}."
    if silty := [x.name for x in ground.layers if (labels(x.rows, "soil") == "silt").mean() > 0.3]:
        yield f"Much of {listing(silty)} is logged as silt. The correlations are for clay."
    if any(each.quantity == "eu50" and not each.tests for each in offered):
        yield (
            "eu50 is a laboratory's value, and with no test of it rests on soft clays of Japan, the Netherlands and "
            "Norway. For the ground at working strain, use eu_secant."
        )


def of_the_cone(ground: Ground) -> Iterator[str]:
    columns = [Columns(layer.rows) for layer in ground.layers]
    if any(np.isfinite(each["qt"]).any() and np.isnan(each["sigma_v"]).all() for each in columns):
        yield (
            "The cone gives no strength without the stress in the ground, which needs a water table and a unit weight. "
            "Give --water-table and --unit-weight."
        )


def _named(estimates: Sequence[Estimate]) -> str:
    """'su and cc in Till; su in Alluvium'"""
    by_layer: dict[str, list[str]] = {}
    for each in estimates:
        by_layer.setdefault(each.layer.name, []).append(each.quantity)
    by_names: dict[str, list[str]] = {}
    for layer, names in by_layer.items():
        by_names.setdefault(listing(names, most=15), []).append(layer)
    return "; ".join(f"{names} in {listing(layers, most=60)}" for names, layers in by_names.items())


def of_layer(estimates: Mapping[str, Estimate]) -> Iterator[str]:
    """What is peculiar to one layer."""
    if not estimates:
        return
    yield from _wild_values(estimates)
    columns = Columns(next(iter(estimates.values())).layer.rows)
    if (light := (columns["qt"] <= columns["sigma_v"]).sum()) > _FEW_READINGS:
        yield (
            f"In {count(light, 'reading')}, qt is under the weight of the ground above, and gives no strength. "
            "The clay there may be weaker than these values. Check the cone's zero and area ratio, and the unit weight."
        )
    if (su := estimates.get("su")) and su.tests:
        firmness = su.layer.name.lower().removesuffix(" clay").removesuffix(" silt")
        low, high = _FIRMNESS.get(firmness, (0, np.inf)) if len(su.layer.strata) else (0, np.inf)
        if (weaker := su.row["best"] < 0.85 * low) or su.ends[0] > high:
            usual = f"{low:g} kPa or more" if weaker else f"{high:g} kPa or less"
            yield (
                f"The logs call it {firmness}, which suggests {usual}, and the tests give {figure(su.row['best'], 2)} "
                "kPa. The values follow the tests, so check the quality of the samples."
            )


def _wild_values(estimates: Mapping[str, Estimate]) -> Iterator[str]:
    """Where each is, and what it costs."""
    for each in (each for each in estimates.values() if not each.withheld or each.quantity in ("su", "sur")):
        (weak, slips), table, unit = each.wild, each.data, f" {QUANTITIES[each.quantity].unit}".rstrip()
        if weak:
            counted, spared = each.row["characteristic"], each.row.get("without_wild", np.nan)
            one, flags = len(weak) == 1, leave_out_flags(table, weak)
            words = f"{_pointed_out(each, weak)}. {'It counts' if one else 'They count'} in full"
            if not each.withheld and abs(spared / counted - 1) > _NOISE:
                words += f": the characteristic value is {figure(counted)}{unit}"
                words += f", and would be {figure(spared)}{unit} without"
            yield f"{words}." + f" If a sample was spoilt, give {flags}." * bool(flags)
        if slips:
            yield f"{_pointed_out(each, slips)}, left out as a likely slip. If the soil really is so, give --keep-wild."


def _pointed_out(each: Estimate, rows: Sequence[int]) -> str:
    table, unit = each.data, f" {QUANTITIES[each.quantity].unit}".rstrip()
    value, depth, hole = Columns(table).with_bounds(each.quantity), numbers(table, "depth"), labels(table, "location")
    each_one = [
        f"{figure(value[row])}{unit}" * bool(np.isfinite(value[row]))
        + f" at {depth[row]:g} m" * bool(np.isfinite(depth[row]))
        + f" in {hole[row]}" * bool(hole[row])
        + f" ({place(table, row)})"
        for row in rows
    ]
    what = f"is a {WILD}" if len(rows) == 1 else f"are {WILD}s"
    return f"{each.quantity} of {listing(each_one, most=4)} {what}, over four times from what the other tests suggest"
