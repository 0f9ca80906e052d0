"""Where one side's properties come from: its property package, and a fluid beside it."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from idaes.core import MaterialFlowBasis
from idaes.core.util.exceptions import ConfigurationError
from pyomo.common.log import LoggingIntercept
from pyomo.environ import ConcreteModel, units, value

from stx_model.case.fluid.source import FluidSource
from stx_model.fluids import Fluid
from stx_model.fluids.compression import Compression
from stx_model.fluids.fluid import PROPERTIES, common_range
from stx_model.maths import Value
from stx_model.process import phases
from stx_model.process.errors import SetupError
from stx_model.process.liquid import LiquidParameterData, make_fluid
from stx_model.suggestions import quoted
from stx_model.units.constants import ATMOSPHERE

TRANSPORT = ("density", "conductivity", "viscosity")
"""What film coefficients and pressure drops need, besides the enthalpy."""

_PER_KILOGRAM_KELVIN, _PER_MOLE_KELVIN = units.J / units.kg / units.K, units.J / units.mol / units.K
_KILOGRAMS_A_SECOND = units.kg / units.s
_NAMES = {
    # Each of IDAES's names for a property, its SI unit, and the power of the molar mass in it.
    "heat_capacity": (("cp_mass", _PER_KILOGRAM_KELVIN, 0), ("cp_mol", _PER_MOLE_KELVIN, -1)),
    "density": (("dens_mass", units.kg / units.m**3, 0), ("dens_mol", units.mol / units.m**3, 1)),
    "conductivity": (("therm_cond", units.W / units.m / units.K, 0),),
    "viscosity": (("visc_d", units.Pa * units.s, 0),),
}
_ABSENT = (AttributeError, KeyError, TypeError, NotImplementedError, ConfigurationError)
"""The ways in which packages say that they do not have a property."""


class _Reading(NamedTuple):
    attribute: str
    to_si: Value
    molar_mass_power: int


def si(quantity: Value, unit: Any) -> Value:
    """A quantity with Pyomo units as a plain number of these units."""
    return units.convert(quantity, unit) / unit


def pressure_of(state: Any) -> float:
    return value(si(state.pressure, units.Pa))


def _to_si(quantity: Value, unit: Any) -> Value:
    """What ``si`` multiplies by. Pint is slow, so this is worked out once for many states."""
    own = units.get_units(quantity)
    return units.convert_value(1.0, own, unit) / own


class Medium:
    """Reads unitless SI properties from the states of a package, in one of its phases."""

    def __init__(
        self, side: str, package: Any, arguments: Mapping, beside: object, phase: object
    ) -> None:
        self.side, self.package, self.arguments = side, package, dict(arguments)
        self.label = f"{side} side's property package, {package.name},"
        """For the middle of a sentence."""
        self.beside = None if beside is None else self._read_beside(beside)
        self.phase = self._choose_phase(phase)
        self.is_gas = phases.is_vapour(package, self.phase)
        self.is_held = phases.can_be_held(package)
        self.has_other_phases = len(phases.phases_of(package)) > 1
        self._check_beside()
        self.own: Fluid | None = None
        """The fluid of a ``LiquidParameterBlock``, which is used with no states in between."""
        self.source: FluidSource | None = None
        self._readings: dict[str, _Reading] = {}
        if package._ComponentDataClass is LiquidParameterData:
            self.own = _completed(package.fluid, self.beside)
            self.source = package.source if self.own is package.fluid else None
            self.missing, is_used = self.own.missing, self.own is not package.fluid
        else:
            found = {name: self._find(name) for name in PROPERTIES}
            self._readings = {name: reading for name, reading in found.items() if reading}
            lacking = self.beside.missing if self.beside else TRANSPORT
            self.missing = tuple(n for n in TRANSPORT if n in lacking and not self.has(n))
            is_used = not all(map(self.has, TRANSPORT))
        self.is_molar = self.probe(_basis) == MaterialFlowBasis.molar
        self._mass_flow = self._find_mass_flow()
        self._to_watts = self.probe(lambda state: _to_si(self._enthalpy_flow(state), units.W))
        self._to_kelvin = self.probe(lambda state: _to_si(state.temperature, units.K))
        if self._to_watts is None or self._to_kelvin is None:
            raise SetupError(
                f"The {self.label} has no enthalpy or no temperature. Use one that supports an "
                "energy balance."
            )
        if self.beside and not is_used and self.beside.phase is None:
            logging.getLogger("idaes.stx_model").warning(
                f"{side}.fluid is not used: {package.name} has those properties itself."
            )

    @property
    def density_pressure(self) -> float | None:
        """The pressure of a fluid's density, if it is not the stream's own inlet pressure."""
        fluid = self.own or (None if self.has("density") else self.beside)
        if fluid is not None and fluid.compression is not None:
            return fluid.compression.pressure
        return getattr(fluid and fluid.phase, "pressure", None)

    @property
    def compression(self) -> Compression | None:
        """How a gas thins as it loses pressure: as our own fluid says, or else as an ideal one."""
        if self.own is not None and (self.own.compression or self.own.phase):
            return self.own.compression
        return Compression(self.density_pressure or ATMOSPHERE) if self.is_gas else None

    def add_states(self, block: Any, name: str, index: Any, *, whole: bool = False) -> Any:
        """Fully defined states in the stream's phase; or ``whole``, as the package makes them."""
        arguments = self.arguments | {"defined_state": True, "has_phase_equilibrium": False}
        states = self.package.build_state_block(index, **arguments)
        if self.is_held and not whole:
            phases.add_held_states(block, name, states, self.phase)
        else:
            block.add_component(name, states)
        return states

    def probe(self, read: Callable[[Any], Any], *, whole: bool = False) -> Any:
        """What ``read`` makes of a spare state, or None if the package lacks what it asks for."""
        scratch, state = ConcreteModel(), None
        try:
            with LoggingIntercept(module="pyomo"), LoggingIntercept(module="idaes"):
                state = self.add_states(scratch, "state", [0], whole=whole)[0]
                return read(state)
        except (RuntimeError, *_ABSENT) as error:
            if "Cubic root external functions" in str(error):
                raise SetupError(
                    f"The {self.label} needs the roots of a cubic, and IDAES's library for them "
                    "is not installed. Call stx_model.process.use_python_cubic_roots() first, or "
                    "run 'idaes get-extensions'."
                ) from None
            if state is None:
                raise SetupError(
                    f"The {self.label} cannot build a state ({type(error).__name__}: {error}). "
                    "Check its configuration. A package with two phases needs no cutting down: "
                    'give the side a "phase".'
                ) from error
            if not isinstance(error, _ABSENT):
                raise
            return None

    def has(self, name: str) -> bool:
        """Whether the package itself gives one of our four properties."""
        return name in self._readings

    def read(self, name: str, state: Any, molar_mass: Value) -> Value:
        attribute, to_si, power = self._readings[name]
        found = self._component(state, attribute) * to_si
        return found * molar_mass**power if power else found

    def temperature(self, state: Any) -> Value:
        return state.temperature * self._to_kelvin

    def enthalpy_flow(self, state: Any) -> Value:
        return self._enthalpy_flow(state) * self._to_watts

    def mass_flow(self, state: Any) -> Value:
        return self._mass_flow(self, state)

    def molar_flow(self, state: Any) -> Value:
        return si(sum(self.component_flows(state).values()), units.mol / units.s)

    def component_flows(self, state: Any) -> dict[str, Value]:
        """Over all phases, in the package's own basis and units."""
        flows: dict[str, Value] = {}
        for phase, name in state.phase_component_set:
            flow = state.get_material_flow_terms(phase, name)
            flows[name] = flows[name] + flow if name in flows else flow
        return flows

    def _enthalpy_flow(self, state: Any) -> Value:
        return sum(state.get_enthalpy_flow_terms(phase) for phase in state.phase_list)

    def _component(self, state: Any, attribute: str) -> Value:
        found = getattr(state, attribute)
        return found[self.phase] if found.is_indexed() else found

    def _find(self, name: str) -> _Reading | None:
        for stem, unit, power in _NAMES[name]:
            for attribute in (f"{stem}_phase", stem):

                def read(state: Any, attribute: str = attribute, unit: Any = unit) -> Value:
                    # The activity-coefficient packages index dens_mol by phase, and hold only a
                    # stand-in number there for every liquid.
                    if attribute == "dens_mol" and state.dens_mol.is_indexed() and not self.is_gas:
                        return None
                    return _to_si(self._component(state, attribute), unit)

                if (to_si := self.probe(read)) is not None:
                    return _Reading(attribute, to_si, power)
        return None

    def _find_mass_flow(self) -> Callable[["Medium", Any], Value]:
        ways = (_by_components, _by_molar_mass) if self.is_molar else (_by_terms,)
        for way in (*ways, _as_given, _by_volume):
            if self.probe(partial(way, self)) is not None:
                return way
        raise SetupError(
            f"The {self.label} gives no mass flow. "
            "Give its components a molar mass (mw) or, if it has a flow_vol, add a fluid with a "
            f'density beside it, as in {self.side}={{..., "fluid": "water"}}.'
        )

    def _choose_phase(self, given: object) -> str:
        """The phase that is named, or the package's only one; "Mix" follows the fluid beside it."""
        known = phases.phases_of(self.package)
        if given is None and len(self.package.phase_list) == 1:
            of_beside = "Vap" if self.beside and self.beside.is_gas else "Liq"
            return known[0] if len(known) == 1 else of_beside
        if given not in known:
            fault = "does not name one" if given is None else f"names {quoted(given)}"
            raise SetupError(
                f"The {self.label} has the phases {', '.join(known)}, and that side {fault}. Give "
                "the one that this stream stays in, as in "
                f'{self.side}={{"property_package": ..., "phase": "{known[0]}"}}.'
            )
        return str(given)

    def _read_beside(self, given: object) -> Fluid:
        if isinstance(given, LiquidParameterData):
            return given.fluid
        if isinstance(given, Mapping) and given and set(given) <= set(TRANSPORT):
            given = {**given, "heat_capacity": 1000.0}  # never used: the package's counts
        return make_fluid(given, f"{self.side}.fluid")[0]

    def _check_beside(self) -> None:
        fluid, words = self.beside, ("liquid", "gas")
        if fluid and "density" not in fluid.missing and fluid.is_gas != self.is_gas:
            raise SetupError(
                f"{self.side}.fluid is a {words[fluid.is_gas]}, but {self.package.name} describes "
                f"a {words[self.is_gas]} here. Give a fluid of the same phase; for a named one, "
                "give a LiquidParameterBlock with its pressure and temperature_range."
            )


def with_beside(fluid: Fluid, beside: Fluid) -> Fluid:
    """A fluid that draws on another: it names it, and shares its range and its warnings."""
    return replace(
        fluid,
        source=f"{fluid.source}, with {beside.name or beside.source} beside it",
        data_range=common_range(fluid.data_range, beside.data_range),
        cautions=(*fluid.cautions, *beside.cautions),
    )


def _completed(fluid: Fluid, beside: Fluid | None) -> Fluid:
    """One of our fluids, with what it lacks taken from another."""
    if beside is None or not set(fluid.missing) - set(beside.missing):
        return fluid
    return replace(
        with_beside(fluid, beside),
        density_curve=fluid.density_curve or beside.density_curve,
        conductivity_curve=fluid.conductivity_curve or beside.conductivity_curve,
        log_viscosity_curve=fluid.log_viscosity_curve or beside.log_viscosity_curve,
        phase=fluid.phase or beside.phase,
    )


def _basis(state: Any) -> Any:
    """The basis that its units show, or else the one stated: Helmholtz packages misstate it."""
    unit = str(units.get_units(state.get_material_flow_terms(*state.phase_component_set.first())))
    if "mol" in unit:
        return MaterialFlowBasis.molar
    return MaterialFlowBasis.mass if "kg" in unit else state.get_material_flow_basis()


def _by_terms(medium: Medium, state: Any) -> Value:
    return si(sum(medium.component_flows(state).values()), _KILOGRAMS_A_SECOND)


def molar_masses(package: Any, names: Iterable[str]) -> dict[str, Value]:
    masses = getattr(package, "mw_comp", None)
    return {j: package.get_component(j).mw if masses is None else masses[j] for j in names}


def _by_components(medium: Medium, state: Any) -> Value:
    flows = medium.component_flows(state)
    masses = molar_masses(medium.package, flows)
    return si(sum(flow * masses[name] for name, flow in flows.items()), _KILOGRAMS_A_SECOND)


def _by_molar_mass(medium: Medium, state: Any) -> Value:
    mass = medium.package.mw if hasattr(medium.package, "mw") else state.mw
    return si(sum(medium.component_flows(state).values()) * mass, _KILOGRAMS_A_SECOND)


def _as_given(medium: Medium, state: Any) -> Value:
    return si(state.flow_mass, _KILOGRAMS_A_SECOND)


def _by_volume(medium: Medium, state: Any) -> Value:
    if medium.beside is None or "density" in medium.beside.missing:
        return None
    density = medium.beside.density(si(state.temperature, units.K))
    return si(state.flow_vol, units.m**3 / units.s) * density
