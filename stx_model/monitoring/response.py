"""The duty of one model, and its exact slopes, as the flows, the inlets and the fouling change.

A history asks for thousands of solutions that lie close together. Going through Pyomo for each
would cost more than the solve, so the model is translated once. On that translation each solution
coasts from a like one, and ends with Newton's method. IPOPT takes over where that fails.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from stx_model.errors import SolveError
from stx_model.model.blocks import build_train
from stx_model.model.prepass import State
from stx_model.model.problem import EXTRA_FOULING, Problem
from stx_model.model.start import find_start
from stx_model.rating.simulation import Simulation
from stx_model.solver.linearised import Linearised
from stx_model.solver.newton import Factors, coast, predict
from stx_model.solver.problem import Problem as Program
from stx_model.solver.scaling import Scaler

_CLOSE = 1e-4
"""The scaled residual at which the slopes are taken. One more correction about squares it."""
_NEARLY = 3e-3
"""The length of the scaled correction from which one more step of coasting gets that close."""


@dataclass(frozen=True)
class Solution:
    problem: Problem
    state: State
    duty_slopes: dict[str, float]
    """By the name of each input that varies."""
    x: np.ndarray
    tangents: np.ndarray
    """The slopes of ``x``, with a row for each input that varies."""
    factors: Factors

    @property
    def duty(self) -> float:
        return self.state["train.duty"]

    @property
    def overall_coefficients(self) -> np.ndarray:
        return np.exp(self.state["cell.log_overall_coefficient"])


class Response:
    """One grid, chosen for the problem that it is given, serves every solve.

    The inputs that vary are the flows, the inlets and, last, the extra fouling.
    """

    def __init__(self, problem: Problem, varied: Sequence[str]) -> None:
        self.start = start = find_start(problem)
        self._problem, self._varied = replace(start.problem, automatic_parts=False), varied
        model, train = build_train(self._problem)
        train.load(start.state)
        train.scale(start.state)
        with np.errstate(all="ignore"):
            self._program = program = Program(model)
        self._scaler, self._simulation = Scaler(program), Simulation()
        equations = program.equations

        def places(found: Any) -> Any:
            if isinstance(found, np.ndarray):
                return np.reshape([places(variable) for variable in found.flat], found.shape)
            return equations.place[id(found)]

        self._places = {name: places(found) for name, found in train.variables.items()}
        self._symbols = [train.inputs[name] for name in varied]
        self._inputs = [places(symbol) for symbol in self._symbols]
        self._first = program.given
        self._duty = int(program.layout.column_of[self._places["train.duty"]])

    def solve(self, inputs: Mapping[str, float], near: Solution | None) -> Solution:
        """Raises ``SolveError`` if there is no solution."""
        problem = self._problem.with_inputs(inputs)
        with np.errstate(all="ignore"):
            guess = self._guess(problem, near)
            if near is not None:
                correction = partial(self._correction, near.factors)
                guess, _ = coast(correction, guess, near.factors.sizes.columns, _NEARLY)
            for x in self._starts(guess, problem):
                if solution := self._newton(x, problem):
                    return solution
        raise SolveError("The equations are singular at these conditions.")

    def near_duty(
        self, inputs: Mapping[str, float], duty: float, near: Solution
    ) -> Solution | None:
        """A solution with about the fouling that gives this duty, if one is easily found."""
        pool, factors = self._program.pool, near.factors
        by_fouling = np.append(near.tangents[-1], 1.0)

        def towards_duty(x: np.ndarray, step: np.ndarray) -> np.ndarray:
            short = duty - x[self._duty] - step[self._duty]
            return step + by_fouling * short / by_fouling[self._duty]

        def correction(x: np.ndarray) -> np.ndarray:
            pool[self._inputs[-1]] = x[-1]
            return towards_duty(x, np.append(self._correction(factors, x[:-1]), 0.0))

        problem = near.problem.with_inputs(inputs)
        with np.errstate(all="ignore"):
            x = np.append(self._guess(problem, near), problem.inputs[EXTRA_FOULING])
            x += towards_duty(x, 0 * x)
            sizes = np.append(factors.sizes.columns, 1 / near.overall_coefficients.mean())
            x, left = coast(correction, x, sizes, _NEARLY)
            if not left <= _NEARLY:
                return None
            pool[self._inputs[-1]] = x[-1]
            return self._newton(x[:-1], problem.with_inputs({EXTRA_FOULING: float(x[-1])}))

    def _correction(self, factors: Factors, x: np.ndarray) -> np.ndarray:
        return factors.correction(self._program.residuals(x))

    def _guess(self, problem: Problem, near: Solution | None) -> np.ndarray:
        """Set the inputs, and follow the slopes. Most variables go with the logarithm of a flow."""
        self._program.pool[self._inputs] = [problem.inputs[name] for name in self._varied]
        if near is None:
            return self._first.copy()
        pairs = ((name, near.problem.inputs[name], problem.inputs[name]) for name in self._varied)
        steps = [a * math.log(b / a) if "flow" in name else b - a for name, a, b in pairs]
        return near.x + np.einsum("i,ij", steps, near.tangents)

    def _starts(self, guess: np.ndarray, problem: Problem) -> Iterator[np.ndarray]:
        """Ever costlier points from which to try."""
        program = self._program
        yield guess
        state = self._simulation.solve(problem).state
        for name, places in self._places.items():
            program.pool[places] = state[name]
        yield program.pool[program.layout.free]

    def _newton(self, x: np.ndarray, problem: Problem) -> Solution | None:
        """The solver's own predictor, then the slopes from the factors at its end."""
        program, layout = self._program, self._program.layout
        program.start = program.at(x)
        if (point := predict(program, self._scaler, math.inf, target=_CLOSE)[0]) is None:
            return None
        linearised = Linearised(program, point, self._scaler.at(point))
        try:
            responses = linearised.responses([linearised.moving(x, 1.0) for x in self._symbols])
        except SolveError:
            return None
        tangents, factors = responses[layout.free].T, linearised.factors
        slopes = dict(zip(self._varied, tangents[:, self._duty].tolist(), strict=True))
        x = program.pool[layout.free] = point.x + factors.correction(point.values)
        state = {**problem.inputs, **{name: program.pool[at] for name, at in self._places.items()}}
        return Solution(problem, state, slopes, x, tangents, factors)
