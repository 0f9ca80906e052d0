"""The train as an IDAES unit model: two control volumes around the stand-alone model's blocks."""

import sys
import textwrap
from typing import Any, TextIO

from idaes import logger
from idaes.core import (
    ControlVolume0DBlock,
    MaterialBalanceType,
    UnitModelBlockData,
    declare_process_block_class,
)
from idaes.core.util.misc import add_object_reference
from idaes.core.util.tables import create_stream_table_dataframe
from idaes.models.costing.SSLW import SSLWCostingData
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.var import ScalarVar
from pyomo.environ import Block, Constraint, Expression, Var, units, value

from stx_model.case.geometry_checks import BAFFLE_LAYOUT
from stx_model.case.quantities import INPUTS
from stx_model.errors import StxError
from stx_model.maths import Value
from stx_model.model.blocks import Train
from stx_model.model.measures import measure
from stx_model.model.start import find_start
from stx_model.process import configuration, layout
from stx_model.process.configuration import NAMES
from stx_model.process.errors import SetupError
from stx_model.process.guards import Guard
from stx_model.process.initializer import TrainInitializer
from stx_model.process.medium import Medium, si
from stx_model.process.outcome import read_result
from stx_model.process.periods import Built, Period, case_key, quantity_bounds
from stx_model.process.phases import finds_its_phases
from stx_model.process.scaler import TrainScaler
from stx_model.process.solving import Solver
from stx_model.process.states import Stream
from stx_model.rating.result import Result
from stx_model.solver import SOLVER_NAME
from stx_model.suggestions import plain

_COEFFICIENT = units.W / units.m**2 / units.K
_UNITS = {
    "length": units.m,
    "small_length": units.m,
    "area": units.m**2,
    "fouling": 1 / _COEFFICIENT,
    "coefficient": _COEFFICIENT,
    "conductivity": units.W / units.m / units.K,
    "temperature": units.K,
    "pressure": units.Pa,
    "modulus": units.Pa,
    "per_length": 1 / units.m,
    "density": units.kg / units.m**3,
    "number": units.dimensionless,
    "fraction": units.dimensionless,
}
_BY_TIME = ("fouling", "coefficient", "temperature")
"""The kinds of input that may differ from one time point to the next."""
_FROM_THE_PORT = ("flow", "inlet_temperature")
_PRESSURES = ("inlet_pressure", "property_pressure")
_BAFFLE_COUNT = "exchanger.baffle_count"


class _SteadyVar(ScalarVar):
    """A single variable that can also be indexed by the one time, as IDAES's are."""

    def __getitem__(self, index: Any) -> Any:
        is_time = isinstance(index, int | float) and index in self.parent_block().flowsheet().time
        return super().__getitem__(None if is_time else index)


@declare_process_block_class("ShellAndTubeTrain")
class ShellAndTubeTrainData(UnitModelBlockData):
    """Shell-and-tube exchangers whose coefficients and pressure drops follow from geometry."""

    CONFIG = UnitModelBlockData.CONFIG()
    configuration.declare_options(CONFIG)

    default_initializer = TrainInitializer
    default_scaler = TrainScaler

    def build(self) -> None:
        super().build()
        if self.flowsheet().config.dynamic or self.config.dynamic or self.config.has_holdup:
            raise SetupError(
                f"{self.name} is a steady-state model, with no holdup. Put it in a "
                "FlowsheetBlock(dynamic=False), which may have several time points."
            )
        configuration.refuse_foreign_options(self.config)
        solved = layout.solved_case(self.config)
        hot = configuration.hot_side(self.config, solved)
        options = {name: configuration.side_options(self.config, name, hot) for name in NAMES}
        media = {
            name: self._add_volume(name, options[name])
            for name in NAMES
            if not configuration.is_utility(self.config, name, options[name])
        }
        laid_out = layout.lay_out(self.config, solved, options, media)
        if len(self.flowsheet().time) > 1:
            layout.require_one_geometry(laid_out.problem, media)
        self._add_design(laid_out, media)
        state = find_start(laid_out.problem).state
        periods = [self._add_period(time, laid_out, media) for time in self.flowsheet().time]
        for period in periods:
            period.train.load(state)
        self._add_sizes(periods)
        self._add_outputs(periods, hot)
        for name, medium in media.items():
            self._add_balances(medium, options[name], periods)
        self._add_aliases(hot)
        self._built = Built(laid_out.case, periods, frozenset(self.component_map()))

    def _by_time(self, **arguments: Any) -> Any:
        """A variable for each time point."""
        time = self.flowsheet().time
        return Var(time, **arguments) if len(time) > 1 else _SteadyVar(**arguments)

    def _block_at(self, name: str, now: float) -> Any:
        """A block that is indexed by time only where there are several time points."""
        time = self.flowsheet().time
        if self.component(name) is None:
            self.add_component(name, Block(time) if len(time) > 1 else Block())
        return self.component(name)[now if len(time) > 1 else None]

    def _add_volume(self, name: str, options: Any) -> Medium:
        volume = ControlVolume0DBlock(
            dynamic=False,
            has_holdup=False,
            property_package=options.property_package,
            property_package_args=options.property_package_args,
        )
        self.add_component(name, volume)
        package, arguments = volume.config.property_package, volume.config.property_package_args
        medium = Medium(name, package, arguments, options.fluid, options.phase)
        volume.add_state_blocks(has_phase_equilibrium=False)
        self.add_inlet_port(f"{name}_inlet", volume, f"The {name} side's inlet")
        self.add_outlet_port(f"{name}_outlet", volume, f"The {name} side's outlet")
        return medium

    def _add_design(self, laid_out: layout.Layout, media: dict[str, Medium]) -> None:
        """A variable with units for each size, fouling and given coefficient."""
        numbers = laid_out.problem.inputs
        taken = {f"{name}_side.{key}" for name in media for key in _FROM_THE_PORT}
        taken |= {f"{name}_side.{key}" for name in NAMES for key in _PRESSURES}
        if _overstates_baffles(numbers):
            taken.add(_BAFFLE_COUNT)
        for name, number in numbers.items():
            if name.startswith("train.") or name in taken:
                continue
            quantity = INPUTS[case_key(name)]
            variable = (self._by_time if quantity.kind in _BY_TIME else Var)(
                initialize=number,
                bounds=quantity_bounds(quantity),
                units=_UNITS[quantity.kind],
                doc=quantity.label,
            )
            self.add_component(_local_name(name), variable)
            if name not in laid_out.free:
                variable.fix()

    def _add_period(self, now: float, laid_out: layout.Layout, media: dict[str, Medium]) -> Period:
        numbers = laid_out.problem.inputs
        inputs: dict[str, Value] = dict(numbers)
        design = {}
        for name in numbers:
            if (variable := self.component(_local_name(name))) is not None:
                design[name] = variable[now] if variable.is_indexed() else variable
                inputs[name] = design[name] / _UNITS[INPUTS[case_key(name)].kind]
        if _overstates_baffles(numbers):  # the count must follow the length and the spacings
            inputs[_BAFFLE_COUNT] += _central_spaces(inputs) - _central_spaces(numbers)
        streams = {f"{name}_side": self._add_stream(medium, now) for name, medium in media.items()}
        for side, stream in streams.items():
            inputs[f"{side}.flow"] = stream.flow
            inputs[f"{side}.inlet_temperature"] = stream.block.temperature
            for name in inputs.keys() & {f"{side}.{key}" for key in _PRESSURES}:
                inputs[name] = si(stream.inlet.pressure, units.Pa)
        with PauseGC():
            block = self._block_at("train", now)
            properties = {side: stream.properties for side, stream in streams.items()}
            train = Train(block, laid_out.problem.plan, inputs, properties, handed_out=True)
            of_cells, of_geometry = Guard(), Guard(floor=True)
            for constraint in block.component_data_objects(Constraint):
                is_geometry = constraint.parent_block() is block.exchanger
                constraint.set_value((of_geometry if is_geometry else of_cells)(constraint.expr))
        return Period(now, train, streams, design)

    def _add_stream(self, medium: Medium, now: float) -> Stream:
        """The inlet in the train's own terms: unitless SI, and by mass."""
        inlet = self.component(medium.side).properties_in[now]
        block = self._block_at(f"{medium.side}_stream", now)
        block.flow = Var(initialize=1.0, bounds=(INPUTS["shell_side.flow"].minimum, None))
        block.flow_equation = Constraint(expr=block.flow == medium.mass_flow(inlet))
        block.temperature = Var(initialize=300.0, bounds=(1, None))
        block.temperature_equation = Constraint(expr=block.temperature == medium.temperature(inlet))
        if medium.is_molar:
            block.molar_mass = Var(initialize=0.05, bounds=(1e-4, None))
            block.molar_mass_equation = Constraint(
                expr=block.molar_mass * medium.molar_flow(inlet) == block.flow
            )
        return Stream(medium, block, inlet, block.flow, block.component("molar_mass"))

    def _add_sizes(self, periods: list[Period]) -> None:
        """The sizes that follow from others, and the area."""
        train = periods[0].train
        for name, quantity in INPUTS.items():
            symbol = train.symbols.get(f"exchanger.{_local_name(name)}")
            if symbol is not None and self.component(_local_name(name)) is None:
                follows = Expression(expr=symbol * _UNITS[quantity.kind], doc=quantity.label)
                self.add_component(_local_name(name), follows)
                if symbol.is_variable_type():
                    symbol.setlb(0.5 if quantity.whole else quantity_bounds(quantity)[0])
        if self.component("area") is None:
            self.area = Var(
                initialize=value(train.block.area),
                bounds=(INPUTS["exchanger.area"].minimum, None),
                units=units.m**2,
                doc="Outer tube surface of all the shells",
            )
            self.area_equation = Constraint(expr=self.area == train.block.area * units.m**2)

    def _add_outputs(self, periods: list[Period], hot: str) -> None:
        time, sign = self.flowsheet().time, 1 if hot == "shell" else -1
        heat = {period.time: sign * period.train.block.heat * units.W for period in periods}
        self.heat_duty = self._by_time(initialize=0.0, units=units.W, doc="Heat to the cold side")
        self.heat_duty_equation = Constraint(time, rule=lambda _, t: self.heat_duty[t] == heat[t])
        means = {
            period.time: measure(period.train.plan, period.train.symbols) for period in periods
        }
        for name, key, unit in (
            ("overall_heat_transfer_coefficient", "overall_coefficient", _COEFFICIENT),
            *((f"{n}_velocity", f"{n}_side.velocity", units.m / units.s) for n in NAMES),
        ):
            if means[time.first()][key] is not None:
                mean = {now: found[key] * unit for now, found in means.items()}
                self.add_component(name, Expression(time, initialize=mean, doc="Area mean"))
        for side, _ in periods[0].train.plan.vapours:
            flow = {now: found[f"{side}.flow"] * units.kg / units.s for now, found in means.items()}
            condensed = Expression(time, initialize=flow, doc="Vapour condensed")
            self.add_component(_local_name(f"{side}.flow"), condensed)

    def _add_balances(self, medium: Medium, options: Any, periods: list[Period]) -> None:
        name, time = medium.side, self.flowsheet().time
        volume, key = self.component(name), f"{name}_side.pressure_drop"
        found = {period.time: period.train.variables for period in periods}
        loses_pressure = key in found[time.first()] and options.has_pressure_change is not False
        if options.has_pressure_change and not loses_pressure:
            raise SetupError(
                f'{name}.has_pressure_change cannot be used with exchanger.type = "lumped", which '
                "has no pressure drops. Remove it."
            )
        balance, outlet = options.material_balance_type, volume.properties_out[time.first()]
        is_open = medium.has_other_phases and not finds_its_phases(outlet)
        if is_open and balance == MaterialBalanceType.useDefault:
            balance = MaterialBalanceType.componentPhase  # nothing else would settle the split
        volume.add_material_balances(balance, has_phase_equilibrium=False)
        volume.add_total_enthalpy_balances(has_heat_transfer=True)
        volume.add_total_pressure_balances(has_pressure_change=loses_pressure)
        sign = 1 if name == "tube" else -1
        volume.heat_equation = Constraint(
            time, rule=lambda _, t: si(volume.heat[t], units.W) == sign * found[t]["train.heat"]
        )
        if loses_pressure:
            volume.deltaP_equation = Constraint(
                time, rule=lambda _, t: si(volume.deltaP[t], units.Pa) == -found[t][key]
            )

    def _add_aliases(self, hot: str) -> None:
        for alias, name in (("hot_side", hot), ("cold_side", configuration.other(hot))):
            for ending in ("", "_inlet", "_outlet"):
                if (component := self.component(name + ending)) is not None:
                    add_object_reference(self, alias + ending, component)

    def initialize(
        self, outlvl: int = logger.NOTSET, solver: str | None = None, optarg: dict | None = None
    ) -> None:
        """Run the default initializer, with ``stx_ipopt`` unless another solver is named."""
        self.default_initializer(
            solver=solver or SOLVER_NAME, solver_options=optarg or {}, output_level=outlvl
        ).initialize(self)

    def result(self, time_point: float | None = None, *, solver: str | None = None) -> Result:
        """The usual result, from the values that the flowsheet holds now.

        ``solver`` evaluates the property packages; by default it is the one last named for the
        unit. Raises ``SolveError`` if the values are no solution, and ``CaseError`` for a solution
        that the model cannot stand behind, such as a stream that would boil.
        """
        periods = [p for p in self._built.periods if time_point is None or p.time == time_point]
        if len(periods) != 1:
            times = ", ".join(f"{time:g}" for time in self.flowsheet().time)
            raise SetupError(
                f"{self.name} has a result for each of the time points {times}. Name one, as in "
                f"result({self.flowsheet().time.first():g})."
            )
        if solver is not None:
            self._built.solver = Solver(solver)
        return read_result(self, periods[0])

    def report(
        self,
        time_point: float = 0,
        dof: bool = False,
        ostream: TextIO | None = None,
        prefix: str = "",
    ) -> None:
        """IDAES's report, followed by the result's warnings."""
        super().report(time_point, dof, ostream, prefix)
        try:
            notes = [f"Warning: {notice.message}" for notice in self.result(time_point).warnings]
        except StxError as error:
            notes = [f"No valid result: {error}"]
        for note in notes:
            text = textwrap.fill(plain(note), 84, subsequent_indent="    ")
            print(textwrap.indent(text, prefix), file=ostream or sys.stdout)

    def _get_performance_contents(self, time_point: float = 0) -> dict[str, dict[str, Any]]:
        variables = {"Area": self.area, "Heat duty": self.heat_duty[time_point]}
        expressions = {"Overall coefficient": self.overall_heat_transfer_coefficient[time_point]}
        for name in NAMES:
            if (change := self.find_component(f"{name}.deltaP")) is not None:
                variables[f"{name.capitalize()} pressure change"] = change[time_point]
            if (velocity := self.component(f"{name}_velocity")) is not None:
                expressions[f"{name.capitalize()} velocity"] = velocity[time_point]
        for name in ("tube_length", "baffle_spacing"):
            if (size := self.component(name)) is not None:
                (variables if size.is_variable_type() else expressions)[size.doc] = size
        return {"vars": variables, "exprs": expressions}

    def _get_stream_table_contents(self, time_point: float = 0) -> Any:
        ports = {
            f"{name.capitalize()} {end}": self.component(f"{name}_{end}")
            for name in NAMES
            if self.component(name) is not None
            for end in ("inlet", "outlet")
        }
        return create_stream_table_dataframe(ports, time_point=time_point)


def _local_name(name: str) -> str:
    """``tube_length`` for "exchanger.tube_length", ``shell_fouling`` for "shell_side.fouling"."""
    return name.removeprefix("exchanger.").replace("_side.", "_").replace(".", "_")


def _overstates_baffles(numbers: Any) -> bool:
    return all(f"exchanger.{key}" in numbers for key in BAFFLE_LAYOUT)


def _central_spaces(inputs: Any) -> Value:
    length, _, spacing, *ends = (inputs[f"exchanger.{key}"] for key in BAFFLE_LAYOUT)
    return (length - inputs.get("exchanger.u_bend_length", 0.0) - sum(ends)) / spacing


def _cost_by_shell(block: Any, **arguments: Any) -> None:
    """IDAES's cost of a heat exchanger, with each shell as one unit."""
    unit = block.unit_model
    # IDAES reads the pressure of hot_side. A utility has no state, so the stream's stands for it.
    if is_heated_by_utility := not hasattr(unit, "hot_side"):
        add_object_reference(unit, "hot_side", unit.cold_side)
    try:
        SSLWCostingData.cost_heat_exchanger(block, **arguments)
    finally:
        if is_heated_by_utility:
            del vars(unit)["hot_side"]
    exchanger = unit._built.case.exchanger
    shells = exchanger.hairpins or exchanger.shells_in_series * exchanger.shells_in_parallel
    block.number_of_units.setub(None)
    block.number_of_units.fix(shells)


SSLWCostingData.unit_mapping[globals()["ShellAndTubeTrain"]] = _cost_by_shell
