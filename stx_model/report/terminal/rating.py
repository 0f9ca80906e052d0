"""A rating in the terminal: totals, verdicts, the construction, each shell, then the warnings."""

from collections.abc import Collection, Iterator, Sequence
from itertools import zip_longest

from rich.console import Group, RenderableType

from stx_model.case.quantities import SIDES
from stx_model.rating.result import STREAM_ROWS, TOTAL_ROWS, Result, SideResult
from stx_model.report.terminal.console import bullets, draw, heading, titled, warning_list
from stx_model.report.wording import uncertainty
from stx_model.report.wording.rating import (
    RESISTANCES,
    STREAMS,
    estimate_rows,
    grid_error,
    leak_bound,
    method_line,
    requirement_rows,
    shell_cell,
    shell_word,
    verdicts,
)
from stx_model.report.wording.sheet import Row, Sheet
from stx_model.report.wording.tables import Table, figure_row, input_text, with_text_last
from stx_model.report.wording.vibration import span_table
from stx_model.suggestions import plain
from stx_model.units.display import UnitSystem, format_value, unit_label

_SHORT = {"laminar": "lam", "transitional": "trans", "turbulent": "turb"}
_SHELL_COLUMNS = (
    ("Duty", "duty", "power"),
    ("U", "overall_coefficient", "coefficient"),
)
_HAND_COLUMNS = TOTAL_ROWS[4:]
_SIDE_COLUMNS = (
    ("out", "outlet_temperature", "temperature"),
    ("film", "film_coefficient", "coefficient"),
    ("drop", "pressure_drop", "pressure_drop"),
)


def rating_view(result: Result, units: UnitSystem) -> Iterator[RenderableType]:
    """The blocks of a rating, for ``console.show``."""
    sheet = Sheet(result, units)
    yield Group(heading(result.title or "Rating"), method_line(result), *grid_error(result))
    if result.solved_for:
        found = result.solved_for.items()
        yield bullets("Solved for", (f"{k} = {input_text(k, x, units)}" for k, x in found))
    yield _figures([(label, getattr(result, key), kind) for label, key, kind in TOTAL_ROWS], units)
    yield _streams(sheet)
    if lines := verdicts(result, units):
        figures = requirement_rows(result)
        yield Group(*map(heading, lines), *([_figures(figures, units)] if figures else []))
    yield from uncertainty_view(result, units)
    if result.exchanger["type"] == "shell-and-tube":
        yield from _construction(sheet)
    if result.vibration and result.vibration.spans:
        spans = span_table(result.vibration, units)
        yield titled("Vibration screen", spans, *result.vibration.notes)
    yield _shells(result, units)
    if len(result.shells) > 1:
        yield _hand_figures(result, units)
    if result.stream_fractions:
        yield _stream_fractions(result)
    if result.resistances:
        shares = [format_value(result.resistances[key], "fraction") for key in RESISTANCES]
        yield draw(Table(["", *RESISTANCES.values()], [["Share of the resistance", *shares]]))
    if result.estimates:
        texts = (f"{label}: {x} ({basis})" for label, x, basis in estimate_rows(result, units))
        yield bullets("Left out of the case, and estimated", texts)
    if result.assumptions:
        yield bullets("Assumed of the flow path", result.assumptions)
    yield warning_list(result.warnings, units)


def uncertainty_view(result: Result, units: UnitSystem) -> Iterator[RenderableType]:
    if (band := result.uncertainty) is None:
        return
    notes = map(plain, uncertainty.notes(band))
    if band.causes:
        yield titled(uncertainty.TITLE, uncertainty.band_table(result, band, units))
        yield Group(draw(uncertainty.cause_table(band, units)), *notes)
    else:
        yield Group(heading(uncertainty.TITLE), *notes)


def _figures(rows: Sequence[tuple[str, float | None, str]], units: UnitSystem) -> RenderableType:
    cells = [figure_row(label, [value], kind, units) for label, value, kind in rows]
    return draw(_in_two_columns(cells, left=(0, 2, 4, 6)))


def _in_two_columns(rows: Sequence[Sequence[str]], left: Collection[int] = range(5)) -> Table:
    half, width = (len(rows) + 1) // 2, len(rows[0])
    pairs = zip_longest(rows[:half], rows[half:], fillvalue=[""] * width)
    return Table([""] * (2 * width + 1), [[*a, "", *b] for a, b in pairs], left)


def _construction(sheet: Sheet) -> Iterator[RenderableType]:
    title = "Construction of one shell (* estimated; screens, not a code design)"
    yield titled(title, _in_two_columns(sheet.service()))
    rows = [*map(_by_side, sheet.construction_by_side())]
    yield draw(with_text_last(["", "Shell side", "Tube side", ""], rows))
    yield draw(_in_two_columns(sheet.construction()))


def _by_side(row: Row) -> list[str]:
    half = len(row.values) // 2
    sides = (row.values[:half], row.values[half:])
    texts = (" / ".join(side) if set(side) != {"-"} else "-" for side in sides)
    return [row.label + ", in / out" * (half > 1 and "exit" not in row.label), *texts, row.unit]


def _streams(sheet: Sheet) -> RenderableType:
    result, units = sheet.result, sheet.units
    sides = (result.shell_side, result.tube_side)
    condenses = any(side.condensing for side in sides)  # whose pressure may be a result
    rows = [
        ["Fluid", *(side.fluid or ("-" if side.flow else side.fluid_source) for side in sides), ""]
    ]
    for label, key, kind in (
        *STREAM_ROWS,
        ("  of which in nozzles", "nozzle_pressure_drop", "pressure_drop"),
        ("  of which acceleration", "acceleration_pressure_drop", "pressure_drop"),
        ("Allowed pressure drop", "allowed_pressure_drop", "pressure_drop"),
        *[("Inlet pressure, absolute", "inlet_pressure", "pressure")] * condenses,
        ("Outlet pressure, absolute", "outlet_pressure", "pressure"),
        ("Mach number, highest", "mach", "number"),
        ("Molar mass", "molar_mass", "molar_mass"),
        ("Latent heat, condensing", "latent_heat", "latent_heat"),
    ):
        values = [getattr(side, key) for side in sides]
        if any(value is not None for value in values):
            rows.append(figure_row(label, values, kind, units))
    roles = ("hot", "cold") if result.hot_side == "shell_side" else ("cold", "hot")
    headers = ["", f"Shell side ({roles[0]})", f"Tube side ({roles[1]})", ""]
    sources = [
        plain(f"{word}-side properties: {side.fluid_source}.")
        for word, side in zip(("Shell", "Tube"), sides, strict=True)
        if side.flow is not None
    ]
    return Group(draw(with_text_last(headers, rows)), *sources, *map(plain, sheet.notes()))


def _shells(result: Result, units: UnitSystem) -> RenderableType:
    """A column that nothing fills is left out."""
    shells = result.shells

    def column(word: str, records: Sequence[object], label: str, key: str, kind: str) -> list[str]:
        unit = "" if kind == "coefficient" else unit_label(kind, units)
        return [f"{word}\n{label}\n{unit}", *(shell_cell(x, key, kind, units) for x in records)]

    columns = [[f"\n{shell_word(result)}\n", *map(str, range(1, len(shells) + 1))]]
    columns += [column("", shells, *each) for each in _SHELL_COLUMNS]
    for word, side in zip(("Shell", "Tube"), SIDES, strict=True):
        streams = [getattr(shell, side) for shell in shells]
        columns += [column(word, streams, *each) for each in _SIDE_COLUMNS]
        columns.append([f"{word}\nregime\n", *map(_regime, streams)])
    headers, *rows = zip(*(each for each in columns if set(each[1:]) != {"-"}), strict=True)
    regimes = [n for n, text in enumerate(headers) if "regime" in text]
    key = f"U and films in {unit_label('coefficient', units)}."
    key += " Regimes: laminar, transitional, turbulent." * bool(regimes)
    return Group(draw(Table(headers, rows, left=(0, *regimes))), key)


def _hand_figures(result: Result, units: UnitSystem) -> RenderableType:
    """LMTD, F, effectiveness and NTU of each shell, to check by hand."""
    labels = (f"{label} {unit_label(kind, units)}".strip() for label, _, kind in _HAND_COLUMNS)
    rows = [
        [str(n), *(shell_cell(shell, key, kind, units) for _, key, kind in _HAND_COLUMNS)]
        for n, shell in enumerate(result.shells, 1)
    ]
    return draw(Table([shell_word(result), *labels], rows))


def _stream_fractions(result: Result) -> RenderableType:
    rows = [
        [str(n), *(format_value(fractions[key], "fraction") for key in STREAMS)]
        for n, shell in enumerate(result.shells, 1)
        if (fractions := shell.stream_fractions)
    ]
    return Group(draw(Table(["Shell", *STREAMS.values()], rows)), *leak_bound(result))


def _regime(stream: SideResult) -> str:
    return "-".join(_SHORT[word] for word in stream.regime.split(" to ")) if stream.regime else "-"
