"""The page of a comparison: the three models side by side, then the most detailed one's sheet."""

from matplotlib.figure import Figure

from stx_model.rating.comparison import Comparison
from stx_model.report.pages.markup import embed, render
from stx_model.report.pages.rating import MODELS, data_sheet, record
from stx_model.report.plots.rating import TrainPlot
from stx_model.report.plots.style import (
    COLD,
    GREY,
    HOT,
    axis_label,
    legend,
    new_figure,
    panel_title,
)
from stx_model.report.wording.rating import judgements
from stx_model.report.wording.studies import compared_figures, compared_warnings
from stx_model.report.wording.tables import Table, number
from stx_model.units.display import UnitSystem, format_value, unit_label

_STYLES = {"passes": (COLD, "-"), "parts": (HOT, "--"), "mean": (GREY, "-.")}
_CAPTION = "U is a mean over the tube passes. The mean model gives only the marked temperatures."


def page(comparison: Comparison, units: UnitSystem) -> str:
    results = comparison.models
    name, first = next(iter(results.items()))
    # Only the mean model's case keeps a choice of caloric temperatures.
    caloric = [r for r in results.values() if r.method["mean_temperature"] == "caloric"]
    return render(
        "comparison.html",
        units,
        title=comparison.title,
        kind="Comparison of models",
        version=first.version,
        comparison=comparison,
        areas=[(model, _area(comparison, model, units)) for model in results],
        verdicts=[(m, line) for m, result in results.items() for line in judgements(result, units)],
        failures=[f"{model}: {why}" for model, why in comparison.failures.items()],
        warnings=compared_warnings(comparison, units),
        table=_table(comparison, units),
        plot=embed(_plot(comparison, units), _CAPTION),
        first=name,
        data_sheet=data_sheet(first, units),
        record=record(next(iter(caloric), first), units, "stx compare case.toml"),
    )


def _area(comparison: Comparison, model: str, units: UnitSystem) -> str:
    """The area that a model needs, and how far that is from the most detailed model's."""
    first = next(iter(comparison.models))
    area, reference = (comparison.required_area.get(name) for name in (model, first))
    if area is None:
        return "none found"
    text = format_value(area, "area", units)
    return (
        f"{text} ({100 * (area / reference - 1):+z.1f} %)" if reference and model != first else text
    )


def _table(comparison: Comparison, units: UnitSystem) -> Table:
    results = comparison.models
    rows = [
        [label, unit_label(kind, units), *(number(x, kind, units) for x in values)]
        for label, values, kind in compared_figures(comparison)
    ]
    note = " ".join(f"{model}: {MODELS[model][0].lower()}{MODELS[model][1:]}." for model in results)
    solved = range(len(next(iter(results.values())).solved_for))
    return Table(["Model", "", *results], rows, left=(0, 1), marked=solved, note=note)


def _plot(comparison: Comparison, units: UnitSystem) -> Figure:
    figure, (left, right) = new_figure(2.7, columns=2)
    trains = {model: TrainPlot(result, units) for model, result in comparison.models.items()}
    first = next(iter(trains.values()))
    for model, train in trains.items():
        train.scale, train.label = first.scale, first.label  # each may solve for its own length
        style = {"color": _STYLES[model][0], "linestyle": _STYLES[model][1], "label": model}
        ends = {} if train.local else {"linestyle": "", "marker": "o", "markersize": 4}
        train.draw(left, train.temperatures("shell_side").lines[0], "temperature", **style | ends)
        train.draw(right, train.overall_coefficients(), "coefficient", **style)
    panel_title(left, "Shell stream")
    panel_title(right, "Overall coefficient")
    first.frame(left, axis_label("Temperature", "temperature", units))
    first.frame(right, axis_label("U, fouled", "coefficient", units))
    if first.shells == 1 and "exchanger.tube_length" in first.result.solved_for:
        for axes in (left, right):
            axes.set_xlabel(f"{first.label}\n(each model drawn to the same length)")
    right.set_ylim(0, 1.1 * right.dataLim.y1)
    legend(figure, [left, right])
    return figure
