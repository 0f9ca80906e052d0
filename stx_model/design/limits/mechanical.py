"""What a rating's mechanical screens judge, as quantities that a design can be held to.

``shells`` are the dotted measures of some shells, in order along the shell stream.
"""

from collections.abc import Sequence

from stx_model.case import Case
from stx_model.case.quantities import SIDES
from stx_model.hardware.construction import Geometry
from stx_model.hardware.metals import Metal
from stx_model.hardware.nozzles import NOZZLE_ENDS
from stx_model.maths import Value, sqrt
from stx_model.model.films import Unit
from stx_model.rating.mechanical.metal import Measures, hottest_metal, metal_share
from stx_model.rating.mechanical.spans import DROP_BEFORE, SpanScreen
from stx_model.rating.mechanical.tube_wall import pressures_held
from stx_model.rating.mechanical.vibration import screen_vibration
from stx_model.units.constants import ATMOSPHERE


def gauge_pressure(g: Geometry, side: str) -> float:
    """A side's design pressure, or else that of its inlet; 0 if it has neither."""
    name = side.removesuffix("_side")
    pressure = g.get(f"{name}_design_pressure", g.get(f"{name}_inlet_pressure", ATMOSPHERE))
    return max(float(pressure) - ATMOSPHERE, 0.0)


def bore_of(case: Case, side: str = "shell_side", end: str = "inlet") -> float | None:
    return case.get(f"{side}.{end}_nozzle_diameter") or case.get(f"{side}.nozzle_diameter")


def has_nozzles(case: Case, side: str) -> bool:
    return any(bore_of(case, side, end) for end in NOZZLE_ENDS)


def wall_strength(g: Geometry, metal: Metal, temperature: Value) -> list[Value]:
    """What the tube wall holds, over what it must hold, for each side that has a pressure."""
    held = pressures_held(g, metal, temperature)
    return [held[side] / gauge for side in SIDES if (gauge := gauge_pressure(g, side))]


def wall_strengths(unit: Unit, metal: Metal, shells: Sequence[Measures]) -> list[Value]:
    hottest = (each for shell in shells for each in hottest_metal(unit, shell))
    return [x for each in hottest for x in wall_strength(unit.geometry, metal, each)]


def metal_differences(unit: Unit, shells: Sequence[Measures]) -> list[Value]:
    """Between the mean temperatures of each shell and its tubes."""
    return [metal_share(unit, shell) * mean_difference(shell) for shell in shells]


def mean_difference(shell: Measures) -> Value:
    """Between the streams: the duty over UA."""
    return sqrt(shell["duty"] ** 2 + 1e-12) / (shell["overall_coefficient"] * shell["area"])


def first_and_last(shells: Sequence[Measures], whole_drop: Value) -> list[Measures]:
    """The shells at the ends of the train, where every property has its extremes."""
    if len(shells) == 1 or whole_drop is None:
        return list(shells)
    before = whole_drop - shells[-1]["shell_side.pressure_drop"]
    return [shells[0], {**shells[-1], DROP_BEFORE: before}]


def is_shaken_by_sound(screen: SpanScreen, shells: Sequence[Measures]) -> bool:
    """Whether a standing wave is in tune with the tubes, in a design that is otherwise sound.

    It is no smooth matter, and so is judged only of a single design.
    """
    result, notices = screen_vibration(screen, shells, [0.0] * len(shells), 1e9)
    return not result.ok and [notice.code for notice in notices] == ["acoustic_resonance"]
