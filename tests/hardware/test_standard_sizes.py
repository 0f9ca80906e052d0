"""Lattices, TEMA's tables and the sizes that follow: against ht, fluids and plain geometry."""

import math
from itertools import product

import ht
import numpy as np
import pytest
from fluids.piping import t_from_gauge
from pytest import approx

from stx_model.hardware import geometry, lattice, tema
from tests.correlations.test_shells import SHELL


@pytest.mark.parametrize(
    ("layout", "angles"), [(30, (0, 60)), (45, (45, 135)), (60, (30, 90)), (90, (0, 90))]
)
def test_each_layout_against_its_lattice(layout, angles):
    """The lattice has two unit vectors at these angles to the direction across the flow."""
    one, other = (np.exp(1j * math.radians(angle)) for angle in angles)
    points = np.array([m * one + n * other for m, n in product(range(-3, 4), repeat=2)])
    row_pitch = points.imag[points.imag > 1e-9].min()
    in_row = points.real[(abs(points.imag) < 1e-9) & (points.real > 1e-9)].min()
    # Where neighbours in a row are a pitch apart that gap is the narrowest; else two diagonals are.
    per_gap = in_row if in_row < 1.001 else in_row / 2
    assert lattice.LAYOUTS[layout] == approx((row_pitch, per_gap, row_pitch * in_row))


@pytest.mark.parametrize("inches", [0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1, 1.25, 1.5, 2, 2.5, 3])
def test_spans_agree_with_hts_tema_table(inches):
    expected = ht.L_unsupported_max((inches + 0.01) * 0.0254)  # it takes the next size down
    assert tema.longest_span(inches * 0.0254) == approx(expected, abs=1e-3)
    expected = ht.L_unsupported_max((inches + 0.01) * 0.0254, "aluminium")
    assert tema.longest_span(inches * 0.0254, "non-ferrous") == approx(expected, abs=1e-3)


def test_gauges_agree_with_fluids():
    for gauge, thickness in tema.BWG_WALL.items():
        assert thickness == approx(t_from_gauge(gauge, schedule="BWG"), abs=1e-6)


@pytest.mark.parametrize("outer", [0.01905, 0.03175, 0.032, 0.0381])
@pytest.mark.parametrize("span", [0.4, 1.2])
def test_hole_clearances_agree_with_ht(span, outer):
    expected = ht.D_baffle_holes(outer, span) - outer
    assert tema.tube_hole_clearance(span, outer) == approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("diameter", "layout", "passes"), list(product((0.5, 1.2), (30, 90), (1, 2, 4, 6)))
)
def test_the_continuous_count_is_near_phadkes(diameter, layout, passes):
    """Partition lanes cost a small bundle more than the formula allows."""
    sizes, spread = (diameter, 0.01905, 0.0254), 0.04 if diameter > 0.8 else 0.15
    real = ht.Ntubes_Phadkeb(*sizes, passes, layout)
    assert lattice.smooth_tube_count(*sizes, layout, passes) == approx(real, rel=spread)
    assert real < lattice.most_tubes(*sizes, layout)


@pytest.mark.parametrize(
    "left_out",
    [(), ("inlet_baffle_spacing",), ("inlet_baffle_spacing", "outlet_baffle_spacing")],
)
@pytest.mark.parametrize("central", [{"baffle_spacing": 0.2}, {"baffle_count": 20}])
def test_spacings_add_up_to_the_length(left_out, central):
    given = {key: x for key, x in SHELL.items() if key not in (*left_out, "baffle_spacing")}
    g = geometry.derive_geometry(given | central, "baffled")
    ends = g["inlet_baffle_spacing"] + g["outlet_baffle_spacing"]
    assert (g["baffle_count"] - 1) * g["baffle_spacing"] + ends == approx(5.99)
