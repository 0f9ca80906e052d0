"""Warnings where a shell departs from the rules of practice."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from stx_model.correlations.twisted_tape import TWIST_RANGE
from stx_model.hardware import tema
from stx_model.hardware.baffles import ENDS, baffle_of, span_limit, spans
from stx_model.hardware.construction import construction_of
from stx_model.hardware.metals import Metal
from stx_model.hardware.tube_layout import count_tubes, filled_share, lay_out, smooth_count
from stx_model.model.measures import local
from stx_model.rating.performance import Survey
from stx_model.rating.result import Amount, Notice
from stx_model.rating.warnings.nozzles import nozzle_warnings
from stx_model.rating.warnings.rounding import outside, size
from stx_model.rating.warnings.shell_side import shell_side_warnings

_SPARSE = 0.7
_COSTLY_BYPASS = 0.2
_TUBESHEETS_MATTER = 0.05
"""The share of a stock length from which it matters whether the tubesheets were taken off."""
_SPAN_NAMES = {
    "inlet": "At the inlet end, tubes",
    "central": "Between the baffles, tubes",
    "outlet": "At the outlet end, tubes",
    "u-bend": "In the outermost U-bend, tubes",
}


def practice_warnings(survey: Survey, metal: Metal) -> Iterator[Notice]:
    """``metal`` is that of the tubes, as named or assumed."""
    plan, geometry = survey.plan, survey.unit.geometry
    if plan.kind in ("baffled", "unbaffled"):
        for rule in (_bundle, _tube_count, _heads):
            yield from rule(geometry)
        yield from _spans(geometry, metal)
    yield from _tape(geometry)
    if plan.kind == "baffled":
        yield from _baffles(geometry)
        yield from _bypass_and_leaks(survey)
    for side, stream in survey.unit.streams.items():
        fastest = float(local(survey.state, side, "velocity").max())
        if outside(fastest, high=tema.FASTEST_LIQUID) and not survey.problem.fluids[side].is_gas:
            yield Notice.of(
                "velocity",
                *(f"The {stream.name}-side liquid reaches ", Amount(fastest, "velocity")),
                *(". Above ", Amount(tema.FASTEST_LIQUID, "velocity"), " it may erode the tubes."),
            )
    yield from nozzle_warnings(survey)
    yield from shell_side_warnings(survey)


def _bundle(g: Mapping[str, float]) -> Iterator[Notice]:
    outer, pitch, passes = g["tube_outer_diameter"], g["tube_pitch"], int(g["tube_passes"])
    if outside(pitch / outer, *tema.PITCH_RATIO):
        low, high = tema.PITCH_RATIO
        text = (
            f"The pitch is {pitch / outer:.3g} tube diameters; the usual range is {low} to {high}."
        )
        yield Notice.of("pitch_ratio", text)
    if passes > (most := tema.most_tube_passes(g["shell_diameter"])):
        text = f"{passes} tube passes are many for this shell, which usually has at most {most}."
        yield Notice.of("tube_passes", text)
    if outside(g["tube_length"], high=tema.LONGEST_TUBE):
        yield Notice.of(
            "tube_length",
            *("Tubes of ", Amount(g["tube_length"], "length"), " are longer than the "),
            *(Amount(tema.LONGEST_TUBE, "length"), " that is usually made. Use more shells."),
        )


def _tube_count(g: Mapping[str, float]) -> Iterator[Notice]:
    tubes = g["tube_count"]
    # The quick formula goes first, and a message quotes the layout's count alone.
    if all(tubes < _SPARSE * count(g) for count in (smooth_count, count_tubes)):
        yield Notice.of(
            "tube_count",
            f"{tubes:.0f} tubes leave much of this bundle empty: it holds {count_tubes(g)}. The "
            "shell side is rated as if they filled it. Count every hole in one tubesheet, or give "
            "the smaller bundle_diameter.",
        )
    # A plain bundle's limit is often an estimate, and a maker may squeeze in a ring more.
    is_plain = filled_share(g) == 1
    beyond = tubes - (2.0 if is_plain else 0.5) * math.sqrt(tubes)
    may_not_fit = not is_plain or beyond > smooth_count(g)
    if may_not_fit and beyond > count_tubes(g) and beyond > lay_out(g).tubes:
        yield Notice.of(
            "tube_count",
            f"{tubes:.0f} tubes are more than this bundle has room for: it holds {count_tubes(g)}. "
            "Check the count and bundle_diameter against the tubesheet drawing.",
        )


def _heads(g: Mapping[str, float]) -> Iterator[Notice]:
    rear_head, passes = construction_of(g).rear_head, g["tube_passes"]
    if rear_head in ("S", "T") and passes == 1:
        text = f"With one tube pass, rear head {rear_head} needs a bellows or a packed tail pipe."
        yield Notice.of("tube_passes", text)
    if rear_head == "W" and passes > 2:
        yield Notice.of(
            "tube_passes", f"Rear head W is built for 1 or 2 tube passes, not {passes}."
        )
    length = g["tube_length"]
    if "tubesheet_thickness" in g or all(abs(length - x) > 1e-3 for x in tema.STOCK_LENGTHS):
        return
    thickness = tema.tubesheet_thickness(g)
    if not construction_of(g).u_tubes and 2 * thickness > _TUBESHEETS_MATTER * length:
        yield Notice.of(
            "stock_length",
            *("tube_length is taken as the length between the tubesheets, but ",),
            *(Amount(length, "length"), " is a stock length. Tubesheets of about "),
            *(size(thickness), f" would cover {200 * thickness / length:.0f} % of it. If it is "),
            "the length as bought, give it as overall_tube_length.",
        )


def _spans(g: Mapping[str, float], metal: Metal) -> Iterator[Notice]:
    limit, found = span_limit(g, metal), spans(g)
    bend = {"u-bend": found.pop("u-bend")} if "u-bend" in found else {}
    if "baffle_spacing" not in g and construction_of(g).shell_type != "X":
        found = bend = {}  # what holds the tubes of a shell with no baffles is not known
    for group in filter(None, (found, bend)):
        region = max(group, key=lambda name: (round(group[name], 4), name == "central"))
        if not outside(group[region], high=limit):
            continue
        opening, cure = _SPAN_NAMES[region], "shorten the spacing"
        if region == "u-bend":
            supported = construction_of(g).u_bend_support
            cure = "brace the bends" if supported else "fit a plate there, u_bend_support = true"
        elif "baffle_spacing" not in g or not baffle_of(g).tubes_in_window:
            opening, cure = "Tubes", "add support_plates"
        yield Notice.of(
            "unsupported_span",
            *(f"{opening} go ", size(group[region]), " without support, and "),
            *(f"{metal.name} tubes of this size may go ", size(limit)),
            f". They may sag or vibrate: {cure}.",
        )


def _tape(g: Mapping[str, float]) -> Iterator[Notice]:
    low, high = TWIST_RANGE
    if outside(twist := g.get("insert.twist_ratio", low), low, high):
        yield Notice.of(
            "correlation_range",
            f"The tape's twist ratio is {twist:.3g}, outside the {low:g} to {high:g} that its "
            "correlations were fitted to.",
        )


def _baffles(g: Mapping[str, float]) -> Iterator[Notice]:
    spacing, cut, baffle = g["baffle_spacing"], g["baffle_cut"], baffle_of(g)
    if baffle.doubt:
        yield Notice.of("untested_method", baffle.doubt)
    low, high = (ratio * g["shell_diameter"] for ratio in tema.BAFFLE_SPACING_RATIO)
    low = max(low, tema.MIN_BAFFLE_SPACING)
    if outside(spacing, low, max(low, high) if baffle.tubes_in_window else math.inf):
        yield Notice.of(
            "baffle_spacing",
            *("The baffle spacing of ", size(spacing), " is outside the usual "),
            *(size(low), " to ", size(max(low, high)), " for this shell."),
        )
    if outside(cut, *baffle.cut_range):
        low, high = (100 * limit for limit in baffle.cut_range)
        text = (
            f"The baffle cut of {100 * cut:.3g} % is outside the usual {low:.0f} to {high:.0f} %."
        )
        yield Notice.of("baffle_cut", text)
    ends = [g[end] for end in ENDS]
    if any(outside(end / spacing, 0.5, 4) for end in ends):
        yield Notice.of(
            "end_spacing",
            *("The end spacings, ", size(ends[0]), " and ", size(ends[1]), ", are far from "),
            *("the central one of ", size(spacing), ". Check the length and the baffle count."),
        )


def _bypass_and_leaks(survey: Survey) -> Iterator[Notice]:
    if not (factors := survey.factors):
        return
    product = np.prod([x for name, x in factors.items() if name.startswith("j")], axis=0)
    if outside(least := float(product.min()), tema.MIN_BELL_DELAWARE_PRODUCT):
        yield Notice.of(
            "weak_crossflow",
            f"Leakage, bypass and the other Bell-Delaware factors leave only {least:.3f} of an "
            "ideal tube bank's coefficient, where a sound design keeps "
            f"{tema.MIN_BELL_DELAWARE_PRODUCT}. Widen the spacing or tighten the clearances.",
        )
    g, loss = survey.unit.geometry, 1 - factors["j_b"].mean()
    passage: Any = survey.unit.streams["shell_side"].passage
    wanted = int(passage.bundle.crossflow_rows / tema.MOST_ROWS_PER_STRIP_PAIR)
    pairs, construction = g["sealing_strip_pairs"], survey.plan.construction
    wanted, floating = max(wanted, 1), construction.floating_head and pairs == 0
    if pairs < wanted and (loss > _COSTLY_BYPASS or floating):
        gap = f"Rear head {construction.rear_head} leaves a wide gap. " if floating else ""
        yield Notice.of(
            "sealing_strips",
            f"{gap}Flow round the bundle costs {100 * loss:.0f} % of the shell-side coefficient. "
            f"Usual practice is {wanted} or more pairs of sealing strips here, not {pairs:.0f}.",
        )
