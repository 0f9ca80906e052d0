"""Bell-Delaware and Kern: against ht and the printed forms."""

import math
from itertools import product

import ht
import numpy as np
import pytest
from pytest import approx

from stx_model.correlations import bell_delaware as bell
from stx_model.correlations import kern
from stx_model.hardware import geometry
from stx_model.hardware.baffles import baffle_of

# The shell of the crude train, with wider gaps so that leakage counts.
SHELL = {
    "shell_diameter": 0.6413,
    "bundle_diameter": 0.616,
    "tube_count": 386,
    "tube_passes": 4,
    "tube_outer_diameter": 0.01905,
    "tube_length": 5.99,
    "tube_pitch": 0.0254,
    "tube_layout": 30,
    "baffle_cut": 0.22,
    "baffle_spacing": 0.2032,
    "inlet_baffle_spacing": 0.34595,
    "outlet_baffle_spacing": 0.36525,
    "sealing_strip_pairs": 2,
    "shell_baffle_clearance": 0.004,
    "tube_hole_clearance": 0.0006,
}

# Taborek's table as the thesis prints it, misprints mended: a3, a4, b3, b4, and then a1, a2, b1,
# b2 for each decade of Re from below 10.
TABOREK = {
    30: ((1.450, 0.519, 7.00, 0.500), (1.400, -0.667, 48.0, -1), (1.360, -0.657, 45.1, -0.973),
         (0.593, -0.477, 4.570, -0.476), (0.321, -0.388, 0.486, -0.152),
         (0.321, -0.388, 0.372, -0.123)),
    45: ((1.930, 0.500, 6.59, 0.520), (1.550, -0.667, 32.0, -1), (1.498, -0.656, 26.2, -0.913),
         (0.730, -0.500, 3.500, -0.476), (0.370, -0.396, 0.333, -0.136),
         (0.370, -0.396, 0.303, -0.126)),
    90: ((1.187, 0.370, 6.30, 0.378), (0.970, -0.667, 35.0, -1), (0.900, -0.631, 32.1, -0.963),
         (0.408, -0.460, 6.09, -0.602), (0.107, -0.266, 0.0815, 0.022),
         (0.370, -0.395, 0.391, -0.148)),
}  # fmt: skip


def bundle(**changes):
    return bell.describe_bundle(geometry.derive_geometry(SHELL | changes, "baffled"))


def taborek(layout, reynolds, prandtl, wall):
    """Nu and the drop in velocity heads, step by step as printed, with ht's five J factors."""
    ds, dotl, tubes, _, d, length, p, _, cut, b, b_in, b_out, strips, lsb, ltb = SHELL.values()
    p_p, p_e = {30: (0.866 * p, p), 45: (0.707 * p, 0.707 * p), 90: (p, p)}[layout]
    dctl, laminar = dotl - d, reynolds < 100
    t_ds, t_ctl = 2 * math.acos(1 - 2 * cut), 2 * math.acos(ds * (1 - 2 * cut) / dctl)
    f_w = (t_ctl - math.sin(t_ctl)) / (2 * math.pi)
    s_m = b * (ds - dotl + dctl * (p - d) / p_e)
    s_w = ds**2 * (t_ds - math.sin(t_ds)) / 8 - tubes * f_w * math.pi * d**2 / 4
    d_w = 4 * s_w / (math.pi * d * tubes * f_w + ds * t_ds / 2)
    n_c, n_cw = ds * (1 - 2 * cut) / p_p, 0.8 * (cut * ds - (ds - dctl) / 2) / p_p
    n_b, f_bp = (length - b_in - b_out) / b + 1, b * (ds - dotl) / s_m
    s_sb = ds * lsb / 2 * (math.pi - t_ds / 2)
    s_tb = math.pi / 4 * ((d + ltb) ** 2 - d**2) * tubes * (1 - f_w)
    (a3, a4, b3, b4), *rows = TABOREK[layout]
    a1, a2, b1, b2 = rows[int(math.log10(reynolds))]
    j = a1 * (1.33 * d / p) ** (a3 / (1 + 0.14 * reynolds**a4)) * reynolds**a2
    f = b1 * (1.33 * d / p) ** (b3 / (1 + 0.14 * reynolds**b4)) * reynolds**b2
    factors = {
        "j_c": ht.baffle_correction_Bell(1 - 2 * f_w, method="HEDH"),
        "j_l": ht.baffle_leakage_Bell(s_sb, s_tb, s_m, method="HEDH"),
        "j_b": ht.bundle_bypassing_Bell(f_bp, strips, n_c, laminar, method="HEDH"),
        "j_s": ht.unequal_baffle_spacing_Bell(n_b, b, b_in, b_out, laminar),
        "j_r": ht.laminar_correction_Bell(reynolds, (n_c + n_cw) * (n_b + 1)),
    }
    r_s, r_lm = s_sb / (s_sb + s_tb), (s_sb + s_tb) / s_m
    r_l = math.exp(-1.33 * (1 + r_s) * r_lm ** (0.8 - 0.15 * (1 + r_s)))
    r_b = math.exp(-(4.5 if laminar else 3.7) * f_bp * (1 - (2 * strips / n_c) ** (1 / 3)))
    ends = sum((b / end) ** (1 if laminar else 1.8) for end in (b_in, b_out))
    # With a mass flux and a density of 1, a velocity head is 1/2.
    g_w, viscosity, ideal = s_m / math.sqrt(s_m * s_w), d / reynolds, 2 * f * n_c * wall
    window = (2 + 0.6 * n_cw) * g_w**2 / 2
    if laminar:
        window = 26 * g_w * viscosity * (n_cw / (p - d) + b / d_w**2) + g_w**2
    drop = (ideal * (n_b - 1) * r_b + n_b * window) * r_l + ideal * (1 + n_cw / n_c) * r_b * ends
    return factors, j * reynolds * prandtl ** (1 / 3) * math.prod(factors.values()), 2 * drop


@pytest.mark.parametrize("layout", TABOREK)
@pytest.mark.parametrize("reynolds", [3.0, 40.0, 300.0, 3e3, 5e4])
def test_bell_delaware_is_the_printed_method(layout, reynolds):
    factors, nusselt, heads = taborek(layout, reynolds, 20.0, 1.1)
    b = bundle(tube_layout=layout)
    assert bell.heat_factors(b, reynolds) == approx(factors, rel=2e-4)
    assert bell.nusselt(b, reynolds, 20.0) == approx(nusselt, rel=2e-4)
    assert bell.velocity_heads(b, reynolds, 1.1) == approx(heads, rel=5e-4)


def test_the_rows_of_taboreks_table_join():
    """This is what shows 1.498 and +0.022 to be right. The largest real step is 5.4 %."""
    for (_, *rows), decade, column in product(TABOREK.values(), range(1, 5), (0, 2)):
        below, above = (r[column] * 10 ** (decade * r[column + 1]) for r in rows[decade - 1 :][:2])
        assert above == approx(below, rel=0.06)


@pytest.mark.parametrize(
    ("layout", "along", "across"), [(30, 0.866, 1), (90, 1, 1), (60, 0.5, 1.732)]
)
def test_the_ideal_bank_is_near_zukauskas(layout, along, across):
    """Another correlation of other data, so only the size is checked."""
    theirs = ht.Nu_Zukauskas_Bejan(1e4, 1.0, 30, along, across)
    assert bell.colburn_factor(1e4, 1.33, layout) * 1e4 == approx(theirs, rel=0.25)


def test_the_trains_areas_are_those_that_the_thesis_prints():
    gaps = {"shell_baffle_clearance": 0.075 * 0.0254, "tube_hole_clearance": 0.002 * 0.0254}
    b = bundle(**gaps)
    assert b.baffle_count == approx(27, rel=1e-3)
    assert bell.leakage_areas(SHELL | gaps, baffle_of(SHELL).cut(SHELL)) == approx(
        (13.22e-4, 5.043e-4), rel=2e-3
    )


def test_the_parts_of_a_shell_add_up_to_its_drop():
    b, first = bundle(), np.array([1.0, 0, 0, 0])
    parts = bell.velocity_heads(b, 3e3, 1.0, 0.25, first, first[::-1])
    assert parts.sum() == approx(bell.velocity_heads(b, 3e3))


def test_pressure_drop_clearances_change_only_the_drop():
    shut = bundle(pressure_drop_shell_baffle_clearance=0.0, pressure_drop_tube_hole_clearance=0.0)
    assert (shut.leakage_heat, shut.leakage_drop) == (bundle().leakage_heat, 1.0)


def test_enough_strips_close_the_bypass_and_more_gain_nothing():
    for pairs in (10, 30):
        b = bundle(sealing_strip_pairs=pairs)
        assert (bell.heat_factors(b, 3e3)["j_b"], bell.drop_factors(b, 3e3)["r_b"]) == approx(
            (1, 1)
        )


def test_a_cut_that_misses_the_bundle_leaves_an_empty_window():
    b = bundle(bundle_diameter=0.3, tube_count=80)
    assert (b.window_fraction, b.window_rows) == approx((0, 0), abs=1e-6)


@pytest.mark.parametrize("flow", [2.0, 11.0, 60.0])
def test_kerns_drop_is_near_hts_reading_of_his_chart(flow):
    area, diameter = (
        kern.flow_area(0.584, 0.1524, 0.0254, 0.019),
        kern.equivalent_diameter(0.0254, 0.019, 90),
    )
    heads = kern.velocity_heads(flow / area * diameter / 8e-4, 0.584, diameter, 22)
    expected = ht.dP_Kern(flow, 995.0, 8e-4, 0.584, 0.1524, 0.0254, 0.019, 22)
    assert heads * (flow / area) ** 2 / (2 * 995) == approx(expected, rel=0.1)


def test_kerns_film_and_triangular_diameter():
    assert kern.nusselt(1e4, 8.0) == approx(0.36 * 10**2.2 * 2)
    triangle = 4 * (math.sqrt(3) / 4 - math.pi * 0.75**2 / 8) / (math.pi * 0.75 / 2)
    assert kern.equivalent_diameter(1.0, 0.75, 30) == approx(triangle)
