"""A check of a random case's result that shares no code with the model.

Each heat capacity is straight between the sample's points, so its enthalpy is a sum of trapezoids.
"""

import numpy as np

from tests.random_cases import SIDES

LINE, TABLE = 1e-8, 5e-3
"""Of the duty. The model rounds the corners of a table, and a single line has none."""
CROSS = 1e-3
"""The share of the duty by which the grid may pass a pinch."""


def curve(points, inlet, outlet):
    """Temperatures from inlet to outlet, with the enthalpy and entropy gained on the way."""
    knots, capacities = np.transpose(points)
    inside = knots[(knots - inlet) * (knots - outlet) < 0]
    along = np.unique([*np.linspace(inlet, outlet, 400), *inside])[:: 1 if outlet > inlet else -1]
    gains = np.diff(along) * np.interp((along[1:] + along[:-1]) / 2, knots, capacities)
    return along, np.append(0, np.cumsum(gains)), (2 * gains / (along[1:] + along[:-1])).sum()


def faults(sample, result):
    """What is wrong with a result that claims to be solved: nothing, one hopes."""
    if sample.real:
        return list(faults_of_real_fluids(sample, result))
    found, entropy, curves = [], 0.0, {}
    inlets = sorted(getattr(result, side).inlet_temperature for side in SIDES)
    tolerance = TABLE if any(len(x) > 2 for x in sample.heat_capacity.values()) else LINE
    for side in SIDES:
        stream = getattr(result, side)
        inlet, outlet = stream.inlet_temperature, stream.outlet_temperature
        gained = result.duty * (-1 if side == result.hot_side else 1)
        if not inlets[0] - 1e-6 <= outlet <= inlets[1] + 1e-6:
            found.append(f"{side} leaves outside the inlets")
        if side not in sample.heat_capacity:
            entropy += gained / inlet
            continue
        along, enthalpy, rise = curve(sample.heat_capacity[side], inlet, outlet)
        heat, curves[side] = stream.flow * enthalpy[-1], (stream.flow * abs(enthalpy), along)
        if abs(heat - gained) > tolerance * result.duty:
            found.append(f"{side} energy is off by {heat / gained - 1:.1e}")
        entropy += stream.flow * rise * gained / heat
        if stream.pressure_drop is not None and not stream.pressure_drop > 0:
            found.append(f"{side} gains pressure")
    if entropy < 0:
        found.append("entropy falls")
    if len(curves) == 2 and (cross := inner_cross(curves, result, max(tolerance, CROSS))) > 1e-6:
        found.append(f"the streams cross inside, by {cross:.2g} K")
    return found


def faults_of_real_fluids(sample, result):
    """Against CoolProp's own enthalpies, where it has the fluid. A gas may cool as it expands."""
    inlets = sorted(getattr(result, side).inlet_temperature for side in SIDES)
    throttling = 1e-6 + max(throttled(x, getattr(result, s)) for s, x in sample.real.items())
    for side, real in sample.real.items():
        stream = getattr(result, side)
        if not inlets[0] - throttling <= stream.outlet_temperature <= inlets[1] + throttling:
            yield f"{side} leaves outside the inlets"
        if real.enthalpy is None:
            continue
        entering = real.enthalpy(stream.inlet_temperature, stream.inlet_pressure)
        leaving, slack = 0.0, TABLE * result.duty
        if not real.table.get("condensing"):
            pressure = stream.outlet_pressure or stream.inlet_pressure
            leaving = real.enthalpy(stream.outlet_temperature, pressure)
            unthrottled = real.enthalpy(stream.outlet_temperature, stream.inlet_pressure)
            slack += 0.05 * stream.flow * abs(leaving - unthrottled)
        gained = result.duty * (-1 if side == result.hot_side else 1)
        if abs(stream.flow * (leaving - entering) - gained) > slack:
            yield f"{side} energy is off by {stream.flow * (leaving - entering) / gained - 1:.1e}"


def throttled(real, stream):
    """K that a stream's loss of pressure can move it: by CoolProp, or else 2 K a bar at most."""
    if not stream.pressure_drop:
        return 0.0
    if real.enthalpy is None:
        return 2e-5 * abs(stream.pressure_drop)
    pressures = stream.inlet_pressure, stream.outlet_pressure
    ends = stream.inlet_temperature, stream.outlet_temperature
    changes = [np.ptp([real.enthalpy(end, pressure) for pressure in pressures]) for end in ends]
    slopes = [
        real.enthalpy(end + 1, pressures[1]) - real.enthalpy(end, pressures[1]) for end in ends
    ]
    return 1.05 * max(changes) / min(slopes)  # the 5 % that the energy check allows this term


def inner_cross(curves, result, slack):
    """How far the cold stream would pass the hot one in counterflow, which does the most."""
    duty = (1 - slack) * result.duty
    given_up = np.linspace(0, duty, 500)
    hot = np.interp(given_up, *curves[result.hot_side])
    cold = np.interp(duty - given_up, *curves[SIDES[result.hot_side == SIDES[0]]])
    return (cold - hot).max()
