"""Finds local optima of the continuous variables: starts from the screen, then IPOPT."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from stx_model.design.catalogue.candidates import Candidates, Progress
from stx_model.design.catalogue.screen import screen
from stx_model.design.continuous.program import Optimum, Programs
from stx_model.design.problem import DesignProblem, Trial
from stx_model.design.space import Values
from stx_model.hardware.geometry import complete_geometry
from stx_model.model.problem import given_sizes

_ROUNDS = 6
_SAMPLES_A_ROUND = 12_000
_PENALTY = 30.0
"""A margin of -1 % counts as an objective that is 30 % worse."""
_BENEFIT, _THERMAL_BENEFIT = 0.03, 0.005
"""The screen eases each limit by so much, so that its own error rules nothing out."""
_FEWEST_POLISHED, MOST_POLISHED = 4, 12


@dataclass
class Polished:
    """What IPOPT made of the starts."""

    optima: list[Optimum] = field(default_factory=list)
    """The best local optimum of each combination of choices, the best first."""
    misses: list[Optimum] = field(default_factory=list)
    """The least infeasible points that were reached where no feasible one was."""
    starts: int = 0
    complete: bool = True
    """False if combinations that looked as good as the best were left unsolved."""


def polish(problem: DesignProblem, programs: Programs, progress: Progress) -> Polished:
    """Optimise the most promising combinations of choices, and the best from several starts."""
    found, candidates = Polished(), Candidates(problem.space)
    numbers, points, merits = _explore(problem, candidates, progress)
    best: dict[int, Optimum] = {}

    def try_start(number: int, point: np.ndarray) -> None:
        values = candidates.one(number) | _placed(problem, point)
        if (start := problem.rate(problem.space.relaxed(values))) is None:
            return
        found.starts += 1
        progress(f"Optimising with the full model: start {found.starts}")
        optimum = from_start(start, programs)
        if optimum and not optimum.feasible:
            found.misses.append(optimum)
        elif optimum and (number not in best or optimum.trial.rank < best[number].trial.rank):
            best[number] = optimum

    for place, (number, point, merit) in enumerate(zip(numbers, points, merits, strict=True)):
        to_beat = min((-x.trial.score for x in best.values()), default=math.inf)
        if place >= _FEWEST_POLISHED and (merit > to_beat or not best):
            break
        if place == MOST_POLISHED:
            found.complete = False
            break
        try_start(int(number), point)
    if len(numbers):
        leader = min(best, key=lambda number: best[number].trial.rank, default=int(numbers[0]))
        enough = found.starts + problem.optimize.starts - 1
        others = _other_starts(problem)
        while found.starts < enough and (other := next(others, None)) is not None:
            try_start(leader, other)
    found.optima = sorted(best.values(), key=lambda optimum: optimum.trial.rank)
    return found


def from_start(start: Trial, programs: Programs) -> Optimum | None:
    """The local optimum from one start; failing that, the point that eases the limits least."""
    problem = start.problem
    free, found = problem.space.continuous, programs.solve(start, problem.space.continuous)
    if found and found.feasible:
        return found
    eased = [index for index, limit in enumerate(problem.limits) if limit.source != "range"]
    nearest = programs.ease(found.trial if found else start, free, eased)
    if nearest is None or not nearest.feasible:
        return nearest or found
    if found:
        programs.raise_prices()
    return programs.solve(nearest.trial, free)


def _given_point(problem: DesignProblem) -> np.ndarray:
    """Where the case's own values lie in the ranges, from 0 to 1; the middle where it has none."""
    exchanger, given = problem.space.exchanger, given_sizes(problem.conditions[0].case)
    if not exchanger.missing:
        given = complete_geometry(given, exchanger.kind)
    if "tube_pitch" in given and "tube_outer_diameter" in given:
        given["pitch_ratio"] = given["tube_pitch"] / given["tube_outer_diameter"]
    for condition in problem.conditions:
        given |= {key: condition.case.get(f"{side}.flow") for side, key in condition.flows.items()}
    point = []
    for key in problem.space.continuous:
        low, high = problem.space.variables[key].low, problem.space.variables[key].high
        point.append(math.log(given[key] / low, high / low) if key in given else 0.5)
    return np.clip(point, 0.0, 1.0)


def given_start(problem: DesignProblem) -> Trial | None:
    """The case's own design with the first of each list of choices, rated."""
    values = Candidates(problem.space).one(0) | _placed(problem, _given_point(problem))
    return problem.rate(problem.space.relaxed(values))


def _other_starts(problem: DesignProblem) -> Iterator[np.ndarray]:
    """The case's own design, then points spread over the ranges: more than needed, as some fail."""
    yield _given_point(problem)
    from scipy.stats.qmc import Halton  # slow to import

    spread = Halton(len(problem.space.continuous), seed=0).random(5 * problem.optimize.starts)
    yield from 0.1 + 0.8 * spread


def _placed(problem: DesignProblem, point: np.ndarray) -> Values:
    """Values from places between 0 and 1 in each range, on a logarithmic scale."""
    variables = [problem.space.variables[key] for key in problem.space.continuous]
    values = (v.low * (v.high / v.low) ** x for v, x in zip(variables, point, strict=True))
    return dict(zip(problem.space.continuous, values, strict=True))


def _explore(
    problem: DesignProblem, candidates: Candidates, progress: Progress
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The combinations, each with its best point and that point's merit, the least and best first.

    Each round screens random points in a smaller neighbourhood of each combination's best so
    far, and passes on the better combinations.
    """
    random, dimensions = np.random.default_rng(0), len(problem.space.continuous)
    benefit = np.array([_THERMAL_BENEFIT if x.thermal else _BENEFIT for x in problem.limits])
    benefit[[x.geometric or x.source == "range" for x in problem.limits]] = 0.0
    numbers = np.arange(candidates.size)
    points, merits = np.full((len(numbers), dimensions), 0.5), np.full(len(numbers), np.inf)
    for done in range(_ROUNDS):
        each = int(np.clip(_SAMPLES_A_ROUND // len(numbers), 4, 64 * dimensions))
        steps = random.uniform(-0.5, 0.5, (len(numbers), each, dimensions)) * 0.55**done
        tried = (points[:, None] + steps).clip(0.0, 1.0).reshape(-1, dimensions)
        costs = np.empty(len(tried))
        for places, chosen in candidates.groups(np.repeat(numbers, each)):
            so_far = f"round {done + 1} of {_ROUNDS}, {problem.screened + len(places):,} designs"
            progress(f"Screening for starts: {so_far}")
            values = problem.space.relaxed(chosen | _placed(problem, tried[places].T))
            estimates = screen(problem, values, len(places))
            short = np.log1p(-np.minimum(estimates[1:] + benefit[:, None], 0.0)).sum(axis=0)
            costs[places] = _PENALTY * short - estimates[0]
        costs[np.isnan(costs)] = np.inf
        winners = costs.reshape(-1, each).argmin(axis=1) + each * np.arange(len(numbers))
        points = np.where((costs[winners] < merits)[:, None], tried[winners], points)
        merits = np.minimum(merits, costs[winners])
        kept = np.argsort(merits, kind="stable")[: max(len(numbers) // 3, 100)]
        numbers, points, merits = numbers[kept], points[kept], merits[kept]
    sound = np.isfinite(merits)
    return numbers[sound], points[sound], merits[sound]
