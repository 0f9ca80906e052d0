"""A fluid given by its composition, and the molar mass of one given by its properties."""

import math
import re
from collections.abc import Mapping
from typing import Any

from stx_model.case.fluid.values import read_number
from stx_model.errors import CaseError
from stx_model.fluids.fluid import Mixture
from stx_model.suggestions import quoted
from stx_model.units.parsing import parse_quantity, split_quantity

_MOST_COMPONENTS = 40
_ROUNDING = 0.0015
"""How far the fractions of an analysis may add up from the whole."""
_BASES = ("mole", "mass")
_MOLAR_MASS_UNITS = {r"g/g?mole?|kg/kg?mole?|lbm?/lbm?mole?|": 1e-3, r"kg/mole?": 1.0}
_MOLAR_MASSES = (1e-3, 2.0)


def read_mixture(raw: Mapping[str, Any], key: str) -> tuple[Mixture, dict[str, Any]]:
    """The mixture of `components` and `basis`, and the same as a case file holds it."""
    given, where = raw.get("components"), f"{key}.components"
    if not isinstance(given, Mapping) or not 0 < len(given) <= _MOST_COMPONENTS:
        raise CaseError(
            f"{where} must be a table of 1 to {_MOST_COMPONENTS} names with their fractions, "
            "as in { methane = 0.9, ethane = 0.1 }."
        )
    if (basis := raw.get("basis")) not in _BASES:
        fault = "is missing" if basis is None else f"= {quoted(basis)} is not known"
        raise CaseError(
            f'{key}.basis {fault}. Write basis = "mole" or basis = "mass", to say what the '
            'fractions are shares of. A gas\'s shares by volume are "mole".'
        )
    shares = {str(name): _share(share, f"{where}.{quoted(name)}") for name, share in given.items()}
    total = math.fsum(shares.values())
    in_percent = any(isinstance(share, str) for share in given.values())
    whole = 100 if total > 10 and not in_percent else 1
    if abs(total / whole - 1) > _ROUNDING:
        shown, of = (f"{100 * total:.6g} %", "100 %") if in_percent else (f"{total:.6g}", whole)
        raise CaseError(
            f"{where} add up to {shown}, and must add up to {of}. Check that none is left out, "
            "and that they are all fractions or all percentages."
        )
    written = {name: x if isinstance(x, str) else float(x) for name, x in given.items()}
    return Mixture(tuple(shares.items()), basis), {"components": written, "basis": basis}


def _share(raw: object, key: str) -> float:
    is_percentage = isinstance(raw, str) and raw.strip().endswith("%")
    share = parse_quantity(str(raw), "fraction", key) if is_percentage else read_number(raw, key)
    if share < 0:
        raise CaseError(f"{key} = {quoted(raw)} must not be negative.")
    return share


def read_molar_mass(raw: object, key: str) -> float:
    """kg/mol. A plain number is the molecular weight, as data sheets give it."""
    number, unit = split_quantity(raw, key) if isinstance(raw, str) else (read_number(raw, key), "")
    plain = re.sub(r"[\s.-]", "", unit).lower()
    size = next((x for units, x in _MOLAR_MASS_UNITS.items() if re.fullmatch(units, plain)), None)
    if size is None or not _MOLAR_MASSES[0] <= number * size <= _MOLAR_MASSES[1]:
        raise CaseError(
            f'{key} = {quoted(raw)} must be from 1 to 2000 kg/kmol, written as in "18.5 kg/kmol".'
        )
    return number * size
