"""Cases A to E, the study of baffles, and the page that shows them from the same ratings."""

import pytest
from pytest import approx

from tests.validation import published, runs
from tests.validation.comparisons import CASES
from tests.validation.generated_page import same_but_for_rounding
from tests.validation.runs import AS_POSED, MEAN, PARTS, REQUIRED, THESIS_SET
from tests.validation.tables import PAGE


@pytest.mark.parametrize(
    "comparison",
    [
        pytest.param(each, id=f"{case} {each.label}")
        for case, comparisons in CASES.items()
        for each in comparisons
        if each.figure.within is not None
    ],
)
def test_a_published_figure(comparison):
    assert comparison.holds(), f"{comparison.ours():g} against {comparison.figure}"


@pytest.mark.parametrize("quantity", ["duty", "U", "tube film"])
def test_each_shell_is_closer_to_htri_than_the_thesis_is(quantity):
    assert runs.mean_error(runs.train(), quantity) < published.THESIS_MEAN_ERROR[quantity]


def test_the_mean_model_warns_on_the_train():
    codes = [notice.code for notice in runs.train(THESIS_SET, MEAN, REQUIRED).warnings]
    assert "mean_properties" in codes


def test_the_train_solves_as_the_thesis_posed_it():
    for model in ((), (PARTS,)):
        tube = runs.train(THESIS_SET, *model, *AS_POSED).tube_side
        assert tube.outlet_temperature == approx(489, abs=1e-6)
    again = runs.train(THESIS_SET, PARTS, f"tube_side.inlet_temperature={tube.inlet_temperature} K")
    assert again.tube_side.outlet_temperature == approx(489)


def test_the_double_pipes_verdicts():
    checks = [result.check for result in runs.double_pipes()]
    assert tuple(check.thermal_ok for check in checks) == published.DOUBLE_PIPE_THERMAL_OK
    # Kern's equation passes 10 psi between 6,330 and 6,700 lb/h; the paper's drops, after 7,000.
    assert [check.hydraulic_ok for check in checks] == [True] * 2 + [False] * 4


@pytest.mark.parametrize("index", range(len(published.TOLUENE_FLOWS)))
def test_the_annulus_drop_is_kerns_equation_by_hand(index):
    """At the mean temperature, with CoolProp's toluene and a velocity head for each hairpin."""
    from CoolProp.CoolProp import PropsSI

    shell = runs.double_pipes()[index].shell_side
    state = ("T", (shell.inlet_temperature + shell.outlet_temperature) / 2, "P", 3.4e5, "toluene")
    pipe, tube, length = 2.067 * 0.0254, 1.66 * 0.0254, 120 * 0.3048
    flux = shell.flow / (0.785398 * (pipe**2 - tube**2))
    fanning = 0.0035 + 0.264 / (flux * (pipe - tube) / PropsSI("V", *state)) ** 0.42
    heads = 4 * fanning * length / (pipe - tube) + 3
    assert shell.pressure_drop == approx(heads * flux**2 / (2 * PropsSI("D", *state)), rel=0.005)


def test_the_wall_viscosity_acts_as_in_kerns_method():
    plain, walled = runs.rated("kern-kerosene"), runs.kern_with_wall_viscosities()
    for side, (bulk, wall) in published.KERN_VISCOSITIES.items():
        before, after = getattr(plain, side), getattr(walled, side)
        factor = (bulk / wall) ** 0.14
        assert after.film_coefficient == approx(before.film_coefficient * factor, rel=1e-3)
    drops = walled.shell_side.pressure_drop / plain.shell_side.pressure_drop
    assert drops == approx((0.56 / 0.40) ** 0.14, rel=1e-3)


def test_baffles_buy_duty_with_pressure_drop():
    baffled, bare = runs.rated("water-baffled"), runs.rated("water-unbaffled")
    assert baffled.area == approx(bare.area)
    assert baffled.duty > bare.duty
    assert baffled.shell_side.pressure_drop > bare.shell_side.pressure_drop


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("crude-train", {"property_range", "transition_flow"}),
        ("serth-kerosene", set()),
        ("kern-kerosene", {"transition_flow", "duties_disagree"}),  # the book's differ by 3.9 %
        ("air-heater", set()),
        ("condenser", set()),
        ("water-baffled", {"correlation_range", "sealing_strips"}),  # a 100 mm shell
        ("water-unbaffled", set()),
    ],
)
def test_an_example_has_only_the_warnings_that_its_case_earns(name, codes):
    assert {notice.code for notice in runs.rated(name).warnings} == codes


def test_the_page_is_current():
    assert not PAGE.stale_lines(), "Run: python -m tests.validation.tables"


def test_only_rounding_is_forgiven():
    assert same_but_for_rounding("| 7056 | -0.4 % |", "| 7055 | -0.5 % |")
    assert not same_but_for_rounding("| 7056 | -0.4 % |", "| 7054 | -0.4 % |")
    assert not same_but_for_rounding("| yes |", "| no |")
