"""The rules of practice. Each is a limit only where the search has a say in what it judges."""

from collections.abc import Collection, Iterator, Sequence

from stx_model.case import Case
from stx_model.case.optimize.keys import Bounds
from stx_model.case.quantities import SIDES
from stx_model.design.limits.mechanical import bore_of
from stx_model.design.space import LENGTHS, Space
from stx_model.hardware import tema
from stx_model.hardware.baffles import BAFFLES, ENDS
from stx_model.rating.mechanical.spans import why_not_screened
from stx_model.rating.mechanical.tube_wall import has_wall

Rule = tuple[str, Bounds]
"""A rule's name, and its usual bounds on one quantity."""

END_RATIO = (0.50001, 3.9999)
"""A hair inside the rule, so that rounding cannot give a design that rests on it a warning."""
_SHAPING_F = ("tube_passes", "shells_in_series")
_SHAKING = (
    *("shell_diameter", "tube_outer_diameter", "tube_pitch", "pitch_ratio", "tube_layout"),
    *("shells_in_parallel", "shell_type", "tema_type", "baffle_type", "support_plates", *ENDS),
)
_SHAPING_CROSSFLOW = (
    *("baffle_cut", "shell_diameter", "tube_pitch", "pitch_ratio", "baffle_type", *ENDS),
    *("tema_type", "sealing_strip_pairs"),
)


def spacing_ratios(space: Space) -> tuple[float, float | None]:
    """The usual central spacing over the shell's diameter. Support plates lift its upper end."""
    low, high = tema.BAFFLE_SPACING_RATIO
    return low, high if BAFFLES[space.construction.baffle_type].tubes_in_window else None


def _moves_the_baffles(space: Space) -> bool:
    return space.chooses("baffle_spacing", "baffle_count") or (
        "baffle_spacing" not in space.base and space.chooses(*LENGTHS, *ENDS)
    )


def geometry_rules(space: Space, case: Case) -> Iterator[Rule]:
    """Each rule on the bundle and the baffles that the variables have a say in."""
    if space.has_bundle and space.varies("tube_pitch", "pitch_ratio"):
        # As in a rating, a listed pitch such as 23.8 on 19.05 mm counts to two decimals.
        slack = 0.0 if {"tube_pitch", "pitch_ratio"} & {*space.continuous} else 0.0049
        low, high = tema.PITCH_RATIO
        yield "pitch_ratio", Bounds("exchanger.pitch_ratio", low - slack, high + slack)
    if space.has_bundle and space.chooses("tube_passes", "shell_diameter"):
        yield "tube_passes", Bounds("pass_room", 1.0, None)
    held_by = ("tube_outer_diameter", "support_plates", "baffle_type", "shell_type", *ENDS)
    if space.construction.shell.crosses_once and space.chooses(*held_by, *LENGTHS):
        yield "unsupported_span", Bounds("span_ratio", None, 1.0)
    if space.kind != "baffled":
        return
    if spaced := _moves_the_baffles(space):
        yield "baffle_spacing", Bounds("exchanger.baffle_spacing", tema.MIN_BAFFLE_SPACING, None)
    if spaced or space.chooses("shell_diameter"):
        yield "baffle_spacing", Bounds("spacing_ratio", *spacing_ratios(space))
    if space.varies("baffle_cut") or (space.chooses("baffle_type") and "baffle_cut" in space.base):
        cuts = BAFFLES[space.construction.baffle_type].cut_range
        yield "baffle_cut", Bounds("exchanger.baffle_cut", *cuts)
    ends_move = space.chooses(*ENDS) or (
        space.chooses(*LENGTHS) and not all(end in space.base for end in ENDS)
    )
    if spaced or space.chooses(*held_by):
        yield "unsupported_span", Bounds("span_ratio", None, 1.0)
    if spaced or ends_move:
        yield "end_spacing", Bounds("end_ratio", *END_RATIO)
    fluid = case.fluid("shell_side")
    if case.method.shell == "bell-delaware" and fluid and fluid.complete:
        if spaced or space.chooses(*_SHAPING_CROSSFLOW):
            least = tema.MIN_BELL_DELAWARE_PRODUCT
            yield "weak_crossflow", Bounds("crossflow_product", least, None)
        if space.varies("sealing_strip_pairs"):
            most = tema.MOST_ROWS_PER_STRIP_PAIR - 1e-3
            yield "sealing_strips", Bounds("rows_per_strip", None, most)


def stream_rules(space: Space, case: Case, flows: Sequence[str]) -> Iterator[Rule]:
    """The rules that each operating case must keep. ``flows`` are the sides whose flow varies."""
    exchanger = case.exchanger
    arrangement = exchanger.arrangement if space.kind == "lumped" else exchanger.flow_direction
    most = {key: max(space.choices.get(key, [getattr(exchanger, key)])) for key in _SHAPING_F}
    crosses = most["tube_passes"] > 1 or arrangement == "shell-and-tube"
    crosses |= arrangement == "parallel" and most["shells_in_series"] > 1
    crosses |= space.construction.shell_type != "E"
    if crosses and all(getattr(case, side).fluid for side in SIDES):
        least = tema.MIN_CORRECTION_FACTOR
        yield "low_correction_factor", Bounds("shells.correction_factor", least, None)
    for side in SIDES:
        shared = side in flows or space.chooses("shells_in_parallel")
        guarded = side == "shell_side" and space.construction.impingement_plate
        if shared and not guarded and bore_of(case, side):
            limit = tema.MAX_NOZZLE_MOMENTUM[side]
            yield "nozzle_momentum", Bounds(f"{side}.nozzle_momentum", None, limit)


def has_no_wall(space: Space) -> bool:
    """Whether the tubes are a textbook's, with neither stiffness nor strength."""
    g = space.base
    if {"tube_outer_diameter", "tube_inner_diameter"} <= g.keys():
        return not has_wall(g)
    return g.get("tube_wall") == 0


def vibration_rules(
    space: Space, case: Case, flows: Sequence[str], asked: Collection[str]
) -> Iterator[Rule]:
    """The screen of a rating, where the variables have a say in the spans or in their crossflow."""
    fluid, condenses = case.fluid("shell_side"), case.shell_side.vapour is not None
    fluids = {"shell_side": fluid} if fluid else {}
    if not space.has_bundle or why_not_screened(fluids, condenses) or has_no_wall(space):
        return
    spaced = space.kind == "baffled" and _moves_the_baffles(space)
    if "vibration" in asked or spaced or "shell_side" in flows or space.chooses(*_SHAKING):
        yield "vibration", Bounds("vibration.velocity_ratio", None, case.method.vibration_limit)
        yield "vibration", Bounds("vibration.excitation", None, 1.0)
        if fluid is None or fluid.is_gas:
            yield "vibration", Bounds("vibration.sound", None, 1.0)
