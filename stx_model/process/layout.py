"""From a unit's configuration to the case, the plan and the inputs of its train."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from stx_model.case import Case
from stx_model.case.quantities import SIDES
from stx_model.case.section import Section
from stx_model.case.side import NOZZLE_KEYS
from stx_model.model.problem import DEFAULT_PARTS, Problem, pose
from stx_model.model.start import find_start
from stx_model.process.configuration import NAMES, OF_A_SIDE, OF_A_UTILITY
from stx_model.process.errors import SetupError
from stx_model.process.medium import Medium
from stx_model.rating.rate import require_case
from stx_model.suggestions import quoted

_USUAL_PRESSURE = 5e5
_WATER = {"heat_capacity": 4180.0, "density": 1000.0, "conductivity": 0.6, "viscosity": 1e-3}


def solved_case(config: Any) -> Problem | None:
    """The given case's problem with its grid chosen, and a value for each "?"."""
    if (config.case is None) == (config.exchanger is None):
        raise SetupError(
            "A ShellAndTubeTrain takes its geometry from one of case=load_case(path) and "
            "exchanger={...}. Give exactly one of the two."
        )
    if config.case is None:
        return None
    case = require_case(config.case)
    return find_start(pose(case.with_values(_method_changes(config)))).problem


@dataclass(frozen=True)
class Layout:
    """What is settled when a unit is built."""

    case: Case
    """Its streams are stand-ins: the flowsheet supplies the real ones."""
    problem: Problem
    free: tuple[str, ...]
    """The inputs that were "?"."""


def lay_out(
    config: Any, solved: Problem | None, options: Mapping[str, Any], media: Mapping[str, Medium]
) -> Layout:
    """``options`` and ``media`` go by ``NAMES``. A utility has no medium."""
    free = () if solved is None else solved.unknowns
    if solved is None:
        tables = {"exchanger": config.exchanger, "method": config.method}
    else:
        changes = {name: solved.inputs[name] for name in free} | _method_changes(config)
        changes |= {name: config.case.get(name) for name in config.case.from_balance}
        changes |= dict.fromkeys(config.case.specifications)
        changes |= saturation_changes(config.case, changes)
        tables = config.case.with_values(changes).written()
    exchanger = tables["exchanger"]
    kind = (
        exchanger.get("type") if isinstance(exchanger, Mapping) else getattr(exchanger, "type", "")
    )
    for name, side, temperature in zip(NAMES, SIDES, (350.0, 300.0), strict=True):
        written = tables[side].written() if side in tables else {}
        keys = OF_A_SIDE if name in media else (*OF_A_SIDE, *OF_A_UTILITY, "fluid")
        changes = {key: options[name][key] for key in keys if options[name][key] is not None}
        if name not in media:
            tables[side] = _utility(written, changes)
            continue
        stream = {key: written.get(key) for key in (*OF_A_SIDE, "allowed_pressure_drop")} | changes
        if kind != "lumped":
            _check_properties(media[name], stream, options[name].has_pressure_change)
        fluid = {key: x for key, x in _WATER.items() if key not in media[name].missing}
        stream["inlet_pressure"] = written.get("inlet_pressure", _USUAL_PRESSURE)
        tables[side] = stream | {"flow": 1.0, "inlet_temperature": temperature, "fluid": fluid}
    case = Case(**tables)
    problem = replace(pose(case), automatic_parts=False)
    if kind == "lumped" and case.method.parts is None:
        problem = problem.with_parts(DEFAULT_PARTS)  # the real heat capacities may not be constant
    if solved is not None:
        # A size that is solved for keeps the continuous tube count that it was found with.
        inputs = {
            name: number
            for name, number in problem.inputs.items()
            if name in solved.inputs or not name.startswith("exchanger.")
        }
        problem = replace(problem, inputs=inputs).with_parts(solved.plan.parts)
        problem = replace(problem, plan=replace(problem.plan, crossings=solved.plan.crossings))
    return Layout(case, _with_gases(problem, media), free)


def _with_gases(problem: Problem, media: Mapping[str, Medium]) -> Problem:
    """The stand-ins are liquids, but a gas's density must follow its pressure."""
    gases, inputs = [], {}
    for side in sorted(problem.plan.hydraulic):
        medium = media.get(side.removesuffix("_side"))
        if medium is not None and (gas := medium.compression):
            gases.append((side, gas))
            inputs[f"{side}.inlet_pressure"] = gas.pressure
            if medium.density_pressure is None:
                inputs[f"{side}.property_pressure"] = gas.pressure
    return replace(problem.with_inputs(inputs), plan=replace(problem.plan, gases=tuple(gases)))


def saturation_changes(case: Case, changes: Mapping[str, object]) -> dict[str, None]:
    """A condensing side's pressure gives way to a new temperature."""
    moved = (side for side in SIDES if f"{side}.inlet_temperature" in changes)
    return {f"{side}.inlet_pressure": None for side in moved if getattr(case, side).condensing}


def _utility(written: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A utility's table, from the case's side and the options that override it."""
    if not (written.get("constant_temperature") or written.get("condensing")):
        written = {key: x for key, x in written.items() if key in OF_A_SIDE}
    state = {"inlet_temperature", "inlet_pressure"}
    if written.get("condensing") and state & changes.keys():  # either one sets the other
        written = {key: x for key, x in written.items() if key not in state}
    return written | changes


def require_one_geometry(problem: Problem, media: Mapping[str, Medium]) -> None:
    """Refuse a size that would follow a port's pressure, which may differ between time points."""
    given = problem.inputs
    if "exchanger.overall_tube_length" in given and "exchanger.tubesheet_thickness" not in given:
        for name in media:
            if f"{name}_side.design_pressure" not in given:
                raise SetupError(
                    "exchanger.overall_tube_length leaves the tubesheets to be estimated from the "
                    f"{name} inlet's pressure, and the flowsheet has several time points. Give "
                    "exchanger.tubesheet_thickness, or each side a design_pressure."
                )


def _method_changes(config: Any) -> dict[str, Any]:
    method = config.method.written() if isinstance(config.method, Section) else config.method
    if not isinstance(method, Mapping | None):
        raise SetupError(f'method = {quoted(method)} must be a dict, as in {{"parts": 4}}.')
    return {f"method.{key}": choice for key, choice in (method or {}).items()}


def _check_properties(medium: Medium, stream: Mapping[str, Any], wants_drop: bool | None) -> None:
    if not medium.missing:
        return
    name = medium.side
    uses = {
        "its film coefficient": stream["film_coefficient"] is None,
        "has_pressure_change": wants_drop,
        **{key: stream[key] is not None for key in (*NOZZLE_KEYS, "allowed_pressure_drop")},
    }
    if use := next((use for use, needed in uses.items() if needed), None):
        beside = "" if medium.beside is None else ", nor has the fluid beside it"
        instead = 'give that side a "film_coefficient"' if use.startswith("its") else "remove that"
        raise SetupError(
            f"The {name} side needs {', '.join(medium.missing)} for {use}, and its property "
            f"package, {medium.package.name}, has none{beside}. Add a fluid that has, as in "
            f'{name}={{"property_package": ..., "fluid": "water"}}, or {instead}.'
        )
