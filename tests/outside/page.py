"""Rewrites the tables of docs/measurements.md: ``python -m tests.outside.page``."""

from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

import stx_model as stx
from stx_model.correlations.tube_heat import TUBE_SETS
from stx_model.model.measures import measure
from stx_model.model.problem import pose
from stx_model.model.start import find_start
from tests.outside import exchangers
from tests.outside.exchangers import CASES, FIGURES, INDUSTRIAL, PROGRAM, SMALL, case_of, rated
from tests.outside.tube_runs import runs
from tests.validation.generated_page import GeneratedPage, markdown, number, percent
from tests.validation.published import HTRI_SHELLS

_REGIMES = ("laminar", "Re 2,300 to 10,000", "Re over 10,000")
_RETURN_LOSSES = (4.0, 2.5, 1.5)


class Compared(NamedTuple):
    """Our figure and the two ends of its band, each over the published figure."""

    ours: float
    low: float
    high: float
    seen: bool

    @property
    def inside(self):
        return self.low <= 1 <= self.high


def compared(name):
    result, outside = rated(name), CASES[name]
    for figure, published in outside.published.items():
        key, _, unit = FIGURES[figure]
        ends = (end / unit / published for end in getattr(result.uncertainty, key))
        yield figure, Compared(exchangers.ours(result, figure) / published, *ends, outside.seen)


def of_run(run):
    ours = 1 + run.error()
    return Compared(ours, *(ours * float(end) for end in run.band()), run.seen)


def of_kind(kind):
    return [x for name in CASES if CASES[name].kind == kind for _, x in compared(name)]


def whole(fraction):
    return percent(fraction, 0)


def span(low, high):
    return f"{whole(low).removesuffix(' %')} to {whole(high)}"


def summed_up(figures):
    """Count, blind ones, mean size of error, range of errors, inside, and the median band."""
    errors = np.array([x.ours - 1 for x in figures])
    band = (np.median([getattr(x, end) / x.ours - 1 for x in figures]) for end in ("low", "high"))
    return (
        len(figures),
        sum(not x.seen for x in figures),
        f"{100 * abs(errors).mean():.0f} %",
        span(errors.min(), errors.max()),
        sum(x.inside for x in figures),
        span(*band),
    )


_SUMMED_UP = ("Blind", "Mean error", "Errors", "Inside the band", "Median band")


def summary():
    groups = {
        "Measured: baffled shells of 406 and 591 mm": of_kind(INDUSTRIAL),
        "Measured: shells of 64 and 100 mm": of_kind(SMALL),
        "Measured: films in single tubes": [of_run(run) for run in runs()],
        "HTRI and Aspen EDR": of_kind(PROGRAM),
    }
    rows = [(label, *summed_up(figures)) for label, figures in groups.items()]
    return markdown(("Against", "Figures", *_SUMMED_UP), rows)


def listed(*kinds):
    rows = []
    for name, outside in CASES.items():
        if outside.kind not in kinds:
            continue
        label = f"{name} ({'seen' if outside.seen else '**blind**'})"
        for figure, x in compared(name):
            published = outside.published[figure]
            values = (published, published * x.ours)
            band = " to ".join(number(published * end) for end in (x.low, x.high))
            quantity = f"{figure}, {FIGURES[figure][1]}"
            inside = "yes" if x.inside else "**no**"
            rows.append((label, quantity, *map(number, values), whole(x.ours - 1), band, inside))
            label = ""
    return markdown(("Case", "Figure", "Published", "Ours", "Error", "Band", "Inside"), rows)


def run_groups():
    def place(run):
        return run.report, run.salt == "hitec", _REGIMES.index(run.regime)

    for (report, is_hitec, regime), group in groupby(sorted(runs(), key=place), place):
        salt = "nitrate" if is_hitec else "fluorides"
        yield f"TM-{report}, {salt}, {_REGIMES[regime]}", list(group)


def tubes():
    rows = [(label, *summed_up([of_run(run) for run in group])) for label, group in run_groups()]
    return markdown(("Report, salt and flow", "Runs", *_SUMMED_UP), rows)


@cache
def swept(name, tube):
    """The figures of the whole case and of each shell, by the model's own equations on NumPy."""
    start = find_start(pose(case_of(name).with_values({"method.tube": tube})))
    plan = start.problem.plan
    return [measure(plan, start.state, shell) for shell in (None, *range(plan.shells))]


def tube_sets():
    names, film = ("gnielinski", "hausen"), "tube_side.film_coefficient"
    rows = [
        (
            label,
            *(whole(np.mean([run.error(TUBE_SETS[x].nusselt) for run in group])) for x in names),
        )
        for label, group in run_groups()
    ]
    msre = "MSRE, 406 mm"
    against = [(f"{msre}: U", msre, 0, "overall_coefficient", CASES[msre].published["U"])]
    for name in (exchangers.VENT_COOLER, exchangers.OIL_COOLER):
        against.append((name, name, 0, film, CASES[name].published["tube film"]))
    for shell, published in enumerate(HTRI_SHELLS["tube film"], 1):
        reynolds = round(swept(exchangers.TRAIN, names[0])[shell]["tube_side.reynolds"], -2)
        label = f"{exchangers.TRAIN}, shell {shell}, Re {reynolds:,.0f}"
        against.append((label, exchangers.TRAIN, shell, film, published))
    rows += [
        (label, *(whole(swept(name, x)[shell][key] / published - 1) for x in names))
        for label, name, shell, key, published in against
    ]
    return markdown(("Mean error of the tube film", *(f"`{name}`" for name in names)), rows)


def return_losses():
    """The return loss does nothing to the temperatures, so one rating serves for every value."""
    rows = []
    for name, outside in CASES.items():
        if "tube drop" not in outside.published:
            continue
        result, published = rated(name), 1e3 * outside.published["tube drop"]
        side, exchanger = result.tube_side, result.exchanger
        flux = side.flow / (exchanger["tube_count"] / exchanger["tube_passes"])
        flux /= np.pi / 4 * exchanger["tube_inner_diameter"] ** 2
        head = exchanger["tube_passes"] * len(result.shells) * flux * side.velocity / 2
        rest = side.pressure_drop - result.method["return_loss"] * head
        heads = [(x + 0.5) / 2 if exchanger["u_tubes"] else x for x in _RETURN_LOSSES]
        errors = (whole((rest + x * head) / published - 1) for x in heads)
        rows.append((name, exchanger["tube_passes"], *errors, f"{(published - rest) / head:.1f}"))
    columns = (f"{heads:g} heads" for heads in _RETURN_LOSSES)
    return markdown(("Error of the tube drop", "Passes", *columns, "Heads that would fit"), rows)


def shell_methods():
    rows = []
    for name, outside in CASES.items():
        exchanger = outside.tables.get("exchanger", {})
        if not exchanger.get("baffle_count") or exchanger.get("shell_type") == "F":
            continue
        figures = [x for x in outside.published if not x.startswith("tube")]
        if figures:
            streams = stx.rate(case_of(name).with_values({"method.shell": "stream-analysis"}))
        for figure in figures:
            errors = (exchangers.ours(x, figure) for x in (rated(name), streams))
            rows.append((name, figure, *(whole(x / outside.published[figure] - 1) for x in errors)))
    return markdown(("Case", "Figure", "`bell-delaware`", "`stream-analysis`"), rows)


PAGE = GeneratedPage(
    "measurements.md",
    {table.__name__: table for table in (summary, tubes, tube_sets, return_losses, shell_methods)}
    | {"measured": lambda: listed(INDUSTRIAL, SMALL), "programs": lambda: listed(PROGRAM)},
)

if __name__ == "__main__":
    PAGE.rewrite()
