"""Each flowsheet script, checked against stand-alone rating and its own balances."""

import pyomo.environ as pyo
import thermo
from idaes.core.util import DiagnosticsToolbox
from pytest import approx

import stx_model as stx
from flowsheets import crude_preheat, feed_effluent, gas_dew_point, split_trains
from tests.cases import codes
from tests.process.rigs import assert_conserves, assert_same, component_flows, solve, watts

CRITICAL = ("temperature_crit", "pressure_crit", "omega")
CRUDE = stx.example("crude-train")
COARSE = CRUDE.with_values({"parts": 1, "shells_in_series": 2})
"""IDAES's diagnostics take half a minute on the full grid, which has the same equations."""


def stand_alone(train, case, *keys):
    changes = {key: train.component(key).value for key in keys}
    changes["parts"] = len(train.train.shell[1].part)  # the grid was chosen at the case's flows
    for name in ("shell", "tube"):
        port = train.component(f"{name}_inlet")
        changes[f"{name}_side.flow"] = port.flow_mass[0].value
        changes[f"{name}_side.inlet_temperature"] = port.temperature[0].value
    return stx.rate(case.with_values(changes))


def assert_optimum(model, variables):
    """With the design fixed and moved by 2 % either way, the objective is worse."""
    [objective] = model.component_data_objects(pyo.Objective)
    best = objective.sense * pyo.value(objective)
    for variable in variables:
        variable.fix()
    for variable in variables:
        found = variable.value
        for factor in (0.98, 1.02):
            variable.fix(found * factor)
            solve(model)
            assert objective.sense * pyo.value(objective) > best
        variable.fix(found)


def test_crude_preheat(capsys):
    model = crude_preheat.main()
    fs, train = model.fs, model.fs.preheat
    lines = capsys.readouterr().out.splitlines()
    before, after = (float(line.split()[1]) for line in lines if line.startswith("  Total"))
    assert after == approx(pyo.value(fs.yearly_cost) / 1e3, abs=0.01)
    assert after < before
    assert_same(train.result(), stand_alone(train, CRUDE, "tube_length", "baffle_spacing"))

    assert_conserves(train)
    feed, product = (
        fs.pump.control_volume.properties_in[0],
        fs.furnace.control_volume.properties_out[0],
    )
    residue = watts(train.shell.properties_in[0]) - watts(train.shell.properties_out[0])
    supplied = fs.pump.work_mechanical[0].value + residue + fs.furnace.heat_duty[0].value
    assert watts(product) - watts(feed) == approx(supplied, rel=1e-8)
    assert product.flow_mass.value == approx(18.06, rel=1e-10)
    assert fs.pump.deltaP[0].value == approx(8e5 + train.result().tube_side.pressure_drop)
    assert_optimum(model, [train.tube_length, train.baffle_spacing])


def test_crude_preheat_has_no_structural_warning():
    model = crude_preheat.build(COARSE)
    crude_preheat.rate(model)
    DiagnosticsToolbox(model).assert_no_structural_warnings()


def test_feed_effluent():
    model = feed_effluent.main()
    exchanger = model.fs.exchanger
    assert_conserves(exchanger)
    feed, product = exchanger.cold_side.properties_in[0], exchanger.hot_side.properties_out[0]
    assert watts(product) - watts(feed) == approx(600e3, rel=1e-8)
    assert component_flows(product) == approx([8, 72], rel=1e-9)
    # Counterflow with nearly equal capacity rates: the duty is U A times either end's difference.
    ends = (
        exchanger.hot_side_inlet.temperature[0] - exchanger.cold_side_outlet.temperature[0],
        product.temperature - feed.temperature,
    )
    conductance = exchanger.overall_heat_transfer_coefficient[0] * exchanger.area
    assert exchanger.heat_duty.value == approx(pyo.value(conductance * sum(ends) / 2), rel=5e-3)
    assert exchanger.result().warnings == []
    DiagnosticsToolbox(model).assert_no_structural_warnings()


def test_gas_dew_point():
    model = gas_dew_point.build()
    gas_dew_point.rate(model)
    before = pyo.value(model.fs.yearly_cost)
    gas_dew_point.optimize(model)
    cooler, drum = model.fs.cooler, model.fs.drum.control_volume.properties_out[0]
    assert pyo.value(model.fs.yearly_cost) < before
    assert 1.1 < cooler.tube_length.value < 7.9
    assert_conserves(cooler)
    assert watts(drum) == approx(watts(cooler.tube.properties_out[0]), rel=1e-8)
    assert drum.flow_mol_phase["Liq"].value == approx(1.2, rel=1e-5)
    assert "wall_phase_change" in codes(cooler.result())

    # The drum's two phases have equal fugacities by thermo's Peng-Robinson too.
    components = [model.fs.gas.get_component(name) for name in gas_dew_point.GAS]
    fugacities = []
    for phase, attribute in (("Vap", "fugacities_g"), ("Liq", "fugacities_l")):
        found = {j: x.value for (p, j), x in drum.mole_frac_phase_comp.items() if p == phase}
        shares = [found.get(name, 0.0) for name in gas_dew_point.GAS]
        constants = ([pyo.value(c.component(key)) for c in components] for key in CRITICAL)
        state = thermo.PRMIX(*constants, shares, T=drum.temperature.value, P=drum.pressure.value)
        fugacities.append(getattr(state, attribute)[1:])
    assert fugacities[0] == approx(fugacities[1], rel=2e-3)


def test_split_trains():
    model = split_trains.main()
    fs, trains = model.fs, (model.fs.large, model.fs.small)
    for train, shells in zip(trains, (2, 1), strict=True):
        assert_conserves(train)
        case = CRUDE.with_values({"shells_in_series": shells})
        assert_same(train.result(), stand_alone(train, case))
    gained = watts(fs.mixer.mixed_state[0]) - watts(fs.splitter.mixed_state[0])
    assert gained == approx(sum(train.heat_duty.value for train in trains), rel=1e-8)
    assert fs.mixer.outlet.flow_mass[0].value == approx(30, rel=1e-10)
    assert_optimum(model, [fs.splitter.split_fraction[0, "large"]])


def test_split_trains_has_no_structural_warning():
    DiagnosticsToolbox(split_trains.build(COARSE)).assert_no_structural_warnings()
