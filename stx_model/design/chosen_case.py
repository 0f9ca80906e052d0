"""A design as a plain case, in the user's own units, and its rating from scratch."""

from typing import Any

from stx_model.case import Case, Exchanger
from stx_model.case.optimize.keys import STANDARD
from stx_model.case.quantities import INPUTS
from stx_model.design.limits.limit import Limit
from stx_model.design.limits.quantities import ResultQuantities
from stx_model.design.limits.table import CLEAN
from stx_model.design.operating_cases import Condition, swapped_name
from stx_model.design.problem import DesignProblem, Trial
from stx_model.design.space import inputs_of
from stx_model.rating.rate import rate
from stx_model.units.display import unit_label
from stx_model.units.parsing import split_quantity, unit_converter, unit_fits


def case_of(design: Trial, condition: Condition) -> Case:
    """The case of one operating condition, on a design whose counts are whole."""
    problem, values = design.problem, design.values
    space = problem.space
    sizes = inputs_of(space.sizes(values)) | dict(space.structure(values))
    if space.follower == "baffle_spacing":
        sizes["baffle_spacing"] = space.geometry(values)["baffle_spacing"]
    if space.length == "overall_tube_length" and problem.conditions[1:]:
        # Its estimate would follow each case's own pressures.
        sizes["tubesheet_thickness"] = space.geometry(values)["tubesheet_thickness"]
    given = inputs_of(Exchanger.given(space.exchanger))
    changed: dict[str, Any] = {key: None for key in given if key not in sizes}
    changed |= {key: size for key, size in sizes.items() if size != given.get(key)}
    if "tube_bwg" in values:
        changed |= {"tube_wall": None, "tube_bwg": values["tube_bwg"]}
    numbers = {f"exchanger.{key}": size for key, size in changed.items()}
    numbers |= {f"{side}.flow": values[key] for side, key in condition.flows.items()}
    spelt = {
        name: x if x is None else _spelt(problem, name, float(x)) for name, x in numbers.items()
    }
    return condition.case.with_values(spelt)


def _spelt(problem: DesignProblem, name: str, value: float) -> str | float:
    quantity = INPUTS[name]
    if quantity.whole:
        return round(value)
    if quantity.kind == "number":
        return float(f"{value:.8g}")
    unit = _unit(problem, name)
    return f"{value / unit_converter(unit, quantity.kind, name)(1.0):.8g} {unit}"


def _unit(problem: DesignProblem, name: str) -> str:
    """The unit in which the user wrote this key, or else one of the same kind."""
    kind, case = INPUTS[name].kind, problem.conditions[0].case
    fitter = problem.space.fitter
    if fitter and kind == "small_length" and name.removeprefix("exchanger.") in fitter.keys:
        return fitter.unit
    varied = problem.optimize.written().get("vary", {})
    for each in (name, "exchanger.tube_outer_diameter") if kind == "small_length" else (name,):
        table, _, key = each.partition(".")
        as_varied = (swapped_name(each) if problem.swapped else each).removeprefix("exchanger.")
        entry: dict[str, Any] = varied.get(as_varied, {})
        listed = entry.get("choices", "standard" if key in problem.space.choices else [])
        listed = STANDARD.get(each, []) if listed == "standard" else listed
        for text in (entry.get("min"), *listed[:1], getattr(case, table).written().get(key)):
            unit = split_quantity(text, each)[1] if isinstance(text, str) else ""
            if unit and unit_fits(unit, kind):
                return unit
    return unit_label(kind, "si")


class FinalRating:
    """A design, written as a case for each operating condition and rated as any case is."""

    def __init__(self, design: Trial) -> None:
        self.design, self.problem = design, design.problem
        self.cases = [case_of(design, condition) for condition in self.problem.conditions]
        self.results = [rate(case) for case in self.cases]
        self.runs = [
            ResultQuantities(run.posed, self.problem.basis, result)
            for run, result in zip(design.runs, self.results, strict=False)
        ]

    def value(self, limit: Limit) -> float:
        """The limited quantity, at its worst."""
        if limit.name.endswith("wall_margin"):  # of the clean exchanger, which has no result
            return limit.worst(self.design.runs[self.problem.run_of(limit.case, CLEAN)])
        return limit.worst(self.runs[self.problem.run_of(limit.case)])

    def unmet(self) -> list[Limit]:
        """The limits that the rating breaks, by its figures or by its own verdict."""
        results = {c.name: x for c, x in zip(self.problem.conditions, self.results, strict=True)}

        def fails_its_verdict(limit: Limit) -> bool:
            result = results[limit.case]
            if limit.rule == "vibration":
                return result.vibration is not None and result.vibration.ok is False
            return limit.thermal and any(x.code == "requirement_not_met" for x in result.warnings)

        return [
            limit
            for limit in self.problem.limits
            if not limit.met_by(self.value(limit)) or fails_its_verdict(limit)
        ]
