"""What a built unit keeps for its initializer, its scaler and its result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.environ import value

from stx_model.case import Case
from stx_model.case.quantities import INPUTS, Quantity
from stx_model.fluids import Fluid
from stx_model.model.blocks import Train
from stx_model.model.prepass import State
from stx_model.model.problem import Problem
from stx_model.process.solving import Solver
from stx_model.process.states import Stream

_HAIR = 1e-12


@dataclass
class Period:
    """The train at one time point."""

    time: float
    train: Train
    streams: dict[str, Stream]
    """By side. A utility has none."""
    design: dict[str, Any]
    """The unit's own variables, by the name of the input that each one sets."""
    own_factors: Any = field(default_factory=ComponentMap)
    """The scaling factors that the initializer has set, and so may replace."""

    def problem(self, fluids: Mapping[str, Fluid]) -> Problem:
        """The rating of the inputs as they stand."""
        inputs = {name: float(value(symbol)) for name, symbol in self.train.inputs.items()}
        gases, fluids = dict(self.train.plan.gases), dict(fluids)
        for side, gas in gases.items():
            gases[side] = replace(
                gas, pressure=inputs.get(f"{side}.property_pressure", gas.pressure)
            )
            fluids[side] = replace(fluids[side], compression=gases[side])
        return Problem(replace(self.train.plan, gases=tuple(gases.items())), inputs, fluids)

    def factors(self, state: State) -> Any:
        """A scaling factor for each of the train's variables, which is not yet set."""
        suffix = self.train.block.scaling_factor
        kept = list(suffix.items())
        suffix.clear()
        self.train.scale(state)
        found = ComponentMap(suffix.items())
        suffix.clear()
        suffix.update(kept)
        return found

    def forget_own_factors(self) -> None:
        suffix = self.train.block.scaling_factor
        for variable, factor in self.own_factors.items():
            if suffix.get(variable) == factor:
                del suffix[variable]
        self.own_factors = ComponentMap()


@dataclass
class Built:
    case: Case
    """Its streams are stand-ins."""
    periods: list[Period]
    components: frozenset[str]
    """The names of all that was built. The user has added any others."""
    solver: Solver = field(default_factory=Solver)
    """The one that was last named for the unit, and so can evaluate its property packages."""

    @property
    def design(self) -> list[tuple[str, Any]]:
        """Every period's variables with their inputs' names; those that they share, once."""
        pairs = (pair for period in self.periods for pair in period.design.items())
        return list({id(pair[1]): pair for pair in pairs}.values())


def case_key(name: str) -> str:
    """The key in a case of one of the train's inputs."""
    return name.replace(".pressure_drop_", ".pressure_drop_clearances.")


def quantity_bounds(quantity: Quantity) -> tuple[float, float]:
    """A hair beyond its limits: IDAES warns of a variable on its bound, such as no fouling."""
    low, high = quantity.minimum, quantity.maximum
    return low - _HAIR * max(low, 1.0), high + _HAIR * max(high, 1.0)


def as_in_a_case(name: str, number: float) -> float:
    """An optimiser may leave a count fractional, or an input a hair beyond its limit."""
    quantity = INPUTS[case_key(name)]
    within = min(max(number, quantity.minimum), quantity.maximum)
    if math.isclose(within, number, rel_tol=1e-7, abs_tol=1e-7):  # IPOPT relaxes bounds by 1e-8
        number = within
    return round(number) if quantity.whole else number
