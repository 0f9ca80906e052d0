"""Initialises the unit: the stand-alone pre-pass, a rating, then the user's specifications."""

from typing import Any

from idaes import logger
from idaes.core.initialization.initializer_base import InitializationStatus, ModularInitializerBase
from idaes.core.util.exceptions import InitializationError
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.core.base.suffix import SuffixFinder
from pyomo.environ import (
    Block,
    Constraint,
    Objective,
    Var,
    check_optimal_termination,
    units,
    value,
)
from pyomo.util.calc_var_value import calculate_variable_from_constraint
from pyomo.util.subsystems import TemporarySubsystemManager

from stx_model.case.geometry_checks import check_geometry
from stx_model.case.quantities import INPUTS, SIDES
from stx_model.errors import CaseError, SolveError, StxError
from stx_model.fluids import Fluid
from stx_model.model.films import Unit
from stx_model.model.problem import Problem
from stx_model.model.start import find_start
from stx_model.process.evaluation import open_equations
from stx_model.process.medium import pressure_of
from stx_model.process.periods import Period, as_in_a_case, case_key
from stx_model.process.sampling import stand_in
from stx_model.process.saturation import refuse_other_phase
from stx_model.process.solving import Solver, kept_as_it_is, state_variables
from stx_model.process.states import Stream
from stx_model.solver import SOLVER_NAME
from stx_model.units.display import format_value

_ACTIVE_KINDS = (Block, Constraint, Objective)


class TrainInitializer(ModularInitializerBase):
    """Initialises a ``ShellAndTubeTrain`` from its inlets, with ``stx_ipopt`` by default.

    What the user has fixed is left as it was, also after a failure.
    """

    CONFIG = ModularInitializerBase.CONFIG()
    CONFIG.get("solver").set_default_value(SOLVER_NAME)

    def initialize(
        self,
        model: Any,
        initial_guesses: dict | None = None,
        json_file: str | None = None,
        output_level: int | None = None,
        exclude_unused_vars: bool = False,
    ) -> Any:
        """Raises ``InitializationError`` if the unit cannot be solved."""
        self._local_logger_level = output_level
        self._update_summary(model, "status", InitializationStatus.Failed)
        try:
            with kept_as_it_is(model):
                self.load_initial_guesses(model, initial_guesses, json_file)
                self.initialization_routine(model)
        except StxError as error:
            raise InitializationError(f"{model.name} was not initialised. {error}") from None
        finally:
            self._local_logger_level = None
        self._update_summary(model, "status", InitializationStatus.Ok)
        return InitializationStatus.Ok

    def initialization_routine(self, model: Any) -> None:
        built, config = model._built, self.config
        options, writer = config.solver_options.value(), config.writer_config.value()
        built.solver = Solver(config.solver, options, writer)
        specified = [variable for variable in _outputs(model) if variable.fixed]
        open_inlets = [variable for variable in _inlets(model) if not variable.fixed]
        open_sizes = [variable for _, variable in built.design if not variable.fixed]
        additions = [
            component
            for component in model.component_objects(_ACTIVE_KINDS, True, descend_into=False)
            if component.local_name not in built.components
        ]

        with kept_as_it_is(model), TemporarySubsystemManager(to_deactivate=additions):
            start(model)
            for period in built.periods:
                _scale(period)
            self._solve(model)
        if not specified and not additions:
            return
        for block in (b for added in additions if added.ctype is Block for b in added.values()):
            _start_addition(model, block)

        # A rating is the best that can be done for what only the whole flowsheet settles.
        for variable in open_inlets:
            variable.fix()
        freedom = degrees_of_freedom(model)
        self._update_summary(model, "DoF", freedom)
        if -freedom > len(open_inlets):
            names = ", ".join(variable.name for variable in specified) or "what was added to it"
            raise CaseError(
                f"It has {-freedom - len(open_inlets)} specification(s) too many ({names}). For "
                "each one, unfix an input such as tube_length or an inlet's flow."
            )
        if freedom == -len(open_inlets):
            for variable in open_inlets:
                variable.unfix()
        elif freedom == len(open_sizes):
            for variable in open_sizes:
                variable.fix()
        elif freedom != 0:
            return
        self._solve(model)

    def _solve(self, model: Any) -> None:
        log = logger.getSolveLogger(model.name, self.get_output_level(), tag="unit")
        with logger.solver_log(log, logger.DEBUG) as output:
            results = model._built.solver.run(model, tee=output.tee)
        self.get_logger(model).info_high(f"Solved: {logger.condition(results)}.")
        if not check_optimal_termination(results):
            names = "; ".join(open_equations(model)[:3]) or "none"
            ending = results.solver
            raise SolveError(
                f"The solver found no solution ({ending.termination_condition}: "
                f"{str(ending.message).rstrip('.')}). The "
                f"equations that did not close, worst first: {names}. Check what is fixed, and "
                "that the outlets lie within the bounds of their property packages."
            )


def start(unit: Any) -> None:
    """Pose the unit as a rating, and give every variable a value close to its solution.

    It fixes and frees variables, so it is called inside ``kept_as_it_is``.
    """
    built, solver = unit._built, unit._built.solver
    given = [*_inlets(unit), *(variable for _, variable in built.design)]
    for variable in given:
        if variable.value is None:
            raise CaseError(f"{variable.name} has no value. Fix it, or give it a first guess.")
    for name, variable in built.design:
        INPUTS[case_key(name)].read(as_in_a_case(name, variable.value), variable.name)
    questions = [_question(unit, period) for period in built.periods]
    for variable in _outputs(unit):
        variable.unfix()
    for variable in given:
        variable.fix()

    streams = built.periods[0].streams.values()
    for stream in streams:
        medium, inlets = stream.medium, stream.volume.properties_in
        if not solver.settles(inlets):
            raise SolveError(
                f"The equations of {inlets.name} were not solved, nor by the routine of their "
                f"package, {medium.package.name}. Check the {medium.side} inlet's state."
            )
    fluids = [_fluids(period, solver) for period in built.periods]
    for period, own, question in zip(built.periods, fluids, questions, strict=True):
        problem = period.problem(own)
        if problem.plan.kind != "lumped":
            check_geometry(Unit(problem.plan, problem.inputs).geometry, problem.plan.kind)
        if question is not None:
            _find_unknown(period, problem.asking(*question))
    for period, own in zip(built.periods, fluids, strict=True):
        period.train.load(find_start(period.problem(own)).state)
        with TemporarySubsystemManager(to_fix=list(period.train.block.component_data_objects(Var))):
            for side in period.streams:
                _start_side(period, side, solver)
        _settle(unit.heat_duty[period.time], unit.heat_duty_equation[period.time])
    for stream in streams:
        if stream.medium.has_other_phases:
            solver.run_own_routine(stream.volume.properties_out)
    if (equation := unit.component("area_equation")) is not None:
        _settle(unit.area, equation)


def _fluids(period: Period, solver: Solver) -> dict[str, Fluid]:
    """Each stream as one of our fluids, from its inlet to the other's."""
    for stream in period.streams.values():
        _read_inlet(stream)
    shell, tube = (value(period.train.inputs[f"{side}.inlet_temperature"]) for side in SIDES)
    reach = dict(zip(SIDES, (tube, shell), strict=True))
    return {side: stand_in(stream, reach[side], solver) for side, stream in period.streams.items()}


def _start_addition(unit: Any, block: Any) -> None:
    """Solve a block such as a costing on its own, where the rating settles it."""
    own = set(map(id, block.component_data_objects(Var)))
    others = [v for v in unit.component_data_objects(Var) if id(v) not in own]
    with TemporarySubsystemManager(to_fix=others):
        if degrees_of_freedom(block) == 0:
            unit._built.solver.solves(block)


def _scale(period: Period) -> None:
    """Give the train's variables their factors, but for those that the user has scaled."""
    period.forget_own_factors()
    given = SuffixFinder("scaling_factor")
    for variable, factor in period.factors(period.train.state()).items():
        if given.find(variable) is None:
            period.own_factors[variable] = factor
    period.train.block.scaling_factor.update(period.own_factors)


def _find_unknown(period: Period, problem: Problem) -> None:
    """The stand-alone search finds a far-off value, or says why there is none."""
    [name] = problem.unknowns
    found = find_start(problem).problem.inputs[name]
    variable = period.design[name]
    if (variable.has_lb() and found < variable.lb) or (variable.has_ub() and found > variable.ub):
        raise SolveError(
            f"The specification needs {variable.name} = {found:.4g}, outside its bounds of "
            f"{variable.lb} and {variable.ub}."
        )
    variable.set_value(found)


def _inlets(unit: Any) -> list[Any]:
    streams = (stream for period in unit._built.periods for stream in period.streams.values())
    return [variable for stream in streams for variable in state_variables(stream.inlet)]


def _outputs(unit: Any) -> list[Any]:
    """The variables that a rating finds, of those that a user might fix."""
    periods = unit._built.periods
    found = list(unit.heat_duty.values())
    if "exchanger.area" not in periods[0].design:
        found.append(unit.area)
    for period in periods:
        for stream in period.streams.values():
            outlet = stream.outlet
            found += [*stream.volume.component_data_objects(Var, descend_into=False)]
            found += [v for v in (*state_variables(outlet), outlet.temperature) if v.ctype is Var]
        found += period.train.block.component_data_objects(Var)
    inputs = {id(symbol) for period in periods for symbol in period.train.inputs.values()}
    return list({id(v): v for v in found if id(v) not in inputs}.values())


def _question(unit: Any, period: Period) -> tuple[str, str, float] | None:
    """One free input with one fixed duty or outlet temperature, by their names in a case."""
    unknowns = [name for name, variable in period.design.items() if not variable.fixed]
    duty = unit.heat_duty[period.time]
    specified = [("duty", abs(duty.value))] if duty.fixed else []
    for side, stream in period.streams.items():
        outlet = stream.outlet
        if outlet.temperature.is_variable_type() and outlet.temperature.fixed:
            number = value(stream.medium.temperature(outlet))
            specified.append((f"{side}.outlet_temperature", number))
    if len(unknowns) == len(specified) == 1 and INPUTS[case_key(unknowns[0])].solvable:
        return unknowns[0], *specified[0]
    return None


def _read_inlet(stream: Stream) -> None:
    medium, block = stream.medium, stream.block
    flow = value(medium.mass_flow(stream.inlet))
    if not flow >= block.flow.lb:
        raise CaseError(f"The {medium.side} inlet's flow is {flow:g} kg/s. It must be above zero.")
    temperature = stream.inlet_temperature
    INPUTS["shell_side.inlet_temperature"].read(temperature, f"{stream.inlet.name}.temperature")
    refuse_other_phase(medium, stream.inlet, "inlet", most=0.5)  # a guess may be a little wet
    block.flow.set_value(flow)
    block.temperature.set_value(temperature)
    if medium.is_molar:
        block.molar_mass.set_value(flow / value(medium.molar_flow(stream.inlet)))


def _start_side(period: Period, side: str, solver: Solver) -> None:
    stream, now, found = period.streams[side], period.time, period.train.variables
    volume, outlet = stream.volume, stream.outlet
    with TemporarySubsystemManager(to_fix=[stream.block.temperature]):
        # These states are only a start: the solve of the whole unit reports any failure.
        stream.solve_states(solver)
    stream.guess(outlet, found[f"{side}.outlet_temperature"].value)
    _settle(volume.heat[now], volume.heat_equation[now])
    for basis in ("mol", "mass"):
        if (enthalpy := outlet.define_state_vars().get(f"enth_{basis}")) is not None:
            gained = volume.heat[now] / getattr(stream.inlet, f"flow_{basis}")
            gained = value(units.convert(gained, units.get_units(enthalpy)))
            enthalpy.set_value(enthalpy.value + gained, skip_validation=True)
    if volume.component("deltaP") is None:
        return
    pressure = pressure_of(stream.inlet)
    drop = found[f"{side}.pressure_drop"].value
    _settle(volume.deltaP[now], volume.deltaP_equation[now])
    if drop >= pressure:
        raise CaseError(
            f"The {stream.medium.side} inlet's pressure of {format_value(pressure, 'pressure')} is "
            f"less than the pressure drop of {format_value(drop, 'pressure_drop')}, so this flow "
            "cannot pass. Raise the pressure, lower the flow or widen the passage."
        )
    if outlet.pressure.is_variable_type():
        left = outlet.pressure.value * (1 - drop / pressure)
        outlet.pressure.set_value(float(left), skip_validation=True)


def _settle(variable: Any, equation: Any) -> None:
    calculate_variable_from_constraint(variable, equation, eps=1e-4)
