"""Packages with two phases, and the check that a stream stays in its own."""

import pyomo.environ as pyo
import pytest
from idaes.core.util.exceptions import InitializationError
from idaes.models.properties import iapws95
from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import BTXParameterBlock
from idaes.models.properties.modular_properties import GenericParameterBlock
from idaes.models.properties.modular_properties.examples import BT_ideal
from idaes.models.properties.modular_properties.state_definitions import FpcTP
from idaes.models_extra.power_generation.properties.natural_gas_PR import EosType, get_prop
from pytest import approx

import stx_model as stx
from stx_model.process import LiquidParameterBlock
from tests.cases import codes
from tests.process import helmholtz
from tests.process.packages import feed_oil, modular_vapour, oil
from tests.process.rigs import (
    COOLER,
    against_water,
    assert_conserves,
    assert_same,
    feed,
    feed_mixture,
    solve,
)

AROMATIC = {"density": 830, "conductivity": 0.125, "viscosity": 4e-4}
FUMES = {"conductivity": 0.02, "viscosity": 1e-5}


def rated(unit, other_inlet):
    unit.shell_inlet.temperature.fix(other_inlet)
    unit.initialize()
    assert_conserves(unit)
    return unit.result()


def test_the_phase_must_be_named():
    package = BTXParameterBlock(valid_phase=("Liq", "Vap"), activity_coeff_model="Ideal")
    with pytest.raises(stx.CaseError, match=r'tube side.* the phases Liq, Vap.* "phase": "Liq"'):
        against_water(package)
    cut = BT_ideal.configuration | {"phases": {"Liq": BT_ideal.configuration["phases"]["Liq"]}}
    with pytest.raises(stx.CaseError, match=r'cannot build a state.* give the side a "phase"'):
        against_water(GenericParameterBlock(**cut))


def test_a_liquid_is_rated_alike_with_a_vapour_in_its_package_and_refused_if_it_boils():
    results = []
    for valid in ("Liq", ("Liq", "Vap")):
        package = BTXParameterBlock(valid_phase=valid, activity_coeff_model="Ideal")
        _, unit = against_water(package, phase="Liq", fluid=AROMATIC)
        feed_mixture(unit.tube_inlet, 40, 330, 101325)
        results.append(rated(unit, 360))
        # Equal moles of benzene and toluene boil at 92 degC under one atmosphere.
        with pytest.raises(stx.CaseError, match="would boil: it does so at 365"):
            rated(unit, 390)
    assert_same(*results)


def test_a_vapour_is_rated_alike_with_a_liquid_in_its_package_and_refused_if_it_condenses():
    _, alone = against_water(modular_vapour(transport=False), fluid=FUMES)
    both = GenericParameterBlock(**BT_ideal.configuration)
    model, unit = against_water(both, phase="Vap", fluid=FUMES)
    for each in (alone, unit):
        feed_mixture(each.tube_inlet, 12, 445, 1.2e5)
    expected = rated(alone, 400)
    assert_same(rated(unit, 400), expected)
    assert_same(model.clone().fs.unit.result(), expected)
    assert list(both.config.phases_in_equilibrium) == [("Vap", "Liq")]
    with pytest.raises(stx.CaseError, match=r"would condense: it does so at 37[78]"):
        rated(unit, 360)
    unit.tube_inlet.temperature.fix(350)
    with pytest.raises(InitializationError, match=r"all Vap, .* 100 % of its inlet"):
        unit.initialize()

    bounds = {key: BT_ideal.configuration["state_bounds"][key] for key in ("temperature",)}
    by_phase = BT_ideal.configuration | {"state_definition": FpcTP, "state_bounds": bounds}
    _, unit = against_water(GenericParameterBlock(**by_phase), phase="Vap", fluid=FUMES)
    for (_, phase, _), flow in unit.tube_inlet.flow_mol_phase_comp.items():
        flow.fix(6 if phase == "Vap" else 1e-8)
    unit.tube_inlet.temperature.fix(445)
    unit.tube_inlet.pressure.fix(1.2e5)
    assert_same(rated(unit, 400), expected)


@pytest.mark.parametrize("saturation", ["pressure_sat", "temperature_sat"])
def test_either_saturation_property_finds_the_boiling_point(saturation):
    _, unit = against_water(package := oil(saturation=saturation))
    feed_oil(unit.tube_inlet, package, COOLER.tube_side.model_copy(update={"flow": 3.0}), 1e5)
    assert "phase_not_checked" not in codes(rated(unit, 340))
    with pytest.raises(stx.CaseError, match=r"would boil: it does so at 350\.00 K"):
        rated(unit, 600)


def test_a_named_fluid_beside_a_package_checks_its_phase_and_is_not_called_unused(caplog):
    _, unit = against_water(package := oil(), fluid="water")
    assert "not used" not in caplog.text
    feed_oil(unit.tube_inlet, package, COOLER.tube_side.model_copy(update={"flow": 3.0}), 1e5)
    assert "phase_not_checked" not in codes(rated(unit, 340))
    with pytest.raises(stx.CaseError, match=r"would boil: it does so at 372\.76 K"):
        rated(unit, 700)


def test_a_flue_gas_is_checked_by_its_water_and_its_critical_temperatures():
    package = GenericParameterBlock(**get_prop(["H2O", "CO2", "N2"], ["Vap"], EosType.IDEAL))
    _, unit = against_water(package)
    feed_mixture(unit.tube_inlet, 10, 400, 2e5, H2O=0.1, CO2=0.1, N2=0.8)
    assert "phase_not_checked" not in codes(rated(unit, 340))
    with pytest.raises(stx.CaseError, match=r"would condense: .* 33[23]\."):  # 60 degC, 0.2 bar
        rated(unit, 310)
    feed_mixture(unit.tube_inlet, 10, 300, 2e5, H2O=1e-12, CO2=0.2, N2=0.8)
    assert "phase_not_checked" in codes(rated(unit, 280))  # CO2 can be a liquid below 304 K


@pytest.fixture(scope="module")
def with_our_water():
    _, unit = against_water(LiquidParameterBlock(fluid="water", pressure=5e5))
    feed(unit.tube_inlet, COOLER.tube_side, 5e5)
    return rated(unit, 360)


@pytest.mark.parametrize("presentation", ["MIX", "L", "LG"])
def test_iapws_water(presentation, with_our_water, monkeypatch):
    helmholtz.stand_in(monkeypatch)
    if presentation != "LG":  # in moles and enthalpy, as by default
        package = iapws95.Iapws95ParameterBlock(phase_presentation=iapws95.PhaseType[presentation])
        _, unit = against_water(package)
        unit.tube_inlet.flow_mol.fix(14 / 0.018015268)
        unit.tube_inlet.enth_mol.fix(2036.12)  # 300 K
        unit.tube_inlet.pressure.fix(5e5)
    else:
        package = iapws95.Iapws95ParameterBlock(
            phase_presentation=iapws95.PhaseType.LG,
            state_vars=iapws95.StateVars.TPX,
            amount_basis=iapws95.AmountBasis.MASS,
        )
        _, unit = against_water(package, phase="Liq")
        feed(unit.tube_inlet, COOLER.tube_side, 5e5)
        unit.tube_inlet.vapor_frac.fix(0)
    assert_same(rated(unit, 360), with_our_water, within=2e-3)
    if presentation == "MIX":
        unit.tube_inlet.flow_mol.fix(100)
        unit.tube_inlet.pressure.fix(101325)
        with pytest.raises(stx.CaseError, match=r"would boil: it does so at 373\.12 K"):
            rated(unit, 400)


def test_watertaps_seawater_and_water(with_our_water):
    pytest.importorskip("watertap", reason="This test needs WaterTAP: pip install watertap")
    from watertap.core.solvers import get_solver
    from watertap.property_models.seawater_prop_pack import SeawaterParameterBlock
    from watertap.property_models.water_prop_pack import WaterParameterBlock

    model, unit = against_water(WaterParameterBlock(), phase="Liq")
    unit.tube_inlet.flow_mass_phase_comp.fix(0)
    unit.tube_inlet.flow_mass_phase_comp[0, "Liq", "H2O"].fix(14)
    unit.tube_inlet.temperature.fix(300)
    unit.tube_inlet.pressure.fix(5e5)
    assert_same(rated(unit, 360), with_our_water, within=5e-3)
    pyo.assert_optimal_termination(get_solver("stx_ipopt").solve(model))
    assert unit.tube_outlet.flow_mass_phase_comp[0, "Vap", "H2O"].value == approx(0, abs=1e-9)

    model, unit = against_water(SeawaterParameterBlock())
    unit.tube_inlet.flow_mass_phase_comp[0, "Liq", "H2O"].fix(1.93)
    unit.tube_inlet.flow_mass_phase_comp[0, "Liq", "TDS"].fix(0.07)
    unit.tube_inlet.temperature.fix(330)
    unit.tube_inlet.pressure.fix(101325)
    assert "phase_not_checked" not in codes(rated(unit, 360))
    unit.shell_inlet.temperature.fix(440)
    solve(model)
    with pytest.raises(stx.CaseError, match=r"would boil: it does so at 373\.6"):
        unit.result()
