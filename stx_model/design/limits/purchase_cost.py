"""What a shell costs to buy, as a smooth function of its area.

The correlation is that of Seider, Seader, Lewin and Widagdo, *Product and Process Design
Principles*, in US$ of 2013, free on board. The book was not opened: each coefficient was taken from
programs that cite it. It ranks designs, and is no quotation.
"""

import math

from stx_model.case.optimize.table import Cost
from stx_model.case.quantities import SIDES
from stx_model.design.limits.mechanical import gauge_pressure
from stx_model.hardware.construction import Construction, Geometry, construction_of
from stx_model.maths import Value, at_least, at_most, broken_line, exp, log
from stx_model.units.constants import FOOT, PSI

BASE_INDEX = 567.0
"""The Chemical Engineering plant cost index of 2013."""
_FITTED_AREAS = (math.log(150), math.log(12_000))
_HEADS = {
    "floating": (12.0310, 0.8709, 0.09005),
    "fixed": (11.4185, 0.9228, 0.09861),
    "U-tube": (11.5510, 0.9186, 0.09790),
}
_BRASS, _STAINLESS, _MONEL = (1.08, 0.05), (1.75, 0.13), (2.1, 0.13)
_TUBE_METALS = {
    "carbon steel": (0.0, 0.0),
    "304 stainless": _STAINLESS,
    "316 stainless": _STAINLESS,
    "titanium": (5.2, 0.16),
    "admiralty brass": _BRASS,
    "Monel 400": _MONEL,
    # The source has none of these, and each is priced as the metal most like it.
    "duplex 2205": _STAINLESS,
    "copper": _BRASS,
    "90/10 copper-nickel": _BRASS,
    "70/30 copper-nickel": _MONEL,
}
"""In a shell of carbon steel."""
_LENGTH_FACTORS = {0.0: 1.51, 8: 1.25, 12: 1.12, 16: 1.05, 20: 1.0}
"""By feet. The source starts at 8, and its first slope is carried on."""


def purchase_cost(area: Value, g: Geometry, metal: str) -> Value:
    """Of one shell: ``F_P F_M F_L C_B``, from its area in m2 and its geometry.

    Outside the 150 to 12,000 ft2 that ``C_B`` was fitted to, its logarithm follows the tangent.

    >>> g = {"tube_length": 4.8768, "shell_design_pressure": 2_101_325.0}
    >>> round(purchase_cost(100.0, g, "316 stainless"), -1)
    60600.0
    """
    c0, c1, c2 = _HEADS[_head(construction_of(g))]
    x = log(area / FOOT**2)
    fitted = at_most(at_least(x, _FITTED_AREAS[0], 0.01), _FITTED_AREAS[1], 0.01)
    base = exp(c0 - c1 * x + c2 * fitted * (2 * x - fitted))
    a, b = _TUBE_METALS[metal]
    feet = g.get("overall_tube_length", g["tube_length"]) / FOOT
    factors = (a + exp(b * (x - math.log(100)))) * broken_line(feet, _LENGTH_FACTORS, 0.001)
    return _pressure_factor(*(gauge_pressure(g, side) for side in SIDES)) * factors * base


def annuity(cost: Cost) -> float:
    """The share of a loan that is paid each year, interest included."""
    rate = cost.interest_rate
    return rate / -math.expm1(-cost.years * math.log1p(rate)) if rate else 1 / cost.years


def _head(construction: Construction) -> str:
    return (
        "U-tube" if construction.u_tubes else "floating" if construction.floating_head else "fixed"
    )


def _pressure_factor(shell: float, tubes: float) -> float:
    """Seider's for the shell, and Turton's for what the tubes hold beyond that."""
    hundreds = max(shell / PSI / 100, 1.0)
    for_the_shell = 0.9803 + 0.018 * hundreds + 0.0017 * hundreds**2
    return for_the_shell * _for_the_tubes(max(tubes, shell)) / _for_the_tubes(shell)


def _for_the_tubes(gauge: float) -> float:
    x = math.log10(max(gauge / 1e5, 5.0))
    return 10 ** (-0.00164 - 0.00627 * x + 0.0123 * x**2)
