"""Gives each variable of a square system an equation of its own."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow


def own_rows(rows: np.ndarray, columns: np.ndarray, size: int) -> np.ndarray:
    """From the places of a matrix's entries: for each column a row that no other has, or -1.

    It is the largest flow through the columns to the rows. SciPy's ``maximum_bipartite_matching``
    and ``structural_rank`` can take exponential time on a long chain of cells (scipy/scipy#26147).

    >>> own_rows(np.array([0, 1, 0]), np.array([0, 0, 1]), 2).tolist()
    [1, 0]
    """
    each, source, sink = np.arange(size), 2 * size, 2 * size + 1
    starts = np.concatenate([np.full(size, source), columns, size + each], dtype=np.intc)
    ends = np.concatenate([each, size + rows, np.full(size, sink)], dtype=np.intc)
    pipes = csr_array((np.ones(len(starts), np.intc), (starts, ends)), shape=(sink + 1, sink + 1))
    flow = maximum_flow(pipes, source, sink).flow.tocoo()
    paired = (flow.data > 0) & (flow.row < size)
    found = np.full(size, -1)
    found[flow.row[paired]] = flow.col[paired] - size
    return found
