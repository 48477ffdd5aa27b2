"""An oedometer test's load steps, as the `load_steps` column holds them."""

import re
from dataclasses import dataclass

import numpy as np

from bayesgeo.errors import InputError
from bayesgeo.soil.quantities import Array

# A test's one modulus is that of the increment nearest this stress, in kPa: the customary 100 to 200.
MODULUS_STRESS = 150
_NAMES = ("e", "mv", "cv", "c_alpha")
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d{1,2})?"
_VALUE = rf"({'|'.join(_NAMES)}) ({NUMBER})"
_STEP = re.compile(rf"({NUMBER}) kPa:\s*(?:{_VALUE}(?:, {_VALUE})*)?")


@dataclass(frozen=True)
class Steps:
    """Each load step's stress (kPa) and void ratio at its end, and its coefficients, in order; NaN where not known."""

    stress: Array
    e: Array
    mv: Array
    cv: Array
    c_alpha: Array

    def __str__(self) -> str:
        """'50 kPa: e 1.175, mv 0.27; 100 kPa: e 1.15, mv 0.23'."""
        named = {name: getattr(self, name) for name in _NAMES}
        return "; ".join(
            f"{stress:.6g} kPa: " + ", ".join(f"{name} {x[k]:.6g}" for name, x in named.items() if np.isfinite(x[k]))
            for k, stress in enumerate(self.stress)
            if np.isfinite(stress)
        )

    @classmethod
    def parse(cls, text: str) -> "Steps":
        """The reverse of `str`."""
        rows = []
        for part in (part.strip() for part in text.split(";")):
            if not (found := _STEP.fullmatch(part)):
                raise InputError(
                    f"load_steps has {part[:40]!r}. Write each step as '100 kPa: e 1.15, mv 0.23'.", kind="not-a-number"
                )
            values = dict(re.findall(_VALUE, part))
            rows.append([float(found[1]), *(float(values.get(name, "nan")) for name in _NAMES)])
        return cls(*np.array(rows).T)

    def increments(self) -> tuple[Array, Array, Array]:
        """The stress at the start and at the end of each step of first loading, and its strain.

        The step from no load is left out: it holds the seating of the specimen, and its swelling.
        """
        if np.isnan(self.e).all():
            low, high = self.stress[:-1], self.stress[1:]
            strain, first = self.mv[1:] / 1000 * (high - low), (low >= np.maximum.accumulate(low)) & (high > low)
        else:
            load, e, fall = first_loading(self.stress, self.e, self.mv)
            low, high, strain, first = load[:-1], load[1:], fall / (1 + e[:-1]), np.ones(len(fall), dtype=bool)
        kept = first & (low > 0) & (strain < 1)
        return low[kept], high[kept], strain[kept]


def first_loading(stress: Array, void_ratio: Array, mv: Array) -> tuple[Array, Array, Array]:
    """Each stress above all before it, the void ratio there, and its fall from each to the next."""
    known = (stress > 0) & (void_ratio > 0)
    stress, void_ratio, mv = stress[known], void_ratio[known], mv[known]
    loading = stress > np.concatenate([[0], np.maximum.accumulate(stress)])[:-1]
    # After an unloading, the laboratory's mv is for another range of stress.
    direct = np.roll(loading, 1)[loading][1:]
    load, e, mv = stress[loading], void_ratio[loading], mv[loading][1:]
    # Void ratios are often rounded to two decimals, and mv holds more figures; it is used where the two agree.
    fall, by_mv = -np.diff(e), mv / 1000 * np.diff(load) * (1 + e[:-1])
    return load, e, np.where(direct & (np.abs(by_mv - fall) < 0.011), by_mv, fall)
