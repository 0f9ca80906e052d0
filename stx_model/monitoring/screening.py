"""Turns each row into mass flows and temperatures, and flags those that no model could use."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from stx_model.case import Case
from stx_model.case.plant import INSTRUMENTS, Plant
from stx_model.case.quantities import INPUTS, SIDES
from stx_model.case.specifications import hot_side
from stx_model.errors import CaseError
from stx_model.fluids import Fluid
from stx_model.monitoring.flags import BEYOND_NOISE, INTERVAL, Flagged
from stx_model.monitoring.history import History, instruments_of, instruments_on, side_of
from stx_model.rating.result import Amount, Notice
from stx_model.suggestions import quoted
from stx_model.tables.headings import AMOUNT
from stx_model.units.display import format_value

if TYPE_CHECKING:
    from stx_model.model.start import Start

Readings = dict[str, float]
"""By the names of ``INSTRUMENTS``, in SI."""

_MOST_FLOW = 2.0
"""Of the case's: up to which a gas's pressure drop is taken to go with the square of its flow."""
_MARGIN = 10.0
"""K. How far beyond the usual inlet temperatures a named fluid's properties are fitted."""


class Screen:
    """The readings of a history, with fluids that cover them."""

    def __init__(self, case: Case, plant: Plant, history: History) -> None:
        self.case, self.plant, self.table = case, plant, history.table
        self.columns = {name: self.table.values[name] for name in history.measured}
        for name in instruments_of(case):
            if name.endswith("inlet") and name not in self.columns:
                self.columns[name] = np.full(len(self.table.lines), case.get(INSTRUMENTS[name]))
        self.measured = history.measured
        self._window = window = self._temperatures_seen()
        streams = {side: getattr(case, side) for side in SIDES}
        self.fluids: dict[str, Fluid] = {
            side: stream.fluid.build(stream.inlet_temperature, stream.inlet_pressure, window)
            for side, stream in streams.items()
            if stream.fluid is not None
        }
        self._sound = {side for side, fluid in self.fluids.items() if not fluid.unphysical(*window)}
        """The sides whose properties need no check within the window."""
        self.warnings: list[Notice] = []
        for name in self.measured:
            if self.table.kinds[name] == "volume_flow":
                self.columns[name] = self.columns[name] * self._density(name)
            elif self.table.kinds[name] == AMOUNT:
                stream, unit = getattr(case, side_of(name)), self.table.units[name]
                self.columns[name] = self.columns[name] * stream.mass_flow(f"1 {unit}", name)
        if plant.standard_temperature and not self.warnings:
            text = "Not used, since no column is a volume flow: plant.standard_temperature."
            self.warnings.append(Notice.of("unused_input", text))

    def readings(self, row: int) -> Readings:
        """Those that are numbers."""
        values = {name: float(column[row]) for name, column in self.columns.items()}
        return {name: value for name, value in values.items() if math.isfinite(value)}

    def deviations(self, readings: Readings) -> Readings:
        """The standard deviation of each reading."""
        return {
            name: self.plant.accuracy(name) / INTERVAL * (value if name.endswith("flow") else 1)
            for name, value in readings.items()
        }

    def throttling(self, side: str, flow: float, outlet: float) -> float:
        """J/kg that a real gas's loss of pressure adds to its enthalpy as it leaves."""
        gas = self.fluids[side].compression
        if gas is None or not gas.enthalpy_terms:
            return 0.0
        from stx_model.model.specification import throttling

        usual = self._as_designed
        share = np.clip(flow / usual.state[f"{side}.flow"], 0, _MOST_FLOW)
        drop = usual.state.get(f"{side}.pressure_drop", 0.0) * share**2
        return float(throttling(usual.problem, side, outlet, drop))

    @cached_property
    def _as_designed(self) -> "Start":
        """A rating at the case's own flows and inlets, with no fouling where that is "?"."""
        from stx_model.model.problem import pose
        from stx_model.model.start import find_start

        problem = replace(pose(self.case), unknowns=(), specifications={})
        return find_start(problem.with_inputs(dict.fromkeys(self.case.unknowns, 0.0)))

    def check(self, row: int) -> None:
        """Raise ``Flagged`` unless the row shows a running exchanger."""
        readings = self.readings(row)
        self._check_running(readings)
        self._check_cells(row)
        for name in sorted(self.columns, key=lambda name: name.endswith("flow")):
            limits = INPUTS[INSTRUMENTS[name]]
            if not limits.minimum <= readings.get(name, math.nan) <= limits.maximum:
                value = format_value(readings.get(name, math.nan), limits.kind)
                raise Flagged("impossible", f"{name} is {value}, which no instrument reads.")
        self._check_order(readings)
        self._check_fluids(readings)

    def _temperatures_seen(self) -> tuple[float, float]:
        inlets = np.concatenate([self.columns["shell_inlet"], self.columns["tube_inlet"]])
        limits = INPUTS["shell_side.inlet_temperature"]
        inlets = inlets[(limits.minimum < inlets) & (inlets < limits.maximum)]
        seen = [*self.case.known_temperatures]
        seen += np.percentile(inlets, [1, 99]).tolist() if inlets.size else []
        seen += [self.plant.standard_temperature] if self.plant.standard_temperature else []
        return max(min(seen) - _MARGIN, min(seen) / 2), max(seen) + _MARGIN

    def _density(self, name: str) -> np.ndarray:
        side, standard = side_of(name), self.plant.standard_temperature
        fluid, stated = self.fluids[side], f"In {self.table.source}, {name} is a volume flow"
        if "density" in fluid.missing:
            raise CaseError(f"{stated}. Add the density of {side}.fluid, or give a mass flow.")
        if standard and fluid.is_gas:
            raise CaseError(
                f"{stated} of a gas, and plant.standard_temperature holds for liquids only. "
                "Give that flow as a mass flow."
            )
        where: tuple[str | Amount, ...] = (
            ("at ", Amount(standard, "temperature"), ".")
            if standard
            else ("at each row's inlet temperature. If the meter gives standard volumes, set "
                  "plant.standard_temperature.",)
        )  # fmt: skip
        self.warnings.append(Notice.of("volume_flow", f"{name} is a volume flow, taken ", *where))
        at = np.array([standard]) if standard else self.columns[name.replace("flow", "inlet")]
        with np.errstate(all="ignore"):
            return fluid.values("density", at)

    def _check_running(self, readings: Readings) -> None:
        for name, flow in readings.items():
            if name.endswith("flow"):
                share = flow / self.case.get(INSTRUMENTS[name])
                if abs(share) < self.plant.shutdown_below:
                    raise Flagged(
                        "shutdown",
                        f"{name} is {100 * share:z.2g} % of the case's flow, under the "
                        f"{100 * self.plant.shutdown_below:g} % of plant.shutdown_below.",
                    )

    def _check_cells(self, row: int) -> None:
        unread = self.table.unread
        cells = {n: unread[n][row] for n in ("date", *self.measured) if row in unread[n]}
        if cells:
            said = (f"{n} is {quoted(text) if text else 'blank'}" for n, text in cells.items())
            raise Flagged("unreadable" if any(cells.values()) else "gap", f"{', '.join(said)}.")

    def _check_order(self, readings: Readings) -> None:
        """Each outlet lies between the inlets, as far as the instruments can tell."""
        deviations = self.deviations(readings)

        def lead(higher: str, lower: str) -> float:
            noise = math.hypot(deviations[higher], deviations[lower])
            return (readings[higher] - readings[lower]) / (BEYOND_NOISE * noise)

        hot, cold = ("shell_inlet", "tube_inlet")[:: 1 if hot_side(self.case) == SIDES[0] else -1]
        if lead(hot, cold) < -1:
            reason = f"{cold} is above {hot}, though the case has it as the cold stream."
            raise Flagged("impossible", reason)
        for outlet in (name for name in readings if name.endswith("outlet")):
            if lead(outlet, hot) > 1:
                raise Flagged("impossible", f"{outlet} is above both inlet temperatures.")
            if lead(cold, outlet) > 1:
                raise Flagged("impossible", f"{outlet} is below both inlet temperatures.")
        if lead(hot, cold) < 1:
            raise Flagged("indeterminate", "The two inlet temperatures are all but equal.")
        for side in self.fluids:
            flow, inlet, outlet = instruments_on(side)
            ends = (inlet, outlet) if inlet == hot else (outlet, inlet)
            if flow not in readings and lead(*ends) < 1:
                reason = f"{outlet} is too close to {inlet} to give the flow that is not measured."
                raise Flagged("indeterminate", reason)

    def _check_fluids(self, readings: Readings) -> None:
        low, high = self._window
        for side, fluid in self.fluids.items():
            for name in (name for name in instruments_on(side)[1:] if name in readings):
                reading = readings[name]
                for limit, _ in fluid.phase_changes(reading, reading):
                    reason = f"At {name}, {fluid.name} would {limit.verb} at the case's pressure."
                    raise Flagged("phase_change", reason)
                is_sound = side in self._sound and low <= reading <= high
                if not is_sound and (fault := fluid.unphysical(reading, reading)):
                    raise Flagged("impossible", f"At {name}, the fluid has no physical {fault[0]}.")
