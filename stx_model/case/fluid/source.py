"""The `fluid` of a stream, in each form that a case may give it."""

import dataclasses
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from stx_model.case.fluid.formulas import (
    read_constants,
    read_petroleum,
    read_polynomials,
    refuse_slips_at,
)
from stx_model.case.fluid.mixture import read_mixture, read_molar_mass
from stx_model.case.fluid.table import read_inline_table, read_table_file, table_path
from stx_model.errors import CaseError, prefixed
from stx_model.fluids import Fluid
from stx_model.fluids.compression import Compression
from stx_model.fluids.fluid import DENSEST_GAS, PROPERTIES, Mixture
from stx_model.fluids.given import PropertyTable
from stx_model.fluids.named import named_fluid
from stx_model.suggestions import printable, quoted, refuse_unknown_keys
from stx_model.tables import TableOptions

__all__ = ["FluidSource", "read_fluid"]

_LONGEST_NAME = 200
_FILE_OPTIONS = ("decimal", "encoding", "sheet", "units", "columns")
_FORMS = {
    "a mixture": ("components", "basis"),
    "a table file": ("table", *_FILE_OPTIONS),
    "an inline table": ("rows", "columns"),
    "a petroleum fraction": ("api_gravity", "viscosities"),
    "polynomials": ("temperature_unit", "valid_range", *PROPERTIES),
    "constants": PROPERTIES,
}
_READERS: dict[str, Callable[..., tuple[Fluid | PropertyTable, dict[str, Any]]]] = {
    "an inline table": read_inline_table,
    "a petroleum fraction": read_petroleum,
    "polynomials": read_polynomials,
    "constants": read_constants,
}


@dataclass(frozen=True)
class FluidSource:
    """A checked description of a fluid, from which its properties can be built."""

    name: str
    _definition: str = field(repr=False)
    """What ``to_raw`` returns, as JSON."""
    _key: str = field(compare=False, repr=False)
    _fluid: Fluid | PropertyTable | None = field(default=None, compare=False, repr=False)
    files: tuple[Path, ...] = field(default=(), compare=False)
    """The files that were read."""
    _mixture: Mixture | None = field(default=None, compare=False, repr=False)
    _molar_mass: float | None = field(default=None, compare=False, repr=False)

    @property
    def is_named(self) -> bool:
        """Whether the properties come from a library, by name or by composition."""
        return self._fluid is None

    @property
    def missing(self) -> tuple[str, ...]:
        """The properties that were not given. A named fluid's are known only once it is built."""
        return () if self._fluid is None else self._fluid.missing

    @property
    def table(self) -> PropertyTable | None:
        """The table that the properties come from, if they do."""
        return self._fluid if isinstance(self._fluid, PropertyTable) else None

    def build(
        self, inlet_temperature: float | None, pressure: float | None, window: tuple[float, float]
    ) -> Fluid:
        """The properties of a stream whose temperatures stay within `window`."""
        if self._fluid is None:
            stated = self._key if self._mixture else f"{self._key} = {quoted(self.name)}"
            with prefixed(f"{stated}: "):
                return named_fluid(self.name, inlet_temperature, pressure, window, self._mixture)
        fluid = self._given(self._fluid, inlet_temperature)
        # The user's density is that at the inlet pressure, and a gas's falls as an ideal one's.
        compression = Compression(pressure) if fluid.is_gas and pressure else None
        if compression is None and self._molar_mass is None:
            return fluid
        return dataclasses.replace(fluid, compression=compression, molar_mass=self._molar_mass)

    def _given(self, fluid: Fluid | PropertyTable, inlet_temperature: float | None) -> Fluid:
        if isinstance(fluid, PropertyTable):
            return fluid.fluid_at(inlet_temperature, self._key)
        if fluid.data_range is None and inlet_temperature is not None:
            # With no stated range, the inlet is the one place where polynomials must hold.
            refuse_slips_at(fluid, np.array([inlet_temperature]), self._key)
            if "density" not in fluid.missing:
                is_gas = bool(fluid.density(inlet_temperature) < DENSEST_GAS)
                return dataclasses.replace(fluid, is_gas=is_gas)
        return fluid

    def to_raw(self) -> str | dict[str, Any]:
        """The value of `fluid` in a case file that needs no other file."""
        return json.loads(self._definition)


def read_fluid(raw: object, key: str, *, folder: Path | None, bare_numbers: bool) -> FluidSource:
    """Check the value of a key such as ``shell_side.fluid``.

    A table file is looked for in `folder`. With `bare_numbers`, a number with no unit is SI.
    """
    given = {"name": raw} if isinstance(raw, str) else raw
    if not isinstance(given, Mapping):
        raise CaseError(
            f'{key} = {quoted(raw)} must be a name such as "water", or a table of properties.'
        )
    given = {inner: value for inner, value in given.items() if value is not None}
    known = dict.fromkeys(inner for keys in _FORMS.values() for inner in keys)
    refuse_unknown_keys(given, ("name", "molar_mass", *known), key)
    name = given.pop("name", "")
    if not isinstance(name, str) or len(name) > _LONGEST_NAME:
        raise CaseError(
            f"{key}: the name {quoted(name)} must be text of at most {_LONGEST_NAME} characters."
        )
    stated_mass = given.pop("molar_mass", None)
    form = _form_of(given, key) if given else None
    if stated_mass is not None and form in (None, "a mixture"):
        raise CaseError(
            f"{key}.molar_mass goes with properties that you give: a fluid by name or by "
            "composition has its own. Remove it."
        )
    if form is None:
        return _named(name.strip(), key)
    if form == "a mixture":
        mixture, checked = read_mixture(given, key)
        definition = json.dumps({"name": name, **checked} if name else checked)
        return FluidSource(name or _label(mixture), definition, key, _mixture=mixture)

    files: tuple[Path, ...] = ()
    fluid: Fluid | PropertyTable
    if form == "a table file":
        files = (table_path(given.pop("table"), f"{key}.table", folder),)
        fluid, checked = read_table_file(files[0], TableOptions.read(given, key), key, name)
    else:
        fluid, checked = _READERS[form](given, key, name, bare_numbers)
    molar_mass = None
    if stated_mass is not None:
        molar_mass = read_molar_mass(stated_mass, f"{key}.molar_mass")
        checked["molar_mass"] = f"{1000 * molar_mass:.12g} kg/kmol"
    definition = json.dumps({"name": name, **checked} if name else checked)
    return FluidSource(name, definition, key, fluid, files, _molar_mass=molar_mass)


def _label(mixture: Mixture) -> str:
    """The main components, for a mixture that has no name."""
    names = [name for name, share in sorted(mixture.shares, key=lambda pair: -pair[1]) if share]
    return printable(" + ".join(names[:3]) + (f" + {len(names) - 3} more" if names[3:] else ""))


def _named(name: str, key: str) -> FluidSource:
    if not name:
        raise CaseError(f'{key} is empty. Give a name such as "water", or its properties.')
    if name.lower().endswith((".csv", ".xlsx", ".txt", ".tsv")):
        raise CaseError(f"{key}: to read a file, write fluid = {{ table = {quoted(name)} }}.")
    return FluidSource(name, json.dumps(name), key)


def _form_of(given: Mapping[str, Any], key: str) -> str:
    if "components" in given or "basis" in given:
        form = "a mixture"
    elif "table" in given:
        form = "a table file"
    elif "rows" in given or "columns" in given:
        form = "an inline table"
    elif "api_gravity" in given or "viscosities" in given:
        form = "a petroleum fraction"
    elif "valid_range" in given or any(isinstance(given.get(p), Mapping) for p in PROPERTIES):
        form = "polynomials"
    else:
        form = "constants"
    for inner in given:
        if inner not in _FORMS[form]:
            home = next(other for other in reversed(_FORMS) if inner in _FORMS[other])
            raise CaseError(
                f"{key}.{inner} belongs to a fluid given as {home}, and this one is given as "
                f"{form}, whose keys are: name, {', '.join(_FORMS[form])}. Keep to one form."
            )
    return form
