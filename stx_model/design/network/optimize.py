"""The course of a network's optimisation: each combination of choices, then its best point."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from stx_model.case.network import Network
from stx_model.case.network.keys import quantity_of
from stx_model.case.network.optimize import NetworkOptimize, figure_of
from stx_model.case.optimize.keys import Bounds
from stx_model.case.quantities import SIDES
from stx_model.design.catalogue.candidates import Progress
from stx_model.design.limits.limit import Limit, limits_of
from stx_model.design.network.program import local_optimum, size_of
from stx_model.design.network.result import (
    NetworkDesign,
    NetworkLimit,
    NetworkOptimization,
    NetworkOptimizationResult,
)
from stx_model.errors import CaseError, InfeasibleError, StxError, numerical_errors
from stx_model.model.exchanger_network.problem import pose_network
from stx_model.rating.network.rate import rate_network
from stx_model.rating.network.result import NetworkResult
from stx_model.rating.network.simulation import NetworkSimulation
from stx_model.units.display import in_message

_SPARES = (2e-6, 1e-4, 3e-3)
"""The margin kept in a limit. More is needed only if the final rating has another grid."""
_BINDING = 2e-4
_SAME_POINT = 1e-3
_GOLDEN = 0.618034


@dataclass(frozen=True)
class _Trial:
    """A network, rated from scratch."""

    variables: dict[str, Any]
    result: NetworkResult | None = None
    error: StxError | None = None
    spare: float = 0.0


@numerical_errors()
def optimize_network(
    network: Network, progress: Progress | None = None
) -> NetworkOptimizationResult:
    """``optimize`` for a network."""
    if network.optimize is None:
        raise CaseError(
            "The network has no [optimize] table. Give it a goal, as maximize = "
            f'"{next(iter(network.streams))}.outlet_temperature", and an [optimize.vary].'
        )
    search = _Search(network, network.optimize)
    before = search.rated({})
    if before.result:
        search.check_figures(before.result)
    listed = {each.key: each.choices for each in search.table.vary if each.choices}
    combinations = [dict(zip(listed, x, strict=True)) for x in itertools.product(*listed.values())]
    trials = []
    for number, choices in enumerate(combinations, 1):
        if progress:
            progress(f"Network {number} of {len(combinations)}")
        trials.append(min(search.trials(choices), key=search.rank))
    best, *_ = trials = sorted(trials, key=search.rank)
    if best.result is None:
        assert best.error is not None
        raise best.error
    if missed := search.missed(best.result):
        raise InfeasibleError(
            f"No network that was found meets all the limits. In the nearest, {missed}. Ease "
            "that, or widen [optimize.vary]."
        )
    optimization = NetworkOptimization(
        objective=best.result.get(search.table.goal),
        goal=search.table.goal,
        sense="minimize" if search.table.sense > 0 else "maximize",
        optimum="local" if search.ranges else "catalogue",
        variables=best.variables,
        before=search.design(before),
        designs=list(map(search.design, trials)),
        limits=list(search.standing(best)),
        case=network.to_toml(),
    )
    return NetworkOptimizationResult(**dict(best.result), optimization=optimization)


class _Search:
    def __init__(self, network: Network, table: NetworkOptimize) -> None:
        self.network, self.table = network.with_values({"optimize": None}), table
        self.simulation = NetworkSimulation()
        self.limits = [
            limit
            for bounds in _required(network, table)
            for limit in limits_of(bounds, partial(size_of, bounds.name), "requirement")
        ]
        self.ranges = {x.key: (x.low, x.high) for x in table.vary if not x.choices}
        for split in network.splits:
            whole = self.ranges.pop(split.key, None)
            for branch in split.branches:
                if ends := self.ranges.get(branch.key, whole):
                    self.ranges[branch.key] = (max(ends[0], branch.least_share), ends[1])
            own = [self.ranges.get(b.key, (b.least_share, 1.0)) for b in split.branches]
            if not sum(low for low, _ in own) < 1 < sum(high for _, high in own):
                raise CaseError(
                    f"The ranges that [optimize.vary] gives to {split.key} leave its shares no "
                    "way to add up to 1. Widen them."
                )
        self.keys = [*(x.key for x in table.vary if x.choices), *self.ranges]

    def check_figures(self, result: NetworkResult) -> None:
        """Refuse a goal or a limit that this network has no figure for, or cannot steer by."""
        for key in (self.table.goal, *(limit.name for limit in self.limits)):
            table, name, own = [*key.split(".", 2), "", ""][:3]
            side = own.partition(".")[0]
            stream = self.network.streams_of(name).get(side) if table == "exchangers" else name
            condensed = own.endswith("flow") and stream and result.streams[stream].utility
            if result.get(key) is None or condensed:
                raise CaseError(
                    f"{key} cannot be a goal or be limited: it is not worked out for this "
                    "network, or not until it is solved. For a utility, use its heat_gained."
                )
        raised = [limit.name for limit in self.limits if limit.sense > 0]
        for key in raised + [self.table.goal] * (self.table.sense < 0):
            if key.startswith("streams.") and key.endswith(".pressure_drop"):
                raise CaseError(f"{key} can be minimised or given a max, but not the reverse.")

    def rated(self, values: Mapping[str, Any], spare: float = 0.0) -> _Trial:
        variables = dict(values)
        try:
            network = self.network.with_values(values)
            variables = {k: network.get(k) if quantity_of(k) else values.get(k) for k in self.keys}
            result = rate_network(self.simulation, network)
        except StxError as error:
            return _Trial(variables, error=error)
        if not values:
            variables |= {k: network.get(k) for k, x in variables.items() if x is None}
            variables = {k: x.to_raw() if hasattr(x, "to_raw") else x for k, x in variables.items()}
        return _Trial(variables, result, spare=spare)

    def trials(self, choices: Mapping[str, Any]) -> Iterator[_Trial]:
        """One for each local optimum that the starts lead to."""
        if not self.ranges:
            yield self.rated(choices)
            return
        seen: list[dict[str, float]] = []
        for number in range(self.table.starts):
            values = self._start(number)
            try:
                for spare in _SPARES:
                    values = self._optimum(choices, values, spare)
                    if spare == _SPARES[0] and any(self._same(values, x) for x in seen):
                        break
                    seen.append(values)
                    yield (trial := self.rated({**choices, **values}, spare))
                    if not trial.result or not 0 < self._shortfall(trial.result) < 10 * _SPARES[-1]:
                        break
            except StxError as error:
                yield _Trial(dict(choices), error=error)

    def _start(self, number: int) -> dict[str, float]:
        """The file's own values, then points spread over the ranges."""
        values = {}
        for place, (key, (low, high)) in enumerate(self.ranges.items(), 1):
            given = self.network.get(key)
            spread = low + (high - low) * (0.1 + 0.8 * ((0.5 + number * place * _GOLDEN) % 1))
            values[key] = spread if number or given is None else min(max(given, low), high)
        for split in self.network.splits:
            keys = [branch.key for branch in split.branches if branch.key in values]
            total = sum(values[key] for key in keys)
            if keys and (len(keys) == len(split.branches) or total > 0.999):
                whole = 1.0 if len(keys) == len(split.branches) else 0.99
                values |= {key: whole * values[key] / total for key in keys}
        return values

    def _optimum(
        self, choices: Mapping[str, Any], values: Mapping[str, float], spare: float
    ) -> dict[str, float]:
        network = self.network.with_values({**choices, **values})
        start = self.simulation.solve(pose_network(network))
        goal = (self.table.goal, self.table.sense)
        found = local_optimum(self.simulation, start, self.ranges, goal, self.limits, spare)
        return {
            key: round(x, 8) if ".branch" in key else float(f"{x:.8g}") for key, x in found.items()
        }

    def _same(self, one: Mapping[str, float], other: Mapping[str, float]) -> bool:
        return all(
            abs(one[k] - other[k]) < _SAME_POINT * (x[1] - x[0]) for k, x in self.ranges.items()
        )

    def _broken(self, result: NetworkResult) -> list[tuple[Limit, float]]:
        values = ((limit, result.get(limit.name)) for limit in self.limits)
        return [(limit, value) for limit, value in values if not limit.met_by(value)]

    def _shortfall(self, result: NetworkResult) -> float:
        return -sum(limit.margin(value) for limit, value in self._broken(result))

    def rank(self, trial: _Trial) -> tuple[float, float]:
        if trial.result is None:
            return float("inf"), 0.0
        self.check_figures(trial.result)
        return self._shortfall(trial.result), self.table.sense * trial.result.get(self.table.goal)

    def missed(self, result: NetworkResult) -> str:
        def words(limit: Limit, value: float) -> str:
            reached, bound = (
                in_message(x, figure_of(limit.name).kind) for x in (value, limit.bound)
            )
            return f"{limit.name} is {reached}, against a {limit.end} of {bound}"

        return ", and ".join(itertools.starmap(words, self._broken(result)))

    def design(self, trial: _Trial) -> NetworkDesign:
        return NetworkDesign(
            variables=trial.variables,
            objective=trial.result.get(self.table.goal) if trial.result else None,
            fault=self.missed(trial.result) or None if trial.result else str(trial.error),
        )

    def standing(self, best: _Trial) -> Iterator[NetworkLimit]:
        assert best.result is not None
        rows = [(x, best.result.get(x.name), figure_of(x.name).kind) for x in self.limits]
        for key, (low, high) in self.ranges.items():
            quantity = quantity_of(key)
            assert quantity is not None
            for sense, bound in ((1, low), (-1, high)):
                end = Limit(key, sense, bound, high - low, "range")
                rows.append((end, best.variables[key], quantity.kind))
        for limit, value, kind in rows:
            near = abs(value - limit.bound) < (_BINDING + 2 * best.spare) * limit.scale
            yield NetworkLimit(
                name=limit.name,
                kind=kind,
                source="range" if limit.source == "range" else "requirement",
                bound=limit.end,
                limit=limit.bound,
                value=value,
                binding=near and bool(self.ranges),
            )


def _required(network: Network, table: NetworkOptimize) -> Iterator[Bounds]:
    """The limits of ``[optimize.require]``, and those that the network states itself."""
    yield from table.require
    for name, stream in network.streams.items():
        yield Bounds(f"streams.{name}.pressure_drop", None, stream.allowed_pressure_drop)
        if (outlet := stream.outlet_temperature) is not None:
            ends = (outlet, None) if outlet > float(stream.inlet_temperature) else (None, outlet)
            yield Bounds(f"streams.{name}.outlet_temperature", *ends)
    for name, equipment in network.exchangers.items():
        yield Bounds(f"exchangers.{name}.duty", equipment.get("duty"), None)
        for side in SIDES:
            where = f"exchangers.{name}.{side}"
            allowed = equipment.get(f"{side}.allowed_pressure_drop")
            yield Bounds(f"{where}.pressure_drop", None, allowed)
            if equipment.get(f"{side}.outlet_temperature") is not None:
                raise CaseError(
                    f"{where}.outlet_temperature could be a least or a most, as the inlet moves. "
                    "Put it under [optimize.require], with its min or its max."
                )
