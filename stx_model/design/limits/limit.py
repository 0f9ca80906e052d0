"""One limit on one quantity: its margin, and its name in words."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from stx_model.case.optimize.keys import LIMITABLE, Bounds
from stx_model.case.optimize.table import MAIN_CASE
from stx_model.design.limits.geometric import is_geometric
from stx_model.design.limits.quantities import Quantities
from stx_model.maths import Value

Source = Literal["requirement", "range", "rule", "phase"]

ON_THE_LIMIT = 1e-6
"""A margin that is negative by less than this is rounding error."""
_EASED_BY_LESS_CROSSFLOW = tuple(
    f"shell_side.{key}"
    for key in ("pressure_drop", "velocity", "subcooling", "mach", "vapour_loss")
)
_WALL_MARGIN = "clean wall's margin to boiling or freezing"
_DESCRIBED = {name: (q.kind, q.label) for name, q in LIMITABLE.items()} | {
    "exchanger.area": ("area", "area"),
    "end_ratio": ("number", "end spacing over central spacing"),
    "span_ratio": ("number", "unsupported span over the longest allowed"),
    "pass_room": ("number", "shell diameter over the least for its passes"),
    "crossflow_product": ("number", "product of the J factors"),
    "rows_per_strip": ("number", "tube rows to a gap between sealing strips"),
    "shell_side.nozzle_momentum": ("momentum_flux", "ρv² in the shell inlet nozzle"),
    "tube_side.nozzle_momentum": ("momentum_flux", "ρv² in the tube inlet nozzle"),
    "shell_side.subcooling": ("temperature_difference", "shell-side outlet's margin to boiling"),
    "tube_side.subcooling": ("temperature_difference", "tube-side outlet's margin to boiling"),
    "shell_side.wall_margin": ("temperature_difference", f"shell-side {_WALL_MARGIN}"),
    "tube_side.wall_margin": ("temperature_difference", f"tube-side {_WALL_MARGIN}"),
    "shell_side.nozzle_ratio": ("number", "shell nozzle over shell diameter"),
    "tube_side.nozzle_ratio": ("number", "tube nozzle over shell diameter"),
    "vibration.velocity_ratio": ("number", "crossflow velocity over the critical one"),
    "vibration.excitation": ("number", "shedding or buffeting over what a span bears"),
    "vibration.sound": ("number", "acoustic resonance in tune with the tubes"),
    "pressure_held": ("number", "pressure that the wall holds over the design pressure"),
    "metal_difference": ("temperature_difference", "difference between shell and tube metal"),
    "crossing_loss": ("fraction", "duty that few crossings cost against counterflow"),
    "shells.shell_side.temperature_change": (
        "temperature_difference",
        "shell stream's change in one shell",
    ),
    "shell_side.mach": ("number", "shell-side Mach number"),
    "tube_side.mach": ("number", "tube-side Mach number"),
    "shell_side.vapour_loss": ("fraction", "duty that the shell-side vapour's drop may cost"),
    "tube_side.vapour_loss": ("fraction", "duty that the tube-side vapour's drop may cost"),
    "nozzle_room": ("number", "end spacing over what its nozzle needs"),
    "entrance_momentum": ("momentum_flux", "ρv² into and out of the shell and bundle"),
}


def describe(name: str) -> tuple[str, str]:
    """A quantity's kind of unit, and its label for the middle of a sentence."""
    return _DESCRIBED[name]


@dataclass(frozen=True)
class Limit:
    """One bound on one quantity."""

    name: str
    sense: int
    """1 for a minimum and -1 for a maximum."""
    bound: float
    scale: float
    """What a margin is a share of."""
    source: Source
    case: str = MAIN_CASE
    checks: tuple[tuple[int, int], ...] = ()
    """Each run of the problem in which it is checked, with the sense that it has there."""
    rule: str = ""

    @property
    def end(self) -> Literal["min", "max"]:
        return "min" if self.sense > 0 else "max"

    @property
    def geometric(self) -> bool:
        return is_geometric(self.name)

    @property
    def thermal(self) -> bool:
        """Whether it limits the heat itself, of which a small share is a large one of the area."""
        return self.name.endswith(("duty", "temperature", "effectiveness", "subcooling", "margin"))

    @property
    def of_crossflow(self) -> bool:
        """Whether a gentler flow across the bundle, or shorter spans, would ease it."""
        eased = self.name.endswith(_EASED_BY_LESS_CROSSFLOW) and self.sense < 0
        return eased or self.rule == "vibration"

    def margin(self, value: Value) -> Value:
        """Positive where the limit is met."""
        return self.sense * (value - self.bound) / self.scale

    def met_by(self, value: Value) -> Value:
        return self.margin(value) >= -ON_THE_LIMIT

    def worst(self, quantities: Quantities) -> float:
        """The value of one design that has the least margin."""
        return float(min(quantities.of(self.name), key=self.margin))

    def margins(
        self, runs: Sequence[Quantities], relief: Value = 0.0
    ) -> Iterator[tuple[int, Value]]:
        """The sense and the margin of each check, with the bound eased by a share of the scale."""
        for run, sense in self.checks:
            for value in runs[run].of(self.name):
                yield sense, sense * self.sense * (self.margin(value) + relief)

    def eased(self, relief: float) -> float:
        return self.bound - self.sense * relief * self.scale

    def words(self) -> str:
        """What it is, such as "the maximum shell-side pressure drop"."""
        words = f"the {'minimum' if self.sense > 0 else 'maximum'} {describe(self.name)[1]}"
        if self.case != MAIN_CASE:
            words += f' in case "{self.case}"'
        origin = {"range": "optimize.vary", "rule": f"rule {self.rule}", "phase": "single phase"}
        if self.name.endswith("pressure_drop"):
            origin["phase"] = "inlet_pressure"
        elif self.name.endswith("mach"):
            origin["phase"] = "choking"
        return f"{words} ({origin[self.source]})" if self.source in origin else words


def limits_of(bounds: Bounds, scale: Callable[[float], float], source: Source) -> Iterator[Limit]:
    """One for each end that is bounded. ``scale`` takes the bound."""
    for sense, bound in ((1, bounds.low), (-1, bounds.high)):
        if bound is not None:
            yield Limit(bounds.name, sense, bound, scale(bound), source)
