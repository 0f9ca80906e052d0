"""What the terminal and the page both show of a network."""

from collections.abc import Iterable, Iterator
from typing import Any

from stx_model.case.quantities import SIDES
from stx_model.rating.network.result import (
    STREAM_COLUMNS,
    NetworkResult,
    SplitResult,
    VisitResult,
)
from stx_model.report.wording.tables import Table, header, input_text, number
from stx_model.units.display import UnitSystem, format_value

_MOST_SWEPT_STREAMS = 3


def summary(result: NetworkResult, units: UnitSystem) -> str:
    count, area = len(result.exchangers), format_value(result.area, "area", units)
    return (
        f"{count} exchanger{'s' * (count > 1)} and {len(result.streams)} streams: "
        f"{format_value(result.duty, 'power', units)} on {area}."
    )


def band(result: NetworkResult, units: UnitSystem) -> list[str]:
    """A sentence on how far to trust the duty, where that was worked out."""
    if not (doubt := result.uncertainty) or not doubt.duty or not doubt.causes:
        return []
    low, high = (format_value(end, "power", units) for end in doubt.duty)
    return [
        f"Nine times in ten the duty lies from {low} to {high}. The largest doubt is "
        f"{doubt.causes[0].name}."
    ]


def labelled(values: dict[str, Any], units: UnitSystem) -> list[tuple[str, str]]:
    return [(key, input_text(key, value, units)) for key, value in values.items()]


def visits_of(path: Iterable[VisitResult | SplitResult]) -> Iterator[VisitResult]:
    for step in path:
        if isinstance(step, VisitResult):
            yield step
        else:
            yield from (visit for branch in step.branches for visit in visits_of(branch.path))


def stream_names(result: NetworkResult) -> dict[tuple[str, str], str]:
    """By exchanger and side."""
    return {
        (visit.exchanger, visit.side): name
        for name, stream in result.streams.items()
        for visit in visits_of(stream.path)
    }


def sweep_labels(result: NetworkResult) -> dict[str, str]:
    """What a sweep shows: the duty, then the outlets and drops of the streams of most heat."""
    flowing = [name for name, stream in result.streams.items() if not stream.utility]
    first, *others = sorted(flowing, key=lambda name: -abs(result.streams[name].heat_gained))
    labels = {"result.duty": "Duty"}
    for name in (first, *others[:_MOST_SWEPT_STREAMS]):
        labels[f"result.streams.{name}.outlet_temperature"] = f"{name} outlet"
        if name == first or result.streams[name].allowed_pressure_drop:
            labels[f"result.streams.{name}.pressure_drop"] = f"{name} drop"
    return labels


def stream_table(result: NetworkResult, units: UnitSystem) -> Table:
    columns = [
        *STREAM_COLUMNS,
        ("Allowed drop", "allowed_pressure_drop", "pressure_drop"),
        ("Required outlet", "required_outlet_temperature", "temperature"),
    ]
    streams = result.streams
    columns = [c for c in columns if any(getattr(s, c[1]) is not None for s in streams.values())]
    return Table(
        ["Stream\n", *(header(label, kind, units) for label, _, kind in columns)],
        [
            [name, *(number(getattr(stream, key), kind, units) for _, key, kind in columns)]
            for name, stream in streams.items()
        ],
    )


def exchanger_table(result: NetworkResult, units: UnitSystem) -> Table:
    names = stream_names(result)
    headers = ["Exchanger\n", "Shell\nstream", "Tube\nstream"]
    headers += [header("Duty", "power", units), header("Area", "area", units)]
    headers += [header("U", "coefficient", units), "F\n"]
    headers += [header(f"{word} drop", "pressure_drop", units) for word in ("Shell", "Tube")]
    rows = [
        [
            name,
            *(names[name, side] for side in SIDES),
            number(each.duty, "power", units),
            number(each.area, "area", units),
            number(each.overall_coefficient, "coefficient", units),
            f"{each.correction_factor:.3f}",
            *(number(getattr(each, side).pressure_drop, "pressure_drop", units) for side in SIDES),
        ]
        for name, each in result.exchangers.items()
    ]
    return Table(headers, rows, left=(0, 1, 2))
