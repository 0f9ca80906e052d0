"""Coverage of the 95 % intervals, and time and memory against the number of rows.

Run ``python -m tests.benchmarks.fouling``. It takes about a quarter of an hour, on Linux.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import stx_model as stx
from stx_model.monitoring import estimate_fouling
from tests.monitoring import simulated


def measure(case_file, plant_file, foulings):
    """Run in a process of its own, so that the peak memory is this run's."""
    case = stx.load_case(case_file)
    started = time.process_time()
    result = estimate_fouling(case, plant_file)
    seconds = time.process_time() - started
    # Not getrusage, whose peak is inherited from the process that started this one.
    megabytes = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1e3
    share = simulated.coverage(result, json.loads(foulings))
    print(f"{seconds:6.1f} s {megabytes:5.0f} MB  coverage {share:.1%}  flags {result.flags}")


def run(label, case, rows, foulings, headings=simulated.HEADINGS):
    print(f"{label:42}{len(rows):5} rows ", end="", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        case_file, plant_file = Path(folder, "case.toml"), Path(folder, "plant.csv")
        case_file.write_text(case.to_toml(), "utf-8")
        plant_file.write_text(simulated.as_csv(rows, headings))
        arguments = [case_file, plant_file, json.dumps(list(foulings))]
        subprocess.run([sys.executable, "-m", __spec__.name, *arguments], check=True)


def counterflow():
    foulings = simulated.asymptotic(2000, 1e-3)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(simulated.LUMPED)
        lumped = stx.load_case(Path(folder, "case.toml"))
    for area in (6, 30, 120, 200):
        case = lumped.with_values({"area": float(area)})
        rows = simulated.history(case, partial(simulated.lumped_outlets, area=area), foulings)
        run(f"Counterflow, clean NTU {area / 20:g}", case, rows, foulings)
        for absent in ("shell_outlet", "tube_flow") if area == 30 else ():
            headings = {k: v for k, v in simulated.HEADINGS.items() if k != absent}
            run(f"  with no {absent}", case, rows, foulings, headings)


def crude_train(model):
    case = stx.example("crude-fouling", [f"model={model}"])
    foulings = simulated.asymptotic(365, 1.8e-3).tolist()
    exact = simulated.history(case, simulated.model_outlets(case), foulings, noise=False)
    for years in (1, 10):
        rows = simulated.with_noise(exact * years, seed=years)
        run(f"Six-shell crude train, {model}", case, rows, foulings * years)


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(*sys.argv[1:])
    else:
        counterflow()
        crude_train("mean")
        crude_train("passes")
