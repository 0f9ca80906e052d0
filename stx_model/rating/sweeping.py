"""Rates a case at every combination of some inputs, re-solving one model from the last point."""

import functools
import itertools
import re
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from typing import Any, Literal, NamedTuple

from stx_model.case import Case
from stx_model.case.network import Network
from stx_model.case.network.keys import quantity_of
from stx_model.case.quantities import SIDES
from stx_model.case.variation import read_variations, si_value
from stx_model.errors import StxError
from stx_model.rating.any_case import Rater
from stx_model.rating.batches import in_batches
from stx_model.rating.network.result import NetworkResult
from stx_model.rating.rate import require_case
from stx_model.rating.record import value_at
from stx_model.rating.result import (
    CHECK_ROWS,
    STREAM_ROWS,
    TOTAL_ROWS,
    Document,
    Record,
    Result,
)

_BATCH = 4
"""Points to a task: few, so that progress shows and an interruption loses little."""


class Column(NamedTuple):
    """One quantity of a sweep's table. ``kind`` is None for what has no unit to convert."""

    name: str
    label: str
    kind: str | None


class Point(Record):
    """One row of a sweep."""

    inputs: dict[str, Any]
    """The varied inputs by dotted name, in SI."""
    status: Literal["solved", "invalid", "infeasible", "failed"]
    message: str = ""
    result: Result | NetworkResult | None = None
    """With no ``cells``: rate the point's ``result.case`` for those."""

    def get(self, name: str) -> Any:
        """A varied input, a solved "?" or a quantity of the result, by its dotted name."""
        if name in self.inputs or self.result is None:
            return self.inputs.get(name)
        if name in self.result.solved_for:
            return self.result.solved_for[name]
        return value_at(self.result, name.removeprefix("result."))


class Sweep(Document):
    """A row for each point, the last key varying fastest."""

    status: Literal["solved", "interrupted"] = "solved"
    varied: list[str]
    rows: list[Point]
    case: str
    """The case file that the points vary."""

    def columns(self) -> list[Column]:
        """The varied inputs, then what was solved for, then every result that some row has."""
        solved = [name for row in self.rows if row.result for name in row.result.solved_for]
        inputs = [
            Column(name, quantity.label, quantity.kind)
            if (quantity := quantity_of(name))
            else Column(name, _in_words(name), None)
            for name in dict.fromkeys([*self.varied, *solved])
        ]
        networks = [row.result for row in self.rows if isinstance(row.result, NetworkResult)]
        if networks:
            results = dict.fromkeys(figure for each in networks for figure in each.figures())
            return inputs + [Column(f"result.{key}", label, kind) for key, label, kind in results]
        return inputs + self._results_of_one(solved)

    def _results_of_one(self, solved: list[str]) -> list[Column]:
        results = [Column(f"result.{key}", label, kind) for label, key, kind in TOTAL_ROWS]
        for side in SIDES:
            word = side.replace("_", "-").capitalize()
            results += [
                Column(f"result.{side}.{key}", f"{word} {label[0].lower()}{label[1:]}", kind)
                for label, key, kind in STREAM_ROWS
                if f"{side}.{key}" not in (*self.varied, *solved) or key == "outlet_temperature"
            ]
        results += [Column(f"check.{key}", label, kind) for label, key, kind in CHECK_ROWS]
        results.append(Column("check.thermal_ok", "Thermal verdict", None))
        if any(row.get(f"{side}.allowed_pressure_drop") for row in self.rows for side in SIDES):
            results.append(Column("check.hydraulic_ok", "Hydraulic verdict", None))
        results.append(
            Column("result.vibration.velocity_ratio", "Velocity over critical", "number")
        )
        results.append(Column("result.vibration.ok", "Vibration verdict", None))
        return [c for c in results if any(row.get(c.name) is not None for row in self.rows)]


def _in_words(key: str) -> str:
    """
    >>> _in_words("exchanger.shell_type"), _in_words("tube_side.fluid")
    ('Shell type', 'Tube side fluid')
    """
    words = re.sub("[._]", " ", re.sub(r"^(exchangers?|streams)\.", "", key))
    return words[0].upper() + words[1:]


class SweepInterrupted(KeyboardInterrupt):
    """Ctrl-C during a sweep. ``sweep`` holds the rows that were finished."""

    def __init__(self, sweep: Sweep) -> None:
        super().__init__(f"{len(sweep.rows)} rows were finished: see this exception's `sweep`.")
        self.sweep = sweep


def sweep(
    case: Case | Network,
    vary: Mapping[str, Any],
    *,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Rate every combination of the values in ``vary``. A point that fails is a marked row.

    ``vary`` maps a key to its values (floats in SI, or strings with units), or to a text such as
    ``"10 kg/s:20 kg/s:11"``. ``executor`` is any ``concurrent.futures`` executor, such as a Dask
    client's ``get_executor()``. ``progress`` is called with the points done and their total.
    Ctrl-C raises a ``KeyboardInterrupt`` whose ``sweep`` attribute has the finished rows.

    >>> from stx_model import example
    >>> rows = sweep(example("condenser"), {"tube_side.flow": [0.7, 1.4]}).rows
    >>> [round(row.result.area, 3) for row in rows]
    [0.509, 1.017]
    """
    if not isinstance(case, Network):
        require_case(case)
    variations = read_variations(vary, case)
    combinations = itertools.product(*variations.values())
    points = [dict(zip(variations, values, strict=True)) for values in combinations]
    rows: dict[int, Point] = {}

    def finished(status: Literal["solved", "interrupted"]) -> Sweep:
        ordered = [rows[index] for index in sorted(rows)]
        varied, text = list(variations), case.to_toml()
        return Sweep(status=status, title=case.title, varied=varied, rows=ordered, case=text)

    try:
        running = _in_turn(case, points) if executor is None else _spread(case, points, executor)
        for index, row in running:
            rows[index] = row
            if progress is not None:
                progress(len(rows), len(points))
    except KeyboardInterrupt:
        raise SweepInterrupted(finished("interrupted")) from None
    return finished("solved")


def _rate_point(rater: Rater, case: Case | Network, changes: dict[str, Any]) -> Point:
    inputs = {key: si_value(key, value) for key, value in changes.items()}
    try:
        changed = case.with_values(changes)
        inputs |= {key: changed.get(key) for key in changes if quantity_of(key)}
        result = rater.rate(changed, with_cells=False)
    except StxError as error:
        return Point.model_validate(
            {"inputs": inputs, "status": error.status, "message": str(error)}
        )
    return Point(inputs=inputs, status="solved", result=result)


def _in_turn(case: Case | Network, points: list[dict[str, Any]]) -> Iterator[tuple[int, Point]]:
    rater = Rater()
    for index, changes in enumerate(points):
        yield index, _rate_point(rater, case, changes)


def _spread(
    case: Case | Network, points: list[dict[str, Any]], executor: Executor
) -> Iterator[tuple[int, Point]]:
    return in_batches(functools.partial(_rate_in_worker, case), points, _BATCH, executor)


_WORKER = Rater()
"""A worker process keeps its model from one task to the next."""


def _rate_in_worker(case: Case | Network, changes: dict[str, Any]) -> Point:
    return _rate_point(_WORKER, case, changes)
