"""The heads of a TEMA type, chosen for cleaning, for expansion and for pressure."""

from collections.abc import Sequence
from typing import NamedTuple

from stx_model.case import Case
from stx_model.case.quantities import SIDES
from stx_model.design.limits.buyer_rules import FOULS, fouls
from stx_model.rating.result import Amount
from stx_model.units.constants import ATMOSPHERE

_TOO_FAR_APART = 40.0
"""K, between shell and tubes in the first estimate. It leaves room for the design to differ."""
_HIGH_PRESSURE, _VERY_HIGH_PRESSURE = 70e5, 150e5
"""Gauge, in the tubes: our own figures."""
_REAR_OF_FIXED = {"A": "L", "B": "M", "N": "N"}

Words = tuple[str | Amount, ...]


class Heads(NamedTuple):
    front: str
    rear: str
    reason: Words


def heads_to_try(cases: Sequence[Case], metal_difference: float) -> list[Heads]:
    """The simplest heads that suit these operating cases, then those to fall back on."""
    dirty_shell, dirty_tubes = (any(fouls(case, side) for case in cases) for side in SIDES)
    exchanger, allowance = cases[0].exchanger, Amount(FOULS, "fouling")
    apart = Amount(metal_difference, "temperature_difference")
    why_free: Words = ()
    if dirty_shell:
        why_free = ("The bundle pulls out, since the shell stream fouls (", allowance, " or more)")
    elif metal_difference > _TOO_FAR_APART:
        why_free = ("The tubes are free to expand, since they run about ", apart, " from the shell")
    clean = "Fixed tubesheets will do, since the shell stream is clean and the tubes run about "
    fixed = (clean, apart, " from the shell.")
    free = why_free or ("The tubes are free to expand, since fixed ones would be strained",)
    floating = (*free, ". A floating head, since U-bends could not be brushed.")
    if not dirty_tubes:
        floating = (*free, ". A floating head, since no U-tube bundle met the limits.")
    bent = (*free, ". U-tubes, since the tube stream is clean.")
    rears: list[tuple[str, Words]] = [] if why_free else [("fixed", fixed)]
    given = exchanger.written()
    if exchanger.u_tubes:
        rears = [("U", ("The case asks for U-tubes.",))]
    elif "u_tubes" in given or ("tube_passes" in given and exchanger.tube_passes == 1):
        rears.append(("S", (*free, ". A floating head, since the case rules out U-tubes.")))
    else:
        rears += [("S", floating)] if dirty_tubes else [("U", bent), ("S", floating)]
    pressure = cases[0].get("tube_side.design_pressure") - ATMOSPHERE
    return [_with_front(rear, why, dirty_tubes, pressure) for rear, why in rears]


def _with_front(rear: str, why: Words, dirty_tubes: bool, pressure: float) -> Heads:
    gauge = (Amount(pressure, "pressure_drop"), " gauge")
    reason: Words
    if pressure > _VERY_HIGH_PRESSURE and rear != "fixed":
        front, reason = "D", (" A high-pressure closure, for ", *gauge, " in the tubes.")
    elif pressure > _HIGH_PRESSURE:
        front = "N" if rear == "fixed" else "C"
        reason = (" The channel is welded to the tubesheet, which spares a joint at ", *gauge, ".")
    elif dirty_tubes:
        front = "A"
        reason = (" A channel with a cover, so that the tubes can be brushed in place.",)
    else:
        front, reason = "B", (" A bonnet, since the tubes will seldom need brushing.",)
    return Heads(front, _REAR_OF_FIXED[front] if rear == "fixed" else rear, (*why, *reason))
