"""Rewrites the tables of docs/validation.md: ``python -m tests.validation.tables``."""

import math
from functools import partial

from tests.validation import published, runs
from tests.validation.comparisons import CASES
from tests.validation.generated_page import GeneratedPage, markdown, number, percent
from tests.validation.runs import AS_POSED, MEAN, PARTS, REQUIRED, THESIS_SET

UNITS = {"duty": "kW", "drop": "kPa", "inlet": "K", "outlet": "K"}
GOALS = {"shell film": 3, "shell drop": 5, "duty": 3, "U": 3, "tube film": 5}
"""The mean error per shell that we aim for, in %."""


def with_unit(quantity):
    return f"{quantity}, {UNITS.get(quantity.split()[-1], 'W/(m² K)')}"


def yes_no(flags):
    return ["yes" if flag else "no" for flag in flags]


def difference(comparison):
    gap, figure = comparison.difference(), comparison.figure
    text = f"{gap:+z.{5 if figure.within < 0.01 else 2}f}" if figure.absolute else percent(gap)
    return text if comparison.holds() else f"**{text}, a miss**"


def tolerance(figure):
    return f"{figure.within:g}" if figure.absolute else f"{100 * figure.within:g} %"


def compared(case):
    rows = [
        (c.label, f"{c.figure.value:g}", number(c.ours()), difference(c), tolerance(c.figure))
        for c in CASES[case]
    ]
    return markdown(("Quantity", "Reference", "Ours", "Difference", "Tolerance"), rows)


def train():
    ours = {
        "**Ours, default**": runs.train(),
        "Ours, `petukhov-shah`, passes": runs.train(THESIS_SET),
        "The same, tube inlet solved for": runs.train(THESIS_SET, *AS_POSED),
        "Ours, `petukhov-shah`, parts": runs.train(THESIS_SET, PARTS),
        "The same with the tube inlet solved for": runs.train(THESIS_SET, PARTS, *AS_POSED),
    }
    rows = dict(published.TRAIN)
    for label, result in ours.items():
        rows[label] = [runs.train_figures(result)[name] for name in published.TRAIN_COLUMNS]
    heading = ("", *map(with_unit, published.TRAIN_COLUMNS))
    return markdown(heading, [(label, *map(number, row)) for label, row in rows.items()])


def shells():
    rows = []
    for name, htri in published.HTRI_SHELLS.items():
        thesis = published.THESIS_SHELLS.get(name, [None] * 6)
        ours, scored = runs.per_shell(runs.train(), name), name in published.THESIS_MEAN_ERROR
        rows.append((f"**{with_unit(name)}**: HTRI", *map(number, htri), ""))
        if scored:
            error = published.THESIS_MEAN_ERROR[name]
            rows.append(("thesis, parts", *map(number, thesis), f"{100 * error:.1f} %"))
        error = f"{100 * runs.mean_error(runs.train(), name):.1f} %" if scored else ""
        rows.append(("ours", *map(number, ours), error))
    return markdown(("Shell", *range(1, 7), "Mean error"), rows)


def shell_methods():
    rows = []
    for label, settings in {
        "Bell-Delaware, gaps shut for the drop": (),
        "Bell-Delaware, one set of clearances": (runs.ONE_SET,),
        "Stream analysis, one set of clearances": (runs.STREAMS, runs.ONE_SET),
    }.items():
        errors = (runs.mean_error(runs.train(*settings), name) for name in GOALS)
        rows.append((label, *(f"{100 * error:.1f} %" for error in errors)))
    goals = (f"{goal} %" for goal in GOALS.values())
    return markdown(("Mean error per shell", *GOALS), [*rows, ("Our goal", *goals)])


def models():
    rows = []
    for label, settings in {
        "passes": (),
        "parts": (PARTS,),
        "mean": (MEAN,),
        "mean, caloric": (MEAN, "method.mean_temperature=caloric"),
    }.items():
        result = runs.train(*settings, REQUIRED)
        figures = (result.duty / 1e3, result.overall_coefficient, result.check.required_area)
        rows.append((label, *map(number, figures), percent(result.check.overdesign)))
    return markdown(("Model", "Duty, kW", "U, W/(m² K)", "Required area, m²", "Overdesign"), rows)


def grid():
    results = [runs.train(f"method.parts={n}") if n != 8 else runs.train() for n in (2, 4, 8, 16)]
    rows = [
        (r.method["parts"], f"{r.duty / 1e3:.1f}", percent(r.duty / results[-1].duty - 1, 2))
        for r in results
    ]
    return markdown(("Parts", "Duty, kW", "Against the finest"), rows)


def closed_forms():
    rows = []
    for name in runs.CLOSED_FORMS:
        errors = [runs.closed_form_error(name, parts) for parts in (4, 8, 16)]
        exact = max(map(abs, errors)) < 1e-9
        order = "exact" if exact else f"{math.log2(errors[1] / errors[2]):.2f}"
        rows.append((name, *(percent(error, 3) for error in errors), order))
    return markdown(("Arrangement", "4 parts", "8 parts", "16 parts", "Order"), rows)


def double_pipe():
    rows, checks = [], [result.check for result in runs.double_pipes()]
    for name, figures in published.DOUBLE_PIPE.items():
        row = [c for c in CASES["D"] if c.label.endswith(name)]
        rows.append((f"**{name}**: paper", *(f"{figure.value:g}" for figure in figures)))
        rows.append(("ours", *(number(c.ours()) for c in row)))
        if figures[0].within is not None:
            rows.append((f"difference (tolerance {tolerance(figures[0])})", *map(difference, row)))
        else:
            rows.append(("difference", *(percent(c.difference()) for c in row)))
            rounded = map(runs.double_pipe_figures, runs.double_pipes_with_rounded_diameters())
            gaps = (ours[name] / f.value - 1 for ours, f in zip(rounded, figures, strict=True))
            rows.append(("difference with the paper's rounded diameters", *map(percent, gaps)))
    rows += [
        ("**thermal verdict**: paper", *yes_no(published.DOUBLE_PIPE_THERMAL_OK)),
        ("ours", *yes_no(check.thermal_ok for check in checks)),
        ("**hydraulic verdict**: paper", *yes_no(published.DOUBLE_PIPE_HYDRAULIC_OK)),
        ("ours", *yes_no(check.hydraulic_ok for check in checks)),
    ]
    return markdown(("Toluene, lb/h", *published.TOLUENE_FLOWS), rows)


def baffles():
    names = ("duty", "U", "shell film", "shell drop")
    rows = [
        (f"`{name}`", *(number(runs.train_figures(runs.rated(name))[key]) for key in names))
        for name in ("water-baffled", "water-unbaffled")
    ]
    return markdown(("Example", *map(with_unit, names)), rows)


_TABLES = (train, shells, shell_methods, models, grid, closed_forms, double_pipe, baffles)
PAGE = GeneratedPage(
    "validation.md",
    {table.__name__: table for table in _TABLES}
    | {f"case_{case}": partial(compared, case) for case in "ABCE"},
)

if __name__ == "__main__":
    PAGE.rewrite()
