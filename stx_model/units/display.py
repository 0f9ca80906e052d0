"""Showing SI values in a reader's own units. Every label here can be read back as input."""

import math
from contextvars import ContextVar
from typing import Any, Literal, NamedTuple

from stx_model.units.constants import FOOT, GALLON, GRAVITY, HOUR, INCH, POUND, PSI, ZERO_CELSIUS

__all__ = [
    "MESSAGE_UNITS",
    "UnitSystem",
    "format_number",
    "format_value",
    "in_message",
    "to_display",
    "unit_label",
]

UnitSystem = Literal["si", "metric", "us"]
MESSAGE_UNITS: ContextVar[UnitSystem] = ContextVar("message_units", default="si")


class _Unit(NamedTuple):
    """A unit of display: ``SI value = (shown value + zero) * size``."""

    label: str
    size: float = 1.0
    zero: float = 0.0


_RANKINE = 5 / 9
_BTU = 4186.8 * POUND * _RANKINE
_POUND_FORCE = POUND * GRAVITY
_US_COEFFICIENT = _BTU / (HOUR * FOOT**2 * _RANKINE)


def _systems(si: _Unit, us: _Unit, metric: _Unit | None = None) -> dict[str, _Unit]:
    return {"si": si, "metric": metric or si, "us": us}


_PRESSURES = _systems(_Unit("kPa", 1e3), _Unit("psi", PSI), _Unit("bar", 1e5))
_UNITS = {
    "temperature": _systems(
        _Unit("K"), _Unit("°F", _RANKINE, 459.67), _Unit("°C", 1, ZERO_CELSIUS)
    ),
    "temperature_difference": _systems(_Unit("K"), _Unit("°F", _RANKINE), _Unit("°C")),
    "mass_flow": _systems(_Unit("kg/s"), _Unit("lb/h", POUND / HOUR), _Unit("kg/h", 1 / HOUR)),
    "volume_flow": _systems(_Unit("m³/s"), _Unit("gpm", GALLON / 60), _Unit("m³/h", 1 / HOUR)),
    "pressure": _PRESSURES,
    "pressure_drop": _PRESSURES,
    "length": _systems(_Unit("m"), _Unit("ft", FOOT)),
    "small_length": _systems(_Unit("mm", 1e-3), _Unit("in", INCH)),
    "per_length": _systems(_Unit("1/m"), _Unit("1/in", 1 / INCH)),
    "modulus": _systems(_Unit("GPa", 1e9), _Unit("psi", PSI)),
    "stress": _systems(_Unit("MPa", 1e6), _Unit("psi", PSI)),
    "molar_mass": _systems(_Unit("kg/kmol", 1e-3), _Unit("lb/lbmol", 1e-3)),
    "latent_heat": _systems(_Unit("kJ/kg", 1e3), _Unit("Btu/lb", _BTU / POUND)),
    "mass": _systems(_Unit("kg"), _Unit("lb", POUND)),
    "frequency": _systems(_Unit("Hz"), _Unit("Hz")),
    "area": _systems(_Unit("m²"), _Unit("ft²", FOOT**2)),
    "power": _systems(_Unit("kW", 1e3), _Unit("Btu/h", _BTU / HOUR)),
    "shaft_power": _systems(_Unit("kW", 1e3), _Unit("hp", 550 * FOOT * _POUND_FORCE)),
    "velocity": _systems(_Unit("m/s"), _Unit("ft/s", FOOT)),
    "coefficient": _systems(_Unit("W/(m²·K)"), _Unit("Btu/(h·ft²·°F)", _US_COEFFICIENT)),
    "fouling": _systems(_Unit("m²·K/W"), _Unit("h·ft²·°F/Btu", 1 / _US_COEFFICIENT)),
    "conductivity": _systems(_Unit("W/(m·K)"), _Unit("Btu/(h·ft·°F)", _US_COEFFICIENT * FOOT)),
    "density": _systems(_Unit("kg/m³"), _Unit("lb/ft³", POUND / FOOT**3)),
    "heat_capacity": _systems(
        _Unit("J/(kg·K)"), _Unit("Btu/(lb·°F)", 4186.8), _Unit("kJ/(kg·K)", 1e3)
    ),
    "viscosity": _systems(_Unit("mPa·s", 1e-3), _Unit("cP", 1e-3), _Unit("cP", 1e-3)),
    "kinematic_viscosity": _systems(_Unit("mm²/s", 1e-6), _Unit("cSt", 1e-6), _Unit("cSt", 1e-6)),
    "momentum_flux": _systems(_Unit("kg/(m·s²)"), _Unit("lb/(ft·s²)", POUND / FOOT)),
    "fraction": _systems(_Unit("%", 0.01), _Unit("%", 0.01)),
    "number": _systems(_Unit(""), _Unit("")),
}
_FIXED_DECIMALS = {"temperature": 2, "temperature_difference": 2, "fraction": 1}


def to_display(value: Any, kind: str, system: UnitSystem) -> Any:
    """Convert an SI float or array to the unit that `unit_label` names."""
    unit = _UNITS[kind][system]
    return value / unit.size - unit.zero


def unit_label(kind: str, system: UnitSystem) -> str:
    """The unit in which a system shows this kind of quantity; empty for a plain number."""
    return _UNITS[kind][system].label


def format_number(x: float, digits: int = 4) -> str:
    """Write a number to so many significant digits, keeping all before the decimal point.

    >>> [format_number(x) for x in (7084.2, 45000.0, 5.99, 0.000882, 2.5e-9, 386)]
    ['7084', '45000', '5.990', '0.0008820', '2.500e-09', '386']
    """
    if x == 0:
        return "0"
    if isinstance(x, int) or not math.isfinite(x):
        return str(x)
    scientific = f"{x:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    if not -5 <= exponent < 10:
        return scientific
    return f"{x:.{max(digits - 1 - exponent, 0)}f}"


def in_message(value: float, kind: str) -> str:
    """A value for an error's text: in SI, unless a command was asked for other units."""
    return format_value(value, kind, MESSAGE_UNITS.get())


def format_value(
    value: float | None, kind: str, system: UnitSystem = "si", *, unit: bool = True
) -> str:
    """Write an SI value in a unit system, to as many digits as an engineer reads.

    >>> format_value(273.15, "temperature", "us"), format_value(None, "area")
    ('32.00 °F', '-')
    """
    if value is None:
        return "-"
    shown = float(to_display(value, kind, system))
    if kind in _FIXED_DECIMALS:
        text = f"{shown:z.{_FIXED_DECIMALS[kind]}f}"
    elif kind == "number" and shown.is_integer():
        text = f"{shown:z.0f}"
    else:
        text = format_number(shown)
    return f"{text} {unit_label(kind, system)}".rstrip() if unit else text
