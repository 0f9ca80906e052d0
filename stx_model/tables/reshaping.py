"""Tables that are laid out another way, seen as a column for each quantity."""

import itertools
import re
from collections.abc import Iterator, Sequence

from stx_model.errors import CaseError
from stx_model.suggestions import quoted
from stx_model.tables.grids import Cell, Grid, Row, text_of
from stx_model.tables.headings import Column, bare_name, identify
from stx_model.tables.numbers import is_number

ROWS_ABOVE_HEADINGS = 100
MOST_TAGS = 1000
_ROLES = {
    "tag": "tag tagname tagid name point pointname variable parameter signal sensor instrument "
    "attribute measurement item",
    "value": "value val reading numericvalue average",
    "unit": "unit units uom engunit engunits engineeringunit engineeringunits unitofmeasure",
    "quality": "quality status",
}
_BAD_QUALITY = re.compile(r"(?i)bad|uncertain|questionable|suspect|fail|invalid|error|timeout")


def views(grid: Grid, wanted: Sequence[Column]) -> Iterator[Grid]:
    """The grid as it stands or by tag, and then on its side if it is short enough for that."""
    top = list(itertools.islice(grid.rows(), ROWS_ABOVE_HEADINGS + 1))
    dates = [column for column in wanted if column.is_date]
    for number, row in enumerate(top if dates else ()):
        places = _roles(row)
        named = {p: hit[0] for p, cell in enumerate(row.cells) if (hit := _hit(cell, wanted))}
        if not named and row.at(0) == "":  # as pandas writes its index
            named = {0: dates[0]}
        if places.keys() >= {"tag", "value"} and set(named.values()) == set(dates):
            yield _by_tag(grid, number, places, list(named))
            return
    yield grid
    if 1 < len(top) <= ROWS_ABOVE_HEADINGS and any(len(row.cells) > 1 for row in top):
        yield grid._replace(rows=lambda: _columns(top), across=True)


def _hit(cell: Cell, wanted: Sequence[Column]) -> tuple[Column, str] | None:
    return identify(cell, wanted) if isinstance(cell, str) and cell[:1].isalpha() else None


def _columns(rows: Sequence[Row]) -> Iterator[Row]:
    rows = list(rows)
    for number, (above, row) in enumerate(itertools.pairwise(rows[:])):
        labels = [cell for cell in above.cells if cell != ""]
        if len(labels) == 1 and above.cells.index(labels[0]) == _first_number(row):
            # The heading of the values that run across stands over them.
            rows[number : number + 2] = (
                Row(above.line, []),
                Row(row.line, [*labels, *row.cells[1:]]),
            )
            break
        if _first_number(above) or _first_number(row):
            corner = number + (not _first_number(above))
            first, *rest = rows[corner].cells  # as in "Property \ T [°C]"
            rows[corner] = Row(
                rows[corner].line, [text_of(first).rpartition("\\")[2].strip(), *rest]
            )
            break
    for place in range(max(len(row.cells) for row in rows)):
        cells = [row.at(place) for row in rows]
        if any(cell != "" for cell in cells):
            yield Row(place + 1, cells)


def _first_number(row: Row) -> int | None:
    """Its place, in a row that starts with a label."""
    return next((place for place, cell in enumerate(row.cells) if is_number(cell)), None) or None


def _roles(row: Row) -> dict[str, int]:
    names = [bare_name(text_of(cell)) for cell in row.cells]
    return {
        role: names.index(present[0])
        for role, words in _ROLES.items()
        if (present := [word for word in words.split() if word in names])
    }


def _by_tag(grid: Grid, above: int, places: dict[str, int], time_places: list[int]) -> Grid:
    """A historian's export, with a row for each tag and time, as a row for each time."""
    headings, *entries = itertools.islice(grid.rows(), above, None)
    units: dict[str, str] = {}
    moments: dict[tuple[object, ...], tuple[int, dict[str, Cell]]] = {}
    notes = []
    for row in entries:
        tag, time = text_of(row.at(places["tag"])), tuple(map(row.at, time_places))
        if not tag or row.cells == headings.cells:
            notes.append(Row(row.line, ["# " + " ".join(map(text_of, row.cells))]))
            continue
        grid.refuse_shifted_cells(row, headings)
        unit = text_of(row.at(places["unit"])) if "unit" in places else ""
        if unit and units.get(tag, "") not in ("", unit):
            raise CaseError(
                f"{grid.where(row)}: {quoted(tag)} is in {quoted(unit)}, and above in "
                f"{quoted(units[tag])}. Give each tag one unit."
            )
        units[tag] = unit or units.get(tag, "")
        quality = text_of(row.at(places["quality"])) if "quality" in places else ""
        # An hour comes twice when the clocks go back.
        turns = ((turn, *time) for turn in range(3))
        key = next((k for k in turns if k not in moments or tag not in moments[k][1]), None)
        if key is None or len(units) > MOST_TAGS:
            raise CaseError(
                f"{grid.where(row)}: a file with a row for each tag and time may have "
                f"{MOST_TAGS:,} tags, and one reading of each at a time. Export fewer."
            )
        value = quality if _BAD_QUALITY.search(quality) else row.at(places["value"])
        moments.setdefault(key, (row.line, {}))[1][tag] = value
    if len(units) > 1 and 2 * sum(len(read) > 1 for _, read in moments.values()) < len(moments):
        raise CaseError(
            f"{grid.source} has a row for each tag and time, but its tags were read at different "
            "times. Export them at common times, as averages or interpolated values."
        )
    others = [c for p, c in enumerate(headings.cells) if p not in (*places.values(), *time_places)]

    def rows() -> Iterator[Row]:
        yield Row(headings.line, [*map(headings.at, time_places), *units, *others])
        if any(units.values()):
            yield Row(headings.line, [*[""] * len(time_places), *units.values()])
        for (_, *time), (line, read) in moments.items():
            yield Row(line, [*time, *(read.get(tag, "") for tag in units)])  # type: ignore[list-item]
        yield from notes

    return grid._replace(rows=rows)
