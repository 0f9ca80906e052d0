"""The values of a unit's expressions, and which of its equations do not hold."""

from typing import Any

from pyomo.common.numeric_types import native_types
from pyomo.core.expr import SumExpression
from pyomo.environ import Block, Constraint

_CLOSED_WITHIN = 1e-5
_ROUNDING = 1e-7


class Evaluator:
    """Like Pyomo's ``value``, but each node is worked out once: use a new one after any change.

    A cubic equation of state repeats its mixing rules hundreds of times in one property.
    """

    def __init__(self) -> None:
        self._known: dict[int, tuple[Any, Any]] = {}

    def __call__(self, expression: Any) -> float:
        """NaN where a variable has no value, or an operation is not defined."""
        try:
            return float(self._visit(expression))
        except (TypeError, ValueError, ArithmeticError):
            return float("nan")

    def _visit(self, node: Any) -> Any:
        if type(node) in native_types:
            return node
        if id(node) not in self._known:
            if node.is_expression_type():
                found = node._apply_operation([self._visit(argument) for argument in node.args])
            else:
                found = node()
            self._known[id(node)] = node, found  # kept, so that its id stays its own
        return self._known[id(node)][1]


def terms(constraint: Any, number: Evaluator) -> tuple[list[float], list[float]]:
    """The values that are added up on each side of an equation: NaN where there is none."""
    left, right = (
        list(map(number, side.args if isinstance(side, SumExpression) else [side]))
        for side in constraint.expr.args
    )
    return left, right


def open_equations(unit: Any) -> list[str]:
    """The names of the unit's own equations that do not hold, worst first, by any solver."""
    gaps, number = [], Evaluator()
    for name in unit._built.components:
        component = unit.component(name)
        if component is None or component.ctype not in (Block, Constraint):
            continue
        constraints = list(component.values())
        if component.ctype is Block:
            constraints = [c for b in constraints for c in b.component_data_objects(Constraint)]
        for constraint in constraints:
            if constraint.active and constraint.equality:
                left, right = terms(constraint, number)
                allowed = _CLOSED_WITHIN * max(map(abs, left + right)) + _ROUNDING
                gap = abs(sum(left) - sum(right)) / allowed
                if not gap <= 1:
                    gaps.append((-gap if gap > 1 else -float("inf"), constraint.name))
    return [name for _, name in sorted(gaps)]
