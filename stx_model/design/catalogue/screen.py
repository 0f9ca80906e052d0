"""Rates arrays of candidates at once, with the full model's correlations on a coarser grid.

The train is cut into a few zones along the shell stream, each with its own properties, wall
temperatures and U, and the tube passes are taken as one stream. With ``model = "mean"`` there is
one zone, and that is the full model itself.
"""

import math
from collections.abc import Mapping
from copy import copy
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from stx_model.case.quantities import SIDES
from stx_model.correlations import arrangements
from stx_model.correlations.tube_heat import Stretch
from stx_model.design.limits.purchase_cost import annuity
from stx_model.design.limits.quantities import Basis, Quantities, Unrated
from stx_model.design.limits.table import Run
from stx_model.design.problem import DesignProblem
from stx_model.design.space import Values
from stx_model.fluids import Fluid
from stx_model.maths import Value
from stx_model.model.condensing import Condensing
from stx_model.model.correction import shell_factor
from stx_model.model.films import Unit
from stx_model.model.held_circuit import solve_chain
from stx_model.model.problem import AREA_FACTOR, EXTRA_FOULING, Problem

KNOWN_FROM_SIZES = ("area", "capital_cost")
"""The goals that need no rating."""
_SETTLED = 1e-3
_TABLE_ROWS = 1024


@lru_cache(maxsize=256)
def _table(fluid: Fluid, name: str, low: float, high: float) -> Value:
    return getattr(fluid, name)(np.linspace(low, high, _TABLE_ROWS))


class _Properties:
    """A fluid read from a fine table between the two inlets, which is faster than its curves."""

    def __init__(self, fluid: Fluid, inlets: list[float], temperature: np.ndarray) -> None:
        self._fluid, self._ends, self._temperature = fluid, sorted(inlets), temperature

    @cached_property
    def _place(self) -> tuple[np.ndarray, np.ndarray]:
        low, high = self._ends
        place = np.nan_to_num((self._temperature - low) * ((_TABLE_ROWS - 1) / (high - low)))
        row = place.astype(int).clip(0, _TABLE_ROWS - 2)
        return row, place - row

    def __getattr__(self, name: str) -> Value:
        table = _table(self._fluid, name, *self._ends)
        if np.ndim(table):
            row, beyond = self._place
            table = table[row] + beyond * np.diff(table)[row]
        setattr(self, name, table)
        return table


class Screened(Quantities):
    """Arrays have a row for each zone or node, and a column for each candidate."""

    def __init__(
        self, posed: Problem, basis: Basis, count: int, zones: int = 8, sweeps: int = 8
    ) -> None:
        super().__init__(posed, basis)
        plan = self.plan
        self.inlets = [self.inputs[f"{side}.inlet_temperature"] for side in SIDES]
        self.blocks = plan.shape[0]
        self.per_block = 1 if plan.one_cell else math.ceil(zones / plan.shells)
        self.zones = self.blocks * self.per_block
        self.circuit = plan.chain(self.per_block)
        along = np.linspace(0.0, 1.0, self.zones + 1)[:, None] * np.ones(count)
        shares = (1 - 0.5 * along, 0.5 * along)
        self._take(*shares)
        self.walls = dict.fromkeys(SIDES, (self._mean(SIDES[0]) + self._mean(SIDES[1])) / 2)
        self.local: dict[str, Value] = {}
        self.heat = np.zeros((self.zones, count))
        for _ in range(sweeps):
            self._coefficients()
            last, shares = shares, self._network()
            self._take(*shares)
            if not (np.abs(np.subtract(shares, last)) > _SETTLED).any():
                break
        self._pressure_drops()

    def twin(self, run: Run) -> Self:
        """The twin that has less area or other fouling, with the same film coefficients."""
        twin, posed = copy(self), run.twin_of(self.posed)
        Quantities.__init__(twin, posed, self.basis)
        for cached in ("train", "end_shells", "span_screen", "spans"):
            vars(twin).pop(cached, None)
        if np.any(extra := posed.inputs[EXTRA_FOULING]):
            vars(twin).pop("unit", None)
        twin.overall = 1 / (1 / self.overall + extra)
        twin._take(*twin._network())
        if self.plan.kind != "lumped":
            twin._find_walls()
        return twin

    def _take(self, shell: np.ndarray, tube: np.ndarray) -> None:
        """Set the nodes, from shares of the way from the tube inlet to the shell inlet."""
        hot, cold = self.inlets
        self.nodes = dict(zip(SIDES, (cold + (hot - cold) * x for x in (shell, tube)), strict=True))

    def _mean(self, side: str) -> np.ndarray:
        return np.add(*self._ends(side, self.nodes[side])) / 2

    def _ends(self, side: str, at_nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values with which a stream enters and leaves each zone."""
        path = self.circuit.paths[side]
        return at_nodes[path.upstream.ravel()], at_nodes[path.downstream.ravel()]

    def _fluid(self, side: str, temperature: np.ndarray) -> _Properties:
        return _Properties(self.posed.fluids[side], self.inlets, temperature)

    def _stretch(self, side: str) -> Stretch:
        zone = np.arange(self.zones)[:, None]
        if side == "shell_side":
            part = zone % self.per_block
            return Stretch(part / self.per_block, (part + 1) / self.per_block, False)
        flux = self.plan.stretches[side].uniform_flux
        # Where the passes differ in their laminar wall condition, the zones take turns.
        return Stretch(0.0, 1.0, zone % 2 == 0 if np.ndim(flux) else flux)

    def _zoned_unit(self) -> Unit:
        return self.unit.in_shells(np.arange(self.zones)[:, None] // self.per_block)

    def _coefficients(self) -> None:
        unit, bulk = self._zoned_unit(), {side: self._mean(side) for side in SIDES}
        if self.plan.kind == "lumped":
            self.overall = unit.lumped_coefficient() * np.ones_like(bulk[SIDES[0]])
            return
        films, self._flowing = [], {}
        for side in SIDES:
            film = self.inputs.get(f"{side}.film_coefficient")
            if stream := unit.streams.get(side):
                state = stream.bulk(self._fluid(side, bulk[side]))
                at_wall = self._fluid(side, self.walls[side])
                log_ratio = stream.log_viscosity_ratio(state, at_wall)
                state = stream.divided(state, self._stretch(side), log_ratio)
                self._flowing[side] = (state, log_ratio)
                self.local |= {
                    f"{side}.reynolds": state.reynolds,
                    f"{side}.velocity": state.velocity,
                }
                if film is None:
                    buoyant = self.walls[side] - bulk[side] if side == "tube_side" else None
                    film = stream.plain_film(state, self._stretch(side), buoyant)
                    film = film * stream.wall_factor(state, at_wall, log_ratio)
            elif film is None:
                vapour = Condensing(side, dict(self.plan.vapours)[side], unit)
                film = vapour.film(self.walls[side], vapour.log_flow(np.sum(self.heat, axis=0)))
            self.local[f"{side}.film_coefficient"] = film
            films.append(film)
        self.overall = unit.overall_coefficient(*films, walls=(*self.walls.values(),))
        self.overall = self.overall * np.ones_like(bulk[SIDES[0]])
        self._find_walls()

    def _find_walls(self) -> None:
        bulk = (self._mean(side) for side in SIDES)
        shell_film, tube_film = (self.local[f"{side}.film_coefficient"] for side in SIDES)
        walls = self.unit.wall_temperatures(
            next(bulk), next(bulk), shell_film, tube_film, self.overall
        )
        self.walls = dict(zip(SIDES, walls, strict=True))

    def _inverse_capacity(self, side: str) -> Value:
        if side in self.plan.isothermal:
            return 0.0
        nodes, flow = self.nodes[side], self.inputs[f"{side}.flow"]
        # Simpson's rule for the mean heat capacity of a zone.
        ends = self._fluid(side, nodes).heat_capacity * np.ones_like(nodes)
        middle = self._fluid(side, self._mean(side)).heat_capacity
        return 6 / (flow * (sum(self._ends(side, ends)) + 4 * middle))

    def _network(self) -> tuple[np.ndarray, np.ndarray]:
        """The nodes with the coefficients held, where the shell inlet is 1 and the tube's 0."""
        ua = self.overall * (self.unit.area * self.inputs[AREA_FACTOR] / self.zones)
        a, b = (ua * self._inverse_capacity(side) for side in SIDES)
        factor = self._factor(a, b)
        driving = factor * arrangements.at_an_angle(factor * a, factor * b, self.circuit.alignment)
        nodes = solve_chain(self.circuit, a * driving, b * driving)
        shell, tube = (self._ends(side, nodes[side])[0] for side in SIDES)
        self.heat = ua * driving * (shell - tube) * abs(self.inlets[0] - self.inlets[1])
        return nodes["shell_side"], nodes["tube_side"]

    def _factor(self, a: np.ndarray, b: np.ndarray) -> Value:
        plan = self.plan
        if plan.isothermal or plan.co_current or plan.arrangement == "counter":
            return 1.0
        a, b = (x.reshape(self.blocks, self.per_block, -1).sum(axis=1) for x in (a, b))
        shells = plan.shells_per_block
        factor = shell_factor(plan, a / shells, b / shells)
        return np.repeat(factor, self.per_block, axis=0)

    def _pressure_drops(self) -> None:
        plan, self.drops = self.plan, {}
        for side, stream in self.unit.streams.items():
            state, log_ratio = self._flowing[side]
            drop = stream.pressure_drop(state, self._stretch(side), log_ratio)
            if side == "tube_side":
                drop = drop * plan.tube_passes / self.per_block
            if stream.nozzles:
                density = state.properties.density
                drop = drop + stream.nozzle_drop(density, density) / self.per_block
            drop = drop * plan.shells_per_block * np.ones_like(self.overall)
            if gas := dict(plan.gases).get(side):  # it thins as it goes, as in isothermal flow
                loss = drop.sum(axis=0) / self.inputs.get(f"{side}.inlet_pressure", gas.pressure)
                drop = drop * 2 / (1 + np.sqrt(np.maximum(1 - 2 * loss, 0.0)))
            self.drops[side] = drop

    def measures(self, shell: int | None) -> Mapping[str, Value]:
        first = 0 if shell is None else shell * self.per_block
        last = self.zones if shell is None else first + self.per_block
        blocks = slice(first // self.per_block, last // self.per_block)
        overall = self.overall[first:last]
        clean = 1 / (1 / self.overall - self._zoned_unit().fouling)
        measures = {
            "duty": self.heat[first:last].sum(axis=0),
            "area": self.unit.area * (last - first) / self.zones,
            "overall_coefficient": overall.mean(axis=0),
            "clean_coefficient": clean[first:last].mean(axis=0),
        }
        for side in SIDES:
            inlets, outlets = (x.ravel()[blocks] for x in self.circuit.paths[side].shell_ends)
            inlet, outlet = self.nodes[side][[inlets.min(), outlets.max()]]
            measures |= {f"{side}.inlet_temperature": inlet, f"{side}.outlet_temperature": outlet}
            measures[f"{side}.flow"] = self.inputs.get(f"{side}.flow")
            measures[f"{side}.fouling"] = self.unit.side_fouling[side]
        for side, vapour in self.plan.vapours:
            condensed = Condensing(side, vapour, self.unit).flow(self.heat.sum(axis=0))
            measures[f"{side}.flow"] = np.abs(condensed)
        for side, drop in self.drops.items():
            measures[f"{side}.pressure_drop"] = drop[first:last].sum(axis=0)
        for name, values in self.local.items():
            measures[name] = np.broadcast_to(values, self.overall.shape)[first:last].mean(axis=0)
        return measures

    def cells(self, side: str, quantity: str) -> list[Value]:
        wall = quantity == "wall_temperature"
        values = self.walls[side] if wall else self.local[f"{side}.{quantity}"]
        return list(np.broadcast_to(values, self.overall.shape))


def screen(problem: DesignProblem, values: Values, count: int, **coarseness: int) -> np.ndarray:
    """A column of estimates for each candidate: its score, and then its margin of each limit.

    The candidates share their structure. One that cannot be built has NaN throughout.
    """
    problem.screened += count
    if problem.templates(values) is None:
        return np.full((1 + len(problem.limits), count), np.nan)
    geometry = problem.space.geometry(values)
    built = problem.posed(values, geometry)
    runs = [Screened(each, problem.basis, count, **coarseness) for each in built]
    runs += [runs[problem.run_of(run.condition.name)].twin(run) for run in problem.twins]
    rows = [problem.weighted(problem.goal, runs), *problem.worst_margins(runs)]
    table = np.array([np.broadcast_to(row, count) for row in rows], float)
    sound = problem.space.fits(geometry) & np.isfinite(table.sum(axis=0) + runs[0].heat[0])
    table[:, ~sound] = np.nan
    table[0] = problem.score(table[0])
    return table


def ceiling(problem: DesignProblem, values: Values) -> np.ndarray:
    """The best that each candidate's score could be, from its sizes; NaN if they break a limit."""
    geometry = problem.space.geometry(values)
    sizes = Unrated(next(problem.posed(values, geometry)), problem.basis)
    sound = problem.space.fits(geometry)
    for limit in (limit for limit in problem.limits if limit.geometric):
        for size in sizes.of(limit.name):
            sound = sound & limit.met_by(size)
    best = 1e-300 if problem.sense > 0 else 1e300
    if problem.goal in KNOWN_FROM_SIZES:
        [best] = sizes.of(problem.goal)
    elif problem.goal == "annual_cost":
        best = annuity(problem.basis.cost) * sizes.of("capital_cost")[0]
    return np.where(sound, problem.score(best), np.nan)
