"""The equations of a train, written once on arrays of shape (shell, part, tube pass).

A ``Sheet`` gives them their meaning. On Pyomo's sheet each element becomes a variable and a
constraint in its own block; on NumPy's the same lines are one sweep of the starting point.

A name is ``level.quantity``. The levels "shell", "part" and "cell" are arrays, as are each
stream's junctions and "end", the two terminals of the caloric method; "train", "exchanger" and
the two sides are single values.
Heat is positive from the shell stream to the tube stream, and covers all shells in parallel.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from stx_model.case.quantities import SIDES
from stx_model.correlations import arrangements
from stx_model.maths import Keep, Value, keep_log, log, mix
from stx_model.model.circuit import Circuit
from stx_model.model.circular import Place, Quantities
from stx_model.model.condensing import Condensing
from stx_model.model.films import Bulk, Properties, Unit
from stx_model.model.gas_flow import LOSSES, GasFlow
from stx_model.model.held_circuit import Exchange, cell_law
from stx_model.model.plan import Plan

OUTLETS = {"shell_side": "part.outlet_temperature", "tube_side": "cell.outlet_temperature"}
JUNCTIONS = {"shell_side": "shell_junction", "tube_side": "tube_junction"}


class Sheet(Quantities, Protocol):
    def equate(self, name: str, left: Value, right: Value) -> None:
        """State a balance."""

    def properties(self, side: str, name: str, temperature: np.ndarray) -> Properties:
        """One side's fluid at an array of temperatures; ``name`` tells the arrays apart."""


def level_shape(plan: Plan, level: str) -> tuple[int, ...]:
    return _shapes(plan.circuit).get(level, ())


@lru_cache(maxsize=64)
def _shapes(circuit: Circuit) -> dict[str, tuple[int, ...]]:
    shells, parts, _ = circuit.shape
    counts = {name: circuit.paths[side].junctions.size for side, name in JUNCTIONS.items()}
    lists = {name: (count, 1, 1) for name, count in (counts | {"shell": shells, "end": 2}).items()}
    return lists | {"part": (shells, parts, 1), "cell": circuit.shape}


def write_unit(plan: Plan, inputs: Mapping[str, Value], sheet: Sheet) -> Unit:
    """State what follows from the inputs alone."""
    return Unit(plan, inputs, lambda name, value: sheet.keep(f"exchanger.{name}", value))


def write_equations(unit: Unit, sheet: Sheet) -> Exchange:
    """State every other equation of the train."""
    return _Train(unit, sheet).write()


class _Path:
    """A stream's temperatures at its nodes, and at the two ends of each part or cell."""

    def __init__(self, side: str, unit: Unit, sheet: Sheet) -> None:
        plan, inputs = unit.plan, unit.inputs
        self.side, self.path = side, plan.circuit.paths[side]
        self.outlet = sheet.unknown(OUTLETS[side])
        mixed = sheet.unknown(f"{JUNCTIONS[side]}.temperature") if self.path.sources else ()
        self.nodes = self.path.profile(inputs[f"{side}.inlet_temperature"], self.outlet, mixed)
        self.inlet = self.nodes[self.path.upstream]
        self.ends = (self.inlet, self.outlet)
        self.isothermal = side in plan.isothermal
        if not self.isothermal:
            self.flow = self.path.share * inputs[f"{side}.flow"]
            self.at_nodes = sheet.properties(side, "node", self.nodes)
            enthalpy = self.at_nodes.enthalpy
            self.enthalpy_rise = self.across(enthalpy)
        self.gas: GasFlow | None = None
        self.throttling: Value = None
        """At every node, what a real gas's loss of pressure adds to its enthalpy."""
        if side in dict(plan.gases):
            losses = sheet.unknown(LOSSES[side])
            self.gas = GasFlow(side, unit, self.nodes, self.at_nodes.density, losses)
            self.throttling = self.gas.enthalpy_change()

    def across(self, at_nodes: np.ndarray) -> np.ndarray:
        """The rise over each segment."""
        return at_nodes[self.path.downstream] - at_nodes[self.path.upstream]

    def inverse_capacity(self, at_mean: Properties | None) -> Value:
        """By the secant of the enthalpy, which tends to the heat capacity below 0.1 K."""
        if at_mean is None:  # a stream at constant temperature
            return 0.0
        rise = self.outlet - self.inlet
        square = rise * rise
        weight = 0.01 / (1 + square)  # or a long cell at its limit would overshoot it
        secant = (self.enthalpy_rise * rise + weight * at_mean.heat_capacity) / (square + weight)
        return 1 / (self.flow * secant)

    def balance(self, sheet: Sheet, name: str, heat_gained: Value) -> None:
        if self.isothermal:
            carried = self.nodes
            sheet.equate(name, self.outlet, self.inlet)
        else:
            carried = self.at_nodes.enthalpy
            if self.throttling is not None:
                carried = carried + self.throttling
            sheet.equate(name, self.flow * self.across(carried), heat_gained)
        if self.path.sources:
            means = [carried[nodes].sum() / len(nodes) for nodes in self.path.sources]
            mixed, arriving = (
                np.reshape(x, (-1, 1, 1)) for x in (carried[self.path.junctions], means)
            )
            sheet.equate(f"{JUNCTIONS[self.side]}.energy_balance", mixed, arriving)


@dataclass(frozen=True)
class _Local:
    """What is found at one set of bulk temperatures."""

    overall: Value
    properties: dict[str, Properties]
    bulk: dict[str, Bulk]
    log_ratio: dict[str, Value]


class _Train:
    def __init__(self, unit: Unit, sheet: Sheet) -> None:
        plan = self.plan = unit.plan
        self.unit, self.inputs, self.sheet = unit, unit.inputs, sheet
        self.paths = {side: _Path(side, self.unit, sheet) for side in SIDES}
        self.vapours = {side: Condensing(side, vapour, self.unit) for side, vapour in plan.vapours}
        self.log_condensate: Value = None
        """The film inside tubes depends on the flow that the film itself settles."""
        if "tube_side" in self.vapours:
            self.log_condensate = sheet.unknown("tube_side.log_flow")

    def keeper(self, level: str) -> Keep:
        return lambda name, value: self.sheet.keep(f"{level}.{name}", value)

    def write(self) -> Exchange:
        plan, sheet, paths = self.plan, self.sheet, self.paths
        fraction = sheet.unknown("train.caloric_fraction") if plan.caloric else 0.5
        local = self.coefficients(self.between_ends(fraction), "part", "cell")
        area = sheet.keep("train.area", self.unit.area)
        cell_area = area * self.inputs["train.area_factor"] / math.prod(plan.shape)
        exchange = self.exchange(local, local.overall * cell_area)

        shell, tube = (
            path.inlet if plan.shape[2] == 1 else mix(weight, path.outlet, path.inlet)
            for path, weight in zip(paths.values(), exchange.inlet_weight.values(), strict=True)
        )
        heat = sheet.keep("cell.heat", exchange.conductance * (shell - tube))
        paths["tube_side"].balance(sheet, "cell.energy_balance", heat)
        paths["shell_side"].balance(sheet, "part.energy_balance", -_over_passes(heat))
        total = sheet.keep("train.heat", sheet.keep("shell.heat", _over_shell(heat)).sum())
        sheet.keep("train.duty", total * (2 * self.unit.tube_heated - 1))
        for side, path in paths.items():
            sheet.keep(f"{side}.outlet_temperature", path.nodes[-1])
        for side, vapour in self.vapours.items():
            sheet.keep(f"{side}.flow", vapour.flow(total))
            if side == "tube_side":
                sheet.settle("tube_side.log_flow", vapour.log_flow(total))
        for side in self.unit.streams:
            self.pressure_drop(side, local)
        return exchange

    def between_ends(self, fraction: Value) -> dict[str, Value]:
        """Both streams' temperatures, a fraction of the way from the shell stream's inlet.

        That is in each cell, or for the ``mean`` model between the terminals of the whole train.
        """
        shell, tube = (
            (path.nodes[0], path.nodes[-1]) if self.plan.model == "mean" else path.ends
            for path in self.paths.values()
        )
        return {
            "shell_side": as_grid(mix(fraction, *shell)),
            "tube_side": as_grid(mix(fraction, *(tube if self.plan.co_current else tube[::-1]))),
        }

    def properties(self, temperature: dict[str, Value], name: str) -> dict[str, Properties]:
        flowing = (side for side in SIDES if side not in self.plan.isothermal)
        return {s: self.sheet.properties(s, name, as_grid(temperature[s])) for s in flowing}

    def coefficients(self, temperature: dict[str, Value], part: str, cell: str) -> _Local:
        """Properties, films, wall temperatures and U, kept at the two levels named."""
        plan, sheet, unit, in_cell = self.plan, self.sheet, self.unit, self.keeper(cell)
        if cell == "cell":
            unit = unit.in_shells(plan.shell_numbers)
        properties = self.properties(temperature, f"{cell}_bulk")
        if plan.kind == "lumped":
            overall = keep_log(in_cell, "overall_coefficient", unit.lumped_coefficient())
            return _Local(overall, properties, {}, {})

        bulk, log_ratio, films, surfaces = {}, {}, [], []
        for side, level in zip(SIDES, (part, cell), strict=True):
            name, film = side.removesuffix("_side"), self.inputs.get(f"{side}.film_coefficient")
            wall = sheet.unknown(f"{cell}.{name}_wall_temperature")
            surfaces.append(wall)
            if stream := unit.streams.get(side):
                at_wall = sheet.properties(side, f"{cell}_wall", wall)
                if (gas := self.paths[side].gas) and level != "end":
                    properties[side] = gas.thinned(properties[side], self.keeper(level))
                bulk[side] = stream.bulk(properties[side], self.keeper(level))
                log_ratio[side] = stream.log_viscosity_ratio(bulk[side], at_wall, in_cell)
                if side == "shell_side":
                    in_part = _over_passes(log_ratio[side]) / as_grid(log_ratio[side]).shape[2]
                    place = Place(sheet, part)
                    bulk[side] = stream.divided(bulk[side], plan.stretches[side], in_part, place)
                if film is None:
                    plain = self.plain_film(side, bulk[side], wall - temperature[side], part)
                    film = plain * stream.wall_factor(bulk[side], at_wall, log_ratio[side])
            elif film is None:
                film = self.vapours[side].film(wall, self.log_condensate)
            films.append(keep_log(in_cell, f"{name}_film_coefficient", film))
        overall = keep_log(
            in_cell,
            "overall_coefficient",
            unit.overall_coefficient(*films, walls=(surfaces[0], surfaces[1])),
        )
        shell, tube = temperature.values()
        walls = unit.wall_temperatures(shell, tube, films[0], films[1], overall)
        sheet.settle(f"{cell}.shell_wall_temperature", walls[0])
        sheet.settle(f"{cell}.tube_wall_temperature", walls[1])
        return _Local(overall, properties, bulk, log_ratio)

    def plain_film(self, side: str, bulk: Bulk, wall_difference: Value, part: str) -> Value:
        stream, stretch = self.unit.streams[side], self.plan.stretches[side]
        if side == "tube_side":
            return stream.plain_film(bulk, stretch, wall_difference)
        shared_by_passes = stream.plain_film(bulk, stretch)
        return keep_log(self.keeper(part), "plain_film_coefficient", shared_by_passes)

    def exchange(self, local: _Local, ua: Value) -> Exchange:
        """How each cell's heat follows from its UA and the temperatures around it."""
        plan, at_mean = self.plan, local.properties
        if plan.caloric or (plan.model == "mean" and not plan.one_cell):
            middles = {side: mix(0.5, *path.ends) for side, path in self.paths.items()}
            at_mean = self.properties(middles, "middle")
        inverse = {s: path.inverse_capacity(at_mean.get(s)) for s, path in self.paths.items()}
        a, b = (
            0.0
            if side in plan.isothermal
            else keep_log(self.keeper(level), "transfer_units", seen * inverse[side])
            for side, level, seen in zip(
                SIDES, ("part", "cell"), (_over_passes(ua), ua), strict=True
            )
        )
        arrangement = "counter" if plan.isothermal else plan.arrangement
        units = 1 if plan.co_current else plan.shells_per_block
        if plan.caloric:
            self.caloric_fraction(arrangement, as_grid(a).sum(), as_grid(b).sum())
        weights = dict.fromkeys(SIDES, 1.0)
        if plan.one_cell:
            driving = arrangements.driving_fraction(arrangement, a, b, units)
        elif plan.model != "passes" and arrangement in ("shell-and-tube", "crossflow"):
            in_shell = _over_shell(a), _over_shell(b)
            whole = arrangements.correction_factor(arrangement, *in_shell, to_solve=True)
            factor = self.sheet.keep("shell.correction_factor", whole)
            driving = factor * arrangements.driving_fraction("counter", factor * a, factor * b)
        else:
            driving, weights = cell_law(plan.circuit, a, b)
        flowing = {side: path for side, path in self.paths.items() if not path.isothermal}
        at_nodes = {side: (path.nodes, path.at_nodes.enthalpy) for side, path in flowing.items()}
        drift = {
            side: -path.across(path.throttling) * path.flow * inverse[side]
            for side, path in flowing.items()
            if path.throttling is not None
        }
        return Exchange(ua * driving, weights, inverse, at_nodes, drift)

    def caloric_fraction(self, arrangement: str, a: Value, b: Value) -> None:
        units = 1 if self.plan.co_current else self.plan.shells
        at_ends = self.between_ends(np.array([0.0, 1.0]).reshape(2, 1, 1))
        first, second = self.coefficients(at_ends, "end", "end").overall
        narrowing = arrangements.log_narrowing(arrangement, a, b, units, self.plan.co_current)
        fraction = arrangements.caloric_fraction(log(second / first), -narrowing)
        self.sheet.settle("train.caloric_fraction", as_grid(fraction).item())

    def pressure_drop(self, side: str, local: _Local) -> None:
        plan, sheet, stream = self.plan, self.sheet, self.unit.streams[side]
        _, parts, passes = plan.shape
        log_ratio, repeats = local.log_ratio[side], float(plan.shells_per_block)
        if side == "shell_side":
            level = "part"
            if plan.model == "mean":
                repeats /= parts
            if plan.wall_correction != "none":
                log_ratio = _over_passes(log_ratio) / passes
        else:
            level = "cell"
            if plan.model != "passes":
                repeats *= plan.tube_passes / parts
        drop = repeats * stream.pressure_drop(local.bulk[side], plan.stretches[side], log_ratio)
        # Routes side by side count by their shares of the flow.
        path, gas = plan.circuit.paths[side], self.paths[side].gas
        if gas:
            gained = gas.acceleration(local.bulk[side])
            name = f"shell.{stream.name}_acceleration_pressure_drop"
            sheet.keep(name, _over_shell(path.share * gained))
            drop = drop + gained
        drop = sheet.keep(f"{level}.pressure_drop", drop)
        if gas:
            sheet.settle(LOSSES[side], gas.outlet_losses(drop))
        in_shell = _over_shell(path.share * drop)
        if stream.nozzles:
            density = np.broadcast_to(self.paths[side].at_nodes.density, path.node_count)
            ends = gas.nozzle_densities if gas else [density[end] for end in path.shell_ends]
            nozzles = stream.nozzle_drop(*ends) * plan.shells_per_block
            in_shell = in_shell + sheet.keep(f"shell.{stream.name}_nozzle_pressure_drop", nozzles)
        in_shell = sheet.keep(f"shell.{stream.name}_pressure_drop", in_shell)
        sheet.keep(f"{side}.pressure_drop", in_shell.sum())


def as_grid(values: Value) -> np.ndarray:
    """A plain array of three axes.

    An array times a Pyomo expression is Pyomo's own kind of array, which cannot be summed and
    which drops an axis when it has one element.
    """
    return np.array(values, ndmin=3)


def _over_passes(values: Value) -> np.ndarray:
    return as_grid(values).sum(axis=2, keepdims=True)


def _over_shell(values: Value) -> np.ndarray:
    return as_grid(values).sum(axis=(1, 2), keepdims=True)
