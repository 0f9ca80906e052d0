"""Reduce a constraint or objective to a shape, and the leaves and constants that fill it.

A shape is a flat tuple that lists the nodes of the expression breadth first, shared nodes once.
Each node is its operation (a string) followed by its operands: the number of another node, or
``CONSTANT`` for the next of the row's constants. Rows that differ only in their variables,
parameters and constants have equal shapes, and so share their derivatives.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from operator import attrgetter, is_
from typing import Any, NamedTuple, TypeVar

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

Shape = tuple[str | int, ...]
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
    named: dict[str, list[Any]] = defaultdict(list)
    for component in components:
        named[component.parent_component().local_name].append(component)
    rows, pending = {}, list(named.values())
    while pending:
        group = pending.pop()
        try:
            rows |= {id(row.component): row for row in _walk(group)}
        except _Unlike as unlike:
            parted = defaultdict(list)
            for mark, component in zip(unlike.args[0], group, strict=True):
                parted[mark].append(component)
            pending += parted.values()
    return [rows[id(component)] for component in components]


class _Unlike(Exception):
    """Rows have different shapes. It holds a mark for each row, by which to part them."""


def _alike(marks: Iterable[_Mark]) -> _Mark:
    """The one mark that all the rows have."""
    marks = list(marks)
    if marks.count(marks[0]) < len(marks):
        raise _Unlike(marks)
    return marks[0]


def _is_equation(component: Any) -> bool:
    is_objective = component.ctype is Objective
    return not is_objective and type(component.expr) is relational_expr.EqualityExpression


def _root(component: Any) -> _Difference:
    """The residual of an equation, the body of an inequality, or an objective of either sense."""
    if not _is_equation(component):
        return _Difference((component.expr if component.ctype is Objective else component.body, 0))
    left, right = component.expr.args
    if not _may_vary(left) and _may_vary(right):
        left, right = right, left  # Pyomo's choice of body, which sets the sign of the dual
    return _Difference((left, right))


def _may_vary(node: Any) -> bool:
    return type(node) not in native_types and node.is_potentially_variable()


def _walk(components: list[Any]) -> list[Row]:
    """The hot loop of set-up: linear in the number of distinct nodes, and not recursive.

    It takes a *column* at a time, which is the node at one place in each of the rows.
    """
    rows = [Row(x, x.expr, _is_equation(x)) for x in components]
    shape: list[Any] = []
    leaves: dict[Any, list[Sequence[Any]]] = {VARIABLE: [], PARAMETER: [], CONSTANT: []}
    queue: list[Sequence[Any]] = [list(map(_root, components))]
    numbers: dict[int, int] = {}
    for column in queue:
        operation, operands = _read_column(column, rows)
        shape.append(operation)
        if operation in leaves:
            leaves[operation].append(column)
        for operand in operands:
            if type(operand[0]) in _NUMBERS:
                _alike(map(_NUMBERS.__contains__, map(type, operand)))
                leaves[number := CONSTANT].append(operand)
            elif (number := numbers.setdefault(id(operand[0]), len(queue))) == len(queue):
                queue.append(operand)
            else:
                _alike(map(is_, operand, queue[number]))
            shape.append(number)
    whole = tuple(shape)
    by_row = (zip(*columns, strict=True) if columns else repeat(()) for columns in leaves.values())
    for row, variables, parameters, constants in zip(rows, *by_row, strict=False):
        row.shape, row.constants = whole, constants
        row.variables, row.parameters = variables, parameters
    _alike(len(set(map(id, row.variables))) for row in rows)  # or one variable has two slopes
    return rows


def _read_column(column: Sequence[Any], rows: list[Row]) -> tuple[str, Iterable[Sequence[Any]]]:
    """The operation of some nodes, and a column for each of its operands."""
    kinds = set(map(type, column))
    operations = set(map(_OPERATIONS.get, kinds))
    operation = operations.pop() if len(operations) == 1 else None
    if kinds == {numeric_expr.UnaryFunctionExpression}:
        operation = name if (name := _alike(x.getname() for x in column)) in FUNCTIONS else None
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
