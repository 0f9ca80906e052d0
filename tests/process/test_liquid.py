"""Our fluids as a property package, in IDAES's own units."""

import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import PropsSI
from idaes.core.util import DiagnosticsToolbox
from idaes.models.unit_models import Heater, Mixer, Pump, Separator
from pytest import approx

import stx_model as stx
from stx_model.process import LiquidParameterBlock
from tests.process.packages import OIL
from tests.process.rigs import (
    COOLER,
    WATER,
    assert_conserves,
    assert_same,
    feed,
    flowsheet,
    rig,
    solve,
)
from tests.rating.test_condensing import heater as steam_heater
from tests.rating.test_gases import AIR_CONSTANTS, cooler

SOLVER = "stx_ipopt"


def by_method(unit):
    unit.initialize(solver=SOLVER)


def by_initializer(unit):
    unit.default_initializer(solver=SOLVER).initialize(unit)


both_ways = pytest.mark.parametrize("initialize", [by_method, by_initializer])


def alone(kind, fluid=OIL, **options):
    model = flowsheet(package=LiquidParameterBlock(fluid=fluid))
    model.fs.unit = kind(property_package=model.fs.package, **options)
    return model, model.fs.unit


def oil_enthalpy(temperature):
    return 900 * temperature + 1.75 * temperature**2


@both_ways
def test_a_heater(initialize):
    model, heater = alone(Heater)
    feed(heater.inlet, COOLER.shell_side)
    heater.heat_duty.fix(9 * (oil_enthalpy(450) - oil_enthalpy(420)))
    initialize(heater)
    assert heater.outlet.temperature[0].value == approx(450)
    DiagnosticsToolbox(model).assert_no_structural_warnings()


@both_ways
def test_a_pump_warms_the_liquid_by_its_losses_alone(initialize):
    model, pump = alone(Pump, WATER)
    feed(pump.inlet, COOLER.tube_side)
    pump.deltaP.fix(20e5)
    pump.efficiency_pump.fix(0.8)
    initialize(pump)
    assert pump.work_mechanical[0].value == approx(14 / 995 * 20e5 / 0.8)
    assert pump.outlet.temperature[0].value - 300 == approx(0.25 * 20e5 / 995 / 4180)
    DiagnosticsToolbox(model).assert_no_structural_warnings()


@both_ways
def test_a_mixer(initialize):
    _, mixer = alone(Mixer)
    feed(mixer.inlet_1, COOLER.shell_side)
    feed(mixer.inlet_2, COOLER.tube_side)
    initialize(mixer)
    mixed = (9 * oil_enthalpy(420) + 14 * oil_enthalpy(300)) / 23
    assert oil_enthalpy(mixer.outlet.temperature[0].value) == approx(mixed)
    assert mixer.outlet.flow_mass[0].value == approx(23)


@both_ways
def test_a_separator(initialize):
    _, separator = alone(Separator)
    feed(separator.inlet, COOLER.shell_side)
    separator.split_fraction[0, "outlet_1"].fix(0.25)
    initialize(separator)
    assert separator.outlet_2.flow_mass[0].value == approx(6.75)
    assert separator.outlet_2.temperature[0].value == approx(420)


def test_idaess_scaler_takes_a_table_fluid():
    model, heater = alone(Heater, stx.example("crude-train").tube_side.fluid)
    feed(heater.inlet, COOLER.shell_side)
    heater.outlet.temperature.fix(440)
    heater.default_scaler().scale_model(heater)
    solve(model)
    assert heater.heat_duty[0].value == approx(9 * 20 * 2347.6, rel=1e-3)  # the table at 430 K


def test_a_named_fluid_follows_coolprop_in_temperature_and_pressure():
    package = LiquidParameterBlock(fluid="water", pressure="20 bar", temperature_range=(400, 460))
    model = flowsheet(package=package)
    model.fs.state = package.build_state_block([0])
    state = model.fs.state[0]
    state.temperature.value, state.pressure.value = 430, 20e5
    for name, key in {"dens_mass": "D", "cp_mass": "C", "visc_d": "V", "therm_cond": "L"}.items():
        expected = PropsSI(key, "T", 430, "P", 20e5, "water")
        assert pyo.value(getattr(state, f"{name}_phase")["Liq"]) == approx(expected, rel=5e-3)
    low = pyo.value(state.enth_mass)
    state.pressure.value = 30e5
    rise = PropsSI("H", "T", 430, "P", 30e5, "water") - PropsSI("H", "T", 430, "P", 20e5, "water")
    assert pyo.value(state.enth_mass) - low == approx(rise, rel=0.05)


def test_model_check_finds_a_state_that_would_boil(caplog):
    _, heater = alone(Heater, "water")
    feed(heater.inlet, COOLER.shell_side, pressure=1e5)
    heater.control_volume.properties_in[0].model_check()
    assert "would boil" in caplog.text


def test_a_gas_has_the_density_and_enthalpy_of_its_own_pressure():
    package = LiquidParameterBlock(fluid="methane", pressure=8e6, temperature_range=(300, 360))
    model = flowsheet(package=package)
    model.fs.state = model.fs.package.build_state_block([0], defined_state=True)
    state, found = model.fs.state[0], []
    state.temperature.value = 320
    for pressure in (8e6, 5e6):
        state.pressure.value = pressure
        expected = PropsSI("D", "T", 320, "P", pressure, "Methane")
        assert pyo.value(state.dens_mass) == approx(expected, rel=0.005)
        found.append(pyo.value(state.enth_mass))
    high, low = (PropsSI("H", "T", 320, "P", pressure, "Methane") for pressure in (8e6, 5e6))
    assert found[1] - found[0] == approx(low - high, rel=0.03)


@pytest.mark.parametrize(
    "case",
    [
        cooler(tube_side__nozzle_diameter=0.1, method__parts=4),
        cooler(tube_side__fluid=AIR_CONSTANTS, method__parts=4),
        steam_heater("shell_side", method__parts=2),
        steam_heater("tube_side", method__parts=2),
    ],
    ids=["air", "gas of constants", "steam in the shell", "steam in the tubes"],
)
def test_gases_and_steam_agree_with_a_rating(case):
    model, unit = rig(case)
    by_initializer(unit)
    solve(model)
    result, expected = unit.result(), stx.rate(case)
    assert_same(result, expected)
    assert result.tube_side.flow == approx(expected.tube_side.flow, rel=1e-5)
    mach = expected.tube_side.mach
    assert result.tube_side.mach == (mach and approx(mach, rel=1e-4))
    if not case.shell_side.condensing and not case.tube_side.condensing:
        assert_conserves(unit)
        assert unit.tube_outlet.temperature[0].value == approx(
            expected.tube_side.outlet_temperature
        )


@pytest.mark.parametrize(
    ("fluid", "flow", "own", "other", "matters"),
    [
        ("air", 0.5, 2e5, 6e5, True),
        ("CO2", 14.0, 90e5, 150e5, True),  # CoolProp: its heat capacity falls by 29 % at 300 K
        ("water", 14.0, 5e5, 50e5, False),
    ],
)
def test_another_pressure_than_that_of_the_data_is_warned_of(fluid, flow, own, other, matters):
    stream = {"fluid": fluid, "flow": flow, "inlet_temperature": 295.0, "inlet_pressure": own}
    changes = {"shell_side.inlet_temperature": 310.0, "model": "mean", "parts": None}
    _, unit = rig(COOLER.with_values({"tube_side": stream} | changes))
    for pressure, is_warned in ((own, False), (other, matters)):
        unit.tube_inlet.pressure.fix(pressure)
        unit.initialize()
        messages = " ".join(warning.message for warning in unit.result().warnings)
        assert ("properties were taken at" in messages) is is_warned


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "has no fluid"),
        ({"fluid": 3}, "must be a name"),
        ({"fluid": WATER, "pressure": 1e5}, "only to a fluid given by name"),
        ({"fluid": "water", "temperature_range": 300}, "two temperatures"),
        ({"fluid": "water", "pressure": "3 kg"}, "pressure"),
    ],
)
def test_a_wrong_fluid_is_refused(options, message):
    with pytest.raises(stx.CaseError, match=message):
        flowsheet(package=LiquidParameterBlock(**options))
