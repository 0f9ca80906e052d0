"""A property package as one of our fluids, for the starting point and for the result's checks."""

from dataclasses import replace

import numpy as np

from stx_model.errors import CaseError, SolveError
from stx_model.fluids import Fluid, table_fluid
from stx_model.process.evaluation import Evaluator
from stx_model.process.medium import TRANSPORT, with_beside
from stx_model.process.solving import Solver
from stx_model.process.states import Stream

_TRIES = 4


def sample_temperatures(low: float, high: float, *, rows: int = 31) -> np.ndarray:
    return np.linspace(low - 0.5, high + 0.5, rows)


def stand_in(stream: Stream, reach: float, solver: Solver) -> Fluid:
    """The stream's fluid from its inlet to ``reach``, or as far as its package is defined."""
    if stream.medium.own is not None:
        return stream.medium.own
    inlet = stream.inlet_temperature
    for _ in range(_TRIES - 1):
        try:
            return _sample(stream, sample_temperatures(*sorted((inlet, reach))), solver)
        except SolveError:
            reach = (inlet + reach) / 2
    return _sample(stream, sample_temperatures(*sorted((inlet, reach))), solver)


def _sample(stream: Stream, temperatures: np.ndarray, solver: Solver) -> Fluid:
    """A table of the package at the inlet's pressure and composition."""
    medium, spare = stream.medium, stream.spare()
    properties = spare.properties("sample", temperatures.astype(object))
    wanted = ("heat_capacity", *(() if medium.missing else TRANSPORT))
    columns = {n: getattr(properties, n.replace("viscosity", "log_viscosity")) for n in wanted}
    is_solved = spare.solve_states(solver)
    try:
        if not is_solved:
            raise ValueError("its equations were not solved")
        number = Evaluator()
        numbers = {name: np.array(list(map(number, column))) for name, column in columns.items()}
        if "viscosity" in numbers:
            numbers["viscosity"] = np.exp(numbers["viscosity"])
        fluid = table_fluid(temperatures, name=medium.package.name, **numbers)
    except (CaseError, ValueError) as error:
        raise SolveError(
            f"The {medium.label} has no properties from {temperatures[0]:.1f} to "
            f"{temperatures[-1]:.1f} K ({str(error).rstrip('.')}). Check the inlet's state "
            "against the package's range."
        ) from None
    source = "IDAES property package"
    fluid = replace(fluid, source=source, is_gas=medium.is_gas, data_range=_bounds(stream))
    return with_beside(fluid, medium.beside) if medium.beside else fluid


def _bounds(stream: Stream) -> tuple[float, float] | None:
    """The package's own, in kelvin."""
    temperature = stream.inlet.temperature
    if not (temperature.is_variable_type() and temperature.has_lb() and temperature.has_ub()):
        return None
    kelvin = stream.inlet_temperature / temperature.value
    return temperature.lb * kelvin, temperature.ub * kelvin
