"""Common process liquids that no property library covers, each from published formulas."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial.polynomial import polyval

from stx_model.fluids.fluid import PROPERTIES
from stx_model.fluids.formulas import petroleum_fluid
from stx_model.maths import mix, step
from stx_model.units.constants import ZERO_CELSIUS

_TEG_MOLAR_MASS = 0.150173

ISO_GRADES = {
    10: 2.64, 15: 3.38, 22: 4.25, 32: 5.29, 46: 6.65, 68: 8.53, 100: 11.1, 150: 14.5,
    220: 18.8, 320: 24.0, 460: 30.3, 680: 39.1, 1000: 49.9, 1500: 64.2,
}  # fmt: skip
"""cSt at 40 degC (ISO 3448), and at 100 degC for a viscosity index of 95 (ASTM D2270)."""


@dataclass(frozen=True)
class ProcessLiquid:
    """A liquid whose properties do not depend on its pressure."""

    source: str
    data_range: tuple[float, float]
    freezing_point: float
    properties: Callable[[np.ndarray], list[np.ndarray]] = field(compare=False)
    """The four of ``PROPERTIES``, at an array of temperatures."""
    log_vapour_pressure: Callable[[float], float] | None = field(default=None, compare=False)
    molar_mass: float | None = None


def _solar_salt(temperature: np.ndarray) -> list[np.ndarray]:
    celsius = temperature - ZERO_CELSIUS
    return [
        2090 - 0.636 * celsius,
        1443 + 0.172 * celsius,
        0.443 + 1.9e-4 * celsius,
        1e-3 * polyval(celsius, (22.714, -0.120, 2.281e-4, -1.474e-7)),
    ]


def _hitec(t: np.ndarray) -> list[np.ndarray]:
    """The source gives the last two in two pieces each, which are joined smoothly here."""
    conductivity = polyval(t, (2.2627, -0.01176, 2.551e-5, -1.863e-8)), 0.7663 - 6.47e-4 * t
    viscosity = (
        polyval(t, (0.93845, -5.4754e-3, 1.08225e-5, -7.2058e-9)),
        polyval(t, (0.23816, -1.2768e-3, 2.6275e-6, -2.4331e-9, 8.507e-13)),
    )
    return [
        2280.22 - 0.733 * t,
        np.full_like(t, 1560.0),
        mix(step(t - 536, 3), *conductivity),
        mix(step(t - 500, 3), *viscosity),
    ]


def _triethylene_glycol(t: np.ndarray) -> list[np.ndarray]:
    kilomole = 1000 * _TEG_MOLAR_MASS
    return [
        kilomole * 0.60697 / 0.26444 ** (1 + (1 - t / 769.5) ** 0.24805),
        (234210 + np.exp(-89.741 / t + polyval(t, (10.328, 5.8089e-3, -3.0565e-6)))) / kilomole,
        -0.089806 + np.exp(0.43077 / t + polyval(t, (-1.6802, 2.4003e-3, -3.3612e-6))),
        np.exp(-354.9911 + 16471.68 / t + 54.55389 * np.log(t) - 0.0481353 * t),
    ]


def _triethylene_glycol_vapour(t: float) -> float:
    return -148.0973 - 1446.895 / t + 26.95817 * math.log(t) - 2.66538e-5 * t**2


def _oil_gravity(grade: int) -> float:
    """Usual for a paraffinic mineral oil: 0.873 at VG 32, and 0.894 at VG 220."""
    return 0.835 + 0.025 * math.log10(grade)


def _lubricating_oil(grade: int, temperature: np.ndarray) -> list[np.ndarray]:
    points = (ZERO_CELSIUS + 40, 1e-6 * grade), (ZERO_CELSIUS + 100, 1e-6 * ISO_GRADES[grade])
    oil = petroleum_fluid(141.5 / _oil_gravity(grade) - 131.5, *points)
    return [oil.values(name, temperature) for name in PROPERTIES]


TRIETHYLENE_GLYCOL = ProcessLiquid(
    "pure triethylene glycol, by the ChemSep database",
    (265.95, 480.0),  # it decomposes above 207 degC
    265.95,
    _triethylene_glycol,
    _triethylene_glycol_vapour,
    _TEG_MOLAR_MASS,
)
PROCESS_LIQUIDS = {
    "solar salt": ProcessLiquid(
        "60 % NaNO3 and 40 % KNO3, by Zavoico (SAND2001-2100)",
        (ZERO_CELSIUS + 260, ZERO_CELSIUS + 600),
        ZERO_CELSIUS + 238,
        _solar_salt,
    ),
    "HITEC": ProcessLiquid(
        "53 % KNO3, 40 % NaNO2 and 7 % NaNO3, by Du and others (2018)",
        (440.0, 800.0),
        ZERO_CELSIUS + 142,
        _hitec,
    ),
    "triethylene glycol": TRIETHYLENE_GLYCOL,
    **{
        f"ISO VG {grade}": ProcessLiquid(
            f"a usual mineral oil of {grade} cSt at 40 °C, viscosity index 95 and specific gravity "
            f"{_oil_gravity(grade):.3f}, as a petroleum fraction",
            (ZERO_CELSIUS, ZERO_CELSIUS + 200),
            ZERO_CELSIUS - 12,
            functools.partial(_lubricating_oil, grade),
        )
        for grade in ISO_GRADES
    },
}
