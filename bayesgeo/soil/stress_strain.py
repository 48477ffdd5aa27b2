"""The curves of a test's specimens, as the `stress_strain` column holds them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from bayesgeo.errors import InputError
from bayesgeo.soil.quantities import Array
from bayesgeo.soil.steps import NUMBER

# A specimen with no peak before this strain, in %, has failed there.
FAILURE_STRAIN = 15
# A longer curve is thinned, so that those of a set fit in one cell of a workbook.
MOST_POINTS = 200
# No modulus is read at a smaller strain than this, in %: it is the last digit of most records.
_LEAST_STRAIN = 0.02
_POINT = re.compile(rf"({NUMBER})%: ({NUMBER}) kPa")


@dataclass(frozen=True)
class Curve:
    """One specimen's axial strain (%) and deviator stress (kPa), in the order of their reading."""

    strain: Array
    deviator: Array

    def __len__(self) -> int:
        return len(self.strain)

    def __str__(self) -> str:
        """'0%: 0 kPa; 0.5%: 21.4 kPa'."""
        points = zip(self.strain, self.deviator, strict=True)
        return "; ".join(f"{strain:.5g}%: {deviator:.5g} kPa" for strain, deviator in points)

    def failure(self, limit: float = FAILURE_STRAIN) -> int:
        """The position of the highest reading up to a strain."""
        return int(np.argmax(np.where(self.strain <= limit + 1e-9, self.deviator, -np.inf)))

    def secant_modulus(self, peak: float) -> float:
        """E50 in kPa: from the first reading to half of the rise from there to the peak. NaN if it is not shown."""
        half = (self.deviator[0] + peak) / 2
        after = int(np.argmax(self.deviator >= half))
        if not after:
            return np.nan
        around = slice(after - 1, after + 1)
        strain = np.interp(half, self.deviator[around], self.strain[around]) - self.strain[0]
        return float(100 * (half - self.deviator[0]) / strain) if strain >= _LEAST_STRAIN else np.nan

    def thinned(self) -> "Curve":
        """At most `MOST_POINTS` of the readings, closest together at the start, with the failure among them."""
        if len(self) <= MOST_POINTS:
            return self
        reached = np.maximum.accumulate(self.strain)
        wanted = reached[0] + (reached[-1] - reached[0]) * np.linspace(0, 1, MOST_POINTS - 1) ** 2
        kept = np.union1d(np.searchsorted(reached, wanted).clip(max=len(self) - 1), [self.failure()])
        return Curve(self.strain[kept], self.deviator[kept])


def written(curves: Iterable[Curve]) -> str:
    """The cell of a test. A bar parts the specimens of a set."""
    return " | ".join(map(str, curves))


def parsed(text: str) -> list[Curve]:
    """The reverse of `written`."""
    curves = []
    for specimen in text.split("|") if text.strip() else ():
        points = []
        for part in (part.strip() for part in specimen.split(";")):
            if not (found := _POINT.fullmatch(part)):
                raise InputError(
                    f"stress_strain has {part[:40]!r}. Write each reading as '0.5%: 21.4 kPa'.", kind="not-a-number"
                )
            points.append([float(found[1]), float(found[2])])
        curves.append(Curve(*np.array(points).T))
    return curves
