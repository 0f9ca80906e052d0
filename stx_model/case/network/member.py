"""One exchanger of a network as a case of its own."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import PrivateAttr

from stx_model.case.case import Case
from stx_model.case.checks.process import check_case
from stx_model.case.section import Origin
from stx_model.fluids import Fluid


class Member(Case):
    """Its fluids are those of the network's streams, so that enthalpy is one curve throughout."""

    _fluids: Mapping[str, Fluid | None] | None = PrivateAttr(default=None)

    @classmethod
    def of(cls, tables: Mapping[str, Any], fluids: Mapping[str, Fluid | None] | None) -> Self:
        member = cls.read(tables, "", Origin(settled=lambda: tables))
        member._fluids = fluids
        return member

    def fluid(self, side: str) -> Fluid | None:
        return super().fluid(side) if self._fluids is None else self._fluids[side]


class Draft(Member):
    """Before the network is solved: the streams stand as they enter the network, not this member.

    A "?" here is settled by the network as a whole.
    """

    @property
    def unknowns(self) -> tuple[str, ...]:
        return ()

    def _check(self, where: str) -> None:
        check_case(self)
