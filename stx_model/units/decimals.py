"""Numbers with a decimal point or a decimal comma, and any thousands separator."""

import math
import re

__all__ = ["with_either_mark"]


def _pattern(decimal: str, groups: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:{groups}|(?: \d{{3}})+)"
    number = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:{number})(?:[eE][+-]?\d+)?", re.ASCII)


_WITH_POINT = _pattern(".", r"(?:,\d{2,3})*,\d{3}")  # in India, 1,20,000
_WITH_COMMA = _pattern(",", r"(?:\.\d{3})+")


def with_either_mark(text: str) -> tuple[float, float]:
    """A number's value if its decimal mark is a point, and if it is a comma; NaN if it has none.

    >>> with_either_mark("1,234"), with_either_mark("1.234,5")
    ((1234.0, 1.234), (nan, 1234.5))
    """
    point = comma = math.nan
    if _WITH_POINT.fullmatch(text):
        point = float(text.replace(" ", "").replace(",", ""))
    if _WITH_COMMA.fullmatch(text):
        comma = float(text.replace(" ", "").replace(".", "").replace(",", "."))
    return point, comma
