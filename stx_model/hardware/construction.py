"""The discrete choices of an exchanger's hardware, and TEMA's three letters for them."""

from collections.abc import Mapping
from typing import NamedTuple

from stx_model.hardware.metals import CARBON_STEEL, METALS, Metal
from stx_model.hardware.shell_types import SHELL_TYPES, ShellType
from stx_model.maths import Value

Geometry = Mapping[str, Value]
"""The keys of ``[exchanger]`` with their SI values, as ``stx_model.hardware.geometry`` has them."""

FRONT_HEADS = "ABCND"
SHELLS = "".join(SHELL_TYPES)
REAR_HEADS = "LMNPSTUW"


class Construction(NamedTuple):
    """What kind of parts an exchanger has, apart from their sizes."""

    shell_type: str = "E"
    tema_type: str | None = None
    u_tubes: bool = False
    u_bend_support: bool = False
    """Whether a full support plate stands where the bends begin."""
    baffle_type: str = "single-segmental"
    baffle_orientation: str = "horizontal"
    """Of the cut. The crossflow runs at right angles to it."""
    impingement_plate: bool = False
    tube_material: str | None = None
    outer_surface: str = "plain"
    inner_surface: str = "plain"
    plugged_by_share: bool = False
    """Whether ``plugged_tubes`` is a share of the holes, and not a count."""

    @property
    def shell(self) -> ShellType:
        return SHELL_TYPES[self.shell_type]

    @property
    def rear_head(self) -> str | None:
        return self.tema_type and self.tema_type[2]

    @property
    def fixed_tubesheet(self) -> bool:
        """Whether the bundle is known to be held at both ends."""
        return self.rear_head in ("L", "M", "N")

    @property
    def floating_head(self) -> bool:
        return self.rear_head in ("P", "S", "T", "W")

    @property
    def longitudinal_baffle(self) -> bool:
        return self.shell.has_longitudinal_baffle

    @property
    def metal(self) -> Metal:
        """Of the tubes: carbon steel, unless another is named."""
        return METALS[self.tube_material] if self.tube_material else CARBON_STEEL


def construction_of(g: Geometry) -> Construction:
    """The choices of a geometry, or of a result's ``exchanger``, which states them key by key."""
    if "construction" in g:
        return g["construction"]
    return Construction(**{key: g[key] for key in Construction._fields if key in g})
