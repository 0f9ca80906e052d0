"""Phrases that the terminal and the data sheet share."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from stx_model.case.quantities import INPUTS
from stx_model.rating.result import CHECK_ROWS, TOTAL_ROWS, Result
from stx_model.rating.screen_results import Vibration
from stx_model.report.wording.tables import input_text, number
from stx_model.report.wording.uncertainty import hydraulic_doubt, thermal_doubt
from stx_model.report.wording.vibration import RISKS
from stx_model.units.display import UnitSystem, format_value

RESISTANCES = {
    "shell_film": "Shell film",
    "shell_fouling": "Shell fouling",
    "wall": "Wall",
    "tube_fouling": "Tube fouling",
    "tube_film": "Tube film",
}
STREAMS = {
    "crossflow": "Crossflow (B)",
    "tube_hole_leak": "Tube holes (A)",
    "bundle_bypass": "Bundle bypass (C)",
    "shell_leak": "Shell leak (E)",
    "pass_lane": "Pass lanes (F)",
}
"""The ways of stream analysis, with Tinker's letters."""
_STATED = {
    "duty": "Duty, as stated",
    "shell_side.outlet_temperature": "Duty by the shell outlet",
    "tube_side.outlet_temperature": "Duty by the tube outlet",
}


def shell_word(result: Result) -> str:
    """What one row of ``result.shells`` is."""
    return "Leg" if result.exchanger["type"] == "double-pipe" else "Shell"


def method_line(result: Result) -> str:
    """The model and the correlations, in one line."""
    method, exchanger = result.method, result.exchanger
    if exchanger["type"] == "lumped":
        return f"Lumped exchanger of given U, {exchanger['arrangement']} arrangement"
    grid = f"{method['parts']} parts to a {shell_word(result).lower()}"
    if method["model"] == "mean":
        grid = f"{method['mean_temperature']} temperatures"
    across = exchanger.get("baffle_count") or result.bell_delaware
    shell = method["shell"] if across else "flow along the tubes"
    shell, tube = (
        "film given" if side.film_given else "condensing film" if side.condensing else name
        for side, name in ((result.shell_side, shell), (result.tube_side, method["tube"]))
    )
    return f"Model: {method['model']}, {grid}. Shell side: {shell}. Tube side: {tube}."


def grid_error(result: Result) -> list[str]:
    """A sentence on the error of the grid, where it was estimated."""
    errors = {"the duty": result.solver.duty_error}
    if drop_figures(result, "si"):
        errors["a drop"] = result.solver.pressure_drop_error
    found = [
        f"{f'{100 * abs(x):.2f}' if abs(x) >= 1e-4 else 'under 0.01'} % of {name}"
        for name, x in errors.items()
        if x is not None
    ]
    return [f"The grid's estimated error is {listed(found)}."] if found else []


def leak_bound(result: Result) -> list[str]:
    """A sentence on what the leak along the shell could cost, where that was worked out."""
    if result.leak_duty_bound is None:
        return []
    lost = format_value(result.leak_duty_bound, "fraction")
    return [f"If the shell leak took no heat at all, the duty would be {lost} lower."]


def requirement_rows(result: Result) -> list[tuple[str, float, str]]:
    """The label, value and kind of each figure of the check, after any duties that differ."""
    rows = [(label, getattr(result.check, key, None), kind) for label, key, kind in CHECK_ROWS]
    stated = result.check.stated_duties if result.check else {}
    if len(stated) > 1:
        rows[:0] = [(_STATED[name], duty, "power") for name, duty in stated.items()]
    return [(label, value, kind) for label, value, kind in rows if value is not None]


def main_figures(result: Result, units: UnitSystem) -> list[tuple[str, str]]:
    """The duty, the area and U, each after its label."""
    return [(x, format_value(getattr(result, key), kind, units)) for x, key, kind in TOTAL_ROWS[:3]]


def drop_figures(result: Result, units: UnitSystem) -> list[tuple[str, str]]:
    """Likewise, each pressure drop that was worked out."""
    return [
        (f"{word}-side drop", format_value(side.pressure_drop, "pressure_drop", units))
        for word, side in (("Shell", result.shell_side), ("Tube", result.tube_side))
        if side.pressure_drop is not None
    ]


def estimate_rows(result: Result, units: UnitSystem) -> list[tuple[str, str, str]]:
    """The label, value and basis of each input that was left out."""
    return [
        (INPUTS[e.key].label, input_text(e.key, e.value, units), e.basis) for e in result.estimates
    ]


def shell_cell(record: object, key: str, kind: str, units: UnitSystem) -> str:
    """A figure of a shell or of one of its streams, for a table with a row for each."""
    value = getattr(record, key)
    return f"{value:.3f}" if key == "correction_factor" else number(value, kind, units)


class Verdict(NamedTuple):
    text: str
    mood: Literal["good", "marginal", "bad", "plain"]


def judgements(result: Result, units: UnitSystem) -> list[Verdict]:
    """The thermal, the hydraulic and the vibration verdict, where there is each."""
    check, found = result.check, []
    if check is not None and check.thermal_ok is not None:
        margin = f"{format_value(check.overdesign, 'fraction', units)} overdesign"
        detail = "no area would do" if check.required_area is None else margin
        found.append(_met("Thermal", check.thermal_ok, detail, thermal_doubt(result)))
    sides = (result.shell_side, result.tube_side)
    if check is not None and any(side.allowed_pressure_drop for side in sides):
        detail = f"{'within' if check.hydraulic_ok else 'above'} the allowed pressure drop"
        if bare := [side.removesuffix("_side") for side in check.nozzles_left_out]:
            detail += f", with the {' and '.join(bare)} nozzles left out"
        found.append(_met("Hydraulic", check.hydraulic_ok, detail, hydraulic_doubt(result)))
    if result.vibration is not None:
        found.append(_vibration_verdict(result.vibration))
    return found


def verdicts(result: Result, units: UnitSystem) -> list[str]:
    return [verdict.text for verdict in judgements(result, units)]


def _met(name: str, ok: bool, detail: str, doubt: str) -> Verdict:
    text = f"{name}: {'met' if ok else 'NOT MET'}, {detail}.{doubt}"
    return Verdict(text, "bad" if not ok else "marginal" if doubt else "good")


def _vibration_verdict(vibration: Vibration) -> Verdict:
    if vibration.ok is None:
        return Verdict(f"Vibration: not screened, since {vibration.notes[0]}.", "plain")
    risks = list(dict.fromkeys(RISKS.get(x, x) for span in vibration.spans for x in span.risks))
    ratio = f"crossflow is at most {vibration.velocity_ratio:.2f} of critical"
    if not vibration.ok:
        return Verdict(f"Vibration: NOT MET, risk of {listed(risks)}; {ratio}.", "bad")
    loud = " to the tubes, but the gas may resonate" * bool(risks)
    return Verdict(f"Vibration: no risk found{loud}; {ratio}.", "good")


def listed(words: Sequence[str]) -> str:
    """
    >>> listed(["a"]), listed(["a", "b", "c"])
    ('a', 'a, b and c')
    """
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
