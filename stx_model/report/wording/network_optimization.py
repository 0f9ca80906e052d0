"""What the terminal and the page both show of a network's optimisation."""

from stx_model.case.network.optimize import figure_of
from stx_model.design.network.result import NetworkOptimization
from stx_model.report.wording.tables import Table, input_text
from stx_model.units.display import UnitSystem, format_value

_MOST_DESIGNS = 10


def headline(found: NetworkOptimization, units: UnitSystem) -> str:
    goal, before = figure_of(found.goal), found.before.objective
    most = "highest" if found.sense == "maximize" else "lowest"
    text = f"The {most} {goal.label} is {format_value(found.objective, goal.kind, units)}"
    if before is not None:
        text += f", against {format_value(before, goal.kind, units)} as the file stands"
    return f"{text}."


def standing(found: NetworkOptimization) -> list[str]:
    kind = "a local optimum" if found.optimum == "local" else "the best of the choices"
    lines = [f"It is {kind}. Rules of practice and vibration are not limits: read the warnings."]
    if found.before.fault:
        opening = "misses a limit" if found.before.objective is not None else "has no rating"
        lines.append(f"As the file stands it {opening}: {found.before.fault.rstrip('.')}.")
    return lines


def tables(found: NetworkOptimization, units: UnitSystem) -> dict[str, Table]:
    """By title."""
    changed = [
        [key, input_text(key, found.before.variables.get(key), units), input_text(key, x, units)]
        for key, x in found.variables.items()
    ]
    shown = {"What was varied": Table(["Input", "Before", "Best"], changed)}
    limits = [
        [
            each.name,
            f"{each.bound} {format_value(each.limit, each.kind, units)}",
            format_value(each.value, each.kind, units),
            "binding" * each.binding,
        ]
        for each in found.limits
        if each.source == "requirement" or each.binding
    ]
    if limits:
        shown["Limits"] = Table(["Quantity", "Limit", "Best", ""], limits, left=(0, 3))
    if len(found.designs) > 1:
        goal = figure_of(found.goal)
        rows = [
            [
                "; ".join(
                    f"{key.partition('.')[2]} = {input_text(key, x, units)}"
                    for key, x in design.variables.items()
                ),
                format_value(design.objective, goal.kind, units),
                design.fault or "",
            ]
            for design in found.designs[:_MOST_DESIGNS]
        ]
        title = f"The best {len(rows)} of {len(found.designs)} combinations"
        shown[title] = Table(["Values", goal.label, "Fault"], rows, left=(0, 2))
    return shown
