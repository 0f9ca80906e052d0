"""Check a user's options against IPOPT itself, and give each the type that IPOPT wants."""

import contextlib
import io
import numbers
import re
import shlex
from collections.abc import Mapping
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import cyipopt
from pyomo.common.tee import capture_output

from stx_model.errors import CaseError

Option = str | int | float

QUIET: dict[str, Option] = {"print_level": 0, "sb": "yes", "option_file_name": ""}
_POSITIVE = {"max_iter": int, "tol": float, "mu_init": float}
"""The usual options, which take any positive value and so are spared a slow test."""
_HSL = re.compile(r"ma(27|57|77|86|97)(_|$)")
_OF_THE_EXECUTABLE = ("halt_on_ampl_error", "wantsol")
"""Options of IPOPT's AMPL interface, which scripts written for it often set."""


def checked(options: Mapping[str, Any]) -> tuple[dict[str, Option], bool]:
    """Return IPOPT's options, and whether to run the Newton predictor."""
    given = {
        str(name).removeprefix("OF_"): _plain(value)
        for name, value in options.items()
        if value is not None and name not in _OF_THE_EXECUTABLE
    }
    predictor = given.pop("predictor", "yes")
    if predictor not in ("yes", "no"):
        raise CaseError(f"The option predictor is {predictor!r}. Give True or False.")
    solver = str(given.get("linear_solver", ""))
    if not (_HSL.match(solver) and _can_factorise(solver)):
        given = {name: value for name, value in given.items() if not _HSL.match(name)}
        if _HSL.match(solver):
            del given["linear_solver"]
    if given.get("nlp_scaling_method") == "user-scaling":
        del given["nlp_scaling_method"]  # the suffixes are applied before IPOPT sees the problem
    return {name: _typed(name, value) for name, value in given.items()}, predictor == "yes"


def parsed(text: str) -> dict[str, str]:
    """The options in a string such as ``"tol=1e-8 max_iter=50"``."""
    try:
        return dict(word.split("=", 1) for word in shlex.split(text))
    except (ValueError, AttributeError):
        raise CaseError(
            f"options_string is {text!r}. Give name=value pairs, as in 'tol=1e-8 max_iter=50'."
        ) from None


def _plain(value: Any) -> Option:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, numbers.Real):
        return float(value)
    return str(value)


@lru_cache(maxsize=256)
def _typed(name: str, value: Option) -> Option:
    """IPOPT tells an option's type only by refusing the wrong ones, aloud."""
    is_usual = name in _POSITIVE and isinstance(value, float) and 0 < value < 2**31
    if is_usual and value == (typed := _POSITIVE[name](value)):
        return typed
    candidates = [value]
    with contextlib.suppress(ValueError):
        number = float(value)
        candidates = [number, value]
        if number.is_integer() and abs(number) < 2**31:
            candidates.insert(0, int(number))
    probe, complaints = _probe(), io.StringIO()
    with capture_output(complaints, capture_fd=True):
        for candidate in candidates:
            with contextlib.suppress(TypeError):
                probe.add_option(name, candidate)
                return candidate
    if "not a valid option" in complaints.getvalue():
        raise CaseError(f"IPOPT has no option '{name}'. Check its spelling in IPOPT's manual.")
    raise CaseError(
        f"IPOPT does not accept {value!r} for its option '{name}'. "
        "See IPOPT's manual for the values that it takes."
    )


@lru_cache
def _can_factorise(linear_solver: str) -> bool:
    probe = _probe()
    with capture_output(io.StringIO(), capture_fd=True):
        try:
            for name, value in {**QUIET, "linear_solver": linear_solver}.items():
                probe.add_option(name, value)
        except TypeError:
            return False
        return bool(probe.solve([1.0])[1]["status"] == 0)


def _probe() -> Any:
    parabola = SimpleNamespace(objective=lambda x: x[0] ** 2, gradient=lambda x: 2 * x)
    return cyipopt.Problem(n=1, m=0, problem_obj=parabola)
