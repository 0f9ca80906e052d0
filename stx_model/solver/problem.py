"""A block's translation with today's numbers in it: values, bounds and fixed variables."""

from typing import Any, NamedTuple

import numpy as np

from stx_model.errors import CaseError
from stx_model.solver.components import read_bounds, read_fixed, read_values
from stx_model.solver.translation import Translation

INFINITE = 1e19
"""IPOPT takes a bound of this size as absent."""


class Point(NamedTuple):
    """The free variables, and the live rows and objective there, all unscaled."""

    x: np.ndarray
    values: np.ndarray
    slopes: np.ndarray
    objective: float
    gradient: np.ndarray
    output: np.ndarray
    """As ``Equations.evaluate`` gives it: every row, and the slopes in fixed variables too."""

    def is_finite(self) -> bool:
        """Whether everything could be evaluated."""
        total = self.values.sum() + self.slopes.sum() + self.objective + self.gradient.sum()
        return bool(np.isfinite(total))


class Problem:
    """The nonlinear program that a block states at this moment."""

    def __init__(self, block: Any) -> None:
        translation = Translation.of(block)
        self.block = block
        self.objective = translation.objective
        self.sense = 1 if self.objective is None else int(self.objective.sense)
        """1 to minimise, -1 to maximise."""
        self.equations = equations = translation.equations
        self.layout = translation.layout(read_fixed(equations.variables))
        self.pool = np.concatenate([read_values(equations.leaves), equations.constants])
        self.given = self.pool[self.layout.free]
        """The values of the free variables in the model: NaN where there is none."""
        self._check_inputs()
        self.lower, self.upper = _open_ended(*read_bounds(self.layout.variables))
        self.all_lower, self.all_upper = self._row_bounds()
        self.row_lower = self.all_lower[self.layout.live]
        self.row_upper = self.all_upper[self.layout.live]
        self.start = self._start(unknown=0.0)
        if not self.start.is_finite():
            self._remove_zero_terms(translation)
            self.start = self._start(unknown=1.0)

    def _check_inputs(self) -> None:
        missing = np.isnan(self.pool[: len(self.equations.leaves)])
        missing[self.layout.free] = False
        if missing.any():
            leaf = self.equations.leaves[missing.argmax()]
            kind = "fixed variable" if leaf.is_variable_type() else "parameter"
            raise CaseError(f"The {kind} '{leaf.name}' has no numeric value. Give it one.")

    def _row_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        count = len(self.equations.rows) - (self.objective is not None)
        lower, upper = np.zeros(count), np.zeros(count)
        for number in np.flatnonzero(~self.equations.is_equation[:count]).tolist():
            low, _, high = self.equations.rows[number].component.to_bounded_expression(True)
            lower[number] = -np.inf if low is None else low
            upper[number] = np.inf if high is None else high
        return _open_ended(lower, upper)

    def _start(self, unknown: float) -> Point:
        x = np.where(np.isfinite(self.given), self.given, unknown)
        return self.at(x.clip(self.lower, self.upper))

    def _remove_zero_terms(self, translation: Translation) -> None:
        """Mend slopes like that of ``sqrt(p * x)`` with ``p`` fixed at 0: infinity times zero."""
        layout, rows = self.layout, self.equations.rows
        spoilt = set(layout.live[layout.jacobian_rows[~np.isfinite(self.start.slopes)]].tolist())
        if not np.isfinite(self.start.gradient).all():
            spoilt.add(len(rows) - 1)
        zeros = frozenset(
            id(leaf)
            for number in spoilt
            for leaf in rows[number].variables + rows[number].parameters
            if leaf.is_fixed() and leaf.value == 0
        )
        if zeros:
            self.layout = translation.layout(layout.fixed, zeros)
            self.equations = self.layout.equations
            leaves = self.pool[: len(self.equations.leaves)]
            self.pool = np.concatenate([leaves, self.equations.constants])

    def residuals(self, x: np.ndarray) -> np.ndarray:
        """The values of the live rows."""
        self.pool[self.layout.free] = x
        return self.equations.values(self.pool)[self.layout.live]

    def at(self, x: np.ndarray) -> Point:
        """The live rows and the objective, turned to be minimised, at ``x``."""
        self.pool[self.layout.free] = x
        layout, output = self.layout, self.equations.evaluate(self.pool).copy()
        objective, gradient = 0.0, np.zeros(len(x))
        if self.objective is not None:
            objective = self.sense * float(output[self.equations.value_at[-1]])
            gradient[layout.gradient_columns] = self.sense * output[layout.gradient_at]
        values, slopes = output[layout.value_at], output[layout.jacobian_at]
        return Point(x, values, slopes, objective, gradient, output)

    def curvature(self, x: np.ndarray, multipliers: np.ndarray, weight: float) -> np.ndarray:
        """The Hessian of the Lagrangian, in the order of ``layout.hessian``."""
        self.pool[self.layout.free] = x
        weights = np.zeros(len(self.equations.rows))
        weights[self.layout.live] = multipliers
        if self.objective is not None:
            weights[-1] = self.sense * weight
        return self.layout.hessian(self.pool, weights)

    def violations(self, point: Point) -> np.ndarray:
        """How far each live row lies outside its bounds."""
        return _outside(point.values, self.row_lower, self.row_upper)

    def idle_violations(self) -> np.ndarray:
        """The same for rows with no free variable, as a share of their largest term or of 1."""
        equations, idle = self.equations, self.layout.idle
        if not len(idle):
            return np.empty(0)
        output = self.start.output
        terms = abs(output[equations.slope_at] * self.pool[equations.slope_variable])
        sizes = np.ones(len(equations.rows))
        np.maximum.at(sizes, equations.slope_row, np.where(np.isfinite(terms), terms, 0.0))
        values = output[equations.value_at[idle]]
        return _outside(values, self.all_lower[idle], self.all_upper[idle]) / sizes[idle]

    def constraints(self, numbers: np.ndarray) -> list[Any]:
        """The Pyomo constraints of the given rows."""
        return [self.equations.rows[number].component for number in numbers.tolist()]


def _open_ended(lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.where(lower <= -INFINITE, -np.inf, lower), np.where(upper >= INFINITE, np.inf, upper)


def _outside(values: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return abs(values - values.clip(lower, upper))
