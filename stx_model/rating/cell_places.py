"""Where each cell of a result lies in its shell and on each stream's path."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stx_model.hardware.shell_types import SHELL_TYPES
from stx_model.model.circuit import Circuit, make_circuit

Row = dict[str, Any]


def rows(shape: tuple[int, ...], columns: Mapping[str, Any]) -> list[Row]:
    """A row for each element of a shape, from values that broadcast to it."""
    lists = [np.full(shape, x).ravel().tolist() for x in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def in_the_shell(circuit: Circuit) -> Row:
    """The columns that place a cell."""
    shell, part, _ = np.indices(circuit.shape) + 1
    return {
        "shell": shell,
        "part": part,
        "tube_pass": circuit.tube_pass + 1,
        "start": circuit.along[..., 0],
        "end": circuit.along[..., 1],
        "bottom": circuit.lane[..., 0],
        "top": circuit.lane[..., 1],
    }


def on_the_path(circuit: Circuit, side: str) -> Row:
    """The columns that place one stream's segment."""
    path = circuit.paths[side]
    return {
        "inlet_node": path.upstream,
        "outlet_node": path.downstream,
        "share": path.share,
        "heading": circuit.heading[side].astype(int),
    }


def placed(cells: list[Row], exchanger: Mapping[str, Any]) -> list[Row]:
    """The cells of a result that was saved without their places, which only E shells were."""
    shells, parts, passes = (cells[-1][key] for key in ("shell", "part", "tube_pass"))
    if shells * parts * passes != len(cells):
        raise ValueError("some cells are missing")
    parallel = "parallel" in (exchanger.get("flow_direction"), exchanger.get("arrangement"))
    co_current = parallel and (shells == 1 or exchanger["type"] == "double-pipe")
    routes = SHELL_TYPES["E"].routes
    circuit = make_circuit(routes, passes, parts, shells, parallel=parallel, co_current=co_current)
    places = rows(circuit.shape, in_the_shell(circuit))
    filled = [place | cell for place, cell in zip(places, cells, strict=True)]
    for side in circuit.paths:
        places = rows(circuit.shape, on_the_path(circuit, side))
        for cell, place in zip(filled, places, strict=True):
            cell[side] = place | cell[side]
    return filled
