"""What the two streams settle before any size is chosen: design pressures, nozzles and metal."""

import math
from collections.abc import Sequence

from stx_model.case import Case
from stx_model.case.quantities import SIDES
from stx_model.case.side import NOZZLE_KEYS
from stx_model.correlations.tube_friction import NOZZLE_LOSS
from stx_model.design.from_process_data.shell_counts import Arrangement
from stx_model.design.limits.buyer_rules import fouls, usual_drop
from stx_model.design.limits.mechanical import bore_of
from stx_model.design.operating_cases import Condition
from stx_model.hardware import tema
from stx_model.hardware.nozzles import NOZZLE_ENDS
from stx_model.rating.mechanical.metal import tube_metal
from stx_model.units.constants import ATMOSPHERE, INCH
from stx_model.units.display import to_display
from stx_model.units.parsing import split_quantity

PIPE_BORES = {
    1: 1.049, 1.5: 1.610, 2: 2.067, 3: 3.068, 4: 4.026, 6: 6.065, 8: 7.981, 10: 10.02, 12: 12.0,
    14: 13.25, 16: 15.25, 18: 17.25, 20: 19.25, 24: 23.25, 30: 29.25, 36: 35.25, 42: 41.25,
}  # fmt: skip
"""Inches, by nominal size: standard-weight pipe, which is schedule 40 up to 10 in."""
_NOZZLE_MOMENTUM = {"shell_side": 2230.0, "tube_side": 4460.0}
"""TEMA's limit for a shell with no plate, and half its limit for the tubes."""
_NOZZLES_SHARE = 0.25
"""Of the allowed drop."""
UNKNOWN_DESIGN_PRESSURE = 10e5
_LEAST_DESIGN_PRESSURE, _LEAST_MARGIN, _OVER_OPERATING = 3.5e5, 1.7e5, 1.1
"""Gauge. Common practice, as recalled."""


def in_inches(case: Case) -> bool:
    """Whether the case is written in US units, to judge by its temperatures."""
    sides = (getattr(case, side).written() for side in SIDES)  # a vapour may give only its pressure
    written = str(next(side["inlet_temperature"] for side in sides if "inlet_temperature" in side))
    return split_quantity(written, "inlet_temperature")[1].upper().endswith(("F", "R", "HEIT"))


def design_pressures(cases: Sequence[Case]) -> dict[str, object]:
    """For each side that has none: above its highest operating pressure, in round figures."""
    changes: dict[str, object] = {}
    for side in (side for side in SIDES if not cases[0].get(f"{side}.design_pressure")):
        gauge = UNKNOWN_DESIGN_PRESSURE
        if pressures := [x for case in cases if (x := case.get(f"{side}.inlet_pressure"))]:
            working = max(pressures) - ATMOSPHERE
            gauge = max(_OVER_OPERATING * working, working + _LEAST_MARGIN, _LEAST_DESIGN_PRESSURE)
        us = in_inches(cases[0])
        step, unit = (5.0, "psig") if us else (0.5, "barg")
        shown = to_display(gauge, "pressure_drop", "us" if us else "metric")
        changes[f"{side}.design_pressure"] = f"{step * math.ceil(shown / step - 1e-9):g} {unit}"
    return changes


def metal_for(case: Case) -> str:
    """The metal that a rating would assume, unless it has no clue and seawater would corrode it."""
    names = (fluid.name.lower() for side in SIDES if (fluid := case.fluid(side)))
    salty = any("seawater" in name.replace(" ", "") for name in names)
    return "titanium" if salty and not case.exchanger.wall_conductivity else tube_metal(case).name


def stream_momentum(condition: Condition, side: str, *ends: str) -> float:
    """``flow^2 / density``, or rho v^2 in an opening of 1 m2, at the worst of these ends."""
    case = condition.case
    fluid = case.fluid(side)
    assert fluid is not None
    at = {
        "inlet": case.get(f"{side}.inlet_temperature"),
        "outlet": condition.outlet_temperature(side),
    }
    return case.get(f"{side}.flow") ** 2 / min(float(fluid.density(at[end])) for end in ends)


def ends_to_allow_for(end: str, shells: Arrangement) -> Sequence[str]:
    """Between shells in series, a stream may be nearly as it is at either end of the train."""
    return NOZZLE_ENDS if shells.series > 1 else [end]


def nozzles(found: Sequence[Condition], series: int, parallel: int) -> dict[str, object]:
    """For each end that has none, the smallest pipe that neither erodes nor costs much drop."""
    main = found[0].case
    changes: dict[str, object] = {}
    for side in SIDES:
        written = getattr(main, side).written()
        keys = [key for key in NOZZLE_KEYS[1:] if key not in written]
        if NOZZLE_KEYS[0] in written or not (fluid := main.fluid(side)) or not fluid.complete:
            continue
        area = 0.0
        for condition in found:
            allowed = condition.case.get(f"{side}.allowed_pressure_drop")
            spent = _NOZZLES_SHARE * (allowed or usual_drop(condition.case, side)) / series
            limit = min(_NOZZLE_MOMENTUM[side], 2 * spent / sum(NOZZLE_LOSS))
            momentum = stream_momentum(condition, side, *NOZZLE_ENDS)
            area = max(area, math.sqrt(momentum / limit) / parallel)
        needed = math.sqrt(4 * area / math.pi) / INCH
        bore = next((x for x in PIPE_BORES.values() if x >= needed), math.ceil(needed))
        spelt = f"{bore:g} in" if in_inches(main) else f"{1000 * INCH * bore:.1f} mm"
        changes |= {f"{side}.{key}": spelt for key in (NOZZLE_KEYS[:1] if keys[1:] else keys)}
    return changes


def plate_reason(found: Sequence[Condition], shells: Arrangement) -> str:
    """Why TEMA asks for an impingement plate; empty if it does not."""
    for condition in found:
        case = condition.case
        if case.fluid("shell_side") is None and condition.hot_side == "shell_side":
            return "a saturated vapour carries drops"
        if (bore := bore_of(case)) is None:
            continue
        area, ends = shells.parallel * math.pi / 4 * bore**2, ends_to_allow_for("inlet", shells)
        momentum = stream_momentum(condition, "shell_side", *ends) / area**2
        if momentum > tema.MAX_NOZZLE_MOMENTUM["shell_side"]:
            return "the inlet nozzle is too fast for bare tubes"
        if fouls(case, "shell_side") and momentum > tema.MAX_NOZZLE_MOMENTUM_OF_OTHER_LIQUIDS:
            return "the shell stream is not clean, and enters fast"
    return ""
