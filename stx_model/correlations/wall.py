"""The wall between the streams: resistances in series, and corrections for the wall's viscosity.

A ``log_viscosity_ratio`` is ``ln(mu / mu_wall)``: positive where a liquid is heated.
"""

import math

from stx_model.correlations.tube_heat import JUMP, LAMINAR_REYNOLDS
from stx_model.maths import Value, exp, log, mix, step


def metal_resistance(outer: Value, inner: Value, conductivity: Value) -> Value:
    """``d_o ln(d_o/d_i) / (2 k)``, on the outer surface."""
    return outer * log(outer / inner) / (2 * conductivity)


def power_law_wall_factor(log_viscosity_ratio: Value) -> Value:
    """Sieder and Tate's ``(mu / mu_wall)^0.14``."""
    return exp(0.14 * log_viscosity_ratio)


def by_heating(log_viscosity_ratio: Value, *, heated: float, cooled: float) -> Value:
    """An exponent that depends on which way the heat flows."""
    return mix(step(log_viscosity_ratio, 0.02), cooled, heated)


def petukhov_wall_factor(log_viscosity_ratio: Value, reynolds: Value) -> Value:
    """``(mu / mu_wall)^n``: n is 0.14 in laminar flow, else 0.11 heated and 0.25 cooled."""
    turbulent = step(log(reynolds) - math.log(LAMINAR_REYNOLDS), JUMP)
    exponent = mix(turbulent, 0.14, by_heating(log_viscosity_ratio, heated=0.11, cooled=0.25))
    return exp(exponent * log_viscosity_ratio)


def prandtl_wall_factor(prandtl: Value, wall_prandtl: Value) -> Value:
    """Hufschmidt and Burck's ``(Pr / Pr_wall)^0.11``."""
    return (prandtl / wall_prandtl) ** 0.11


def friction_wall_factor(log_viscosity_ratio: Value) -> Value:
    """``(mu_wall / mu)^m`` on turbulent friction: m is 0.14 heated and 0.24 cooled."""
    return exp(-by_heating(log_viscosity_ratio, heated=0.14, cooled=0.24) * log_viscosity_ratio)
