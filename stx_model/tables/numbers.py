"""The numbers in a table's cells, with the one decimal mark that they show together."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from stx_model.errors import CaseError
from stx_model.suggestions import quoted
from stx_model.tables.grids import Cell
from stx_model.units.decimals import with_either_mark

_PLAIN_SIGNS = str.maketrans(
    "\u00a0\u202f\u2009'’−–０１２３４５６７８９．，－", "     --0123456789.,-"
)

_LONGEST_NUMBER = 40


def readings(cell: Cell) -> tuple[float, float]:
    """A cell's value if the decimal mark is a point, and if it is a comma; NaN if it has none.

    >>> readings("1,234"), readings("1 234,5")
    ((1234.0, 1.234), (nan, 1234.5))
    """
    if isinstance(cell, float):
        return cell, cell
    if not isinstance(cell, str) or len(cell) > _LONGEST_NUMBER:
        return math.nan, math.nan
    text = cell.translate(_PLAIN_SIGNS)
    if text.endswith("-") or (text.startswith("(") and text.endswith(")")):
        text = "-" + text[:-1].removeprefix("(")  # as accounts and SAP write a negative
    return with_either_mark(text)


def rough_value(cell: Cell) -> float:
    """The smaller of a cell's readings, where the decimal mark matters little; NaN if none."""
    return float(np.fmin(*readings(cell)))


def is_number(cell: Cell) -> bool:
    return not all(map(math.isnan, readings(cell)))


def read_numbers(
    columns: Mapping[str, Sequence[Cell]],
    decimal: str | None,
    comma_delimited: bool,
    where: Callable[[int], str],
) -> dict[str, np.ndarray]:
    """The columns' numbers, with the decimal mark that their unambiguous cells show."""
    if not columns:
        return {}
    cells = list(columns.values())
    both = np.array([[readings(cell) for cell in column] for column in cells])
    both[np.isinf(both)] = math.nan
    point, comma = both[..., 0], both[..., 1]
    only_point, only_comma = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)

    def first(mask: np.ndarray) -> tuple[str, int, int]:
        row, column = np.argwhere(mask.T)[0]
        return f"{where(row)}: {quoted(cells[column][row])}", column, row

    if decimal:
        if (misfits := only_comma if decimal == "." else only_point).any():
            raise CaseError(
                f"{first(misfits)[0]} is not a number with decimal = {quoted(decimal)}. "
                "Correct the cell or the option."
            )
    elif only_point.any() != only_comma.any():
        decimal = "." if only_point.any() else ","
    else:
        doubtful = np.abs(point - comma) > 0
        if comma_delimited and not only_comma.any():
            doubtful &= np.abs(point) > np.abs(comma)  # between commas, 1.234 has a decimal point
        if doubtful.any():
            cell, column, row = first(doubtful)
            raise CaseError(
                f"{cell} may be {point[column, row]:g} or {comma[column, row]:g}, and the other "
                'cells do not settle it. Give the decimal mark: decimal = "." or decimal = ",".'
            )
    values = comma if decimal == "," else np.where(only_comma, comma, point)
    return dict(zip(columns, values, strict=True))
