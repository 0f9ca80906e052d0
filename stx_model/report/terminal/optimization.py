"""An optimisation in the terminal: before and after, the limits, the best few, the warnings."""

from collections.abc import Iterator

from rich.console import Group, RenderableType

from stx_model.design.result import OptimizationResult
from stx_model.report.terminal.console import bullets, draw, heading, titled, warning_list
from stx_model.report.wording import optimization as wording
from stx_model.report.wording.rating import method_line, verdicts
from stx_model.report.wording.tables import with_text_last
from stx_model.units.display import UnitSystem

_CASES_ABREAST = 6


def optimization_view(result: OptimizationResult, units: UnitSystem) -> Iterator[RenderableType]:
    """The blocks of an optimisation, for ``console.show``."""
    o = result.optimization
    yield Group(heading(result.title or "Optimisation"), method_line(result))
    summary = (wording.standing(o, units), *verdicts(result, units))
    yield Group(heading(wording.headline(o, units)), *summary)
    if o.before or o.continuous or o.reasons or not o.designs[1:]:
        yield draw(wording.before_and_after(o, units))
    if broken := wording.broken_before(o, units):
        yield bullets("The design before breaks limits", broken, "yellow")
    if o.reasons:
        yield bullets("Why this design", (reason.text(units) for reason in o.reasons))
    if (limits := wording.limit_table(o, units)).rows:
        yield draw(limits)
    if prices := wording.shadow_prices(o, units):
        yield bullets(f"Why the optimum is here ({wording.prices_note(o)})", prices)
    if o.cases[1:]:
        headers, rows, *_ = wording.operating_cases(o, units)
        for first in range(1, len(headers) - 1, _CASES_ABREAST):
            shown = slice(first, min(first + _CASES_ABREAST, len(headers) - 1))
            top, *rest = ([row[0], *row[shown], row[-1]] for row in (headers, *rows))
            yield titled("Operating cases", with_text_last(top, rest))
    if o.designs[1:]:
        yield titled(wording.designs_title(o), wording.best_designs(o, units))
    if o.notes:
        yield bullets("Notes", (note.text(units) for note in o.notes))
    if others := wording.case_warnings(o, units):
        yield bullets("Warnings in the other operating cases", others, "yellow")
    yield warning_list(result.warnings, units)
