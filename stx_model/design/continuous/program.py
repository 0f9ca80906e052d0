"""The nonlinear program: a train for each run on one geometry, with the limits and the goal.

Every limit may be eased at a price, so the program always has a solution: IPOPT proves a problem
infeasible only after many slow iterations. The price is above every shadow price, so a limit that
can be met is met exactly.
"""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import (
    Block,
    ConcreteModel,
    Constraint,
    ConstraintList,
    Objective,
    Suffix,
    Var,
    value,
)

from stx_model.case.optimize.keys import MARGINS
from stx_model.case.quantities import INPUTS
from stx_model.design.limits.limit import ON_THE_LIMIT
from stx_model.design.limits.quantities import StateQuantities
from stx_model.design.problem import Trial
from stx_model.design.space import Values, inputs_of
from stx_model.hardware.baffles import baffle_thickness
from stx_model.model.blocks import Train, fluid_medium
from stx_model.model.films import Unit
from stx_model.model.problem import AREA_FACTOR, EXTRA_FOULING
from stx_model.solver import IpoptSolver

IPOPT_OPTIONS = {
    "max_iter": 80,
    "tol": 1e-8,
    "mu_init": 1e-3,
    "constr_mult_init_max": 0.0,  # at these prices IPOPT would estimate multipliers and drop them
    "mumps_pivot_order": 0,  # AMD, which was measured to be the quickest
}
_REACH = 4.0
"""The factor by which a variable may leave its range, when the range itself is in question."""
_MODELS_KEPT = 6
_PLATES = "exchanger.support_plates"
"""It stays a plain number, since it decides how the ends of a span are held."""
FIRM = 1e3
"""The price of easing a limit by its whole scale, where the objective at the start is 1."""


@dataclass(frozen=True)
class Optimum:
    """Where IPOPT ended."""

    trial: Trial
    prices: np.ndarray
    """For each limit, the slope of the objective with respect to its bound."""
    reliefs: np.ndarray
    """For each limit, the share of its scale by which it had to be eased."""

    @property
    def feasible(self) -> bool:
        return not self.reliefs.any()


class Programs:
    """Solves a problem's nonlinear programs, keeping a model for each set of equations."""

    def __init__(self) -> None:
        self._models: dict[Hashable, _Program] = {}
        self._firm = FIRM
        self.iterations = 0

    def solve(
        self, start: Trial, free: Sequence[str], spare: np.ndarray | float = 0.0
    ) -> Optimum | None:
        """A local optimum over the ``free`` variables, or None if IPOPT does not converge.

        Every limit that needs a rating keeps a margin of ``spare``, which may have a value for
        each. If the limits cannot all be met, the optimum has ``reliefs``.
        """
        costs = np.full(len(start.problem.limits), self._firm)
        return self._on_its_grid(start, free, _Aim(1.0, costs, spare))

    def ease(self, start: Trial, free: Sequence[str], eased: Collection[int]) -> Optimum | None:
        """The point that eases these limits least, and the others only if it must."""
        costs = np.array([1.0 if i in eased else FIRM for i in range(len(start.problem.limits))])
        # A trace of the goal settles the variables that the limits leave open.
        return self._on_its_grid(start, free, _Aim(1e-4, costs, 0.0))

    def raise_prices(self) -> None:
        """For a problem in which it paid to ease a limit that could have been met."""
        self._firm = 1e3 * FIRM

    def _on_its_grid(self, start: Trial, free: Sequence[str], aim: "_Aim") -> Optimum | None:
        """An optimum at which a rating would choose another grid is solved for again on that."""
        problem = start.problem
        if (found := self._run(start, free, aim)) is None:
            return None
        if _equations(found.trial) == _equations(start) and problem.is_on_its_grid(found.trial):
            return found
        again = problem.rate(found.trial.values)
        if again and _equations(again) != _equations(start):
            return self._run(again, free, aim) or found
        return found

    def _run(self, start: Trial, free: Sequence[str], aim: "_Aim") -> Optimum | None:
        key = (start.problem, _plans(start))
        program = self._models.pop(key, None) or _Program(start)
        self._models = dict([*self._models.items(), (key, program)][-_MODELS_KEPT:])
        program.pose(start, free, aim)
        run = IpoptSolver().solve(program.model, options=IPOPT_OPTIONS).solver
        self.iterations += run.iterations
        return program.optimum(start, free) if run.termination_condition == "optimal" else None


class _Aim(NamedTuple):
    goal: float
    """The weight of the goal."""
    costs: np.ndarray
    """The price of easing each limit."""
    spare: np.ndarray | float


def _plans(trial: Trial) -> Hashable:
    return tuple(run.plan for run in trial.runs), trial.runs[0].inputs.get(_PLATES)


def _sizes(trial: Trial) -> Values:
    """The dimensions that are variables of the program.

    The baffles' thickness comes from a table that steps, and so stays that of the start.
    """
    space = trial.problem.space
    g = space.geometry(trial.values)
    if space.has_bundle:
        g["baffle_thickness"] = float(baffle_thickness(g))
    return {key: x for key, x in inputs_of(g).items() if f"exchanger.{key}" != _PLATES}


def _equations(trial: Trial) -> Hashable:
    """What must be the same at an optimum as at its start."""
    gas = any(limit.name == "vibration.sound" for limit in trial.problem.limits)
    return _plans(trial), gas and _sizes(trial)["baffle_thickness"]


class _Program:
    """Every dimension is a variable that all trains share: fixed, free, or tied to the free."""

    def __init__(self, start: Trial) -> None:
        self.problem = problem = start.problem
        self.model = model = ConcreteModel(name="design")
        geometry = _sizes(start)
        model.design = Var([*geometry, *problem.flows])
        model.train = Block(range(len(problem.runs)))
        self.trains, runs = [], []
        for index, (run, rated) in enumerate(zip(problem.runs, start.runs, strict=True)):
            shared = {f"exchanger.{key}": model.design[key] for key in geometry}
            shared |= {f"{s}.flow": model.design[key] for s, key in run.condition.flows.items()}
            inputs = {name: float(x) for name, x in rated.inputs.items()} | shared
            media = {side: fluid_medium(fluid) for side, fluid in rated.posed.fluids.items()}
            train = Train(model.train[index], rated.plan, inputs, media)
            if run.margin == "check.overdesign":
                _free(train.inputs[AREA_FACTOR], 0.01, 100.0)
            elif run.margin in MARGINS:
                fouling = float(Unit(rated.plan, rated.inputs).fouling)
                _free(train.inputs[EXTRA_FOULING], -fouling, 1)
            self.trains.append(train)
            inputs |= {name: train.inputs[name] for name in (AREA_FACTOR, EXTRA_FOULING)}
            runs.append(
                StateQuantities(rated.posed.with_inputs(inputs), problem.basis, train.symbols)
            )
        self._state_limits(runs)
        model.weight = Var(initialize=1.0)
        model.weight.fix()
        self.goal = problem.weighted(problem.goal, runs)
        easing = sum(model.cost[index] * relief for index, relief in model.relief.items())
        model.goal = Objective(expr=model.weight * self.goal + easing)
        model.dual = Suffix(direction=Suffix.IMPORT)
        model.scaling_factor = Suffix(direction=Suffix.EXPORT)
        model.scaling_factor[model.goal] = 1.0
        self._tied: Hashable = None

    def _state_limits(self, runs: Sequence[StateQuantities]) -> None:
        model, limits = self.model, self.problem.limits
        model.relief = Var(range(len(limits)), bounds=(0, None))
        model.cost = Var(range(len(limits)), initialize=1.0)
        model.cost.fix()
        model.spare = Var(range(len(limits)), initialize=0.0)
        model.spare.fix()
        model.limits = ConstraintList()
        self.rows: list[list[tuple[int, Any]]] = []
        for index, limit in enumerate(limits):
            spare = 0.0 if limit.geometric or limit.source == "range" else model.spare[index]
            self.rows.append(
                [
                    (sense, model.limits.add(margin - spare >= 0))
                    for sense, margin in limit.margins(runs, model.relief[index])
                ]
            )

    def pose(self, start: Trial, free: Sequence[str], aim: _Aim) -> None:
        model = self.model
        numbers = start.values | _sizes(start)
        for key, variable in model.design.items():
            variable.set_value(float(numbers[key]), skip_validation=True)
            model.scaling_factor[variable] = 1 / (abs(variable.value) or 1e-4)
        held = (tuple(free), tuple((k, x) for k, x in start.values.items() if k not in free))
        if held != self._tied:
            self._tie(start.values, free)
            self._tied = held
        for train, run, rated in zip(self.trains, self.problem.runs, start.runs, strict=True):
            train.load(rated.state)
            train.scale({name: value(x) for name, x in train.inputs.items()} | rated.state)
            for name in (AREA_FACTOR, EXTRA_FOULING) if run.margin else ():
                train.inputs[name].set_value(float(rated.inputs[name]), skip_validation=True)
        spares = np.broadcast_to(aim.spare, aim.costs.shape)
        for index, relief in model.relief.items():
            relief.set_value(max(-float(start.margins[index]), 0.0))
            model.cost[index].set_value(float(aim.costs[index]))
            model.spare[index].set_value(float(spares[index]))
        model.weight.set_value(aim.goal * self.problem.sense / (abs(start.objective) or 1.0))

    def _tie(self, values: Values, free: Sequence[str]) -> None:
        model, space = self.model, self.problem.space
        model.del_component("ties")
        model.ties = Block()
        symbols = values | {key: model.design[key] for key in free}
        symbols |= space.geometry(symbols)
        for key, variable in model.design.items():
            variable.setlb(None)
            variable.setub(None)
            if isinstance(symbols.get(key, 0.0), int | float):
                variable.fix()
                continue
            quantity = INPUTS.get(f"exchanger.{key}") or INPUTS["tube_side.flow"]
            low, high = quantity.minimum or None, quantity.maximum
            if key in free:
                low = max(quantity.minimum, space.variables[key].low / _REACH)
                high = min(high, space.variables[key].high * _REACH)
            else:
                model.ties.add_component(key, Constraint(expr=variable == symbols[key]))
            _free(variable, 1.0 if key == "baffle_count" else low, high)

    def optimum(self, start: Trial, free: Sequence[str]) -> Optimum:
        model, problem = self.model, self.problem
        values = start.values | {key: model.design[key].value for key in free}
        runs = []
        for rated, train in zip(start.runs, self.trains, strict=True):
            state = train.state()
            posed = rated.posed.with_inputs({name: state[name] for name in train.inputs})
            runs.append(StateQuantities(posed, problem.basis, state))
        margins = np.array(problem.worst_margins(runs), float)
        prices = [
            sum(sense * model.dual[row] for sense, row in rows) / (limit.scale * model.weight.value)
            for limit, rows in zip(problem.limits, self.rows, strict=True)
        ]
        reliefs = np.array([relief.value for relief in model.relief.values()], float)
        trial = Trial(problem, values, float(value(self.goal)), margins, runs)
        return Optimum(trial, np.array(prices), np.where(reliefs > ON_THE_LIMIT, reliefs, 0.0))


def _free(variable: Any, low: float | None, high: float) -> None:
    variable.unfix()
    variable.setlb(low)
    variable.setub(high)
