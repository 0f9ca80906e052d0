"""A fouling history in the terminal."""

from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.text import Text

from stx_model.monitoring.result import FoulingResult, counts, sample_caption, sample_table
from stx_model.report.terminal.console import draw, heading, titled, warning_list
from stx_model.report.wording.fouling import BASIS, accuracies, flagged_rows, forecast_rows, latest
from stx_model.report.wording.tables import Table
from stx_model.suggestions import plain
from stx_model.units.display import UnitSystem

_FLAGGED_OF_A_KIND = 4


def fouling_view(result: FoulingResult, units: UnitSystem) -> Iterator[RenderableType]:
    """Of bounded length, however long the history."""
    summary = Text(plain(f"{result.source} has {counts(result)}."))
    yield Group(heading(result.title or "Fouling from plant data"), summary)
    yield draw(Table(("", ""), latest(result, units), left=(0, 1)))
    if result.forecast:
        figures = draw(Table(("", ""), forecast_rows(result, units), left=(0, 1)))
        yield Group(heading("Forecast"), Text(plain(result.forecast.advice)), figures)
    yield titled(sample_caption(result), Table(*sample_table(result, units)))
    if result.flagged_count:
        yield titled(*flagged_rows(result, _FLAGGED_OF_A_KIND))
    yield warning_list(result.warnings, units)
    yield Text(f"{BASIS} {accuracies(result, units)} For every row, use --out FILE.csv or --json.")
