"""A design from the catalogue with some of its sizes set free, for IPOPT."""

from collections.abc import Iterable
from dataclasses import replace

from stx_model.case.optimize.keys import Variable
from stx_model.design.chosen_case import case_of
from stx_model.design.continuous.program import Optimum, Programs
from stx_model.design.continuous.starts import from_start
from stx_model.design.from_process_data.service import choice_of
from stx_model.design.problem import Trial
from stx_model.design.request import Request

_ANY_SPACING = Variable("exchanger.baffle_spacing", 0.02, 5.0)
_CELLS_FOR_PRICES = 4
"""Parts in all the shells together, or two to a shell: slopes need no fine grid."""


def within_ranges(request: Request, design: Trial, programs: Programs) -> Optimum | None:
    """The optimum next to a design, over the case's own continuous ranges."""
    ranges = [v for v in request.variables(design.problem.swapped) if not v.choices]
    return _optimum(request, design, ranges, {}, programs) if ranges else None


def off_the_stock_sizes(request: Request, design: Trial, programs: Programs) -> Optimum | None:
    """The optimum if shells, tubes and baffle spaces came in every size. It shows what binds."""
    space = design.problem.space
    listed = (space.variables.get(key) for key in ("shell_diameter", space.length))
    ranges = [v._replace(choices=()) for v in listed if v and v.low < v.high]
    if space.kind == "baffled" and all(map(space.chooses, ("baffle_count", "baffle_spacing"))):
        ranges.append(_ANY_SPACING)
    parts = max(_CELLS_FOR_PRICES // design.runs[0].plan.shells, 2)
    return _optimum(request, design, ranges, {"parts": parts}, programs) if ranges else None


def _optimum(
    request: Request, design: Trial, ranges: Iterable[Variable], changes: dict, programs: Programs
) -> Optimum | None:
    problem, space = design.problem, design.problem.space
    assert space.fitter is not None
    variables = {variable.name.removeprefix("exchanger."): variable for variable in ranges}
    numbers = design.values | space.geometry(design.values)
    numbers["pitch_ratio"] = numbers["tube_pitch"] / numbers["tube_outer_diameter"]
    for key in problem.flows:
        variables.setdefault(key, choice_of(key, numbers[key]))
    following = ["baffle_spacing", *["tubesheet_thickness"] * ("shell_diameter" in variables)]
    changes = changes | {key: None for key in following if key in space.fitter.keys}
    found = [replace(c, case=case_of(design, c).with_values(changes)) for c in problem.conditions]
    free = request.problem(found, variables.values(), problem.swapped, space.chosen)
    start = free.rate(free.space.relaxed({key: numbers[key] for key in variables}))
    optimum = start and from_start(start, programs)
    return optimum if optimum and optimum.feasible else None
