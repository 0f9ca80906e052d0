"""The spans of a bundle, the crossflow that each stands in, and how near each is to vibrating.

Everything is smooth, for floats, arrays of candidates and Pyomo expressions alike.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from stx_model.correlations import vibration
from stx_model.correlations.bell_delaware import describe_bundle
from stx_model.correlations.vibration import CLAMPED, CLAMPED_PINNED, PINNED, larger
from stx_model.hardware import baffles, nozzles
from stx_model.hardware.construction import Geometry, construction_of
from stx_model.hardware.fins import flow_diameter, root_diameter
from stx_model.hardware.lattice import LAYOUTS, centre_circle, open_share
from stx_model.maths import Keep, Value, at_least, at_most, discard, keep_log, sqrt

FREQUENCY_LIMIT = 0.5
"""Shedding or buffeting below this share of the natural frequency cannot drive a tube."""
AMPLITUDE_LIMIT = 0.02
"""Of the tube's diameter."""

_PAST_THE_TIP = 0.8
"""The share of the flow that passes the row at a baffle's tip (HEDH 4.6)."""
_SHORTEST_CHORD = 0.6
"""Of the bundle. The stream goes round a shorter row more than through it: our own bound."""


class Bay(NamedTuple):
    """One kind of unsupported span, and the mass flux at the pitch that crosses it."""

    region: str
    length: Value
    ends: float | None
    """How it is held: an eigenvalue of ``vibration``, or None for a U-bend."""
    centre_flux: Value
    fastest_flux: Value
    under_nozzle: bool = False

    @property
    def name(self) -> str:
        return self.region.replace("-", "_") + "_nozzle" * self.under_nozzle


class Service(NamedTuple):
    """The shell fluid around a span, and the tube's metal and contents."""

    temperature: Value
    density: Value
    viscosity: Value
    is_gas: bool
    contents_density: Value
    metal_density: Value
    modulus: Value


class Span(NamedTuple):
    """A bay in one service. The ratios that judge it are ``velocity_ratio`` and ``excitations``."""

    bay: Bay
    service: Service
    diameter: Value
    effective_mass: Value
    natural_frequency: Value
    log_decrement: Value
    mass_damping: Value
    crossflow_velocity: Value
    centre_line_velocity: Value
    tema_critical_velocity: Value
    connors_critical_velocity: Value
    shedding_frequency: Value
    shedding_amplitude: Value
    buffeting_frequency: Value
    buffeting_amplitude: Value

    @property
    def velocity_ratio(self) -> Value:
        """The crossflow velocity over the lower of the two critical ones."""
        criticals = (self.tema_critical_velocity, self.connors_critical_velocity)
        return larger(*(self.crossflow_velocity / critical for critical in criticals))

    @property
    def excitations(self) -> dict[str, Value]:
        """Above 1 only if both the frequency and the amplitude are beyond their limits."""
        drivers = {
            "vortex_shedding": (self.shedding_frequency, self.shedding_amplitude),
            "turbulent_buffeting": (self.buffeting_frequency, self.buffeting_amplitude),
        }
        return {
            name: at_most(
                frequency / (FREQUENCY_LIMIT * self.natural_frequency),
                amplitude / (AMPLITUDE_LIMIT * self.diameter),
                0.002,
            )
            for name, (frequency, amplitude) in drivers.items()
        }


def find_bays(g: Geometry, flow: Value, nozzle_fluxes: Mapping[str, Value]) -> list[Bay]:
    """The bays of a completed geometry, through which one shell's whole flow passes.

    ``nozzle_fluxes`` are the mass fluxes into and out of the bundle, by "inlet" and "outlet".
    """
    flow = flow * construction_of(g).shell.flow_factor
    across = _between_baffles if "baffle_spacing" in g else _without_baffles
    return [*across(g, flow), *_under_nozzles(g, nozzle_fluxes)]


def _is_below(value: Value, limit: float) -> bool:
    """Whether this is one number, and below the limit. What varies is taken not to be."""
    return isinstance(value, int | float) and value < limit


def _to_pitch(g: Geometry) -> float:
    """The pitch velocity over that in the narrowest gaps."""
    return 1 / LAYOUTS[g["tube_layout"]].effective_pitch


def _end_fixing(g: Geometry, end: str) -> float:
    """A tubesheet clamps, but not beyond a support plate, and U-tubes have none at the rear."""
    plates = not _is_below(g.get("support_plates", 0), 0.5)
    return PINNED if plates or (end == "outlet" and construction_of(g).u_tubes) else CLAMPED_PINNED


def _between_baffles(g: Geometry, flow: Value) -> Iterator[Bay]:
    construction, spacing, bundle = construction_of(g), g["baffle_spacing"], describe_bundle(g)
    centre = flow / bundle.crossflow_area * _to_pitch(g)
    centres = centre_circle(g)
    tips = g["shell_diameter"] * (1 - 2 * g["baffle_cut"])
    chord = centres * sqrt(at_least(1 - (tips / centres) ** 2, _SHORTEST_CHORD**2, 0.01))
    streams = 2 if construction.baffle_type == "double-segmental" else 1
    at_tip = _PAST_THE_TIP * flow / (streams * spacing * chord * open_share(g)) * _to_pitch(g)
    fastest, lengths = larger(centre, at_tip), baffles.spans(g)
    skips, count = baffles.baffle_of(g).tubes_in_window, g["baffle_count"]

    def end_bay(end: str) -> Bay:
        squeeze = at_least(spacing / g[f"{end}_baffle_spacing"], 1.0, 0.002)
        whole_tube = skips and _is_below(count, 1.5) and not construction.u_tubes
        ends = CLAMPED if whole_tube else _end_fixing(g, end)
        return Bay(end, lengths[end], ends, centre * squeeze, fastest * squeeze)

    yield end_bay("inlet")
    if not _is_below(count, 2.5 if skips else 1.5):
        yield Bay("central", lengths["central"], PINNED, centre, fastest)
    yield (rear := end_bay("outlet"))
    if construction.u_tubes:
        # Behind a full support no stream crosses the bends, which are given the window's.
        flux = flow / bundle.window_area if construction.u_bend_support else rear.centre_flux
        yield Bay("u-bend", lengths["u-bend"], None, flux, flux)


def _under_nozzles(g: Geometry, fluxes: Mapping[str, Value]) -> Iterator[Bay]:
    """The first baffle closes the nozzle's side of the shell, so it holds the rows there."""
    for end, flux in fluxes.items():
        length = baffles.between_plates(g, nozzles.space_under(g, end))
        by_a_tubesheet = "baffle_spacing" not in nozzles.spacings_under(g, end)
        ends, flux = _end_fixing(g, end) if by_a_tubesheet else PINNED, flux * _to_pitch(g)
        yield Bay(end, length, ends, flux, flux, under_nozzle=True)


def _without_baffles(g: Geometry, flow: Value) -> Iterator[Bay]:
    """An X shell is crossed over its whole length. Any other is crossed only at its ends: the
    stream is taken to do so within one shell diameter, and to act on the whole span."""
    construction, shell, bundle = construction_of(g), g["shell_diameter"], g["bundle_diameter"]
    space = baffles.straight_length(g)
    if not construction.shell.crosses_once:
        space = at_most(shell, space / 2, 1e-3)
    flux = flow / (space * (shell - bundle + centre_circle(g) * open_share(g))) * _to_pitch(g)
    one_span = _end_fixing(g, "outlet") == CLAMPED_PINNED
    lengths = baffles.spans(g)
    yield Bay("central", lengths["central"], CLAMPED if one_span else PINNED, flux, flux)
    if construction.u_tubes:
        yield Bay("u-bend", lengths["u-bend"], None, flux, flux)


def screen_bay(g: Geometry, bay: Bay, service: Service, keep: Keep = discard) -> Span:
    """One bay's frequency, damping and thresholds. A gas needs ``g["baffle_thickness"]``."""
    layout, diameter, bore = g["tube_layout"], flow_diameter(g), g["tube_inner_diameter"]
    ratio, density = g["tube_pitch"] / diameter, service.density
    metal = service.metal_density * (diameter**2 - bore**2)
    moved = vibration.added_mass_coefficient(ratio, layout) * density * diameter**2
    mass = math.pi / 4 * (metal + service.contents_density * bore**2 + moved)
    mass = keep_log(keep, "effective_mass", mass)
    stiffness = service.modulus * vibration.second_moment(root_diameter(g), bore)
    if bay.ends is None:
        radius = centre_circle(g) / 2
        frequency = vibration.u_bend_frequency(
            radius, baffles.u_bend_overhang(g), _before_the_bend(g), stiffness, mass
        )
    else:
        frequency = vibration.natural_frequency(bay.length, stiffness, mass, bay.ends)
    frequency = keep_log(keep, "natural_frequency", frequency)
    if service.is_gas:
        spans = baffles.straight_length(g) / baffles.spans(g)["central"]
        decrement = vibration.gas_damping(spans, g["baffle_thickness"], bay.length)
    else:
        decrement = vibration.liquid_damping(diameter, mass, frequency, density, service.viscosity)
    decrement = keep_log(keep, "log_decrement", decrement)
    mass_damping = keep_log(keep, "mass_damping", mass * decrement / (density * diameter**2))
    velocity = keep_log(keep, "crossflow_velocity", bay.fastest_flux / density)
    response = (density * diameter * velocity**2, mass, frequency, decrement)
    pace = frequency * diameter
    return Span(
        bay=bay,
        service=service,
        diameter=diameter,
        effective_mass=mass,
        natural_frequency=frequency,
        log_decrement=decrement,
        mass_damping=mass_damping,
        crossflow_velocity=velocity,
        centre_line_velocity=bay.centre_flux / density,
        tema_critical_velocity=pace * vibration.tema_threshold(mass_damping, ratio, layout),
        connors_critical_velocity=pace * vibration.connors_threshold(mass_damping),
        shedding_frequency=vibration.strouhal_number(ratio, layout) * velocity / diameter,
        shedding_amplitude=vibration.shedding_amplitude(*response, ratio, layout),
        buffeting_frequency=vibration.buffeting_number(ratio, layout) * velocity / diameter,
        buffeting_amplitude=vibration.buffeting_amplitude(*response, bay.region == "inlet"),
    )


def _before_the_bend(g: Geometry) -> Value:
    """The span on which a U-bend rocks."""
    lengths = baffles.spans(g)
    supported = construction_of(g).u_bend_support and "outlet" in lengths
    return lengths["outlet" if supported else "central"]
