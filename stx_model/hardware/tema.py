"""Standard sizes, default clearances and rules of practice. Lengths are in metres.

The figures are TEMA's and Taborek's (Heat Exchanger Design Handbook, 1983), taken second-hand.
"""

import math

from stx_model.hardware.construction import Geometry, construction_of
from stx_model.hardware.lattice import LAYOUTS
from stx_model.maths import Value, at_least, at_most, broken_line, mix, sqrt, step
from stx_model.units.constants import ATMOSPHERE, INCH

BWG_WALL: dict[int, float] = {
    gauge: inches * INCH
    for gauge, inches in {
        7: 0.180, 8: 0.165, 9: 0.148, 10: 0.134, 11: 0.120, 12: 0.109, 13: 0.095, 14: 0.083,
        15: 0.072, 16: 0.065, 17: 0.058, 18: 0.049, 19: 0.042, 20: 0.035, 21: 0.032, 22: 0.028,
        23: 0.025, 24: 0.022, 25: 0.020, 26: 0.018, 27: 0.016,
    }.items()
}  # fmt: skip
"""Tube wall by Birmingham wire gauge."""

STOCK_LENGTHS = tuple(feet * 12 * INCH for feet in (8, 10, 12, 16, 20, 24))
LONGEST_TUBE = 12.2
"""Forty feet: our own figure for what can be bought and carried."""
FASTEST_LIQUID = 4.0
"""m/s: our own figure, above the usual design range of 1 to 3."""
MIN_BAFFLE_SPACING = 0.05
BAFFLE_SPACING_RATIO = (0.2, 1.0)
"""Central spacing over shell diameter."""
BAFFLE_CUT = (0.15, 0.45)
"""Of a single-segmental baffle."""
PITCH_RATIO = (1.25, 1.5)
MIN_CORRECTION_FACTOR = 0.8
MIN_BELL_DELAWARE_PRODUCT = 0.4
MOST_ROWS_PER_STRIP_PAIR = 6
MAX_NOZZLE_MOMENTUM = {"shell_side": 2230.0, "tube_side": 8930.0}
"""Inlet rho v^2 in kg/(m s^2); the shell's limit is for a nozzle with no impingement plate."""
MAX_NOZZLE_MOMENTUM_OF_OTHER_LIQUIDS = 744.0
"""The shell's limit for a liquid that is abrasive, corrosive or at its boiling point."""
MAX_ENTRANCE_MOMENTUM = 5953.0
"""Where the stream enters or leaves the shell and the bundle, plate or no plate."""
PASS_LANE_WIDTH = 0.016
"""Clear width; 13 to 19 mm is usual (recalled)."""
SMALLEST_U_BEND = 3.0
"""From one leg's centre to the other's, in tube diameters (recalled)."""
U_BEND_LENGTH = 0.3
"""What the bend adds to the mean leg of a U-tube, in bundle diameters (recalled)."""

_SPAN_DIAMETERS = tuple(
    inches * INCH for inches in (0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1, 1.25, 1.5, 2, 3)
)
_SPANS = {
    "steel": (0.660, 0.889, 1.118, 1.321, 1.524, 1.753, 1.880, 2.235, 2.540, 3.175, 3.175),
    "non-ferrous": (0.559, 0.762, 0.965, 1.143, 1.321, 1.524, 1.626, 1.930, 2.210, 2.794, 2.794),
}
_BUNDLE_CLEARANCES = {
    "P": (38e-3, 0.0),
    "W": (38e-3, 0.0),  # the wide end of 15 to 38 mm (recalled)
    "S": (25e-3, 0.0175),  # Taborek's (recalled)
    "T": (85.8e-3 / 1.011, 0.011 / 1.011),  # Sinnott's chart, turned from bundle to shell diameter
}
"""By rear head: a constant, and a share of the shell's diameter."""
PLATE_STRESS = 136e6
"""Allowable, for a tubesheet of carbon steel."""
_DESIGN_OVER_OPERATING = 1.1


def longest_span(tube_diameter: Value, span_class: str = "steel") -> Value:
    """The longest unsupported span of a tube, interpolated between the standard sizes.

    >>> round(longest_span(0.01905), 3), round(longest_span(0.01905, "non-ferrous"), 3)
    (1.524, 1.321)
    """
    points = dict(zip(_SPAN_DIAMETERS, _SPANS[span_class], strict=True))
    return broken_line(tube_diameter, points, 1e-5)


def most_tube_passes(shell_diameter: float) -> int:
    """The most tube passes that a shell of this size usually has."""
    for diameter, passes in ((0.2, 2), (0.8, 6), (1.2, 8)):
        if shell_diameter <= diameter:
            return passes
    return 10


def shell_baffle_clearance(shell_diameter: Value, bundle_diameter: Value) -> Value:
    """The usual diametral gap between shell and baffle, or less if the bundle leaves less."""
    return at_most(3.1e-3 + 0.004 * shell_diameter, shell_diameter - bundle_diameter, 1e-5)


def bundle_clearance(shell_diameter: Value, rear_head: str | None = None) -> Value:
    """The usual diametral gap between shell and bundle. A floating head needs a wider one."""
    constant, share = _BUNDLE_CLEARANCES.get(rear_head or "", (12.8e-3, 0.0048))
    return constant + share * shell_diameter


def tube_hole_clearance(span: Value, tube_diameter: Value = 0.75 * INCH) -> Value:
    """The diametral gap in a baffle's holes.

    It is 0.8 mm, or 0.4 mm where tubes of up to 31.8 mm go more than 914 mm unsupported.
    """
    tight = step(span - 0.914, 0.01) * step(31.87e-3 - tube_diameter, 2e-5)
    return mix(tight, 0.8e-3, 0.4e-3)


def tubesheet_in_bending(g: Geometry, gauge_pressure: Value) -> Value:
    """TEMA's ``(F G / 3) sqrt(P / (eta S))``, with the shell's diameter for the gasket's."""
    hole = (g["tube_outer_diameter"] / g["tube_pitch"]) ** 2
    ligament = 1 - math.pi / 4 * hole / LAYOUTS[g["tube_layout"]].cell_area
    support = 1.25 if construction_of(g).u_tubes else 1.0
    return support * g["shell_diameter"] / 3 * sqrt(gauge_pressure / (ligament * PLATE_STRESS))


def tubesheet_thickness(g: Geometry) -> Value:
    """The given thickness, or an estimate with no corrosion allowance. It is no code design.

    A side with no design pressure is taken 10 % above its inlet's gauge pressure. With none on
    either side, the sheet is also at least a tenth of the shell's diameter (HEDH 3.3.5).
    """
    if "tubesheet_thickness" in g:
        return g["tubesheet_thickness"]
    floors, stated = [g["tube_outer_diameter"]], False
    for side in ("shell", "tube"):
        if (pressure := g.get(f"{side}_design_pressure")) is not None:
            margin, stated = 1.0, True
        elif (pressure := g.get(f"{side}_inlet_pressure")) is not None:
            margin = _DESIGN_OVER_OPERATING
        else:
            continue
        gauge = at_least(margin * (pressure - ATMOSPHERE), ATMOSPHERE, 1e3)
        floors.append(tubesheet_in_bending(g, gauge))
    if not stated:
        floors.append(0.1 * g["shell_diameter"])
    thickness = 0.025
    for floor in floors:
        thickness = at_least(thickness, floor, 1e-4)
    return thickness
