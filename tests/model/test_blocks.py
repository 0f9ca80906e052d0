import math

import pyomo.environ as pyo
import pytest

import stx_model as stx
from stx_model.model.problem import pose
from stx_model.rating import simulation
from tests.benchmarks.substitution import Substitution
from tests.cases import OILY, changed, message, small_case
from tests.independent_check import faults
from tests.random_cases import COLUMNS, random_sample

CASE = small_case(shell_side__fluid=OILY, shells_in_series=2, tube_passes=4, parts=3)


def test_the_model_is_square_and_each_cell_holds_its_own_equations():
    model = stx.build_model(CASE)
    free = [v for v in model.component_data_objects(pyo.Var) if not v.fixed]
    assert len(free) == model.nconstraints()
    assert all(v.value is not None for v in free)
    cell = model.train.shell[2].part[3].tube_pass[4]
    names = {c.local_name for c in cell.component_objects(pyo.Constraint)}
    assert names >= {"energy_balance", "heat_equation", "pressure_drop_equation"}
    assert names >= {"tube_wall_temperature_equation", "log_overall_coefficient_equation"}


def test_a_user_may_free_the_geometry():
    model = stx.build_model(CASE)
    model.train.duty.fix(stx.rate(changed(CASE, tube_length=4.0)).duty)
    model.train.exchanger.tube_length.unfix()
    pyo.assert_optimal_termination(pyo.SolverFactory("stx_ipopt").solve(model.clone()))
    pyo.assert_optimal_termination(pyo.SolverFactory("stx_ipopt").solve(model))
    assert model.train.exchanger.tube_length.value == pytest.approx(4.0)
    assert model.train.exchanger.baffle_count.value == pytest.approx(4.0 / 0.15 - 1)


def test_marching_cell_by_cell_finds_the_same_answer():
    problem, result = pose(CASE), stx.rate(CASE)
    ours = [result.duty, result.shell_side.pressure_drop, result.tube_side.pressure_drop]
    assert ours == pytest.approx(Substitution(problem).rate(problem.inputs), rel=1e-6)


def test_parallel_shells_share_the_flow():
    one = stx.rate(CASE)
    three = stx.rate(changed(CASE, shells_in_parallel=3, shell_side__flow=15, tube_side__flow=24))
    assert [three.duty, three.area] == pytest.approx([3 * one.duty, 3 * one.area])
    assert three.shell_side.pressure_drop == pytest.approx(one.shell_side.pressure_drop)


@pytest.mark.parametrize("model", ["passes", "parts", "mean"])
def test_nozzles_cost_one_and_a_half_velocity_heads_a_shell(model):
    bare = changed(CASE, model=model, parts=None)
    with_nozzles = stx.rate(changed(bare, tube_side__nozzle_diameter=0.08)).tube_side
    head = 990 * (8 / 990 / (math.pi * 0.04**2)) ** 2 / 2
    assert with_nozzles.nozzle_pressure_drop == pytest.approx(2 * 1.5 * head)
    assert with_nozzles.pressure_drop == pytest.approx(
        stx.rate(bare).tube_side.pressure_drop + 3 * head
    )


def test_the_grid_is_refined_for_a_long_shell_only():
    assert stx.rate(small_case()).method["parts"] == 8
    assert stx.rate(small_case(tube_length=20.0)).method["parts"] > 8


@pytest.mark.parametrize("seed", [*range(30), 121])
def test_a_random_case_solves_from_cold(seed):
    sample = random_sample(seed)
    assert faults(sample, stx.rate(sample.case)) == []


def inlet_from_the_other_outlet(seed, unknown, side):
    case, name = random_sample(seed).case, f"{unknown}.inlet_temperature"
    outlet = getattr(stx.rate(case), side).outlet_temperature
    result = stx.rate(case.with_values({name: "?", f"{side}.outlet_temperature": outlet}))
    return result, case.get(name)


def test_the_nearer_of_two_inlets_is_found():
    result, inlet = inlet_from_the_other_outlet(495, "shell_side", "tube_side")
    assert result.shell_side.inlet_temperature == pytest.approx(inlet)


def test_a_second_inlet_close_by_is_reported():
    result, inlet = inlet_from_the_other_outlet(339, "tube_side", "shell_side")
    assert f"{inlet:.1f}"[:-2] in message(result, "several_solutions")


def test_a_length_for_all_the_heat_there_is_has_no_one_answer(monkeypatch):
    """Whether IPOPT ends on one of the many is a matter of rounding. Either way it is said."""
    case = random_sample(292).case
    asked = changed(case, tube_length="?", duty=stx.rate(case).duty)
    try:
        said = message(stx.rate(asked), "poorly_determined")
    except stx.InfeasibleError as error:
        said = str(error)
    assert "means little" in said or "Ask for a little less" in said
    monkeypatch.setattr(simulation, "_COLD_ITERATIONS", 1)
    with pytest.raises(stx.InfeasibleError, match="Ask for a little less"):
        stx.rate(asked)


@pytest.mark.parametrize(
    "seed", [5818, 9143], ids=["one cell over a peak of heat capacity", "next to no warming"]
)
def test_a_case_at_the_edge_of_rounding_is_solved_and_sound(seed):
    sample = random_sample(seed, everything=True)
    assert faults(sample, stx.rate(sample.case)) == []


def test_a_long_chain_of_crossings_solves():
    """Its Jacobian is one on which SciPy's own matching never ends."""
    sample = random_sample(1310, shell_method="stream-analysis", everything=True)
    assert faults(sample, stx.rate(sample.case)) == []


@pytest.mark.parametrize("area", [1100.0, 1500.0, 2000.0])
def test_crossflow_that_takes_a_stream_to_the_other_inlet_solves(area):
    """The duty is all that the smaller stream has: 1 kg/s at a mean of 2,100 J/(kg K) for 50 K."""
    rows = [[300, 900, 2000, 0.1, 1e-3], [350, 900, 2200, 0.1, 1e-3]]
    case = stx.Case(
        shell_side={
            "flow": 1,
            "inlet_temperature": 350,
            "fluid": {"columns": COLUMNS, "rows": rows},
        },
        tube_side={"flow": 18, "inlet_temperature": 300, "fluid": {"heat_capacity": 1000}},
        exchanger={
            "type": "lumped",
            "arrangement": "crossflow",
            "overall_coefficient": 90,
            "area": area,
        },
    )
    result = stx.rate(case)
    assert result.duty == pytest.approx(2100 * 50, rel=1e-6)
    assert result.solver.iterations < 10
