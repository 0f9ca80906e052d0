"""The tables of a case, and the ways to read and change them."""

import functools
import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, Self

import tomli_w
from pydantic import Field, PrivateAttr

from stx_model.case.changes import apply_changes
from stx_model.case.exchanger import Exchanger
from stx_model.case.fluid.source import FluidSource
from stx_model.case.method import Method
from stx_model.case.optimize.table import Optimize
from stx_model.case.plant import Plant
from stx_model.case.quantities import (
    INPUTS,
    SIDES,
    SPECIFICATIONS,
    UNKNOWN,
    Value,
    resolve_key,
    shell_fouling,
    split_shell_fouling,
)
from stx_model.case.raw_tables import named_files, without_mixed_marks
from stx_model.case.section import Origin, Section, value_at
from stx_model.case.side import Side, known
from stx_model.errors import CaseError
from stx_model.fluids import Fluid
from stx_model.suggestions import quoted, refuse_unknown_keys

FORMAT = 1
_FLAT_LIST = re.compile(r'\[\n((?: +(?:[-+\d.e]+|".*"),\n)+) *\]')
_SOLVABLE = tuple(name for name, quantity in INPUTS.items() if quantity.solvable)


class CaseFile(Section):
    """What a case and a network share: each is a whole file, and is changed by dotted keys."""

    format: int = FORMAT
    title: str = ""

    _files: tuple[Path, ...] = PrivateAttr(default=())
    _folder: Path | None = PrivateAttr(default=None)

    @property
    def files(self) -> tuple[Path, ...]:
        """The case file and the property tables that it and its changes name."""
        tables = [path for source in self._fluid_sources() if source for path in source.files]
        return tuple(dict.fromkeys([*self._files, *tables]))

    def with_values(self, changes: Mapping[str, object]) -> Self:
        """A validated copy with some keys changed.

        Keys are dotted or bare. Floats are SI, strings carry their units, and None removes a key.
        Setting one of two keys that say the same thing, such as `tube_pitch` and `pitch_ratio`,
        drops the other.
        """
        origin = Origin(folder=self._folder, settled=self.to_raw)
        return self.read_changed(self._written, changes, origin, self.files)

    def files_named(self, changes: Mapping[str, object]) -> tuple[Path, ...]:
        """The files that `with_values` would read for these changes, or for lists of them."""
        return named_files(changes, self._folder)

    def to_toml(self) -> str:
        """A case file that needs no other file, in the units that the values were given in."""
        text = tomli_w.dumps({"format": FORMAT, **without_mixed_marks(self.to_raw())})
        return _FLAT_LIST.sub(_on_one_line, text)

    @classmethod
    def read_changed(
        cls,
        raw: Mapping[str, Any],
        changes: Mapping[str, object],
        origin: Origin,
        files: tuple[Path, ...],
    ) -> Self:
        """Apply all the changes to raw tables that came from these files, then validate."""
        case = cls.read(cls._changed(raw, changes), "", origin)
        case._files, case._folder = files, origin.folder
        return case

    @classmethod
    def _changed(cls, raw: Mapping[str, Any], changes: Mapping[str, object]) -> dict[str, Any]:
        return apply_changes(raw, changes, _keys(cls))

    def _fluid_sources(self) -> Iterable[FluidSource | None]:
        raise NotImplementedError


class CaseContents(CaseFile):
    """All of a `Case` but the rules that span its tables, which are written against this."""

    duty: float | None = None
    shell_side: Side
    tube_side: Side
    exchanger: Exchanger
    method: Method = Field(default_factory=Method)
    optimize: Optimize | None = None
    plant: Plant | None = None

    @property
    def unknowns(self) -> tuple[str, ...]:
        """The dotted names of the inputs that are "?"."""
        names = (*_SOLVABLE, *self.fouling_by_shell)
        return tuple(name for name in names if self.get(name) == UNKNOWN)

    @property
    def from_balance(self) -> tuple[str, ...]:
        """The flows and inlets that were "?", and that the energy balance alone has settled."""
        keys = ((side, key) for side in SIDES for key in ("flow", "inlet_temperature"))
        return tuple(f"{s}.{key}" for s, key in keys if getattr(self, s).is_from_balance(key))

    @property
    def fouling_by_shell(self) -> dict[str, Value]:
        """Each value of a fouling that is given as a list, by its own name."""
        lists = {side: getattr(self, side).fouling for side in SIDES}
        return {
            shell_fouling(side, shell): value
            for side, values in lists.items()
            if isinstance(values, tuple)
            for shell, value in enumerate(values, 1)
        }

    @property
    def specifications(self) -> dict[str, float]:
        """Those of the two outlet temperatures and the duty that are given, by dotted name."""
        return {name: value for name in SPECIFICATIONS if (value := self.get(name)) is not None}

    @property
    def known_temperatures(self) -> list[float]:
        """The inlet and outlet temperatures that are given as numbers."""
        sides = (self.shell_side, self.tube_side)
        return [t for side in sides for t in known(side.inlet_temperature, side.outlet_temperature)]

    def get(self, name: str) -> Any:
        """The value of a key, by its dotted name or by its bare one where that is unique."""
        if place := split_shell_fouling(name):
            return self.fouling_by_shell.get(name, getattr(self, place[0]).fouling)
        return value_at(self, _path(type(self), name))

    def fluid(self, side: str) -> Fluid | None:
        """The properties of "shell_side" or "tube_side"; None at constant temperature."""
        refuse_unknown_keys([side], SIDES, "")
        stream: Side = getattr(self, side)
        if stream.fluid is None:
            return None
        inlets = (self.shell_side.inlet_temperature, self.tube_side.inlet_temperature)
        return stream._build_fluid(self.known_temperatures, open_ended=UNKNOWN in inlets)

    def _fluid_sources(self) -> Iterable[FluidSource | None]:
        yield from (self.shell_side.fluid, self.tube_side.fluid)
        for each in self.optimize.cases if self.optimize else ():
            yield from (value for key, value in each.changes if key.endswith(".fluid"))


def check_format(tables: Mapping[str, Any]) -> None:
    """It comes first: a newer file's keys are not to be called misspelt."""
    given = tables.get("format", FORMAT)
    if type(given) is int and given > FORMAT:
        raise CaseError(
            f"format = {quoted(given)} is newer than this version of stx-model, which reads "
            f"format {FORMAT}. Upgrade stx-model."
        )
    if type(given) is not int or given != FORMAT:
        raise CaseError(
            f"format = {quoted(given)} is not known. Write format = {FORMAT}, with no quotes."
        )


def _on_one_line(found: re.Match[str]) -> str:
    """tomli_w gives each number of a property table a line of its own."""
    return "[" + re.sub(r",\n +", ", ", found[1]).strip(" ,\n") + "]"


@functools.cache
def _keys(case: type[Section]) -> Collection[str]:
    return dict.fromkeys(case.dotted_keys()).keys()


@functools.lru_cache(maxsize=1024)
def _path(case: type[Section], name: str) -> list[str]:
    return resolve_key(name, _keys(case)).split(".")
