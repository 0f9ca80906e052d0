"""The page of a rating, in three sections that other pages may show too."""

from markupsafe import Markup

from stx_model.case.quantities import INPUTS, SIDES
from stx_model.rating.result import Result
from stx_model.report.pages.drawings import drawings
from stx_model.report.pages.markup import embed, render
from stx_model.report.plots import rating as plots
from stx_model.report.plots.profiles import Profiles
from stx_model.report.plots.vibration import plot_vibration
from stx_model.report.wording import uncertainty
from stx_model.report.wording.rating import (
    estimate_rows,
    grid_error,
    judgements,
    leak_bound,
    main_figures,
    method_line,
    shell_cell,
    shell_word,
)
from stx_model.report.wording.sheet import Sheet
from stx_model.report.wording.tables import Table, header, input_text
from stx_model.report.wording.vibration import span_table
from stx_model.units.display import UnitSystem, format_value

_SHELL_COLUMNS = (
    ("Duty", "duty", "power"),
    ("U", "overall_coefficient", "coefficient"),
    ("F", "correction_factor", "number"),
)
_SIDE_COLUMNS = (
    ("in", "inlet_temperature", "temperature"),
    ("out", "outlet_temperature", "temperature"),
    ("Re", "reynolds", "number"),
    ("drop", "pressure_drop", "pressure_drop"),
)
MODELS = {
    "passes": "Local properties in a cell for each part and tube pass",
    "parts": "Local properties, with U and F × LMTD for each part",
    "mean": "One set of mean properties for the whole train",
}


def page(result: Result, units: UnitSystem) -> str:
    return render(
        "rating.html",
        units,
        title=result.title,
        kind="Heat exchanger rating",
        version=result.version,
        sections=[verdict(result, units), rating_sheet(result, units), record(result, units)],
    )


def verdict(result: Result, units: UnitSystem) -> Markup:
    """The verdicts, the warnings, what was solved for and the headline figures."""
    headlines = main_figures(result, units)
    for side in SIDES:
        outlet = format_value(getattr(result, side).outlet_temperature, "temperature", units)
        headlines.append((f"{plots.SIDE_NAMES[side]} outlet", outlet))
    solved = [(INPUTS[k].label, input_text(k, x, units)) for k, x in result.solved_for.items()]
    return render(
        "verdict.html",
        units,
        verdicts=judgements(result, units),
        asked=result.check is not None,
        solved=solved,
        notices=result.warnings,
        headlines=headlines,
    )


def data_sheet(result: Result, units: UnitSystem) -> Markup:
    return render("data_sheet.html", units, result=result, sheet=Sheet(result, units))


def rating_sheet(result: Result, units: UnitSystem) -> Markup:
    """The data sheet, the drawings and the plots."""
    shares = []
    if result.resistances:
        caption = "Where the resistance to heat lies, as area means on the outer surface."
        shares.append(embed(plots.plot_resistances(result, units), caption))
    if result.bell_delaware:
        caption = (
            "Bell-Delaware factors, as area means: J on the film, R on the pressure drop. "
            "Rs is 2 when both end spacings equal the central one."
        )
        shares.append(embed(plots.plot_bell_delaware(result, units), caption))
    if result.stream_fractions:
        caption = " ".join(["The ways that the shell stream takes.", *leak_bound(result)])
        shares.append(embed(plots.plot_stream_fractions(result, units), caption))
    lumped = result.exchanger["type"] == "lumped"
    return render(
        "rating_sheet.html",
        units,
        result=result,
        data_sheet=data_sheet(result, units),
        drawings=None if lumped else drawings(result, units),
        uncertainty=uncertainty_section(result, units),
        vibration=_vibration(result, units),
        profiles=_profiles(result, units),
        shells=_shells(result, units) if len(result.shells) > 1 else None,
        shell_word=shell_word(result),
        shares=shares,
    )


def record(result: Result, units: UnitSystem, command: str = "stx rate case.toml") -> Markup:
    """The estimates, the methods, the version and the case file, with the command that runs it."""
    estimates = estimate_rows(result, units)
    return render(
        "record.html",
        units,
        result=result,
        estimates=estimates and Table(["Input", "Value", "Basis"], estimates, left=(0, 1, 2)),
        methods=_methods(result),
        command=command,
    )


def uncertainty_section(result: Result, units: UnitSystem) -> Markup | None:
    if (band := result.uncertainty) is None:
        return None
    tables = []
    if band.causes:
        tables.append(uncertainty.band_table(result, band, units))
        tables.append(uncertainty.cause_table(band, units, with_bases=True))
    notes = uncertainty.notes(band)
    return render("uncertainty.html", title=uncertainty.TITLE, tables=tables, notes=notes)


def _vibration(result: Result, units: UnitSystem) -> Markup | None:
    if not (result.vibration and result.vibration.spans):
        return None
    caption = "The crossflow of the whole stream in each span's fastest rows, against the velocity "
    caption += "from which the tubes turn unstable."
    if len(result.shells) > 1:
        caption += " Each kind of span is shown in its worst shell."
    return render(
        "vibration.html",
        plot=embed(plot_vibration(result, units), caption),
        table=span_table(result.vibration, units),
        notes=result.vibration.notes,
    )


def _profiles(result: Result, units: UnitSystem) -> list[Markup]:
    train, word = Profiles(result), shell_word(result).lower()
    lumped, passes = result.exchanger["type"] == "lumped", result.exchanger.get("tube_passes", 1)
    caption = "Temperatures. An arrowhead marks where each stream enters."
    if not train.local:
        caption += " Only the marked ends are worked out: the dashes are not a profile."
    elif train.passes < passes:
        caption += f" This model takes the {passes} tube passes as one stream."
    if train.local and not result.cells[0].shell_side.heading:
        caption += " The shell stream crosses the tubes: its band runs from where it enters a"
        caption += " crossing to where it leaves."
    if train.shells > 1 and train.passes > 1:
        caption += f" Dotted lines are the piping from one {word} to the next."
    figures = [embed(plots.plot_temperatures(result, units), caption)]
    shades = " Tube passes run from pale (first) to dark (last)." * (train.passes > 1)
    level = "" if train.local else " The lines are level because only mean values are known."
    if not lumped:
        caption = "Film coefficients, each on its own surface, and U on the outer surface."
        if train.passes > 1:
            caption += " The shell film and U are means over the passes."
        figures.append(embed(plots.plot_coefficients(result, units), caption + level))
    if plots.sides_with(result, "reynolds"):
        caption = f"Reynolds numbers and flow regimes.{shades}{level}"
        figures.append(embed(plots.plot_reynolds(result, units), caption))
    if plots.sides_with(result, "pressure_drop"):
        caption = f"Pressure along each stream's path, from the arrowhead.{shades}"
        if not train.local:
            caption += f" Each {word}'s loss is spread evenly."
        elif plots.sides_with(result, "nozzle_pressure_drop"):
            caption += f" Both nozzles of a {word} are drawn as one step at its outlet."
        figures.append(embed(plots.plot_pressures(result, units), caption))
    return figures


def _shells(result: Result, units: UnitSystem) -> Table:
    columns = [
        (side, f"{side.removesuffix('_side').capitalize()} {label}", key, kind)
        for label, key, kind in _SIDE_COLUMNS
        for side in plots.sides_with(result, key)
    ]
    columns += [
        (side, f"{side.removesuffix('_side').capitalize()} fouling", "fouling", "fouling")
        for side in SIDES
        if len({getattr(shell, side).fouling for shell in result.shells}) > 1
    ]
    columns.sort(key=lambda column: column[0])
    headers = [shell_word(result), *(header(x, kind, units) for x, _, kind in _SHELL_COLUMNS)]
    headers += [header(label, kind, units) for _, label, _, kind in columns]
    rows = [
        [
            str(n),
            *(shell_cell(shell, key, kind, units) for _, key, kind in _SHELL_COLUMNS),
            *(shell_cell(getattr(shell, side), key, kind, units) for side, _, key, kind in columns),
        ]
        for n, shell in enumerate(result.shells, 1)
    ]
    parallel = result.exchanger.get("shells_in_parallel", 1)
    note = f"A row's duty is that of all {parallel} shells in parallel." * (parallel > 1)
    return Table(headers, rows, note=note)


def _methods(result: Result) -> list[str]:
    method = result.method
    lines = [method_line(result)]
    if result.exchanger["type"] != "lumped":
        counted = {True: "included", False: "left out"}
        lines += [
            f"{MODELS[method['model']]}.",
            f"Wall correction: {method['wall_correction']}. "
            f"Wall resistance: {counted[method['wall_resistance']]}. "
            f"Natural convection: {counted[method['natural_convection']]}. "
            f"Return loss: {method['return_loss']:g} velocity heads a pass.",
        ]
    return [*lines, *grid_error(result), f"Solved with IPOPT by stx-model {result.version}."]
