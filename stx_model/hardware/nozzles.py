"""The room under a shell's nozzles, where the stream enters and leaves the shell and the bundle.

The areas are TEMA's (RGP-RCB-4.62), partly recalled. An ``end`` is "inlet" or "outlet". Nozzles
stand at the top and the bottom of the shell.
"""

import math

from stx_model.hardware.baffles import ENDS, baffle_of, straight_length
from stx_model.hardware.construction import Geometry, construction_of
from stx_model.hardware.lattice import open_share
from stx_model.maths import Value, at_least, at_most, ramp, sqrt

NOZZLE_ENDS = ("inlet", "outlet")
PLATE_THICKNESS = 0.006
USUAL_NOZZLE = 1 / 3
"""Over the shell's diameter: what a plate is sized for when the case has no nozzle."""
LARGEST_NOZZLE = 0.5
"""Over the shell's diameter: our own figure for a design."""


def end_space_for(bore: Value) -> Value:
    """The end spacing that holds a nozzle with its wall and its welds (recalled)."""
    return bore + 0.1


def spacings_under(g: Geometry, end: str) -> list[str]:
    """The keys of the baffle spaces in which this shell's inlet or outlet nozzles stand."""
    routes = construction_of(g).shell.routes
    places = {route[0].start if end == "inlet" else route[-1].end for route in routes}
    at_the_ends: dict[float, str] = {0: ENDS[0], 1: ENDS[1]}
    return sorted({at_the_ends.get(place, "baffle_spacing") for place in places})


def space_under(g: Geometry, end: str) -> Value:
    """The shortest of those spaces; with no baffles, the whole straight length."""
    if "baffle_spacing" not in g:
        return straight_length(g)
    first, *others = (g[key] for key in spacings_under(g, end))
    return at_most(first, others[0], 1e-5) if others else first


def plate_diameter(bore: Value) -> Value:
    return bore + 0.05


def _mean_sag(shell: Value, bore: Value) -> Value:
    """How far the nozzle's edge lies below the shell's crown, on average round it."""
    return shell * (1 - sqrt(at_least(1 - (bore / shell) ** 2, 1e-4, 1e-3))) / 4


def height_for(shell_diameter: Value, bore: Value) -> Value:
    """The height under a nozzle at which the way out sideways has the nozzle's own area."""
    return bore / 4 + _mean_sag(shell_diameter, bore)


def _plate(g: Geometry, end: str) -> bool:
    return end == "inlet" and construction_of(g).impingement_plate


def depth_to_tubes(g: Geometry, end: str) -> Value:
    """From the shell's crown under a nozzle to the nearest tube."""
    shell = g["shell_diameter"]
    depth = (shell - g["bundle_diameter"]) / 2
    if not baffle_of(g).tubes_in_window and construction_of(g).baffle_orientation == "horizontal":
        depth = at_least(g["baffle_cut"] * shell - g["tube_outer_diameter"] / 2, depth, 1e-4)
    if (height := g.get(f"{end}_nozzle_height")) is None:
        return depth
    return at_least(height + PLATE_THICKNESS * _plate(g, end), depth, 1e-4)


def shell_entrance_area(g: Geometry, bore: Value, end: str) -> Value:
    """Round the nozzle's edge and, unless a plate covers them, between the tubes beneath it."""
    plate = _plate(g, end)
    height = depth_to_tubes(g, end) - PLATE_THICKNESS * plate - _mean_sag(g["shell_diameter"], bore)
    sideways = math.pi * bore * at_least(height, 1e-4, 1e-4)
    return sideways if plate else sideways + math.pi / 4 * bore**2 * open_share(g)


def bundle_entrance_area(g: Geometry, bore: Value, end: str) -> Value:
    """Past the bundle and through its first full row, over the length of the nozzle's space."""
    shell, bundle, space = g["shell_diameter"], g["bundle_diameter"], space_under(g, end)
    depth = depth_to_tubes(g, end) - (shell - bundle) / 2 + g["tube_pitch"]
    depth = at_most(depth, bundle / 2, 1e-4)
    face = space * 2 * sqrt(depth * (bundle - depth))
    if _plate(g, end):
        face = ramp(face - math.pi / 4 * plate_diameter(bore) ** 2, 1e-5)
    return space * (shell - bundle) + face * open_share(g) + 1e-9
