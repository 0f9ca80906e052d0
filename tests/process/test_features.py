"""What a case can say of hardware and fluids gives the same rating in a flowsheet."""

import tomllib

import pyomo.environ as pyo
import pytest
from idaes.core.util import DiagnosticsToolbox
from idaes.core.util.exceptions import InitializationError
from pytest import approx

import stx_model as stx
from stx_model.case.quantities import INPUTS
from stx_model.process import LiquidParameterBlock
from stx_model.process.unit import _UNITS
from tests.cases import codes
from tests.process.rigs import COOLER, against_water, assert_same, feed, rig, solve

FEATURES = {
    "a data sheet": {
        "tema_type": "AES",
        "tube_material": "316 stainless",
        "tube_length": None,
        "overall_tube_length": 4.2,
        "tube_count": None,
        "tube_inner_diameter": None,
        "tube_wall": 0.00165,
        "exchanger.fins": {"count": "19 /in", "height": 0.0015},
        "exchanger.insert": {"type": "twisted-tape", "twist_ratio": 5},
        "plugged_tubes": "5 %",
        "impingement_plate": True,
        "shell_side.inlet_nozzle_diameter": 0.1,
        "shell_side.outlet_nozzle_diameter": 0.08,
        "tube_side.design_pressure": 40e5,
        "shell_side.inlet_pressure": 10e5,
    },
    "U-tubes and no tubes in the windows": {
        "tema_type": "BEU",
        "baffle_type": "no-tubes-in-window",
        "tube_count": None,
    },
    "a split flow": {"shell_type": "J", "baffle_type": "double-segmental"},
    "two shell passes": {"shell_type": "F"},
    "crossflow": {"shell_type": "X", "baffle_spacing": None, "support_plates": 3},
    "few baffles": {"tube_passes": 1, "baffle_spacing": None, "baffle_count": 3},
    "stream analysis": {"method.shell": "stream-analysis"},
    "fouling by shell": {"shells_in_series": 2, "tube_side.fouling": [1e-4, 9e-4], "parts": 1},
    "a flow from the balance": {
        "tube_side.flow": "?",
        "tube_side.outlet_temperature": 320.0,
        "shell_side.outlet_temperature": 370.0,
    },
}


@pytest.mark.parametrize("feature", FEATURES)
def test_the_unit_gives_the_stand_alone_result(feature):
    case = COOLER.with_values(FEATURES[feature])
    _, unit = rig(case)
    unit.initialize()
    result, expected = unit.result(), stx.rate(case)
    assert_same(result, expected)
    assert result.area == approx(expected.area)
    assert result.vibration.velocity_ratio == approx(expected.vibration.velocity_ratio, rel=1e-5)
    assert set(codes(result)) == set(codes(expected)) - {"requirement_not_met", "duties_disagree"}


GAS = {"heat_capacity": 1010.0, "density": 2.3, "conductivity": 0.03, "viscosity": 2.1e-5}
THIN = COOLER.with_values(
    {"tube_side.fluid": GAS, "tube_side.flow": 1.2, "tube_side.inlet_pressure": 2e5}
)


@pytest.mark.parametrize("name", ["gas-aftercooler", "steam-heater"])
def test_a_mixture_that_follows_its_pressure_and_a_condensing_side(name):
    case = stx.example(name).with_values({"parts": 2})
    model, unit = rig(case)
    unit.initialize()
    result, expected = unit.result(), stx.rate(case)
    assert_same(result, expected)
    assert codes(result) == [code for code in codes(expected) if code != "requirement_not_met"]
    outlet = unit.tube_outlet.temperature[0].value
    assert outlet == approx(expected.tube_side.outlet_temperature, abs=0.02)
    if case.shell_side.condensing:
        assert pyo.value(unit.shell_flow[0]) == approx(expected.shell_side.flow, rel=1e-5)
        unit.shell_inlet_temperature.fix(400)
        solve(model)
        changes = {"shell_side.inlet_temperature": 400.0, "shell_side.inlet_pressure": None}
        cooler = stx.rate(case.with_values(changes))
        assert_same(unit.result(), cooler, within=1e-3)
        assert unit.result().shell_side.inlet_pressure == approx(245.77e3, rel=1e-3)  # steam tables


def test_a_humid_gas_is_not_called_a_vapour_that_may_be_meant_as_a_liquid():
    humid = {"components": {"nitrogen": 0.9, "water": 0.1}, "basis": "mole"}  # dew point 46 degC
    gas = {"fluid": humid, "flow": 0.3, "inlet_temperature": 380.0, "inlet_pressure": 1e5}
    _, unit = rig(COOLER.with_values({"tube_side": gas, "model": "mean", "parts": None}))
    unit.initialize()
    assert "taken_as_vapour" not in codes(unit.result())


def test_a_gas_of_given_density_thins_from_the_ports_pressure_and_may_choke():
    model, unit = against_water(LiquidParameterBlock(fluid=GAS))
    unit.shell_inlet.temperature.fix(350)
    feed(unit.tube_inlet, THIN.tube_side)
    unit.initialize()
    result = unit.result()
    assert result.tube_side.pressure_drop > 0.05 * 2e5
    assert_same(result, stx.rate(stx.Case(**tomllib.loads(result.case))))
    DiagnosticsToolbox(model).assert_no_structural_warnings()
    unit.tube_inlet.flow_mass.fix(4)
    with pytest.raises((stx.CaseError, InitializationError), match=r"choke|cannot pass"):
        unit.initialize()
        unit.result()


def test_every_kind_of_input_has_a_unit():
    of_no_variable = {"power", "mass_flow", "pressure_drop"}
    assert {quantity.kind for quantity in INPUTS.values()} - set(_UNITS) <= of_no_variable


def test_a_flow_path_that_the_baffles_have_left_behind_gets_a_warning():
    model, unit = rig(COOLER.with_values({"tube_passes": 1, "baffle_spacing": 0.1}))
    unit.initialize()
    assert "few_baffles" not in codes(unit.result())
    unit.baffle_spacing.fix(1.0)
    solve(model)
    assert any("since the unit was built" in notice.message for notice in unit.result().warnings)
