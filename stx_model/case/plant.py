"""The `[plant]` table: how to read a plant history, how good its instruments are, and prices."""

import datetime
import re
from dataclasses import fields
from typing import Any, ClassVar

from pydantic import Field

from stx_model.case.quantities import Quantity
from stx_model.case.section import Origin, Section, require_table
from stx_model.errors import CaseError
from stx_model.suggestions import quoted, refuse_unknown_keys
from stx_model.tables import TableOptions
from stx_model.tables.dates import read_date
from stx_model.units.parsing import parse_quantity, si_unit

__all__ = ["INSTRUMENTS", "Plant"]

INSTRUMENTS = {
    "shell_flow": "shell_side.flow",
    "shell_inlet": "shell_side.inlet_temperature",
    "shell_outlet": "shell_side.outlet_temperature",
    "tube_flow": "tube_side.flow",
    "tube_inlet": "tube_side.inlet_temperature",
    "tube_outlet": "tube_side.outlet_temperature",
}
"""What a history may measure: the name in `[plant]`, and the quantity of a case."""

_QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity("flow_accuracy", "fraction", "Flow accuracy", 1e-5, 0.3, slips=("%",)),
        Quantity("temperature_accuracy", "temperature_difference", "Accuracy", 1e-3, 20),
        Quantity("shutdown_below", "fraction", "Shutdown flow", 1e-4, 0.9, slips=("%",)),
        Quantity("cleaning_cost", "number", "Cost of a cleaning", 0, 1e15),
        Quantity("furnace_efficiency", "fraction", "Furnace efficiency", 0.1, 1, slips=("%",)),
        Quantity(
            "fuel_heating_value", "latent_heat", "Heating value", 1e6, 1.5e8, slips=("MJ/kg",)
        ),
        Quantity("standard_temperature", "temperature", "Standard", 200, 400, slips=("degC",)),
    )
}
_WITH_UNITS = {"heat_price": ("per_energy", "8 /GJ"), "cleaning_duration": ("duration", "3 d")}
_TABLE_OPTIONS = tuple(option.name for option in fields(TableOptions))


class Plant(Section):
    """Accuracies are 95 % limits of one reading: 1.96 standard deviations."""

    table: ClassVar[str] = "plant"

    flow_accuracy: float = 0.02
    """A share of the reading."""
    temperature_accuracy: float = 1.0
    accuracies: dict[str, float] = Field(default_factory=dict)
    """Of single instruments, where they differ from the two above."""
    shutdown_below: float = 0.1
    """A share of the case's flow."""
    standard_temperature: float | None = None
    """At which volume flows are stated. With none, they are at the inlet temperature."""
    cleaning_cost: float | None = None
    heat_price: float | None = None
    """For each joule, in the currency of the cost."""
    cleaning_duration: float = 0.0
    """For which the exchanger passes no heat."""
    furnace_efficiency: float | None = None
    fuel_heating_value: float | None = None
    """With the efficiency, it turns the heat that a cleaning gains into fuel."""
    last_cleaning: datetime.datetime | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    decimal: str | None = None
    date_order: str | None = None
    start_date: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def accuracy(self, instrument: str) -> float:
        """The 95 % limit of one of `INSTRUMENTS`."""
        return self.accuracies.get(instrument, getattr(self, _accuracy_key(instrument)))

    def table_options(self) -> TableOptions:
        return TableOptions(**{key: getattr(self, key) for key in _TABLE_OPTIONS})

    @classmethod
    def _read(cls, key: str, given: Any, name: str, origin: Origin) -> tuple[Any, Any]:
        if key in _QUANTITIES:
            return origin.read(_QUANTITIES[key], given, name)
        if key in _WITH_UNITS:
            return _read_with_unit(given, name, *_WITH_UNITS[key], origin)
        if key in ("start_date", "last_cleaning") and isinstance(given, datetime.date):
            given = given.isoformat()
        if key == "last_cleaning":
            return read_date(str(given), name), str(given)
        if key == "accuracies":
            read = {
                each: cls._read(_accuracy_key(each), limit, f"{name}.{each}", origin)
                for each, limit in _by_instrument(given, name, '"5 %"').items()
            }
            return {k: v[0] for k, v in read.items()}, {k: v[1] for k, v in read.items()}
        if key in ("columns", "units"):
            given = _by_instrument(given, name, '"t/h"' if key == "units" else '"FI-101"', "date")
        if key == "sheet" and type(given) is int:  # --set reads a sheet called 2025 as a number
            given = str(given)
        if key == "start_date":
            read_date(str(given), name)
        TableOptions.read({key: given}, name.rpartition(".")[0])
        return given, given

    def _check(self, where: str) -> None:
        for key, needed in (
            ("cleaning_cost", "heat_price"),
            ("cleaning_duration", "cleaning_cost"),
        ):
            if key in self._written and needed not in self._written:
                raise CaseError(
                    f"{where}.{key} needs {where}.{needed}: the date of a cleaning takes both "
                    'prices, as in cleaning_cost = 20000 and heat_price = "8 /GJ".'
                )

    def _values(self) -> tuple[Any, ...]:
        return tuple(frozenset(v.items()) if isinstance(v, dict) else v for v in super()._values())


def _read_with_unit(
    given: object, name: str, kind: str, example: str, origin: Origin
) -> tuple[float, str]:
    if origin.bare_numbers and type(given) in (int, float):
        given = f"{given!r} {si_unit(kind)}"
    if not isinstance(given, str):
        raise CaseError(f'{name} = {quoted(given)} has no unit. Write it as in "{example}".')
    value = parse_quantity(re.sub(r"[$€£¥]", "", given), kind, name)
    if not 0 <= value < 1e9 or (kind == "per_energy" and not value):
        raise CaseError(f'{name} = {quoted(given)} must be above zero, as "{example}" is.')
    return value, given


def _accuracy_key(instrument: str) -> str:
    return "flow_accuracy" if instrument.endswith("flow") else "temperature_accuracy"


def _by_instrument(given: object, name: str, example: str, *others: str) -> dict[str, Any]:
    table = require_table(given, name, f"{{ shell_flow = {example} }}")
    refuse_unknown_keys(table, (*others, *INSTRUMENTS), name)
    return dict(table)
