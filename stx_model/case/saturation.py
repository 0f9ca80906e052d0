"""The state of a side with ``condensing = true``: a pure vapour, saturated as it enters."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from stx_model.case.fluid.source import FluidSource
from stx_model.case.quantities import UNKNOWN, Value
from stx_model.errors import CaseError, prefixed
from stx_model.fluids.vapour import Vapour, named_vapour
from stx_model.suggestions import quoted
from stx_model.units.display import in_message

__all__ = ["Saturation", "saturate"]

_ROUNDING = 1.0
"""K. How far a stated temperature may lie from that of the stated pressure."""
_RESULTS = {
    "flow": "its flow is a result, the duty over the latent heat. Give the duty in its place",
    "outlet_temperature": "it leaves as liquid at its boiling point, with no subcooling. Remove it",
    "constant_temperature": "that says the same, for a side with no fluid. Remove it",
}


class Saturation(NamedTuple):
    name: str
    vapour: Vapour
    temperature: Value
    pressure: float | None
    """None while the temperature is "?"."""


def saturate(
    written: Mapping[str, Any], temperature: Value | None, pressure: float | None, where: str
) -> Saturation:
    """From the side's keys as they were written, and its temperature and pressure in SI."""
    for key, reason in _RESULTS.items():
        if written.get(key) not in (None, False):
            raise CaseError(
                f"{where}.{key} = {quoted(written[key])} cannot stand beside condensing = true: "
                f"{reason}."
            )
    source: FluidSource | None = written.get("fluid")
    if source is None or not isinstance(source.to_raw(), str):
        raise CaseError(
            f'{where}.condensing = true needs a pure vapour by name, as in fluid = "steam". For '
            "any other, set constant_temperature = true and give its film_coefficient."
        )

    def stated(key: str) -> str:
        return f"{where}.{key} = {quoted(source.name if key == 'fluid' else written[key])}"

    with prefixed(f"{stated('fluid')}: "):
        vapour = named_vapour(source.name)
    if pressure is None:
        if isinstance(temperature, float):
            with prefixed(f"{stated('inlet_temperature')}: "):
                return Saturation(source.name, vapour, temperature, vapour.pressure(temperature))
        if UNKNOWN not in (temperature, written.get("inlet_pressure")):
            raise CaseError(
                f"{where}.inlet_pressure is missing. A condensing vapour's temperature follows "
                'from it: give it as in "4 barg", or "?".'
            )
        return Saturation(source.name, vapour, UNKNOWN, None)
    with prefixed(f"{stated('inlet_pressure')}: "):
        boiling = vapour.temperature(pressure)
    if isinstance(temperature, str) or abs((temperature or boiling) - boiling) > _ROUNDING:
        is_superheated = isinstance(temperature, float) and temperature > boiling
        raise CaseError(
            f"{stated('inlet_temperature')} contradicts {stated('inlet_pressure')}, at which "
            f"{source.name} condenses at {in_message(boiling, 'temperature')}. Give one of the "
            "two, and check whether the pressure is gauge or absolute."
            + (" Superheat is not calculated: give the pressure alone." if is_superheated else "")
        )
    return Saturation(source.name, vapour, boiling, pressure)
