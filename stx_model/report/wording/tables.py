"""A table of text, which the terminal and the pages each draw in their own way."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from stx_model.case.network.keys import quantity_of
from stx_model.suggestions import plain
from stx_model.units.display import UnitSystem, format_value, unit_label

_SUFFIXES = {"tube_layout": "°", "tube_bwg": " BWG"}


class Table(NamedTuple):
    """Columns are right-aligned, but for those in ``left``."""

    headers: Sequence[str]
    """What follows a new line in a header, such as a unit, is set under it."""
    rows: Sequence[Sequence[str]]
    left: Collection[int] = (0,)
    marked: Collection[int] = ()
    """The rows that a page highlights."""
    note: str = ""
    """What a page says under the table."""


def with_text_last(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    """A table whose first column holds labels, and whose last holds units or remarks."""
    return Table(headers, rows, left=(0, len(headers) - 1))


def header(label: str, kind: str, units: UnitSystem) -> str:
    """A label over its unit."""
    return f"{label}\n{unit_label(kind, units)}"


def number(value: float | None, kind: str, units: UnitSystem) -> str:
    """A value whose unit stands elsewhere."""
    return format_value(value, kind, units, unit=False)


def figure_row(
    label: str, values: Iterable[float | None], kind: str, units: UnitSystem
) -> list[str]:
    """A label, some values, and their unit."""
    return [label, *(number(value, kind, units) for value in values), unit_label(kind, units)]


def input_text(key: str, value: Any, units: UnitSystem, *, unit: bool = True) -> str:
    """The value of any key of a case or a network, by its dotted name."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return "-" if value is None else plain(str(value))
    quantity, name = quantity_of(key), key.rpartition(".")[2]
    if name == "plugged_tubes" and 0 < value < 1:
        return format_value(value, "fraction")
    text = format_value(value, quantity.kind if quantity else "number", units, unit=unit)
    return text + _SUFFIXES.get(name, "") * unit
