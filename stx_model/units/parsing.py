"""Quantities written with their units, read into SI."""

import functools
import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple

from stx_model.errors import CaseError
from stx_model.files.cache import remembered
from stx_model.suggestions import quoted
from stx_model.units.constants import ATMOSPHERE, ZERO_CELSIUS
from stx_model.units.decimals import with_either_mark
from stx_model.units.spelling import (
    Powers,
    SpellingError,
    is_water_gauge,
    read_powers,
    split_pressure_reference,
)

__all__ = [
    "parse_quantity",
    "si_unit",
    "split_quantity",
    "unit_converter",
    "unit_fits",
]


class _Kind(NamedTuple):
    si: str
    noun: str
    usual_units: str


_KINDS = {
    "temperature": _Kind("K", "a temperature", "degC, degF or K"),
    "temperature_difference": _Kind("K", "a temperature difference", "K, degC or degF"),
    "mass_flow": _Kind("kg/s", "a mass flow", "kg/s, kg/h, t/h or lb/h"),
    "volume_flow": _Kind("m^3/s", "a volume flow", "m3/h, L/min, gpm or bbl/d"),
    "pressure": _Kind("Pa", "a pressure", "kPa, bar, barg, psi or psig"),
    "pressure_drop": _Kind("Pa", "a pressure drop", "kPa, bar or psi"),
    "length": _Kind("m", "a length", "m, mm, ft or in"),
    "small_length": _Kind("m", "a length", "mm, m or in"),
    "area": _Kind("m^2", "an area", "m2 or ft2"),
    "power": _Kind("W", "a heat flow", "kW, MW, Btu/h or MMBtu/h"),
    "shaft_power": _Kind("W", "a shaft power", "kW or hp"),
    "velocity": _Kind("m/s", "a velocity", "m/s or ft/s"),
    "coefficient": _Kind("W/(m^2*K)", "a heat transfer coefficient", "W/m2K or Btu/h-ft2-F"),
    "fouling": _Kind("m^2*K/W", "a fouling resistance", "m2K/W or h-ft2-F/Btu"),
    "conductivity": _Kind("W/(m*K)", "a thermal conductivity", "W/mK or Btu/h-ft-F"),
    "density": _Kind("kg/m^3", "a density", "kg/m3 or lb/ft3"),
    "heat_capacity": _Kind("J/(kg*K)", "a heat capacity", "J/kgK, kJ/kgK or Btu/lb-F"),
    "viscosity": _Kind("Pa*s", "a dynamic viscosity", "cP, mPa.s or Pa.s"),
    "kinematic_viscosity": _Kind("m^2/s", "a kinematic viscosity", "cSt or m2/s"),
    "momentum_flux": _Kind("kg/(m*s^2)", "a momentum flux", "kg/(m s2) or lb/(ft s2)"),
    "duration": _Kind("s", "a length of time", "h or days"),
    "latent_heat": _Kind("J/kg", "a heat per mass", "MJ/kg, kJ/kg or Btu/lb"),
    "per_energy": _Kind("1/J", "a price of heat", "/GJ, /MWh, /kWh or /MMBtu"),
    "per_length": _Kind("1/m", "a count per length", "/in or /m"),
    "modulus": _Kind("Pa", "an elastic modulus", "GPa, MPa or psi"),
    "fraction": _Kind("", "a fraction", "% or no unit"),
    "number": _Kind("", "a plain number", "no unit"),
}
_DEGREES_AT_ZERO = {"delta_degree_Celsius": ZERO_CELSIUS, "delta_degree_Fahrenheit": 459.67}

_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)\ ?(?:
        (?:(?P<whole>\d+)[ -])?(?P<over>\d+)/(?P<under>\d+)
      | (?P<digits>\d{1,3}(?:\ \d{3})+(?![\d/])(?:[.,]\d+)?|[.,]?\d[\d.,]*)
        (?P<exponent>[eE][+-]?\d+)?
    )""",
    re.VERBOSE | re.ASCII,
)
_FEET_AND_INCHES = re.compile(
    r"""(?i)(\d+) ?(?:['’′]|ft\.?|feet|foot)[ -]*(\d[\d./ -]*?) ?(?:["”″]|''|in\.?|inch(?:es)?|)"""
)
_LONGEST_QUANTITY = 200


def si_unit(kind: str) -> str:
    """The SI unit of a kind of quantity, spelt so that it can be read back."""
    return _KINDS[kind].si


def split_quantity(text: str, key: str) -> tuple[float, str]:
    """Separate a written quantity into its finite number and its unit, which may be empty.

    >>> split_quantity("1 1/4 in", "tube_pitch")
    (1.25, 'in')
    >>> split_quantity("16 ft 6 in", "tube_length")
    (16.5, 'ft')
    """
    plain = " ".join(re.sub("[−–‐]", "-", text).split())
    plain = re.sub("-?([¼-¾⅐-⅞])", lambda m: " " + unicodedata.normalize("NFKC", m[1]), plain)
    plain = " ".join(plain.replace("⁄", "/").split())
    match = _NUMBER.match(plain) if len(plain) <= _LONGEST_QUANTITY else None
    if match is None:
        raise CaseError(
            f"{key} = {quoted(text)} is not a finite number followed by its unit, "
            'as in "2.5 kg/s" or "80 degC".'
        )
    if (both := _FEET_AND_INCHES.fullmatch(plain)) and not re.search(r"(?i)t\d$", plain):
        inches, rest = split_quantity(f"{both[2]} in", key)
        if inches < 12 and rest == "in":
            return int(both[1]) + inches / 12, "ft"
    unit = plain[match.end() :].strip()
    if match["under"]:
        if "/" in text.removesuffix(unit) and not _is_fraction(match, unit):
            raise CaseError(
                f"{key} = {quoted(text)} is not one number: arithmetic is not worked out, and two "
                "values, such as in/out, need a key each. Write a decimal number. A fraction is "
                'for a length, as in "1 1/4 in".'
            )
        number = int(match["whole"] or 0) + int(match["over"]) / (int(match["under"]) or math.nan)
    else:
        number = _decimal(match["digits"], match["exponent"] or "", text, key)
    if not math.isfinite(number):
        raise CaseError(f"{key} = {quoted(text)} is not a finite number.")
    return (-number if match["sign"] == "-" else number) + 0.0, unit


def _is_fraction(match: re.Match[str], unit: str) -> bool:
    """Data sheets write in/out with a slash too, so only what a rule or a drawing shows passes."""
    over, under = int(match["over"]), int(match["under"])
    if over >= under or (unit and not unit_fits(unit, "length")):
        return False
    in_inches = bool(unit) and read_powers(unit) == {"inch": 1}
    if match["whole"] or over == 1 or (in_inches and under in (4, 8, 16, 32, 64, 128)):
        return True
    return (over, under) in ((2, 3), (3, 4)) or (not unit and under <= 10)


def _decimal(digits: str, exponent: str, text: str, key: str) -> float:
    """A lone point marks decimals. A comma does so only where it cannot mark thousands."""
    point, comma = with_either_mark(digits + exponent)
    if math.isnan(point) and math.isnan(comma):
        raise CaseError(
            f"{key} = {quoted(text)}: {digits} is not a number. Write it with one decimal point."
        )
    if "," in digits and not math.isnan(point + comma):
        raise CaseError(
            f"{key} = {quoted(text)} is ambiguous, since a comma may mark thousands or decimals. "
            f"Write {digits.replace(',', '')} or {float(digits.replace(',', '.')):g}."
        )
    return comma if math.isnan(point) else point


@functools.lru_cache(maxsize=1024)  # a table is read again whenever one of its keys is changed
def parse_quantity(text: str, kind: str, key: str) -> float:
    """Read a written quantity into SI. A zero needs no unit unless it is a temperature.

    >>> parse_quantity("3/4 in", "small_length", "tube_outer_diameter")
    0.01905
    """
    number, unit = split_quantity(text, key)
    if not unit and number == 0 and kind != "temperature":
        return 0.0
    size, zero = _conversion(unit, kind, f"{key} = {quoted(text)}")
    if (size, zero) == (1, 0):
        return number
    # Rounding off the last bit makes "1 in" and "25.4 mm" the same float.
    value = float(f"{(number + zero) * size:.15g}")
    if not math.isfinite(value):
        raise CaseError(f"{key} = {quoted(text)} is too large a number.")
    return value


def unit_converter(unit: str, kind: str, key: str) -> Callable[[Any], Any]:
    """A function that takes floats or arrays in this unit to SI."""
    size, zero = _conversion(unit, kind, f"{key} [{quoted(unit)}]" if unit.strip() else key)
    return lambda value: (value + zero) * size


@functools.lru_cache(maxsize=4096)
def unit_fits(unit: str, kind: str) -> bool:
    """Whether this is a unit for this kind of quantity."""
    try:
        _size_and_zero(unit, kind)
    except SpellingError:
        return False
    return True


def _conversion(unit: str, kind: str, subject: str) -> tuple[float, float]:
    noun, usual_units = _KINDS[kind][1:]
    try:
        return _size_and_zero(unit, kind)
    except SpellingError as error:
        if not unit.strip():
            raise CaseError(f"{subject} has no unit. For {noun}, use {usual_units}.") from None
        raise CaseError(f"{subject}: {error} For {noun}, use {usual_units}.") from None


@functools.lru_cache(maxsize=1024)
def _size_and_zero(unit: str, kind: str) -> tuple[float, float]:
    """The two constants in ``SI value = (value + zero) * size``."""
    gauge = False
    if kind in ("pressure", "pressure_drop"):
        unit, gauge = split_pressure_reference(unit)
        if gauge and kind == "pressure_drop":
            raise SpellingError("A difference of pressures is neither gauge nor absolute.")
        gauge = gauge or (kind == "pressure" and is_water_gauge(unit))
    powers = read_powers(unit)
    size = _ratio(powers, read_powers(si_unit(kind)))
    if (
        size is None
        or (kind == "temperature" and len(powers) != 1)
        or (kind == "fraction" and powers not in ({}, {"percent": 1}))
        or (kind != "fraction" and "percent" in powers)
        or (kind == "number" and unit.strip())
    ):
        raise SpellingError(
            f"That is not a unit of {kind.removeprefix('small_').replace('_', ' ')}."
        )
    if kind == "temperature":
        return size, _DEGREES_AT_ZERO.get(next(iter(powers)), 0.0)
    return size, ATMOSPHERE / size if gauge else 0.0


def _ratio(unit: Powers, target: Powers) -> float | None:
    """How many of the target make one of the unit, or None if they measure different things."""
    if unit == target:
        return 1.0
    if not unit:
        return None
    key = [*unit.items()], [*target.items()]
    return remembered("units", ["pint"], key, lambda: _ratio_by_pint(unit, target))


def _ratio_by_pint(unit: Powers, target: Powers) -> float | None:
    """Loading pint takes longer than a rating."""
    registry = _registry()
    ratio = registry.Quantity(1.0, registry.UnitsContainer(unit))
    ratio /= registry.Quantity(1.0, registry.UnitsContainer(target))
    return float(ratio.to_base_units().magnitude) if ratio.dimensionless else None


@functools.cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("thousand = 1000")
    for length in ("meter", "inch"):  # pint 0.24 lacks these
        if f"{length}_H2O" not in registry:
            registry.define(f"{length}_H2O = {length} * 1000 * kg / m ** 3 * g_0")
    return registry
