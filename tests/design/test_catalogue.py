"""Searches of lists of choices, against brute force."""

import numpy as np
import pytest
from pytest import approx

import stx_model as stx
from stx_model.design.catalogue import search
from stx_model.design.catalogue.screen import screen
from tests.design.rigs import among, between, cooler, rated_again
from tests.validation.optimization import catalogue_by_hand, feasible_ratings, viscous_catalogue

SMALL = {
    "tube_length": among(4, 4.5, 5, 5.5, 6, 6.5, 7, 8),
    "tube_layout": among(30, 45, 90),
    "baffle_count": between(10, 40),
}


def test_the_published_catalogue(tmp_path):
    best = stx.optimize(stx.example("catalogue"))
    found, (designs, costs) = best.optimization, catalogue_by_hand()
    assert found.before.annual_cost == approx(8247.5, rel=0.03)  # OptiProcess, example 1
    assert found.search.candidates == costs.size == 168_000
    assert found.objective == approx(costs.min(), rel=1e-5)
    by_hand = {f"exchanger.{key}": x.flat[costs.argmin()] for key, x in designs.items()}
    assert found.variables == approx(by_hand)
    families = np.sort(costs.min(axis=-1), axis=None)[:5]
    assert [design.objective for design in found.designs] == approx(families, rel=1e-5)
    assert rated_again(best.case, tmp_path).check.overdesign >= 0.11


def test_the_viscous_train_against_rating_every_candidate():
    grid = {
        "tube_passes": (2, 4),
        "tube_length": (5.2, 5.4, 5.6, 5.8, 6.1, 7.3),
        "baffle_count": (18, 23, 28),
    }
    case = viscous_catalogue(grid, "parts=2", "baffle_spacing=", "baffle_count=20")
    found = stx.optimize(case).optimization
    assert found.objective == approx(min(x.area for x in feasible_ratings(case, grid)))
    assert found.search.rated < found.search.candidates


def test_a_screen_that_is_far_off_still_loses_nothing(monkeypatch):
    honest = stx.optimize(cooler(SMALL))

    def gloomy(problem, values, count):
        rated = np.array([False, *(not limit.geometric for limit in problem.limits)])[:, None]
        return screen(problem, values, count) - rated * (
            0.1 + 0.02 * np.sin(values["baffle_count"])
        )

    monkeypatch.setattr(search, "screen", gloomy)
    assert stx.optimize(cooler(SMALL)).area == approx(honest.area)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(search, "MOST_RATINGS", 3)
    notes = stx.optimize(cooler(SMALL)).optimization.notes
    assert "search_cut_short" in [note.code for note in notes]


def test_the_streams_can_change_sides_with_their_own_limits(tmp_path):
    lengths = {"tube_length": among(*range(4, 40, 2)), "tube_passes": among(2, 6)}
    wide = {"shell_side.allowed_pressure_drop": "300 kPa", "baffle_spacing": "16 in"}
    best = stx.optimize(cooler(lengths | {"swap_sides": among(True)}, wide))
    again = rated_again(best.case, tmp_path)
    assert best.optimization.designs[0].swap_sides
    assert again.hot_side == "tube_side"
    assert (again.tube_side.allowed_pressure_drop, again.tube_side.fouling) == (300e3, 3.5e-4)
    assert again.tube_side.outlet_temperature <= 333.15


def test_a_conflict_names_the_nearest_candidate():
    short = {"tube_length": among(2, 3), "baffle_count": among(10, 14)}
    longest = cooler(changes={"tube_length": 3, "baffle_count": 14, "baffle_spacing": None})
    reached = stx.rate(longest).shell_side.outlet_temperature
    with pytest.raises(stx.InfeasibleError, match=f"from 333.15 K to about {reached:.2f} K"):
        stx.optimize(cooler(short))


def test_choices_that_cannot_be_built_are_named():
    with pytest.raises(stx.InfeasibleError, match="None of the designs can be built"):
        stx.optimize(cooler({"shell_diameter": among("20 mm", "30 mm")}))


def test_too_much_overdesign_is_named_as_such():
    case = cooler({"tube_length": among(8, 9)}, {"baffle_spacing": "16 in"}, rules=False)
    spare = stx.rate(case.with_values({"tube_length": 8, "baffle_count": 18})).check.overdesign
    with pytest.raises(stx.InfeasibleError, match=f"from 5.0 % to about {100 * spare:.1f} %"):
        stx.optimize(case.with_values({"optimize.require.overdesign.max": 0.05}))


def test_a_goal_that_nothing_moves_is_pointed_out():
    notes = stx.optimize(cooler({"baffle_count": among(24, 29)})).optimization.notes
    assert [note.code for note in notes] == ["goal_is_fixed"]
