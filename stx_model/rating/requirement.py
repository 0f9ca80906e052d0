"""Checks an exchanger against a required duty or outlet, and against allowed pressure drops."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from stx_model.case import Case
from stx_model.case.quantities import SIDES
from stx_model.errors import CaseError, InfeasibleError
from stx_model.model.films import Unit
from stx_model.model.infeasible import beyond_any_area
from stx_model.model.measures import measure
from stx_model.model.problem import AREA_FACTOR, EXTRA_FOULING, Problem
from stx_model.model.specification import heat_direction, heat_to_reach, outlet_for
from stx_model.model.start import Start
from stx_model.rating.gases import possible_drop
from stx_model.rating.result import Amount, Check, Notice
from stx_model.rating.simulation import Simulation
from stx_model.rating.verification import refuse_phase_change

_ON_THE_LIMIT = 1e-6
_DUTIES_AGREE = 0.01


def stated_duties(case: Case, rated: Start) -> dict[str, float]:
    """The duty that each requirement comes to. The largest is the one that is required."""
    duties = {} if case.unknowns else case.specifications
    for name, side in [(name, name.split(".")[0]) for name in duties if name != "duty"]:
        heat = heat_to_reach(rated.problem, side, duties[name], _drop(rated, side))
        if heat * heat_to_reach(rated.problem, side, duties[name]) <= 0:
            raise CaseError(
                f"{name} asks for no heat: the gas reaches that temperature by its loss of "
                "pressure alone. Remove it, or ask for more."
            )
        duties[name] = abs(heat)
    return duties


def _drop(rated: Start, side: str) -> float:
    return rated.state.get(f"{side}.pressure_drop", 0.0)


def check_requirements(
    case: Case, rated: Start, simulation: Simulation
) -> tuple[Check | None, list[Notice]]:
    """The ``check`` of a result, and a warning for each thing that is not met."""
    allowed = {
        side: limit
        for side in SIDES
        if (limit := getattr(case, side).allowed_pressure_drop) is not None
        and f"{side}.pressure_drop" in rated.state
    }
    notices = [x for side, limit in allowed.items() for x in _drop_exceeded(rated, side, limit)]
    hydraulic_ok = not notices
    if not (duties := stated_duties(case, rated)):
        return Check(hydraulic_ok=hydraulic_ok) if allowed else None, notices
    duty = max(duties.values())
    thermal, obstacle = _thermal(rated, duty, simulation)
    thermal_ok = thermal["overdesign"] >= -_ON_THE_LIMIT
    if not thermal_ok:
        notices.append(
            Notice.of(
                "requirement_not_met",
                *("The exchanger gives ", Amount(abs(rated.state["train.heat"]), "power")),
                *(" of the ", Amount(duty, "power"), " required."),
                f" No area would do. {obstacle}" if obstacle else "",
            )
        )
    if min(duties.values()) < (1 - _DUTIES_AGREE) * duty:
        notices.append(_disagreement(case, rated, duties, thermal, simulation))
    check = Check(
        required_duty=duty,
        stated_duties=duties,
        thermal_ok=thermal_ok,
        hydraulic_ok=hydraulic_ok,
        **thermal,
    )
    return check, notices


def _drop_exceeded(rated: Start, side: str, allowed: float) -> Iterator[Notice]:
    drop = _drop(rated, side)
    if drop > allowed * (1 + _ON_THE_LIMIT):
        fault, end = " is above the allowed ", "."
    elif (possible_drop(rated.problem, rated.state, side) or 0.0) > allowed:
        fault = " is too low, since it leaves out that the gas expands. The allowed "
        end = " may be passed, so it is not counted as met."
    else:
        return
    yield Notice.of(
        "pressure_drop_exceeded",
        *(f"The {side.replace('_', '-')} pressure drop of ", Amount(drop, "pressure_drop")),
        *(fault, Amount(allowed, "pressure_drop"), end),
    )


def _disagreement(
    case: Case,
    rated: Start,
    duties: dict[str, float],
    thermal: dict[str, Any],
    simulation: Simulation,
) -> Notice:
    least, most = (extreme(duties, key=duties.__getitem__) for extreme in (min, max))
    other = _thermal(rated, duties[least], simulation)[0]
    return Notice.of(
        "duties_disagree",
        *(f"The process data do not balance: {most} means ", Amount(duties[most], "power")),
        *(f", and {least} means ", Amount(duties[least], "power")),
        f", {100 * (1 - duties[least] / duties[most]):.1f} % less. The larger is required, with an "
        f"overdesign of {100 * thermal['overdesign']:+.1f} %; the smaller would give "
        f"{100 * other['overdesign']:+.1f} %. {_how_to_balance(case, rated)}",
    )


def _how_to_balance(case: Case, rated: Start) -> str:
    throttled = any(gas.enthalpy_terms for _, gas in rated.problem.plan.gases)
    if not (case.from_balance and throttled):
        return 'Check the flows, or write "?" for one of them.'
    return (
        f"{' and '.join(case.from_balance)} came from a balance at the inlet pressures, which "
        "leaves out that a real gas changes temperature as it loses pressure, so that balance may "
        'be off by as much. Give a value in place of "?", and adjust it until the duties agree.'
    )


def _thermal(rated: Start, duty: float, simulation: Simulation) -> tuple[dict[str, Any], str]:
    """The thermal fields of a check, and what stands in the way if no area would do."""
    problem = rated.problem
    heat = duty * (heat_direction(problem) or 1.0)
    unreachable = {"overdesign": -1.0}
    # At the limit of its arrangement an exchanger may meet a duty that no one area answers to.
    if is_met := abs(rated.state["train.heat"]) >= duty * (1 - 1e-9):
        fouling = Unit(problem.plan, problem.inputs).fouling
        area = rated.state["train.area"]
        unreachable = {"overdesign": 0.0, "required_area": area, "available_fouling": fouling}
    if not is_met and (shortfall := beyond_any_area(problem, heat)):
        return unreachable, shortfall
    fields = {}
    for side in SIDES:
        outlet = fields[f"{side.removesuffix('_side')}_outlet_temperature"] = outlet_for(
            problem, side, heat, _drop(rated, side)
        )
        if side in problem.fluids:
            refuse_phase_change(side, problem.fluids[side], np.array([outlet]))
    try:
        sized = simulation.solve(problem.asking(AREA_FACTOR, "duty", duty))
        available = _available_fouling(problem, duty, sized, simulation)
    except InfeasibleError:
        return fields | unreachable, "It is at the limit of this flow arrangement."
    factor = sized.state[AREA_FACTOR]
    return fields | {
        "required_area": factor * sized.state["train.area"],
        "overdesign": 1 / factor - 1,
        "available_fouling": available,
        "clean_coefficient": measure(sized.problem.plan, sized.state)["clean_coefficient"],
    }, ""


def _available_fouling(
    problem: Problem, duty: float, sized: Start, simulation: Simulation
) -> float:
    """The total fouling, on the outer surface, at which the duty is just met.

    Where even the clean exchanger falls short it is negative: Kern's ``1/U_needed - 1/U_clean``.
    """
    fouling = Unit(problem.plan, problem.inputs).fouling
    if sized.state[AREA_FACTOR] > 1:
        clean = problem.with_inputs({EXTRA_FOULING: -fouling})
        sized = simulation.solve(clean.asking(AREA_FACTOR, "duty", duty))
        if (factor := sized.state[AREA_FACTOR]) >= 1:
            overall = measure(sized.problem.plan, sized.state)["overall_coefficient"]
            return (1 / factor - 1) / overall
    borne = simulation.solve(problem.asking(EXTRA_FOULING, "duty", duty))
    return fouling + borne.state[EXTRA_FOULING]
