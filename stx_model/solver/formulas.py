"""Arithmetic on arrays of Pyomo expressions, written down once for the whole array.

A thousand cells have one equation a thousand times. Spelling each out, and then reading each to
find that they are alike, would be most of the time and memory of a solve. So a ``Formula`` keeps
the operation and its arrays, and what stands in a constraint is one ``Element`` of it.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import expr as nodes
from pyomo.core.expr.numeric_expr import NumericExpression

_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negate": operator.neg,
}
"""Any other operation is one of Pyomo's functions, by its name."""


def _both_ways(operation: str) -> tuple[Callable[..., "Formula"], Callable[..., "Formula"]]:
    return (
        lambda self, other: Formula(operation, self, other),
        lambda self, other: Formula(operation, other, self),
    )


class Formula:
    """An operation on each element of its operands: formulas, arrays and single values.

    With no operation it is its one operand, an array. For anything but arithmetic, such as a sum
    or an index, it acts as the array of its elements.
    """

    __array_ufunc__ = None  # so that an array on the left leaves the arithmetic to this

    def __init__(self, operation: str | None, *operands: Any) -> None:
        self.operation = operation
        self.operands = list(map(_held, operands))
        shapes = {x.shape for x in operands if isinstance(x, Formula | np.ndarray)}
        self.shape: tuple[int, ...] = (
            shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
        )

    __add__, __radd__ = _both_ways("add")
    __sub__, __rsub__ = _both_ways("subtract")
    __mul__, __rmul__ = _both_ways("multiply")
    __truediv__, __rtruediv__ = _both_ways("divide")
    __pow__, __rpow__ = _both_ways("power")

    def __neg__(self) -> "Formula":
        return Formula("negate", self)

    def of_each(self, function: str) -> "Formula":
        return Formula(function, self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if self.operation is None:
            return np.array(self.operands[0])
        elements = (Element(self, place) for place in range(math.prod(self.shape)))
        return np.fromiter(elements, object).reshape(self.shape)

    def __getitem__(self, key: Any) -> Any:
        return np.asarray(self)[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(np.asarray(self))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return getattr(np.asarray(self), name)


def _held(operand: Any) -> Any:
    """An array is copied, since it is read later, when its owner may have changed it."""
    if isinstance(operand, Formula) and operand.operation is None:
        return operand.operands[0]
    return np.array(operand) if isinstance(operand, np.ndarray) else operand


class Element(NumericExpression):
    """One element of a formula. To Pyomo it is that element's expression, spelt out on demand."""

    __slots__ = ("formula", "place")

    def __init__(self, formula: Formula, place: int) -> None:
        self.formula, self.place = formula, place

    def nargs(self) -> int:
        return 1

    @property
    def args(self) -> tuple[Any]:
        name, columns = Elements(self.formula, np.array([self.place])).read()
        operands = (
            Element(x.formula, int(x.places[0])) if type(x) is Elements else x[0] for x in columns
        )
        return ((_OPERATORS.get(name) or getattr(nodes, name))(*operands),)

    def _apply_operation(self, result: Sequence[Any]) -> Any:
        return result[0]

    def _to_string(self, values: Sequence[str], verbose: bool, smap: Any) -> str:
        return f"({values[0]})"


class Elements(NamedTuple):
    """Some elements of one formula, by their places in its flattened array."""

    formula: Formula
    places: np.ndarray

    def read(self) -> tuple[str, list[Any]]:
        """Their operation; and for each operand, ``Elements`` or a list with a value for each."""
        assert self.formula.operation is not None
        return self.formula.operation, [self._of(operand) for operand in self.formula.operands]

    def _of(self, operand: Any) -> Any:
        if not isinstance(operand, Formula | np.ndarray):
            single = operand.item() if isinstance(operand, np.generic) else operand
            return [single] * len(self.places)
        places = self.places
        if operand.shape != self.formula.shape:
            own = np.arange(math.prod(operand.shape)).reshape(operand.shape)
            places = np.broadcast_to(own, self.formula.shape).flat[places]
        if isinstance(operand, Formula):
            return Elements(operand, places)
        return operand.flat[places].tolist()
