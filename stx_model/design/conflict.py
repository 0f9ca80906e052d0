"""Says which limits are in conflict, and how far they must move."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from stx_model.case.optimize.keys import MARGINS
from stx_model.design.catalogue.search import shortfalls
from stx_model.design.chosen_case import FinalRating
from stx_model.design.continuous.program import Optimum, Programs
from stx_model.design.limits.limit import ON_THE_LIMIT, Limit, describe
from stx_model.design.problem import Trial
from stx_model.errors import InfeasibleError, StxError
from stx_model.rating.result import Amount, Notice
from stx_model.units.display import MESSAGE_UNITS

_TOUCHING = 1e-4
_MOST_TRIED = 8
Move = tuple[Limit, float]
Words = list[str | Amount]


def continuous_conflict(
    nearest: Optimum, free: Sequence[str], programs: Programs
) -> InfeasibleError:
    """From the least infeasible point: tries easing each limit that it touches, alone."""
    limits, trial = nearest.trial.problem.limits, nearest.trial
    touched = np.argsort(trial.margins, kind="stable")[: (trial.margins < _TOUCHING).sum()]
    alone = []
    for index in touched[:_MOST_TRIED].tolist():
        found = programs.ease(trial, free, [index])
        if found and np.flatnonzero(found.reliefs).tolist() == [index]:
            alone.append((limits[index], float(found.reliefs[index])))
    return _error([limits[index] for index in touched], alone, _shortfalls(trial))


def catalogue_conflict(trials: Sequence[Trial]) -> InfeasibleError:
    """From rated designs that all fail."""
    if not trials:
        text = (
            "None of the designs can be built: their parts do not fit together, or they hold no "
            "baffle or too few tubes. Check the sizes and units under [optimize.vary] against "
            "those under [exchanger]."
        )
        return InfeasibleError(text)
    singles, together = _single_moves(trials), _least_moves(trials)
    return _error([limit for limit, _ in (*singles, *together)], singles, together)


def what_would_do(trials: Sequence[Trial]) -> Words:
    """The changes of one limit that would each let one of these designs through."""
    return _listed(_single_moves(trials), "; or ")


def what_it_breaks(trials: Sequence[Trial]) -> Words:
    """Each limit that the nearest of these designs breaks, with its own figure."""
    words: Words = []
    for limit, relief in _least_moves(trials):
        kind = describe(limit.name)[0]
        words += [f"{limit.words()}, with ", Amount(limit.eased(relief), kind), " against "]
        words += [Amount(limit.bound, kind), "; and "]
    return [*words[:-1], "."]


def _by_shortfall(trials: Iterable[Trial]) -> list[Trial]:
    return sorted(trials, key=lambda x: shortfalls(x.problem, x.margins[:, None]).sum())


def _least_moves(trials: Sequence[Trial]) -> list[Move]:
    nearest = _by_shortfall(trials)[0]
    return _measured(nearest, _shortfalls(nearest))


def _single_moves(trials: Sequence[Trial]) -> list[Move]:
    alone: dict[str, Move] = {}
    for trial in _by_shortfall(trials):
        moves = _shortfalls(trial)
        if len(moves) == 1 and (words := moves[0][0].words()) not in alone:
            [alone[words]] = _measured(trial, moves)
    return sorted(alone.values(), key=lambda move: move[1])


def _shortfalls(trial: Trial) -> list[Move]:
    """Each limit that a design breaks.

    A twin has used up a margin. If it gives the wrong heat where the train itself gives enough, the
    margin is to blame.
    """
    moves, limits = [], trial.problem.limits
    for limit in limits:
        own = tuple(check for check in limit.checks if check[1] == limit.sense)
        least = _least_margin(limit, own, trial)
        twins = (run for run, _ in own if trial.problem.runs[run].margin in MARGINS)
        if limit.name in MARGINS:
            [(twin, _)] = limit.checks
            for asked in (
                x for x in limits if x.thermal and (twin, limit.sense * x.sense) in x.checks
            ):
                if _as_built(asked, twin, trial) >= -ON_THE_LIMIT:
                    least = min(
                        least, _least_margin(asked, ((twin, limit.sense * asked.sense),), trial)
                    )
        elif any(_as_built(limit, twin, trial) >= -ON_THE_LIMIT for twin in twins):
            continue
        if least < -ON_THE_LIMIT:
            moves.append((limit, -least))
    return moves


def _least_margin(limit: Limit, checks: tuple[tuple[int, int], ...], trial: Trial) -> float:
    return float(min(x for _, x in replace(limit, checks=checks).margins(trial.runs)))


def _as_built(limit: Limit, twin: int, trial: Trial) -> float:
    """A limit's margin in the train that a twin was made from."""
    problem = trial.problem
    run = problem.run_of(problem.runs[twin].condition.name)
    return _least_margin(limit, ((run, limit.sense),), trial)


def _measured(trial: Trial, moves: list[Move]) -> list[Move]:
    """A twin shows only that a margin is missed: a rating says by how much."""
    if not any(limit.name in MARGINS for limit, _ in moves):
        return moves
    try:
        final = FinalRating(trial)
    except StxError:  # it also breaks a limit that makes it ratable
        return [move for move in moves if move[0].name not in MARGINS] or moves
    return [
        (limit, max(-limit.margin(final.value(limit)), 0.0) if limit.name in MARGINS else relief)
        for limit, relief in moves
    ]


def _error(involved: Iterable[Limit], alone: list[Move], together: list[Move]) -> InfeasibleError:
    *names, last = dict.fromkeys(limit.words() for limit in involved)
    words: Words = ["No design was found that meets every limit. "]
    words.append(f"In conflict: {'; '.join(names)}; and {last}." if names else f"It fails {last}.")
    if alone:
        words += [" Any one of these changes would do: " if alone[1:] else " This would do: "]
        words += _listed(sorted(alone, key=lambda move: move[1]), "; or ")
    if together[1:] or not alone:
        words += [f" {'So would' if alone else 'It takes'} these changes together: "]
        words += _listed(together, "; and ")
    if any(limit.rule for limit, _ in (*alone, *together)):
        words.append(" A rule can be changed or switched off under [optimize.rules].")
    return InfeasibleError(Notice.of("", *words).text(MESSAGE_UNITS.get()))


def _listed(moves: list[Move], between: str) -> Words:
    words: Words = []
    for limit, relief in moves:
        kind, verb = describe(limit.name)[0], "lower" if limit.sense > 0 else "raise"
        words += [f"{verb} {limit.words()} from ", Amount(limit.bound, kind), " to about "]
        words += [Amount(limit.eased(relief), kind), between]
    return [*words[:-1], "."] if words else []
