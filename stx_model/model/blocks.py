"""The equations as Pyomo blocks: train > shell > part > tube pass."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import Block, ConcreteModel, Constraint, Expression, Suffix, Var, value
from pyomo.core.expr import EqualityExpression

from stx_model.case.quantities import SIDES, SPECIFICATIONS
from stx_model.fluids import Fluid
from stx_model.maths import Value
from stx_model.model.equations import JUNCTIONS, level_shape, write_equations, write_unit
from stx_model.model.films import Properties
from stx_model.model.plan import Plan
from stx_model.model.prepass import State
from stx_model.model.problem import Problem
from stx_model.model.properties import FluidProperties
from stx_model.solver.components import read_values, set_values
from stx_model.solver.formulas import Formula

Medium: TypeAlias = Callable[[str, np.ndarray], Properties]
"""Gives a side's properties for a name and an array of temperatures that are Pyomo expressions."""


def fluid_medium(fluid: Fluid) -> Medium:
    return partial(_fluid_properties, fluid)


def _fluid_properties(fluid: Fluid, name: str, temperature: np.ndarray) -> Properties:
    return FluidProperties(fluid, temperature)


def variable_name(specification: str) -> str:
    """The model's name for an outlet temperature or the duty of a case."""
    return "train.duty" if specification == "duty" else specification


class Train:
    """Fills a Pyomo block with a train's equations, and moves values in and out of it by name.

    An input that is a number becomes a fixed variable, such as ``exchanger.tube_length`` or
    ``shell_side.flow``. One that is a Pyomo expression is used as it is, so that several trains,
    or a flowsheet, can share it. Everything is in SI, with no Pyomo units attached.
    A block that is ``handed_out`` to the user may meet any tool, so its constraints are spelt out.
    The others hold elements of formulas, which only our own solver reads well.
    """

    def __init__(
        self,
        block: Any,
        plan: Plan,
        inputs: Mapping[str, Value],
        media: Mapping[str, Medium],
        *,
        handed_out: bool = False,
    ) -> None:
        self.block, self.plan, self._media = block, plan, media
        self._handed_out = handed_out
        self._levels = _make_blocks(block, plan)
        self.variables: dict[str, Any] = {}
        """By name: a Pyomo variable, or an array of them in the shape of their level."""
        self.inputs = {name: self._input(name, given) for name, given in inputs.items()}
        with PauseGC():  # collecting while expressions pile up doubles the time
            write_equations(write_unit(plan, self.inputs, self), self)
        block.scaling_factor = Suffix(direction=Suffix.EXPORT)

    @property
    def symbols(self) -> State:
        """A ``State`` of the Pyomo objects themselves."""
        return self.inputs | self.variables

    def state(self) -> State:
        """The present values."""
        state: State = {name: float(value(symbol)) for name, symbol in self.inputs.items()}
        for name, found in self.variables.items():
            if isinstance(found, np.ndarray):
                state[name] = read_values(found.ravel().tolist()).reshape(found.shape)
            else:
                state[name] = found.value
        return state

    def load(self, state: State) -> None:
        """Give every variable but the inputs a value."""
        for name, found in self.variables.items():
            set_values(_each(found), np.ravel(state[name]))

    def pose(self, problem: Problem) -> None:
        """Set the inputs and specifications, and free the unknowns: a square model."""
        for name, number in problem.inputs.items():
            self.inputs[name].set_value(number)
            self.inputs[name].fixed = name not in problem.unknowns
        for name in SPECIFICATIONS:
            variable = self.variables[variable_name(name)]
            variable.unfix()
            if name in problem.specifications:
                variable.fix(problem.specifications[name])

    def scale(self, state: State) -> None:
        """Scale each variable by its size in a state near the solution."""
        inlets = [state[f"{side}.inlet_temperature"] for side in SIDES]
        span = max(abs(inlets[0] - inlets[1]), 10.0)
        # With equal inlets no heat flows, so heat is measured by what a small difference gives.
        ua = state["train.area"] * np.exp(state["cell.log_overall_coefficient"]).mean()
        heat = max(abs(state["train.heat"]), 1e-3 * ua * state["train.area_factor"])
        factors = self.block.scaling_factor
        for name, found in self.symbols.items():
            key, variables = name.rpartition(".")[2], list(_each(found))
            if key.endswith("temperature"):
                size = span
            elif key in ("heat", "duty"):
                size = heat / len(variables)
            elif key.startswith("log_") or key.endswith(
                ("fraction", "heated", "bypass", "rows", "loss")
            ):
                size = 1.0
            elif key.endswith("acceleration_pressure_drop"):  # which may be next to nothing
                size = np.abs(state[name.replace("acceleration_", "")]).mean() or 1.0
            elif key.endswith(("fouling", "clearance", "roughness")):
                size = max(abs(state[name]), 1e-4)
            else:
                size = np.abs(state[name]).mean() or 1.0
            for variable in variables:
                if variable.is_variable_type():
                    factors[variable] = float(1 / size)

    # What follows is the ``Sheet`` on which the equations are written.

    def unknown(self, name: str) -> Value:
        level, _, key = name.partition(".")
        variables = [_added(block, key, Var()) for block in self._levels[level]]
        if shape := level_shape(self.plan, level):
            self.variables[name] = np.fromiter(variables, object).reshape(shape)
            return self._whole(self.variables[name])
        self.variables[name] = variables[0]
        return variables[0]

    def settle(self, name: str, value: Value) -> None:
        self.equate(f"{name}_equation", self.variables[name], value)

    def keep(self, name: str, value: Value) -> Value:
        variables = self.unknown(name)
        self.settle(name, value)
        return variables

    def equate(self, name: str, left: Value, right: Value) -> None:
        level, _, key = name.partition(".")
        shape = level_shape(self.plan, level)
        sides = (_each(side, shape) for side in (left, right))
        for block, *pair in zip(self._levels[level], *sides, strict=True):
            block.add_component(key, Constraint(expr=EqualityExpression(tuple(pair))))

    def properties(self, side: str, name: str, temperature: np.ndarray) -> Properties:
        return self._media[side](name, self._whole(temperature))

    def _whole(self, array: np.ndarray) -> Value:
        return array if self._handed_out else Formula(None, array)

    def _input(self, name: str, given: Value) -> Value:
        level, _, key = name.partition(".")
        [block] = self._levels[level]
        if not isinstance(given, int | float):
            return _added(block, key, Expression(expr=given))
        variable = _added(block, key, Var(initialize=float(given)))
        variable.fix()
        return variable


def build_train(problem: Problem, *, handed_out: bool = False) -> tuple[Any, Train]:
    """A model of its own for one problem, with the train as ``model.train``. It holds no start."""
    model = ConcreteModel(name="exchanger")
    model.train = Block()
    media = {side: fluid_medium(fluid) for side, fluid in problem.fluids.items()}
    return model, Train(model.train, problem.plan, problem.inputs, media, handed_out=handed_out)


def _make_blocks(train: Any, plan: Plan) -> dict[str, list[Any]]:
    """The blocks of each level, in the order of its arrays."""

    def indexed(parents: Iterable[Any], name: str, count: int) -> list[Any]:
        made = [_added(parent, name, Block(range(1, count + 1))) for parent in parents]
        return [child for children in made for child in children.values()]

    shells, parts, _ = plan.shape
    levels = {name: [_added(train, name, Block())] for name in ("exchanger", *SIDES)}
    levels["train"] = [train]
    levels["shell"] = indexed([train], "shell", shells)
    levels["part"] = indexed(levels["shell"], "part", parts)
    numbers = (np.tile(plan.circuit.tube_pass, (shells, 1)) + 1).tolist()
    levels["cell"] = [
        cell
        for part, own in zip(levels["part"], numbers, strict=True)
        for cell in _added(part, "tube_pass", Block(own)).values()
    ]
    for name in JUNCTIONS.values():
        if count := level_shape(plan, name)[0]:
            levels[name] = indexed([train], name, count)
    if plan.caloric:
        levels["end"] = indexed([train], "end", 2)
    return levels


def _added(block: Any, name: str, component: Any) -> Any:
    block.add_component(name, component)
    return component


def _each(values: Value, shape: tuple[int, ...] | None = None) -> list[Any]:
    """The elements of an array or of a single value, repeated to fill a shape if one is given."""
    if not isinstance(values, np.ndarray | Formula):
        return [values] * math.prod(shape or ())
    return np.broadcast_to(values, shape or values.shape).ravel().tolist()
