"""``stx fouling``."""

from pathlib import Path
from typing import Annotated

import typer

from stx_model.cli.examples import example_data
from stx_model.cli.jobs import Jobs, processes
from stx_model.cli.options import Request, Table, takes_request
from stx_model.cli.progress import progress_bar
from stx_model.errors import CaseError

PlantFile = Annotated[
    Path | None,
    typer.Argument(
        metavar="PLANT.csv",
        help="Dates, flows and terminal temperatures: CSV or xlsx.",
        show_default=False,
    ),
]


@takes_request
def fouling(
    request: Request, plant_file: PlantFile = None, out: Table = None, jobs: Jobs = 1
) -> None:
    """Estimate the fouling over time from plant data, and when to clean.

    The case's [plant] table states the instruments' accuracies, and settles what the file leaves
    open. Its keys can be given here too, as in --set plant.date_order=dmy, --set plant.decimal=,
    or --set plant.columns.tube_flow=FI-101.

    Try: stx fouling --example crude-fouling
    """
    if request.example is not None and plant_file is None:  # it stands for the first argument
        plant_file = request.case_file or example_data().get(f"{request.example}.csv")
        request.case_file = None
    if request.case_file is not None and request.case_file.suffix.lower() in (".csv", ".xlsx"):
        raise CaseError("The case file comes first: stx fouling CASE.toml PLANT.csv.")
    case = request.read_case()
    if plant_file is None:
        raise CaseError(
            "The plant data are missing. Give a CSV or xlsx file after the case, as in "
            "stx fouling CASE.toml PLANT.csv. `stx examples crude-fouling.csv` prints a sample."
        )
    inputs = (*case.files, plant_file)
    request.check_outputs(inputs, out)

    from stx_model.monitoring import estimate_fouling
    from stx_model.report.exports.fouling import write_fouling
    from stx_model.report.terminal.fouling import fouling_view

    with processes(jobs) as executor, progress_bar("Estimating") as progress:
        result = estimate_fouling(case, plant_file, executor=executor, progress=progress)
    if out is not None:
        write_fouling(result, out, request.units.value, inputs=inputs)
    request.present(result, fouling_view, inputs)
