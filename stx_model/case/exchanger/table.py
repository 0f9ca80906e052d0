"""The keys of `[exchanger]`, and the rules between them."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from stx_model.case.exchanger.keys import (
    ALTERNATIVES,
    BAFFLE_KEYS,
    GEOMETRY_OF_KIND,
    KEYS_OF_TYPE,
    LENGTH,
    NEEDED_BY_TUBES,
    WALL,
)
from stx_model.case.exchanger.parts import Fins, Insert, PressureDropClearances, read_tema_type
from stx_model.case.geometry_checks import BAFFLE_LAYOUT, check_completed, check_geometry
from stx_model.case.quantities import INPUTS, UNKNOWN, Value
from stx_model.case.section import Origin, Section
from stx_model.errors import CaseError
from stx_model.hardware.baffles import BAFFLES
from stx_model.hardware.construction import Construction
from stx_model.hardware.metals import find_metal
from stx_model.hardware.shell_types import SHELL_TYPES, ShellType
from stx_model.hardware.tema import BWG_WALL
from stx_model.suggestions import quoted
from stx_model.units.parsing import split_quantity

__all__ = ["Exchanger", "OpenExchanger"]

if TYPE_CHECKING:
    ShellLetter = str
else:
    ShellLetter = Literal[*SHELL_TYPES]

_U_TUBES = re.compile(r" *(\d{1,7}) *-? *U(?:'?s|-tubes)? *", re.IGNORECASE | re.ASCII)
"""A data sheet's count of U-tubes, each of which fills two holes."""
_LONGEST_SHELL = 40.0
_GIVE_IT = 'Give its value, or "?".'
_NEEDS_BENDS = 'needs U-tubes. Remove it, or give a tema_type such as "BEU".'
_MENDS = {
    "tube_inner_diameter": "Give it, or tube_wall or tube_bwg.",
    "baffle_spacing": "Give it or baffle_count; baffle_count = 0 is a shell with no baffles.",
}


class Exchanger(Section):
    """The equipment. Values are SI floats, None where left out, or "?" where solved for."""

    table: ClassVar[str] = "exchanger"

    type: Literal["shell-and-tube", "double-pipe", "lumped"] = "shell-and-tube"
    tema_type: str | None = None
    """It fills in `shell_type` and `u_tubes`."""
    shell_type: ShellLetter = "E"
    shells_in_series: int = 1
    shells_in_parallel: int = 1
    tube_passes: int = 1
    u_tubes: bool = False
    u_bend_support: bool = False
    flow_direction: Literal["counter", "parallel"] = "counter"
    hairpins: int | None = None
    shell_diameter: Value | None = None
    bundle_diameter: Value | None = None
    tube_count: int | None = None
    tube_outer_diameter: Value | None = None
    tube_inner_diameter: Value | None = None
    tube_wall: Value | None = None
    tube_bwg: int | None = None
    tube_length: Value | None = None
    overall_tube_length: Value | None = None
    tubesheet_thickness: float | None = None
    u_bend_length: float | None = None
    plugged_tubes: float | None = None
    """A count of holes or, below 1, their share."""
    tube_pitch: Value | None = None
    pitch_ratio: Value | None = None
    tube_layout: int = 30
    tube_material: str | None = None
    wall_conductivity: Value | None = None
    tube_modulus: float | None = None
    tube_density: float | None = None
    tube_roughness: float | None = None
    fins: Fins | None = None
    insert: Insert | None = None
    baffle_type: Literal["single-segmental", "double-segmental", "no-tubes-in-window"] = (
        "single-segmental"
    )
    baffle_orientation: Literal["horizontal", "vertical"] | None = None
    baffle_thickness: float | None = None
    baffle_cut: Value | None = None
    baffle_spacing: Value | None = None
    baffle_count: int | None = None
    inlet_baffle_spacing: Value | None = None
    outlet_baffle_spacing: Value | None = None
    support_plates: int | None = None
    sealing_strip_pairs: int | None = None
    pass_lanes: int | None = None
    pass_lane_width: float | None = None
    impingement_plate: bool = False
    inlet_nozzle_height: float | None = None
    outlet_nozzle_height: float | None = None
    shell_baffle_clearance: Value | None = None
    tube_hole_clearance: Value | None = None
    pressure_drop_clearances: PressureDropClearances | None = None
    overall_coefficient: Value | None = None
    area: Value | None = None
    arrangement: Literal["counter", "parallel", "shell-and-tube", "crossflow"] = "counter"

    @property
    def kind(self) -> Literal["baffled", "unbaffled", "double-pipe", "lumped"]:
        """The type, with shells told apart by whether they have baffles."""
        if self.type != "shell-and-tube":
            return self.type
        return "unbaffled" if self.baffle_count == 0 or self._shell.crosses_once else "baffled"

    @property
    def _shell(self) -> ShellType:
        return SHELL_TYPES[self.shell_type]

    @property
    def _geometry_keys(self) -> tuple[str, ...]:
        strips = ("sealing_strip_pairs",) if self._shell.crosses_once else ()
        return (*GEOMETRY_OF_KIND[self.kind], *strips)

    @property
    def construction(self) -> Construction:
        """The discrete choices of the hardware."""
        usual = Construction()
        if self._shell.has_longitudinal_baffle:
            usual = Construction(baffle_orientation="vertical")
        baffled = self.kind == "baffled"
        return Construction(
            shell_type=self.shell_type,
            tema_type=self.tema_type,
            u_tubes=self.u_tubes,
            u_bend_support=self.u_bend_support,
            baffle_type=self.baffle_type if baffled else usual.baffle_type,
            baffle_orientation=(baffled and self.baffle_orientation) or usual.baffle_orientation,
            impingement_plate=self.impingement_plate,
            tube_material=self.tube_material,
            outer_surface="low-fin" if self.fins else "plain",
            inner_surface=self.insert.type if self.insert else "plain",
            plugged_by_share=0 < (self.plugged_tubes or 0) < 1,
        )

    @property
    def sized_by_the_sides(self) -> bool:
        """Whether an estimate needs the streams: their pressures, or the shell's nozzle."""
        return (self.overall_tube_length is not None and self.tubesheet_thickness is None) or (
            self.impingement_plate and self.inlet_nozzle_height is None
        )

    @property
    def unused_keys(self) -> tuple[str, ...]:
        """The baffle keys that were given to a shell with no baffles."""
        keys = ("baffle_count", *BAFFLE_KEYS) if self.baffle_count else BAFFLE_KEYS
        return tuple(key for key in keys if key in self._written and key not in self._geometry_keys)

    @property
    def missing(self) -> tuple[str, ...]:
        """The keys that a rating needs and that were not given, nor any key in their place."""
        groups: list[tuple[str, ...]] = [*((key,) for key in NEEDED_BY_TUBES), LENGTH, WALL]
        if self.type == "lumped":
            groups = [(key,) for key in GEOMETRY_OF_KIND["lumped"]]
        if self.type == "shell-and-tube" and not self._shell.crosses_once:
            groups.append(("baffle_spacing", "baffle_count"))
        return tuple(group[0] for group in groups if self._written.keys().isdisjoint(group))

    def takes(self, key: str) -> bool:
        """Whether a key belongs to this type."""
        return key in KEYS_OF_TYPE[self.type]

    def given(self) -> dict[str, float | str]:
        """The numeric geometry that was given and that this kind uses, by bare key."""
        keys = self._geometry_keys
        given = {key: getattr(self, key) for key in keys if f"exchanger.{key}" in INPUTS}
        if self.tube_bwg is not None:
            given["tube_wall"] = BWG_WALL[given.pop("tube_bwg")]
        if self.kind == "baffled" and self.pressure_drop_clearances is not None:
            given |= {f"pressure_drop_{key}": value for key, value in self.pressure_drop_clearances}
        for name in ("fins", "insert"):
            table = getattr(self, name) or ()
            given |= {f"{name}.{key}": value for key, value in table if key != "type"}
        return {key: value for key, value in given.items() if value is not None}

    @classmethod
    def _read(cls, key: str, given: Any, name: str, origin: Origin) -> tuple[Any, Any]:
        if key == "tema_type":
            return read_tema_type(given, name), given
        if key == "tube_count" and (bent := _U_TUBES.fullmatch(str(given))):
            return super()._read(key, 2 * int(bent[1]), name, origin)[0], given
        if key == "tube_material":
            return find_metal(given, name).name, given
        if key == "shell_type" and isinstance(given, str) and len(given) == 3 and given.isalpha():
            raise CaseError(
                f"{name} = {quoted(given)} is a whole TEMA type, whose heads settle the bundle's "
                f"clearance and its tube count. Write tema_type = {quoted(given)} in its place."
            )
        return super()._read(key, given, name, origin)

    def _check(self, where: str) -> None:
        self._check_keys_belong()
        self._follow_tema_type()
        self._check_keys_needed()
        if self.type == "shell-and-tube":
            self._check_passes()
            self._check_length()
            self._check_baffles()
            self._check_parts()
        if self.type != "lumped":
            self._check_geometry()

    def _check_keys_belong(self) -> None:
        for key in self._written:
            if key != "type" and key not in KEYS_OF_TYPE[self.type]:
                types = " or ".join(quoted(t) for t, keys in KEYS_OF_TYPE.items() if key in keys)
                raise CaseError(
                    f'exchanger.{key} does not belong to type = "{self.type}". Remove it, or set '
                    f"type = {types}. This type takes: {', '.join(KEYS_OF_TYPE[self.type])}."
                )
        for group in ALTERNATIVES:
            given = [f"exchanger.{key}" for key in group if key in self._written]
            if len(given) > 1:
                raise CaseError(f"{' and '.join(given)} say the same thing. Keep only one.")

    def _follow_tema_type(self) -> None:
        if self.tema_type is None:
            return
        stated = f"exchanger.tema_type = {quoted(self.tema_type)}"
        implied = {"shell_type": self.tema_type[1], "u_tubes": self.tema_type[2] == "U"}
        for key, value in implied.items():
            if key in self._written and getattr(self, key) != value:
                raise CaseError(
                    f"exchanger.{key} = {quoted(getattr(self, key))} contradicts {stated}, which "
                    f"means {key} = {quoted(value)}. Remove {key}, or correct the letters."
                )
        self.__dict__.update(implied)

    def _check_keys_needed(self) -> None:
        if self.missing:
            key = self.missing[0]
            raise CaseError(f"exchanger.{key} is missing. {_MENDS.get(key, _GIVE_IT)}")

    def _check_passes(self) -> None:
        if self.u_tubes and self.tube_passes == 1:
            key = "tema_type" if self.tema_type else "u_tubes"
            raise CaseError(
                f"exchanger.{key} = {quoted(getattr(self, key))} needs an even number of passes, "
                "but tube_passes is 1. "
                "Set tube_passes = 2 or more."
            )
        shell = f"{'an' if self.shell_type in 'EFHX' else 'a'} {self.shell_type} shell"
        if self.tube_passes < self._shell.passes:
            key = "tema_type" if self.tema_type else "shell_type"
            raise CaseError(
                f"exchanger.{key} = {quoted(getattr(self, key))} needs tube_passes = 2 or more. "
                f"With one, half the tubes of {shell} would run in parallel flow and the other "
                "half in counterflow, which an E shell does better."
            )
        if self.flow_direction == "parallel" and self._shell.passes != 1:
            raise CaseError(
                f'exchanger.flow_direction = "parallel" has no meaning in {shell}, whose stream '
                "does not run from one end to the other. Remove it."
            )
        if self.flow_direction == "parallel" and self.tube_passes > 1:
            raise CaseError(
                'exchanger.flow_direction = "parallel" applies to one tube pass, but tube_passes '
                f"is {self.tube_passes}. Remove it, or set tube_passes = 1."
            )

    def _check_length(self) -> None:
        if isinstance(self.tube_length, float) and self.tube_length > _LONGEST_SHELL:
            name, written = "exchanger.tube_length", self._written["tube_length"]
            limits = replace(INPUTS[name], minimum=0.3, maximum=20, slips=("mm", "in", "ft"))
            raise CaseError(
                f"{name} = {quoted(written)} is too large: a shell is at most {_LONGEST_SHELL:g} m "
                "long. Give the length of one pass in one shell."
                + limits.likely_slip(split_quantity(written, name)[0])
            )

    def _check_baffles(self) -> None:
        for key in self.unused_keys:
            if getattr(self, key) == UNKNOWN:
                cause = (
                    f'shell_type = "{self.shell_type}"'
                    if self._shell.crosses_once
                    else "baffle_count = 0"
                )
                raise CaseError(
                    f'exchanger.{key} = "?" cannot be solved for, since {cause} means no baffles. '
                    "Remove one of the two."
                )
        if self.kind == "unbaffled":
            return
        keys = (*LENGTH, *BAFFLE_LAYOUT[1:])
        layout = {key: getattr(self, key) for key in keys}
        del layout[LENGTH[self.overall_tube_length is None]]
        left_out = [key for key, value in layout.items() if value is None]
        if self.baffle_count == 1 and left_out == ["baffle_spacing"]:
            raise CaseError(
                "exchanger.baffle_count = 1 leaves only two spacings, and either follows from "
                "the other and tube_length. Remove outlet_baffle_spacing."
            )
        unknown = [key for key, value in layout.items() if value == UNKNOWN]
        if unknown and not left_out:
            spare = "baffle_count" if "baffle_spacing" in unknown else "baffle_spacing"
            raise CaseError(
                f'exchanger.{unknown[0]} = "?" is over-specified: tube_length, baffle_count and '
                f"the three spacings must add up, which leaves it no freedom. Remove {spare}."
            )

    def _check_parts(self) -> None:
        """Refuse parts that make no sense together."""
        construction, baffled = self.construction, self.kind == "baffled"
        empty_windows = not BAFFLES[construction.baffle_type].tubes_in_window
        at_the_partings = not baffled and self.support_plates == self._shell.partings
        refusals = {
            "support_plates": (
                not (empty_windows or self._shell.crosses_once or at_the_partings),
                "would block the flow along the shell: a plate can hold every tube only where the "
                "windows are empty, or at each place where the streams of an unbaffled shell part "
                f"({self._shell.partings or 'none'} in this one). "
                'Set baffle_type = "no-tubes-in-window" and give baffles, or remove it.',
            ),
            "pass_lanes": (
                baffled and self.tube_passes == 1,
                "needs a pass partition, and one tube pass has none. Remove it.",
            ),
            "tube_count": (
                bool(_U_TUBES.fullmatch(str(self._written.get("tube_count")))) and not self.u_tubes,
                _NEEDS_BENDS.replace("Remove it", "Count the holes"),
            ),
            "u_bend_length": (not self.u_tubes, _NEEDS_BENDS),
            "u_bend_support": (not self.u_tubes, _NEEDS_BENDS),
            "baffle_orientation": (
                construction.longitudinal_baffle and construction.baffle_orientation != "vertical",
                f"cannot be rated in this {self.shell_type} shell, where the cuts must stand at "
                'right angles to the level longitudinal baffle. Write "vertical", or remove it.',
            ),
        }
        for key, (is_senseless, reason) in refusals.items():
            if is_senseless and getattr(self, key):
                raise CaseError(f"exchanger.{key} = {quoted(self._written[key])} {reason}")

    def _check_geometry(self) -> None:
        given: dict[str, Any] = self.given() | {"construction": self.construction}
        known = {key: value for key, value in given.items() if value != UNKNOWN}
        check_geometry(known, self.kind)
        if len(known) == len(given) and not self.sized_by_the_sides:
            check_completed(known, self.kind)


class OpenExchanger(Exchanger):
    """An exchanger with sizes still to be chosen. It can be designed, but not rated."""

    def given(self) -> dict[str, float | str]:
        raise CaseError(
            f"exchanger.{self.missing[0]} is missing, so there is no exchanger to rate yet. Give "
            "the geometry under [exchanger], or let `stx optimize` design one."
        )

    def _check(self, where: str) -> None:
        self._check_keys_belong()
        self._follow_tema_type()
        self._check_length()
        sizes = {key: x for key, x in super().given().items() if not isinstance(x, str)}
        check_geometry(sizes | {"construction": self.construction}, self.kind)
