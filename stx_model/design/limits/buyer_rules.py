"""The rules that a buyer would insist on. They hold in every design from process data.

The figures are common practice as we recall it, unless they come from ``hardware.tema``.
"""

import math
from collections.abc import Iterator

from stx_model.case import Case
from stx_model.case.optimize.keys import Bounds
from stx_model.case.optimize.table import MAIN_CASE
from stx_model.case.quantities import SIDES
from stx_model.design.limits.mechanical import gauge_pressure, has_nozzles
from stx_model.design.limits.phase import wall_limits
from stx_model.design.limits.practice_rules import Rule, has_no_wall
from stx_model.design.operating_cases import Condition
from stx_model.design.space import LENGTHS, Space
from stx_model.fluids import Fluid
from stx_model.hardware import nozzles, tema
from stx_model.hardware.shell_types import many_baffles
from stx_model.maths import exp
from stx_model.model.condensing import MOST_LOST_DIFFERENCE
from stx_model.model.resolution import MOST_DUTY_ERROR
from stx_model.rating.gases import HIGHEST_MACH
from stx_model.rating.mechanical.metal import MOST_FIXED_DIFFERENCE, tube_metal
from stx_model.rating.verification import inlet_pressure
from stx_model.rating.warnings.flow_path import MOST_DROP_ACROSS_BAFFLE, MOST_RANGE_ACROSS_BAFFLE

_OVERDESIGN = 0.05
_LENGTH_RATIO = (3.0, 15.0)
_FEWEST_BAFFLES = 5
_WALL_MARGIN = 2.0
"""K, from the clean wall to where a liquid would boil or freeze."""
FOULS = 3e-4
"""m2 K/W. A stream with this allowance or more must be kept moving, and its surface brushed."""
_LARGEST_TUBE_NOZZLE = 0.7
"""Over the shell's diameter. It stands on a head, and no bundle lies under it."""
_USUAL_DROP, _USUAL_GAS_LOSS = 70e3, 0.05
_TUBE_VELOCITY, _SHELL_VELOCITY = (1.0, 3.0), (0.3, 1.5)
_FOULING_OVER_WATER = 0.8
"""A process liquid may run so much more slowly than water, which also drops silt and scale."""
_FASTEST_WATER = {
    "copper": 1.8,
    "admiralty brass": 1.8,
    "90/10 copper-nickel": 2.5,
    "titanium": tema.FASTEST_LIQUID,
}
"""Water wears the protective film off copper alloys, and leaves that of titanium."""
_SELF_SCOURING = 6e-3
"""Pa s. At this viscosity, 1 m/s of laminar flow has the wall shear of water at 1 m/s."""


def fouls(case: Case, side: str) -> bool:
    fouling = case.get(f"{side}.fouling")
    return max(fouling if isinstance(fouling, tuple | list) else [fouling]) >= FOULS


def _is_water(fluid: Fluid, temperature: float) -> bool:
    """By its properties, since a case need not name it."""
    return bool(
        fluid.density(temperature) > 800
        and fluid.heat_capacity(temperature) > 3700
        and fluid.conductivity(temperature) > 0.5
    )


def usual_drop(case: Case, side: str) -> float:
    """What a process engineer would allow a stream, if the case does not say."""
    fluid, pressure = case.fluid(side), inlet_pressure(case, side)
    if fluid and fluid.is_gas and pressure:
        return min(_USUAL_DROP, _USUAL_GAS_LOSS * pressure)
    return _USUAL_DROP


def _has_drop_limit(condition: Condition, side: str) -> bool:
    stated = (f"{side}.pressure_drop", f"shells.{side}.pressure_drop", f"{side}.outlet_pressure")
    allowed = condition.case.get(f"{side}.allowed_pressure_drop")
    return allowed is not None or any(bounds.name in stated for bounds in condition.require)


def fewest_baffles(space: Space) -> int:
    """A stream that divides has many baffles only if each of its routes has."""
    shell = space.construction.shell
    if not shell.partings:
        return _FEWEST_BAFFLES
    return math.ceil((many_baffles(2) + 1) / shell.path_length) - 1


def _counts_baffles(space: Space, asked: frozenset[str]) -> bool:
    follows = space.chooses("baffle_count", "baffle_spacing") or "baffle_count" not in space.base
    return space.kind == "baffled" and (follows or "few_baffles" in asked)


def shape_rules(space: Space, case: Case, asked: frozenset[str]) -> Iterator[Rule]:
    """On the hardware alone. One that the search has no say in holds only if it is ``asked``."""
    if not space.has_bundle:
        return
    if "length_ratio" in asked or space.chooses("shell_diameter", *LENGTHS):
        yield "length_ratio", Bounds("length_ratio", *_LENGTH_RATIO)
    if _counts_baffles(space, asked):
        yield "few_baffles", Bounds("exchanger.baffle_count", fewest_baffles(space), None)
    largest = {"shell_side": nozzles.LARGEST_NOZZLE, "tube_side": _LARGEST_TUBE_NOZZLE}
    for side in (side for side in SIDES if has_nozzles(case, side)):
        yield "nozzle_fit", Bounds(f"{side}.nozzle_ratio", None, largest[side])
    if space.kind == "baffled" and has_nozzles(case, "shell_side"):
        yield "nozzle_fit", Bounds("nozzle_room", 1.0, None)


def service_rules(
    space: Space, condition: Condition, asked: frozenset[str], pumping_is_priced: bool
) -> Iterator[Rule]:
    """What each operating case must keep."""
    case = condition.case
    if condition.requirement():
        yield "overdesign", Bounds("check.overdesign", _OVERDESIGN, None)
    if space.kind == "lumped":
        return
    for side in SIDES:
        if getattr(case, side).vapour:
            yield "high_mach", Bounds(f"{side}.mach", None, HIGHEST_MACH)
            yield "vapour_pressure_drop", Bounds(f"{side}.vapour_loss", None, MOST_LOST_DIFFERENCE)
        if (fluid := case.fluid(side)) is None:
            continue
        if any(wall_limits(case, side)):
            yield "wall_phase_change", Bounds(f"{side}.wall_margin", _WALL_MARGIN, None)
        if not fluid.complete:
            continue
        if not _has_drop_limit(condition, side) and (
            "pressure_drop" in asked or not pumping_is_priced
        ):
            yield "pressure_drop", Bounds(f"{side}.pressure_drop", None, usual_drop(case, side))
        if fluid.compression:
            yield "high_mach", Bounds(f"{side}.mach", None, HIGHEST_MACH)
        for rule, bounds in _velocities(space, case, side, fluid):
            # A turndown may run slowly: only the design case has a least velocity.
            yield rule, bounds if condition.name == MAIN_CASE else bounds._replace(low=None)
    both_flow = all(case.fluid(side) for side in SIDES)
    if both_flow and _counts_baffles(space, asked):
        yield "few_baffles", Bounds("crossing_loss", None, MOST_DUTY_ERROR)
    if space.construction.longitudinal_baffle and (fluid := case.fluid("shell_side")):
        rule, in_a_shell = "longitudinal_baffle", "shells.shell_side"
        yield rule, Bounds(f"{in_a_shell}.temperature_change", None, MOST_RANGE_ACROSS_BAFFLE)
        if fluid.complete:
            yield rule, Bounds(f"{in_a_shell}.pressure_drop", None, MOST_DROP_ACROSS_BAFFLE)
    under_pressure = any(gauge_pressure(space.base, side) for side in SIDES)
    if space.has_bundle and under_pressure and not has_no_wall(space):
        yield "tube_wall", Bounds("pressure_held", 1.0, None)
    # Heads that the case gives may well have an expansion joint, of which it says nothing.
    if space.construction.fixed_tubesheet and (
        space.chooses("tema_type") or "thermal_expansion" in asked
    ):
        yield "thermal_expansion", Bounds("metal_difference", None, MOST_FIXED_DIFFERENCE)
    if space.has_bundle and has_nozzles(case, "shell_side"):
        yield "entrance_momentum", Bounds("entrance_momentum", None, tema.MAX_ENTRANCE_MOMENTUM)


def _velocities(space: Space, case: Case, side: str, fluid: Fluid) -> Iterator[Rule]:
    inlet = case.get(f"{side}.inlet_temperature")
    fastest, in_tubes = tema.FASTEST_LIQUID, side == "tube_side"
    if fluid.is_gas:
        fastest = (tema.MAX_NOZZLE_MOMENTUM["tube_side"] / float(fluid.density(inlet))) ** 0.5
    yield "velocity", Bounds(f"cells.{side}.velocity", None, fastest)
    water = _is_water(fluid, inlet)
    if fluid.is_gas or not (water or fouls(case, side)):
        return
    low, high = _TUBE_VELOCITY if in_tubes else _SHELL_VELOCITY
    middle = (inlet + (case.get(f"{side}.outlet_temperature") or inlet)) / 2
    low *= min(_SELF_SCOURING / exp(float(fluid.log_viscosity(middle))), 1.0)
    if in_tubes and not water:
        low *= _FOULING_OVER_WATER
    if water and in_tubes:
        high = _FASTEST_WATER.get(tube_metal(case).name, high)
    rule = ("water_velocity" if water else "fouling_velocity") if in_tubes else "shell_velocity"
    yield rule, Bounds(f"shells.{side}.velocity", low, high)
