"""The grid and the starting point for a problem, from nothing but the problem."""

from dataclasses import dataclass, replace

from stx_model.errors import SolveError
from stx_model.model.grid_error import SWEEP_TOLERANCE, GridError, estimate_error, spread
from stx_model.model.infeasible import explain, refuse_beyond_pinch
from stx_model.model.prepass import State, sweep
from stx_model.model.problem import Problem
from stx_model.model.resolution import automatic_parts, needs_finer
from stx_model.model.search import Found, Trial, find_unknowns

_NEAR_MISS = 0.005


@dataclass(frozen=True)
class Start:
    """A point close to the solution. Its problem has the chosen grid and no NaN left."""

    problem: Problem
    state: State
    other_solutions: tuple[tuple[str, float], ...] = ()
    """Further values of an unknown that meet the specifications too."""
    direction_assumed: bool = False
    """Whether the case left open which stream is the hot one."""
    poorly_determined: tuple[str, ...] = ()
    """The unknowns that a slight change of the specifications would move far."""
    grid_error: GridError | None = None
    """Where it has been estimated on the way."""

    def error_of_grid(self, last: GridError | None = None) -> GridError | None:
        """As known, or else estimated now. ``last`` is that of a like problem, to start from."""
        return self.grid_error or estimate_error(self.problem, self.state, last)


def find_start(problem: Problem) -> Start:
    """Raises ``InfeasibleError`` if no value of the unknowns meets the specifications."""
    if not problem.unknowns:
        return _on_its_grid(problem)
    refuse_beyond_pinch(problem)
    first, tried, error = problem.plan.parts, {problem.plan}, None
    found = find_unknowns(problem)
    # The circuit and the grid are those that a plain rating of the solution would have.
    while guide := _best_trial(found):
        rated = guide.problem.with_own_crossings()
        near = (
            guide.state if rated.plan == guide.problem.plan and rated.plan.parts == first else None
        )
        chosen = _on_its_grid(rated.with_parts(first), near)
        if chosen.problem.plan in tried:
            error = chosen.grid_error if chosen.problem.plan == guide.problem.plan else None
            break
        tried.add(chosen.problem.plan)
        found = find_unknowns(replace(guide.problem, plan=chosen.problem.plan))
    if not found.solutions:
        raise explain(problem, found)
    best, *others = found.solutions
    also = tuple((found.elimination.leading, other.value) for other in others)
    return Start(best.problem, best.state, also, found.direction_assumed, grid_error=error)


def confirm_grid(solution: Start, first: int, last: GridError | None) -> Start | None:
    """A solution that began from another, if a cold start on ``first`` parts has its plan too."""
    problem, plan = solution.problem, solution.problem.plan
    if problem.with_own_crossings().plan != plan:
        return None
    if not problem.automatic_parts:
        return solution
    if automatic_parts(plan, solution.state, first) == plan.parts:
        error = estimate_error(problem, solution.state, last)
        return None if needs_finer(plan, error) else replace(solution, grid_error=error)
    cold = _on_its_grid(problem.with_parts(first))
    return replace(solution, grid_error=cold.grid_error) if cold.problem.plan == plan else None


def _on_its_grid(problem: Problem, state: State | None = None) -> Start:
    """The problem's inputs as they stand, rated on the grid that they call for."""
    state = state or _rated(problem)
    if not problem.automatic_parts:
        return Start(problem, state)
    while (parts := automatic_parts(problem.plan, state, problem.plan.parts)) != problem.plan.parts:
        coarse, problem = problem.plan.circuit, problem.with_parts(parts)
        state = _rated(problem, spread(state, coarse, problem.plan.circuit))
    while (error := estimate_error(problem, state)) and needs_finer(problem.plan, error):
        problem, state = error.finer, error.finer_state
    return Start(problem, state, grid_error=error)


def _best_trial(found: Found) -> Trial | None:
    """The solution, or a miss so near that it may be the grid's or the circuit's own error."""
    if found.solutions:
        return found.solutions[0]
    if (nearest := found.nearest) is None:
        return None
    other_circuit = nearest.problem.with_own_crossings().plan != nearest.problem.plan
    return nearest if other_circuit or abs(nearest.excess) < _NEAR_MISS else None


def _rated(problem: Problem, near: State | None = None) -> State:
    swept = sweep(problem, near, SWEEP_TOLERANCE)
    if not swept.finite:
        raise SolveError(
            "The correlations have no value at these conditions. Check the fluids' properties "
            "and their units, and that the geometry leaves both streams a path."
        )
    return swept.state
