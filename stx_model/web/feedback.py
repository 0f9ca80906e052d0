"""What goes back to each field: its error, or the value that stands for it while it is empty."""

import re

from stx_model.case.quantities import SIDES, UNKNOWN
from stx_model.case.section import Origin
from stx_model.errors import CaseError, StxError
from stx_model.rating.record import value_at
from stx_model.rating.result import Result
from stx_model.suggestions import plain
from stx_model.units.display import format_value
from stx_model.web.draft import MORE, Draft, FieldError, value_of
from stx_model.web.fields import all_fields
from stx_model.web.worker import Answer

_DOTTED = re.compile(r"\b(?:[a-z_]+(?:\.[a-z_0-9]+)+|duty(?= =))")
_OF_A_FILE = {
    r" Add it under \[.*?\]\.": "",
    r"Write it in quotes, as": "Write",
    r"under \[exchanger\], or let `stx optimize` design one": "here, or use Design",
    r', as in fluid = "water", or its properties under \[.*?\]': ", or choose another way",
    r"Add an \[optimize.vary\] table, with a line": "Add a line under Vary,",
    r"leave out \[exchanger\]": "clear the sizes",
    r"\S*[/\\](?=[\w-]+\.(?:txt|csv|xlsx|toml)\b)": "",
}
"""Words for those who write a file, and what to say in a form."""
_FLUID_FIELD = {"composition": ".components", "constants": ".heat_capacity", "pasted": ":pasted"}


def of_error(error: StxError, draft: Draft | None) -> Answer:
    """The error, at the field that it names; and that of every other field that is bad alone."""
    errors = {}
    if draft is not None and isinstance(error, CaseError):
        errors = _bad_alone(draft)
        if place := _place(error, draft):
            errors.setdefault(place, _worded(error))
    return {"status": error.status, "message": _worded(error), "errors": errors}


def _worded(error: Exception) -> str:
    message = plain(" ".join(str(error).splitlines()))
    for pattern, words in _OF_A_FILE.items():
        message = re.sub(pattern, words, message)
    return message


def _bad_alone(draft: Draft) -> dict[str, str]:
    errors = {}
    for field, text in draft.filled():
        try:
            if field.table is not None and field.control in ("value", "text"):
                name = field.key.rpartition(".")[2]
                field.table._read(
                    name, value_of(field, text), field.key, Origin(bare_numbers=False)
                )
        except CaseError as error:
            errors[field.key] = _worded(error)
    return errors


def _place(error: CaseError, draft: Draft) -> str | None:
    """The first key in the message that has a field in sight."""
    shown = {key for key, field in all_fields().items() if field.applies(draft.texts)} | {MORE}
    keys = [error.key] if isinstance(error, FieldError) else _DOTTED.findall(str(error))
    for key in keys:
        side, _, rest = key.partition(".")
        if key not in shown and side in SIDES and rest.startswith("fluid"):
            form = draft.texts.get(f"{side}.fluid:form", "")
            usual = {"": ".name", "file": ".table"} | _FLUID_FIELD
            key = f"{side}.fluid{usual[form]}" if form in usual else MORE
        while key and key not in shown:
            key = key.rpartition(".")[0]
        if key:
            return key
    return MORE if keys and draft.texts.get(MORE) else None


def values_found(result: Result, draft: Draft) -> dict[str, Answer]:
    """For each field that is empty or "?": the value in the result, and its basis if estimated."""
    estimates = {estimate.key: estimate for estimate in result.estimates}
    found = {}
    for key, field in all_fields().items():
        if not field.kind or draft.texts.get(key, "").strip() not in ("", UNKNOWN):
            continue
        value, basis = value_at(result, key), ""
        if key in estimates:
            value, basis = estimates[key].value, estimates[key].basis
        if isinstance(value, int | float):
            found[key] = {"text": format_value(value, field.kind, draft.units), "basis": basis}
    return found
