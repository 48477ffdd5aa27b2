"""Exact relations between soil properties, as plain vectorised functions.

`bayesgeo.soil.filling` applies those that give a quantity of the registry, but none that assumes saturation.
"""

import numpy as np

from bayesgeo.soil.quantities import Array

# Public, as bayesgeo.identities.
__all__ = [
    "WATER_UNIT_WEIGHT",
    "activity",
    "bulk_unit_weight",
    "compression_index",
    "critical_state_slope",
    "dry_unit_weight",
    "equivalent_stress",
    "equivalent_stress_from_void_ratio",
    "hvorslev_parameters",
    "interlayer_water",
    "liquidity_index",
    "modified_compression_index",
    "overconsolidation_ratio",
    "plastic_volumetric_ratio",
    "plasticity_index",
    "pore_pressure_parameter",
    "porosity",
    "saturated_void_ratio",
    "saturation",
    "sensitivity",
    "specific_volume",
    "undrained_modulus",
    "void_index",
    "void_ratio",
]

WATER_UNIT_WEIGHT = 9.81  # kN/m³
# The void ratio of a saturated soil, for each percent of water.
VOIDS_PER_WATER = 0.027


def plasticity_index(wl: Array, wp: Array) -> Array:
    """The range of water content over which a soil is plastic; all in %."""
    return wl - wp


def liquidity_index(w: Array, wl: Array, wp: Array) -> Array:
    """Where the water content lies between the plastic limit (0) and the liquid limit (1); all in %."""
    return (w - wp) / (wl - wp)


def activity(ip: Array, clay_fraction: Array) -> Array:
    """The plasticity index for each percent of clay; both in %."""
    return ip / clay_fraction


def overconsolidation_ratio(sigma_p: Array, sigma_v_eff: Array) -> Array:
    """The greatest past effective stress over the present one; both in kPa."""
    return sigma_p / sigma_v_eff


def sensitivity(su: Array, sur: Array) -> Array:
    """Intact over remoulded strength; both in kPa."""
    return su / sur


def void_ratio(w: Array, gs: Array, unit_weight: Array) -> Array:
    """From the water content (%), the specific gravity and the bulk unit weight (kN/m³), at any saturation."""
    return gs * WATER_UNIT_WEIGHT * (1 + w / 100) / unit_weight - 1


def saturated_void_ratio(w: Array, gs: Array) -> Array:
    """From the water content (%) of a saturated soil."""
    return gs * w / 100


def saturation(w: Array, gs: Array, e0: Array) -> Array:
    """The share of the voids that holds water, 0 to 1; w in %."""
    return gs * w / 100 / e0


def porosity(e0: Array) -> Array:
    """The voids' share of the whole volume, 0 to 1."""
    return e0 / (1 + e0)


def specific_volume(e0: Array) -> Array:
    """The whole volume over that of the grains."""
    return 1 + e0


def bulk_unit_weight(w: Array, gs: Array, e0: Array) -> Array:
    """In kN/m³; w in %."""
    return gs * WATER_UNIT_WEIGHT * (1 + w / 100) / (1 + e0)


def dry_unit_weight(unit_weight: Array, w: Array) -> Array:
    """In kN/m³, as is the bulk unit weight; w in %."""
    return unit_weight / (1 + w / 100)


def undrained_modulus(gu50: Array) -> Array:
    """Young's modulus from the shear modulus, at constant volume; both in kPa (Londalen 2018, Eq 5.4)."""
    return 3 * gu50


def compression_index(cam_lambda: Array) -> Array:
    """The slope against log10(stress), from that against ln(stress) (Londalen 2018, Eq 5.8)."""
    return np.log(10) * cam_lambda


def modified_compression_index(cam_lambda: Array, e0: Array) -> Array:
    """lambda*, the slope of strain against ln(stress), and 1 / modulus_number (Londalen 2018, Eq 5.14)."""
    return cam_lambda / (1 + e0)


def critical_state_slope(phi: Array) -> Array:
    """Cam-clay's M in compression; phi in degrees (Londalen 2018, Eq 5.22)."""
    sine = np.sin(np.radians(phi))
    return 6 * sine / (3 - sine)


def plastic_volumetric_ratio(cr: Array, cc: Array) -> Array:
    """Cam-clay's capital lambda, the exponent of ocr in the strength ratio."""
    return 1 - cr / cc


def void_index(e0: Array, e100: float = 0.775, cc_star: float = 0.25) -> Array:
    """Burland's index: 0 on the intrinsic line at 100 kPa, -1 at 1000. The defaults are Dhaka clay's (Eq 14)."""
    return (e0 - e100) / cc_star


def equivalent_stress(sigma_p: Array, sigma_v_eff: Array, cr: Array, cc: Array) -> Array:
    """The stress on the virgin line at the present void ratio; kPa (Sarria Molina 1960, Eq 9 to 11)."""
    return sigma_p ** (1 - cr / cc) * sigma_v_eff ** (cr / cc)


def equivalent_stress_from_void_ratio(e0: Array, e_virgin: Array, sigma_virgin: Array, cc: Array) -> Array:
    """The same from any one point of the virgin line; kPa (Sarria Molina 1960, Eq 9)."""
    return sigma_virgin * 10 ** ((e_virgin - e0) / cc)


def pore_pressure_parameter(pore_pressure: Array, su: Array) -> Array:
    """Skempton's A at failure: the rise in pore pressure over the deviator stress; both in kPa."""
    return pore_pressure / (2 * su)


def hvorslev_parameters(slope: Array, intercept: Array) -> tuple[Array, Array]:
    """phi_r in degrees, and kappa, from su / sigma_e against sigma_3_eff / sigma_e (Sarria Molina, Eq 14 and 15)."""
    phi = np.arcsin(slope / (1 + slope))
    return np.degrees(phi), intercept * (1 - np.sin(phi)) / np.cos(phi)


def interlayer_water(montmorillonite: Array, external_surface: float = 97.42) -> Array:
    """In %, from the share (0 to 1) of Ca-montmorillonite and its external surface in m²/g (Dolinar, Eq 5 to 7).

    The mineral has 724.22 m²/g in all, and its layers part from 0.96 to 1.54 nm.
    """
    return 100 * montmorillonite * (724.22 - external_surface) * (1.54 - 0.96) / 2 / 1000
