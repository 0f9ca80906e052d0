import math

import pyomo.environ as pyo
import pyomo_pounce  # noqa: F401  (registers the solver)
import pytest
from pytest import approx

from tests.solver import problems
from tests.solver.problems import blank, solved, values

OPTIMA = [
    (problems.hs1, 0, [1, 1]),
    (problems.hs7, -math.sqrt(3), [0, math.sqrt(3)]),
    (problems.hs35, 1 / 9, [4 / 3, 7 / 9, 4 / 9]),
    (problems.hs37, 3456, [24, 12, 12]),
    (problems.hs71, 17.0140173, [1, 4.7429994, 3.8211503, 1.3794082]),
]
both_routes = pytest.mark.parametrize("predictor", [True, False])


@pytest.mark.parametrize(("make", "optimum", "point"), OPTIMA)
def test_published_optimum_from_the_start_and_again_from_the_optimum(make, optimum, point):
    model = make()
    for _ in range(2):
        solved(model)
        assert model.cost() == approx(optimum, abs=1e-7, rel=1e-8)
        assert values(model) == approx(point, abs=1e-6)


def with_multipliers(model):
    for name in ("dual", "ipopt_zL_out", "ipopt_zU_out"):
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    return model


def every_kind_of_bound(sense):
    """Each of p is one bound or right-hand side, and all are active at the optimum."""
    model, x = blank(*[3.0] * 8)
    model.p = p = pyo.Param(
        range(7), initialize=dict(enumerate([4, 2, 900, 5, 3, 7, 6])), mutable=True
    )
    model.cost = pyo.Objective(expr=sense * 40 * sum((v - 3) ** 2 for v in x.values()), sense=sense)
    x[0].setlb(p[0])
    x[1].setub(p[1])
    model.c.add(50 * x[2] * x[7] == p[2])
    model.c.add(p[3] == x[3] ** 2)
    model.c.add(x[4] ** 2 <= p[4])
    model.c.add(2 * x[5] >= p[5])
    model.c.add(pyo.inequality(p[6], x[6], 10))
    return with_multipliers(model)


def multipliers(model):
    bounds = [model.ipopt_zL_out[model.x[0]], model.ipopt_zU_out[model.x[1]]]
    return bounds + [model.dual[constraint] for constraint in model.c.values()]


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_multipliers_are_the_slopes_of_the_optimum(sense):
    model = every_kind_of_bound(sense)
    solved(model)
    for parameter, multiplier in zip(model.p.values(), multipliers(model), strict=True):
        middle, optima = parameter.value, []
        for factor in (1.001, 0.999):
            parameter.value = middle * factor
            solved(model)
            optima.append(model.cost())
        parameter.value = middle
        assert multiplier == approx((optima[0] - optima[1]) / (0.002 * middle), rel=1e-4)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_an_nl_solver_gives_the_same_point_and_multipliers(sense):
    ours, theirs = every_kind_of_bound(sense), every_kind_of_bound(sense)
    solved(ours)
    pyo.assert_optimal_termination(pyo.SolverFactory("pounce").solve(theirs))
    assert values(ours) == approx(values(theirs), rel=1e-6)
    assert multipliers(ours) == approx(multipliers(theirs), rel=1e-5)


@both_routes
def test_a_square_model_with_an_objective_has_duals(predictor):
    model = with_multipliers(problems.root())
    model.cost = pyo.Objective(expr=3 * model.x)
    solved(model, options={"predictor": predictor})
    assert model.dual[model.c] == approx(3 / (2 * 6))


def test_a_solution_can_be_loaded_later():
    model, at_once = with_multipliers(problems.hs71()), with_multipliers(problems.hs71())
    results = solved(model, load_solutions=False)
    assert values(model) == [1, 5, 5, 1]
    model.solutions.load_from(results)
    solved(at_once)
    assert values(model) == values(at_once)
    assert list(model.dual.values()) == list(at_once.dual.values())
    assert model.ipopt_zL_out[model.x[0]] == at_once.ipopt_zL_out[at_once.x[0]]


@both_routes
@pytest.mark.parametrize("size", [1e-3, 1, 1e4, 1e9])
def test_a_square_system_closes_at_any_scale(size, predictor):
    """Heat flows through a radiating surface and then a wall."""
    model, x = blank(0.0, 300.0)
    model.c.add(x[0] == size * 1e-8 * (600.0**4 - x[1] ** 4))
    model.c.add(x[0] == size * 10.4 * (x[1] - 300))
    solved(model, options={"predictor": predictor})
    assert values(model) == approx([1040 * size, 400], rel=1e-10)


@both_routes
def test_a_start_far_too_large_does_not_loosen_the_answer(predictor):
    model, x = blank(1e9)
    model.c.add(x[0] ** 2 == 2)
    solved(model, options={"predictor": predictor})
    assert x[0].value == approx(math.sqrt(2), rel=1e-10)


@pytest.mark.parametrize("start", [0, 1e-9, 1e4])
@pytest.mark.parametrize("weight", [1e-12, 1, 1e15])
def test_an_optimum_is_found_whatever_the_start_and_weight(start, weight):
    model, x = blank(start, start)
    error = x[0] - 3
    model.cost = pyo.Objective(expr=weight * (error**4 + error**2 + (x[1] - x[0] / 7) ** 2))
    for _ in range(2):
        solved(model)
        assert values(model) == approx([3, 3 / 7], rel=1e-5)


def test_a_heavy_penalty_does_not_hide_the_rest_of_the_objective():
    model, x = blank(0.0, 5.0, bounds=(0, 9))
    model.cost = pyo.Objective(expr=1e9 * (x[0] - 1) ** 2 + x[1])
    solved(model)
    assert values(model) == approx([1, 0], abs=1e-4)


def test_a_large_constant_does_not_hide_the_objective():
    model, x = blank(0.0, bounds=(-9, 9))
    model.cost = pyo.Objective(expr=1e12 + pyo.cosh(x[0] - 3))
    solved(model)
    assert values(model) == approx([3])


@pytest.mark.parametrize("key", ["item", "container", "default"])
def test_a_suffix_on_any_block_scales_a_tiny_variable(key):
    model = pyo.ConcreteModel()
    model.inner = inner = pyo.Block()
    inner.x = pyo.Var([0], initialize=5e-12, bounds=(0, None))
    inner.cost = pyo.Objective(expr=(1e12 * inner.x[0] - 2) ** 2)
    inner.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    inner.scaling_factor[{"item": inner.x[0], "container": inner.x, "default": None}[key]] = 1e12
    inner.scaling_factor[inner.cost] = 1
    solved(model, options={"nlp_scaling_method": "user-scaling"})
    assert inner.x[0].value * 1e12 == approx(2)


def test_the_predictor_leaves_ipopt_nothing_to_do_and_can_be_switched_off():
    solver = solved(problems.root()).solver
    assert (solver.iterations, solver.predictor_iterations > 0) == (0, True)
    solver = solved(problems.root(), options={"predictor": False}).solver
    assert (solver.iterations > 0, solver.predictor_iterations) == (True, 0)


@both_routes
def test_bounds_choose_the_root_and_may_hold_it(predictor):
    model, x = blank(0.1, 1.0)
    x[0].setlb(0)
    x[1].setlb(0)
    model.c.add((x[0] + 0.5) * (x[0] - 3) * (x[0] + 4) == 20 * x[0] ** 2 * (3 - x[0]))
    model.c.add(pyo.exp(x[1]) == 1)
    x[0].value = 2.5
    solved(model, options={"predictor": predictor})
    assert values(model) == approx([3, 0], abs=1e-9)
    assert x[1].value >= 0


@both_routes
def test_a_step_out_of_the_domain_is_cut(predictor):
    model, x = blank(100.0)
    model.c.add(pyo.log(x[0]) == -1)
    solved(model, options={"predictor": predictor})
    assert x[0].value == approx(1 / math.e)


def test_infinite_slopes_at_a_fixed_zero_do_no_harm():
    model, x = blank(1.0, 1.0, 0.0)
    model.c.add(x[0] ** 2 + x[2] ** (1 / 3) == 4)
    model.c.add(x[1] + (x[2] * x[0]) ** (1 / 3) == 5)
    for fixed, expected in [(0, [2, 5]), (27, [1, 2]), (0, [2, 5])]:
        x[2].fix(fixed)
        solved(model)
        assert values(model)[:2] == approx(expected)


def test_the_branch_not_taken_may_be_undefined():
    model, x = blank(0.0)
    model.c.add(pyo.Expr_if(x[0] >= 5, x[0] * pyo.sqrt(x[0] - 5), 2 * x[0]) == 3)
    solved(model)
    assert x[0].value == approx(1.5)


def test_variables_without_values_get_a_start():
    model, x = blank(None, None)
    model.c.add(pyo.log(x[0]) == 2)
    model.c.add(x[1] == 2 * x[0])
    solved(model)
    assert values(model) == approx([math.e**2, 2 * math.e**2])


def test_indexed_blocks_references_and_outside_variables():
    model, x = blank(1.0, 1.0, 1.0)
    model.part = pyo.Block(range(3))
    for number, part in model.part.items():
        part.c = pyo.Constraint(expr=x[number] ** 3 == (number + 2) ** 3)
    model.again = pyo.Reference(model.part[:].c)
    solved(model.part[0])
    assert values(model) == approx([2, 1, 1])
    model.part[2].deactivate()
    solved(model.part)
    assert values(model) == approx([2, 3, 1])
    model.part[2].activate()
    assert solved(model).problem.number_of_constraints == 3
    assert values(model) == approx([2, 3, 4])


def test_deep_shared_and_long_expressions():
    model, x = blank(1.0, 1.0)
    deep, shared = x[0], x[1]
    for _ in range(2000):
        deep = (deep + 1) * 1.0001
    for _ in range(100):  # 2**100 nodes as a tree
        shared = 0.25 * shared + 0.75 * shared
    model.c.add(deep == 1.0001 * (1.0001**2000 - 1) / 0.0001 + 5 * 1.0001**2000)
    model.c.add(shared == 7)
    solved(model)
    assert values(model) == approx([5, 7])

    model, x = blank(*[0.0] * 2000)
    model.c.add(sum(x.values()) == 2000)
    model.cost = pyo.Objective(expr=sum((x[i] - i) ** 2 for i in x))
    solved(model)
    assert values(model) == approx([i - 998.5 for i in x])


@pytest.mark.parametrize("square", [1.1, 3.0, 400.0, 1e-4])
def test_a_re_solve_from_the_last_factors_keeps_to_its_root(square):
    model = pyo.ConcreteModel()
    model.x, model.square = pyo.Var(initialize=-2.0), pyo.Var(initialize=1.0)
    model.equation = pyo.Constraint(expr=model.x**2 == model.square)
    for number in (1.0, 1.001, square):
        model.square.fix(number)
        solved(model)
        assert model.x.value == approx(-(number**0.5))
    model.x.value = 2.0
    solved(model)
    assert model.x.value == approx(square**0.5)
