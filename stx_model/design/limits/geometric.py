"""The quantities that can be limited and need no rating: ratios of the sizes."""

from collections.abc import Callable
from functools import cache, partial

from stx_model.case.quantities import SIDES
from stx_model.hardware import tema
from stx_model.hardware.baffles import ENDS, span_limit, spans
from stx_model.hardware.construction import Geometry
from stx_model.hardware.nozzles import NOZZLE_ENDS, end_space_for, space_under
from stx_model.maths import Value


@cache
def _smallest_shell(passes: int) -> float:
    sizes = (mm / 1000 for mm in range(1, 10_000))
    return next((size for size in sizes if tema.most_tube_passes(size) >= passes), 100.0)


def _spans(g: Geometry) -> list[Value]:
    longest = span_limit(g, g["metal"])
    return [span / longest for span in spans(g).values()]


def _bores(g: Geometry, side: str) -> list[Value]:
    """Of the inlet and outlet nozzles; None for one that is not given."""
    both = g.get(f"{side}.nozzle_diameter")
    return [g.get(f"{side}.{end}_nozzle_diameter", both) for end in NOZZLE_ENDS]


def _nozzle_ratios(side: str, g: Geometry) -> list[Value]:
    return [bore / g["shell_diameter"] for bore in _bores(g, side) if bore is not None]


def _nozzle_room(g: Geometry) -> list[Value]:
    ends = zip(NOZZLE_ENDS, _bores(g, "shell_side"), strict=True)
    return [space_under(g, end) / end_space_for(bore) for end, bore in ends if bore is not None]


OF_GEOMETRY: dict[str, Callable[[Geometry], list[Value]]] = {
    "exchanger.pitch_ratio": lambda g: [g["tube_pitch"] / g["tube_outer_diameter"]],
    "length_ratio": lambda g: [
        g.get("overall_tube_length", g["tube_length"]) / g["shell_diameter"]
    ],
    "spacing_ratio": lambda g: [g["baffle_spacing"] / g["shell_diameter"]],
    "end_ratio": lambda g: [g[end] / g["baffle_spacing"] for end in ENDS],
    "span_ratio": _spans,
    "pass_room": lambda g: [g["shell_diameter"] / _smallest_shell(g["tube_passes"])],
    "nozzle_room": _nozzle_room,
    **{f"{side}.nozzle_ratio": partial(_nozzle_ratios, side) for side in SIDES},
}


def is_geometric(name: str) -> bool:
    """Whether a quantity is known without a rating."""
    return name in OF_GEOMETRY or name.startswith("exchanger.")
