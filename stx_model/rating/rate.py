"""Rates a case: poses it, solves it, checks the answer and writes the result."""

import time
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from stx_model.case import Case
from stx_model.case.network import Network, refuse_network
from stx_model.case.quantities import INPUTS, SIDES
from stx_model.errors import CaseError, numerical_errors
from stx_model.fluids import Fluid
from stx_model.model.blocks import build_train
from stx_model.model.grid_error import estimate_error
from stx_model.model.problem import pose
from stx_model.model.start import Start, find_start
from stx_model.rating.mechanical.metal import tube_metal
from stx_model.rating.mechanical.screens import screen_shells
from stx_model.rating.performance import Figures, Survey
from stx_model.rating.requirement import check_requirements
from stx_model.rating.result import Check, Notice, Result, SolverRun
from stx_model.rating.simulation import Simulation
from stx_model.rating.stated_inputs import describe_exchanger, describe_method, list_estimates
from stx_model.rating.streams import stream_figures
from stx_model.rating.uncertainty.bands import with_band
from stx_model.rating.verification import refuse_beyond_model
from stx_model.rating.warnings.doubtful_inputs import input_warnings
from stx_model.rating.warnings.flow_path import assumptions, flow_path_warnings
from stx_model.rating.warnings.fluids import fluid_warnings
from stx_model.rating.warnings.grid import grid_warnings
from stx_model.rating.warnings.practice import practice_warnings
from stx_model.rating.warnings.validity import validity_warnings

VERSION = version("stx-model")


def rate(case: Case) -> Result:
    """Solve a case for its outlets, or for each ``"?"``, and check any requirement.

    Raises ``CaseError`` for what the model cannot take, such as a stream that would boil,
    ``InfeasibleError`` if no value of a ``"?"`` will do, and ``SolveError`` if IPOPT fails.

    >>> from stx_model import example
    >>> round(rate(example("condenser")).area, 3)
    0.509
    """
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


def make_result(
    case: Case,
    solution: Start,
    iterations: int,
    seconds: float,
    check: Check | None = None,
    unmet: list[Notice] | None = None,
    *,
    with_cells: bool = True,
) -> Result:
    """The result of a case from a solved state."""
    survey = Survey(solution.problem, solution.state)
    figures, shells = survey.train(), survey.shells()
    for side in SIDES:
        figures[side] |= stream_figures(case, survey, side, figures[side])
    error = solution.grid_error or estimate_error(solution.problem, solution.state)
    exchanger = describe_exchanger(case, survey.unit.geometry)
    cells = survey.cells()
    screens = screen_shells(case, survey.unit, survey.problem.fluids, shells, cells)
    for shell, temperatures in zip(shells, screens.temperatures, strict=False):
        shell |= temperatures._asdict()
    figures |= {"shells": shells, "cells": cells if with_cells else []}
    if check is not None:
        check = check.model_copy(update={"nozzles_left_out": _without_nozzles(figures)})
    return Result(
        **figures,
        title=case.title,
        hot_side="shell_side" if survey.direction > 0 else "tube_side",
        exchanger=exchanger,
        method=describe_method(case, survey.plan),
        solved_for={
            n: max(solution.state[n], INPUTS[n].minimum)
            for n in (*case.unknowns, *case.from_balance)
        },
        assumptions=assumptions(survey.plan),
        estimates=[*list_estimates(case, survey.plan, exchanger), *screens.estimates],
        resistances=survey.resistances(),
        check=check,
        vibration=screens.vibration,
        mechanical=screens.mechanical,
        warnings=[
            *(unmet or ()),
            *screens.warnings,
            *validity_warnings(case, solution, survey, shells),
            *flow_path_warnings(survey, shells),
            *grid_warnings(survey.plan, error),
            *fluid_warnings(case, survey),
            *input_warnings(case, solution.problem),
            *practice_warnings(survey, tube_metal(case)),
        ],
        solver=SolverRun(
            iterations=iterations,
            seconds=seconds,
            duty_error=error.duty if error else None,
            pressure_drop_error=error.pressure_drop if error else None,
        ),
        version=VERSION,
        case=case.to_toml(),
    )


def _without_nozzles(figures: Figures) -> list[str]:
    """The sides whose drop is judged though it leaves their nozzles out."""
    judged = ("allowed_pressure_drop", "pressure_drop")
    return [
        side
        for side in SIDES
        if all(figures[side][key] is not None for key in judged)
        and figures[side]["nozzle_pressure_drop"] is None
    ]
