"""Other people's property packages on either side."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock
from idaes.core.util import DiagnosticsToolbox
from idaes.models.properties.examples.saponification_thermo import SaponificationParameterBlock
from idaes.models.properties.modular_properties import GenericParameterBlock
from idaes.models.properties.modular_properties.examples import BT_ideal
from idaes.models.properties.modular_properties.state_definitions import FPhx
from idaes.models_extra.column_models.properties import MEA_solvent
from pyomo.environ import units
from pyomo.util.check_units import assert_units_consistent
from pytest import approx

import stx_model as stx
from stx_model.fluids.fluid import Caution
from stx_model.process import LiquidParameterBlock, ShellAndTubeTrain
from tests.cases import codes
from tests.process.packages import OIL, feed_oil, modular_vapour, oil
from tests.process.rigs import (
    COOLER,
    EXCHANGER,
    WATER,
    against_water,
    assert_conserves,
    assert_same,
    feed,
    feed_mixture,
    flowsheet,
    solve,
)

# The tube stream is laminar, so that natural convection needs the package's expansion.
OIL_TO_OIL = COOLER.with_values({"tube_side.fluid": OIL, "tube_side.flow": 3.0})


def oil_to_oil(shell, tube, **beside):
    model = flowsheet(a=oil(**shell), b=oil(**tube))
    unit = model.fs.unit = ShellAndTubeTrain(
        shell={"property_package": model.fs.a},
        tube={"property_package": model.fs.b, **beside},
        case=OIL_TO_OIL,
    )
    feed_oil(unit.shell_inlet, model.fs.a, OIL_TO_OIL.shell_side)
    feed_oil(unit.tube_inlet, model.fs.b, OIL_TO_OIL.tube_side)
    return model, unit


@pytest.mark.parametrize(
    ("shell", "tube", "beside"),
    [
        ({"molar": True}, {}, {}),
        ({"datum": -1.6e7}, {"molar": True, "datum": 3e6}, {}),
        ({"lacks": ["cp_mass"]}, {"molar": True, "lacks": ["cp_mol"]}, {}),
        ({}, {"lacks": ["visc_d", "therm_cond", "dens_mass"]}, {"fluid": OIL}),
        ({}, {}, {"fluid": WATER}),
    ],
    ids=["molar and mass", "shifted datum", "no heat capacity", "fluid beside", "package first"],
)
def test_a_package_of_the_same_oil_gives_the_same_rating(shell, tube, beside):
    model, unit = oil_to_oil(shell, tube, **beside)
    unit.initialize()
    result = unit.result()
    assert_same(result, stx.rate(OIL_TO_OIL))
    assert result.tube_side.inlet_properties.viscosity == approx(8e-3 - 1.5e-5 * 300, rel=1e-3)
    outlet = pyo.value(units.convert(unit.tube_outlet.pressure[0], units.Pa))
    assert outlet == approx(10e5 - result.tube_side.pressure_drop, rel=1e-10)
    assert codes(result).count("phase_not_checked") == 2
    assert_conserves(unit)
    if shell.get("molar"):
        DiagnosticsToolbox(model).assert_no_structural_warnings()


def test_a_fluid_beside_completes_either_kind_of_package_and_brings_its_warnings():
    partial = {key: x for key, x in OIL.items() if key != "viscosity"}
    model = flowsheet(ours=LiquidParameterBlock(fluid=partial), theirs=oil(lacks=["visc_d"]))
    doubt = Caution("property_estimate", "Its viscosity is a guess.")
    beside = replace(OIL_TO_OIL.fluid("tube_side"), cautions=(doubt,))
    unit = model.fs.unit = ShellAndTubeTrain(
        shell={"property_package": model.fs.ours, "fluid": beside},
        tube={"property_package": model.fs.theirs, "fluid": beside},
        case=OIL_TO_OIL,
    )
    feed(unit.shell_inlet, OIL_TO_OIL.shell_side)
    feed_oil(unit.tube_inlet, model.fs.theirs, OIL_TO_OIL.tube_side)
    unit.initialize()
    result = unit.result()
    assert_same(result, stx.rate(OIL_TO_OIL))
    assert codes(result).count("property_estimate") == 2


def test_a_missing_property_is_named_with_its_side():
    with pytest.raises(stx.CaseError, match=r"The tube side needs viscosity .* fs\.b, has none"):
        oil_to_oil({}, {"lacks": ["visc_d"]})
    with pytest.raises(stx.CaseError, match=r"needs conductivity .* nor has the fluid beside"):
        oil_to_oil({}, {"lacks": ["visc_d", "therm_cond"]}, fluid={"viscosity": "3 cP"})
    with pytest.raises(stx.CaseError, match="is a gas"):
        oil_to_oil({}, {"lacks": ["visc_d"]}, fluid={"viscosity": 2e-5, "density": 1.2})


def test_a_film_coefficient_stands_in_for_the_missing_properties():
    _, unit = oil_to_oil({}, {"lacks": ["visc_d"]}, film_coefficient=300)
    unit.initialize()
    expected = stx.rate(OIL_TO_OIL.with_values({"tube_side.film_coefficient": 300}))
    assert unit.heat_duty.value == approx(expected.duty, rel=1e-5)
    assert "no_pressure_drop" in [warning.code for warning in unit.result().warnings]


def test_saponification_as_the_flowsheets_default_package():
    """It has no molar masses, and one inlet sits on each of its limits of temperature."""
    model = pyo.ConcreteModel()
    model.package = SaponificationParameterBlock()
    model.fs = FlowsheetBlock(dynamic=False, default_property_package=model.package)
    transport = {key: WATER[key] for key in ("density", "conductivity", "viscosity")}
    with pytest.raises(stx.CaseError, match=r"shell side's .* no mass flow"):
        model.fs.bare = ShellAndTubeTrain(case=COOLER)
    model.fs.del_component("bare")
    unit = model.fs.unit = ShellAndTubeTrain(
        shell={"fluid": transport}, tube={"fluid": transport}, case=COOLER
    )
    changes = {}
    for name, temperature in (("shell", 323.15), ("tube", 298.15)):
        port = unit.component(f"{name}_inlet")
        port.flow_vol.fix(COOLER.get(f"{name}_side.flow") / 995)
        port.conc_mol_comp.fix(100)
        port.conc_mol_comp[0, "H2O"].fix(55388)
        port.temperature.fix(temperature)
        port.pressure.fix(5e5)
        changes[f"{name}_side.inlet_temperature"] = temperature
        changes[f"{name}_side.fluid"] = WATER | {"heat_capacity": 55388 * 75.327 / 995}
    unit.initialize()
    assert_same(unit.result(), stx.rate(COOLER.with_values(changes)))
    assert_conserves(unit)


def test_a_modular_vapour_gives_its_own_transport_properties():
    model, unit = against_water(modular_vapour())
    unit.shell_inlet.temperature.fix(400)
    feed_mixture(unit.tube_inlet, 12, 445, 1.2e5)
    unit.initialize()
    assert_conserves(unit)
    assert_units_consistent(unit.tube_stream.cell_bulk.state[0])
    result = unit.result()

    # The same vapour as a table, read from the package's states one temperature at a time.
    rows = []
    model.fs.states = model.fs.package.build_state_block(range(10), defined_state=True)
    for state, temperature in zip(model.fs.states.values(), np.linspace(400, 445, 10), strict=True):
        state.temperature.value, state.pressure.value = temperature, 1.2e5
        found = [state.cp_mol / state.mw, state.dens_mass]
        found += [state.therm_cond_phase["Vap"], state.visc_d_phase["Vap"]]
        state.phase_frac["Vap"].value = 1
        rows.append([temperature, *map(pyo.value, found)])
    columns = ["temperature", "heat_capacity", "density", "conductivity", "viscosity"]
    case = stx.Case(
        shell_side={"flow": 14.0, "inlet_temperature": 400.0, "fluid": WATER},
        tube_side={
            "flow": 12 * (0.0781136 + 0.0921405) / 2,
            "inlet_temperature": 445.0,
            "inlet_pressure": 1.2e5,
            "fluid": {"columns": columns, "rows": rows},
        },
        exchanger=EXCHANGER,
        method={"parts": 2},
    )
    assert_same(result, stx.rate(case), within=3e-4)

    # With enthalpy as the state, the same stream gives the same answer.
    other, by_enthalpy = against_water(
        modular_vapour(state_definition=FPhx, state_bounds=BY_ENTHALPY)
    )
    by_enthalpy.shell_inlet.temperature.fix(400)
    by_enthalpy.tube_inlet.flow_mol.fix(12)
    by_enthalpy.tube_inlet.mole_frac_comp.fix(0.5)
    by_enthalpy.tube_inlet.enth_mol.fix(pyo.value(unit.tube.properties_in[0].enth_mol_phase["Vap"]))
    by_enthalpy.tube_inlet.pressure.fix(1.2e5)
    by_enthalpy.initialize()
    assert_same(by_enthalpy.result(), result)

    # This mixture's dew point is 378 K at 1.2 bar.
    by_enthalpy.shell_inlet.temperature.fix(330)
    solve(other)
    with pytest.raises(stx.CaseError, match=r"tube_side.* would condense: it does so at 37[78]"):
        by_enthalpy.result()


BY_ENTHALPY = {
    "flow_mol": (0, 100, 1000, units.mol / units.s),
    "temperature": (273.15, 400, 450, units.K),
    "enth_mol": (5e4, 8e4, 1e5, units.J / units.mol),
    "pressure": (5e4, 1e5, 1e6, units.Pa),
}


def test_a_packages_own_routine_starts_its_states():
    """No solver finds the ions of IDAES's MEA solvent from their default values."""
    _, unit = against_water(GenericParameterBlock(**MEA_solvent.configuration))
    feed_mixture(unit.tube_inlet, 300, 390, 8e5, CO2=0.025, MEA=0.11, H2O=0.865)
    unit.initialize()
    assert_conserves(unit)
    assert 300 < unit.tube_outlet.temperature[0].value < 360


def test_a_property_that_no_fluid_has_is_blamed_on_its_package():
    """IDAES's example gives these liquids a thousandth of their heat capacity."""
    _, unit = against_water(GenericParameterBlock(**BT_ideal.configuration), phase="Liq", fluid=OIL)
    feed_mixture(unit.tube_inlet, 100, 380, 5e5)
    unit.initialize()
    with pytest.raises(stx.CaseError, match=r"heat capacity that the tube .* fs\.package, gives"):
        unit.result()
