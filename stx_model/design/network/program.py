"""The nonlinear program: a network's model with some inputs free, a goal and limits.

As for one exchanger, every limit may be eased at a price, so that it always has a solution.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from pyomo.core import Block, ConstraintList, Objective, VarList, value

from stx_model.case.network.keys import case_key
from stx_model.case.network.path import visits
from stx_model.design.continuous.program import FIRM, IPOPT_OPTIONS
from stx_model.design.limits.limit import Limit
from stx_model.maths import Value
from stx_model.model.exchanger_network.blocks import NetworkModel
from stx_model.model.exchanger_network.prepass import NetworkState
from stx_model.model.exchanger_network.problem import NetworkProblem, pressure_losses
from stx_model.model.measures import measure
from stx_model.model.specification import SIGN
from stx_model.rating.network.simulation import NetworkSimulation
from stx_model.rating.simulation import not_solved
from stx_model.solver import IpoptSolver

_TEMPERATURE_SIZE = 100.0


def size_of(key: str, figure: float) -> float:
    return _TEMPERATURE_SIZE if key.endswith("temperature") else abs(figure) or 1.0


def local_optimum(
    simulation: NetworkSimulation,
    start: NetworkState,
    ranges: Mapping[str, tuple[float, float]],
    goal: tuple[str, float],
    limits: Sequence[Limit],
    spare: float,
) -> dict[str, float]:
    """The best values of the inputs in ``ranges``, and of the other shares of their splits.

    `goal` is a figure's key, and 1 to minimise it. Each limit keeps a margin of `spare`.
    """
    built, problem = simulation.load(start), start.problem
    built.model.program = program = Block()
    program.rows, program.spare = ConstraintList(), VarList()
    free = _with_followers(built, problem, ranges)
    built.pose(problem, free, {})
    try:
        for key, (low, high) in free.items():
            built.variable(key).bounds = (low, high)
        quantities = _Quantities(built, problem)
        aim = quantities.of(goal[0])
        objective = goal[1] * aim / size_of(goal[0], value(aim))
        for limit in limits:
            margin = limit.margin(quantities.of(limit.name)) - spare
            relief = quantities.at_least([0.0, -margin])
            objective = objective + FIRM * relief
        program.goal = Objective(expr=objective)
        built.model.scaling_factor[program.goal] = 1.0
        run = IpoptSolver().solve(built.model, options=IPOPT_OPTIONS | {"max_iter": 100}).solver
        simulation.iterations += run.iterations
        if str(run.termination_condition) != "optimal":
            raise not_solved(built.model, str(run.termination_condition))
        return {key: min(max(built.variable(key).value, x[0]), x[1]) for key, x in free.items()}
    finally:
        for item in (program.component("goal"), *program.spare.values()):
            built.model.scaling_factor.pop(item, None)
        built.model.del_component(program)
        for key in free:
            built.variable(key).bounds = (None, None)


def _with_followers(
    built: NetworkModel, problem: NetworkProblem, ranges: Mapping[str, tuple[float, float]]
) -> dict[str, tuple[float, float]]:
    """Beside a share that varies, the others of its split keep their proportion."""
    free = dict(ranges)
    for split in problem.splits:
        others = [branch for branch in split.branches if branch.key not in ranges]
        if len(others) == len(split.branches):
            continue
        free |= {branch.key: (branch.least_share, 1.0) for branch in others}
        total = sum(built.inputs[branch.key] for branch in others)
        for branch in others[1:]:
            part = problem.inputs[branch.key] / value(total) if value(total) else 1 / len(others)
            built.model.program.rows.add(built.inputs[branch.key] == part * total)
    return free


class _Quantities:
    """The figures of a network's result, as Pyomo expressions."""

    def __init__(self, built: NetworkModel, problem: NetworkProblem) -> None:
        self.built, self.problem, self.program = built, problem, built.model.program
        self.symbols = {name: train.symbols for name, train in built.trains.items()}

    def of(self, key: str) -> Value:
        table, name, own = [*key.split(".", 2), "", ""][:3]
        if not name:
            return sum(symbols[f"train.{key}"] for symbols in self.symbols.values())
        if table == "exchangers":
            if own == "duty":
                return self.built.variable(key)
            measures = measure(self.problem.members[name].plan, self.symbols[name])
            return measures[case_key(own).removeprefix("exchanger.")]
        line = self.problem.lines[name]
        if own == "pressure_drop":
            return pressure_losses(line, self.symbols, self.at_least)[-1]
        if own == "heat_gained":
            passed = visits(line.path)
            return sum(SIGN[x.side] * self.symbols[x.exchanger]["train.heat"] for x in passed)
        return self.built.variable(key)

    def at_least(self, floors: list[Value]) -> Any:
        """A variable above them all, which has no corner where the largest changes."""
        variable = self.program.spare.add()
        variable.set_value(max(map(value, floors)))
        self.built.model.scaling_factor[variable] = 1 / max(abs(variable.value), 1.0)
        for floor in floors:
            self.program.rows.add(variable >= floor)
        return variable
