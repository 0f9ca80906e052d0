"""A network's optimisation in the terminal, and then the best network."""

from collections.abc import Iterator

from rich.console import Group, RenderableType

from stx_model.design.network.result import NetworkOptimizationResult
from stx_model.report.terminal.console import heading, titled
from stx_model.report.terminal.network import network_view
from stx_model.report.wording import network_optimization as words
from stx_model.suggestions import plain
from stx_model.units.display import UnitSystem


def network_optimization_view(
    result: NetworkOptimizationResult, units: UnitSystem
) -> Iterator[RenderableType]:
    found = result.optimization
    yield Group(heading(words.headline(found, units)), *map(plain, words.standing(found)))
    for title, shown in words.tables(found, units).items():
        yield titled(title, shown)
    yield from network_view(result, units)
