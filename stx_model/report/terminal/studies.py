"""A comparison of the models, and a sweep, in the terminal."""

import textwrap
from collections.abc import Iterator

from rich.console import RenderableType

from stx_model.rating.comparison import Comparison
from stx_model.rating.sweeping import Column, Sweep
from stx_model.report.terminal.console import bullets, draw, heading, titled
from stx_model.report.wording import studies as study_tables
from stx_model.report.wording.tables import Table, figure_row, with_text_last
from stx_model.units.display import UnitSystem, format_value, unit_label

_INPUTS_BESIDE_RESULTS = 1


def comparison_view(comparison: Comparison, units: UnitSystem) -> Iterator[RenderableType]:
    models = list(comparison.models)
    areas = [comparison.required_area.get(model) for model in models]
    ratios = [area and areas[0] and area / areas[0] - 1 for area in areas]
    figures = [
        *study_tables.compared_figures(comparison),
        (
            f"Area needed for {format_value(comparison.required_duty, 'power', units)}",
            areas,
            "area",
        ),
        (f"  against {models[0]}", ratios, "fraction"),
    ]
    rows = [figure_row(label, values, kind, units) for label, values, kind in figures]
    yield heading(comparison.title or "Comparison")
    yield draw(with_text_last(["Model", *models, ""], rows))
    if comparison.failures:
        yield bullets("No result", (f"{m}: {why}" for m, why in comparison.failures.items()), "red")
    if warnings := study_tables.compared_warnings(comparison, units):
        yield bullets("Warnings, each with the figures of its first model", warnings, "yellow")


def sweep_view(sweep: Sweep, units: UnitSystem) -> Iterator[RenderableType]:
    yield heading(sweep.title or "Sweep")
    beside = _INPUTS_BESIDE_RESULTS + (units != "us")  # US units make wider headings
    for title, columns in study_tables.sweep_tables(sweep, beside).items():
        rows = study_tables.sweep_cells(sweep, columns, units)
        yield titled(title, Table(_headers(columns, units), rows))
    if failures := study_tables.sweep_failures(sweep):
        yield bullets("No result", failures, "red")
    if warnings := study_tables.sweep_warnings(sweep, units):
        yield bullets("Warnings, each with the figures of its first row", warnings, "yellow")


def _headers(columns: list[Column], units: UnitSystem) -> list[str]:
    """Each label wrapped narrowly, with the units on a line of their own."""
    shown = [Column("", "Row", None), *columns]
    wrapper = textwrap.TextWrapper(9, break_long_words=False, break_on_hyphens=False)
    labels = [wrapper.wrap(column.label) for column in shown]
    depth = max(map(len, labels))
    return [
        "\n".join([*[""] * (depth - len(words)), *words, unit_label(c.kind or "number", units)])
        for words, c in zip(labels, shown, strict=True)
    ]
