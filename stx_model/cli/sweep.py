"""``stx sweep``."""

import sys
from typing import Annotated

import typer

from stx_model.cli.jobs import Jobs, processes
from stx_model.cli.options import INTERRUPTED, Request, Table, takes_request
from stx_model.cli.progress import progress_bar
from stx_model.errors import CaseError, SolveError

Vary = Annotated[
    list[str] | None,
    typer.Option(
        "--vary",
        metavar="KEY=VALUES",
        help="A range, 'tube_length=4 m:6 m:5', or a list, 'tube_passes=2,4'. Repeat for a grid.",
    ),
]


@takes_request
def sweep(request: Request, vary: Vary = None, out: Table = None, jobs: Jobs = 1) -> None:
    """Rate a case over a range of one or more inputs."""
    from stx_model.case.variation import read_variations, split_variations

    case = request.read_any_case()
    variations = read_variations(split_variations(vary or ()), case)
    inputs = (*case.files, *case.files_named(variations))
    request.check_outputs(inputs, out)

    from stx_model.rating.sweeping import SweepInterrupted, sweep
    from stx_model.report.exports.sweep import write_sweep
    from stx_model.report.terminal.studies import sweep_view

    try:
        with processes(jobs) as executor, progress_bar("Sweeping") as progress:
            swept = sweep(case, variations, executor=executor, progress=progress)
    except SweepInterrupted as interruption:
        swept = interruption.sweep
        if not swept.rows:
            raise
    if swept.status == "solved" and not any(row.result for row in swept.rows):
        first = swept.rows[0]
        error = CaseError if all(row.status == "invalid" for row in swept.rows) else SolveError
        raise error(f"No point of the sweep has a result. The first: {first.message}")
    if out is not None:
        write_sweep(swept, out, request.units.value, inputs=inputs)
    request.present(swept, sweep_view, inputs)
    if swept.status == "interrupted":
        print(f"Interrupted: these are the {len(swept.rows)} finished rows.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED)
