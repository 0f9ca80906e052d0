"""Each column's unit, from its heading, the rows around that, or its own cells."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stx_model.errors import CaseError
from stx_model.suggestions import quoted
from stx_model.tables import factors
from stx_model.tables.grids import Cell, Grid, Row, text_of
from stx_model.tables.headings import (
    AMOUNT,
    Column,
    identify,
    split_heading,
    squeeze,
    unit_in,
)
from stx_model.tables.layout import Match
from stx_model.tables.numbers import is_number
from stx_model.tables.options import TableOptions
from stx_model.units.flows import read_flow_unit
from stx_model.units.parsing import unit_converter

ROWS_OF_UNITS_ABOVE = 3
_WITH_UNIT = re.compile(r"(?i)(?:at |@ ?|t ?= ?)?([-+−]?\d[\d.,]*(?:e[-+]?\d+)?) ?([^\d\s.,].*)")
_BEFORE_A_LETTER = re.compile(r"(?i)(?:temp\w*\.?|\bt|\bin|[,;/])[ _]*[\[(]?[a-z][\])]?$")


class _Stated(NamedTuple):
    unit: str
    text: str
    firm: bool
    """A letter that ends a tag or a description may be no unit, so any other goes before it."""


def fits(unit: str, column: Column) -> bool:
    """Whether this is a unit of the column, with or without a power of ten before it."""
    factor, plain = factors.split_factor(unit)
    kind = column.kind_of(plain)
    return bool(unit and kind) and (factor == 1 or kind != "temperature")


def whole_unit(cell: Cell, column: Column) -> str:
    """The unit that a cell holds and nothing else, or ""."""
    outside, inside = split_heading(text := text_of(cell))
    unit = text if outside else inside
    return unit if not column.is_date and fits(unit, column) else ""


def same_unit(one: str, other: str, column: Column) -> bool:
    def measure(unit: str) -> object:
        factor, plain = factors.split_factor(unit)
        if not (kind := column.kind_of(plain)) or kind == AMOUNT:
            return factor, read_flow_unit(plain) or squeeze(plain)
        return kind, [f"{unit_converter(plain, kind, '')(x * factor):.9g}" for x in (0, 1)]

    return measure(one) == measure(other)


def split_cells(cells: Sequence[Cell], column: Column) -> tuple[list[Cell], str]:
    """The numbers and the one unit of cells such as "20 °C"; other cells as they are, and ""."""
    numbers: list[Cell] = []
    units = set()
    for cell in cells:
        if not (match := _WITH_UNIT.fullmatch(text_of(cell))) or is_number(cell):
            return list(cells), ""
        numbers.append(match[1])
        units.add(match[2])
    if len(units) == 1 and column.kind_of(unit := units.pop()):
        return numbers, unit
    return list(cells), ""


def with_units(
    matches: Sequence[Match], above: Sequence[Row], below: Sequence[Row], grid: Grid
) -> tuple[list[Match], list[Row]]:
    """Take the units from the rows around the headings. Also, the rows below that say more."""
    above = [
        row
        for row in above[-ROWS_OF_UNITS_ABOVE:]
        if not any(map(is_number, row.cells))
        and any(len(whole_unit(row.at(m.place), m.column)) > 1 for m in matches)
    ]
    updated = []
    for match in matches:
        stated = [(row, each) for row in (*below, *above) for each in _stated(row, match)]
        is_tag = len(match.unit) == 1 and not split_heading(match.heading)[1]
        firm = [(row, each) for row, each in stated if each.firm]
        if firm and (is_tag or not match.unit):
            match = match._replace(unit=firm[0][1].unit)
        elif stated and not match.unit:
            match = match._replace(unit=stated[0][1].unit)
        for row, each in firm if not match.column.is_date else ():
            if not same_unit(each.unit, match.unit, match.column):
                match = match._replace(
                    doubt=f"{grid.where(row)}: {quoted(each.text)} stands with "
                    f"{quoted(match.heading)}, which has another unit. Remove one of the two."
                )
        updated.append(match)

    def is_understood(row: Row) -> bool:
        cells = [(text_of(row.at(m.place)), m) for m in matches if not m.column.is_date]
        return any(text for text, _ in cells) and all(
            squeeze(text) in ("", "unit", "units")
            or whole_unit(text, m.column)
            or identify(text, [m.column])
            for text, m in cells
        )

    return updated, [row for row in below if not is_understood(row)]


def _stated(row: Row, match: Match) -> Iterator[_Stated]:
    text, column = text_of(row.at(match.place)), match.column
    inside = split_heading(text)[1]
    if column.is_date:
        if text:
            yield _Stated(inside or text, text, firm=False)
    elif unit := whole_unit(text, column):
        yield _Stated(unit, text, firm=True)
    elif fits(unit := unit_in(text, column), column) and (
        len(unit) > 1 or _BEFORE_A_LETTER.search(text)
    ):
        is_scaled = len(unit) > 1 and factors.is_scale(text.removesuffix(unit))
        yield _Stated(text if is_scaled else unit, text, firm=len(unit) > 1)


def settle_unit(match: Match, options: TableOptions, where: str) -> Match:
    """The column with the unit that its numbers are in."""
    name = match.column.name
    if name in options.units:
        return match._replace(unit=options.units[name])
    if match.doubt:
        raise CaseError(match.doubt)
    if not match.unit and not match.column.kind_of(""):
        raise CaseError(
            f"{where}: the column {quoted(match.heading)} has no unit that is known for the "
            f"{name}. Write it in brackets in the heading, or give it, as in "
            f'units = {{ {name} = "..." }}.'
        )
    return match


def refuse_factors(
    matches: Sequence[Match], rows: Sequence[Row], options: TableOptions, grid: Grid
) -> None:
    """Refuse a power of ten in rows without values, unless it is plainly a part of a unit."""
    matches = [match for match in matches if not match.column.is_date]
    for row in rows:
        all_factors = factors.is_row_of_factors(row, None)
        texts = [text_of(cell) for cell in row.cells]
        in_columns = 2 * sum(map(bool, texts)) > max(2, len(matches))
        for place, text in enumerate(texts):
            here = [match for match in matches if match.place == place]
            bare = factors.is_bare_factor(row.cells[place]) and (
                all_factors or (in_columns and not any(map(is_number, row.cells)))
            )
            scaled = in_columns and any(_is_scaled(text, match.column) for match in here)
            named = [] if in_columns else _named_in(texts, matches)
            hinted = named and factors.may_mention_factor(text)
            if not (bare or scaled or hinted or factors.mentions_factor(text)):
                continue
            if here and _is_part_of_unit(text, here[0]):
                continue
            concerned = here if in_columns else named or here * bare
            if not in_columns and not concerned and not options.units and not bare:
                concerned = list(matches[-1:])
            for name in (m.column.name for m in concerned if m.column.name not in options.units):
                raise CaseError(
                    f"{grid.where(row)}: {quoted(text)} has a power of ten, which may multiply or "
                    "divide. Give the unit that the numbers are in, with its factor if it has "
                    f'one, as in units = {{ {name} = "1e-3 ..." }}.'
                )


def _is_scaled(text: str, column: Column) -> bool:
    """Whether a power of ten leads the unit or the name: "[1000 lb/h]", or "1000 mu"."""
    unit, (factor, name) = unit_in(text, column), factors.split_factor(text)
    in_unit = fits(unit, column) and factors.split_factor(unit)[0] != 1
    on_name = not text[:1].isalpha() and identify(name, [column])  # E-10 is an exchanger
    return in_unit or (factor != 1 and bool(on_name or fits(text, column)))


def _is_part_of_unit(text: str, match: Match) -> bool:
    outside, inside = split_heading(text)
    unit = whole_unit(text, match.column) or ("" if factors.mentions_factor(outside) else inside)
    return (
        fits(unit, match.column)
        and not factors.has_two_readings(unit, match.column.kinds[0])
        and same_unit(unit, match.unit, match.column)
    )


def _named_in(texts: Sequence[str], matches: Sequence[Match]) -> list[Match]:
    words = {squeeze(word) for text in texts for word in re.findall(r"\w+", text)}
    words |= {word[:-3] + "y" for word in words if word.endswith("ies")}
    return [m for m in matches if any(len(word) > 1 for word in words & m.column.spellings)]
