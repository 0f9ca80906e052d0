"""The quantities of a result, from a state of numbers or of Pyomo variables alike."""

import numpy as np

from stx_model.case.quantities import SIDES
from stx_model.maths import Value, exp
from stx_model.model.equations import JUNCTIONS, OUTLETS, as_grid
from stx_model.model.films import Unit
from stx_model.model.plan import Plan
from stx_model.model.prepass import State


def local(state: State, side: str, quantity: str) -> Value:
    """A side's local "reynolds", "prandtl", "velocity" or "film_coefficient", if it has one."""
    level = "part" if side == "shell_side" and quantity != "film_coefficient" else "cell"
    logs = state.get(f"{level}.log_{side.removesuffix('_side')}_{quantity}")
    return None if logs is None else exp(logs)


def node_temperatures(plan: Plan, state: State, side: str) -> np.ndarray:
    """A stream's temperature at every node from its inlet to its outlet."""
    inlet, mixed = state[f"{side}.inlet_temperature"], f"{JUNCTIONS[side]}.temperature"
    return plan.circuit.paths[side].profile(inlet, state[OUTLETS[side]], state.get(mixed, ()))


def measure(
    plan: Plan,
    state: State,
    shell: int | None = None,
    unit: Unit | None = None,
    *,
    by_shell: bool = False,
) -> dict[str, Value]:
    """Totals and area means by their dotted names: of the train, or of one shell block from 0.

    ``by_shell`` gives every block's at once, as an array wherever they can differ. What is not
    worked out for a side, such as a condensing stream's velocity, is None.
    """
    chosen = slice(None) if shell is None else slice(shell, shell + 1)
    axes, blocks = ((1, 2), plan.shape[0]) if by_shell else (None, 1)

    def total(values: Value) -> Value:
        return None if values is None else as_grid(values)[chosen].sum(axes)

    def mean(values: Value) -> Value:
        return None if values is None else total(values) / (as_grid(values)[chosen].size // blocks)

    overall = exp(state["cell.log_overall_coefficient"])
    unit = (unit or Unit(plan, state)).in_shells(plan.shell_numbers)
    measures = {
        "area": state["train.area"] / (blocks if shell is None else plan.shape[0]),
        "overall_coefficient": mean(overall),
        "clean_coefficient": mean(1 / (1 / overall - unit.fouling)),
    }
    for side in SIDES:
        nodes = node_temperatures(plan, state, side)
        first, last = (end[chosen] for end in plan.circuit.paths[side].shell_ends)
        fouling = unit.side_fouling[side]
        drops = state.get(f"shell.{side.removesuffix('_side')}_pressure_drop")
        measures |= {
            f"{side}.flow": state.get(f"{side}.flow"),
            f"{side}.inlet_temperature": nodes[first.min(axes)],
            f"{side}.outlet_temperature": nodes[last.max(axes)],
            f"{side}.pressure_drop": total(drops),
            f"{side}.fouling": mean(fouling) if isinstance(fouling, np.ndarray) else fouling,
        }
        for quantity in ("film_coefficient", "reynolds", "velocity"):
            measures[f"{side}.{quantity}"] = mean(local(state, side, quantity))
    return measures
