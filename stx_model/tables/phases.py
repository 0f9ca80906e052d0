"""Telling from a property table where its fluid changes phase."""

import itertools
import re
from collections.abc import Mapping

import numpy as np

from stx_model.fluids.fluid import DENSEST_GAS
from stx_model.tables.grids import text_of
from stx_model.tables.headings import bare_name
from stx_model.tables.numbers import rough_value
from stx_model.tables.table import Table

_FRACTION = re.compile(
    r"(?:mass|molar|mole|weight|wt)?(?:(?P<liquid>liq(?:uid)?)|vap(?:ou?r)?|gas|dryness)"
    r"(?:phase)?(?:mass|molar|mole|weight|wt)?(?:frac(?:tion)?|quality|percent)"
    r"|(?:steam)?quality|vf|vfrac|vaporfrac|dampfanteil"
)
_PHASE = re.compile(r"(?:fluid|physical)?(?:phase|state)s?|region|aggregatzustand")
_EITHER = -1.0
_WORDS = (
    (r"two|2|mix|wet|solid|ice|liq.*(?:vap|gas)|(?:vap|gas).*liq|^(?:lv|vl)$", 0.5),
    (r"critical|dense", _EITHER),
    (r"liq|subcool|aqueous|^l$|flüssig", 0.0),
    (r"vap|gas|steam|superheat|^[vg]$|dampf", 1.0),
)
_PURE = 1e-6
_STEEP, _ABRUPT, _JUMP, _CERTAIN = np.log([1.5, 2, 3, 10])
_STANDS_OUT = 5
_LEAST_STEP = 0.05


def vapour_fractions(table: Table) -> tuple[np.ndarray, str] | None:
    """Each row's share of vapour by a column of fractions or of phases, and its heading."""
    for heading, cells in table.others.items():
        name = bare_name(heading)
        if match := _FRACTION.fullmatch(name) or _PHASE.fullmatch(name):
            shares = np.array([rough_value(cell) for cell in cells])
            if match.re is _PHASE:
                shares[:] = np.nan
            shares /= 100 if "%" in heading or (shares == 100).any() else 1
            shares[(shares < 0) | (shares > 1)] = np.nan  # as libraries mark a single phase
            shares = 1 - shares if match.groupdict().get("liquid") else shares
            for row, text in enumerate(text_of(cell).casefold() for cell in cells):
                if re.search("[a-z]", text) and np.isnan(shares[row]):
                    shares[row] = next((x for w, x in _WORDS if re.search(w, text)), np.nan)
                elif not text and row:  # a merged cell
                    shares[row] = shares[row - 1]
            if len(shares) and not np.isnan(shares).any():
                return _settled(shares, table.values["temperature"]), heading
    return None


def _settled(shares: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """A supercritical row goes on from the phase below it."""
    order = np.argsort(temperature, kind="stable")
    last = next((share for share in shares[order] if share != _EITHER), 1.0)
    for row in order:
        last = shares[row] = last if shares[row] == _EITHER else shares[row]
    return shares


def split_phases(
    values: Mapping[str, np.ndarray], fractions: np.ndarray | None
) -> tuple[list[np.ndarray], list[tuple[float, float]]]:
    """The rows of each phase by rising temperature, and the steep steps that are left in them."""
    temperature = values["temperature"]
    marker = values.get("density", values.get("conductivity", np.ones_like(temperature)))
    ties = -marker if fractions is None else fractions
    order = np.lexsort((ties, temperature))
    temperature, marker = temperature[order], marker[order]
    # An ideal gas has a constant density times temperature, and its conductivity only rises.
    drops = -np.diff(np.log(marker))
    if "density" in values:
        is_gas = np.maximum(marker[1:], marker[:-1]) < DENSEST_GAS
        drops = np.abs(drops - is_gas * np.diff(np.log(temperature)))
    slopes = drops / np.diff(temperature).clip(1e-6)
    beside = np.pad(np.abs(slopes), 1)
    stands_out = (slopes > _STANDS_OUT * np.maximum(beside[:-2], beside[2:])) & (len(slopes) > 1)
    if fractions is None:
        changes = (drops > _JUMP) | ((drops > _ABRUPT) & stands_out)
    else:
        changes = (np.diff(_phase_of(fractions[order])) != 0) | (drops > _CERTAIN)
    steep = ~changes & (
        (drops > _STEEP) | (stands_out & (drops > _LEAST_STEP) & ("density" in values))
    )
    steps = list(itertools.compress(itertools.pairwise(temperature.tolist()), steep))
    return np.split(order, np.flatnonzero(changes) + 1), steps


def is_one_phase(fraction: float) -> bool:
    return bool(_phase_of(np.array(fraction)) != 1)


def _phase_of(fractions: np.ndarray) -> np.ndarray:
    """0 for a liquid, 2 for a vapour and 1 for both."""
    return (fractions > _PURE).astype(int) + (fractions >= 1 - _PURE)
