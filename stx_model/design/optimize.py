"""The course of an optimisation: search, make whole, rate from scratch, explain."""

import time

import numpy as np

from stx_model.case import Case
from stx_model.design import summary
from stx_model.design.catalogue.candidates import Progress
from stx_model.design.catalogue.search import BEST_FEW
from stx_model.design.continuous.program import Optimum, Programs
from stx_model.design.continuous.starts import from_start, given_start
from stx_model.design.from_process_data.proposal import Proposal
from stx_model.design.notes import notes
from stx_model.design.request import Request
from stx_model.design.result import Optimization, OptimizationResult
from stx_model.design.search import Searches
from stx_model.errors import SolveError, numerical_errors


@numerical_errors()
@np.errstate(all="ignore")  # a candidate that cannot be built has NaN, and is passed over
def optimize(case: Case, *, progress: Progress | None = None) -> OptimizationResult:
    """``stx_model.optimize`` for the case of one exchanger."""
    started = time.perf_counter()
    request, searches = Request(case), Searches(progress or (lambda line: None))
    proposal = Proposal(request, searches) if request.from_process_data else None
    for problem in () if proposal else request.problems():
        searches.search(problem)
    final, finalist = searches.finish()
    priced = request.priced
    best, optimum = summary.final_design(final, priced), finalist.optimum
    others = [design for design, _ in searches.finalists[searches.finalists.index(finalist) + 1 :]]
    continuous = gap = None
    if optimum:
        continuous = summary.continuous_design(optimum.trial, priced)
        gap = best.objective / continuous.objective - 1 if continuous.objective else 0.0
        gap *= final.problem.sense
    if proposal:
        others, optimum = proposal.alternatives(finalist), optimum or proposal.what_binds(final)
    binding = [] if optimum else searches.binding(final.design)
    optimization = Optimization(
        objective=best.objective,
        goal=final.problem.goal,  # type: ignore[arg-type]
        optimum="local" if continuous else "catalogue",
        variables=summary.chosen_values(request, final),
        before=summary.design_before(request, final.problem, priced),
        continuous=continuous,
        gap=gap,
        designs=[best, *(summary.whole_design(each, priced) for each in others[: BEST_FEW - 1])],
        limits=summary.limit_results(final, optimum, binding),
        cases=summary.operating_results(final),
        reasons=proposal.reasons(finalist, final) if proposal else [],
        notes=[*notes(request, final), *searches.notes.values()],
        search=searches.effort(time.perf_counter() - started),
        case=case.to_toml(),
    )
    return OptimizationResult(**dict(final.results[0]), optimization=optimization)


@np.errstate(all="ignore")
def continuous_optimum(case: Case) -> Optimum:
    """One nonlinear program, from the case's own design: no screen, other start or rounding.

    The answer is in ``trial.values`` and ``trial.objective``, and the shadow prices in ``prices``,
    in the order of ``trial.problem.limits``.
    """
    start = given_start(next(Request(case).problems()))
    optimum = start and from_start(start, Programs())
    if not optimum or not optimum.feasible:
        raise SolveError("IPOPT found no feasible optimum from the case's own design.")
    return optimum
