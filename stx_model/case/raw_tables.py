"""What shows only in all of a case's tables together, before any of them is read."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from stx_model.case.fluid.table import table_path
from stx_model.case.fluid.values import is_possible
from stx_model.case.quantities import INPUTS
from stx_model.case.section import Origin, written_form
from stx_model.errors import CaseError
from stx_model.suggestions import quoted
from stx_model.units.parsing import unit_converter, unit_fits

__all__ = ["DEEPEST", "named_files", "refuse_mixed_marks", "too_deep", "without_mixed_marks"]

DEEPEST = 20
_TEXT_KEYS = {"title", "name", "table", "sheet", "columns", "units", "start_date", "last_cleaning"}
_DECIMAL_COMMA = re.compile(
    r"\s*[-+−]?(?![1-9]\d{0,2},\d{3}(?!\d))(?:(?:\d[\d. ]*)?,\d+(?![\d,.])|\d+(?:\.\d{3}){2})"
)
_POINT_OF_THOUSANDS = re.compile(r"\s*([1-9]\d{0,2})\.(\d{3})(?![\d.,]|[eE][-+\d])\s*(.+)")
_LONGEST_LENGTH = 30.0
"""m. "4.877 m" is no 4877 m, whatever the limit of a coil's length."""

Keys = tuple[str, ...]


def too_deep(name: str) -> CaseError:
    return CaseError(
        f"{quoted(name)} is nested over {DEEPEST} levels deep, which no key of a case is. "
        "Check its dots and brackets."
    )


def _leaves(value: object, keys: Keys = (), depth: int = 0) -> Iterator[tuple[Keys, str | Path]]:
    """Every text in a value, with the keys that lead to it."""
    if keys[-1:] == ("branches",):  # the splits of a network's path have a limit of their own
        return
    if depth > DEEPEST:
        raise too_deep(".".join(keys))
    if isinstance(value, str | Path):
        yield keys, value
    elif isinstance(value, list | tuple):
        for inner in value:
            if not isinstance(inner, (int, float)):
                yield from _leaves(inner, keys, depth + 1)
    elif isinstance(table := written_form(value), Mapping):
        for key, inner in table.items():
            yield from _leaves(inner, (*keys, *str(key).split(".")), depth + 1)


def named_files(raw: Mapping[str, object], folder: Path | None) -> tuple[Path, ...]:
    """The table files that some tables or changes name, whether or not they come to be read."""
    named = [text for keys, text in _leaves(raw) if keys[-2:] == ("fluid", "table")]
    return tuple(table_path(text, "table", folder) for text in named if str(text).strip())


def refuse_mixed_marks(raw: Mapping[str, object], origin: Origin) -> None:
    """Beside a decimal comma, 21.600 may be 21600. What has been read before is settled."""
    texts, commas = _quantities(raw)
    if not commas:
        return
    before = set(_leaves(origin.settled()))
    for keys, text in texts:
        match = _POINT_OF_THOUSANDS.match(text)
        is_new = (keys, text) not in before or not before & set(commas)
        if match and is_new and _could_be(keys, float(match[1] + match[2]), match[3]):
            whole, part, unit = match.groups()
            decimal = f"{whole},{part.rstrip('0') or 0}" + "0" * (part[-1] != "0")
            raise CaseError(
                f"{'.'.join(keys)} = {quoted(text)} is ambiguous: {'.'.join(commas[0][0])} = "
                f"{quoted(commas[0][1])} has a decimal comma, so this point may mark thousands. "
                f'Write "{whole}{part} {unit}" or "{decimal} {unit}", or use decimal points '
                "throughout."
            )


def without_mixed_marks(raw: dict[str, Any]) -> dict[str, Any]:
    """The same values, with a fourth decimal wherever `refuse_mixed_marks` would want one."""

    def padded(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: x if key in _TEXT_KEYS else padded(x) for key, x in value.items()}
        if isinstance(value, list):
            return list(map(padded, value))
        match = isinstance(value, str) and _POINT_OF_THOUSANDS.match(value)
        return f"{match[1]}.{match[2]}0 {match[3]}" if match else value

    return padded(raw) if _quantities(raw)[1] else raw


def _quantities(raw: Mapping[str, object]) -> tuple[list[tuple[Keys, str]], list[tuple[Keys, str]]]:
    """The texts that may be quantities, and those of them that show a decimal comma."""
    texts = [(keys, str(text)) for keys, text in _leaves(raw) if not _TEXT_KEYS & set(keys)]
    return texts, [(keys, text) for keys, text in texts if _DECIMAL_COMMA.match(text)]


def _could_be(keys: Keys, number: float, unit: str) -> bool:
    """Whether the key could have so large a value."""
    if unit_fits(unit, "length") and unit_converter(unit, "length", "")(number) > _LONGEST_LENGTH:
        return False
    quantity = INPUTS.get(".".join(keys)) or INPUTS.get(".".join(keys[-2:]))
    if quantity is not None and unit_fits(unit, quantity.kind):
        return unit_converter(unit, quantity.kind, "")(number) <= quantity.maximum
    return "fluid" not in keys or is_possible(number, unit)
