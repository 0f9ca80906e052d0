"""One phase of a mixture, or of a chemical for which CoolProp has nothing or too little."""

import dataclasses
import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from stx_model.errors import CaseError, prefixed
from stx_model.fluids.component import NEAR_CRITICAL, WATER, load_component
from stx_model.fluids.composition import Composition
from stx_model.fluids.envelope import (
    bubble_point,
    dew_point,
    freezing_point,
    has_activities,
    splits_in_two,
)
from stx_model.fluids.fluid import (
    PROPERTIES,
    ROOM_TEMPERATURE,
    Caution,
    Mixture,
    PhaseLimit,
    PhaseLimits,
    shown_temperature,
)
from stx_model.fluids.mixing import GasRule, LightLiquidRule, Rule, choose_rule
from stx_model.fluids.names import find_component
from stx_model.fluids.phases import NamedPhase, PurePhase, liquid_limits
from stx_model.suggestions import quoted

_PERMANENT_GAS = 320.0
"""K. The critical temperature of carbon dioxide or ethane, and a little more."""
_HOTTEST_GAS = 2000.0
_IDEAL_SOLUTION = (
    " With no data, the bubble point is that of an ideal solution, which can be far off. If you "
    "know that it stays liquid, give its properties as a table."
)
_SULFUR_OXIDES = {"7446-09-5", "7446-11-9"}


@functools.lru_cache(maxsize=64)
def compose(mixture: Mixture) -> Composition:
    """Look up the components that the user has named."""
    moles: dict[str, float] = {}
    named: dict[tuple[str, ...], str] = {}
    for name, share in mixture.shares:
        with prefixed(f"The component {quoted(name)}: "):
            parts = find_component(name)
            mass = sum(x * load_component(cas).molar_mass for cas, x in parts.items())
        if (other := named.setdefault(tuple(parts), name)) != name:
            raise CaseError(f"{quoted(other)} and {quoted(name)} are one chemical. List it once.")
        amount = share / mass if mixture.basis == "mass" else share
        for cas, x in parts.items():
            moles[cas] = moles.get(cas, 0.0) + x * amount
    return Composition.of(moles)


@dataclass(frozen=True)
class MixturePhase(NamedPhase):
    """The gas or the liquid of one or more components."""

    composition: Composition
    pressure: float
    is_gas: bool

    @property
    def is_mixture(self) -> bool:
        return len(self.composition.numbers) > 1

    @property
    def _rule(self) -> Rule:
        return choose_rule(self.composition, self.pressure, self.is_gas)

    def molar_mass(self) -> float:
        return self.composition.molar_mass

    def source(self) -> str:
        first, phase = self.composition.components[0], "gas" if self.is_gas else "liquid"
        what = f"{phase} mixture" if self.is_mixture else f"{first.name} (CAS {first.cas}, {phase})"
        return f"{what} at {self.pressure / 1000:.6g} kPa; {_listed(self._rule.sources())}"

    def limits(self, pressure: float) -> PhaseLimits:
        pressure = max(pressure, 1.0)
        if self.is_gas:
            dew = dew_point(self.composition, pressure)
            return PhaseLimit(dew, "condense") if dew else None, None
        freezing = freezing_point(self.composition)
        return liquid_limits(freezing, bubble_point(self.composition, pressure))

    def model_range(self) -> tuple[float, float]:
        critical = self.composition.mean("critical_temperature")
        if self.is_gas:
            is_dense = self.pressure > self.composition.mean("critical_pressure")
            return (0.55 if is_dense else 0.4) * critical, _HOTTEST_GAS
        nearest = 0.97 if isinstance(self._rule, LightLiquidRule) else NEAR_CRITICAL
        return 0.3 * critical, nearest * critical

    def data_range(self) -> tuple[float, float]:
        return self._rule.data_range()

    def properties(self, temperatures: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.column_stack(self._rule.columns(temperatures))

    def expanded(self, temperatures: np.ndarray, pressure: float) -> np.ndarray:
        mixture = self.composition
        rows = np.array([mixture.residuals(t, pressure, True) for t in temperatures.tolist()])
        return np.column_stack([mixture.molar_mass / rows[:, 0], rows[:, 2] / mixture.molar_mass])

    def cautions(self, low: float, high: float) -> Iterator[Caution]:
        mixture = self.composition
        yield from _estimates(self._rule, low, high)
        if not self.is_gas and _is_taken_as_ideal(mixture):
            yield Caution(
                "property_estimate",
                "Its bubble point is that of an ideal solution, which may be far too high, above "
                "all with a dissolved gas.",
            )
        if self.is_gas and WATER in mixture.numbers and _SULFUR_OXIDES & set(mixture.numbers):
            yield Caution(
                "acid_dew_point",
                "It holds water and oxides of sulfur. Sulfuric acid can condense at 120 to 160 °C, "
                "far above the water's dew point, and that is not checked.",
            )
        if self.is_gas and self.is_mixture and _is_liquid_in_a_room(mixture, self.pressure):
            yield Caution(
                "taken_as_vapour",
                "It is taken as a vapour, since it enters above its dew point. For the liquid, "
                "give a higher inlet_pressure.",
            )


@dataclass(frozen=True)
class CompletedPhase(PurePhase):
    """A fluid of CoolProp's, with the transport properties that it lacks from `thermo`."""

    lacking: tuple[str, ...] = ()

    @functools.cached_property
    def _rule(self) -> Rule:
        return choose_rule(Composition.of({self.cas(): 1.0}), self.pressure, self.is_gas)

    def source(self) -> str:
        sources = self._rule.sources()
        return f"{super().source()}; {_listed({name: sources[name] for name in self.lacking})}"

    def data_range(self) -> tuple[float, float]:
        return self._rule.data_range()

    def properties(self, temperatures: np.ndarray) -> np.ndarray:
        rows, rule = super().properties(temperatures), self._rule
        if isinstance(rule, GasRule):
            transport = rule.transport(temperatures, self.molar_mass() / rows[:, 0])
        else:
            transport = rule.columns(temperatures)[2:]
        for name, column in zip(PROPERTIES[2:], transport, strict=True):
            if name in self.lacking:
                rows[:, PROPERTIES.index(name)] = column
        return rows

    def cautions(self, low: float, high: float) -> Iterator[Caution]:
        return _estimates(self._rule, low, high)


def completed(phase: PurePhase, lacking: tuple[str, ...]) -> PurePhase:
    """The phase with what it lacks filled in; as it was, if `thermo` lacks that too."""
    whole = CompletedPhase(**dataclasses.asdict(phase), lacking=lacking)
    try:
        whole.data_range()
    except CaseError:
        return phase
    return whole


def mixture_phase(
    mixture: Composition, temperature: float | None, pressure: float, pressure_given: bool
) -> MixturePhase:
    """The phase that holds the inlet state. An inlet between the two is refused."""
    inlet = temperature or ROOM_TEMPERATURE
    # A liquid becomes a vapour only at a pressure that the user has stated.
    if pressure_given or not _is_liquid_in_a_room(mixture, pressure):
        dew = dew_point(mixture, pressure)
        critical = mixture.mean("critical_temperature")
        # With no dew point, a cold gas is a dense one, which the rules for a gas still cover.
        if inlet > (dew or (critical if critical > _PERMANENT_GAS else 0.0)):
            return MixturePhase(mixture, pressure, is_gas=True)
        bubble = bubble_point(mixture, pressure)
        if dew and bubble and inlet > bubble:
            if temperature is None:
                return MixturePhase(mixture, pressure, is_gas=True)
            _refuse_two_liquids(mixture, inlet)
            has_liquid = bubble > max(0.5 * dew, freezing_point(mixture) or 0)
            raise CaseError(
                f"It enters as two phases: at {pressure / 1000:.6g} kPa "
                + (f"its bubble point is {shown_temperature(bubble)} and " if has_liquid else "")
                + f"its dew point is {shown_temperature(dew)}, and it enters at "
                f"{shown_temperature(inlet)}. Check the inlet_temperature, the inlet_pressure and "
                "the composition: a stream must be one phase."
                + (_IDEAL_SOLUTION if has_liquid and _is_taken_as_ideal(mixture) else "")
            )
    _refuse_two_liquids(mixture, inlet)
    return MixturePhase(mixture, pressure, is_gas=False)


def _refuse_two_liquids(mixture: Composition, temperature: float) -> None:
    if has_activities(mixture) and splits_in_two(mixture, temperature):
        raise CaseError(
            f"At {shown_temperature(temperature)} it would separate into two liquids, and a stream "
            "must be one phase. To treat it as one, give its properties as a table."
        )


def _is_taken_as_ideal(mixture: Composition) -> bool:
    return len(mixture.numbers) > 1 and mixture.is_polar and not has_activities(mixture)


def _is_liquid_in_a_room(mixture: Composition, pressure: float) -> bool:
    if mixture.mean("boiling_point") < ROOM_TEMPERATURE:
        return False
    return (bubble_point(mixture, pressure) or np.inf) > ROOM_TEMPERATURE


def _estimates(rule: Rule, low: float, high: float) -> Iterator[Caution]:
    for text in rule.weaknesses(low, high):
        yield Caution("property_estimate", f"{text} Measured properties can be given as a table.")


def _listed(sources: Mapping[str, str]) -> str:
    """ "density and heat capacity: A; viscosity: B"."""
    groups: dict[str, list[str]] = {}
    for name, source in sources.items():
        groups.setdefault(source, []).append(name.replace("_", " "))
    return "; ".join(
        f"{'all properties' if len(names) == len(PROPERTIES) else ' and '.join(names)}: {source}"
        for source, names in groups.items()
    )
