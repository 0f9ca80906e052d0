"""Rules out most of a stock catalogue at little cost, by the coarsest of screens.

Heat, drops and vibration each move one way as the baffles open. So a limit that is far from met
both by closer and by wider baffles is met by none between them.
"""

from collections.abc import Collection

import numpy as np

from stx_model.design.catalogue.candidates import OPENNESS, Candidates, Progress
from stx_model.design.catalogue.screen import KNOWN_FROM_SIZES, ceiling, screen
from stx_model.design.catalogue.search import nearest_to, shortfalls
from stx_model.design.limits.limit import ON_THE_LIMIT, Limit
from stx_model.design.problem import DesignProblem
from stx_model.design.space import Space, Values

OPENINGS = tuple(np.linspace(0.0, 1.0, 13).tolist())
_PIECES = (1, 3)
"""The range of the baffles is taken whole, and then in thirds."""
_DOUBT, _THERMAL_DOUBT, _GOAL_DOUBT = 0.15, 0.03, 0.15
"""By how much the coarse screen may understate a margin, or the logarithm of an objective."""
_FEW = 1500
"""So many candidates cost the finer screen less than a further sifting would."""
_TRUSTED_COUNT = 150
"""From so many tubes on, the smooth count stands in for a layout's, which is slow to make."""
_COUNT_DOUBT = 0.1
_NEAREST_KEPT = 6


class Sieve:
    """``kept`` are the candidates that may meet every limit with a rank below the bar."""

    def __init__(self, problem: DesignProblem, bar: float, progress: Progress) -> None:
        self.problem, self._candidates, self._progress = (
            problem,
            Candidates(problem.space),
            progress,
        )
        self._least_score = problem.score_of_rank(bar)
        self._numbers = np.empty(0, int)
        self._estimates = np.empty((len(problem.limits) + 1, 0))
        """A column for each of those numbers that is sound: its score, then its margins."""
        self._seen = np.zeros(self._candidates.size, bool)
        doubts = [
            0.0 if x.geometric else _THERMAL_DOUBT if x.thermal else _DOUBT for x in problem.limits
        ]
        of_goal = _COUNT_DOUBT if problem.goal in KNOWN_FROM_SIZES else _GOAL_DOUBT
        self._doubt = np.array([of_goal, *doubts]) + ON_THE_LIMIT
        self._steps = len(problem.space.choices.get(OPENNESS, [0]))
        closer, width = np.arange(0, self._candidates.size, self._steps), self._steps - 1
        for pieces in _PIECES if width else _PIECES[:1]:
            width //= pieces
            closer = (closer[:, None] + width * np.arange(pieces)).ravel()
            self._screen(np.concatenate([closer, closer + width]))
            ends = np.array([self._at(closer), self._at(closer + width)])
            # An end that breaks a geometric limit says nothing of those between.
            best = np.where(
                np.isnan(ends).all(axis=0), -np.inf, np.nan_to_num(ends, nan=1e300).max(axis=0)
            )
            closer = closer[self._hopeful(best).all(axis=0)]
            if len(closer) * width < _FEW:
                break
        self.kept = np.unique(closer[:, None] + np.arange(width + 1))

    @property
    def screened(self) -> int:
        return len(self._numbers)

    @property
    def shortfall(self) -> float:
        """Of the candidate that comes nearest to meeting every limit."""
        return float(shortfalls(self.problem, self._estimates[1:]).sum(axis=0).min(initial=np.inf))

    def blocking(self, bar: float, rules: Collection[str] = ()) -> list[Limit]:
        """Those limits of the shell side, or of these rules, that may be all that keeps out a
        design with a rank below the bar."""
        limits = self.problem.limits
        rows = np.array([False, *(x.rule in rules if rules else x.of_crossflow for x in limits)])
        met = self._estimates + self._doubt[:, None] / 4 >= 0
        columns = met[1:][~rows[1:]].all(axis=0) & (
            self._estimates[0] > self.problem.score_of_rank(bar)
        )
        failures = (self._estimates[:, columns] < 0).sum(axis=1) * rows
        commonest = np.argsort(-failures, kind="stable")
        return [limits[row - 1] for row in commonest if failures[row] > failures.max() / 2]

    def nearest(self) -> np.ndarray:
        """The candidates that fail few limits, and by little, with all their choices of baffles."""
        rows = range(-1, len(self.problem.limits))
        columns = [
            nearest_to(self.problem, self._estimates[1:], row)[:_NEAREST_KEPT] for row in rows
        ]
        firsts = self._numbers[np.concatenate(columns)] // self._steps * self._steps
        return np.unique(firsts[:, None] + np.arange(self._steps))

    def _hopeful(self, estimates: np.ndarray) -> np.ndarray:
        least = np.append(self._least_score, np.zeros(len(self.problem.limits)))
        return estimates + self._doubt[:, None] > least[:, None]

    def _at(self, numbers: np.ndarray) -> np.ndarray:
        columns = np.full(self._candidates.size, -1)
        columns[self._numbers] = np.arange(len(self._numbers))
        with_nan = np.pad(self._estimates, ((0, 0), (0, 1)), constant_values=np.nan)
        return with_nan[:, columns[numbers]]

    def _screen(self, numbers: np.ndarray) -> None:
        problem, numbers = self.problem, np.unique(numbers[~self._seen[numbers]])
        self._seen[numbers] = True
        for places, chosen in self._candidates.groups(numbers):
            if problem.templates(chosen) is None:
                continue
            self._progress(f"Screening candidates: {self.screened:,}")
            values = _roughly_whole(problem.space, chosen)
            best = np.broadcast_to(ceiling(problem, values), len(places))
            if not (sound := best + _COUNT_DOUBT > self._least_score).any():
                continue
            values = {key: x[sound] if np.ndim(x) else x for key, x in values.items()}
            estimates = screen(problem, values, sound.sum(), zones=3, sweeps=3)
            rated = np.isfinite(estimates[0])
            self._numbers = np.append(self._numbers, numbers[places][sound][rated])
            self._estimates = np.hstack([self._estimates, estimates[:, rated]])


def _roughly_whole(space: Space, values: Values) -> Values:
    """``Space.whole`` for arrays, with the smooth tube count where it is large."""
    assert space.fitter is not None
    values = space.fitter.fit(space, values)
    if "tube_count" in space.base:
        return space.with_tubes(values)
    count = np.array(space.geometry(values)["tube_count"], ndmin=1)
    if (few := count < _TRUSTED_COUNT).any():
        small = {k: x[few] if np.ndim(x) and few.size > 1 else x for k, x in values.items()}
        count[few] = np.ravel(space.with_tubes(small)["tube_count"])[: few.sum()]
    return values | {"tube_count": count if count.size > 1 else count[0]}
