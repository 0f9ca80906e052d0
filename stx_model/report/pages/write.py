"""Writes the page of any study: one HTML file that needs no other."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from stx_model.errors import CaseError
from stx_model.files.writing import write_atomically
from stx_model.report.exports.tables import check_path, check_units
from stx_model.units.display import UnitSystem

# By the class's name, so that writing one kind of page loads no other study.
_PAGES = {
    "Result": "rating",
    "Comparison": "comparison",
    "Sweep": "sweep",
    "OptimizationResult": "optimization",
    "NetworkResult": "network",
    "NetworkOptimizationResult": "network_optimization",
    "CleaningResult": "cleaning",
    "FoulingResult": "fouling",
}


def check_report_path(path: str | Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that ``write_report`` would refuse, before any work is spent on it."""
    check_path(path, (".html", ".htm"), inputs)


def write_report(
    result: object, path: str | Path, units: UnitSystem = "si", *, inputs: Iterable[Path] = ()
) -> None:
    """Write the page of any result, of one exchanger or of a network.

    The file is written whole or not at all, and never over one of ``inputs``.
    """
    inputs = tuple(inputs)
    check_units(units)
    check_report_path(path, inputs)
    module = import_module(f"stx_model.report.pages.{_page_of(result)}")
    from matplotlib import style

    with style.context("default"):  # a page looks the same whatever the user's own plot style
        page = module.page(result, units)
    write_atomically(path, page.encode("utf-8", "replace"), inputs=inputs)


def _page_of(result: object) -> str:
    for kind in type(result).__mro__:
        if kind.__module__.startswith("stx_model.") and kind.__name__ in _PAGES:
            return _PAGES[kind.__name__]
    raise CaseError(
        f"There is no report of a {type(result).__name__}. Give the result of a study, "
        "such as rate(case)."
    )
