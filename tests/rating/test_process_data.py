"""Process data as they arrive: a flow left to the balance, and duties that differ a little."""

import pytest
from pytest import approx

import stx_model as stx
from tests.cases import SHELL, message

OIL = {"density": 794, "heat_capacity": 2200, "conductivity": 0.123, "viscosity": 1.2e-3}
WATER = {"density": 994, "heat_capacity": 4180, "conductivity": 0.62, "viscosity": 7.1e-4}
DUTY = 60 / 3.6 * 2200 * 72
WATER_FLOW = DUTY / (4180 * 12)
SHEET = stx.Case(
    shell_side={"flow": "60 t/h", "inlet_temperature": 403.15, "outlet_temperature": 331.15}
    | {"fluid": OIL, "fouling": 3.5e-4},
    tube_side={"flow": WATER_FLOW, "inlet_temperature": 303.15, "outlet_temperature": 315.15}
    | {"fluid": WATER, "fouling": 3.5e-4},
    exchanger={
        "shell_diameter": "23.25 in",
        "tube_count": 324,
        "tube_outer_diameter": "3/4 in",
        "tube_bwg": 14,
        "tube_pitch": "1 in",
        "tube_layout": 90,
        "tube_length": "20 ft",
        "tube_passes": 2,
        "baffle_spacing": 0.2,
        "sealing_strip_pairs": 2,
    },
)


@pytest.mark.parametrize(
    "changes",
    [
        {"tube_side.flow": "?"},
        {"shell_side.flow": "?"},
        {"tube_side.flow": "?", "duty": DUTY},
        {"tube_side.flow": "?", "duty": DUTY, "shell_side.outlet_temperature": None},
        {"tube_side.flow": "?", "shell_side.flow": "?", "duty": DUTY},
        {"tube_side.inlet_temperature": "?"},
        {"shell_side.inlet_temperature": "?", "tube_side.flow": "?", "duty": DUTY},
    ],
    ids=str,
)
def test_the_balance_settles_what_it_can_and_the_exchanger_is_then_checked(changes):
    result = stx.rate(SHEET.with_values(changes))
    expected = {name: SHEET.get(name) for name, value in changes.items() if value == "?"}
    assert result.solved_for == approx(expected)
    assert result.check.required_duty == approx(DUTY)
    assert result.check.overdesign == approx(stx.rate(SHEET).check.overdesign, abs=1e-6)


def test_the_flow_follows_a_later_change_and_is_saved_as_a_question(case_file):
    case = SHEET.with_values({"tube_side.flow": "?"})
    assert case.with_values({"shell_side.flow": "30 t/h"}).tube_side.flow == approx(WATER_FLOW / 2)
    half = SHEET.with_values({"shell_side.flow": "30 t/h", "tube_side.outlet_temperature": None})
    mixed = stx.Case(shell_side=half.shell_side, tube_side=case.tube_side, exchanger=case.exchanger)
    assert (mixed.tube_side.flow, case.tube_side.flow) == approx((WATER_FLOW / 2, WATER_FLOW))
    assert 'flow = "?"' in case.to_toml()
    assert stx.load_case(case_file(case)) == case


def test_an_inlet_from_the_balance_is_checked_like_any_other():
    with pytest.raises(stx.CaseError, match="inlet_temperature"):
        SHEET.with_values({"tube_side.inlet_temperature": "?", "tube_side.flow": 1.0})


def test_duties_that_differ_are_both_shown():
    result = stx.rate(SHEET.with_values({"tube_side.flow": 1.045 * WATER_FLOW}))
    assert list(result.check.stated_duties.values()) == approx([DUTY, 1.045 * DUTY])
    [warning] = [x.message for x in result.warnings if x.code == "duties_disagree"]
    assert all(words in warning for words in ("2759 kW", "2640 kW", "4.3 % less"))


def test_duties_within_one_in_a_hundred_pass():
    result = stx.rate(SHEET.with_values({"tube_side.flow": 1.008 * WATER_FLOW}))
    assert "duties_disagree" not in [x.code for x in result.warnings]


def test_a_flow_from_the_balance_warns_of_throttling():
    gas = {"flow": 14, "inlet_temperature": 340, "outlet_temperature": 325}
    gas |= {"fluid": "methane", "inlet_pressure": 60e5}
    water = {"flow": "?", "inlet_temperature": 293.15, "outlet_temperature": 303.15, "fluid": WATER}
    case = stx.Case(shell_side=water, tube_side=gas, exchanger=SHELL, method={"parts": 2})
    text = message(stx.rate(case), "duties_disagree")
    assert "shell_side.flow came from a balance at the inlet" in text
