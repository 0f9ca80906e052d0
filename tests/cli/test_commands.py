import csv
import json
import signal
import subprocess
import sys
import time

import pytest

import stx_model as stx
from stx_model.case import example_names
from stx_model.rating import simulation
from tests.cases import OILY, small_case

SIDE_KEYS = {"flow", "inlet_temperature", "outlet_temperature", "film_coefficient"}
SIDE_KEYS |= {"pressure_drop", "reynolds", "velocity", "fouling"}


def test_json_has_the_promised_keys(stx_command, case_file):
    path = case_file(small_case(duty=5e5, tube_side__allowed_pressure_drop=1e5))
    run = stx_command("rate", path, "--json", "--units", "us")
    document = json.loads(run.out)
    assert (run.status, document["format"], document["status"]) == (0, 1, "solved")
    assert document["shell_side"]["inlet_temperature"] == 363.15
    assert {"duty", "area", "overall_coefficient", "clean_coefficient", "cells"} <= set(document)
    for holder in (document, *document["shells"]):
        assert set(holder["shell_side"]) & set(holder["tube_side"]) >= SIDE_KEYS
    verdicts = {"required_area", "overdesign", "available_fouling", "thermal_ok", "hydraulic_ok"}
    assert set(document["check"]) >= verdicts
    assert set(document["solver"]) == {"iterations", "seconds", "duty_error", "pressure_drop_error"}
    assert document["exchanger"]["baffle_count"] == 19
    assert "check" not in stx.rate(small_case()).to_dict()


@pytest.mark.parametrize("units", ["si", "metric", "us"])
def test_the_crude_train_fits_100_columns(units, stx_command):
    run = stx_command("rate", "--example", "crude-train", "--set", "parts=2", "--units", units)
    lines = run.out.splitlines()
    assert max(map(len, lines)) <= 100
    assert {"si": "560.78", "metric": "287.63", "us": "549.73"}[units] in run.out
    shells = [line for line in lines if line[:2] in [f"{n} " for n in range(1, 7)]]
    assert [len(line.split()) for line in shells] == [11] * 6 + [5] * 6
    order = [run.out.index(word) for word in ("Duty", "regime", "Share of", "Warnings")]
    assert order == sorted(order)


def test_an_outlet_pressure_is_called_absolute(stx_command, case_file):
    path = case_file(small_case(tube_side__inlet_pressure="60 psig"))
    lines = stx_command("rate", path, "--units", "us").out.splitlines()
    drop, outlet = (
        float(next(line for line in lines if line.startswith(label)).split()[-2])
        for label in ("Pressure drop", "Outlet pressure, absolute")
    )
    assert outlet + drop == pytest.approx(60 + 14.696, abs=0.01)  # 1 atm, from NIST SP 811


def test_a_sweep_names_a_word_and_shows_a_share_as_one(stx_command, case_file):
    varied = ("--vary", "plugged_tubes=10 %,12", "--vary", "shell_type=E")
    shown = " ".join(stx_command("sweep", case_file(small_case(parts=1)), *varied).out.split())
    assert " 1 10.0 % E " in shown and " 2 12 E " in shown
    assert "exchanger.shell_type" not in shown


def test_a_lumped_exchanger_shows_no_drop_and_no_empty_column(stx_command):
    shown = stx_command("rate", "--example", "condenser").out
    assert "a drop" not in shown and "regime" not in shown.lower()


def test_a_users_text_is_not_obeyed(stx_command, case_file):
    title = "[bold red]:smile: \x1b[2J [/nonsense]"
    case = small_case(title=title, shell_side__fluid=OILY | {"name": "[/oil]\x07"})
    run = stx_command("rate", case_file(case))
    assert run.out.splitlines()[0] == r"[bold red]:smile: \x1b[2J [/nonsense]"
    assert r"[/oil]\x07" in run.out


def test_examples_are_listed_and_print_as_case_files(stx_command, tmp_path):
    listing = stx_command("examples").out
    assert all(name in listing for name in example_names())
    assert max(map(len, listing.splitlines())) <= 100
    (tmp_path / "a.toml").write_text(stx_command("examples", "condenser").out, encoding="utf-8")
    assert stx.load_case(tmp_path / "a.toml") == stx.example("condenser")


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["rate"], "--example"),
        (["rate", "missing.toml"], "missing.toml"),
        (["rate", "a.toml", "--example", "condenser"], "only one"),
        (["rate", "--example", "crude"], "crude-train"),
        (["rate", "--example", "condenser", "--units", "cgs"], "--units"),
        (["rate", "--example", "condenser", "--bogus"], "--bogus"),
        (["rate", "--example", "condenser", "--out", "cells.txt"], "cells.txt"),
        (["compare", "--example", "condenser"], "lumped"),
        (["sweep", "--example", "condenser"], "--vary"),
        (["sweep", "--example", "condenser", "--vary", "tube_side.flow=1:2:3"], "no unit"),
        (
            ["sweep", "--example", "condenser", "--vary", "tube_side.flow=1,5 kg/s"],
            "one value or two",
        ),
        (["sweep", "--example", "condenser", "--vary", "flwo=1 kg/s"], "tube_side.flow"),
        (["sweep", "--example", "condenser", "--vary", "tube_side.flow=1 m"], "tube_side.flow"),
        (["sweep", "--example", "condenser", "--vary", "area=1 m2:2 m2:99999999"], "limit"),
        (["sweep", "--example", "condenser", "--vary", "shells_in_series=1:2:3"], "whole"),
        (["sweep", "--example", "condenser", "--vary", "tube_side.flow=0 kg/s"], "No point"),
    ],
    ids=str,
)
def test_bad_input_is_exit_2_and_one_message(arguments, named, stx_command):
    run = stx_command(*arguments)
    assert (run.status, run.out, len(run.err.splitlines())) == (2, "", 1)
    assert named in run.err
    run = stx_command(*arguments, "--json")
    document = json.loads(run.out)
    assert (run.status, document["status"]) == (2, "invalid")
    assert named in document["message"]


def test_a_failed_solve_is_exit_3_and_names_the_equations(stx_command, case_file, monkeypatch):
    monkeypatch.setattr(simulation, "_COLD_ITERATIONS", 0)
    path = case_file(small_case(shell_side__fluid=OILY))
    run = stx_command("rate", path)
    assert (run.status, run.out) == (3, "")
    assert "did not close" in run.err
    assert "train.shell[1].part[" in run.err
    document = json.loads(stx_command("rate", path, "--json").out)
    assert (set(document), document["status"]) == ({"format", "status", "message"}, "failed")


def test_an_impossible_case_is_infeasible_in_json(stx_command):
    run = stx_command("rate", "--example", "air-heater", "--set", "area=1 m2", "--json")
    assert (run.status, json.loads(run.out)["status"]) == (3, "infeasible")


def test_an_error_follows_the_units_except_in_json(stx_command):
    arguments = ("rate", "--example", "air-heater", "--set", "area=1 m2", "--units", "us")
    assert "84.99 °F" in stx_command(*arguments).err
    assert "302.59 K" in json.loads(stx_command(*arguments, "--json").out)["message"]


def test_compare_shows_three_models(stx_command, case_file):
    run = stx_command("compare", case_file(small_case(shell_side__fluid=OILY)))
    assert run.out.splitlines()[2].split() == ["Model", "passes", "parts", "mean"]
    assert "Area needed for" in run.out


def test_a_sweep_writes_its_table_and_marks_a_failed_point(stx_command, case_file, tmp_path):
    path, out = case_file(small_case(parts=2)), tmp_path / "sweep.csv"
    run = stx_command("sweep", path, "--vary", "tube_side.flow=0 t/h:36 t/h:3", "--out", out)
    with out.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert run.status == 0
    assert [row["status"] for row in rows] == ["invalid", "solved", "solved"]
    assert [float(row["tube_side.flow [kg/s]"]) for row in rows] == pytest.approx([0, 5, 10])
    alone = stx.rate(small_case(parts=2, tube_side__flow=10.0))
    assert float(rows[2]["duty [kW]"]) == pytest.approx(alone.duty / 1e3)
    assert "Row 1: tube_side.flow" in run.out


def test_an_input_file_is_never_overwritten(stx_command, tmp_path):
    path = tmp_path / "case.html"
    path.write_text(text := small_case().to_toml(), encoding="utf-8")
    assert stx_command("rate", path, "--report", path).status == 2
    assert path.read_text(encoding="utf-8") == text


def test_jobs_use_processes(case_file):
    command = [sys.executable, "-m", "stx_model", "sweep", case_file(small_case(parts=2))]
    command += ["--vary", "tube_length=2 m:4 m:9", "--jobs", "2", "--json"]
    rows = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["rows"]
    assert rows[4]["result"]["duty"] == pytest.approx(stx.rate(small_case(parts=2)).duty)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_keeps_the_finished_rows(case_file, tmp_path):
    started = tmp_path / "started"
    script = (
        "import sys, pathlib\n"
        "from stx_model.cli import main\n"
        "from stx_model.rating import sweeping\n"
        "rate_point, calls = sweeping._rate_point, []\n"
        "def and_tell(*arguments):\n"
        "    calls.append(None)\n"
        f"    if len(calls) > 1: pathlib.Path({str(started)!r}).touch()\n"
        "    return rate_point(*arguments)\n"
        "sweeping._rate_point = and_tell\n"
        "sys.exit(main())"
    )
    command = [sys.executable, "-c", script, "sweep", case_file(small_case()), "--json"]
    command += ["--vary", "tube_length=2 m:4 m:10000"]
    process = subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not started.exists() and process.poll() is None:
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    document = json.loads(process.communicate()[0])
    assert (process.returncode, document["status"]) == (130, "interrupted")
    assert 1 <= len(document["rows"]) < 10000


def modules_after(*arguments):
    script = (
        "import sys; from stx_model.cli import main; main(); "
        "print('LOADED', *{name.split('.')[0] for name in sys.modules})"
    )
    run = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)
    return set(run.stdout.rpartition("LOADED")[2].split())


@pytest.mark.parametrize(
    "arguments", [["--help"], ["rate", "--example", "double-pipe", "--set", "tube_length=-1 m"]]
)
def test_help_and_refusals_load_nothing_heavy(arguments):
    loaded = modules_after(*arguments)
    assert "stx_model" in loaded
    assert not loaded & {"pyomo", "casadi", "cyipopt", "idaes", "CoolProp", "matplotlib"}


def test_a_rating_loads_only_what_it_needs():
    loaded = modules_after("rate", "--example", "condenser")
    assert "cyipopt" in loaded
    assert not loaded & {"idaes", "CoolProp", "matplotlib", "pandas", "openpyxl"}
