"""Keep a block's translation between solves, and redo only what a change has spoilt."""

from operator import attrgetter, is_
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC

from stx_model.solver.components import active_rows
from stx_model.solver.equations import Equations, Layout
from stx_model.solver.shapes import Row, read_rows

_ATTRIBUTE = "_stx_ipopt_translation"
_LAYOUTS_KEPT = 4


class Translation:
    """What has been derived for one block. It is stored on the block, and so dies with it."""

    def __init__(self) -> None:
        self.equations = Equations([])
        self.objective: Any = None
        self._rows: dict[int, Row] = {}
        self._components: list[Any] = []
        self._watched: list[Any] = []
        self._held: list[Any] = []
        self._layouts: dict[tuple[bytes, frozenset[int]], Layout] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A cloned or pickled model gets an empty tuple in place of the translation."""
        return tuple, ()

    @classmethod
    def of(cls, block: Any) -> "Translation":
        """The translation of the block as it now stands."""
        constraints, objective = active_rows(block)
        # Taken off the block meanwhile, so that an error or Ctrl-C cannot leave half an update.
        translation = vars(block).pop(_ATTRIBUTE, None) or cls()
        components = constraints if objective is None else [*constraints, objective]
        if not translation._matches(components):
            with PauseGC():
                translation._update(components, objective, block.model())
        vars(block)[_ATTRIBUTE] = translation
        return translation

    def _matches(self, components: list[Any]) -> bool:
        return (
            len(components) == len(self._components)
            and all(map(is_, components, self._components))
            and all(map(is_, map(attrgetter("expr"), self._watched), self._held))
        )

    def _update(self, components: list[Any], objective: Any, model: Any) -> None:
        wanted = set(map(id, components))
        self._rows = {
            key: row
            for key, row in self._rows.items()
            if (row.is_current() if key in wanted else _is_part_of(model, row.component))
        }
        unread = [component for component in components if id(component) not in self._rows]
        self._rows |= {id(row.component): row for row in read_rows(unread)}
        rows = [self._rows[id(component)] for component in components]
        named = {id(pair[0]): pair for row in rows for pair in row.named}.values()
        self._components = components
        self._watched = components + [expression for expression, _ in named]
        self._held = [row.expression for row in rows] + [held for _, held in named]
        self._layouts = {}
        self.equations = Equations(rows)
        self.objective = objective

    def layout(self, fixed: np.ndarray, zeros: frozenset[int] = frozenset()) -> Layout:
        """The layout for these fixed variables, with the leaves in ``zeros`` replaced by zero."""
        key = fixed.tobytes(), zeros
        if key not in self._layouts:
            if len(self._layouts) == _LAYOUTS_KEPT:
                del self._layouts[next(iter(self._layouts))]
            equations = Equations(self.equations.rows, zeros) if zeros else self.equations
            self._layouts[key] = Layout(equations, fixed, self.objective is not None)
        return self._layouts[key]


def _is_part_of(model: Any, component: Any) -> bool:
    """A member of a deleted indexed component has no parent left to ask."""
    return component.parent_component() is not None and component.model() is model
