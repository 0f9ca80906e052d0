"""A fluid given as constants, as polynomials or as a petroleum fraction."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from stx_model.case.fluid.values import (
    KINEMATIC,
    listed,
    needs_density,
    read_number,
    read_value,
    read_viscosity,
    refuse_slips,
    written,
)
from stx_model.errors import CaseError, prefixed
from stx_model.fluids import Fluid, constant_fluid, petroleum_fluid, polynomial_fluid
from stx_model.fluids.curves import Function, Logarithm, LogDynamicViscosity, Polynomial
from stx_model.fluids.fluid import PROPERTIES
from stx_model.fluids.formulas import OilDensity
from stx_model.suggestions import quoted, refuse_unknown_keys
from stx_model.units.parsing import si_unit, unit_converter, unit_fits

_MOST_TERMS = 10
_API_RANGE = (0, 90)


def read_constants(
    raw: Mapping[str, Any], key: str, name: str, bare_numbers: bool
) -> tuple[Fluid, dict[str, Any]]:
    """The fluid of constant properties, and the same in SI."""
    _require_heat_capacity(raw, key)
    values: dict[str, float] = {}
    in_si = {}  # a kinematic viscosity stays one, so that it follows a change of density
    for property_name in filter(raw.__contains__, PROPERTIES):
        value, kind = _constant(raw, property_name, key, bare_numbers)
        in_si[property_name] = written(value, kind)
        values[property_name] = value * values["density"] if kind == KINEMATIC else value
    refuse_slips(values, lambda kind, _: f"{key}.{kind}")
    return constant_fluid(name=name, **values), in_si


def read_polynomials(
    raw: Mapping[str, Any], key: str, name: str, bare_numbers: bool
) -> tuple[Fluid, dict[str, Any]]:
    """The fluid whose properties are each a constant or a polynomial, and its checked keys."""
    _require_heat_capacity(raw, key)
    scale = raw.get("temperature_unit", "K" if bare_numbers else None)
    if not isinstance(scale, str):
        raise CaseError(
            f"{key}.temperature_unit must say which temperature the polynomials take: "
            '"degC", "degF" or "K".'
        )
    to_kelvin = unit_converter(scale, "temperature", f"{key}.temperature_unit")
    origin, degree = to_kelvin(0.0), to_kelvin(1.0) - to_kelvin(0.0)
    checked: dict[str, Any] = {"temperature_unit": scale}
    data_range = None
    if "valid_range" in raw:
        data_range = _valid_range(raw["valid_range"], f"{key}.valid_range", bare_numbers)
        checked["valid_range"] = [written(end, "temperature") for end in data_range]

    curves: dict[str, Polynomial] = {}
    log_viscosity: Function | None = None
    for property_name in filter(raw.__contains__, PROPERTIES):
        logarithmic = False
        if isinstance(raw[property_name], Mapping):
            form, terms, unit, kind = _polynomial(raw, property_name, key, bare_numbers)
            checked[property_name] = {form: terms, "unit": unit}
            size = unit_converter(unit, kind, f"{key}.{property_name}.unit")(1.0)
            terms = [term / degree**power for power, term in enumerate(terms)]
            if logarithmic := form == "ln_polynomial":
                terms[0] += math.log(size)
            curve = Polynomial(tuple(terms if logarithmic else (size * t for t in terms)), origin)
        else:
            value, kind = _constant(raw, property_name, key, bare_numbers)
            checked[property_name] = written(value, kind)
            curve = Polynomial((value,))
        curves[property_name] = curve
        if property_name == "viscosity":
            log_viscosity = curve if logarithmic else Logarithm(curve)
            if kind == KINEMATIC:
                log_viscosity = LogDynamicViscosity(log_viscosity, curves["density"])
    curves.pop("viscosity", None)
    fluid = polynomial_fluid(
        curves["heat_capacity"],
        curves.get("density"),
        curves.get("conductivity"),
        log_viscosity,
        data_range,
        name,
    )
    if data_range:
        refuse_slips_at(fluid, np.linspace(*data_range, 21), key)
    return fluid, checked


def refuse_slips_at(fluid: Fluid, temperatures: np.ndarray, key: str) -> None:
    """Refuse polynomials that give what no fluid has, at temperatures where they must hold."""
    with np.errstate(all="ignore"):
        values = {
            name: fluid.values(name, temperatures)
            for name in PROPERTIES
            if name not in fluid.missing
        }
    refuse_slips(values, lambda name, row: f"{key}.{name} at {temperatures[row]:.5g} K")


def read_petroleum(
    raw: Mapping[str, Any], key: str, name: str, bare_numbers: bool
) -> tuple[Fluid, dict[str, Any]]:
    """The petroleum fraction of `api_gravity` and `viscosities`, and the same in SI."""
    if "api_gravity" not in raw:
        raise CaseError(f"{key} has viscosities but no api_gravity. Add it, as a plain number.")
    gravity = raw["api_gravity"]
    if isinstance(gravity, str) and (
        match := re.fullmatch(r"(?i) *(\d{1,3}(?:\.\d+)?) *(?:(?:°|deg)? *API)? *", gravity)
    ):
        gravity = float(match[1])
    gravity = read_number(gravity, f"{key}.api_gravity")
    if not _API_RANGE[0] <= gravity <= _API_RANGE[1] or 0.6 < gravity < 1.1:
        raise CaseError(
            f"{key}.api_gravity = {gravity:g} must be in degrees API, from {_API_RANGE[0]} to "
            f"{_API_RANGE[1]}. From a specific gravity, it is 141.5 / SG - 131.5."
        )
    where = f"{key}.viscosities"
    pairs = [listed(pair) or () for pair in listed(raw.get("viscosities")) or ()]
    if [len(pair) for pair in pairs] != [2, 2]:
        raise CaseError(
            f"{where} must be two pairs of a temperature and a viscosity, "
            'as in [["40 degC", "32 cSt"], ["100 degC", "5.4 cSt"]].'
        )
    points = []
    for raw_temperature, raw_viscosity in pairs:
        temperature = read_value(raw_temperature, "temperature", where, bare_numbers)
        if not 200 <= temperature <= 700:
            raise CaseError(
                f"{where}: {quoted(raw_temperature)} is {temperature:g} K, and must be from "
                "200 to 700 K. Check its unit."
            )
        viscosity, kind = read_viscosity(raw_viscosity, where, bare_numbers)
        density = OilDensity.of(gravity)(temperature)
        kinematic = viscosity if kind == KINEMATIC else viscosity / density
        refuse_slips({"viscosity": kinematic * density}, lambda *_: f"{where}: a viscosity")
        points.append((temperature, kinematic))
    with prefixed(f"{where}: "):
        fluid = petroleum_fluid(gravity, points[0], points[1], name)
    in_si = [[written(t, "temperature"), written(nu, KINEMATIC)] for t, nu in sorted(points)]
    return fluid, {"api_gravity": gravity, "viscosities": in_si}


def _require_heat_capacity(raw: Mapping[str, Any], key: str) -> None:
    if "heat_capacity" not in raw:
        raise CaseError(f'{key} has no heat_capacity. Add it, as in "2.1 kJ/(kg*K)".')


def _constant(raw: Mapping[str, Any], name: str, key: str, bare_numbers: bool) -> tuple[float, str]:
    if name == "viscosity":
        value, kind = read_viscosity(raw[name], f"{key}.{name}", bare_numbers)
    else:
        value, kind = read_value(raw[name], name, f"{key}.{name}", bare_numbers), name
    if kind == KINEMATIC and "density" not in raw:
        raise needs_density(f"{key}.{name}")
    if value <= 0:
        raise CaseError(f"{key}.{name} = {quoted(raw[name])} must be above zero.")
    return value, kind


def _polynomial(
    raw: Mapping[str, Any], name: str, key: str, bare_numbers: bool
) -> tuple[str, list[float], str, str]:
    """A polynomial's form, coefficients, unit and kind of quantity."""
    given, where = raw[name], f"{key}.{name}"
    forms = ("polynomial", "ln_polynomial") if name == "viscosity" else ("polynomial",)
    refuse_unknown_keys(given, (*forms, "unit"), where)
    chosen = [form for form in forms if form in given]
    terms = listed(given[chosen[0]]) if len(chosen) == 1 else None
    if not terms or len(terms) > _MOST_TERMS:
        raise CaseError(
            f"{where} needs one {' or one '.join(forms)}: a list of 1 to {_MOST_TERMS} "
            "coefficients, the constant term first."
        )
    unit = given.get("unit", si_unit(name) if bare_numbers else None)
    if not isinstance(unit, str):
        raise CaseError(f'{where} needs the unit of its result, as in unit = "{si_unit(name)}".')
    kind = KINEMATIC if name == "viscosity" and unit_fits(unit, KINEMATIC) else name
    if kind == KINEMATIC and "density" not in raw:
        raise needs_density(where)
    numbers = [read_number(term, f"{where}.{chosen[0]}: a coefficient") for term in terms]
    if chosen == ["polynomial"] and numbers[0] <= 0 and not any(numbers[1:]):
        raise CaseError(f"{where} must be above zero.")
    return chosen[0], numbers, unit, kind


def _valid_range(raw: object, key: str, bare_numbers: bool) -> tuple[float, float]:
    ends = [read_value(end, "temperature", key, bare_numbers) for end in listed(raw) or ()]
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise CaseError(
            f'{key} must be a lower and a higher temperature, as in ["20 degC", "200 degC"].'
        )
    refuse_slips({"temperature": np.array(ends)}, lambda *_: f"{key}: a temperature")
    return ends[0], ends[1]
