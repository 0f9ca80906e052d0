"""Designs seeded random services: python -m tests.benchmarks.design [COUNT [FIRST SEED]]

Each must end in a design that a buyer would take, or in a statement of conflict whose advice works.
"""

import sys
import time
from collections import Counter

import numpy as np

import stx_model as stx
from tests.design.orderable import advice_taken, faults
from tests.design.random_services import random_service

CO2_COOLER = {
    "shell_side": {
        "fluid": "CO2",
        "flow": "20 t/h",
        "inlet_pressure": "80 bar",
        "inlet_temperature": "110 degC",
        "outlet_temperature": "33 degC",
    },
    "tube_side": {
        "fluid": "water",
        "flow": "60 t/h",
        "inlet_pressure": "4 bar",
        "inlet_temperature": "25 degC",
    },
}


def run(case):
    """The outcome, what there is to say of it, and the processor time of the design."""
    for side in ("shell_side", "tube_side"):
        case.fluid(side)  # loading a property library is no part of designing
    started = time.process_time()
    try:
        best = stx.optimize(case)
    except stx.InfeasibleError as error:
        seconds = time.process_time() - started
        return "a true conflict" if _advice_works(case, error) else "FALSE", str(error), seconds
    except stx.StxError as error:
        return "FAILED", str(error), time.process_time() - started
    seconds, sizes = time.process_time() - started, best.exchanger
    shells = sizes["shells_in_series"] * sizes["shells_in_parallel"]
    said = f"{shells} {sizes['tema_type']}, {sizes.get('baffle_type')}, {best.area:.0f} m2"
    wrong = faults(best)
    return "FAULTY" if wrong else "a sound design", "; ".join([said, *wrong]), seconds


def _advice_works(case, error):
    if (eased := advice_taken(case, error)) is None:
        return False
    try:
        stx.optimize(eased)
    except stx.StxError:
        return False
    return True


def main(count=30, first=0):
    outcomes, times = Counter(), []
    for seed in range(first, first + count):
        outcome, said, seconds = run(random_service(seed))
        print(f"seed {seed}: {outcome} in {seconds:.1f} s: {said}", flush=True)
        outcomes[outcome] += 1
        times.append(seconds)
    print(", ".join(f"{outcome}: {number}" for outcome, number in outcomes.most_common()))
    median, usual, most = np.percentile(times, [50, 95, 100])
    print(
        f"Processor time of a design: median {median:.1f} s, 95 % {usual:.1f} s, most {most:.1f} s"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
