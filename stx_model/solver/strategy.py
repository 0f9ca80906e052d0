"""The course of a solve: checks, the Newton predictor, then IPOPT until its scaling holds."""

import time
from dataclasses import replace

import numpy as np

from stx_model.solver import results
from stx_model.solver.ipopt import Log, run_ipopt
from stx_model.solver.newton import predict
from stx_model.solver.options import Option
from stx_model.solver.problem import Point, Problem
from stx_model.solver.results import Outcome
from stx_model.solver.scaling import Scaler, Sizes

_DEFAULTS: dict[str, Option] = {
    "nlp_scaling_method": "none",
    "tol": 1e-9,
    "constr_viol_tol": 1e-8,
    "max_iter": 3000,
    "bound_relax_factor": 1e-10,
}
_OPTIMISATION: dict[str, Option] = {"mu_init": 1e-2}
"""IPOPT's own barrier is too high for an objective that is scaled to one."""
_SQUARE: dict[str, Option] = {
    "tol": 1e-11,
    "acceptable_tol": 1e-8,
    "acceptable_iter": 3,
}
_AT_SOLUTION: dict[str, Option] = {
    "bound_push": 1e-14,
    "bound_frac": 1e-14,
    "bound_mult_init_val": 1e-30,
    "mu_init": 1e-12,
}
"""These leave a solved point where it is."""
_IDLE_TOLERANCE = 1e-8
_MAX_RUNS = 4
_DRIFT = 1e3
"""IPOPT runs again if the sizes where it ended differ this much from those that it was given."""


def solve(
    problem: Problem,
    options: dict[str, Option],
    use_predictor: bool,
    deadline: float,
    log: Log | None,
) -> Outcome:
    """Solve the problem, leaving the model as it is."""
    if settled := _settled_without_solving(problem):
        return settled
    scaler = Scaler(problem)
    is_square = problem.layout.is_square
    settings = _DEFAULTS | (_SQUARE if is_square else _OPTIMISATION) | options
    predicted, steps = None, 0
    if is_square and use_predictor and settings["max_iter"] != 0:
        predicted, steps = predict(problem, scaler, deadline, int(settings["max_iter"]))
    if predicted is not None:
        settings |= _AT_SOLUTION
        if not predicted.gradient.any():
            settings["constr_mult_init_max"] = 0.0  # every multiplier is zero: skip their estimate
    if log and steps:
        ending = "did not converge in" if predicted is None else "converged in"
        log(f"The Newton predictor {ending} {steps} steps.\n")

    point = problem.start if predicted is None else predicted
    sizes, iterations = scaler.at(point), 0
    for _ in range(_MAX_RUNS):
        closed = (problem.violations(point) <= float(settings["tol"]) * sizes.rows).all()
        outcome = run_ipopt(
            problem,
            point,
            sizes,
            settings | {"max_iter": int(settings["max_iter"]) - iterations},
            confirms=predicted is not None and bool(closed),
            deadline=deadline,
            log=log,
        )
        iterations += outcome.iterations
        if outcome.point is None or not outcome.iterations or time.perf_counter() > deadline:
            break
        point, used = outcome.point, sizes
        sizes = scaler.at(point)
        if not _needs_rescaling(problem, outcome.status, point, used, sizes, settings):
            break
    outcome = replace(outcome, iterations=iterations, predictor_iterations=steps, sizes=sizes)
    if outcome.status == results.INVALID_NUMBER:
        outcome = replace(outcome, detail=_undefined(problem, point))
    return outcome


def _needs_rescaling(
    problem: Problem, status: int, end: Point, used: Sizes, due: Sizes, settings: dict[str, Option]
) -> bool:
    """Whether sizes taken at a poor start made the tolerances too loose, or impossible."""
    if status in results.SOLVED:
        violation = (problem.violations(end) / due.rows).max(initial=0.0)
        allowed = max(10 * float(settings["tol"]), 0 if status == results.SUCCEEDED else 1e-6)
        looseness = (due.columns / used.columns).max() * used.objective / due.objective
        optimises = len(problem.layout.gradient_at) > 0 and not problem.layout.is_square
        return bool(violation > allowed or (optimises and looseness > _DRIFT))
    ratios = np.concatenate([due.columns / used.columns, due.rows / used.rows])
    return status in results.STALLED and bool(abs(np.log(ratios)).max() > np.log(_DRIFT))


def _settled_without_solving(problem: Problem) -> Outcome | None:
    layout = problem.layout
    for crossed, items in (
        (~(problem.lower <= problem.upper), lambda at: layout.variables[at]),
        (problem.all_lower > problem.all_upper, lambda at: problem.equations.rows[at].component),
    ):
        if crossed.any():
            name = items(crossed.argmax()).name
            return Outcome(results.CONTRADICTION, detail=f"The bounds of '{name}' cross.")
    violated = layout.idle[~(problem.idle_violations() <= _IDLE_TOLERANCE)]
    if len(violated):
        name = problem.constraints(violated)[0].name
        detail = f"The constraint '{name}' does not hold, and all its variables are fixed."
        return Outcome(results.CONTRADICTION, detail=detail)
    if layout.equation_count > len(layout.free):
        detail = f"Equations: {layout.equation_count}. Free variables: {len(layout.free)}."
        return Outcome(results.TOO_FEW_FREEDOMS, detail=detail)
    if not len(layout.free):
        return Outcome(results.NOTHING_TO_SOLVE, problem.start)
    return None


def _undefined(problem: Problem, point: Point) -> str:
    layout = problem.layout
    undefined = ~np.isfinite(point.values)
    undefined[layout.jacobian_rows[~np.isfinite(point.slopes)]] = True
    culprits = problem.constraints(layout.live[undefined])
    if not np.isfinite(point.objective + point.gradient.sum()):
        culprits.append(problem.objective)
    if not culprits:
        return ""
    problem.at(point.x)
    cause = problem.equations.calls.failures.get(id(culprits[0]), "")
    name = culprits[0].name
    return f"'{name}' or its slope is undefined at the start: give better values. {cause}"
