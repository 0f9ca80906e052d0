"""The validated case."""

from collections.abc import Mapping
from typing import Any

from stx_model.case.balance import as_written, close_balance, open_in_balance
from stx_model.case.checks.optimization import check_optimize
from stx_model.case.checks.process import check_case, check_with_fluids
from stx_model.case.contents import CaseContents, check_format
from stx_model.case.exchanger import OpenExchanger
from stx_model.case.quantities import SIDES, is_unknown
from stx_model.case.raw_tables import refuse_mixed_marks
from stx_model.case.section import Origin
from stx_model.case.side import Side

__all__ = ["Case"]


class Case(CaseContents):
    """Two streams, an exchanger and a method: all that a calculation needs.

    Each table is a dict or its class. Floats are SI, and strings carry their units.
    Bad input raises `CaseError`.

    >>> case = Case(
    ...     shell_side={"inlet_temperature": "54 degC", "constant_temperature": True},
    ...     tube_side={"flow": "2520 kg/h", "inlet_temperature": 291.15, "fluid": "water"},
    ...     exchanger={"type": "lumped", "overall_coefficient": 3987, "area": 0.5},
    ... )
    >>> case.tube_side.flow
    0.7
    """

    def _fill(self, given: Mapping[str, Any], where: str, origin: Origin) -> None:
        check_format(given)
        refuse_mixed_marks(given, origin)
        if _is_to_be_designed(given):
            exchanger = OpenExchanger.read(given.get("exchanger") or {}, "exchanger", origin)
            if exchanger.missing:
                given = {**given, "exchanger": exchanger}
        super()._fill(given, where, origin)

    def _check(self, where: str) -> None:
        self.__dict__.update({name: as_written(getattr(self, name)) for name in SIDES})
        check_case(self)
        for name in SIDES:
            getattr(self, name)._convert_volume_flow(name)
        if names := open_in_balance(self):
            self.__dict__.update(close_balance(self, names))
            check_case(self)
        check_with_fluids(self)
        if self.optimize is not None:
            check_optimize(self, self.optimize)


def _is_to_be_designed(given: Mapping[str, Any]) -> bool:
    """Whether sizes may be left out: beside [optimize], or beside a requirement with no "?"."""
    exchanger = given.get("exchanger")
    if exchanger is not None and not isinstance(exchanger, Mapping):
        return False
    sides = [given.get(name) for name in SIDES]
    tables = [side.written() if isinstance(side, Side) else side for side in sides]
    asks = given.get("duty") or any(
        isinstance(table, Mapping) and table.get("outlet_temperature") for table in tables
    )
    sizes = exchanger or {}
    in_catalogue = sizes.get("type", "shell-and-tube") == "shell-and-tube"
    solved_for = any(map(is_unknown, sizes.values()))
    return given.get("optimize") is not None or bool(asks and in_catalogue and not solved_for)
