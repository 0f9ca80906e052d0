"""A fouling history. Its fields are the keys of the JSON document, and always in SI."""

import datetime
from typing import Literal

from pydantic import Field

from stx_model.monitoring.flags import Flag
from stx_model.rating.result import Document, Notice, Record, notebook_table
from stx_model.units.display import UnitSystem, format_value, unit_label

FIGURES = (
    ("Fouling", "fouling", "fouling"),
    ("95 % low", "fouling_low", "fouling"),
    ("95 % high", "fouling_high", "fouling"),
    ("Duty", "duty", "power"),
    ("Duty lost", "duty_lost", "power"),
)
"""Label, field and kind of unit of what every view of a row shows."""
_MOST_SHOWN = 20


class FoulingRow(Record):
    """One row of the plant file. It has either a ``flag`` and its ``reason``, or an estimate."""

    date: datetime.datetime | None
    line: int
    flag: Flag | None = None
    reason: str | None = None
    fouling: float | None = None
    """Both sides together, on the outer surface."""
    fouling_low: float | None = None
    """Also None where the readings set no lower limit."""
    fouling_high: float | None = None
    duty: float | None = None
    clean_duty: float | None = None
    duty_lost: float | None = None
    overall_coefficient: float | None = None
    imbalance: float | None = None
    chi_square: float | None = None
    measured: dict[str, float]
    reconciled: dict[str, float] | None = None


class Cleaning(Record):
    """A sudden fall of the fouling, between the estimates of two dates."""

    date: datetime.datetime
    """When the next run is taken to begin."""
    earliest: datetime.datetime
    latest: datetime.datetime
    fouling_before: float
    fouling_after: float


class ForecastPoint(Record):
    date: datetime.datetime
    fouling: float
    fouling_low: float
    fouling_high: float


class Forecast(Record):
    """The run since the last cleaning. ``_low`` and ``_high`` are 95 % limits, None if open."""

    advice: str
    """When to clean, or why the data cannot tell."""
    start: datetime.datetime
    row_count: int
    model: Literal["linear", "asymptotic"] | None = None
    """None, like all below, where the data cannot support a forecast."""
    growth_rate: float | None = None
    """At the last estimate, per second."""
    growth_rate_low: float | None = None
    growth_rate_high: float | None = None
    asymptote: float | None = None
    asymptote_low: float | None = None
    asymptote_high: float | None = None
    time_constant: float | None = None
    time_constant_low: float | None = None
    time_constant_high: float | None = None
    cleaning_date: datetime.date | None = None
    cleaning_date_low: datetime.date | None = None
    cleaning_date_high: datetime.date | None = None
    run_length: float | None = None
    cost_per_year: float | None = None
    """Of cleanings and lost heat, with runs of that length."""
    curve: list[ForecastPoint] = Field(default_factory=list)


class FoulingResult(Document):
    """The fouling at each row of a plant history, in order of time."""

    status: Literal["solved"] = "solved"
    source: str
    """The name of the plant file."""
    row_count: int
    estimated_count: int
    flagged_count: int
    flags: dict[str, int]
    """How many rows have each flag."""
    design_fouling: float | None
    """The case's own, both sides together on the outer surface."""
    accuracies: dict[str, float]
    """The 95 % limit of each instrument: a share of a flow, or kelvins."""
    warnings: list[Notice]
    cleanings: list[Cleaning] = Field(default_factory=list)
    forecast: Forecast | None = None
    """None only in a result that an earlier release saved."""
    rows: list[FoulingRow]
    version: str
    case: str
    """A case file that repeats the run."""

    def __repr__(self) -> str:
        return f"<FoulingResult: {counts(self)}, {len(self.warnings)} warning(s)>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        """A notebook's view: the counts, a sample of the estimates and the warnings."""
        headers, rows = sample_table(self, "si")
        advice = [self.forecast.advice] if self.forecast else []
        caption = [self.title, counts(self), *advice, sample_caption(self)]
        return notebook_table(caption, [headers, *rows], self.warnings)


def estimated(result: FoulingResult) -> list[FoulingRow]:
    return [row for row in result.rows if row.flag is None]


def counts(result: FoulingResult) -> str:
    kinds = ", ".join(f"{count} {flag}" for flag, count in result.flags.items())
    return (
        f"{result.row_count} row(s): {result.estimated_count} estimated, "
        f"{result.flagged_count} flagged{f' ({kinds})' if kinds else ''}"
    )


def date_format(result: FoulingResult) -> str:
    """For ``strftime``: as much of the time of day as the rows have."""
    dates = [row.date for row in result.rows if row.date]
    if any(date.second for date in dates):
        return "%Y-%m-%d %H:%M:%S"
    return "%Y-%m-%d %H:%M" if any(date.hour or date.minute for date in dates) else "%Y-%m-%d"


def sample_caption(result: FoulingResult) -> str:
    if result.estimated_count <= _MOST_SHOWN:
        return "Estimates"
    return f"{_MOST_SHOWN} of the {result.estimated_count} estimates, evenly spaced"


def sample_table(result: FoulingResult, units: UnitSystem) -> tuple[list[str], list[list[str]]]:
    """Headers and cells for a few estimates, which include the first and the last."""
    rows, pattern = estimated(result), date_format(result)
    if len(rows) > _MOST_SHOWN:
        rows = [rows[round(n * (len(rows) - 1) / (_MOST_SHOWN - 1))] for n in range(_MOST_SHOWN)]
    headers = ["Date", *(f"{label}\n{unit_label(kind, units)}" for label, _, kind in FIGURES)]
    return headers, [
        [
            f"{row.date:{pattern}}",
            *(format_value(getattr(row, key), kind, units, unit=False) for _, key, kind in FIGURES),
        ]
        for row in rows
    ]
