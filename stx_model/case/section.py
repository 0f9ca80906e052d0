"""What every table of a case shares: reading, refusing, comparing and writing back."""

import functools
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, GetPydanticSchema, PrivateAttr, ValidationError

from stx_model.case.quantities import INPUTS, Quantity
from stx_model.errors import CaseError
from stx_model.suggestions import did_you_mean, quoted, refuse_unknown_keys

__all__ = ["ALREADY_CHECKED", "Origin", "Section", "require_table", "value_at", "written_form"]

ALREADY_CHECKED = GetPydanticSchema(lambda _, schema_of: schema_of(Any))
"""Marks a field that `_read` has validated, so that pydantic leaves it alone."""


class Origin(NamedTuple):
    """Where values come from, which settles how they are read."""

    bare_numbers: bool = True
    """Whether a number with no unit is SI, as in Python, or is refused, as in a file."""
    folder: Path | None = None
    """What the names of other files are relative to."""
    settled: Callable[[], Mapping[str, Any]] = dict
    """Gives the tables of the case that is being changed, which have been read before."""

    def read(self, quantity: Quantity, given: object, key: str) -> tuple[Any, Any]:
        """A quantity's value in SI, and what stands for it in a case file."""
        return (
            quantity.read(given, key, bare_numbers=self.bare_numbers),
            quantity.spelling(given, key, bare_numbers=self.bare_numbers),
        )


def _dotted(where: str, key: str) -> str:
    return f"{where}.{key}" if where else key


def require_table(given: object, where: str, example: str = "") -> Mapping[str, Any]:
    """Refuse a value that stands in the place of a table."""
    if not isinstance(given, Mapping):
        form = f"as in {example}" if example else f"under one [{where}] heading"
        raise CaseError(f"{where or 'The case'} = {quoted(given)} must be a table, {form}.")
    return given


def written_form(value: Any) -> Any:
    """The keys of a table that has been read, as they were spelt; anything else as it is."""
    return value.written() if hasattr(value, "written") else value


def value_at(table: Any, keys: Iterable[str]) -> Any:
    """What these keys lead to, or None if a table on the way was left out."""
    for key in keys:
        if table is not None:
            table = table[key] if isinstance(table, dict) else getattr(table, key)
    return table


class Section(BaseModel):
    """A frozen table of a case, which remembers how the user wrote each value.

    A field is read as a quantity if `INPUTS` declares it, as a table if its type is a `Section`,
    and otherwise by pydantic. A subclass may override `_read` for a field of its own kind and
    `_check` for rules between fields. Every refusal is a `CaseError`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, defer_build=True)

    table: ClassVar[str] = ""
    """The dotted name under which `INPUTS` lists this table's quantities."""

    _written: dict[str, Any] = PrivateAttr()

    def __init__(self, /, **given: Any) -> None:
        self._fill(given, self.table, Origin())

    @classmethod
    def read(cls, given: object, where: str, origin: Origin) -> Self:
        """Validate a table that stands at the dotted name `where`."""
        if isinstance(given, cls):
            return given
        section = cls.__new__(cls)
        section._fill(require_table(given, where), where, origin)
        return section

    @classmethod
    def dotted_keys(cls) -> list[str]:
        """The dotted name of every key in and under this table."""
        names = list(cls.model_fields)
        for name, section in _sections(cls).items():
            names += [f"{name}.{key}" for key in section.dotted_keys()]
        return names

    def written(self) -> dict[str, Any]:
        """The keys that were given, each as it was spelt. Tables in it stay as objects."""
        return dict(self._written)

    def to_raw(self) -> dict[str, Any]:
        """The keys that were given, as plain data that TOML can hold."""
        return {
            key: value.to_raw() if hasattr(value, "to_raw") else value
            for key, value in self._written.items()
        }

    def _fill(self, given: Mapping[str, Any], where: str, origin: Origin) -> None:
        self._refuse_unknown(given, where)
        values, written = {}, {}
        for key in type(self).model_fields:
            if given.get(key) is not None:
                values[key], written[key] = self._read(key, given[key], _dotted(where, key), origin)
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise CaseError(self._explain(error.errors()[0], where)) from None
        self._written = written
        self._check(where)

    @classmethod
    def _refuse_unknown(cls, given: Mapping[str, Any], where: str) -> None:
        for key in [key for key in given if key not in cls.model_fields]:
            homes = [name.rpartition(".")[0] for name in INPUTS if name.split(".")[-1] == key]
            if homes:
                places = " or ".join(f"[{home}]" for home in homes)
                place = f"under {places}" if homes[0] else "at the top, above every [heading]"
                raise CaseError(f'Unknown key "{_dotted(where, key)}". {key} belongs {place}.')
        refuse_unknown_keys(given, cls.model_fields, where)

    @classmethod
    def _read(cls, key: str, given: Any, name: str, origin: Origin) -> tuple[Any, Any]:
        """The value of one field, and what stands for it in a case file."""
        if quantity := INPUTS.get(_dotted(cls.table, key)):
            return origin.read(quantity, given, name)
        if section := _sections(cls).get(key):
            given = section.read(given, name, origin)
        return given, given

    def _check(self, where: str) -> None:
        """Refuse values that are right singly and wrong together."""

    @classmethod
    def _explain(cls, error: Mapping[str, Any], where: str) -> str:
        key = str(error["loc"][0])
        name = _dotted(where, key)
        if error["type"] == "missing":
            mend = f"a [{name}] table" if key in _sections(cls) else f"it under [{where}]"
            return f"{name} is missing. Add {mend}."
        stated = f"{name} = {quoted(error['input'])}"
        annotation = cls.model_fields[key].annotation
        if choices := _choices(annotation):
            question = did_you_mean(error["input"], choices) if len(choices) > 1 else ""
            supported = ", ".join(map(quoted, choices))
            return f"{stated} is not supported. Supported: {supported}. {question}".rstrip()
        if error["type"] == "bool_type":
            return f"{stated} must be true or false, with no quotes."
        if error["type"] == "string_type":
            return f"{stated} must be text, in quotes."
        return f"{stated} is refused. {error['msg']}."

    def _values(self) -> tuple[Any, ...]:
        return tuple(self.__dict__[key] for key in type(self).model_fields)

    def __eq__(self, other: object) -> bool:
        """Tables are equal when their values are, however these were spelt."""
        return type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    @classmethod
    def model_validate(cls, obj: Any, **_: Any) -> Self:
        """As pydantic's, but it raises `CaseError`."""
        return cls(**obj) if isinstance(obj, Mapping) else cls.read(obj, cls.table, Origin())

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """As pydantic's, but the changes are validated."""
        return type(self)(**{**self._written, **update}) if update else super().model_copy()


@functools.cache
def _sections(table: type[Section]) -> dict[str, type[Section]]:
    """The fields of a table that are tables themselves."""
    return {
        name: option
        for name, field in table.model_fields.items()
        for option in (field.annotation, *get_args(field.annotation))
        if isinstance(option, type) and issubclass(option, Section)
    }


def _choices(annotation: Any) -> list[str]:
    options = (annotation, *get_args(annotation))
    return [choice for o in options if get_origin(o) is Literal for choice in get_args(o)]
