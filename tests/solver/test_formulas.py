"""Formulas, and rows that are read side by side, against NumPy and against Pyomo's own values."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.expr.calculus.derivatives import differentiate
from pytest import approx

from stx_model.maths import exp, log
from stx_model.solver.formulas import Formula
from stx_model.solver.problem import Problem

CELLS = np.arange(1.0, 7.0).reshape(2, 3) / 4
PARTS = np.array([[0.3], [1.7]])

ARITHMETIC = {
    "broadcast": lambda x, y, z: exp(-x) * y / (1 + z**2) - 2 / x + 2**y,
    "arrays on the left": lambda x, y, z: CELLS * x + PARTS / y - np.float64(2) * x**CELLS,
    "an expression on the left": lambda x, y, z: (z + 1) * x - z / y + (z - x) * log(z),
    "indexed": lambda x, y, z: (x * x)[:, [1, 2, 0]] - (x * x)[::-1],
    "summed": lambda x, y, z: log(x * y).sum(axis=1, keepdims=True) * x,
    "chosen": lambda x, y, z: np.where(CELLS > 1, log(x * y), x + z) * x,
    "one variable twice in some rows": lambda x, y, z: x * x[:, [0, 2, 1]],
}


@pytest.mark.parametrize("function", ARITHMETIC.values(), ids=ARITHMETIC)
def test_a_formula_has_the_values_and_slopes_of_its_elements(function):
    model = pyo.ConcreteModel()
    model.v = pyo.Var(range(9), initialize=dict(enumerate([*CELLS.flat, *PARTS.flat, 0.8])))
    every = np.fromiter(model.v.values(), object)
    x, y, z = every[:6].reshape(2, 3), every[6:8].reshape(2, 1), every[8]
    elements = np.asarray(function(Formula(None, x), Formula(None, y), z)).ravel()
    model.rows = pyo.Constraint(range(6), rule=lambda _, i: elements[i] == 0)
    problem, expected = Problem(model), function(CELLS, PARTS, 0.8).ravel()
    assert problem.start.values == approx(expected)
    assert [pyo.value(element) for element in elements] == approx(expected)
    spelt_out = np.asarray(function(x, y, z)).ravel()
    slopes = [differentiate(row, wrt_list=problem.layout.variables) for row in spelt_out]
    assert problem.layout.matrix(problem.start.slopes).toarray() == approx(np.array(slopes))


def test_an_array_may_be_changed_once_it_is_in_a_formula():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=3.0)
    factors = np.array([2.0])
    product = Formula(None, np.array([model.x])) * factors
    factors[0] = 5.0
    assert pyo.value(product[0]) == 6


def test_rows_of_one_name_need_not_be_alike():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(initialize=2.0), pyo.Var(initialize=3.0)
    x, y, shared = model.x, model.y, pyo.exp(model.x)
    bodies = [x * y, x * x, y * x, x / y, pyo.sin(x), pyo.cos(x), x**2, x**y, 2**x]
    bodies += [shared * shared, pyo.exp(x) * pyo.exp(y), shared + y, shared + y + x]
    model.rows = pyo.Constraint(range(len(bodies)), rule=lambda _, i: bodies[i] <= 1)
    problem = Problem(model)
    assert problem.start.values == approx([pyo.value(body) for body in bodies])
    slopes = [differentiate(body, wrt_list=problem.layout.variables) for body in bodies]
    assert problem.layout.matrix(problem.start.slopes).toarray() == approx(np.array(slopes))
