"""How a solved train's figures answer to a change in any named quantity of its model."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np

from stx_model.maths import Value
from stx_model.model.blocks import Train
from stx_model.model.prepass import State
from stx_model.solver.linearised import Linearised, Variables


class Slopes:
    """One train in a solved model, which may hold others too."""

    def __init__(self, linearised: Linearised, train: Train, state: State) -> None:
        self.linearised, self.state, self._symbols = linearised, state, train.symbols

    def push(self, changes: Mapping[str, Value]) -> np.ndarray:
        """Each change is to an input, or is added to the equation that defines a variable."""
        pushes = (self._push(name, amount) for name, amount in changes.items())
        return reduce(np.add, pushes)

    def change(self, response: np.ndarray, name: str) -> np.ndarray:
        """Of each element of a quantity. ``response`` has a column for each push."""
        return response[self.linearised.places(self._variables(name))]

    def relative(self, response: np.ndarray, name: str) -> np.ndarray:
        """The change over the value; of a quantity that is held as logarithms, that of its mean."""
        places, weights = self.reading(name)
        return weights @ response[places]

    def reading(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The rows of a response that ``relative`` reads, and the weight of each."""
        places = self.linearised.places(self._variables(name))
        values = np.ravel(self.state[name])
        if ".log_" in name:
            return places, np.exp(values) / np.exp(values).sum()
        return places[:1], np.array([1 / values[0] if values[0] else 0.0])

    def stepped(self, name: str, amount: float) -> tuple[Any, float]:
        """An input's variable, and its value after a change."""
        return self._symbols[name], self.state[name] + amount

    def by_specifications(self, names: list[str]) -> np.ndarray:
        """The response to a unit rise in each of these fixed quantities, a column for each."""
        columns = self.linearised.responses([self.push({name: 1.0}) for name in names])
        for number, name in enumerate(names):
            columns[self.linearised.places(self._variables(name)), number] = 1.0
        return columns

    def _variables(self, name: str) -> Variables:
        found = self._symbols[name]
        return found.ravel() if isinstance(found, np.ndarray) else [found]

    def _push(self, name: str, amount: Value) -> np.ndarray:
        linearised, found = self.linearised, self._symbols[name]
        if isinstance(found, np.ndarray):
            return linearised.shifting(found.ravel(), (amount + np.zeros(found.shape)).ravel())
        if not linearised.is_fixed(found):
            return linearised.shifting([found], amount)
        return linearised.moving(found, amount)
