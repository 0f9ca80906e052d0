"""Solves networks with IPOPT, keeping the model for the next network of the same shape."""

import math
from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import replace

from pyomo.common.gc_manager import PauseGC

from stx_model.case.network.keys import located
from stx_model.case.network.path import Path, Split, steps
from stx_model.errors import SolveError
from stx_model.model.exchanger_network.blocks import NetworkModel
from stx_model.model.exchanger_network.prepass import NetworkState, settle
from stx_model.model.exchanger_network.problem import NetworkProblem
from stx_model.model.exchanger_network.start import find_network_start
from stx_model.rating import stages
from stx_model.rating.network.verification import verify_streams
from stx_model.rating.simulation import not_solved
from stx_model.rating.verification import verify
from stx_model.solver.linearised import KeepingSolver

_COLD_ITERATIONS = 300
_WARM_ITERATIONS = 12
_SAME_SOLUTION = 1e-2


class NetworkSimulation:
    """One Pyomo model, and the ways to bring it to a checked solution."""

    def __init__(self) -> None:
        self._built: tuple[Hashable, NetworkModel] | None = None
        self.solver = KeepingSolver()
        self.iterations = 0
        """Of the Newton predictor and IPOPT, over all solves so far."""

    @property
    def model(self) -> NetworkModel:
        """That of the last solve."""
        assert self._built is not None
        return self._built[1]

    def solve(self, problem: NetworkProblem) -> NetworkState:
        """The inputs as they stand, from cold, on the grids that they call for."""
        _announce(stages.STARTING, problem)
        solved = self.run(find_network_start(problem))
        _announce(stages.CHECKING, solved.problem)
        return solved

    def moved(self, solved: NetworkState, values: Mapping[str, float]) -> NetworkState:
        """A solution with some inputs changed, on the same grids."""
        problem = solved.problem.with_inputs(values)
        try:
            return self.run(replace(solved, problem=problem), iterations=_WARM_ITERATIONS)
        except SolveError:
            start = settle(problem)
            if len(start.members) < len(problem.members):
                raise
            return self.run(start, iterations=4 * _WARM_ITERATIONS)

    def load(self, start: NetworkState) -> NetworkModel:
        """The model for a state, holding its values."""
        shape = _shape(start.problem)
        if self._built is None or self._built[0] != shape:
            _announce(stages.BUILDING, start.problem)
            self._built = None  # so that two large models are never held at once
            with PauseGC():  # or each train's build would end in a look at all those before it
                self._built = shape, NetworkModel(start.problem)
        self.model.load(start)
        return self.model

    def run(
        self,
        start: NetworkState,
        free: Collection[str] = (),
        given: Mapping[str, float] | None = None,
        iterations: int = _COLD_ITERATIONS,
    ) -> NetworkState:
        """Solve from a state, with some inputs free and as many results given."""
        model = self.load(start)
        model.pose(start.problem, free, given or {})
        _announce(stages.SOLVING, start.problem)
        run = self.solver.solve(model.model, options={"max_iter": iterations}).solver
        self.iterations += run.iterations + run.predictor_iterations
        if str(run.termination_condition) != "optimal":
            raise not_solved(model.model, str(run.termination_condition))
        solved = model.read(start)
        members = dict(solved.members)
        for name, member in members.items():
            with located(name, solved.problem.sides[name]):
                verify(member.problem, member.state)
            # The pre-pass's estimate of the grid's error holds only if it had found this solution.
            heats = (x.members[name].state["train.heat"] for x in (start, solved))
            if not math.isclose(*heats, rel_tol=_SAME_SOLUTION):
                members[name] = replace(member, grid_error=None)
        verify_streams(solved)
        return replace(solved, members=members)


def _announce(stage: int, problem: NetworkProblem) -> None:
    stages.announce(stage, (member.plan for member in problem.members.values()))


def _shape(problem: NetworkProblem) -> Hashable:
    """All that the equations depend on. A share that is given is no part of it."""
    members = ((n, x.plan, *x.inputs, *x.fluids.items()) for n, x in problem.members.items())
    lines = ((n, line.fluid, *_pipework(line.path)) for n, line in problem.lines.items())
    return (*members, *lines, *problem.inputs)


def _pipework(path: Path) -> Iterator[Hashable]:
    for step in steps(path):
        if isinstance(step, Split):
            yield step._replace(branches=()), *(branch.end for branch in step.branches)
        else:
            yield step
