"""Times the crude train against honest baselines: python -m tests.benchmarks.speed [ROUNDS]

Every figure is the least processor time of several fresh processes, since other work can only add
to it. Only a whole command counts its imports. The routes take turns, and the quick ones, which
scatter most, run three times a round. A round takes three minutes.
The ``ipopt`` program is a peer if it is on the PATH.
"""

import compileall
import json
import resource
import shutil
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from functools import partial
from pathlib import Path

PARTS = 4
FLOW_CHANGE = 1.1
VARIED = {
    "tube_length": (3.0, 9.0),
    "baffle_spacing": (0.13, 0.6),
    "baffle_cut": (0.15, 0.45),
    "inlet_baffle_spacing": (0.2, 0.7),
    "outlet_baffle_spacing": (0.2, 0.7),
}
DUTY, ALLOWED_DROP = 7e6, 250e3
ORDINARY_DESIGNS = 5

COMMANDS = {
    "import pyomo.environ": ["-c", "import pyomo.environ"],
    "import Pyomo, cyipopt and CasADi": ["-c", "import pyomo.core, cyipopt, casadi"],
    "stx rate, crude train": ["-m", "stx_model", "rate", "--example", "crude-train"],
    "stx rate, a water cooler": ["-m", "stx_model", "rate", "--example", "water-baffled"],
}


def processor_time():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(job):
    started = processor_time()
    answer = job()
    return processor_time() - started, answer


def whole_command(arguments):
    run = partial(subprocess.run, [sys.executable, *arguments], capture_output=True, check=True)
    return timed(run)[0]


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (
        20 if sys.platform == "darwin" else 10
    )


def ratings(rate, parts):
    """A first rating, then the mean of six more with the flow changed up and down."""
    import stx_model as stx

    case = stx.example("crude-train", [f"parts={parts}"])
    faster = case.with_values({"tube_side.flow": FLOW_CHANGE * case.tube_side.flow})
    before = peak_megabytes()
    first, duty = timed(lambda: rate(case))
    again = timed(lambda: [rate(each) for each in (faster, case) * 3])[0] / 6
    peak = peak_megabytes()
    return {"first": first, "again": again, "answer": duty, "grown": peak - before, "peak": peak}


def ours(parts=PARTS):
    """All of ``stx.rate``: the pre-pass, the build, IPOPT, the checks and the result."""
    from stx_model.rating.rate import rate_with
    from stx_model.rating.simulation import Simulation

    simulation = Simulation()

    def rate(case):  # a re-solve is a row of a sweep, which leaves out the table of cells
        return rate_with(simulation, case, with_cells=not simulation.iterations).duty

    return ratings(rate, parts)


def ours_with_no_predictor():
    from stx_model.rating import simulation

    simulation.KeepingSolver = partial(simulation.KeepingSolver, options={"predictor": False})
    return ours()


def ours_solving_alone():
    """What the other routes give: a solved state, with no error of the grid, screens or band."""
    from stx_model.model.problem import pose
    from stx_model.rating.simulation import Simulation

    simulation = Simulation()
    return ratings(lambda case: simulation.solve(pose(case)).state["train.duty"], PARTS)


def large(cells):
    """Five shells of ten passes."""
    import stx_model as stx

    settings = ["shells_in_series=5", "tube_passes=10", f"parts={cells // 50}"]
    case, before = stx.example("crude-train", settings), peak_megabytes()
    seconds, result = timed(lambda: stx.rate(case))
    peak = peak_megabytes()
    return {"first": seconds, "answer": result.duty, "grown": peak - before, "peak": peak}


def plant_rows():
    """The mean row of the bundled history, on its own grid of 8 parts."""
    import stx_model as stx

    data, marks = Path(stx.__file__).with_name("examples") / "crude-fouling.csv", []
    case = stx.example("crude-fouling", ["parts=8"])
    stx.estimate_fouling(case, data, progress=lambda *_: marks.append(processor_time()))
    return {"again": (marks[-1] - marks[0]) / (len(marks) - 1)}


def designs(of_co2):
    """From process data: the CO2 cooler, or the median of some random services."""
    import stx_model as stx
    from tests.benchmarks import design

    services = map(design.random_service, range(ORDINARY_DESIGNS))
    cases = [stx.Case(**design.CO2_COOLER)] if of_co2 else services
    return {"first": statistics.median(design.run(case)[-1] for case in cases)}


def substitution():
    from stx_model.model.problem import pose
    from tests.benchmarks.substitution import Substitution

    kept = []

    def rate(case):
        problem = pose(case)
        kept[:] = kept or [Substitution(problem)]
        return kept[0].rate(problem.inputs)[0]

    return ratings(rate, PARTS)


def stock(solver="pounce"):
    """The same Pyomo model and starting point, through an NL file."""
    import pyomo.environ as pyo

    import stx_model as stx

    kept = []

    def rate(case):
        kept[:] = kept or [stx.build_model(case)]
        kept[0].train.tube_side.flow.fix(case.tube_side.flow)
        pyo.assert_optimal_termination(pyo.SolverFactory(solver).solve(kept[0]))
        return kept[0].train.duty.value

    return ratings(rate, PARTS)


def design_case():
    """The least area for the duty within both pressure drops. Rules of practice are off."""
    import stx_model as stx

    vary = {key: {"min": low, "max": high} for key, (low, high) in VARIED.items()}
    changes = {"duty": DUTY, "optimize": {"minimize": "area", "vary": vary, "rules": False}}
    changes |= {f"{side}_side.allowed_pressure_drop": ALLOWED_DROP for side in ("shell", "tube")}
    return stx.example("crude-train", [f"parts={PARTS}"]).with_values(changes)


def ours_optimising():
    from stx_model.design.optimize import continuous_optimum

    case = design_case()
    seconds, optimum = timed(lambda: continuous_optimum(case))
    return {"first": seconds, "answer": float(optimum.trial.objective)}


def slsqp():
    """On variables scaled to their ranges, with one warm-started rating for each point."""
    from functools import cache

    import numpy as np
    from scipy.optimize import minimize

    from stx_model.model.films import Unit
    from stx_model.model.problem import pose
    from tests.benchmarks.substitution import Substitution

    problem = pose(design_case())
    names, (low, high) = [f"exchanger.{key}" for key in VARIED], np.transpose([*VARIED.values()])
    marching = Substitution(problem)

    def inputs(x):
        return problem.inputs | dict(zip(names, (low + (high - low) * x).tolist(), strict=True))

    @cache
    def margins(*x):
        duty, *drops = marching.rate(inputs(np.array(x)))
        return [duty / DUTY - 1, *(1 - drop / ALLOWED_DROP for drop in drops)]

    start = (np.array([problem.inputs[name] for name in names]) - low) / (high - low)
    seconds, found = timed(
        lambda: minimize(
            lambda x: Unit(problem.plan, inputs(x)).area / 1000,
            start,
            method="SLSQP",
            bounds=[(0, 1)] * len(names),
            constraints={"type": "ineq", "fun": lambda x: margins(*x)},
            options={"eps": 1e-4, "ftol": 1e-6},  # a step well above the ratings' own tolerance
        )
    )
    assert found.success, found.message
    return {"first": seconds, "answer": 1000 * found.fun}


ROUTES = {
    "ours": ours,
    "ours, the solve alone": ours_solving_alone,
    "ours, predictor off": ours_with_no_predictor,
    "substitution": substitution,
    "POUNCE": stock,
    **({"ipopt": partial(stock, "ipopt")} if shutil.which("ipopt") else {}),
    "ours, optimising": ours_optimising,
    "SLSQP": slsqp,
    "plant data": plant_rows,
    "ordinary design": partial(designs, of_co2=False),
    "CO2 design": partial(designs, of_co2=True),
    "2,000 cells": partial(large, 2000),
    "20,000 cells": partial(large, 20000),
}
QUICK = [*(route for route in ROUTES if route.startswith("ours")), "substitution", "plant data"]
FIRST, AGAIN, PYOMO = "first", "again", "import pyomo.environ"
RATIOS = [
    ("Command, over Pyomo's import", "stx rate, crude train", PYOMO, FIRST, "at most 4"),
    ("The same for a water cooler", "stx rate, a water cooler", PYOMO, FIRST, "at most 4"),
    ("The libraries alone", "import Pyomo, cyipopt and CasADi", PYOMO, FIRST, ""),
    ("First rating, time over substitution's", "ours", "substitution", FIRST, "at most 1.2"),
    ("The same, predictor off", "ours, predictor off", "substitution", FIRST, ""),
    ("First rating, speed over POUNCE's", "POUNCE", "ours", FIRST, "at least 2"),
    ("First rating, speed over ipopt's", "ipopt", "ours", FIRST, ""),
    ("Re-solve, speed over substitution's", "substitution", "ours", AGAIN, "at least 10"),
    ("The same, the solve alone", "substitution", "ours, the solve alone", AGAIN, ""),
    ("The same, predictor off", "substitution", "ours, predictor off", AGAIN, ""),
    ("Re-solve, speed over POUNCE's", "POUNCE", "ours", AGAIN, "at least 10"),
    ("Re-solve, speed over ipopt's", "ipopt", "ours", AGAIN, ""),
    ("Optimisation, speed over SLSQP's", "SLSQP", "ours, optimising", FIRST, "at least 15"),
    ("Row of plant data, over a re-solve", "plant data", "ours", AGAIN, ""),
    ("CO2 design, over an ordinary one", "CO2 design", "ordinary design", FIRST, "at most 3"),
    ("Ten times the cells, time", "20,000 cells", "2,000 cells", FIRST, "at most 12"),
    ("Ten times the cells, memory added", "20,000 cells", "2,000 cells", "grown", "at most 12"),
]


def run_here(route):
    import importlib

    libraries = ("pyomo.environ", "pyomo_pounce", "scipy.optimize", "scipy.sparse.linalg")
    ours_too = ("stx_model.solver.strategy", "stx_model.rating.rate")
    for module in (*libraries, *ours_too):
        importlib.import_module(module)
    print(json.dumps(ROUTES[route]()))


def run_apart(route):
    command = [sys.executable, "-m", __spec__.name, "--route", route]
    printed = subprocess.run(command, stdout=subprocess.PIPE, check=True, text=True).stdout
    return json.loads(printed.splitlines()[-1])


def verdict(value, target):
    if not target:
        return ""
    word, limit = target.rsplit(" ", 1)
    met = value <= float(limit) if word == "at most" else value >= float(limit)
    return "met" if met else "**missed**"


def main(rounds=2):
    compileall.compile_dir(Path(__file__).parents[2] / "stx_model", quiet=1)  # as pip does
    whole_command(COMMANDS["stx rate, a water cooler"])  # which fills the cache
    runs = defaultdict(list)
    for turn in range(3 * rounds):
        for route in (route for route in ROUTES if route in QUICK or turn % 3 == 0):
            runs[route].append(run_apart(route))
        for name, arguments in COMMANDS.items():
            runs[name].append({FIRST: whole_command(arguments)})
    least = {
        route: {key: min(run[key] for run in each) for key in each[0]}
        for route, each in runs.items()
    }
    columns = {FIRST: ".2f", AGAIN: ".3f", "peak": ".0f", "answer": ".7g"}
    print("| Route | First, s | Again, s | Peak, MB | Duty, W, or area, m² |\n|---" + 4 * "|---:")
    for route, x in least.items():
        cells = (format(x[key], form) if key in x else "" for key, form in columns.items())
        print(f"| {route} | {' | '.join(cells)} |")
    print("\n| Figure | Measured | Target | |\n|---|---:|---|---|")
    for label, over, under, key, target in RATIOS:
        if over in least:
            value = least[over][key] / least[under][key]
            print(f"| {label} | {value:.1f} | {target} | {verdict(value, target)} |")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--route"]:
        run_here(sys.argv[2])
    else:
        main(*map(int, sys.argv[1:]))
