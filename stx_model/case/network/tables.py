"""The two kinds of table in a network: `[streams.NAME]` and `[exchangers.NAME]`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

from stx_model.case.exchanger import Exchanger
from stx_model.case.method import Method
from stx_model.case.network.keys import LIMITS, OWN_TABLES, STREAM_KEYS, case_key, located
from stx_model.case.network.path import Path, read_path
from stx_model.case.quantities import INPUTS, SIDES, UNKNOWN, shell_fouling
from stx_model.case.section import ALREADY_CHECKED, Origin, require_table, value_at
from stx_model.case.side import Side
from stx_model.errors import CaseError
from stx_model.suggestions import quoted, refuse_unknown_keys

SIDE_KEYS = [key for key in Side.model_fields if key not in STREAM_KEYS]
"""What belongs to one side of one exchanger."""


class Stream(Side):
    """A stream as it enters the network, and its path."""

    path: Annotated[Path, ALREADY_CHECKED]

    @property
    def flows(self) -> bool:
        """False for a utility at one temperature, of which each exchanger draws what it needs."""
        return not self.constant_temperature

    @classmethod
    def dotted_keys(cls) -> list[str]:
        return [key for key in cls.model_fields if key in (*STREAM_KEYS, *LIMITS, "path")]

    @classmethod
    def _refuse_unknown(cls, given: Mapping[str, Any], where: str) -> None:
        for key in given:
            if key in SIDE_KEYS and key not in LIMITS:
                raise CaseError(
                    f"{where}.{key} belongs to a side of one exchanger. Write it under "
                    f"[exchangers.NAME], as in tube_side = {{ {key} = {quoted(given[key])} }}."
                )
        refuse_unknown_keys(given, cls.dotted_keys(), where)

    @classmethod
    def _read(cls, key: str, given: Any, name: str, origin: Origin) -> tuple[Any, Any]:
        if key == "path":
            return read_path(given, name.removesuffix(".path"))
        return super()._read(key, given, name, origin)

    def _fill(self, given: Mapping[str, Any], where: str, origin: Origin) -> None:
        super()._fill(given, where, origin)
        if self.outlet_temperature == self.inlet_temperature:
            raise CaseError(
                f"{where}.outlet_temperature equals its inlet_temperature, which asks for no heat. "
                "Change or remove it."
            )
        if self.condensing and self.inlet_temperature == UNKNOWN:
            raise CaseError(
                f'{where} condenses, and in a network its pressure cannot be "?". Give '
                "inlet_pressure, and sweep it."
            )


@dataclass(frozen=True)
class Equipment:
    """One exchanger of a network: all of its case but the streams."""

    exchanger: Exchanger
    values: Mapping[str, Any]
    """What is given for its sides, its method and its duty, in SI, by their keys in a case."""
    tables: Mapping[str, Any] = field(compare=False)
    """The same as it was written, in the tables of a case."""

    @classmethod
    def read(cls, given: object, where: str, origin: Origin) -> Self:
        if isinstance(given, cls):
            return given
        given = {key: x for key, x in require_table(given, where).items() if x is not None}
        for key in given:
            if key in Side.model_fields or key in Method.model_fields:
                raise _misplaced(key, where)
        refuse_unknown_keys(given, (*Exchanger.model_fields, *OWN_TABLES), where)
        values: dict[str, Any] = {}
        tables: dict[str, Any] = {}
        for side in (side for side in SIDES if side in given):
            tables[side] = {}
            for key, value in _side_table(given[side], f"{where}.{side}").items():
                read = Side._read(key, value, f"{where}.{side}.{key}", origin)
                values[f"{side}.{key}"], tables[side][key] = read
                if isinstance(read[0], tuple):
                    values |= {shell_fouling(side, n): x for n, x in enumerate(read[0], 1)}
        if "method" in given:
            method = Method.read(given["method"], f"{where}.method", origin)
            tables["method"] = method.written()
            values |= {f"method.{key}": getattr(method, key) for key in tables["method"]}
        if "duty" in given:
            read = origin.read(INPUTS["duty"], given["duty"], f"{where}.duty")
            values["duty"], tables["duty"] = read
        sizes = {key: value for key, value in given.items() if key not in OWN_TABLES}
        with located(where.partition(".")[2], {}):
            return cls(Exchanger.read(sizes, where, origin), values, tables)

    @staticmethod
    def dotted_keys() -> list[str]:
        sides = [f"{side}.{key}" for side in SIDES for key in SIDE_KEYS]
        method = [f"method.{key}" for key in Method.model_fields]
        return [*Exchanger.dotted_keys(), *OWN_TABLES, *sides, *method]

    @property
    def unknowns(self) -> list[str]:
        """The inputs that are "?", by their keys in a case."""
        sizes = {f"exchanger.{key}": x for key, x in self.exchanger.given().items()}
        return [key for key, value in (sizes | dict(self.values)).items() if value == UNKNOWN]

    def get(self, key: str) -> Any:
        """The value of one of ``dotted_keys``."""
        table, *inner = case_key(key).split(".")
        if table != "exchanger":
            return self.values.get(key, 0.0 if inner == ["fouling"] else None)
        return value_at(self.exchanger, inner)

    def written(self) -> dict[str, Any]:
        return self.exchanger.written() | dict(self.tables)

    def to_raw(self) -> dict[str, Any]:
        return self.exchanger.to_raw() | dict(self.tables)


def _side_table(given: object, where: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise CaseError(
            f'{where} = {quoted(given)} must be a table, as {{ fouling = "0.0004 m2K/W" }}. Which '
            "stream flows there is said by that stream's path."
        )
    for key in given:
        if key in STREAM_KEYS:
            raise _misplaced(key, where)
    refuse_unknown_keys(given, SIDE_KEYS, where)
    return {key: value for key, value in given.items() if value is not None}


def _misplaced(key: str, where: str) -> CaseError:
    if key in STREAM_KEYS:
        home = "to a stream, under [streams.NAME]"
    else:
        home = f"in a table, as {'tube_side' if key in SIDE_KEYS else 'method'} = {{ {key} = ... }}"
    return CaseError(f'Unknown key "{where}.{key}". {key} belongs {home}.')
