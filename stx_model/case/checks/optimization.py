"""Whether `[optimize]` suits the rest of its case."""

import math
from collections.abc import Iterable, Mapping
from typing import TypeVar

from stx_model.case.contents import CaseContents
from stx_model.case.exchanger import ALTERNATIVES, BAFFLE_KEYS
from stx_model.case.optimize.keys import BUILD, SWAP, Bounds, Variable
from stx_model.case.optimize.table import OperatingCase, Optimize
from stx_model.case.quantities import INPUTS, SIDES, SPECIFICATIONS
from stx_model.errors import CaseError, prefixed
from stx_model.suggestions import quoted

__all__ = [
    "MOST_CANDIDATES",
    "VARIED_AS_ONE",
    "check_catalogue_size",
    "check_optimize",
    "check_something_to_design",
    "in_mass_flows",
    "operating_case",
    "without_requirements",
]

_AnyCase = TypeVar("_AnyCase", bound=CaseContents)

MOST_CANDIDATES = 5_000_000
VARIED_AS_ONE = (*ALTERNATIVES, ("baffle_spacing", "baffle_count"))
"""Groups of keys of which one may vary, and the others then follow."""


def check_optimize(case: CaseContents, optimize: Optimize) -> None:
    """Refuse variables, limits and operating cases that this case cannot have."""
    _check_variables(case, optimize)
    check_catalogue_size(len(variable.choices) or 1 for variable in optimize.vary)
    _check_limits(case, optimize.require, "optimize.require")
    for each in optimize.cases:
        _check_limits(
            operating_case(case, each), each.require, f"optimize.cases.{each.name}.require"
        )
    if optimize.goal == "pumping_power" and not any(_has_drop(case, side) for side in SIDES):
        raise CaseError(
            'optimize.minimize = "pumping_power" needs a pressure drop, and none is worked out '
            "for this case. Give the geometry and a fluid's properties, or minimise the area."
        )


def check_something_to_design(case: CaseContents) -> None:
    if not case.exchanger.missing and not (case.optimize and case.optimize.vary):
        raise CaseError(
            "There is nothing to vary. Add an [optimize.vary] table, with a line such as "
            'tube_length = { min = "2 m", max = "9 m" }; or leave out [exchanger], to have one '
            "designed from the built-in catalogue."
        )


def check_catalogue_size(counts: Iterable[int]) -> None:
    if (size := math.prod(counts)) > MOST_CANDIDATES:
        raise CaseError(
            f"The choices of [optimize.vary] make {size:,} candidates, and the limit is "
            f"{MOST_CANDIDATES:,}. List fewer, or give a length or spacing as min and max."
        )


def operating_case(case: _AnyCase, each: OperatingCase) -> _AnyCase:
    """The case under other conditions. A duty or outlet of its own replaces all of the file's."""
    changes = dict(each.changes)
    if not changes.keys().isdisjoint(SPECIFICATIONS):
        changes = without_requirements(case) | changes
    with prefixed(f"In [optimize.cases.{each.name}]: "):
        return case.with_values({**changes, "optimize": None})


def without_requirements(case: CaseContents) -> dict[str, object]:
    """The changes that remove the duty and the outlets, and keep what their balance settled."""
    return dict.fromkeys(SPECIFICATIONS) | {name: case.get(name) for name in case.from_balance}


def in_mass_flows(case: CaseContents, variable: Variable) -> Variable:
    """A variable with its volumes or moles converted, as the design case's own flow would be."""
    if not variable.unconverted:
        return variable
    name, key = variable.name, f"optimize.vary.{variable.name}"
    stream = getattr(case, name.partition(".")[0])
    flows = [
        INPUTS[name].read(stream.mass_flow(x, key), f"{key}: {quoted(x)}")
        if isinstance(x, str)
        else x
        for x in variable.unconverted
    ]
    numbers = [float(flow) for flow in flows]
    if not variable.choices and numbers[0] > numbers[1]:
        raise CaseError(f"{key} has its min above its max. Swap them.")
    listed = variable.choices or numbers[0] == numbers[1]
    return Variable(name, min(numbers), max(numbers), tuple(sorted({*numbers})) if listed else ())


def _has_overall_length(case: CaseContents) -> bool:
    """Whether it is given or varied, or will be chosen in a design from process data."""
    varied = [variable.name for variable in case.optimize.vary] if case.optimize else []
    exchanger = case.exchanger
    if "exchanger.overall_tube_length" in varied or "exchanger.tube_length" in varied:
        return "exchanger.overall_tube_length" in varied
    to_design = None in (exchanger.shell_diameter, exchanger.tube_outer_diameter)
    return exchanger.overall_tube_length is not None or (to_design and not exchanger.tube_length)


def _has_drop(case: CaseContents, side: str) -> bool:
    fluid = getattr(case, side).fluid
    return case.exchanger.type != "lumped" and fluid is not None and not fluid.missing


def _check_variables(case: CaseContents, optimize: Optimize) -> None:
    exchanger = case.exchanger
    varied = {variable.name.removeprefix("exchanger."): variable for variable in optimize.vary}
    for key, variable in varied.items():
        side, _, last = key.partition(".")
        if last:
            _check_flow(case, side)
        elif key != SWAP and not exchanger.takes(key):
            raise CaseError(
                f'optimize.vary.{key} does not belong to exchanger.type = "{exchanger.type}". '
                "Remove it."
            )
        elif (
            exchanger.kind == "unbaffled"
            and key in BAFFLE_KEYS
            and not varied.keys() & {"baffle_count", "shell_type", "tema_type"}
        ):
            raise CaseError(
                f"optimize.vary.{key} has no effect, since exchanger.baffle_count = 0, or an X "
                "shell, means no baffles. Remove one of the two."
            )
        elif (
            key == "support_plates"
            and exchanger.kind == "baffled"
            and _keeps_tubes_in_windows(case, varied)
        ):
            raise CaseError(
                "optimize.vary.support_plates has no effect, since plates need empty windows or an "
                'X shell. Set exchanger.baffle_type = "no-tubes-in-window", or remove it.'
            )
        elif key == "baffle_count" and variable.low < 1:
            raise CaseError(
                "optimize.vary.baffle_count includes 0, but a shell with no baffles has other "
                "equations. Start from 1, and try exchanger.baffle_count = 0 in a run of its own."
            )
        elif key in ("baffle_cut", "sealing_strip_pairs") and case.method.shell == "kern":
            raise CaseError(
                f'optimize.vary.{key} has no effect with method.shell = "kern". Remove one of them.'
            )
    for group in VARIED_AS_ONE:
        if len(both := [key for key in group if key in varied]) > 1:
            raise CaseError(
                f"[optimize.vary] has {' and '.join(both)}, and one follows from the other. "
                "Vary one; the other can have limits under [optimize.require]."
            )
    listed = [side for side in SIDES if isinstance(getattr(case, side).fouling, tuple)]
    if listed and ("shells_in_series" in varied or SWAP in varied):
        raise CaseError(
            f"{listed[0]}.fouling is a list, with a value for each shell in series, so neither "
            "shells_in_series nor the sides can vary. Give one fouling."
        )
    for name in case.unknowns:
        if name.removeprefix("exchanger.") not in varied:
            raise CaseError(
                f'{name} = "?" cannot be solved for in an optimisation. Give it a value, or a '
                "range under [optimize.vary]."
            )


def _keeps_tubes_in_windows(case: CaseContents, varied: Mapping[str, Variable]) -> bool:
    exchanger = case.exchanger
    is_open = bool(exchanger.missing) and "baffle_type" not in exchanger.written()
    may_change = is_open or varied.keys() & {*BUILD}
    return not may_change and exchanger.baffle_type != "no-tubes-in-window"


def _check_flow(case: CaseContents, side: str) -> None:
    stream = getattr(case, side)
    if stream.constant_temperature:
        raise CaseError(
            f"optimize.vary.{side}.flow has no meaning beside constant_temperature = true. "
            "Remove one of the two."
        )
    if stream.outlet_temperature is not None:
        raise CaseError(
            f"{side}.outlet_temperature would ask for another duty at each value of "
            f"optimize.vary.{side}.flow. Give the duty or the other stream's outlet in its place, "
            f'and limit "{side}.outlet_temperature" under [optimize.require].'
        )


def _check_limits(case: CaseContents, limits: Iterable[Bounds], where: str) -> None:
    exchanger = case.exchanger
    for name in (bounds.name for bounds in limits):
        *tables, key = name.split(".")
        side = next((table for table in tables if table in SIDES), None)
        lumped, lack = exchanger.type == "lumped", ""
        if tables[:1] in (["shells"], ["cells"]) and (lumped or case.method.model == "mean"):
            lack = "one U stands for the whole exchanger"
        elif key == "correction_factor" and exchanger.arrangement == "crossflow":
            lack = "F has no closed form in crossflow"
        elif tables == ["bell_delaware"] and not (
            exchanger.kind == "baffled"
            and case.method.shell == "bell-delaware"
            and _has_drop(case, "shell_side")
        ):
            lack = "the Bell-Delaware method is not used"
        elif (tables == ["exchanger"] and not exchanger.takes(key)) or (
            lumped and key in ("length_ratio", "film_coefficient")
        ):
            lack = f'exchanger.type = "{exchanger.type}" has none'
        elif key == "overall_tube_length" and not _has_overall_length(case):
            lack = "tube_length is given or varied in its place"
        elif ("baffle" in key or key == "spacing_ratio") and exchanger.kind != "baffled":
            lack = "there are no baffles"
        elif side and key in ("reynolds", "velocity", "pressure_drop", "outlet_pressure"):
            if not _has_drop(case, side):
                lack = "that side's flow is not modelled"
            elif key == "outlet_pressure" and getattr(case, side).inlet_pressure is None:
                lack = f"{side}.inlet_pressure is not given"
        elif side and key in ("flow", "outlet_temperature") and not getattr(case, side).fluid:
            lack = "that side is at constant_temperature"
        if lack:
            raise CaseError(f"{where}.{name} cannot be limited here: {lack}. Remove it.")
