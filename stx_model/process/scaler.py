"""Scaling factors for solvers that do not find their own."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from idaes.core.scaling import CustomScalerBase
from pyomo.common.collections import ComponentMap
from pyomo.common.config import ConfigDict, ConfigValue
from pyomo.environ import Block, Constraint, Var

from stx_model.process.evaluation import Evaluator, open_equations, terms
from stx_model.process.initializer import start
from stx_model.process.solving import Solver, kept_as_it_is


class TrainScaler(CustomScalerBase):
    """Scales a ``ShellAndTubeTrain`` by its solution, or else by an estimate from its inlets.

    Factors that are there already are kept, unless ``overwrite`` is set. A scaler that
    ``submodel_scalers`` gives for a block of the unit has the last word on that block.
    """

    CONFIG = CustomScalerBase.CONFIG()
    CONFIG.declare(
        "solver",
        ConfigValue(description="For the packages' states. By default, the unit's last solver"),
    )
    CONFIG.declare("solver_options", ConfigDict(implicit=True))

    def variable_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        with self._near_solution(model):
            of_trains = ComponentMap()
            for period in model._built.periods:
                period.forget_own_factors()  # they are in one suffix, IDAES's beside each variable
                of_trains.update(period.factors(period.train.state()))
            for variable in model.component_data_objects(Var):
                factor = of_trains.get(variable, 1 / (abs(variable.value or 0.0) or 1.0))
                self.set_variable_scaling_factor(variable, factor, overwrite=overwrite)
        self._call_others(model, "variable_scaling_routine", submodel_scalers)

    def constraint_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        with self._near_solution(model):
            number = Evaluator()
            for constraint in model.component_data_objects(Constraint):
                if constraint.equality:
                    factor = self._factor_of(constraint, number)
                    self.set_constraint_scaling_factor(constraint, factor, overwrite=overwrite)
        self._call_others(model, "constraint_scaling_routine", submodel_scalers)

    def _call_others(self, model: Any, method: str, scalers: Any) -> None:
        for block in model.component_objects(Block):
            if scalers is not None and block in scalers:
                self.call_submodel_scaler_method(block, method, scalers, overwrite=True)

    def _factor_of(self, constraint: Any, number: Evaluator) -> float:
        """That of the variable which it defines, or else by its largest term."""
        for side in constraint.expr.args:
            is_variable = getattr(side, "ctype", None) is Var
            if is_variable and (factor := self.get_scaling_factor(side)):
                return factor
        sizes = [
            abs(term) for side in terms(constraint, number) for term in side if math.isfinite(term)
        ]
        return 1 / (max(sizes, default=0.0) or 1.0)

    @contextmanager
    def _near_solution(self, unit: Any) -> Iterator[None]:
        if self.config.solver is not None:
            unit._built.solver = Solver(self.config.solver, self.config.solver_options.value())
        with kept_as_it_is(unit, free_values_too=True):
            if open_equations(unit):
                start(unit)
            yield
