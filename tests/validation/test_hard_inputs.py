"""Inputs of the kinds that have given wrong answers, with no error, in other exchanger tools.

The IDAES ones are in tests/process. Expected values are closed forms or hand calculations.
"""

import json
import math
from functools import cache

import numpy as np
import pyomo.environ as pyo
import pytest

import stx_model as stx
from stx_model.solver import sensitivities
from tests.cases import OILY, WATERY, ZERO_CELSIUS, changed, codes, given_ua, message, small_case

SIDES = ("shell_side", "tube_side")
MODELS = ("passes", "parts", "mean")


def celsius(degrees):
    return ZERO_CELSIUS + degrees


def closes(result, heat_capacity=4000.0):
    for side in (result.shell_side, result.tube_side):
        heat = side.flow * heat_capacity * abs(side.outlet_temperature - side.inlet_temperature)
        assert heat == pytest.approx(result.duty, rel=1e-8)


@pytest.mark.parametrize("ratio", [1, 1 + 1e-9, 1 - 1e-9])
@pytest.mark.parametrize("model", [*MODELS, "lumped"])
def test_equal_capacity_rates(model, ratio):
    """NTU / (1 + NTU) = 1/9 of 20 kW/K times 90 K."""
    streams = {
        "shell_side": {"flow": 5.0, "inlet_temperature": celsius(90), "fluid": WATERY},
        "tube_side": {"flow": 5.0 * ratio, "inlet_temperature": celsius(0), "fluid": WATERY},
    }
    if model == "lumped":
        case = stx.Case(
            **streams, exchanger={"type": "lumped", "overall_coefficient": 250, "area": 10}
        )
    else:
        case = given_ua(2500, tube_passes=1, model=model, **streams)
    result = stx.rate(case)
    assert result.duty == pytest.approx(200e3, rel=1e-8)
    assert result.lmtd == pytest.approx(80, rel=1e-8)


@pytest.mark.parametrize(("written", "kelvin"), [("0 degC", 273.15), ("0 degF", 459.67 / 1.8)])
def test_a_zero_temperature_is_a_value(written, kelvin):
    result = stx.rate(small_case(tube_side__inlet_temperature=written))
    assert result.tube_side.inlet_temperature == pytest.approx(kelvin)


def test_zero_clearances_strips_and_fouling_are_values_with_finite_derivatives():
    zeros = ("shell_baffle_clearance", "tube_hole_clearance", "sealing_strip_pairs")
    case = small_case(shell_side__fouling=0, **dict.fromkeys(zeros, 0))
    result = stx.rate(case)
    assert result.bell_delaware["j_l"] == result.bell_delaware["r_l"] == pytest.approx(1)
    assert not {estimate.key.split(".")[1] for estimate in result.estimates} & set(zeros)

    model = stx.build_model(case)
    pyo.SolverFactory("stx_ipopt").solve(model)
    train = model.train
    inputs = [train.shell_side.fouling, *map(train.exchanger.component, zeros)]
    slopes = sensitivities(model, [train.duty, train.shell_side.pressure_drop], inputs)
    assert np.isfinite(slopes).all()
    assert list(np.sign(slopes[0])) == [-1, -1, -1, 1]


@pytest.mark.parametrize("model", MODELS)
def test_equal_inlets(model):
    result = stx.rate(small_case(model=model, shell_side__inlet_temperature=293.15))
    usual = stx.rate(small_case(model=model))
    assert result.duty == pytest.approx(0, abs=1e-6)
    for side in SIDES:
        drop = getattr(usual, side).pressure_drop
        assert getattr(result, side).pressure_drop == pytest.approx(drop)
    assert json.loads(result.to_json())["effectiveness"] is None


def test_hot_tubes_thick_wall_and_unequal_fouling():
    result = stx.rate(
        small_case(
            tube_side__inlet_temperature=450.0,
            tube_inner_diameter=0.010,
            wall_conductivity=16.0,
            shell_side__film_coefficient=1200.0,
            tube_side__film_coefficient=3000.0,
            shell_side__fouling=1e-4,
            tube_side__fouling=7e-4,
        )
    )
    wall = 0.01905 * math.log(1.905) / 32
    resistance = 1 / 1200 + 1e-4 + wall + 1.905 * (7e-4 + 1 / 3000)
    assert result.overall_coefficient == pytest.approx(1 / resistance)
    assert result.resistances["wall"] == pytest.approx(wall / resistance)
    assert result.hot_side == "tube_side"
    assert result.duty > 0
    closes(result)


@pytest.mark.parametrize("ntu", [20, 100])
@pytest.mark.parametrize("passes", [1, 2])
def test_a_very_large_exchanger_reaches_its_limit(ntu, passes):
    """Counterflow tends to 1, and a 1-2 shell to 2 / (1 + R + sqrt(1 + R^2))."""
    result = stx.rate(given_ua(ntu * 20e3, tube_passes=passes))
    limit = 1 if passes == 1 else 2 / (1.625 + math.hypot(1, 0.625))
    assert result.effectiveness == pytest.approx(limit, rel=5e-3)
    assert result.shell_side.outlet_temperature >= 293.15 - 1e-9
    closes(result)


@pytest.mark.parametrize("parts", [2, 4, 32])
def test_a_twentieth_of_the_design_flow_does_not_oscillate(parts):
    flows = {"shell_side__flow": 0.05 * 13.95, "tube_side__flow": 0.05 * 18.06}
    result = stx.rate(changed(stx.example("crude-train"), parts=parts, **flows))
    for cell in result.cells:
        for stream in (cell.shell_side, cell.tube_side):
            assert 314.39 <= stream.outlet_temperature <= 560.78
    for shell in range(1, 7):
        cells = [c for c in result.cells if c.shell == shell and c.tube_pass == 1]
        falls = [c.shell_side.inlet_temperature > c.shell_side.outlet_temperature for c in cells]
        # A temperature cross may turn the profile once; an oscillation turns it in every part.
        assert falls == sorted(falls, reverse=True)
    # Against 32 parts, the shell drop is 3.5 % off on two parts and 0.2 % off on four.
    assert ("coarse_grid" in codes(result)) == (parts < 4)


def crossed(hot_outlet, shells):
    return small_case(
        shells_in_series=shells,
        tube_length="?",
        tube_side__flow=5.0,
        shell_side__inlet_temperature=celsius(100),
        shell_side__outlet_temperature=celsius(hot_outlet),
        tube_side__inlet_temperature=celsius(30),
    )


@pytest.mark.parametrize("model", MODELS)
def test_correction_factor_with_a_temperature_cross(model):
    """Bowman, Mueller and Nagle's chart: P = 4/7 and R = 1."""
    one, two = (stx.rate(changed(crossed(60, shells), model=model)) for shells in (1, 2))
    assert one.correction_factor == pytest.approx(0.535, abs=1e-3)
    assert {"low_correction_factor", "temperature_cross"} <= set(codes(one))
    assert two.correction_factor == pytest.approx(0.921, abs=1e-3)
    assert "low_correction_factor" not in codes(two)


@pytest.mark.parametrize("model", MODELS)
def test_a_cross_too_deep_for_one_shell(model, stx_command, case_file):
    run = stx_command("rate", case_file(changed(crossed(50, 1), model=model)))
    assert (run.status, run.out) == (3, "")
    assert "No value of exchanger.tube_length" in run.err
    assert "2 shells in series can do it" in run.err
    assert stx.rate(crossed(50, 2)).tube_side.outlet_temperature == pytest.approx(celsius(80))


@pytest.mark.parametrize(
    ("side", "tube", "reynolds"),
    [
        ("tube_side", "gnielinski", (1, 500)),
        ("tube_side", "gnielinski", (1500, 12000)),
        ("tube_side", "petukhov-shah", (1500, 12000)),
        ("shell_side", "gnielinski", (10, 20000)),
    ],
)
def test_no_steps_across_the_regimes(side, tube, reynolds):
    """With constant properties every cell changes regime at once, which is the worst case."""
    case = small_case(tube=tube, parts=2)
    design = getattr(stx.rate(case), side)
    count = 120
    flows = design.flow / design.reynolds * np.geomspace(*reynolds, count)
    rows = stx.sweep(case, {f"{side}.flow": flows}).rows
    assert all(row.status == "solved" for row in rows)
    for name in ("duty", f"{side}.pressure_drop"):
        rises = np.diff(np.log([row.get(name) for row in rows]))
        assert (rises > 0).all()
        # A step is one rise that stands far above both its neighbours.
        assert (rises[1:-1] < 1.5 * np.maximum(rises[:-2], rises[2:])).all()


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ("tube_side.flow=0 kg/s", ["tube_side.flow", "at least"]),
        ("tube_side.flow=-3 kg/s", ["tube_side.flow", "at least"]),
        ("tube_side.flow=nan kg/s", ["tube_side.flow"]),
        ("tube_inner_diameter=20 mm", ["tube_inner_diameter", "19.05 mm"]),
        ("tube_pitch=18 mm", ["tube_pitch", "19.05 mm"]),
        ("bundle_diameter=700 mm", ["bundle_diameter", "641.3 mm"]),
        ("tube_count=900", ["tube_count", "at most"]),
        ("tube_side.outlet_temperature=570 K", ["outlet_temperature", "shell_side.inlet_temp"]),
        ("tube_side.fouling=0.18 m^2*K/W", ["fouling", "m2*K/kW"]),
        ("tube_outer_diameter=19.05 m", ["tube_outer_diameter", "19.05 mm"]),
        ("baffle_cut=25", ["baffle_cut", "25 %"]),
        ("shell_type=K", ["shell_type", "E"]),
        ("baffle_type=helical", ["baffle_type", "single-segmental"]),
        ("exchanger.tube_lenght=5 m", ["tube_lenght", "tube_length"]),
    ],
)
def test_refused_with_the_key_and_the_mend(setting, named, stx_command):
    run = stx_command("rate", "--example", "crude-train", "--set", setting)
    assert (run.status, run.out) == (2, "")
    assert all(word in run.err for word in named), run.err
    assert len(run.err.splitlines()) == 1


def test_a_generous_tube_count_is_only_a_warning():
    assert "tube_count" in codes(stx.rate(small_case(tube_count=160)))
    assert "tube_count" not in codes(stx.rate(small_case()))


def test_si_us_and_saved_cases_give_one_answer(case_file):
    si = small_case(
        tube_length=3.048, shell_side__flow=4.5359237, tube_side__fouling=1.761101838e-4
    )
    us = small_case(
        tube_length="10 ft",
        tube_outer_diameter="3/4 in",
        tube_pitch="1 in",
        shell_side__flow="36000 lb/h",
        shell_side__inlet_temperature="194 °F",
        tube_side__fouling="0.001 h*ft^2*degF/Btu",
    )
    duty = stx.rate(si).duty
    assert stx.rate(us).duty == pytest.approx(duty, rel=1e-9)
    assert stx.rate(stx.load_case(case_file(us))).duty == stx.rate(us).duty


def test_one_model_solved_again_and_again(capsys):
    model = stx.build_model(small_case(shell_side__fluid=OILY, parts=4))
    duties = []
    for flow in (8.0, 8.0, 2.0, 8.0):
        model.train.tube_side.flow.fix(flow)
        pyo.assert_optimal_termination(pyo.SolverFactory("stx_ipopt").solve(model))
        model.train.shell[1].part[2].tube_pass[2].pprint()
        duties.append(model.train.duty.value)
    assert "energy_balance" in capsys.readouterr().out
    assert duties[2] < 0.99 * duties[0]
    assert [duties[1], duties[3]] == pytest.approx([duties[0]] * 2, rel=1e-10)


@cache
def on_one_part(case):
    result = stx.rate(changed(case, parts=1))
    return [result.duty, result.shell_side.pressure_drop, result.tube_side.pressure_drop]


@pytest.mark.parametrize(
    "change",
    [
        {"shells_in_series": 2},
        {"shells_in_parallel": 2},
        {"tube_passes": 4},
        {"u_tubes": True},
        {"shell_diameter": 0.35},
        {"bundle_diameter": 0.31},
        {"tube_count": 96},
        {"tube_outer_diameter": 0.018},
        {"tube_inner_diameter": 0.015},
        {"tube_wall": 0.002},
        {"tube_bwg": 14},
        {"tube_length": 3.3},
        {"tube_pitch": 0.024},
        {"pitch_ratio": 1.25},
        {"tube_layout": 45},
        {"tube_layout": 60},
        {"tube_layout": 90},
        {"wall_conductivity": 16.0},
        {"tube_roughness": 5e-5},
        {"baffle_cut": 0.3},
        {"baffle_spacing": 0.2},
        {"baffle_count": 17},
        {"inlet_baffle_spacing": 0.3},
        {"outlet_baffle_spacing": 0.3},
        {"sealing_strip_pairs": 1},
        {"shell_baffle_clearance": 0.002},
        {"tube_hole_clearance": 0.0004},
        {"pressure_drop_clearances": {"shell_baffle_clearance": 0.001}},
        {"pressure_drop_clearances": {"tube_hole_clearance": 0.0001}},
    ],
    ids=str,
)
def test_every_geometry_input_moves_a_result(change):
    assert on_one_part(small_case(**change)) != pytest.approx(on_one_part(small_case()), rel=1e-4)


def test_fouling_comes_back_and_better_than_clean_is_said():
    def fouling_for(outlet):
        case = small_case(tube_side__fouling="?", tube_side__outlet_temperature=outlet)
        return stx.rate(case).tube_side.fouling

    fouled, clean = (stx.rate(small_case(tube_side__fouling=x)) for x in (2e-4, 0))
    assert fouling_for(fouled.tube_side.outlet_temperature) == pytest.approx(2e-4, rel=1e-6)
    assert 0 <= fouling_for(clean.tube_side.outlet_temperature) < 1e-10
    with pytest.raises(stx.InfeasibleError, match="better than clean"):
        fouling_for(clean.tube_side.outlet_temperature + 1)


def water_against(temperature, flow, film):
    shell = {
        "constant_temperature": True,
        "inlet_temperature": temperature,
        "film_coefficient": film,
    }
    return small_case(shell_side=shell, tube_side__fluid="water", tube_side__flow=flow, parts=4)


@pytest.mark.parametrize(
    ("utility", "verb", "at"), [(480.0, "boil", "373.1"), (230.0, "freeze", "273.1")]
)
def test_water_that_changes_phase(utility, verb, at):
    with pytest.raises(stx.CaseError, match=f"tube_side.fluid.*would {verb}.*{at}"):
        stx.rate(water_against(utility, 0.3, 5000.0))
    at_wall = stx.rate(changed(water_against(utility, 10.0, 20000.0), tube_length=0.5))
    assert f"may {verb} on the wall" in message(at_wall, "wall_phase_change")


def test_a_pressure_drop_too_large_for_the_inlet_pressure():
    with pytest.raises(stx.CaseError, match=r"tube_side.inlet_pressure = 2.000 kPa is less than"):
        stx.rate(small_case(tube_side__inlet_pressure=2000.0))
    air = {"tube_side__fluid": "air", "tube_side__inlet_pressure": 2e5, "parts": 2}
    assert "high_mach" in codes(stx.rate(small_case(tube_side__flow=1.4, **air)))
    with pytest.raises(stx.CaseError, match="would choke"):
        stx.rate(small_case(tube_side__flow=2.0, **air))


def test_property_tables_unsorted_repeated_or_short():
    def with_rows(rows):
        return small_case(shell_side__fluid=OILY | {"rows": rows}, parts=2)

    first, last = OILY["rows"]
    assert stx.rate(with_rows([last, first])).duty == stx.rate(with_rows([first, last])).duty
    with pytest.raises(stx.CaseError, match="temperature"):
        with_rows([first, last, last])
    short = stx.rate(with_rows([first, [60, 864, 2010, 0.134, 30]]))
    assert "cover 273.15 K to 333.15 K" in message(short, "property_range")
