"""The ``stx`` command. Nothing heavy is imported until a command has a valid case to work on."""

import atexit
import contextlib
import errno
import gc
import json
import os
import sys
import textwrap
from collections.abc import Sequence

import typer

from stx_model.cli import clean, compare, examples, fouling, optimize, rate, serve, sweep
from stx_model.cli.json_output import only_json, print_document
from stx_model.cli.options import BAD_INPUT, INTERRUPTED, NO_SOLUTION
from stx_model.cli.progress import stages_shown
from stx_model.errors import CaseError, StxError

__all__ = ["main"]

_OUTPUT_FAILURES = (errno.EPIPE, errno.ENOSPC, errno.EFBIG)
SELDOM = (200_000, 3, 3)
"""Thresholds for collecting garbage."""

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command()(rate.rate)
app.command()(compare.compare)
app.command()(sweep.sweep)
app.command()(optimize.optimize)
app.command()(fouling.fouling)
app.command()(clean.clean)
app.command()(serve.serve)
app.command()(examples.examples)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"stx {version('stx-model')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Rate and design single-phase shell-and-tube heat exchangers.

    Start with: stx rate --example crude-train

    Exit status: 0 solved, whatever the verdict; 2 bad input; 3 no solution.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    if is_program := arguments is None:
        # The libraries' half a million objects are never garbage, on the way in or on the way out.
        gc.set_threshold(*SELDOM)
        atexit.register(gc.freeze)
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    as_json = "--json" in arguments and "--help" not in arguments
    try:
        with only_json(until_exit=is_program) if as_json else contextlib.nullcontext():
            status = _run(arguments)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):  # the reader, such as `head`, has all that it wants
            return 0
        print(f"Error: The result cannot be written: {error.strerror}.", file=sys.stderr)
        return BAD_INPUT
    return status


def _run(arguments: list[str]) -> int:
    try:
        command = typer.main.get_command(app)  # run by hand, so that every failure comes here
        with command.make_context("stx", list(arguments)) as context, stages_shown():
            command.invoke(context)
        return 0
    except typer.Exit as finished:
        return finished.exit_code
    except KeyboardInterrupt:
        return _fail(arguments, StxError("Interrupted."), INTERRUPTED)
    except StxError as error:
        return _fail(arguments, error, BAD_INPUT if isinstance(error, CaseError) else NO_SOLUTION)
    except Exception as error:
        if hasattr(error, "format_message"):  # typer's usage errors have no public base class
            usage = CaseError(f"{error.format_message()} See stx --help.")
            return _fail(arguments, usage, BAD_INPUT)
        if os.environ.get("STX_DEBUG") or getattr(error, "errno", None) in _OUTPUT_FAILURES:
            raise
        fault = StxError(
            f"stx-model itself failed ({type(error).__name__}: {error}), so there is no result. "
            "Please report it with the case file; STX_DEBUG=1 shows where it happened."
        )
        return _fail(arguments, fault, NO_SOLUTION)


def _fail(arguments: list[str], error: StxError, status: int) -> int:
    if "--json" in arguments:
        document = {"format": 1, "status": error.status, "message": str(error)}
        print_document(json.dumps(document, indent=2))
    else:
        from stx_model.suggestions import plain

        text = f"Error: {' '.join(map(plain, str(error).splitlines()))}"
        print(textwrap.fill(text, 100) if sys.stderr.isatty() else text, file=sys.stderr)
    return status
