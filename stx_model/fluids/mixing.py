"""The properties of a mixture from those of its components, by the rule that suits each.

A rule gives a column for each of ``PROPERTIES``, and says where each came from.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import chemicals
import numpy as np

from stx_model.fluids.component import NEAR_CRITICAL, WATER, Component, Correlation
from stx_model.fluids.composition import Composition
from stx_model.fluids.fluid import PROPERTIES
from stx_model.fluids.names import Incompressible
from stx_model.fluids.phases import IncompressiblePhase
from stx_model.units.constants import ATMOSPHERE, GAS_CONSTANT, ZERO_CELSIUS

MEASURED_SOLUTIONS = {
    "67-56-1": "MMA",
    "64-17-5": "MEA",
    "107-21-1": "MEG",
    "57-55-6": "MPG",
    "56-81-5": "MGL",
}
"""CoolProp's codes for Melinder's data on these solutes in water."""
STRONGEST_MEASURED = 0.6
"""The mass fraction at which those data end."""

_MAIN = 0.05
"""The mole fraction from which a component's own data matter to the mixture's."""
_LIGHT = 450.0
"""K. A component with a lower critical temperature, such as butane, is a liquefied gas."""
_DENSE, _DENSE_IF_POLAR = 1.0, 0.1
"""The reduced densities from which the corrections for a dense gas are weak."""
_UNLIKE_SIZES = 3.0


@dataclass(frozen=True)
class Rule:
    """What the three rules share: the components' own correlations, and how far they hold."""

    composition: Composition
    pressure: float
    phase: ClassVar[str]
    from_components: ClassVar[tuple[str, ...]]
    """The properties for which each component's own correlation for this phase is used."""

    def columns(self, temperatures: np.ndarray) -> list[np.ndarray]:
        raise NotImplementedError

    def sources(self) -> dict[str, str]:
        raise NotImplementedError

    def weaknesses(self, low: float, high: float) -> Iterator[str]:
        """Sentences on what may be far off between these temperatures."""
        for component in self._main():
            names = [n for n in self.from_components if self._of(component, n).is_estimate]
            if names:
                is_worst = self.phase == "liquid" and "viscosity" in names
                yield (
                    f"With no data, the {' and '.join(names).replace('_', ' ')} of "
                    f"{component.name} had to be estimated, and may be off by "
                    f"{'a factor of two or more' if is_worst else '20 %'}."
                )

    def data_range(self) -> tuple[float, float]:
        """Where the correlations of every main component rest on data."""
        ranges = [self._range(c, name) for c in self._main() for name in self.from_components]
        return max(low for low, _ in ranges), min(high for _, high in ranges)

    def _range(self, component: Component, name: str) -> tuple[float, float]:
        low, high = self._of(component, name).data_range
        # In a mixture a component stays fluid below its own melting point, where its data begin.
        dissolved = len(self.composition.numbers) > 1 and low < (component.melting_point or 0) + 15
        return 0.0 if dissolved else low, high

    def _main(self) -> list[Component]:
        pairs = zip(self.composition.components, self.composition.fractions, strict=True)
        return [
            component for component, x in pairs if x >= min(_MAIN, self.composition.fractions[0])
        ]

    def _of(self, component: Component, name: str) -> Correlation:
        return component.correlation(self.phase, name)

    def _data(self, name: str, rule: str) -> str:
        if len(self.composition.numbers) > 1:
            return f"thermo's data for each component, mixed by {rule}"
        return f"{self._of(self.composition.components[0], name).source}, through thermo"

    def _equation(self) -> str:
        if self.composition.has_reference_equation:
            return "CoolProp's equation of state"
        return "thermo's Peng-Robinson equation"

    def _from_equation(self, temperatures: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The molar volume and the molar heat capacity."""
        mixture, is_gas = self.composition, self.phase == "gas"
        rows = np.array(
            [mixture.residuals(t, self.pressure, is_gas) for t in temperatures.tolist()]
        )
        ideal = [c.correlation("gas", "heat_capacity")(temperatures) for c in mixture.components]
        return rows[:, 0], rows[:, 1] + np.dot(mixture.fractions, ideal)


class GasRule(Rule):
    """An equation of state; and dilute-gas transport, mixed and then corrected for density."""

    phase = "gas"
    from_components = ("heat_capacity", "conductivity", "viscosity")

    def columns(self, temperatures: np.ndarray) -> list[np.ndarray]:
        volume, heat_capacity = self._from_equation(temperatures)
        mass = self.composition.molar_mass
        return [mass / volume, heat_capacity / mass, *self.transport(temperatures, volume)]

    def transport(self, temperatures: np.ndarray, volumes: np.ndarray) -> list[np.ndarray]:
        """The conductivity and the viscosity, at these molar volumes."""
        mixture = self.composition
        x, masses = list(mixture.fractions), (1000 * mixture.each("molar_mass")).tolist()
        constants = [f"critical_{name}" for name in ("temperature", "pressure", "volume")]
        each = [mixture.each(name).tolist() for name in constants]
        tc, _, vc = map(mixture.mean, constants)
        zc = float((np.prod(each[1:], axis=0) / each[0]) @ x) / GAS_CONSTANT
        pseudo_critical = (1000 * mixture.molar_mass, tc, zc * GAS_CONSTANT * tc / vc, vc, zc)
        pure = [
            np.transpose([self._of(c, name)(temperatures) for c in mixture.components]).tolist()
            for name in ("conductivity", "viscosity")
        ]
        boiling = mixture.each("boiling_point").tolist()
        rows = []
        for t, volume, ks, mus in zip(temperatures.tolist(), volumes.tolist(), *pure, strict=True):
            dilute = chemicals.Lindsay_Bromley(t, x, ks, mus, boiling, masses)
            dense, thin = (
                chemicals.Lorentz_Bray_Clarke(t, self.pressure, v, x, masses, *each)
                for v in (volume, math.inf)
            )
            rows.append(
                (
                    chemicals.Stiel_Thodos_dense(t, *pseudo_critical, volume, dilute),
                    chemicals.Wilke(x, mus, masses) + dense - thin,
                )
            )
        return list(np.transpose(rows))

    def sources(self) -> dict[str, str]:
        return {
            "density": self._equation(),
            "heat_capacity": self._equation(),
            "conductivity": f"{self._data('conductivity', 'Lindsay-Bromley')}, with Stiel-Thodos",
            "viscosity": f"{self._data('viscosity', 'Wilke')}, with Jossi-Stiel-Thodos",
        }

    def weaknesses(self, low: float, high: float) -> Iterator[str]:
        yield from super().weaknesses(low, high)
        mixture = self.composition
        reduced = mixture.mean("critical_volume") / mixture.residuals(low, self.pressure, True)[0]
        if reduced > _DENSE or reduced * mixture.mean("is_polar") > _DENSE_IF_POLAR / 2:
            yield "It is a dense gas, whose conductivity and viscosity may be off by 20 % or more."


class LightLiquidRule(Rule):
    """Hydrocarbons with a liquefied gas among them, which may be above its own critical point.

    Teja and Rice's rule takes each component at the mixture's reduced temperature.
    """

    phase = "liquid"
    from_components = ("conductivity", "viscosity")

    def columns(self, temperatures: np.ndarray) -> list[np.ndarray]:
        mixture, x = self.composition, np.array(self.composition.fractions)
        volume, heat_capacity = self._from_equation(temperatures)
        tcs, vcs = mixture.each("critical_temperature"), mixture.each("critical_volume")
        if not mixture.has_reference_equation:  # a cubic equation is 10 % off in a liquid's density
            constants = [tcs.tolist(), vcs.tolist(), mixture.each("acentric_factor").tolist()]
            volume = np.array(
                [chemicals.COSTALD_mixture(x.tolist(), t, *constants) for t in temperatures]
            )
        tc, vc = self._pseudo_critical()
        conductivity, viscosity = (
            np.array(
                [
                    self._of(c, name)(temperatures * c.critical_temperature / tc)
                    for c in mixture.components
                ]
            )
            for name in self.from_components
        )
        masses, sizes = mixture.each("molar_mass") / mixture.molar_mass, (vcs / vc) ** (2 / 3)
        return [
            mixture.molar_mass / volume,
            heat_capacity / mixture.molar_mass,
            (x * sizes * np.sqrt(masses * tc / tcs)) @ conductivity,
            np.exp(x @ np.log(viscosity * (sizes / np.sqrt(masses * tcs / tc))[:, None])),
        ]

    def _pseudo_critical(self) -> tuple[float, float]:
        mixture, x = self.composition, np.array(self.composition.fractions)
        tcs, vcs = mixture.each("critical_temperature"), mixture.each("critical_volume")
        volume = x @ (np.add.outer(np.cbrt(vcs), np.cbrt(vcs)) / 2) ** 3 @ x
        return float((x @ np.sqrt(tcs * vcs)) ** 2 / volume), float(volume)

    def _range(self, component: Component, name: str) -> tuple[float, float]:
        scale = self._pseudo_critical()[0] / component.critical_temperature
        low, high = super()._range(component, name)
        return scale * low, scale * high

    def sources(self) -> dict[str, str]:
        exact = self.composition.has_reference_equation
        return {
            "density": self._equation() if exact else "COSTALD",
            "heat_capacity": self._equation(),
            **{name: self._data(name, "Teja-Rice") for name in self.from_components},
        }

    def weaknesses(self, low: float, high: float) -> Iterator[str]:
        yield from super().weaknesses(low, high)
        yield from _unlike_sizes(self._main())
        if self.pressure > self.composition.mean("critical_pressure"):
            yield "Its conductivity and viscosity ignore the pressure, and may be 20 % low."


class LiquidRule(Rule):
    """Ideal mixing of the pure liquids, corrected by measured solutions in water if there are."""

    phase = "liquid"
    from_components = PROPERTIES

    def columns(self, temperatures: np.ndarray) -> list[np.ndarray]:
        columns = np.array(self._ideal(self.composition, temperatures))
        for solute, share, water in self._measured_pairs():
            columns *= np.exp(
                share * water * self._interaction(solute, share / water, temperatures)
            )
        return list(columns)

    def _ideal(self, mixture: Composition, temperatures: np.ndarray) -> list[np.ndarray]:
        def pure(component: Component, name: str) -> np.ndarray:
            hottest = NEAR_CRITICAL * component.critical_temperature
            return self._of(component, name)(np.minimum(temperatures, hottest))

        volume, heat_capacity, conductivity, viscosity = (
            np.array([pure(component, name) for component in mixture.components])
            for name in PROPERTIES
        )
        x, mass = np.array(mixture.fractions), mixture.molar_mass
        return [
            mass / (x @ volume),
            x @ heat_capacity / mass,
            (mixture.mass_fractions @ conductivity**-2) ** -0.5,
            np.exp(x @ np.log(viscosity)),
        ]

    def _measured_pairs(self) -> list[tuple[Component, float, float]]:
        """Each solute that has been measured in water, with its mole fraction and the water's."""
        shares = dict(zip(self.composition.components, self.composition.fractions, strict=True))
        water = sum(x for component, x in shares.items() if component.cas == WATER)
        return [(c, x, water) for c, x in shares.items() if water and c.cas in MEASURED_SOLUTIONS]

    def _interaction(self, solute: Component, ratio: float, temperatures: np.ndarray) -> np.ndarray:
        """Grunberg and Nissan's G in ``ln(real / ideal) = x1 x2 G``, at the nearest measurement."""
        pair = Composition.of({solute.cas: ratio, WATER: 1.0})
        by_mass = min(pair.mass_fractions[pair.numbers.index(solute.cas)], STRONGEST_MEASURED)
        water = pair.components[pair.numbers.index(WATER)]
        pair = Composition.of(
            {solute.cas: by_mass / solute.molar_mass, WATER: (1 - by_mass) / water.molar_mass}
        )
        # In a weak solution the small differences between two sources would swamp the effect.
        if math.prod(pair.fractions) < 0.005:
            return np.zeros((len(PROPERTIES), 1))
        solution = measured_solution(solute.cas, by_mass)
        freezing, hottest = solution.freezing_point(), solution.model_range()[1]
        assert freezing is not None
        nearest = np.clip(temperatures, freezing + 0.01, hottest)
        excess = np.log(solution.properties(nearest).T / self._ideal(pair, nearest))
        return excess / math.prod(pair.fractions)

    def sources(self) -> dict[str, str]:
        if self._measured_pairs():
            rule = "ideal rules and corrected by CoolProp's measured solutions in water"
            return dict.fromkeys(PROPERTIES, self._data("density", rule))
        rules = ("volume", "moles", "Vredeveld", "logarithms")
        return {name: self._data(name, rule) for name, rule in zip(PROPERTIES, rules, strict=True)}

    def weaknesses(self, low: float, high: float) -> Iterator[str]:
        yield from super().weaknesses(low, high)
        mixture = self.composition
        if len(mixture.numbers) == 1:
            return
        if not mixture.is_polar:
            yield from _unlike_sizes(self._main())
        elif len(mixture.numbers) == 2 and (pairs := self._measured_pairs()):
            cas = pairs[0][0].cas
            hottest = measured_solution(cas, STRONGEST_MEASURED).model_range()[1]
            if (
                mixture.mass_fractions[mixture.numbers.index(cas)] > STRONGEST_MEASURED
                or high > hottest
            ):
                yield (
                    f"This aqueous mixture is measured up to {100 * STRONGEST_MEASURED:.0f} % by "
                    f"mass and {hottest - ZERO_CELSIUS:.0f} °C. Beyond that mixing rules are "
                    "weak, and its viscosity may be off by 30 %."
                )
        elif WATER in mixture.numbers:
            yield (
                "Mixing rules are weak in an aqueous mixture: its viscosity may be up to four "
                "times higher, its conductivity off by 40 %, its heat capacity by 20 % and its "
                "density by 5 %."
            )
        else:
            yield "Mixing rules are weak in a polar mixture: its viscosity may be off by 50 %."


def _unlike_sizes(components: list[Component]) -> Iterator[str]:
    volumes = [component.critical_volume for component in components]
    if max(volumes) > _UNLIKE_SIZES * min(volumes):
        yield "Its molecules differ much in size, so its viscosity may be off by 30 %."


def measured_solution(solute: str, mass_fraction: float) -> IncompressiblePhase:
    substance = Incompressible(MEASURED_SOLUTIONS[solute], float(mass_fraction))
    return IncompressiblePhase(substance, ATMOSPHERE)


def choose_rule(composition: Composition, pressure: float, is_gas: bool) -> Rule:
    if is_gas:
        return GasRule(composition, pressure)
    has_light = composition.each("critical_temperature").min() < _LIGHT
    if has_light and len(composition.numbers) > 1 and not composition.is_polar:
        return LightLiquidRule(composition, pressure)
    return LiquidRule(composition, pressure)
