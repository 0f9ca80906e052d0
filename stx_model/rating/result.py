"""A rating's result. Its fields are the keys of the JSON document, and always in SI."""

import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from html import escape
from importlib.metadata import version
from typing import Any, Literal, NamedTuple, Self

from pydantic import Field, PrivateAttr, model_validator

from stx_model.rating.cell_places import placed
from stx_model.rating.record import Record
from stx_model.rating.screen_results import Mechanical, Vibration
from stx_model.units.display import UnitSystem, format_value

RESULT_FORMAT = 1
VERSION = version("stx-model")


class Document(Record):
    """What a command prints with ``--json``, and ``load_result`` reads back."""

    format: int = RESULT_FORMAT
    status: str = "solved"
    title: str

    def to_dict(self) -> dict[str, Any]:
        """The JSON document, as plain data."""
        document = self.model_dump(mode="json")
        return {key: document[key] for key in ("format", "status", "title")} | document

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)


class Amount(NamedTuple):
    """A value inside a message, shown in the reader's units."""

    value: float
    kind: str


class Notice(Record):
    """A warning. ``code`` is for programs; ``message`` is for people, in SI."""

    code: str
    message: str
    _pieces: tuple[str | Amount, ...] = PrivateAttr(default=())

    @classmethod
    def of(cls, code: str, *pieces: str | Amount) -> Self:
        notice = cls(code=code, message=_joined(pieces, "si"))
        notice._pieces = pieces
        return notice

    def after(self, opening: str) -> Self:
        """The same warning with some words put before it."""
        return self.of(self.code, opening, *(self._pieces or (self.message,)))

    @property
    def gist(self) -> str:
        """The code and the opening words: the same for warnings that differ only in figures."""
        return f"{self.code} {re.split(r' in (?:shell|leg)|[-(]?[0-9]', self.message)[0].strip()}"

    def text(self, units: UnitSystem = "si") -> str:
        """The message in a unit system. One that was read from a file stays in SI."""
        return _joined(self._pieces, units) or self.message


def _joined(pieces: tuple[str | Amount, ...], units: UnitSystem) -> str:
    return "".join(p if isinstance(p, str) else format_value(*p, units) for p in pieces)


class SideResult(Record):
    """One stream through one shell. Coefficient, Reynolds number and velocity are area means."""

    flow: float | None
    inlet_temperature: float
    outlet_temperature: float
    film_coefficient: float | None
    pressure_drop: float | None
    reynolds: float | None
    velocity: float | None
    fouling: float
    regime: str | None
    """"laminar", "transitional", "turbulent", or a span such as "laminar to transitional"."""


class FluidState(Record):
    density: float | None
    heat_capacity: float
    conductivity: float | None
    viscosity: float | None


class StreamResult(SideResult):
    """One stream through the whole train."""

    fluid: str
    fluid_source: str
    film_given: bool
    """Whether the film coefficient is the case's own, and not from a correlation."""
    inlet_pressure: float | None
    outlet_pressure: float | None
    allowed_pressure_drop: float | None
    nozzle_diameter: float | None
    nozzle_pressure_drop: float | None
    """The part of ``pressure_drop`` that is lost in nozzles."""
    laminar_below: float | None
    turbulent_above: float | None
    inlet_properties: FluidState | None
    outlet_properties: FluidState | None
    inlet_nozzle_diameter: float | None = None
    outlet_nozzle_diameter: float | None = None
    design_pressure: float | None = None
    momentum_flux: dict[str, float] = Field(default_factory=dict)
    """ρv² in each nozzle, and at the entrance and exit of the shell and of the bundle."""
    flow_basis: str | None = None
    """How a flow that was not given by mass became one, with its reference state."""
    molar_mass: float | None = None
    mach: float | None = None
    """The highest Mach number of a gas, nozzles included."""
    acceleration_pressure_drop: float | None = None
    """The part of ``pressure_drop`` that speeds a gas up; negative where it slows."""
    condensing: bool = False
    latent_heat: float | None = None


class Performance(Record):
    """What a shell and a whole train have in common."""

    duty: float
    area: float
    overall_coefficient: float
    clean_coefficient: float
    lmtd: float
    correction_factor: float
    effectiveness: float | None
    ntu: float
    bell_delaware: dict[str, float] | None
    """Area means of the factors j_c, j_l, j_b, j_s, j_r, r_l, r_b and r_s."""
    stream_fractions: dict[str, float] | None = None
    """By stream analysis: area means of the shares of the shell stream that take each way."""


class ShellResult(Performance):
    shell_side: SideResult
    tube_side: SideResult
    shell_metal_temperature: float | None = None
    """Both are means along the shell. The shell is taken as insulated."""
    tube_metal_temperature: float | None = None


class CellSide(Record):
    """One stream beside one cell. The shell stream's values are those of the whole part."""

    inlet_temperature: float
    outlet_temperature: float
    wall_temperature: float | None
    film_coefficient: float | None
    reynolds: float | None
    prandtl: float | None
    velocity: float | None
    pressure_drop: float | None
    inlet_node: int
    outlet_node: int
    """Nodes count along the stream from 0 at its inlet. One that no cell leads to is a junction,
    where the open ends before it mix."""
    share: float
    """Of the stream's flow."""
    heading: int
    """1 towards the rear head, -1 towards the front one, and 0 across the tubes."""


class CellResult(Record):
    shell: int
    part: int
    tube_pass: int
    start: float
    end: float
    """Along the tubes, from 0 at the front head to 1."""
    bottom: float
    top: float
    """The band of the section that the cell's part fills, from 0 to 1."""
    area: float
    duty: float
    """Negative where a temperature cross sends heat back to the hot stream."""
    overall_coefficient: float
    shell_side: CellSide
    tube_side: CellSide


class Check(Record):
    """The exchanger against what is required of it. Thermal values are None with no requirement."""

    required_duty: float | None = None
    stated_duties: dict[str, float] = Field(default_factory=dict)
    """What each required outlet temperature, and the duty, comes to. The largest is required."""
    required_area: float | None = None
    """Also None when no area would do; the overdesign is then -1."""
    overdesign: float | None = None
    available_fouling: float | None = None
    shell_outlet_temperature: float | None = None
    """This and the next two are at the required duty."""
    tube_outlet_temperature: float | None = None
    clean_coefficient: float | None = None
    thermal_ok: bool | None = None
    hydraulic_ok: bool
    nozzles_left_out: list[str] = Field(default_factory=list)
    """The sides that have an allowed pressure drop and no nozzles to count against it."""


class Estimate(Record):
    """An input that the case left out."""

    key: str
    value: float
    basis: str


Band = tuple[float, float]
"""Low and high."""


class Cause(Record):
    """A correlation's scatter, or an estimated input, as a cause of the bands."""

    name: str
    share: float
    """Of the duty's band, by squares. If that has no width, its mean share of the drops'."""
    shares: dict[str, float]
    """Of each band that has a width, by the band's key."""
    key: str | None
    """The input that would settle it; None for a correlation."""
    range: Band
    """The input's plausible values, or the true figure over the correlation's."""
    basis: str


class Uncertainty(Record):
    """Where the true figures should lie nine times in ten. None where there is no such figure."""

    duty: Band
    overdesign: Band | None = None
    shell_pressure_drop: Band | None = None
    tube_pressure_drop: Band | None = None
    overall_coefficient: Band | None = None
    shell_film_coefficient: Band | None = None
    tube_film_coefficient: Band | None = None
    solved_for: dict[str, Band] = Field(default_factory=dict)
    """The other bands are those of the exchanger with each "?" held at the value found."""
    causes: list[Cause] = Field(default_factory=list)
    marginal: list[str] = Field(default_factory=list)
    """The keys of the bands that straddle a requirement or an allowed pressure drop."""
    not_covered: list[str] = Field(default_factory=list)
    """What else may be wrong in this case, and is taken as exact."""


class SolverRun(Record):
    iterations: int
    seconds: float
    duty_error: float | None = None
    """The estimated error that the grid leaves in the duty, as a fraction of it."""
    pressure_drop_error: float | None = None
    """Likewise, the larger of those in the two pressure drops."""


class Result(Performance, Document):
    """A solved case."""

    status: Literal["solved"] = "solved"
    hot_side: Literal["shell_side", "tube_side"]
    shell_side: StreamResult
    tube_side: StreamResult
    exchanger: dict[str, Any]
    method: dict[str, Any]
    solved_for: dict[str, float]
    estimates: list[Estimate]
    assumptions: list[str] = Field(default_factory=list)
    """What is taken for granted about the flow path."""
    leak_duty_bound: float | None = None
    """The share of the duty that would be lost if the leak along the shell took no heat."""
    resistances: dict[str, float] | None
    """Shares of 1/U: shell_film, shell_fouling, wall, tube_fouling and tube_film."""
    check: Check | None = Field(default=None, exclude_if=lambda check: check is None)
    """Present only if the case requires or limits something."""
    vibration: Vibration | None = None
    """This and the next are None for a double pipe and a lumped exchanger."""
    mechanical: Mechanical | None = None
    uncertainty: Uncertainty | None = None
    warnings: list[Notice]
    shells: list[ShellResult]
    cells: list[CellResult]
    solver: SolverRun
    version: str
    case: str
    """A case file that repeats the run."""

    @model_validator(mode="before")
    @classmethod
    def _place_older_cells(cls, data: Any) -> Any:
        with suppress(LookupError, TypeError, AttributeError):  # validation names the damage
            if "start" not in data["cells"][0]:
                return {**data, "cells": placed(data["cells"], data["exchanger"])}
        return data

    def __repr__(self) -> str:
        duty, area = format_value(self.duty, "power"), format_value(self.area, "area")
        return f"<{type(self).__name__}: {duty} on {area}, {len(self.warnings)} warning(s)>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        """A notebook's view: the totals, the two streams and the warnings."""
        rows = [
            (label, format_value(getattr(self, key), kind), "") for label, key, kind in TOTAL_ROWS
        ]
        rows.append(("", "Shell side", "Tube side"))
        for label, key, kind in STREAM_ROWS:
            shell, tube = (getattr(side, key) for side in (self.shell_side, self.tube_side))
            rows.append((label, format_value(shell, kind), format_value(tube, kind)))
        return notebook_table([self.title], rows, self.warnings)


def notebook_table(
    caption: Iterable[str], rows: Iterable[Sequence[str]], warnings: list[Notice]
) -> str:
    """HTML of a caption's lines, some rows that their first texts head, and the warnings."""
    body = "".join(
        f"<tr><th>{escape(label)}</th><td>{'</td><td>'.join(map(escape, texts))}</td></tr>"
        for label, *texts in rows
    )
    lines = "<br>".join(map(escape, caption))
    notes = "".join(f"<li>{escape(notice.message)}</li>" for notice in warnings)
    return f"<table><caption>{lines}</caption>{body}</table><ul>{notes}</ul>"


TOTAL_ROWS = (
    ("Duty", "duty", "power"),
    ("Area", "area", "area"),
    ("U, fouled", "overall_coefficient", "coefficient"),
    ("U, clean", "clean_coefficient", "coefficient"),
    ("LMTD", "lmtd", "temperature_difference"),
    ("F", "correction_factor", "number"),
    ("Effectiveness", "effectiveness", "number"),
    ("NTU", "ntu", "number"),
)
STREAM_ROWS = (
    ("Flow", "flow", "mass_flow"),
    ("Inlet temperature", "inlet_temperature", "temperature"),
    ("Outlet temperature", "outlet_temperature", "temperature"),
    ("Film coefficient", "film_coefficient", "coefficient"),
    ("Fouling", "fouling", "fouling"),
    ("Reynolds number", "reynolds", "number"),
    ("Velocity", "velocity", "velocity"),
    ("Pressure drop", "pressure_drop", "pressure_drop"),
)
CHECK_ROWS = (
    ("Required duty", "required_duty", "power"),
    ("Shell outlet at that duty", "shell_outlet_temperature", "temperature"),
    ("Tube outlet at that duty", "tube_outlet_temperature", "temperature"),
    ("Clean U at that duty", "clean_coefficient", "coefficient"),
    ("Required area", "required_area", "area"),
    ("Overdesign", "overdesign", "fraction"),
    ("Available fouling", "available_fouling", "fouling"),
)
"""Label, field and kind of unit of what every view of a result shows."""
