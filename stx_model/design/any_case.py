"""``optimize``, for the case of one exchanger or for a network."""

from typing import overload

from stx_model.case import Case
from stx_model.case.network import Network
from stx_model.design.catalogue.candidates import Progress
from stx_model.design.network.optimize import optimize_network
from stx_model.design.network.result import NetworkOptimizationResult
from stx_model.design.optimize import optimize as optimize_exchanger
from stx_model.design.result import OptimizationResult


@overload
def optimize(case: Case, *, progress: Progress | None = None) -> OptimizationResult: ...
@overload
def optimize(case: Network, *, progress: Progress | None = None) -> NetworkOptimizationResult: ...
def optimize(
    case: Case | Network, *, progress: Progress | None = None
) -> OptimizationResult | NetworkOptimizationResult:
    """The best design for the ``[optimize]`` table of a case or a network, rated from scratch.

    A case with no exchanger is designed from the built-in catalogue. ``progress`` is called with
    a line of text at each step. Raises ``InfeasibleError``, naming the limits in conflict, if
    nothing meets them all.
    """
    if isinstance(case, Network):
        return optimize_network(case, progress)
    return optimize_exchanger(case, progress=progress)
