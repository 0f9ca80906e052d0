"""Completes a geometry: what the user left out follows from what was given, or is estimated.

A geometry is a mapping from the keys of ``[exchanger]`` to SI values, with a nested key as
"fins.height". Its ``kind`` is "baffled", "unbaffled", "double-pipe" or "lumped". Beside the sizes
it holds ``CHOICES``, and those values of the two sides that bear on a size, ``FROM_THE_SIDES``.
"""

from collections.abc import Callable

from stx_model.hardware import fins, nozzles, tema
from stx_model.hardware.baffles import ENDS, baffle_of, span_beside, straight_length
from stx_model.hardware.construction import Geometry, construction_of
from stx_model.hardware.tube_layout import (
    count_tubes,
    lanes_along_flow,
    smooth_count,
    usual_lane_width,
)
from stx_model.maths import Keep, Value, discard, mix

__all__ = [
    "CHOICES",
    "FROM_THE_SIDES",
    "along_one_route",
    "complete_geometry",
    "derive_geometry",
    "estimate_tube_count",
    "open_tubes",
    "with_defaults",
]

CHOICES = ("tube_passes", "tube_layout", "construction")
"""The entries that shape the equations, and so are no inputs of a model."""
FROM_THE_SIDES = {
    "shell_side.nozzle_diameter": "shell_nozzle_diameter",
    "shell_side.inlet_nozzle_diameter": "shell_nozzle_diameter",
    "shell_side.design_pressure": "shell_design_pressure",
    "shell_side.inlet_pressure": "shell_inlet_pressure",
    "tube_side.design_pressure": "tube_design_pressure",
    "tube_side.inlet_pressure": "tube_inlet_pressure",
}
"""A geometry's name for each. Of two with one name, the later holds."""

_TAPE_THICKNESS = 0.05
"""Over the bore."""

Follow = Callable[[str, Value], None]


def with_defaults(given: Geometry, kind: str) -> dict[str, Value]:
    """Add the values that have a usual figure: carbon steel, smooth tubes, a 25 % cut."""
    defaults: dict[str, Value] = {}
    construction = construction_of(given)
    if kind != "lumped" and construction.tube_material is None:
        defaults["wall_conductivity"] = 50.0
    if kind != "lumped":
        defaults["tube_roughness"] = 0.0
    if "fins.height" in given:
        defaults["fins.thickness"] = fins.USUAL_THICKNESS
    if construction.shell.crosses_once:
        defaults["sealing_strip_pairs"] = 0
    if kind == "baffled":
        defaults |= {"baffle_cut": baffle_of(given).usual_cut, "sealing_strip_pairs": 0}
        if construction.tema_type or "pass_lane_width" in given:
            defaults["pass_lanes"] = lanes_along_flow(given["tube_passes"], construction)
    if kind in ("baffled", "unbaffled") and "tube_pitch" not in given:
        defaults["pitch_ratio"] = tema.PITCH_RATIO[0]
    return defaults | dict(given)


def derive_geometry(given: Geometry, kind: str, keep: Keep = discard) -> dict:
    """Fill in every missing dimension, as a smooth function of the given ones."""
    g = with_defaults(given, kind)
    if kind == "lumped":
        return g

    def follow(name: str, value: Value) -> None:
        if name not in g:
            g[name] = keep(name.replace(".", "_"), value)

    if "tube_wall" in g:
        follow("tube_inner_diameter", fins.root_diameter(g) - 2 * g["tube_wall"])
    if "insert.twist_ratio" in g:
        follow("insert.thickness", _TAPE_THICKNESS * g["tube_inner_diameter"])
    if kind != "double-pipe":
        _follow_bundle(g, follow)
        _follow_length(g, follow)
    if kind == "baffled":
        _follow_baffles(g, follow)
    return g


def _follow_bundle(g: dict[str, Value], follow: Follow) -> None:
    shell, construction = g["shell_diameter"], construction_of(g)
    if "pitch_ratio" in g:
        follow("tube_pitch", g["pitch_ratio"] * g["tube_outer_diameter"])
    follow("bundle_diameter", shell - tema.bundle_clearance(shell, construction.rear_head))
    if "pass_lanes" in g:
        follow("pass_lane_width", usual_lane_width(g))
    if construction.impingement_plate:
        bore = g.get("shell_nozzle_diameter", nozzles.USUAL_NOZZLE * shell)
        follow("inlet_nozzle_height", nozzles.height_for(shell, bore))
    if "tube_count" not in g:
        follow("tube_count", smooth_count(g))


def _follow_length(g: dict[str, Value], follow: Follow) -> None:
    """The length that the shell stream touches, from that of the tubes as they are bought."""
    if "overall_tube_length" not in g:
        return
    u_tubes = construction_of(g).u_tubes
    sheets, overall = 1 if u_tubes else 2, g["overall_tube_length"]
    if all(key in g for key in ("baffle_count", "baffle_spacing", *ENDS)):
        spaces = (g["baffle_count"] - 1) * g["baffle_spacing"] + g[ENDS[0]] + g[ENDS[1]]
        follow("tubesheet_thickness", (overall - spaces) / sheets)
    follow("tubesheet_thickness", tema.tubesheet_thickness(g))
    if u_tubes:
        follow("u_bend_length", tema.U_BEND_LENGTH * g["bundle_diameter"])
    follow("tube_length", overall - sheets * g["tubesheet_thickness"] + g.get("u_bend_length", 0))


def _follow_baffles(g: dict[str, Value], follow: Follow) -> None:
    # Length = (count - 1) spacings + both ends. An end that is left out is one more central
    # spacing, unless spacing and count are both given: it then takes up what they leave.
    open_ends = sum(end not in g for end in ENDS)
    rest = straight_length(g) - sum(g[end] for end in ENDS if end in g)
    if "baffle_count" in g and "baffle_spacing" in g:
        end_spacing = (rest - (g["baffle_count"] - 1) * g["baffle_spacing"]) / max(open_ends, 1)
    else:
        if "baffle_count" in g:
            follow("baffle_spacing", rest / (g["baffle_count"] - 1 + open_ends))
        follow("baffle_count", rest / g["baffle_spacing"] + 1 - open_ends)
        end_spacing = g["baffle_spacing"]
    for end in ENDS:
        follow(end, end_spacing)

    shell, span = g["shell_diameter"], span_beside(g, g["baffle_spacing"])
    follow("shell_baffle_clearance", tema.shell_baffle_clearance(shell, g["bundle_diameter"]))
    follow("tube_hole_clearance", tema.tube_hole_clearance(span, g["tube_outer_diameter"]))


def complete_geometry(given: Geometry, kind: str) -> dict[str, Value]:
    """Fill in a geometry of plain numbers, with a real layout's tube count if none is given."""
    geometry = derive_geometry(given, kind)
    if "tube_count" in geometry and "tube_count" not in given:
        geometry["tube_count"] = count_tubes(geometry)
    return geometry


def estimate_tube_count(given: Geometry) -> Value:
    """A real layout's count, from the sizes across the shell alone."""
    g = dict(given)
    _follow_bundle(g, lambda name, value: g.setdefault(name, value))
    return count_tubes(g)


def along_one_route(g: Geometry) -> Geometry:
    """The E shell that one route of the shell stream is like, at ``ShellType.flow_factor``.

    A turn round a longitudinal baffle counts as one more window.
    """
    if (length := construction_of(g).shell.path_length) == 1:
        return g
    route = {**g, "tube_length": length * g["tube_length"]}
    if "baffle_spacing" in g:
        route["baffle_count"] = length * (g["baffle_count"] + 1) - 1
        # A short route has only its share of the two end spaces.
        route |= {end: mix(min(length, 1), g["baffle_spacing"], g[end]) for end in ENDS}
    return route


def open_tubes(g: Geometry) -> Value:
    """The holes of one tubesheet that carry flow. Plugged tubes still stand in the shell stream."""
    tubes = g.get("tube_count", 1)
    if "plugged_tubes" not in g:
        return tubes
    plugged = g["plugged_tubes"]
    return tubes * (1 - plugged) if construction_of(g).plugged_by_share else tubes - plugged
