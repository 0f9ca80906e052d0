"""A fluid's property table, written in the case or read from a file."""

import dataclasses
import itertools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from stx_model.case.fluid.values import KINEMATIC, listed, needs_density, read_number, refuse_slips
from stx_model.errors import CaseError, prefixed
from stx_model.fluids import Fluid, table_fluid
from stx_model.fluids.fluid import PhaseLimit
from stx_model.fluids.given import PropertyTable, TablePhase
from stx_model.suggestions import did_you_mean, quoted
from stx_model.tables import MOST_ROWS, Column, Table, TableOptions
from stx_model.tables.data_sets import refuse_two_fluids
from stx_model.tables.headings import identify, split_heading, unit_in
from stx_model.tables.phases import is_one_phase, split_phases, vapour_fractions
from stx_model.units.parsing import si_unit, unit_converter


def _column(
    name: str, symbols: str, kinds: str, words: str, *other_kinds: str, required: bool = False
) -> Column:
    """Each of `words` may have one of `kinds` beside it, and "liquid" before that."""
    phrases = itertools.product(("", "liquid", "liq"), ("", *kinds.split()), words.split(", "))
    names = [x for a, kind, word in phrases for x in (a + kind + word, a + word + kind)]
    return Column(name, (name, *other_kinds), (*symbols.split(), *names), required)


_COLUMNS = (
    _column(
        "temperature", "T theta θ temperatur température", "", "temperature, temp", required=True
    ),
    _column("density", "rho ρ dichte", "mass", "density, dens"),
    _column(
        "heat_capacity",
        "cp c masscp",
        "mass isobaric",
        "heat capacity, heat cap, specific heat, specific heat capacity, specific heat cap, "
        "spec heat, spec heat capacity, spec heat cap, sp heat, sp heat capacity, sp ht, spec ht",
        required=True,
    ),
    _column("conductivity", "k lambda λ", "thermal therm th heat", "conductivity, conduct, cond"),
    _column(
        "viscosity",
        "mu μ eta η nu ν",
        "dynamic dynam dyn absolute abs kinematic kinem kin",
        "viscosity, viscos, visc",
        KINEMATIC,
    ),
)
_GRAVITY = Column(
    "specific_gravity",
    ("number",),
    (
        "sg",
        "sp gr",
        "sp grav",
        "spec grav",
        "sp gravity",
        "spec gravity",
        "relative density",
        "rel density",
        "rel dens",
    ),
)
_WATER_AT_60_F = 999.016
_HEAVIEST_GAS_VISCOSITY = 5e-5
_VAPOUR_FRACTION = Column("vapour_fraction", ("number",), ("vapor_fraction",), required=False)


def read_inline_table(
    raw: Mapping[str, Any], key: str, name: str, bare_numbers: bool
) -> tuple[PropertyTable, dict[str, Any]]:
    """The fluid of `columns` and `rows`, and the same table in SI."""
    headings, rows = listed(raw.get("columns")), listed(raw.get("rows"))
    if headings is None or not all(isinstance(heading, str) for heading in headings):
        raise CaseError(
            f"{key}.columns must list the headings of the rows, "
            'as in ["temperature [degC]", "heat_capacity [kJ/kgK]"].'
        )
    if rows is None:
        raise CaseError(f"{key}.rows must be a list of rows, as in [[20, 1.9], [80, 2.1]].")
    if len(rows) > MOST_ROWS:
        raise CaseError(f"{key}.rows has {len(rows):,} rows, and the limit is {MOST_ROWS:,}.")
    numbers = np.empty((len(rows), len(headings)))
    for index, row in enumerate(rows):
        place, cells = f"{key}.rows, row {index + 1}", listed(row)
        if cells is None or len(cells) != len(headings):
            raise CaseError(
                f"{place} is {quoted(row)}. It must be a list of {len(headings)} numbers, "
                "one for each column, with points for decimals."
            )
        numbers[index] = [read_number(cell, f"{place}: a value") for cell in cells]

    values, kinds = {}, {}
    for heading, given in zip(headings, numbers.T, strict=True):
        column, unit = _inline_column(heading, f"{key}.columns")
        if column.name in values:
            raise CaseError(f"{key}.columns has {column.name} twice. Remove one of them.")
        unit = unit or (si_unit(column.kinds[0]) if bare_numbers else "")
        kind = kinds[column.name] = column.kind_of(unit) or column.kinds[0]
        values[column.name] = unit_converter(unit, kind, f"{key}.columns: {column.name}")(given)
    for column in _COLUMNS:
        if column.required and column.name not in values:
            raise CaseError(f"{key}.columns has no {column.name}. Add that column.")
    fractions = values.pop(_VAPOUR_FRACTION.name, None)
    table = Table(f"{key}.rows", values, kinds, {}, np.arange(len(rows)) + 1, {}, {}, "row")
    return _build(table, fractions, name, "")


def table_path(raw: object, key: str, folder: Path | None) -> Path:
    """The file that `table` names, with either kind of slash."""
    if not isinstance(raw, str | Path) or not str(raw).strip():
        raise CaseError(f'{key} = {quoted(raw)} must be the name of a file, as in "oil.csv".')
    return (folder or Path()) / str(raw).replace("\\", "/")


def read_table_file(
    path: Path, options: TableOptions, key: str, name: str
) -> tuple[PropertyTable, dict[str, Any]]:
    """The fluid of a CSV or xlsx file, and its table in SI as it would stand inline."""
    with prefixed(f"{key}.table: "):
        table = _read_with_density(path, options)
        fractions, heading = vapour_fractions(table) or (None, None)
        origin = f" in {path.name}"
        if unused := [each for each in table.unused if each != heading]:
            origin += f" (not used: {', '.join(map(quoted, unused))})"
        built, in_si = _build(table, fractions, name, origin)
    given = {option: value for option, value in vars(options).items() if value}
    return dataclasses.replace(
        built,
        passed_over=f"{path.name}, {table.passed_over()}" if table.notes else "",
        file_keys={"table": path.absolute(), **given},
    ), in_si


def _read_with_density(path: Path, options: TableOptions) -> Table:
    """A specific gravity at each temperature stands in for a density that the file lacks."""
    from stx_model.tables.reader import read_table

    table = read_table(path, _COLUMNS, options)
    if "density" not in table.values and any(identify(each, [_GRAVITY]) for each in table.unused):
        table = read_table(path, (*_COLUMNS, _GRAVITY), options)
        gravity = table.values.pop(_GRAVITY.name)
        is_gas = table.kinds.get("viscosity") == "viscosity" and (
            table.values["viscosity"] < _HEAVIEST_GAS_VISCOSITY
        )
        if np.any(is_gas) or np.ptp(gravity) == 0:
            raise CaseError(
                f"{table.source} has a specific gravity that is the same in every row, or is that "
                "of a gas, so it does not give the density at each temperature. Give a column of "
                "density."
            )
        table.values["density"] = _WATER_AT_60_F * gravity
    _refuse_gaps(table)
    return table


def _refuse_gaps(table: Table) -> None:
    gaps = [
        (row, name, text) for name, cells in table.unread.items() for row, text in cells.items()
    ]
    if gaps:
        row, name, text = min(gaps)
        fault = f"{quoted(text)}, which is not a number" if text else "blank"
        raise CaseError(
            f"{table.source}, {table.place(row)}: the {name} is {fault}. "
            "Give a number there, or remove the row."
        )
    for column in _COLUMNS:
        for heading in table.unused if column.name not in table.values else ():
            if column.kind_of(unit_in(heading, column)):
                raise CaseError(
                    f"{table.source} has no column named {column.name}. If {quoted(heading)} is "
                    f"it, add columns = {{ {column.name} = {quoted(heading)} }}; "
                    "if not, remove that column."
                )


def _inline_column(heading: str, key: str) -> tuple[Column, str]:
    if found := identify(heading, (*_COLUMNS, _VAPOUR_FRACTION)):
        return found
    names = [column.name for column in _COLUMNS]
    advice = (
        did_you_mean(split_heading(heading)[0], names) or f"The columns are: {', '.join(names)}."
    )
    raise CaseError(
        f"{key}: {quoted(heading)} is not a known column with its unit in brackets. {advice}"
    )


def _build(
    table: Table, fractions: np.ndarray | None, name: str, origin: str
) -> tuple[PropertyTable, dict[str, Any]]:
    """`origin` ends the description of the fluid's source."""
    values, where = table.values, table.source
    if table.kinds.get("viscosity") == KINEMATIC:
        if "density" not in values:
            raise needs_density(f"{where}: the viscosity column")
        values = {**values, "viscosity": values["viscosity"] * values["density"]}
    # Rounding off the last bits makes one table in two systems of units the same table.
    values = {
        column.name: np.array([float(f"{value:.13g}") for value in values[column.name].tolist()])
        for column in _COLUMNS
        if column.name in values
    }
    refuse_slips(values, lambda column, row: f"{where}, {table.place(row)}: the {column}")
    runs, steps = split_phases(values, fractions)
    order = np.concatenate(runs)
    usable = [
        rows
        for rows in runs
        if (len(rows) > 1 or len(order) < 2)
        and (fractions is None or all(map(is_one_phase, fractions[rows])))
    ]
    if not usable:
        raise CaseError(
            f"{where} shows a change of phase, and has no two rows of one phase. Only "
            "single-phase streams can be rated: give a table of the stream's own phase."
        )
    refuse_two_fluids(table, values, usable)
    with prefixed(f"{where}: "):
        phases = tuple(_phase(values, rows, order, name, origin) for rows in usable)
    headings, columns = [f"{column} [{si_unit(column)}]" for column in values], [*values.values()]
    if fractions is not None:
        headings, columns = [*headings, _VAPOUR_FRACTION.name], [*columns, fractions]
    in_si = {"columns": headings, "rows": np.column_stack(columns)[order].tolist()}
    return PropertyTable(phases, steps=tuple(steps)), in_si


def _phase(
    values: Mapping[str, np.ndarray], rows: np.ndarray, order: np.ndarray, name: str, origin: str
) -> Fluid:
    """The fluid of these rows, out of all that `order` lists by rising temperature."""
    own = {column: numbers[rows] for column, numbers in values.items()}
    temperatures = own.pop("temperature")
    fluid = table_fluid(temperatures, name=name, **own)
    if len(rows) == len(order):
        return dataclasses.replace(fluid, source=fluid.source + origin)
    coldest, hottest = temperatures[[0, -1]].tolist()
    is_top = rows[-1] == order[-1]
    lower = PhaseLimit(coldest, "condense" if is_top else "freeze")
    phase = TablePhase(
        None if rows[0] == order[0] else lower, None if is_top else PhaseLimit(hottest, "boil")
    )
    return dataclasses.replace(fluid, source=f"one phase, {fluid.source}{origin}", phase=phase)
