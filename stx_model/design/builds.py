"""The choices that are words: a TEMA type, a shell type and a kind of baffle.

Each combination of them is a *build*, and has a design problem of its own.
"""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from stx_model.case import Case, Exchanger
from stx_model.case.exchanger import BAFFLE_KEYS, OpenExchanger
from stx_model.case.optimize.keys import BUILD, Variable
from stx_model.case.section import Origin
from stx_model.hardware.baffles import BAFFLES

Build: TypeAlias = Mapping[str, Any]
"""Keys of ``[exchanger]`` with their values."""

_OF_BAFFLES = ("baffle_count", *(key for key in BAFFLE_KEYS if key != "sealing_strip_pairs"))
_OF_BENDS = ("u_bend_length", "u_bend_support")


def listed_builds(variables: Iterable[Variable]) -> list[Build]:
    """Every combination of the words under ``[optimize.vary]``; one empty build if it has none."""
    lists = {v.name.removeprefix("exchanger."): v.choices for v in variables}
    keys = [key for key in BUILD if key in lists]
    combinations = itertools.product(*(lists[key] for key in keys))
    return [dict(zip(keys, words, strict=True)) for words in combinations]


def with_build(case: Case, build: Build) -> Case:
    """The case with other parts, less whatever belonged to those that they replace.

    Its exchanger is not checked as a whole, since its passes and sizes may still vary.
    """
    if not build:
        return case
    old, table = case.exchanger, case.exchanger.written() | dict(build)
    if "tema_type" in build:
        table = {k: x for k, x in table.items() if k in build or k not in ("shell_type", "u_tubes")}
    if letters := build.get("tema_type", old.tema_type):
        table["tema_type"] = letters[0] + table.pop("shell_type", letters[1]) + letters[2]
    new = OpenExchanger.read(table, "exchanger", Origin())
    stale = set(foreign_keys(new))
    if new.construction.rear_head != old.construction.rear_head and old.shell_diameter:
        stale |= {"bundle_diameter", "tube_count"}
    if new.shell_type != old.shell_type and old.shell_diameter:
        stale |= {"baffle_orientation", "pass_lanes"}
    if _windows(new) != _windows(old) and old.shell_diameter:
        stale.add("tube_count")
    table = {key: x for key, x in table.items() if key not in stale}
    return case.with_values({"exchanger": OpenExchanger.read(table, "exchanger", Origin())})


def foreign_keys(exchanger: Exchanger) -> tuple[str, ...]:
    """The keys that have no meaning for these parts."""
    keys: tuple[str, ...] = ()
    if exchanger.construction.shell.crosses_once:
        keys = _OF_BAFFLES
    elif exchanger.kind == "baffled" and _windows(exchanger):
        keys = ("support_plates",)
    return keys if exchanger.u_tubes else (*keys, *_OF_BENDS)


def _windows(exchanger: Exchanger) -> bool:
    """Whether the tubes fill the section."""
    return BAFFLES[exchanger.construction.baffle_type].tubes_in_window
