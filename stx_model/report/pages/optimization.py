"""The page of an optimisation: before and after, the limits, the best few, then the rating."""

from stx_model.design.result import OptimizationResult
from stx_model.report.pages.markup import render
from stx_model.report.pages.rating import rating_sheet, record
from stx_model.report.wording import optimization as wording
from stx_model.report.wording.rating import drop_figures, judgements, main_figures
from stx_model.units.display import UnitSystem


def page(result: OptimizationResult, units: UnitSystem) -> str:
    o = result.optimization
    limits = wording.limit_table(o, units)
    return render(
        "optimization.html",
        units,
        title=result.title,
        kind="Heat exchanger design",
        version=result.version,
        result=result,
        headline=wording.headline(o, units),
        standing=wording.standing(o, units),
        verdicts=judgements(result, units),
        reasons=[reason.text(units) for reason in o.reasons],
        broken=wording.broken_before(o, units),
        prices_note=wording.prices_note(o),
        designs_title=wording.designs_title(o),
        headlines=main_figures(result, units) + drop_figures(result, units),
        notes=[note.text(units) for note in o.notes],
        case_warnings=wording.case_warnings(o, units),
        before_and_after=wording.before_and_after(o, units),
        limits=limits.rows and limits,
        prices=wording.shadow_prices(o, units),
        cases=o.cases[1:] and wording.operating_cases(o, units),
        designs=o.designs[1:] and wording.best_designs(o, units),
        sheet=rating_sheet(result, units),
        record=record(result.model_copy(update={"case": o.case}), units, "stx optimize case.toml"),
    )
