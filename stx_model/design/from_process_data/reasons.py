"""Why a design from process data is as it is, in sentences."""

from collections.abc import Iterator, Sequence

from stx_model.case.quantities import SIDES
from stx_model.design.chosen_case import FinalRating
from stx_model.design.conflict import what_it_breaks, what_would_do
from stx_model.design.from_process_data import connections
from stx_model.design.from_process_data.designer import Attempt
from stx_model.design.limits.buyer_rules import fouls
from stx_model.design.limits.mechanical import bore_of
from stx_model.design.problem import Trial
from stx_model.design.request import Request
from stx_model.hardware.nozzles import NOZZLE_ENDS
from stx_model.rating.result import Amount, Notice
from stx_model.units.constants import ATMOSPHERE, INCH

_EASES = {
    "J": "A J shell halves the flow across the bundle",
    "X": "An X shell crosses the bundle only once",
    "no-tubes-in-window": "With no tubes in the window, each baffle and plate holds every tube",
    "double-segmental": "Double-segmental baffles split the flow across the bundle",
}


def _shells(count: int) -> str:
    return f"{count} shell{'s' * (count > 1)}"


def shell_count(attempt: Attempt, failed: Sequence[int], is_open: bool) -> Iterator[Notice]:
    series, parallel = attempt.arrangement
    if (estimate := attempt.service.estimate).area:
        yield Notice.of(
            "first_estimate",
            *("A first estimate gave ", Amount(estimate.area, "area"), " at U = "),
            *(Amount(estimate.overall_coefficient, "coefficient"), "."),
        )
    if is_open and failed:
        ways = {"series": series, "parallel": parallel}
        layout = " and ".join(f"{_shells(n)} in {way}" for way, n in ways.items() if n > 1)
        tried = (
            f"1 to {failed[-1]}" if failed[1:] and failed[0] == 1 else " or ".join(map(str, failed))
        )
        yield Notice.of("shell_count", f"{layout}, since no design with {tried} meets every limit.")


def fewer_shells(count: int, nearest: Sequence[Trial], in_full: bool) -> Notice:
    opening = f"With {_shells(count)}, "
    if not nearest:
        return Notice.of("fewer_shells", opening, "no stock size has room for the parts.")
    if in_full and (cures := what_would_do(nearest)):
        return Notice.of("fewer_shells", opening, "one of the limits would have to give: ", *cures)
    return Notice.of(
        "fewer_shells", opening, "the nearest design breaks ", *what_it_breaks(nearest)
    )


def parts(request: Request, attempt: Attempt, final: FinalRating) -> Iterator[Notice]:
    """Of each part that the case left open."""
    case, sizes = final.cases[0], final.results[0].exchanger
    construction = case.exchanger.construction
    if attempt.heads:
        yield Notice.of("tema_type", f"TEMA type {construction.tema_type}. ", *attempt.heads.reason)
    if construction.shell_type == "F" and request.left_open("shell_type", "tema_type"):
        text = "An F shell, since the temperatures cross or nearly do, which its two passes allow."
        yield Notice.of("shell_type", text)
    chosen = {"shell_type": ("shell_type", "tema_type"), "baffle_type": ("baffle_type",)}
    for key, keys in chosen.items():
        if (eases := _EASES.get(getattr(construction, key))) and request.left_open(*keys):
            held = "; ".join(dict.fromkeys(limit.words() for limit in attempt.cures))
            yield Notice.of(
                key,
                f"{eases}. Plainer parts gave no design nearly as good",
                f", held back by {held}." if held else ".",
            )
    if "insert" in attempt.build:
        yield Notice.of(
            "insert",
            "Twisted tapes, since the flow in the tubes is laminar and plain tubes gave no design "
            "nearly as good. For plain tubes, set optimize.rules.plain_tubes = true.",
        )
    if fouls(case, "shell_side") and request.left_open("tube_layout", "tube_pitch", "pitch_ratio"):
        text = "The tubes stand in a square pattern, with lanes through which they can be cleaned."
        yield Notice.of("tube_layout", text)
    yield from _tubes(request, attempt, sizes.get("tube_bwg"))
    yield from _nozzles(request, attempt, final)


def _tubes(request: Request, attempt: Attempt, gauge: int | None) -> Iterator[Notice]:
    case, given = attempt.problem.conditions[0].case, request.sides[attempt.service.swapped][0].case
    if request.left_open("tube_material"):
        metal, why = case.exchanger.tube_material, "since the case names no metal"
        if case.exchanger.wall_conductivity:
            why = "to judge by the wall_conductivity"
        elif metal == "titanium":
            why = "for the seawater"
        text = f"The tubes are of {metal}, {why}. Corrosion is not judged: check that."
        yield Notice.of("tube_material", text)
    for side in (side for side in SIDES if given.get(f"{side}.design_pressure") is None):
        pressure = Amount(case.get(f"{side}.design_pressure") - ATMOSPHERE, "pressure_drop")
        known = given.get(f"{side}.inlet_pressure") is not None
        yield Notice.of(
            "design_pressure",
            *(f"The {side.replace('_', ' ')} is designed for ", pressure, " gauge, "),
            "a margin above its inlet." if known else "which is a guess: it has no inlet_pressure.",
        )
    if request.left_open("tube_bwg", "tube_wall", "tube_inner_diameter"):
        text = f"The wall is {gauge} BWG: the thinnest that is usual and holds those pressures."
        yield Notice.of("usual_wall", text)


def _nozzles(request: Request, attempt: Attempt, final: FinalRating) -> Iterator[Notice]:
    case, given = final.cases[0], request.sides[attempt.service.swapped][0].case
    sized, unknown = [], []
    for side in SIDES:
        ends = [e for e in NOZZLE_ENDS if not bore_of(given, side, e)]
        bore = ends and bore_of(case, side, ends[0])
        if bore:
            pipes = (
                size for size, x in connections.PIPE_BORES.items() if abs(x * INCH - bore) < 1e-4
            )
            sized.append(f"{next(pipes, round(bore / INCH)):g} in on the {side.replace('_', ' ')}")
        elif ends:
            unknown.append(side.replace("_", "-"))
    if sized:
        yield Notice.of(
            "nozzles",
            f"The nozzles are pipe of {' and '.join(sized)}: the smallest that neither erode nor "
            "take over a quarter of the allowed drop. Their loss is counted.",
        )
    for side in unknown:
        text = f"The {side} nozzles are not sized, since that stream's flow is not modelled."
        yield Notice.of("nozzles", text)
    if case.exchanger.impingement_plate and request.left_open("impingement_plate"):
        why = connections.plate_reason(attempt.problem.conditions, attempt.arrangement)
        yield Notice.of("impingement_plate", f"An impingement plate, since {why}.")
