"""The rows of a model, grouped by shape: their values and sparse derivatives."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from stx_model.solver.calls import Calls
from stx_model.solver.external import taylor_size
from stx_model.solver.kernels import Batch, Kernel, join, kernel_of
from stx_model.solver.matching import own_rows
from stx_model.solver.shapes import Row

_LONG_ROW = 60


class _Group(NamedTuple):
    kernel: Kernel
    rows: np.ndarray
    inputs: np.ndarray
    """One line a row: the places of the kernel's inputs in the pool."""
    variable_count: int


class Equations:
    """Rows as functions of a *pool*: all variables, then parameters, then constants.

    Among the constants is room for the answers of external calls.

    Nothing here depends on the values in the pool, or on which variables are fixed.
    """

    def __init__(self, rows: list[Row], zeros: frozenset[int] = frozenset()) -> None:
        """``zeros`` are the ids of any leaves to replace by zero."""
        self.rows = rows
        self.zeros = zeros
        self.variables = _once(row.variables for row in rows)
        self.parameters = _once(row.parameters for row in rows)
        self.leaves = self.variables + self.parameters
        self.place = {id(leaf): place for place, leaf in enumerate(self.leaves)}
        self.is_equation = np.array([row.is_equation for row in rows], dtype=bool)
        self.given_sizes: tuple[list[Any], np.ndarray | None] = [], None
        """The entries of the scaling suffixes as last read, and the sizes that they came to."""
        self._constants: list[float] = []
        members = defaultdict(list)
        for number, row in enumerate(rows):
            members[row.shape, self._zero_slots(row) if zeros else ()].append(number)
        self.groups = [self._group(numbers, slots) for (_, slots), numbers in members.items()]
        self.constants = np.array(self._constants)
        calling = [g for g in self.groups if g.kernel.calls]
        self.calls = Calls([(g.kernel, g.inputs, [rows[n] for n in g.rows]) for g in calling])

        self._batch = Batch([(g.kernel.value_and_gradient, g.inputs) for g in self.groups])
        self.value_at = np.empty(len(rows), np.intp)
        """Where ``evaluate`` puts each row's value."""
        for group, positions in zip(self.groups, self._batch.positions, strict=True):
            self.value_at[group.rows] = positions[:, 0]
        self.slope_at = join([positions[:, 1:] for positions in self._batch.positions])
        """Where it puts the slope of row ``slope_row`` in variable ``slope_variable``."""
        self.slope_row = join([g.rows.repeat(g.variable_count) for g in self.groups])
        self.slope_variable = join([g.inputs[:, : g.variable_count] for g in self.groups])

    def evaluate(self, pool: np.ndarray) -> np.ndarray:
        """Every row's value and slopes. The next call overwrites the result."""
        self.calls.fill(pool, order=1)
        return self._batch(pool)

    def values(self, pool: np.ndarray) -> np.ndarray:
        """Every row's value alone, at a third of the cost."""
        self.calls.fill(pool, order=1)
        batch, order = self._values
        return batch(pool)[order]

    @cached_property
    def _values(self) -> tuple[Batch, np.ndarray]:
        batch = Batch([(g.kernel.value, g.inputs) for g in self.groups])
        return batch, np.argsort(join([g.rows for g in self.groups]))

    def _zero_slots(self, row: Row) -> tuple[int, ...]:
        leaves = row.variables + row.parameters
        return tuple(slot for slot, leaf in enumerate(leaves) if id(leaf) in self.zeros)

    def _group(self, numbers: list[int], zero_slots: tuple[int, ...]) -> _Group:
        rows = [self.rows[number] for number in numbers]
        leaves = chain.from_iterable(row.variables + row.parameters for row in rows)
        places = np.fromiter(map(self.place.__getitem__, map(id, leaves)), np.intp)
        constants = np.array([row.constants for row in rows], dtype=float)
        varies = (constants != constants[0]).any(axis=0)
        shared = tuple(
            None if differs else constant
            for differs, constant in zip(varies.tolist(), constants[0].tolist(), strict=True)
        )
        kernel = kernel_of(rows[0].shape, shared, zero_slots)
        room = sum(taylor_size(call.operand_count) for call in kernel.calls)
        own = np.hstack([constants[:, varies], np.zeros((len(rows), room))])
        own_places = len(self.leaves) + len(self._constants) + np.arange(own.size)
        self._constants += own.ravel().tolist()
        return _Group(
            kernel,
            np.array(numbers),
            np.hstack([places.reshape(len(rows), -1), own_places.reshape(own.shape)]),
            len(rows[0].variables),
        )

    @cached_property
    def homes(self) -> list[Any]:
        """The blocks that hold the rows and variables, and those above them, outermost first."""
        blocks: dict[int, Any] = {}
        for item in chain(self.variables, (row.component for row in self.rows)):
            lineage = []
            while (item := item.parent_block()) is not None and id(item) not in blocks:
                lineage.append(item)
            for block in reversed(lineage):
                blocks[id(block)] = block
        return list(blocks.values())


def _once(lists: Iterable[tuple[Any, ...]]) -> list[Any]:
    items = list(chain.from_iterable(lists))
    return list(dict(zip(map(id, items), items, strict=True)).values())


class Layout:
    """The sparsity of the equations for one choice of fixed variables.

    Its columns are the free variables, and its *live* rows the constraints that hold any.
    """

    def __init__(self, equations: Equations, fixed: np.ndarray, has_objective: bool) -> None:
        self.equations = equations
        self.fixed = fixed
        self.free = np.flatnonzero(~fixed)
        self.variables = [equations.variables[place] for place in self.free.tolist()]
        self.column_of = np.where(fixed, -1, np.cumsum(~fixed) - 1)
        count = len(equations.rows) - has_objective
        columns = self.column_of[equations.slope_variable]
        in_constraint = equations.slope_row < count

        entries = np.flatnonzero((columns >= 0) & in_constraint)
        entries = entries[np.lexsort((equations.slope_row[entries], columns[entries]))]
        self.live, self.jacobian_rows = np.unique(equations.slope_row[entries], return_inverse=True)
        self.idle = np.setdiff1d(np.arange(count), self.live, assume_unique=True)
        self.jacobian_columns = columns[entries]
        self.jacobian_at = equations.slope_at[entries]
        self.value_at = equations.value_at[self.live]
        self._indices = self.jacobian_rows.astype(np.intc)
        starts = np.searchsorted(self.jacobian_columns, np.arange(len(self.free) + 1))
        self._starts = starts.astype(np.intc)

        entries = np.flatnonzero((columns >= 0) & ~in_constraint)
        self.gradient_columns = columns[entries]
        self.gradient_at = equations.slope_at[entries]
        self.equation_count = int(equations.is_equation[self.live].sum())
        self.is_square = self.equation_count == len(self.live) == len(self.free)
        self.factors: Any = None
        """The latest ``newton.Factors``."""

    def matrix(self, slopes: np.ndarray) -> csc_array:
        """The Jacobian with the given entries."""
        shape = len(self.live), len(self.free)
        return csc_array((slopes, self._indices, self._starts), shape=shape)

    @cached_property
    def is_regular(self) -> bool:
        """Whether it is square with a variable for each equation: SuperLU needs as much."""
        return self.is_square and bool((self._own_rows >= 0).all())

    @cached_property
    def _own_rows(self) -> np.ndarray:
        return own_rows(self.jacobian_rows, self.jacobian_columns, len(self.free))

    def sparsest(self, slopes: np.ndarray) -> tuple[np.ndarray, csc_array]:
        """An order of the columns that keeps the LU factors sparse, and the Jacobian in it."""
        order, m = self._reordered
        return order, csc_array((slopes[m.data], m.indices, m.indptr), shape=m.shape)

    @cached_property
    def _reordered(self) -> tuple[np.ndarray, csc_array]:
        """Found once, from the pattern alone. The matrix holds the place of each entry.

        Long sums are left out: SuperLU's ordering takes all the terms of a row for neighbours,
        and the factors then grow as the square of the model.
        """
        rows, columns = self.jacobian_rows, self.jacobian_columns
        own = self._own_rows[columns] == rows
        kept = own | (np.bincount(rows)[rows] <= _LONG_ROW)
        entries = np.where(own, 2.0 * _LONG_ROW, 1.0)  # dominant, and so not singular
        places = rows[kept].astype(np.intc), columns[kept].astype(np.intc)
        thinned = csc_array((entries[kept], places))
        order = np.argsort(splu(thinned, relax=1, panel_size=1).perm_c)
        return order, self.matrix(np.arange(len(rows)))[:, order]

    @cached_property
    def hessian(self) -> "Hessian":
        """Second derivatives, derived when they are first needed."""
        return Hessian(self.equations, self.column_of)


class Hessian:
    """The lower triangle of a weighted sum of the rows' Hessians in the free variables."""

    def __init__(self, equations: Equations, column_of: np.ndarray) -> None:
        equations.calls.require(order=2)  # here, and not in the middle of a run of IPOPT
        jobs, owners, firsts, seconds = [], [], [], []
        for group in equations.groups:
            columns = column_of[group.inputs[:, : group.variable_count]]
            slots = tuple(np.flatnonzero((columns >= 0).any(axis=0)).tolist())
            if not slots:
                continue
            function, first, second = group.kernel.curvature(slots)
            if len(first):
                jobs.append((function, group.inputs))
                owners.append(group.rows.repeat(len(first)))
                firsts.append(columns[:, first])
                seconds.append(columns[:, second])
        self._calls, self._batch = equations.calls, Batch(jobs)
        high = np.maximum(join(firsts), join(seconds))
        low = np.minimum(join(firsts), join(seconds))
        self._kept = np.flatnonzero(low >= 0)
        self._owners = join(owners)[self._kept]
        size = len(column_of)
        cells, self._cell_of = np.unique((high * size + low)[self._kept], return_inverse=True)
        self.rows, self.columns = np.divmod(cells, size)

    def __call__(self, pool: np.ndarray, weights: np.ndarray) -> np.ndarray:
        self._calls.fill(pool, order=2)
        weight = weights[self._owners]
        terms = np.where(weight == 0, 0.0, self._batch(pool)[self._kept] * weight)
        return np.bincount(self._cell_of, terms, len(self.rows))
