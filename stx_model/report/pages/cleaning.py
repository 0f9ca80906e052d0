"""The page of the gains from cleaning: the advice, each gain, and the plant as it stands."""

import shlex

import numpy as np
from markupsafe import Markup

from stx_model.monitoring.cleaning_gains import CleaningResult
from stx_model.rating.network.result import NetworkResult
from stx_model.report.pages.markup import embed, render
from stx_model.report.pages.network import overview
from stx_model.report.pages.rating import rating_sheet
from stx_model.report.plots.style import COLD, RULE, axis_label, legend, literal, new_figure
from stx_model.report.wording import cleaning as words
from stx_model.units.display import UnitSystem, to_display

_MOST_BARS = 20


def page(result: CleaningResult, units: UnitSystem) -> str:
    rating = result.rating
    stream = f" --stream {shlex.quote(result.stream)}" if result.stream else ""
    return render(
        "cleaning.html",
        units,
        title=result.title,
        kind="What to clean",
        version=rating.version,
        advice=words.advice(result, units),
        basis=words.basis(result, units),
        failures=words.failures(result),
        notices=result.warnings,
        plot=_plot(result, units),
        table=words.cleaning_table(result, units),
        stands=overview(rating, units)
        if isinstance(rating, NetworkResult)
        else rating_sheet(rating, units),
        case=result.case,
        command=f"stx clean case.toml{stream}",
    )


def _plot(result: CleaningResult, units: UnitSystem) -> Markup | str:
    shown = [each for each in result.cleanings if each.duty_gained is not None][:_MOST_BARS]
    if len(shown) < 2:
        return ""
    figure, [axes] = new_figure(0.9 + 0.22 * len(shown))
    rows = np.arange(len(shown))
    for key, label, colour, height in (
        ("own_duty_gained", "The shell's own gain", RULE, 0.8),
        ("duty_gained", "What is left of it in the whole", COLD, 0.45),
    ):
        values = to_display(np.array([getattr(each, key) for each in shown]), "power", units)
        axes.barh(rows, values, height, color=colour, label=label)
    axes.set_yticks(rows, [literal(words.place(result, each)) for each in shown])
    axes.invert_yaxis()
    axes.grid(False)
    axes.set_xlabel(axis_label("Gain", "power", units))
    legend(figure, [axes])
    caption = "A cleaner shell leaves its neighbours less difference of temperature to work with."
    return embed(figure, caption)
