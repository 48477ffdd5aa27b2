"""The strength, modulus and envelope of the specimens of one sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesgeo.readers import envelopes
from bayesgeo.readers.boreholes.records import Records, mean
from bayesgeo.soil.stress_strain import MOST_POINTS, Curve, written

UNSTATED = "consolidated to a stress that is not stated"
# The specimens of a set are doubted if their strengths differ by more than this factor.
_SCATTER = 2
# In degrees. A steeper envelope is that of a specimen with next to no effective stress on its sides.
_STEEPEST = 60


@dataclass(frozen=True)
class Specimen:
    """Stresses are in kPa, and NaN where they are not known."""

    line: int
    # Half the deviator stress at failure, or the shear stress.
    strength: float
    eu50: float = np.nan
    curve: Curve | None = None
    # Effective stresses: the vertical one before shearing, and the radial or normal one at failure.
    consolidated: float = np.nan
    confining: float = np.nan


def curve_of(strain: Sequence[float], deviator: Sequence[float]) -> Curve | None:
    """From the readings that have both; None if they are too few."""
    strains, stresses = np.asarray(strain, dtype=float), np.asarray(deviator, dtype=float)
    known = np.isfinite(strains + stresses)
    return Curve(strains[known], stresses[known]) if known.sum() > 2 else None


def one_test(records: Records, sheet: str, specimens: Sequence[Specimen], test: str, name: str) -> dict[str, Any]:
    """A set's mean strength as `name`; and for intact specimens, their mean modulus and the curve of each."""
    strengths = [specimen.strength for specimen in specimens]
    for specimen in specimens[1:]:
        records.log.skip(sheet, specimen.line, f"{name} is {specimen.strength:g}", "averaged with its set")
    if len(specimens) > 1:
        records.log.assume("The unconsolidated specimens of one sample are one test, with their mean strength.")
    if name == "sur":
        return {name: mean(strengths), "test": test}
    if max(strengths) > _SCATTER * min(strengths):
        records.log.note(
            records.log.at(sheet, specimens[0].line),
            f"the specimens of one sample have an su from {min(strengths):.3g} to {max(strengths):.3g} kPa, and count "
            "as their mean. Check whether they were sandy, unsaturated or disturbed.",
            kind="odd-values",
        )
    curves = [specimen.curve for specimen in specimens if specimen.curve]
    if any(len(curve) > MOST_POINTS for curve in curves):
        records.log.assume(
            f"A stress-strain curve of over {MOST_POINTS} readings is thinned, after su and eu50 are read from it."
        )
    return {
        name: mean(strengths),
        "test": test,
        "eu50": mean(specimen.eu50 for specimen in specimens),
        "stress_strain": written(curve.thinned() for curve in curves),
    }


def envelope(
    records: Records,
    sheet: str,
    line: int,
    specimens: Sequence[Specimen],
    kind: str,
    reported: tuple[float, float] | None = None,
) -> dict[str, Any]:
    """c' and phi as they are reported, or else as the failures show them, with the stresses that they hold for."""
    failures = [specimen for specimen in specimens if specimen.confining > 0]
    strengths = [specimen.strength for specimen in failures]
    stresses = [specimen.confining + (specimen.strength if kind == "triaxial" else 0) for specimen in failures]
    if not reported and not failures:
        return {}
    fit = envelopes.from_triaxial if kind == "triaxial" else envelopes.from_shear_box
    cohesion, phi = reported or fit(stresses, strengths)
    if not 0 < phi <= _STEEPEST:
        records.set_aside(sheet, line, "the envelope", f"its effective stresses give no angle of up to {_STEEPEST}°")
        return {}
    if not reported:
        records.log.assume(
            "Where the laboratory reports no c' and phi, they are fitted to the effective stresses at failure. "
            "One specimen gives a secant angle, with no cohesion."
        )
    if kind == "triaxial":
        stresses = [envelopes.on_failure_plane(*circle, phi) for circle in zip(stresses, strengths, strict=True)]
    return {
        "c_eff": cohesion,
        "phi": phi,
        "envelope": kind,
        "envelope_from": min(stresses, default=np.nan),
        "envelope_to": max(stresses, default=np.nan),
    }
