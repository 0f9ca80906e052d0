"""How much of the inlet temperature difference each flow arrangement can use.

Everything is written in the two streams' own transfer units, ``a = UA / C_shell`` and
``b = UA / C_tube``, and is symmetric in them. No form divides by the difference of the capacity
rates or of the temperatures, so equal capacity rates and equal inlets need no special case.
"""

import math
from collections.abc import Callable
from functools import partial

from stx_model.maths import Value, atanh, exp, log, sqrt, tanh

CROSSFLOW_MOST_NTU = 110.0
"""The crossflow series is exact while the smaller of ``a`` and ``b`` is below this."""
_CROSSFLOW_TERMS = 190
_CROSSFLOW_CLOSEST = 1e-6
"""At a closer approach F would rest on the series' rounding, and its equation could not close."""


def _hyperbolic(a: Value, b: Value, spread_squared: Value) -> Value:
    half = sqrt(spread_squared / 4 + 1e-12)
    return 1 / ((a + b) / 2 + half / tanh(half))


def at_an_angle(a: Value, b: Value, alignment: Value) -> Value:
    """``driving_fraction`` of a cell: ``alignment`` is -1 in counterflow and 1 in parallel flow.

    At 0 it is exactly a 1-2 shell, and to second order in a and b it is crossflow, whichever
    stream is mixed.
    """
    return _hyperbolic(a, b, (a + alignment * b) ** 2 + (1 - alignment**2) * b**2)


def _crossflow(a: Value, b: Value) -> Value:
    """Mason's exact series for both streams unmixed: products of two Poisson tails."""
    log_a, log_b = log(a), log(b)
    total, tail_a, tail_b = 0.0, 1.0, 1.0
    for n in range(_CROSSFLOW_TERMS):
        log_factorial = math.lgamma(n + 1)
        tail_a = tail_a - exp(n * log_a - a - log_factorial)
        tail_b = tail_b - exp(n * log_b - b - log_factorial)
        total = total + tail_a * tail_b
    return total / (a * b)


ARRANGEMENTS: dict[str, Callable[[Value, Value], Value]] = {
    "counter": partial(at_an_angle, alignment=-1),
    "parallel": partial(at_an_angle, alignment=1),
    "shell-and-tube": partial(at_an_angle, alignment=0),
    "crossflow": _crossflow,
}


def correction_factor(arrangement: str, a: Value, b: Value, *, to_solve: bool = False) -> Value:
    """F of one unit: the fraction of its UA that pure counterflow would need for the same duty.

    Equal units piped counter-current share the F of one of them. ``to_solve`` is for an equation.
    """
    if arrangement == "counter":
        return 1.0
    closest = _CROSSFLOW_CLOSEST if to_solve and arrangement == "crossflow" else 0.0
    return factor_of(ARRANGEMENTS[arrangement](a, b), a, b, closest)


def factor_of(driving: Value, a: Value, b: Value, closest: float = 0.0) -> Value:
    """F of any unit, from its ``driving_fraction``.

    A stream's approach to the other's inlet levels off at about a quarter of ``closest``.
    """
    efficiency = 1 / (1 / driving - (a + b) / 2)
    square = (efficiency * (a - b) / 2) ** 2 * (1 - 2e-12)
    if closest:
        square = 1 - sqrt((1 - square) ** 2 + (closest * square) ** 2)
    u = sqrt(square + 1e-12)
    return efficiency * atanh(u) / u


def driving_fraction(arrangement: str, a: Value, b: Value, units: float = 1) -> Value:
    """``Q / (UA * inlet difference)`` for equal units in series, with a and b of them all.

    The effectiveness is this times the larger of ``a`` and ``b``.

    >>> round(driving_fraction("counter", 1.0, 1.0), 9)
    0.5
    """
    if units == 1:
        return ARRANGEMENTS[arrangement](a, b)
    factor = correction_factor(arrangement, a / units, b / units)
    return factor * at_an_angle(factor * a, factor * b, -1)


def inlet_weight(transfer_units: Value) -> Value:
    """The weight of a stream's inlet in its mean temperature over a cell of several passes.

    One half, the second-order rule, while the cell is short. That rule overshoots beyond two
    transfer units, so the weight falls smoothly to stay under ``1 / NTU``: the outlet then lies
    between the inlet and what the stream exchanges with, on any grid.
    """
    return (16 + transfer_units**4) ** -0.25


def caloric_fraction(log_coefficient_ratio: Value, log_difference_ratio: Value) -> Value:
    """Colburn's caloric fraction: how far from end 1 towards end 2 to take the properties.

    The arguments are ``ln(U_2 / U_1)`` and ``ln(dT_2 / dT_1)``, with U linear in temperature.
    Where U is the same at both ends the fraction has no meaning, and is one half.
    """

    def sinh_over(x: Value) -> Value:
        size = sqrt(x**2 / 4 + 1e-12)
        return exp(size) * tanh(size) / (size * (1 + tanh(size)))

    k, z = log_coefficient_ratio, log_difference_ratio
    reached = exp(k / 2) * sinh_over(z - k) / sinh_over(z) - 1
    whole = exp(k) - 1
    return (reached * whole + 0.5e-10) / (whole**2 + 1e-10)


def log_narrowing(arrangement: str, a: Value, b: Value, units: int, co_current: bool) -> Value:
    """``ln(dT_1 / dT_2)`` between the terminals where the shell stream enters and leaves."""
    if co_current:
        return a + b
    return correction_factor(arrangement, a / units, b / units) * (a - b)
