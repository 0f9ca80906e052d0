"""The kinds of baffle: what each leaves open, and how far the tubes go without support."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stx_model.hardware import tema
from stx_model.hardware.construction import Geometry, construction_of
from stx_model.hardware.fins import root_diameter
from stx_model.hardware.lattice import LAYOUTS, centre_circle, segment_share
from stx_model.hardware.metals import Metal
from stx_model.maths import Value, acos, at_least, at_most, sqrt, step

ENDS = ("inlet_baffle_spacing", "outlet_baffle_spacing")
U_BEND_OVERHANG = 0.05
"""From a support plate at the U-bends to where they start: our own assumption."""
FEWEST_ROWS_IN_OVERLAP = 2
"""Of double-segmental baffles."""

_THICKNESS_SHELLS = (0.381, 0.737, 0.991, 1.524)
_THICKNESS_SPANS = (0.610, 0.914, 1.219, 1.524)
_THICKNESSES = 1e-3 * np.array(
    [
        [3.2, 4.8, 6.4, 9.5, 9.5],
        [4.8, 6.4, 9.5, 9.5, 12.7],
        [6.4, 7.9, 9.5, 12.7, 15.9],
        [6.4, 9.5, 12.7, 15.9, 15.9],
        [9.5, 12.7, 15.9, 19.1, 19.1],
    ]
)
"""TEMA's class R: a row for each range of shells, a column for each range of spans."""


class Cut(NamedTuple):
    """The shell's section as a baffle divides it. Depths run along the crossflow."""

    window_fraction: Value
    """The share of the tubes that stand in one baffle's windows."""
    opening: Value
    """The area of those windows, tubes and all."""
    rim: Value
    """The length of the baffle's edge along the shell."""
    crossflow_depth: Value
    """From the tip of one baffle to the tip of the next."""
    window_depth: Value
    """Twice the depth of the tubes that a stream meets in a window; negative if there are none."""
    bypass_width: Value
    """Between bundle and shell, over all the streams that cross."""
    bundle_width: Value
    """Between the centres of the outermost tubes, over all the streams that cross."""


def _single_segmental(g: Geometry) -> Cut:
    shell, centres = g["shell_diameter"], centre_circle(g)
    tips = 1 - 2 * g["baffle_cut"]
    angle = acos(tips)
    return Cut(
        window_fraction=segment_share(centres, shell * tips / 2),
        opening=shell**2 / 4 * (angle - tips * sqrt(1 - tips**2)),
        rim=shell * (math.pi - angle),
        crossflow_depth=shell * tips,
        window_depth=centres - shell * tips,
        bypass_width=shell - g["bundle_diameter"],
        bundle_width=centres,
    )


def _no_tubes_in_window(g: Geometry) -> Cut:
    return _single_segmental(g)._replace(window_fraction=0.0, window_depth=-g["shell_diameter"])


def double_segmental_edges(g: Geometry) -> tuple[Value, Value]:
    """How far from the axis the centre window ends, and the two side windows begin.

    The centre window has the area of the other two. That asks for the inverse of
    ``z = (asin u + u sqrt(1 - u^2)) / 2``, whose series is good to 1e-5 for any cut that overlaps.
    """
    tips = 1 - 2 * g["baffle_cut"]
    z = (acos(tips) - tips * sqrt(1 - tips**2)) / 2
    inner = z * (1 + z**2 * (1 / 6 + z**2 * (13 / 120 + z**2 * 493 / 5040)))
    return g["shell_diameter"] / 2 * inner, g["shell_diameter"] / 2 * tips


def baffle_overlap_in_rows(g: Geometry) -> Value:
    """How many rows of tubes both kinds of double-segmental baffle hold."""
    inner, outer = double_segmental_edges(g)
    return (outer - inner) / (LAYOUTS[g["tube_layout"]].row_pitch * g["tube_pitch"])


def _double_segmental(g: Geometry) -> Cut:
    """Two streams side by side, which cross midway between the baffles' tips. Our own form."""
    shell, bundle = g["shell_diameter"], g["bundle_diameter"]
    centres = centre_circle(g)
    inner, outer = double_segmental_edges(g)

    def both_chords(diameter: Value) -> Value:
        return 2 * diameter * sqrt(at_least(1 - ((inner + outer) / diameter) ** 2, 1e-4, 1e-3))

    return Cut(
        window_fraction=segment_share(centres, outer) + 0.5 - segment_share(centres, inner),
        opening=2 * _single_segmental(g).opening,
        rim=shell * (math.pi / 2 - acos(2 * outer / shell) + acos(2 * inner / shell)),
        crossflow_depth=outer - inner,
        window_depth=centres / 2 - outer + inner,
        bypass_width=both_chords(shell) - both_chords(bundle),
        bundle_width=both_chords(centres),
    )


class Baffle(NamedTuple):
    cut: Callable[[Geometry], Cut]
    tubes_in_window: bool = True
    usual_cut: float = 0.25
    cut_range: tuple[float, float] = tema.BAFFLE_CUT
    """What is usual."""
    largest_cut: float = 0.5
    """At which one baffle no longer overlaps the next."""
    doubt: str = ""
    """What a result must say of the method."""


BAFFLES = {
    "single-segmental": Baffle(_single_segmental),
    "no-tubes-in-window": Baffle(_no_tubes_in_window, tubes_in_window=False),
    "double-segmental": Baffle(
        _double_segmental,
        usual_cut=0.2,
        cut_range=(0.1, 0.25),
        largest_cut=0.298,
        doubt="The method for double-segmental baffles is our own extension of Bell-Delaware, "
        "and is untested against measurements. Its pressure drop may be low: it gives about a "
        "quarter of a single-segmental bundle's, where practice quotes 0.3 to 0.5. Allow a margin.",
    ),
}


def baffle_of(g: Geometry) -> Baffle:
    return BAFFLES[construction_of(g).baffle_type]


def straight_length(g: Geometry) -> Value:
    """The length that the baffle spacings add up to: the tubes' own, less any U-bend."""
    return g["tube_length"] - g["u_bend_length"] if "u_bend_length" in g else g["tube_length"]


def span_beside(g: Geometry, space: Value) -> Value:
    """The longest span that takes in one baffle space. A tube in a window skips a baffle."""
    if baffle_of(g).tubes_in_window:
        return at_most(space + g["baffle_spacing"], straight_length(g), 1e-5)
    return between_plates(g, space)


def between_plates(g: Geometry, space: Value) -> Value:
    """The spans into which any support plates divide a space."""
    return space / (g.get("support_plates", 0) + 1)


def u_bend_overhang(g: Geometry) -> Value:
    """From the last support to the U-bends, on the longer leg. They lie past the outlet space."""
    if construction_of(g).u_bend_support:
        return U_BEND_OVERHANG
    if "baffle_spacing" in g:
        return span_beside(g, g[ENDS[1]])
    return between_plates(g, straight_length(g))


def spans(g: Geometry) -> dict[str, Value]:
    """The longest unsupported length in each region: "inlet", "central", "outlet", "u-bend".

    With no baffles the whole length is "central". As TEMA does, a U-bend counts its diameter and
    both straight lengths from the last support.
    """
    if "baffle_spacing" in g:
        spaces = {"inlet": ENDS[0], "central": "baffle_spacing", "outlet": ENDS[1]}
        found = {region: span_beside(g, g[key]) for region, key in spaces.items()}
    else:
        found = {"central": between_plates(g, straight_length(g))}
    if construction_of(g).u_tubes:
        longer = shorter = u_bend_overhang(g)
        if "baffle_spacing" in g and not construction_of(g).u_bend_support:
            shorter = g[ENDS[1]] if baffle_of(g).tubes_in_window else longer
        found["u-bend"] = centre_circle(g) + longer + shorter
    return found


def span_limit(g: Geometry, metal: Metal | None = None) -> Value:
    """TEMA's longest span for these tubes and their metal. It guards against sag alone."""
    return tema.longest_span(root_diameter(g), (metal or construction_of(g).metal).span_class)


def baffle_thickness(g: Geometry) -> Value:
    """The given thickness, or TEMA's for the central span. For floats and arrays: it steps."""
    if "baffle_thickness" in g:
        return g["baffle_thickness"]
    row = np.searchsorted(_THICKNESS_SHELLS, g["shell_diameter"], side="right")
    return _THICKNESSES[row, np.searchsorted(_THICKNESS_SPANS, spans(g)["central"] - 5e-4)]


def smooth_baffle_thickness(g: Geometry) -> Value:
    """TEMA's table with its steps rounded off, between two rows or just past a column's end."""
    larger = [1.0, *(step(g["shell_diameter"] - edge + 0.012, 0.003) for edge in _THICKNESS_SHELLS)]
    longer = [1.0, *(step(spans(g)["central"] - edge - 0.02, 0.005) for edge in _THICKNESS_SPANS)]
    rises = np.diff(np.diff(_THICKNESSES, axis=0, prepend=0), axis=1, prepend=0).tolist()
    return sum(
        shell * sum(span * rise for span, rise in zip(longer, row, strict=True))
        for shell, row in zip(larger, rises, strict=True)
    )
