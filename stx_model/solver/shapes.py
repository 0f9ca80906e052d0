"""Reduce a constraint or objective to a shape, and the leaves and constants that fill it.

A shape is a flat tuple that lists the nodes of the expression breadth first, shared nodes once.
Each node is its operation (a string) followed by its operands: the number of another node, or
``CONSTANT`` for the next of the row's constants. Rows that differ only in their variables,
parameters and constants have equal shapes, and so share their derivatives.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from operator import attrgetter, is_
from typing import Any, NamedTuple, TypeVar

import numpy as np
from pyomo.common.numeric_types import native_types
from pyomo.core import Objective
from pyomo.core import expr as nodes
from pyomo.core.base.param import ParamData
from pyomo.core.base.units_container import _PyomoUnit
from pyomo.core.base.var import VarData
from pyomo.core.expr import numeric_expr, relational_expr
from pyomo.core.expr.numvalue import NumericConstant

from stx_model.errors import CaseError
from stx_model.solver.external import Call
from stx_model.solver.formulas import Element, Elements

Shape = tuple[str | int, ...]
_Column = Sequence[Any] | Elements
_Mark = TypeVar("_Mark")
_NUMBERS = frozenset((float, int))

CONSTANT = -1
VARIABLE = "variable"
PARAMETER = "parameter"
NAMED = "named"
CALL = "call"
FUNCTIONS = (
    *("exp", "log", "log10", "sqrt", "abs", "ceil", "floor"),
    *("sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)


class _Difference(NamedTuple):
    """The residual of an equation."""

    args: tuple[Any, Any]


# Nodes whose class alone gives the operation. Subclasses are added as they are met.
_OPERATIONS: dict[type, str] = {
    _Difference: "subtract",
    numeric_expr.SumExpression: "add",
    numeric_expr.ProductExpression: "multiply",
    numeric_expr.DivisionExpression: "divide",
    numeric_expr.PowExpression: "power",
    numeric_expr.NegationExpression: "negate",
    numeric_expr.MaxExpression: "max",
    numeric_expr.MinExpression: "min",
    numeric_expr.Expr_ifExpression: "if",
    relational_expr.EqualityExpression: "==",
    relational_expr.NotEqualExpression: "!=",
    VarData: VARIABLE,
    ParamData: PARAMETER,
}


@dataclass(slots=True)
class Row:
    """One constraint or objective, as it stood when it was read."""

    component: Any
    expression: Any
    root: _Difference
    is_equation: bool
    shape: Shape = ()
    variables: tuple[Any, ...] = ()
    parameters: tuple[Any, ...] = ()
    constants: tuple[float, ...] = ()
    named: list[tuple[Any, Any]] = field(default_factory=list)
    """Each named expression on the way, with what it held."""
    calls: list[Call] = field(default_factory=list)

    def is_current(self) -> bool:
        """Whether the component, and each named expression in it, is unchanged."""
        return self.component.expr is self.expression and all(
            named.expr is held for named, held in self.named
        )


def read_rows(components: list[Any]) -> list[Row]:
    """Read constraints and objectives. Those of one name are mostly alike, so go together."""
    rows = list(map(_begun, components))
    pending = _parted(rows, [component.parent_component().local_name for component in components])
    while pending:
        group = pending.pop()
        try:
            _walk(group)
        except _Unlike as unlike:
            pending += _parted(group, unlike.args[0])
    return rows


def _parted(rows: list[Row], marks: list[Any]) -> list[list[Row]]:
    groups = defaultdict(list)
    for mark, row in zip(marks, rows, strict=True):
        groups[mark].append(row)
    return list(groups.values())


class _Unlike(Exception):
    """Rows have different shapes. It holds a mark for each row, by which to part them."""


def _alike(marks: Iterable[_Mark]) -> _Mark:
    """The one mark that all the rows have."""
    marks = list(marks)
    if marks.count(marks[0]) < len(marks):
        raise _Unlike(marks)
    return marks[0]


def _begun(component: Any) -> Row:
    """The residual of an equation, the body of an inequality, or an objective of either sense."""
    expression = component.expr
    if component.ctype is Objective:
        return Row(component, expression, _Difference((expression, 0.0)), False)
    if type(expression) is not relational_expr.EqualityExpression:
        return Row(component, expression, _Difference((component.body, 0.0)), False)
    left, right = expression.args
    if not _may_vary(left) and _may_vary(right):
        left, right = right, left  # Pyomo's choice of body, which sets the sign of the dual
    return Row(component, expression, _Difference((left, right)), True)


def _may_vary(node: Any) -> bool:
    return type(node) not in native_types and node.is_potentially_variable()


def _walk(rows: list[Row]) -> None:
    """The hot loop of set-up: linear in the number of distinct nodes, and not recursive.

    It takes a *column* at a time, which is the node at one place in each of the rows.
    """
    for row in rows:
        row.named, row.calls = [], []
    shape: list[Any] = []
    leaves: dict[Any, list[Sequence[Any]]] = {VARIABLE: [], PARAMETER: [], CONSTANT: []}
    queue: list[_Column] = [[row.root for row in rows]]
    numbers: dict[Hashable, int] = {}
    for column in queue:
        operation, operands = (
            column.read() if isinstance(column, Elements) else _read_column(column, rows)
        )
        shape.append(operation)
        if operation in leaves:
            leaves[operation].append(column)
        for operand in map(_gathered, operands):
            if isinstance(operand, Elements):
                key: Hashable = id(operand.formula), operand.places.tobytes()
            elif type(operand[0]) in _NUMBERS:
                _alike(map(_NUMBERS.__contains__, map(type, operand)))
                leaves[CONSTANT].append(operand)
                shape.append(CONSTANT)
                continue
            elif (key := id(operand[0])) in numbers:
                _alike(map(is_, operand, queue[numbers[key]]))
            shape.append(numbers.setdefault(key, len(queue)))
            if shape[-1] == len(queue):
                queue.append(operand)
    whole = tuple(shape)
    by_row = (zip(*columns, strict=True) if columns else repeat(()) for columns in leaves.values())
    for row, variables, parameters, constants in zip(rows, *by_row, strict=False):
        row.shape, row.constants = whole, constants
        row.variables, row.parameters = variables, parameters
    _alike(len(set(map(id, row.variables))) for row in rows)  # or one variable has two slopes


def _gathered(column: _Column) -> _Column:
    """A column of a formula's elements is read from the formula, with no look at each."""
    if isinstance(column, Elements) or Element not in set(map(type, column)):
        return column
    formula: Any = _alike(node.formula if type(node) is Element else None for node in column)
    return Elements(formula, np.array(list(map(attrgetter("place"), column))))


def _read_column(column: Sequence[Any], rows: list[Row]) -> tuple[str, Iterable[Sequence[Any]]]:
    """The operation of some nodes, and a column for each of its operands."""
    operations = set(map(_OPERATIONS.get, set(map(type, column))))
    operation = operations.pop() if len(operations) == 1 else None
    if operation in (VARIABLE, PARAMETER):
        return operation, ()
    if operation is None:
        _alike(map(_NUMBERS.__contains__, map(type, column)))
        names, operands = zip(*map(_read_node, column, rows), strict=True)
        operation = _alike(names)
    else:
        operands = tuple(map(attrgetter("args"), column))
    _alike(map(len, operands))
    return operation, zip(*operands, strict=True)


def _read_node(node: Any, row: Row) -> tuple[str, Any]:
    """The operation and operands of a node whose class need not be in the table."""
    component = row.component
    if isinstance(node, numeric_expr.UnaryFunctionExpression):
        if (name := node.getname()) in FUNCTIONS:
            return name, node.args
    elif node is None:
        raise CaseError(f"'{component.name}' holds an expression with no value. Give it one.")
    elif isinstance(node, _PyomoUnit):
        return NAMED, (1.0,)
    elif type(node) in native_types or isinstance(node, NumericConstant):
        return NAMED, (float(node),)
    elif isinstance(node, nodes.InequalityExpression):
        return "<" if node.strict else "<=", node.args
    elif isinstance(node, nodes.RangedExpression):
        return " ".join("<" if strict else "<=" for strict in node.strict), node.args
    elif isinstance(node, numeric_expr.ExternalFunctionExpression):
        call, operands = Call.read(node)
        row.calls.append(call)
        return CALL, operands
    elif node.is_named_expression_type():
        row.named.append((node, node.expr))
        return NAMED, (node.expr,)
    for base in type(node).__mro__:
        if operation := _OPERATIONS.get(base):
            _OPERATIONS[type(node)] = operation
            return operation, () if operation in (VARIABLE, PARAMETER) else node.args
    what = type(node).__name__
    raise CaseError(
        f"stx_ipopt cannot differentiate the {what} '{node.getname()}' in '{component.name}'. "
        "Write it as an algebraic expression, or use a solver that reads NL files."
    )
