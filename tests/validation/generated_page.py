"""A page of the manual whose tables are written by code, each between two markers."""

import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

DOCS = Path(__file__).parents[2] / "docs"


class GeneratedPage(NamedTuple):
    name: str
    tables: Mapping[str, Callable[[], str]]

    def rewrite(self):
        (DOCS / self.name).write_text(self._regenerated(), encoding="utf-8", newline="\n")

    def stale_lines(self):
        lines = zip(self._saved().splitlines(), self._regenerated().splitlines(), strict=True)
        return [pair for pair in lines if not same_but_for_rounding(*pair)]

    def _saved(self):
        return (DOCS / self.name).read_text(encoding="utf-8")

    def _regenerated(self):
        page = self._saved()
        for name, table in self.tables.items():
            opening, closing = f"<!-- table: {name} -->\n", "<!-- end -->"
            before, rest = page.split(opening)
            page = f"{before}{opening}\n{table()}\n{closing}{rest.split(closing, 1)[1]}"
        return page


def same_but_for_rounding(one, other):
    """Whether two lines agree, allowing each number one unit in its last place."""
    first, second = (re.split(r"([-+]?\d+\.?\d*)", line) for line in (one, other))
    return first[::2] == second[::2] and all(
        abs(float(a) - float(b)) < 1.5 * 10 ** -len(a.partition(".")[2])
        for a, b in zip(first[1::2], second[1::2], strict=True)
    )


def markdown(heading, rows):
    rule = ["---", *["---:"] * (len(heading) - 1)]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (heading, rule, *rows))


def number(value):
    """Four significant figures, or all of a whole number's."""
    if value is None:
        return ""
    return f"{value:.{min(max(3 - math.floor(math.log10(abs(value))), 0), 5)}f}"


def percent(fraction, digits=1):
    return f"{100 * fraction:+z.{digits}f} %"
