"""Refusing keys and choices that are not known, with the nearest that is."""

import difflib
import json
from collections.abc import Iterable

from stx_model.errors import CaseError

__all__ = ["did_you_mean", "nearest", "plain", "printable", "quoted", "refuse_unknown_keys"]

_LONGEST_ECHO = 80


def quoted(value: object) -> str:
    """A user's value as it would stand in a case file: short, and with no control characters.

    >>> print(quoted("5 kg/s"), quoted(True), quoted(2.5))
    "5 kg/s" true 2.5
    """
    if isinstance(value, str | bool):
        text = json.dumps(value, ensure_ascii=False)
    elif isinstance(value, int) and value.bit_length() > 256:
        text = "a number of over 75 digits"
    else:
        try:
            text = str(value)
        except RecursionError:
            text = "a value nested too deep to show"
    return printable(text)


def plain(text: str) -> str:
    """A user's text with its control characters spelt out, so that a terminal cannot obey them."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def printable(text: str) -> str:
    """``plain`` text, cut short for quoting in a message."""
    text = plain(text[: _LONGEST_ECHO + 1])
    return text if len(text) <= _LONGEST_ECHO else text[:_LONGEST_ECHO] + "..."


def nearest(word: object, known: Iterable[str]) -> str | None:
    """The known word that was probably meant, if one is close.

    >>> nearest("Tube Lenght", ["tube_pitch", "tube_length"])
    'tube_length'
    """
    word = str(word)[:_LONGEST_ECHO].strip().lower().replace(" ", "_")
    by_lower_case = {name.lower(): name for name in known}
    parts = set(word.replace("-", "_").split("_"))
    containing = [name for name in by_lower_case if parts <= set(name.split("_"))]
    matches = (
        difflib.get_close_matches(word, by_lower_case, n=1, cutoff=0.8)
        or difflib.get_close_matches(word, containing, n=1, cutoff=0)
        or difflib.get_close_matches(word, by_lower_case, n=1, cutoff=0.6)
    )
    return by_lower_case[matches[0]] if matches else None


def did_you_mean(word: object, known: Iterable[str]) -> str:
    """The question that names the `nearest` known word, or "" if none is close."""
    meant = nearest(word, known)
    return f'Did you mean "{meant}"?' if meant else ""


def refuse_unknown_keys(given: Iterable[object], known: Iterable[str], where: str) -> None:
    """Raise for the first given key that is not known. `where` is the table's dotted name."""
    known = list(known)
    for key in given:
        if key in known:
            continue
        name = quoted(f"{where}.{key}" if where else str(key))
        advice = did_you_mean(key, known) or f"The keys are: {', '.join(known)}."
        raise CaseError(f"Unknown key {name}. {advice}")
