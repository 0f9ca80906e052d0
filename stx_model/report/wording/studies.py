"""What the terminal and the page both show of a comparison and of a sweep."""

from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter
from typing import Any

from stx_model.case.quantities import INPUTS, SIDES
from stx_model.rating.comparison import Comparison
from stx_model.rating.network.result import NetworkResult
from stx_model.rating.result import TOTAL_ROWS, Result
from stx_model.rating.sweeping import Column, Point, Sweep
from stx_model.report.wording.network import sweep_labels
from stx_model.report.wording.tables import input_text
from stx_model.units.display import UnitSystem, format_value

_RESULTS = ("result.", "check.")
_SIDE_ROWS = (
    ("outlet", "outlet_temperature", "temperature"),
    ("film coefficient", "film_coefficient", "coefficient"),
    ("pressure drop", "pressure_drop", "pressure_drop"),
)
_RATING = {
    "result.duty": "Duty",
    "result.overall_coefficient": "U, fouled",
    "result.shell_side.outlet_temperature": "Shell outlet",
    "result.tube_side.outlet_temperature": "Tube outlet",
    "result.shell_side.pressure_drop": "Shell drop",
    "result.tube_side.pressure_drop": "Tube drop",
    "check.hydraulic_ok": "Drops allowed",
    "result.vibration.velocity_ratio": "Vibration ratio",
}
_REQUIREMENT = {
    "check.shell_outlet_temperature": "Shell outlet",
    "check.tube_outlet_temperature": "Tube outlet",
    "check.clean_coefficient": "U, clean",
    "check.required_area": "Required area",
    "check.overdesign": "Overdesign",
    "check.available_fouling": "Available fouling",
    "check.thermal_ok": "Duty met",
}


def compared_figures(comparison: Comparison) -> list[tuple[str, list[float | None], str]]:
    """A label, each model's value and the kind of unit: first for each "?", then the totals."""
    results = list(comparison.models.values())
    solved = [
        (INPUTS[name].label, [result.solved_for.get(name) for result in results], INPUTS[name].kind)
        for name in results[0].solved_for
    ]
    quantities = [*TOTAL_ROWS]
    for side in SIDES:
        word = side.replace("_", "-").capitalize()
        quantities += [(f"{word} {label}", f"{side}.{key}", x) for label, key, x in _SIDE_ROWS]
    if results[0].vibration and results[0].vibration.spans:
        quantities.append(("Crossflow over critical", "vibration.velocity_ratio", "number"))
    return solved + [(x, [*map(attrgetter(name), results)], kind) for x, name, kind in quantities]


def compared_warnings(comparison: Comparison, units: UnitSystem) -> list[str]:
    """Each warning once, after the models that have it, with the figures of the first."""
    said = _each_once(comparison.models.items(), units)
    return [f"{', '.join(models)}: {text}" for text, models in said]


def _each_once(
    results: Iterable[tuple[Any, Result | NetworkResult]], units: UnitSystem
) -> Iterable[tuple[str, list[Any]]]:
    """Of named results, each warning as the first has it, and the names of all that have it."""
    said: dict[str, tuple[str, list[Any]]] = {}
    for name, result in results:
        for notice in result.warnings:
            said.setdefault(notice.gist, (notice.text(units), []))[1].append(name)
    return said.values()


def sweep_columns(sweep: Sweep) -> tuple[list[Column], list[Column], list[Column]]:
    """The inputs, the main results as it performs, and those at the required duty."""
    columns = {column.name: column for column in sweep.columns()}
    inputs = [c for name, c in columns.items() if not name.startswith(_RESULTS)]
    networks = [row.result for row in sweep.rows if isinstance(row.result, NetworkResult)]
    rating, requirement = (
        [columns[name]._replace(label=label) for name, label in shown.items() if name in columns]
        for shown in (sweep_labels(networks[0]) if networks else _RATING, _REQUIREMENT)
    )
    return inputs, rating, requirement


def sweep_tables(sweep: Sweep, most_beside: int) -> dict[str, list[Column]]:
    """The columns of each table by its title. More inputs than ``most_beside`` get their own."""
    inputs, rating, requirement = sweep_columns(sweep)
    beside = inputs if len(inputs) <= most_beside else []
    tables = {} if beside else {"Varied and solved for": inputs}
    tables["As it performs"] = beside + rating
    if requirement:
        tables["At the required duty"] = beside + requirement
    return tables


def sweep_cells(sweep: Sweep, columns: list[Column], units: UnitSystem) -> list[list[str]]:
    """A table's rows, each after its number. A failed point shows its status for its duty."""

    def cell(row: Point, column: Column) -> str:
        if row.result is None and column.name == "result.duty":
            return row.status
        return value_text(row.get(column.name), column, units)

    return [[str(n), *(cell(row, c) for c in columns)] for n, row in enumerate(sweep.rows, 1)]


def value_text(value: Any, column: Column, units: UnitSystem, *, unit: bool = False) -> str:
    if column.kind and column.name.startswith(_RESULTS):
        return format_value(value, column.kind, units, unit=unit)
    return input_text(column.name, value, units, unit=unit)


def sweep_failures(sweep: Sweep) -> list[str]:
    failed = [(n, row.message) for n, row in enumerate(sweep.rows, 1) if row.result is None]
    runs = groupby(failed, lambda pair: pair[1])
    return [f"{row_numbers([n for n, _ in alike])}: {message}" for message, alike in runs]


def sweep_warnings(sweep: Sweep, units: UnitSystem) -> list[str]:
    """Each warning once, after the rows that have it, with the figures of the first."""
    said = _each_once(((n, row.result) for n, row in enumerate(sweep.rows, 1) if row.result), units)
    return [f"{row_numbers(numbers)}: {text}" for text, numbers in said]


def row_numbers(numbers: list[int]) -> str:
    """Row numbers with their runs joined.

    >>> row_numbers([1, 2, 3, 7])
    'Rows 1-3, 7'
    """
    distinct = enumerate(dict.fromkeys(numbers))
    runs = ([n for _, n in run] for _, run in groupby(distinct, lambda pair: pair[1] - pair[0]))
    spans = (f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
    return f"Row{'s' * (len(set(numbers)) > 1)} {', '.join(spans)}"
