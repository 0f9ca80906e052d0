"""`[optimize.rules]`: the rules of practice by name, and what a case says of each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from stx_model.case.optimize.keys import Bounds, read_ends
from stx_model.case.quantities import Quantity
from stx_model.case.section import Origin
from stx_model.errors import CaseError
from stx_model.suggestions import did_you_mean, quoted, refuse_unknown_keys

__all__ = ["RULES", "Rules", "read_rules"]


class Rule(NamedTuple):
    quantity: str = ""
    """How the name ends of the quantity whose bounds a case may change, if there is one."""
    kind: str = "number"
    ends: tuple[str, ...] = ("min", "max")
    of_a_buyer: bool = False
    """Whether it holds only in a design from process data, unless the case asks for it."""


def _of_a_buyer(quantity: str = "", kind: str = "number", *ends: str) -> Rule:
    return Rule(quantity, kind, ends or ("min", "max"), of_a_buyer=True)


RULES = {
    "baffle_spacing": Rule("spacing_ratio"),
    "baffle_cut": Rule("baffle_cut", "fraction"),
    "pitch_ratio": Rule("pitch_ratio"),
    "tube_passes": Rule(),
    "unsupported_span": Rule("span_ratio", ends=("max",)),
    "end_spacing": Rule("end_ratio"),
    "low_correction_factor": Rule("correction_factor", ends=("min",)),
    "weak_crossflow": Rule("crossflow_product", ends=("min",)),
    "sealing_strips": Rule(),
    "nozzle_momentum": Rule(),
    "vibration": Rule("velocity_ratio", ends=("max",)),
    "overdesign": _of_a_buyer("overdesign", "fraction", "min"),
    "pressure_drop": _of_a_buyer("pressure_drop", "pressure_drop", "max"),
    "water_velocity": _of_a_buyer("velocity", "velocity"),
    "fouling_velocity": _of_a_buyer("velocity", "velocity"),
    "shell_velocity": _of_a_buyer("velocity", "velocity"),
    "velocity": _of_a_buyer("velocity", "velocity", "max"),
    "high_mach": _of_a_buyer("mach", "number", "max"),
    "vapour_pressure_drop": _of_a_buyer("vapour_loss", "fraction", "max"),
    "length_ratio": _of_a_buyer("length_ratio"),
    "few_baffles": _of_a_buyer("baffle_count", "number", "min"),
    "wall_phase_change": _of_a_buyer("wall_margin", "temperature_difference", "min"),
    "nozzle_fit": _of_a_buyer(),
    "entrance_momentum": _of_a_buyer("entrance_momentum", "momentum_flux", "max"),
    "tube_wall": _of_a_buyer("pressure_held", "number", "min"),
    "thermal_expansion": _of_a_buyer("metal_difference", "temperature_difference", "max"),
    "longitudinal_baffle": _of_a_buyer(),
    "plain_tubes": _of_a_buyer(),  # holds only if the case asks for it
}


@dataclass(frozen=True)
class Rules:
    """Which rules hold, and with what bounds."""

    on: frozenset[str] = frozenset(RULES)
    asked: frozenset[str] = frozenset()
    """Those that the case names. They hold whatever varies."""
    changed: tuple[Bounds, ...] = ()
    """The case's own bounds, by the name of the rule."""

    def __contains__(self, rule: str) -> bool:
        return rule in self.on

    def for_a_given_exchanger(self) -> "Rules":
        on = {rule for rule in self.on if rule in self.asked or not RULES[rule].of_a_buyer}
        return Rules(frozenset(on), self.asked, self.changed)

    def applied(self, rule: str, usual: Bounds) -> Bounds:
        """A rule's usual bounds, with the case's own in their place.

        A usual bound that the case's own has passed is dropped.
        """
        own = next((bounds for bounds in self.changed if bounds.name == rule), None)
        if own is None or not usual.name.endswith(RULES[rule].quantity):
            return usual
        low = usual.low if own.low is None else own.low
        high = usual.high if own.high is None else own.high
        crossed = low is not None and high is not None and low >= high
        return own._replace(name=usual.name) if crossed else Bounds(usual.name, low, high)


def read_rules(given: object, where: str, origin: Origin) -> tuple[Rules, Any]:
    """From true or false for all the rules, or from a table of those and of bounds."""
    if isinstance(given, bool):
        return Rules() if given else Rules(frozenset()), given
    if not isinstance(given, Mapping):
        raise CaseError(f"{where} = {quoted(given)} must be true, false or a table of rules.")
    changed, written = [], dict(given)
    for name, entry in given.items():
        if name not in RULES:
            advice = did_you_mean(name, RULES) or f"They are: {', '.join(RULES)}."
            raise CaseError(f"[{where}] has no rule {quoted(name)}. {advice}")
        if not isinstance(entry, bool):
            bounds, written[name] = _own_bounds(name, entry, f"{where}.{name}", origin)
            changed.append(bounds)
    on = frozenset(name for name in RULES if given.get(name, True))
    return Rules(on, on & frozenset(given), tuple(sorted(changed))), written


def _own_bounds(name: str, entry: object, key: str, origin: Origin) -> tuple[Bounds, dict]:
    rule = RULES[name]
    if not (rule.quantity and isinstance(entry, Mapping) and entry):
        table = ", ".join(f"{end} = ..." for end in rule.ends)
        other = f", or your own figure as {{ {table} }}" if rule.quantity else ""
        raise CaseError(f"{key} = {quoted(entry)} must be true or false{other}.")
    refuse_unknown_keys(entry, rule.ends, key)
    most, slips = (5, ("%",)) if rule.kind == "fraction" else (1e15, ())
    return read_ends(Quantity(name, rule.kind, name, 0, most, slips=slips), entry, key, origin)
