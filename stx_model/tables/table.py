"""A table that has been read, from a file or from the rows of a case."""

from dataclasses import dataclass, field

import numpy as np

from stx_model.suggestions import quoted
from stx_model.tables.grids import Cell

MOST_ROWS = 200_000
_LISTED = 20


@dataclass(frozen=True, eq=False)
class Table:
    """The wanted columns that a file has, by their names, with its rows in their order."""

    source: str
    """The file and, in a workbook, the sheet."""
    values: dict[str, np.ndarray]
    """Floats in SI, or ``datetime64[s]``. A cell that cannot be read is NaN or NaT."""
    kinds: dict[str, str]
    """Which of its kinds each column turned out to be."""
    unread: dict[str, dict[int, str]]
    """For each column, the text of each cell that cannot be read, by row index. Blank is ""."""
    lines: np.ndarray
    """The line or sheet row on which each row stands, from 1."""
    others: dict[str, list[Cell]]
    """The cells of the file's other columns, by their headings."""
    notes: dict[int, str]
    """The text of each line that was passed over: comments, totals, repeated headings."""
    word: str
    """What the numbers in ``lines`` count: "line", "row" or "column"."""
    dating: str = ""
    """How dates were made of plain numbers, where the file leaves that open."""
    units: dict[str, str] = field(default_factory=dict)
    """As the file has them, less any power of ten."""

    @property
    def unused(self) -> tuple[str, ...]:
        return tuple(self.others)

    def place(self, row: int) -> str:
        """Where a row stands, as in "line 7"."""
        return f"{self.word} {self.lines[row]}"

    def passed_over(self) -> str:
        """The notes as a list in words, with the text of the first few."""
        listed = [
            f"{line} ({quoted(text)})" if number < _LISTED else str(line)
            for number, (line, text) in enumerate(sorted(self.notes.items())[: 10 * _LISTED])
        ]
        rest = f" and {len(self.notes) - len(listed)} more" * (len(self.notes) > len(listed))
        return f"{self.word}{'s' * (len(listed) > 1)} {', '.join(listed)}{rest}"
