"""Warnings about inputs that have no part in the answer, or that look like a slip."""

from collections.abc import Iterator, Sequence

from stx_model.case import Case
from stx_model.case.quantities import SIDES
from stx_model.correlations.tube_heat import TUBE_SETS
from stx_model.model.passages import KernShell, passage_type
from stx_model.model.problem import Problem
from stx_model.rating.result import Amount, Notice

_NOZZLES = ("nozzle_diameter", "inlet_nozzle_diameter", "outlet_nozzle_diameter")
_HEAVIEST_FOULING = 0.005
"""About three times the largest figure in TEMA's tables."""
_COLDEST_INLET = 150.0


def input_warnings(case: Case, problem: Problem) -> Iterator[Notice]:
    unused = dict(_unused(case, problem))
    for reason in dict.fromkeys(unused.values()):
        keys = ", ".join(key for key, why in unused.items() if why == reason)
        yield Notice.of("unused_input", f"Not used {reason}: {keys}.")
    for side in SIDES:
        for pieces in _unlikely(case, problem, side):
            yield Notice.of("unlikely_input", *pieces)
    yield from table_warnings(case, [problem.inputs[f"{s}.inlet_temperature"] for s in SIDES])


def table_warnings(case: Case, temperatures: Sequence[float]) -> Iterator[Notice]:
    """What the property tables leave in doubt for streams within these temperatures."""
    for side in SIDES:
        source = getattr(case, side).fluid
        if source is None or source.table is None:
            continue
        if source.table.passed_over:
            yield Notice.of(
                "lines_passed_over",
                f"{side}.fluid: passed over as comments, totals or headings, and not used: "
                f"{source.table.passed_over}.",
            )
        steps = [
            s for s in source.table.steps if s[0] < max(temperatures) and s[1] > min(temperatures)
        ]
        for low, high in steps[:1]:
            yield Notice.of(
                "property_step",
                f"{side}.fluid: its table takes a steep step between the rows at ",
                *(Amount(low, "temperature"), " and ", Amount(high, "temperature")),
                ". If the fluid changes phase or passes near "
                "its critical point there, heat is missing from the table. Add rows between them, "
                "and check that both are of one fluid at one pressure.",
            )


def _unused(case: Case, problem: Problem) -> Iterator[tuple[str, str]]:
    """Each key that the case gives and this calculation passes over, with the reason."""
    plan, exchanger, method = problem.plan, case.exchanger, case.method.written()
    for key in exchanger.unused_keys:
        yield f"exchanger.{key}", "with no baffles"
    no_shell_flow = "shell_side" not in plan.hydraulic
    idle = (
        "with the shell side at constant temperature"
        if "shell_side" in plan.isothermal
        else "with a given shell-side film and no density or viscosity for a pressure drop"
    )
    written = exchanger.written().__contains__
    for side in sorted(plan.hydraulic):
        passage = passage_type(side, plan)
        for key in filter(written, passage.ignores):
            yield f"exchanger.{key}", f"by {passage.fit(plan).method}"
    if plan.kind == "baffled" and no_shell_flow:
        for key in filter(written, KernShell.ignores):
            yield f"exchanger.{key}", idle
    if "shell" in method and (plan.kind != "baffled" or no_shell_flow):
        yield "method.shell", idle if plan.kind == "baffled" else "with no baffles"
    if "tube" in method and written("insert") and plan.kind == "baffled":
        yield "method.tube", "with an insert, which has its own correlation"
    if exchanger.tube_roughness and TUBE_SETS[plan.tube_method].kern_friction:
        yield "exchanger.tube_roughness", "by Kern's friction factor, which has its own"
    if exchanger.wall_conductivity is not None and not plan.wall_resistance:
        yield "exchanger.wall_conductivity", "with method.wall_resistance = false"
    if case.method.mean_temperature == "caloric" and not plan.caloric:
        yield "method.mean_temperature", 'outside method.model = "mean"'
    if case.method.parts not in (None, plan.parts):
        yield "method.parts", "where one U stands for the whole exchanger"
    for side in sorted(set(SIDES) - plan.hydraulic):
        for key in (*_NOZZLES, "allowed_pressure_drop"):
            if case.get(f"{side}.{key}") is not None:
                yield f"{side}.{key}", "without a pressure drop"


def _unlikely(case: Case, problem: Problem, side: str) -> Iterator[tuple[str | Amount, ...]]:
    inputs, source = problem.inputs, getattr(case, side).fluid
    foulings = (x for name, x in inputs.items() if name.startswith(side) and "fouling" in name)
    if (fouling := max(foulings)) > _HEAVIEST_FOULING:
        stated = Amount(fouling, "fouling")
        yield f"{side}.fouling is ", stated, ", far above any design figure. Check its unit."
    inlet = inputs[f"{side}.inlet_temperature"]
    if inlet < _COLDEST_INLET and not (source and source.is_named):
        yield (f"{side}.inlet_temperature is {inlet:.4g} K, which is cryogenic. Was °C meant?",)
    for key in (f"{side}.{name}" for name in _NOZZLES):
        nozzle = inputs.get(key, 0.0) if case.get(key) is not None else 0.0
        if nozzle > inputs.get("exchanger.shell_diameter", nozzle):
            stated = Amount(nozzle, "small_length")
            yield f"{key} is ", stated, ", wider than the shell. Check its unit."
