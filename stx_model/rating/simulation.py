"""Solves problems with IPOPT, keeping each model for the next problem of the same shape."""

import math
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.gc_manager import PauseGC

from stx_model.case.quantities import INPUTS
from stx_model.errors import CaseError, InfeasibleError, SolveError
from stx_model.model.blocks import Train, build_train, variable_name
from stx_model.model.grid_error import GridError
from stx_model.model.infeasible import beyond_any_area, refuse_beyond_pinch
from stx_model.model.prepass import State
from stx_model.model.problem import Problem
from stx_model.model.search import check_buildable, limits_of, may_have_several_solutions
from stx_model.model.start import Start, confirm_grid, find_start
from stx_model.rating import stages
from stx_model.rating.slopes import Slopes
from stx_model.rating.verification import verify
from stx_model.solver import unclosed_constraints
from stx_model.solver.linearised import KeepingSolver

MOST_GAIN = 100
_MODELS_KEPT = 3
_SOLUTIONS_KEPT = 8
"""Enough for a rating and all the solves of its check."""
_COLD_ITERATIONS = 300
_WARM_ITERATIONS = 10


@dataclass
class _Built:
    model: Any
    train: Train
    solved: dict[tuple[str, ...], State] = field(default_factory=dict)
    """The last solution for each set of unknowns."""


class Solved(NamedTuple):
    problem: Problem
    """With the values that were found for its unknowns."""
    slopes: Slopes


class Simulation:
    """Each solve starts from the last solution if there is one, and else from the pre-pass."""

    def __init__(self) -> None:
        self._models: dict[Hashable, _Built] = {}
        self._recent: deque[Solved] = deque(maxlen=_SOLUTIONS_KEPT)
        self._last_error: GridError | None = None
        self.iterations = 0
        """Of the Newton predictor and IPOPT, over all solves so far."""

    def solve(self, problem: Problem) -> Start:
        """IPOPT's solution, checked. Its problem holds the values found for the unknowns."""
        if solution := self._from_last_solution(problem):
            return solution
        stages.announce(stages.STARTING, [problem.plan])
        start = find_start(problem)
        stages.announce(stages.BUILDING, [start.problem.plan])
        try:
            with PauseGC():  # nothing here is garbage, and each look takes in the whole model
                built = self._model_for(start.problem)
                built.train.scale(start.state)
                return self._run(built, start, _COLD_ITERATIONS)
        except SolveError:
            slightly_more = 1.001 * start.state["train.heat"]
            if problem.unknowns and beyond_any_area(start.problem, slightly_more):
                raise InfeasibleError(
                    f"{' and '.join(problem.specifications)} cannot settle "
                    f"{' and '.join(problem.unknowns)}: it asks for all the heat that these "
                    "streams can exchange, which many values give alike. Ask for a little less."
                ) from None
            raise

    def with_grid_error(self, solution: Start) -> Start:
        """The solution with its grid's error, from which the next estimate then starts."""
        stages.announce(stages.CHECKING, [solution.problem.plan])
        self._last_error = solution.error_of_grid(self._last_error)
        return replace(solution, grid_error=self._last_error)

    def recall(self, problem: Problem) -> Solved:
        """The slopes at a problem's solution. It is solved only if that was not done lately."""
        for solved in reversed(self._recent):
            if _question(solved.problem) == _question(problem):
                return solved
        state = self.solve(problem).state
        return next(solved for solved in reversed(self._recent) if solved.slopes.state is state)

    def _model_for(self, problem: Problem) -> _Built:
        key = _shape(problem)
        built = self._models.pop(key, None) or _Built(*build_train(problem))
        self._models = dict([*self._models.items(), (key, built)][-_MODELS_KEPT:])
        return built

    def _from_last_solution(self, problem: Problem) -> Start | None:
        if problem.unknowns:
            refuse_beyond_pinch(problem)
            seeks_inlet = any(name.endswith("temperature") for name in problem.unknowns)
            if seeks_inlet or may_have_several_solutions(problem):  # only a search finds them all
                return None
        for built in reversed(self._models.values()):
            parts = built.train.plan.parts if problem.automatic_parts else problem.plan.parts
            trial = problem.with_parts(parts)
            if self._models.get(_shape(trial)) is built and built.solved:
                break
        else:
            return None
        last = built.solved.get(problem.unknowns) or next(reversed(built.solved.values()))
        trial = trial.with_inputs({name: last[name] for name in problem.unknowns})
        try:
            solution = self._run(built, Start(trial, last), _WARM_ITERATIONS)
        except SolveError:
            return None
        return confirm_grid(solution, problem.plan.parts, self._last_error)

    def _run(self, built: _Built, start: Start, iterations: int) -> Start:
        problem = start.problem
        built.train.load(start.state)
        built.train.pose(problem)
        stages.announce(stages.SOLVING, [problem.plan])
        solver = KeepingSolver()
        run = solver.solve(built.model, options={"max_iter": iterations}).solver
        self.iterations += run.iterations + run.predictor_iterations
        if str(run.termination_condition) != "optimal":
            raise not_solved(built.model, str(run.termination_condition))
        state = built.train.state()
        solved = problem.with_inputs({name: state[name] for name in problem.unknowns})
        _check_unknowns(solved)
        verify(solved, state)
        built.solved[problem.unknowns] = state
        slopes = Slopes(solver.linearised, built.train, state)
        self._recent.append(Solved(solved, slopes))
        loose = _poorly_determined(slopes, solved)
        # The pre-pass's estimate of the grid's error holds only if it had found this solution.
        same = math.isclose(state["train.heat"], start.state["train.heat"], rel_tol=1e-4)
        error = start.grid_error if same else None
        return replace(
            start, problem=solved, state=state, poorly_determined=loose, grid_error=error
        )


def _shape(problem: Problem) -> Hashable:
    return problem.plan, tuple(problem.inputs), tuple(problem.fluids.items())


def _question(problem: Problem) -> tuple[Any, ...]:
    """What a problem asks, whatever grid it was then solved on."""
    given = {name: x for name, x in problem.inputs.items() if name not in problem.unknowns}
    plan = replace(problem.plan, parts=0) if problem.automatic_parts else problem.plan
    return problem.unknowns, problem.specifications, given, plan, problem.fluids


def not_solved(block: Any, condition: str) -> SolveError:
    """The error for a failed solve, naming the equations that are furthest from closing."""
    names = "; ".join(constraint.name for constraint, _ in unclosed_constraints(block))
    return SolveError(
        f"IPOPT found no solution ({condition}). The equations that did not close, worst first: "
        f"{names or 'none'}. Check the inputs that they use, or try more parts (method.parts) or "
        "a flow further from a change of regime."
    )


def _poorly_determined(slopes: Slopes, problem: Problem) -> tuple[str, ...]:
    """Those of the case's unknowns that magnify a relative change of a specification too much."""
    names = [name for name in problem.unknowns if name in INPUTS]
    if not names:
        return ()
    given = [variable_name(name) for name in problem.specifications]
    state = slopes.state
    try:
        responses = slopes.by_specifications(given)
    except SolveError:  # singular: any value would do
        return tuple(names)
    span = abs(state["shell_side.inlet_temperature"] - state["tube_side.inlet_temperature"])

    def size(name: str) -> float:
        if name.endswith("outlet_temperature"):
            return abs(state[name] - state[name.replace("outlet", "inlet")])
        if name.endswith("fouling"):
            return 1 / np.exp(state["cell.log_overall_coefficient"]).mean()
        return span if name.endswith("temperature") else abs(state[name])

    gains = np.vstack([slopes.change(responses, name) for name in names])
    moves = np.abs(gains) @ [size(name) for name in given]
    return tuple(n for n, move in zip(names, moves, strict=True) if not move <= MOST_GAIN * size(n))


def _check_unknowns(problem: Problem) -> None:
    """The unknowns have no bounds in the model, so that a limit is reported and not sat on."""
    for name in problem.unknowns:
        low, high = limits_of(problem, name)
        if not low - 1e-9 <= problem.inputs[name] <= high:
            raise InfeasibleError(
                f"The specifications need {name} = {problem.inputs[name]:.4g} (SI), outside its "
                f"range of {low:g} to {high:g}. Check the temperatures and flows."
            )
        if name.startswith("exchanger."):
            try:
                check_buildable(problem)
            except CaseError as error:
                raise InfeasibleError(f"The {name} that is needed does not fit: {error}") from None
