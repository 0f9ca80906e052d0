"""Questions about a model at its current values, answered from the solver's translation."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stx_model.errors import CaseError, SolveError

_SOLVED_WITHIN = 1e-6


def unclosed_constraints(block: Any, count: int = 5) -> list[tuple[Any, float]]:
    """The ``count`` most violated constraints with their scaled violations, worst first.

    A constraint that cannot be evaluated has the violation NaN, and comes before all others.
    One that holds exactly is not listed.
    """
    from stx_model.solver.problem import Problem
    from stx_model.solver.scaling import Scaler

    with np.errstate(all="ignore"):
        problem = Problem(block)
        point = problem.at(problem.given)
        violations = np.empty(len(problem.all_lower))
        violations[problem.layout.live] = problem.violations(point) / Scaler(problem).at(point).rows
        violations[problem.layout.idle] = problem.idle_violations()
    order = np.argsort(np.where(np.isnan(violations), -np.inf, -violations), kind="stable")
    worst = order[violations[order] != 0][:count]
    return list(zip(problem.constraints(worst), violations[worst].tolist(), strict=True))


def sensitivities(block: Any, outputs: Sequence[Any], inputs: Sequence[Any]) -> np.ndarray:
    """The slopes of variables in fixed variables, for a solved square model.

    The result has a row for each output and a column for each input.
    """
    from stx_model.solver.linearised import Linearised
    from stx_model.solver.problem import Problem
    from stx_model.solver.scaling import Scaler

    with np.errstate(all="ignore"):
        problem = Problem(block)
        _check_request(problem, outputs, inputs)
        point = problem.at(problem.given)
        sizes = Scaler(problem).at(point)
    if not (problem.violations(point) <= _SOLVED_WITHIN * sizes.rows).all():
        raise SolveError(f"'{block.name}' is not at a solution. Solve it first.")
    slopes = np.array([[float(y is x) for x in inputs] for y in outputs])
    slopes = slopes.reshape(len(outputs), len(inputs))
    free = [number for number, output in enumerate(outputs) if not output.fixed]
    if not free:
        return slopes
    linearised, equations = Linearised(problem, point, sizes), problem.equations
    pushes = [linearised.moving(variable, 1.0) for variable in inputs]
    for variable, push in zip(inputs, pushes, strict=True):
        if id(variable) in equations.zeros or not np.isfinite(push[problem.layout.live]).all():
            raise SolveError(f"The equations have no finite slope in '{variable.name}' here.")
    places = [equations.place[id(outputs[number])] for number in free]
    slopes[free] = linearised.responses(pushes)[places]
    return slopes


def _check_request(problem: Any, outputs: Sequence[Any], inputs: Sequence[Any]) -> None:
    from pyomo.core.base.var import VarData

    layout = problem.layout
    if not layout.is_square:
        raise CaseError(
            f"Sensitivities need as many equations as free variables, and no inequality. "
            f"Constraints: {len(layout.live)}. Free variables: {len(layout.free)}."
        )
    for variable in (*outputs, *inputs):
        if not isinstance(variable, VarData):
            raise CaseError(f"'{variable}' is not a single variable. Give one, or one index of it.")
    for variable in inputs:
        if not variable.fixed:
            raise CaseError(f"The input '{variable.name}' is free. Fix it.")
    for variable in outputs:
        if not variable.fixed and id(variable) not in problem.equations.place:
            raise CaseError(f"The output '{variable.name}' is in no active constraint.")
