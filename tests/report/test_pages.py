import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import pytest

import stx_model as stx
from stx_model.case.variation import read_variations, si_value, split_variations
from stx_model.design.result import OptimizationResult
from stx_model.monitoring.result import FoulingResult
from stx_model.rating.sweeping import sweep
from stx_model.report import write_report
from tests.report.samples import MARKUP, Parsed, case, page, solved
from tests.web.serving import browsing

A4_BETWEEN_MARGINS = round(180 / 25.4 * 96)
LAID_OUT = {
    "crude-train": "si",
    "kern-kerosene": "us",
    "nozzles": "us",
    "mean": "metric",
    "hairpins": "metric",
    "steam": "si",
    "AHL": "us",
    "streams": "si",
    "markup": "si",
    "comparison": "si",
    "sweep": "us",
}


@pytest.fixture
def read(tmp_path_factory):
    return lambda name, units="si": Parsed(page(name, units, tmp_path_factory))


def written(result, folder, units="si"):
    write_report(result, folder / "page.html", units)
    return Parsed(folder / "page.html")


def test_a_rating_has_its_sections_in_order(read):
    sheet, result = read("crude-train"), solved("crude-train")
    marks = [
        result.warnings[0].message,
        "Performance of the unit",
        "Construction of one shell",
        "386 tubes",
        "Vibration screen",
        "pass 4",
        "Film coefficients",
        "Transitional",
        "Pressure lost",
        "Share of 1/U",
        "Jl, leakage",
        "from the length and the spacings",
        "gnielinski",
        "[exchanger]",
    ]
    places = [sheet.text.index(mark) for mark in marks]
    assert places == sorted(places)
    assert f"stx-model {result.version}" in sheet.text


def test_a_page_needs_nothing_outside_itself(read, tmp_path_factory):
    sheet = read("crude-train")
    source = page("crude-train", "si", tmp_path_factory).read_text(encoding="utf-8")
    assert not {tag for tag, _ in sheet.elements} & {"script", "link", "img", "iframe", "object"}
    assert not re.search(r"https?:|@import| src=", source)
    ids = [found["id"] for _, found in sheet.elements if "id" in found]
    assert len(ids) == len(set(ids))
    targets = re.findall(r'href="([^"]*)"|url\(([^)]*)\)', source)
    assert targets
    assert {a or b for a, b in targets} <= {f"#{identity}" for identity in ids}


def test_the_units_are_followed(read):
    """The case gives Kern's example 7.3 in the units of his book, and they come back."""
    text = read("kern-kerosene", "us").text
    for given in ("lb/h 43800 149000", "°F 390.00", "21.25 in × 16.00 ft", "Temperature, °F"):
        assert given in text
    assert not re.search(r"\d (K|kW|kPa|mm|m²)\b", text.partition("Case file")[0])


def test_a_failed_verdict_comes_first_and_is_marked(read):
    sheet = read("nozzles", "us")
    assert sheet.text.index("Hydraulic: NOT MET") < sheet.text.index("warning")
    assert ("p", {"class": "verdict bad"}) in sheet.elements


def test_a_vendors_sheet_is_carried_in_temas_order(read):
    text = read("tema-sheet", "metric").text
    marks = [
        *("Thermal: met", "Hydraulic: met", "Vibration: no risk found", "Type AES"),
        *("Design pressure, gauge bar 15.00 10.00", "Metal temperature", "Passes 1 2"),
        *("Nozzle bore mm 101.6 152.4 152.4 152.4", "ρv², bundle", "Tube count 312"),
        *("Tube material carbon steel", "Weight, flooded", "not a code design", "Inlet nozzle"),
    ]
    places = [text.index(mark) for mark in marks]
    assert places == sorted(places)
    assert "is safe" not in text


def test_a_shell_that_is_not_screened_is_not_passed(read):
    sheet = read("steam")
    assert "Vibration: not screened" in sheet.text
    assert ("p", {"class": "verdict good"}) not in sheet.elements


def test_what_was_not_given_is_marked(read):
    kern = read("kern-kerosene", "us").text
    assert "Baffle count 37.40 *" in kern
    assert re.search(r"Baffle thickness [\d.]+ in \*", kern)
    assert "Baffle cut 25.0 %, not used" in kern
    assert "Area 0.5087 m² †" in read("markup").text


def test_the_surface_of_one_shell_counts_those_in_parallel(read):
    # 124 tubes of 1 in, 165.55 in long: 124 pi (1/12) (165.55/12) ft2.
    assert "Surface of one shell 447.9 ft²" in read("nozzles", "us").text


def test_markup_stays_text(read):
    sheet = read("markup")
    assert "script" not in {tag for tag, _ in sheet.elements}
    assert sheet.inside("h1")[0].startswith(MARKUP)
    assert sheet.inside("title")[0].startswith(MARKUP)
    assert MARKUP in sheet.inside("td")
    assert any(MARKUP[:20] in text for text in sheet.inside("text"))


@pytest.mark.parametrize("name", ["crude-train", "markup"])
def test_the_printed_case_is_the_one_that_was_run(read, name):
    assert tomllib.loads(read(name).inside("pre")[0]) == tomllib.loads(case(name).to_toml())


def test_a_result_from_json_gives_the_same_page_in_any_plot_style(tmp_path, tmp_path_factory):
    result = solved("steam")
    with matplotlib.rc_context({"axes.facecolor": "black", "text.usetex": True}):
        write_report(stx.Result.model_validate_json(result.to_json()), tmp_path / "a.html")
        assert matplotlib.rcParams["axes.facecolor"] == "black"
    assert (tmp_path / "a.html").read_bytes() == page("steam", "si", tmp_path_factory).read_bytes()


def test_a_comparison_shows_each_model(read):
    text, comparison = read("comparison").text, solved("comparison")
    duties = " ".join(f"{result.duty / 1000:.0f}" for result in comparison.models.values())
    assert f"passes parts mean Duty kW {duties}" in text
    assert f"mean {comparison.required_area['mean']:.2f} m²" in text


def test_a_sweep_shows_its_failures_and_repeats_by_its_command(read):
    sheet = read("sweep", "us")
    assert "6 of 8 points solved" in sheet.text
    assert "Rows 1, 5: exchanger.tube_length" in sheet.text
    assert re.search(r"Rows 2\b[-\d, ]*: a requirement is NOT MET", sheet.text)
    assert "Drops allowed" not in sheet.text  # the case sets no limit
    assert sheet.inside("td").count("invalid") == 2
    words = shlex.split(sheet.inside("code")[-1])
    varied = read_variations(split_variations(words[4::2]))
    assert {key: [si_value(key, x) for x in values] for key, values in varied.items()} == {
        "exchanger.tube_passes": [2, 4],
        "exchanger.tube_length": [0, 2, 4, 6],
    }


def test_a_sweep_of_words_and_one_of_its_rows(tmp_path):
    swept = sweep(case("condenser"), {"title": [MARKUP, "_b"], "arrangement": "counter,parallel"})
    sheet = written(swept, tmp_path)
    assert "script" not in {tag for tag, _ in sheet.elements}
    assert MARKUP in sheet.inside("td")
    assert {"counter", "parallel", "_b"} <= {text.strip() for text in sheet.inside("text")}
    assert "0.5087 m²" in written(swept.rows[0].result, tmp_path).text


@pytest.mark.parametrize(
    ("name", "units", "message"),
    [
        ("page.pdf", "si", r"End it in \.html"),
        ("missing/page.html", "si", "no folder"),
        ("case.html", "si", "would overwrite the input"),
        ("page.html", "imperial", '"si", "metric" or "us"'),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(tmp_path, name, units, message):
    source = tmp_path / "case.html"
    source.write_text("input")
    with pytest.raises(stx.CaseError, match=message):
        write_report(solved("markup"), tmp_path / name, units, inputs=iter([source]))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["input"]


@pytest.mark.parametrize(
    ("kind", "module"), [(OptimizationResult, "optimization"), (FoulingResult, "fouling")]
)
def test_a_study_gets_its_own_page(tmp_path, monkeypatch, kind, module):
    stand_in = SimpleNamespace(page=lambda result, units: f"{module} in {units}")
    monkeypatch.setitem(sys.modules, f"stx_model.report.pages.{module}", stand_in)
    assert written(kind.model_construct(), tmp_path, "us").text == f"{module} in us"


def test_a_case_is_not_a_result(tmp_path):
    with pytest.raises(stx.CaseError, match=r"no report of a Case"):
        write_report(case("condenser"), tmp_path / "page.html")


def test_a_failure_leaves_the_old_page(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "page.html").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(stx.CaseError, match="No space"):
        write_report(solved("markup"), tmp_path / "page.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_checking_paths_imports_nothing_heavy(tmp_path):
    code = (
        "import sys; from stx_model.report.exports import tables;"
        "from stx_model.report.pages import write;"
        "write.check_report_path('a.html', ()); tables.check_table_path('a.xlsx', ());"
        "print({'matplotlib', 'openpyxl', 'pyomo', 'jinja2'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert run.stdout.strip() == "set()", run.stderr


# In a real browser, on screen and on paper. These share the pages above, which are slow to draw.


@pytest.fixture(scope="module")
def tab():
    with browsing() as chromium:
        yield chromium.new_page()


def layouts(tab):
    """What layout_check.js finds: on a screen, and as wide as A4's printed area."""
    script = Path(__file__).with_name("layout_check.js").read_text(encoding="utf-8")
    for medium, width in (("screen", 1280), ("print", A4_BETWEEN_MARGINS)):
        tab.emulate_media(media=medium)
        tab.set_viewport_size({"width": width, "height": 800})
        yield tab.evaluate(script)


@pytest.mark.parametrize(("name", "units"), LAID_OUT.items())
def test_nothing_is_clipped_or_overlaps(name, units, tab, tmp_path_factory):
    tab.goto(page(name, units, tmp_path_factory).as_uri())
    assert [found["faults"] for found in layouts(tab)] == [[], []]


def test_the_check_of_a_layout_finds_each_kind_of_fault(tab, tmp_path_factory):
    tab.goto(page("crude-train", "si", tmp_path_factory).as_uri())
    tab.add_style_tag(content="h1 { width: 2000px } .drawing { font-size: 90px }")
    for found in layouts(tab):
        kinds = {fault.partition(":")[0] for fault in found["faults"]}
        assert kinds == {"off the page", "spills", "clipped", "overlap"}
        assert found["figures"] == 9


def test_the_crude_train_prints_on_a_few_a4_pages(tab, tmp_path_factory):
    tab.goto(page("crude-train", "si", tmp_path_factory).as_uri())
    tab.emulate_media(media="print")
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", tab.pdf(prefer_css_page_size=True))
    assert 4 <= len(sizes) <= 7  # the count depends on the fonts that are installed
    for size in sizes:
        assert [float(x) * 25.4 / 72 for x in size] == pytest.approx([210, 297], abs=0.5)
