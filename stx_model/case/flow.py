"""The mass of a flow that is given by volume, by standard volume or in moles."""

from collections.abc import Callable
from typing import NamedTuple

from stx_model.errors import CaseError
from stx_model.fluids import Fluid
from stx_model.suggestions import quoted
from stx_model.units.constants import ATMOSPHERE, GAS_CONSTANT, SIXTY_FAHRENHEIT, ZERO_CELSIUS
from stx_model.units.flows import FlowUnit, read_flow_unit
from stx_model.units.parsing import parse_quantity, split_quantity
from stx_model.units.spelling import read_powers

__all__ = ["MassFlow", "convert_flow"]

_SAME_DENSITY = 0.01
_SAME_TEMPERATURE = 10.0
"""K. An oil's density changes by about 1 % in this much."""
_FAR_BEYOND_DATA = 50.0

FluidAt = Callable[[float | None], Fluid]
"""The stream's fluid at its own pressure and some temperature, or with None as it enters."""


class MassFlow(NamedTuple):
    flow: float
    basis: str
    """How it was worked out, with the reference state."""
    doubt: str = ""
    """A warning, if the user may have meant something else."""


def convert_flow(written: str, key: str, inlet: float | None, fluid_at: FluidAt) -> MassFlow:
    """`inlet` is the stream's inlet temperature, which only an actual volume needs."""
    number, spelling = split_quantity(written, key)
    stated, fluid = f"{key} = {quoted(written)}", fluid_at(None)
    if (unit := read_flow_unit(spelling)) is None:
        assert inlet is not None
        density = _density(fluid, inlet, stated)
        in_barrels = "oil_barrel" in read_powers(spelling) and not fluid.is_gas
        return MassFlow(
            parse_quantity(written, "volume_flow", key) * density,
            f"{written} of actual volume at the inlet, where the density is {density:.5g} kg/m³",
            _barrels_doubt(stated, inlet, fluid_at) if in_barrels else "",
        )
    amount = number * unit.size
    if unit.temperature is None:
        mass = _molar_mass(fluid, stated, key)
        return MassFlow(amount * mass, f"{written} at {1000 * mass:.5g} kg/kmol")
    if not _means_gas(unit, fluid, stated):
        return _standard_liquid(written, stated, amount, unit.temperature, fluid_at)
    mass = _molar_mass(fluid, stated, key)
    pressure = "14.696 psia" if unit.temperature == SIXTY_FAHRENHEIT else "101.325 kPa"
    return MassFlow(
        amount * ATMOSPHERE / (GAS_CONSTANT * unit.temperature) * mass,
        f"{written} of ideal gas at {_named(unit.temperature)} and {pressure}, "
        f"at {1000 * mass:.5g} kg/kmol",
    )


def _named(standard: float) -> str:
    return "60 °F" if standard == SIXTY_FAHRENHEIT else f"{standard - ZERO_CELSIUS:.0f} °C"


def _density(fluid: Fluid, temperature: float, stated: str) -> float:
    if "density" in fluid.missing:
        raise CaseError(f"{stated} is a volume flow. Add the fluid's density, or give a mass flow.")
    return float(fluid.density(temperature))


def _molar_mass(fluid: Fluid, stated: str, key: str) -> float:
    if fluid.molar_mass is None:
        mend = f'add {key.removesuffix("flow")}fluid.molar_mass, as in "18.5 kg/kmol", or '
        raise CaseError(
            f"{stated} counts moles, and the fluid's molar mass is not known: "
            f"{'' if fluid.is_named else mend}give a mass flow."
        )
    return fluid.molar_mass


def _means_gas(unit: FlowUnit, fluid: Fluid, stated: str) -> bool:
    """Whether a standard volume is of gas. The two readings differ some hundredfold."""
    if "density" in fluid.missing:
        if unit.measures == "gas or liquid" and fluid.molar_mass is None:
            raise CaseError(
                f"{stated} needs the fluid's molar_mass if it is a gas, or its density if it is a "
                "liquid. Add that, or give a mass flow."
            )
        return unit.measures != "liquid"
    if fluid.is_gas:
        if unit.measures == "liquid":
            raise CaseError(
                f"{stated} is a standard volume of liquid, but the stream is a gas. Give a mass "
                'flow, or a gas\'s standard volume such as "Sm3/h" or "MMSCFD".'
            )
        return True
    boiling = fluid.phase_limits(ATMOSPHERE)[1] if fluid.is_named else None
    is_liquefied = boiling is not None and boiling.temperature < (unit.temperature or 0.0)
    if unit.measures == "gas" and not is_liquefied:
        raise CaseError(
            f"{stated} is a standard volume of gas, but the stream is a liquid. Give a mass flow, "
            'or a liquid\'s standard volume such as "std m3/h" or "BPSD".'
        )
    if unit.measures == "gas or liquid" and is_liquefied:
        raise CaseError(
            f"{stated} may be of gas or of liquid, since the stream is a liquefied gas. Write "
            '"Nm3/h" or "MMSCFD" for the gas, "BPSD" for the liquid, or give a mass flow.'
        )
    return unit.measures == "gas"


def _standard_liquid(
    written: str, stated: str, volume: float, standard: float, fluid_at: FluidAt
) -> MassFlow:
    at = _named(standard)
    if (fluid := _liquid_at(standard, fluid_at)) is None:
        raise CaseError(
            f"{stated} is a volume at {at}, where this stream is no liquid at its pressure. "
            "Give a mass flow."
        )
    density, doubt = _density(fluid, standard, stated), ""
    low, high = fluid.data_range or (standard, standard)
    if not fluid.expansion(standard):
        doubt = (
            f"{stated} is a volume at {at}, and the fluid has one density, which was used. If that "
            "is its density as it flows, the mass flow is wrong by about 1 % for every 10 K "
            "between the two: give a mass flow."
        )
    elif max(low - standard, standard - high) > _FAR_BEYOND_DATA:
        doubt = (
            f"{stated} is a volume at {at}, far outside the fluid's data, so its density there is "
            "extrapolated. Add data for that temperature, or give a mass flow."
        )
    basis = f"{written} of liquid at {at}, where the density is {density:.5g} kg/m³"
    return MassFlow(volume * density, basis, doubt)


def _liquid_at(temperature: float, fluid_at: FluidAt) -> Fluid | None:
    try:
        fluid = fluid_at(temperature)
    except CaseError:
        return None
    return None if fluid.is_gas else fluid


def _barrels_doubt(stated: str, inlet: float, fluid_at: FluidAt) -> str:
    """Barrels are actual ones here, but a refinery's are at 60 degF."""
    standard = _liquid_at(SIXTY_FAHRENHEIT, fluid_at)
    if standard is not None and standard.expansion(SIXTY_FAHRENHEIT):
        change = float(standard.density(SIXTY_FAHRENHEIT) / fluid_at(None).density(inlet)) - 1
        if abs(change) < _SAME_DENSITY:
            return ""
        size = f"{100 * abs(change):.1f} % {'more' if change > 0 else 'less'} mass"
        mend = 'Write "BPSD" for those.'
    elif abs(inlet - SIXTY_FAHRENHEIT) < _SAME_TEMPERATURE:
        return ""
    else:
        size, mend = "about 1 % more mass for every 10 K above that", "For those, give a mass flow."
    return (
        f"{stated} is taken as barrels at the inlet temperature. A refinery's barrels are at "
        f"60 °F, and would be {size}. {mend}"
    )
