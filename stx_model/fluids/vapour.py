"""A pure vapour that condenses: it and its liquid along the saturation line.

CoolProp is slow to import, so it is loaded only for an answer that is not kept on disk.
"""

import functools
import math
from dataclasses import dataclass, field

import numpy as np

from stx_model.errors import CaseError
from stx_model.fluids.curves import BrokenLine, Function, Polynomial, join_points
from stx_model.fluids.fluid import PROPERTIES, Fluid
from stx_model.fluids.given import join_property, segmented_fluid
from stx_model.fluids.storage import stored
from stx_model.maths import Value, exp
from stx_model.units.display import in_message

_NEAREST_CRITICAL = 0.97
_LOWEST_PRESSURE = 100.0
_TOLERANCES = {"density": 1e-3, "heat_capacity": 5e-3, "conductivity": 2e-3, "viscosity": 4e-3}
"""Of the liquid. Each moves the film by about 0.1 %, and each knot adds a term to every cell."""
_VAPOUR_TOLERANCE = 2e-4


@dataclass(frozen=True)
class Vapour:
    """Each method takes the saturation temperature, as a float, an array or a Pyomo expression."""

    code: str
    source: str = field(compare=False)
    liquid: Fluid = field(compare=False, repr=False)
    """The saturated liquid. Its ``data_range`` is that of the whole line."""
    _log_latent_heat: Function = field(compare=False, repr=False)
    _log_density: Function = field(compare=False, repr=False)
    _log_viscosity: Function = field(compare=False, repr=False)
    _log_sound_speed: Function = field(compare=False, repr=False)

    def latent_heat(self, temperature: Value) -> Value:
        return exp(self._log_latent_heat(temperature))

    def density(self, temperature: Value) -> Value:
        return exp(self._log_density(temperature))

    def log_viscosity(self, temperature: Value) -> Value:
        return self._log_viscosity(temperature)

    def sound_speed(self, temperature: Value) -> Value:
        return exp(self._log_sound_speed(temperature))

    def pressure(self, temperature: float) -> float:
        self.check(temperature)
        return _on_the_line(self.code, "P", "T", float(temperature))

    def temperature(self, pressure: float) -> float:
        low, high = map(self.pressure, self.limits)
        if not low <= pressure <= high:
            raise _beyond(low, high, "pressure")
        return _on_the_line(self.code, "T", "P", float(pressure))

    @property
    def limits(self) -> tuple[float, float]:
        assert self.liquid.data_range is not None
        return self.liquid.data_range

    def check(self, temperature: float) -> None:
        low, high = self.limits
        if not low <= temperature <= high:
            raise _beyond(low, high, "temperature")


def _beyond(low: float, high: float, kind: str) -> CaseError:
    return CaseError(
        f"It is taken to condense from {in_message(low, kind)} to {in_message(high, kind)}, "
        "between its triple point and near its critical point."
    )


@functools.lru_cache(maxsize=256)
def _on_the_line(code: str, output: str, given: str, value: float) -> float:
    return stored(
        f"saturated {code} {given} {value!r}", lambda: _saturated(code, output, given, value)
    )


def _saturated(code: str, output: str, given: str, value: Value, quality: int = 1) -> Value:
    from CoolProp.CoolProp import PropsSI

    return PropsSI(output, given, value, "Q", quality, code)


@functools.lru_cache(maxsize=32)
def named_vapour(name: str) -> Vapour:
    return Vapour(*stored(f"vapour {name!r}", lambda: _sample_line(_pure_code(name))))


def _pure_code(name: str) -> str:
    from CoolProp.CoolProp import get_fluid_param_string

    from stx_model.fluids.names import Pure, find_substance

    substance = find_substance(name)
    if not isinstance(substance, Pure) or get_fluid_param_string(substance.code, "pure") != "true":
        raise CaseError(
            "Only a pure fluid that CoolProp knows can condense here, such as steam, ammonia or "
            "R134a. For any other, set constant_temperature = true and give its film_coefficient."
        )
    return substance.code


def _sample_line(code: str) -> tuple:
    """The fields of a ``Vapour``."""
    from CoolProp.CoolProp import AbstractState

    state = AbstractState("HEOS", code)
    low = state.Tmin()
    if _saturated(code, "P", "T", low) < _LOWEST_PRESSURE:
        low = _saturated(code, "T", "P", _LOWEST_PRESSURE)
    temperatures = np.linspace(low, _NEAREST_CRITICAL * state.T_critical(), 600)

    def saturated(output: str, quality: int) -> np.ndarray:
        try:
            return _saturated(code, output, "T", temperatures, quality)
        except ValueError:
            return np.full(len(temperatures), math.nan)

    source, cas = f"CoolProp {code}, saturated", state.fluid_param_string("CAS")
    columns = {
        ("liquid", name): saturated(x, 0) for name, x in zip(PROPERTIES, "DCLV", strict=True)
    }
    columns["gas", "viscosity"] = saturated("V", 1)
    for (phase, name), column in columns.items():
        if not (np.isfinite(column) & (column > 0)).all():
            from stx_model.fluids.component import load_component

            correlation = load_component(cas).correlation(phase, name)
            columns[phase, name] = correlation(temperatures)
            source += f"; {name} of the {phase}: {correlation.source}, through thermo"
    segments = {}
    for name, tolerance in _TOLERANCES.items():
        column = columns["liquid", name]
        joined = (column > 0).all() and join_property(name, temperatures, column, tolerance)
        if not joined:
            raise CaseError(f"There are no data for its liquid's {name}.")
        segments[name] = joined
    of_vapour = (
        saturated("H", 1) - saturated("H", 0),
        saturated("D", 1),
        columns["gas", "viscosity"],
        saturated("A", 1),
    )
    ends = float(temperatures[0]), float(temperatures[-1])
    logs = [_log_curve(temperatures, column) for column in of_vapour]
    return code, source, segmented_fluid(code, source, segments, ends, False), *logs


def _log_curve(temperatures: np.ndarray, values: np.ndarray) -> Polynomial | BrokenLine:
    tolerance = _VAPOUR_TOLERANCE * np.ptp(np.log(values)).clip(1.0)
    joined = join_points(temperatures, np.log(values), np.full(len(values), tolerance))
    if joined is None:
        raise CaseError("CoolProp's data for its vapour are too rough to follow.")
    return BrokenLine(*joined) if joined[1] else joined[0]
