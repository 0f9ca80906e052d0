"""Fluids whose properties follow formulas: the user's polynomials, or those for petroleum."""

import math
from dataclasses import dataclass

from stx_model.errors import CaseError
from stx_model.fluids.curves import Function, LogDynamicViscosity, Polynomial
from stx_model.fluids.fluid import DENSEST_GAS, ROOM_TEMPERATURE, Fluid
from stx_model.maths import Value, exp, log
from stx_model.units.constants import SIXTY_FAHRENHEIT, ZERO_CELSIUS

_WATER_AT_SIXTY = 999.016
_CENTISTOKES = 1e-6
_THINNEST_OIL = 0.21 * _CENTISTOKES
_CRAGOE_TEMPERATURES = (ZERO_CELSIUS, ZERO_CELSIUS + 200)
_CRAGOE_GRAVITIES = (17, 50)


def polynomial_fluid(
    heat_capacity: Polynomial,
    density: Polynomial | None = None,
    conductivity: Polynomial | None = None,
    log_viscosity: Function | None = None,
    data_range: tuple[float, float] | None = None,
    name: str = "",
) -> Fluid:
    """A fluid from polynomials in SI."""
    middle = sum(data_range) / 2 if data_range else ROOM_TEMPERATURE
    return Fluid(
        name,
        "polynomials in temperature",
        heat_capacity,
        density,
        conductivity,
        log_viscosity,
        data_range,
        is_gas=density is not None and density(middle) < DENSEST_GAS,
    )


@dataclass(frozen=True)
class OilDensity:
    """``rho = rho_60 exp[-a dT (1 + 0.8 a dT)]``, from 60 degF, with ``a = 613.9723 / rho_60^2``.

    This is API MPMS chapter 11.1 for crude oils, with the expansion coefficient per kelvin.
    """

    at_sixty: float

    @classmethod
    def of(cls, api_gravity: float) -> "OilDensity":
        return cls(_WATER_AT_SIXTY * 141.5 / (131.5 + api_gravity))

    def __call__(self, temperature: Value) -> Value:
        growth = self._expansion * (temperature - SIXTY_FAHRENHEIT)
        return self.at_sixty * exp(growth * (-1 - 0.8 * growth))

    def slope(self, temperature: Value) -> Value:
        growth = self._expansion * (temperature - SIXTY_FAHRENHEIT)
        return -self._expansion * (1 + 1.6 * growth) * self(temperature)

    @property
    def _expansion(self) -> float:
        return 613.9723 / self.at_sixty**2


@dataclass(frozen=True)
class Walther:
    """ln(kinematic viscosity in m2/s) by ASTM D341: ``ln ln Z`` is linear in ``ln T``.

    ``Z`` is the viscosity in cSt plus 0.7, with a further term that matters below 2 cSt.
    """

    temperature: float
    log_z: float
    exponent: float

    @classmethod
    def through(cls, cold: tuple[float, float], hot: tuple[float, float]) -> "Walther":
        """The line through two points of (K, m2/s)."""
        log_z_cold, log_z_hot = (
            math.log(nu + 0.7 + math.exp(-1.47 - 1.84 * nu - 0.51 * nu**2))
            for nu in (cold[1] / _CENTISTOKES, hot[1] / _CENTISTOKES)
        )
        exponent = math.log(log_z_cold / log_z_hot) / math.log(hot[0] / cold[0])
        return cls(cold[0], log_z_cold, exponent)

    def __call__(self, temperature: Value) -> Value:
        z = exp(self.log_z * (self.temperature / temperature) ** self.exponent) - 0.7
        return log(_CENTISTOKES * (z - exp(-0.7487 + z * (-3.295 + z * (0.6119 - 0.3193 * z)))))


def petroleum_fluid(
    api_gravity: float, first: tuple[float, float], second: tuple[float, float], name: str = ""
) -> Fluid:
    """A liquid petroleum fraction from its gravity and two points of (K, kinematic m2/s).

    Heat capacity and conductivity are Cragoe's (Bureau of Standards Misc. Publ. 97, 1929). With
    d the specific gravity and t in degF, they are ``(0.388 + 0.00045 t) / sqrt(d)`` Btu/(lb F)
    and ``0.813 [1 - 0.0003 (t - 32)] / d`` Btu in/(h ft2 F).
    """
    cold, hot = sorted((first, second))
    if hot[0] - cold[0] < 5:
        raise CaseError("The two viscosities must be at temperatures at least 5 K apart.")
    if hot[1] >= cold[1]:
        raise CaseError("An oil is thinner when it is hotter. Are the two viscosities swapped?")
    if hot[1] < _THINNEST_OIL:
        raise CaseError(
            f"A viscosity of {hot[1] / _CENTISTOKES:.3g} cSt is below the 0.21 cSt at which "
            "ASTM D341 ends. Check its unit, or give the properties as a table."
        )
    density = OilDensity.of(api_gravity)
    gravity = density.at_sixty / _WATER_AT_SIXTY
    heat = 4186.8 / math.sqrt(gravity)
    conduction = 0.813 * 0.1442279 / gravity
    source = f"petroleum fraction of {api_gravity:g} °API"
    if not _CRAGOE_GRAVITIES[0] <= api_gravity <= _CRAGOE_GRAVITIES[1]:
        source += ", beyond the {} to {} °API of Cragoe's data".format(*_CRAGOE_GRAVITIES)
    return Fluid(
        name,
        source,
        Polynomial((heat * (0.388 + 0.00045 * 32), heat * 0.00045 * 1.8), ZERO_CELSIUS),
        density,
        Polynomial((conduction, -conduction * 0.0003 * 1.8), ZERO_CELSIUS),
        LogDynamicViscosity(Walther.through(cold, hot), density),
        _CRAGOE_TEMPERATURES,
    )
