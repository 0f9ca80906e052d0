"""The page of a fouling history."""

from stx_model.monitoring.result import FoulingResult, counts, sample_caption, sample_table
from stx_model.report.pages.markup import embed, render
from stx_model.report.plots.fouling import plot_fouling
from stx_model.report.wording.fouling import BASIS, accuracies, flagged_rows, forecast_rows, latest
from stx_model.report.wording.tables import Table
from stx_model.units.display import UnitSystem

_FLAGGED_OF_A_KIND = 15


def page(result: FoulingResult, units: UnitSystem) -> str:
    caption, flagged = flagged_rows(result, _FLAGGED_OF_A_KIND)
    return render(
        "fouling.html",
        units,
        title=result.title,
        kind="Fouling from plant data",
        version=result.version,
        result=result,
        counts=counts(result),
        latest=latest(result, units),
        forecast=Table(("", ""), forecast_rows(result, units), left=(0, 1)),
        plot=embed(plot_fouling(result, units), BASIS),
        estimates_caption=sample_caption(result),
        estimates=Table(*sample_table(result, units)),
        flagged_caption=caption,
        flagged=flagged,
        accuracies=accuracies(result, units),
    )
