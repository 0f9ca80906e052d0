"""What the terminal and the page both say about a fouling history."""

from stx_model.monitoring.result import FoulingResult, date_format, estimated
from stx_model.report.wording.tables import Table, number
from stx_model.units.display import UnitSystem, format_number, format_value, to_display, unit_label

_DAY = 86400
_CLEANINGS = 5
BASIS = (
    "Fouling is that of both sides together, on the outer surface. The intervals cover instrument "
    "noise, not the error of the correlations. Duty lost is against the clean exchanger at the "
    "same flows and inlets."
)


def latest(result: FoulingResult, units: UnitSystem) -> list[tuple[str, str]]:
    """The last estimate, as labels and texts."""
    row = estimated(result)[-1]
    low = number(row.fouling_low, "fouling", units)
    high = number(row.fouling_high, "fouling", units)
    pairs = [
        (
            f"Fouling on {row.date:{date_format(result)}}",
            format_value(row.fouling, "fouling", units),
        ),
        ("95 % interval", f"below {high}" if row.fouling_low is None else f"{low} to {high}"),
    ]
    if row.duty_lost is not None and row.clean_duty:
        share = format_value(row.duty_lost / row.clean_duty, "fraction")
        pairs.append(("Duty lost", f"{format_value(row.duty_lost, 'power', units)} ({share})"))
    if result.design_fouling:
        pairs.append(("The case's fouling", format_value(result.design_fouling, "fouling", units)))
    return pairs


def forecast_rows(result: FoulingResult, units: UnitSystem) -> list[tuple[str, str]]:
    """The cleanings and the growth since the last one, as labels and texts."""
    forecast = result.forecast
    if forecast is None:
        return []
    dates = [f"{cleaning.date:%Y-%m-%d}" for cleaning in result.cleanings]
    earlier = f"{len(dates) - _CLEANINGS} earlier, " * (len(dates) > _CLEANINGS)
    pairs = [("Cleanings found", earlier + ", ".join(dates[-_CLEANINGS:]) or "none")]
    if forecast.model is None:
        return pairs

    def with_interval(name: str, scale: float, kind: str, unit: str) -> str:
        values = (getattr(forecast, name + end) for end in ("", "_low", "_high"))
        value, low, high = (
            "no limit" if x is None else format_number(to_display(x * scale, kind, units), 3)
            for x in values
        )
        return f"{value} {unit} (95 %: {low} to {high})"

    unit = unit_label("fouling", units)
    run = (
        f"{forecast.model}, through {forecast.row_count} estimates since {forecast.start:%Y-%m-%d}"
    )
    rate = with_interval("growth_rate", 30 * _DAY, "fouling", f"{unit} in 30 days")
    pairs += [("Growth", run), ("Rate now", rate)]
    if forecast.model == "asymptotic":
        pairs.append(("Asymptote", with_interval("asymptote", 1, "fouling", unit)))
        pairs.append(("Time constant", with_interval("time_constant", 1 / _DAY, "number", "days")))
    if forecast.cost_per_year is not None:
        cost = f"{forecast.cost_per_year:,.0f} a year in cleanings and lost heat, at the best run"
        pairs.append(("Cost", cost))
    return pairs


def accuracies(result: FoulingResult, units: UnitSystem) -> str:
    """Each limit once, with the instruments that have it."""
    by_limit: dict[str, list[str]] = {}
    for name, limit in result.accuracies.items():
        shown = format_value(limit, "temperature_difference", units)
        by_limit.setdefault(f"{100 * limit:g} %" if name.endswith("flow") else shown, []).append(
            name
        )
    listed = "; ".join(f"±{limit} for {', '.join(names)}" for limit, names in by_limit.items())
    return f"Accuracies, as 95 % limits: {listed}. They are set under [plant]."


def flagged_rows(result: FoulingResult, most_of_a_kind: int) -> tuple[str, Table]:
    """A caption, and the line, date, flag and reason of the first rows with each flag."""
    pattern, room = date_format(result), dict.fromkeys(result.flags, most_of_a_kind)
    cells = []
    for row in result.rows:
        if row.flag and (room[row.flag] or result.flagged_count <= 3 * most_of_a_kind):
            room[row.flag] = max(room[row.flag] - 1, 0)
            date = f"{row.date:{pattern}}" if row.date else "-"
            cells.append([str(row.line), date, row.flag, row.reason or ""])
    table = Table(("Line", "Date", "Flag", "Reason"), cells, left=(1, 2, 3))
    if len(cells) == result.flagged_count:
        return "Flagged rows", table
    return f"{len(cells)} of the {result.flagged_count} flagged rows: the first of each kind", table
