"""Estimates the fouling at every row of a plant history, and accounts for every row."""

import functools
import math
import os
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np

from stx_model.case import Case
from stx_model.case.plant import Plant
from stx_model.case.specifications import hot_side
from stx_model.errors import CaseError, SolveError, StxError
from stx_model.monitoring.flags import BEYOND_NOISE, Flagged
from stx_model.monitoring.history import History, read_history
from stx_model.monitoring.reconciliation import Reconciled, reconcile
from stx_model.monitoring.result import FoulingResult, FoulingRow
from stx_model.monitoring.screening import Screen
from stx_model.rating.batches import in_batches
from stx_model.rating.result import VERSION, Notice
from stx_model.suggestions import quoted

_BATCH = 32
_MEDIAN_SPREAD = math.sqrt(math.pi / 2)
"""The standard deviation of the median of n unit normal values, times the root of n."""


def estimate_fouling(
    case: Case,
    path: str | Path,
    *,
    progress: Callable[[int, int], object] | None = None,
    executor: Executor | None = None,
) -> FoulingResult:
    """The fouling over time, from a CSV or xlsx file of flows and terminal temperatures.

    The case gives the exchanger, the fluids and, in its ``[plant]`` table, the instruments'
    accuracies. ``progress`` is called with the number of rows solved and the number to solve.
    ``executor`` is any ``concurrent.futures`` executor, over which the rows are spread.

    A row that gives no estimate is kept, with a flag and the reason. Raises ``CaseError`` if the
    file cannot be read or no row can be used, and ``SolveError`` if no row could be solved.
    """
    _check_arguments(case, path)
    plant = case.plant or Plant()
    history = read_history(case, plant, path)
    screen = Screen(case, plant, history)
    rows, sound = _reconciled_rows(history, screen)
    if not sound:
        raise _nothing_usable(history, rows)

    from stx_model.model.films import Unit
    from stx_model.model.problem import pose
    from stx_model.monitoring.forecast import forecast_fouling
    from stx_model.monitoring.inversion import Inversion, Setting, estimate_in_worker, usual_inputs

    readings = [reconciled for _, reconciled in sound]
    setting = Setting(case, screen.fluids, usual_inputs(case, readings))
    inversion = functools.cache(lambda: Inversion(setting))
    outcomes = (
        enumerate(map(inversion().estimate, readings))
        if executor is None
        else in_batches(functools.partial(estimate_in_worker, setting), readings, _BATCH, executor)
    )
    stretched = _Tally(history)
    for done, (place, inverted) in enumerate(outcomes, start=1):
        row = sound[place][0]
        row |= inverted.fields
        stretched.add(inverted.warnings, (place, row["line"]))
        if progress:
            progress(done, len(sound))
    flags = Counter(row["flag"] for row in rows if "flag" in row)
    if flags.total() == len(rows):
        raise _nothing_usable(history, rows)
    problem, finished = pose(case), [FoulingRow(**row) for row in rows]
    cleanings, forecast = forecast_fouling(finished, plant, lambda *run: inversion().duties(*run))
    return FoulingResult(
        title=case.title,
        source=Path(path).name,
        row_count=len(rows),
        estimated_count=len(rows) - flags.total(),
        flagged_count=flags.total(),
        flags=dict(flags.most_common()),
        design_fouling=None if case.unknowns else Unit(problem.plan, problem.inputs).fouling,
        accuracies={name: plant.accuracy(name) for name in screen.columns},
        warnings=[*_doubts(rows), *history.warnings, *screen.warnings, *stretched.notices()],
        cleanings=cleanings,
        forecast=forecast,
        rows=finished,
        version=VERSION,
        case=case.to_toml(),
    )


def _check_arguments(case: Case, path: object) -> None:
    if not isinstance(case, Case) or not isinstance(path, str | os.PathLike):
        raise CaseError(
            "estimate_fouling takes a Case, from load_case(path), and the name of a CSV or xlsx "
            f"file. It was given a {type(case).__name__} and a {type(path).__name__}."
        )
    if unknowns := [name for name in case.unknowns if not name.endswith("fouling")]:
        raise CaseError(
            f'{unknowns[0]} = "?" cannot be used to estimate fouling, which needs the exchanger '
            "as it was built and its usual flows and inlets. Give a value."
        )
    if case.shell_side.inlet_temperature == case.tube_side.inlet_temperature:
        raise CaseError(
            "shell_side.inlet_temperature equals tube_side.inlet_temperature, so the case does "
            "not say which stream is the hot one. Give their usual values."
        )


def _reconciled_rows(
    history: History, screen: Screen
) -> tuple[list[dict[str, Any]], list[tuple[dict[str, Any], Reconciled]]]:
    """The fields so far of every row, and those rows that are worth a solve."""
    table, rows, sound = history.table, [], []
    hot = hot_side(screen.case)
    for index in history.order:
        readings = screen.readings(index)
        row = {
            "date": table.values["date"][index].item(),
            "line": int(table.lines[index]),
            "measured": {name: readings[name] for name in history.measured if name in readings},
        }
        rows.append(row)
        try:
            screen.check(index)
            reconciled = reconcile(readings, screen, hot)
            row |= {"imbalance": reconciled.imbalance, "chi_square": reconciled.chi_square}
            _check_duty(reconciled)
        except Flagged as flagged:
            row |= {"flag": flagged.flag, "reason": flagged.reason}
        else:
            sound.append((row, reconciled))
    return rows, sound


def _check_duty(row: Reconciled) -> None:
    if row.imbalance and row.chi_square and row.chi_square > BEYOND_NOISE**2:
        raise Flagged(
            "imbalance",
            f"{_lopsided(row.imbalance)}, which the accuracies cannot explain "
            f"(chi-square {row.chi_square:.0f}, limit {BEYOND_NOISE**2:.1f}).",
        )
    if not row.duty > BEYOND_NOISE * math.sqrt(row.duty_slopes @ row.covariance @ row.duty_slopes):
        raise Flagged("indeterminate", "The duty is too small for the instruments to measure.")


def _lopsided(imbalance: float) -> str:
    smaller, larger = ("cold", "hot") if imbalance > 0 else ("hot", "cold")
    return (
        f"The {smaller} stream shows {100 * abs(imbalance):.1f} % less duty than the {larger} one"
    )


def _nothing_usable(history: History, rows: list[dict[str, Any]]) -> StxError:
    flags = Counter(row["flag"] for row in rows).most_common()
    first = next(row for row in rows if row["flag"] == flags[0][0])
    return (SolveError if first["flag"] == "failed" else CaseError)(
        f"No row of {history.table.source} gives an estimate: "
        f"{', '.join(f'{count} flagged {quoted(flag)}' for flag, count in flags)}. At "
        f"{history.table.word} {first['line']}: {first['reason']} Check the columns, their "
        "units and the accuracies under [plant], and that the case describes this exchanger."
    )


def _doubts(rows: list[dict[str, Any]]) -> Iterator[Notice]:
    """What no single row shows."""
    checked = [row for row in rows if row.get("chi_square") is not None]
    scores = [math.copysign(math.sqrt(row["chi_square"]), row["imbalance"]) for row in checked]
    if scores and abs(np.median(scores)) * len(scores) ** 0.5 > BEYOND_NOISE * _MEDIAN_SPREAD:
        yield Notice.of(
            "steady_imbalance",
            f"{_lopsided(float(np.median([row['imbalance'] for row in checked])))} in the median "
            "row, too steadily for noise. A meter or a heat capacity is off, or heat is lost, and "
            "the estimates share that error.",
        )
    highs = [row["fouling_high"] for row in rows if "fouling_high" in row]
    # In an exchanger that is really clean, one interval in 40 lies below zero.
    if (below := sum(high < 0 for high in highs)) > 0.1 * len(highs):
        yield Notice.of(
            "better_than_clean",
            f"In {below} row(s) the whole interval is below zero: the exchanger does better than "
            "the clean model. Check the geometry and the fluids; the trend can still be read.",
        )


class _Tally:
    """Each kind of warning once, with the number of rows that raised it."""

    def __init__(self, history: History) -> None:
        self._place = history.table.word
        self._firsts: dict[str, tuple[tuple[int, int], Notice]] = {}
        self._counts: Counter[str] = Counter()

    def add(self, notices: list[Notice], place: tuple[int, int]) -> None:
        """`place` is the row's rank in time, and its line."""
        for notice in notices:
            if notice.gist not in self._firsts or place < self._firsts[notice.gist][0]:
                self._firsts[notice.gist] = place, notice
            self._counts[notice.gist] += 1

    def notices(self) -> Iterator[Notice]:
        for gist, ((_, line), notice) in sorted(self._firsts.items(), key=lambda x: x[1][0]):
            where = f"In {self._counts[gist]} row(s), first at {self._place} {line}: "
            yield notice.after(where)
