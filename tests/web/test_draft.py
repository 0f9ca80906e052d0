"""A case file into the fields, and back."""

import tomllib

import pytest

import stx_model as stx
from stx_model.case.loading import example_names, example_text
from stx_model.case.quantities import INPUTS
from stx_model.web import tasks
from stx_model.web.draft import Draft, as_toml, opened
from stx_model.web.fields import all_fields
from stx_model.web.opening import open_path
from tests.network.rigs import bypassed

ODD = """# Where the figures came from
format = 1
title = "Two\\nlines"
from_the_future = { a = [1, { b = 2026-01-02 }] }
[shell_side]
flow = 5
fouling = ["0 m2K/W", "?"]
fluid = { name = "oil # 2", api_gravity = 34, viscosities = [["50 degC", "3 cSt"]] }
[tube_side]
constant_temperature = true
flow = "1 kg/s"  # refused, but not to be lost
fluid = { name = "gas", basis = "mole", components = { "carbon dioxide" = "10 %", N2 = "90 %" } }
[exchanger]
type = "lumped"
tube_passes = "2"
arrangement = "sideways"
[optimize.cases."hot day"]
"tube_side.inlet_temperature" = "35 degC"
"""


@pytest.mark.parametrize("text", [ODD, *map(example_text, example_names())], ids=lambda _: "")
def test_nothing_in_a_file_is_lost_or_changed(text):
    raw, _ = Draft(**opened(text, "case.toml", {})).tables()
    assert tomllib.loads(as_toml(raw)) == tomllib.loads(text)


def test_what_has_a_field_is_in_it_and_comments_are_kept():
    assert ":more" not in opened(example_text("crude-sizing"), "case.toml", {})["texts"]
    draft = Draft(**opened(ODD, "case.toml", {}))
    assert draft.texts["shell_side.fouling"] == '["0 m2K/W", "?"]'
    assert draft.comments() == "# Where the figures came from\n# refused, but not to be lost\n"


def test_every_declared_quantity_has_a_field():
    assert set(INPUTS) <= set(all_fields())


def test_a_field_that_the_type_does_not_take_stays_out_of_the_case():
    texts = {"exchanger.type": "lumped", "exchanger.area": "5 m2", "exchanger.tube_length": "3 m"}
    assert Draft(texts=texts).tables()[0]["exchanger"] == {"type": "lumped", "area": "5 m2"}


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"title": "a", ":more": 'title = "b"'}, "both here and in its own field"),
        ({":more": "title = b"}, "not valid TOML"),
        (
            {"tube_side.fluid:form": "constants", "tube_side.fluid.name": "water"},
            "missing its data",
        ),
        (
            {"tube_side.fluid:form": "composition", "tube_side.fluid.components": "N2 1\nN2 2"},
            "names a component again",
        ),
    ],
)
def test_texts_that_make_no_case_are_refused(texts, message):
    with pytest.raises(stx.CaseError, match=message):
        Draft(texts=texts).tables()


def test_the_commands_case_brings_its_tables(tmp_path):
    for folder, rows in (("a", "1"), ("b", "2")):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "oil.csv").write_text(rows)
    path = tmp_path / "mine.toml"
    path.write_text('[shell_side]\nfluid = { table = "a/oil.csv" }\n')
    draft = Draft(**open_path(path))
    assert (draft.texts["shell_side.fluid.table"], draft.files) == ("oil.csv", {"oil.csv": b"1"})
    path.write_text(path.read_text() + '[tube_side]\nfluid = { table = "b/oil.csv" }\n')
    with pytest.raises(stx.CaseError, match="two tables called oil"):
        open_path(path)


def test_a_networks_best_design_comes_back_as_a_draft():
    table = {"maximize": "duty", "vary": {"A.area": {"choices": [1, 77]}}}
    draft = Draft(**opened(bypassed().with_values({"optimize": table}).to_toml(), "case", {}))
    answer = tasks.answer("study", (draft, {"kind": "design", "plant": {}}), lambda _: None)
    [design] = answer["designs"]
    assert Draft(**design["draft"]).tables()[0]["exchangers"]["A"]["area"].startswith("77")
