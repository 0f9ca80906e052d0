"""The `[optimize]` table of a network: a goal, what may vary, and limits."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from stx_model.case.network.changes import full_key
from stx_model.case.network.keys import SHARE, quantity_of
from stx_model.case.optimize.keys import ENTRY_KEYS, LIMITABLE, Bounds, read_ends, read_entries
from stx_model.case.quantities import SIDES, Quantity, resolve_key
from stx_model.case.section import Origin, require_table
from stx_model.errors import CaseError, prefixed
from stx_model.suggestions import quoted, refuse_unknown_keys

KEYS = ("maximize", "minimize", "starts", "vary", "require")
MOST_COMBINATIONS = 200
_STARTS = Quantity("starts", "number", "", 1, 20, whole=True)
_OF_A_STREAM = {
    "flow": "mass_flow",
    "outlet_temperature": "temperature",
    "pressure_drop": "pressure_drop",
    "heat_gained": "power",
}
_OF_AN_EXCHANGER = (
    *("duty", "area", "overall_coefficient"),
    *(
        f"{side}.{key}"
        for side in SIDES
        for key in ("flow", "outlet_temperature", "pressure_drop", "velocity", "reynolds")
    ),
)
_STOCK_SIZES = ("diameter", "tube_wall", "pitch", "pitch_ratio", "fins.height")
"""The ends of the keys on which the tube count depends."""


class Varied(NamedTuple):
    """An input that moves between two values, or over its choices as they were written."""

    key: str
    low: float = math.nan
    high: float = math.nan
    choices: tuple[Any, ...] = ()


class NetworkOptimize(NamedTuple):
    goal: str
    """A key of the network's result."""
    sense: float
    """1 to minimise, -1 to maximise."""
    starts: int
    vary: tuple[Varied, ...]
    require: tuple[Bounds, ...]


def figure_of(key: str) -> Quantity:
    """A figure of a network's result that can be a goal or be limited, by its full key."""
    table, name, own = [*key.split(".", 2), "", ""][:3]
    if table == "streams":
        label = f"{name} {own.replace('_', ' ')}"
        return Quantity(key, _OF_A_STREAM[own], label, -1e15 * (own == "heat_gained"), 1e15)
    found = LIMITABLE[own or key]
    return replace(found, name=key, label=f"{name or 'total'} {found.label}")


def read_optimize(
    given: object, origin: Origin, inputs: list[str], streams: list[str], exchangers: list[str]
) -> tuple[NetworkOptimize, dict[str, Any]]:
    """The table, and what stands for it in a case file. `inputs` are the network's dotted keys."""
    given = {key: x for key, x in require_table(given, "optimize").items() if x is not None}
    refuse_unknown_keys(given, KEYS, "optimize")
    figures = ["duty", "area", *(f"streams.{n}.{key}" for n in streams for key in _OF_A_STREAM)]
    figures += [f"exchangers.{name}.{key}" for name in exchangers for key in _OF_AN_EXCHANGER]
    senses = [key for key in ("maximize", "minimize") if key in given]
    if len(senses) != 1:
        raise CaseError(
            "[optimize] in a network takes one goal, as maximize = "
            f'"{streams[0]}.outlet_temperature" or minimize = "area".'
        )
    goal = _figure(str(given[senses[0]]), f"optimize.{senses[0]}", figures)
    starts = int(_STARTS.read(given.get("starts", 3), "optimize.starts"))
    written: dict[str, Any] = {**given, "vary": {}, "require": {}}
    vary, require = [], []
    for key, entry in read_entries(given.get("vary", {}), "optimize.vary", inputs, _input).items():
        varied, written["vary"][key] = _varied(key, entry, origin)
        vary.append(varied)
    where = "optimize.require"
    for key, entry in read_entries(given.get("require", {}), where, figures, _figure).items():
        bounds, written["require"][key] = _ends(figure_of(key), entry, f"{where}.{key}", origin)
        require.append(bounds)
    if not vary:
        raise CaseError(
            "[optimize.vary] is empty. Name an input, as in "
            f'"{exchangers[0]}.tube_length" = {{ min = "4 m", max = "7 m" }}.'
        )
    if (count := math.prod(len(each.choices) or 1 for each in vary)) > MOST_COMBINATIONS:
        raise CaseError(
            f"The choices of [optimize.vary] make {count:,} networks, and the limit is "
            f"{MOST_COMBINATIONS}. List fewer, or vary one exchanger at a time."
        )
    sense = 1.0 if senses == ["minimize"] else -1.0
    written = {key: value for key, value in written.items() if value != {}}
    return NetworkOptimize(goal, sense, starts, tuple(vary), tuple(require)), written


def _figure(name: str, where: str, known: Collection[str]) -> str:
    with prefixed(f"In {where}: "):
        return resolve_key(name, known)


def _input(name: str, where: str, known: Collection[str]) -> str:
    with prefixed(f"In {where}: "):
        return full_key(name, known)


def _ends(
    quantity: Quantity, entry: Mapping[str, Any], where: str, origin: Origin
) -> tuple[Bounds, dict[str, Any]]:
    bounds, written = read_ends(quantity, entry, where, origin)
    if bounds.low == bounds.high:
        fault = f"min = max = {quoted(entry['min'])}" if entry else "nothing"
        raise CaseError(f"{where} has {fault}. Give a min that is below its max.")
    return bounds, written


def _varied(key: str, entry: Mapping[str, Any], origin: Origin) -> tuple[Varied, dict[str, Any]]:
    where = f"optimize.vary.{key}"
    refuse_unknown_keys(entry, ENTRY_KEYS, where)
    quantity = quantity_of(key)
    if set(entry) == {"choices"}:
        choices = entry["choices"]
        if not (isinstance(choices, list | tuple) and choices):
            raise CaseError(f"{where}.choices = {quoted(choices)} must be a list of values.")
        if quantity:
            known = replace(quantity, solvable=False)
            choices = [origin.read(known, each, f"{where}.choices")[1] for each in choices]
        return Varied(key, choices=tuple(choices)), {"choices": list(choices)}
    if set(entry) != {"min", "max"}:
        raise CaseError(
            f"{where} has {' and '.join(entry) or 'nothing'}. Give both min and max, or choices."
        )
    if key.startswith("streams.") and key.rpartition(".")[2].startswith("split"):
        quantity = SHARE
    if not quantity or not (quantity.whole or quantity.solvable) or key.endswith(_STOCK_SIZES):
        raise CaseError(f"{where} cannot move smoothly between min and max. Give choices.")
    (_, low, high), written = _ends(quantity, entry, where, origin)
    assert low is not None and high is not None
    if not quantity.whole:
        return Varied(key, low, high), written
    every = quantity.choices or range(int(low), int(min(high, low + MOST_COMBINATIONS)) + 1)
    return Varied(key, choices=tuple(x for x in every if low <= x <= high)), written
