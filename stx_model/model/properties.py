"""One of our fluids at an array of temperatures."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from stx_model.fluids import Fluid
from stx_model.maths import Value


class FluidProperties:
    """``films.Properties`` from a ``Fluid``, for numbers or for arrays of Pyomo expressions."""

    def __init__(self, fluid: Fluid, temperature: Value) -> None:
        self.fluid, self.temperature = fluid, temperature

    def _of(self, function: Callable[[Value], Value]) -> Value:
        temperature = self.temperature
        if not isinstance(temperature, np.ndarray):
            return function(temperature)
        if temperature.dtype == object:
            return np.frompyfunc(function, 1, 1)(temperature)
        found = function(temperature)  # a constant comes back as one number
        return found if np.ndim(found) else np.full(temperature.shape, found)

    @cached_property
    def enthalpy(self) -> Value:
        return self._of(self.fluid.enthalpy)

    @cached_property
    def heat_capacity(self) -> Value:
        return self._of(self.fluid.heat_capacity)

    @cached_property
    def density(self) -> Value:
        return self._of(self.fluid.density)

    @cached_property
    def conductivity(self) -> Value:
        return self._of(self.fluid.conductivity)

    @cached_property
    def log_viscosity(self) -> Value:
        return self._of(self.fluid.log_viscosity)

    @cached_property
    def expansion(self) -> Value:
        return self._of(self.fluid.expansion)
