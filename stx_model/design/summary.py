"""Puts the designs, the limits and the operating cases into the records of a result."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from stx_model.case.optimize.keys import MARGINS
from stx_model.case.quantities import SIDES
from stx_model.design.chosen_case import FinalRating, case_of
from stx_model.design.continuous.program import Optimum
from stx_model.design.limits.limit import Limit, describe
from stx_model.design.limits.quantities import Quantities, ResultQuantities, StateQuantities
from stx_model.design.limits.table import CLEAN
from stx_model.design.operating_cases import conditions
from stx_model.design.problem import DesignProblem, Trial
from stx_model.design.request import Request
from stx_model.design.result import Design, LimitResult, OperatingResult, StreamSummary
from stx_model.errors import StxError
from stx_model.model.films import Unit
from stx_model.model.prepass import sweep
from stx_model.model.problem import pose
from stx_model.model.start import find_start
from stx_model.rating.rate import rate
from stx_model.rating.stated_inputs import describe_exchanger

_TOUCHING = 1e-5
_LEAST_ELASTICITY = 1e-5
"""A limit binds if moving it by a share of its scale moves the objective by this share of that."""


def _operation(quantities: Quantities) -> dict[str, Any]:
    def stream(side: str) -> StreamSummary:
        values = {key: quantities.train.get(f"{side}.{key}") for key in StreamSummary.model_fields}
        return StreamSummary.model_validate(values)

    return {"duty": quantities.train["duty"]} | {side: stream(side) for side in SIDES}


def _design(
    problem: DesignProblem, runs: Sequence[Quantities], exchanger: dict, priced: bool, **rest: Any
) -> Design:
    costs = ("capital_cost", "annual_cost")
    fields = {
        **_operation(runs[0]),
        **{name: problem.weighted(name, runs) if priced else None for name in costs},
        "objective": problem.weighted(problem.goal, runs),
        "area": runs[0].train["area"],
        "pumping_power": problem.weighted("pumping_power", runs),
        "swap_sides": problem.swapped,
        "exchanger": exchanger,
        "case": None,
    }
    return Design.model_validate(fields | rest)


def whole_design(trial: Trial, priced: bool) -> Design:
    case = case_of(trial, trial.problem.conditions[0])
    exchanger = describe_exchanger(case, Unit(trial.runs[0].plan, pose(case).inputs).geometry)
    return _design(trial.problem, trial.runs, exchanger, priced, case=case.to_toml())


def final_design(final: FinalRating, priced: bool) -> Design:
    result = final.results[0]
    return _design(final.problem, final.runs, result.exchanger, priced, case=result.case)


def continuous_design(trial: Trial, priced: bool) -> Design:
    problem = trial.problem
    exchanger = describe_exchanger(problem.conditions[0].case, trial.runs[0].unit.geometry)
    exchanger |= dict(problem.space.structure(trial.values))
    if problem.space.varies("tube_bwg", "tube_wall"):
        exchanger.pop("tube_bwg", None)
    if "tube_bwg" in trial.values:
        exchanger["tube_bwg"] = round(trial.values["tube_bwg"])
    return _design(problem, trial.runs, exchanger, priced)


def design_before(request: Request, best: DesignProblem, priced: bool) -> Design | None:
    """The exchanger that the case itself gives, if there is one and it can be rated."""
    cases = request.given_cases()
    try:
        starts = [find_start(pose(case)) for case in cases]
    except StxError:
        return None
    states = [(start.problem, sweep(start.problem, start.state, 1e-8).state) for start in starts]
    runs = [StateQuantities(posed, best.basis, state) for posed, state in states]
    exchanger = describe_exchanger(cases[0], runs[0].unit.geometry)
    found = conditions(request.case, request.optimize, swapped=False)
    own = request.problem(found, request.variables(False), False, best.space.chosen)
    return _design(own, runs, exchanger, priced, broken=list(_broken(own, runs)))


def _broken(problem: DesignProblem, runs: Sequence[StateQuantities]) -> Iterator[LimitResult]:
    """The limits that an exchanger breaks as it stands, but for the ranges of the variables."""
    for limit in (limit for limit in problem.limits if limit.source != "range"):
        index, (twin, _) = problem.run_of(limit.case), limit.checks[0]
        quantities: Quantities = runs[index]
        if problem.runs[twin].margin == CLEAN:
            clean = problem.runs[twin].twin_of(quantities.posed)
            quantities = StateQuantities(clean, problem.basis, sweep(clean).state)
        elif limit.name in MARGINS:  # which only a rating's check states
            try:
                result = rate(problem.conditions[index].case)
            except StxError:
                continue
            quantities = ResultQuantities(quantities.posed, problem.basis, result)
        if not limit.met_by(value := limit.worst(quantities)):
            yield _limit_result(limit, value, limit.source)


def chosen_values(request: Request, final: FinalRating) -> dict[str, float | str]:
    """The best design's value of each thing that the search settled, by its dotted name."""
    problem, exchanger = final.problem, final.results[0].exchanger
    keys = problem.space.chosen | ({"tube_length"} if request.from_process_data else set())
    chosen = {f"exchanger.{key}": x for key, x in exchanger.items() if key in keys - {"insert"}}
    for condition, case in zip(problem.conditions, final.cases, strict=True):
        chosen |= {key: case.get(f"{side}.flow") for side, key in condition.flows.items()}
    return {name: x for name, x in chosen.items() if x is not None}


def operating_results(final: FinalRating) -> list[OperatingResult]:
    return [
        OperatingResult(
            **_operation(quantities),
            name=condition.name,
            share=condition.share,
            check=quantities.result.check,
            warnings=quantities.result.warnings,
            case=quantities.result.case,
        )
        for condition, quantities in zip(final.problem.conditions, final.runs, strict=True)
    ]


def limit_results(
    final: FinalRating, optimum: Optimum | None, binding: Collection[Limit]
) -> list[LimitResult]:
    """Every limit: those that bind first, then the user's own.

    What binds is read from the optimum, if there is one.
    """
    results, bind = [], {(limit.words(), limit.rule) for limit in binding}
    for index, limit in enumerate((optimum.trial if optimum else final).problem.limits):
        binds, price, source = (limit.words(), limit.rule) in bind, None, str(limit.source)
        if optimum is not None:
            price, trial = float(optimum.prices[index]), optimum.trial
            matters = abs(price * limit.scale) > _LEAST_ELASTICITY * abs(trial.objective)
            binds = matters and bool(trial.margins[index] < _TOUCHING)
            price = price if binds else 0.0
        if source == "range" and limit not in final.problem.limits:
            source = "catalogue"  # the end of a list that was made a range
        if binds or source != "catalogue":
            results.append(_limit_result(limit, final.value(limit), source, binds, price))
    return sorted(results, key=lambda each: (not each.binding, each.source != "requirement"))


def _limit_result(
    limit: Limit, value: float, source: Any, binding: bool = False, price: float | None = None
) -> LimitResult:
    kind, label = describe(limit.name)
    return LimitResult(
        name=limit.name,
        label=label,
        kind=kind,
        case=limit.case,
        source=source,
        rule=limit.rule or None,
        bound=limit.end,
        limit=limit.bound,
        value=value,
        binding=binding,
        shadow_price=price,
    )
