"""Telling from a column's heading what it holds, and in which unit."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from stx_model.units.flows import read_flow_unit
from stx_model.units.parsing import unit_fits

DATE = "date"
"""The kind of a column of dates, with or without the time of day."""
AMOUNT = "amount"
"""The kind of a flow in moles or standard volumes, which is left in the unit that it has."""

_DATE_NAMES = ("date", "time", "day", "timestamp", "date time", "date and time", "datum")
_LONGEST_HEADING = 120
_BRACKETS = {"]": "[", ")": "(", "}": "{"}
_BEFORE_UNIT = re.compile(r"[\s,;:/_]+(?:in\s+(?=\S))?|\s+-\s+|(?=[°º℃℉])")


@dataclass(frozen=True, eq=False)
class Column:
    """A column that the caller wants."""

    name: str
    kinds: tuple[str, ...]
    """The kinds of quantity that it may hold, the preferred one first; or ``(DATE,)``."""
    aliases: tuple[str, ...] = ()
    """Other names. Letter case, spaces and punctuation do not count."""
    required: bool = True

    @property
    def is_date(self) -> bool:
        return DATE in self.kinds

    @cached_property
    def spellings(self) -> frozenset[str]:
        usual = _DATE_NAMES if self.is_date else ()
        return frozenset(squeeze(name) for name in (self.name, *self.aliases, *usual))

    def kind_of(self, unit: str) -> str | None:
        """Which of the column's kinds this unit measures."""
        unit = "" if unit == "-" else unit
        return next((kind for kind in self.kinds if _measures(unit, kind)), None)


@lru_cache(maxsize=4096)
def _measures(unit: str, kind: str) -> bool:
    return kind == DATE or bool(read_flow_unit(unit) if kind == AMOUNT else unit_fits(unit, kind))


@lru_cache(maxsize=4096)
def squeeze(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def split_heading(heading: str) -> tuple[str, str]:
    """A heading's name and what stands in brackets at its end.

    >>> split_heading("k (W/(m K))"), split_heading("density")
    (('k', 'W/(m K)'), ('density', ''))
    """
    heading = " ".join(heading.split())
    if heading[-1:] in _BRACKETS:
        depth = 0
        for place in range(len(heading) - 1, -1, -1):
            depth += (heading[place] == heading[-1]) - (heading[place] == _BRACKETS[heading[-1]])
            if depth == 0:
                return heading[:place].strip(), heading[place + 1 : -1].strip()
    return heading, ""


def bare_name(heading: str) -> str:
    """A heading's name, squeezed, without what stands in brackets."""
    return squeeze(split_heading(heading)[0])


def identify(heading: str, wanted: Sequence[Column]) -> tuple[Column, str] | None:
    """The wanted column that a heading names, and its unit as written, which may be empty."""
    if len(heading) > _LONGEST_HEADING:
        return None
    name, unit = split_heading(heading)
    for column in wanted:
        if _names(column, name):
            is_symbol = squeeze(unit) in column.spellings and not column.kind_of(unit)
            return column, "" if is_symbol else unit
    for name, unit in _open_splits(heading):
        for column in wanted:
            if _names(column, name) and (
                unit_fits(unit, "duration") if column.is_date else column.kind_of(unit)
            ):
                return column, unit
    return None


def unit_in(heading: str, column: Column) -> str:
    """The unit in a heading that is known to be this column's, whatever name it gives it."""
    bracketed = split_heading(heading)[1]
    candidates = [bracketed, *(unit for _, unit in _open_splits(heading))]
    return next((unit for unit in candidates if unit and column.kind_of(unit)), bracketed)


def _names(column: Column, name: str) -> bool:
    """Whether this is a name of the column, or two of them, as in "Density, rho"."""
    plain = squeeze(name)
    if plain in column.spellings:
        return True
    halves = ({plain[:cut], plain[cut:]} for cut in range(4, len(plain)))
    is_two = len(name.split()) > 1 and any(both <= column.spellings for both in halves)
    return is_two and not column.kind_of(name.split()[-1])


def _open_splits(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a heading into a name and a unit that has no brackets around it."""
    heading = " ".join(heading[:_LONGEST_HEADING].split())
    for cut in _BEFORE_UNIT.finditer(heading):
        name, unit = heading[: cut.start()], heading[cut.end() :]
        if name and unit:
            yield name, unit
            if "_" in unit and "/" not in unit:
                yield name, re.sub("_(per_)?", "/", unit, count=1).replace("_", " ")
