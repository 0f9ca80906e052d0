"""The tables inside `[exchanger]`, and the reading of its TEMA type."""

from typing import ClassVar, Literal

from stx_model.case.quantities import Value
from stx_model.case.section import Section
from stx_model.errors import CaseError
from stx_model.hardware.construction import FRONT_HEADS, REAR_HEADS, SHELLS
from stx_model.suggestions import quoted

__all__ = ["Fins", "Insert", "PressureDropClearances", "read_tema_type"]


class PressureDropClearances(Section):
    """Clearances that replace the exchanger's own in the pressure drop alone."""

    table: ClassVar[str] = "exchanger.pressure_drop_clearances"

    shell_baffle_clearance: float | None = None
    tube_hole_clearance: float | None = None


class Fins(Section):
    """Low fins, rolled out of the tube's own wall."""

    table: ClassVar[str] = "exchanger.fins"

    count: Value
    """Per metre."""
    height: Value
    thickness: Value | None = None


class Insert(Section):
    """What lies inside each tube, over its whole length."""

    table: ClassVar[str] = "exchanger.insert"

    type: Literal["twisted-tape"] = "twisted-tape"
    twist_ratio: Value
    """The length of a half turn, over the bore."""
    thickness: Value | None = None


def read_tema_type(given: object, name: str) -> str:
    """The three letters, in capitals.

    >>> read_tema_type("a-e-s", "tema_type")
    'AES'
    """
    stated = f"{name} = {quoted(given)}"
    letters = "".join(given.replace("-", " ").upper().split()) if isinstance(given, str) else ""
    if len(letters) != 3:
        raise CaseError(
            f'{stated} must be three letters in quotes, as in "AES": front head, shell, rear head.'
        )
    if letters[1] == "K":
        raise CaseError(
            f"{stated} is a kettle, in which a liquid boils. Only single-phase shells are rated."
        )
    parts = {"front head": FRONT_HEADS, "shell": SHELLS, "rear head": REAR_HEADS}
    for letter, (part, known) in zip(letters, parts.items(), strict=True):
        if letter not in known:
            raise CaseError(
                f"{stated} has {quoted(letter)} for its {part}. Use one of {', '.join(known)}."
            )
    return letters
