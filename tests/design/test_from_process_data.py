"""Designs from process data, checked as a buyer would check them."""

import re

import pytest
from pytest import approx

import stx_model as stx
from stx_model.design.from_process_data import sieve
from stx_model.design.from_process_data.connections import PIPE_BORES
from tests.design.orderable import advice_taken, faults, saved_case
from tests.design.rigs import STREAMS, WATER, among, between
from tests.design.test_finer_grid import FUEL_OIL

OIL = {"density": 794, "heat_capacity": 2200, "conductivity": 0.123, "viscosity": 1.2e-3}
ONE_TUBE = {"tube_outer_diameter": "0.75 in", "tube_layout": 90}
"""A quarter of the catalogue, for speed."""
PLAIN = {"tema_type": "AES", "tube_passes": 2, "baffle_type": "single-segmental"}


def service(changes=None, exchanger=ONE_TUBE, **optimize):
    case = stx.Case(**STREAMS, exchanger=exchanger, optimize=optimize)
    return case.with_values(changes or {})


def shells(best):
    return best.exchanger["shells_in_series"] * best.exchanger["shells_in_parallel"]


def reasons(best):
    return " ".join(reason.message for reason in best.optimization.reasons)


@pytest.fixture(scope="module")
def cooler():
    """Four temperatures, one flow and only the metal."""
    lines = []
    case = stx.Case(
        shell_side=STREAMS["shell_side"] | {"fluid": OIL, "allowed_pressure_drop": None},
        tube_side=STREAMS["tube_side"] | {"flow": "?", "outlet_temperature": "42 degC"},
        exchanger={"wall_conductivity": 16},
    )
    with pytest.raises(stx.CaseError, match="stx optimize"):
        stx.rate(case)
    best = stx.optimize(case, progress=lines.append)
    assert any(line.startswith("Screening") for line in lines)
    return best


def test_it_could_be_ordered(cooler):
    assert faults(cooler) == []
    assert cooler.tube_side.flow == approx(30 / 3.6 * 2200 * 100 / (4178 * 14))
    assert shells(cooler) == 1
    assert cooler.shell_side.pressure_drop <= 70e3
    sizes = cooler.exchanger
    assert sizes["overall_tube_length"] / 0.3048 == approx(
        round(sizes["overall_tube_length"] / 0.3048)
    )
    assert sizes["tube_length"] < sizes["overall_tube_length"] + sizes.get("u_bend_length", 0)
    assert sizes["inlet_baffle_spacing"] >= cooler.shell_side.nozzle_diameter + 0.1
    assert "stainless" in sizes["tube_material"]


def test_a_fouling_shell_stream_gets_a_bundle_that_can_be_cleaned(cooler):
    sizes = cooler.exchanger
    assert sizes["tema_type"][2] == "U"
    assert sizes["tube_layout"] in (45, 90)
    assert sizes["tube_pitch"] - sizes["tube_outer_diameter"] >= 0.00635 - 1e-9
    assert "pulls out" in reasons(cooler)


def test_it_says_what_binds_and_offers_other_designs(cooler):
    found = cooler.optimization
    binding = {limit.name: limit.shadow_price for limit in found.limits if limit.binding}
    assert binding["check.overdesign"] > 0
    keys = ("tema_type", "shells_in_series", "tube_outer_diameter", "tube_passes", "tube_layout")
    kinds = {tuple(design.exchanger[key] for key in keys) for design in found.designs}
    assert len(kinds) == len(found.designs) > 2


def test_the_sieve_loses_nothing(monkeypatch):
    case = service(PLAIN)
    sifted = stx.optimize(case)
    monkeypatch.setattr(sieve, "_DOUBT", 1e6)
    monkeypatch.setattr(sieve, "_THERMAL_DOUBT", 1e6)
    whole = stx.optimize(case)
    assert whole.area == approx(sifted.area)
    assert whole.optimization.search.screened > sifted.optimization.search.screened


def test_a_cross_takes_an_f_shell_or_more_shells_and_says_why():
    cross = {"tube_side.flow": "35 t/h", "shell_side.allowed_pressure_drop": "1 bar"}
    free = stx.optimize(service(cross))
    assert (shells(free), free.exchanger["shell_type"]) == (1, "F")
    plain = stx.optimize(service(cross | {"shell_type": "E", "baffle_type": "single-segmental"}))
    assert shells(plain) == 2
    assert "With 1 shell" in reasons(plain)
    assert stx.correction_factor(433.15, 333.15, 301.15, plain.check.tube_outlet_temperature) < 0.8


def test_a_dear_shell_is_not_bought_twice_and_laminar_tubes_get_tapes():
    case = stx.Case(
        shell_side={
            "constant_temperature": True,
            "inlet_temperature": 443,
            "film_coefficient": 8e3,
        },
        tube_side={
            "flow": "15 t/h",
            "inlet_temperature": "50 degC",
            "outlet_temperature": "130 degC",
            "allowed_pressure_drop": "1.5 bar",
            "fluid": FUEL_OIL,
        },
        optimize={"cost": {"fixed_cost": 30_000}, "minimize": "annual_cost"},
    )
    plain = stx.optimize(case.with_values({"optimize.rules.plain_tubes": True}))
    taped = stx.optimize(case.with_values({"optimize": {}}))
    assert shells(plain) == shells(taped) == 1
    assert saved_case(plain).exchanger.insert is None
    assert saved_case(taped).exchanger.insert.twist_ratio == 4
    assert taped.area < 0.9 * plain.area
    assert plain.exchanger["impingement_plate"]


def test_steam_at_high_pressure_gets_a_thicker_wall_and_tubes_that_can_expand():
    case = stx.Case(
        shell_side={"flow": 8, "inlet_temperature": 300, "outlet_temperature": 360, "fluid": OIL},
        tube_side={"condensing": True, "fluid": "steam", "inlet_pressure": "165 bar"},
        exchanger={"tube_outer_diameter": "1 in", "tube_layout": 30, "tube_passes": 2},
    )
    best = stx.optimize(case)
    assert faults(best) == []
    assert best.exchanger["tema_type"] == "DEU"
    assert best.exchanger["tube_bwg"] < 14
    assert best.mechanical.inside_pressure_held > 1.1 * 164e5


@pytest.mark.parametrize(("inlet", "outlet", "other"), [(600, 330, 300), (300, 570, 600)])
def test_a_gas_between_two_shells_erodes_nothing(inlet, outlet, other):
    """The outlet of a cooler's first shell, and the inlet of a heater's last, are the fastest."""
    case = stx.Case(
        shell_side={
            "flow": 3,
            "inlet_temperature": inlet,
            "outlet_temperature": outlet,
            "inlet_pressure": "30 bar",
            "allowed_pressure_drop": "3 bar",
            "nozzle_diameter": "110 mm",
            "fluid": "nitrogen",
        },
        tube_side={"flow": 12, "inlet_temperature": other, "fluid": OIL},
        exchanger=ONE_TUBE | PLAIN | {"shells_in_series": 2, "shells_in_parallel": 1},
    )
    best = stx.optimize(case)
    assert not {"entrance_momentum", "nozzle_momentum"} & {x.code for x in best.warnings}
    stated = next(x.value for x in best.optimization.limits if x.name == "entrance_momentum")
    momenta = best.shell_side.momentum_flux
    assert stated == approx(
        max(x for place, x in momenta.items() if "nozzle" not in place), rel=1e-3
    )


def test_a_conflict_is_named_and_its_advice_works():
    fixed = {"shells_in_series": 1, "shells_in_parallel": 1, "tema_type": "AES"}
    case = service(fixed | {"tube_side.allowed_pressure_drop": "5 kPa"})
    with pytest.raises(stx.InfeasibleError, match="rule water_velocity") as caught:
        stx.optimize(case)
    assert stx.optimize(advice_taken(case, caught.value)).check.hydraulic_ok


def test_what_the_case_gives_or_changes_is_kept():
    given = {
        "tema_type": "BEM",
        "tube_passes": 2,
        "baffle_type": "single-segmental",
        "fins": {"count": "19 /in", "height": "1.5 mm"},
        "shell_side.nozzle_diameter": "70 mm",
        "shell_side.inlet_temperature": "320 degF",
    }
    rules = {"overdesign": {"min": "20 %"}, "water_velocity": {"min": 1.8}, "length_ratio": False}
    best = stx.optimize(service(given, rules=rules, vary={"overall_tube_length": between(3, 9)}))
    saved = saved_case(best)
    assert (saved.exchanger.tema_type, saved.exchanger.fins.height) == ("BEM", approx(1.5e-3))
    assert saved.shell_side.nozzle_diameter == approx(0.07)
    assert saved.exchanger.impingement_plate  # that nozzle has rho v^2 of about 6,000
    assert re.search(r'inlet_baffle_spacing = "[\d.]+ in"', best.case)
    assert best.check.overdesign == approx(0.2, abs=0.01)
    assert best.tube_side.velocity >= 1.8


def test_the_cooling_water_can_be_chosen_too():
    case = service(
        {
            "tema_type": "AES",
            "tube_passes": 4,
            "baffle_type": "single-segmental",
            "tube_side.fluid": WATER,
        },
        minimize="annual_cost",
        vary={"tube_side.flow": among("60 t/h", "200 t/h")},
        cost={"tube_side_price_per_tonne": 1},
    )
    assert stx.optimize(case).tube_side.flow == approx(60 / 3.6)


def test_the_greatest_duty_needs_no_requirement():
    case = service(PLAIN, maximize="duty", require={"area": {"max": 60}})
    best = stx.optimize(case.with_values({"shell_side.outlet_temperature": None}))
    assert 50 < best.area <= 60
    assert best.duty == max(design.duty for design in best.optimization.designs[:2])


def test_the_pipes_are_those_of_the_standard():
    from fluids.piping import nearest_pipe

    for size, bore in PIPE_BORES.items():
        assert 0.0254 * bore == approx(nearest_pipe(NPS=size, schedule="STD")[1], rel=2e-3)
