"""``rate``, for the case of one exchanger or for a network."""

from typing import TYPE_CHECKING, overload

from stx_model.case import Case
from stx_model.case.network import Network
from stx_model.rating.rate import rate_with
from stx_model.rating.result import Result
from stx_model.rating.simulation import Simulation

if TYPE_CHECKING:  # a network's modules are loaded only for a network
    from stx_model.rating.network.result import NetworkResult
    from stx_model.rating.network.simulation import NetworkSimulation


class Rater:
    """Rates cases and networks in turn, keeping each model for the next of the same shape."""

    def __init__(self) -> None:
        self._train = Simulation()
        self._network: NetworkSimulation | None = None

    def rate(self, case: Case | Network, *, with_cells: bool = True) -> "Result | NetworkResult":
        if not isinstance(case, Network):
            return rate_with(self._train, case, with_cells=with_cells)
        from stx_model.rating.network.rate import rate_network
        from stx_model.rating.network.simulation import NetworkSimulation

        self._network = self._network or NetworkSimulation()
        return rate_network(self._network, case, with_cells=with_cells)


@overload
def rate(case: Case) -> Result: ...
@overload
def rate(case: Network) -> "NetworkResult": ...
def rate(case: Case | Network) -> "Result | NetworkResult":
    """Solve a case or a network for its outlets, or for each ``"?"``, and check any requirement.

    Raises ``CaseError`` for what the model cannot take, such as a stream that would boil,
    ``InfeasibleError`` if no value of a ``"?"`` will do, and ``SolveError`` if IPOPT fails.

    >>> from stx_model import example
    >>> round(rate(example("condenser")).area, 3)
    0.509
    """
    return Rater().rate(case)
