"""Where a package's stream would boil or condense, by whichever property the package has."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from idaes.core import PhaseType
from pyomo.environ import units, value

from stx_model.errors import CaseError
from stx_model.fluids import Fluid, PhaseLimit
from stx_model.fluids.fluid import Phase, PhaseLimits
from stx_model.process.evaluation import Evaluator
from stx_model.process.medium import Medium, molar_masses, pressure_of, si
from stx_model.process.phases import finds_its_phases, share_outside
from stx_model.process.sampling import sample_temperatures
from stx_model.process.solving import Solver
from stx_model.process.states import Stream
from stx_model.rating.result import Notice

_TRACE = 1e-3
"""Of a flow: a smooth flash always leaves some in the other phase."""
_ABSENT_COMPONENT = 1e-8


@dataclass(frozen=True)
class _Line:
    """A bubble or dew line, straight between its points in ln(pressure) against 1/T."""

    temperatures: tuple[float, ...]
    pressures: tuple[float, ...]
    is_gas: bool
    critical_pressure: float = math.inf

    def limits(self, pressure: float | None) -> PhaseLimits:
        from scipy.interpolate import make_interp_spline

        assert pressure is not None
        line = make_interp_spline(np.log(self.pressures), 1 / np.array(self.temperatures), k=1)
        inverse = float(line(math.log(pressure)))
        if inverse <= 0 or pressure >= self.critical_pressure:
            return None, None
        if self.is_gas:
            return PhaseLimit(1 / inverse, "condense"), None
        return None, PhaseLimit(1 / inverse, "boil")


@dataclass(frozen=True)
class _Limits:
    """Each end of the phase from the first source that has it, at the flowsheet's pressure."""

    sources: tuple[Phase, ...]
    pressure: float

    def limits(self, pressure: float | None) -> PhaseLimits:
        found = [source.limits(pressure or self.pressure) for source in self.sources]
        lower, upper = (next((pair[end] for pair in found if pair[end]), None) for end in (0, 1))
        return lower, upper


class _Found(NamedTuple):
    line: _Line | None
    is_complete: bool
    """Whether it counts every component, so that a stream on its safe side is one phase."""


def with_phase(
    fluid: Fluid, stream: Stream, temperatures: np.ndarray, solver: Solver
) -> tuple[Fluid, list[Notice]]:
    """The fluid, knowing where it leaves its phase; and a warning if that cannot be known."""
    medium, pressure = stream.medium, pressure_of(stream.inlet)
    if medium.own is not None:
        return replace(fluid, phase=fluid.phase and _Limits((fluid.phase,), pressure)), []
    line = _stated(stream, pressure, solver)
    is_complete = line is not None or (medium.has_other_phases and finds_its_phases(stream.outlet))
    if not is_complete:
        line, is_complete = _by_vapour_pressures(stream, temperatures, solver)
    of_beside = medium.beside.phase if medium.beside else None
    fluid = replace(fluid, phase=_Limits(tuple(filter(None, (line, of_beside))), pressure))
    if is_complete or of_beside:
        return fluid, []
    lack = "vapour pressure for some components" if line else "saturation property"
    return fluid, [
        Notice.of(
            "phase_not_checked",
            f"Whether the {medium.side}-side stream would "
            f"{'condense' if medium.is_gas else 'boil'} was not checked: {medium.package.name} "
            f"has no {lack} at these temperatures. Check that yourself, or give that side a named "
            'fluid, as in "fluid": "water".',
        )
    ]


def refuse_other_phase(medium: Medium, state: Any, end: str, most: float = _TRACE) -> None:
    """Raise ``CaseError`` if the package itself puts a port's stream in another phase."""
    if not medium.has_other_phases:
        return
    if pressure_of(state) >= _critical_pressure(medium):
        return
    if (share := share_outside(state, medium.phase)) > most:
        change = f": it would {'condense' if medium.is_gas else 'boil'}"
        mend = "Exchange less heat, or check the smoothing of the package's flash."
        if end == "inlet":
            change, mend = "", 'Check its state, or give that side another "phase".'
        raise CaseError(
            f"The {medium.side} side is taken to be all {medium.phase}, but {medium.package.name} "
            f"puts {100 * share:.3g} % of its {end} in another phase{change}. Only single-phase "
            f"streams can be rated. {mend}"
        )


def _critical_pressure(medium: Medium) -> float:
    """Of a pure substance's package, or else infinite."""
    found = medium.package.component("pressure_crit")
    return math.inf if found is None or found.is_indexed() else value(si(found, units.Pa))


def _stated(stream: Stream, pressure: float, solver: Solver) -> _Line | None:
    """The package's own bubble, dew or saturation point: here, and at a lower pressure."""
    medium, critical = stream.medium, _critical_pressure(stream.medium)
    for name in ("temperature_dew" if medium.is_gas else "temperature_bubble", "temperature_sat"):

        def points(state: Any, name: str = name) -> list[Any]:
            return [si(point, units.K) for point in getattr(state, name).values()]

        if medium.probe(points, whole=True):
            break
    else:
        return None
    spare = stream.spare(whole=True)
    found, given = points(spare.inlet), spare.inlet.pressure.value
    stream.guess(spare.inlet, stream.inlet_temperature)
    pressures = tuple(share * min(pressure, 0.999 * critical) for share in (1.0, 0.8))
    temperatures = []
    for at in pressures:
        spare.inlet.pressure.set_value(given * at / pressure, skip_validation=True)
        if not solver.settles(spare.block.inlet):
            return None
        numbers = [n for point in found if (n := value(point, exception=False)) is not None]
        if not numbers:  # as for the bubble point of a mixture with a permanent gas
            return None
        temperatures.append((max if medium.is_gas else min)(numbers))
    return _Line(tuple(temperatures[::-1]), pressures[::-1], medium.is_gas, critical)


def _by_vapour_pressures(stream: Stream, temperatures: np.ndarray, solver: Solver) -> _Found:
    """By the stream's own vapour pressure, or else by Raoult's law for its components."""
    medium, low, high = stream.medium, temperatures.min(), temperatures.max()

    def of_stream(state: Any) -> Any:
        return None if state.pressure_sat.is_indexed() else state.pressure_sat

    terms: list[tuple[float, Callable[[Any], Any]]] = [(1.0, of_stream)]
    is_complete = True
    if medium.probe(of_stream) is None:
        terms, fractions = [], _mole_fractions(stream)
        is_complete = bool(fractions)
        for name, share in fractions.items():
            critical = _critical_temperature(medium.package, name)
            if share < _ABSENT_COMPONENT or (medium.is_gas and low >= critical):
                continue
            ways = (way for way in _vapour_pressures(name) if medium.probe(way) is not None)
            if (medium.is_gas or high < critical) and (way := next(ways, None)):
                terms.append((share, way))
                high = min(high, critical - 1)
            elif medium.is_gas or not _is_involatile(medium.package, name):
                is_complete = False
    if not terms:
        return _Found(None, is_complete and medium.is_gas)

    spare, samples = stream.spare(), sample_temperatures(min(low, high), high, rows=9)
    states = spare.add_states("sample", samples.tolist())
    rows = [[si(way(state), units.Pa) for _, way in terms] for state in states]
    if spare.solve_states(solver):
        number, shares = Evaluator(), np.array([share for share, _ in terms])
        pure = np.array([list(map(number, row)) for row in rows])
        if (pure > 0).all():
            mixed = 1 / (shares / pure).sum(axis=1) if medium.is_gas else pure @ shares
            if (np.diff(mixed) > 0).all():
                return _Found(_Line(tuple(samples), tuple(mixed), medium.is_gas), is_complete)
    return _Found(None, False)


def _mole_fractions(stream: Stream) -> dict[str, float]:
    """Empty if they cannot be told."""
    medium = stream.medium
    amounts = {name: value(flow) for name, flow in medium.component_flows(stream.inlet).items()}
    if not medium.is_molar and len(amounts) > 1:
        masses = medium.probe(lambda _: molar_masses(medium.package, amounts))
        if masses is None:
            return {}
        amounts = {name: amount / value(masses[name]) for name, amount in amounts.items()}
    return {name: amount / sum(amounts.values()) for name, amount in amounts.items()}


def _vapour_pressures(name: str) -> Iterator[Callable[[Any], Any]]:
    """The ways in which a state may give one component's."""
    yield lambda state: state.pressure_sat_comp[name]
    yield lambda state: state.pressure_sat[name]

    def of_modular(state: Any) -> Any:  # which has no pressure_sat_comp unless every component has
        from idaes.models.properties.modular_properties.base.utility import get_method

        component = state.params.get_component(name)
        return get_method(state, "pressure_sat_comp", name)(state, component, state.temperature)

    yield of_modular


def _critical_temperature(package: Any, name: str) -> float:
    found = package.get_component(name).component("temperature_crit")
    return math.inf if found is None else value(si(found, units.K))


def _is_involatile(package: Any, name: str) -> bool:
    valid = getattr(package.get_component(name).config, "valid_phase_types", None)
    return valid is not None and PhaseType.vaporPhase not in valid
