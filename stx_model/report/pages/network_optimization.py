"""The page of a network's optimisation: what was changed and why, then the best network."""

from stx_model.design.network.result import NetworkOptimizationResult
from stx_model.report.pages.markup import render
from stx_model.report.pages.network import network_page
from stx_model.report.wording import network_optimization as words
from stx_model.units.display import UnitSystem


def page(result: NetworkOptimizationResult, units: UnitSystem) -> str:
    found = result.optimization
    opening = render(
        "network_optimization.html",
        units,
        headline=words.headline(found, units),
        standing=words.standing(found),
        tables=words.tables(found, units),
    )
    kind, command = "Network optimisation", "stx optimize case.toml"
    return network_page(result, units, kind, found.case, command, opening)
