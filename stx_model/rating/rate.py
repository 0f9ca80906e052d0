"""Rates a case: poses it, solves it, checks the answer and writes the result."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from stx_model.case import Case
from stx_model.case.network import Network, refuse_network
from stx_model.errors import CaseError, numerical_errors
from stx_model.fluids import Fluid
from stx_model.model.blocks import build_train
from stx_model.model.problem import pose
from stx_model.model.start import Start, find_start
from stx_model.rating.make_result import make_result
from stx_model.rating.requirement import check_requirements
from stx_model.rating.result import Result
from stx_model.rating.simulation import Simulation
from stx_model.rating.uncertainty.bands import with_band
from stx_model.rating.verification import refuse_beyond_model


def rate(case: Case) -> Result:
    """``stx_model.rate``, for one exchanger."""
    return rate_with(Simulation(), case)


@numerical_errors()
def rate_with(simulation: Simulation, case: Case, *, with_cells: bool = True) -> Result:
    """``rate``, on the models and from the last solution of a simulation."""
    problem = pose(require_case(case))
    started, iterations = time.perf_counter(), simulation.iterations
    solution = simulation.solve(problem)
    refuse_beyond_model(case, solution.problem, solution.state)
    if (fluids := _refitted_fluids(case, solution)) != problem.fluids:
        refitted = simulation.solve(replace(solution.problem, fluids=fluids))
        solution = replace(solution, problem=refitted.problem, state=refitted.state)
    solution = simulation.with_grid_error(solution)
    check, unmet = check_requirements(case, solution, simulation)
    seconds = time.perf_counter() - started
    iterations = simulation.iterations - iterations
    result = make_result(case, solution, iterations, seconds, check, unmet, with_cells=with_cells)
    return with_band(result, solution.problem, simulation)


def _refitted_fluids(case: Case, solution: Start) -> Mapping[str, Fluid]:
    """The fluids that a plain rating of the solved case would use.

    While an inlet is unknown, a named fluid has to be fitted over a far wider range.
    """
    fluids = solution.problem.fluids
    named = any(getattr(case, side).fluid.is_named for side in fluids)
    if not (named and any(name.endswith("inlet_temperature") for name in case.unknowns)):
        return fluids
    found = {name: float(f"{solution.state[name]:.5g}") for name in case.unknowns}
    return pose(case.with_values(found | dict.fromkeys(case.specifications))).fluids


def build_model(case: Case) -> Any:
    """The case as a plain Pyomo model: square, scaled, and initialised close to its solution.

    Inputs are fixed variables, such as ``model.train.exchanger.tube_length`` and
    ``model.train.tube_side.flow``. The cells are ``model.train.shell[i].part[j].tube_pass[k]``.
    """
    start = find_start(pose(require_case(case)))
    model, train = build_train(start.problem, handed_out=True)
    train.load(start.state)
    train.pose(start.problem)
    train.scale(start.state)
    factors = model.train.scaling_factor
    for variable in [variable for variable in factors if variable.fixed]:
        del factors[variable]  # Pyomo's NL writer would warn of each
    return model


def require_case(case: object) -> Case:
    if isinstance(case, Network):
        return refuse_network(case)
    if not isinstance(case, Case):
        raise CaseError(
            f"Expected a Case, not a {type(case).__name__}. Read a file with load_case(path), "
            "or make one with example(name) or Case(...)."
        )
    return case
