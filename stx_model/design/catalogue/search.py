"""Finds the best designs when every variable is a list of choices.

Candidates are screened in order of the least that their objective could be. The full model then
rates every one that could still be among the best, given how far it has been seen to differ from
the screen. So the screen only saves work: it decides nothing within its own error. Only in a stock
catalogue, where hundreds may lie within that error, are the least likely of them left unrated.
"""

import math

import numpy as np

from stx_model.design.catalogue.candidates import Candidates, Progress
from stx_model.design.catalogue.screen import KNOWN_FROM_SIZES, ceiling, screen
from stx_model.design.limits.limit import ON_THE_LIMIT, Limit
from stx_model.design.problem import DesignProblem, Trial

BEST_FEW = 5
MOST_RATINGS = 400
_LEAST_DOUBT = 0.01
_LEAST_THERMAL_DOUBT = 0.002
_THERMAL_WEIGHT = 3.0
_NEARLY_ALONE = 0.1
_HOPELESS = -0.6
"""A candidate is forgotten if two margins are below this: it would not even explain a conflict."""
_CALIBRATION = 12
"""So many are rated, hopeful or not, before the screen's error is taken as known."""


class Catalogue:
    """One search. Arrays have a column for each screened candidate.

    Row 0 is its score, and the rest are its margins.
    """

    def __init__(
        self,
        problem: DesignProblem,
        progress: Progress,
        bar: float = math.inf,
        sifted: np.ndarray | None = None,
    ) -> None:
        """Only designs whose rank is below ``bar`` are wanted.

        ``sifted`` are the only candidates to look at, by number, if a sieve has been at work.
        """
        self.problem, self.progress, self.bar = problem, progress, bar
        self.candidates = Candidates(problem.space)
        self._among = np.arange(self.candidates.size) if sifted is None else sifted
        self._batch, self._calibration = (10_000, _CALIBRATION) if sifted is None else (2_500, 2)
        self._long_shots = math.inf if sifted is None else 4
        """How many may be rated in vain that the screen, within its error, expects to fail."""
        self._ceilings = self._lay_out()
        order = np.argsort(-self._ceilings, kind="stable")
        self._waiting = order[: np.isfinite(self._ceilings).sum()]
        self._screened = 0
        self.complete = True
        """False if the limit on ratings ended the search for the very best."""
        self.trials: dict[int, Trial] = {}
        self._numbers = np.empty(0, int)
        self._estimates = np.empty((len(problem.limits) + 1, 0))
        self._open = np.empty(0, bool)
        self._errors: list[np.ndarray] = []
        self._best: dict[int, Trial] = {}
        """The best feasible design of each family."""
        least = [_LEAST_THERMAL_DOUBT if x.thermal else _LEAST_DOUBT for x in problem.limits]
        exact = [problem.goal in KNOWN_FROM_SIZES, *(limit.geometric for limit in problem.limits)]
        first = _LEAST_THERMAL_DOUBT if problem.goal == "duty" else _LEAST_DOUBT
        self._least_doubt = np.where(exact, 0.0, [first, *least])

    def search(self, most: int = BEST_FEW) -> list[Trial]:
        """The best few designs that meet every limit, the best first. It may be asked for more."""
        ceilings = self._ceilings
        for wanted in dict.fromkeys((1, most)):
            while True:
                to_beat, waiting = self._to_beat(wanted), self._waiting
                column = self._next(to_beat)
                promising = column is not None and self._likely(column)
                if len(waiting) and ceilings[waiting[0]] > to_beat and not promising:
                    count = np.count_nonzero(ceilings[waiting[: self._batch]] > to_beat)
                    self._screen(self._among[waiting[:count]])
                    self._waiting, self._batch = waiting[count:], 2 * self._batch
                elif column is None or not (promising or self._long_shots):
                    break
                elif len(self._errors) >= MOST_RATINGS:
                    self.complete &= wanted > 1
                    break
                elif not self._rate(column) and not promising:
                    self._long_shots -= 1
        return sorted(self._best.values(), key=_order)[:most]

    def nearest(
        self, tries: int = 3, among: np.ndarray | None = None, *, each_limit: bool = True
    ) -> list[Trial]:
        """After a search that found nothing: designs that fail few limits, and by little.

        ``among`` are further candidates to look at, by number.
        """
        if among is not None:
            self._screen(np.setdiff1d(among, self._numbers))
        if not len(self._numbers):
            self._screen(np.unique(np.linspace(0, self.candidates.size - 1, 20_000).astype(int)))
        # First the least shortfall of all; then, for each limit, those that fail it alone.
        for row in range(-1, len(self.problem.limits) if each_limit else 0):
            self._rate_open(nearest_to(self.problem, self._corrected()[1:], row)[:tries])
        return list(self.trials.values())

    def binding(self, best: Trial) -> list[Limit]:
        """The limits that are all that stands in the way of some better design."""
        problem = self.problem
        for row in range(len(problem.limits)):
            estimates = self._corrected()
            better = np.flatnonzero(estimates[0] > best.score + 1e-9)
            self._rate_open(better[nearest_to(problem, estimates[1:, better], row)[:1]])
        better_ones = (trial for trial in self.trials.values() if trial.rank < best.rank)
        return [broken[0] for trial in better_ones if len(broken := trial.broken()) == 1]

    def _lay_out(self) -> np.ndarray:
        """The best that row 0 could be, from the geometry alone; NaN if that breaks a limit."""
        problem, size = self.problem, len(self._among)
        ceilings = np.full(size, np.nan)
        for places, chosen in self.candidates.groups(self._among):
            self.progress(f"Laying out candidates: {places[-1] + 1:,} of {size:,}")
            if problem.templates(chosen) is not None:
                ceilings[places] = ceiling(problem, problem.space.whole(chosen))
        return ceilings

    def _screen(self, numbers: np.ndarray) -> None:
        estimates = np.empty((len(self._estimates), len(numbers)))
        for places, chosen in self.candidates.groups(numbers):
            self._screened += len(places)
            self.progress(f"Screening candidates: {self._screened:,} of {len(self._among):,}")
            values = self.problem.space.whole(chosen)
            estimates[:, places] = screen(self.problem, values, len(places))
        hopeless = np.where(np.isnan(estimates[0]), np.inf, (estimates[1:] < _HOPELESS).sum(axis=0))
        kept = np.isfinite(hopeless) & (hopeless <= max(hopeless.min(initial=np.inf), 1))
        self._numbers = np.append(self._numbers, numbers[kept])
        self._estimates = np.hstack([self._estimates, estimates[:, kept]])
        self._open = np.append(self._open, np.ones(kept.sum(), bool))

    def _rate_open(self, columns: np.ndarray) -> None:
        for column in columns[self._open[columns]].tolist():
            self._rate(column)

    def _rate(self, column: int) -> bool:
        """Whether the candidate meets every limit."""
        number = int(self._numbers[column])
        self._open[column] = False
        self.progress(f"Rating with the full model: candidate {len(self._errors) + 1}")
        trial = self.problem.rate(self.problem.space.whole(self.candidates.one(number)))
        if trial is None:
            return False
        estimate = self._estimates[:, column]
        error = np.append(trial.score, trial.margins) - estimate
        self._errors.append(error / _sizes(estimate))
        family = int(self.candidates.family(np.asarray(number)))
        self.trials[number] = trial = trial.confirmed if trial.rank < self.bar else trial
        if trial.feasible and trial.rank < self.bar:
            self._best[family] = min(self._best.get(family, trial), trial, key=_order)
        return trial.feasible

    def _to_beat(self, wanted: int) -> float:
        scores = sorted((trial.score for trial in self._best.values()), reverse=True)
        least = self.problem.score_of_rank(self.bar)
        return max(scores[wanted - 1] + 1e-12, least) if len(scores) >= wanted else least

    def _corrected(self, columns: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The estimates, with the screen's usual error taken out."""
        estimates = self._estimates[:, columns]
        bias = np.median(self._errors, axis=0)[:, None] if self._errors else 0.0
        return estimates + bias * _sizes(estimates)

    def _doubt(self) -> np.ndarray:
        """How much better than its corrected estimate each row might be."""
        if len(self._errors) < self._calibration:
            return 100 * self._least_doubt + ON_THE_LIMIT
        errors = np.array(self._errors)
        beyond = errors.max(axis=0) - np.median(errors, axis=0)
        # Few errors say little, and a design that is missed here would cost a whole shell.
        wary = 3 if len(errors) < _CALIBRATION and not self._best else 1
        return beyond + np.ptp(errors, axis=0) / 2 + wary * self._least_doubt + ON_THE_LIMIT

    def _likely(self, column: int) -> bool:
        return bool((self._corrected(np.array([column]))[1:] >= -ON_THE_LIMIT).all())

    def _next(self, to_beat: float) -> int | None:
        """The candidate to rate next: the best that should be feasible, or else the nearest."""
        columns = np.flatnonzero(self._open)
        estimates, doubt = self._corrected(columns), self._doubt()[:, None]
        doubt[0] -= ON_THE_LIMIT
        hope = estimates + doubt * _sizes(estimates)
        bar = np.full(len(columns), to_beat)
        families = self.candidates.family(self._numbers[columns])
        for family, trial in self._best.items():
            bar[families == family] = max(to_beat, trial.score + 1e-12)
        hopeful = (hope[0] > bar) & (hope[1:] >= 0).all(axis=0)
        if len(self._errors) < self._calibration and not hopeful.any():
            hopeful = hope[0] > bar
        if not hopeful.any():
            return None
        columns, estimates = columns[hopeful], estimates[:, hopeful]
        rated = self._least_doubt[1:] > 0
        safety = (estimates[1:] / doubt[1:])[rated].min(axis=0, initial=np.inf)
        merit = np.where(safety >= 0, estimates[0].round(12), -np.inf)
        # Of baffles that do equally well, as in a condensing vapour, a designer fits the fewest.
        ties = self._numbers[columns] if self.problem.space.fitter else -columns
        return int(columns[np.lexsort((ties, safety.round(6), merit))[-1]])


def shortfalls(problem: DesignProblem, margins: np.ndarray) -> np.ndarray:
    """By how much each limit is missed. A little heat takes much area, and so counts for more."""
    weights = np.array([[_THERMAL_WEIGHT if limit.thermal else 1.0] for limit in problem.limits])
    return weights * np.maximum(-margins, 0.0)


def nearest_to(problem: DesignProblem, margins: np.ndarray, row: int) -> np.ndarray:
    """The columns that seem to fail one limit alone, the nearest to it first.

    With a ``row`` of -1, every column in order of its whole shortfall.
    """
    short = shortfalls(problem, margins)
    if row < 0:
        return np.argsort(short.sum(axis=0), kind="stable")
    others = short.sum(axis=0) - short[row]
    columns = np.flatnonzero((short[row] > 0) & (others < _NEARLY_ALONE))
    return columns[np.argsort((others + 1e-3 * short[row])[columns], kind="stable")]


def _sizes(estimates: np.ndarray) -> np.ndarray:
    """What an error is a share of: a quantity far beyond its limit has a larger one."""
    sizes = 1 + np.abs(estimates)
    sizes[0] = 1.0
    return sizes


def _order(trial: Trial) -> tuple[float, float]:
    """By objective, and among equals by the least pumping."""
    return float(f"{trial.rank:.12g}"), trial.problem.weighted("pumping_power", trial.runs)
