"""A full-length twisted tape in a tube (Manglik and Bergles, J. Heat Transfer 115, 1993).

Re, Nu and Darcy's f are those of the empty tube. The constants are taken second-hand, and the
swirl number is recalled. The blend between the two Nusselt numbers is our own.
"""

import math
from typing import NamedTuple

from stx_model.correlations.tube_heat import DuctFlow
from stx_model.correlations.wall import by_heating
from stx_model.maths import Value, exp, log, mix, sqrt, step

TWIST_RANGE = (3.0, 6.0)
"""What the data cover."""
UNSURE_REYNOLDS = (3000.0, 1e4)
"""Where the blend, and neither correlation, gives the Nusselt number."""
_BLEND_REYNOLDS = 5000.0


class Tape(NamedTuple):
    twist_ratio: Value
    """The length of a half turn, over the bore."""
    thickness_ratio: Value
    """The tape's thickness, over the bore."""

    @property
    def blockage(self) -> Value:
        """The empty tube's flow area over what the tape leaves."""
        return math.pi / (math.pi - 4 * self.thickness_ratio)

    @property
    def narrowing(self) -> Value:
        """The bore over the hydraulic diameter."""
        return (math.pi + 2 - 2 * self.thickness_ratio) / (math.pi - 4 * self.thickness_ratio)

    @property
    def helix_squared(self) -> Value:
        """The square of the path at the wall over the length of the tube."""
        return 1 + (math.pi / (2 * self.twist_ratio)) ** 2

    def swirl(self, reynolds: Value) -> Value:
        return reynolds * self.blockage * sqrt(self.helix_squared / self.twist_ratio)


def friction_factor(tape: Tape, reynolds: Value) -> Value:
    """The laminar and the turbulent factor, joined by the tenth root of their tenth powers.

    >>> round(friction_factor(Tape(4.0, 0.05), 1000.0), 4)
    0.3448
    """
    a, b = tape.blockage, tape.narrowing
    swirling = (1 + 1e-6 * tape.swirl(reynolds) ** 2.55) ** (1 / 6)
    laminar = 63.068 * a * b**2 * tape.helix_squared * swirling / reynolds
    turbulent = 0.3164 * reynolds**-0.25 * a**1.75 * b**1.25 * (1 + 2.752 * tape.twist_ratio**-1.29)
    return laminar * (1 + (turbulent / laminar) ** 10) ** 0.1


def _turbulent_share(reynolds: Value) -> Value:
    return step(log(reynolds / _BLEND_REYNOLDS), 0.35)


def nusselt(tape: Tape, flow: DuctFlow) -> Value:
    """Before the wall correction. The laminar form is a mean at uniform wall temperature."""
    reynolds, prandtl = flow.reynolds, flow.prandtl
    entrance = 0.0951 * (math.pi / 4 * flow.graetz(reynolds)) ** 0.894
    swirl = 6.413e-9 * (tape.swirl(reynolds) * prandtl**0.391) ** 3.835
    buoyancy = 0.0
    if flow.rayleigh_squared is not None:
        driven = (reynolds * tape.blockage) ** 2.23 * (flow.rayleigh_squared + 1) ** 1.115
        buoyancy = 2.132e-14 * driven

    def laminar_up_to(x: Value) -> Value:
        return 4.612 * (((1 + entrance * x**-0.894) ** 2.5 + swirl) ** 2 + buoyancy) ** 0.1

    laminar = flow.stretch.average(laminar_up_to)
    shape = tape.blockage**0.8 * tape.narrowing**0.2 * (1 + 0.769 / tape.twist_ratio)
    turbulent = 0.023 * reynolds**0.8 * prandtl**0.4 * shape
    return laminar * exp(_turbulent_share(reynolds) * log(turbulent / laminar))


def wall_factor(log_viscosity_ratio: Value, reynolds: Value) -> Value:
    """``(mu / mu_wall)^n``: n is 0.14 in laminar flow, else 0.18 heated and 0.30 cooled."""
    turbulent = by_heating(log_viscosity_ratio, heated=0.18, cooled=0.30)
    return exp(mix(_turbulent_share(reynolds), 0.14, turbulent) * log_viscosity_ratio)
