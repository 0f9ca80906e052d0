"""The operating cases, each as a plain case that holds its own duty and allowed pressure drops."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from stx_model.case import Case
from stx_model.case.checks.optimization import operating_case, without_requirements
from stx_model.case.optimize.keys import Bounds
from stx_model.case.optimize.table import MAIN_CASE, Optimize
from stx_model.case.quantities import SIDES, SPECIFICATIONS
from stx_model.case.specifications import heat_for, hot_side
from stx_model.errors import CaseError

_OTHER = dict(zip(SIDES, SIDES[::-1], strict=True))
_OF_THE_STREAM = ("flow", "outlet_temperature", "pressure_drop", "outlet_pressure")


@dataclass(frozen=True)
class Condition:
    """One operating case."""

    name: str
    share: float
    case: Case
    """With no ``optimize``. Its duty or outlet is the hardest that was asked for."""
    require: tuple[Bounds, ...]
    """The limits that ``case`` cannot hold."""
    flows: Mapping[str, str]
    """For each side whose flow varies, the name of that variable."""

    def with_values(self, changes: Mapping[str, object]) -> Self:
        return replace(self, case=self.case.with_values(changes))

    @property
    def hot_side(self) -> str:
        return hot_side(self.case)

    @property
    def span(self) -> float:
        """The difference between the inlets."""
        shell, tube = (self.case.get(f"{side}.inlet_temperature") for side in SIDES)
        return abs(shell - tube)

    @property
    def duty(self) -> float:
        """The heat that the requirement asks for; 0 if there is none."""
        return _most_heat(self.case)

    def requirement(self) -> Bounds | None:
        """The duty or outlet that asks for the most heat."""
        given = self.case.specifications
        if not given:
            return None
        name = max(given, key=lambda key: heat_for(self.case, key, given[key]))
        if name.startswith(self.hot_side):
            return Bounds(name, None, given[name])
        return Bounds(name, given[name], None)

    def outlet_temperature(self, side: str) -> float:
        """Where the requirement takes a stream; midway between the inlets if there is none."""
        case = self.case
        inlet, other = (case.get(f"{each}.inlet_temperature") for each in (side, _OTHER[side]))
        if not case.specifications or (fluid := case.fluid(side)) is None:
            return (inlet + other) / 2
        heat = self.duty / case.get(f"{side}.flow")
        start, end = fluid.enthalpy(inlet), fluid.enthalpy(other)
        if heat >= abs(end - start):
            return other
        return fluid.temperature_at(start + math.copysign(heat, end - start))


def _most_heat(case: Case) -> float:
    return max((heat_for(case, *given) for given in case.specifications.items()), default=0.0)


def swapped_name(name: str) -> str:
    """What belongs to a stream goes with it to the other side; the rest stays with the side."""
    *tables, key = name.split(".")
    if key in _OF_THE_STREAM:
        tables = [_OTHER.get(table, table) for table in tables]
    return ".".join([*tables, key])


def conditions(case: Case, optimize: Optimize, *, swapped: bool) -> list[Condition]:
    """The file's own streams, then each further case."""
    varied = [v.name.partition(".")[0] for v in optimize.vary if v.name.endswith(".flow")]
    main = case.with_values({"optimize": None})
    limits = {bounds.name: bounds for bounds in optimize.require}
    spelt = optimize.written().get("require", {})
    share = 1 - sum(each.share for each in optimize.cases)
    flows = {side: f"{side}.flow" for side in varied}
    found = [_condition(MAIN_CASE, share, main, limits, spelt, flows)]
    for each in optimize.cases:
        changes, own = dict(each.changes), {bounds.name: bounds for bounds in each.require}
        # What a case states for itself replaces what it would inherit.
        inherited, start = {b.name: b for b in found[0].require}, found[0].case
        asks = [name for name, bounds in own.items() if _asked(start, bounds, varied) is not None]
        if asks or "duty" in own:
            start = start.with_values(without_requirements(start))
        for side in SIDES:
            if f"{side}.pressure_drop" in own:
                start = start.with_values({f"{side}.allowed_pressure_drop": None})
        free = [side for side in varied if f"{side}.flow" not in changes]
        found.append(
            _condition(
                each.name,
                each.share,
                operating_case(start, each),
                inherited | own,
                optimize.written()["cases"][each.name].get("require", {}),
                {side: f"cases.{each.name}.{side}.flow" for side in free},
            )
        )
    return [_swap(condition) for condition in found] if swapped else found


def _asked(case: Case, bounds: Bounds, varied: Collection[str]) -> str | None:
    """The end of a limit, "min" or "max", that asks for heat as a duty or an outlet does."""
    side = bounds.name.partition(".")[0]
    if bounds.name not in SPECIFICATIONS or side in varied:
        return None
    end, value = ("max", bounds.high) if side == hot_side(case) else ("min", bounds.low)
    return end if value is not None and heat_for(case, bounds.name, value) > 0 else None


def _condition(
    name: str,
    share: float,
    case: Case,
    limits: Mapping[str, Bounds],
    spelt: Mapping[str, Any],
    flows: Mapping[str, str],
) -> Condition:
    """Moves each limit that a plain case can state into the case, so that a rating checks it."""
    if case.shell_side.inlet_temperature == case.tube_side.inlet_temperature:
        raise CaseError(
            "shell_side.inlet_temperature equals tube_side.inlet_temperature, so no heat can "
            "flow and there is nothing to design. Correct one of them."
        )
    for side in flows:
        if case.get(f"{side}.outlet_temperature") is not None:
            raise CaseError(
                f"[optimize.cases.{name}] has {side}.outlet_temperature, but that flow varies. "
                f"Give its {side}.flow too, or a duty in place of the outlet."
            )
    changes: dict[str, Any] = {}
    most, rest = _most_heat(case), []
    for key, bounds in limits.items():
        side, _, last = key.partition(".")
        if key in spelt and (end := _asked(case, bounds, flows)):
            field = "low" if end == "min" else "high"
            if (heat := heat_for(case, key, getattr(bounds, field))) > most:
                most = heat
                changes |= without_requirements(case) | {key: spelt[key][end]}
            bounds = bounds._replace(**{field: None})  # type: ignore[arg-type]
        elif key in spelt and last == "pressure_drop" and bounds.high:
            if bounds.high < (case.get(f"{side}.allowed_pressure_drop") or float("inf")):
                changes[f"{side}.allowed_pressure_drop"] = spelt[key]["max"]
            bounds = bounds._replace(high=None)
        rest.append(bounds)
    return Condition(name, share, case.with_values(changes), tuple(rest), flows)


def _swap(condition: Condition) -> Condition:
    case = condition.case
    sides = {side: getattr(case, other) for side, other in _OTHER.items()}
    return Condition(
        condition.name,
        condition.share,
        case.with_values(sides),
        tuple(bounds._replace(name=swapped_name(bounds.name)) for bounds in condition.require),
        {_OTHER[side]: swapped_name(name) for side, name in condition.flows.items()},
    )
