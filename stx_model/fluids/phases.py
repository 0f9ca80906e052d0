"""One phase of a named substance at one pressure: where it ends, and its properties."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from CoolProp import CoolProp

from stx_model.errors import CaseError
from stx_model.fluids.fluid import Caution, PhaseLimit, PhaseLimits
from stx_model.fluids.names import Incompressible
from stx_model.fluids.process_liquids import ProcessLiquid
from stx_model.units.constants import ZERO_CELSIUS

_WATER_MOLAR_MASS = 18.015
# An incompressible's properties ignore pressure, but CoolProp withholds them where it would boil.
_ABOVE_ANY_VAPOUR_PRESSURE = 1e8
_HOTTEST_BOILING_POINT = 750.0
_CRYSTALLISING_POINTS = {"TVP1": 285.15}


class NamedPhase:
    """What is sampled to make a fluid by name."""

    pressure: float
    is_gas: bool

    @property
    def is_mixture(self) -> bool:
        return False

    def source(self) -> str:
        """What it is, and where its properties come from."""
        raise NotImplementedError

    def limits(self, pressure: float) -> PhaseLimits:
        raise NotImplementedError

    def model_range(self) -> tuple[float, float]:
        """The temperatures at which it has properties."""
        raise NotImplementedError

    def data_range(self) -> tuple[float, float]:
        """Those at which they rest on data."""
        return self.model_range()

    def properties(self, temperatures: np.ndarray) -> np.ndarray:
        """A row for each temperature, in the order of ``PROPERTIES``; NaN where there is none."""
        raise NotImplementedError

    def expanded(self, temperatures: np.ndarray, pressure: float) -> np.ndarray:
        """A gas's density and enthalpy at another pressure, in a row for each temperature."""
        raise NotImplementedError

    def molar_mass(self) -> float | None:
        return None

    def cautions(self, low: float, high: float) -> Iterator[Caution]:
        """What may be far off between these temperatures."""
        return iter(())


@dataclass(frozen=True)
class PurePhase(NamedPhase):
    """The liquid or the gas of a fluid that has an equation of state."""

    code: str
    pressure: float
    is_gas: bool

    def __post_init__(self) -> None:
        if self.pressure > (highest := self._state().pmax()):
            raise CaseError(
                f"CoolProp covers it up to {highest / 1e6:g} MPa, and the inlet_pressure is "
                f"{self.pressure / 1e6:g} MPa. Check the unit."
            )

    def source(self) -> str:
        supercritical = self.pressure >= self._state().p_critical()
        phase = "supercritical" if supercritical else "gas" if self.is_gas else "liquid"
        return f"CoolProp {self.code} ({phase}) at {self.pressure / 1000:.6g} kPa"

    def cas(self) -> str:
        return self._state().fluid_param_string("CAS")

    def molar_mass(self) -> float:
        return self._state().molar_mass()

    def limits(self, pressure: float) -> PhaseLimits:
        saturation = saturation_temperature(self.code, pressure, dew=self.is_gas)
        if saturation is None or not self.is_gas:
            return liquid_limits(self._freezing_point(pressure), saturation)
        if pressure < self._state().trivial_keyed_output(CoolProp.iP_triple):
            return None, None  # frost forms somewhere below the range of the equation of state
        return PhaseLimit(saturation, "condense"), None

    def model_range(self) -> tuple[float, float]:
        state = self._state()
        # The freezing point of water lies just below the triple point, where its equation ends.
        return state.Tmin() - 0.02, state.Tmax()

    def properties(self, temperatures: np.ndarray) -> np.ndarray:
        state = self._state()
        if self.pressure < state.p_critical():
            state.specify_phase(CoolProp.iphase_gas if self.is_gas else CoolProp.iphase_liquid)
        elif temperatures.min() < state.Tmin():
            temperatures = np.maximum(temperatures, state.Tmin())
        return _evaluate(state, self.pressure, temperatures)

    def expanded(self, temperatures: np.ndarray, pressure: float) -> np.ndarray:
        state = self._state()
        rows = np.full((len(temperatures), 2), math.nan)
        for row, temperature in zip(rows, temperatures, strict=True):
            if self.pressure < state.p_critical():
                state.specify_phase(CoolProp.iphase_gas)
            with contextlib.suppress(ValueError):
                state.update(CoolProp.PT_INPUTS, pressure, temperature)
                row[:] = state.rhomass(), state.hmass()
        return rows

    def _state(self) -> Any:
        return CoolProp.AbstractState("HEOS", self.code)

    def _freezing_point(self, pressure: float) -> float | None:
        state = self._state()
        try:
            temperature = state.melting_line(CoolProp.iT, CoolProp.iP, pressure)
        except ValueError:
            if state.fluid_param_string("pure") != "true":
                return None  # a blend's "triple point" is only the end of its data
            temperature = state.Ttriple()
        return round(temperature, 2)  # so that water at 0 degC is liquid


@dataclass(frozen=True)
class IncompressiblePhase(NamedPhase):
    """A heat-transfer liquid or a solution in water."""

    substance: Incompressible
    pressure: float
    is_gas = False

    def source(self) -> str:
        code, fraction = self.substance[:2]
        if fraction is not None:
            basis = "mass" if self._state().using_mass_fractions() else "volume"
            code += f" ({100 * fraction:g} % by {basis})"
        return f"CoolProp {code} at {self.pressure / 1000:.6g} kPa"

    def limits(self, pressure: float) -> PhaseLimits:
        return liquid_limits(self.freezing_point(), self._boiling_point(pressure))

    def model_range(self) -> tuple[float, float]:
        state = self._state()
        return state.Tmin(), state.Tmax()

    def properties(self, temperatures: np.ndarray) -> np.ndarray:
        return _evaluate(self._state(), _ABOVE_ANY_VAPOUR_PRESSURE, temperatures)

    def _state(self) -> Any:
        state = CoolProp.AbstractState("INCOMP", self.substance.code)
        if (fraction := self.substance.fraction) is not None:
            low, high = map(state.keyed_output, (CoolProp.ifraction_min, CoolProp.ifraction_max))
            if not low <= fraction <= high:
                raise CaseError(
                    f"CoolProp covers this solution from {100 * low:g} to {100 * high:g} %. "
                    "For another concentration, give its components, or a table of properties."
                )
            by_mass = state.using_mass_fractions()
            (state.set_mass_fractions if by_mass else state.set_volu_fractions)([fraction])
        return state

    def freezing_point(self) -> float | None:
        code, fraction = self.substance[:2]
        if fraction is None:
            return _CRYSTALLISING_POINTS.get(code)
        if code == "MITSW":
            # UNESCO (1983), in g/kg: not every version of CoolProp has this one.
            salinity = 1000 * fraction
            celsius = -0.0575 * salinity + 1.710523e-3 * salinity**1.5 - 2.155e-4 * salinity**2
            return ZERO_CELSIUS + celsius
        return self._state().keyed_output(CoolProp.iT_freeze)

    def _boiling_point(self, pressure: float) -> float | None:
        _, fraction, particle_mass, volatile = self.substance
        if volatile:  # the solution boils no sooner than this
            return saturation_temperature(volatile, pressure)
        if particle_mass and fraction is not None:  # Raoult's law
            water = (1 - fraction) / _WATER_MOLAR_MASS
            return saturation_temperature(
                "Water", pressure * (1 + fraction / particle_mass / water)
            )
        state = self._state()

        def boils(temperature: float) -> bool:
            try:
                state.update(CoolProp.QT_INPUTS, 0, temperature)
            except ValueError:  # below the range of its vapour-pressure curve, or it has none
                return False
            return state.p() > pressure

        low, high = self.model_range()
        if not boils(high):
            return None
        while high - low > 1e-3:
            middle = (low + high) / 2
            low, high = (low, middle) if boils(middle) else (middle, high)
        return low


@dataclass(frozen=True)
class ProcessLiquidPhase(NamedPhase):
    """A molten salt, a glycol or a lubricating oil."""

    liquid: ProcessLiquid
    pressure: float
    is_gas = False

    def source(self) -> str:
        return self.liquid.source

    def molar_mass(self) -> float | None:
        return self.liquid.molar_mass

    def limits(self, pressure: float) -> PhaseLimits:
        freezing = self.liquid.freezing_point
        if (log_vapour_pressure := self.liquid.log_vapour_pressure) is None:
            return liquid_limits(freezing, None)
        temperatures = np.arange(freezing, _HOTTEST_BOILING_POINT)
        logs = [log_vapour_pressure(t) for t in temperatures.tolist()]
        boiling = np.interp(math.log(max(pressure, 1.0)), logs, temperatures)
        return liquid_limits(freezing, float(boiling))

    def model_range(self) -> tuple[float, float]:
        return self.liquid.data_range

    def properties(self, temperatures: np.ndarray) -> np.ndarray:
        return np.column_stack(self.liquid.properties(temperatures))


def liquid_limits(freezing: float | None, boiling: float | None) -> PhaseLimits:
    return (
        PhaseLimit(freezing, "freeze") if freezing else None,
        PhaseLimit(boiling, "boil") if boiling else None,
    )


def saturation_temperature(code: str, pressure: float, dew: bool = False) -> float | None:
    """The bubble or dew point, but no lower than the triple point; None if supercritical."""
    state = CoolProp.AbstractState("HEOS", code)
    if pressure >= state.p_critical():
        return None
    if pressure <= state.trivial_keyed_output(CoolProp.iP_triple):
        return state.Ttriple()
    try:
        state.update(CoolProp.PQ_INPUTS, pressure, float(dew))
    except ValueError:
        raise CaseError(
            f"CoolProp cannot find where {code} boils at {pressure / 1000:.6g} kPa. "
            "Give its properties as a table."
        ) from None
    return state.T()


def critical_temperature(code: str) -> float:
    return CoolProp.AbstractState("HEOS", code).T_critical()


def _evaluate(state: Any, pressure: float, temperatures: np.ndarray) -> np.ndarray:
    getters = (state.rhomass, state.cpmass, state.conductivity, state.viscosity)
    rows = np.full((len(temperatures), len(getters)), math.nan)
    for row, temperature in zip(rows, temperatures, strict=True):
        try:
            state.update(CoolProp.PT_INPUTS, pressure, temperature)
        except ValueError:
            continue
        row[:] = [_positive_or_nan(getter) for getter in getters]
    return rows


def _positive_or_nan(getter: Callable[[], float]) -> float:
    try:
        value = getter()
    except ValueError:
        return math.nan
    return value if 0 < value < math.inf else math.nan
