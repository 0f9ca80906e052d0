"""What an optimisation may vary and limit, and how ranges and limits are read."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from stx_model.case.exchanger import OpenExchanger
from stx_model.case.quantities import INPUTS, SIDES, Quantity, resolve_key
from stx_model.case.section import Origin, require_table
from stx_model.errors import CaseError, prefixed
from stx_model.suggestions import quoted, refuse_unknown_keys
from stx_model.units.flows import needs_fluid

__all__ = [
    "BUILD",
    "ENTRY_KEYS",
    "LIMITABLE",
    "MARGINS",
    "STANDARD",
    "SWAP",
    "Bounds",
    "Variable",
    "read_bounds",
    "read_ends",
    "read_entries",
    "read_variables",
]

ENTRY_KEYS = ("min", "max", "choices")
SWAP = "swap_sides"
BUILD = ("tema_type", "shell_type", "baffle_type")
"""The keys of ``[exchanger]`` that vary over words, not numbers."""
MARGINS = ("check.overdesign", "check.available_fouling")
"""What an exchanger has in hand, which is known only beside a required duty."""


def _exchanger(keys: str) -> list[str]:
    return [f"exchanger.{key}" for key in keys.split()]


_CONTINUOUS = (
    *_exchanger("tube_length overall_tube_length baffle_spacing baffle_cut"),
    *_exchanger("inlet_baffle_spacing outlet_baffle_spacing"),
    *_exchanger("shell_diameter tube_pitch pitch_ratio area"),
    *(f"{side}.flow" for side in SIDES),
)
_DISCRETE = _exchanger(
    "shells_in_series shells_in_parallel tube_passes tube_layout hairpins baffle_count "
    "sealing_strip_pairs support_plates tube_outer_diameter tube_wall tube_bwg"
)
_WORDS = [f"exchanger.{key}" for key in BUILD]
_VARIABLE = (*_CONTINUOUS, *_DISCRETE, *_WORDS, SWAP)
_SHELLS = "6 8 10 12 13.25 15.25 17.25 19.25 21.25 23.25 25 27 29 31 33 35 37 39 42 45 48 54 60"
STANDARD: dict[str, list[Any]] = {
    "exchanger.shell_diameter": [f"{inches} in" for inches in _SHELLS.split()],
    "exchanger.tube_outer_diameter": ["0.75 in", "1 in"],
    "exchanger.tube_length": [f"{feet} ft" for feet in (4, 6, 8, 10, 12, 16, 20)],
    "exchanger.overall_tube_length": [
        f"{feet} ft" for feet in (4, 6, 8, 10, 12, 14, 16, 20, 24, 30, 36, 40)
    ],
    "exchanger.tube_passes": [1, 2, 4, 6, 8],
    "exchanger.tube_layout": [30, 45, 90],
    "exchanger.baffle_count": [
        *range(1, 11), 12, 14, 16, 18, 21, 24, 27, 31, 35, 40, 46, 53, 61, 70, 80, 92, 106, 120,
    ],
}  # fmt: skip
"""The built-in catalogue: what ``choices = "standard"`` stands for."""

_MOST_CHOICES = 1000
_OF_A_UNIT = (
    ("duty", "power", "duty"),
    ("area", "area", "area"),
    ("overall_coefficient", "coefficient", "fouled U"),
    ("clean_coefficient", "coefficient", "clean U"),
    ("lmtd", "temperature_difference", "LMTD"),
    ("correction_factor", "number", "F"),
    ("effectiveness", "number", "effectiveness"),
    ("ntu", "number", "NTU"),
)
_ANYWHERE = (
    ("film_coefficient", "coefficient", "film coefficient"),
    ("reynolds", "number", "Reynolds number"),
    ("velocity", "velocity", "velocity"),
)
_OF_A_SIDE = (
    *_ANYWHERE,
    ("outlet_temperature", "temperature", "outlet temperature"),
    ("pressure_drop", "pressure_drop", "pressure drop"),
)
_FACTORS = ("j_c", "j_l", "j_b", "j_s", "j_r", "r_l", "r_b", "r_s")
_SIZES = _exchanger(
    "shell_diameter bundle_diameter tube_count tube_outer_diameter tube_inner_diameter tube_length "
    "overall_tube_length tube_pitch pitch_ratio baffle_cut baffle_spacing baffle_count "
    "inlet_baffle_spacing outlet_baffle_spacing"
)


def _limitable() -> Iterator[tuple[str, str, str]]:
    def of_both(*rows: tuple[str, str, str]) -> list[tuple[str, str, str]]:
        return [
            (f"{side}.{key}", kind, f"{side.replace('_', '-')} {label}")
            for side in SIDES
            for key, kind, label in rows
        ]

    yield from _OF_A_UNIT
    yield from of_both(
        *_OF_A_SIDE,
        ("flow", "mass_flow", "flow"),
        ("outlet_pressure", "pressure", "absolute outlet pressure"),
    )
    for name, kind, label in (*_OF_A_UNIT, *of_both(*_OF_A_SIDE)):
        yield f"shells.{name}", kind, f"{label} in every shell"
    wall = ("wall_temperature", "temperature", "wall temperature")
    for name, kind, label in of_both(*_ANYWHERE, wall):
        yield f"cells.{name}", kind, f"{label} in every cell"
    yield from ((f"bell_delaware.{key}", "number", key.capitalize()) for key in _FACTORS)
    yield from ((name, INPUTS[name].kind, INPUTS[name].label.lower()) for name in _SIZES)
    yield "check.overdesign", "fraction", "overdesign"
    yield "check.available_fouling", "fouling", "available fouling"
    yield "length_ratio", "number", "tube length over shell diameter"
    yield "spacing_ratio", "number", "baffle spacing over shell diameter"
    yield "pumping_power", "shaft_power", "pumping power"
    yield "capital_cost", "number", "capital cost"
    yield "annual_cost", "number", "annual cost"


LIMITABLE = {
    name: Quantity(name, kind, label, 0, 5 if kind == "fraction" else 1e15)
    for name, kind, label in _limitable()
}
"""The quantities that ``[optimize.require]`` takes, by dotted name."""
LIMITABLE["check.overdesign"] = replace(LIMITABLE["check.overdesign"], slips=("%",))


class Variable(NamedTuple):
    """An input to vary: over a list of choices, or else continuously from ``low`` to ``high``."""

    name: str
    low: float
    high: float
    choices: tuple[Any, ...] = ()
    """Numbers, or words for a key of ``BUILD``."""
    unconverted: tuple[float | str, ...] = ()
    """The ends or the choices of a flow, while some are still written in volumes or moles."""


class Bounds(NamedTuple):
    """The limits on one quantity."""

    name: str
    low: float | None
    high: float | None


def read_entries(
    given: object, where: str, known: Collection[str], full_name: Callable[..., str]
) -> dict[str, Mapping[str, Any]]:
    """A table's entries by full name. TOML nests a dotted key that has no quotes: undo that."""

    def holds_entries(name: str, entry: object) -> bool:
        if not isinstance(entry, Mapping):
            return False
        is_group = any(f".{name}." in f".{key}" for key in known)
        is_key = any(f".{key}".endswith(f".{name}") for key in known)
        nests = any(isinstance(entry[key], Mapping) for key in entry.keys() - ENTRY_KEYS)
        return nests or (is_group and not is_key)

    def walk(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for key, entry in table.items():
            name = f"{prefix}{key}"
            yield from walk(entry, f"{name}.") if holds_entries(name, entry) else [(name, entry)]

    entries = {}
    for key, entry in walk(require_table(given, where), ""):
        name = full_name(key, where, known)
        if name in entries:
            raise CaseError(f"[{where}] has {name} twice, spelt in two ways. Keep only one.")
        example = f"{key} = {{ min = ..., max = ... }}"
        entries[name] = require_table(entry, f"{where}.{key}", example)
    return entries


def _full_name(key: str, where: str, known: Collection[str]) -> str:
    try:
        return resolve_key(key, known)
    except CaseError as error:
        exists = any(f".{name}".endswith(f".{key}") for name in INPUTS)
        if "could be" in str(error) or ("Did you mean" in str(error) and not exists):
            raise CaseError(f"In [{where}]: {error}") from None
        plain = [name for name in known if not name.startswith(("shells.", "cells."))]
        names = ", ".join(name.removeprefix("exchanger.") for name in plain)
        raise CaseError(f"[{where}] does not take {quoted(key)}. It takes: {names}.") from None


def _number(quantity: Quantity, given: Any, key: str, origin: Origin) -> tuple[float, Any]:
    value, written = origin.read(replace(quantity, solvable=False), given, key)
    return float(value), written


def read_ends(
    quantity: Quantity, entry: Mapping[str, Any], key: str, origin: Origin
) -> tuple[Bounds, dict[str, Any]]:
    """An entry's min and max, either of which may be left out."""
    refuse_unknown_keys(entry, ("min", "max"), key)
    read = {end: _number(quantity, given, f"{key}.{end}", origin) for end, given in entry.items()}
    low, high = (read[end][0] if end in read else None for end in ("min", "max"))
    if low is not None and high is not None and low > high:
        raise CaseError(
            f"{key} has min = {quoted(entry['min'])} above max = {quoted(entry['max'])}. Swap them."
        )
    return Bounds(quantity.name, low, high), {end: pair[1] for end, pair in read.items()}


def read_bounds(given: object, where: str, origin: Origin) -> tuple[tuple[Bounds, ...], dict]:
    """``[optimize.require]``, and what stands for it in a case file."""
    found, written = [], {}
    for name, entry in read_entries(given, where, LIMITABLE, _full_name).items():
        key = f"{where}.{name}"
        bounds, written[name] = read_ends(LIMITABLE[name], entry, key, origin)
        if bounds.low is not None and bounds.low == bounds.high:
            raise CaseError(
                f"{key} has min = max = {quoted(entry['min'])}, which no design with whole "
                "baffles and tubes can be sure to hit. Leave some room between them."
            )
        found.append(bounds)
    return tuple(found), written


def read_variables(given: object, where: str, origin: Origin) -> tuple[tuple[Variable, ...], dict]:
    """``[optimize.vary]``, and what stands for it in a case file."""
    found, written = [], {}
    for name, entry in read_entries(given, where, _VARIABLE, _full_name).items():
        short = name.removeprefix("exchanger.")
        key = f"{where}.{short}"
        refuse_unknown_keys(entry, ENTRY_KEYS, key)
        quantity = INPUTS.get(name)
        if name.endswith(".flow") and (flows := _unconverted(entry, name, key, origin)):
            variable, written[short] = flows
        elif set(entry) == {"choices"}:
            variable, written[short] = _choices(name, quantity, entry["choices"], key, origin)
        elif set(entry) == {"min", "max"} and quantity:
            variable, written[short] = _range(name, quantity, entry, key, origin)
        else:
            either = "" if quantity is None else "either both min and max, or "
            raise CaseError(f"{key} has {' and '.join(entry) or 'nothing'}. Give {either}choices.")
        found.append(variable)
    return tuple(found), written


def _unconverted(
    entry: Mapping[str, Any], name: str, key: str, origin: Origin
) -> tuple[Variable, dict] | None:
    """A flow with any value that only its stream's fluid can turn into a mass flow."""
    is_range = set(entry) == {"min", "max"}
    given = [entry["min"], entry["max"]] if is_range else entry.get("choices")
    if not (len(entry) == 1 + is_range and isinstance(given, list | tuple)):
        return None
    if not any(needs_fluid(each, key) for each in given):
        return None
    read = [(x, x) if needs_fluid(x, key) else _number(INPUTS[name], x, key, origin) for x in given]
    flows, spelt = zip(*read, strict=True)
    written = dict(zip(("min", "max"), spelt, strict=True)) if is_range else {"choices": [*spelt]}
    return Variable(name, 0, 0, () if is_range else flows, flows), written


def _range(
    name: str, quantity: Quantity, entry: Mapping[str, Any], key: str, origin: Origin
) -> tuple[Variable, dict]:
    (_, low, high), written = read_ends(quantity, entry, key, origin)
    assert low is not None and high is not None
    if quantity.whole:
        every = quantity.choices or range(int(low), int(high) + 1)
        return Variable(name, low, high, tuple(x for x in every if low <= x <= high)), written
    if name not in _CONTINUOUS:
        raise CaseError(f"{key} has min and max, but tubes come in fixed sizes. Give choices.")
    return Variable(name, low, high, (low,) if low == high else ()), written


def _choices(
    name: str, quantity: Quantity | None, given: Any, key: str, origin: Origin
) -> tuple[Variable, dict]:
    key = f"{key}.choices"
    standard = isinstance(given, str) and given == "standard" and name in STANDARD
    listed = STANDARD[name] if standard else given
    if not isinstance(listed, list | tuple | range) or not 0 < len(listed) <= _MOST_CHOICES:
        other = ', or "standard"' if name in STANDARD else ""
        raise CaseError(
            f"{key} = {quoted(given)} must be a list of 1 to {_MOST_CHOICES} values, "
            f"in square brackets{other}."
        )
    if name in _WORDS:
        words = tuple(dict.fromkeys(_word(name, each, key, origin) for each in listed))
        return Variable(name, 0, 0, words), {"choices": list(words)}
    if quantity:
        read = dict(_number(quantity, each, key, origin) for each in listed)
    elif all(isinstance(each, bool) for each in listed):
        read = {float(each): each for each in listed}
    else:
        raise CaseError(f"{key} = {quoted(given)} must be [false, true], with no quotes.")
    variable = Variable(name, min(read), max(read), tuple(sorted(read)))
    return variable, {"choices": given if standard else list(read.values())}


def _word(name: str, given: object, key: str, origin: Origin) -> str:
    """One choice, in the spelling that ``[exchanger]`` makes of it."""
    short = name.removeprefix("exchanger.")
    with prefixed(f"In {key}: "):
        return getattr(OpenExchanger.read({short: given}, "exchanger", origin), short)
