"""Warnings where the correlations, the property data or the model are stretched."""

import math
from collections.abc import Iterator

import numpy as np

from stx_model.case import Case
from stx_model.case.quantities import INPUTS, SIDES
from stx_model.hardware import tema
from stx_model.model.measures import local
from stx_model.model.passages import passage_type
from stx_model.model.start import Start
from stx_model.rating.performance import Figures, Survey, regime_limits
from stx_model.rating.result import Amount, Notice
from stx_model.rating.simulation import MOST_GAIN
from stx_model.units.display import format_number

_ROUNDING = 0.005
_MOST_VISCOSITY_RATIO = 10.0
_MEAN_VISCOSITY_RATIO = 3.0


def validity_warnings(
    case: Case, solution: Start, survey: Survey, shells: list[Figures]
) -> Iterator[Notice]:
    """``shells`` are those to judge for a temperature cross."""
    yield from _specification(case, solution)
    yield from _mean_properties(survey)
    if shells:
        yield from _temperature_cross(survey, shells)
    for side in SIDES:
        if side in survey.plan.hydraulic and f"{side}.film_coefficient" not in survey.state:
            yield from _correlation(survey, side)


def _named(side: str) -> str:
    return side.replace("_", "-")


def _where(survey: Survey, flags: np.ndarray) -> str:
    """ " in shells 2 to 4", for an array of flags whose first axis is the shell."""
    if len(flags) == 1:
        return ""
    numbers = np.flatnonzero(flags.reshape(len(flags), -1).any(axis=1)) + 1
    word = "leg" if survey.plan.kind == "double-pipe" else "shell"
    if len(numbers) == 1:
        return f" in {word} {numbers[0]}"
    if len(numbers) > 2 and (np.diff(numbers) == 1).all():
        return f" in {word}s {numbers[0]} to {numbers[-1]}"
    return f" in {word}s {', '.join(map(str, numbers[:-1]))} and {numbers[-1]}"


def _span(values: np.ndarray) -> str:
    ends = (format_number(float(f"{x:.3g}"), 3) for x in (values.min(), values.max()))
    return " to ".join(dict.fromkeys(ends))


def _specification(case: Case, solution: Start) -> Iterator[Notice]:
    if others := solution.other_solutions:
        name = others[0][0]
        values = [x for _, value in others for x in (" and ", Amount(value, INPUTS[name].kind))]
        yield Notice.of(
            "several_solutions",
            *(f"The specifications are also met with {name} near ", *values[1:]),
            ". Rate that value too, and take the one that you mean.",
        )
    if solution.poorly_determined:
        yield Notice.of(
            "poorly_determined",
            f"The value found for {' and '.join(solution.poorly_determined)} means little: the "
            f"specification hardly depends on it, so an error of 0.1 % in the heat asked for moves "
            f"it by over {MOST_GAIN / 10:g} %. Specify something else, or solve for another input.",
        )
    if solution.direction_assumed:
        hot = "shell" if solution.state["train.heat"] > 0 else "tube"
        yield Notice.of(
            "hot_side_assumed",
            f"A duty does not say which stream is the hot one; the {hot} stream was taken. "
            "Give an outlet_temperature in place of the duty to settle it.",
        )


def _mean_properties(survey: Survey) -> Iterator[Notice]:
    if survey.plan.model != "mean":
        return
    reasons = []
    for side, stream in survey.unit.streams.items():
        ends = survey.nodes[side][[0, -1]]
        viscosity = np.exp(survey.problem.fluids[side].log_viscosity(ends)) * np.ones(2)
        reynolds = stream.mass_flux * stream.passage.diameter / viscosity
        if (ratio := viscosity.max() / viscosity.min()) > _MEAN_VISCOSITY_RATIO:
            reasons.append(f"the {_named(side)} viscosity changes {ratio:.0f}-fold")
        elif reynolds.min() < regime_limits(survey.plan, side)[0] < reynolds.max():
            reasons.append(f"the {_named(side)} flow is laminar at one end only")
    one_fouling = all(f"{side}.fouling" in survey.state for side in SIDES)
    if one_fouling and not survey.plan.one_cell and survey.plan.kind != "lumped":
        reasons.append(
            "a heat capacity changes so much that the temperature difference had to be weighted "
            "along the enthalpy curves"
        )
    if reasons:
        yield Notice.of(
            "mean_properties",
            f"Mean properties mislead here: {' and '.join(reasons)}, so one U for the whole "
            'exchanger can be far off. Use method.model = "passes".',
        )


def _temperature_cross(survey: Survey, shells: list[Figures]) -> Iterator[Notice]:
    plan = survey.plan
    factors = np.array([shell["correction_factor"] for shell in shells])
    if (low := factors < tema.MIN_CORRECTION_FACTOR - 5e-4).any():
        yield Notice.of(
            "low_correction_factor",
            f"F is {factors.min():.3f}{_where(survey, low)}, below {tema.MIN_CORRECTION_FACTOR}: "
            "the area is poorly used, and more of it adds little. Put more shells in series.",
        )
    outlets = (
        s["tube_side"]["outlet_temperature"] - s["shell_side"]["outlet_temperature"] for s in shells
    )
    crosses = survey.direction * np.fromiter(outlets, float)
    if plan.arrangement == "shell-and-tube" and (crossed := crosses > 0.01).any():
        yield Notice.of(
            "temperature_cross",
            f"Temperature cross{_where(survey, crossed)}: the cold stream leaves up to ",
            Amount(float(crosses.max()), "temperature_difference"),
            " above the hot stream's outlet, so part of one tube pass can give heat back.",
        )


def _correlation(survey: Survey, side: str) -> Iterator[Notice]:
    plan, state, name = survey.plan, survey.state, _named(side)
    reynolds, prandtl = (np.asarray(local(state, side, x)) for x in ("reynolds", "prandtl"))

    def out_of_range(label: str, values: np.ndarray, bad: np.ndarray, of: str) -> Iterator[Notice]:
        if bad.any():
            text = f"The {name} {label} is {_span(values[bad])}{_where(survey, bad)}, {of}."
            yield Notice.of("correlation_range", text)

    fit = passage_type(side, plan).fit(plan)
    low, high = fit.unsure_reynolds
    if (unsure := (low < reynolds) & (reynolds < high)).any():
        why = "is changing from laminar to turbulent" if low else f"is too slow for {fit.method}"
        yield Notice.of(
            "transition_flow",
            f"The {name} flow {why}{_where(survey, unsure)} (Re {_span(reynolds[unsure])}). "
            "Its film coefficient there is uncertain: allow a margin.",
        )
    for label, values, (low, high), applies in (
        ("Reynolds number", reynolds, fit.reynolds, True),
        ("Prandtl number", prandtl, fit.prandtl, reynolds > fit.prandtl_matters_above),
    ):
        of = f"outside the {low:g} to {high:,.0f} that {fit.method} was fitted to"
        bad = applies & ((values < (1 - _ROUNDING) * low) | (values > (1 + _ROUNDING) * high))
        yield from out_of_range(
            label, values, bad, of if high < math.inf else "too low for this method"
        )
    logs = state.get(f"cell.log_{side.removesuffix('_side')}_viscosity_ratio")
    if logs is not None:
        ratio = np.exp(np.abs(logs))
        of = f"and the wall correction is doubtful beyond {_MOST_VISCOSITY_RATIO:g}"
        label = "ratio between the bulk and wall viscosities"
        yield from out_of_range(label, ratio, ratio > _MOST_VISCOSITY_RATIO, of)
