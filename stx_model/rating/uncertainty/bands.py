"""Carries every doubt through the exact slopes of a solved model, and adds the effects up.

An *effect* is the change in a result's logarithm, with a row for each doubt and a column for each
end of its range. Those that raise the result add as squares, and so do those that lower it.
Each result takes one adjoint: a response for each doubt would grow as the square of a network.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

import numpy as np

from stx_model.case.quantities import INPUTS, SIDES
from stx_model.errors import SolveError, StxError
from stx_model.model.blocks import variable_name
from stx_model.model.pinch import find_pinch
from stx_model.model.problem import AREA_FACTOR, Problem
from stx_model.rating.result import Band, Cause, Record, Result, Uncertainty
from stx_model.rating.simulation import Simulation, Solved
from stx_model.rating.slopes import Slopes
from stx_model.rating.uncertainty.causes import Doubt, correlation_doubts
from stx_model.rating.uncertainty.estimates import estimate_doubts
from stx_model.rating.uncertainty.exclusions import not_covered

_BANDED = {
    "duty": ("train.heat", "", "duty"),
    "overall_coefficient": ("cell.log_overall_coefficient", "", "overall_coefficient"),
    "shell_film_coefficient": ("cell.log_shell_film_coefficient", SIDES[0], "film_coefficient"),
    "tube_film_coefficient": ("cell.log_tube_film_coefficient", SIDES[1], "film_coefficient"),
    "shell_pressure_drop": ("shell_side.pressure_drop", SIDES[0], "pressure_drop"),
    "tube_pressure_drop": ("tube_side.pressure_drop", SIDES[1], "pressure_drop"),
}
"""Each band's quantity in the model, and its side and field in a result."""
_DROPS = ("shell_pressure_drop", "tube_pressure_drop")
_NOTHING = 1e-7
"""An effect below this is rounding."""
_LARGEST = 5.0
"""A band stops at this effect, a factor of 150: it then says only that nothing is known."""
_FAR_AWAY = 1e-3
"""In a network, a cause with less than this share of every band of an exchanger is not listed."""
_MEAN_OF_HALF = 1 / (1.645 * math.sqrt(2 * math.pi))
"""The mean of a normal variable's positive part, over its 95th percentile."""

Effects = dict[str, np.ndarray]
AnyRecord = TypeVar("AnyRecord", bound=Record)


class Rated(NamedTuple):
    """One exchanger of a solved model."""

    result: Result
    problem: Problem
    slopes: Slopes

    def doubts(self) -> list[Doubt]:
        problem, state = self.problem, self.slopes.state
        estimated = {estimate.key for estimate in self.result.estimates}
        return [
            *correlation_doubts(problem.plan, state),
            *estimate_doubts(problem, state, estimated),
        ]


def with_band(result: Result, problem: Problem, simulation: Simulation) -> Result:
    """The result with its ``uncertainty``, unless the equations are singular at its solution."""
    with suppress(StxError, np.linalg.LinAlgError):
        band = _of_one_exchanger(result, simulation.recall(problem), simulation)
        return _with(result, uncertainty=band)
    return result


def network_bands(
    members: Mapping[str, Rated], alone: Simulation
) -> tuple[Uncertainty | None, dict[str, Result]]:
    """The band of a network's whole duty, and each exchanger's result with its own bands.

    Every exchanger's doubts reach all the others. ``alone`` has checked their requirements.
    """
    results = {name: member.result for name, member in members.items()}
    with suppress(StxError):
        own = {name: member.doubts() for name, member in members.items()}
        doubts = [d._replace(name=f"{name}: {d.name}") for name in own for d in own[name]]
        owners = np.array([name for name in own for _ in own[name]])
        pushes = _pushes([(members[name].slopes, each) for name, each in own.items()])
        total = sum(result.duty for result in results.values())
        of_total = np.zeros((len(doubts), 2))
        for name, member in members.items():
            adjoints = _adjoints(member.slopes)
            effects, left_out = _effects(pushes, adjoints, doubts), []
            if (margin := _on_overdesign(member, alone)) is not None:
                effects["overdesign"] = np.zeros((len(doubts), 2))
                effects["overdesign"][owners == name] = margin
                left_out = ["what the other exchangers do to the overdesign"]
            of_total += effects["duty"] * member.result.duty / (total or 1.0)
            band = _uncertainty(member, doubts, effects, adjoints["duty"], math.inf, _FAR_AWAY)
            band = _with(band, not_covered=[*band.not_covered, *left_out])
            results[name] = _with(member.result, uncertainty=band)
        low, high = total * np.exp(_added_up(of_total))
        whole = Uncertainty(
            duty=(low, high),
            causes=_ranked(doubts, {"duty": of_total}),
            not_covered=["what each exchanger's own band leaves out"],
        )
        return whole, results
    return None, results


def _pushes(exchangers: Sequence[tuple[Slopes, list[Doubt]]]) -> Any:
    """A sparse matrix with a row for each end of each doubt, of exchangers in one model."""
    from scipy.sparse import csr_array

    def entries(push: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return (equations := np.flatnonzero(push != 0)), push[equations]

    linearised = exchangers[0][0].linearised
    ends = [(slopes, d, end) for slopes, doubts in exchangers for d in doubts for end in d.ends]
    if not ends:
        return csr_array((0, linearised.row_count))
    rows = {}
    steps: dict[tuple[str, int], dict[int, tuple[Any, float]]] = {}
    for number, (slopes, doubt, end) in enumerate(ends):
        key, amount = next(iter(end.items()))
        if doubt.in_one_step and amount:  # it changes one input
            steps.setdefault((key, number % 2), {})[number] = slopes.stepped(key, amount)
        else:
            rows[number] = entries(slopes.push(end))
    for alike in steps.values():
        rows |= zip(alike, map(entries, linearised.setting([*alike.values()])), strict=True)
    columns, values = zip(*(rows[number] for number in range(len(ends))), strict=True)
    parts = np.concatenate(values), np.concatenate(columns), np.cumsum([0, *map(len, columns)])
    if not np.isfinite(parts[0]).all():
        raise SolveError("The equations have no finite slope at this solution.")
    return csr_array(parts, shape=(len(ends), linearised.row_count))


def _adjoints(slopes: Slopes) -> dict[str, np.ndarray]:
    """For each band that an exchanger has, what times a push gives its relative change."""
    return {
        key: slopes.linearised.adjoint(*slopes.reading(name))
        for key, (name, *_) in _BANDED.items()
        if name in slopes.state
    }


def _effects(pushes: Any, adjoints: Mapping[str, np.ndarray], doubts: list[Doubt]) -> Effects:
    relative = np.array([pushes @ adjoint for adjoint in adjoints.values()])
    return dict(zip(adjoints, _in_logarithms(relative, doubts), strict=True))


def _with(record: AnyRecord, **changes: object) -> AnyRecord:
    return record.model_copy(update=changes)


def _of_one_exchanger(result: Result, solved: Solved, simulation: Simulation) -> Uncertainty:
    member = Rated(result, *solved)
    problem, slopes, doubts = member.problem, member.slopes, member.doubts()
    pushes, adjoints = _pushes([(slopes, doubts)]), _adjoints(slopes)
    unknowns = {
        name: slopes.linearised.adjoint(slopes.reading(name)[0], np.ones(1))
        for name in problem.unknowns
    }
    if unknowns:
        adjoints = _with_unknowns_held(member, adjoints, unknowns)
    effects = _effects(pushes, adjoints, doubts)
    if (margin := _on_overdesign(member, simulation)) is not None:
        effects["overdesign"] = margin
    most = find_pinch(problem).heat if problem.fluids else math.inf
    found = {
        name: _of_unknown(name, float(slopes.state[name]), pushes @ adjoint)
        for name, adjoint in unknowns.items()
        if name in result.solved_for
    }
    return _with(_uncertainty(member, doubts, effects, adjoints["duty"], most), solved_for=found)


def _on_overdesign(member: Rated, simulation: Simulation) -> np.ndarray | None:
    """The effects on area over required area, from the solve that found the latter, if one did."""
    check = member.result.check
    if not (check and check.required_duty and check.clean_coefficient):
        return None
    asked = member.problem.asking(AREA_FACTOR, "duty", check.required_duty)
    sized = Rated(member.result, *simulation.recall(asked))
    slopes, doubts = sized.slopes, sized.doubts()
    needed = _pushes([(slopes, doubts)]) @ slopes.linearised.adjoint(*slopes.reading(AREA_FACTOR))
    return _in_logarithms(-needed, doubts)


def _with_unknowns_held(
    member: Rated, adjoints: Mapping[str, np.ndarray], unknowns: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Let the specifications give way, by as much as brings each "?" back to the value found."""
    slopes = member.slopes
    given = slopes.by_specifications([*map(variable_name, member.problem.specifications)])
    moving = np.vstack([slopes.change(given, name) for name in unknowns])
    giving_way = np.linalg.solve(moving, np.array([*unknowns.values()]))
    return {
        key: adjoint - slopes.relative(given, _BANDED[key][0]) @ giving_way
        for key, adjoint in adjoints.items()
    }


def _of_unknown(name: str, value: float, changes: np.ndarray) -> Band:
    effect, quantity = changes.reshape(-1, 2), INPUTS[name]
    if "temperature" in name or "fouling" in name:
        ends = value + _added_up(effect)
    else:
        ends = value * np.exp(np.clip(_added_up(effect / (value or 1.0)), -_LARGEST, _LARGEST))
    low, high = ends.clip(quantity.minimum, quantity.maximum).tolist()
    return low, high


def _in_logarithms(relative: np.ndarray, doubts: Sequence[Doubt]) -> np.ndarray:
    effect = relative.reshape(*relative.shape[:-1], len(doubts), 2)
    adds = np.array([doubt.adds for doubt in doubts], bool).reshape(-1, 1)
    effect = np.where(adds, np.log1p(np.maximum(effect, -0.99)), effect)
    return np.where(abs(effect) > _NOTHING, effect.clip(-_LARGEST, _LARGEST), 0.0)


def _each_way(effect: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The square of the most that each doubt lowers a result, and of the most that it raises it."""
    return effect.min(axis=-1, initial=0.0) ** 2, effect.max(axis=-1, initial=0.0) ** 2


def _added_up(effect: np.ndarray) -> np.ndarray:
    """The roots of the two sums of squares, both moved so that the mean is the sum of the means.

    A lopsided range has a mean off its centre, and means add in full, not as squares. Effects on
    several results give a row for each.
    """
    down, up = (np.sqrt(squares.sum(axis=-1)) for squares in _each_way(effect))
    shift = _MEAN_OF_HALF * (effect.sum(axis=(-2, -1)) - (up - down))
    return np.array([np.minimum(shift - down, 0.0), np.maximum(shift + up, 0.0)]).T


def _uncertainty(
    member: Rated,
    doubts: list[Doubt],
    effects: Effects,
    of_duty: np.ndarray,
    most: float,
    least: float = 0.0,
) -> Uncertainty:
    """``of_duty`` is the duty's adjoint, and ``most`` the limit of the duty."""
    result = member.result
    bands: dict[str, Any] = {}
    factors = dict(zip(effects, np.exp(_added_up(np.array([*effects.values()]))), strict=True))
    growth = member.slopes.push({AREA_FACTOR: member.slopes.state[AREA_FACTOR]}) @ of_duty
    factors["duty"] = _levelling_off(factors["duty"], growth)
    for key, (_, side, field) in _BANDED.items():
        value = getattr(getattr(result, side) if side else result, field)
        if key in factors and value is not None:
            bands[key] = sorted((value * factors[key]).tolist())
    bands["duty"][1] = min(bands["duty"][1], max(most, result.duty))
    if result.check and (overdesign := result.check.overdesign) is not None:
        # With no factors, no area would do, or this one is at the limit of its arrangement.
        change = factors.get("overdesign", np.ones(2)) - 1
        bands["overdesign"] = (overdesign + (1 + overdesign) * change).tolist()
    return Uncertainty(
        **bands,
        causes=_ranked(doubts, effects, least),
        marginal=_straddled(result, bands),
        not_covered=list(not_covered(result, member.problem.plan)),
    )


def _levelling_off(factors: np.ndarray, growth: float) -> np.ndarray:
    """A duty rises ever less with UA, but its reciprocal is nearly linear in 1 / UA.

    ``growth`` is ``d ln duty / d ln UA``.
    """
    growth = min(max(growth, 0.02), 1.0)
    resistance = np.exp((-np.log(factors) / growth).clip(-_LARGEST, _LARGEST))
    return 1 / (1 + growth * (resistance - 1))


def _straddled(result: Result, bands: Mapping[str, Sequence[float]]) -> list[str]:
    limits = {"overdesign": 0.0}
    for key, side in zip(_DROPS, SIDES, strict=True):
        if allowed := getattr(result, side).allowed_pressure_drop:
            limits[key] = allowed
    return [
        key for key, at in limits.items() if key in bands and bands[key][0] < at < bands[key][1]
    ]


def _ranked(
    doubts: list[Doubt], effects: Mapping[str, np.ndarray], least: float = 0.0
) -> list[Cause]:
    """Those that have more than the ``least`` share of some band."""
    squares = np.add(*_each_way(np.array([*effects.values()]))).tolist()
    shares = {
        key: [square / total for square in each]
        for key, each in zip(effects, squares, strict=True)
        if (total := sum(each))
    }
    leading = ["duty"] if "duty" in shares else [key for key in _DROPS if key in shares]
    largest = np.max([[0.0] * len(doubts), *shares.values()], axis=0).tolist()
    causes = [
        Cause(
            name=doubt.name,
            share=sum(shares[key][number] for key in leading) / len(leading),
            shares={key: each[number] for key, each in shares.items()},
            key=doubt.key,
            range=doubt.range,
            basis=doubt.basis,
        )
        for number, doubt in enumerate(doubts if leading else ())
        if largest[number] > least
    ]
    return sorted(causes, key=lambda cause: (-cause.share, -max(cause.shares.values())))
