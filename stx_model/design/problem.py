"""One design problem: its variables, operating cases, limits and goal."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from stx_model.case.optimize.rules import Rules
from stx_model.case.optimize.table import Cost, Optimize
from stx_model.case.quantities import INPUTS
from stx_model.design.limits.limit import ON_THE_LIMIT, Limit
from stx_model.design.limits.quantities import Basis, Quantities, StateQuantities
from stx_model.design.limits.table import LimitTable
from stx_model.design.operating_cases import Condition
from stx_model.design.space import STRUCTURE, Space, Values, inputs_of
from stx_model.errors import CaseError, SolveError
from stx_model.maths import Value
from stx_model.model.grid_error import SWEEP_TOLERANCE, estimate_error
from stx_model.model.prepass import sweep
from stx_model.model.problem import Problem, pose
from stx_model.model.start import Start, confirm_grid, find_start
from stx_model.rating.mechanical.metal import tube_metal

_ANY_SIZES = {
    "shell_diameter": 1.0,
    "tube_outer_diameter": 0.03,
    "tube_wall": 0.002,
    "tube_length": 5.0,
}
_SIZES_IN_THE_PLAN = (*STRUCTURE, "pass_lanes", "support_plates")


@dataclass(frozen=True)
class Trial:
    """A design, and what the full model makes of it."""

    problem: "DesignProblem"
    values: Values
    objective: float
    margins: np.ndarray
    """Of each limit of the problem, at its worst."""
    runs: Sequence[StateQuantities]

    @property
    def feasible(self) -> bool:
        return bool((self.margins >= -ON_THE_LIMIT).all())

    @property
    def rank(self) -> float:
        """Lower is better."""
        return self.problem.sense * self.objective

    @property
    def score(self) -> float:
        return float(self.problem.score(self.objective))

    def broken(self, beyond: float = ON_THE_LIMIT) -> list[Limit]:
        pairs = zip(self.problem.limits, self.margins, strict=True)
        return [limit for limit, margin in pairs if margin < -beyond]

    @cached_property
    def confirmed(self) -> "Trial":
        """Itself, unless only its own grid finds it feasible: then its rating on a finer one.

        A grid that the case states is taken at its word.
        """
        if not (self.feasible and self.runs[0].posed.automatic_parts):
            return self
        finer = self.problem.on_finer_grid(self)
        return self if finer.feasible else finer


class DesignProblem:
    """For one build on one choice of sides. Each of its runs is *posed* as a rating's problem."""

    def __init__(
        self,
        space: Space,
        conditions: Sequence[Condition],
        optimize: Optimize,
        swapped: bool,
        rules: Rules,
        cost: Cost,
    ) -> None:
        self.space, self.conditions, self.optimize = space, conditions, optimize
        self.swapped, self.goal, self.rules = swapped, optimize.goal, rules
        self.basis = Basis(cost, tube_metal(conditions[0].case))
        self.sense = -1 if optimize.maximize else 1
        self.flows = [key for condition in conditions for key in condition.flows.values()]
        """The variables that are flows."""
        table = LimitTable(space, conditions, rules, self.goal)
        self.runs, self.limits = table.runs, table.limits
        self.twins = self.runs[len(conditions) :]
        self.screened = self.rated = 0
        """How many designs the screen has estimated, and the full model has rated."""
        self.refusal: CaseError | None = None
        """Why the first of the choices that do not go together were refused."""
        self._templates: dict[tuple, list[Problem] | None] = {}
        self._trials: dict[tuple, Trial | None] = {}

    @property
    def is_possible(self) -> bool:
        """False if every combination of the choices that has been looked at was refused."""
        return self.refusal is None or any(self._templates.values())

    def run_of(self, case: str, margin: str = "") -> int:
        """The place among the runs of an operating case as built, or of one of its twins."""
        return [(run.condition.name, run.margin) for run in self.runs].index((case, margin))

    def score(self, objective: np.ndarray | float) -> np.ndarray:
        """The logarithm of an objective, turned so that more is better."""
        return -self.sense * np.log(np.maximum(objective, 1e-300))

    def score_of_rank(self, rank: float) -> float:
        return float(self.score(abs(rank))) if math.isfinite(rank) else -math.inf

    def templates(self, values: Values) -> list[Problem] | None:
        """Each operating case's problem with no sizes; None if the choices do not go together."""
        structure = self.space.structure(values)
        if structure not in self._templates:
            table = _any_exchanger(self.space) | dict(structure)
            try:
                posed = [pose(c.case.with_values({"exchanger": table})) for c in self.conditions]
                self._templates[structure] = list(map(_without_sizes, posed))
            except CaseError as error:
                self._templates[structure], self.refusal = None, self.refusal or error
        return self._templates[structure]

    def posed(self, values: Values, geometry: Values) -> Iterator[Problem]:
        """The problem of each operating case, as built."""
        templates = self.templates(values)
        assert templates is not None
        sizes = {f"exchanger.{key}": x for key, x in inputs_of(geometry).items()}
        return (
            template.with_inputs(
                sizes | {f"{side}.flow": values[key] for side, key in condition.flows.items()}
            )
            for condition, template in zip(self.conditions, templates, strict=True)
        )

    def weighted(self, name: str, runs: Sequence[Quantities]) -> Value:
        """A quantity's mean over the running hours."""
        pairs = zip(self.conditions, runs, strict=False)
        return sum(case.share * run.of(name)[0] for case, run in pairs if case.share > 1e-9)

    def worst_margins(self, runs: Sequence[Quantities]) -> list[Value]:
        return [
            np.min(np.broadcast_arrays(*(margin for _, margin in limit.margins(runs))), axis=0)
            for limit in self.limits
        ]

    def rate(self, values: Values) -> Trial | None:
        """Rate one design with the full equations on NumPy; None if it cannot be built.

        The grid of each run is the one that a rating would choose.
        """
        key = tuple(sorted((key, float(x)) for key, x in values.items()))
        if key not in self._trials:
            self._trials[key] = self._rate({key: np.float64(x) for key, x in values.items()})
        return self._trials[key]

    def _rate(self, values: Values) -> Trial | None:
        geometry = self.space.geometry(values)
        if self.templates(values) is None or not self.space.fits(geometry):
            return None
        self.rated += 1
        try:
            starts = [find_start(x.with_own_crossings()) for x in self.posed(values, geometry)]
        except (CaseError, SolveError):
            return None
        runs = [StateQuantities(start.problem, self.basis, start.state) for start in starts]
        for run in self.twins:
            built = starts[self.run_of(run.condition.name)]
            twin = run.twin_of(built.problem)
            if not (swept := sweep(twin, built.state, SWEEP_TOLERANCE)).finite:
                return None
            runs.append(StateQuantities(twin, self.basis, swept.state))
        return self._trial(values, runs)

    def on_finer_grid(self, trial: Trial, doublings: int = 2) -> Trial:
        """A rated design again, with its parts doubled so many times."""
        runs = [self._refined(run, doublings) for run in trial.runs]
        return self._trial(trial.values, runs) or trial

    def _refined(self, run: StateQuantities, doublings: int) -> StateQuantities:
        if run.plan.one_cell:  # which is a method, and not a grid
            return run
        posed, state = run.posed, run.state
        for _ in range(doublings):
            if error := estimate_error(posed, state):
                posed, state = error.finer, error.finer_state
        # The estimate's own state is too rough for a difference of differences.
        return StateQuantities(posed, self.basis, sweep(posed, state, SWEEP_TOLERANCE).state)

    def is_on_its_grid(self, trial: Trial) -> bool:
        """Whether a rating would choose the circuits and grids on which IPOPT found this design."""
        return all(
            confirm_grid(Start(run.posed, run.state), template.plan.parts, None)
            for run, template in zip(trial.runs, self.templates(trial.values) or (), strict=False)
        )

    def grid_allowance(self, values: Values) -> np.ndarray:
        """What a design near this one must keep in hand of each limit, to meet it on any grid."""
        if (trial := self.rate(values)) is None or not trial.runs[0].posed.automatic_parts:
            return np.zeros(len(self.limits))
        finer = self.on_finer_grid(trial, 1)
        first = trial.margins - finer.margins
        second = finer.margins - self.on_finer_grid(finer, 1).margins
        # Each doubling moves it by a share of the last move: 1/4 at second order, and
        # 2^(-1/3) at a laminar entrance.
        share = np.clip(second / np.where(first, first, 1.0), 0.3, 0.8)
        return np.maximum.reduce([0 * first, first, first + second, first + second / (1 - share)])

    def _trial(self, values: Values, runs: Sequence[StateQuantities]) -> Trial | None:
        margins = np.array(self.worst_margins(runs), float)
        objective = float(self.weighted(self.goal, runs))
        values = {key: float(x) for key, x in values.items()}
        finite = math.isfinite(objective + margins.sum())
        return Trial(self, values, objective, margins, runs) if finite else None


def _any_exchanger(space: Space) -> dict[str, Any]:
    """These parts in sizes that go with any choices, for a case that is made only for its plan."""
    written = space.exchanger.written()
    table = {k: x for k, x in written.items() if f"exchanger.{k}" not in INPUTS}
    table |= {key: written[key] for key in _SIZES_IN_THE_PLAN if key in written}
    if space.construction.plugged_by_share:
        table["plugged_tubes"] = 0.01
    if space.kind == "lumped":
        return table | {"overall_coefficient": 1.0, "area": 1.0}
    if space.has_bundle:
        table["tube_count"] = 96  # or a layout would be made
    baffles = {"baffled": {"baffle_count": 19}, "unbaffled": {"baffle_count": 0}}
    return table | _ANY_SIZES | baffles.get(space.kind, {})


def _without_sizes(posed: Problem) -> Problem:
    inputs = {name: x for name, x in posed.inputs.items() if not name.startswith("exchanger.")}
    return replace(posed, inputs=inputs)
