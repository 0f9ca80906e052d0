"""Adjusts a row's readings, by weighted least squares, until both streams show one duty.

With the fouling free, the exchanger's own equations can be met by any readings that balance.
So this is also the least-squares fit to the whole model, and it needs no solve of that model.
"""

from dataclasses import dataclass

import numpy as np

from stx_model.case.plant import INSTRUMENTS
from stx_model.monitoring.flags import Flagged
from stx_model.monitoring.history import instruments_on, side_of
from stx_model.monitoring.screening import Readings, Screen

_MOST_STEPS = 30
_SETTLED = 1e-7
"""Of a standard deviation."""


@dataclass(frozen=True)
class Reconciled:
    values: Readings
    """Of every instrument that the case could have, measured or not."""
    covariance: np.ndarray
    """In the order of ``values``."""
    duty: float
    duty_slopes: np.ndarray
    chi_square: float | None
    """With one degree of freedom. This and the next are None if nothing is measured twice over."""
    imbalance: float | None
    """The hot stream's measured duty less the cold stream's, over the larger."""


def reconcile(readings: Readings, screen: Screen, hot_side: str) -> Reconciled:
    """Gauss-Newton steps on the balance. What is not measured has no weight, and so follows."""
    deviations, fluids = screen.deviations(readings), screen.fluids
    names = [name for name in INSTRUMENTS if name in readings or side_of(name) in fluids]
    weights = np.array([float(name in readings) for name in names])
    sizes = np.array([deviations.get(name, 1.0) for name in names])
    measured = np.array([readings.get(n, readings[f"{n.partition('_')[0]}_inlet"]) for n in names])
    sides = sorted(fluids, key=lambda side: side != hot_side)

    def duties(values: np.ndarray) -> list[tuple[float, np.ndarray]]:
        at = dict(zip(names, values.tolist(), strict=True))
        return [_duty(side, screen, at, side == hot_side) for side in sides]

    values, covariance = measured, np.diag(sizes**2)
    if len(fluids) == 2:
        for _ in range(_MOST_STEPS):
            (hot, hot_slopes), (cold, cold_slopes) = duties(values)
            slopes = (hot_slopes - cold_slopes) * sizes
            norm = np.linalg.norm(slopes)
            system = np.diag([*weights, 0.0])
            system[-1, :-1] = system[:-1, -1] = slopes / norm
            inverse = np.linalg.inv(system)[:-1]
            step = inverse @ [*(weights * (measured - values) / sizes), (cold - hot) / norm]
            values, covariance = values + step * sizes, inverse[:, :-1] * np.outer(sizes, sizes)
            if np.abs(step).max() < _SETTLED:
                break
        else:
            raise Flagged("imbalance", "No adjustment of the readings balances the two duties.")
    chi_square = imbalance = None
    if len(fluids) == 2 and weights.all():
        (hot, _), (cold, _) = duties(measured)
        chi_square = float((((values - measured) / sizes) ** 2).sum())
        imbalance = (hot - cold) / (max(abs(hot), abs(cold)) or 1.0)
    adjusted = dict(zip(names, values.tolist(), strict=True))
    return Reconciled(adjusted, covariance, *duties(values)[0], chi_square, imbalance)


def _duty(side: str, screen: Screen, at: Readings, is_hot: bool) -> tuple[float, np.ndarray]:
    """The heat that a stream gives if it is hot, or takes, and its slope in each of ``at``."""
    flow, inlet, outlet = instruments_on(side)
    higher, lower = (inlet, outlet) if is_hot else (outlet, inlet)
    fluid = screen.fluids[side]
    per_mass = float(fluid.enthalpy(at[higher]) - fluid.enthalpy(at[lower]))
    per_mass += (-1 if is_hot else 1) * screen.throttling(side, at[flow], at[outlet])
    slopes = {
        flow: per_mass,
        higher: at[flow] * fluid.heat_capacity(at[higher]),
        lower: -at[flow] * fluid.heat_capacity(at[lower]),
    }
    return at[flow] * per_mass, np.array([slopes.get(name, 0.0) for name in at])
