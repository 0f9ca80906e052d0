"""First-order responses of a solved model, against derivatives worked by hand."""

import pyomo.environ as pyo
import pytest
from pytest import approx

from stx_model.errors import SolveError
from stx_model.solver.linearised import KeepingSolver


def solved(p=2.0):
    """x = p^2 and y = x^2."""
    model = pyo.ConcreteModel()
    model.p, model.x, model.y = (pyo.Var(initialize=p) for _ in range(3))
    model.p.fix()
    model.x_equation = pyo.Constraint(expr=model.x == model.p**2)
    model.y_equation = pyo.Constraint(expr=model.y == model.x**2)
    solver = KeepingSolver()
    solver.solve(model)
    return model, solver.linearised


def test_each_kind_of_push():
    model, linear = solved()
    pushes = [
        linear.shifting([model.x], 0.5),
        linear.moving(model.p, 1),
        *linear.setting([(model.p, 3)]),
    ]
    found = linear.responses(pushes)[linear.places([model.x, model.y])]
    assert found.tolist() == [approx([0.5, 4, 5]), approx([4, 32, 40])]


def test_it_stays_true_when_the_model_is_solved_again():
    model, linear = solved()
    model.p.fix(5.0)
    KeepingSolver().solve(model)
    assert linear.responses([linear.moving(model.p, 1)])[linear.places([model.y])] == approx(32)


def test_a_singular_solution_has_no_response():
    model, _ = solved(0.0)
    model.p.unfix()
    model.y.fix(0.0)
    solver = KeepingSolver()
    solver.solve(model)
    with pytest.raises(SolveError, match="singular"):
        solver.linearised.responses([solver.linearised.moving(model.y, 1)])
