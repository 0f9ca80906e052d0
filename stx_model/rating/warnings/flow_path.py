"""What the circuit assumes, and warnings where that is doubtful."""

import math
from collections.abc import Iterator

import numpy as np

from stx_model.correlations import arrangements
from stx_model.hardware.geometry import along_one_route
from stx_model.hardware.shell_types import crossflow_passes, many_baffles, one_pass
from stx_model.model.circuit import make_circuit
from stx_model.model.correction import driving_fractions
from stx_model.model.plan import DEFAULT_PARTS, Plan
from stx_model.model.resolution import MOST_DUTY_ERROR
from stx_model.rating.performance import Figures, Survey
from stx_model.rating.result import Amount, Notice

MOST_RANGE_ACROSS_BAFFLE = 190.0
MOST_DROP_ACROSS_BAFFLE = 35e3
"""K and Pa, in one shell with a longitudinal baffle. Both are recalled rules of practice."""
_MOST_UNEVEN_DROPS = 1.25


def assumptions(plan: Plan) -> list[str]:
    """What is taken for granted about the flow path, beyond what holds for every E shell."""
    shell, found = plan.shell_type, []
    if shell.partings:
        found.append(f"The shell stream is split into {len(shell.routes)} equal streams.")
    if shell.crosses_once:
        found.append(
            "The shell stream is spread in equal shares along the tubes, and does not mix."
        )
    if shell.has_longitudinal_baffle:
        found.append("The longitudinal baffle is sealed and insulated: no flow or heat passes it.")
    if shell.nozzles != (1, 1):
        found.append("Each shell has {} inlet and {} outlet nozzles.".format(*shell.nozzles))
    if plan.crossings:
        found.append(
            f"With so few baffles the shell stream crosses the tubes in {plan.crossings} equal "
            "passes, and mixes only in the windows."
        )
    return found


def flow_path_warnings(survey: Survey) -> Iterator[Notice]:
    plan, shell = survey.plan, survey.plan.shell_type
    if shell.has_longitudinal_baffle and "shell_side" not in plan.isothermal:
        yield from _longitudinal_baffle([each["shell_side"] for each in survey.shells])
    if not shell.passes and "shell_side" in plan.hydraulic:
        yield from _unequal_split(survey)
    if shell.partings and plan.kind == "unbaffled" and "shell_side" in plan.hydraulic:
        yield Notice.of(
            "correlation_range",
            f"With no baffles, this {shell.name} shell is rated as flow along the tubes. Much of "
            "its stream crosses them, so the real film coefficient and pressure drop are both "
            "higher, perhaps severalfold.",
        )
    if plan.kind == "baffled" and not (plan.crossings or plan.isothermal):
        yield from _few_baffles(survey)


def _longitudinal_baffle(streams: list[Figures]) -> Iterator[Notice]:
    widest = max(abs(x["inlet_temperature"] - x["outlet_temperature"]) for x in streams)
    if widest > MOST_RANGE_ACROSS_BAFFLE:
        yield Notice.of(
            "longitudinal_baffle",
            *("The shell stream changes by ", Amount(widest, "temperature_difference")),
            *(" in one shell. Beyond ", Amount(MOST_RANGE_ACROSS_BAFFLE, "temperature_difference")),
            " the heat that passes through the longitudinal baffle, which is left out, costs duty "
            "and may warp it. Insulate the baffle, or use more shells.",
        )
    drop = max((x["pressure_drop"] or 0) for x in streams)
    if drop > MOST_DROP_ACROSS_BAFFLE:
        yield Notice.of(
            "longitudinal_baffle",
            *("The shell stream loses ", Amount(drop, "pressure_drop"), " in one shell. Beyond "),
            Amount(MOST_DROP_ACROSS_BAFFLE, "pressure_drop"),
            " it may leak past the seals of the longitudinal baffle, which is left out and costs "
            "duty. Weld the baffle to the shell, or lower the drop.",
        )


def _unequal_split(survey: Survey) -> Iterator[Notice]:
    """Routes side by side really lose the same pressure, so unequal losses mean unequal flows."""
    path = survey.plan.circuit.paths["shell_side"]
    lost = path.accumulated(survey.state["part.pressure_drop"])
    inlets = np.sort(path.shell_ends[0].ravel())
    routes = [lost[nodes] - lost[inlets[inlets < nodes[0]][-1]] for nodes in path.sources]
    if (ratio := max((x.max() / x.min() for x in routes), default=1.0)) > _MOST_UNEVEN_DROPS:
        yield Notice.of(
            "unequal_split",
            f"The shell stream is taken to divide equally, but one route would then lose "
            f"{ratio:.2f} times the pressure of another, as their temperatures differ. More of it "
            "really takes the easier route, so the duty is uncertain: allow a margin.",
        )


def _few_baffles(survey: Survey) -> Iterator[Notice]:
    """Where the circuit takes the stream along the tubes, what its crossings would cost."""
    plan, count = survey.plan, float(along_one_route(survey.unit.geometry)["baffle_count"])
    a, b = survey.transfer_units(survey.train)
    passes = plan.tube_passes // max(plan.shell_type.passes, 1)
    if count < many_baffles(passes):
        # For another type of shell, an E shell with as many crossings shows the size of it.
        layout = (passes, 2 * DEFAULT_PARTS, plan.shells)
        order = {"parallel": plan.arrangement == "parallel", "co_current": plan.co_current}
        along, across = (
            driving_fractions(make_circuit(routes, *layout, **order), *np.array([[a], [b]])).item()
            for routes in (one_pass(), crossflow_passes(max(math.floor(count + 0.5), 1) + 1))
        )
    elif plan.arrangement == "counter":
        along = arrangements.driving_fraction("counter", a, b)
        # Short crossflow passes have the F of as many 1-2 shells.
        across = arrangements.driving_fraction("shell-and-tube", a, b, plan.shells * (count + 1))
    else:
        return
    if (loss := 1 - across / along) > MOST_DUTY_ERROR:
        mend = 'Use method.model = "passes".' if plan.model != "passes" else "Allow for that."
        yield Notice.of(
            "few_baffles",
            f"The shell stream is taken to flow along the tubes, but crosses them only "
            f"{count + 1:.3g} times. That can cost about {100 * loss:.2g} % of the duty. {mend}",
        )
