"""The band on a rating, as the terminal and the data sheet both give it."""

import math

from stx_model.case.quantities import INPUTS
from stx_model.rating.result import Band, Cause, Result, Uncertainty
from stx_model.report.wording.tables import Table, figure_row, number
from stx_model.units.display import UnitSystem, format_value

TITLE = "How far to trust it"
MEANING = "Each band is meant to hold the true figure nine times in ten."
_DROPS = {"shell_pressure_drop": "shell", "tube_pressure_drop": "tube"}
_LEAST_SHARE = 0.03
"""A cause with less than this of every band is left to the JSON."""


def band_table(result: Result, band: Uncertainty, units: UnitSystem) -> Table:
    """A band that has no width has no row."""
    shell, tube = result.shell_side, result.tube_side
    figures: list[tuple[str, float | None, str, Band | None]] = [
        (f"{INPUTS[name].label}, solved for", result.solved_for[name], INPUTS[name].kind, x)
        for name, x in band.solved_for.items()
    ]
    marginal = set()
    for label, value, kind, key in (
        ("Duty", result.duty, "power", "duty"),
        ("Overdesign", getattr(result.check, "overdesign", None), "fraction", "overdesign"),
        ("U, fouled", result.overall_coefficient, "coefficient", "overall_coefficient"),
        ("Shell-side drop", shell.pressure_drop, "pressure_drop", "shell_pressure_drop"),
        ("Tube-side drop", tube.pressure_drop, "pressure_drop", "tube_pressure_drop"),
    ):
        figures.append((label, value, kind, getattr(band, key)))
        marginal |= {label} if key in band.marginal else set()
    rows = [
        [
            *figure_row(label, (ends[0], value, ends[1]), kind, units),
            "marginal" * (label in marginal),
        ]
        for label, value, kind, ends in figures
        if ends and not math.isclose(*ends)
    ]
    marked = [n for n, row in enumerate(rows) if row[-1]]
    return Table(["", "Low", "Rated", "High", "", ""], rows, (0, 4, 5), marked)


def cause_table(band: Uncertainty, units: UnitSystem, *, with_bases: bool = False) -> Table:
    """A row for each cause that matters."""
    columns = {"duty": "Duty"} | {key: f"{side.title()} drop" for key, side in _DROPS.items()}
    columns = {key: x for key, x in columns.items() if any(key in c.shares for c in band.causes)}
    shown = [c for c in band.causes if any(c.shares[key] >= _LEAST_SHARE for key in columns)]
    rows = [
        [
            c.name[0].upper() + c.name[1:],
            *(_share(c.shares[key]) for key in columns),
            _range(c, units),
            *[c.basis] * with_bases,
        ]
        for c in shown
    ]
    headers = ["Cause, and its share of", *columns.values(), "Range", *["Basis"] * with_bases]
    return Table(headers, rows, left=(0, len(columns) + 1, len(columns) + 2))


def notes(band: Uncertainty) -> list[str]:
    lines = [
        MEANING if band.causes else "No correlation or estimate enters, so the bands have no width."
    ]
    if band.causes and band.solved_for:
        lines.append("The other bands hold what was solved for at the value found.")
    open_to_the_user = (c for c in band.causes if c.key and max(c.shares.values()) >= 0.05)
    if keys := [cause.key for cause in open_to_the_user if cause.key]:
        lines.append(f"To narrow it, find out and give: {', '.join(dict.fromkeys(keys))}.")
    return [*lines, f"Not covered: {'; '.join(band.not_covered)}."]


def thermal_doubt(result: Result) -> str:
    """What to add to the thermal verdict: nothing, unless the band straddles the requirement."""
    band = result.uncertainty
    if band is None or band.overdesign is None or "overdesign" not in band.marginal:
        return ""
    return f" Marginal: its band is {_percentages(band.overdesign)}."


def hydraulic_doubt(result: Result) -> str:
    """Likewise, unless a drop that is certainly too high settles the verdict."""
    band = result.uncertainty
    if band is None or not (sides := [x for key, x in _DROPS.items() if key in band.marginal]):
        return ""
    for key, side in _DROPS.items():
        allowed, ends = getattr(result, f"{side}_side").allowed_pressure_drop, getattr(band, key)
        if allowed and ends and ends[0] >= allowed:
            return ""
    return f" Marginal: the band straddles the limit on the {' and the '.join(sides)} side."


def _range(cause: Cause, units: UnitSystem) -> str:
    low, high = cause.range
    if cause.key is None:
        return _percentages((low - 1, high - 1))
    quantity = INPUTS[cause.key]
    if quantity.kind == "number":
        return " to ".join(f"{round(x, 0 if quantity.whole else 2):g}" for x in cause.range)
    kind = quantity.kind
    return f"{number(low, kind, units)} to {format_value(high, kind, units)}"


def _percentages(ends: Band) -> str:
    """
    >>> _percentages((-0.25, 0.25))
    '-25 to +25 %'
    """
    return f"{100 * ends[0]:+.0f} to {100 * ends[1]:+.0f} %"


def _share(share: float) -> str:
    return f"{100 * share:.0f} %" if share >= 0.005 else "-"
