"""Turn a shape into CasADi functions for its value and derivatives, and run them over many rows."""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial, reduce
from typing import Any, NamedTuple

import casadi
import numpy as np
from casadi import SX

from stx_model.solver.external import taylor_size
from stx_model.solver.shapes import CALL, CONSTANT, FUNCTIONS, NAMED, PARAMETER, VARIABLE, Shape


def _fold(code: int) -> Callable[..., SX]:
    # SX.binary skips the overload resolution that makes the Python operators slow.
    binary = partial(SX.binary, code)
    return lambda *operands: reduce(binary, operands) if operands else SX(0.0)


def _function(name: str) -> Callable[[SX], SX]:
    if name == "log10":  # which has no operation code
        return casadi.log10
    return partial(SX.unary, getattr(casadi, "OP_FABS" if name == "abs" else f"OP_{name.upper()}"))


def _between(first: Callable[..., SX], second: Callable[..., SX]) -> Callable[..., SX]:
    return lambda low, middle, high: casadi.logic_and(first(low, middle), second(middle, high))


_COMPARISONS = {"<": _fold(casadi.OP_LT), "<=": _fold(casadi.OP_LE)}
_BUILDERS: dict[str, Callable[..., SX]] = {
    NAMED: lambda operand: operand,
    "add": _fold(casadi.OP_ADD),
    "subtract": _fold(casadi.OP_SUB),
    "multiply": _fold(casadi.OP_MUL),
    "divide": _fold(casadi.OP_DIV),
    "power": _fold(casadi.OP_POW),
    "max": _fold(casadi.OP_FMAX),
    "min": _fold(casadi.OP_FMIN),
    "==": _fold(casadi.OP_EQ),
    "!=": _fold(casadi.OP_NE),
    "if": casadi.if_else,
    "negate": partial(SX.unary, casadi.OP_NEG),
    **_COMPARISONS,
    **{
        f"{first} {second}": _between(_COMPARISONS[first], _COMPARISONS[second])
        for first in _COMPARISONS
        for second in _COMPARISONS
    },
    **{name: _function(name) for name in FUNCTIONS},
}


class CallSlot(NamedTuple):
    """How an external call sits in a kernel."""

    operand_count: int
    first: int
    """The input at which its Taylor polynomial begins."""
    depth: int
    """It needs only the answers of calls that are less deep."""


class Kernel:
    """The functions of one shape.

    Their input is a row's variables, then its parameters, then those of its constants that are
    ``None`` in ``constants`` (the others are built in), then a Taylor polynomial for each external
    call. The inputs numbered in ``zeros`` are replaced by zero, which removes whatever they
    multiply.
    """

    def __init__(
        self, shape: Shape, constants: tuple[float | None, ...], zeros: tuple[int, ...]
    ) -> None:
        self._count = shape.count(VARIABLE)
        leaves = self._count + shape.count(PARAMETER)
        self._inputs = SX.sym("input", leaves + constants.count(None))
        symbols = casadi.vertsplit(self._inputs) if self._inputs.numel() else []
        for slot in zeros:
            symbols[slot] = SX(0.0)
        varying = iter(symbols[leaves:])
        self._value, calls = _build(
            shape,
            symbols[: self._count],
            symbols[self._count : leaves],
            [next(varying) if constant is None else SX(constant) for constant in constants],
        )
        self.calls: list[CallSlot] = []
        """In the order of the shape."""
        for operands, taylor, depth in calls:
            self.calls.append(CallSlot(len(operands), self._inputs.numel(), depth))
            self._inputs = casadi.vertcat(self._inputs, taylor)
        self._operands = [operand for call in calls for operand in call.operands]
        self._curvatures: dict[tuple[int, ...], tuple[Any, np.ndarray, np.ndarray]] = {}

    @cached_property
    def value(self) -> Any:
        """Inputs -> the value."""
        return casadi.Function("value", [self._inputs], [casadi.densify(self._value)])

    @cached_property
    def value_and_gradient(self) -> Any:
        """Inputs -> the value, then its slope in each variable, fixed or not.

        Reverse mode keeps an infinite slope in one variable out of the slopes in the others.
        """
        parts = [self._value]
        if self._count:
            parts.append(casadi.gradient(self._value, self._inputs[: self._count]))
        return casadi.Function("row", [self._inputs], [casadi.densify(casadi.vertcat(*parts))])

    @cached_property
    def operands(self) -> Any:
        """Inputs -> the operands of every external call."""
        operands = casadi.densify(casadi.vertcat(SX(0, 1), *self._operands))
        return casadi.Function("operands", [self._inputs], [operands])

    def curvature(self, slots: tuple[int, ...]) -> tuple[Any, np.ndarray, np.ndarray]:
        """Inputs -> a triangle of the Hessian in some variables; and each entry's two slots."""
        if slots not in self._curvatures:
            triangle = casadi.tril(casadi.hessian(self._value, self._inputs[list(slots)])[0])
            first, second = triangle.sparsity().get_triplet()
            self._curvatures[slots] = (
                casadi.Function("curvature", [self._inputs], [triangle]),
                np.array(slots)[first],
                np.array(slots)[second],
            )
        return self._curvatures[slots]


kernel_of = lru_cache(maxsize=1024)(Kernel)
"""Kernels hold nothing of a model, so models of one kind share them."""


class _Call(NamedTuple):
    operands: list[SX]
    taylor: SX
    depth: int


def _call(operands: list[SX], earlier: list[_Call]) -> tuple[SX, _Call]:
    """The Taylor polynomial that stands for an external call."""
    count = len(operands)
    taylor = SX.sym("taylor", taylor_size(count))
    terms = iter(casadi.vertsplit(taylor))
    moves = [operand - next(terms) for operand in operands]
    total = next(terms) + sum(next(terms) * move for move in moves)
    for j in range(count):
        for i in range(j + 1):
            total += next(terms) * moves[i] * moves[j] * (0.5 if i == j else 1.0)
    used = casadi.vertcat(SX(0, 1), *operands)
    depths = [call.depth for call in earlier if casadi.depends_on(used, call.taylor)]
    return total, _Call(operands, taylor, max(depths, default=0) + 1)


def _build(
    shape: Shape, variables: list[SX], parameters: list[SX], constants: list[SX]
) -> tuple[SX, list[_Call]]:
    """Make the expression, operands before their users; and list its external calls."""
    calls: dict[int, _Call] = {}
    operations: list[str] = []
    operands: list[list[int]] = []
    built: dict[int, SX] = {}
    leaves = {VARIABLE: iter(variables), PARAMETER: iter(parameters)}
    unused = iter(constants)
    for token in shape:
        if isinstance(token, str):
            if token in leaves:
                built[len(operations)] = next(leaves[token])
            operations.append(token)
            operands.append([])
        elif token == CONSTANT:
            number = -1 - len(built)
            built[number] = next(unused)
            operands[-1].append(number)
        else:
            operands[-1].append(token)
    pending = [0]
    while pending:
        node = pending.pop()
        if node in built:
            continue
        if missing := [operand for operand in operands[node] if operand not in built]:
            pending += [node, *missing]
        elif operations[node] == CALL:
            given = [built[n] for n in operands[node]]
            built[node], calls[node] = _call(given, list(calls.values()))
        else:
            built[node] = _BUILDERS[operations[node]](*[built[n] for n in operands[node]])
    return built[0], [calls[node] for node in sorted(calls)]


class Batch:
    """Functions mapped over their rows, with one gather before them and no copying after."""

    def __init__(self, jobs: list[tuple[Any, np.ndarray]]) -> None:
        """Each job is a function and, one line a row, the places of its inputs in a pool."""
        self._places = join([places for _, places in jobs])
        self._inputs = np.empty(len(self._places))
        self._outputs = np.empty(sum(f.nnz_out(0) * len(places) for f, places in jobs))
        self._calls = []
        self.positions = []
        """For each job, one line a row, the positions of its results in the output."""
        read = written = 0
        for function, places in jobs:
            size = function.nnz_out(0) * len(places)
            buffer, call = function.map(len(places)).buffer()
            buffer.set_arg(0, self._inputs[read : read + places.size].data)
            buffer.set_res(0, self._outputs[written : written + size].data)
            self._calls.append((buffer, call))  # the call does not keep its buffer alive
            self.positions.append(
                np.arange(written, written + size).reshape(len(places), function.nnz_out(0))
            )
            read += places.size
            written += size

    def __call__(self, pool: np.ndarray) -> np.ndarray:
        """Evaluate every row. The next call overwrites the result."""
        pool.take(self._places, out=self._inputs, mode="clip")
        for _, call in self._calls:
            call()
        return self._outputs


def join(indices: list[np.ndarray]) -> np.ndarray:
    """Flatten any number of index arrays into one."""
    return np.concatenate([np.empty(0, np.intp), *(part.ravel() for part in indices)])
