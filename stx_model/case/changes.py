"""Changing keys of a case by name, as `--set` and `Case.with_values` do."""

import re
import tomllib
from collections.abc import Collection, Mapping
from typing import Any

from stx_model.case.exchanger import ALTERNATIVES
from stx_model.case.fluid.source import FluidSource
from stx_model.case.quantities import resolve_key, shell_fouling, split_shell_fouling
from stx_model.case.raw_tables import DEEPEST, too_deep
from stx_model.case.section import written_form
from stx_model.errors import CaseError
from stx_model.suggestions import quoted, refuse_unknown_keys

__all__ = ["apply_changes", "parse_setting"]

_TEXT_KEYS = ("title", "name", "table")


def parse_setting(text: str) -> tuple[str, Any]:
    """Split ``KEY=VALUE``. The value is read as in a case file, but needs no quotes.

    >>> parse_setting("tube_side.flow=15 kg/s"), parse_setting("tube_passes = 4")
    (('tube_side.flow', '15 kg/s'), ('tube_passes', 4))
    >>> parse_setting("tube_count=")
    ('tube_count', None)
    """
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise CaseError(
            f"The setting {quoted(text)} is not of the form KEY=VALUE. Put quotes around the "
            'whole of one that has spaces, as in "tube_side.flow=15 kg/s".'
        )
    if not value:
        return key, None
    enclosed = len(value) > 1 and value[0] in "\"'" and value[-1] == value[0]
    if enclosed:
        return key, value[1:-1].replace('\\"', '"')
    if key.rpartition(".")[2] in _TEXT_KEYS or "#" in value or "\n" in value:
        return key, value
    if value.lower() in ("true", "false"):
        return key, value.lower() == "true"
    if re.search(rf"(?:\.[^.=,{{}}]++){{{DEEPEST}}}", value):
        raise too_deep(text)
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key, value


def apply_changes(
    raw: Mapping[str, Any], changes: Mapping[str, object], known: Collection[str]
) -> dict[str, Any]:
    """A copy of a case's tables with some keys set, or removed where the change is None.

    Only the tables on the way to a changed key are opened; the rest are shared.
    """
    paths = {_path(name, known): value for name, value in changes.items()}
    changed = dict(raw)
    # A new table file comes before the options for reading it.
    for path, value in sorted(paths.items(), key=lambda pair: pair[0][2:3] not in ((), ("table",))):
        table = changed
        for depth, key in enumerate(path[:-1], start=1):
            held = table.get(key)
            if key == "fluid" and value is not None:
                held = _as_table_file(held, path[depth])
            inner = _opened(held, ".".join(path[:depth]))
            if inner or value is not None:
                table[key] = inner
            table = inner
        if place := split_shell_fouling(".".join(path)):
            table["fouling"] = _with_shell(table.get("fouling"), *place, value)
            continue
        if value is None:
            if ".".join(path) not in known:
                refuse_unknown_keys(path[-1:], table, ".".join(path[:-1]))
            table.pop(path[-1], None)
            continue
        if path[:-1] == ("exchanger",):
            for other in (key for group in ALTERNATIVES if path[-1] in group for key in group):
                if ("exchanger", other) not in paths:
                    table.pop(other, None)
        table[path[-1]] = value
    return changed


def _path(name: str, known: Collection[str]) -> tuple[str, ...]:
    """The keys that lead to a value. Inside a fluid or a table of free keys, any is taken."""
    parts = [part.strip('"') for part in re.findall(r'"[^"]*"|[^."]+', str(name))]
    if len(parts) > DEEPEST:
        raise too_deep(name)
    holder = ".".join(parts[:2])
    if len(parts) > 2 and holder in known and not any(k.startswith(f"{holder}.") for k in known):
        return tuple(parts)
    return tuple(resolve_key(name, known).split("."))


def _with_shell(fouling: object, side: str, shell: int, value: object) -> list[object]:
    if not isinstance(fouling, list | tuple) or shell > len(fouling):
        raise CaseError(
            f"{shell_fouling(side, shell)} is value {shell} of a list, but {side}.fouling = "
            f"{quoted(fouling)} has none. Give {side}.fouling as a list, a value for each shell."
        )
    return [*fouling[: shell - 1], value or 0, *fouling[shell:]]


def _as_table_file(fluid: object, key: str) -> object:
    """The fluid in which to set this key. A table file takes the place of any other form."""
    if (
        isinstance(fluid, FluidSource)
        and fluid.table
        and fluid.table.file_keys
        and key not in ("rows", "name")
    ):
        return {"name": fluid.name, **fluid.table.file_keys}
    if key != "table":
        return fluid
    return fluid if isinstance(fluid, Mapping) and "table" in fluid else None


def _opened(table: object, name: str) -> dict[str, Any]:
    table = table.to_raw() if isinstance(table, FluidSource) else written_form(table)
    if table is None or isinstance(table, Mapping):
        return dict(table or {})
    raise CaseError(f"{name} = {quoted(table)} has no keys inside it. Set the whole of {name}.")
