"""Kern's shell side (Process Heat Transfer, 1950), drawn for baffles of 25 % cut.

Reynolds numbers use the equivalent diameter and the mass flux through ``flow_area``.
"""

import math

from stx_model.hardware.lattice import LAYOUTS
from stx_model.maths import Value

REYNOLDS_RANGE = (2e3, 1e6)


def flow_area(shell_diameter: Value, baffle_spacing: Value, pitch: Value, outer: Value) -> Value:
    """``D_s B (p - d) / p``."""
    return shell_diameter * baffle_spacing * (pitch - outer) / pitch


def equivalent_diameter(pitch: Value, outer: Value, layout: int) -> Value:
    """Four times the free area of a lattice cell over the tube's perimeter.

    >>> round(equivalent_diameter(1.25, 1.0, 90), 2)  # inches, as on Kern's chart
    0.99
    """
    return 4 * LAYOUTS[layout].cell_area * pitch**2 / (math.pi * outer) - outer


def nusselt(reynolds: Value, prandtl: Value) -> Value:
    """``0.36 Re^0.55 Pr^(1/3)``, before the wall correction."""
    return 0.36 * reynolds**0.55 * prandtl ** (1 / 3)


def velocity_heads(
    reynolds: Value, shell_diameter: Value, equivalent: Value, baffle_count: Value
) -> Value:
    """``f D_s (N_b + 1) / D_e`` with ``f = 1.728 Re^-0.188``, before the wall correction."""
    return 1.728 * reynolds**-0.188 * shell_diameter * (baffle_count + 1) / equivalent
