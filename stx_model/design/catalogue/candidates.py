"""Every combination of a problem's choices, by number, without ever listing them all."""

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from stx_model.design.space import LENGTHS, STRUCTURE, Space, Values

Progress: TypeAlias = Callable[[str], None]
"""Takes a line that says what a search is doing."""

_CHUNK = 8000
OPENNESS = "openness"
"""Stands for the baffles of a design from process data: 0 is the closest, and 1 the widest."""
_OF_THE_BAFFLES = (
    *("baffle_count", "baffle_spacing", "baffle_cut", "sealing_strip_pairs", "support_plates"),
    OPENNESS,
)


class Candidates:
    """The structure changes slowest from one number to the next, and the baffles fastest."""

    def __init__(self, space: Space) -> None:
        # Among all stock sizes, the next shell or length is much the same design again.
        minor = (*_OF_THE_BAFFLES, *(("shell_diameter", *LENGTHS) if space.fitter else ()))
        keys = sorted(
            space.choices, key=lambda key: (key not in STRUCTURE, key in minor, key == OPENNESS)
        )
        self.axes = {key: np.array(space.choices[key], float) for key in keys}
        self.size = self._count(keys)
        self._per_structure = self._count([key for key in keys if key not in STRUCTURE])
        self._per_family = self._count([key for key in keys if key in minor])
        if self._per_family == self.size:
            self._per_family = 1

    def _count(self, keys: list[str]) -> int:
        return math.prod(len(self.axes[key]) for key in keys)

    def family(self, numbers: np.ndarray) -> np.ndarray:
        """The same for candidates that differ in nothing but minor things, as their baffles."""
        return numbers // self._per_family

    def one(self, number: int) -> Values:
        return {key: float(x) for key, x in self._at(np.asarray(number)).items()}

    def _at(self, numbers: np.ndarray) -> Values:
        if not self.axes:
            return {}
        places = np.unravel_index(numbers, [len(axis) for axis in self.axes.values()])
        return {key: axis[at] for (key, axis), at in zip(self.axes.items(), places, strict=True)}

    def groups(self, numbers: np.ndarray) -> Iterator[tuple[np.ndarray, Values]]:
        """Arrays of one structure each: their places in ``numbers``, and their values."""
        order = np.argsort(numbers, kind="stable")
        changes = np.flatnonzero(np.diff(numbers[order] // self._per_structure)) + 1
        for alike in np.split(order, changes) if len(order) else ():
            for places in np.array_split(alike, math.ceil(len(alike) / _CHUNK)):
                values = self._at(numbers[places])
                yield places, {k: int(x[0]) if k in STRUCTURE else x for k, x in values.items()}
