"""``stx clean``."""

from typing import Annotated

import typer

from stx_model.cli.options import Request, takes_request
from stx_model.cli.progress import progress_bar

Stream = Annotated[
    str | None,
    typer.Option("--stream", metavar="NAME", help="Of a network: count this stream's heat alone."),
]
Exchangers = Annotated[
    list[str] | None,
    typer.Option("--exchanger", metavar="NAME", help="Of a network: list only this. Repeat it."),
]


@takes_request
def clean(request: Request, stream: Stream = None, exchangers: Exchangers = None) -> None:
    """Say what cleaning each shell of a network or a train would gain."""
    case = request.read_any_case()
    request.check_outputs(case.files)

    from stx_model.monitoring.cleaning_gains import cleaning_gains
    from stx_model.report.terminal.cleaning import cleaning_view

    with progress_bar("Cleaning") as progress:
        result = cleaning_gains(case, stream=stream, exchangers=exchangers or (), progress=progress)
    request.present(result, cleaning_view, case.files)
