"""The lattices that tubes stand on, and how many tubes a plain, full bundle holds."""

import math
from typing import NamedTuple

from stx_model.hardware.construction import Geometry
from stx_model.hardware.fins import flow_diameter
from stx_model.maths import Value, acos, at_most, sin


class Layout(NamedTuple):
    """The lattice of the tubes, in units of the pitch."""

    row_pitch: float
    """Distance between rows, along the flow."""
    effective_pitch: float
    """Width across the flow that holds one gap between tubes."""
    cell_area: float
    """Tubesheet area per tube."""

    @property
    def transverse_pitch(self) -> float:
        """Distance between the tubes of one row."""
        return self.cell_area / self.row_pitch


_SIN_60, _SIN_45 = math.sqrt(0.75), math.sqrt(0.5)
LAYOUTS = {
    30: Layout(_SIN_60, 1.0, _SIN_60),
    45: Layout(_SIN_45, _SIN_45, 1.0),
    60: Layout(0.5, _SIN_60, _SIN_60),
    90: Layout(1.0, 1.0, 1.0),
}


def centre_circle(g: Geometry) -> Value:
    """The diameter through the centres of the outermost tubes: Taborek's D_ctl."""
    return g["bundle_diameter"] - g["tube_outer_diameter"]


def open_share(g: Geometry) -> Value:
    """The share of the bundle's face that its narrowest gaps leave open to the crossflow."""
    pitch = g["tube_pitch"]
    return (pitch - flow_diameter(g)) / (LAYOUTS[g["tube_layout"]].effective_pitch * pitch)


def segment_share(diameter: Value, height: Value) -> Value:
    """The share of a circle beyond a chord at this height above its centre; 0 past the rim.

    >>> segment_share(1.0, 0.0), round(segment_share(1.0, 0.7), 6)
    (0.5, 0.0)
    """
    angle = 2 * acos(at_most(2 * height / diameter, 1 - 1e-6, 0.002))
    return (angle - sin(angle)) / (2 * math.pi)


def most_tubes(
    bundle_diameter: Value, tube_outer_diameter: Value, tube_pitch: Value, tube_layout: int
) -> Value:
    """An upper bound on the tube count: the area that the tubes' lattice cells may cover."""
    reach = bundle_diameter - tube_outer_diameter + math.sqrt(2) * tube_pitch
    return math.pi / 4 * reach**2 / (LAYOUTS[tube_layout].cell_area * tube_pitch**2)


def smooth_tube_count(
    bundle_diameter: Value,
    tube_outer_diameter: Value,
    tube_pitch: Value,
    tube_layout: int,
    tube_passes: int,
) -> Value:
    """A continuous tube count, for when a diameter or the pitch is an unknown.

    One pass holds ``0.78 D_ctl^2 / (cell area)`` tubes (Taborek). Each partition lane, one for
    every two passes, then takes about a row of them.
    """
    across = (bundle_diameter - tube_outer_diameter) / tube_pitch
    one_pass = 0.78 * across**2 / LAYOUTS[tube_layout].cell_area
    return one_pass / (1 + (tube_passes // 2) * across / one_pass)


def layout_tube_count(
    bundle_diameter: float,
    tube_outer_diameter: float,
    tube_pitch: float,
    tube_layout: int,
    tube_passes: int,
) -> int:
    """The tubes of a full layout with its partition lanes: Phadke's count, from ``ht``.

    Phadke stops at 8 passes and 100,000 tubes; beyond, the continuous count is rounded down.

    >>> layout_tube_count(1.008, 0.028, 0.036, 45, 2)
    574
    """
    sizes = (bundle_diameter, tube_outer_diameter, tube_pitch)
    if bundle_diameter <= tube_outer_diameter:
        return 0
    if tube_passes > 8 or most_tubes(*sizes, tube_layout) > 90_000:
        return int(smooth_tube_count(*sizes, tube_layout, tube_passes))
    from ht.hx import Ntubes_Phadkeb

    return max(int(Ntubes_Phadkeb(*sizes, tube_passes, tube_layout)), 0)
