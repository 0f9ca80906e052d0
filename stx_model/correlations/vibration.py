"""Flow-induced vibration of a tube in a bank, after section V of TEMA's standards.

TEMA's equations were taken second-hand, and its charts are replaced by the fits named here. Every
function is smooth. ``ratio`` is the pitch over the tube's diameter, ``layout`` its angle, ``mass``
the effective mass per metre, and a velocity is the pitch velocity: the approach velocity times
``p / (p - d)``. A bare density or viscosity is the shell fluid's.
"""

import math

from stx_model.hardware.lattice import LAYOUTS
from stx_model.maths import Value, at_least, broken_line, exp, log, sqrt

PINNED, CLAMPED_PINNED, CLAMPED = math.pi**2, 15.418, 22.373
"""A beam's first eigenvalue, by how its ends are held. A baffle pins, and a tubesheet clamps."""
BUCKLING = {PINNED: math.pi, CLAMPED_PINNED: 4.493, CLAMPED: 2 * math.pi}
"""Euler's K for the same ends: a span buckles under ``K^2 E I / l^2``."""
LEAST_MASS_DAMPING = {30: 0.1, 45: 0.1, 60: 0.01, 90: 0.03}
"""Where TEMA's table of critical velocities starts. Its law is extended below."""
ACOUSTIC_MODES = (1, 2, 3, 4)

_STROUHAL = {30: 1.73, 45: 2.0, 60: 1.16, 90: 2.0}
_LIFT_RATIOS = (1.2, 1.25, 4 / 3, 1.5)
_LIFT = {
    30: (0.090, 0.091, 0.065, 0.025),
    45: (0.070, 0.070, 0.010, 0.049),
    60: (0.090, 0.091, 0.017, 0.047),
    90: (0.070, 0.070, 0.070, 0.068),
}


def larger(a: Value, b: Value) -> Value:
    """A smooth maximum of positive values: 0.25 % too high where they are equal."""
    return exp(at_least(log(a), log(b), 0.005))


def added_mass_coefficient(ratio: Value, layout: int) -> Value:
    """The fluid that moves with a tube, over what it displaces (Rogers, Taylor and Pettigrew).

    >>> round(added_mass_coefficient(1.25, 30), 3), round(added_mass_coefficient(1.25, 90), 3)
    (1.684, 1.513)
    """
    a, b = (0.96, 0.50) if layout in (30, 60) else (1.07, 0.56)
    confinement = ((a + b * ratio) * ratio) ** 2
    return (confinement + 1) / (confinement - 1)


def second_moment(outer: Value, inner: Value) -> Value:
    """Of a tube's section, in m^4."""
    return math.pi / 64 * (outer**4 - inner**4)


def natural_frequency(length: Value, stiffness: Value, mass: Value, ends: float) -> Value:
    """Hz, of one span with no axial load: ``C / (2 pi l^2) sqrt(E I / m)``.

    >>> round(natural_frequency(0.4064, 189e9 * 3.4441e-9, 1.2, PINNED), 1)
    221.5
    """
    return ends / (2 * math.pi * length**2) * sqrt(stiffness / mass)


def u_bend_frequency(
    radius: Value, overhang: Value, span: Value, stiffness: Value, mass: Value
) -> Value:
    """Hz, of a U-bend that swings out of its plane. Derived, in place of TEMA's charts.

    ``overhang`` is the straight length beyond the last support, and ``span`` the one before it.
    Dunkerley's rule adds three modes: the bend rocking on that span, the bend as a cantilever,
    and the span itself.

    >>> round(u_bend_frequency(0.298, 0.05, 0.4064, 189e9 * 3.4441e-9, 1.2), 1)
    40.9
    """
    arc = overhang**2 + 4 / math.pi * overhang * radius + radius**2 / 2
    inertia = overhang**3 / 3 + math.pi / 2 * radius * arc
    cantilever = (overhang + 1.39 * radius) ** 4 / 12.36
    flexibility = span * inertia / 3 + cantilever + span**4 / PINNED**2
    return sqrt(stiffness / (mass * flexibility)) / (2 * math.pi)


def liquid_damping(
    diameter: Value, mass: Value, frequency: Value, density: Value, viscosity: Value
) -> Value:
    """The logarithmic decrement in a liquid: the larger of TEMA's empirical and viscous forms."""
    empirical = 199.8 * diameter / (mass * frequency)
    return larger(empirical, 5.555 * diameter / mass * sqrt(density * viscosity / frequency))


def gas_damping(spans: Value, baffle_thickness: Value, length: Value) -> Value:
    """The logarithmic decrement in a gas, from rubbing in the baffles; never below 0.005."""
    return at_least(0.314 * (1 - 1 / spans) * sqrt(baffle_thickness / length), 0.005, 1e-4)


def tema_threshold(mass_damping: Value, ratio: Value, layout: int) -> Value:
    """``V_c / (f d)`` of fluid-elastic instability, from ``m delta / (rho d^2)``: table V-10.1."""
    root = sqrt(mass_damping)
    if layout == 30:
        return 8.86 * (ratio - 0.9) * larger(mass_damping**0.34, root)
    if layout == 45:
        return 4.13 * (ratio - 0.5) * root
    if layout == 60:
        return 2.80 * larger(mass_damping**0.17, root)
    return larger(2.10 * mass_damping**0.15, 2.35 * root)


def connors_threshold(mass_damping: Value) -> Value:
    """The same by Connors's form, with Pettigrew and Taylor's constant for any layout."""
    return 3.0 * sqrt(mass_damping)


def strouhal_number(ratio: Value, layout: int) -> Value:
    """Weaver's fit. Other readings differ by up to a factor of two."""
    return 1 / (_STROUHAL[layout] * ratio)


def _pitches(ratio: Value, layout: int) -> tuple[Value, Value]:
    """Across and along the flow, in tube diameters."""
    lattice = LAYOUTS[layout]
    return ratio * lattice.transverse_pitch, ratio * lattice.row_pitch


def buffeting_number(ratio: Value, layout: int) -> Value:
    """``f d / V`` at the peak of the turbulence's spectrum (Owen)."""
    across, along = _pitches(ratio, layout)
    return (3.05 * (1 - 1 / across) ** 2 + 0.28) / (along * across)


def shedding_amplitude(
    load: Value, mass: Value, frequency: Value, decrement: Value, ratio: Value, layout: int
) -> Value:
    """Metres at mid-span, at resonance with the vortices. ``load`` is ``rho d V^2``."""
    lift = broken_line(ratio, dict(zip(_LIFT_RATIOS, _LIFT[layout], strict=True)), 0.002)
    return lift * load / (2 * math.pi**2 * decrement * frequency**2 * mass)


def buffeting_amplitude(
    load: Value, mass: Value, frequency: Value, decrement: Value, at_entrance: bool
) -> Value:
    """Metres, root mean square. The turbulence has no force left from 88 Hz."""
    force = broken_line(frequency, {40.0: 0.022 if at_entrance else 0.012, 88.0: 0.0}, 0.5)
    return force * load / (8 * math.pi * sqrt(decrement) * frequency**1.5 * mass)


def acoustic_frequency(sound_speed: Value, width: Value, ratio: Value, layout: int) -> Value:
    """Hz, of the first standing wave across a shell. The tubes slow the sound."""
    across, along = _pitches(ratio, layout)
    return sound_speed / (2 * width * sqrt(1 + 0.5 / (along * across)))


def resonant_modes(
    first_mode: float, velocity: float, diameter: float, reynolds: float, ratio: float, layout: int
) -> list[float]:
    """The standing waves, in Hz, that meet any of TEMA's three conditions. For numbers only.

    A: within 20 % of shedding or buffeting. B: a velocity above ``2 f d (x_l - 0.5)``.
    C: below the shedding frequency, with Chen's number above 2,000.
    """
    across, along = _pitches(ratio, layout)
    strouhal = strouhal_number(ratio, layout)
    shedding, buffeting = (
        number * velocity / diameter for number in (strouhal, buffeting_number(ratio, layout))
    )
    in_line = along if layout == 90 else 2 * along
    chen = reynolds * (1 - 1 / in_line) ** 2 / (strouhal * across)
    return [
        wave
        for wave in (mode * first_mode for mode in ACOUSTIC_MODES)
        if any(0.8 <= wave / driver <= 1.2 for driver in (shedding, buffeting))
        or velocity > 2 * wave * diameter * (along - 0.5)
        or (shedding > wave and chen > 2000)
    ]
