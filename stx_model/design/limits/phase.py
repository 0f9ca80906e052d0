"""The limits that keep each stream in its own phase, and flowing, so that it can be rated."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from stx_model.case import Case
from stx_model.case.optimize.keys import Bounds
from stx_model.case.quantities import SIDES
from stx_model.fluids import Fluid
from stx_model.maths import Value, at_most, log
from stx_model.rating.verification import inlet_pressure

_MARGIN = 1.0
"""K. How far an outlet stays from boiling, condensing or freezing."""
_FALL_OF_BOILING_POINT = 20.0
"""K. More than a liquid's pressure drop usually takes off its boiling point."""
_NEAR_CHOKING = 0.7
"""A gas that is kept at one temperature chokes from Mach 0.77 on."""
_MOST_LOSS = 0.9
"""The share of its inlet pressure that a stream may lose."""


def phase_limits(case: Case) -> Iterator[Bounds]:
    """Only those that the other stream, or the loss of pressure, could break."""
    coldest, hottest = sorted(case.get(f"{side}.inlet_temperature") for side in SIDES)
    for side in SIDES:
        if getattr(case, side).vapour and case.exchanger.type != "lumped":
            yield Bounds(f"{side}.mach", None, _NEAR_CHOKING)
        if (fluid := case.fluid(side)) is None:
            continue
        outlet, (lower, upper) = f"{side}.outlet_temperature", fluid.phase_limits()
        if lower is not None and lower.temperature > coldest:
            yield Bounds(outlet, lower.temperature + _MARGIN, None)
        pressure, boils_at = inlet_pressure(case, side), None
        if pressure is not None and fluid.complete and case.exchanger.type != "lumped":
            yield Bounds(f"{side}.pressure_drop", None, _MOST_LOSS * pressure)
            boils_at = boiling_point(fluid)
            if fluid.compression:
                yield Bounds(f"{side}.mach", None, _NEAR_CHOKING)
        if boils_at and pressure and boils_at(_MOST_LOSS * pressure) < hottest:
            yield Bounds(f"{side}.subcooling", _MARGIN, None)
        elif upper is not None and upper.temperature < hottest:
            yield Bounds(outlet, None, upper.temperature - _MARGIN)


def wall_limits(case: Case, side: str) -> tuple[bool, bool]:
    """Whether the other stream is cold enough to freeze this one on the wall, and to boil it."""
    fluid = case.fluid(side)
    assert fluid is not None
    inlets = [case.get(f"{each}.inlet_temperature") for each in SIDES]
    return _within_reach(fluid, min(inlets), max(inlets))


def _within_reach(fluid: Fluid, coldest: float, hottest: float) -> tuple[bool, bool]:
    lower, upper = fluid.phase_limits()
    freezes = lower is not None and lower.verb == "freeze" and lower.temperature > coldest
    return freezes, upper is not None and upper.temperature < hottest + _FALL_OF_BOILING_POINT


def wall_margins(
    fluid: Fluid, inlets: Sequence[float], walls: Sequence[Value], drop: Value
) -> list[Value]:
    """How far each wall is from freezing a liquid, and from boiling it at its outlet's pressure."""
    (lower, upper), margins = fluid.phase_limits(), []
    freezes, boils = _within_reach(fluid, min(inlets), max(inlets))
    if lower and freezes:
        margins += [wall - lower.temperature for wall in walls]
    if upper and boils:
        boils_at = boiling_point(fluid)
        hottest = boils_at(drop) if boils_at and drop is not None else upper.temperature
        margins += [hottest - wall for wall in walls]
    return margins


@lru_cache(maxsize=32)
def boiling_point(fluid: Fluid) -> Callable[[Value], Value] | None:
    """A named liquid's boiling point after a pressure drop; None if it has none.

    By Clausius and Clapeyron, 1/T is nearly linear in log p. A parabola goes through three of the
    fluid's own boiling points, from no loss to the most.
    """
    pressure = getattr(fluid.phase, "pressure", None)
    if pressure is None:
        return None
    left = np.geomspace(1, 1 - _MOST_LOSS, 3)
    limits = [limit for share in left if (limit := fluid.phase_limits(pressure * share)[1])]
    if len(limits) < len(left):
        return None
    a, b, c = np.polyfit(np.log(left), [1 / limit.temperature for limit in limits], 2).tolist()

    def after(drop: Value) -> Value:
        x = log(1 - at_most(drop / pressure, 0.99, 1e-3))
        return 1 / ((a * x + b) * x + c)

    return after
