"""Rules that span the tables of a case."""

import functools
import itertools

from stx_model.case.balance import open_in_balance
from stx_model.case.contents import CaseContents
from stx_model.case.quantities import INPUTS, SIDES
from stx_model.case.side import NOZZLE_KEYS, Side, known
from stx_model.case.specifications import heat_for
from stx_model.errors import CaseError
from stx_model.fluids import Fluid
from stx_model.suggestions import quoted
from stx_model.units.display import in_message

__all__ = ["LUMPED_METHOD_KEYS", "MOST_CELLS", "check_case", "check_with_fluids"]

MOST_CELLS = 20_000
_DUTY_DISAGREEMENT = 0.05
LUMPED_METHOD_KEYS = ("model", "parts")
_unphysical = functools.lru_cache(maxsize=16)(Fluid.unphysical)
"""The rows of a sweep mostly share their fluids and their temperatures."""


def check_case(case: CaseContents) -> None:
    """Every rule that needs no fluid property, and so loads no property library."""
    if case.shell_side.constant_temperature and case.tube_side.constant_temperature:
        raise CaseError(
            f"{_utility(case, 'shell_side')} and {_utility(case, 'tube_side')} are both true. "
            "One side must be a single-phase stream with a flow and a fluid."
        )
    if case.exchanger.type == "lumped":
        _check_lumped(case)
    else:
        for name in SIDES:
            _check_side_has_properties(name, getattr(case, name))
    _check_cells(case)
    _check_fouling_lists(case)
    _check_square(case)
    for name, other in (SIDES, SIDES[::-1]):
        if getattr(case, name).condensing:
            _check_condensing(case, name, other)
    for name, other in (SIDES, SIDES[::-1]):
        _check_outlet(case, name, other)


def check_with_fluids(case: CaseContents) -> None:
    """The rules that need properties. A named fluid is loaded only if duties must be compared."""
    temperatures = case.known_temperatures
    for name in SIDES:
        source = getattr(case, name).fluid
        fluid = case.fluid(name) if source is not None and not source.is_named else None
        fault = fluid and _unphysical(fluid, min(temperatures), max(temperatures))
        if fault:
            raise CaseError(
                f"{name}.fluid has no physical {fault[0]} at "
                f"{in_message(fault[1], 'temperature')}, which this case reaches. Give data "
                f"that hold from {in_message(min(temperatures), 'temperature')} to "
                f"{in_message(max(temperatures), 'temperature')}."
            )
    if len(case.specifications) > 1 and not case.unknowns:
        _check_duties_agree(case)


def _stated(case: CaseContents, name: str) -> str:
    """A key with its value as the user wrote it."""
    table, _, key = name.rpartition(".")
    if name in case.from_balance:
        return f"{name} = {in_message(case.get(name), INPUTS[name].kind)}, from the balance,"
    written = (getattr(case, table) if table else case).written()
    if key == "inlet_temperature" and key not in written:  # it follows from a vapour's pressure
        boiling = case.get(name)
        at = f" (saturated at {in_message(boiling, 'temperature')})" if known(boiling) else ""
        return _stated(case, f"{table}.inlet_pressure") + at
    return f"{name} = {quoted(written[key])}"


def _utility(case: CaseContents, name: str) -> str:
    return f"{name}.{'condensing' if getattr(case, name).condensing else 'constant_temperature'}"


def _check_condensing(case: CaseContents, name: str, other: str) -> None:
    inlets = known(*(getattr(case, side).inlet_temperature for side in (name, other)))
    if len(inlets) == 2 and inlets[0] <= inlets[1]:
        raise CaseError(
            f"{_stated(case, f'{name}.inlet_temperature')} is no hotter than "
            f"{_stated(case, f'{other}.inlet_temperature')}, so the vapour cannot condense. Raise "
            "its pressure. For a liquid that boils, use constant_temperature = true."
        )
    enhancement = "fins" if name == "shell_side" else "insert"
    if getattr(case.exchanger, enhancement) and getattr(case, name).film_coefficient is None:
        raise CaseError(
            f"{name}.condensing = true cannot be used with exchanger.{enhancement}: its film is "
            f"calculated on plain tubes only. Give {name}.film_coefficient."
        )


def _check_lumped(case: CaseContents) -> None:
    unusable = [f"method.{key}" for key in case.method.written() if key not in LUMPED_METHOD_KEYS]
    for name in SIDES:
        keys = ("film_coefficient", *NOZZLE_KEYS, "allowed_pressure_drop", "design_pressure")
        unusable += [f"{name}.{key}" for key in keys if case.get(f"{name}.{key}") is not None]
    if unusable:
        raise CaseError(
            f'{_stated(case, unusable[0])} cannot be used with exchanger.type = "lumped", which '
            "has a given overall_coefficient and no films or pressure drops. Remove it."
        )


def _check_side_has_properties(name: str, side: Side) -> None:
    if side.film_coefficient is None and not side.condensing:
        if side.fluid is None:
            raise CaseError(
                f"{name}.film_coefficient is missing. A side at constant_temperature needs it. "
                "For a pure vapour such as steam, condensing = true has it calculated."
            )
        if side.fluid.missing:
            raise CaseError(
                f"{name}.fluid lacks {', '.join(side.fluid.missing)}. Add what is missing, "
                f"or give {name}.film_coefficient."
            )
    for key in ("allowed_pressure_drop", *NOZZLE_KEYS):
        if getattr(side, key) is not None and not side.has_pressure_drop:
            cause, mend = (
                ("that condenses" if side.condensing else "at constant_temperature", "Remove it.")
                if side.constant_temperature
                else ("whose fluid lacks density or viscosity", "Add both, or remove it.")
            )
            raise CaseError(
                f"{name}.{key} = {quoted(side.written()[key])} cannot be used: no pressure drop "
                f"is calculated for a side {cause}. {mend}"
            )


def _check_cells(case: CaseContents) -> None:
    exchanger, parts = case.exchanger, case.method.parts
    per_part = exchanger.shells_in_series * exchanger.tube_passes
    per_part *= 2 * exchanger.hairpins if exchanger.hairpins else 1
    if parts is not None and parts * per_part > MOST_CELLS:
        raise CaseError(
            f"method.parts = {parts} makes {parts * per_part} cells, and the limit is "
            f"{MOST_CELLS}. Use at most {MOST_CELLS // per_part} parts."
        )


def _check_fouling_lists(case: CaseContents) -> None:
    exchanger = case.exchanger
    count, unit = exchanger.shells_in_series, "shell in series"
    if exchanger.hairpins:
        count, unit = 2 * exchanger.hairpins, "leg"
    for name in SIDES:
        values = getattr(case, name).fouling
        if isinstance(values, tuple) and len(values) != count:
            raise CaseError(
                f"{_stated(case, f'{name}.fouling')} has {len(values)} values, and the exchanger "
                f"needs {count}: one for each {unit}, in the shell stream's order. Give that many, "
                "or one value with no brackets."
            )


def _check_square(case: CaseContents) -> None:
    """Each "?" takes one specification. With no "?", specifications are requirements."""
    unknowns, given = case.unknowns, case.specifications
    if not unknowns or len(unknowns) == len(given) or open_in_balance(case):
        return
    stated = (
        f'{len(unknowns)} "?" ({", ".join(unknowns)}) and {len(given)} of the outlet temperatures '
        f"and duty{f' ({listed})' if (listed := ', '.join(given)) else ''}"
    )
    excess = len(given) - len(unknowns)
    if excess > 0:
        raise CaseError(
            f'The case is over-specified: it has {stated}. Each "?" takes exactly one: '
            f'remove {excess} of them, or write "?" for {excess} more of the inputs.'
        )
    free = [f"{name}.outlet_temperature" for name in SIDES if getattr(case, name).fluid]
    free = [name for name in (*free, "duty") if name not in given]
    add = f"add {-excess} of {', '.join(free)}, or " if len(free) >= -excess else ""
    raise CaseError(
        f'The case is under-specified: it has {stated}. Each "?" takes exactly one: '
        f'{add}give a value in place of {-excess} "?".'
    )


def _check_outlet(case: CaseContents, name: str, other_name: str) -> None:
    """A stream moves from its own inlet toward the other stream's, and cannot pass it."""
    side, other = getattr(case, name), getattr(case, other_name)
    if side.outlet_temperature is None or not known(side.inlet_temperature):
        return
    inlet, outlet = side.inlet_temperature, side.outlet_temperature
    own_inlet = _stated(case, f"{name}.inlet_temperature")
    own_outlet = _stated(case, f"{name}.outlet_temperature")
    other_inlet = _stated(case, f"{other_name}.inlet_temperature")
    if outlet == inlet:
        raise CaseError(
            f"{own_outlet} equals {own_inlet}, which asks for no heat. Change or remove it. For a "
            "stream that condenses or boils, use condensing = true or constant_temperature = true."
        )
    heated = outlet > inlet
    sign, verb, way = (1, "heated", "above") if heated else (-1, "cooled", "below")
    if known(other.inlet_temperature):
        if sign * (other.inlet_temperature - inlet) <= 0:
            raise CaseError(
                f"{own_outlet} is {way} {own_inlet}, but the stream cannot be {verb} by "
                f"{other_inlet}. An outlet must lie between the two inlets."
            )
        if sign * (outlet - other.inlet_temperature) > 0:
            raise CaseError(
                f"{own_outlet} is {way} {other_inlet}, and no stream can be {verb} past the "
                "other's inlet. An outlet must lie between the two inlets."
            )
    elif other.outlet_temperature is not None and sign * (other.outlet_temperature - inlet) < 0:
        raise CaseError(
            f"{_stated(case, f'{other_name}.outlet_temperature')} lies beyond {own_inlet}, and no "
            "stream can pass the other's inlet. An outlet must lie between the two inlets."
        )


def _check_duties_agree(case: CaseContents) -> None:
    given = sorted(case.specifications.items(), key=lambda pair: pair[0] != "duty")
    duties = {name: abs(heat_for(case, name, value)) for name, value in given}
    for (first, one), (second, other) in itertools.combinations(duties.items(), 2):
        gap = abs(one - other) / max(one, other)
        if gap > _DUTY_DISAGREEMENT:
            raise CaseError(
                f"{_stated(case, first)} means {in_message(one, 'power')}, but "
                f"{_stated(case, second)} means {in_message(other, 'power')}. The duties differ "
                f"by {in_message(gap, 'fraction')}, and the limit is 5 %. Check the flows and "
                "heat capacities, or remove one of the two."
            )
