"""Writes the result of a solved state: its figures, screens, estimates and warnings."""

from stx_model.case import Case
from stx_model.case.quantities import INPUTS, SIDES
from stx_model.model.start import Start
from stx_model.rating.mechanical.metal import tube_metal
from stx_model.rating.mechanical.screens import screen_shells
from stx_model.rating.performance import Figures, Survey
from stx_model.rating.result import VERSION, Check, Notice, Result, SolverRun
from stx_model.rating.stated_inputs import describe_exchanger, describe_method, list_estimates
from stx_model.rating.streams import stream_figures
from stx_model.rating.warnings.doubtful_inputs import input_warnings
from stx_model.rating.warnings.flow_path import assumptions, flow_path_warnings
from stx_model.rating.warnings.fluids import fluid_warnings
from stx_model.rating.warnings.grid import grid_warnings
from stx_model.rating.warnings.practice import practice_warnings
from stx_model.rating.warnings.validity import validity_warnings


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
    figures: Figures = {side: stream_figures(case, survey, side) for side in SIDES}
    error = solution.error_of_grid()
    exchanger = describe_exchanger(case, survey.stated_geometry)
    screens = screen_shells(case, survey)
    metals = [each._asdict() for each in screens.temperatures] or [{}] * len(survey.shells)
    figures["shells"] = [a | b for a, b in zip(survey.shells, metals, strict=True)]
    figures["cells"] = survey.cells() if with_cells else []
    if check is not None:
        check = check.model_copy(update={"nozzles_left_out": _without_nozzles(figures)})
    return Result(
        **survey.train | figures,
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
            *validity_warnings(case, solution, survey, survey.shells),
            *flow_path_warnings(survey),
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
