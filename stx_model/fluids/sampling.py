"""A substance's phase, sampled from its library into the same smooth segments as a table.

`thermo` is imported, with ``stx_model.fluids.mixture``, only for what CoolProp cannot do alone.
"""

import dataclasses

import numpy as np

from stx_model.errors import CaseError
from stx_model.fluids.compression import fit_compression
from stx_model.fluids.fluid import PROPERTIES, ROOM_TEMPERATURE, Fluid, Mixture, shown_temperature
from stx_model.fluids.given import join_property, segmented_fluid
from stx_model.fluids.names import Incompressible, find_substance, pure_in
from stx_model.fluids.phases import (
    IncompressiblePhase,
    NamedPhase,
    ProcessLiquidPhase,
    PurePhase,
    critical_temperature,
    saturation_temperature,
)
from stx_model.fluids.process_liquids import ProcessLiquid
from stx_model.units.constants import ATMOSPHERE

_AIM = 1.2e-3
_NEAR_CRITICAL_AIM = 4e-3
_PROMISE = 5e-3
_SAMPLING_ERROR = 1e-4
_FINEST_STEP = 1e-3


def inlet_phase(
    given: str | Mixture, temperature: float | None, given_pressure: float | None
) -> NamedPhase:
    """The phase of a name or of a mixture that holds the inlet state."""
    substance = find_substance(given) if isinstance(given, str) else pure_in(given) or given
    pressure = ATMOSPHERE if given_pressure is None else given_pressure
    if isinstance(substance, Incompressible):
        return IncompressiblePhase(substance, pressure)
    if isinstance(substance, ProcessLiquid):
        return ProcessLiquidPhase(substance, pressure)
    if isinstance(substance, Mixture):
        from stx_model.fluids.mixture import compose, mixture_phase

        return mixture_phase(compose(substance), temperature, pressure, given_pressure is not None)
    code = substance.code
    boiling = saturation_temperature(code, pressure) or critical_temperature(code)
    # A liquid becomes a vapour only at a pressure that the user has stated.
    if temperature is None or (given_pressure is None and boiling > ROOM_TEMPERATURE):
        temperature = ROOM_TEMPERATURE
    return PurePhase(code, pressure, is_gas=substance.vapour_only or temperature > boiling)


def sample_fluid(phase: NamedPhase, low: float, high: float) -> Fluid:
    temperatures, rows = _sample(phase, low, high)
    lacking = tuple(name for name, x in zip(PROPERTIES, rows.T, strict=True) if np.isnan(x).any())
    if lacking and type(phase) is PurePhase and set(lacking) <= {"conductivity", "viscosity"}:
        from stx_model.fluids.mixture import completed

        phase = completed(phase, lacking)
        temperatures, rows = _sample(phase, low, high)
    columns = {
        name: column
        for name, column in zip(PROPERTIES, rows.T, strict=True)
        if name == "heat_capacity" or not np.isnan(column).all()
    }
    segments = {}
    for name, column in columns.items():
        if (gaps := temperatures[np.isnan(column)]).size:
            raise CaseError(
                f"The library gives no {name} for it at {shown_temperature(gaps[0])} and "
                f"{phase.pressure / 1000:.6g} kPa. Give its properties as a table."
            )
        joined = join_property(name, temperatures, column, _tolerance(name, column))
        joined = joined or join_property(name, temperatures, column, _NEAR_CRITICAL_AIM)
        if joined is None:
            raise _too_steep(
                name, temperatures[np.argmax(np.abs(np.gradient(column, temperatures)))]
            )
        segments[name] = joined
    source = phase.source()
    if absent := [name for name in PROPERTIES if name not in columns]:
        source += f", with no model of {' or '.join(absent)}"
    fluid = segmented_fluid("", source, segments, (low, high), phase.is_gas)
    _verify(fluid, phase, (temperatures[1:] + temperatures[:-1]) / 2)
    measured = phase.data_range()
    if phase.is_gas:
        heat_capacity = float(columns["heat_capacity"].min())
        across = np.linspace(temperatures[0], temperatures[-1], 25)
        compression = fit_compression(phase.expanded, phase.pressure, across, heat_capacity)
        fluid = dataclasses.replace(fluid, compression=compression)
    return dataclasses.replace(
        fluid,
        data_range=_overlap((low, high), measured),
        is_named=True,
        is_mixture=phase.is_mixture,
        molar_mass=phase.molar_mass(),
        cautions=tuple(phase.cautions(low, high)),
    )


def _overlap(sampled: tuple[float, float], measured: tuple[float, float]) -> tuple[float, float]:
    low, high = max(sampled[0], measured[0]), min(sampled[1], measured[1])
    return (low, high) if low < high else measured


def _tolerance(name: str, column: np.ndarray) -> float:
    """A liquid's density hardly changes, yet its slope drives natural convection."""
    if name != "density":
        return _AIM
    return float(np.clip(0.005 * np.ptp(column) / column.max(), 2e-5, _AIM))


def _sample(phase: NamedPhase, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
    """Halve each interval until straight lines between the samples follow every property."""
    temperatures = np.linspace(low + 1e-6, high - 1e-6, 129)
    rows = phase.properties(temperatures)
    rough = np.arange(len(temperatures) - 1)
    while rough.size:
        middles = (temperatures[rough] + temperatures[rough + 1]) / 2
        exact = phase.properties(middles)
        error = np.abs((rows[rough] + rows[rough + 1]) / (2 * exact) - 1)
        again = (error > _SAMPLING_ERROR).any(axis=1)
        again &= middles - temperatures[rough] > _FINEST_STEP
        temperatures = np.insert(temperatures, rough + 1, middles)
        rows = np.insert(rows, rough + 1, exact, axis=0)
        left_halves = (rough + np.arange(rough.size))[again]
        rough = np.sort(np.concatenate([left_halves, left_halves + 1]))
    return temperatures, rows


def _verify(fluid: Fluid, phase: NamedPhase, temperatures: np.ndarray) -> None:
    for name, exact in zip(PROPERTIES, phase.properties(temperatures).T, strict=True):
        if name not in fluid.missing:
            error = np.nan_to_num(np.abs(fluid.values(name, temperatures) / exact - 1))
            if error.max() > _PROMISE:
                raise _too_steep(name, temperatures[np.argmax(error)])


def _too_steep(name: str, temperature: float) -> CaseError:
    return CaseError(
        f"Its {name} changes too sharply near {shown_temperature(temperature)} to be followed "
        f"within {100 * _PROMISE:g} %, as it does by a critical point. Check the inlet_pressure, "
        "or give the properties as a table."
    )
