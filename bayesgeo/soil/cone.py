"""What a cone's readings say of the soil. Stresses are in kPa; NaN in gives NaN out."""

import numpy as np

from bayesgeo.soil.identities import WATER_UNIT_WEIGHT
from bayesgeo.soil.quantities import Array

ATMOSPHERE = 100.0
# Robertson's limits of Ic: the soil behaves as clay above the first, and is clean or silty sand under the second.
CLAY_LIKE, CLEAN_SAND = 2.6, 2.05
# Robertson's charts begin at this friction ratio, in %.
_LEAST_FRICTION = 0.1


def corrected_resistance(qc: Array, u2: Array, area_ratio: Array) -> Array:
    """qt (ISO 22476-1)."""
    return qc + u2 * (1 - area_ratio)


def pore_pressure_ratio(qt: Array, u2: Array, sigma_v: Array, u0: Array) -> Array:
    """Bq."""
    return (u2 - u0) / _positive(qt - sigma_v)


def least_pore_pressure_ratio(qt: Array, u2: Array, depth: Array) -> Array:
    """A lower bound of Bq that needs no stresses: with water up to the surface, in ground no heavier than water."""
    hydrostatic = WATER_UNIT_WEIGHT * depth
    return pore_pressure_ratio(qt, u2, hydrostatic, hydrostatic)


def behaviour_index(qt: Array, fs: Array, sigma_v: Array, sigma_v_eff: Array) -> Array:
    """Ic of Robertson 2009, whose stress exponent is found by iteration."""
    net, stress = _positive(qt - sigma_v), _positive(sigma_v_eff) / ATMOSPHERE
    down, across = _from_centre(net, fs)
    per_exponent, exponent = np.log10(stress), np.ones_like(net)
    for _ in range(25):
        index = np.sqrt((down + exponent * per_exponent) ** 2 + across**2)
        # Half steps, since whole ones swing about the answer near the surface.
        exponent = (exponent + np.minimum(0.381 * index + 0.05 * stress - 0.15, 1)) / 2
    return index


def stressless_index(qt: Array, fs: Array) -> Array:
    """Isbt of Robertson 2010, which needs no stresses and stands for Ic in the top 20 m or so."""
    return np.hypot(*_from_centre(qt, fs))


def is_peat(qt: Array, fs: Array) -> Array:
    """Zone 2a of Lengkeek and Brinkgreve 2022."""
    return qt / ATMOSPHERE < 8 * np.sqrt(_positive(_friction_ratio(fs, qt) - 5.2))


def unit_weight(qt: Array, fs: Array) -> Array:
    """In kN/m³ (Robertson and Cabal 2010)."""
    return WATER_UNIT_WEIGHT * (0.27 * np.log10(_friction_ratio(fs, qt)) + 0.36 * np.log10(qt / ATMOSPHERE) + 1.236)


def _from_centre(resistance: Array, fs: Array) -> tuple[Array, Array]:
    """On Robertson's chart the soils are circles, and the index is their radius."""
    return 3.47 - np.log10(resistance / ATMOSPHERE), np.log10(_friction_ratio(fs, resistance)) + 1.22


def _friction_ratio(fs: Array, resistance: Array) -> Array:
    return np.maximum(100 * _positive(fs) / resistance, _LEAST_FRICTION)


def _positive(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)
