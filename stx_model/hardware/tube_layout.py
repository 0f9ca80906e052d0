"""One layout of the tubes, behind both their estimated count and their drawing.

A full bundle holds Phadke's count. Those tubes are placed on their lattice, with a lane for each
pass partition, and any that stand in the way of a plate, a nozzle or an empty window are taken
out. It is a layout that would hold the count, not a drilling plan. Partitions lie level, and
nozzles at the top and the bottom; the lattice turns with the baffles' cut.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stx_model.hardware import tema
from stx_model.hardware.baffles import BAFFLES, baffle_of
from stx_model.hardware.construction import Construction, Geometry, construction_of
from stx_model.hardware.lattice import (
    LAYOUTS,
    centre_circle,
    layout_tube_count,
    segment_share,
    smooth_tube_count,
)
from stx_model.hardware.nozzles import NOZZLE_ENDS, PLATE_THICKNESS, depth_to_tubes
from stx_model.maths import Value, at_most

_LANE_WIDTHS = (1.5, 1.25, 1.0)
"""From centre to centre across a lane, in pitches: the widest that holds the count is taken."""
_SHIFTS = tuple(itertools.product((0.0, 0.5), repeat=2))
_SIZES = ("bundle_diameter", "tube_outer_diameter", "tube_pitch")


class Run(NamedTuple):
    """Tubes side by side in one row, from the centre of the first. Lengths are in metres."""

    x: float
    y: float
    tubes: int


class TubeLayout(NamedTuple):
    """Heights are above the axis, and the shell's inlet is at the top."""

    runs: list[Run]
    step: float
    """From one tube of a run to the next."""
    lanes: list[float]
    """The height of each horizontal partition. A longitudinal baffle lies in the middle one."""
    split: bool
    """Whether there is a vertical partition as well."""
    plate: float | None = None
    """The height of an impingement plate's upper face."""

    @property
    def tubes(self) -> int:
        return sum(run.tubes for run in self.runs)


class Partitions(NamedTuple):
    """How the tubesheet is divided among the passes."""

    bands: int
    """One above the other."""
    split: bool
    """Whether each band is halved by a vertical partition."""


def partitions(tube_passes: int, construction: Construction) -> Partitions:
    """Quadrants from four passes on, unless a longitudinal baffle would then have no lane."""
    if construction.longitudinal_baffle and tube_passes % 4:
        return Partitions(max(tube_passes, 2), False)
    return Partitions(tube_passes // 2, True) if tube_passes > 2 else Partitions(tube_passes, False)


def lanes_along_flow(tube_passes: int, construction: Construction) -> int:
    """The pass lanes that the crossflow can run down."""
    bands, split = partitions(tube_passes, construction)
    if construction.baffle_orientation == "horizontal":
        return int(split)
    return bands - 1 - construction.longitudinal_baffle


def usual_lane_width(g: Geometry) -> Value:
    """The clear width of those lanes: wider where they lie between the legs of U-tubes."""
    construction = construction_of(g)
    split = partitions(g["tube_passes"], construction).split
    along_the_bends = split == (construction.baffle_orientation == "horizontal")
    if construction.u_tubes and along_the_bends and not construction.longitudinal_baffle:
        return (tema.SMALLEST_U_BEND - 1) * g["tube_outer_diameter"]
    return tema.PASS_LANE_WIDTH


def _has_bends(construction: Construction) -> bool:
    """``u_tubes`` alone leaves the count that of a straight bundle."""
    return construction.rear_head == "U"


def _reach(g: Geometry) -> dict[str, Value]:
    """How far "up", "down" and "sideways" a tube's centre may lie, where something limits it."""
    construction, shell = construction_of(g), g.get("shell_diameter")
    reach = {}
    if not baffle_of(g).tubes_in_window:
        level = construction.baffle_orientation == "horizontal"
        reach = dict.fromkeys(
            ("up", "down") if level else ("sideways",), shell * (0.5 - g["baffle_cut"])
        )
    for end, way in zip(NOZZLE_ENDS, ("up", "down"), strict=True):
        if f"{end}_nozzle_height" in g:
            reach[way] = (shell - g["tube_outer_diameter"]) / 2 - depth_to_tubes(g, end)
    legs_above_each_other = not partitions(g["tube_passes"], construction).split
    heights = [reach[way] for way in ("up", "down") if way in reach]
    if _has_bends(construction) and legs_above_each_other and heights:
        reach["up"] = reach["down"] = at_most(heights[0], heights[-1], 1e-6)
    return reach


def count_depends_on(construction: Construction) -> tuple[str, ...]:
    """The sizes of ``[exchanger]`` that settle an estimated count."""
    windows = () if BAFFLES[construction.baffle_type].tubes_in_window else ("baffle_cut",)
    return ("shell_diameter", *_SIZES, "pitch_ratio", *windows)


def filled_share(g: Geometry) -> Value:
    """The share of a full bundle that plates, nozzles and empty windows leave, smoothly."""
    centres, share = centre_circle(g), 1.0
    for way, reach in _reach(g).items():
        share = share - (2 if way == "sideways" else 1) * segment_share(centres, reach)
    return share


def smooth_count(g: Geometry) -> Value:
    """A continuous count, for when one of the sizes is an unknown."""
    bundle, outer, pitch = (g[key] for key in _SIZES)
    full = smooth_tube_count(bundle, outer, pitch, g["tube_layout"], g["tube_passes"])
    return full * filled_share(g)


def count_tubes(g: Geometry) -> Value:
    """The holes in one tubesheet of the fullest layout: a whole number, or an array of them."""
    sizes = _sizes(g)
    choices = (int(g["tube_layout"]), int(g["tube_passes"]), construction_of(g))
    if not any(map(np.ndim, sizes)):
        return _count(_Sheet(*choices, *map(float, sizes)))
    columns = np.broadcast_arrays(*sizes)
    rows = zip(*(column.ravel().tolist() for column in columns), strict=True)
    return np.reshape([_count(_Sheet(*choices, *row)) for row in rows], columns[0].shape)


def lay_out(g: Geometry) -> TubeLayout:
    """Places ``tube_count`` tubes, the nearest to the axis first. Any that find no room are left
    out. ``g`` is a completed geometry, or a result's ``exchanger``."""
    construction, tubes = construction_of(g), max(round(g["tube_count"]), 1)
    sheet = _Sheet(g["tube_layout"], g["tube_passes"], construction, *map(float, _sizes(g)))
    nominal = sheet.full_count if sheet.is_trimmed else min(tubes, sheet.full_count)
    lattices = itertools.chain(
        sheet.lattices(nominal), sheet._replace(lane_width=0.0).lattices(nominal)
    )
    lattice, room = _first_to_hold(((each, sheet.clear(each)) for each in lattices), tubes)
    chosen, pitch = lattice.nearest(room, tubes), sheet.pitch
    split, runs = lattice.split, []
    for x, y, taken in zip(lattice.x, lattice.y[:, 0], chosen, strict=True):
        for half in (x < 0, x > 0) if split else (True,):
            if (row := x[taken & half]).size:
                runs.append(Run(pitch * float(row[0]), pitch * float(y), row.size))
    plate = None
    if construction.impingement_plate:
        plate = float(g["shell_diameter"] / 2 - depth_to_tubes(g, "inlet") + PLATE_THICKNESS)
    return TubeLayout(runs, pitch * sheet.step, (pitch * lattice.lanes).tolist(), split, plate)


def _sizes(g: Geometry) -> list[Value]:
    """The numbers of a ``_Sheet``."""
    reach = _reach(g)
    lane = g.get("pass_lane_width", 0.0) if g.get("pass_lanes") else 0.0
    ways = (reach.get(way, math.inf) for way in ("up", "down", "sideways"))
    return [*(g[key] for key in _SIZES), lane, *ways]


class _Lattice(NamedTuple):
    """Positions by row and column, in pitches."""

    x: np.ndarray
    y: np.ndarray
    distance: np.ndarray
    lanes: np.ndarray
    split: bool

    def nearest(self, room: np.ndarray, tubes: int) -> np.ndarray:
        """So many of the positions with room. Mirror images are taken one after the other."""
        places = np.flatnonzero(room)
        if places.size <= tubes:
            return room
        x, y, distance = (each.ravel()[places] for each in (self.x, self.y, self.distance))
        # Of four images, those across the lane between a U-tube's legs must come together.
        order = np.lexsort((y if self.split else x, np.abs(x), distance.round(9)))
        chosen = np.zeros_like(room)
        chosen.flat[places[order[:tubes]]] = True
        return chosen


class _Sheet(NamedTuple):
    """All that settles the layout of a tubesheet. Lengths are in metres."""

    angle: int
    passes: int
    construction: Construction
    bundle: float
    outer: float
    pitch: float
    lane_width: float
    """The least clear width of the lanes along the crossflow."""
    up: float
    down: float
    sideways: float

    @property
    def partitions(self) -> Partitions:
        return partitions(self.passes, self.construction)

    @property
    def is_trimmed(self) -> bool:
        return min(self.up, self.down, self.sideways) < math.inf

    @property
    def full_count(self) -> int:
        passes = max(self.passes, self.partitions.bands)
        return layout_tube_count(self.bundle, self.outer, self.pitch, self.angle, passes)

    @property
    def _level_angle(self) -> int:
        """The lattice as seen from above, where a vertical cut sends the flow sideways."""
        turned = self.construction.baffle_orientation == "vertical" and self.angle in (30, 60)
        return 90 - self.angle if turned else self.angle

    @property
    def _mirrored(self) -> bool:
        """Whether a lane lies on the axis. It moves off where one half has lost more tubes."""
        balanced = self.up == self.down or self.construction.longitudinal_baffle
        return self.partitions.bands % 2 == 0 and balanced

    @property
    def radius(self) -> float:
        """How far from the axis a tube's centre may lie, in pitches."""
        return (self.bundle - self.outer) / 2 / self.pitch

    @property
    def step(self) -> float:
        return LAYOUTS[self._level_angle].transverse_pitch

    def inside(self, lattice: _Lattice) -> np.ndarray:
        return lattice.distance <= self.radius + 1e-9

    def clear(self, lattice: _Lattice) -> np.ndarray:
        """The positions inside the bundle that nothing else has a claim on."""
        x, y = lattice.x * self.pitch, lattice.y * self.pitch
        free = (y <= self.up + 1e-9) & (-y <= self.down + 1e-9) & (abs(x) <= self.sideways + 1e-9)
        return free & self.inside(lattice)

    def lattices(self, tubes: int) -> Iterator[_Lattice]:
        """Lattices whose bands share about so many tubes equally, the widest lanes first."""
        (bands, split), construction = self.partitions, self.construction
        level_lanes, upright_lane = np.zeros(bands - 1), 0.0
        stated = (self.lane_width + self.outer) / self.pitch
        if construction.baffle_orientation == "vertical":
            level_lanes += stated
        else:
            upright_lane = stated
        bend = _has_bends(construction) * tema.SMALLEST_U_BEND * self.outer / self.pitch
        middle = max(construction.longitudinal_baffle * _LANE_WIDTHS[0], 0.0 if split else bend)
        if bands % 2 == 0:
            level_lanes[bands // 2 - 1] = max(level_lanes[bands // 2 - 1], middle)
        for lane in _LANE_WIDTHS[: 1 if bands == 1 else None]:
            widths = (np.maximum(level_lanes, lane), max(upright_lane, bend, lane))
            for across, up in _SHIFTS[:: 2 if self._mirrored else 1]:
                yield self._lattice(tubes, *widths, across, up)

    def _lattice(
        self, tubes: int, level_lanes: np.ndarray, upright_lane: float, across: float, up: float
    ) -> _Lattice:
        """A lattice moved ``across`` and ``up`` by parts of a step, and opened at its lanes."""
        (bands, split), angle, step = self.partitions, self._level_angle, self.step
        rise = LAYOUTS[angle].row_pitch
        filled = math.sqrt(tubes * rise * step / math.pi)
        high, wide = (math.ceil(self.radius / size) + bands for size in (rise, step))
        rows = np.arange(-high, high)
        mirrored = self._mirrored
        y = (rows + (0.5 if mirrored else up)) * rise

        # Each band takes an equal share of the tubes, and at least one row.
        chords = np.sqrt(np.maximum(filled**2 - y**2, 0)).clip(max=self.sideways / self.pitch)
        chords = chords * (y <= self.up / self.pitch) * (-y <= self.down / self.pitch) + 1e-9
        below = np.cumsum(chords) / chords.sum()
        last_rows = np.abs(below - np.arange(1, bands)[:, None] / bands).argmin(axis=1)
        if mirrored:
            lower = last_rows[: bands // 2 - 1]
            last_rows = np.concatenate([lower, [high - 1], 2 * high - 2 - lower[::-1]])
        if (last_rows[1:] <= last_rows[:-1]).any():
            last_rows = high - bands // 2 + np.arange(bands - 1)
        opened = np.concatenate([[0.0], np.cumsum(level_lanes - rise)])
        y += (opened - opened[-1] / 2)[np.searchsorted(last_rows, rows + high)]

        parity = (rows + (mirrored & (rows < 0))) if angle != 90 else 0 * rows
        offset = ((parity / 2 + across) % 1)[:, None]
        if split:
            right = upright_lane / 2 + (np.arange(wide) + offset) * step
            x = np.hstack([-right[:, ::-1], right])
        else:
            x = (np.arange(-wide, wide) + offset) * step
        lanes, y = (y[last_rows] + y[last_rows + 1]) / 2, y[:, None]
        return _Lattice(x, y + 0 * x, np.sqrt(x * x + y * y), lanes, split)


def _first_to_hold(
    candidates: Iterator[tuple[_Lattice, np.ndarray]], tubes: int
) -> tuple[_Lattice, np.ndarray]:
    """The first lattice with room for so many tubes, or else the one with the most."""
    tried = []
    for lattice, room in candidates:
        if np.count_nonzero(room) >= tubes:
            return lattice, room
        tried.append((lattice, room))
    return max(tried, key=lambda pair: np.count_nonzero(pair[1]))


@functools.lru_cache(maxsize=100_000)
def _count(sheet: _Sheet) -> int:
    if not sheet.bundle > sheet.outer or not sheet.pitch > 0:
        return 0
    construction, full = sheet.construction, sheet.full_count
    special = _has_bends(construction) or construction.longitudinal_baffle or sheet.lane_width
    if not (full and (special or sheet.is_trimmed)):
        return full
    full -= full % 2 * _has_bends(construction)
    lattice, room = _first_to_hold(((x, sheet.inside(x)) for x in sheet.lattices(full)), full)
    return int(np.count_nonzero(lattice.nearest(room, full) & sheet.clear(lattice)))
