"""A circuit with its coefficients held, which is a linear network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from stx_model.case.quantities import SIDES
from stx_model.correlations import arrangements
from stx_model.maths import Value
from stx_model.model.circuit import Circuit


@dataclass(frozen=True)
class Exchange:
    """The heat of each cell as a linear function of the temperatures around it."""

    conductance: Value
    inlet_weight: Mapping[str, Value]
    """The share of each stream's inlet, against its outlet, in the driving difference."""
    inverse_capacity: Mapping[str, Value]
    """Each segment's temperature change per watt."""
    at_nodes: Mapping[str, tuple[Value, Value]] = field(default_factory=dict)
    """A stream's temperatures and enthalpies, where its heat capacity may vary."""
    drift: Mapping[str, Value] = field(default_factory=dict)
    """Each segment's change of temperature with no heat, as when a real gas loses pressure."""


def cell_law(circuit: Circuit, a: Value, b: Value) -> tuple[Value, dict[str, Value]]:
    """Each cell's conductance over its UA, and ``Exchange.inlet_weight``.

    ``a`` and ``b`` are the transfer units of the parts and of the cells. A part with one tube
    stream is an exchanger whose effectiveness is known.
    """
    if circuit.shape[2] == 1:
        return arrangements.at_an_angle(a, b, circuit.alignment), dict.fromkeys(SIDES, 1.0)
    return 1.0, dict(zip(SIDES, map(arrangements.inlet_weight, (a, b)), strict=True))


def solve_network(
    circuit: Circuit, exchange: Exchange, count: int = 1, shell_inlet: float = 1.0
) -> dict[str, np.ndarray]:
    """Each stream's temperature at its nodes, above that of the tube inlet.

    ``count`` networks are solved at once: the exchange's arrays may have that first axis, and the
    answers always do.
    """
    from scipy.sparse.linalg import splu

    paths = circuit.paths
    first = {"shell_side": 0, "tube_side": paths["shell_side"].node_count}
    size = first["tube_side"] + paths["tube_side"].node_count
    entries: list[tuple[Value, Value, Value]] = [(np.arange(size), np.arange(size), 1.0)]
    conductance = exchange.conductance * np.ones(circuit.shape)
    # A segment's row says: outlet - inlet = the heat gained over the capacity rate.
    for side, sign in zip(SIDES, (1.0, -1.0), strict=True):
        path, row = paths[side], paths[side].downstream + first[side]
        entries.append((row, path.upstream + first[side], -1.0))
        gain = sign * conductance * exchange.inverse_capacity[side]
        for source, source_sign in zip(SIDES, (1.0, -1.0), strict=True):
            weight, ends = exchange.inlet_weight[source], paths[source]
            for nodes, share in ((ends.upstream, weight), (ends.downstream, 1 - weight)):
                entries.append((row, nodes + first[source], gain * source_sign * share))
        if path.sources:
            into = np.repeat(path.junctions, [len(nodes) for nodes in path.sources])
            feeds = np.concatenate(path.sources)
            capacity = _secants(*exchange.at_nodes.get(side, (None, None)), into, feeds)
            weights = capacity / np.bincount(into, capacity)[into]
            entries.append((into + first[side], feeds + first[side], -weights))
    if circuit not in _PATTERNS:
        _PATTERNS[circuit] = _Pattern(entries, size)
    matrix = _PATTERNS[circuit].matrix([values for *_, values in entries], count)
    inlets = np.zeros((count, size))
    inlets[:, 0] = shell_inlet
    for side, drift in exchange.drift.items():
        inlets[:, paths[side].downstream + first[side]] = drift
    try:
        solution = splu(matrix, relax=1, panel_size=1).solve(inlets.ravel()).reshape(count, size)
    except RuntimeError:  # singular, as when an area without end leaves the pinch anywhere
        solution = np.full((count, size), np.nan)
    return dict(zip(SIDES, np.split(solution, [first["tube_side"]], axis=1), strict=True))


class _Pattern:
    """Where the entries of a circuit's network lie in its matrix, which no sweep changes."""

    def __init__(self, entries: list[tuple[Value, Value, Value]], size: int) -> None:
        cells = [j * size + i + np.zeros(np.shape(x)[-3:], int) for i, j, x in entries]
        self.size, self.shapes = size, [(1, 1, 1, *x.shape)[-3:] for x in cells]
        filled, self.slots = np.unique(np.concatenate(cells, axis=None), return_inverse=True)
        columns, self.rows = np.divmod(filled, size)
        self.starts = np.searchsorted(columns, np.arange(size))

    def matrix(self, entries: list[Value], count: int) -> Any:
        """With ``count`` networks along its diagonal."""
        from scipy.sparse import csc_array

        whole = [np.empty((count, *shape)) for shape in self.shapes]
        for array, entry in zip(whole, entries, strict=True):
            array[...] = entry
        values = np.hstack([array.reshape(count, -1) for array in whole])
        copies, filled = np.arange(count)[:, None], len(self.rows)
        data = np.bincount((self.slots + filled * copies).ravel(), values.ravel())
        rows = (self.rows + self.size * copies).ravel().astype(np.intc)
        starts = np.append(self.starts + filled * copies, len(data)).astype(np.intc)
        return csc_array((data, rows, starts), shape=(count * self.size,) * 2)


_PATTERNS: WeakKeyDictionary[Circuit, _Pattern] = WeakKeyDictionary()


def solve_chain(circuit: Circuit, fall: np.ndarray, rise: np.ndarray) -> dict[str, np.ndarray]:
    """``solve_network`` for many networks that are each one chain of cells, at far less cost.

    Arrays have a row for each cell or node, and a column for each network. ``fall`` and ``rise``
    are the changes of the shell and tube streams in a cell, per kelvin between its inlets.
    """
    cells, count = fall.shape
    shell, tube = np.ones((cells + 1, count)), np.zeros((cells + 1, count))
    if circuit.alignment > 0:
        for i in range(cells):
            drive = shell[i] - tube[i]
            shell[i + 1], tube[i + 1] = shell[i] - fall[i] * drive, tube[i] + rise[i] * drive
        return {"shell_side": shell, "tube_side": tube}
    # From the tube inlet back, each tube temperature as a multiple of the shell one beside it.
    for i in reversed(range(cells)):
        shell[i + 1] = (1 - fall[i]) / (1 - fall[i] * tube[i + 1])
        tube[i] = rise[i] + (1 - rise[i]) * tube[i + 1] * shell[i + 1]
    shell = shell.cumprod(axis=0)
    return {"shell_side": shell, "tube_side": (tube * shell)[::-1]}


def _secants(temperature: Value, enthalpy: Value, into: np.ndarray, feeds: np.ndarray) -> Value:
    """The heat capacity of each stream on its way to its junction's temperature."""
    if temperature is None:
        return np.ones(len(feeds))
    rise, gain = (x[into] - x[feeds] for x in (temperature, enthalpy))
    usual = np.ptp(enthalpy) / np.ptp(temperature) if np.ptp(temperature) > 1e-6 else 1.0
    return np.abs(gain * rise + 1e-12 * usual) / (rise * rise + 1e-12)
