"""A network's result. Its fields are the keys of the JSON document, and always in SI."""

from collections.abc import Iterator
from typing import Any, Literal

from stx_model.rating.result import (
    Document,
    Notice,
    Record,
    Result,
    SolverRun,
    Uncertainty,
    notebook_table,
)
from stx_model.units.display import format_value


class VisitResult(Record):
    """A stream in one exchanger."""

    exchanger: str
    side: Literal["shell_side", "tube_side"]
    outlet_temperature: float


class BranchResult(Record):
    share: float
    flow: float | None
    outlet_temperature: float
    pressure_drop: float | None
    path: list["VisitResult | SplitResult"]
    """Empty for a bypass."""


class SplitResult(Record):
    """Where a stream divides, and mixes again."""

    key: str
    branches: list[BranchResult]
    outlet_temperature: float


class NetworkStream(Record):
    """One stream through the whole network."""

    flow: float | None
    """Of a vapour, all that its exchangers condense. None at ``constant_temperature``."""
    inlet_temperature: float
    outlet_temperature: float
    pressure_drop: float | None
    """Of its exchangers, by the branch that loses most. None unless each has one."""
    heat_gained: float
    """Negative where the stream is cooled."""
    fluid: str
    utility: bool
    """Whether it keeps one temperature."""
    inlet_pressure: float | None
    outlet_pressure: float | None
    allowed_pressure_drop: float | None
    required_outlet_temperature: float | None
    path: list[VisitResult | SplitResult]


class NetworkResult(Document):
    """A solved network."""

    status: Literal["solved"] = "solved"
    duty: float
    """The sum over the exchangers."""
    area: float
    streams: dict[str, NetworkStream]
    exchangers: dict[str, Result]
    """Each at the inlets that it has in the network. Its ``case`` rates it alone, but for a gas
    whose density was given for the pressure at which it enters the network."""
    solved_for: dict[str, float]
    uncertainty: Uncertainty | None = None
    """Of the whole duty. Each exchanger's result has its own."""
    warnings: list[Notice]
    """Those of the network, then each exchanger's after its name."""
    solver: SolverRun
    """The errors of the grid are the largest of any exchanger."""
    version: str
    case: str
    """A case file that repeats the run."""

    @property
    def own_warnings(self) -> list[Notice]:
        """Those that are not one exchanger's."""
        passed_on = sum(len(result.warnings) for result in self.exchangers.values())
        return self.warnings[: len(self.warnings) - passed_on]

    @property
    def falls_short(self) -> bool:
        """Whether a required outlet or duty, or an allowed pressure drop, is missed anywhere."""
        codes = {notice.code for notice in self.warnings}
        return not codes.isdisjoint(("requirement_not_met", "pressure_drop_exceeded"))

    def get(self, key: str) -> Any:
        """A figure by its dotted key, such as "streams.crude.outlet_temperature"."""
        value: Any = self
        for each in key.split("."):
            value = value[each] if isinstance(value, dict) else getattr(value, each)
        return value

    def figures(self) -> Iterator[tuple[str, str, str]]:
        """The key, the label and the kind of unit of each main figure that this network has."""
        rows = [("duty", "Duty", "power")]
        for name in self.streams:
            rows += [
                (f"streams.{name}.{k}", f"{name} {x.lower()}", u) for x, k, u in STREAM_COLUMNS
            ]
        for name in self.exchangers:
            rows += [(f"exchangers.{name}.{k}", f"{name} {x}", u) for x, k, u in _OF_AN_EXCHANGER]
        return (row for row in rows if self.get(row[0]) is not None)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {format_value(self.duty, 'power')} in "
            f"{len(self.exchangers)} exchanger(s), {len(self.warnings)} warning(s)>"
        )

    __str__ = __repr__

    def _repr_html_(self) -> str:
        """A notebook's view: the streams and the warnings."""
        rows = [["Stream", *(label for label, _, _ in STREAM_COLUMNS)]]
        for name, stream in self.streams.items():
            values = (format_value(getattr(stream, key), kind) for _, key, kind in STREAM_COLUMNS)
            rows.append([name, *values])
        return notebook_table([self.title], rows, self.warnings)


STREAM_COLUMNS = (
    ("Flow", "flow", "mass_flow"),
    ("Inlet", "inlet_temperature", "temperature"),
    ("Outlet", "outlet_temperature", "temperature"),
    ("Heat gained", "heat_gained", "power"),
    ("Pressure drop", "pressure_drop", "pressure_drop"),
)
_OF_AN_EXCHANGER = (
    ("duty", "duty", "power"),
    ("U", "overall_coefficient", "coefficient"),
    ("shell outlet", "shell_side.outlet_temperature", "temperature"),
    ("tube outlet", "tube_side.outlet_temperature", "temperature"),
    ("shell drop", "shell_side.pressure_drop", "pressure_drop"),
    ("tube drop", "tube_side.pressure_drop", "pressure_drop"),
)
