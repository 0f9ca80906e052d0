"""The Bell-Delaware shell side in Taborek's form (Heat Exchanger Design Handbook, 1983, 3.3).

For one E shell. Reynolds numbers use the tube's outer diameter and the mass flux through the
crossflow area, and hold from 1 to 100,000. The method's change to laminar flow at Re 100, and the
steps in its tables, are blended.
"""

import math
from dataclasses import dataclass

from stx_model.hardware.baffles import Cut, baffle_of
from stx_model.hardware.construction import Geometry
from stx_model.hardware.fins import flow_diameter
from stx_model.hardware.lattice import LAYOUTS, open_share
from stx_model.maths import (
    Keep,
    Value,
    at_least,
    at_most,
    discard,
    exp,
    keep_log,
    log,
    mix,
    power_of_small,
    ramp,
    sqrt,
    step,
)

REYNOLDS_RANGE = (1.0, 1e5)
MOST_BYPASS, MOST_LEAKAGE = 0.7, 0.74
"""F_bp and r_lm at the ends of the method's charts, as ``ht`` has them."""
LAMINAR_REYNOLDS = 100.0
TURBULENT_REYNOLDS = 1000.0
"""Where a tube bank's wakes have become turbulent. It only names the regime."""

# Per layout: (c3, c4), then (c1, c2) for Re below 10, from 10, 100, 1,000 and 10,000.
# 1.498 is often printed as 0.498, and +0.022 as -0.022; only these values join their neighbours.
_Table = tuple[tuple[float, float], ...]
_COLBURN: dict[int, _Table] = {
    30: ((1.450, 0.519), (1.400, -0.667), (1.360, -0.657), (0.593, -0.477), (0.321, -0.388),
         (0.321, -0.388)),
    45: ((1.930, 0.500), (1.550, -0.667), (1.498, -0.656), (0.730, -0.500), (0.370, -0.396),
         (0.370, -0.396)),
    90: ((1.187, 0.370), (0.970, -0.667), (0.900, -0.631), (0.408, -0.460), (0.107, -0.266),
         (0.370, -0.395)),
}  # fmt: skip
_FRICTION: dict[int, _Table] = {
    30: ((7.00, 0.500), (48.0, -1.0), (45.1, -0.973), (4.570, -0.476), (0.486, -0.152),
         (0.372, -0.123)),
    45: ((6.59, 0.520), (32.0, -1.0), (26.2, -0.913), (3.500, -0.476), (0.333, -0.136),
         (0.303, -0.126)),
    90: ((6.30, 0.378), (35.0, -1.0), (32.1, -0.963), (6.09, -0.602), (0.0815, 0.022),
         (0.391, -0.148)),
}  # fmt: skip


def _ideal_bank(tables: dict[int, _Table], reynolds: Value, ratio: Value, layout: int) -> Value:
    (c3, c4), *rows = tables[30 if layout == 60 else layout]
    x = log(reynolds)
    curve = math.log(rows[0][0]) + rows[0][1] * x
    for decade in range(1, len(rows)):
        (below, below_slope), (above, above_slope) = rows[decade - 1], rows[decade]
        if (below, below_slope) != (above, above_slope):
            change = math.log(above / below) + (above_slope - below_slope) * x
            curve = curve + step(x - decade * math.log(10), 0.08) * change
    return exp(curve + log(1.33 / ratio) * c3 / (1 + 0.14 * reynolds**c4))


def colburn_factor(reynolds: Value, pitch_ratio: Value, layout: int) -> Value:
    """The ideal tube bank's ``j = a1 (1.33 d/p)^(a3 / (1 + 0.14 Re^a4)) Re^a2``.

    >>> round(colburn_factor(3000.0, 1.33, 30), 5) == round(0.321 * 3000**-0.388, 5)
    True
    """
    return _ideal_bank(_COLBURN, reynolds, pitch_ratio, layout)


def friction_factor(reynolds: Value, pitch_ratio: Value, layout: int) -> Value:
    """The ideal tube bank's ``f``, of the same form as ``j``."""
    return _ideal_bank(_FRICTION, reynolds, pitch_ratio, layout)


def turbulent_share(reynolds: Value) -> Value:
    """0 where the method uses its laminar constants, 1 where it uses the turbulent ones."""
    return step(log(reynolds / LAMINAR_REYNOLDS), 0.1)


def cut_factor(crossflow_fraction: Value) -> Value:
    """J_c, from the fraction of the tubes that lie between the baffle tips."""
    return 0.55 + 0.72 * crossflow_fraction


def _leakage_ratios(shell_leak: Value, tube_leak: Value, crossflow: Value) -> tuple[Value, Value]:
    both = shell_leak + tube_leak
    return shell_leak / (both + 1e-14), both / crossflow


def leakage_heat_factor(shell_leak: Value, tube_leak: Value, crossflow_area: Value) -> Value:
    """J_l, from the shell-baffle and tube-hole leakage areas."""
    r_s, r_lm = _leakage_ratios(shell_leak, tube_leak, crossflow_area)
    floor = 0.44 * (1 - r_s)
    return floor + (1 - floor) * exp(-2.2 * r_lm)


def leakage_drop_factor(shell_leak: Value, tube_leak: Value, crossflow_area: Value) -> Value:
    """R_l, from the same areas as J_l."""
    r_s, r_lm = _leakage_ratios(shell_leak, tube_leak, crossflow_area)
    return exp(-1.33 * (1 + r_s) * power_of_small(r_lm, 0.8 - 0.15 * (1 + r_s)))


def open_bypass(bypass_fraction: Value, strip_pairs: Value, rows: Value) -> Value:
    """``F_bp (1 - (2 r_ss)^(1/3))``: the bypass that sealing strips leave open, never below 0."""
    return bypass_fraction * ramp(1 - power_of_small(2 * strip_pairs / rows, 1 / 3), 0.002)


def bypass_heat_factor(bypass: Value, turbulent: Value) -> Value:
    """J_b, from ``open_bypass``."""
    return exp(-mix(turbulent, 1.35, 1.25) * bypass)


def bypass_drop_factor(bypass: Value, turbulent: Value) -> Value:
    """R_b, from ``open_bypass``."""
    return exp(-mix(turbulent, 4.5, 3.7) * bypass)


def spacing_heat_factor(baffles: Value, inlet: Value, outlet: Value, turbulent: Value) -> Value:
    """J_s, from the end spacings as multiples of the central one."""
    power = 1 - mix(turbulent, 1 / 3, 0.6)
    return (baffles - 1 + inlet**power + outlet**power) / (baffles - 1 + inlet + outlet)


def spacing_drop_factor(end: Value, turbulent: Value) -> Value:
    """One end's term of R_s, from its spacing as a multiple of the central one."""
    return end ** (mix(turbulent, 1.0, 0.2) - 2)


def gradient_heat_factor(reynolds: Value, rows_in_shell: Value) -> Value:
    """J_r, for the adverse temperature gradient of laminar flow over all the rows crossed."""
    creeping = at_least((10 / rows_in_shell) ** 0.18, 0.4, 0.002)
    bounded = at_least(at_most(log(reynolds), math.log(100), 0.02), math.log(20), 0.02)
    return mix((exp(bounded) - 20) / 80, creeping, 1.0)


def leakage_areas(g: Geometry, cut: Cut, prefix: str = "") -> tuple[Value, Value]:
    """S_sb and S_tb of one baffle; with a prefix, for those clearances where they are given."""
    shell_gap = g.get(f"{prefix}shell_baffle_clearance", g["shell_baffle_clearance"])
    hole_gap = g.get(f"{prefix}tube_hole_clearance", g["tube_hole_clearance"])
    ring = math.pi / 4 * hole_gap * (2 * g["tube_outer_diameter"] + hole_gap)
    return cut.rim * shell_gap / 2, ring * g["tube_count"] * (1 - cut.window_fraction)


@dataclass(frozen=True)
class Bundle:
    """What the method needs to know of a baffled bundle, whatever flows through it."""

    layout: int
    tube_diameter: Value
    """With fins, that of the plain tube which would block as much."""
    tube_pitch: Value
    baffle_spacing: Value
    baffle_count: Value
    inlet_ratio: Value
    outlet_ratio: Value
    crossflow_area: Value
    window_area: Value
    window_diameter: Value
    window_fraction: Value
    cut_heat: Value
    crossflow_rows: Value
    window_rows: Value
    bypass_fraction: Value
    """F_bp."""
    bypass: Value
    leak_areas: tuple[Value, Value]
    """S_sb and S_tb."""
    leakage_heat: Value
    leakage_drop: Value

    def ideal_nusselt(self, reynolds: Value, prandtl: Value) -> Value:
        """``j Re Pr^(1/3)`` of the ideal bank of these tubes."""
        colburn = colburn_factor(reynolds, self.tube_pitch / self.tube_diameter, self.layout)
        return colburn * reynolds * prandtl ** (1 / 3)

    def ideal_crossing(self, reynolds: Value) -> Value:
        """``4 f N_c``: the velocity heads that the ideal bank costs between two baffle tips."""
        friction = friction_factor(reynolds, self.tube_pitch / self.tube_diameter, self.layout)
        return 4 * friction * self.crossflow_rows

    @property
    def end_rows(self) -> Value:
        """The rows that an end space crosses, a window's among them, over a central space's."""
        return 1 + self.window_rows / self.crossflow_rows


def describe_bundle(g: Geometry, keep: Keep = discard) -> Bundle:
    """Work out the areas, rows and leakage factors of a completed geometry."""
    shell, outer, pitch = g["shell_diameter"], g["tube_outer_diameter"], g["tube_pitch"]
    spacing, tubes = g["baffle_spacing"], g["tube_count"]
    baffle = baffle_of(g)
    cut = baffle.cut(g)
    in_window = keep("window_fraction", cut.window_fraction)
    cut = cut._replace(window_fraction=in_window)

    gaps = cut.bundle_width * open_share(g)
    crossflow = keep_log(keep, "crossflow_area", spacing * (cut.bypass_width + gaps))
    window = keep_log(keep, "window_area", cut.opening - tubes * in_window * math.pi * outer**2 / 4)
    wetted = math.pi * outer * tubes * in_window + math.pi * shell - cut.rim
    row_pitch = LAYOUTS[g["tube_layout"]].row_pitch * pitch
    rows = keep_log(keep, "crossflow_rows", cut.crossflow_depth / row_pitch)
    # A pass lane counts at half its width, and adds nothing to the crossflow area.
    lanes = cut.bypass_width + g.get("pass_lanes", 0) * g.get("pass_lane_width", 0) / 2
    bypass_fraction = spacing * lanes / crossflow
    bypass = open_bypass(bypass_fraction, g["sealing_strip_pairs"], rows)
    heat_leaks = leakage_areas(g, cut)
    drop_leaks = leakage_areas(g, cut, "pressure_drop_")
    return Bundle(
        layout=g["tube_layout"],
        tube_diameter=flow_diameter(g),
        tube_pitch=pitch,
        baffle_spacing=spacing,
        baffle_count=g["baffle_count"],
        inlet_ratio=g["inlet_baffle_spacing"] / spacing,
        outlet_ratio=g["outlet_baffle_spacing"] / spacing,
        crossflow_area=crossflow,
        window_area=window,
        window_diameter=keep_log(keep, "window_diameter", 4 * window / wetted),
        window_fraction=in_window,
        cut_heat=cut_factor(1 - 2 * in_window) if baffle.tubes_in_window else 1.0,
        crossflow_rows=rows,
        window_rows=keep("window_rows", 0.4 * ramp(cut.window_depth / row_pitch, 0.01)),
        bypass_fraction=bypass_fraction,
        bypass=keep("open_bypass", bypass),
        leak_areas=heat_leaks,
        leakage_heat=keep("leakage_heat_factor", leakage_heat_factor(*heat_leaks, crossflow)),
        leakage_drop=keep("leakage_drop_factor", leakage_drop_factor(*drop_leaks, crossflow)),
    )


def heat_factors(b: Bundle, reynolds: Value) -> dict[str, Value]:
    """The five J factors, whose product turns the ideal bank's coefficient into the shell's."""
    turbulent = turbulent_share(reynolds)
    rows_in_shell = (b.crossflow_rows + b.window_rows) * (b.baffle_count + 1)
    return {
        "j_c": b.cut_heat,
        "j_l": b.leakage_heat,
        "j_b": bypass_heat_factor(b.bypass, turbulent),
        "j_s": spacing_heat_factor(b.baffle_count, b.inlet_ratio, b.outlet_ratio, turbulent),
        "j_r": gradient_heat_factor(reynolds, rows_in_shell),
    }


def drop_factors(b: Bundle, reynolds: Value) -> dict[str, Value]:
    """The three R factors. R_s is the sum over both ends, so 2 with equal spacings."""
    turbulent = turbulent_share(reynolds)
    return {
        "r_l": b.leakage_drop,
        "r_b": bypass_drop_factor(b.bypass, turbulent),
        "r_s": sum(spacing_drop_factor(end, turbulent) for end in (b.inlet_ratio, b.outlet_ratio)),
    }


def nusselt(b: Bundle, reynolds: Value, prandtl: Value) -> Value:
    """``h d / k = j Re Pr^(1/3) J_c J_l J_b J_s J_r``, before the wall correction."""
    return math.prod(heat_factors(b, reynolds).values(), start=b.ideal_nusselt(reynolds, prandtl))


def velocity_heads(
    b: Bundle,
    reynolds: Value,
    wall_factor: Value = 1.0,
    share: float = 1.0,
    inlet: Value = 1.0,
    outlet: Value = 1.0,
) -> Value:
    """The shell's pressure drop, nozzles apart, in units of ``G^2 / (2 rho)`` in crossflow.

    ``wall_factor`` multiplies the ideal bank's friction: it is ``(mu_w/mu)^0.14``, and more for
    fins. For one part of a shell, ``share`` is its fraction of the central crossings and windows,
    and ``inlet`` and ``outlet`` are 1 if it holds that end.
    """
    turbulent = turbulent_share(reynolds)
    crossing = b.ideal_crossing(reynolds) * wall_factor * bypass_drop_factor(b.bypass, turbulent)
    area_ratio = b.crossflow_area / b.window_area
    gap = b.tube_pitch - b.tube_diameter
    drag = b.window_rows / gap + b.baffle_spacing / b.window_diameter**2
    window = mix(
        turbulent,
        52 * sqrt(area_ratio) * b.tube_diameter / reynolds * drag + 2 * area_ratio,
        (2 + 0.6 * b.window_rows) * area_ratio,
    )
    central = (crossing * (b.baffle_count - 1) + window * b.baffle_count) * b.leakage_drop
    ends = inlet * spacing_drop_factor(b.inlet_ratio, turbulent)
    ends = ends + outlet * spacing_drop_factor(b.outlet_ratio, turbulent)
    return share * central + crossing * b.end_rows * ends
