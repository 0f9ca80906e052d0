"""The options that the commands share, and what they do with them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from stx_model.cli.json_output import print_document
from stx_model.errors import CaseError

if TYPE_CHECKING:
    from stx_model.case import Case
    from stx_model.case.network import Network

BAD_INPUT, NO_SOLUTION, INTERRUPTED = 2, 3, 130


class Units(StrEnum):
    si = "si"
    metric = "metric"
    us = "us"


def _word_errors_in(context: typer.Context, units: Units) -> Units:
    """Errors follow ``--units`` too, except in JSON."""
    from stx_model.units.display import MESSAGE_UNITS

    if not context.params.get("as_json"):
        token = MESSAGE_UNITS.set(units.value)
        context.call_on_close(lambda: MESSAGE_UNITS.reset(token))
    return units


CaseFile = Annotated[
    Path | None, typer.Argument(metavar="CASE.toml", help="The case file.", show_default=False)
]
Table = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE", help="Also write every row: .csv or .xlsx."),
]


@dataclass
class Request:
    """The options of every command that works on a case."""

    case_file: CaseFile = None
    example: Annotated[
        str | None,
        typer.Option("--example", metavar="NAME", help="A bundled case, in place of a file."),
    ] = None
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change an input, as 'tube_length=5 m'."),
    ] = None
    units: Annotated[
        Units,
        typer.Option(
            "--units",
            case_sensitive=False,
            callback=_word_errors_in,
            help="si (K, kPa), metric (degC, bar) or us (degF, psi).",
        ),
    ] = Units.si
    as_json: Annotated[
        bool, typer.Option("--json", is_eager=True, help="Print one JSON document, always in SI.")
    ] = False
    report: Annotated[
        Path | None, typer.Option("--report", metavar="FILE.html", help="Also write a data sheet.")
    ] = None

    def read_case(self) -> "Case":
        """``read_any_case``, for a command that takes no network."""
        from stx_model.case.network import refuse_network

        return refuse_network(self.read_any_case())

    def read_any_case(self, *, to_design: bool = False) -> "Case | Network":
        """The case, from its file or as an example, with the settings applied."""
        from stx_model.case import Case, loading

        if self.case_file is not None and self.example is None:
            case = loading.load_case(self.case_file, self.settings or ())
        elif self.example is not None and self.case_file is None:
            case = loading.example(self.example, self.settings or ())
        else:
            raise CaseError(
                "Give a case file or --example NAME, only one. `stx examples` lists names."
            )
        if isinstance(case, Case) and not to_design:
            case.exchanger.given()  # refuses an exchanger whose sizes are still to be chosen
        return case

    def check_outputs(self, inputs: Iterable[Path], table: Path | None = None) -> None:
        """Refuse a place that cannot be written to, before the work and not after it."""
        if self.report is not None:
            from stx_model.report.pages.write import check_report_path

            check_report_path(self.report, inputs)
        if table is not None:
            from stx_model.report.exports.tables import check_table_path

            check_table_path(table, inputs)

    def present(
        self, result: Any, view: Callable[..., Iterable[Any]], inputs: Iterable[Path]
    ) -> None:
        """Write the data sheet if one is asked for, then print the result as JSON or its view."""
        if self.report is not None:
            from stx_model.report.pages.write import write_report

            write_report(result, self.report, self.units.value, inputs=inputs)
        if self.as_json:
            print_document(result.to_json())
        else:
            from stx_model.report.terminal.console import show

            show(view(result, self.units.value))


def takes_request(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of a ``Request`` in place of a command's first parameter."""
    shared = signature(Request).parameters

    @wraps(command)
    def run(**given: Any) -> None:
        request = Request(**{name: given.pop(name) for name in shared})
        command(request, **given)

    (case_file, *others), (_, *own) = shared.values(), signature(command).parameters.values()
    run.__signature__ = Signature([case_file, *own, *others])  # type: ignore[attr-defined]
    return run
