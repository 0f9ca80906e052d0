"""From a continuous optimum to designs with whole baffles and a real layout of tubes."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from stx_model.design.continuous.program import Programs
from stx_model.design.problem import Trial
from stx_model.design.space import Space, Values
from stx_model.hardware.baffles import ENDS

_STEPS = {"shell_diameter": 1e-3, "tube_pitch": 5e-5, "pitch_ratio": 2e-3, "baffle_cut": 2e-3}
"""To what a size is rounded when it settles the tube count."""
_NEIGHBOURHOOD = 0.2


def still_free(space: Space) -> list[str]:
    """The continuous variables that are left once the counts are whole."""
    used_up = (*space.shaping_the_count, space.follower)
    return [key for key in space.continuous if key not in used_up]


def buildable(optimum: Trial, programs: Programs, spare: np.ndarray) -> list[Trial]:
    """The feasible whole designs next to an optimum, each optimised again; the best first."""
    problem = optimum.problem
    free, tried = still_free(problem.space), set()
    made_whole = (*problem.space.shaping_the_count, "baffle_count")
    designs: list[Trial] = []

    def held(values: Values) -> tuple:
        return tuple(sorted((key, x) for key, x in values.items() if key in made_whole))

    def add(starts: Iterable[Trial]) -> None:
        for start in starts:
            tried.add(held(start.values))
            found = programs.solve(start, free, spare) if free else None
            if found and found.feasible:
                designs.append(found.trial)
            elif start.confirmed.feasible:
                designs.append(start)
        designs.sort(key=lambda design: design.rank)

    for ring in neighbours(optimum):
        add(ring)
        if designs:
            break
    # A real layout has another length than the smooth one, and so may want another count.
    while designs and problem.space.smooth_count and problem.space.follower == "baffle_spacing":
        best = designs[0]
        beside = (best.values | {"baffle_count": best.values["baffle_count"] + n} for n in (-1, 1))
        add(filter(None, (problem.rate(values) for values in beside if held(values) not in tried)))
        if designs[0] is best:
            break
    return designs


def neighbours(optimum: Trial) -> Iterator[Iterator[Trial]]:
    """Whole designs, rated as they stand: first the nearest, and then a wider ring."""
    problem = optimum.problem
    layouts = _layouts(problem.space, optimum.values)
    counts = _baffle_counts(problem.space, optimum.values)
    near = [layout | count for layout in layouts[:5] for count in counts[:2]]
    far = [layout | count for layout in layouts[:2] for count in counts[2:]]
    far += [layout | count for layout in layouts[5:13] for count in counts[:2]]
    for ring in (near, far):
        yield filter(None, (problem.rate(problem.space.whole(values)) for values in ring))


def _baffle_counts(space: Space, values: Values) -> list[Values]:
    """The whole counts on either side of the continuous one, the nearest first."""
    if space.whole_baffles or not {"baffle_spacing", space.length, *ENDS} & {*space.continuous}:
        return [{}]
    count = float(space.geometry(values)["baffle_count"])
    below = math.floor(count)
    counts = sorted(range(max(below - 2, 1), below + 4), key=lambda n: abs(n - count))
    return [{"baffle_count": n} for n in counts]


def _layouts(space: Space, values: Values) -> list[Values]:
    """The optimum's own sizes, then those whose real tube counts are nearest to its smooth one."""
    if not space.smooth_count:
        return [values]
    key = next(key for key in _STEPS if key in space.continuous)
    wanted = space.geometry(values)["tube_count"]
    reach = _NEIGHBOURHOOD * values[key]
    sizes = np.unique(_rounded(space, key, values[key] + np.arange(-reach, reach, _STEPS[key])))
    own = float(_rounded(space, key, values[key]))
    if key != "shell_diameter":  # a pitch often rests on a limit, which rounding would break
        own, sizes = values[key], sizes[::-1]
    # Each count at its tightest: the smallest shell, or the widest pitch, that holds it.
    counts = space.with_tubes(values | {key: sizes})["tube_count"]
    counts, first = np.unique(counts, return_index=True)
    more, fewer = first[counts >= wanted], first[counts < wanted][::-1]
    turns = sorted([*enumerate(more), *enumerate(fewer)], key=lambda pair: pair[0])
    chosen = dict.fromkeys([own, *(float(sizes[place]) for _, place in turns)])
    return [values | {key: size} for size in chosen]


def _rounded(space: Space, key: str, size: np.ndarray | float) -> np.ndarray:
    variable = space.variables[key]
    return np.clip(np.round(size / _STEPS[key]) * _STEPS[key], variable.low, variable.high)
