"""The streams to design for, and the stock sizes to search for them with each build."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from stx_model.case.optimize.keys import Variable
from stx_model.design.builds import Build
from stx_model.design.catalogue.candidates import OPENNESS
from stx_model.design.from_process_data import connections
from stx_model.design.from_process_data.fittings import Fittings
from stx_model.design.from_process_data.heads import Heads
from stx_model.design.from_process_data.shell_counts import (
    Arrangement,
    FirstEstimate,
    first_estimate,
)
from stx_model.design.from_process_data.sieve import OPENINGS
from stx_model.design.limits.buyer_rules import fouls
from stx_model.design.operating_cases import Condition
from stx_model.design.problem import DesignProblem
from stx_model.design.request import Request, stock_variables

SHELL_COUNTS = ("exchanger.shells_in_series", "exchanger.shells_in_parallel")
_LONGEST_REMOVABLE = 9.2
"""Thirty feet: our own figure for a bundle that must be pulled."""
_STEPS, _FLOW_STEPS = {"shell_diameter": 20, "baffle_spacing": 12}, 5
"""How many values stand for a continuous range, until IPOPT takes over."""
_LAMINAR_VISCOSITY = 1e-5
"""m2/s. At 1.5 m/s, such a liquid is laminar in the usual tubes."""


@dataclass(frozen=True)
class Service:
    """The operating cases on one choice of sides, at one value of each flow that varies."""

    swapped: bool
    conditions: Sequence[Condition]
    variables: Sequence[Variable]
    estimate: FirstEstimate

    @property
    def has_laminar_tubes(self) -> bool:
        """Whether the film in the tubes is worked out for so viscous a liquid."""
        condition = self.conditions[0]
        side, fluid = condition.case.tube_side, condition.case.fluid("tube_side")
        if not (fluid and fluid.complete) or fluid.is_gas or side.film_coefficient:
            return False
        middle = (float(side.inlet_temperature) + condition.outlet_temperature("tube_side")) / 2
        return math.exp(fluid.log_viscosity(middle)) / fluid.density(middle) > _LAMINAR_VISCOSITY

    def problem(
        self, request: Request, shells: Arrangement, heads: Heads | None, build: Build
    ) -> DesignProblem:
        build, nozzles = dict(build), connections.nozzles(self.conditions, *shells)
        found = [condition.with_values(nozzles) for condition in self.conditions]
        if heads:
            letter = build.pop("shell_type", request.case.exchanger.shell_type)
            build["tema_type"] = heads.front + letter + heads.rear
        if request.left_open("impingement_plate"):
            build["impingement_plate"] = bool(connections.plate_reason(found, shells))
        if request.left_open("tube_material"):
            build["tube_material"] = connections.metal_for(found[0].case)
        if request.left_open("u_bend_support"):
            build["u_bend_support"] = True
        [(_, found)] = request.built(found, [build])
        counts = map(choice_of, SHELL_COUNTS, shells)
        stock = self._stock(request, found, shells.series)
        variables = {v.name: v for v in (*counts, *stock, *self.variables)}.values()
        fittings = Fittings(found, request.left_open, request.rules, shells)
        return request.problem(found, variables, self.swapped, build, fittings)

    def _stock(
        self, request: Request, found: Sequence[Condition], series: int
    ) -> Iterator[Variable]:
        """The catalogue's choices for what the case leaves open, as far as they suit the parts."""
        exchanger = found[0].case.exchanger
        construction = exchanger.construction
        keys = [k for k in request.open_keys if k in ("shell_diameter", "tube_outer_diameter")]
        keys += ["overall_tube_length"] * ("tube_length" in request.open_keys)
        keys += [key for key in ("tube_passes", "tube_layout") if request.left_open(key)]
        brushed = any(fouls(each.case, "shell_side") for each in found)
        longest = math.inf if construction.fixed_tubesheet else _LONGEST_REMOVABLE
        # One pass would need a bellows on a floating head, and runs half in parallel flow in a J.
        even = construction.rear_head in ("S", "T") or construction.shell.partings
        most_passes = 4 if construction.longitudinal_baffle else math.inf
        most_passes = 2 if construction.rear_head == "W" else most_passes
        if series * max(construction.shell.passes, 1) + 1 < self.estimate.shells_for_cross:
            most_passes = 2  # F is far too low with more, and two show that it is
        crossed = (fluid := found[0].case.fluid("shell_side")) is not None and fluid.complete
        vapour = found[0].case.shell_side.vapour
        angles = (45, 90) if brushed else (30, 90)
        suits = {
            "exchanger.overall_tube_length": lambda length: length < longest,
            "exchanger.tube_layout": lambda angle: angle in angles[: 1 + crossed],
            "exchanger.tube_passes": lambda passes: (2 if even else 1) <= passes <= most_passes,
        }
        for variable in stock_variables(keys):
            yield choice_of(variable.name, *filter(suits.get(variable.name), variable.choices))
        if "baffle_spacing" in request.open_keys and exchanger.kind == "baffled":
            yield Variable(OPENNESS, 0.0, 1.0, OPENINGS if crossed or vapour else OPENINGS[-1:])


def choice_of(name: str, *choices: float) -> Variable:
    return Variable(name, choices[0], choices[-1], choices)


def _listed(variable: Variable, steps: int) -> Variable:
    if variable.choices or not variable.low:
        return variable
    return choice_of(variable.name, *np.geomspace(variable.low, variable.high, steps).tolist())


def services(request: Request, swapped: bool) -> Iterator[Service]:
    """A flow that varies is taken value by value, since the nozzles follow it."""
    pressures = connections.design_pressures([each.case for each in request.sides[swapped]])
    found = [each.with_values(pressures) for each in request.sides[swapped]]
    variables, flows = [], {}
    for variable in request.variables(swapped):
        key = variable.name.removeprefix("exchanger.")
        if key.endswith(".flow"):
            flows[key] = variable
        elif variable.name not in SHELL_COUNTS:
            variables.append(_listed(variable, _STEPS.get(key, 10 if "length" in key else 4)))
    sides = found[0].flows
    levels = [_listed(flows[key], _FLOW_STEPS).choices for key in sides.values()]
    for level in itertools.product(*levels):
        of_side = dict(zip(sides, level, strict=True))
        conditions, own = [], []
        for each in found:
            conditions.append(each.with_values({f"{s}.flow": of_side[s] for s in each.flows}))
            for side, key in each.flows.items():
                listed = flows[key].choices if each is not found[0] else ()
                own.append(flows[key]._replace(choices=listed or (of_side[side],)))
        estimate = max(map(first_estimate, conditions), key=lambda e: e.area)
        yield Service(swapped, conditions, [*variables, *own], estimate)
