"""The base of every part of a result."""

from typing import Any

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    """A frozen part of a result. Keys from a later release are kept, not lost."""

    model_config = ConfigDict(frozen=True, extra="allow")


def value_at(record: Record, key: str) -> Any:
    """The value at a dotted key of a result; None where there is none."""
    value: Any = record
    for name in key.split("."):
        value = value.get(name) if isinstance(value, dict) else getattr(value, name, None)
    return value
