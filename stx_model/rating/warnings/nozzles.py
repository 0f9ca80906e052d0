"""Warnings of erosion at the nozzles and under them, and of a nozzle that has no room."""

from collections.abc import Iterator, Mapping

from stx_model.hardware import tema
from stx_model.hardware.nozzles import NOZZLE_ENDS, end_space_for, space_under, spacings_under
from stx_model.model.films import Stream
from stx_model.rating.performance import Survey
from stx_model.rating.result import Amount, Notice
from stx_model.rating.warnings.rounding import outside, size

_PASSAGES = {"inlet": "entrance", "outlet": "exit"}


def nozzle_warnings(survey: Survey) -> Iterator[Notice]:
    for side, stream in survey.unit.streams.items():
        yield from _erosion(survey, side, survey.momenta[side])
        if len(stream.nozzles) == 1:
            [missing] = set(NOZZLE_ENDS) - set(stream.nozzles)
            yield Notice.of(
                "nozzle_left_out",
                f"The {stream.name}-side pressure drop leaves out the {missing} nozzle. Give "
                f"{side}.{missing}_nozzle_diameter.",
            )
        if side == "shell_side" and survey.plan.kind == "baffled":
            yield from _room(stream)


def _momentum(value: float) -> Amount:
    return Amount(value, "momentum_flux")


def _spacings(g: Mapping[str, float], end: str) -> str:
    return " and ".join(spacings_under(g, end))


def _erosion(survey: Survey, side: str, momenta: dict[str, float]) -> Iterator[Notice]:
    in_shell, limit = side == "shell_side", tema.MAX_NOZZLE_MOMENTUM[side]
    guarded = in_shell and survey.plan.construction.impingement_plate
    if not guarded and outside(momentum := momenta.get("inlet_nozzle", 0.0), high=limit):
        guard = " or fit an impingement plate" if in_shell else ""
        yield Notice.of(
            "nozzle_momentum",
            *(f"The {side.removesuffix('_side')} inlet nozzle has ρv² = ", _momentum(momentum)),
            *(", above the erosion limit of ", _momentum(limit), f". Use a larger nozzle{guard}."),
        )
    cures = {}
    for end, passage in _PASSAGES.items():
        cures[f"shell_{passage}"] = (
            f"Use a larger nozzle, or leave tubes out by it: {end}_nozzle_height"
        )
        cures[f"bundle_{passage}"] = f"Give a longer {_spacings(survey.unit.geometry, end)}"
    for place, cure in cures.items():
        if outside(momentum := momenta.get(place, 0.0), high=tema.MAX_ENTRANCE_MOMENTUM):
            yield Notice.of(
                "entrance_momentum",
                *(f"The {place.replace('_', ' ')} has ρv² = ", _momentum(momentum)),
                *(", above the erosion limit of ", _momentum(tema.MAX_ENTRANCE_MOMENTUM)),
                f". {cure}.",
            )


def _room(stream: Stream) -> Iterator[Notice]:
    for end, bore in stream.nozzles.items():
        # A small nozzle can be squeezed into less than a designer would give it.
        space = space_under(stream.geometry, end)
        if outside(space, low=min(end_space_for(bore), 1.5 * bore)):
            yield Notice.of(
                "nozzle_fit",
                *(f"The shell's {end} nozzle of ", size(bore)),
                " does not fit its baffle space of ",
                *(size(space), ": it needs about ", size(end_space_for(bore))),
                f". Give a longer {_spacings(stream.geometry, end)}.",
            )
