"""Smooth functions of temperature (K) that take floats, NumPy arrays or Pyomo expressions."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stx_model.maths import Value, log, polynomial, tanh

MOST_KNOTS = 100
"""Each knot adds a term to every cell of a model, so their number is limited."""

_WIDTH_OF_INTERVAL = 0.03
_ROUNDING = 0.28  # the largest value of u (1 - tanh u)

Function = Callable[[Value], Value]


@dataclass(frozen=True)
class Polynomial:
    """A polynomial in ``T - origin``, constant term first. With one term it is a plain float."""

    coefficients: tuple[float, ...]
    origin: float = 0.0

    def __call__(self, temperature: Value) -> Value:
        return self._evaluate(self.coefficients, temperature)

    def slope(self, temperature: Value) -> Value:
        terms = tuple(n * c for n, c in enumerate(self.coefficients))[1:]
        return self._evaluate(terms or (0.0,), temperature)

    def integral(self, temperature: Value, constant: float = 0.0) -> Value:
        terms = (c / n for n, c in enumerate(self.coefficients, 1))
        return self._evaluate((constant, *terms), temperature)

    def _evaluate(self, terms: tuple[float, ...], temperature: Value) -> Value:
        return polynomial(terms, temperature - self.origin if self.origin else temperature)


class Knot(NamedTuple):
    """A rounded corner, at which the slope changes by twice `size`."""

    temperature: float
    size: float
    width: float


def _corner(distance: Value, size: Value, width: Value) -> Value:
    return size * distance * tanh(distance / width)


def _corner_slope(distance: Value, size: Value, width: Value) -> Value:
    u = distance / width
    sign = tanh(u)
    return size * (sign + u * (1 - sign**2))


def _corner_integral(distance: Value, size: Value, width: Value) -> Value:
    return 0.5 * size * distance**2 * tanh(distance / width)


def _corner_integral_slope(distance: Value, size: Value, width: Value) -> Value:
    u = distance / width
    sign = tanh(u)
    return size * distance * (sign + 0.5 * u * (1 - sign**2))


@dataclass(frozen=True)
class BrokenLine:
    """Straight segments joined smoothly: a line plus ``size * d * tanh(d / width)`` per knot.

    ``d`` is the distance from the knot, so each term is a smooth ``|d|`` that is exact at its knot.
    """

    line: Polynomial
    knots: tuple[Knot, ...]

    def __call__(self, temperature: Value) -> Value:
        return self._add(self.line(temperature), _corner, temperature)

    def slope(self, temperature: Value) -> Value:
        return self._add(self.line.slope(temperature), _corner_slope, temperature)

    def _add(self, total: Value, term: Callable[..., Value], temperature: Value) -> Value:
        if isinstance(temperature, np.ndarray):
            places, sizes, widths = self._knot_arrays
            return total + term(temperature[..., None] - places, sizes, widths).sum(axis=-1)
        for place, size, width in self.knots:
            total = total + term(temperature - place, size, width)
        return total

    @cached_property
    def _knot_arrays(self) -> np.ndarray:
        return np.array(self.knots).T


@dataclass(frozen=True)
class IntegrableBrokenLine(BrokenLine):
    """The same segments, with corners rounded so that the integral is elementary and short."""

    def __call__(self, temperature: Value) -> Value:
        return self._add(self.line(temperature), _corner_integral_slope, temperature)

    def integral(self, temperature: Value, constant: float = 0.0) -> Value:
        return self._add(self.line.integral(temperature, constant), _corner_integral, temperature)


@dataclass(frozen=True)
class OverTemperature:
    """``curve(T) / T``, which is linear in 1/T wherever the curve is linear in T."""

    curve: Function

    def __call__(self, temperature: Value) -> Value:
        return self.curve(temperature) / temperature


@dataclass(frozen=True)
class Logarithm:
    """The natural logarithm of a curve."""

    curve: Function

    def __call__(self, temperature: Value) -> Value:
        return log(self.curve(temperature))


@dataclass(frozen=True)
class LogDynamicViscosity:
    """ln(dynamic viscosity) from ln(kinematic viscosity) and density."""

    log_kinematic_viscosity: Function
    density: Function

    def __call__(self, temperature: Value) -> Value:
        return self.log_kinematic_viscosity(temperature) + log(self.density(temperature))


def join_points(
    x: np.ndarray, y: np.ndarray, tolerance: np.ndarray
) -> tuple[Polynomial, tuple[Knot, ...]] | None:
    """The line and knots of a ``BrokenLine`` through as few of the points as the tolerance allows.

    `x` rises strictly. None means that more than ``MOST_KNOTS`` knots would be needed.
    """
    kept = _fewest_points(x, y, tolerance)
    if kept is None:
        return None
    slopes = np.diff(y[kept]) / np.diff(x[kept])
    knots = []
    for number, (before, after) in enumerate(pairwise(slopes)):
        left, here, right = kept[number : number + 3]
        size = (after - before) / 2
        # Rounding a corner must not move the curve off the points that were dropped beside it.
        clear_of_points = _WIDTH_OF_INTERVAL * min(x[here] - x[here - 1], x[here + 1] - x[here])
        within_tolerance = 0.5 * tolerance[here] / (_ROUNDING * abs(size))
        width = min(
            _WIDTH_OF_INTERVAL * min(x[here] - x[left], x[right] - x[here]),
            max(clear_of_points, within_tolerance),
        )
        knots.append(Knot(float(x[here]), float(size), float(width)))
    # Far from every knot the curve follows an end segment, so the line is the mean of the two.
    slope = float(slopes[0] + slopes[-1]) / 2
    intercept = float(y[0] - slopes[0] * x[0] + y[-1] - slopes[-1] * x[-1]) / 2
    return Polynomial((intercept, slope) if slope else (intercept,)), tuple(knots)


def _fewest_points(x: np.ndarray, y: np.ndarray, tolerance: np.ndarray) -> list[int] | None:
    """From each kept point, go to the farthest whose chord passes near all those between."""
    kept = [0]
    while (start := kept[-1]) < len(x) - 1:
        if len(kept) > MOST_KNOTS + 1:
            return None
        run = x[start + 1 :] - x[start]
        chord = (y[start + 1 :] - y[start]) / run
        slack = tolerance[start + 1 :] / run
        fits = (chord >= np.maximum.accumulate(chord - slack)) & (
            chord <= np.minimum.accumulate(chord + slack)
        )
        kept.append(start + 1 + int(np.flatnonzero(fits)[-1]))
    return kept
