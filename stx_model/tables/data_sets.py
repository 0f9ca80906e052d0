"""Telling when the rows of one table are of two fluids, pressures or exchangers."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from stx_model.errors import CaseError
from stx_model.suggestions import quoted
from stx_model.tables.grids import text_of
from stx_model.tables.headings import Column, bare_name, identify, unit_in
from stx_model.tables.numbers import rough_value
from stx_model.tables.table import Table

_PRESSURE = Column("pressure", ("pressure",), ("p", "pres", "press", "p abs", "druck", "pression"))
_SUBSTANCE = re.compile(
    r"(fluid|stream|side|substance|material|product|component|medium|oil|grade|sample|case|liquid"
    r"|concentration|conc|composition|salinity|dataset|series)?(name|id|no|type)?"
)
_SAME_PRESSURE = 0.02
_LOSS_ALONG_A_UNIT = 0.2
_SCATTER = {"density": 0.01, "heat_capacity": 0.05, "conductivity": 0.05, "viscosity": 0.1}
"""How far, as a share, measurements of one fluid may step against their trend."""
_MOST_JUMP = 5
"""In units of the scatter, between two runs of rows that are each carried on to the other."""

Groups = list[np.ndarray]


def refuse_labelled_sets(table: Table, headings: re.Pattern[str], advice: str) -> None:
    """Refuse a column with such a heading that sorts the rows into several groups."""
    for heading, cells in table.others.items():
        name = bare_name(heading)
        labels = [label for label in map(text_of, cells) if label]
        distinct = list(dict.fromkeys(label.casefold() for label in labels))
        repeats = len(distinct) <= len(cells) / 2
        if name and headings.fullmatch(name) and len(distinct) > 1 and repeats:
            second = next(label for label in labels if label.casefold() != distinct[0])
            raise CaseError(
                f"{table.source} holds two sets of data: its column {quoted(heading)} has both "
                f"{quoted(labels[0])} and {quoted(second)}. {advice}"
            )


def refuse_two_fluids(
    table: Table, values: Mapping[str, np.ndarray], phases: Sequence[np.ndarray]
) -> None:
    """Refuse a property table whose rows of one phase are not one curve against temperature."""
    advice = "Keep one fluid at one pressure in a file or sheet."
    refuse_labelled_sets(table, _SUBSTANCE, f"{advice} If this is one, remove that column.")
    temperature = values["temperature"]
    _refuse_two_pressures(table, temperature, advice)
    for by_temperature in (rows for rows in phases if len(rows) > 1):
        rows = np.sort(by_temperature)
        for first in np.flatnonzero(np.diff(temperature[by_temperature]) < 1e-6)[:1]:
            twins = np.sort(by_temperature[first : first + 2])
            raise CaseError(
                f"{table.source}: {' and '.join(map(table.place, twins))} have the same "
                f"temperature, {temperature[twins[0]]:g} K. Remove one of them. {advice}"
            )
        for first, second, line in _titled_runs(table, rows):
            one, other = temperature[first], temperature[second]
            overlap = one.min() < other.max() and other.min() < one.max()
            is_title = not table.notes[line].startswith(("#", "//"))
            if (overlap and is_title) or (not overlap and _jumps(values, first, second)):
                raise CaseError(
                    f"{table.source} holds two sets of data: the rows after {table.word} {line}, "
                    f"{quoted(table.notes[line])}, do not go on from those before it. {advice} "
                    f"If this is one, remove that {table.word}."
                )
        for groups in _groupings(table, temperature, rows):
            if name := _zigzag(values, groups):
                starts = " and ".join(table.place(group[0]) for group in groups[:2])
                raise CaseError(
                    f"{table.source} holds two sets of data, which start at {starts}: each is "
                    f"smooth, but together their {name} goes up and down. {advice}"
                )
        if "density" in values:
            _refuse_uneven_density(table, values["density"], by_temperature, advice)


def _turn_back(steps: np.ndarray) -> float:
    """The lesser of the largest rise and the largest fall: above zero if there are both."""
    return min(steps.max(), -steps.min())


def _refuse_uneven_density(
    table: Table, density: np.ndarray, rows: np.ndarray, advice: str
) -> None:
    steps = np.diff(np.log(density[rows]))
    if _turn_back(steps) > 2 * _SCATTER["density"]:
        first, second = map(table.place, rows[np.argmax(steps) :][:2])
        raise CaseError(
            f"{table.source} has a slip, or holds two sets of data: as the temperature rises the "
            f"density falls, but from {first} to {second} it rises. {advice}"
        )


def _refuse_two_pressures(table: Table, temperature: np.ndarray, advice: str) -> None:
    """Along a boiling curve or through an exchanger the pressure moves steadily, and may pass."""
    for heading, cells in table.others.items():
        if not (identify(heading, [_PRESSURE]) or _PRESSURE.kind_of(unit_in(heading, _PRESSURE))):
            continue
        pressure = np.array([rough_value(cell) for cell in cells])
        stated = np.flatnonzero(~np.isnan(pressure))
        if len(stated) < 2 or np.ptp(pressure[stated]) <= 0:
            continue
        pressure = pressure[stated[np.searchsorted(stated, range(len(cells)), "right").clip(1) - 1]]
        shares = pressure[np.argsort(temperature, kind="stable")] / np.abs(pressure).max()
        steps, repeats = np.diff(shares), np.unique(shares, return_counts=True)[1]
        in_blocks = repeats.min() > 1 and np.abs(steps).max() > _LOSS_ALONG_A_UNIT
        if in_blocks or _turn_back(steps) > _SAME_PRESSURE:
            low, high = (
                text_of(cells[stated[pick(pressure[stated])]]) for pick in (np.argmin, np.argmax)
            )
            raise CaseError(
                f"{table.source} holds two sets of data: its column {quoted(heading)} has rows at "
                f"both {low} and {high}. {advice}"
            )


def _titled_runs(table: Table, rows: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, int]]:
    """Each two runs of rows that a line of text parts, and that line."""
    notes = np.array(sorted(table.notes), dtype=int)
    above = np.searchsorted(notes, table.lines[rows])
    runs = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(above)) + 1)
    for first, second in itertools.pairwise(runs):
        if min(len(first), len(second)) > 1:
            yield rows[first], rows[second], int(notes[above[first[0]]])


def _groupings(table: Table, temperature: np.ndarray, rows: np.ndarray) -> Iterator[Groups]:
    """Ways in which the rows may fall apart: at gaps, where their order starts anew, by a label."""
    steps = np.diff(temperature[rows])
    cuts = (np.diff(table.lines[rows]) > 1, steps <= 0, steps >= 0)
    groupings = [np.split(rows, np.flatnonzero(cut) + 1) for cut in cuts]
    for cells in table.others.values():
        labels, which = np.unique([text_of(cells[row]) for row in rows], return_inverse=True)
        if len(labels) <= 10:
            groupings.append([rows[which == number] for number in range(len(labels))])
    return (groups for groups in groupings if len(groups) > 1 and min(map(len, groups)) > 1)


def _zigzag(values: Mapping[str, np.ndarray], groups: Groups) -> str | None:
    """A property that moves one way in each group, but both ways when they are merged."""

    def turns(name: str, rows: np.ndarray) -> float:
        steps = np.diff(np.log(values[name][rows[np.argsort(values["temperature"][rows])]]))
        return _turn_back(steps) / _SCATTER[name]

    def trend(name: str, rows: np.ndarray) -> float:
        return np.sign(np.cov(values["temperature"][rows], values[name][rows])[0, 1])

    for name in (name for name in _SCATTER if name in values):
        trends = {trend(name, group) for group in groups}
        alike = not trends >= {-1, 1} and all(turns(name, group) < 0.5 for group in groups)
        if alike and turns(name, np.concatenate(groups)) > 1:
            return name
    return None


def _jumps(values: Mapping[str, np.ndarray], first: np.ndarray, second: np.ndarray) -> bool:
    """Whether some property of each run, carried on straight, misses the other run by far."""
    temperature = values["temperature"]
    runs = sorted(
        (run[np.argsort(temperature[run])] for run in (first, second)),
        key=lambda run: temperature[run[0]],
    )
    rows = np.concatenate([runs[0][-2:], runs[1][:2]])
    spans = np.diff(temperature[rows]).clip(1e-6)
    for name in (name for name in _SCATTER if name in values):
        slopes = np.diff(np.log(values[name][rows])) / spans
        miss = abs(slopes[1] - np.clip(slopes[1], *sorted(slopes[::2]))) * spans[1]
        if miss > _MOST_JUMP * _SCATTER[name]:
            return True
    return False
