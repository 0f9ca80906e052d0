"""Reading a case from a TOML file, or from the bundled examples."""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from stx_model.case.case import Case
from stx_model.case.changes import parse_setting
from stx_model.case.contents import FORMAT
from stx_model.case.network import Network, is_network
from stx_model.case.raw_tables import DEEPEST, named_files, too_deep
from stx_model.case.section import Origin
from stx_model.errors import CaseError
from stx_model.files.reading import decode, read_bytes
from stx_model.suggestions import did_you_mean, printable, quoted

__all__ = ["example", "example_names", "example_text", "load_case", "parse_toml"]

_EXAMPLES = Path(__file__).parent.parent / "examples"
_KEY_AND_DOT = r"""[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\."""
_DEEP_KEY = re.compile(rf"(?m)(?:^[ \t]*+\[*+|[{{,])((?:{_KEY_AND_DOT}){{{DEEPEST}}})")

# What a line that TOML refuses may look like, and the mend. The first match is given.
_MENDS = (
    (r"^[^\"']*[“”„‘’«»]|[“”][^\"]*$", 'It has curly quotes: type plain ones (") instead.'),
    (r"^[^\"']*[^\S \t]", "It has a no-break or other special space: type a plain one instead."),
    (r'=\s*"[^"]*\\', "A backslash is special in quotes: write a path with / instead."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r'=\s*"[^"]*""', 'Write inches as in, as in "3/4 in".'),
    (r"=\s*[+-]?\d+,\d+\s*$", "Write a decimal point, not a comma."),
    (r"=\s*(?!true|false)[^\s\"'\[{]*[^\d\s\"'.,\[\]{}+-][^\"'\[{]*$|=\s*[\d.]+\s+[^\s#]",
     'Put quotes around text and around a number with its unit, as in "5 kg/s" or "?".'),
)  # fmt: skip


def load_case(path: str | Path, overrides: Sequence[str] = ()) -> Any:
    """Read a file: a `Case`, or a `Network` if it has ``[streams]`` and ``[exchangers]``.

    `overrides` are ``KEY=VALUE`` texts, all applied before validation.
    """
    path = Path(path)
    raw = parse_toml(decode(read_bytes(path), str(path)), path)
    if "format" not in raw:
        raise CaseError(f"{path} has no format key. Put format = {FORMAT} on its first line.")
    settings = [overrides] if isinstance(overrides, str) else overrides
    changes = dict(parse_setting(text) for text in settings)
    path = path.absolute()
    kind = Network if is_network(raw) else Case
    files = (path, *named_files(raw, path.parent))
    return kind.read_changed(raw, changes, Origin(bare_numbers=False, folder=path.parent), files)


def example_names() -> list[str]:
    """The names of the bundled cases."""
    return sorted(path.stem for path in _EXAMPLES.glob("*.toml"))


def example_text(name: str) -> str:
    """The case file of a bundled case."""
    return _example_path(name).read_text(encoding="utf-8")


def example(name: str, overrides: Sequence[str] = ()) -> Any:
    """A bundled case, with `overrides` as for `load_case`.

    >>> example("crude-train", ["shells_in_series=4"]).exchanger.shells_in_series
    4
    """
    return load_case(_example_path(name), overrides)


def _example_path(name: str) -> Path:
    names = example_names()
    if name not in names:
        advice = f"{did_you_mean(name, names)} The examples are: {', '.join(names)}.".lstrip()
        raise CaseError(f"There is no example {quoted(name)}. {advice}")
    return _EXAMPLES / f"{name}.toml"


def parse_toml(text: str, path: Path | str) -> dict[str, Any]:
    """The tables of a text, which errors call by this name."""
    text = re.sub(r"\r\n?", "\n", text)
    if deep := _DEEP_KEY.search(text):  # the parser's time grows with the square of the depth
        raise too_deep(deep[1])
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise CaseError(f"{path} is not valid TOML: {_explain(str(error), text)}") from None
    except (ValueError, RecursionError):
        raise CaseError(f"{path} holds a number too long or brackets too deep to read.") from None


def _explain(reason: str, text: str) -> str:
    place = re.search(r"at line (\d+)", reason)
    lines = text.split("\n")
    line = (lines[int(place[1]) - 1] if place else lines[-1])[:500]
    if reason.startswith(("Cannot overwrite", "Cannot declare")):
        mend = "Give each key and each [heading] only once."
    else:
        mend = next((mend for pattern, mend in _MENDS if re.search(pattern, line)), "")
    shown = f" The line is: {printable(line.strip())}" if line.strip() else ""
    return f"{reason}. {mend}".rstrip() + shown
