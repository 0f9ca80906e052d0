import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from stx_model.case import (
    UNKNOWN,
    Case,
    Exchanger,
    Method,
    Side,
    example,
    example_names,
    example_text,
    load_case,
    parse_setting,
)
from stx_model.case.quantities import INPUTS
from stx_model.errors import CaseError

OIL = {"density": 850, "heat_capacity": 2000, "conductivity": 0.13, "viscosity": 2e-3}


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "case.toml").write_bytes(text.encode(encoding))
        return load_case(tmp_path / "case.toml")

    return load


@pytest.mark.parametrize("name", example_names())
def test_examples_survive_saving_and_pickling(name, load):
    case = example(name)
    assert case.title
    assert load(case.to_toml()) == case
    assert pickle.loads(pickle.dumps(case)).with_values({}) == case


def test_python_floats_are_si_and_are_saved_exactly(load):
    case = Case(
        shell_side=Side(flow=0.1 + 0.2, inlet_temperature=np.float64(400) / 1.1, fluid=OIL),
        tube_side={"flow": "3.6 m3/h", "inlet_temperature": "0 degC", "fluid": OIL},
        exchanger=Exchanger(type="lumped", overall_coefficient=500, area=1 / 3),
        method=Method(parts=np.int64(4)),
    )
    assert case.shell_side.flow == 0.1 + 0.2
    assert case.tube_side.flow == pytest.approx(0.85)
    assert load(case.to_toml()) == case
    assert hash(load(case.to_toml())) == hash(case)


@pytest.mark.parametrize(
    "make",
    [
        Case,
        lambda: Case.model_validate({"shell_side": 3}),
        lambda: Side(flow=float("nan"), inlet_temperature=300, fluid=OIL),
        lambda: Side(flow=10**400, inlet_temperature=300, fluid=OIL),
        lambda: Side(flow=[1], inlet_temperature=300, fluid=OIL),
        lambda: Method(parts=True),
        lambda: Method(wall_resistance=1),
        lambda: Method(tube=["gnielinski"]),
        lambda: Method().model_copy(update={"parts": 0}),
    ],
)
def test_python_input_raises_case_errors(make):
    with pytest.raises(CaseError):
        make()


def test_units_do_not_change_a_case():
    case = example("crude-train")
    assert case.with_values({"tube_outer_diameter": "3/4 in", "tube_pitch": '1"'}) == case
    assert case.with_values({"tube_length": 6.0}) != case


def test_with_values_keeps_the_users_spelling():
    case = example("crude-train", ["tube_side.flow=36 m3/h"])
    # The crude's table has 858.031 kg/m3 at 343 K and 786.422 kg/m3 at 451.89 K.
    for inlet, density in [(343.0, 858.031), (451.89, 786.422)]:
        changed = case.with_values({"tube_side.inlet_temperature": inlet})
        assert changed.tube_side.flow == pytest.approx(density / 100, rel=1e-4)
        assert 'flow = "36 m3/h"' in changed.to_toml()
        assert changed.files == case.files
    assert case.tube_side.inlet_temperature == 314.39


def test_alternatives_replace_each_other():
    exchanger = example("crude-train").with_values({"pitch_ratio": 1.3, "tube_bwg": 16}).exchanger
    assert (exchanger.tube_pitch, exchanger.tube_inner_diameter) == (None, None)
    assert exchanger.given()["tube_wall"] == pytest.approx(0.065 * 0.0254)  # 16 BWG


def test_a_key_inside_a_fluid_can_be_set():
    case = example("serth-kerosene").with_values({"tube_side.fluid.density": 900})
    assert case.fluid("tube_side").density(350.0) == pytest.approx(900)


def test_a_fluids_own_numbers_stay_settled_beside_a_decimal_comma():
    case = example("serth-kerosene", ["tube_side.fluid.molar_mass=216.043", "tube_length=4,5 m"])
    changed = case.with_values({"tube_side.fluid.density": 900})
    assert changed.fluid("tube_side").molar_mass == pytest.approx(0.216043)


def test_given_geometry_follows_the_kind():
    baffled = example("crude-train").exchanger
    assert baffled.given()["pressure_drop_tube_hole_clearance"] == 2.54e-6
    unbaffled = example("crude-train", ["exchanger.baffle_count=0"]).exchanger
    assert (baffled.kind, unbaffled.kind) == ("baffled", "unbaffled")
    assert not [key for key in unbaffled.given() if "baffle" in key or "clearance" in key]
    assert "baffle_cut" in unbaffled.unused_keys
    assert example("oil-cooler").exchanger.given() == {
        "shell_diameter": 0.045,
        "tube_outer_diameter": 0.025,
        "tube_inner_diameter": 0.025,
        "tube_length": UNKNOWN,
    }


def test_unknowns_and_specifications():
    case = example("condenser")
    assert case.unknowns == ("exchanger.area",)
    assert case.specifications == {"tube_side.outlet_temperature": 309.15}
    assert case.fluid("shell_side") is None


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("k=15 kg/s", "15 kg/s"),
        ('k = "15 kg/s"', "15 kg/s"),
        ("k='?'", "?"),
        ('k=3/4"', '3/4"'),
        ("k=0.25", 0.25),
        ("k=False", False),
        ("k=", None),
        ("title=101", "101"),
    ],
)
def test_parse_setting(text, value):
    assert parse_setting(text)[1] == value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows_editors(encoding, load):
    text = example_text("condenser").replace("degC", "°C").replace("\n", "\r\n")
    assert load(text, encoding) == example("condenser")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"0.7 kg/s"', "“0.7 kg/s”", "line 11.*curly quotes"),
        ('"0.7 kg/s"', '"0.7 kg/s”', "curly quotes"),
        ('"0.7 kg/s"', "0.7 kg/s", "Put quotes around"),
        ('"?"', "?", "Put quotes around"),
        ("= true", "= True", "lower case"),
        ("= true", "=\u00a0true", "no-break"),
        ('area = "?"', 'area = "?"\narea = "1 m2"', "only once"),
        ('area = "?"', 'aera = "?"', 'Did you mean "area"'),
        ('area = "?"', 'area = "?"\nduty = "5 kW"', "belongs at the top"),
        ('area = "?"', f"area = {'[' * 5000}", "too deep"),
        ("[tube_side]", "[tubeside]", 'Did you mean "tube_side"'),
        ("format = 1", "", "Put format = 1"),
        ("format = 1", "format = 2\nnovelty = 1", "Upgrade"),
    ],
    ids=lambda text: text[:20],
)
def test_slips_in_a_file(old, new, message, load):
    with pytest.raises(CaseError, match=message):
        load(example_text("condenser").replace(old, new))


def test_an_unknown_example_lists_the_others():
    with pytest.raises(CaseError, match=r'Did you mean "crude-train".*condenser'):
        example("crude")


def test_refusing_a_file_loads_no_heavy_library():
    script = """
import sys
from stx_model.case import example
try:
    example("double-pipe", ["tube_side.flow=20 gpm", "tube_side.outlet_temperature=200 F"])
except ValueError as error:
    print(error)
print({"pyomo", "casadi", "cyipopt", "idaes", "CoolProp", "matplotlib"} & set(sys.modules))
"""
    lines = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert "200 F" in lines[0]
    assert lines[1] == "set()"


def test_the_reference_names_every_key():
    page = (Path(__file__).parents[2] / "docs" / "case-file.md").read_text(encoding="utf-8")
    assert set(INPUTS) <= set(Case.dotted_keys())
    tables = ("shell_side", "exchanger", "method")
    keys = [key.rpartition(".")[2] for key in Case.dotted_keys() if key.startswith(tables)]
    assert [key for key in keys if f"`{key}`" not in page and f"`[{key}]`" not in page] == []
