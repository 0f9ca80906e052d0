"""Where a mixture stops being one phase: its dew, bubble and freezing points.

Hydrocarbons and gases follow Peng and Robinson's equation. Water and other polar components,
which that equation cannot mix, follow Raoult's law with the activities of modified UNIFAC.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq
from thermo import PRMIX
from thermo.unifac import UNIFAC

from stx_model.fluids.component import WATER
from stx_model.fluids.composition import Composition
from stx_model.fluids.mixing import MEASURED_SOLUTIONS, STRONGEST_MEASURED, measured_solution
from stx_model.units.constants import GAS_CONSTANT

_STEP = 0.02
"""Of the temperature, in the search for two phases. A narrower region holds next to no liquid."""
_MOST_TRIALS = 60
_PRECISION = 0.005
_CRITICAL_VOLUME_OVER_COVOLUME = 3.95
_SOLVENT = 490.0
"""K. With a higher critical temperature, a hydrocarbon can share a liquid with polar components."""


@functools.lru_cache(maxsize=1024)
def dew_point(mixture: Composition, pressure: float) -> float | None:
    """The highest temperature at which the gas forms any liquid; None if it never does."""
    polar = mixture.each("is_polar")
    points = []
    if polar.any() or len(polar) == 1:
        joins = polar | (mixture.each("critical_temperature") > _SOLVENT) | (len(polar) == 1)
        vapours, share = mixture.part(joins)
        points.append(
            _raoult_point(vapours, lambda t: _supersaturation(vapours, t, share * pressure))
        )
    if len(polar) > 1 and not polar.all():
        rest, share = mixture.part(~polar)
        one = len(rest.numbers) == 1
        points.append((dew_point if one else _cubic_dew_point)(rest, share * pressure))
    return max((point for point in points if point is not None), default=None)


@functools.lru_cache(maxsize=1024)
def bubble_point(mixture: Composition, pressure: float) -> float | None:
    """The lowest temperature at which the liquid forms any vapour; None if it never does."""
    if mixture.is_polar or len(mixture.numbers) == 1:
        x = np.array(mixture.fractions)
        return _raoult_point(
            mixture, lambda t: pressure / (x @ (activities(mixture, x, t) * _pressures(mixture, t)))
        )
    rest, _ = mixture.part(~mixture.each("is_polar"))
    if len(rest.numbers) == 1:
        return bubble_point(rest, pressure)
    coldest = 0.45 * rest.mean("critical_temperature")
    return _first_boundary(rest, pressure, coldest, rest.each("critical_temperature").max())


@functools.lru_cache(maxsize=64)
def freezing_point(mixture: Composition) -> float | None:
    """Where the first solid forms: measured for some solutions in water, else as an ideal one."""
    by_mass = dict(zip(mixture.numbers, mixture.mass_fractions.tolist(), strict=True))
    if by_mass.pop(WATER, None) and len(by_mass) == 1:
        [(solute, share)] = by_mass.items()
        if solute in MEASURED_SOLUTIONS and share <= STRONGEST_MEASURED:
            return measured_solution(solute, share).freezing_point()
    if len(mixture.numbers) == 1:
        return mixture.components[0].melting_point
    points = [
        1 / (1 / c.melting_point - GAS_CONSTANT * math.log(x) / c.heat_of_fusion)
        for c, x in zip(mixture.components, mixture.fractions, strict=True)
        if c.melting_point and c.heat_of_fusion
    ]
    return max(points, default=None)


def splits_in_two(mixture: Composition, temperature: float) -> bool:
    """Whether a liquid would separate, as oil and water do: some activity is then well above 1."""
    x = np.array(mixture.fractions)
    return mixture.is_polar and bool((x * activities(mixture, x, temperature)).max() > 1.1)


def has_activities(mixture: Composition) -> bool:
    return all(component.groups for component in mixture.components)


def activities(mixture: Composition, x: np.ndarray, temperature: float) -> np.ndarray:
    """The activity coefficients in a liquid of these mole fractions; 1 where none are known."""
    known = np.array([bool(component.groups) for component in mixture.components])
    coefficients = np.ones(len(x))
    if known.sum() > 1:
        shares = np.maximum(x[known], 1e-30)
        model = _unifac(mixture).to_T_xs(temperature, (shares / shares.sum()).tolist())
        coefficients[known] = model.gammas()
    return coefficients


@functools.lru_cache(maxsize=32)
def _unifac(mixture: Composition) -> Any:
    groups = [component.groups for component in mixture.components if component.groups]
    return UNIFAC.from_subgroups(300.0, [1 / len(groups)] * len(groups), groups, version=1)


def _pressures(mixture: Composition, temperature: float) -> np.ndarray:
    return np.maximum([c.vapour_pressure(temperature) for c in mixture.components], 1e-100)


def _supersaturation(vapours: Composition, temperature: float, pressure: float) -> float:
    """Above 1 if a liquid is more stable than the gas: Michelsen's test, from each pure one."""
    ideal = pressure * np.array(vapours.fractions) / _pressures(vapours, temperature)
    most = 0.0
    for x in np.eye(len(ideal)):
        for _ in range(50):
            amounts = ideal / activities(vapours, x, temperature)
            x, last = amounts / amounts.sum(), x
            if np.abs(x - last).max() < 1e-4:
                break
        most = max(most, amounts.sum())
    return most


def _raoult_point(mixture: Composition, ratio: Callable[[float], float]) -> float | None:
    """Where a ratio that falls with the temperature passes 1, searched from the hot end down."""
    high = float(mixture.each("critical_temperature").max())
    if ratio(high) > 1:
        return None
    coldest = 0.25 * mixture.mean("critical_temperature")
    while ratio(low := 0.85 * high) < 1:
        if (high := low) < coldest:
            return low
    return brentq(lambda t: math.log(ratio(t)), low, high, xtol=_PRECISION)


def _cubic_dew_point(mixture: Composition, pressure: float) -> float | None:
    hottest = mixture.each("critical_temperature").max() + 1
    critical = mixture.mean("critical_temperature")
    # Above the critical pressure, what is left to find in the cold is a split into two liquids.
    coldest = 0.8 if pressure > mixture.mean("critical_pressure") else 0.4
    return _first_boundary(mixture, pressure, hottest, coldest * critical)


def _first_boundary(
    mixture: Composition, pressure: float, start: float, end: float
) -> float | None:
    """Where two phases first appear on the way from one temperature to another.

    A search for the dew or bubble point itself often fails at high pressure, where there may be
    two or none, so this tests step by step. A nearly pure fluid boils within one step: that
    shows as a change between the volume of a gas and that of a liquid.
    """
    tcs, pcs = mixture.each("critical_temperature"), mixture.each("critical_pressure")
    covolume = 0.0778 * GAS_CONSTANT * (tcs / pcs) @ mixture.fractions

    def state(temperature: float) -> tuple[str, float]:
        is_stable, volume = _stability(mixture, temperature, pressure)
        dense = volume < _CRITICAL_VOLUME_OVER_COVOLUME * covolume
        return ("liquid" if dense else "gas") if is_stable else "both", volume

    steps = np.geomspace(start, end, math.ceil(abs(math.log(end / start)) / _STEP) + 1).tolist()
    near, here = start, state(start)
    for step in steps[1:]:
        there = state(step)
        # Cold, a cubic equation finds two liquids in many a mixture: the search starts beyond them.
        while here[0] != "both" and there[0] != here[0]:
            far, beyond = step, there
            while abs(far - near) > _PRECISION:
                middle = (near + far) / 2
                if (found := state(middle))[0] == here[0]:
                    near, here = middle, found
                else:
                    far, beyond = middle, found
            if beyond[0] == "both" or abs(math.log(beyond[1] / here[1])) > 0.1:
                return near
            near, here = far, beyond
        if here[0] == "both" and there[0] == "gas" and end > start:
            return start  # it is never all liquid
        near, here = step, there
    return start if here[0] == "both" else None


def _stability(mixture: Composition, temperature: float, pressure: float) -> tuple[bool, float]:
    """Whether the mixture is stable as one phase, by Michelsen's test, and its molar volume.

    thermo's own flash does the same from a start for every component, which takes far longer.
    """
    z = np.array(mixture.fractions)
    feed = PRMIX(T=temperature, P=pressure, zs=z.tolist(), **mixture.cubic_constants)

    def fugacities(x: np.ndarray) -> tuple[np.ndarray, float]:
        cubic = feed.to_TP_zs_fast(temperature, pressure, x.tolist(), full_alphas=False)
        root = cubic.more_stable_phase
        logs = cubic.fugacity_coefficients(getattr(cubic, f"Z_{root}"))
        return np.array(logs), getattr(cubic, f"V_{root}")

    logs, volume = fugacities(z)
    tangent = np.log(z) + logs
    tcs, pcs = mixture.each("critical_temperature"), mixture.each("critical_pressure")
    wilson = np.log(pcs / pressure)
    wilson += 5.373 * (1 + mixture.each("acentric_factor")) * (1 - tcs / temperature)
    for trial in (np.log(z) - wilson, np.log(z) + wilson):
        for _ in range(_MOST_TRIALS):
            amounts = np.exp(trial)
            x = amounts / amounts.sum()
            trial, last = tangent - fugacities(x)[0], trial
            if 1 + amounts @ (last - trial - 1) < -1e-9:
                return False, volume
            if np.abs(trial - last).max() < 1e-5 or np.abs(trial - np.log(z)).max() < 1e-3:
                break
    return True, volume
