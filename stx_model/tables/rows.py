"""Telling the rows that hold values from the notes, totals and headings among them."""

import itertools
import re
from collections.abc import Sequence

from stx_model.errors import CaseError
from stx_model.tables import column_units
from stx_model.tables.dates import is_written_date
from stx_model.tables.factors import is_row_of_factors
from stx_model.tables.grids import Grid, Row, Uncalculated
from stx_model.tables.layout import Headings, Match, matches_in
from stx_model.tables.numbers import is_number
from stx_model.tables.options import TableOptions
from stx_model.tables.table import MOST_ROWS

ROWS_BELOW_HEADINGS = 8
# Spreadsheets' error values begin with # too.
_COMMENT = re.compile(r"#(?!N/?[AV]\b|[A-Z/0]+[!?]$|#+$)|//")
_SUMMARY = re.compile(r"(?i)((grand |sub)?totals?|sum|average|avg|mean|m(in|ax)(imum)?|count):?")


def has_values(row: Row, matches: Sequence[Match]) -> bool:
    """Whether a wanted column holds a number here, or what may be a date or a mistyped number."""
    if not matches or _is_comment(row) or is_row_of_factors(row, matches[0].place):
        return False
    for match in matches:
        cell = row.at(match.place)
        if not isinstance(cell, str) or isinstance(cell, Uncalculated) or is_number(cell):
            return True
        if match.column.is_date:
            if is_written_date(cell) or re.match(r"\d+[ ,./-]+\d+[ ,./-]+\d", cell):
                return True
        elif cell[:1].isdigit() and not column_units.whole_unit(cell, match.column):
            is_tag_or_words = re.search(r"[^\W\d]", cell)
            has_unit = column_units.split_cells([cell], match.column)[1] and not any(
                column_units.whole_unit(row.at(other.place), other.column) for other in matches
            )
            if has_unit or not is_tag_or_words:
                return True
    return False


def _is_comment(row: Row) -> bool:
    """Whether this is a comment, or a total or average of the rows above."""
    first = next(cell for cell in row.cells if cell != "")
    return isinstance(first, str) and bool(_COMMENT.match(first) or _SUMMARY.fullmatch(first))


def values_above(
    above: Sequence[Row], matches: Sequence[Match], headings: Headings, options: TableOptions
) -> list[Row]:
    """The lines above the headings that look like rows of the table. Titles are no such lines."""
    wanted = [match.column for match in matches]
    rows = [row for row in above if sum(is_number(row.at(m.place)) for m in matches) > 1]
    for row, following in itertools.pairwise(above):
        named = {match.column for match in matches_in(row.cells, wanted, options)}
        if rows and following.line <= rows[-1].line and len(named) > 1 and wanted[0] in named:
            raise _two_tables(headings.row, row, headings.grid)
    return rows


def _two_tables(row: Row, first: Row, grid: Grid) -> CaseError:
    return CaseError(
        f"{grid.where(row)} has other headings or units than {grid.word} {first.line}. "
        "Keep one table in a file or sheet."
    )


def _refuse_new_headings(
    row: Row, headings: Headings, matches: Sequence[Match], options: TableOptions
) -> None:
    """Refuse a row among the values that names the columns anew, or gives one another unit."""
    named = {m.column for m in matches_in(row.cells, [m.column for m in matches], options)}
    units = [(column_units.whole_unit(row.at(m.place), m.column), m) for m in matches]
    if len(named) > 1 or any(
        unit and not column_units.same_unit(unit, m.unit, m.column) for unit, m in units
    ):
        raise _two_tables(row, headings.row, headings.grid)


def data_rows(
    candidates: Sequence[Row],
    headings: Headings,
    preamble: Sequence[Row],
    matches: Sequence[Match],
    options: TableOptions,
) -> tuple[list[Row], list[Row]]:
    """The rows of values, and the notes among them."""
    grid = headings.grid
    rows: list[Row] = []
    notes = []
    for row in candidates:
        if not has_values(row, matches):
            repeated = any(row.cells == above.cells for above in preamble)
            if not (repeated or _is_comment(row)):
                _refuse_new_headings(row, headings, matches, options)
            sparse = sum(cell != "" for cell in row.cells) < len(matches)
            if repeated or sparse or _is_comment(row) or is_row_of_factors(row, matches[0].place):
                notes.append(row)
                continue
        grid.refuse_shifted_cells(row, headings.row)
        rows.append(row)
    if len(rows) > MOST_ROWS or len(candidates) > 2 * MOST_ROWS - ROWS_BELOW_HEADINGS > 0:
        raise CaseError(
            f"{grid.source} has over {MOST_ROWS:,} rows, which is the limit. "
            "Split it, or average over longer periods."
        )
    if not rows:
        raise CaseError(f"{grid.where(headings.row)} has headings, but no values below them.")
    return rows, notes
