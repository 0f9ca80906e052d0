"""All that a rating says of a shell's soundness. None of it is a code design."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from stx_model.case import Case
from stx_model.case.quantities import SIDES
from stx_model.hardware.baffles import baffle_thickness
from stx_model.hardware.metals import Metal
from stx_model.hardware.nozzles import NOZZLE_ENDS
from stx_model.maths import mix
from stx_model.model.films import Unit
from stx_model.rating.mechanical.metal import (
    MOST_FIXED_DIFFERENCE,
    Measures,
    hottest_metal,
    mean_temperature,
    metal_share,
    metal_temperature,
    tube_metal,
)
from stx_model.rating.mechanical.spans import DROP_BEFORE, SpanScreen, why_not_screened
from stx_model.rating.mechanical.tube_wall import has_wall, pressures_held
from stx_model.rating.mechanical.vibration import ON_THE_LIMIT, screen_vibration
from stx_model.rating.mechanical.weights import BUNDLE, water_held, weights
from stx_model.rating.performance import Figures, Survey
from stx_model.rating.result import Amount, Estimate, Notice
from stx_model.rating.screen_results import Mechanical, Vibration
from stx_model.units.constants import ATMOSPHERE

_TRICKLE = 1e-9
"""kg/s, for a vapour of which none condenses."""


class MetalTemperatures(NamedTuple):
    """Means along one shell."""

    shell_metal_temperature: float
    tube_metal_temperature: float

    @property
    def growth(self) -> float:
        return self.tube_metal_temperature - self.shell_metal_temperature


class Screens(NamedTuple):
    vibration: Vibration | None = None
    mechanical: Mechanical | None = None
    temperatures: Sequence[MetalTemperatures] = ()
    estimates: Sequence[Estimate] = ()
    warnings: Sequence[Notice] = ()


def screen_shells(case: Case, survey: Survey) -> Screens:
    """Other kinds of exchanger have none."""
    unit, fluids = survey.unit, survey.problem.fluids
    if case.exchanger.type != "shell-and-tube":
        return Screens()
    metal, limit = tube_metal(case), case.method.vibration_limit
    if not has_wall(unit.geometry):
        return Screens(_not_screened("the tubes are given no wall", limit))
    measures = [_dotted(shell) for shell in survey.shells]
    for before, shell in pairwise(measures):
        drop = before["shell_side.pressure_drop"] or 0.0
        shell[DROP_BEFORE] = before.get(DROP_BEFORE, 0.0) + drop
    temperatures = _metal_temperatures(survey, measures)
    mechanical, warnings = _mechanical(case, unit, metal, measures, temperatures)
    if reason := why_not_screened(fluids, case.shell_side.vapour is not None):
        vibration = _not_screened(reason, limit)
    else:
        vibration, shaking = screen_vibration(
            SpanScreen(unit, fluids, metal, flow=max(measures[0]["shell_side.flow"], _TRICKLE)),
            measures,
            [each.growth for each in temperatures],
            limit,
        )
        warnings = shaking + warnings
    estimates = [] if case.exchanger.tube_material else [*_assumed(case, unit, metal, measures[0])]
    return Screens(vibration, mechanical, temperatures, estimates, warnings)


def _not_screened(reason: str, limit: float) -> Vibration:
    return Vibration(ok=None, velocity_ratio_limit=limit, notes=[reason])


def _dotted(shell: Figures) -> dict[str, Any]:
    streams = {f"{side}.{key}": value for side in SIDES for key, value in shell[side].items()}
    return {**shell, **streams}


def _metal_temperatures(survey: Survey, shells: Sequence[Measures]) -> list[MetalTemperatures]:
    """The shell is at its stream's mean. The mean model has only each shell's terminals."""

    def means(side: str) -> list[float]:
        if survey.plan.model == "mean":
            return [mean_temperature(shell, side) for shell in shells]
        nodes, path = survey.nodes[side], survey.plan.circuit.paths[side]
        return ((nodes[path.upstream] + nodes[path.downstream]) / 2).mean(axis=(1, 2)).tolist()

    return [
        MetalTemperatures(outer, mix(metal_share(survey.unit, shell), outer, inner))
        for shell, outer, inner in zip(shells, *map(means, SIDES), strict=True)
    ]


def gauge_pressures(case: Case) -> dict[str, tuple[str, float]]:
    """By side, the key that gives its highest pressure, and that pressure above the atmosphere."""
    found = {}
    for side in SIDES:
        keys = (f"{side}.design_pressure", f"{side}.inlet_pressure")
        if given := [(key, case.get(key)) for key in keys if case.get(key) is not None]:
            key, pressure = max(given, key=lambda pair: pair[1])
            found[side] = (key, max(pressure - ATMOSPHERE, 0.0))
    return found


def _mechanical(
    case: Case,
    unit: Unit,
    metal: Metal,
    shells: Sequence[Measures],
    temperatures: Sequence[MetalTemperatures],
) -> tuple[Mechanical, list[Notice]]:
    g = unit.geometry | {"baffle_thickness": baffle_thickness(unit.geometry)}
    hottest = max(each for shell in shells for each in hottest_metal(unit, shell))
    held, pressures = pressures_held(g, metal, hottest), gauge_pressures(case)
    thin = [side for side, (_, gauge) in pressures.items() if gauge > ON_THE_LIMIT * held[side]]
    parts = weights(g, metal, *(pressures.get(side, ("", 0.0))[1] for side in SIDES))
    apart = max(temperatures, key=lambda each: abs(each.growth))
    record = Mechanical(
        **apart._asdict(),
        tube_material=metal.name,
        tube_material_assumed=case.exchanger.tube_material is None,
        inside_pressure_held=held["tube_side"],
        outside_pressure_held=held["shell_side"],
        tube_wall_ok=not thin if pressures else None,
        weights=parts,
        bundle_weight=sum(parts[name] for name in BUNDLE),
        empty_weight=sum(parts.values()),
        flooded_weight=sum(parts.values()) + water_held(g),
    )
    warnings = [_thin_wall(metal, hottest, held[side], *pressures[side]) for side in thin]
    if hottest > metal.hottest:
        warnings.append(_too_hot(case, metal, hottest))
    if unit.plan.construction.fixed_tubesheet:
        warnings += _expansion(temperatures, apart)
    return record, warnings


def _thin_wall(metal: Metal, temperature: float, held: float, key: str, gauge: float) -> Notice:
    where = "inside" if key.startswith("tube") else "outside"
    return Notice.of(
        "tube_wall",
        *(f"The tube wall is too thin for the pressure {where}: in {metal.name} at ",),
        *(Amount(temperature, "temperature"), " it holds about ", Amount(held, "pressure")),
        *(f", and {key} is ", Amount(gauge, "pressure"), " gauge. Use a thicker wall, smaller "),
        "tubes or a stronger tube_material. This is a screen, not a code design.",
    )


def _too_hot(case: Case, metal: Metal, temperature: float) -> Notice:
    mend = "Check the tube_material." if case.exchanger.tube_material else "Give the tube_material."
    return Notice.of(
        "metal_temperature",
        *("The tubes reach ", Amount(temperature, "temperature"), f", and {metal.name} is known "),
        *("here only up to ", Amount(metal.hottest, "temperature"), ". The screens of vibration "),
        f"and of the wall may credit it with too much. {mend}",
    )


def _expansion(all_shells: Sequence[MetalTemperatures], worst: MetalTemperatures) -> list[Notice]:
    if abs(worst.growth) <= ON_THE_LIMIT * MOST_FIXED_DIFFERENCE:
        return []
    where = f" in shell {all_shells.index(worst) + 1}" * (len(all_shells) > 1)
    shell, tube = (Amount(temperature, "temperature") for temperature in worst)
    notice = Notice.of(
        "thermal_expansion",
        *(f"Fixed tubesheets hold metals that are too far apart{where}: the shell is at ", shell),
        *(" and the tubes at ", tube, ", where a difference of "),
        Amount(MOST_FIXED_DIFFERENCE, "temperature_difference"),
        " is the usual limit. Fit an expansion joint, or use U-tubes or a floating head.",
    )
    return [notice]


def _assumed(case: Case, unit: Unit, metal: Metal, shell: Measures) -> Iterator[Estimate]:
    given = isinstance(case.exchanger.wall_conductivity, float)
    why = "from the wall_conductivity" if given else "as no tube_material is given"
    temperature = sum(metal_temperature(unit, shell, end) for end in NOZZLE_ENDS) / 2
    values = {"tube_modulus": metal.modulus(temperature), "tube_density": metal.density}
    for key, value in values.items():
        if key not in unit.geometry:
            basis = f"tube material assumed to be {metal.name}, {why}"
            yield Estimate(key=f"exchanger.{key}", value=value, basis=basis)
