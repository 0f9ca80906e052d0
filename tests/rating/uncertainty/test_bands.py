"""The band against closed forms, against ratings at the ends of a range, and by Monte Carlo."""

import json
import math

import numpy as np
import pytest
from pytest import approx

import stx_model as stx
from stx_model.model.passages import SHELL_METHODS
from stx_model.rating import rate as rating
from stx_model.rating.uncertainty.estimates import PLAUSIBLE, Plausible
from stx_model.report.pages.rating import uncertainty_section
from stx_model.report.terminal.console import show
from stx_model.report.terminal.rating import uncertainty_view
from stx_model.report.wording.rating import judgements
from stx_model.units.display import format_value
from tests.cases import OILY, WATERY, changed, given_ua, small_case
from tests.rating.uncertainty.monte_carlo import misses, sampled

KNOWN = {
    "exchanger__bundle_diameter": 0.32,
    "exchanger__shell_baffle_clearance": 4e-3,
    "exchanger__tube_hole_clearance": 8e-4,
    "exchanger__sealing_strip_pairs": 0,
    "exchanger__tube_roughness": 0.0,
    "method__return_loss": 4.0,
}


def known(**changes):
    """With nothing estimated, so that only the correlations are in doubt."""
    return small_case(**{"method__parts": 2} | KNOWN | changes)


def keys(result):
    return {cause.key for cause in result.uncertainty.causes} - {None}


def test_a_drop_with_one_cause_has_that_cause_s_scatter():
    result = stx.rate(known(method__return_loss=0))
    shell, tube = result.shell_side.pressure_drop, result.tube_side.pressure_drop
    assert result.uncertainty.shell_pressure_drop == approx((0.65 * shell, 1.35 * shell))
    assert result.uncertainty.tube_pressure_drop == approx((0.9 * tube, 1.1 * tube))


def test_the_duty_s_band_is_exact_in_balanced_counterflow():
    # With the shell film all but the only resistance, the effectiveness is NTU / (1 + NTU).
    case = known(
        exchanger__tube_passes=1,
        tube_side__flow=5.0,
        tube_side__film_coefficient=1e6,
        method__wall_resistance=False,
    )
    result = stx.rate(case)
    ends = [5 * 4000 * 70 * x * result.ntu / (1 + x * result.ntu) for x in (0.75, 1.25)]
    assert result.uncertainty.duty == approx(ends, rel=1e-3)
    first = result.uncertainty.causes[0]
    assert (first.name, first.share) == ("shell-side film correlation", approx(1.0))


def test_the_duty_s_band_stops_at_what_the_streams_can_exchange():
    result = stx.rate(known(exchanger__tube_passes=1, shell_side__flow=0.3))
    assert result.duty < result.uncertainty.duty[1] <= 0.3 * 4000 * 70 * (1 + 1e-9)


@pytest.mark.parametrize(
    ("key", "band", "narrowed"),
    [
        ("exchanger.shell_baffle_clearance", "shell_pressure_drop", True),
        ("exchanger.tube_hole_clearance", "shell_pressure_drop", True),
        ("exchanger.bundle_diameter", "shell_pressure_drop", True),
        ("exchanger.tube_roughness", "tube_pressure_drop", False),
        ("method.return_loss", "tube_pressure_drop", False),
    ],
)
def test_an_estimate_s_share_is_that_of_ratings_at_its_two_ends(key, band, narrowed, monkeypatch):
    if narrowed:  # the slopes are exact; how far they carry is for the Monte Carlo to say
        monkeypatch.setitem(PLAUSIBLE, key, Plausible("", lambda x, _: (x - 2e-5, x + 2e-5)))
    case = known(**{key.replace(".", "__"): None})
    result, side = stx.rate(case), band.replace("pressure_drop", "side")
    assert keys(result) == {key}
    causes = {cause.key or cause.name: cause for cause in result.uncertainty.causes}
    rated = [getattr(stx.rate(case.with_values({key: x})), side) for x in causes[key].range]
    own = sum(math.log(x.pressure_drop / getattr(result, side).pressure_drop) ** 2 for x in rated)
    friction = causes[f"{side.replace('_', '-')} friction correlation"]
    turns = getattr(stx.rate(changed(case, method__return_loss=0)), side).pressure_drop
    share = turns / getattr(result, side).pressure_drop
    of_friction = sum(math.log1p((x - 1) * share) ** 2 for x in friction.range)
    found = causes[key].shares[band] / friction.shares[band]
    assert math.sqrt(found) == approx(math.sqrt(own / of_friction), rel=2e-3)


def test_the_band_agrees_with_a_monte_carlo_of_full_ratings():
    case = small_case(exchanger__tube_count=None, method__parts=2, duty=7.5e5)
    found = misses(*sampled(case, 64))
    assert set(found) == {"duty", "overdesign", "shell_pressure_drop", "tube_pressure_drop"}
    # With 64 draws a percentile is itself unsure by about 8 % of the width.
    assert np.abs(list(found.values())).max() < 0.2


def test_causes_are_ranked_and_their_shares_add_up():
    band = stx.rate(small_case(exchanger__tube_count=None)).uncertainty
    shares = [cause.share for cause in band.causes]
    assert shares == sorted(shares, reverse=True)
    for key in band.causes[0].shares:
        assert sum(cause.shares[key] for cause in band.causes) == approx(1.0)


def test_the_film_that_controls_is_the_first_cause():
    result = stx.rate(small_case(tube_side__fluid=OILY, tube_side__flow=3.0, method__parts=2))
    assert result.uncertainty.causes[0].name == "tube-side film correlation"


def test_what_is_given_is_no_cause():
    result = stx.rate(given_ua(2e4, **KNOWN))
    assert result.uncertainty.duty == (result.duty, result.duty)
    assert not keys(result)
    assert "the given shell-side film" in result.uncertainty.not_covered
    assert stx.rate(stx.example("condenser")).uncertainty.causes == []


def test_an_unknown_has_a_band_and_is_held_for_the_others():
    sized = stx.rate(known(exchanger__tube_length="?", duty=6e5))
    length = sized.solved_for["exchanger.tube_length"]
    low, high = sized.uncertainty.solved_for["exchanger.tube_length"]
    assert 0.7 * length < low < 0.95 * length and 1.05 * length < high < 1.4 * length
    plain = stx.rate(known(exchanger__tube_length=length)).uncertainty
    for key in ("duty", "shell_pressure_drop", "tube_pressure_drop"):
        assert getattr(sized.uncertainty, key) == approx(getattr(plain, key), rel=1e-5)


def test_a_verdict_is_marginal_only_where_its_band_straddles_the_limit():
    plain = stx.rate(known())
    drop = plain.shell_side.pressure_drop
    for duty, allowed, marginal in ((0.99, 1.2, True), (1.02, 0.9, True), (0.7, 1.4, False)):
        case = known(duty=duty * plain.duty, shell_side__allowed_pressure_drop=allowed * drop)
        result = stx.rate(case)
        assert result.uncertainty.marginal == ["overdesign", "shell_pressure_drop"] * marginal
        assert ["Marginal" in v.text for v in judgements(result, "si")[:2]] == [marginal] * 2


def test_a_drop_that_is_surely_too_high_leaves_no_doubt():
    plain = stx.rate(known())
    case = known(
        shell_side__allowed_pressure_drop=plain.shell_side.pressure_drop,
        tube_side__allowed_pressure_drop=plain.tube_side.pressure_drop / 2,
    )
    assert "Marginal" not in judgements(stx.rate(case), "si")[0].text


def test_a_duty_that_no_area_meets_is_not_marginal():
    band = stx.rate(known(duty=1.39e6)).uncertainty
    assert (band.overdesign, band.marginal) == ((-1, -1), [])


@pytest.mark.parametrize(
    "changes",
    [
        *({"method__shell": method} for method in SHELL_METHODS),
        {"method__model": "mean", "method__parts": None, "exchanger__shells_in_series": 2},
        {"method__model": "parts"},
        {"exchanger__shell_type": "F"},
        {
            "exchanger__shell_type": "X",
            "exchanger__baffle_spacing": None,
            "exchanger__baffle_cut": None,
        },
        {"exchanger__insert": {"type": "twisted-tape", "twist_ratio": 5}},
        {"tube_side__inlet_temperature": 363.15},
    ],
    ids=str,
)
def test_every_kind_of_rating_has_a_band_round_its_figures(changes):
    result = stx.rate(small_case(**{"method__parts": 2} | changes))
    band = json.loads(result.to_json())["uncertainty"]
    assert band["duty"][0] <= result.duty <= band["duty"][1]
    for side in ("shell", "tube"):
        low, high = band[f"{side}_pressure_drop"]
        assert 0.2 < low / getattr(result, f"{side}_side").pressure_drop < 0.97 < 1.03 < high / low
    # In every model and circuit, the return loss alone takes 2.5 of 4 heads from each pass.
    passes = 2 * result.exchanger["shells_in_series"]
    head = WATERY["density"] * result.tube_side.velocity**2 / 2
    shares = {cause["name"]: cause["shares"]["tube_pressure_drop"] for cause in band["causes"]}
    friction = 1 - 4 * passes * head / result.tube_side.pressure_drop
    [spread] = (c["range"] for c in band["causes"] if c["name"] == "tube-side friction correlation")
    expected = math.log1p(-2.5 / 4 * (1 - friction)) ** 2
    expected /= sum(math.log1p((x - 1) * friction) ** 2 for x in spread)
    found = shares["tube-side return loss"] / shares["tube-side friction correlation"]
    assert found == approx(expected, rel=1e-4)


@pytest.mark.parametrize("example", ["steam-heater", "gas-aftercooler"])
def test_steam_and_gases_have_bands(example):
    result = stx.rate(stx.example(example, ["method.parts=2"]))
    band = result.uncertainty
    assert {"shell-side film correlation", "tube-side film correlation"} <= {
        cause.name for cause in band.causes if cause.share > 0.01
    }
    assert band.duty[0] < result.duty < band.duty[1]
    assert (band.shell_pressure_drop is None) == (result.shell_side.pressure_drop is None)


def test_the_band_changes_nothing_else_and_is_the_same_in_a_sweep(monkeypatch):
    case = small_case(duty=6e5)
    swept = stx.sweep(case, {"tube_side.flow": [7.0, 8.0]}).rows[1].result
    banded = stx.rate(case)
    assert swept.uncertainty.overdesign == approx(banded.uncertainty.overdesign, rel=1e-6)
    monkeypatch.setattr(rating, "with_band", lambda result, *_: result)
    apart = {"uncertainty": True, "solver": {"seconds"}}
    assert stx.rate(case).model_dump(exclude=apart) == banded.model_dump(exclude=apart)


@pytest.mark.parametrize("units", ["si", "us"])
def test_the_terminal_and_the_page_show_the_band(units, capsys):
    result = stx.rate(small_case(method__parts=2, duty=8.2e5))
    show(uncertainty_view(result, units))
    low = format_value(result.uncertainty.duty[0], "power", units, unit=False)
    for text in (capsys.readouterr().out, uncertainty_section(result, units)):
        assert all(x in text for x in (low, "marginal", "Bundle diameter", "Not covered: errors"))
