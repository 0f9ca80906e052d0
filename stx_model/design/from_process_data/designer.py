"""The course of a design: the plainest exchanger first, and more shells only if none will do."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from stx_model.case.exchanger import BAFFLE_KEYS
from stx_model.design.builds import Build
from stx_model.design.catalogue.search import Catalogue
from stx_model.design.from_process_data.heads import Heads, heads_to_try
from stx_model.design.from_process_data.service import SHELL_COUNTS, Service, choice_of, services
from stx_model.design.from_process_data.shell_counts import (
    Arrangement,
    arrangements,
)
from stx_model.design.from_process_data.sieve import Sieve
from stx_model.design.limits.limit import Limit
from stx_model.design.problem import DesignProblem, Trial
from stx_model.design.request import Request
from stx_model.design.search import Searches
from stx_model.errors import CaseError

_WORTH_AN_F_SHELL, _WORTH_TAPES, _WORTH_OTHER_PARTS = 0.1, 0.05, 0.25
"""The gain for which a plain build gives way to one that is harder to make or to rate.

Neither the area nor the cost knows what such parts cost, or that empty windows need a larger shell.
"""
_TAPE = {"insert": {"type": "twisted-tape", "twist_ratio": 4}}
WORTH_SHOWING = 0.3
"""An alternative may be so much worse than the best design."""
_PLAIN, _NO_TUBES, _DOUBLE = "single-segmental", "no-tubes-in-window", "double-segmental"
_GAINING = 0.9
"""More shells are tried for as long as they bring the shortfall below this share of what it was."""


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
        self.services = [each for swapped in request.sides for each in services(request, swapped)]
        self.rounds: list[list[Attempt]] = []
        self._best = math.inf
        """The best rank in the round at hand."""
        self._refusal: CaseError | None = None
        self.estimate = min((each.estimate for each in self.services), key=lambda e: e.shells)
        listed = {v.name: [*map(int, v.choices)] for v in request.varied if v.name in SHELL_COUNTS}
        series, parallel = (
            None
            if request.left_open(name.partition(".")[2])
            else listed.get(name, [request.case.get(name)])
            for name in SHELL_COUNTS
        )
        self.counts_are_open = series is None or parallel is None
        self._ladder = arrangements(series, parallel, self.estimate)

    def search(self) -> list[Trial]:
        """The ``best_designs`` of the first round that has any."""
        for shells in self._ladder:
            if self._stalled():
                break
            self._best, attempts = math.inf, []
            for arrangement, service in itertools.product(shells, self.services):
                attempts += self._with_each_head(service, arrangement)
            self.rounds.append(attempts)
            if designs := best_designs(attempts):
                return designs
        problems = [each.problem for attempts in self.rounds for each in attempts]
        if not any(problem.is_possible for problem in problems):
            refusals = (problem.refusal for problem in problems)
            raise next(refusals, None) or self._refusal or CaseError("There is nothing to try.")
        return []

    def with_one_more(self, attempt: Attempt, design: Trial, bar: float) -> Attempt | None:
        """The same build and tubes with one more shell in series, if that number is open."""
        if not self.request.left_open("shells_in_series"):
            return None
        shells = attempt.arrangement._replace(series=attempt.arrangement.series + 1)
        g, space = design.runs[0].geometry, attempt.problem.space
        tubes = filter(space.varies, ("tube_outer_diameter", "tube_layout"))
        kept = [choice_of(f"exchanger.{key}", g[key]) for key in tubes]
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
                cures = first.sieve.blocking(bar)
                if not cures and (first.sieve.screened or bar < math.inf):
                    break
                build = {**first.build, **other}
                if attempt := self._attempt(service, shells, heads, build, bar, cures):
                    yield attempt
        tapes = request.left_open("insert") and "plain_tubes" not in request.rules.asked
        if plain and tapes and service.has_laminar_tubes:
            bar = eased(self._best, -_WORTH_TAPES)
            if attempt := self._attempt(service, shells, heads, {**plain[0].build, **_TAPE}, bar):
                yield attempt

    def _usual_parts(self) -> Build:
        request = self.request
        if request.case.exchanger.kind != "baffled" or not request.left_open("baffle_type"):
            return {}
        return {"baffle_type": _PLAIN if request.left_open("support_plates") else _NO_TUBES}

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
            problem = service.problem(self.request, shells, heads, build)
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
        self._best = min([self._best, *(trial.rank for trial in catalogue.search(1))])
        return Attempt(service, shells, heads, build, sieve, catalogue, cures)


def best_designs(attempts: Sequence[Attempt]) -> list[Trial]:
    """The best design of each attempt that has one; the best first."""
    designs = [trial for each in attempts for trial in each.catalogue.search(1)]
    return sorted(designs, key=lambda trial: trial.rank)


def eased(rank: float, share: float) -> float:
    """The rank of a design that is worse by this share."""
    return rank + share * abs(rank) if math.isfinite(rank) else rank
