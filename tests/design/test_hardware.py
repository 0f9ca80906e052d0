"""Choices of shell, heads and baffles; vibration as a limit; and the purchase cost."""

import itertools

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import stx_model as stx
from stx_model.design.limits.purchase_cost import purchase_cost
from stx_model.design.optimize import continuous_optimum
from stx_model.hardware.construction import Construction
from tests.design.orderable import saved_case
from tests.design.rigs import WATER, among, between, cooler, rated_again
from tests.validation.optimization import mixed_catalogue, rated_whole

ATMOSPHERE = 101_325.0


@pytest.mark.parametrize(("letters", "price"), [("AES", 105_843), ("BEM", 60_602), ("BEU", 68_824)])
def test_the_purchase_cost_by_hand(letters, price):
    """Seider's formulas for 100 m2 of stainless tubes, 16 ft long, at 20 barg."""
    parts = Construction(tema_type=letters, u_tubes=letters[2] == "U")
    g = {"construction": parts, "tube_length": 4.8768, "shell_design_pressure": 20e5 + ATMOSPHERE}
    assert purchase_cost(100.0, g, "316 stainless") == approx(price, rel=1e-4)


def test_the_purchase_cost_rises_with_any_area_and_with_pressure_in_the_tubes():
    g = {"tube_length": 6.096}
    prices = [purchase_cost(area, g, "carbon steel") for area in (0.5, 2, 10, 14, 100, 1e3, 5e3)]
    assert prices == sorted(set(prices))
    high = purchase_cost(100.0, g | {"tube_inlet_pressure": 100e5 + ATMOSPHERE}, "carbon steel")
    assert high / prices[4] == approx(10 ** (-0.00164 - 0.00627 * 2 + 0.0123 * 4), rel=1e-3)


def test_the_goal_of_capital_cost_knows_the_heads_and_the_index():
    vary = {"tema_type": among("AES", "BEM"), "tube_length": among(6, 8, 10)}
    best = stx.optimize(cooler(vary, minimize="capital_cost", cost={"cost_index": 2 * 567}))
    assert best.optimization.variables["exchanger.tema_type"] == "BEM"
    g = {"tube_length": best.exchanger["tube_length"]}
    assert best.optimization.objective == approx(2 * purchase_cost(best.area, g, "carbon steel"))


def test_mixed_shells_and_baffles_against_rating_every_candidate():
    grid = {
        "shell_type": ("E", "F", "J"),
        "baffle_type": ("single-segmental", "no-tubes-in-window"),
        "tube_length": (4.5, 5.5, 7.0),
        "baffle_count": (11, 19),
    }
    case = mixed_catalogue(grid).with_values({"parts": 4})
    areas = sorted(result.area for result in rated_whole(case, grid))
    assert 1 < len(areas) < len(list(itertools.product(*grid.values())))
    best = stx.optimize(case)
    assert best.area == approx(areas[0])
    assert any(limit.binding for limit in best.optimization.limits)


def test_choices_that_never_go_together_are_refused_with_the_reason():
    with pytest.raises(stx.CaseError, match="needs tube_passes = 2"):
        stx.optimize(cooler({"shell_type": among("F"), "tube_passes": among(1)}))


def test_an_x_shell_drops_the_baffles(tmp_path):
    vary = {"shell_type": among("X"), "support_plates": among(5, 15), "tube_length": between(2, 12)}
    best = stx.optimize(cooler(vary, {"shell_side.outlet_temperature": "130 degC"}))
    assert rated_again(best.case, tmp_path).exchanger["shell_type"] == "X"
    assert "baffle_spacing" not in best.case


def shaken(limit=0.8):
    """Air, whose small allowed drop asks for spans that would vibrate."""
    air = {"density": 8.7, "heat_capacity": 1020, "conductivity": 0.03, "viscosity": 2.3e-5}
    return stx.Case(
        shell_side={"flow": 8, "inlet_temperature": 420, "outlet_temperature": 370, "fluid": air},
        tube_side={"flow": 20, "inlet_temperature": 300, "fluid": WATER},
        exchanger={
            "shell_diameter": 0.6413,
            "tube_outer_diameter": 0.01905,
            "tube_bwg": 16,
            "tube_pitch": 0.0254,
            "tube_length": 3.0,
            "baffle_spacing": 0.6,
        },
        method={"parts": 2},
        optimize={
            "minimize": "pumping_power",
            "starts": 1,
            "vary": {"baffle_spacing": between(0.13, 0.64)},
            "rules": {"vibration": {"max": limit}},
        },
    )


def test_vibration_binds_with_a_shadow_price_and_the_design_before_breaks_it():
    best = stx.optimize(shaken(0.7))
    assert best.vibration.ok
    assert best.vibration.velocity_ratio <= best.vibration.velocity_ratio_limit == 0.7
    assert "vibration" in [limit.rule for limit in best.optimization.before.broken]
    [limit] = [x for x in best.optimization.limits if x.binding]
    assert limit.name == "vibration.velocity_ratio"
    low, high = (continuous_optimum(shaken(x)).trial.objective for x in (0.69, 0.71))
    assert limit.shadow_price == approx((high - low) / 0.02, rel=0.02)


def test_a_vendors_length_nozzles_and_plate_stay_through_an_optimisation(tmp_path):
    hardware = {
        "tema_type": "BEU",
        "u_bend_support": True,
        "overall_tube_length": 6.0,
        "impingement_plate": True,
        "shell_side.nozzle_diameter": 0.1,
        "insert": {"twist_ratio": 5},
        "tube_side.allowed_pressure_drop": "4 bar",
        "inlet_baffle_spacing": 0.3,
        "outlet_baffle_spacing": 0.3,
    }
    best = stx.optimize(cooler({"overall_tube_length": between(2, 12)}, hardware))
    again = rated_again(best.case, tmp_path)
    assert again.duty == approx(best.duty)
    assert 0 <= again.check.overdesign < 0.05
    assert again.exchanger["inlet_baffle_spacing"] == approx(0.3)
    assert again.exchanger["tubesheet_thickness"] == approx(0.1 * 17.25 * 0.0254, rel=1e-3)


def test_a_buyers_rule_holds_for_a_given_exchanger_only_if_asked():
    assert stx.optimize(cooler()).check.overdesign < 0.01
    assert stx.optimize(cooler(rules={"overdesign": True})).check.overdesign == approx(
        0.05, abs=1e-3
    )


def test_the_clean_wall_does_not_boil_the_water():
    hot = {
        "shell_side.inlet_temperature": "260 degC",
        "shell_side.outlet_temperature": "200 degC",
        "tube_side.fluid": "water",
        "tube_side.inlet_pressure": "1.6 bar",
    }
    case = cooler(
        {"tube_side.flow": between(3, 40)},
        hot,
        minimize="pumping_power",
        rules={"wall_phase_change": True, "low_correction_factor": False},
    )
    clean = {"shell_side.fouling": 0, "tube_side.fouling": 0, "shell_side.outlet_temperature": None}
    result = stx.rate(saved_case(stx.optimize(case)).with_values(clean))
    boils_at = PropsSI("T", "P", result.tube_side.outlet_pressure, "Q", 0, "Water")
    wall = max(cell.tube_side.wall_temperature for cell in result.cells)
    assert boils_at - wall == approx(2, abs=0.1)


def test_a_fouling_for_each_shell():
    two = {"shells_in_series": 2, "shell_side.fouling": [2e-4, 8e-4], "baffle_spacing": "12 in"}
    best = stx.optimize(cooler({"tube_length": between(1, 9)}, two))
    assert [shell.shell_side.fouling for shell in best.shells] == approx([2e-4, 8e-4])
    with pytest.raises(stx.CaseError, match="fouling is a list"):
        cooler({"shells_in_series": among(2, 3)}, two)


def test_a_gas_is_kept_from_choking():
    case = stx.Case(
        shell_side={
            "constant_temperature": True,
            "inlet_temperature": 400,
            "film_coefficient": 8e3,
        },
        tube_side={"flow": 2.5, "inlet_temperature": 300, "inlet_pressure": 2e5, "fluid": "air"},
        exchanger={
            "tube_outer_diameter": 0.02,
            "tube_wall": 0.002,
            "tube_length": 2.0,
            "baffle_count": 5,
            "shell_diameter": 0.4,
        },
        duty=50e3,
        optimize={"vary": {"shell_diameter": among(0.12, 0.16, 0.2, 0.26, 0.3)}, "rules": False},
    )
    best = stx.optimize(case)
    assert 0.3 < best.tube_side.mach < 0.72
