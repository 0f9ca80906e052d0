"""Elementary functions and smooth switches for floats, NumPy arrays and Pyomo expressions."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

Value: TypeAlias = Any
"""A float, a Pyomo expression, a NumPy array of either, or a ``solver.formulas.Formula``."""

Keep: TypeAlias = Callable[[str, Value], Value]
"""Names an intermediate result and returns what stands for it from then on.

The Pyomo model makes a variable and its defining constraint; NumPy callers store the array.
"""


def discard(name: str, value: Value) -> Value:
    """The ``Keep`` of a caller that needs no intermediate results."""
    return value


def _dispatch(
    name: str, on_array: Callable[[Any], Any], prepare: Callable[[Value], Value] | None = None
) -> Callable[[Value], Value]:
    """``prepare`` rewrites the argument of a Pyomo expression."""
    on_float = getattr(math, name)

    def function(x: Value) -> Value:
        if type(x) is float or type(x) is int:
            return on_float(x)
        is_numpy = isinstance(x, np.ndarray | np.generic)
        if is_numpy and x.dtype != object:
            return on_array(x)
        if hasattr(x, "of_each"):  # a formula of our own solver's, which needs nothing prepared
            return x.of_each(name)
        import pyomo.core.expr  # already loaded by whoever made x

        on_expression = getattr(pyomo.core.expr, name)
        if prepare is not None:
            x = prepare(x)
        return np.frompyfunc(on_expression, 1, 1)(x) if is_numpy else on_expression(x)

    function.__name__ = name
    return function


def _within_300(x: Value) -> Value:
    """Level ``x`` off at +-300, so gently that its tanh and its slopes stay the same to rounding.

    The AMPL Solver Library, behind the ``ipopt`` program and IDAES's diagnostics, takes the slope
    of tanh from cosh, and gives up where that overflows, past 710.
    """
    return x * (1 + 300.0**-8 * x**8) ** -0.125


exp = _dispatch("exp", np.exp)
log = _dispatch("log", np.log)
sqrt = _dispatch("sqrt", np.sqrt)
sin = _dispatch("sin", np.sin)
acos = _dispatch("acos", np.arccos)
tanh = _dispatch("tanh", np.tanh, _within_300)
atanh = _dispatch("atanh", np.arctanh)


def step(x: Value, width: float) -> Value:
    """Rise smoothly from 0 to 1 at ``x = 0``; within 1e-3 of either beyond 3.5 widths.

    >>> step(0.0, 0.1), round(step(1.0, 0.1), 6)
    (0.5, 1.0)
    """
    return 0.5 + 0.5 * tanh(x / width)


def mix(weight: Value, at_zero: Value, at_one: Value) -> Value:
    """Interpolate linearly between two values."""
    return (1 - weight) * at_zero + weight * at_one


def ramp(x: Value, width: float) -> Value:
    """A smooth, rising ``max(x, 0)``: ``width / 2`` too high at 0, exact beyond ten widths.

    The error dies away as a Gaussian, and nothing overflows however large ``x`` is.

    >>> ramp(-1.0, 0.01), ramp(0.0, 0.01), ramp(1.0, 0.01)
    (0.0, 0.005, 1.0)
    """
    square = x * x
    return 0.5 * (x + sqrt(square + width**2 * exp(square * (-0.25 / width**2))))


def at_least(x: Value, floor: Value, width: float) -> Value:
    """A smooth ``max(x, floor)``."""
    return floor + ramp(x - floor, width)


def at_most(x: Value, ceiling: Value, width: float) -> Value:
    """A smooth ``min(x, ceiling)``."""
    return x - ramp(x - ceiling, width)


def broken_line(x: Value, points: Mapping[float, float], width: float) -> Value:
    """Straight lines between rising points, with rounded corners, and level beyond both ends.

    >>> [round(broken_line(x, {0: 1, 2: 5}, 0.01), 9) for x in (-1.0, 1.0, 3.0)]
    [1.0, 3.0, 5.0]
    """
    slopes = [(end - start) / (b - a) for (a, start), (b, end) in pairwise(points.items())]
    value: Value = next(iter(points.values()))
    for corner, (before, after) in zip(points, pairwise([0.0, *slopes, 0.0]), strict=True):
        if after != before:
            value = value + (after - before) * ramp(x - corner, width)
    return value


def polynomial(coefficients: Sequence[float], x: Value) -> Value:
    """With the constant term first. That term alone comes back as a plain float."""
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = coefficient + total * x
    return total


def power_of_small(x: Value, exponent: Value) -> Value:
    """``x ** exponent`` for ``x >= 0`` and an exponent below 1, with a finite slope at zero."""
    return x * (x + 1e-9) ** (exponent - 1)


def choose(flag: bool | np.ndarray, yes: Callable[[], Value], no: Callable[[], Value]) -> Value:
    """Select by a flag that is known before solving: one for a cell, or an array for many."""
    if isinstance(flag, np.ndarray):
        return np.where(flag, yes(), no())
    return yes() if flag else no()


def keep_log(keep: Keep, name: str, value: Value) -> Value:
    """Keep a positive value as its logarithm, so that no iterate can make it negative."""
    return exp(keep(f"log_{name}", log(value)))
