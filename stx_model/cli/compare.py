"""``stx compare``."""

from stx_model.cli.options import Request, takes_request


@takes_request
def compare(request: Request) -> None:
    """Show the passes, parts and mean models side by side."""
    case = request.read_case()
    request.check_outputs(case.files)

    from stx_model.rating.comparison import compare
    from stx_model.report.terminal.studies import comparison_view

    request.present(compare(case), comparison_view, case.files)
