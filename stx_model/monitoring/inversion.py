"""The fouling at which the model gives a row's reconciled duty, and its 95 % interval.

The interval holds every fouling at which the model's duty and the reconciled duty differ by less
than 1.96 standard deviations of that difference. Where it is narrow, the slope at the estimate
gives it. At high effectiveness the duty flattens as the fouling falls, so each end is solved for.
"""

import math
import uuid
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stx_model.case import Case
from stx_model.case.plant import INSTRUMENTS
from stx_model.errors import CaseError, SolveError, numerical_errors
from stx_model.fluids import Fluid
from stx_model.model.films import Unit
from stx_model.model.problem import EXTRA_FOULING, Problem, pose
from stx_model.model.start import Start
from stx_model.monitoring.flags import BEYOND_NOISE, INTERVAL, Flagged
from stx_model.monitoring.history import instruments_of
from stx_model.monitoring.reconciliation import Reconciled
from stx_model.monitoring.response import Response, Solution
from stx_model.monitoring.result import FoulingRow
from stx_model.rating.performance import Survey
from stx_model.rating.result import Notice
from stx_model.rating.verification import refuse_beyond_model, verify
from stx_model.rating.warnings.grid import grid_warnings
from stx_model.rating.warnings.validity import validity_warnings

_NARROW = 0.1
"""Of 1/U: the largest half-width that is taken from the slope."""
_LAST_STEP = 2e-3
"""Of 1/U. Newton's next step would be about the square of this."""
_MOST_NEGATIVE = 0.9
"""Of the least local resistance of the clean exchanger. At 1, that cell's U is infinite."""
_MOST_STEPS = 40
_ROWS_KEPT, _CELLS_KEPT = 24, 5000
"""A row starts from the most like of the last few. Each is kept with its factors, 4 kB a cell."""
_TRACE = 1e-6
"""Of a fouling that is listed by shell: enough to keep its shares, and too little to count."""


@dataclass(frozen=True)
class Inverted:
    fields: dict[str, Any]
    """Of a ``FoulingRow``: its figures, or its flag and reason."""
    warnings: list[Notice]


@dataclass(frozen=True, eq=False)
class Setting:
    """All that an ``Inversion`` is built from, in a form that can be sent to another process."""

    case: Case
    fluids: Mapping[str, Fluid]
    usual: dict[str, float]
    """The flows and inlets for which the grid is chosen, by their names in a history."""
    token: uuid.UUID = field(default_factory=uuid.uuid4)


def usual_inputs(case: Case, rows: Sequence[Reconciled]) -> dict[str, float]:
    names = (name for name in instruments_of(case) if not name.endswith("outlet"))
    return {name: float(np.median([row.values[name] for row in rows])) for name in names}


_KEPT: dict[uuid.UUID, "Inversion"] = {}
"""A worker process keeps its model from one task to the next."""


def estimate_in_worker(setting: Setting, row: Reconciled) -> Inverted:
    if setting.token not in _KEPT:
        _KEPT.clear()
        _KEPT[setting.token] = Inversion(setting)
    return _KEPT[setting.token].estimate(row)


class Inversion:
    """Estimates rows one after another, each starting from the solutions of those before."""

    def __init__(self, setting: Setting) -> None:
        self._case = case = setting.case
        self._inputs = {name: INSTRUMENTS[name] for name in setting.usual}
        usual = {INSTRUMENTS[name]: value for name, value in setting.usual.items()}
        problem: Problem = replace(
            pose(case), fluids=setting.fluids, unknowns=(), specifications={}
        )
        # The model shares an extra fouling among the shells as the stated one is shared.
        uneven = case.fouling_by_shell and not case.unknowns
        foulings = [name for name in problem.inputs if name.endswith("fouling")]
        clean = {name: _TRACE * problem.inputs[name] if uneven else 0.0 for name in foulings}
        problem = problem.with_inputs(usual | clean)
        unit = Unit(problem.plan, problem.inputs)
        shares = unit.in_shells(np.arange(problem.plan.shells)).fouling
        self._peak = float(np.max(shares) / unit.fouling) if unit.fouling else 1.0
        self._response = Response(problem, [*usual, EXTRA_FOULING])
        start = self._response.start
        kept = max(1, min(_ROWS_KEPT, _CELLS_KEPT // math.prod(start.problem.plan.shape)))
        self._clean: deque[Solution] = deque(maxlen=kept)
        self._fouled: deque[Solution] = deque(maxlen=kept)
        error = start.error_of_grid()
        error = error and replace(error, pressure_drop=0.0)  # which no estimate rests on
        self._grid_warnings = list(grid_warnings(start.problem.plan, error))

    def estimate(self, row: Reconciled) -> Inverted:
        try:
            with numerical_errors():
                return self._estimate(row)
        except SolveError as error:
            return Inverted({"flag": "failed", "reason": str(error)}, [])
        except Flagged as flagged:
            return Inverted({"flag": flagged.flag, "reason": flagged.reason}, [])

    def duties(self, rows: Sequence[FoulingRow], foulings: np.ndarray) -> np.ndarray:
        """The duty at each fouling, at the mean flows and inlets of these rows."""
        inputs = {
            key: float(np.mean([row.reconciled[name] for row in rows if row.reconciled]))
            for name, key in self._inputs.items()
        }
        near, duties = None, []
        for fouling in foulings.tolist():
            near = self._response.solve(inputs | {EXTRA_FOULING: fouling}, near)
            duties.append(near.duty)
        return np.array(duties)

    def _estimate(self, row: Reconciled) -> Inverted:
        inputs = self._inputs_of(row)
        clean = self._verified(self._solve(row, 0.0, _nearest(self._clean, inputs)))
        self._clean.append(clean)
        floor = -_MOST_NEGATIVE / clean.overall_coefficients.max() / self._peak
        last = _nearest(self._fouled, inputs) or clean
        start = self._response.near_duty(inputs, row.duty, last)
        if start is None or _fouling(start) < floor / 2:
            start = self._solve(row, max(_fouling(last), floor / 2), last)
        fouling, found = self._find(row, start, floor, 0.0)
        spread = self._spread(row, found)
        if fouling is None:
            if row.duty - found.duty > BEYOND_NOISE * spread:
                reason = "The readings show far more heat than the exchanger can pass when clean."
                raise Flagged("impossible", reason)
            reason = "The duty is at the limit that the inlets allow, which hides the fouling."
            raise Flagged("indeterminate", reason)
        found = self._verified(found)
        self._fouled.append(found)
        try:
            refuse_beyond_model(self._case, found.problem, found.state)
        except CaseError as error:
            raise Flagged("phase_change", str(error)) from None

        overall = float(found.overall_coefficients.mean())
        slope = -found.duty_slopes[EXTRA_FOULING]
        low: float | None
        high: float | None
        if INTERVAL * spread * overall < _NARROW * slope:
            low, high = (fouling + sign * INTERVAL * spread / slope for sign in (-1, 1))
        else:
            low, high = (self._find(row, found, floor, k)[0] for k in (INTERVAL, -INTERVAL))
        figures: dict[str, Any] = {
            "reconciled": row.values,
            "fouling": fouling,
            "fouling_low": low,
            "fouling_high": high,
            "duty": row.duty,
            "overall_coefficient": 1 / (1 / overall + fouling - _fouling(found)),
        }
        solved, survey = Start(found.problem, found.state), Survey(found.problem, found.state)
        warnings = [*validity_warnings(self._case, solved, survey, []), *self._grid_warnings]
        try:
            refuse_beyond_model(self._case, clean.problem, clean.state)
        except CaseError as error:
            warnings.append(Notice.of("no_clean_duty", f"No duty lost is given: if clean, {error}"))
        else:
            figures |= {"clean_duty": clean.duty, "duty_lost": clean.duty - row.duty}
        return Inverted(figures, warnings)

    def _solve(self, row: Reconciled, fouling: float, near: Solution | None) -> Solution:
        return self._response.solve(self._inputs_of(row) | {EXTRA_FOULING: fouling}, near)

    def _inputs_of(self, row: Reconciled) -> dict[str, float]:
        return {key: row.values[name] for name, key in self._inputs.items()}

    def _verified(self, solution: Solution) -> Solution:
        """One more step may be needed to close the energy balance as tightly as a rating does."""
        try:
            verify(solution.problem, solution.state)
        except SolveError:
            solution = self._response.solve(solution.problem.inputs, solution)
            verify(solution.problem, solution.state)
        return solution

    def _spread(self, row: Reconciled, at: Solution) -> float:
        """The standard deviation of the model's duty less the reconciled one."""
        slopes = [at.duty_slopes.get(INSTRUMENTS[name], 0.0) for name in row.values]
        difference = slopes - row.duty_slopes
        return math.sqrt(max(difference @ row.covariance @ difference, 0.0))

    def _find(
        self, row: Reconciled, at: Solution, floor: float, deviations: float
    ) -> tuple[float | None, Solution]:
        """The fouling at which the model's duty is so many deviations above the row's.

        It is None if that lies below the floor. Newton's method is applied to 1/duty, which is
        close to linear in the fouling, and is kept within a bracket.
        """
        low, high = -math.inf, math.inf
        for _ in range(_MOST_STEPS):
            fouling, slope = _fouling(at), at.duty_slopes[EXTRA_FOULING]
            resistance = 1 / at.overall_coefficients.mean()
            target = row.duty + deviations * self._spread(row, at)
            if at.duty < target and fouling <= floor:
                return None, at
            low, high = (fouling, high) if at.duty >= target else (low, fouling)
            step = math.copysign(math.inf, at.duty - target)
            if slope < 0 < target:
                step = (target - at.duty) / slope * at.duty / target
            if abs(step) < _LAST_STEP * resistance:
                return float(fouling + step), at
            trial = max(fouling + np.clip(step, -0.6 * resistance, 3 * resistance), floor)
            if high - low < _LAST_STEP**2 * resistance:
                return fouling, at
            try:
                at = self._solve(row, float(trial if low < trial < high else (low + high) / 2), at)
            except SolveError:
                if low > -math.inf or fouling > 0:
                    raise
                return None, at  # far enough below zero, the equations lose their meaning
        raise SolveError("The search for the fouling did not settle.")


def _nearest(solutions: Iterable[Solution], inputs: Mapping[str, float]) -> Solution | None:
    def distance(solution: Solution) -> float:
        return sum((x / solution.problem.inputs[name] - 1) ** 2 for name, x in inputs.items())

    return min(solutions, key=distance, default=None)


def _fouling(solution: Solution) -> float:
    return solution.problem.inputs[EXTRA_FOULING]
