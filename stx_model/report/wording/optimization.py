"""The sentences and tables of an optimisation, which the terminal and the page share."""

import math
from collections.abc import Iterator, Sequence

from stx_model.case.optimize.table import MAIN_CASE
from stx_model.case.quantities import INPUTS, SIDES
from stx_model.design.result import Design, LimitResult, Operation, Optimization
from stx_model.report.wording.tables import Table, figure_row, with_text_last
from stx_model.units.display import UnitSystem, format_value, to_display, unit_label

_GOALS = {
    "area": ("Least area", "area"),
    "capital_cost": ("Least capital cost", "number"),
    "annual_cost": ("Least annual cost", "number"),
    "pumping_power": ("Least pumping power", "shaft_power"),
    "duty": ("Greatest duty", "power"),
}
_SOURCES = {
    "requirement": "required",
    "range": "range",
    "rule": "rule",
    "phase": "single phase",
    "catalogue": "end of the list",
}
_ALWAYS_SHOWN = ("shell_diameter", "tube_count", "tube_length", "baffle_count", "baffle_spacing")
_SHOWN_IF_THEY_DIFFER = ("inlet_baffle_spacing", "outlet_baffle_spacing", "sealing_strip_pairs")
_CHIEF = (
    "check.overdesign",
    "vibration.velocity_ratio",
    "length_ratio",
    "shells.tube_side.velocity",
)
_WORDS = {"tema_type": "TEMA type", "shell_type": "Shell type", "baffle_type": "Baffles"}
_SHORT = {"single-segmental": "single", "double-segmental": "double", "no-tubes-in-window": "NTIW"}
_IN_THE_ORDER = (
    *("tube_bwg", "tube_pitch", "pitch_ratio", "tubesheet_thickness", "baffle_cut"),
    *("inlet_nozzle_height", "outlet_nozzle_height", *_SHOWN_IF_THEY_DIFFER),
)
"""What follows from the main choices of a design from process data, and is shown for it alone."""
_OF_A_DESIGN = (
    ("Area", "area", "area"),
    ("Pumping power", "pumping_power", "shaft_power"),
    ("Capital cost", "capital_cost", "number"),
    ("Annual cost", "annual_cost", "number"),
)
_OF_A_STREAM = (
    ("outlet", "outlet_temperature", "temperature"),
    ("pressure drop", "pressure_drop", "pressure_drop"),
    ("velocity", "velocity", "velocity"),
)


def _objective(o: Optimization, value: float, units: UnitSystem) -> str:
    amount = format_value(value, _GOALS[o.goal][1], units)
    return "US$ " * _in_dollars(o, o.goal) + amount + " a year" * (o.goal == "annual_cost")


def _in_dollars(o: Optimization, figure: str) -> bool:
    """A cost is in the user's own currency, unless it comes from the built-in correlation."""
    return figure == "capital_cost" and any(note.code == "cost_source" for note in o.notes)


def headline(o: Optimization, units: UnitSystem) -> str:
    text = f"{_GOALS[o.goal][0]}: {_objective(o, o.objective, units)}"
    if o.reasons:
        sizes = o.designs[0].exchanger
        count = sizes["shells_in_series"] * sizes["shells_in_parallel"]
        text += f", in {count} {sizes['tema_type']} shell{'s' * (count > 1)}"
    if o.before and o.before.objective:
        change = o.objective / o.before.objective - 1
        text += f", against {_objective(o, o.before.objective, units)} before ({change:+z.1%})"
    return text.replace("%", " %") + "."


def standing(o: Optimization, units: UnitSystem) -> str:
    """What kind of optimum it is, and what making it whole has cost."""
    search = o.search
    if o.continuous is None or o.gap is None:
        return (
            f"The best of {search.candidates:,} candidates: {search.screened:,} were screened, and "
            f"the full model rated {search.rated:,}. It meets every limit."
        )
    starts = f"the best from {search.starts} starts" if search.starts > 1 else "from one start"
    return (
        f"A local optimum, {starts}. It meets every limit. The continuous optimum is "
        f"{_objective(o, o.continuous.objective, units)}; the gap to a design that can be built "
        f"is {100 * o.gap:z.2f} %."
    )


def _operation_rows(
    columns: Sequence[Operation], units: UnitSystem, *, flows: bool
) -> Iterator[list[str]]:
    yield figure_row("Duty", [each.duty for each in columns], "power", units)
    for side in SIDES:
        for label, key, kind in ((("flow", "flow", "mass_flow"),) if flows else ()) + _OF_A_STREAM:
            values = [getattr(getattr(each, side), key) for each in columns]
            if any(value is not None for value in values):
                yield figure_row(
                    f"{side.replace('_', '-').capitalize()} {label}", values, kind, units
                )


def _is_limited_or_sought(o: Optimization, name: str) -> bool:
    return o.goal == name or any(limit.name == name for limit in o.limits)


def _designs(o: Optimization, columns: dict[str, Design], units: UnitSystem) -> Table:
    designs, rows = list(columns.values()), []
    swaps = any(design.swap_sides for design in designs)
    if swaps:
        rows.append(["Streams swapped", *("yes" if d.swap_sides else "no" for d in designs), ""])
    for key, label in _WORDS.items():
        if f"exchanger.{key}" in o.variables:
            words = (design.exchanger.get(key) or "-" for design in designs)
            rows.append([label, *(_SHORT.get(x, x) if designs[3:] else x for x in words), ""])
    if any(tapes := [design.exchanger.get("insert") for design in designs]):
        rows.append(["Twisted tapes", *("yes" if tape else "no" for tape in tapes), ""])
    for name, quantity in INPUTS.items():
        key = name.removeprefix("exchanger.")
        values = [design.exchanger.get(key) for design in designs]
        differ = key in _SHOWN_IF_THEY_DIFFER and len({f"{x or 0:.5g}" for x in values}) > 1
        wanted = name in o.variables or key in _ALWAYS_SHOWN or differ
        wanted &= not (o.reasons and designs[1:] and key in _IN_THE_ORDER)
        if wanted and key != "area" and any(value is not None for value in values):
            rows.append(figure_row(quantity.label, values, quantity.kind, units))
            rows[-1][-1] += "°" * (key == "tube_layout")
    for label, key, kind in _OF_A_DESIGN:
        if key == "annual_cost" and o.reasons and not _is_limited_or_sought(o, key):
            continue
        if any(values := [getattr(design, key) for design in designs]):
            rows.append(figure_row(label, values, kind, units))
            rows[-1][-1] += "US$" * _in_dollars(o, key)
    flows = swaps or any(name.endswith(".flow") for name in o.variables)
    return with_text_last(
        ["", *columns, ""], [*rows, *_operation_rows(designs, units, flows=flows)]
    )


def before_and_after(o: Optimization, units: UnitSystem) -> Table:
    columns = {"Before": o.before, "Continuous": o.continuous, "Best design": o.designs[0]}
    return _designs(o, {name: design for name, design in columns.items() if design}, units)


def best_designs(o: Optimization, units: UnitSystem) -> Table:
    return _designs(o, {str(n): design for n, design in enumerate(o.designs, 1)}, units)


def designs_title(o: Optimization) -> str:
    return "The design (1) and alternatives" if o.reasons else "The best designs"


def broken_before(o: Optimization, units: UnitSystem) -> list[str]:
    """The limits that the case's own exchanger breaks."""
    lines = []
    for limit in o.before.broken if o.before else ():
        value, bound = (format_value(x, limit.kind, units) for x in (limit.value, limit.limit))
        way = "below the minimum" if limit.bound == "min" else "above the maximum"
        rule = f" (rule {limit.rule})" if limit.rule else ""
        lines.append(f"Its {_named(limit)} is {value}, {way} of {bound}{rule}.")
    return lines


def prices_note(o: Optimization) -> str:
    if o.continuous:
        return "slopes at the continuous optimum, true for small changes"
    return "slopes, if shells, tubes and baffle spaces came in every size"


def operating_cases(o: Optimization, units: UnitSystem) -> Table:
    rows = [figure_row("Share of the hours", [case.share for case in o.cases], "fraction", units)]
    rows += _operation_rows(o.cases, units, flows=True)
    margins = [case.check and case.check.overdesign for case in o.cases]
    rows.append(figure_row("Overdesign", margins, "fraction", units))  # type: ignore[arg-type]
    return with_text_last(["", *(case.name for case in o.cases), ""], rows)


def case_warnings(o: Optimization, units: UnitSystem) -> list[str]:
    """The warnings of the further operating cases, but for those that the rating has too."""
    shown = {notice.message for notice in o.cases[0].warnings}
    return [
        f"{case.name}: {notice.text(units)}"
        for case in o.cases[1:]
        for notice in case.warnings
        if notice.message not in shown
    ]


def _named(limit: LimitResult) -> str:
    return limit.label + (f" ({limit.case})" if limit.case != MAIN_CASE else "")


def _set_by_inlet_pressure(limit: LimitResult) -> bool:
    return limit.source == "phase" and limit.kind == "pressure_drop"


def limit_table(o: Optimization, units: UnitSystem) -> Table:
    """The user's own limits, a buyer's chief rules, and any others that bind or are within 2 %."""
    rows = []
    for limit in o.limits:
        near = abs(limit.value - limit.limit) < 0.02 * limit.limit and limit.kind != "temperature"
        chief = bool(o.reasons) and limit.name in _CHIEF and limit.case == MAIN_CASE
        if limit.binding or limit.source == "requirement" or chief or (near and not o.reasons):
            name = _named(limit)
            label, bound, value, unit = figure_row(
                name, (limit.limit, limit.value), limit.kind, units
            )
            source = "inlet pressure" if _set_by_inlet_pressure(limit) else _SOURCES[limit.source]
            source = limit.rule or source
            source += ", binds" * limit.binding
            rows.append([label[0].upper() + label[1:], source, limit.bound, bound, value, unit])
    binding = [n for n, row in enumerate(rows) if row[1].endswith("binds")]
    return Table(["Limit", "", "", "Bound", "Best design", ""], rows, (0, 1, 2, 5), binding)


def shadow_prices(o: Optimization, units: UnitSystem) -> list[str]:
    """What easing each binding limit by a round amount is worth, at the continuous optimum."""
    lines = []
    for limit in o.limits:
        if not (limit.binding and limit.shadow_price):
            continue
        kind = "temperature_difference" if limit.kind == "temperature" else limit.kind
        per_unit = to_display(1.0, kind, units)
        share = 0.01 if limit.name.endswith(("duty", "factor", "effectiveness")) else 0.05
        step = 1.0
        if kind not in ("temperature_difference", "fraction") and limit.limit:
            step = _round_number(share * abs(limit.limit) * per_unit)
        worth = _objective(o, abs(limit.shadow_price) * step / per_unit, units)
        amount = f"{step:.12g} {unit_label(kind, units)}".rstrip()
        way, end = ("less", "minimum") if limit.bound == "min" else ("more", "maximum")
        origin = {"rule": f", by the rule {limit.rule},", "range": " in [optimize.vary]"}
        origin["catalogue"] = " among the choices"
        if _set_by_inlet_pressure(limit):
            origin["phase"] = ", set by the inlet pressure,"
        lines.append(
            f"{amount} {way} on the {end} {_named(limit)}{origin.get(limit.source, '')} "
            f"{'gains' if o.goal == 'duty' else 'saves'} {worth}."
        )
    return lines


def _round_number(size: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(size))
    return min((x * decade for x in (1, 2, 5, 10)), key=lambda x: abs(math.log(x / size)))
