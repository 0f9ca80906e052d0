"""The estimates, their intervals and the duty lost."""

import math
from functools import partial
from operator import attrgetter

import numpy as np
import pytest
from scipy.optimize import least_squares

import stx_model as stx
from stx_model.monitoring import FoulingResult, response
from tests.cases import codes
from tests.monitoring import simulated
from tests.monitoring.simulated import coverage, history, lumped_outlets


def test_exact_readings_give_the_fouling_and_the_duty_lost(case, estimate):
    """The readings and the clean duty come from ht's counterflow effectiveness."""
    foulings = [0.0, 2e-4, 3e-3, 0.02, -4e-4, 1e-3]
    rows = history(case, lumped_outlets, foulings, noise=False)
    for found, row, true in zip(estimate(case, rows).rows, rows, foulings, strict=True):
        *inlets, outlet, _ = row.values()
        lost = row["shell_flow"] * 2000 * (outlet - lumped_outlets(*inlets, 0.0)[0])
        assert found.fouling == pytest.approx(true, abs=1e-8)
        assert found.duty_lost == pytest.approx(lost, abs=1e-2)
        assert found.overall_coefficient == pytest.approx(1 / (1 / 500 + true), rel=1e-5)
        assert found.chi_square < 1e-12


def test_it_is_the_least_squares_fit_of_the_whole_model(case, estimate):
    """Against SciPy's fit of all six readings, with ht as the model."""
    rows = history(case, lumped_outlets, [8e-4] * 3)
    for found, row in zip(estimate(case, rows).rows, rows, strict=True):
        readings = np.array([*row.values()])
        is_flow = [name.endswith("flow") for name in row]
        sizes = np.where(is_flow, 0.02 * readings, 1.0) / 1.959964

        def misfit(x, readings=readings, sizes=sizes):
            return ([*x[:4], *lumped_outlets(*x[:4], x[4] / 1e3)] - readings) / sizes

        fit = least_squares(misfit, [*readings[:4], 1.0], xtol=1e-13, ftol=1e-13)
        half_width = 1.959964 * math.sqrt(np.linalg.inv(fit.jac.T @ fit.jac)[4, 4]) / 1e3
        assert found.fouling == pytest.approx(fit.x[4] / 1e3, rel=1e-5)
        assert found.chi_square == pytest.approx(2 * fit.cost, rel=1e-5)
        assert found.fouling_high - found.fouling == pytest.approx(half_width, rel=5e-3)
        assert found.reconciled["tube_flow"] == pytest.approx(fit.x[2], rel=1e-6)


@pytest.mark.parametrize(
    ("area", "without"), [(30, ()), (30, ["shell_outlet"]), (30, ["tube_flow"]), (200, ())]
)
def test_the_intervals_hold_the_true_curve_in_19_rows_of_20(case, estimate, area, without):
    case, foulings = case.with_values({"area": float(area)}), simulated.asymptotic(150, 1e-3)
    rows = history(case, partial(lumped_outlets, area=area), foulings)
    result = estimate(case, rows, without=without)
    assert 0.90 <= coverage(result, foulings) <= 0.99
    assert result.estimated_count > 130
    assert ("no_redundancy" in codes(result)) == bool(without)
    assert (result.rows[-1].chi_square is None) == bool(without)


def test_coverage_in_the_crude_train_with_changing_flows(estimate):
    case = stx.example("crude-fouling", ["shells_in_series=2", "parts=2"])
    foulings = simulated.asymptotic(100, 1.5e-3)
    exact = history(case, simulated.model_outlets(case), foulings[::5], noise=False)
    result = estimate(case, simulated.with_noise([r for r in exact for _ in range(5)], seed=0))
    assert 0.90 <= coverage(result, foulings[::5].repeat(5)) <= 0.99
    assert "transition_flow" in codes(result)


def test_at_high_effectiveness_the_interval_is_lopsided_or_open(case, estimate):
    case = case.with_values({"area": 200.0})
    rows = history(case, partial(lumped_outlets, area=200), [3e-4], noise=False)
    rows.append(rows[0] | {"shell_outlet": rows[0]["tube_inlet"] + 0.3})
    lopsided, open_ended = estimate(case, rows, without=["tube_outlet"]).rows
    assert lopsided.fouling - lopsided.fouling_low > 1.1 * (
        lopsided.fouling_high - lopsided.fouling
    )
    assert open_ended.fouling_low is None
    assert open_ended.fouling < open_ended.fouling_high


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("oil-cooler", ["parts=2"]),
        ("water-unbaffled", ["model=mean"]),
        ("double-pipe", ["parts=1"]),
        ("air-heater", []),
    ],
)
def test_a_change_of_flow_is_not_taken_for_fouling(estimate, name, settings):
    """The readings are ratings of the case, whose fouling is on the inner surface."""
    case = stx.example(name, settings)
    given = dict.fromkeys([*case.specifications]) | {"shell_side.fouling": 0}
    case = case.with_values(
        given | dict.fromkeys(case.unknowns, 30.0) | {"tube_side.fouling": 3e-4}
    )
    rows = []
    for share in (0.5, 1.3):
        rated = stx.rate(case.with_values({"tube_side.flow": share * case.tube_side.flow}))
        rows.append({k: attrgetter(key)(rated) for k, key in simulated.INSTRUMENTS.items()})
    sizes = rated.exchanger
    true = 3e-4 * sizes.get("tube_outer_diameter", 1) / sizes.get("tube_inner_diameter", 1)
    result = estimate(case.with_values({"plant.temperature_accuracy": 0.1}), rows)
    assert [row.fouling for row in result.rows] == pytest.approx([true] * 2, rel=2e-3)
    assert result.design_fouling == pytest.approx(true)


@pytest.mark.parametrize("without", [(), ["shell_inlet"]])
def test_a_side_at_constant_temperature(estimate, without):
    """A condenser's outlet is Ts - (Ts - Tin) exp(-UA / (m cp))."""
    case = stx.example("condenser", ["area=0.5 m^2", "tube_side.outlet_temperature="])
    outlet = 327.15 - 37.15 * math.exp(-0.5 / (1 / 3987 + 2e-4) / (0.6 * 4180))
    row = {"shell_inlet": 327.15, "tube_flow": 0.6, "tube_inlet": 290, "tube_outlet": outlet}
    result = estimate(case, [row], without=["shell_flow", "shell_outlet", *without])
    assert result.rows[0].fouling == pytest.approx(2e-4, rel=1e-4)
    assert codes(result) == ["temperature_assumed"] * len(without) + ["no_redundancy"]


def test_finer_instruments_narrow_the_interval_in_proportion(case, exact, estimate):
    finer = case.with_values({"flow_accuracy": "1 %", "temperature_accuracy": "0.9 degF"})
    wide, narrow = (estimate(each, exact).rows[0] for each in (case, finer))
    assert wide.fouling_high - 5e-4 == pytest.approx(2 * (narrow.fouling_high - 5e-4), rel=1e-3)


def test_a_meter_stated_to_be_poor_takes_the_adjustment(case, exact, estimate):
    rows = [row | {"tube_flow": 1.1 * row["tube_flow"]} for row in exact]
    result = estimate(case.with_values({"plant.accuracies.tube_flow": "30 %"}), rows)
    assert result.rows[0].reconciled["tube_flow"] == pytest.approx(exact[0]["tube_flow"], rel=3e-3)


def test_a_steady_meter_error_is_warned_of(case, estimate):
    rows = history(case, lumped_outlets, [5e-4] * 40)
    assert codes(estimate(case, rows)) == []
    biased = estimate(case, [row | {"tube_flow": 1.03 * row["tube_flow"]} for row in rows])
    assert codes(biased) == ["steady_imbalance"]
    assert biased.warnings[0].message.startswith("The hot stream shows")


def test_better_than_clean_is_reported_as_it_is(case, estimate):
    result = estimate(case, history(case, lumped_outlets, [-5e-4] * 3, noise=False))
    assert result.rows[0].fouling == pytest.approx(-5e-4, rel=1e-4)
    assert result.rows[0].duty_lost < 0
    assert codes(result) == ["better_than_clean"]


def test_ipopt_takes_over_where_newton_does_not_converge(case, exact, estimate, monkeypatch):
    monkeypatch.setattr(response, "predict", partial(response.predict, most_steps=0))
    assert estimate(case, exact).rows[-1].fouling == pytest.approx(5e-4, rel=1e-4)


def test_progress_and_the_document(case, exact, estimate):
    calls = []
    case = case.with_values({"title": "<b>E-101</b>", "shell_side.fouling": "?", "duty": 1e5})
    result = estimate(case, exact, progress=lambda *call: calls.append(call))
    assert calls == [(done, 5) for done in range(1, 6)]
    document = result.to_dict()
    assert (document["format"], document["status"], document["design_fouling"]) == (
        1,
        "solved",
        None,
    )
    assert document["rows"][1]["date"] == "2025-01-02T00:00:00"
    assert FoulingResult.model_validate_json(result.to_json()).rows == result.rows
    assert "&lt;b&gt;E-101" in result._repr_html_()
