"""What the terminal and the page both show of the gains from cleaning."""

from collections.abc import Callable

from stx_model.monitoring.cleaning_gains import Cleaning, CleaningResult
from stx_model.rating.network.result import NetworkResult
from stx_model.report.wording.tables import Table, header, number
from stx_model.units.display import UnitSystem, format_number, format_value

_NOTE = (
    "Each row is one shell with both sides clean and all else as it stands. The gains are those "
    "of the first day: they fade as the shell fouls again, so the payback is the soonest possible."
)


def place(result: CleaningResult, cleaning: Cleaning) -> str:
    """The name of what is cleaned."""
    rating = result.rating
    if not isinstance(rating, NetworkResult):
        return f"Shell {cleaning.shell}" if cleaning.shell else "The exchanger"
    several = cleaning.shell and len(rating.exchangers[str(cleaning.exchanger)].shells) > 1
    return f"{cleaning.exchanger}, shell {cleaning.shell}" if several else str(cleaning.exchanger)


def advice(result: CleaningResult, units: UnitSystem) -> str:
    best = result.cleanings[0]
    if not best.duty_gained or best.duty_gained < 0:
        return "No cleaning was found that gains any heat."
    text = f"{place(result, best)} gains most: {format_value(best.duty_gained, 'power', units)}"
    if best.money_per_day is not None:
        text += f", worth {_money(best.money_per_day)} a day"
    if best.payback_days is not None:
        text += f", which repays its cleaning in {_days(best.payback_days)} days"
    return f"{text}."


def basis(result: CleaningResult, units: UnitSystem) -> str:
    whole = "network" if isinstance(result.rating, NetworkResult) else "train"
    counted = f"the heat of {result.stream}" if result.stream else f"the duty of the whole {whole}"
    return f"Gains are in {counted}, which is now {format_value(result.duty, 'power', units)}."


def _watched(result: CleaningResult) -> tuple[str, str]:
    """The key and the name of the stream whose outlet is shown: that which takes up most heat."""
    if isinstance(rating := result.rating, NetworkResult):
        name = result.stream or max(rating.streams, key=lambda x: rating.streams[x].heat_gained)
        return name, name
    sides = sorted(("shell_side", "tube_side"), key=lambda side: side == rating.hot_side)
    moving = next(side for side in sides if getattr(rating, side).inlet_properties)
    return moving, moving.removesuffix("_side")


def cleaning_table(result: CleaningResult, units: UnitSystem) -> Table:
    """The best first, and last all of them together. A column that nothing fills is left out."""
    key, name = _watched(result)

    def amount(label: str, kind: str) -> tuple[str, Callable[[float], str]]:
        return header(label, kind, units), lambda value: number(value, kind, units)

    listed = [*result.cleanings, result.all_clean]
    columns = [
        (*amount("Gain", "power"), [each.duty_gained for each in listed]),
        (*amount("Its own gain", "power"), [each.own_duty_gained for each in listed]),
        (
            *amount(f"Change in {name} outlet", "temperature_difference"),
            [each.outlet_changes.get(key) for each in listed],
        ),
        (*amount("Fuel saved", "mass_flow"), [each.fuel_saved for each in listed]),
        ("Money\na day", _money, [each.money_per_day for each in listed]),
        ("Payback\ndays", _days, [each.payback_days for each in listed]),
    ]
    columns = [each for each in columns if any(value is not None for value in each[2])]
    names = [*(place(result, each) for each in result.cleanings), "All together"]
    rows = [
        [name, *("-" if (x := values[n]) is None else show(x) for _, show, values in columns)]
        for n, name in enumerate(names)
    ]
    headers = ["Clean\n", *(header for header, _, _ in columns)]
    return Table(headers, rows if result.cleanings[1:] else rows[:1], marked=[0], note=_NOTE)


def failures(result: CleaningResult) -> list[str]:
    lines = [f"{place(result, each)}: {each.message}" for each in result.cleanings if each.message]
    together = result.all_clean.message and result.cleanings[1:]
    return lines + [f"All together: {result.all_clean.message}"] * bool(together)


def _money(value: float) -> str:
    return format_number(value, 3)


def _days(value: float) -> str:
    return format_number(value, 2)
