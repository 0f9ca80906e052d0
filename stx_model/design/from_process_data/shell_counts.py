"""A first estimate of the job, and the arrangements of shells to try, from the fewest up."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from stx_model.case.quantities import INPUTS, SIDES
from stx_model.case.side import NOZZLE_KEYS
from stx_model.correlations import hand_methods
from stx_model.design.operating_cases import Condition
from stx_model.errors import InfeasibleError
from stx_model.hardware import tema
from stx_model.model.infeasible import beyond_any_area
from stx_model.model.measures import measure
from stx_model.model.prepass import sweep
from stx_model.model.problem import pose
from stx_model.model.specification import outlet_for

_MOST_SHELLS = int(INPUTS["exchanger.shells_in_series"].maximum)
_ALWAYS_IN_PARALLEL = 4
"""So many in parallel are tried whatever the first estimate says."""
# The exchanger of the estimate: 3/4 in tubes, 20 ft long, that run at rho v^2 = 2000 kg/(m s^2).
_OUTER, _INNER, _LENGTH, _MOMENTUM = 0.01905, 0.01483, 6.096, 2000.0
_TUBES_IN_LARGEST_SHELL = 3400
_NEAR_A_CROSS = 0.05
"""Of the difference between the inlets."""


class FirstEstimate(NamedTuple):
    """A hand calculation's answer, from one U at usual velocities."""

    overall_coefficient: float = 0.0
    area: float = 0.0
    shells_for_area: int = 1
    shells_for_cross: int = 1
    """In series, to keep F within its rule with more than one pass."""
    parallel: int = 1
    crosses: bool = False
    """Whether the cold stream is to leave above the hot one's outlet, or nearly so."""
    metal_difference: float = 0.0
    """Between the mean temperatures of the shell and of the tubes."""

    @property
    def shells(self) -> int:
        return self.parallel * max(self.shells_for_area, self.shells_for_cross)


class Arrangement(NamedTuple):
    series: int
    parallel: int


def arrangements(
    series: Collection[int] | None, parallel: Collection[int] | None, estimate: FirstEstimate
) -> Iterator[list[Arrangement]]:
    """The arrangements to search together. None stands for a number that the case leaves open.

    Open numbers rise, so that each round has more shells than the last. Those that the case lists
    are in every round, where its goal chooses among them.
    """
    most_parallel = min(max(2 * estimate.parallel + 2, _ALWAYS_IN_PARALLEL), _MOST_SHELLS)
    open_series = range(1, 2 if series else _MOST_SHELLS + 1)
    open_parallel = range(1, 2 if parallel else most_parallel + 1)
    rounds: dict[int, list[Arrangement]] = {}
    for across in open_parallel:
        for along in open_series:
            rounds.setdefault(along * across, []).extend(
                Arrangement(s, p) for p in parallel or [across] for s in series or [along]
            )
    return (rounds[count] for count in sorted(rounds))


def first_estimate(condition: Condition) -> FirstEstimate:
    """Raises ``InfeasibleError`` if no area could give the duty. With none, the area is 0."""
    case, tubes = condition.case, 100
    if (fluid := case.fluid("tube_side")) and fluid.complete:
        flux = math.sqrt(_MOMENTUM * fluid.density(case.tube_side.inlet_temperature))
        tubes = math.ceil(case.get("tube_side.flow") / (flux * math.pi / 4 * _INNER**2))
    parallel = min(math.ceil(2 * tubes / _TUBES_IN_LARGEST_SHELL), _MOST_SHELLS)
    tubes = min(math.ceil(tubes / parallel), _TUBES_IN_LARGEST_SHELL)
    shell = max(1.4 * _OUTER * math.sqrt(2 * tubes) + 0.04, 0.15)
    reference = {
        "shells_in_parallel": parallel,
        "shell_diameter": shell,
        "tube_count": tubes,
        "tube_outer_diameter": _OUTER,
        "tube_inner_diameter": _INNER,
        "tube_length": _LENGTH,
        "baffle_spacing": 0.4 * shell,
    }
    reference["shells_in_series"] = case.exchanger.shells_in_series  # a list of foulings needs it
    plain = {"exchanger": reference} | {
        f"{side}.{key}": None for side in SIDES for key in NOZZLE_KEYS
    }
    problem = pose(case.with_values(plain))
    duty = condition.duty
    heat = duty if condition.hot_side == "shell_side" else -duty
    no_estimate = FirstEstimate(crosses=True, metal_difference=condition.span / 4)
    if not condition.requirement():
        return no_estimate
    if condition.flows and beyond_any_area(problem, heat):  # a flow that varies may be too small
        flows = [f"{side}.flow" for side in condition.flows]
        problem = problem.with_inputs({name: 10 * problem.inputs[name] for name in flows})
    if shortfall := beyond_any_area(problem, heat):
        if condition.flows:
            return no_estimate
        raise InfeasibleError(f"No exchanger can give this duty. {shortfall}")
    state = sweep(problem).state
    measures = measure(problem.plan, state)
    overall = float(measures["overall_coefficient"])
    terminals = [
        temperature
        for side in (SIDES if heat > 0 else SIDES[::-1])
        for temperature in (case.get(f"{side}.inlet_temperature"), outlet_for(problem, side, heat))
    ]
    difference = hand_methods.lmtd(*terminals)
    area = duty / (overall * difference)
    in_a_shell = min(8 * tubes, _TUBES_IN_LARGEST_SHELL) * math.pi * _OUTER * _LENGTH
    for_area = math.ceil(area / (parallel * in_a_shell))
    crosses = terminals[1] - terminals[3] < _NEAR_A_CROSS * condition.span
    crosses &= not problem.plan.isothermal
    # The shell is at its stream's temperature, and the tubes lie behind that side's resistance.
    outside = 1 / float(measures["shell_side.film_coefficient"]) + float(
        np.mean(measures["shell_side.fouling"])
    )
    apart = difference * overall * outside
    return FirstEstimate(
        overall, area, for_area, _shells_for_cross(terminals), parallel, crosses, apart
    )


def _shells_for_cross(terminals: list[float]) -> int:
    for shells in range(1, _MOST_SHELLS):
        try:
            factor = hand_methods.correction_factor(*terminals, shells=shells)
        except InfeasibleError:
            continue
        if factor >= tema.MIN_CORRECTION_FACTOR:
            return shells
    return 1
