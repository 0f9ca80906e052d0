"""How far a solution is from that of an endlessly fine grid, from one sweep of a finer grid."""

import math
from dataclasses import dataclass, replace

import numpy as np

from stx_model.case.quantities import SIDES
from stx_model.model.circuit import Circuit
from stx_model.model.pinch import find_pinch
from stx_model.model.plan import DEFAULT_PARTS, Plan
from stx_model.model.prepass import State, sweep
from stx_model.model.problem import Problem

SWEEP_TOLERANCE = 1e-6
"""For a state whose error is to be estimated."""
_ACCURACY = 1e-4
"""Of the finer grid's duty."""
_STILL_TO_COME = 1.5
"""The whole error over the change on doubling the parts: 4/3 at second order, and 2 at first."""


@dataclass(frozen=True)
class GridError:
    """Each error is a fraction of its own quantity."""

    duty: float
    pressure_drop: float
    """The larger of the two sides'."""
    beyond_pinch: float
    """By how much the duty passes the most that the streams can exchange; 0 if it does not."""
    state: State
    finer: Problem
    finer_state: State


def finer_plan(plan: Plan) -> Plan:
    """The next grid. One cell for the whole train is followed by the usual one."""
    finer = replace(plan, parts=DEFAULT_PARTS if plan.one_cell else 2 * plan.parts)
    return finer if finer.shape != plan.shape else finer_plan(finer)


def estimate_error(
    problem: Problem, state: State, last: GridError | None = None
) -> GridError | None:
    """None if the finer grid has no solution. ``last`` is that of a like problem, to start from."""
    plan, finer = problem.plan, replace(problem, plan=finer_plan(problem.plan))
    heat = abs(float(state["train.heat"]))
    inlets = [problem.inputs[f"{side}.inlet_temperature"] for side in SIDES]
    if plan.one_cell and not problem.has_bent_curves:
        return GridError(0.0, 0.0, 0.0, state, problem, state)
    near = spread(state, plan.circuit, finer.plan.circuit)
    if last is not None and last.finer.plan == finer.plan:  # the two grids differ much as they did
        before = spread(last.state, plan.circuit, finer.plan.circuit)
        near = {
            name: x + near.get(name, 0) - before.get(name, 0)
            for name, x in last.finer_state.items()
        }
    swept = sweep(finer, near, _ACCURACY / (1 + _transfer_units(state)))
    if not (swept.settled and swept.finite):
        return None

    def error(name: str) -> float:
        coarse, fine = float(state[name]), float(swept.state[name])
        return abs(coarse / fine - 1) * (1.0 if plan.one_cell else _STILL_TO_COME) if fine else 0.0

    drops = [] if plan.one_cell else [error(f"{side}.pressure_drop") for side in plan.hydraulic]
    duty = beyond = 0.0
    if not math.isclose(*inlets, abs_tol=1e-6):
        duty = error("train.heat")
        beyond = max(heat / find_pinch(problem).heat - 1, 0.0) if problem.has_bent_curves else 0.0
    return GridError(max(duty, beyond), max(drops, default=0.0), beyond, state, finer, swept.state)


def _transfer_units(state: State) -> float:
    """What an error in the temperatures is multiplied by, in the duty."""
    logs = (state.get(f"{level}.log_transfer_units") for level in ("part", "cell"))
    return max(float(np.exp(x).sum()) for x in logs if x is not None)


def spread(state: State, coarse: Circuit, fine: Circuit) -> State:
    """Give each fine part the values of the coarse part in which it lies."""
    marks, places = [], []
    for own, other in ((coarse.along, fine.along), (coarse.lane, fine.lane)):
        starts, place = np.unique(own[:, 0, 0].round(12), return_inverse=True)
        marks.append(np.searchsorted(starts, other[:, 0].mean(axis=1)) - 1)
        places.append(place)
    table = np.zeros([place.max() + 1 for place in places], int)
    table[tuple(places)] = np.arange(coarse.shape[1])
    holder = table[tuple(marks)]
    return {
        name: value[:, holder] if name.startswith(("part.", "cell.")) else value
        for name, value in state.items()
        if "_junction." not in name
    }
