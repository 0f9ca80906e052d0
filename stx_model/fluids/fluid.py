"""A single-phase fluid: its properties as smooth functions of temperature, in SI."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Protocol, TypeVar

import numpy as np

from stx_model.errors import CaseError
from stx_model.fluids.compression import Compression
from stx_model.fluids.curves import Function, IntegrableBrokenLine, Polynomial
from stx_model.maths import Value
from stx_model.units.constants import ZERO_CELSIUS

PROPERTIES = ("density", "heat_capacity", "conductivity", "viscosity")
ROOM_TEMPERATURE = 298.15
DENSEST_GAS = 250.0
"""An unnamed fluid lighter than this, in kg/m3, is taken for a gas."""

_PRESSURE_STEP = 1.1

_Curve = TypeVar("_Curve")


class PhaseLimit(NamedTuple):
    """A temperature at which a stream stops being one phase, and what it does there."""

    temperature: float
    verb: Literal["freeze", "boil", "condense"]


PhaseLimits = tuple[PhaseLimit | None, PhaseLimit | None]


def limits_passed(
    limits: PhaseLimits, coldest: float, hottest: float
) -> list[tuple[PhaseLimit, float]]:
    """Each end of a phase that a range passes, with the temperature beyond it."""
    lower, upper = limits
    passed = [(lower, coldest)] if lower and coldest < lower.temperature else []
    return passed + ([(upper, hottest)] if upper and hottest > upper.temperature else [])


def common_range(*ranges: tuple[float, float] | None) -> tuple[float, float] | None:
    """Where all of these hold. None stands for no limit."""
    known = [span for span in ranges if span]
    return (max(low for low, _ in known), min(high for _, high in known)) if known else None


def shown_temperature(temperature: float) -> str:
    return f"{temperature:.2f} K ({temperature - ZERO_CELSIUS:z.2f} °C)"


class Caution(NamedTuple):
    """A warning that goes with a fluid wherever it is used: its code, and whole sentences."""

    code: str
    text: str


class Mixture(NamedTuple):
    """Components as the user named them, with their shares by "mole" or by "mass"."""

    shares: tuple[tuple[str, float], ...]
    basis: str = "mole"


class Phase(Protocol):
    """One phase of a named substance."""

    def limits(self, pressure: float | None) -> PhaseLimits: ...


class _Density(Protocol):
    def __call__(self, temperature: Value) -> Value: ...

    def slope(self, temperature: Value) -> Value: ...


@dataclass(frozen=True)
class Fluid:
    """Each method of temperature takes a float, a NumPy array or a Pyomo expression, in K.

    A constant property comes back as a plain float, whatever the argument.
    """

    name: str
    source: str
    heat_capacity_curve: Polynomial | IntegrableBrokenLine
    density_curve: _Density | None = None
    conductivity_curve: Function | None = None
    log_viscosity_curve: Function | None = None
    data_range: tuple[float, float] | None = None
    """Outside these temperatures the properties are extrapolated."""
    is_gas: bool = False
    phase: Phase | None = None
    is_named: bool = False
    """Whether the properties come from a library, and not from the user."""
    molar_mass: float | None = None
    """kg/mol."""
    compression: Compression | None = None
    """How a gas answers a loss of pressure. The curves hold at that object's pressure."""
    cautions: tuple[Caution, ...] = ()
    is_mixture: bool = False
    """Whether a library has mixed it from several components."""

    def __repr__(self) -> str:
        return f"Fluid(name={self.name!r}, source={self.source!r})"

    @property
    def missing(self) -> tuple[str, ...]:
        """The properties that were not given."""
        return tuple(name for name, curve in self._curves().items() if curve is None)

    @property
    def complete(self) -> bool:
        """Whether film coefficients and pressure drops can be worked out for this fluid."""
        return not self.missing

    def enthalpy(self, temperature: Value) -> Value:
        """J/kg: the integral of the heat capacity from 298.15 K."""
        return self.heat_capacity_curve.integral(temperature, self._enthalpy_constant)

    def heat_capacity(self, temperature: Value) -> Value:
        """J/(kg K)."""
        return self.heat_capacity_curve(temperature)

    def density(self, temperature: Value) -> Value:
        """kg/m3."""
        return self._given(self.density_curve, "density")(temperature)

    def conductivity(self, temperature: Value) -> Value:
        """W/(m K)."""
        return self._given(self.conductivity_curve, "conductivity")(temperature)

    def log_viscosity(self, temperature: Value) -> Value:
        """The natural logarithm of the dynamic viscosity in Pa s."""
        return self._given(self.log_viscosity_curve, "viscosity")(temperature)

    def expansion(self, temperature: Value) -> Value:
        """1/K: ``-(1/rho) drho/dT``. It is negative in water below 4 degC."""
        density = self._given(self.density_curve, "density")
        return -density.slope(temperature) / density(temperature)

    def sound_speed(self, temperature: Value) -> Value | None:
        """m/s, of a gas whose pressure is known."""
        if self.compression is None or self.density_curve is None:
            return None
        density, heat_capacity = self.density(temperature), self.heat_capacity(temperature)
        return self.compression.sound_speed(temperature, density, heat_capacity)

    def temperature_at(self, enthalpy: float) -> float:
        """The temperature that has this enthalpy, by Newton's method kept within a bracket."""
        low, high = -math.inf, math.inf
        start = temperature = sum(self.data_range) / 2 if self.data_range else ROOM_TEMPERATURE
        for _ in range(200):
            slope = self.heat_capacity(temperature)
            excess = self.enthalpy(temperature) - enthalpy
            if abs(excess) < 1e-9 * slope:
                return float(temperature - excess / slope)
            # Past a zero of the extrapolated heat capacity, the answer lies back toward the start.
            too_high = excess > 0 if slope > 0 else temperature > start
            low, high = (low, temperature) if too_high else (temperature, high)
            guess = temperature - excess / slope if slope > 0 else math.nan
            if not low < guess < high:
                guess = (max(low, temperature - 100) + min(high, temperature + 100)) / 2
            temperature = guess
        raise CaseError(
            f"No temperature gives {self.name or 'the fluid'} an enthalpy of {enthalpy:.6g} J/kg "
            "while its heat capacity stays positive. Give its properties over a wider range."
        )

    def phase_limits(self, pressure: float | None = None) -> PhaseLimits:
        """The lower and upper end of the single phase, at the fluid's own pressure by default."""
        return self.phase.limits(pressure) if self.phase else (None, None)

    def phase_changes(
        self, coldest: float, hottest: float, pressure: float | None = None
    ) -> list[tuple[PhaseLimit, float]]:
        """Each end of the single phase that a range passes, with the temperature beyond it."""
        if pressure and self.is_named and self._is_clear(coldest, hottest, pressure):
            return []
        return limits_passed(self.phase_limits(pressure), coldest, hottest)

    def _is_clear(self, coldest: float, hottest: float, pressure: float) -> bool:
        """Whether a range is well within the phase at the two round pressures beside this one.

        Every flow has its own outlet pressure, whereas the limits at those are known already.
        """
        if pressure <= 0:
            return False
        below = math.floor(math.log(pressure, _PRESSURE_STEP))
        found = [self.phase_limits(_PRESSURE_STEP**power) for power in (below, below + 1)]
        if len({tuple(map(bool, limits)) for limits in found}) > 1:
            return False
        return not any(limits_passed(limits, coldest - 1, hottest + 1) for limits in found)

    def unphysical(self, low: float, high: float) -> tuple[str, float] | None:
        """The first property that is not positive and finite in this range, and where."""
        temperatures = np.linspace(low, high, 401)
        for name in PROPERTIES:
            if name in self.missing:
                continue
            with np.errstate(all="ignore"):
                values = self.values(name, temperatures)
            bad = np.flatnonzero(~(np.isfinite(values) & (values > 0)))
            if bad.size:
                return name, float(temperatures[bad[0]])
        return None

    def values(self, name: str, temperatures: np.ndarray) -> np.ndarray:
        """One of ``PROPERTIES`` at each temperature; the viscosity in Pa s."""
        values = self._given(self._curves()[name], name)(temperatures) + 0 * temperatures
        return np.exp(values) if name == "viscosity" else values

    def _curves(self) -> dict[str, Function | None]:
        return {
            "density": self.density_curve,
            "heat_capacity": self.heat_capacity_curve,
            "conductivity": self.conductivity_curve,
            "viscosity": self.log_viscosity_curve,
        }

    def _given(self, curve: _Curve | None, name: str) -> _Curve:
        if curve is None:
            raise CaseError(
                f"The {name} of {self.name or 'the fluid'} is needed, and its source "
                f"({self.source}) has none. Give all four properties, as constants or a table."
            )
        return curve

    @cached_property
    def _enthalpy_constant(self) -> float:
        return -self.heat_capacity_curve.integral(ROOM_TEMPERATURE)
