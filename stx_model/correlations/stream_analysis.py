"""The five streams of a baffled E shell, as a network of resistances (Tinker's).

This is our own assembly of Taborek's tube bank, the simple laws of Wills and Johnston (recalled)
and the window of Gaddis and Gnielinski. The crossflow, the bundle's bypass and the pass lanes run
side by side from one baffle tip to the next, join, and pass the window. The two leaks skip both.

A flux is a multiple of the whole flow on the crossflow area, an area a multiple of that area, and
a drop is in velocity heads of that whole flow. Fluxes, unlike flows, stay finite at no area.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from stx_model.correlations.bell_delaware import Bundle, heat_factors
from stx_model.hardware.construction import Geometry
from stx_model.hardware.lattice import LAYOUTS
from stx_model.maths import Keep, Value, at_least, keep_log, sqrt

STREAMS = ("crossflow", "tube_hole_leak", "bundle_bypass", "shell_leak", "pass_lane")
"""Tinker's B, A, C, E and F."""
REYNOLDS_RANGE = (300.0, 1e5)
MOST_LEAKAGE = 0.3
"""Both leak areas over the crossflow area, in the leakiest shell that it has been tried on."""

Fluxes = Mapping[str, Value]


class Division(NamedTuple):
    """How the flow divides at given resistances, and what it loses."""

    fluxes: dict[str, Value]
    crossing: Value
    """From one baffle tip to the next."""
    window: Value = 0.0


def _hypot(a: Value, b: Value) -> Value:
    return sqrt(a**2 + b**2)


def _open(gap: Value) -> Value:
    """A shut gap has no area and so no flow, but its resistance must stay finite."""
    return at_least(gap, 1e-6, 1e-7)


@dataclass(frozen=True)
class Network:
    """One baffle space. ``wall`` is ``(mu_w/mu)^0.14``, and ``reynolds`` that of the whole flow."""

    bundle: Bundle
    areas: dict[str, Value]
    lanes: dict[str, tuple[Value, Value]]
    """The width of each way round the tubes, and the pairs of strips in it."""
    leaks: dict[str, Value]
    """The diametral clearance of each leak."""
    baffle_thickness: Value

    @property
    def crossing_streams(self) -> tuple[str, ...]:
        return ("crossflow", *self.lanes)

    def central_space(self, fluxes: Fluxes, reynolds: Value, wall: Value, keep: Keep) -> Division:
        """The division at the resistances that these fluxes meet. The true ones come back."""
        ease = self._ease_of_crossing(fluxes, reynolds, wall, 1.0, keep)
        across = self._flow(ease)
        in_window = self._flow({name: fluxes[name] for name in self.crossing_streams})
        window = keep_log(keep, "window_resistance", self._window(in_window, reynolds) * wall)
        through = 1 / sqrt(across**-2 + window)
        leaking = {
            name: _ease(keep, name, self._leak(gap, reynolds * fluxes[name]))
            for name, gap in self.leaks.items()
        }
        # Each stream's flux is its ease times the square root of the drop that drives it.
        whole = keep_log(keep, "root_of_space_drop", 1 / (through + self._flow(leaking)))
        tip_to_tip = keep_log(keep, "root_of_crossing_drop", whole * through / across)
        found = {name: x * tip_to_tip for name, x in ease.items()}
        found |= {name: x * whole for name, x in leaking.items()}
        return Division(found, tip_to_tip**2, window * (tip_to_tip * across) ** 2)

    def end_space(self, fluxes: Fluxes, reynolds: Value, wall: Value, keep: Keep) -> Division:
        """Likewise where nothing leaks and a window's rows are crossed too, on its own area."""
        ease = self._ease_of_crossing(fluxes, reynolds, wall, self.bundle.end_rows, keep)
        root = keep_log(keep, "root_of_crossing_drop", 1 / self._flow(ease))
        return Division({name: x * root for name, x in ease.items()}, root**2)

    def _flow(self, fluxes: Fluxes) -> Value:
        return sum(flux * self.areas[name] for name, flux in fluxes.items())

    def _ease_of_crossing(
        self, fluxes: Fluxes, reynolds: Value, wall: Value, lengthening: Value, keep: Keep
    ) -> dict[str, Value]:
        b = self.bundle
        crossing = b.ideal_crossing(reynolds * fluxes["crossflow"])
        resistances = {"crossflow": crossing * lengthening * wall}
        rows = b.crossflow_rows * lengthening
        length = rows * LAYOUTS[b.layout].row_pitch * b.tube_pitch
        per_row = 0.133 if b.layout in (30, 60) else 0.266
        for name, (width, strips) in self.lanes.items():
            viscous = 24 * b.tube_diameter * length / width**2 / (reynolds * fluxes[name])
            resistances[name] = _hypot(viscous, per_row * rows) + 2 * strips
        return {name: _ease(keep, name, x) for name, x in resistances.items()}

    def _leak(self, clearance: Value, reynolds: Value) -> Value:
        """Into a narrow ring, along it, and out again. ``reynolds`` is on the tube's diameter."""
        own = reynolds * (clearance / self.bundle.tube_diameter)
        depth = 2 * self.baffle_thickness / clearance
        return 64 / own + 2.3 * depth**-0.177 + _hypot(48 / own, 0.036) * depth

    def _window(self, flow: Value, reynolds: Value) -> Value:
        """The drop over the square of the share that flows through the window."""
        b = self.bundle
        narrowing = b.crossflow_area / b.window_area
        drag = 56 * b.window_rows / (b.tube_pitch - b.tube_diameter)
        drag = drag + 52 * b.baffle_spacing / b.window_diameter**2
        laminar = 2 + drag * b.tube_diameter / sqrt(narrowing) / (reynolds * flow)
        return _hypot(laminar, 2 + 0.6 * b.window_rows) * narrowing


def _ease(keep: Keep, stream: str, resistance: Value) -> Value:
    return keep_log(keep, f"{stream}_resistance", resistance) ** -0.5


def describe_network(g: Geometry, bundle: Bundle, keep: Keep) -> Network:
    """From a completed geometry that has its ``baffle_thickness``."""
    gap, spacing = g["shell_diameter"] - g["bundle_diameter"], g["baffle_spacing"]
    areas = dict(zip(("shell_leak", "tube_hole_leak"), bundle.leak_areas, strict=True))
    areas["bundle_bypass"] = spacing * gap
    areas["crossflow"] = bundle.crossflow_area - areas["bundle_bypass"]
    lanes = {"bundle_bypass": (_open(gap / 2), g["sealing_strip_pairs"])}
    if "pass_lanes" in g:
        areas["pass_lane"] = spacing * g["pass_lanes"] * g["pass_lane_width"]
        lanes["pass_lane"] = (_open(g["pass_lane_width"]), 0.0)
    leaks = {
        "tube_hole_leak": _open(g["tube_hole_clearance"]),
        "shell_leak": _open(g["shell_baffle_clearance"]),
    }
    shares = {n: keep(f"{n}_area_fraction", x / bundle.crossflow_area) for n, x in areas.items()}
    return Network(bundle, shares, lanes, leaks, g["baffle_thickness"])


def nusselt(network: Network, crossflow_flux: Value, reynolds: Value, prandtl: Value) -> Value:
    """The ideal bank's, for the crossflow stream spread over the whole crossflow area.

    Of Bell-Delaware's factors it keeps J_c, J_s and J_r. This is before the wall correction.
    """
    b, own = network.bundle, reynolds * crossflow_flux * network.areas["crossflow"]
    factors = heat_factors(b, reynolds)
    return b.ideal_nusselt(own, prandtl) * factors["j_c"] * factors["j_s"] * factors["j_r"]
