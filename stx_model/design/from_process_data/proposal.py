"""From the search of a stock catalogue to one design, its alternatives and what binds it."""

import math
from collections.abc import Sequence

from stx_model.design.catalogue.search import BEST_FEW
from stx_model.design.chosen_case import FinalRating
from stx_model.design.conflict import catalogue_conflict
from stx_model.design.continuous.program import Optimum
from stx_model.design.from_process_data import off_stock, reasons
from stx_model.design.from_process_data.designer import (
    WORTH_SHOWING,
    Attempt,
    Designer,
    best_designs,
    eased,
)
from stx_model.design.problem import DesignProblem, Trial
from stx_model.design.request import Request
from stx_model.design.search import Finalist, Searches
from stx_model.errors import InfeasibleError
from stx_model.rating.result import Notice

_WORTH_A_SHELL, _ENOUGH = 0.05, 3
"""One more shell is shown if it gains so much, or if there are not so many designs without it."""
_NEAREST_ATTEMPTS = 3
_FEWER_EXPLAINED = 2
"""So many of the rounds that failed get a reason each; the last, in full."""


class Proposal:
    """Puts the designs with the fewest shells among the finalists of ``searches``.

    Raises ``InfeasibleError``, naming the limits in conflict, if there is none.
    """

    def __init__(self, request: Request, searches: Searches) -> None:
        self._request, self._searches = request, searches
        self._designer = designer = Designer(request, searches)
        self._missed: list[list[Trial]] = []
        """The nearest designs of the last rounds that failed, the latest first."""
        found = self._look_again(designer.search())
        bar = eased(found[0].rank, WORTH_SHOWING)
        self._attempts: dict[DesignProblem, Attempt] = {}
        """The attempt that each design came from, by the design's problem."""
        self._designs = self._best_of(designer.rounds[-1], bar, 3)
        self._designs.sort(key=lambda trial: (trial.problem is not found[0].problem, trial.rank))
        best = self._designs[0]
        if optimum := off_stock.within_ranges(request, best, searches.programs):
            searches.starts += 1
            self._attempts[optimum.trial.problem] = self._attempts[best.problem]
            whole = searches.made_whole(optimum)[:1]
            searches.finalists += [each for each in whole if each.design.rank <= best.rank]
        searches.finalists += map(Finalist, self._designs[:BEST_FEW])

    def _look_again(self, found: list[Trial]) -> list[Trial]:
        """Rate what came nearest with fewer shells. If one of those will do, it is taken."""
        rounds = self._designer.rounds
        while True:
            failed = rounds[: -1 if found else None]
            if found:
                last = enumerate(reversed(failed[-_FEWER_EXPLAINED:]))
                self._missed = [self._nearest(each, in_full=not n) for n, each in last]
            else:
                self._missed = [self._nearest([x for each in failed for x in each], in_full=True)]
            better = (n for n, each in enumerate(failed) if best_designs(each))
            if (fewest := next(better, None)) is None:
                break
            del rounds[fewest + 1 :]
            found = best_designs(rounds[-1])
        if not found:
            raise self._conflict()
        return found

    def _best_of(self, attempts: Sequence[Attempt], bar: float, most: int) -> list[Trial]:
        designs = []
        for attempt in attempts:
            self._attempts[attempt.problem] = attempt
            attempt.catalogue.bar = min(attempt.catalogue.bar, bar)
            for trial in attempt.catalogue.search(most):
                if trial.rank <= bar:
                    designs.append(_with_fewest_supports(trial))
        return sorted(designs, key=lambda trial: trial.rank)

    def alternatives(self, best: Finalist) -> list[Trial]:
        """A few designs that differ as much as may be, from the best and from one another.

        Among them are the plainest build, however much worse, and one more shell if that gains.
        """
        attempt, rank = self._attempts[best.design.problem], best.design.rank
        others = [*self._designs, *self._best_of(self._designer.rounds[-1][:1], math.inf, 1)]
        others = sorted((x for x in others if x.rank >= rank), key=lambda x: x.rank)
        few = len({self._traits(trial) for trial in others}) < _ENOUGH
        bar = eased(rank, WORTH_SHOWING if few else -_WORTH_A_SHELL)
        if more := self._designer.with_one_more(attempt, best.design, bar):
            others += self._best_of([more], bar, 1)
        chosen, taken = [], [self._traits(best.design)]
        while others and len(taken) < BEST_FEW:
            apart = [min(_apart(self._traits(x), each) for each in taken) for x in others]
            if not max(apart):
                break
            chosen.append(others.pop(apart.index(max(apart))))
            taken.append(self._traits(chosen[-1]))
        return sorted(chosen, key=lambda x: (self._attempts[x.problem] is more, x.rank))

    def _traits(self, design: Trial) -> tuple:
        """What makes one design really another, the weightiest first."""
        attempt, g = self._attempts[design.problem], design.runs[0].unit.geometry
        sizes = (round(float(g["tube_outer_diameter"]), 5), g["tube_passes"], g["tube_layout"])
        parts = g["construction"]
        return (
            attempt.arrangement,
            attempt.service.swapped,
            parts.tema_type,
            (parts.baffle_type, parts.inner_surface),
            *sizes,
        )

    def what_binds(self, final: FinalRating) -> Optimum | None:
        if final.problem.space.fitter is None:
            return None
        self._searches.progress("Finding the limits that bind")
        return off_stock.off_the_stock_sizes(self._request, final.design, self._searches.programs)

    def reasons(self, best: Finalist, final: FinalRating) -> list[Notice]:
        designer, attempt = self._designer, self._attempts[best.design.problem]
        failed = [_count(attempts) for attempts in designer.rounds[:-1]]
        pairs = enumerate(zip(reversed(failed), self._missed, strict=False))
        return [
            *reasons.shell_count(attempt, failed, designer.counts_are_open),
            *(reasons.fewer_shells(count, trials, not n) for n, (count, trials) in pairs),
            *reasons.parts(self._request, attempt, final),
        ]

    def _nearest(self, attempts: Sequence[Attempt], *, in_full: bool) -> list[Trial]:
        """Rated designs of these attempts that fail few limits, and by little."""
        self._searches.progress("Finding the limits that forbid fewer shells")
        trials: list[Trial] = []
        possible = [attempt for attempt in attempts if attempt.problem.is_possible]
        possible.sort(key=lambda attempt: attempt.sieve.shortfall)
        for attempt in possible[: _NEAREST_ATTEMPTS if in_full else 1]:
            if trials and not math.isfinite(attempt.sieve.shortfall):
                break
            trials += attempt.catalogue.nearest(1, attempt.sieve.nearest(), each_limit=in_full)
        return trials

    def _conflict(self) -> InfeasibleError:
        error = catalogue_conflict(self._missed[0])
        if not self._designer.counts_are_open:
            return error
        most = _count(self._designer.rounds[-1])
        return InfeasibleError(
            f"{error} Up to {most} shells were tried, and the last came no nearer."
        )


def _count(attempts: Sequence[Attempt]) -> int:
    return min(math.prod(attempt.arrangement) for attempt in attempts)


def _apart(one: tuple, other: tuple) -> int:
    """The weight of the first trait in which two designs differ; 0 if there is none."""
    differing = (place for place, trait in enumerate(one) if trait != other[place])
    return len(one) - next(differing, len(one))


def _with_fewest_supports(design: Trial) -> Trial:
    """The search fits support plates generously. A design keeps those that its limits need."""
    problem = design.problem
    assert problem.space.fitter is not None
    fitted = "support_plates" in problem.space.fitter.keys
    too_few, enough = -1, round(design.values["support_plates"]) if fitted else 0
    while enough - too_few > 1:
        plates = (too_few + enough) // 2
        trial = problem.rate(design.values | {"support_plates": plates})
        if trial and trial.confirmed.feasible:
            design, enough = trial, plates
        else:
            too_few = plates
    return design
