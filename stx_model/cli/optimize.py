"""``stx optimize``."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from stx_model.cli.options import Request, takes_request
from stx_model.errors import CaseError

Save = Annotated[
    Path | None,
    typer.Option("--save", metavar="BEST.toml", help="Also write the best design as a case file."),
]


@takes_request
def optimize(request: Request, save: Save = None) -> None:
    """Find the best buildable design, or design an exchanger from process data."""
    from stx_model.case import Case
    from stx_model.case.checks.optimization import check_something_to_design
    from stx_model.files.writing import check_output_path, write_atomically

    case = request.read_any_case(to_design=True)
    if isinstance(case, Case):
        check_something_to_design(case)
    request.check_outputs(case.files)
    if save is not None:
        check_output_path(save, case.files)
        if request.report and os.path.realpath(save) == os.path.realpath(request.report):
            raise CaseError(f"--save and --report both name {save}. Give each a file of its own.")

    with _status_line() as progress:
        from stx_model.design.any_case import optimize
        from stx_model.report.terminal.network_optimization import network_optimization_view
        from stx_model.report.terminal.optimization import optimization_view

        result = optimize(case, progress=progress)
    if save is not None:
        write_atomically(save, result.case.encode(), inputs=case.files)
    view = optimization_view if isinstance(case, Case) else network_optimization_view
    request.present(result, view, case.files)


@contextmanager
def _status_line() -> Iterator[Callable[[str], None] | None]:
    """A line on standard error that says what is going on, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console

    with Console(stderr=True).status("Starting") as status:
        yield status.update
