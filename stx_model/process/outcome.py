"""Our usual result from a unit's solved values, with the checks of a stand-alone rating."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from stx_model.case import Case
from stx_model.case.fluid.values import refuse_slips
from stx_model.case.quantities import SIDES
from stx_model.errors import CaseError, SolveError
from stx_model.fluids import Fluid
from stx_model.fluids.fluid import PROPERTIES
from stx_model.hardware.tube_layout import count_depends_on
from stx_model.model.films import Unit
from stx_model.model.measures import node_temperatures
from stx_model.model.problem import Problem, pose
from stx_model.model.start import Start
from stx_model.process.evaluation import open_equations
from stx_model.process.layout import saturation_changes
from stx_model.process.medium import Medium, pressure_of
from stx_model.process.periods import Built, Period, as_in_a_case, case_key
from stx_model.process.sampling import sample_temperatures, stand_in
from stx_model.process.saturation import refuse_other_phase, with_phase
from stx_model.rating.make_result import make_result
from stx_model.rating.requirement import check_requirements
from stx_model.rating.result import Amount, Notice, Result
from stx_model.rating.simulation import Simulation
from stx_model.rating.uncertainty.bands import with_band
from stx_model.rating.verification import refuse_beyond_model, verify
from stx_model.units.parsing import si_unit

_SAME_PRESSURE = 0.05
_NEAR_CRITICAL = 1.5
"""A liquid's expansion over an ideal gas's. Water at 100 bar reaches it near 290 degC."""
_COUNT = "exchanger.tube_count"


def read_result(unit: Any, period: Period) -> Result:
    built: Built = unit._built
    if names := open_equations(unit):
        raise SolveError(
            f"{unit.name} is not solved: {len(names)} of its equations do not hold, such as "
            f"{names[0]}. Initialise it and solve the flowsheet, again after any change."
        )
    state, fluids = period.train.state(), {}
    changes: dict[str, object] = {}
    notices: list[Notice] = []
    inlets = [state[f"{side}.inlet_temperature"] for side in SIDES]
    for side, stream in period.streams.items():
        medium, pressure = stream.medium, pressure_of(stream.inlet)
        refuse_other_phase(medium, stream.inlet, "inlet")
        bulk = node_temperatures(period.train.plan, state, side)
        fluid = stand_in(stream, inlets[side == SIDES[0]], built.solver)
        fluids[side], unchecked = with_phase(fluid, stream, bulk, built.solver)
        notices += [*unchecked, *_other_pressure(medium, fluid, bulk, pressure)]
        changes |= {
            f"{side}.flow": state[f"{side}.flow"],
            f"{side}.inlet_temperature": state[f"{side}.inlet_temperature"],
            f"{side}.inlet_pressure": pressure,
            f"{side}.fluid": medium.source or _as_table(medium, fluid, inlets),
        }
    problem = period.problem(fluids)
    moved = _moved_inputs(built.case, period, problem)
    changes |= _design_changes(moved, period, problem)
    case = built.case.with_values(changes | saturation_changes(built.case, changes))
    notices += [*_stale_tube_count(built.case, moved, period, problem), *_stale_crossings(problem)]
    # Energy was checked above with the package's own enthalpy, of which a table is only a copy.
    # A real gas stays in, since throttling lets it pass the other stream's inlet.
    real = {side: problem.fluids[side] for side, gas in problem.plan.gases if gas.enthalpy_terms}
    verify(replace(problem, fluids=real), state)
    refuse_beyond_model(case, problem, state)
    for stream in period.streams.values():
        refuse_other_phase(stream.medium, stream.outlet, "outlet")
    solution, alone = Start(problem, state), Simulation()
    check, unmet = check_requirements(case, solution, alone)
    return with_band(make_result(case, solution, 0, 0.0, check, [*unmet, *notices]), problem, alone)


def _moved_inputs(case: Case, period: Period, problem: Problem) -> dict[str, float]:
    """The unit's inputs that have changed since it was built."""
    first = pose(case).inputs
    return {
        name: number
        for name, number in problem.inputs.items()
        if name in (*period.design, "exchanger.baffle_count")
        and not math.isclose(number, first[name], rel_tol=1e-12)
    }


def _moved_across(moved: dict[str, float], problem: Problem) -> list[str]:
    """Those of them that settle an estimated tube count."""
    keys = count_depends_on(problem.plan.construction)
    return [key for key in keys if f"exchanger.{key}" in moved]


def _design_changes(moved: dict[str, float], period: Period, problem: Problem) -> dict[str, object]:
    """What has moved, as near as a case file can say it."""
    if _COUNT in period.design and _moved_across(moved, problem):
        moved = moved | {_COUNT: problem.inputs[_COUNT]}  # or the case would estimate a new one
    changes: dict[str, object] = {case_key(n): as_in_a_case(n, x) for n, x in moved.items()}
    if not moved.get("exchanger.baffle_count", 0.0).is_integer():
        spacing = Unit(problem.plan, problem.inputs).geometry["baffle_spacing"]
        changes |= {"exchanger.baffle_count": None, "exchanger.baffle_spacing": spacing}
    if problem.plan.model != "mean":
        changes["method.parts"] = problem.plan.parts
    return changes


def _stale_tube_count(
    case: Case, moved: dict[str, float], period: Period, problem: Problem
) -> Iterator[Notice]:
    """A count that was estimated when the unit was built stays, where a rating's would follow."""
    if case.get(_COUNT) is not None or _COUNT not in period.design or _COUNT in moved:
        return
    if period.design[_COUNT].fixed and (sizes := _moved_across(moved, problem)):
        yield Notice.of(
            "tube_count",
            f"{sizes[0]} has changed since the unit was built, but tube_count is still the "
            f"{problem.inputs[_COUNT]:g} that were estimated then. Fix tube_count at the new "
            "bundle's own, or build the unit again.",
        )


def _stale_crossings(problem: Problem) -> Iterator[Notice]:
    """With few baffles each crossing is a part of its own, and that was settled at the build."""
    if problem.with_own_crossings().plan != problem.plan:
        yield Notice.of(
            "few_baffles",
            "The number of baffles has changed since the unit was built, and so few baffles shape "
            "the flow path, which is still the first one. Build the unit again with these sizes.",
        )


def _as_table(medium: Medium, fluid: Fluid, inlets: list[float]) -> dict[str, Any]:
    """A fluid as a case file would give it."""
    temperatures = sample_temperatures(*sorted(inlets))
    columns = {n: fluid.values(n, temperatures) for n in PROPERTIES if n not in fluid.missing}

    def where(name: str, row: int) -> str:
        return (
            f"The {name.replace('_', ' ')} that the {medium.label} gives at "
            f"{temperatures[row]:.1f} K"
        )

    try:
        refuse_slips(columns, where)
    except CaseError as error:
        fault = str(error).partition(" Is the ")[0]
        raise CaseError(f"{fault} Check that package's parameters and their units.") from None
    return {
        "name": fluid.name,
        "columns": [f"{name} [{si_unit(name)}]" for name in ("temperature", *columns)],
        "rows": np.column_stack([temperatures, *columns.values()]).tolist(),
    }


def _other_pressure(
    medium: Medium, fluid: Fluid, temperatures: np.ndarray, pressure: float
) -> Iterator[Notice]:
    """Our fluids have their properties at one pressure, which may not be the stream's."""
    own = medium.density_pressure or pressure
    if abs(own / pressure - 1) <= _SAME_PRESSURE:
        return
    if medium.is_gas:
        kind, doubt = "gas", "at most its density and enthalpy follow"
    elif (
        "density" not in fluid.missing
        and np.max(temperatures * fluid.expansion(temperatures)) > _NEAR_CRITICAL
    ):
        kind, doubt = "liquid", "so near its critical point they change with the pressure"
    else:
        return
    yield Notice.of(
        "property_range",
        *(f"The {medium.side}-side {kind} enters at ", Amount(pressure, "pressure")),
        *(", but its properties were taken at ", Amount(own, "pressure")),
        f", and {doubt}. Give the fluid that pressure.",
    )
