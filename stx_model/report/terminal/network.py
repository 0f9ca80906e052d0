"""A network in the terminal: its streams, a diagram of each one's path, and its exchangers."""

from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType
from rich.text import Text

from stx_model.case.quantities import SIDES
from stx_model.rating.network.result import NetworkResult, SplitResult, VisitResult
from stx_model.report.terminal.console import bullets, draw, heading, warning_list
from stx_model.report.terminal.rating import rating_view
from stx_model.report.wording import network as words
from stx_model.report.wording.tables import Table, header, number
from stx_model.units.display import UnitSystem, format_value


def network_view(
    result: NetworkResult, units: UnitSystem, sheets: Sequence[str] = ()
) -> Iterator[RenderableType]:
    """The blocks of a network, then the data sheets of the exchangers named."""
    opening = (words.summary(result, units), *words.band(result, units))
    yield Group(heading(result.title or "Network"), *opening)
    if result.solved_for:
        yield bullets("Solved for", map(" = ".join, words.labelled(result.solved_for, units)))
    yield draw(words.stream_table(result, units))
    yield draw(_Diagram(result, units).table())
    yield draw(words.exchanger_table(result, units))
    yield warning_list(result.warnings, units)
    for name in sheets:
        yield from rating_view(result.exchangers[name], units)
    if not sheets:
        yield Text(
            "Each exchanger's data sheet: stx rate with --exchanger NAME, or --report FILE.html."
        )


class _Diagram:
    """Each stream runs down the page, with its temperature after every step."""

    def __init__(self, result: NetworkResult, units: UnitSystem) -> None:
        self.result, self.units, self.names = result, units, words.stream_names(result)

    def table(self) -> Table:
        rows: list[list[str]] = []
        for name, stream in self.result.streams.items():
            rows += [[""] * 6] * bool(rows)
            rows.append(self.row(name, stream.inlet_temperature))
            rows += self.path(stream.path, "")
        return Table(
            [
                "Path\n",
                header("Leaves at", "temperature", self.units),
                header("Gains", "power", self.units),
                "Against\n",
                *(header(end, "temperature", self.units) for end in ("from", "to")),
            ],
            rows,
            left=(0, 3),
        )

    def row(self, label: str, temperature: float | None) -> list[str]:
        shown = "" if temperature is None else number(temperature, "temperature", self.units)
        return [label, shown, "", "", "", ""]

    def path(self, path: Sequence[VisitResult | SplitResult], rails: str) -> Iterator[list[str]]:
        for step in path:
            if isinstance(step, VisitResult):
                yield self.visit(step, rails)
                continue
            for branch in step.branches:
                share = format_value(branch.share, "fraction") + " bypass" * (not branch.path)
                yield self.row(f"{rails}├─┬ {share}", None)
                yield from self.path(branch.path, f"{rails}│ ")
            key = step.key.rpartition(".")[2]
            yield self.row(f"{rails}├─┘ {key}, mixed", step.outlet_temperature)

    def visit(self, step: VisitResult, rails: str) -> list[str]:
        rated, other = self.result.exchangers[step.exchanger], SIDES[step.side == SIDES[0]]
        gained = -rated.duty if rated.hot_side == step.side else rated.duty
        partner = getattr(rated, other)
        label = f"{rails}● {step.exchanger} {step.side.removesuffix('_side')}"
        return [
            *self.row(label, step.outlet_temperature)[:2],
            number(gained, "power", self.units),
            self.names[step.exchanger, other],
            number(partner.inlet_temperature, "temperature", self.units),
            number(partner.outlet_temperature, "temperature", self.units),
        ]
