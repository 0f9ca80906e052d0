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
    moves, problem = [], trial.problem
    for limit in problem.limits:
        own = [check for check in limit.checks if check[1] == limit.sense]
        twins = (run for run, _ in own if problem.runs[run].margin in MARGINS)
        if limit.name in MARGINS:
            [(twin, _)] = limit.checks
            margins = [_margin(limit, own, trial)]
            for asked in problem.limits:
                check = (twin, limit.sense * asked.sense)
                if asked.thermal and check in asked.checks and _met_as_built(asked, twin, trial):
                    margins.append(_margin(asked, [check], trial))
            least = min(margins)
        elif any(_met_as_built(limit, twin, trial) for twin in twins):
            continue
        else:
            least = _margin(limit, own, trial)
        if least < -ON_THE_LIMIT:
            moves.append((limit, -least))
    return moves


def _margin(limit: Limit, checks: Iterable[tuple[int, int]], trial: Trial) -> float:
    return float(min(x for _, x in replace(limit, checks=tuple(checks)).margins(trial.runs)))


def _met_as_built(limit: Limit, twin: int, trial: Trial) -> bool:
    """Whether a limit is met by the train that a twin was made from."""
    built = trial.problem.run_of(trial.problem.runs[twin].condition.name)
    return limit.met_by(limit.worst(trial.runs[built]))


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
