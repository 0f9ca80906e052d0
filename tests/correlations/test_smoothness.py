"""What a Newton solver needs: no steps, no kinks, finite slopes, and one answer for every type."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from stx_model.correlations import arrangements, kern, tube_friction, wall
from stx_model.correlations import bell_delaware as bell
from stx_model.correlations.tube_heat import TUBE_SETS, DuctFlow, Stretch, shah_local
from stx_model.hardware import lattice, tema
from stx_model.maths import log
from stx_model.solver import sensitivities
from tests.correlations.test_shells import bundle


def tube_film(name, flux):
    stretch = Stretch(0.0, 0.25, flux)
    return lambda x: TUBE_SETS[name].nusselt(DuctFlow(x, 30.0, 300.0, stretch, 1e10))


def tube_drop(name):
    return lambda x: tube_friction.velocity_heads(TUBE_SETS[name], x, 60.0, 1e-3, Stretch(), -0.5)


def shell_film(layout):
    return lambda x: bell.nusselt(bundle(tube_layout=layout), x, 30.0)


def shell_drop(layout):
    return lambda x: bell.velocity_heads(bundle(tube_layout=layout), x)


def shell_with(key):
    def film_times_drop(x):
        b = bundle(**{key: x})
        return bell.nusselt(b, 3e3, 30.0) * bell.velocity_heads(b, 3e3)

    return film_times_drop


def driving(arrangement):
    return lambda x: arrangements.driving_fraction(arrangement, 2.0, x, 2)


# Each is a positive function of one positive number, with a range that crosses its boundaries.
CURVES = {
    **{f"{n} film, flux {f}": (tube_film(n, f), 1, 1e5) for n in TUBE_SETS for f in (True, False)},
    **{f"{name} drop": (tube_drop(name), 1, 1e5) for name in TUBE_SETS},
    **{f"shell film {layout}": (shell_film(layout), 1, 1e5) for layout in lattice.LAYOUTS},
    **{f"shell drop {layout}": (shell_drop(layout), 1, 1e5) for layout in lattice.LAYOUTS},
    **{name: (driving(name), 0.5, 8) for name in ("counter", "parallel", "shell-and-tube")},
    "shah, flux": (lambda x: shah_local(x, True), 1e-6, 1),
    "shah, wall": (lambda x: shah_local(x, False), 1e-6, 1),
    "strips": (shell_with("sealing_strip_pairs"), 5, 12),
    "cut": (shell_with("baffle_cut"), 0.03, 0.045),
    "kern": (lambda x: kern.nusselt(x, 5.0) * kern.velocity_heads(x, 0.5, 0.02, 9), 1e3, 1e6),
    "annulus": (tube_friction.annulus_poiseuille, 0.05, 0.95),
    "petukhov, Re": (lambda x: wall.petukhov_wall_factor(-1.0, x), 1e3, 1e4),
    "petukhov, heating": (lambda x: wall.petukhov_wall_factor(log(x), 3e4), 0.5, 2),
    "friction, heating": (lambda x: wall.friction_wall_factor(log(x)), 0.5, 2),
    "hole clearance": (tema.tube_hole_clearance, 0.7, 1.1),
    "inlet weight": (arrangements.inlet_weight, 0.01, 100),
    "caloric": (lambda x: arrangements.caloric_fraction(0.5, log(x)), 0.2, 5),
}


@pytest.mark.parametrize("name", CURVES)
def test_value_and_slope_are_continuous(name):
    """Halving the step quarters a smooth curve's second differences; a kink's only halve."""
    function, low, high = CURVES[name]
    logs = np.log(function(np.geomspace(low, high, 8001)))
    fine, coarse = (np.abs(np.diff(logs[::every], 2)) for every in (1, 2))
    for window in range(40):
        nearby = coarse[max(100 * window - 2, 0) : 100 * window + 102].max()
        assert fine[200 * window : 200 * window + 200].max() < 0.3 * nearby + 1e-10


@pytest.mark.parametrize("name", CURVES)
def test_floats_arrays_and_expressions_agree(name):
    function, low, high = CURVES[name]
    points, x = np.geomspace(low, high, 7), pyo.Var()
    x.construct()
    expression, [in_array] = function(x), function(np.array([x], dtype=object))
    for point, from_array in zip(points.tolist(), function(points), strict=True):
        x.set_value(point)
        others = from_array, pyo.value(expression), pyo.value(in_array)
        assert others == approx([function(point)] * 3, rel=1e-9)


@pytest.mark.parametrize("name", TUBE_SETS)
def test_a_tubes_film_and_drop_never_fall_as_the_flow_rises(name):
    reynolds = np.geomspace(1, 1e6, 3000)
    assert np.diff(tube_film(name, True)(reynolds)).min() > -1e-9
    assert np.diff(tube_drop(name)(reynolds) * reynolds**2).min() > 0


def test_slopes_are_finite_with_no_strips_and_no_gaps():
    keys = ("sealing_strip_pairs", "shell_baffle_clearance", "tube_hole_clearance")
    model = pyo.ConcreteModel()
    model.given, model.result = pyo.Var(keys, initialize=0.0), pyo.Var(initialize=1.0)
    model.given.fix()
    b = bundle(**dict(model.given.items()))
    product = bell.nusselt(b, 3e3, 30.0) * bell.velocity_heads(b, 3e3)
    model.equation = pyo.Constraint(expr=model.result == product)
    pyo.assert_optimal_termination(pyo.SolverFactory("stx_ipopt").solve(model))
    assert pyo.value(b.leakage_heat) == pyo.value(b.leakage_drop) == 1
    slopes = sensitivities(model, [model.result], list(model.given.values()))
    assert np.isfinite(slopes).all()
    assert np.sign(slopes).tolist() == [[1, -1, -1]]
