"""Searches each design problem, keeps the best designs, and confirms the best from scratch."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from stx_model.design.catalogue.candidates import Candidates, Progress
from stx_model.design.catalogue.search import BEST_FEW, MOST_RATINGS, Catalogue
from stx_model.design.chosen_case import FinalRating
from stx_model.design.conflict import catalogue_conflict, continuous_conflict
from stx_model.design.continuous.buildable import buildable, neighbours, still_free
from stx_model.design.continuous.program import Optimum, Programs
from stx_model.design.continuous.starts import MOST_POLISHED, polish
from stx_model.design.limits.limit import Limit
from stx_model.design.problem import DesignProblem, Trial
from stx_model.design.result import Search
from stx_model.errors import CaseError, InfeasibleError, SolveError, StxError
from stx_model.rating.result import Notice

_SPARES = (1e-6, 1e-4, 3e-3)
"""The margin kept beyond the grid's error. More is needed only if the rating changes its grid."""


class Finalist(NamedTuple):
    design: Trial
    optimum: Optimum | None = None
    """The continuous optimum that it was made from."""


@dataclass
class Searches:
    """What the searches have found so far."""

    progress: Progress
    programs: Programs = field(default_factory=Programs)
    finalists: list[Finalist] = field(default_factory=list)
    """The best first."""
    notes: dict[str, Notice] = field(default_factory=dict)
    problems: list[DesignProblem] = field(default_factory=list)
    catalogues: list[Catalogue] = field(default_factory=list)
    misses: list[Optimum] = field(default_factory=list)
    unbuildable: list[Optimum] = field(default_factory=list)
    starts: int = 0

    def search(self, problem: DesignProblem) -> None:
        """Add those of a problem's best designs that are among the best few of all."""
        ranks = [finalist.design.rank for finalist in self.finalists]
        bar = ranks[BEST_FEW - 1] if len(ranks) >= BEST_FEW else math.inf
        self.problems.append(problem)
        if problem.space.continuous:
            self._polish(problem, bar)
        else:
            self.catalogues.append(catalogue := Catalogue(problem, self.progress, bar))
            self.finalists += map(Finalist, catalogue.search())
        self.finalists.sort(key=lambda finalist: float(f"{finalist.design.rank:.12g}"))

    def _polish(self, problem: DesignProblem, bar: float) -> None:
        found = polish(problem, self.programs, self.progress)
        self.starts += found.starts
        self.misses += found.misses
        for place, optimum in enumerate(found.optima):
            best = min((design.rank for design, _ in self.finalists), default=math.inf)
            if optimum.trial.rank > (bar if place < BEST_FEW else min(bar, best)):
                break
            self.progress(f"Making baffles and tubes whole: optimum {place + 1}")
            self.finalists += self.made_whole(optimum)[: 1 if found.optima[1:] else None]
        if not found.complete:
            self._cut_short(f"optimising {MOST_POLISHED} combinations of the choices")

    def made_whole(self, optimum: Optimum) -> list[Finalist]:
        spare = optimum.trial.problem.grid_allowance(optimum.trial.values) + _SPARES[0]
        whole = buildable(optimum.trial, self.programs, spare)
        if not whole:
            self.unbuildable.append(optimum)
        return [Finalist(design, optimum) for design in whole]

    def _cut_short(self, after: str) -> None:
        text = (
            f"The search stopped after {after}, while others still looked as good within the "
            "screen's error. A slightly better design may exist: narrow the choices to find it."
        )
        self.notes["search_cut_short"] = Notice.of("search_cut_short", text)

    def finish(self) -> tuple[FinalRating, Finalist]:
        """The best design that a rating from scratch confirms, and the finalist that it is."""
        if not all(catalogue.complete for catalogue in self.catalogues):
            self._cut_short(f"{MOST_RATINGS} ratings with the full model")
        failure: StxError | None = None
        for design, finalist in self._with_more_to_spare():
            self.progress("Rating the best design from scratch")
            try:
                final = FinalRating(design)
            except (CaseError, SolveError) as error:
                failure = failure or type(error)(f"The best design cannot be rated. {error}")
                continue
            if not (unmet := final.unmet()):
                return final, finalist
            failure = failure or SolveError(
                f"Rated from scratch, the best design breaks {unmet[0].words()}, so there is no "
                "result. Set method.parts, so that every design is rated on one grid."
            )
        raise failure or self._conflict()

    def _with_more_to_spare(self) -> Iterator[tuple[Trial, Finalist]]:
        for finalist in self.finalists[:BEST_FEW]:
            design, free = finalist.design, still_free(finalist.design.problem.space)
            if not free:
                yield design, finalist
                continue
            if _holds(design):
                yield design, finalist
            allowance = design.problem.grid_allowance(design.values)
            for spare in _SPARES:
                again = self.programs.solve(design, free, allowance + spare)
                if again and again.feasible and _holds(again.trial):
                    yield again.trial, finalist

    def binding(self, best: Trial) -> list[Limit]:
        """In lists of choices, the limits that alone keep out some better design."""
        return [limit for catalogue in self.catalogues for limit in catalogue.binding(best)]

    def _conflict(self) -> StxError:
        self.progress("Nothing is feasible: finding the limits in conflict")
        if not any(problem.is_possible for problem in self.problems):
            return CaseError(f"None of the choices go together. {self.problems[0].refusal}")
        if self.unbuildable:
            conflict = self._whole_conflict(list(next(neighbours(self.unbuildable[0].trial))))
            return InfeasibleError(
                f"The limits leave room only for a fraction of a baffle or tube. {conflict}"
            )
        if self.misses:
            nearest = min(self.misses, key=lambda miss: miss.reliefs.sum())
            free = nearest.trial.problem.space.continuous
            return continuous_conflict(nearest, free, self.programs)
        if self.starts:
            return SolveError(
                f"IPOPT did not converge from any of {self.starts} starts. Narrow the ranges under "
                "[optimize.vary], give [exchanger] a design near the answer, or raise "
                "optimize.starts."
            )
        return catalogue_conflict([trial for each in self.catalogues for trial in each.nearest()])

    def _whole_conflict(self, starts: Sequence[Trial]) -> InfeasibleError:
        for start in starts:
            problem = start.problem
            if free := still_free(problem.space):
                found = self.programs.ease(start, free, range(len(problem.limits)))
                if found and not found.feasible:
                    return continuous_conflict(found, free, self.programs)
        return catalogue_conflict(starts)

    def effort(self, seconds: float) -> Search:
        return Search(
            candidates=sum(Candidates(problem.space).size for problem in self.problems),
            screened=sum(problem.screened for problem in self.problems),
            rated=sum(problem.rated for problem in self.problems),
            starts=self.starts,
            iterations=self.programs.iterations,
            seconds=seconds,
        )


def _holds(design: Trial) -> bool:
    """Whether what IPOPT found meets every limit on a rating's grid, and on a finer one."""
    rated = design.problem.rate(design.values)
    return rated is not None and rated.confirmed.feasible
