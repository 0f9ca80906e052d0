"""What every kind of flow path offers.

A passage gives the Nusselt number on its ``diameter`` before any wall correction, and the
pressure drop over a stretch of one pass in velocity heads of the flow through ``flow_area``.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from stx_model.correlations.tube_heat import DuctFlow, Stretch
from stx_model.correlations.wall import power_law_wall_factor
from stx_model.hardware.construction import Geometry
from stx_model.hardware.shell_types import SHELL_TYPES
from stx_model.maths import Keep, Value
from stx_model.model.circular import Place
from stx_model.model.plan import Plan


@dataclass(frozen=True)
class Fit:
    """Where a passage's correlations may be trusted. Each range is (lowest, highest)."""

    method: str
    transition: tuple[float, float]
    """The Reynolds numbers below which the flow is laminar, and above which it is turbulent."""
    reynolds: tuple[float, float]
    prandtl: tuple[float, float] = (0.5, math.inf)
    prandtl_matters_above: float = 0.0
    """The Reynolds number from which the range of Prandtl numbers applies."""
    unsure_reynolds: tuple[float, float] = (0.0, 0.0)
    """Where the method has no correlation of its own, or jumps from one to the next."""
    most_bypass: float = math.inf
    """This and the next are areas in a baffled shell, over its crossflow area."""
    most_leakage: float = math.inf


class Passage(ABC):
    flow_area: Value
    diameter: Value
    along_tubes = False
    """Whether the tube set's correlations, and the chosen wall correction, apply."""
    ignores: tuple[str, ...] = ()
    """The keys of ``[exchanger]`` that the method has no use for."""
    takes: tuple[str, ...] = ("plain", "single-segmental")
    """On the shell side, the outer surfaces and the baffles that the method can rate."""
    shell_types: tuple[str, ...] = tuple(SHELL_TYPES)
    refuses: tuple[str, ...] = ()
    """The keys of ``[exchanger]`` that would be at odds with the method."""

    @abstractmethod
    def __init__(self, plan: Plan, g: Geometry, keep: Keep) -> None: ...

    @classmethod
    @abstractmethod
    def fit(cls, plan: Plan) -> Fit: ...

    @abstractmethod
    def nusselt(self, flow: DuctFlow) -> Value: ...

    @abstractmethod
    def velocity_heads(self, reynolds: Value, stretch: Stretch, log_ratio: Value) -> Value: ...

    def wall_factor(self, log_ratio: Value, reynolds: Value) -> Value:
        """The method's own correction of the film for the viscosity at the wall."""
        return power_law_wall_factor(log_ratio)

    def factors(self, reynolds: Value) -> dict[str, Value]:
        """Bell-Delaware's J and R factors, where the method has them."""
        return {}

    @classmethod
    def further_sizes(cls, g: Geometry, keep: Keep) -> dict[str, Value]:
        """Estimates of what this method needs and a completed geometry may lack."""
        return {}

    def divided(self, reynolds: Value, log_ratio: Value, stretch: Stretch, place: Place) -> Self:
        """The passage at these conditions, if its flow divides among paths by their resistances."""
        return self

    def stream_fractions(self, state: Mapping[str, Value]) -> dict[str, Value]:
        """In each part of a solved state, the share of the flow that takes each of those paths."""
        return {}
