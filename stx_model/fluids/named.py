"""Fluids by name or composition.

The libraries take seconds to import, so their answers are kept on disk, and
``stx_model.fluids.sampling`` is imported only for one that is not there.
"""

import dataclasses
import functools
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from stx_model.errors import CaseError
from stx_model.fluids.fluid import Fluid, Mixture, PhaseLimits, limits_passed, shown_temperature
from stx_model.fluids.storage import stored
from stx_model.units.constants import ATMOSPHERE

if TYPE_CHECKING:
    from stx_model.fluids.phases import NamedPhase

_GRID = 20.0


def named_fluid(
    name: str,
    inlet_temperature: float | None,
    pressure: float | None,
    window: tuple[float, float],
    mixture: Mixture | None = None,
) -> Fluid:
    """The phase that holds the inlet state, over the window. With no pressure, it is at 1 atm.

    Beside a `mixture`, the name is only a label.
    """
    phase = _stored_phase(_Inlet(mixture or name, inlet_temperature, pressure))
    if inlet_temperature is not None:
        _refuse_other_phase(phase, inlet_temperature, pressure_given=pressure is not None)
        window = min(*window, inlet_temperature), max(*window, inlet_temperature)
    return dataclasses.replace(_stored_fluid(phase, *_span(phase, window)), name=name)


@dataclass(frozen=True)
class _Inlet:
    substance: str | Mixture
    temperature: float | None
    pressure: float | None

    def phase(self) -> "NamedPhase":
        from stx_model.fluids.sampling import inlet_phase

        return inlet_phase(self.substance, self.temperature, self.pressure)


@dataclass(frozen=True)
class StoredPhase:
    """Stands for a library's phase. Inlets in one phase at one pressure give equal ones."""

    substance: str | Mixture
    pressure: float
    is_gas: bool
    model_range: tuple[float, float]
    inlet: _Inlet = field(compare=False, repr=False)
    """One state in it, from which the library's phase is found again."""

    def limits(self, pressure: float | None) -> PhaseLimits:
        return _stored_limits(self, self.pressure if pressure is None else float(pressure))


@functools.lru_cache(maxsize=256)
def _stored_phase(inlet: _Inlet) -> StoredPhase:
    def facts() -> tuple:
        phase = inlet.phase()
        return bool(phase.is_gas), phase.model_range()

    pressure = ATMOSPHERE if inlet.pressure is None else inlet.pressure
    is_gas, model_range = stored(f"phase {inlet}", facts)
    return StoredPhase(inlet.substance, pressure, is_gas, model_range, inlet)


@functools.lru_cache(maxsize=1024)
def _stored_limits(phase: StoredPhase, pressure: float) -> PhaseLimits:
    return stored(f"limits {phase} {pressure!r}", lambda: phase.inlet.phase().limits(pressure))


@functools.lru_cache(maxsize=256)
def _stored_fluid(phase: StoredPhase, low: float, high: float) -> Fluid:
    def sample() -> Fluid:
        from stx_model.fluids.sampling import sample_fluid

        return sample_fluid(phase.inlet.phase(), low, high)

    return dataclasses.replace(stored(f"fluid {phase} {low!r} {high!r}", sample), phase=phase)


def _refuse_other_phase(phase: StoredPhase, temperature: float, pressure_given: bool) -> None:
    if not (passed := limits_passed(phase.limits(None), temperature, temperature)):
        return
    limit, _ = passed[0]
    at = f"{phase.pressure / 1000:.6g} kPa" if pressure_given else "1 atm"
    if limit.verb == "freeze":
        mend = "Check the inlet_temperature."
    elif pressure_given:
        mend = "Check the inlet_temperature and the inlet_pressure: a stream must be one phase."
    else:
        mend = "Give the stream's inlet_pressure."
    raise CaseError(
        f"At {at} it would {limit.verb} at {shown_temperature(limit.temperature)}, "
        f"and it enters at {shown_temperature(temperature)}. {mend}"
    )


def _span(phase: StoredPhase, window: tuple[float, float]) -> tuple[float, float]:
    """The window, widened to the grid and moved to within the phase and its model's range."""
    coldest, hottest = phase.model_range
    lower, upper = phase.limits(None)
    coldest = max(coldest, lower.temperature) if lower else coldest
    hottest = min(hottest, upper.temperature) if upper else hottest
    if hottest - coldest < 0.1:
        raise CaseError(
            f"There are no data for it in this phase at {phase.pressure / 1000:.6g} kPa. "
            "Check the inlet_pressure."
        )
    low = _GRID * math.floor(min(max(window[0], coldest), hottest - _GRID) / _GRID)
    high = _GRID * math.ceil(max(min(window[1], hottest), coldest + _GRID) / _GRID)
    return max(low, coldest), min(max(high, low + _GRID), hottest)
