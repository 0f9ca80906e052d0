"""Finding the row of headings, and which column holds each wanted quantity."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from stx_model.errors import CaseError
from stx_model.suggestions import quoted
from stx_model.tables.factors import split_factor, without_factor
from stx_model.tables.grids import Cell, Grid, Row, text_of
from stx_model.tables.headings import (
    DATE,
    Column,
    bare_name,
    identify,
    squeeze,
    unit_in,
)
from stx_model.tables.numbers import is_number
from stx_model.tables.options import TableOptions
from stx_model.tables.reshaping import ROWS_ABOVE_HEADINGS, views

_TIME_OF_DAY = ("time", "timeofday", "hour", "clock")
_BY_NUMBER = re.compile(r"(?i)(?:column|row) (\d{1,5})")
_TALLEST_HEADING = 3


class Match(NamedTuple):
    """A column of the file that may be a wanted one."""

    column: Column
    place: int
    heading: str
    unit: str
    doubt: str = ""
    """Why the unit cannot be relied on."""


class Headings(NamedTuple):
    """Where a table begins."""

    grid: Grid
    row: Row
    """With one cell for a heading that takes several rows."""
    rows: range
    """Which of the grid's rows they take."""
    found: frozenset[Column]


def matches_in(
    cells: Sequence[Cell], wanted: Sequence[Column], options: TableOptions
) -> list[Match]:
    """The cells that would be wanted headings, if this were the row of headings."""
    return [
        match
        for place, cell in enumerate(cells)
        for match in _matches_at(place, text_of(cell), wanted, options)
    ]


def _matches_at(
    place: int, heading: str, wanted: Sequence[Column], options: TableOptions
) -> list[Match]:
    mapped = [column for column in wanted if column.name in options.columns]
    if named := [c for c in mapped if _is_called(heading, options.columns[c.name], c)]:
        return [Match(c, place, heading, unit_in(heading, c)) for c in named]
    if not heading or heading[0].isdigit() or is_number(heading):
        return []
    numbered = [c for c in mapped if _number_of(c, options) is not None]
    others = [column for column in wanted if column not in mapped or column in numbered]
    hit = identify(heading, others) or identify(without_factor(heading), others)
    return [Match(hit[0], place, heading, hit[1])] if hit else []


def _number_of(column: Column, options: TableOptions) -> int | None:
    """The place of a column that the user has chosen as "column 4"."""
    match = _BY_NUMBER.fullmatch(options.columns.get(column.name, "").strip())
    return int(match[1]) - 1 if match else None


def with_numbered_columns(
    matches: Sequence[Match], headings: Headings, wanted: Sequence[Column], options: TableOptions
) -> list[Match]:
    """The matches, with the user's choices by number in place of those by heading."""
    chosen = []
    for column in wanted:
        place = _number_of(column, options)
        if place is None or any(
            m.column == column and _is_called(m.heading, options.columns[column.name], column)
            for m in matches
        ):
            continue
        matches = [m for m in matches if m.column != column and m.place != place]
        if 0 <= place < len(headings.row.cells):
            heading = text_of(headings.row.at(place))
            chosen.append(Match(column, place, heading, unit_in(heading, column)))
    return [*matches, *chosen]


def _is_called(heading: str, name: str, column: Column) -> bool:
    plain, unit = squeeze(heading), squeeze(unit_in(heading, column))
    return bool(plain) and plain in (squeeze(name), squeeze(name) + unit)


def find_headings(
    grids: Sequence[Grid], wanted: Sequence[Column], options: TableOptions, name: str
) -> Headings:
    """The delimiter or sheet, the way round, and the rows that show most of the wanted headings."""
    required = {column for column in wanted if column.required}

    def merit(headings: Headings) -> tuple[object, ...]:
        found, cells = headings.found, headings.row.cells
        plain = not any(map(is_number, cells))
        return len(found) + (found >= required), plain, not headings.grid.across, len(cells)

    candidates = []
    for grid in grids:
        if seen := [h for view in views(grid, wanted) if (h := _best_rows(view, wanted, options))]:
            candidates.append(max(seen, key=merit))
    if not candidates:
        raise CaseError(f"{name} is empty.")
    complete = [each for each in candidates if each.found >= required]
    if len(sheets := [each.grid.sheet for each in complete if each.grid.sheet]) > 1:
        raise CaseError(
            f"{name} has such a table on the sheets {', '.join(map(quoted, sheets[:20]))}. "
            f"Choose one, as in sheet = {quoted(sheets[0])}."
        )
    best = max(candidates, key=merit)
    if not best.found:
        names = [column.name for column in wanted if column.required]
        raise CaseError(
            f"{name} has no row of headings with {', '.join(names)}, separated by commas, "
            "semicolons or tabs. Add one above the values, with a column for each quantity, or "
            f'name the headings that it has, as in columns = {{ {wanted[0].name} = "..." }}.'
        )
    return best


def _best_rows(grid: Grid, wanted: Sequence[Column], options: TableOptions) -> Headings | None:
    """Of equally good ones, the headings of fewest rows, and of those the first."""
    rows = list(itertools.islice(grid.rows(), ROWS_ABOVE_HEADINGS + 1))
    wordy = [len(row.cells) > 1 and not any(map(is_number, row.cells)) for row in rows]
    candidates = []
    for height in range(1, _TALLEST_HEADING + 1):
        for first in range(len(rows) - height + 1):
            taken = range(first, first + height)
            if height == 1 or all(wordy[number] for number in taken):
                row = _joined([rows[number] for number in taken], wanted, options)
                found = frozenset(m.column for m in matches_in(row.cells, wanted, options))
                candidates.append(Headings(grid, row, taken, found))
    return max(candidates, key=lambda each: len(each.found), default=None)


def _joined(rows: Sequence[Row], wanted: Sequence[Column], options: TableOptions) -> Row:
    """One row of headings from several: "Thermal" over "conductivity", "Shell" over its three."""
    if len(rows) == 1:
        return rows[0]
    width = max(len(row.cells) for row in rows)
    texts = [[text_of(row.at(place)) for place in range(width)] for row in rows]
    cells: list[Cell] = []
    for place, spanning in enumerate(_spanning(*texts[:2])):
        own = [row[place] for row in texts]
        spread = (spanning, *own[1:])
        names = [
            t for t in reversed(own) if not any(c.kind_of(t) not in (None, DATE) for c in wanted)
        ]
        tries = [" ".join(filter(None, words)) for words in (own, own[:2], spread, spread[:2])]
        known = (t for t in (*tries, *names) if _matches_at(place, t, wanted, options))
        cells.append(next(known, tries[2]))
    return Row(rows[0].line, cells)


def _spanning(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """A merged cell has its text in its first column alone. A centred one cannot be told."""
    labels, label = [], ""
    for above, below in zip(upper, lower, strict=True):
        label = (above or label) if below else ""
        labels.append(label or above)
    left_out = {below for below, label in zip(lower, labels, strict=True) if below and not label}
    centred = any(label and below in left_out for below, label in zip(lower, labels, strict=True))
    return list(upper) if centred else labels


def choose_columns(
    matches: Sequence[Match], headings: Headings, wanted: Sequence[Column], options: TableOptions
) -> tuple[list[Match], int | None]:
    """One column of the file for each wanted one that it has, and the place of a time of day."""
    cells, where = headings.row.cells, headings.grid.where(headings.row)
    chosen = []
    clock = next(
        (place for place, cell in enumerate(cells) if bare_name(text_of(cell)) in _TIME_OF_DAY),
        None,
    )
    for column in wanted:
        rivals = [match for match in matches if match.column == column]
        if column.is_date:
            rivals = [match for match in rivals if match.place != clock] or rivals
        if rivals:
            chosen.append(_best(rivals, headings))
        elif column.required or column.name in (*options.columns, *options.units):
            present = ", ".join([quoted(text_of(cell)) for cell in cells if cell][:30])
            raise CaseError(
                f"{where} has no column {quoted(options.columns.get(column.name, column.name))}. "
                f"Its headings are: {present}. Rename one, or say which it is, as in "
                f'columns = {{ {column.name} = "..." }}.'
            )
    dates = [match for match in chosen if match.column.is_date]
    beside_date = dates and bare_name(dates[0].heading) in ("date", "day")
    return chosen, clock if beside_date and clock not in {m.place for m in chosen} else None


def _best(rivals: list[Match], headings: Headings) -> Match:
    """Of a dynamic and a kinematic viscosity, say, take the column's preferred kind."""
    column = rivals[0].column
    for kind in column.kinds:
        if fitting := [m for m in rivals if column.kind_of(split_factor(m.unit)[1]) == kind]:
            rivals = fitting + [
                match for match in rivals if not match.unit and match not in fitting
            ]
            break
    if len(rivals) == 1:
        return rivals[0]
    first, second = rivals[:2]
    names = [quoted(first.heading), quoted(second.heading)]
    if any(_is_called(a.heading, b.heading, column) for a, b in itertools.permutations(rivals[:2])):
        word = "row" if headings.grid.across else "column"
        names = [f'"{word} {first.place + 1}"', f'"{word} {second.place + 1}"']
        both = f"{' and '.join(names)} are both headed {quoted(first.heading)}, and either"
    else:
        both = f"both {' and '.join(names)}"
    raise CaseError(
        f"{headings.grid.where(headings.row)}: {both} may be the {column.name}. Rename one, or "
        f"choose, as in columns = {{ {column.name} = {names[0]} }}."
    )
