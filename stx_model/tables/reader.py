"""Reading the wanted columns of a table into SI arrays."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from stx_model.errors import CaseError
from stx_model.suggestions import quoted, refuse_unknown_keys
from stx_model.tables import column_units, elapsed
from stx_model.tables.dates import is_written_date, order_in, read_dates, with_time_of_day
from stx_model.tables.factors import split_factor
from stx_model.tables.grids import Cell, Grid, Row, Uncalculated, read_grids, text_of
from stx_model.tables.headings import AMOUNT, DATE, Column, split_heading
from stx_model.tables.layout import (
    Headings,
    Match,
    choose_columns,
    find_headings,
    matches_in,
    with_numbered_columns,
)
from stx_model.tables.numbers import read_numbers
from stx_model.tables.options import TableOptions
from stx_model.tables.rows import (
    ROWS_BELOW_HEADINGS,
    data_rows,
    has_values,
    values_above,
)
from stx_model.tables.table import MOST_ROWS, Table
from stx_model.units.parsing import unit_converter, unit_fits

_SAMPLE = 50


def read_table(
    path: str | Path, wanted: Sequence[Column], options: TableOptions | None = None
) -> Table:
    """Read a CSV or xlsx file, or refuse it with the place, the cause and the mend."""
    options = options or TableOptions()
    names = [column.name for column in wanted]
    refuse_unknown_keys(options.columns, names, "columns")
    refuse_unknown_keys(options.units, names, "units")
    headings = find_headings(read_grids(Path(path), options), wanted, options, str(path))
    grid, start = headings.grid, headings.rows.stop
    everything = list(itertools.islice(grid.rows(), 2 * MOST_ROWS + start + 1))
    above, own = everything[: headings.rows.start], everything[headings.rows.start : start]

    matches = matches_in(headings.row.cells, wanted, options)
    matches = with_numbered_columns(matches, headings, wanted, options)
    sample = [row for row in everything[start : start + _SAMPLE] if has_values(row, matches)]
    matches += _known_by_content(matches, headings, sample, wanted, options)
    matches.sort(key=lambda match: wanted.index(match.column))
    below = list(
        itertools.takewhile(
            lambda row: not has_values(row, matches),
            everything[start : start + ROWS_BELOW_HEADINGS],
        )
    )
    stacked = own if len(own) > 1 else []
    matches, notes = column_units.with_units(matches, above, [*stacked, *below], grid)
    matches, clock = choose_columns(matches, headings, wanted, options)
    rows, later = data_rows(
        everything[start + len(below) :], headings, [*own, *below], matches, options
    )
    notes = [
        *values_above(above, matches, headings, options),
        *(r for r in notes if r not in own),
        *later,
    ]

    others = _other_columns(headings, rows, {clock, *(match.place for match in matches)})
    remarks = [
        Row(headings.row.line, [title]) for title, c in others.items() if grid.across and not any(c)
    ]
    column_units.refuse_factors(matches, [*above, *own, *below, *later, *remarks], options, grid)
    cells = {m.column.name: _cells(rows, m.place, grid) for m in matches}
    matches = [_with_unit_of_cells(match, cells, headings, options) for match in matches]

    def where(index: int) -> str:
        return grid.where(rows[index])

    counted = {m.column.name for m in matches if elapsed.is_elapsed(m, cells[m.column.name])}
    numeric = [m.column.name for m in matches if not m.column.is_date or m.column.name in counted]
    values = read_numbers(
        {n: cells[n] for n in numeric}, options.decimal, grid.delimiter == ",", where
    )
    kinds, dating = {}, elapsed.describe(matches, cells, counted, options)
    for column, _, heading, unit, _ in matches:
        name, (factor, plain) = column.name, split_factor(unit)
        kinds[name] = column.kind_of(plain) or column.kinds[0]
        if name in counted:
            values[name] = elapsed.dates_after(values[name], unit, options)
        elif kinds[name] == AMOUNT:
            values[name] *= factor
        elif kinds[name] == DATE:
            if clock is not None:
                in_hours = unit_fits(split_heading(text_of(headings.row.at(clock)))[1], "duration")
                times = elapsed.times_of_day(_cells(rows, clock, grid), in_hours=in_hours)
                cells[name] = list(map(with_time_of_day, cells[name], times))
            values[name] = read_dates(cells[name], options.date_order or order_in(unit), where)
        else:
            subject = f"{grid.where(headings.row)}: the unit of {quoted(heading)}"
            plain = "" if plain == "-" else plain
            values[name] = unit_converter(plain, kinds[name], subject)(factor * values[name])
    unread = {
        name: {int(row): text_of(cells[name][row]) for row in np.flatnonzero(np.isnan(column))}
        for name, column in values.items()
    }
    return Table(
        grid.source,
        {name: values[name] for name in kinds},
        kinds,
        unread,
        np.array([row.line for row in rows]),
        others,
        {row.line: ", ".join(filter(None, map(text_of, row.cells))) for row in notes},
        grid.word,
        dating,
        {match.column.name: split_factor(match.unit)[1] for match in matches},
    )


def _known_by_content(
    matches: Sequence[Match],
    headings: Headings,
    sample: Sequence[Row],
    wanted: Sequence[Column],
    options: TableOptions,
) -> list[Match]:
    """A required column that no heading names, if just one holds dates, or values in its unit."""
    found, taken = [], {match.place for match in matches}
    free = [place for place in range(len(headings.row.cells)) if sample and place not in taken]
    for column in wanted:
        if not column.required or column in headings.found or column.name in options.columns:
            continue
        titled = [Match(column, p, text_of(headings.row.at(p)), "") for p in free]
        held = [(match, [row.at(match.place) for row in sample]) for match in titled]
        if column.is_date:
            fitting = [m for m, cells in held if 2 * sum(map(is_written_date, cells)) > len(cells)]
            fitting = fitting or [
                m._replace(unit=u) for m in titled if (u := elapsed.unit_of(m.heading))
            ]
        else:
            fitting = [m for m, cells in held if column_units.split_cells(cells, column)[1]]
        found += fitting if len(fitting) == 1 else []
    return found


def _with_unit_of_cells(
    match: Match, cells: dict[str, list[Cell]], headings: Headings, options: TableOptions
) -> Match:
    """The column with its final unit. One that every cell repeats is taken off the cells."""
    column, where = match.column, headings.grid.where(headings.row)
    if not column.is_date:
        numbers, unit = column_units.split_cells(cells[column.name], column)
        stated = options.units.get(column.name, match.unit)
        if unit and column_units.same_unit(unit, stated or unit, column):
            cells[column.name], match = numbers, match._replace(unit=unit)
    return column_units.settle_unit(match, options, where)


def _cells(rows: Sequence[Row], place: int, grid: Grid) -> list[Cell]:
    cells = [row.at(place) for row in rows]
    for row, cell in zip(rows, cells, strict=True):
        if isinstance(cell, Uncalculated):
            raise CaseError(
                f"{grid.where(row)}: the formula {quoted(cell)} has not been calculated. "
                "Open the workbook in a spreadsheet program and save it again."
            )
    return cells


def _other_columns(
    headings: Headings, rows: Sequence[Row], used: set[int | None]
) -> dict[str, list[Cell]]:
    filled = {place for row in rows for place, cell in enumerate(row.cells) if cell != ""}
    titles = dict(enumerate(map(text_of, headings.row.cells)))
    others: dict[str, list[Cell]] = {}
    blank: list[Cell] = [""] * len(rows)
    for place in sorted((filled | {place for place, title in titles.items() if title}) - used):
        title = titles.get(place, "")
        title = title if title and title not in others else f"column {place + 1}"
        others[title] = [row.at(place) for row in rows] if place in filled else blank
    return others
