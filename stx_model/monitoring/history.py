"""Reads a plant history: which column is which, and the rows in order of time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations, product
from pathlib import Path

import numpy as np

from stx_model.case import Case
from stx_model.case.plant import INSTRUMENTS, Plant
from stx_model.case.quantities import SIDES
from stx_model.case.specifications import hot_side
from stx_model.errors import CaseError
from stx_model.rating.result import Amount, Notice
from stx_model.rating.warnings.doubtful_inputs import table_warnings
from stx_model.suggestions import quoted
from stx_model.tables import DATE, Column, Table
from stx_model.tables.data_sets import refuse_labelled_sets
from stx_model.tables.headings import AMOUNT, squeeze
from stx_model.tables.reader import read_table

_DATE = Column(
    "date",
    (DATE,),
    ("time", "timestamp", "datetime", "date and time", "day", "sample time", "sample date"),
)
_FLOW_WORDS = (
    *("flow", "flow rate", "mass flow", "mass flow rate", "volume flow", "volume flow rate"),
    *("volumetric flow", "vol flow", "rate", "m", "mdot", "w", "f"),
)
_TEMPERATURE_WORDS = ("", "t", "temp", "temperature")
_END_WORDS: dict[str, tuple[str, ...]] = {
    "inlet": ("inlet", "in"),
    "outlet": ("outlet", "out", "exit"),
}
_NAMES_AN_OPTION = re.compile(
    r"\b(?:decimal|encoding|sheet|units|columns) = |\b(?:date_order|start_date)\b"
)
_EXCHANGER = re.compile(r"(?:(?:heat)?exchanger|equipment|asset|hx|item)(?:name|id|no|tag)?|tag")
_LISTED = 8


@dataclass(frozen=True)
class History:
    table: Table
    measured: tuple[str, ...]
    """The instruments that the file has readings of."""
    order: list[int]
    """The table's rows by date, and then those that have none."""
    warnings: list[Notice]


def instruments_of(case: Case) -> list[str]:
    """What could be measured. A side at constant temperature has that temperature alone."""
    return [
        name
        for name in INSTRUMENTS
        if name.endswith("inlet") or not getattr(case, side_of(name)).constant_temperature
    ]


def side_of(instrument: str) -> str:
    return INSTRUMENTS[instrument].partition(".")[0]


def instruments_on(side: str) -> tuple[str, str, str]:
    """A stream's flow, inlet and outlet."""
    place = side.removesuffix("_side")
    return f"{place}_flow", f"{place}_inlet", f"{place}_outlet"


def read_history(case: Case, plant: Plant, path: str | Path) -> History:
    """Raises ``CaseError`` for a file that cannot be read, or that measures too little."""
    possible = instruments_of(case)
    for key in ("columns", "units", "accuracies"):
        for name in sorted(set(getattr(plant, key)) - {"date", *possible}):
            raise CaseError(
                f"plant.{key}.{name} has no meaning, since {side_of(name)} is at "
                "constant_temperature. Remove it."
            )
    wanted = [_DATE, *(_column(case, name) for name in possible)]
    try:
        table = read_table(path, wanted, plant.table_options())
    except CaseError as error:
        if not _NAMES_AN_OPTION.search(str(error)):
            raise
        raise CaseError(
            f"{error} That option goes under [plant] in the case file, or after --set, as in "
            "--set plant.date_order=dmy or --set plant.units.tube_flow=t/h."
        ) from None
    refuse_labelled_sets(table, _EXCHANGER, "Keep one exchanger's readings in a file or sheet.")
    measured = tuple(n for n in possible if n in table.values and _has_readings(table, n))
    warnings = [*_absent(case, table, [name for name in possible if name not in measured])]
    warnings += table_warnings(case, case.known_temperatures)
    order = np.argsort(table.values["date"], kind="stable").tolist()
    return History(table, measured, order, [*warnings, *_remarks(table)])


def _has_readings(table: Table, name: str) -> bool:
    return len(table.unread[name]) < len(table.lines)


def _column(case: Case, name: str) -> Column:
    side, what = side_of(name), name.partition("_")[2]
    streams = _stream_words(case, side)
    phrases: list[tuple[str, ...]]
    if what == "flow":
        phrases = [*product(streams, _FLOW_WORDS)]
    else:
        ends = _END_WORDS[what]
        if getattr(case, side).constant_temperature:
            ends += ("", "sat", "saturation")
        phrases = [*product(streams, ends, _TEMPERATURE_WORDS)]
    aliases = {"".join(words) for phrase in phrases for words in permutations(phrase)}
    aliases |= _symbols(side, side == hot_side(case), what)
    kinds = ("mass_flow", "volume_flow", AMOUNT) if what == "flow" else ("temperature",)
    return Column(name, kinds, tuple(sorted(aliases)), required=False)


def _symbols(side: str, is_hot: bool, what: str) -> set[str]:
    """As textbooks write them: Th_in, T_c,o, Tin_h, m_h."""
    letters = (side[0], "h" if is_hot else "c")
    if what == "flow":
        return {word + letter for word in ("m", "mdot", "w", "flow") for letter in letters}
    end = _END_WORDS[what][1]
    forms = ("{letter}" + end, "{letter}" + end[0], "{letter}" + what, end + "{letter}")
    return {t + form.format(letter=x) for t, form, x in product(("t", "temp"), forms, letters)}


def _stream_words(case: Case, side: str) -> list[str]:
    """A stream goes by its side, by being hot or cold, or by a fluid name that is its alone."""
    place, warmth = side.removesuffix("_side"), "hot" if side == hot_side(case) else "cold"
    words = [place, f"{place} side", warmth, f"{warmth} side", f"{warmth} stream"]
    if case.exchanger.kind == "double-pipe":
        words += ["annulus"] if place == "shell" else ["inner pipe", "pipe"]
    fluids = {each: getattr(case, each).fluid for each in SIDES}
    names = {each: squeeze(fluid.name) if fluid else "" for each, fluid in fluids.items()}
    own = names.pop(side)
    if len(own) > 2 and own not in (*names.values(), "hot", "cold", "shell", "tube"):
        words.append(own)
    return words


def _absent(case: Case, table: Table, absent: list[str]) -> Iterator[Notice]:
    """Refuse a file that lacks too much, and say what follows from what it may lack."""
    steady = [side for side in SIDES if getattr(case, side).constant_temperature]
    for name in [name for name in absent if side_of(name) in steady]:
        absent.remove(name)
        yield Notice.of(
            "temperature_assumed",
            f"The file has no {name} readings, so that side is taken to stay at the case's ",
            Amount(case.get(INSTRUMENTS[name]), "temperature"),
            ". Any change in it is taken for fouling.",
        )
    if len(absent) > (0 if steady else 1) or any(name.endswith("inlet") for name in absent):
        needs = (
            "the flow and both temperatures of the stream whose temperature changes"
            if steady
            else "both inlet temperatures, and three of the two flows and two outlet temperatures"
        )
        others = f" Its other columns are {_some(table.unused, 30)}." if table.unused else ""
        first, heading = absent[0], quoted(table.unused[0] if table.unused else "FI-101")
        unit = "kg/s" if first.endswith("flow") else "degC"
        raise CaseError(
            f"{table.source} has no readings of {', '.join(absent)}. An estimate needs {needs}."
            f'{others} Head a column as in "{first.replace("_", " ")} [{unit}]", or say which '
            f"is which under [plant.columns] in the case file, as in {first} = {heading}."
        )
    if absent or steady:
        cause = f"The file has no {absent[0]} readings" if absent else "One side has no flow"
        yield Notice.of(
            "no_redundancy",
            f"{cause}, so the energy balance cannot check the instruments: a faulty one is taken "
            "for fouling.",
        )


def _remarks(table: Table) -> Iterator[Notice]:
    place = table.word
    if table.unused:
        yield Notice.of("unused_columns", f"Columns that are not used: {_some(table.unused)}.")
    if table.notes:
        yield Notice.of(
            "lines_passed_over",
            f"Passed over as comments, totals or headings, and not counted: {table.passed_over()}.",
        )
    if table.dating:
        yield Notice.of("dates_assumed", f"{table.dating} That option goes under [plant].")
    dated = ~np.isnat(table.values["date"])
    dates, lines = table.values["date"][dated], table.lines[dated]
    if (back := np.flatnonzero(dates[1:] < dates[:-1])).size:
        yield Notice.of(
            "unsorted_dates",
            f"The dates are not in rising order, first at {place} {lines[back[0] + 1]}. "
            "The rows have been sorted.",
        )
    if (again := np.delete(lines, np.unique(dates, return_index=True)[1])).size:
        yield Notice.of(
            "repeated_dates",
            f"{again.size} row(s) repeat an earlier date, and each is estimated by itself: "
            f"{place} {_some(tuple(again.tolist()))}.",
        )


def _some(items: tuple[object, ...], most: int = _LISTED) -> str:
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(quoted, items[:most])) + rest
