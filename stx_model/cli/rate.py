"""``stx rate``."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from stx_model.cli.options import Request, takes_request

Cells = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE", help="Also write every cell's results: .csv or .xlsx."),
]
Sheets = Annotated[
    list[str] | None,
    typer.Option("--exchanger", metavar="NAME", help="Of a network: also show this data sheet."),
]


@takes_request
def rate(request: Request, out: Cells = None, sheets: Sheets = None) -> None:
    """Rate an exchanger or a network, or solve for each "?" in it."""
    from stx_model.case.network import Network, chosen_exchangers

    case = request.read_any_case()
    sheets = chosen_exchangers(case, sheets or [], only_one=out is not None)
    request.check_outputs(case.files, out)

    from stx_model.rating.any_case import rate
    from stx_model.report.terminal.rating import rating_view

    result: Any = rate(case)
    if out is not None:
        from stx_model.report.exports.tables import write_cells

        rated = result.exchangers[sheets[0]] if sheets else result
        write_cells(rated, out, request.units.value, inputs=case.files)
    if isinstance(case, Network):
        from stx_model.report.terminal.network import network_view

        request.present(result, partial(network_view, sheets=sheets), case.files)
    else:
        request.present(result, rating_view, case.files)
