"""The page of a sweep: what failed or warned, plots against one varied input, and every row."""

import math
import shlex
import textwrap
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from stx_model.rating.network.result import NetworkResult
from stx_model.rating.result import VERSION, Result
from stx_model.rating.sweeping import Column, Point, Sweep
from stx_model.report.pages.markup import embed, render
from stx_model.report.plots.style import (
    COLD,
    FONT_SIZE,
    GREY,
    HOT,
    axis_label,
    legend,
    literal,
    new_figure,
)
from stx_model.report.wording import studies as study_tables
from stx_model.report.wording.rating import method_line
from stx_model.report.wording.studies import value_text
from stx_model.report.wording.tables import Table, header
from stx_model.units.display import UnitSystem, to_display
from stx_model.units.parsing import si_unit

_COLOURS = (COLD, HOT, "#217a3c", "#7b4bb3", "#b58900", "#0e8a94", "#c0398b", GREY)
_MARKERS = "os^Dv<>P"
_INPUTS_BESIDE_RESULTS = 4
_MOST_PANELS = 8


def page(sweep: Sweep, units: UnitSystem) -> str:
    results = [row.result for row in sweep.rows if row.result]
    inputs, rating, requirement = study_tables.sweep_columns(sweep)
    tables = study_tables.sweep_tables(sweep, _INPUTS_BESIDE_RESULTS)
    varied = inputs[: len(sweep.varied)]
    overdesign = [column for column in requirement if column.name == "check.overdesign"]
    plotted = [c for c in inputs + overdesign + rating if c.kind and c not in varied]
    return render(
        "sweep.html",
        units,
        title=sweep.title,
        kind="Sweep",
        version=results[0].version if results else VERSION,
        sweep=sweep,
        solved=len(results),
        short=[n for n, row in enumerate(sweep.rows, 1) if _falls_short(row)],
        rows=study_tables.row_numbers,
        failures=study_tables.sweep_failures(sweep),
        warnings=study_tables.sweep_warnings(sweep, units),
        plot=_plot(sweep, varied, plotted[:_MOST_PANELS], units) if results else None,
        tables={title: _table(sweep, shown, units) for title, shown in tables.items()},
        methods=list(
            dict.fromkeys(method_line(each) for each in results if isinstance(each, Result))
        ),
        command=" ".join(["stx sweep case.toml", *(_option(sweep, column) for column in varied)]),
    )


def _falls_short(row: Point) -> bool:
    if isinstance(row.result, NetworkResult):
        return row.result.falls_short
    return False in map(row.get, ("check.thermal_ok", "check.hydraulic_ok", "vibration.ok"))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _table(sweep: Sweep, columns: list[Column], units: UnitSystem) -> Table:
    rows = study_tables.sweep_cells(sweep, columns, units)
    marked = {n for n, row in enumerate(sweep.rows) if row.result is None or _falls_short(row)}
    headers = ["Row", *(header(c.label, c.kind or "number", units) for c in columns)]
    words = [n for n, c in enumerate(columns, 1) if c.kind is None and c.name in sweep.varied]
    note = "A shaded row has no result, misses a requirement or may vibrate." * bool(marked)
    return Table(headers, rows, left=(0, *words), marked=marked, note=note)


def _distinct(rows: list[Point], column: Column) -> list[Any]:
    return list({_identity(row, column): row.get(column.name) for row in rows}.values())


def _identity(row: Point, column: Column) -> float | str:
    """What tells an input's values apart, even if they are lists."""
    value = row.get(column.name)
    return value if _is_number(value) else repr(value)


def _option(sweep: Sweep, column: Column) -> str:
    """The ``--vary`` that gives one input's values again."""
    values = _distinct(sweep.rows, column)
    unit = si_unit(column.kind) if column.kind else ""
    words = [
        f"{x:.12g} {unit}".rstrip()
        if _is_number(x)
        else str(x).lower()
        if isinstance(x, bool)
        else str(x)
        for x in values
    ]
    numbers = len(values) > 3 and all(map(_is_number, values))
    if numbers and np.allclose(values, np.linspace(values[0], values[-1], len(values)), 1e-10, 0):
        words = [f"{words[0]}:{words[-1]}:{len(values)}"]
    return "--vary " + shlex.quote(f"{column.name}={','.join(words)}")


def _plot(sweep: Sweep, varied: list[Column], shown: list[Column], units: UnitSystem) -> Markup:
    """Results against the input that has the most values, with a line for each set of the rest."""
    solved = [row for row in sweep.rows if row.result]

    def numeric(column: Column) -> bool:
        return all(_is_number(row.get(column.name)) for row in solved)

    across = max(reversed(varied), key=lambda c: (numeric(c), len(_distinct(sweep.rows, c))))
    others = [column for column in varied if column is not across]
    names = [] if numeric(across) else _distinct(sweep.rows, across)
    lines: dict[tuple[float | str, ...], list[tuple[float, Point]]] = {}
    for row in sweep.rows:
        value = row.get(across.name)
        if names or _is_number(value):
            x = names.index(value) if names else to_display(value, across.kind or "number", units)
            lines.setdefault(tuple(_identity(row, c) for c in others), []).append((x, row))
    lines = {key: points for key, points in lines.items() if any(row.result for _, row in points)}

    depth = math.ceil(len(shown) / 2)
    figure, panels = new_figure(1.75 * depth + 0.5, depth, 2)
    for spare in panels[len(shown) :]:
        spare.remove()
    for points, colour, marker in zip(lines.values(), _COLOURS, _MARKERS, strict=False):
        xs, rows = zip(*sorted(points, key=lambda point: point[0]), strict=True)
        label = ", ".join(
            literal(value_text(rows[0].get(c.name), c, units, unit=True)) for c in others
        )
        style = {"color": colour, "marker": marker, "markersize": 3.5 if len(xs) <= 40 else 1.5}
        style |= {"linewidth": 0 if names else 1.3, "label": f" {label}"}  # "_x" would be left out
        for axes, column in zip(panels, shown, strict=False):
            values = np.array([row.get(column.name) for row in rows], dtype=float)
            axes.plot(xs, to_display(values, column.kind or "number", units), **style)
    for axes, column in zip(panels, shown, strict=False):
        axes.set_ylabel(header(column.label, column.kind or "number", units).rstrip())
        axes.set_xlabel(axis_label(across.label, across.kind or "number", units))
        _ticks(axes, [literal(value_text(name, across, units)) for name in names], across, solved)
    caption = "Each marker is a solved point."
    if others:
        legend(figure, panels[:1], columns=3 if len(others) > 1 else 4)
        title = ", ".join(column.label for column in others)
        figure.legends[0].set_title(textwrap.fill(title, 100), prop={"size": FONT_SIZE})
    if len(lines) > len(_COLOURS):
        caption += f" The first {len(_COLOURS)} of {len(lines)} lines are drawn; the table has all."
    return embed(figure, caption)


def _ticks(axes: Axes, names: list[str], across: Column, solved: list[Point]) -> None:
    """Name the choices along an axis, or keep a count's ticks whole; flatten rounding noise."""
    if names:
        slant = {"rotation": 20, "ha": "right"} if sum(map(len, names)) > 30 else {}
        axes.set_xticks(range(len(names)), names, **slant)
        axes.set_xlim(-0.5, len(names) - 0.5)
    else:
        whole = across.kind == "number" and isinstance(solved[0].get(across.name), int)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=whole, steps=[1, 2, 2.5, 5, 10]))
    low, high = axes.get_ylim()
    if high - low < 1e-5 * abs(high):
        axes.set_ylim(high - 0.01 * abs(high), high + 0.01 * abs(high))
