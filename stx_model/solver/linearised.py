"""A solved square model to first order, from the translation that its solve has already made."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from stx_model.errors import SolveError
from stx_model.solver.plugin import IpoptSolver

Variables = Sequence[Any] | np.ndarray

_LOOKED_UP: WeakKeyDictionary[Any, dict[Any, Any]] = WeakKeyDictionary()
"""For each translation, the places and rows that have been asked for."""


class Linearised:
    """It keeps its own numbers, so it stays true when the model is changed or solved again.

    A *push* is a disturbance of the equations. Pushes add up and scale, and ``responses`` gives
    the change that each makes in every variable, at its ``places``.
    """

    def __init__(self, problem: Any, point: Any, sizes: Any) -> None:
        self._problem, self._point, self._sizes = problem, point, sizes
        self._equations = problem.equations
        self._known = _LOOKED_UP.setdefault(self._equations, {})
        self.row_count = len(self._equations.rows)

    def places(self, variables: Variables) -> np.ndarray:
        """Of variables that the equations hold; -1 for one that they do not."""
        key = "places", id(variables[0]), len(variables)
        if key not in self._known:
            self._known[key] = np.array([self._equations.place.get(id(x), -1) for x in variables])
        return self._known[key]

    def is_fixed(self, variable: Any) -> bool:
        [place] = self.places([variable])
        return place < 0 or bool(self._problem.layout.fixed[place])

    def shifting(self, variables: Variables, amounts: Any) -> np.ndarray:
        """The push that adds to what defines each variable ``x``: its block's ``x_equation``."""
        key = "rows", id(variables[0]), len(variables)
        if "numbers" not in self._known:
            rows = enumerate(self._equations.rows)
            self._known["numbers"] = {id(row.component): number for number, row in rows}
        if key not in self._known:
            own = (getattr(x.parent_block(), f"{x.local_name}_equation") for x in variables)
            self._known[key] = np.array([self._known["numbers"][id(row)] for row in own])
        push = np.zeros(self.row_count)
        push[self._known[key]] = -amounts
        return push

    def moving(self, fixed: Any, change: float) -> np.ndarray:
        """The push of a change in a fixed variable, by the slopes at the solution."""
        key, equations = ("slopes", id(fixed)), self._equations
        if key not in self._known:
            entries = equations.slope_variable == self.places([fixed])[0]
            self._known[key] = equations.slope_row[entries], equations.slope_at[entries]
        rows, at = self._known[key]
        return np.bincount(rows, change * self._point.output[at], self.row_count)

    def setting(self, values: Sequence[tuple[Any, float]]) -> Iterator[np.ndarray]:
        """The push of a new value for each of some fixed variables, which share no equation.

        It is exact in the equations that hold the variable, and all cost as much as one.
        """
        equations, pool = self._equations, self._problem.pool.copy()
        pool[self._problem.layout.free] = self._point.x
        places = [self.places([fixed])[0] for fixed, _ in values]
        for place, (_, value) in zip(places, values, strict=True):
            if place >= 0:
                pool[place] = value
        with np.errstate(all="ignore"):
            together = equations.values(pool) - self._point.output[equations.value_at]
        for place in places:
            rows = equations.slope_row[equations.slope_variable == place]
            yield np.where(np.bincount(rows, minlength=self.row_count), together, 0.0)

    def adjoint(self, places: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """What, times any push, gives the weighted sum of its response at some places."""
        layout, found = self._problem.layout, np.zeros(self.row_count)
        spread = np.zeros(len(self._equations.variables) + 1)
        spread[places] = weights
        found[layout.live] = self.factors.adjoint(spread[layout.free])
        if not np.isfinite(found).all():
            raise SolveError("The equations have no finite slope at this solution.")
        return found

    def responses(self, pushes: Sequence[np.ndarray]) -> np.ndarray:
        """A column for each push. Raises ``SolveError`` if the Jacobian is singular."""
        layout = self._problem.layout
        live = np.reshape(pushes, (len(pushes), self.row_count))[:, layout.live]
        changes = np.zeros((len(pushes), len(self._equations.variables) + 1))
        for number in np.flatnonzero(live.any(axis=1)).tolist():
            changes[number, layout.free] = self.factors.correction(live[number])
        if not np.isfinite(changes).all():
            raise SolveError("The equations have no finite slope at this solution.")
        return changes.T

    @cached_property
    def factors(self) -> Any:
        from stx_model.solver.newton import Factors

        try:
            return Factors(self._problem.layout, self._point, self._sizes)
        except RuntimeError:
            raise SolveError("The Jacobian is singular at this solution.") from None


class KeepingSolver(IpoptSolver):
    """After a solve that has reached a solution, ``linearised`` is the model there."""

    linearised: Linearised

    def _ended(self, problem: Any, outcome: Any) -> None:
        if outcome.point is not None:
            self.linearised = Linearised(problem, outcome.point, outcome.sizes)
