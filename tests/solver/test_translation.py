"""A change to a model between solves is always seen, and costs no more than it must."""

import gc
import pickle
import weakref

import pyomo.environ as pyo
import pytest
from pytest import approx

from stx_model.solver import equations, translation
from tests.solver.problems import blank, ending, root, solved, values


@pytest.fixture
def model():
    model = root()
    solved(model)
    return model


@pytest.fixture
def read(model, monkeypatch):
    """The names of the constraints that are read after the first solve."""
    names, original = [], translation.read_rows
    monkeypatch.setattr(
        translation, "read_rows", lambda rows: names.extend(c.name for c in rows) or original(rows)
    )
    return names


def answer(model):
    solved(model)
    return model.x.value


def test_new_values_bounds_and_fixings_derive_nothing(model, read, monkeypatch):
    monkeypatch.delattr(equations, "kernel_of")
    model.a.fix(16)
    assert answer(model) == approx(12)
    model.p = 4
    assert answer(model) == approx(8)
    model.x.setub(model.p)
    assert ending(model) == "infeasible"
    model.p = 25
    assert answer(model) == approx(20)
    model.x.fix(10)
    model.a.unfix()
    solved(model)
    assert model.a.value == approx(4)
    assert read == []


def test_new_expressions_are_seen(model):
    model.product.set_value(model.a + 45)
    assert answer(model) == approx(7)
    model.inner = pyo.Expression(expr=5)
    model.product.set_value(model.a + model.inner)
    assert answer(model) == approx(3)
    model.inner += 7
    assert answer(model) == approx(4)
    model.c.set_value(model.x == model.product)
    assert answer(model) == approx(16)
    model.del_component(model.c)
    model.c = pyo.Constraint(expr=model.x == 2 * model.product)
    assert answer(model) == approx(32)


def test_only_new_or_changed_constraints_are_read(model, read):
    model.other = pyo.Block()
    model.other.c = pyo.Constraint(expr=model.x == 2)
    model.c.deactivate()
    assert answer(model) == approx(2)
    model.other.deactivate()
    model.c.activate()
    assert answer(model) == approx(6)
    assert read == ["other.c"]


def test_a_change_while_a_constraint_is_inactive_is_seen(model):
    model.c.deactivate()
    solved(model)
    model.product.set_value(81)
    model.c.activate()
    assert answer(model) == approx(9)


def test_changes_to_the_objective_and_to_mutable_limits_are_seen():
    model, x = blank(1.0, bounds=(-5, 5))
    model.limit = pyo.Param(initialize=4, mutable=True)
    model.c.add(x[0] <= model.limit)
    model.cost = pyo.Objective(expr=x[0])
    changes = [
        (lambda: None, -5),
        (lambda: setattr(x[0], "domain", pyo.NonNegativeReals), 0),
        (lambda: model.cost.set_sense(pyo.maximize), 4),
        (lambda: model.limit.set_value(3), 3),
        (lambda: model.limit.set_value(float("inf")), 5),
        (lambda: model.cost.set_value(-((x[0] - 2) ** 2)), 2),
    ]
    for change, expected in changes:
        change()
        solved(model)
        assert values(model) == approx([expected], abs=1e-6)


@pytest.mark.parametrize("copy", [lambda m: m.clone(), lambda m: pickle.loads(pickle.dumps(m))])
def test_a_copy_is_solved_on_its_own(model, copy):
    twin = copy(model)
    twin.a.fix(1)
    assert (answer(twin), answer(model)) == approx((3, 6))


def test_a_solved_model_can_be_collected():
    def make():
        model = root()
        model.y = pyo.Var()
        model.closure = pyo.Constraint(rule=lambda _: model.y == model.x)
        solved(model)
        return weakref.ref(model)

    reference = make()
    gc.collect()
    assert reference() is None


def test_a_deleted_list_of_constraints_is_forgotten(model):
    before = answer(model)
    model.y = pyo.Var()
    model.extra = pyo.ConstraintList()
    model.extra.add(model.y == 1)
    solved(model)
    model.del_component(model.extra)
    assert answer(model) == pytest.approx(before)
