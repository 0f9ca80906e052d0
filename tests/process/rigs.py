"""Flowsheets of one unit, and the checks that every flowsheet must pass."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from pytest import approx

import stx_model as stx
from stx_model.process import LiquidParameterBlock, ShellAndTubeTrain
from tests.process.packages import OIL

WATER = {"heat_capacity": 4180.0, "density": 995.0, "conductivity": 0.62, "viscosity": 8e-4}
EXCHANGER = {
    "shell_diameter": 0.387,
    "tube_passes": 2,
    "tube_count": 150,
    "tube_outer_diameter": 0.01905,
    "tube_inner_diameter": 0.01575,
    "tube_length": 4.0,
    "baffle_spacing": 0.2,
}
COOLER = stx.Case(
    shell_side={"flow": 9.0, "inlet_temperature": 420.0, "fluid": OIL, "fouling": 2e-4},
    tube_side={"flow": 14.0, "inlet_temperature": 300.0, "fluid": WATER},
    exchanger=EXCHANGER,
    method={"parts": 2},
)
PACKAGES = {"shell": "in_shell", "tube": "in_tubes"}


def flowsheet(time_set=(0,), **packages):
    model = pyo.ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=False, time_set=list(time_set))
    for name, package in packages.items():
        model.fs.add_component(name, package)
    return model


def feed(port, stream, pressure=10e5):
    port.flow_mass.fix(stream.flow)
    port.temperature.fix(stream.inlet_temperature)
    port.pressure.fix(stream.inlet_pressure or pressure)


def rig(case=COOLER, time_set=(0,), **options):
    """The case as a flowsheet with its inlets fixed: the model, and its unit."""
    model = flowsheet(time_set)
    fluids = {name: fluid for name in PACKAGES if (fluid := case.fluid(f"{name}_side"))}
    for name, fluid in fluids.items():
        model.fs.add_component(PACKAGES[name], package := LiquidParameterBlock(fluid=fluid))
        options[name] = {"property_package": package} | options.get(name, {})
    unit = model.fs.unit = ShellAndTubeTrain(case=case, **options)
    streams = stx.rate(case) if case.unknowns else case
    for name in fluids:
        feed(unit.component(f"{name}_inlet"), getattr(streams, f"{name}_side"))
    return model, unit


def against_water(package, **options):
    """A package in the tubes, with its inlet yet to be fixed."""
    model = flowsheet(package=package, water=LiquidParameterBlock(fluid=WATER))
    unit = model.fs.unit = ShellAndTubeTrain(
        shell={"property_package": model.fs.water},
        tube={"property_package": package, **options},
        exchanger=EXCHANGER,
        method={"parts": 2},
    )
    feed(unit.shell_inlet, COOLER.tube_side)
    return model, unit


def feed_mixture(port, flow, temperature, pressure, **fractions):
    """Equal moles of each component, unless they are given."""
    port.flow_mol.fix(flow)
    port.temperature.fix(temperature)
    port.pressure.fix(pressure)
    for (_, name), variable in port.mole_frac_comp.items():
        variable.fix(fractions[name] if fractions else 1 / len(port.mole_frac_comp))


def solve(model):
    pyo.assert_optimal_termination(pyo.SolverFactory("stx_ipopt").solve(model))


def watts(state):
    flow = sum(state.get_enthalpy_flow_terms(phase) for phase in state.phase_list)
    return pyo.value(pyo.units.convert(flow, pyo.units.W))


def component_flows(state):
    flows = dict.fromkeys(state.component_list, 0.0)
    for phase, name in state.phase_component_set:
        flows[name] += pyo.value(state.get_material_flow_terms(phase, name))
    return list(flows.values())


def assert_conserves(unit):
    for volume, sign in ((unit.hot_side, -1), (unit.cold_side, 1)):
        inlet, outlet = volume.properties_in[0], volume.properties_out[0]
        assert component_flows(outlet) == approx(component_flows(inlet), rel=1e-9)
        assert watts(outlet) - watts(inlet) == approx(sign * unit.heat_duty.value, rel=1e-8)


def assert_same(result, expected, within=1e-5):
    assert result.duty == approx(expected.duty, rel=within)
    for side in ("shell_side", "tube_side"):
        drop = getattr(expected, side).pressure_drop
        assert getattr(result, side).pressure_drop == (drop and approx(drop, rel=within))
