"""A damped sparse Newton method that takes a square system to its solution ahead of IPOPT."""

import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from stx_model.solver.equations import Layout
from stx_model.solver.problem import Point, Problem
from stx_model.solver.scaling import Scaler, Sizes

_TARGET = 1e-13
"""The scaled residual at which to stop."""
_ROUNDING = 1e-9
"""Below this residual, a step that gains little has met rounding error."""
_MAX_STEPS = 50
_SHORTEST_STEP = 1e-4
_REUSE_BELOW = 0.05
"""Factors serve again while each step cuts the residual to this share."""
_NEAR, _LARGEST_CHANGE = 1e-2, 0.1
"""Old factors serve within this scaled distance of their point, and below this residual."""
_COAST_BELOW, _SETBACKS, _MOST_COASTING = 0.8, 2, 30
"""Coasting ends once more than so many steps have failed to cut the correction to this share."""
_BOUND_MARGIN = 0.01
"""A variable that would cross a bound keeps this share of its distance from it."""


class Factors:
    """The LU factors of the scaled Jacobian. The layout keeps the latest, for the next solve."""

    def __init__(self, layout: Layout, point: Point, sizes: Sizes) -> None:
        """Raises ``RuntimeError`` if the Jacobian is singular."""
        if not layout.is_regular or not np.isfinite(point.slopes).all():
            raise RuntimeError("The Jacobian is singular")
        scale = sizes.columns[layout.jacobian_columns] / sizes.rows[layout.jacobian_rows]
        self.x, self.sizes = point.x, sizes
        self._order, matrix = layout.sparsest(point.slopes * scale)
        self._lu: Any = splu(matrix, permc_spec="NATURAL", relax=1, panel_size=1)
        layout.factors = self

    def correction(self, residuals: np.ndarray) -> np.ndarray:
        """The change in the variables that would cancel the residuals."""
        change = np.empty(len(residuals))
        change[self._order] = self._lu.solve(-residuals / self.sizes.rows)
        return change * self.sizes.columns

    def adjoint(self, weights: np.ndarray) -> np.ndarray:
        """The slope of ``weights @ correction(residuals)`` in each residual."""
        return -self._lu.solve((weights * self.sizes.columns)[self._order], "T") / self.sizes.rows


def coast(
    correction: Callable[[np.ndarray], np.ndarray], x: np.ndarray, sizes: np.ndarray, target: float
) -> tuple[np.ndarray, float]:
    """Broyden's method on the corrections from old factors, for as long as they shrink well.

    A step needs no slopes and no factorising, so it costs a sixth of Newton's. Returns the best
    point, and the length of the scaled correction that was left there.
    """
    best, least, setbacks = x, np.inf, 0
    steps: list[np.ndarray] = []
    while len(steps) < _MOST_COASTING and setbacks <= _SETBACKS:
        step = correction(x) / sizes
        if not np.isfinite(left := _norm(step)):
            break
        setbacks += left > _COAST_BELOW * least
        if left < least:
            best, least = x, left
        for earlier, later in pairwise(steps):
            step += later * (_dot(earlier, step) / _dot(earlier, earlier))
        if steps:
            step /= 1 - _dot(steps[-1], step) / _dot(steps[-1], steps[-1])
        x = x + step * sizes
        if left <= target:
            return x, left
        steps.append(step)
    return best, least


def predict(
    problem: Problem,
    scaler: Scaler,
    deadline: float,
    most_steps: int = _MAX_STEPS,
    target: float = _TARGET,
) -> tuple[Point | None, int]:
    """Return the solution, or ``None`` if it was not reached, and the number of steps taken."""
    point, factors = problem.start, None
    if not point.is_finite():
        return None, 0
    steps = 0
    if most_steps and (nearer := _from_last_factors(problem)):
        point, steps = nearer, 1
    while True:
        if is_fresh := factors is None:
            sizes = scaler.at(point)
        error = _error(point, sizes)
        if error <= target:
            return point, steps
        if steps == min(most_steps, _MAX_STEPS) or time.perf_counter() > deadline:
            return None, steps
        try:
            factors = factors or Factors(problem.layout, point, sizes)
        except RuntimeError:
            return None, steps
        may_damp = is_fresh and error > _ROUNDING
        trial = _step(problem, point, factors, sizes, _SHORTEST_STEP if may_damp else 1.0)
        gain = 1.0 if trial is None else _error(trial, sizes) / error
        if is_fresh and error <= _ROUNDING and gain > 0.5:
            return trial or point, steps  # one row's rounding can hide what the others gain
        if is_fresh and trial is None:
            return None, steps
        if trial is not None and (is_fresh or gain < 1):
            point = trial
        if gain > _REUSE_BELOW:
            factors = None
        steps += 1


def _from_last_factors(problem: Problem) -> Point | None:
    """A point near the solution, if the start is the last solve's end with new fixed values."""
    factors, start = problem.layout.factors, problem.start
    if factors is None or abs((start.x - factors.x) / factors.sizes.columns).max() > _NEAR:
        return None
    if not _ROUNDING < _error(start, factors.sizes) < _LARGEST_CHANGE:
        return None

    def correction(x: np.ndarray) -> np.ndarray:
        return factors.correction(start.values if x is start.x else problem.residuals(x))

    x, _ = coast(correction, start.x, factors.sizes.columns, _NEAR)
    if x is start.x or not np.array_equal(x, x.clip(problem.lower, problem.upper)):
        return None
    return point if (point := problem.at(x)).is_finite() else None


def _error(point: Point, sizes: Sizes) -> float:
    return float(abs(point.values / sizes.rows).max())


def _dot(first: np.ndarray, second: np.ndarray) -> np.float64:
    """NumPy's own wakes the BLAS threads, which on a busy machine takes longer than a step."""
    return np.einsum("i,i", first, second)


def _norm(vector: np.ndarray) -> float:
    return float(np.sqrt(_dot(vector, vector)))


def _step(
    problem: Problem, point: Point, factors: Factors, sizes: Sizes, shortest: float
) -> Point | None:
    """Halve the step until the residual, or the correction that it calls for, has shrunk."""
    step = factors.correction(point.values)
    residual, distance = _norm(point.values / sizes.rows), _norm(step / sizes.columns)
    length = 1.0
    while length >= shortest:
        x = point.x + length * step
        bounded = x.clip(problem.lower, problem.upper)
        x = np.where(x == bounded, x, bounded + _BOUND_MARGIN * (point.x - bounded))
        trial = problem.at(x)
        share = 1 - 0.1 * length
        if trial.is_finite() and (
            _norm(trial.values / sizes.rows) < share * residual
            or _norm(factors.correction(trial.values) / sizes.columns) < share * distance
        ):
            return trial
        length /= 2
    return None
