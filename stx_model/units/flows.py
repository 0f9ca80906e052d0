"""Flows in moles or in standard volumes, which become a mass only with a fluid."""

import re
import unicodedata
from typing import Literal, NamedTuple

from stx_model.units.constants import FOOT, GALLON, SIXTY_FAHRENHEIT, ZERO_CELSIUS
from stx_model.units.parsing import split_quantity, unit_fits

__all__ = ["FlowUnit", "needs_fluid", "read_flow_unit"]

_NORMAL, _METRIC_STANDARD = ZERO_CELSIUS, 288.15
_CUBIC_FOOT, _BARREL = FOOT**3, 42 * GALLON


class FlowUnit(NamedTuple):
    """One of these is `size` mol/s, or `size` m3/s at `temperature` and one atmosphere."""

    measures: Literal["moles", "gas", "liquid", "gas or liquid"]
    size: float
    temperature: float | None = None


_STD = "(?:std|stand(?:ard)?)"
_AMOUNTS = {
    "g?mole?s?": FlowUnit("moles", 1.0),
    "kg?mole?s?|kilomoles?": FlowUnit("moles", 1e3),
    "lbm?mole?s?": FlowUnit("moles", 453.59237),
    "nm3|normalm3|m3n|ncm": FlowUnit("gas", 1.0, _NORMAL),
    "knm3": FlowUnit("gas", 1e3, _NORMAL),
    "mmnm3": FlowUnit("gas", 1e6, _NORMAL),
    "nl": FlowUnit("gas", 1e-3, _NORMAL),
    f"sm3|scm|{_STD}m3|m3{_STD}": FlowUnit("gas or liquid", 1.0, _METRIC_STANDARD),
    "ksm3": FlowUnit("gas", 1e3, _METRIC_STANDARD),
    "mmsm3|mmscm": FlowUnit("gas", 1e6, _METRIC_STANDARD),
    f"scf|sft3|{_STD}(?:ft3|cuft)": FlowUnit("gas", _CUBIC_FOOT, SIXTY_FAHRENHEIT),
    "[km]scf": FlowUnit("gas", 1e3 * _CUBIC_FOOT, SIXTY_FAHRENHEIT),
    "mmscf": FlowUnit("gas", 1e6 * _CUBIC_FOOT, SIXTY_FAHRENHEIT),
    f"stb|{_STD}(?:b|bbls?|barrels?)": FlowUnit("liquid", _BARREL, SIXTY_FAHRENHEIT),
    f"kstb|{_STD}kb(?:bl)?": FlowUnit("liquid", 1e3 * _BARREL, SIXTY_FAHRENHEIT),
    f"{_STD}(?:g|gal)": FlowUnit("liquid", GALLON, SIXTY_FAHRENHEIT),
}
_TIMES = {
    "/(?:s|sec|second)": 1.0,
    "/(?:min|minute)|p?m": 60.0,
    "(?:/|p?)(?:h|hr|hour)": 3600.0,
    "(?:/|p?)(?:d|day)": 86400.0,
}


def read_flow_unit(unit: str) -> FlowUnit | None:
    """What a molar or standard unit of flow means; None for any other unit.

    >>> read_flow_unit("kmol/h").measures, read_flow_unit("Nm³/h").temperature
    ('moles', 273.15)
    """
    text = unicodedata.normalize("NFKC", unit[:60]).lower().replace(" per ", "/")
    text = re.sub(r"[\s.^*()_-]", "", text)
    text = re.sub(r"^(k?b)(?:bl)?[p/]sd$", r"std\1/d", text)  # barrels a stream day
    for amount, flow in _AMOUNTS.items():
        for time, seconds in _TIMES.items():
            if re.fullmatch(f"(?:{amount})(?:{time})", text):
                return flow._replace(size=flow.size / seconds)
    return None


def needs_fluid(given: object, key: str) -> bool:
    """Whether a flow is written by volume, actual or standard, or in moles."""
    if not isinstance(given, str):
        return False
    unit = split_quantity(given, key)[1]
    # Mass is tried first, as it is the usual flow and the quickest to tell.
    if unit_fits(unit, "mass_flow"):
        return False
    return bool(read_flow_unit(unit)) or unit_fits(unit, "volume_flow")
