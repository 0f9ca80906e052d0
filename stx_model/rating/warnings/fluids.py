"""Warnings about a stream's fluid: its data, the ends of its phase, and a gas's speed and loss."""

import math
from collections.abc import Iterator

import numpy as np

from stx_model.case import Case
from stx_model.fluids.fluid import ROOM_TEMPERATURE
from stx_model.model.condensing import MOST_LOST_DIFFERENCE
from stx_model.model.gas_flow import loss_after
from stx_model.rating.gases import HIGHEST_MACH, SMALL_LOSS, possible_drop, vapour_motion
from stx_model.rating.performance import Survey, wall_temperatures
from stx_model.rating.result import Amount, Notice
from stx_model.rating.verification import inlet_pressure
from stx_model.units.constants import ATMOSPHERE

_LIQUEFIED_GASES = 200.0
_ROUNDING = 0.05


def fluid_warnings(case: Case, survey: Survey) -> Iterator[Notice]:
    for side, fluid in survey.problem.fluids.items():
        name = f"{side.replace('_', '-')} fluid" + (f" ({fluid.name})" if fluid.name else "")
        yield from _phase_and_data(case, survey, side, name)
        for code, text in fluid.cautions:
            yield Notice.of(code, f"The {name}: {text}")
        if (conversion := getattr(case, side).conversion) and conversion.doubt:
            yield Notice.of("standard_volume", conversion.doubt)
        if fluid.is_gas and side in survey.plan.hydraulic:
            yield from _gas(case, survey, side, name)
            yield from _mach(survey, side, name)
        if not fluid.complete and survey.plan.kind != "lumped":
            missing = ", ".join(fluid.missing)
            text = f"The pressure drop of the {name} is not worked out, since it lacks: {missing}."
            yield Notice.of("no_pressure_drop", text)
    for side, _ in survey.plan.vapours:
        name = f"{side.replace('_', '-')} vapour"
        yield from _vapour(survey, side, name)
        yield from _mach(survey, side, name)


def _temperature(value: float) -> Amount:
    return Amount(float(value), "temperature")


def _phase_and_data(case: Case, survey: Survey, side: str, name: str) -> Iterator[Notice]:
    fluid, state = survey.problem.fluids[side], survey.state
    bulk, walls = survey.nodes[side], wall_temperatures(state, side)
    seen = bulk if walls is None else np.append(bulk, walls)
    lower = fluid.phase_limits()[0]
    # With no pressure stated, refrigerants and LPG too are likelier to be meant as liquids.
    boils_above = ROOM_TEMPERATURE if case.get(f"{side}.inlet_pressure") else _LIQUEFIED_GASES
    usually_liquid = lower and lower.verb == "condense" and lower.temperature > boils_above
    # A dew point is no boiling point: a mixture brings its own caution.
    was_guessed = fluid.is_named and not fluid.is_mixture
    if lower and usually_liquid and was_guessed and fluid.name.lower() != "steam":
        yield Notice.of(
            "taken_as_vapour",
            f"The {name} is taken as a vapour: at its pressure it boils at ",
            *(_temperature(lower.temperature), ". For the liquid, give a higher inlet_pressure."),
        )
    if walls is not None:
        for limit, reached in fluid.phase_changes(walls.min(), walls.max()):
            seen = bulk
            yield Notice.of(
                "wall_phase_change",
                f"The {name} may {limit.verb} on the wall, which reaches ",
                *(_temperature(reached), "; it does so at ", _temperature(limit.temperature)),
                ". The single-phase coefficient does not hold there.",
            )
    covered = fluid.data_range or (-math.inf, math.inf)
    if max(covered[0] - seen.min(), seen.max() - covered[1]) > _ROUNDING:
        low, high = map(_temperature, covered)
        yield Notice.of(
            "property_range",
            *(f"The data of the {name} cover ", low, " to ", high, ", but it is used from "),
            *(_temperature(seen.min()), " to ", _temperature(seen.max())),
            ". The rest is extrapolated.",
        )


def _gas(case: Case, survey: Survey, side: str, name: str) -> Iterator[Notice]:
    problem, state = survey.problem, survey.state
    pressure, drop = inlet_pressure(case, side, state), state[f"{side}.pressure_drop"]
    gas = dict(survey.plan.gases).get(side)
    if pressure is None:
        if drop > SMALL_LOSS * 1e5 or possible_drop(problem, state, side):
            yield Notice.of(
                "gas_pressure_drop",
                *(f"The {name} is a gas and loses ", Amount(drop, "pressure_drop")),
                ", which holds only if that is under a tenth of its pressure. "
                f"Give {side}.inlet_pressure.",
            )
        return
    if gas is None:
        doubted = drop > SMALL_LOSS / 5 * pressure
        doubt = (
            "It is so near its critical point that its properties are taken at the inlet "
            "pressure, so the real loss is larger, and it also cools as it expands."
        )
    elif not problem.fluids[side].is_named:
        doubted = drop > SMALL_LOSS * pressure
        doubt = (
            "The density given is taken to be that at the inlet pressure, and to fall with the "
            "pressure as an ideal gas's does."
        )
    else:
        doubted = abs(loss_after(survey.plan, state, side, drop)) > gas.reach
        doubt = (
            f"Its departure from an ideal gas is followed only to {100 * gas.reach:.0f} %, so its "
            "drop and its outlet temperature are uncertain."
        )
    if doubted:
        share = f"{100 * drop / pressure:.0f} % of its pressure"
        yield Notice.of("gas_pressure_drop", f"The {name} is a gas and loses {share}. {doubt}")


def _mach(survey: Survey, side: str, name: str) -> Iterator[Notice]:
    found = survey.mach[side]
    if found and round(found[0], 2) > HIGHEST_MACH:
        yield Notice.of(
            "high_mach",
            f"The {name} reaches Mach {found[0]:.2f} in {found[1]}, above {HIGHEST_MACH}. Its "
            "loss rises steeply with more flow, and the correlations are for slower gas.",
        )


def _vapour(survey: Survey, side: str, name: str) -> Iterator[Notice]:
    """What the film leaves out, where that is not safe."""
    state, vapour = survey.state, dict(survey.plan.vapours)[side]
    if (flow := vapour_motion(survey.problem, state, side)) is None:
        return
    temperature = state[f"{side}.inlet_temperature"]
    pressure = vapour.pressure(temperature)
    lost = flow.lost_difference
    conductance = state["train.area"] * np.exp(state["cell.log_overall_coefficient"]).mean()
    if (share := lost * conductance / abs(state["train.heat"])) > MOST_LOST_DIFFERENCE:
        yield Notice.of(
            "vapour_pressure_drop",
            *(f"The {name} would lose roughly ", Amount(flow.pressure_drop, "pressure_drop")),
            *(", and so condense ", Amount(lost, "temperature_difference"), " colder. "),
            f"That is left out, and may cost {100 * min(share, 1):.0f} % of the duty. "
            "Widen its passage.",
        )
    if pressure < 0.99 * ATMOSPHERE:
        yield Notice.of(
            "vapour_under_vacuum",
            f"The {name} is below atmospheric pressure. Air that leaks in can halve its film, "
            "which is that of a pure vapour, and a trap cannot drain it.",
        )
    if (walls := wall_temperatures(state, side)) is not None and walls.min() < vapour.limits[0]:
        yield Notice.of(
            "property_range",
            *(f"The data of the {name}'s liquid begin at ", _temperature(vapour.limits[0])),
            *(", but the wall reaches ", _temperature(walls.min()), ". It may freeze there."),
        )
    plan = survey.plan
    in_bundle = side == "shell_side" and plan.kind != "double-pipe"
    if in_bundle and not plan.construction.impingement_plate:
        yield Notice.of(
            "nozzle_momentum",
            "A saturated vapour carries drops, so TEMA asks for a plate under the shell's inlet "
            "nozzle. Set exchanger.impingement_plate = true.",
        )
