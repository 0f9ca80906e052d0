"""What a user may say about a table to settle what the file leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from stx_model.errors import CaseError, prefixed
from stx_model.suggestions import quoted, refuse_unknown_keys

DATE_ORDERS = ("dmy", "mdy", "ymd")
_CHOICES = {"decimal": (".", ","), "date_order": DATE_ORDERS}


@dataclass(frozen=True)
class TableOptions:
    """Each is needed only where the file is ambiguous, and the refusal then names it."""

    decimal: str | None = None
    """The decimal mark: a point or a comma."""
    date_order: str | None = None
    """The order of day, month and year: one of ``DATE_ORDERS``."""
    start_date: str | None = None
    """The date from which a column of elapsed time counts."""
    encoding: str | None = None
    sheet: str | None = None
    units: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The unit of a wanted column, by its name. It overrides the file's."""
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The file's heading for a wanted column, by its name."""

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None and str(value) not in choices:
                raise CaseError(
                    f"{name} = {quoted(value)} must be {' or '.join(map(quoted, choices))}."
                )
        for name in ("start_date", "encoding", "sheet"):
            if not isinstance(value := getattr(self, name), str | None):
                raise CaseError(f"{name} = {quoted(value)} must be text, in quotes.")
        for name, example in (("units", "degC"), ("columns", "TI-101")):
            value = getattr(self, name)
            if not isinstance(value, Mapping) or not all(
                isinstance(text, str) for text in value.values()
            ):
                raise CaseError(
                    f"{name} = {quoted(value)} must pair the names of columns with text, "
                    f'as in {{ temperature = "{example}" }}.'
                )

    @classmethod
    def read(cls, raw: Mapping[str, Any], key: str) -> "TableOptions":
        """The options in the case file's table whose dotted name is `key`."""
        refuse_unknown_keys(raw, (option.name for option in fields(cls)), key)
        with prefixed(f"{key}."):
            return cls(**raw)
