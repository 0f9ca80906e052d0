"""One stream of a case: the `[shell_side]` or `[tube_side]` table."""

import functools
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar

from pydantic import PrivateAttr

from stx_model.case.flow import MassFlow, convert_flow
from stx_model.case.fluid.source import FluidSource, read_fluid
from stx_model.case.quantities import INPUTS, UNKNOWN, Value, is_unknown
from stx_model.case.saturation import Saturation, saturate
from stx_model.case.section import ALREADY_CHECKED, Origin, Section
from stx_model.errors import CaseError
from stx_model.fluids import Fluid
from stx_model.fluids.fluid import ROOM_TEMPERATURE
from stx_model.fluids.vapour import Vapour
from stx_model.suggestions import quoted
from stx_model.units.display import in_message
from stx_model.units.flows import needs_fluid, read_flow_unit
from stx_model.units.parsing import split_quantity

__all__ = ["NOZZLE_KEYS", "Side", "known"]

_LEAST_MARGIN = 5.0
NOZZLE_KEYS = ("nozzle_diameter", "inlet_nozzle_diameter", "outlet_nozzle_diameter")


def known(*values: Value | None) -> list[float]:
    """Those values that are numbers: neither left out nor "?"."""
    return [value for value in values if value is not None and not isinstance(value, str)]


class Side(Section):
    """A stream. Values are SI floats, None where left out, or "?" where solved for."""

    table: ClassVar[str] = "shell_side"

    flow: Value | None = None
    """Always a mass flow: one in volumes or moles is converted."""
    inlet_temperature: Value
    outlet_temperature: float | None = None
    inlet_pressure: float | None = None
    fouling: Value | tuple[Value, ...] = 0.0
    """One value, or one for each shell in series."""
    allowed_pressure_drop: float | None = None
    film_coefficient: Value | None = None
    nozzle_diameter: float | None = None
    inlet_nozzle_diameter: float | None = None
    outlet_nozzle_diameter: float | None = None
    design_pressure: float | None = None
    constant_temperature: bool = False
    """Also true of a condensing side."""
    condensing: bool = False
    fluid: Annotated[FluidSource | None, ALREADY_CHECKED] = None
    """Of a single-phase stream. A condensing side has a `saturation` in its place."""

    _saturation: Saturation | None = PrivateAttr(default=None)
    _conversion: MassFlow | None = PrivateAttr(default=None)

    def __init__(self, /, **given: Any) -> None:
        self._fill(given, "side", Origin())
        self._convert_volume_flow("side")

    @property
    def has_pressure_drop(self) -> bool:
        """Whether the fluid has the properties that a pressure drop needs."""
        return self.fluid is not None and not {"density", "viscosity"} & set(self.fluid.missing)

    @property
    def conversion(self) -> MassFlow | None:
        """How the flow became a mass flow, if it was not written as one."""
        return self._conversion

    @property
    def saturation(self) -> Saturation | None:
        """The vapour of a condensing side, and its state."""
        return self._saturation

    @property
    def vapour(self) -> Vapour | None:
        return self._saturation.vapour if self._saturation else None

    def is_from_balance(self, key: str) -> bool:
        """Whether a key was written as "?", and has a value all the same."""
        return is_unknown(self._written.get(key)) and getattr(self, key) != UNKNOWN

    def mass_flow(self, written: str, key: str) -> float:
        """The kg/s of this stream that a flow in volumes or moles stands for."""
        return self._convert(written, key).flow

    def _fill(self, given: Mapping[str, Any], where: str, origin: Origin) -> None:
        if given.get("condensing") is True:
            self._fill_condensing(given, where, origin)
        else:
            super()._fill(given, where, origin)
        self._check_hardware(where)

    def _fill_condensing(self, given: Mapping[str, Any], where: str, origin: Origin) -> None:
        """Its temperature and its pressure are one input, so either may be left out or be "?"."""
        has_temperature = given.get("inlet_temperature") is not None
        seeks_pressure = is_unknown(given.get("inlet_pressure"))
        stand_ins: dict[str, Any] = {} if has_temperature else {"inlet_temperature": UNKNOWN}
        stand_ins |= {"inlet_pressure": None} if seeks_pressure else {}
        stand_ins |= {"flow": None} if is_unknown(given.get("flow")) else {}
        super()._fill({**given, **stand_ins}, where, origin)
        if not has_temperature:
            del self._written["inlet_temperature"]
        if seeks_pressure:
            self._written["inlet_pressure"] = UNKNOWN
        temperature = self.inlet_temperature if has_temperature else None
        self._saturation = found = saturate(self._written, temperature, self.inlet_pressure, where)
        self.__dict__.update(
            inlet_temperature=found.temperature,
            inlet_pressure=found.pressure,
            constant_temperature=True,
            flow=None,
            fluid=None,
        )

    def _values(self) -> tuple[Any, ...]:
        return (*super()._values(), self.vapour)

    @classmethod
    def _read(cls, key: str, given: Any, name: str, origin: Origin) -> tuple[Any, Any]:
        if key == "fluid" and not isinstance(given, FluidSource):
            given = read_fluid(given, name, folder=origin.folder, bare_numbers=origin.bare_numbers)
        if key == "fouling" and isinstance(given, list | tuple):
            quantity = INPUTS[f"{cls.table}.{key}"]
            read = [
                origin.read(quantity, x, f"{name} of shell {i}") for i, x in enumerate(given, 1)
            ]
            return tuple(value for value, _ in read), [written for _, written in read]
        if key == "flow" and not is_unknown(given) and needs_fluid(given, name):
            if split_quantity(given, name)[0] <= 0:
                raise CaseError(f"{name} = {quoted(given)} is too small: it must be above zero.")
            return None, given
        return super()._read(key, given, name, origin)

    def _check(self, where: str) -> None:
        if self.condensing:
            return
        if self.constant_temperature:
            for key in ("flow", "fluid", "outlet_temperature"):
                if key in self._written:
                    raise CaseError(
                        f"{where}.{key} has no meaning beside constant_temperature = true, where "
                        "the stream stays at its inlet_temperature. Remove flow, fluid and "
                        "outlet_temperature; or for steam write condensing = true in its place."
                    )
            return
        if "flow" not in self._written:
            raise CaseError(f'{where}.flow is missing. Give a flow such as "5 kg/s", or "?".')
        if self.fluid is None:
            raise CaseError(
                f'{where}.fluid is missing. Give a name, as in fluid = "water", or its properties '
                f"under [{where}.fluid]."
            )
        flow, key = self._written["flow"], f"{where}.flow"
        is_actual = self.flow is None and not read_flow_unit(split_quantity(flow, key)[1])
        if is_actual and self.inlet_temperature == UNKNOWN:
            raise CaseError(
                f"{key} = {quoted(flow)} is a volume flow, whose mass is not known while the "
                'inlet_temperature is "?". Give a mass flow.'
            )

    def _check_hardware(self, where: str) -> None:
        if all(key in self._written for key in NOZZLE_KEYS):
            raise CaseError(
                f"{where}.nozzle_diameter would not be used, since the inlet and the outlet nozzle "
                "each have their own. Remove it."
            )
        if self.design_pressure and self.design_pressure < (self.inlet_pressure or 0.0):
            design = quoted(self._written["design_pressure"])
            inlet = in_message(self.inlet_pressure or 0.0, "pressure")
            raise CaseError(
                f"{where}.design_pressure = {design} is below its inlet_pressure of {inlet}. Raise "
                "it, and check which of the two is gauge and which absolute."
            )

    def _convert_volume_flow(self, where: str) -> None:
        """The last step of validation, kept apart because a named fluid is slow to load."""
        if self.flow is not None or self.fluid is None:
            return
        name, written = f"{where}.flow", self._written["flow"]
        self._conversion = self._convert(written, name)
        self.__dict__["flow"] = INPUTS["shell_side.flow"].read(
            self._conversion.flow, f"{name} = {quoted(written)} as a mass flow"
        )

    def _convert(self, written: str, key: str) -> MassFlow:
        terminals = known(self.inlet_temperature, self.outlet_temperature)[:1]

        def fluid_at(temperature: float | None) -> Fluid:
            if temperature is None:
                return self._build_fluid(terminals or [ROOM_TEMPERATURE])
            assert self.fluid is not None
            window = (temperature - _LEAST_MARGIN, temperature + _LEAST_MARGIN)
            return self.fluid.build(temperature, self.inlet_pressure, window)

        return convert_flow(written, key, next(iter(known(self.inlet_temperature)), None), fluid_at)

    def _build_fluid(self, temperatures: Iterable[float], *, open_ended: bool = False) -> Fluid:
        """The fluid, good for these temperatures and a margin: a wide one if `open_ended`."""
        low, *_, high = sorted([*temperatures] * 2)
        margin = max(150.0, high - low) if open_ended else max(_LEAST_MARGIN, 0.05 * (high - low))
        window = (max(low - margin, low / 2), high + margin)
        # While the inlet is unknown, the outlet tells which phase is meant.
        inlet = next(iter(known(self.inlet_temperature, self.outlet_temperature)), None)
        assert self.fluid is not None
        # Sources with equal numbers are equal, yet each table has its own file's name.
        build = FluidSource.build if self.fluid.table else _built
        return build(self.fluid, inlet, self.inlet_pressure, window)


@functools.lru_cache(maxsize=64)
def _built(
    source: FluidSource, inlet: float | None, pressure: float | None, window: tuple[float, float]
) -> Fluid:
    return source.build(inlet, pressure, window)
