"""Rates seeded random cases from a cold start.

python -m tests.benchmarks.robustness [COUNT [FIRST SEED]] [--stream-analysis]
"""

import gc
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import stx_model as stx
from stx_model.cli import SELDOM
from tests.independent_check import faults
from tests.random_cases import random_sample

CANNOT_PASS = re.compile(
    "would choke|cannot pass|is less than the pressure drop|at its outlet pressure"
)
"""Random sizes may be too tight for a stream whose pressure is given. That is a right answer."""


def run(seed, shell_method=None):
    """The seed, what went wrong if anything did, and the duty, NTU and time if it solved."""
    sample = random_sample(seed, shell_method=shell_method, everything=True)
    if shell_method not in (None, sample.case.method.shell):
        return seed, "", "left out"
    started = time.process_time()
    try:
        result = stx.rate(sample.case)
    except stx.StxError as error:
        if sample.real and isinstance(error, stx.CaseError) and CANNOT_PASS.search(str(error)):
            return seed, "", "refused"
        return seed, f"not solved: {error}", None
    wrong = faults(sample, result)
    figures = (result.duty, result.ntu, time.process_time() - started)
    return seed, f"WRONG: {'; '.join(wrong)}" if wrong else "", figures


def main(count=10_000, first=0, shell_method=None):
    """Seeds are drawn until so many cases have an answer that can be right or wrong."""
    solved, failed, wrong, others = [], 0, 0, []
    with ProcessPoolExecutor(initializer=gc.set_threshold, initargs=SELDOM) as pool:
        work = partial(run, shell_method=shell_method)
        for seed, problem, figures in pool.map(work, range(first, first + 10 * count)):
            if problem:
                print(f"seed {seed}: {problem}", flush=True)
            if isinstance(figures, tuple):
                solved.append(figures)
                wrong += bool(problem)
            elif figures:
                others.append(figures)
            else:
                failed += 1
            if len(solved) + failed == count:
                break
        pool.shutdown(cancel_futures=True)
    print(f"Solved with no help: {len(solved)} of {count} ({len(solved) / count:.2%})")
    print(f"Reported as solved while breaking a balance or the second law: {wrong}")
    print(f"Besides those, refused as the flow could not pass: {others.count('refused')}")
    print(f"Besides those, with no use for that method: {others.count('left out')}")
    names = ("least", "5 %", "median", "95 %", "most")
    print(f"{'':12}" + "".join(f"{name:>11}" for name in names))
    for label, values in zip(("Duty, W", "NTU", "CPU time, s"), np.transpose(solved), strict=True):
        print(
            f"{label:12}"
            + "".join(f"{x:11.3g}" for x in np.percentile(values, [0, 5, 50, 95, 100]))
        )


if __name__ == "__main__":
    main(
        *(int(x) for x in sys.argv[1:] if x.isdigit()),
        shell_method="stream-analysis" if "--stream-analysis" in sys.argv else None,
    )
