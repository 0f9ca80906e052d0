"""The course of a design: the plainest exchanger first, and more shells only if none will do."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stx_model.case.exchanger import BAFFLE_KEYS
from stx_model.case.optimize.keys import Variable
from stx_model.design.builds import Build
from stx_model.design.catalogue.candidates import OPENNESS
from stx_model.design.catalogue.search import Catalogue
from stx_model.design.from_process_data import connections
from stx_model.design.from_process_data.fittings import Fittings
from stx_model.design.from_process_data.heads import Heads, heads_to_try
from stx_model.design.from_process_data.shell_counts import (
    Arrangement,
    FirstEstimate,
    arrangements,
    first_estimate,
)
from stx_model.design.from_process_data.sieve import OPENINGS, Sieve
from stx_model.design.limits.buyer_rules import fouls
from stx_model.design.limits.limit import Limit
from stx_model.design.operating_cases import Condition
from stx_model.design.problem import DesignProblem, Trial
from stx_model.design.request import Request, stock_variables
from stx_model.design.search import Searches
from stx_model.errors import CaseError

_WORTH_AN_F_SHELL, _WORTH_TAPES, _WORTH_OTHER_PARTS = 0.1, 0.05, 0.25
"""The gain for which a plain build gives way to one that is harder to make or to rate.

Neither the area nor the cost knows what such parts cost, or that empty windows need a larger shell.
"""
_TAPE = {"insert": {"type": "twisted-tape", "twist_ratio": 4}}
_LAMINAR_VISCOSITY = 1e-5
"""m2/s. At 1.5 m/s, such a liquid is laminar in the usual tubes."""
WORTH_SHOWING = 0.3
"""An alternative may be so much worse than the best design."""
_PLAIN, _NO_TUBES, _DOUBLE = "single-segmental", "no-tubes-in-window", "double-segmental"
_SHELL_COUNTS = ("exchanger.shells_in_series", "exchanger.shells_in_parallel")
_LONGEST_REMOVABLE = 9.2
"""Thirty feet: our own figure for a bundle that must be pulled."""
_STEPS, _FLOW_STEPS = {"shell_diameter": 20, "baffle_spacing": 12}, 5
"""How many values stand for a continuous range, until IPOPT takes over."""
_GAINING = 0.9
"""More shells are tried for as long as they bring the shortfall below this share of what it was."""


@dataclass(frozen=True)
class Service:
    """The operating cases on one choice of sides, at one value of each flow that varies."""

    swapped: bool
    conditions: Sequence[Condition]
    variables: Sequence[Variable]
    estimate: FirstEstimate


@dataclass(frozen=True)
class Attempt:
    """One build on one arrangement of shells, and its search."""

    service: Service
    arrangement: Arrangement
    heads: Heads | None
    build: Build
    sieve: Sieve
    catalogue: Catalogue
    cures: Sequence[Limit]
    """The limits that held a plainer build back, if this one was tried on their account."""

    @property
    def problem(self) -> DesignProblem:
        return self.sieve.problem


class Designer:
    """Finds the fewest shells that meet every limit. Each ``round`` has one number of them."""

    def __init__(self, request: Request, searches: Searches) -> None:
        self.request, self.searches = request, searches
        self.services = [each for swapped in request.sides for each in _services(request, swapped)]
        self.rounds: list[list[Attempt]] = []
        self._best = math.inf
        """The best rank in the round at hand."""
        self._refusal: CaseError | None = None
        self.estimate = min((each.estimate for each in self.services), key=lambda e: e.shells)
        listed = {v.name: [*map(int, v.choices)] for v in request.varied if v.name in _SHELL_COUNTS}
        series, parallel = (
            None
            if request.left_open(name.partition(".")[2])
            else listed.get(name, [request.case.get(name)])
            for name in _SHELL_COUNTS
        )
        self.counts_are_open = series is None or parallel is None
        self._ladder = arrangements(series, parallel, self.estimate)

    def search(self) -> list[Trial]:
        """The ``best_designs`` of the first round that has any."""
        while not self._stalled() and (attempts := self._next_round()) is not None:
            self.rounds.append(attempts)
            if designs := best_designs(attempts):
                return designs
        if not any(each.problem.is_possible for attempts in self.rounds for each in attempts):
            refusals = (each.problem.refusal for attempts in self.rounds for each in attempts)
            raise next(refusals, None) or self._refusal or CaseError("There is nothing to try.")
        return []

    def _next_round(self) -> list[Attempt] | None:
        """Search the next number of shells; None if there is no next."""
        if (shells := next(self._ladder, None)) is None:
            return None
        self._best, attempts = math.inf, []
        for arrangement, service in itertools.product(shells, self.services):
            attempts += self._with_each_head(service, arrangement)
        return attempts

    def with_one_more(self, attempt: Attempt, design: Trial, bar: float) -> Attempt | None:
        """The same build and tubes with one more shell in series, if that number is open."""
        if not self.request.left_open("shells_in_series"):
            return None
        shells = attempt.arrangement._replace(series=attempt.arrangement.series + 1)
        g = design.runs[0].geometry
        tubes = {key: g[key] for key in ("tube_outer_diameter", "tube_layout")}
        kept = [
            Variable(f"exchanger.{key}", x, x, (x,))
            for key, x in tubes.items()
            if attempt.problem.space.varies(key)
        ]
        service = replace(attempt.service, variables=[*attempt.service.variables, *kept])
        return self._attempt(service, shells, attempt.heads, attempt.build, bar)

    def _stalled(self) -> bool:
        """Whether the last few rounds came no nearer to a design than those before them."""
        few = 1 + self.estimate.parallel
        nearest = [min((x.sieve.shortfall for x in each), default=math.inf) for each in self.rounds]
        if len(nearest) < max(self.estimate.shells, 2) + few:
            return False
        return not min(nearest[-few:]) < _GAINING * min(nearest[:-few])

    def _with_each_head(self, service: Service, shells: Arrangement) -> list[Attempt]:
        """Other heads are tried only if the first leave no design, by a limit that they lift."""
        cases = [condition.case for condition in service.conditions]
        choices: Sequence[Heads | None] = [None]
        if self.request.left_open("tema_type"):
            choices = heads_to_try(cases, service.estimate.metal_difference)
        attempts: list[Attempt] = []
        for heads in choices:
            attempts += (tried := list(self._with_each_part(service, shells, heads)))
            bent = heads is not None and heads.rear == "U"
            rules = ("vibration", "unsupported_span") if bent else ("thermal_expansion",)
            blocking = (x for each in tried for x in each.sieve.blocking(self._best, rules))
            if math.isfinite(self._best) or not any(blocking):
                break
        return attempts

    def _with_each_part(
        self, service: Service, shells: Arrangement, heads: Heads | None
    ) -> Iterator[Attempt]:
        """E shells, and F shells for a cross; then whatever eases the side that holds them back."""
        request, usual = self.request, self._usual_parts()
        letters: list[Build] = [{}]
        if request.left_open("shell_type", "tema_type"):
            letters = [{"shell_type": x} for x in "EF"[: 1 + service.estimate.crosses]]
        plain = []
        for listed, shell in itertools.product(request.builds, letters):
            bar = eased(self._best, WORTH_SHOWING if shell is letters[0] else -_WORTH_AN_F_SHELL)
            if attempt := self._attempt(service, shells, heads, {**usual, **listed, **shell}, bar):
                plain.append(attempt)
                yield attempt
        for first in plain:
            for other in self._gentler_parts(first.build):
                bar = eased(self._best, -_WORTH_OTHER_PARTS)
                if not (cures := first.sieve.blocking(bar)) and (
                    first.sieve.screened or bar < math.inf
                ):
                    break
                build = {**first.build, **other}
                if attempt := self._attempt(service, shells, heads, build, bar, cures):
                    yield attempt
        if plain and self._tape_may_help(service):
            bar = eased(self._best, -_WORTH_TAPES)
            if attempt := self._attempt(service, shells, heads, {**plain[0].build, **_TAPE}, bar):
                yield attempt

    def _usual_parts(self) -> Build:
        if (
            not self.request.left_open("baffle_type")
            or self.request.case.exchanger.kind != "baffled"
        ):
            return {}
        return {"baffle_type": _PLAIN if self.request.left_open("support_plates") else _NO_TUBES}

    def _gentler_parts(self, build: Build) -> Iterator[Build]:
        """What slows the crossflow or shortens the spans, the best proven first."""
        any_baffle = self.request.left_open("baffle_type") and build.get("baffle_type") == _PLAIN
        any_shell = self.request.left_open("shell_type") and build.get("shell_type") == "E"
        if any_baffle:
            yield {"baffle_type": _NO_TUBES}
        if any_shell:
            yield {"shell_type": "J"}
        if any_baffle and not math.isfinite(self._best):  # their method is untested
            yield {"baffle_type": _DOUBLE}
        if any_shell and self.request.left_open("baffle_count", *BAFFLE_KEYS):
            yield {"shell_type": "X"}

    def _tape_may_help(self, service: Service) -> bool:
        condition = service.conditions[0]
        case, fluid = condition.case, condition.case.fluid("tube_side")
        allowed = self.request.left_open("insert") and "plain_tubes" not in self.request.rules.asked
        liquid = fluid is not None and fluid.complete and not fluid.is_gas
        if not (allowed and fluid and liquid) or case.tube_side.film_coefficient:
            return False
        middle = (
            case.get("tube_side.inlet_temperature") + condition.outlet_temperature("tube_side")
        ) / 2
        return math.exp(fluid.log_viscosity(middle)) / fluid.density(middle) > _LAMINAR_VISCOSITY

    def _attempt(
        self,
        service: Service,
        shells: Arrangement,
        heads: Heads | None,
        build: Build,
        bar: float,
        cures: Sequence[Limit] = (),
    ) -> Attempt | None:
        """None if the case's method or its other keys rule the build out."""
        try:
            problem = self._problem(service, shells, heads, build)
        except CaseError as error:
            self._refusal = self._refusal or error
            return None
        letters, count = problem.space.construction.tema_type, math.prod(shells)
        parts = f"{count} {letters} shell{'s' * (count > 1)}, {problem.space.exchanger.baffle_type}"

        def progress(line: str) -> None:
            self.searches.progress(f"{line} ({parts})")

        sieve = Sieve(problem, bar, progress)
        catalogue = Catalogue(problem, progress, bar, sieve.kept)
        self.searches.problems.append(problem)
        self.searches.catalogues.append(catalogue)
        self.searches.screened += sieve.screened
        self._best = min([self._best, *(trial.rank for trial in catalogue.search(1))])
        return Attempt(service, shells, heads, build, sieve, catalogue, cures)

    def _problem(
        self, service: Service, shells: Arrangement, heads: Heads | None, build: Build
    ) -> DesignProblem:
        request, build = self.request, dict(build)
        found = connections.with_changes(
            service.conditions, connections.nozzles(service.conditions, *shells)
        )
        if heads:
            letter = build.pop("shell_type", request.case.exchanger.shell_type)
            build["tema_type"] = heads.front + letter + heads.rear
        if request.left_open("impingement_plate"):
            build["impingement_plate"] = bool(connections.plate_reason(found, shells.parallel))
        if request.left_open("tube_material"):
            build["tube_material"] = connections.metal_for(found[0].case)
        if request.left_open("u_bend_support"):
            build["u_bend_support"] = True
        [(_, found)] = request.built(found, [build])
        counts = [Variable(name, n, n, (n,)) for name, n in zip(_SHELL_COUNTS, shells, strict=True)]
        stock = self._stock(found, service.estimate, shells.series)
        variables = {v.name: v for v in (*counts, *stock, *service.variables)}.values()
        fittings = Fittings(found, request.left_open, request.rules, shells.parallel)
        return request.problem(found, variables, service.swapped, build, fittings)

    def _stock(
        self, found: Sequence[Condition], estimate: FirstEstimate, series: int
    ) -> Iterator[Variable]:
        """The catalogue's choices for what the case leaves open, as far as they suit the parts."""
        request, exchanger = self.request, found[0].case.exchanger
        construction = exchanger.construction
        keys = [
            key for key in request.open_keys if key in ("shell_diameter", "tube_outer_diameter")
        ]
        keys += ["overall_tube_length"] * ("tube_length" in request.open_keys)
        keys += [key for key in ("tube_passes", "tube_layout") if request.left_open(key)]
        brushed = any(fouls(each.case, "shell_side") for each in found)
        longest = math.inf if construction.fixed_tubesheet else _LONGEST_REMOVABLE
        # One pass would need a bellows on a floating head, and runs half in parallel flow in a J.
        even = construction.rear_head in ("S", "T") or construction.shell.partings
        most_passes = 4 if construction.longitudinal_baffle else math.inf
        most_passes = 2 if construction.rear_head == "W" else most_passes
        if series * max(construction.shell.passes, 1) + 1 < estimate.shells_for_cross:
            most_passes = 2  # F is far too low with more, and two show that it is
        crossed = (fluid := found[0].case.fluid("shell_side")) is not None and fluid.complete
        vapour = found[0].case.shell_side.vapour
        angles = (45, 90) if brushed else (30, 90)
        suits = {
            "exchanger.overall_tube_length": lambda length: length < longest,
            "exchanger.tube_layout": lambda angle: angle in angles[: 1 + crossed],
            "exchanger.tube_passes": lambda passes: (2 if even else 1) <= passes <= most_passes,
        }
        for variable in stock_variables(keys):
            choices = tuple(filter(suits.get(variable.name), variable.choices))
            yield Variable(variable.name, choices[0], choices[-1], choices)
        if "baffle_spacing" in request.open_keys and exchanger.kind == "baffled":
            yield Variable(OPENNESS, 0.0, 1.0, OPENINGS if crossed or vapour else OPENINGS[-1:])


def best_designs(attempts: Sequence[Attempt]) -> list[Trial]:
    """The best design of each attempt that has one; the best first."""
    designs = [trial for each in attempts for trial in each.catalogue.search(1)]
    return sorted(designs, key=lambda trial: trial.rank)


def eased(rank: float, share: float) -> float:
    """The rank of a design that is worse by this share."""
    return rank + share * abs(rank) if math.isfinite(rank) else rank


def _listed(variable: Variable, steps: int) -> Variable:
    spread = (
        tuple(np.geomspace(variable.low, variable.high, steps).tolist()) if variable.low else ()
    )
    return variable._replace(choices=variable.choices or spread)


def _services(request: Request, swapped: bool) -> Iterator[Service]:
    """A flow that varies is taken value by value, since the nozzles follow it."""
    found, variables = request.sides[swapped], []
    changes = connections.design_pressures([condition.case for condition in found])
    found, flows = connections.with_changes(found, changes), {}
    for variable in request.variables(swapped):
        key = variable.name.removeprefix("exchanger.")
        if key.endswith(".flow"):
            flows[key] = variable
        elif variable.name not in _SHELL_COUNTS:
            variables.append(_listed(variable, _STEPS.get(key, 10 if "length" in key else 4)))
    sides = found[0].flows
    levels = [_listed(flows[key], _FLOW_STEPS).choices for key in sides.values()]
    for level in itertools.product(*levels):
        of_side = dict(zip(sides, level, strict=True))
        conditions, own = [], []
        for each in found:
            conditions += connections.with_changes(
                [each], {f"{s}.flow": of_side[s] for s in each.flows}
            )
            for side, key in each.flows.items():
                listed = flows[key].choices if each is not found[0] else ()
                own.append(flows[key]._replace(choices=listed or (of_side[side],)))
        estimate = max(map(first_estimate, conditions), key=lambda e: e.area)
        yield Service(swapped, conditions, [*variables, *own], estimate)
