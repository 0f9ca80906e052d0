"""Any quantity that can be limited, by name, from whatever has rated a design.

A quantity is a list: of one value, or of one for each shell or cell. Each value is a float, an
array over candidates, or a Pyomo expression.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from stx_model.case.optimize.table import Cost
from stx_model.case.quantities import SIDES
from stx_model.correlations import arrangements, bell_delaware
from stx_model.correlations.vibration_spans import Span
from stx_model.design.limits import mechanical
from stx_model.design.limits.geometric import OF_GEOMETRY
from stx_model.design.limits.mechanical import mean_difference
from stx_model.design.limits.phase import boiling_point, wall_margins
from stx_model.design.limits.purchase_cost import BASE_INDEX, annuity, purchase_cost
from stx_model.hardware.construction import Geometry
from stx_model.hardware.geometry import along_one_route, derive_geometry
from stx_model.hardware.metals import Metal
from stx_model.hardware.nozzles import NOZZLE_ENDS
from stx_model.maths import Value, at_most, atanh, ramp, sqrt, tanh
from stx_model.model.condensing import Condensing
from stx_model.model.films import Unit, given_geometry
from stx_model.model.measures import local, measure
from stx_model.model.prepass import State
from stx_model.model.problem import AREA_FACTOR, Problem
from stx_model.rating.mechanical.spans import SpanScreen
from stx_model.rating.performance import wall_temperatures
from stx_model.rating.result import Result

_NEARLY_ONE = 0.9999


def _change(measures: Mapping[str, Value], side: str) -> Value:
    rise = measures[f"{side}.outlet_temperature"] - measures[f"{side}.inlet_temperature"]
    return sqrt(rise**2 + 1e-12)


def _atanh(x: Value) -> Value:
    """Carried on as a straight line just short of 1, so that every iterate has a value."""
    beyond = ramp(x - _NEARLY_ONE, 1e-6) / (1 - _NEARLY_ONE**2)
    return atanh(at_most(x, _NEARLY_ONE, 1e-6)) + beyond


class Basis(NamedTuple):
    """What a design's quantities need to know beside its problem."""

    cost: Cost
    metal: Metal


class Quantities(ABC):
    """The quantities of one train at one set of conditions."""

    def __init__(self, posed: Problem, basis: Basis) -> None:
        self.posed, self.basis, self.cost = posed, basis, basis.cost
        self.plan, self.inputs = posed.plan, posed.inputs

    @abstractmethod
    def measures(self, shell: int | None) -> Mapping[str, Value]:
        """The duty and what ``model.measures.measure`` gives, for the train or for one shell."""

    @abstractmethod
    def cells(self, side: str, quantity: str) -> list[Value]:
        """A local quantity, in order along the shell stream."""

    @cached_property
    def unit(self) -> Unit:
        return Unit(self.plan, self.inputs)

    @cached_property
    def geometry(self) -> Geometry:
        return derive_geometry(given_geometry(self.plan, self.inputs), self.plan.kind)

    @cached_property
    def train(self) -> Mapping[str, Value]:
        return self.measures(None)

    @cached_property
    def end_shells(self) -> list[Mapping[str, Value]]:
        """The measures of the first and the last shell; of the whole train if that is all."""
        last = self.plan.shape[0] - 1
        shells = [self.measures(0), self.measures(last)] if last else [self.train]
        return mechanical.first_and_last(shells, self.train.get("shell_side.pressure_drop"))

    @cached_property
    def span_screen(self) -> SpanScreen:
        flow = self.train["shell_side.flow"]
        return SpanScreen(self.unit, self.posed.fluids, self.basis.metal, flow=flow)

    @cached_property
    def spans(self) -> list[Span]:
        return [x for shell in self.end_shells for x in self.span_screen.spans(shell).values()]

    def _vibration(self, key: str) -> list[Value]:
        if key == "velocity_ratio":
            return [span.velocity_ratio for span in self.spans]
        if key == "excitation":
            return [ratio for span in self.spans for ratio in span.excitations.values()]
        single = isinstance(self.train["duty"], float)
        return [2.0 * (single and mechanical.is_shaken_by_sound(self.span_screen, self.end_shells))]

    def of(self, name: str) -> list[Value]:
        table, _, rest = name.partition(".")
        if name in OF_GEOMETRY:
            return OF_GEOMETRY[name]({**self.inputs, **self.geometry, "metal": self.basis.metal})
        if table == "vibration":
            return self._vibration(rest)
        if name == "pressure_held":
            return mechanical.wall_strengths(self.unit, self.basis.metal, self.end_shells)
        if name == "metal_difference":
            return mechanical.metal_differences(self.unit, self.end_shells)
        if table == "exchanger":
            return [self.geometry[rest]]
        if rest == "wall_margin":
            inlets = [self.inputs[f"{side}.inlet_temperature"] for side in SIDES]
            walls = self.cells(table, "wall_temperature")
            drop = self.train.get(f"{table}.pressure_drop")
            return wall_margins(self.posed.fluids[table], inlets, walls, drop)
        if name == "entrance_momentum":
            return [x for place, x in self._momenta("shell_side") if not place.endswith("nozzle")]
        if rest == "nozzle_momentum":
            return [x for place, x in self._momenta(table) if place == "inlet_nozzle"]
        if rest in ("mach", "vapour_loss") and table in dict(self.plan.vapours):
            return [self._of_vapour(table)[rest]]
        if rest == "mach":
            return self._machs(table)
        if table == "cells":
            return self.cells(*rest.split("."))
        if table == "shells" and self.plan.shells_per_block == 1:
            return [self._performance(rest, self.measures(i), 1) for i in range(self.plan.shells)]
        if name == "crossflow_product":
            # The factors are least at the lowest Reynolds number, which is at one end.
            reynolds = self.cells("shell_side", "reynolds")
            factors = (bell_delaware.heat_factors(self._bundle, reynolds[end]) for end in (0, -1))
            return [math.prod(each.values()) for each in factors]
        return [self._single(name.removeprefix("shells."))]

    @property
    def _bundle(self) -> bell_delaware.Bundle:
        passage: Any = self.unit.streams["shell_side"].passage
        return passage.bundle

    def _single(self, name: str) -> Value:
        table, _, key = name.partition(".")
        if table == "bell_delaware":
            factors = bell_delaware.heat_factors if key[0] == "j" else bell_delaware.drop_factors
            values = [factors(self._bundle, x)[key] for x in self.cells("shell_side", "reynolds")]
            return sum(values) / len(values)
        if key == "subcooling":
            boils_at = boiling_point(self.posed.fluids[table])
            assert boils_at is not None
            outlet = self.train[f"{table}.outlet_temperature"]
            return boils_at(self.train[f"{table}.pressure_drop"]) - outlet
        if name == "rows_per_strip":
            return self._bundle.crossflow_rows / (self.inputs["exchanger.sealing_strip_pairs"] + 1)
        if name == "crossing_loss":
            return self._crossing_loss()
        if name == "check.overdesign":
            return 1 / self.inputs[AREA_FACTOR] - 1
        if name == "check.available_fouling":
            return self.unit.fouling
        if name == "pumping_power":
            return sum(
                self.train[f"{side}.pressure_drop"]
                * self.inputs[f"{side}.flow"]
                / self.posed.fluids[side].density(self.inputs[f"{side}.inlet_temperature"])
                / self.cost.pump_efficiency
                for side in sorted(self.plan.hydraulic)
            )
        if name == "capital_cost":
            return self._capital_cost()
        if name == "annual_cost":
            return annuity(self.cost) * self._single("capital_cost") + self._running_cost()
        return self._performance(name, self.train, self.plan.shells)

    def _crossing_loss(self) -> Value:
        """Of the duty in counterflow. Short crossflow passes have the F of as many 1-2 shells."""
        if self.plan.arrangement != "counter":
            return 0.0
        a, b = (_change(self.train, side) / mean_difference(self.train) for side in SIDES)
        crossings = self.plan.shells * (along_one_route(self.geometry)["baffle_count"] + 1)
        factor = arrangements.correction_factor("shell-and-tube", a / crossings, b / crossings)
        across = factor * arrangements.driving_fraction("counter", factor * a, factor * b)
        return 1 - across / arrangements.driving_fraction("counter", a, b)

    def _at_nozzles(self, side: str) -> Iterator[dict[str, tuple[Value, Value]]]:
        """A stream's temperature and density at each end of its first and of its last shell."""
        fluid, gas = self.posed.fluids[side], dict(self.plan.gases).get(side)
        forwards = side == "shell_side" or self.plan.co_current
        for place, shell in enumerate(self.end_shells[:: 1 if forwards else -1]):
            own, states = shell[f"{side}.pressure_drop"], {}
            before = self.train[f"{side}.pressure_drop"] - own if place else 0.0
            for end, drop in zip(NOZZLE_ENDS, (before, before + own), strict=True):
                temperature = shell[f"{side}.{end}_temperature"]
                density = fluid.density(temperature)
                if gas:
                    loss = at_most(drop / gas.pressure, 0.99, 1e-3)
                    density = density * gas.density_ratio(temperature, loss)
                states[end] = temperature, density
            yield states

    def _momenta(self, side: str) -> Iterator[tuple[str, Value]]:
        for states in self._at_nozzles(side):
            densities = (density for _, density in states.values())
            yield from self.unit.streams[side].momenta(*densities).items()

    def _of_vapour(self, side: str) -> dict[str, Value]:
        """Its Mach number, and the share of the mean difference that its own drop would cost."""
        vapour, train = Condensing(side, dict(self.plan.vapours)[side], self.unit), self.train
        motion = vapour.motion(train[f"{side}.flow"])
        return {"mach": motion.mach, "vapour_loss": motion.lost_difference / mean_difference(train)}

    def _machs(self, side: str) -> list[Value]:
        """Of a gas at those ends: between or in the tubes, and in each nozzle."""
        stream, fluid, machs = self.unit.streams[side], self.posed.fluids[side], []
        for states in self._at_nozzles(side):
            for end, (temperature, density) in states.items():
                fluxes = [stream.mass_flux]
                fluxes += [sqrt(stream.nozzle_momentum(1.0, end))] if end in stream.nozzles else []
                machs += [flux / (density * fluid.sound_speed(temperature)) for flux in fluxes]
        return machs

    def _capital_cost(self) -> Value:
        """Of all the shells, or of all the hairpins of a double pipe."""
        plan, cost = self.plan, self.cost
        units = plan.shells * plan.parallel // (2 if plan.hairpins else 1)
        if cost.method == "area":
            each = self.train["area"] / units
            return units * (cost.fixed_cost + cost.area_cost * each**cost.area_exponent)
        g = self.geometry  # fins and plugs change the area that works, and not the bundle
        plain = g["tube_count"] * math.pi * g["tube_outer_diameter"] * g["tube_length"]
        price = purchase_cost(plain, g, self.basis.metal.name)
        return units * cost.cost_index / BASE_INDEX * price

    def _running_cost(self) -> Value:
        hourly = self._single("pumping_power") / 1000 * self.cost.price_per_kwh
        for side in self.posed.fluids:
            if price := getattr(self.cost, f"{side}_price_per_tonne"):
                hourly = hourly + 3.6 * self.inputs[f"{side}.flow"] * price
        return hourly * self.cost.hours_per_year

    def _performance(self, name: str, measures: Mapping[str, Value], shells: int) -> Value:
        """A measure, or a figure that follows smoothly from the terminal temperatures."""
        if name in measures:
            return measures[name]
        if name.endswith("temperature_change"):
            return _change(measures, name.partition(".")[0])
        shell_in, tube_in = (measures[f"{side}.inlet_temperature"] for side in SIDES)
        span = shell_in - tube_in
        # Each stream's change, as a share of the difference between the inlets.
        fall = (shell_in - measures["shell_side.outlet_temperature"]) / span
        rise = (measures["tube_side.outlet_temperature"] - tube_in) / span
        used = rise + ramp(fall - rise, 1e-6)
        if name == "effectiveness":
            return used
        if name == "ntu":
            return used * sqrt(span**2) / mean_difference(measures)
        mean = 1 - (fall + rise) / 2
        narrowing = fall + rise if self.plan.co_current else fall - rise
        spread = sqrt((narrowing / (2 * mean)) ** 2 + 1e-12)
        log_mean = mean * spread / _atanh(spread)
        if name == "lmtd":
            return log_mean * sqrt(span**2)
        if self.plan.needs_correction and not self.plan.has_closed_form:
            return mean_difference(measures) / (log_mean * sqrt(span**2))
        return self._correction_factor(fall / (shells * log_mean), rise / (shells * log_mean))

    def _correction_factor(self, a: Value, b: Value) -> Value:
        """F of a shell that does what counterflow would with these transfer units of each stream.

        For both arrangements that have one, ``F = h / atanh(h tanh(u) / u)`` with ``u`` half the
        difference of the two; ``h`` is half their sum in parallel flow, or else their hypotenuse.
        """
        plan = self.plan
        if not plan.needs_correction:
            return 1.0
        h = (a + b) / 2 if plan.arrangement == "parallel" else sqrt(a**2 + b**2) / 2
        u = sqrt((a - b) ** 2 / 4 + 1e-12)
        return h / _atanh(h * tanh(u) / u)


class Unrated(Quantities):
    """From the sizes alone: the geometric quantities, the area and the capital cost."""

    def measures(self, shell: int | None) -> Mapping[str, Value]:
        return {"area": self.unit.area}

    def cells(self, side: str, quantity: str) -> list[Value]:
        return []


class StateQuantities(Quantities):
    """From the full model's state, of numbers or of Pyomo variables."""

    def __init__(self, posed: Problem, basis: Basis, state: State) -> None:
        super().__init__(posed, basis)
        self.state = state

    def measures(self, shell: int | None) -> Mapping[str, Value]:
        duty = self.state["train.duty"]
        if shell is not None:
            heated = self.state["exchanger.tube_heated"]
            duty = self.state["shell.heat"][shell].item() * (2 * heated - 1)
        return {**measure(self.plan, self.state, shell), "duty": duty}

    def cells(self, side: str, quantity: str) -> list[Value]:
        if quantity == "wall_temperature":
            return np.ravel(wall_temperatures(self.state, side)).tolist()  # type: ignore[arg-type]
        return np.ravel(local(self.state, side, quantity)).tolist()


class ResultQuantities(Quantities):
    """From a finished rating. Whatever the result states itself is taken from it."""

    def __init__(self, posed: Problem, basis: Basis, result: Result) -> None:
        super().__init__(posed, basis)
        self.result = result

    def measures(self, shell: int | None) -> Mapping[str, Value]:
        record = self.result if shell is None else self.result.shells[shell]
        sides = {f"{side}.{key}": x for side in SIDES for key, x in getattr(record, side)}
        return dict(record) | sides

    def cells(self, side: str, quantity: str) -> list[Value]:
        return [getattr(getattr(cell, side), quantity) for cell in self.result.cells]

    def of(self, name: str) -> list[Value]:
        if name.startswith("check."):
            value: Any = reduce(getattr, name.split("."), self.result)
            return [-1.0 if value is None else value]
        return super().of(name)
