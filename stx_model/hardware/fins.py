"""The diameters of a low-finned tube, whose ``tube_outer_diameter`` is that over the fins."""

from stx_model.hardware.construction import Geometry
from stx_model.maths import Value

USUAL_THICKNESS = 0.3e-3


def root_diameter(g: Geometry) -> Value:
    """Outside the wall: at the foot of the fins, if there are any."""
    outer = g["tube_outer_diameter"]
    return outer - 2 * g["fins.height"] if "fins.height" in g else outer


def flow_diameter(g: Geometry) -> Value:
    """Of the plain tube that would block as much of the crossflow."""
    if "fins.height" not in g:
        return g["tube_outer_diameter"]
    return root_diameter(g) + 2 * g["fins.height"] * g["fins.count"] * g["fins.thickness"]
