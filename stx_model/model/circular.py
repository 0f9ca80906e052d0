"""Positive quantities that are defined by what they themselves give, such as a flow's division."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from stx_model.maths import Keep, Value, discard, exp, log

_SETTLED = 1e-9
_MOST_SUBSTITUTIONS = 80


class Quantities(Protocol):
    """Where quantities are stated, each by a name of the form ``level.quantity``."""

    def unknown(self, name: str) -> Value:
        """A quantity that is used before the equation that settles it."""

    def settle(self, name: str, value: Value) -> None:
        """State that an unknown equals a value."""

    def keep(self, name: str, value: Value) -> Value:
        """Define a quantity, and return what stands for it from then on."""


class HasFluxes(Protocol):
    @property
    def fluxes(self) -> Mapping[str, Value]: ...


Outcome = TypeVar("Outcome", bound=HasFluxes)


@dataclass(frozen=True)
class Place:
    """The level of a sheet on which to state them. With no sheet they are only worked out."""

    sheet: Quantities | None = None
    level: str = ""

    def close(
        self,
        prefix: str,
        names: Iterable[str],
        update: Callable[[Mapping[str, Value], Keep], Outcome],
        like: Value,
    ) -> tuple[dict[str, Value], Outcome]:
        """The fluxes that ``update`` returns unchanged, and its outcome at them.

        If ``like`` holds Pyomo expressions, each flux is a variable with its equation. Numbers are
        found by substitution from 1, so ``update`` must bring them nearer each time.
        """
        sheet, stem = self.sheet, f"{self.level}.{{}}"

        def keep(name: str, value: Value) -> Value:
            if sheet is None:
                return value
            return sheet.keep(stem.format(name.replace("log_", f"log_{prefix}", 1)), value)

        if sheet is None or np.asarray(like).dtype != object:
            fluxes = _substituted(names, update)
            for name, flux in fluxes.items():
                keep(f"log_{name}_flux", log(flux))
            return fluxes, update(fluxes, keep)
        variables = {name: stem.format(f"log_{prefix}{name}_flux") for name in names}
        fluxes = {name: exp(sheet.unknown(variable)) for name, variable in variables.items()}
        outcome = update(fluxes, keep)
        for name, variable in variables.items():
            sheet.settle(variable, log(outcome.fluxes[name]))
        return fluxes, outcome


def _substituted(
    names: Iterable[str], update: Callable[[Mapping[str, Value], Keep], HasFluxes]
) -> dict[str, Value]:
    fluxes: dict[str, Value] = dict.fromkeys(names, 1.0)
    for _ in range(_MOST_SUBSTITUTIONS):
        last, fluxes = fluxes, dict(update(fluxes, discard).fluxes)
        if not any(np.any(abs(x / last[name] - 1) > _SETTLED) for name, x in fluxes.items()):
            break
    return fluxes
