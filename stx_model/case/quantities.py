"""Every numeric input, declared once: its kind, label and limits, and how it is read."""

import math
import numbers
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Final, Literal

from stx_model.errors import CaseError
from stx_model.hardware.tema import BWG_WALL
from stx_model.suggestions import nearest, quoted
from stx_model.units.display import unit_label
from stx_model.units.parsing import parse_quantity, si_unit, split_quantity, unit_converter

__all__ = [
    "INPUTS",
    "SIDES",
    "SPECIFICATIONS",
    "UNKNOWN",
    "Quantity",
    "Value",
    "is_unknown",
    "resolve_key",
    "shell_fouling",
    "split_shell_fouling",
]

UNKNOWN: Final = "?"
"""Stands for an input that is to be solved for."""

Value = float | Literal["?"]
SIDES = ("shell_side", "tube_side")
SPECIFICATIONS = ("shell_side.outlet_temperature", "tube_side.outlet_temperature", "duty")


def is_unknown(given: object) -> bool:
    """Whether a user wrote "?", with or without spaces around it."""
    return isinstance(given, str) and given.strip() == UNKNOWN


@dataclass(frozen=True)
class Quantity:
    """A numeric input. Its limits are in SI and lie well outside real use."""

    name: str
    kind: str
    label: str
    minimum: float
    maximum: float
    whole: bool = False
    solvable: bool = False
    """Whether it may be written as "?"."""
    choices: tuple[int, ...] = ()
    """The only values allowed, where not every whole number is."""
    slips: tuple[str, ...] = ()
    """Units that were probably meant when a value is out of range."""
    words: str = ""
    """A pattern for what a data sheet writes beside the number, as in "16 BWG"."""

    @property
    def dimensional(self) -> bool:
        return self.kind not in ("number", "fraction")

    def read(self, given: object, key: str | None = None, *, bare_numbers: bool = True) -> Value:
        """The SI value of what a user gave. A bare number is SI if `bare_numbers` allows it."""
        key = key or self.name
        if is_unknown(given):
            if not self.solvable:
                raise CaseError(f'{key} = "?" cannot be solved for. {self._instead_of_unknown()}')
            return UNKNOWN
        text = self.spelling(given, key, bare_numbers=bare_numbers)
        is_word = str(text)[:1].isalpha()
        value = math.nan if self.choices and is_word else parse_quantity(str(text), self.kind, key)
        if self.choices and value not in self.choices:
            choices = ", ".join(map(str, self.choices))
            raise CaseError(f"{key} = {quoted(given)} is not supported. Use one of {choices}.")
        if self.whole and not value.is_integer():
            raise CaseError(f"{key} = {quoted(given)} must be a whole number.")
        if not self.minimum <= value <= self.maximum:
            raise CaseError(f"{key} = {quoted(text)} is {self._out_of_range(str(text), value)}")
        return int(value) if self.whole else value

    def spelling(self, given: object, key: str, *, bare_numbers: bool) -> str | float:
        """What stands for the given value in a case file."""
        if isinstance(given, str):
            return re.sub(f"(?i){self.words}", "", given).strip() if self.words else given
        if isinstance(given, bool) or not isinstance(given, numbers.Real | Decimal):
            wanted = "a number with its unit, in quotes" if self.dimensional else "a number"
            raise CaseError(f"{key} = {quoted(given)} must be {wanted}.")
        try:
            number = float(given)
        except OverflowError:
            number = math.inf
        if not math.isfinite(number):
            raise CaseError(f"{key} = {quoted(given)} is not a finite number. Give a value.")
        if not self.dimensional:
            return int(number) if number.is_integer() and abs(number) < 1e15 else number
        if not bare_numbers and (number != 0 or self.kind == "temperature"):
            units = dict.fromkeys(unit_label(self.kind, s) for s in ("si", "metric", "us"))
            examples = " or ".join(f'"{given} {unit}"' for unit in units)
            raise CaseError(f"{key} = {given} has no unit. Write it in quotes, as {examples}.")
        return f"{number!r} {si_unit(self.kind)}"

    def _instead_of_unknown(self) -> str:
        if self.whole:
            return "Give a whole number, or sweep or optimise it."
        if self.name.endswith(("duty", "outlet_temperature")):
            return "It is a result already: leave the key out."
        return "Give a value."

    def _out_of_range(self, text: str, value: float) -> str:
        """The limit that was passed, in the user's own unit, and the likely slip."""
        number, unit = split_quantity(text, self.name)
        unit = unit or si_unit(self.kind)
        to_si = unit_converter(unit, self.kind, self.name)
        low = value < self.minimum
        limit = ((self.minimum if low else self.maximum) - to_si(0)) / (to_si(1) - to_si(0))
        bound = f"{'at least' if low else 'at most'} {limit:.6g} {unit}".rstrip()
        if value <= 0 < self.minimum and self.dimensional and self.kind != "temperature":
            bound = f"above zero ({bound})"
        return f"too {'small' if low else 'large'}: it must be {bound}.{self.likely_slip(number)}"

    def likely_slip(self, number: float) -> str:
        """A question that names the units in which this number would be within the limits."""
        meant = [
            f'"{number:g} {unit}"' if unit else f"{number:g}"
            for unit in self.slips
            if self.minimum <= unit_converter(unit, self.kind, self.name)(number) <= self.maximum
        ]
        return f" Did you mean {' or '.join(meant)}?" if meant else ""


class _CountOrShare(Quantity):
    """A whole count or, below 1, a share, which may be written as "10 %"."""

    def spelling(self, given: object, key: str, *, bare_numbers: bool) -> str | float:
        if not (isinstance(given, str) and given.strip().endswith("%")):
            return super().spelling(given, key, bare_numbers=bare_numbers)
        if not 0 <= (share := parse_quantity(given, "fraction", key)) < 1:
            raise CaseError(f"{key} = {quoted(given)} must be from 0 to under 100 %.")
        return share

    def read(self, given: object, key: str | None = None, *, bare_numbers: bool = True) -> Value:
        value = super().read(given, key, bare_numbers=bare_numbers)
        if not isinstance(value, str) and value > 1 and not value.is_integer():
            raise CaseError(
                f"{key or self.name} = {quoted(given)} must be a whole number, or a share such as "
                '"10 %".'
            )
        return value


def _size(name: str, label: str, minimum: float, maximum: float) -> Quantity:
    slips = ("mm", "in", "m")
    return Quantity(name, "small_length", label, minimum, maximum, solvable=True, slips=slips)


def _known_size(name: str, label: str, minimum: float, maximum: float) -> Quantity:
    """A size that no outlet temperature or duty could settle."""
    return replace(_size(name, label, minimum, maximum), solvable=False)


def _count(name: str, label: str, minimum: int, maximum: int) -> Quantity:
    return Quantity(name, "number", label, minimum, maximum, whole=True)


def _among(name: str, label: str, *choices: int) -> Quantity:
    return replace(_count(name, label, min(choices), max(choices)), choices=choices)


def _solvable(
    name: str, kind: str, label: str, minimum: float, maximum: float, *slips: str
) -> Quantity:
    return Quantity(name, kind, label, minimum, maximum, solvable=True, slips=slips)


def _capitalized(label: str) -> str:
    return label[0].upper() + label[1:]


def _within(table: str, *quantities: Quantity, prefix: str = "") -> list[Quantity]:
    return [
        replace(q, name=f"{table}.{q.name}", label=_capitalized(prefix + q.label))
        for q in quantities
    ]


_SIDE = (
    _solvable("flow", "mass_flow", "flow", 1e-8, 1e6, "kg/h"),
    _solvable("inlet_temperature", "temperature", "inlet temperature", 1, 2500, "degC"),
    Quantity("outlet_temperature", "temperature", "outlet temperature", 1, 2500, slips=("degC",)),
    Quantity("inlet_pressure", "pressure", "inlet pressure", 100, 1e9, slips=("bar", "barg")),
    _solvable("fouling", "fouling", "fouling", 0, 0.02, "m2*K/kW"),
    Quantity("allowed_pressure_drop", "pressure_drop", "allowed pressure drop", 1e-3, 1e9),
    _solvable("film_coefficient", "coefficient", "film coefficient", 0.01, 1e12),
    _known_size("nozzle_diameter", "nozzle diameter", 1e-3, 5),
    _known_size("inlet_nozzle_diameter", "inlet nozzle diameter", 1e-3, 5),
    _known_size("outlet_nozzle_diameter", "outlet nozzle diameter", 1e-3, 5),
    Quantity("design_pressure", "pressure", "design pressure", 100, 1e9, slips=("bar", "barg")),
)
_CLEARANCES = (
    _size("shell_baffle_clearance", "shell-to-baffle clearance", 0, 0.1),
    _size("tube_hole_clearance", "tube-to-hole clearance", 0, 0.01),
)
_EXCHANGER = (
    _count("shells_in_series", "shells in series", 1, 50),
    _count("shells_in_parallel", "shells in parallel", 1, 50),
    _among("tube_passes", "tube passes", 1, *range(2, 17, 2)),
    _count("hairpins", "hairpins", 0, 100),
    _size("shell_diameter", "shell diameter", 2e-3, 10),
    _size("bundle_diameter", "bundle diameter", 2e-3, 10),
    _count("tube_count", "tube count", 1, 1_000_000),
    _size("tube_outer_diameter", "tube outer diameter", 1e-3, 0.6),
    _size("tube_inner_diameter", "tube inner diameter", 5e-4, 0.6),
    _size("tube_wall", "tube wall", 0, 0.06),
    replace(
        _count("tube_bwg", "tube gauge", min(BWG_WALL), max(BWG_WALL)),
        words=r"b\.?w\.?g\.?|\bga(?:u?ge)?\b\.?|#",
    ),
    _solvable("tube_length", "length", "tube length", 0.01, 1e4, "m", "mm"),
    _solvable("overall_tube_length", "length", "overall tube length", 0.05, 40, "mm", "in", "ft"),
    _known_size("tubesheet_thickness", "tubesheet thickness", 0, 2),
    _known_size("u_bend_length", "length that a U-bend adds to each leg", 0, 10),
    _CountOrShare("plugged_tubes", "number", "plugged tubes", 0, 1_000_000),
    _size("tube_pitch", "tube pitch", 1e-3, 0.9),
    _solvable("pitch_ratio", "number", "pitch ratio", 1.01, 10),
    replace(
        _among("tube_layout", "tube layout", 30, 45, 60, 90), words=r"[°º˚]|deg(?:rees?)?\b\.?"
    ),
    _solvable("wall_conductivity", "conductivity", "wall conductivity", 0.01, 1e12),
    Quantity("tube_modulus", "modulus", "tube modulus", 1e8, 1.5e12, slips=("GPa", "MPa")),
    Quantity("tube_density", "density", "tube density", 500, 25_000, slips=("g/cm3", "lb/ft3")),
    _solvable("fins.count", "per_length", "fin count", 100, 4000, "1/in", "1/m"),
    _size("fins.height", "fin height", 5e-5, 0.01),
    _size("fins.thickness", "fin thickness", 2e-5, 0.005),
    _solvable("insert.twist_ratio", "number", "twist ratio", 1, 1000),
    _size("insert.thickness", "tape thickness", 0, 0.02),
    # Roughness and the second pair of clearances act on pressure drop alone, so no outlet
    # temperature or duty could settle them.
    Quantity("tube_roughness", "small_length", "tube roughness", 0, 0.01, slips=("mm", "um")),
    _solvable("baffle_cut", "fraction", "baffle cut", 0.01, 0.499, "%", ""),
    _size("baffle_spacing", "baffle spacing", 2e-3, 40),
    _count("baffle_count", "baffle count", 0, 10_000),
    _size("inlet_baffle_spacing", "inlet baffle spacing", 2e-3, 40),
    _size("outlet_baffle_spacing", "outlet baffle spacing", 2e-3, 40),
    _count("sealing_strip_pairs", "sealing strip pairs", 0, 100),
    _known_size("baffle_thickness", "baffle thickness", 2e-4, 0.1),
    _count("support_plates", "support plates", 0, 100),
    _count("pass_lanes", "pass lanes along the flow", 0, 15),
    _known_size("pass_lane_width", "pass lane width", 0, 0.3),
    _known_size("inlet_nozzle_height", "height under the inlet nozzle", 0, 5),
    _known_size("outlet_nozzle_height", "height under the outlet nozzle", 0, 5),
    *_CLEARANCES,
    *(
        replace(
            clearance,
            name=f"pressure_drop_clearances.{clearance.name}",
            label=f"{clearance.label} for pressure drop",
            solvable=False,
        )
        for clearance in _CLEARANCES
    ),
    _solvable("overall_coefficient", "coefficient", "overall coefficient", 0.01, 1e7),
    _solvable("area", "area", "area", 1e-6, 1e8),
)
_METHOD = (
    _count("parts", "parts per shell", 1, 400),
    Quantity("return_loss", "number", "return loss", 0, 100),
    Quantity("vibration_limit", "number", "limit of velocity over critical", 0.05, 1),
)

_SHELL_FOULING = re.compile(r"(shell_side|tube_side)\.shell_([1-9]\d{0,2})_fouling")


def shell_fouling(side: str, shell: int) -> str:
    """The name of one value, counted from 1, of a fouling that is given as a list."""
    return f"{side}.shell_{shell}_fouling"


def split_shell_fouling(name: object) -> tuple[str, int] | None:
    """The side and the shell of such a name."""
    found = _SHELL_FOULING.fullmatch(str(name))
    return (found[1], int(found[2])) if found else None


class _Inputs(dict[str, Quantity]):
    """Each value of a list can be looked up by its own name too."""

    def __missing__(self, name: str) -> Quantity:
        if not (place := split_shell_fouling(name)):
            raise KeyError(name)
        whole = self[f"{place[0]}.fouling"]
        return replace(whole, name=name, label=f"{whole.label} of shell {place[1]}")

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or split_shell_fouling(name) is not None


INPUTS: dict[str, Quantity] = _Inputs(
    (quantity.name, quantity)
    for quantity in (
        Quantity("duty", "power", "Duty", 0.1, 1e11, slips=("kW", "MW")),
        *_within("shell_side", *_SIDE, prefix="shell-side "),
        *_within("tube_side", *_SIDE, prefix="tube-side "),
        *_within("exchanger", *_EXCHANGER),
        *_within("method", *_METHOD),
    )
)
"""The numeric inputs of a case, by dotted name."""


def resolve_key(name: str, known: Collection[str] = INPUTS.keys()) -> str:
    """The dotted name of an input, of which the end is enough where only one input ends so.

    >>> resolve_key("tube_length")
    'exchanger.tube_length'
    """
    if name in known or split_shell_fouling(name):
        return name
    matches = _ending_in(str(name), known)
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise CaseError(f"{quoted(name)} could be {' or '.join(matches)}. Write it in full.")
    table, _, last = str(name).rpartition(".")
    siblings = [key.rpartition(".")[2] for key in known if key.rpartition(".")[0] == table]
    if elsewhere := _ending_in(last, known):
        close = nearest(name, elsewhere)
        meant = [close] if close else elsewhere
    elif table and (sibling := nearest(last, siblings)):
        meant = [f"{table}.{sibling}"]
    elif table and (whole := nearest(name, known)):
        meant = [whole]
    else:
        meant = _ending_in(nearest(last, (key.rpartition(".")[2] for key in known)) or "", known)
    if not meant:
        raise CaseError(f'Unknown key {quoted(name)}. Name an input, such as "tube_side.flow".')
    raise CaseError(f"Unknown key {quoted(name)}. Did you mean {' or '.join(map(quoted, meant))}?")


def _ending_in(name: str, known: Collection[str]) -> list[str]:
    """The least deeply nested keys that end in this name."""
    matches = [key for key in known if f".{key}".endswith(f".{name}")]
    depth = min((key.count(".") for key in matches), default=0)
    return [key for key in matches if key.count(".") == depth]
