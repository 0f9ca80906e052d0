"""Every limit of a design problem, and the trains that must be rated to check them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from stx_model.case.optimize.keys import MARGINS, Bounds
from stx_model.case.optimize.rules import RULES, Rules
from stx_model.case.optimize.table import MAIN_CASE
from stx_model.case.quantities import SIDES
from stx_model.design.limits.buyer_rules import service_rules, shape_rules
from stx_model.design.limits.limit import Limit, Source, limits_of
from stx_model.design.limits.phase import phase_limits
from stx_model.design.limits.practice_rules import (
    Rule,
    geometry_rules,
    stream_rules,
    vibration_rules,
)
from stx_model.design.operating_cases import Condition
from stx_model.design.space import Space
from stx_model.model.films import Unit
from stx_model.model.problem import AREA_FACTOR, EXTRA_FOULING, Problem
from stx_model.rating.verification import inlet_pressure

PRICING_PUMPING = ("pumping_power", "annual_cost")
CLEAN = "clean"
"""Stands for a margin in the run that has no fouling."""


class Run(NamedTuple):
    """One train: an operating case as built, or a *twin* of it with a margin used up."""

    condition: Condition
    margin: str = ""
    amount: float = 0.0

    def twin_of(self, built: Problem) -> Problem:
        """The train as built, with the area or the fouling that this margin leaves it."""
        if self.margin == "check.overdesign":
            return built.with_inputs({AREA_FACTOR: 1 / (1 + self.amount)})
        fouling = Unit(built.plan, built.inputs).fouling
        return built.with_inputs({EXTRA_FOULING: self.amount - fouling})


class LimitTable:
    """The user's limits, the ranges of the variables, the rules, and what keeps a design ratable.

    The first ``runs`` are the operating cases as built, and their twins follow.
    """

    def __init__(
        self, space: Space, conditions: Sequence[Condition], rules: Rules, goal: str
    ) -> None:
        self.space, self.conditions, self.rules = space, conditions, rules
        self.runs = [Run(condition) for condition in conditions]
        main = conditions[0].case
        of_shape = (*geometry_rules(space, main), *shape_rules(space, main, rules.asked))
        self.limits = [*self._ranges(), *self._rules(0, of_shape)]
        for index, condition in enumerate(conditions):
            named = (goal, *(bounds.name for bounds in condition.require))
            priced = any(name in PRICING_PUMPING for name in named)
            of_service = (
                *stream_rules(space, condition.case, [*condition.flows]),
                *service_rules(space, condition, rules.asked, priced),
                *vibration_rules(space, condition.case, [*condition.flows], rules.asked),
            )
            ruled = list(self._rules(index, of_service))
            self.limits += self._requirements(index, [x for x in ruled if x.name in MARGINS])
            self.limits += [limit for limit in ruled if limit.name not in MARGINS]
            for bounds in phase_limits(condition.case):
                self.limits += self._limits(bounds, "phase", index)
        self.limits = _without_repeats(self.limits)

    def _limits(self, bounds: Bounds, source: Source, run: int, rule: str = "") -> Iterator[Limit]:
        condition, (side, _, key) = self.runs[run].condition, bounds.name.partition(".")
        for limit in limits_of(bounds, partial(_scale, bounds.name, condition), source):
            if key == "outlet_pressure":
                limit = _as_pressure_drop(limit, inlet_pressure(condition.case, side))
            case = MAIN_CASE if limit.geometric else condition.name
            yield replace(limit, case=case, checks=((run, limit.sense),), rule=rule)

    def _ranges(self) -> Iterator[Limit]:
        flows = {
            key: (index, f"{side}.flow")
            for index, condition in enumerate(self.conditions)
            for side, key in condition.flows.items()
        }
        for key in self.space.continuous:
            run, name = flows.get(key, (0, f"exchanger.{key}"))
            variable = self.space.variables[key]
            yield from self._limits(Bounds(name, variable.low, variable.high), "range", run)

    def _rules(self, run: int, rules: Iterable[Rule]) -> Iterator[Limit]:
        condition = self.runs[run].condition
        for rule, usual in rules:
            if rule not in self.rules:
                continue
            bounds = self.rules.applied(rule, usual)
            if RULES[rule].of_a_buyer and rule not in self.rules.asked:
                bounds = _unless_required(bounds, condition.require)
            clean = Run(condition, CLEAN)
            if (when_clean := bounds.name.endswith("wall_margin")) and clean not in self.runs:
                self.runs.append(clean)
            checked_in = self.runs.index(clean) if when_clean else run
            yield from self._limits(bounds, "rule", checked_in, rule)

    def _requirements(self, index: int, margins_by_rule: list[Limit]) -> list[Limit]:
        condition = self.conditions[index]
        limits: list[Limit] = []
        for side in SIDES:
            allowed = condition.case.get(f"{side}.allowed_pressure_drop")
            if allowed is not None and (fluid := condition.case.fluid(side)) and fluid.complete:
                bounds = Bounds(f"{side}.pressure_drop", None, allowed)
                limits += self._limits(bounds, "requirement", index)
        requirement, checks = condition.requirement(), [(index, 1)]
        stated = [x for b in condition.require for x in self._limits(b, "requirement", index)]
        for limit in (*stated, *margins_by_rule):
            if limit.name not in MARGINS:
                limits.append(limit)
            elif requirement:
                # A margin is met if the duty is, by a twin of the train that has used it up.
                self.runs.append(Run(condition, limit.name, limit.bound))
                twin = (len(self.runs) - 1, limit.sense)
                limits.append(replace(limit, checks=(twin,)))
                implied = limit.name == "check.overdesign" and limit.sense > 0
                checks = [*(check for check in checks if not implied or check[0] != index), twin]
        if requirement:
            [limit] = self._limits(requirement, "requirement", index)
            senses = tuple((run, sense * limit.sense) for run, sense in checks)
            limits.insert(0, replace(limit, checks=senses))
        return limits


def _scale(name: str, condition: Condition, bound: float) -> float:
    """What a limit's margin is a share of."""
    if name.endswith(("temperature", "subcooling", "margin")):
        return condition.span
    if name == "check.overdesign":
        return 1.0
    return abs(bound) or (1e-4 if name == "check.available_fouling" else 1.0)


def _unless_required(usual: Bounds, required: Iterable[Bounds]) -> Bounds:
    """A buyer's rule gives way to what the case itself says of that quantity."""

    def quantity(name: str) -> str:
        return name.removeprefix("shells.").removeprefix("cells.")

    name, low, high = usual
    for own in (bounds for bounds in required if quantity(bounds.name) == quantity(name)):
        if low is not None and (own.low is not None or (own.high or math.inf) <= low):
            low = None
        if high is not None and (own.high is not None or (own.low or 0.0) >= high):
            high = None
    return Bounds(name, low, high)


def _as_pressure_drop(limit: Limit, inlet: float | None) -> Limit:
    assert inlet is not None
    name, drop = limit.name.replace("outlet_pressure", "pressure_drop"), inlet - limit.bound
    return Limit(name, -limit.sense, drop, abs(drop) or inlet, limit.source)


def _without_repeats(limits: Iterable[Limit]) -> list[Limit]:
    """Of limits on the same thing keep the tightest, so that no shadow price is split in two."""
    kept: dict[tuple, Limit] = {}
    for limit in limits:
        key = (limit.name, limit.sense, () if limit.geometric else limit.checks)
        if key not in kept or kept[key].margin(limit.bound) > 0:
            kept[key] = limit
    return list(kept.values())
