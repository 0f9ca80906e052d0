"""The designs to choose among: from values of the variables to a whole geometry."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np

from stx_model.case import UNKNOWN, Case
from stx_model.case.checks.optimization import VARIED_AS_ONE
from stx_model.case.optimize.keys import Variable
from stx_model.hardware import tema
from stx_model.hardware.baffles import (
    ENDS,
    FEWEST_ROWS_IN_OVERLAP,
    baffle_of,
    baffle_overlap_in_rows,
    straight_length,
)
from stx_model.hardware.geometry import (
    CHOICES,
    FROM_THE_SIDES,
    derive_geometry,
    estimate_tube_count,
    open_tubes,
    with_defaults,
)
from stx_model.hardware.tube_layout import count_depends_on
from stx_model.maths import Value
from stx_model.model.problem import given_sizes

Values: TypeAlias = dict[str, Value]
"""One design, or arrays of many: the geometry by its bare keys, and flows by their dotted ones."""

STRUCTURE = ("shells_in_series", "shells_in_parallel", "tube_passes", "tube_layout", "hairpins")
"""The choices that change the equations. Arrays of designs have one value of each."""
LENGTHS = ("tube_length", "overall_tube_length")


class Fitter(Protocol):
    """Settles some keys for each candidate, from those that were chosen."""

    keys: set[str]
    unit: str
    """In which its sizes are whole."""

    def fit(self, space: "Space", values: Values) -> Values: ...


def inputs_of(geometry: Mapping[str, Value]) -> Values:
    """The entries of a geometry that are numeric keys of ``[exchanger]``."""
    others = (*CHOICES, *FROM_THE_SIDES.values())
    return {key: x for key, x in geometry.items() if key not in others}


class Space:
    """An exchanger, some of whose keys vary. What depends on those keys follows them."""

    def __init__(
        self,
        case: Case,
        variables: Iterable[Variable],
        chosen: Collection[str] = (),
        fitter: Fitter | None = None,
    ) -> None:
        """``chosen`` are further keys that the search settles, and that have one value here."""
        self.exchanger, self.kind, self.fitter = case.exchanger, case.exchanger.kind, fitter
        self.construction = self.exchanger.construction
        self.variables = {v.name.removeprefix("exchanger."): v for v in variables}
        self.chosen = {*self.variables, *chosen, *(fitter.keys if fitter else ())}
        self.continuous = tuple(key for key, v in self.variables.items() if not v.choices)
        self.choices = {key: v.choices for key, v in self.variables.items() if v.choices}
        self.has_bundle = self.kind in ("baffled", "unbaffled")
        self.shaping_the_count = count_depends_on(self.construction) if self.has_bundle else ()
        self.smooth_count = bool({*self.continuous} & {*self.shaping_the_count})
        """Whether the tube count is continuous until the design is made buildable."""
        self._bundle_gap: float | None = None
        self.base = self._what_stays(case)
        self.length = LENGTHS[LENGTHS[1] in {*self.base, *self.variables}]
        """The key that states the length of the tubes."""
        counted = "baffle_count" in {*self.base, *self.choices, *(fitter.keys if fitter else ())}
        self.whole_baffles = self.kind != "baffled" or counted
        """Whether the baffle count needs no rounding. Nor does it if no size varies."""
        self.whole_baffles |= all("." in key for key in self.variables)

    def varies(self, *keys: str) -> bool:
        return any(key in self.variables for key in keys)

    def chooses(self, *keys: str) -> bool:
        """Whether the search has a say in one of these keys, here or in another problem."""
        return not self.chosen.isdisjoint(keys)

    def _what_stays(self, case: Case) -> dict[str, Any]:
        base = {key: value for key, value in given_sizes(case).items() if value != UNKNOWN}

        def drop(*keys: str) -> None:
            for key in keys:
                base.pop(key, None)

        if self.varies(LENGTHS[0]) and LENGTHS[1] in base:
            drop("tubesheet_thickness", "u_bend_length")
        elif {LENGTHS[1], "shell_diameter", "baffle_count", "baffle_spacing", *ENDS} <= set(base):
            # The spacings of a data sheet settle its tubesheets, which stay when the baffles move.
            base["tubesheet_thickness"] = derive_geometry(base, self.kind)["tubesheet_thickness"]
        if self.varies("tube_outer_diameter") and (outer := base.get("tube_outer_diameter")):
            if "tube_inner_diameter" in base:
                root = outer - 2 * base.get("fins.height", 0.0)
                base["tube_wall"] = (root - base.pop("tube_inner_diameter")) / 2
            if "tube_pitch" in base:
                base["pitch_ratio"] = base.pop("tube_pitch") / outer
        for group in VARIED_AS_ONE:
            if self.varies(*group):
                drop(*group)
        if self.varies("shell_diameter") and {"shell_diameter", "bundle_diameter"} <= set(base):
            self._bundle_gap = base["shell_diameter"] - base.pop("bundle_diameter")
        if self.varies(*self.shaping_the_count, "tube_layout"):
            drop("tube_count")
        if self.varies(*LENGTHS, *ENDS) and "baffle_spacing" in base:
            drop("baffle_count")
        drop(*self.variables)
        return base

    def structure(self, values: Mapping[str, Value]) -> tuple[tuple[str, int], ...]:
        return tuple((key, int(values[key])) for key in STRUCTURE if key in values)

    def sizes(self, values: Mapping[str, Value]) -> Values:
        """What states a design, before any estimate is made."""
        g = self.base | {k: x for k, x in values.items() if "." not in k and k not in STRUCTURE}
        for key in ("tube_passes", "tube_layout"):
            g[key] = int(values.get(key, getattr(self.exchanger, key)))
        if "tube_bwg" in g:
            gauges, walls = zip(*sorted(tema.BWG_WALL.items()), strict=True)
            g["tube_wall"] = np.interp(g.pop("tube_bwg"), gauges, walls)
        if self._bundle_gap is not None:
            g["bundle_diameter"] = g["shell_diameter"] - self._bundle_gap
        if "baffle_count" in values and not self.whole_baffles:
            self._close_length(g)
        return g

    def geometry(self, values: Mapping[str, Value]) -> Values:
        """Every dimension, for floats, arrays or Pyomo variables alike."""
        return derive_geometry(self.sizes(values), self.kind)

    def before_baffles(self, sizes: Mapping[str, Value]) -> Values:
        """The dimensions that follow from neither the baffles' places nor the tube count."""
        g = with_defaults(sizes, self.kind) | {"tube_count": 1}
        g.pop("baffle_count", None)
        return derive_geometry(g, "unbaffled")

    @property
    def follower(self) -> str | None:
        """The continuous variable that a whole baffle count uses up, if any does."""
        if self.whole_baffles:
            return None
        both_ends = all(end in self.base or end in self.variables for end in ENDS)
        keys = ("baffle_spacing", *((*ENDS, self.length) if both_ends else ()))
        return next((key for key in keys if key in self.continuous), None)

    def _close_length(self, g: Values) -> None:
        """Make a whole count, the spacings and the length add up. An open end does so itself."""
        if self.follower == "baffle_spacing":
            del g["baffle_spacing"]
        elif all(end in g for end in ENDS):
            spanned = (g["baffle_count"] - 1) * g["baffle_spacing"] + g[ENDS[0]] + g[ENDS[1]]
            spare = straight_length(self.before_baffles(g)) - spanned
            if self.follower:
                g[self.follower] = g[self.follower] + (spare if self.follower in ENDS else -spare)
            else:
                g |= {end: g[end] + spare / 2 for end in ENDS}

    def relaxed(self, values: Values) -> Values:
        """A design with every count that follows from its choices alone."""
        return values if self.smooth_count else self.with_tubes(values)

    def whole(self, values: Values) -> Values:
        """A design with whole tubes and, unless it has a count already, whole baffles."""
        values = self.with_tubes(self.fitter.fit(self, values) if self.fitter else values)
        if self.whole_baffles or "baffle_count" in values:
            return values
        # A count that is a hair short is taken; otherwise what is left over goes to the ends.
        return values | {"baffle_count": np.floor(self.geometry(values)["baffle_count"] + 0.1)}

    def with_tubes(self, values: Values) -> Values:
        """A design with a real layout's count. A given count stays as far as it has room."""
        passes = values.get("tube_passes", self.exchanger.tube_passes)
        given = self.base.get("tube_count")
        if not self.has_bundle or (given and passes == self.exchanger.tube_passes):
            return values
        count = estimate_tube_count(with_defaults(self.sizes(values), self.kind))
        return values | {"tube_count": np.minimum(count, given or np.inf)}

    def fits(self, g: Mapping[str, Value]) -> Value:
        """Whether the parts of each geometry have room for one another."""
        if self.kind == "lumped":
            return np.True_
        outer, bore = g["tube_outer_diameter"], g["tube_inner_diameter"]
        room = [bore, outer + 1e-9 - bore, g["shell_diameter"] - outer, g["tube_length"]]
        if self.has_bundle:
            room += [open_tubes(g) - g["tube_passes"] + 1e-9, g["tube_pitch"] - outer]
            room.append(g["shell_diameter"] + 1e-9 - g["bundle_diameter"])
        if self.kind == "baffled":
            room += [g["baffle_count"] - 1 + 1e-9, g["baffle_spacing"], *(g[end] for end in ENDS)]
            room.append(straight_length(g) - g["baffle_spacing"])
            room.append(g["tube_pitch"] - outer - g["tube_hole_clearance"])
            room.append(baffle_of(g).largest_cut - g["baffle_cut"])
        if self.construction.baffle_type == "double-segmental":
            room.append(baffle_overlap_in_rows(g) - FEWEST_ROWS_IN_OVERLAP)
        return np.all([x > 0 for x in np.broadcast_arrays(*room)], axis=0)
