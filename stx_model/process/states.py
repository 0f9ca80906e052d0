"""A package's properties at the train's own temperatures: one state block for each array."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.environ import Block, ConcreteModel, Constraint, Var, value

from stx_model.maths import Value, log
from stx_model.model.films import Properties
from stx_model.model.properties import FluidProperties
from stx_model.process.medium import Medium
from stx_model.process.solving import Solver, state_variables

_STEP = 0.01
"""K. A missing heat capacity, and the expansion coefficient, are differences over this."""


class Stream:
    """One side's states inside the train, all at the inlet's flow, composition and pressure.

    ``flow`` and ``molar_mass`` are unitless SI. States are added to ``block`` only when one of
    their properties is asked for.
    """

    def __init__(
        self, medium: Medium, block: Any, inlet: Any, flow: Value, molar_mass: Value
    ) -> None:
        self.medium, self.block, self.inlet = medium, block, inlet
        self.flow, self.molar_mass = flow, molar_mass
        self._made: list[tuple[Any, list[Value]]] = []

    @property
    def volume(self) -> Any:
        """The control volume that holds the inlet."""
        return self.inlet.parent_block()

    @property
    def outlet(self) -> Any:
        return self.volume.properties_out[self.inlet.index()]

    @property
    def inlet_temperature(self) -> float:
        return value(self.medium.temperature(self.inlet))

    def properties(self, name: str, temperatures: np.ndarray) -> Properties:
        """The train's ``Medium`` for this side."""
        if self.medium.own is not None:
            return FluidProperties(self.medium.own, temperatures)
        return _StateProperties(self, name, temperatures)

    def add_states(self, name: str, temperatures: list[Value]) -> list[Any]:
        holder, numbers = Block(), range(len(temperatures))
        self.block.add_component(name, holder)
        states = list(self.medium.add_states(holder, "state", numbers).values())
        holder.at_temperature = Constraint(
            numbers, rule=lambda _, n: self.medium.temperature(states[n]) == temperatures[n]
        )
        copies = [list(_carried(state)) for state in states]
        given = [getattr(self.inlet, v.parent_component().local_name)[v.index()] for v in copies[0]]
        holder.as_at_inlet = Constraint(
            numbers, range(len(given)), rule=lambda _, n, k: copies[n][k] == given[k]
        )
        for state in states:
            _widen_bounds(state, fully=name.endswith(("wall", "sample")))
        self._made.append((states, temperatures))
        return states

    def solve_states(self, solver: Solver) -> bool:
        """Solve every state at its temperature. One that fails is left at a first guess."""
        solved = [self._solve(states, temperatures, solver) for states, temperatures in self._made]
        return all(solved)

    def _solve(self, states: list[Any], temperatures: list[Value], solver: Solver) -> bool:
        def guess() -> None:
            for state, temperature in zip(states, temperatures, strict=True):
                self.guess(state, value(temperature))

        holder = states[0].parent_block()
        guess()
        if solver.solves(holder):
            return True
        guess()
        if self.medium.is_held:  # the package's routine would look for the other phase
            return False
        solver.run_own_routine(holder.state)
        return solver.solves(holder)

    def guess(self, state: Any, temperature: float) -> None:
        """Start one state from the inlet's values, at another temperature."""
        for variable in state.component_objects(Var, descend_into=False):
            original = self.inlet.component(variable.local_name)
            for index, item in variable.items() if getattr(original, "ctype", None) is Var else ():
                if not item.fixed and original[index].value is not None:
                    item.set_value(original[index].value, skip_validation=True)
        if state.temperature.is_variable_type() and not state.temperature.fixed:
            ratio = temperature / value(self.medium.temperature(state))
            state.temperature.set_value(state.temperature.value * ratio, skip_validation=True)

    def spare(self, *, whole: bool = False) -> "Stream":
        """The same stream in a model of its own, with its inlet fixed."""
        medium, model = self.medium, ConcreteModel()
        inlet = medium.add_states(model, "inlet", [0], whole=whole)[0]
        self.guess(inlet, self.inlet_temperature)
        for variable in state_variables(inlet):
            variable.fix()
        molar_mass = None if self.molar_mass is None else value(self.molar_mass)
        return Stream(medium, model, inlet, value(self.flow), molar_mass)


def _is_thermal(name: str) -> bool:
    return name.startswith(("temperature", "enth", "energy", "entr"))


def _carried(state: Any) -> Iterator[Any]:
    """The state variables that heating leaves as they are."""
    for name, variable in state.define_state_vars().items():
        if not _is_thermal(name):
            yield from variable.values()


def _widen_bounds(state: Any, *, fully: bool) -> None:
    """A stream may sit on its package's limit, and a wall may lie far beyond it."""
    for name, variable in state.define_state_vars().items():
        if _is_thermal(name) and name != "temperature":
            variable.setlb(None)
            variable.setub(None)
    if state.temperature.is_variable_type():
        low, high = state.temperature.bounds
        state.temperature.setlb(1.0 if fully or low is None else max(low - 1, 1.0))
        state.temperature.setub(None if fully or high is None else high + 1)


class _StateProperties:
    """``films.Properties`` from a package, with the fluid beside it for what the package lacks."""

    def __init__(self, stream: Stream, name: str, temperatures: np.ndarray) -> None:
        self._stream, self._medium = stream, stream.medium
        self._name, self._temperatures = name, np.asarray(temperatures)

    @cached_property
    def _states(self) -> list[Any]:
        return self._stream.add_states(self._name, self._temperatures.ravel().tolist())

    @cached_property
    def _warmer(self) -> "_StateProperties":
        return _StateProperties(self._stream, f"warmer_{self._name}", self._temperatures + _STEP)

    @cached_property
    def _beside(self) -> FluidProperties:
        assert self._medium.beside is not None
        return FluidProperties(self._medium.beside, self._temperatures)

    def _each(self, read: Callable[[Any], Value]) -> np.ndarray:
        return np.fromiter(map(read, self._states), object).reshape(self._temperatures.shape)

    def _read(self, name: str) -> np.ndarray:
        return self._each(lambda state: self._medium.read(name, state, self._stream.molar_mass))

    @cached_property
    def enthalpy(self) -> Value:
        return self._each(lambda state: self._medium.enthalpy_flow(state) / self._stream.flow)

    @cached_property
    def heat_capacity(self) -> Value:
        if self._medium.has("heat_capacity"):
            return self._read("heat_capacity")
        return (self._warmer.enthalpy - self.enthalpy) / _STEP

    @cached_property
    def density(self) -> Value:
        return self._read("density") if self._medium.has("density") else self._beside.density

    @cached_property
    def conductivity(self) -> Value:
        if self._medium.has("conductivity"):
            return self._read("conductivity")
        return self._beside.conductivity

    @cached_property
    def log_viscosity(self) -> Value:
        if self._medium.has("viscosity"):
            return log(self._read("viscosity"))
        return self._beside.log_viscosity

    @cached_property
    def expansion(self) -> Value:
        if self._medium.has("density"):
            return (1 - self._warmer.density / self.density) / _STEP
        return self._beside.expansion
