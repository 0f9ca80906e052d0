"""The gains from cleaning, in the terminal."""

from collections.abc import Iterator

from rich.console import Group, RenderableType

from stx_model.monitoring.cleaning_gains import CleaningResult
from stx_model.report.terminal.console import bullets, draw, heading, warning_list
from stx_model.report.wording import cleaning as words
from stx_model.units.display import UnitSystem


def cleaning_view(result: CleaningResult, units: UnitSystem) -> Iterator[RenderableType]:
    yield Group(heading(result.title or "Cleaning"), words.basis(result, units))
    yield heading(words.advice(result, units))
    table = words.cleaning_table(result, units)
    yield from (draw(table), table.note)
    if failures := words.failures(result):
        yield bullets("No result once clean", failures, "red")
    yield warning_list(result.warnings, units)
