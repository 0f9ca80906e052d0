import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from scipy.spatial import KDTree

from stx_model.hardware.lattice import layout_tube_count
from stx_model.hardware.tube_layout import lay_out
from stx_model.report.pages.drawings import drawings
from stx_model.report.pages.elevation import Elevation
from tests.report.samples import solved

OUTER, PITCH = 0.01905, 0.0254


def bundle(tubes, diameter, angle=30, passes=1):
    return {
        "tube_count": tubes,
        "bundle_diameter": diameter,
        "tube_outer_diameter": OUTER,
        "tube_pitch": PITCH,
        "tube_layout": angle,
        "tube_passes": passes,
    }


def centres(layout):
    return np.array([(r.x + n * layout.step, r.y) for r in layout.runs for n in range(r.tubes)])


def drawn(**changes):
    result = solved("crude-train")
    return drawings(result.model_copy(update={"exchanger": result.exchanger | changes}), "si")


@pytest.mark.parametrize("angle", [30, 45, 60, 90])
@pytest.mark.parametrize("passes", [1, 2, 4, 6, 8, 16])
@pytest.mark.parametrize("diameter", [0.45, 1.2])
def test_a_full_bundle_is_placed_on_its_pitch_and_clear_of_the_lanes(angle, passes, diameter):
    """The count is Phadke's, from the ht library, up to his 8 passes."""
    tubes = layout_tube_count(diameter, OUTER, PITCH, angle, passes)
    layout = lay_out(bundle(tubes, diameter, angle, passes))
    points = centres(layout)
    assert len(points) == tubes
    assert np.hypot(*points.T).max() + OUTER / 2 <= diameter / 2 + 1e-9
    assert KDTree(points).query(points, 2)[0][:, 1].min() == pytest.approx(PITCH)
    assert all(np.abs(points[:, 1] - y).min() > OUTER / 2 for y in layout.lanes)
    assert not layout.split or np.abs(points[:, 0]).min() > OUTER / 2
    compartment = 2 * np.searchsorted(layout.lanes, points[:, 1]) + layout.split * (
        points[:, 0] > 0
    )
    assert len(set(compartment)) == passes


def test_nineteen_tubes_make_a_hexagon():
    radii = np.sort(np.hypot(*centres(lay_out(bundle(19, 0.13))).T)) / PITCH
    assert radii == pytest.approx([0] + [1] * 6 + [3**0.5] * 6 + [2] * 6)


def test_tubes_that_do_not_fit_are_owned_up_to():
    assert "Only" not in drawn()["section"]
    assert re.search(r"Only 4\d\d of the 520 tubes fit", drawn(tube_count=520)["section"])


def test_ten_thousand_tubes_stay_small():
    section = drawn(tube_count=10_000, shell_diameter=2.9, bundle_diameter=2.85)["section"]
    pitch = sum(map(float, re.search(r'id="tubes".*dasharray="(\S+) (\S+)"', section).groups()))
    rows = re.findall(r"h([\d.]+)", section.partition('id="tubes"')[2].partition("</g>")[0])
    assert sum(int(float(length) / pitch) + 1 for length in rows) == 10_000
    assert len(section) < 20_000


def test_the_side_view_places_the_baffles():
    """The case: 5.99 m by 641.3 mm, end spacings of 345.95 and 365.25 mm, a cut of 22 %."""
    view = Elevation(solved("crude-train"))
    assert view.width / view.height * view.stretch == pytest.approx(5.99 / 0.6413)
    x, start, end, _ = np.array(list(view.baffle_lines())).T
    assert x[[0, -1]] / view.width * 5.99 == pytest.approx([0.34595, 5.99 - 0.36525])
    assert (end - start) / view.height == pytest.approx(0.78 * (-1) ** np.arange(27))
    assert "uses 26.98 baffles" in drawn()["elevation"]


def test_a_slender_shell_is_drawn_stouter_and_says_so():
    assert "to scale" in drawn(shell_diameter=1.0)["elevation"]
    assert re.search(r"diameter drawn 6\.\d times", drawn(tube_length=30.0)["elevation"])


def test_each_cell_has_the_colours_of_its_temperatures():
    def lightness(shape):
        return sum(to_rgb(shape.colour))

    view = Elevation(solved("tema-sheet"))
    patches = list(view.shell_patches())
    assert sum(patch.width * patch.height for patch in patches) == pytest.approx(
        view.width * view.height
    )
    assert np.diff([lightness(patch) for patch in patches]).min() > 0  # the hot stream pales
    path = sorted(view.bands(), key=lambda band: (band.tube_pass, band.heading * band.start))
    assert np.diff([lightness(band) for band in path]).min() > 0  # and so does the cold one
    assert path[0].y > 0 > path[-1].y


def test_empty_windows_are_drawn_empty():
    result = solved("no-tubes-in-window")
    view, g = Elevation(result), result.exchanger
    assert max(abs(band.y) + band.thickness / 2 for band in view.bands()) < view.tip
    assert len(view.supports()) == g["baffle_count"] + 1
    points = centres(lay_out(g))
    assert len(points) == g["tube_count"]
    assert np.abs(points[:, 1]).max() <= g["shell_diameter"] * (0.5 - g["baffle_cut"])


@pytest.mark.parametrize(
    ("name", "inlets", "outlets", "halves"),
    [
        ("AFU", [0], [0], 1),
        ("BGM", [0.5], [0.5], 2),
        ("AHL", [0.25, 0.75], [0.25, 0.75], 4),
        ("AJW", [0.5], [0, 1], 0),
        ("DXU", [0.5], [0.5], 0),
        ("CEP", [0], [1], 0),
    ],
)
def test_each_shell_type_has_temas_nozzles_and_baffle(name, inlets, outlets, halves):
    view = Elevation(solved(name))
    nozzles = [nozzle for nozzle in view.nozzles() if nozzle.side == "shell_side"]
    for inward, places in ((True, inlets), (False, outlets)):
        found = [nozzle.x / view.width for nozzle in nozzles if nozzle.inward == inward]
        assert found == pytest.approx(places, abs=0.04)
    assert len(list(view.longitudinal_baffles())) == halves
    covered = sum(patch.width * patch.height for patch in view.shell_patches())
    assert covered == pytest.approx(view.width * view.height)
    assert ("Longitudinal baffle" in drawings(solved(name), "si")["section"]) == bool(halves)
