"""Turns a solved state into the figures of the train, its shells and its cells."""

import math
from bisect import bisect
from functools import cached_property
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np

from stx_model.case.quantities import SIDES
from stx_model.correlations import arrangements, hand_methods
from stx_model.errors import StxError
from stx_model.model.correction import shell_factor
from stx_model.model.films import Unit
from stx_model.model.measures import local, measure, node_temperatures
from stx_model.model.passages import passage_type
from stx_model.model.plan import Plan
from stx_model.model.prepass import State
from stx_model.model.problem import Problem
from stx_model.rating.cell_places import in_the_shell, on_the_path, rows
from stx_model.rating.gases import gas_flow, highest_mach
from stx_model.rating.leak_bound import duty_lost

Figures = dict[str, Any]
_REGIMES = ("laminar", "transitional", "turbulent")


def regime_limits(plan: Plan, side: str) -> tuple[float, float]:
    """The Reynolds numbers below which a side is laminar, and above which it is turbulent."""
    return passage_type(side, plan).fit(plan).transition


class Survey:
    """The figures of one solution, as the dictionaries that a ``Result`` is made from.

    Each is worked out when it is first asked for, and then shared: do not change one in place.
    """

    def __init__(self, problem: Problem, state: State) -> None:
        self.problem, self.plan, self.state = problem, problem.plan, state
        self.walls = (wall_temperatures(state, SIDES[0]), wall_temperatures(state, SIDES[1]))
        self.nodes = {side: node_temperatures(self.plan, state, side) for side in SIDES}
        shell_inlet, tube_inlet = (state[f"{side}.inlet_temperature"] for side in SIDES)
        self.direction = 1.0 if shell_inlet >= tube_inlet else -1.0

    @cached_property
    def unit(self) -> Unit:
        return Unit(self.plan, self.problem.inputs)

    @cached_property
    def stated_geometry(self) -> dict[str, Any]:
        """With a named metal's conductivity, as its mean over the cells."""
        if not self.plan.construction.tube_material:
            return self.unit.geometry
        mean = np.mean(self.unit.wall_conductivity(self.walls))
        return self.unit.geometry | {"wall_conductivity": mean}

    @cached_property
    def factors(self) -> dict[str, np.ndarray]:
        """Bell-Delaware's in each part, if that is the method."""
        if (stream := self.unit.streams.get("shell_side")) is None:
            return {}
        reynolds = local(self.state, "shell_side", "reynolds")
        factors = stream.passage.factors(reynolds)
        return {name: np.full(reynolds.shape, x) for name, x in factors.items()}

    @cached_property
    def fractions(self) -> dict[str, np.ndarray]:
        """Each stream's share in each part, if the method divides the flow."""
        stream = self.unit.streams.get("shell_side")
        return stream.passage.stream_fractions(self.state) if stream else {}

    @cached_property
    def train(self) -> Figures:
        [figures] = self._blocks(by_shell=False)
        figures |= {"duty": abs(figures["duty"]), "leak_duty_bound": self.leak_duty_bound}
        return figures | self._hand_figures(figures, self.plan.shells)

    @cached_property
    def shells(self) -> list[Figures]:
        shells = self._blocks(by_shell=True)
        if self.plan.shells_per_block > 1:
            shells = self._shares_of_the_train(*shells)
        return [shell | self._hand_figures(shell, 1) for shell in shells]

    def cells(self) -> list[Figures]:
        plan, state = self.plan, self.state
        circuit = plan.circuit
        cells = rows(
            circuit.shape,
            {
                **in_the_shell(circuit),
                "area": state["train.area"] / math.prod(plan.shape),
                "duty": self.direction * state["cell.heat"],
                "overall_coefficient": np.exp(state["cell.log_overall_coefficient"]),
            },
        )
        for side, level in zip(SIDES, ("part", "cell"), strict=True):
            nodes, path = self.nodes[side], circuit.paths[side]
            columns = {
                **on_the_path(circuit, side),
                "inlet_temperature": nodes[path.upstream],
                "outlet_temperature": nodes[path.downstream],
                "wall_temperature": wall_temperatures(state, side),
                "pressure_drop": state.get(f"{level}.pressure_drop"),
            }
            for quantity in ("film_coefficient", "reynolds", "prandtl", "velocity"):
                columns[quantity] = local(state, side, quantity)
            for cell, row in zip(cells, rows(circuit.shape, columns), strict=True):
                cell[side] = row
        return cells

    def resistances(self) -> dict[str, float] | None:
        """Each resistance's share of 1/U, as an area mean."""
        if self.plan.kind == "lumped":
            return None
        state, ratio = self.state, self.unit.surface_ratio
        shell_film, tube_film = (local(state, side, "film_coefficient") for side in SIDES)
        overall = np.exp(state["cell.log_overall_coefficient"])
        unit = self.unit.in_shells(self.plan.shell_numbers)
        resistances = {
            "shell_film": np.reciprocal(shell_film),
            "shell_fouling": unit.side_fouling["shell_side"],
            "wall": unit.wall_resistance(shell_film, self.walls),
            "tube_fouling": ratio * unit.side_fouling["tube_side"],
            "tube_film": ratio / tube_film,
        }
        return {name: float((part * overall).mean()) for name, part in resistances.items()}

    @cached_property
    def mach(self) -> dict[str, tuple[float, str] | None]:
        """By side, a gas's or a vapour's highest Mach number, and where it is."""
        return {side: highest_mach(self.problem, self.state, side) for side in SIDES}

    @cached_property
    def momenta(self) -> dict[str, dict[str, float]]:
        """By side, ``Stream.momenta``, each the largest of the shells in series."""
        return {side: self._momenta(side) for side in SIDES}

    def _momenta(self, side: str) -> dict[str, float]:
        stream = self.unit.streams.get(side)
        if stream is None or not stream.nozzles:
            return {}
        if gas := gas_flow(self.problem, self.state, side):
            densities = gas.nozzle_densities
        else:
            ends = self.plan.circuit.paths[side].shell_ends
            densities = [self.problem.fluids[side].density(self.nodes[side][end]) for end in ends]
        return {place: float(np.max(x)) for place, x in stream.momenta(*densities).items()}

    @cached_property
    def leak_duty_bound(self) -> float | None:
        """The share of the duty that is lost if the leak along each shell takes no heat at all."""
        if not self.fractions:
            return None
        shells = [
            (*self.transfer_units(shell), shell["stream_fractions"]["shell_leak"])
            for shell in self.shells
        ]
        return duty_lost(self.plan.arrangement, shells)

    def _blocks(self, *, by_shell: bool) -> list[Figures]:
        """The totals and means of each shell block, or of the train as one."""
        count = self.plan.shape[0] if by_shell else 1
        columns: dict[str, dict[str, Any]] = {
            "": {"duty": self.direction * self.state["shell.heat"].reshape(count, -1).sum(1)},
            **{side: {"regime": self._regimes(side, count)} for side in SIDES},
        }
        measures = measure(self.plan, self.state, unit=self.unit, by_shell=by_shell)
        for name, values in measures.items():
            side, _, key = name.rpartition(".")
            columns[side][key] = values
        for key, parts in (("bell_delaware", self.factors), ("stream_fractions", self.fractions)):
            columns[key] = {k: x.reshape(count, -1).mean(1) for k, x in parts.items()}
        blocks = rows((count,), columns.pop(""))
        for key, table in columns.items():
            for block, row in zip_longest(blocks, rows((count,), table)):
                block[key] = row  # None, of an empty table
        return blocks

    def _regimes(self, side: str, count: int) -> list[str] | None:
        if (reynolds := local(self.state, side, "reynolds")) is None:
            return None
        limits, blocks = regime_limits(self.plan, side), reynolds.reshape(count, -1).tolist()
        spans = ([_REGIMES[bisect(limits, end(x))] for end in (min, max)] for x in blocks)
        return [" to ".join(dict.fromkeys(span)) for span in spans]

    def transfer_units(self, figures: Figures) -> tuple[float, float]:
        """``UA / C`` of each stream, with the mean heat capacity between its terminals."""

        def of(side: str) -> float:
            stream, fluid = figures[side], self.problem.fluids.get(side)
            inlet, outlet = stream["inlet_temperature"], stream["outlet_temperature"]
            if fluid is None:
                return 0.0
            if abs(outlet - inlet) > 1e-3:
                capacity = (fluid.enthalpy(outlet) - fluid.enthalpy(inlet)) / (outlet - inlet)
            else:
                capacity = fluid.heat_capacity(inlet)
            ua = figures["overall_coefficient"] * figures["area"]
            return float(ua / (stream["flow"] * capacity))

        return of("shell_side"), of("tube_side")

    def _hand_figures(self, figures: Figures, shells: int) -> Figures:
        """LMTD, F, effectiveness and NTU, as one would work them out from the terminals."""
        plan = self.plan
        hot, cold = (figures[side] for side in SIDES[:: int(self.direction)])
        span = max(hot["inlet_temperature"] - cold["inlet_temperature"], 0.0)
        fall, rise = (
            min(abs(stream["outlet_temperature"] - stream["inlet_temperature"]), span)
            for stream in (hot, cold)
        )
        if plan.co_current:  # rounding must not make the outlets cross
            rise = min(rise, span - fall)
        units, factor = self.transfer_units(figures), 1.0
        used = max(fall, rise) / span if span > 1e-9 else None
        lmtd = hand_methods.lmtd(span, span - fall, 0.0, rise, parallel=plan.co_current)
        if plan.needs_correction:
            a, b = (x / shells for x in units)
            factor = shell_factor(plan, a, b)
            # Close to a shell's limit the terminals no longer tell F, but its NTU still does.
            if used and not plan.has_closed_form and used < 0.999:
                factor = figures["duty"] / (figures["overall_coefficient"] * figures["area"] * lmtd)
            elif used and plan.has_closed_form and max(a, b) < 5:
                factor = _terminal_factor(plan, used, fall, rise, shells) or factor
        return {
            "lmtd": lmtd,
            "correction_factor": min(float(factor), 1.0),
            "effectiveness": used,
            "ntu": max(units),
        }

    def _shares_of_the_train(self, train: Figures) -> list[Figures]:
        """The mean model's shells: with one U and one heat capacity, duties fall geometrically."""
        plan = self.plan
        arrangement = "counter" if plan.isothermal else plan.arrangement
        a, b = self.transfer_units(train)
        narrowing = arrangements.log_narrowing(arrangement, a, b, plan.shells, plan.co_current)
        exponents = -narrowing * np.arange(plan.shells) / plan.shells
        shares = np.exp(exponents - exponents.max())
        reached = np.concatenate([[0.0], np.cumsum(shares / math.fsum(shares))]).tolist()
        shells = []
        for start, end in pairwise(reached):
            shell = train | {"duty": train["duty"] * (end - start)}
            shell["area"] = train["area"] / plan.shells
            for side in SIDES:
                stream, drop = train[side], train[side]["pressure_drop"]
                inlet = stream["inlet_temperature"]
                change = stream["outlet_temperature"] - inlet
                forwards = side == "shell_side" or plan.co_current
                entering, leaving = (start, end) if forwards else (1 - end, 1 - start)
                shell[side] = stream | {
                    "inlet_temperature": inlet + change * entering,
                    "outlet_temperature": inlet + change * leaving,
                    "pressure_drop": drop and drop / plan.shells,
                }
            shells.append(shell)
        return shells


def wall_temperatures(state: State, side: str) -> np.ndarray | None:
    """The surface that a stream touches in each cell; None in a lumped exchanger."""
    return state.get(f"cell.{side.removesuffix('_side')}_wall_temperature")


def _terminal_factor(
    plan: Plan, used: float, fall: float, rise: float, shells: int
) -> float | None:
    ratio = min(fall, rise) / max(fall, rise)
    try:
        needed = hand_methods.ntu(used, ratio, plan.arrangement, shells=shells)
    except StxError:
        return None
    return hand_methods.ntu(used, ratio) / needed
