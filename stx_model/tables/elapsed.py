"""Times that are counted from a start, as under the heading "time [h]", in place of dates."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from stx_model.errors import CaseError
from stx_model.suggestions import quoted
from stx_model.tables.dates import read_date
from stx_model.tables.grids import Cell
from stx_model.tables.headings import split_heading, squeeze
from stx_model.tables.layout import Match
from stx_model.tables.numbers import is_number, rough_value
from stx_model.tables.options import TableOptions
from stx_model.units.parsing import unit_converter, unit_fits

_NOMINAL_START = "2000-01-01"
_LONGEST = 19 * 365.25 * 86400
"""Seconds. More than this is a count from the epoch of Unix or of a spreadsheet."""
_LONGEST_IN_HOURS = 1e6
_ELAPSED = re.compile(
    r"(?:elapsed|run(?:ning)?|operating|service)?(time|t|hours|days|minutes|)"
    r"(?:elapsed|onstream|online|inservice|run|sincecleaning|sincestart)?"
)


def unit_of(heading: str) -> str:
    """The unit of a heading such as "Days on stream" or "Run time (h)", or ""."""
    name, unit = split_heading(heading)
    match = _ELAPSED.fullmatch(squeeze(name))
    units = (unit, match[1]) if match and name else ()
    return next((each for each in units if unit_fits(each, "duration")), "")


def is_elapsed(match: Match, cells: Sequence[Cell]) -> bool:
    if not match.column.is_date or not unit_fits(match.unit, "duration"):
        return False
    numbers = [rough_value(cell) for cell in cells if is_number(cell)]
    size = unit_converter(match.unit, "duration", "")(1.0)
    has_epoch = size in (1, 86400)
    return 2 * len(numbers) > len(cells) and not (has_epoch and size * min(numbers) > _LONGEST)


def dates_after(counts: np.ndarray, unit: str, options: TableOptions) -> np.ndarray:
    start = np.datetime64(read_date(options.start_date or _NOMINAL_START, "start_date"), "s")
    seconds = unit_converter(unit, "duration", "")(counts)
    seconds[~(np.abs(seconds) < 3600 * _LONGEST_IN_HOURS)] = np.nan
    return start + np.round(seconds).astype("timedelta64[s]")


def times_of_day(cells: Sequence[Cell], *, in_hours: bool) -> list[Cell]:
    """Beside dates, hours up to 24 are the time of day. A count that runs on adds nothing."""
    if not (in_hours and all(is_number(cell) for cell in cells if cell != "")):
        return list(cells)
    hours = [rough_value(cell) for cell in cells]
    within_a_day = not any(hour < 0 or hour >= 24 for hour in hours)
    return [hour / 24 if within_a_day and hour >= 0 else "" for hour in hours]


def describe(
    matches: Sequence[Match],
    cells: Mapping[str, Sequence[Cell]],
    elapsed: Collection[str],
    options: TableOptions,
) -> str:
    """What was assumed in making dates of numbers, or ""."""
    for match in (match for match in matches if match.column.is_date):
        name, heading = match.column.name, quoted(match.heading)
        if name in elapsed:
            if options.start_date:
                return ""
            return (
                f"{heading} is elapsed time, so the dates count from {_NOMINAL_START} and only "
                "their differences mean anything. Give start_date for the true ones."
            )
        if options.start_date:
            raise CaseError(
                f"start_date has no meaning, since {heading} is not elapsed time with its unit. "
                f'Remove it, or give the unit, as in units = {{ {name} = "h" }}.'
            )
        numbers = [rough_value(cell) for cell in cells[name] if is_number(cell)]
        if numbers and max(numbers) < 1e5 and not squeeze(match.heading).startswith("dat"):
            return (
                f"The numbers under {heading} are read as a spreadsheet's dates. If they are "
                f'elapsed time, give its unit, as in units = {{ {name} = "h" }}.'
            )
    return ""
