"""A network as a flow diagram: each stream from left to right, crossed by its partners."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from markupsafe import Markup

from stx_model.case.quantities import SIDES
from stx_model.rating.network.result import NetworkResult, SplitResult, VisitResult
from stx_model.report.pages.markup import render
from stx_model.report.plots.style import COLD, HOT
from stx_model.report.wording.network import stream_names, visits_of
from stx_model.report.wording.tables import number
from stx_model.units.display import UnitSystem, format_value, unit_label

_Step = VisitResult | SplitResult
_WIDTH, _LEAD = 720.0, 44.0
_CELL, _FORK, _JOIN = 88.0, 44.0, 48.0
_LANE, _BYPASS = 108.0, 24.0
_ABOVE = 58.0
"""From the top of a lane to its line."""
_RADIUS, _REACH = 12.0, 30.0


class Label(NamedTuple):
    x: float
    y: float
    text: str
    colour: str = ""
    anchor: str = "middle"
    bold: bool = False


def network_diagram(result: NetworkResult, units: UnitSystem) -> Markup:
    """The stream with most exchangers comes first. One that shows whole in a crossing is left."""
    figures = []
    shown: set[str] = set()
    for name, stream in sorted(result.streams.items(), key=lambda x: -len([*visits_of(x[1].path)])):
        passed = {visit.exchanger for visit in visits_of(stream.path)}
        simple = stream.utility or (len(passed) == 1 and isinstance(stream.path[0], VisitResult))
        if not (simple and passed <= shown):
            figures.append(_Drawing(result, name, units))
        shown |= passed
    caption = (
        f"Temperatures are in {unit_label('temperature', units)}. Each circle is an exchanger, "
        f"with its duty in {unit_label('power', units)}, and its other stream crosses from above. "
        "Blue streams are heated and red ones cooled."
    )
    return render("network_diagram.html", units, figures=figures, caption=caption, radius=_RADIUS)


def _size(path: Sequence[_Step]) -> tuple[float, float]:
    sizes = [(0.0, _BYPASS)]
    for step in path:
        if isinstance(step, VisitResult):
            sizes.append((_CELL, _LANE))
        else:
            widths, heights = zip(*(_size(branch.path) for branch in step.branches), strict=True)
            above = _ABOVE * (not step.branches[0].path)
            sizes.append((_FORK + max(widths) + _JOIN, sum(heights) + above))
    return sum(width for width, _ in sizes), max(height for _, height in sizes)


def _rows(path: Sequence[_Step]) -> Iterator[list[_Step]]:
    row: list[_Step] = []
    for step in path:
        if row and _LEAD + _size([*row, step])[0] > _WIDTH - 10:
            yield row
            row = []
        row.append(step)
    yield row


def _short(name: str, room: int) -> str:
    return name if len(name) <= room else f"{name[: room - 1]}…"


class _Drawing:
    """One stream: its pipes and arrowheads, each with a colour, its circles and its labels."""

    def __init__(self, result: NetworkResult, name: str, units: UnitSystem) -> None:
        self.result, self.units, self.names = result, units, stream_names(result)
        self.pipes: list[tuple[str, str]] = []
        self.heads: list[tuple[str, str]] = []
        self.circles: list[tuple[float, float]] = []
        self.labels: list[Label] = []
        stream, self.colour = result.streams[name], self._colour(name)
        flow = "" if stream.flow is None else f", {format_value(stream.flow, 'mass_flow', units)}"
        self.title, self.width, self.height = f"{name}{flow}", _WIDTH, 16.0
        self.labels.append(Label(0, 11, self.title, self.colour, "start", bold=True))
        temperature = stream.inlet_temperature
        for row in _rows(stream.path):
            y = self.height + _ABOVE
            self._temperature(_LEAD / 2 + 8, y, temperature)
            end = self._path(row, _LEAD, y) + 8
            self.pipes.append((f"M0 {y}H{_LEAD}M{end - 8} {y}H{end}", self.colour))
            self.heads.append((f"M{end + 2} {y}l-7 -3.5v7z", self.colour))
            temperature = row[-1].outlet_temperature
            self.width, self.height = max(self.width, end + 12), self.height + _size(row)[1]

    def _colour(self, stream: str) -> str:
        return COLD if self.result.streams[stream].heat_gained > 0 else HOT

    def _degrees(self, temperature: float) -> str:
        return f"{float(number(temperature, 'temperature', self.units)):.1f}"

    def _temperature(self, x: float, y: float, temperature: float) -> None:
        self.labels.append(Label(x, y - 4, self._degrees(temperature), self.colour, bold=True))

    def _path(self, path: Sequence[_Step], x: float, y: float) -> float:
        for step in path:
            if isinstance(step, VisitResult):
                self._visit(step, x, y)
            else:
                self._split(step, x, y)
            x += _size([step])[0]
            self._temperature(x - 22, y, step.outlet_temperature)
        return x

    def _visit(self, visit: VisitResult, x: float, y: float) -> None:
        rated, other = self.result.exchangers[visit.exchanger], SIDES[visit.side == SIDES[0]]
        partner, name = getattr(rated, other), self.names[visit.exchanger, other]
        duty = format_value(rated.duty, "power", self.units, unit=self.units != "us")  # no room
        middle, colour = x + 26, self._colour(name)
        self.pipes += [
            (f"M{x} {y}h{_CELL}", self.colour),
            (f"M{middle} {y - _REACH}v{2 * _REACH - 4}", colour),
        ]
        self.heads.append((f"M{middle} {y + _REACH}l-3.5 -7h7z", colour))
        self.circles.append((middle, y))
        self.labels += [
            Label(middle, y - _REACH - 14, _short(name, 16), colour),
            Label(middle, y - _REACH - 3, self._degrees(partner.inlet_temperature), colour),
            Label(middle, y + _REACH + 10, self._degrees(partner.outlet_temperature), colour),
            Label(middle + 14, y + 14, _short(visit.exchanger, 11), "", "start", bold=True),
            Label(middle + 8, y + 25, duty, "", "start"),
        ]

    def _split(self, split: SplitResult, x: float, y: float) -> None:
        width = _size([split])[0]
        left, right, lane, below = x + 4, x + width - _JOIN + 2, y, 0.0
        self.pipes.append((f"M{x} {y}H{left}M{right} {y}H{x + width}", self.colour))
        for place, branch in enumerate(split.branches):
            above = _ABOVE if branch.path or not place else _BYPASS - 8
            lane += below + above if place else 0.0
            below = _size(branch.path)[1] - (_ABOVE if branch.path else _BYPASS - 8)
            end = self._path(branch.path, x + _FORK, lane)
            pipe = f"M{left} {y}V{lane}H{x + _FORK}M{end} {lane}H{right}V{y}"
            self.pipes.append((pipe, self.colour))
            share = format_value(branch.share, "fraction") + " bypass" * (not branch.path)
            self.labels.append(Label(left + 3, lane - 4, share, "", "start"))
