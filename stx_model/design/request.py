"""From a case to the design problems that it asks for."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from stx_model.case import UNKNOWN, Case
from stx_model.case.checks.optimization import (
    check_catalogue_size,
    check_something_to_design,
    in_mass_flows,
    operating_case,
)
from stx_model.case.optimize.keys import (
    BUILD,
    MARGINS,
    STANDARD,
    SWAP,
    Bounds,
    Variable,
    read_variables,
)
from stx_model.case.optimize.table import Cost, Optimize
from stx_model.case.section import Origin
from stx_model.design.builds import Build, foreign_keys, listed_builds, with_build
from stx_model.design.operating_cases import Condition, conditions, swapped_name
from stx_model.design.problem import DesignProblem
from stx_model.design.space import LENGTHS, Fitter, Space
from stx_model.errors import CaseError
from stx_model.rating.rate import require_case

USUAL_GAUGE = 14
WALL = "tube_inner_diameter"
_STANDS_FOR = {
    WALL: ("tube_wall", "tube_bwg"),
    "tube_length": LENGTHS,
    "baffle_spacing": ("baffle_spacing", "baffle_count"),
}
_SAMPLES = 8
"""About how many points the screen takes for each combination, if some variables are continuous."""


class Request:
    """What a case asks to have designed.

    Raises ``CaseError`` for a case that leaves nothing to choose, or nothing to choose by.
    """

    def __init__(self, case: Case) -> None:
        self.given = require_case(case)
        check_something_to_design(case)
        self.optimize = optimize = case.optimize or Optimize()
        self.builds = listed_builds(optimize.vary)
        others = (SWAP, *(f"exchanger.{key}" for key in BUILD))
        self.varied = [in_mass_flows(case, v) for v in optimize.vary if v.name not in others]
        """The case's own variables that are numbers."""
        case = _without_unknowns(case, optimize, self.varied)
        self._varied_keys = {v.name.removeprefix("exchanger.") for v in optimize.vary}
        self.open_keys = self._open_keys(case)
        """The sizes that the case neither gives nor varies."""
        sizes = set(self.open_keys) - {WALL}
        no_tubes = {"tube_outer_diameter", "tube_length"} <= sizes
        self.from_process_data = no_tubes or (case.exchanger.shell_diameter is None and bool(sizes))
        """Whether there is no exchanger to start from: no shell, or a shell with no tubes."""
        self.rules = optimize.rules
        if not self.from_process_data:
            self.rules = self.rules.for_a_given_exchanger()
            if WALL in self.open_keys:
                case = case.with_values({"tube_bwg": USUAL_GAUGE})
        if limit := self.rules.applied("vibration", Bounds("velocity_ratio", None, None)).high:
            case = case.with_values({"method.vibration_limit": limit})  # a rating judges by it too
        self.case, self.cost = case, self._cost()
        swaps = next((v.choices for v in optimize.vary if v.name == SWAP), (False,))
        self.sides = {bool(x): conditions(case, optimize, swapped=bool(x)) for x in swaps}
        """The operating cases, by whether the streams are swapped."""
        self._check_something_is_asked(next(iter(self.sides.values())))

    @property
    def asks_about_cost(self) -> bool:
        optimize = self.optimize
        limits = (*optimize.require, *(x for each in optimize.cases for x in each.require))
        names = (optimize.goal, *(bounds.name for bounds in limits))
        return bool(optimize.cost.written()) or any(name.endswith("_cost") for name in names)

    @property
    def priced(self) -> bool:
        """Whether the result gives each design's cost."""
        return self.asks_about_cost or self.from_process_data

    def _open_keys(self, case: Case) -> list[str]:
        varied = self._varied_keys
        keys = [k for k in case.exchanger.missing if varied.isdisjoint(_STANDS_FOR.get(k, (k,)))]
        if keys and case.exchanger.type != "shell-and-tube":
            raise CaseError(
                f"exchanger.{keys[0]} is missing, and the built-in catalogue has only "
                "shell-and-tube exchangers. Give its value, or vary it under [optimize.vary]."
            )
        return keys

    def _cost(self) -> Cost:
        """The case's prices, with the way of pricing a shell settled."""
        cost, kind = self.optimize.cost, self.given.exchanger.type
        if kind != "shell-and-tube" and cost.implied_method == "seider":
            raise CaseError(
                f'optimize.cost.method = "seider" prices shells, and exchanger.type is "{kind}". '
                "Give area_cost and area_exponent in its place."
            )
        by_source = self.optimize.goal == "capital_cost" or not self.asks_about_cost
        usual = "seider" if by_source and kind == "shell-and-tube" else "area"
        return cost.model_copy(update={"method": cost.implied_method or usual})

    def _check_something_is_asked(self, found: list[Condition]) -> None:
        asks = any(condition.requirement() for condition in found)
        margins = [f"require.{b.name}" for c in found for b in c.require if b.name in MARGINS]
        margins += ["rules.overdesign"] * ("overdesign" in self.rules.asked)
        mend = "Give a duty at the top of the file, or an outlet_temperature."
        if margins and not asks:
            raise CaseError(f"optimize.{margins[0]} needs a duty to be measured by. {mend}")
        if self.optimize.goal != "duty" and not asks and not any(c.require for c in found):
            raise CaseError(
                f"Nothing is asked of the exchanger, so the least {self.optimize.goal} is that of "
                f'one that does nothing. {mend} Or set optimize.maximize = "duty".'
            )

    def left_open(self, *keys: str) -> bool:
        """Whether the case neither gives nor varies any of these keys of ``[exchanger]``."""
        return {*self._varied_keys, *self.case.exchanger.written()}.isdisjoint(keys)

    def problems(self) -> Iterator[DesignProblem]:
        """Of an exchanger that the case gives: one for each build, on each choice of sides."""
        stock = stock_variables(self.open_keys)
        for swapped, found in self.sides.items():
            variables = [*self.variables(swapped), *stock]
            for build, built in self.built(found, self.builds):
                yield self.problem(built, variables, swapped, build)

    def built(
        self, found: Sequence[Condition], builds: Iterable[Build]
    ) -> Iterator[tuple[Build, list[Condition]]]:
        """The operating cases on each build that they can have, and that is not another's twin."""
        refusals, seen = [], set()
        for build in builds:
            try:
                built = [replace(each, case=with_build(each.case, build)) for each in found]
            except CaseError as error:
                refusals.append(error)
                continue
            if (exchanger := built[0].case.exchanger) not in seen:
                seen.add(exchanger)
                yield build, built
        if refusals and not seen:
            raise refusals[0]

    def variables(self, swapped: bool) -> list[Variable]:
        """The case's own, with a flow for each operating case in which it is free."""
        variables = [v for v in self.varied if not v.name.endswith(".flow")]
        flows = {v.name: v for v in self.varied if v.name.endswith(".flow")}
        for condition in conditions(self.case, self.optimize, swapped=swapped) if flows else ():
            for side, key in condition.flows.items():
                name = swapped_name(f"{side}.flow") if swapped else f"{side}.flow"
                variables.append(flows[name]._replace(name=key))
        return variables

    def problem(
        self,
        found: Sequence[Condition],
        variables: Iterable[Variable],
        swapped: bool,
        chosen: Collection[str],
        fitter: Fitter | None = None,
    ) -> DesignProblem:
        """Variables that have no meaning for the exchanger of these cases are left out."""
        foreign = [f"exchanger.{key}" for key in foreign_keys(found[0].case.exchanger)]
        variables = [variable for variable in variables if variable.name not in foreign]
        samples = 1 if all(variable.choices for variable in variables) else _SAMPLES
        check_catalogue_size([samples, *(len(variable.choices) or 1 for variable in variables)])
        space = Space(found[0].case, variables, chosen, fitter)
        return DesignProblem(space, found, self.optimize, swapped, self.rules, self.cost)

    def given_cases(self) -> list[Case]:
        """Each operating case on the exchanger that the file itself gives."""
        return [self.given, *(operating_case(self.given, each) for each in self.optimize.cases)]


def stock_variables(keys: Iterable[str]) -> list[Variable]:
    """The standard choices of those keys that have them. The count stands for the spacing."""
    keys = ({"baffle_spacing": "baffle_count"}.get(key, key) for key in keys)
    table = {key: {"choices": "standard"} for key in keys if f"exchanger.{key}" in STANDARD}
    return list(read_variables(table, "optimize.vary", Origin())[0])


def _without_unknowns(case: Case, optimize: Optimize, varied: list[Variable]) -> Case:
    """A "?" is a variable with no value to start from, and so is a varied count of 0 baffles."""
    changes: dict[str, object] = {"optimize": optimize}
    for variable in varied:
        name = variable.name
        if name.endswith(".flow") and case.get(name) == UNKNOWN:
            changes[name] = math.sqrt(variable.low * variable.high)
        elif name in case.unknowns or (name.endswith("baffle_count") and not case.get(name)):
            changes[name] = None
    return case.with_values(changes)
