"""What a designer fits to each stock shell and tube: wall, pitch, tubesheets, baffles and strips.

Each follows from the candidate by a rule, so that the search need not try it. A key that the case
gives or varies is left alone.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, reduce

import numpy as np

from stx_model.case.optimize.keys import Bounds
from stx_model.case.optimize.rules import Rules
from stx_model.design.catalogue.candidates import OPENNESS
from stx_model.design.from_process_data.connections import (
    ends_to_allow_for,
    in_inches,
    stream_momentum,
)
from stx_model.design.from_process_data.shell_counts import Arrangement
from stx_model.design.limits.buyer_rules import fewest_baffles, fouls
from stx_model.design.limits.mechanical import bore_of, wall_strength
from stx_model.design.limits.practice_rules import END_RATIO, spacing_ratios
from stx_model.design.operating_cases import Condition
from stx_model.design.request import USUAL_GAUGE
from stx_model.design.space import Space, Values
from stx_model.hardware import nozzles, tema
from stx_model.hardware.baffles import ENDS, baffle_of, span_limit, straight_length
from stx_model.hardware.fins import root_diameter
from stx_model.hardware.lattice import LAYOUTS, centre_circle
from stx_model.maths import Value
from stx_model.units.constants import INCH

_USUAL_GAUGES = {"carbon steel": USUAL_GAUGE, "titanium": 20}
_GAUGE_OF_ALLOYS = 16
_THICKEST_GAUGE = 8
_CLEANING_LANE = 0.25 * INCH
_SHORTEST_SUPPORTED_SPAN = 0.2
"""Of TEMA's longest. The search fits so many plates, and the design keeps those that it needs."""
_HEIGHTS = (0.0, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0)
"""Under a nozzle, as shares of the height at which the way out has the nozzle's own area."""
_AREA_IN_HAND = 1.03
"""Of the way into and out of a shell."""
_WITHOUT_A_RULE = (0.1, 2.0)
"""The spacings to try, over the shell's diameter, where no rule bounds them."""


class Fittings:
    """For one build, on one arrangement of shells."""

    def __init__(
        self,
        found: Sequence[Condition],
        left_open: Callable[..., bool],
        rules: Rules,
        shells: Arrangement,
    ) -> None:
        self._found, self._rules, self._shells = found, rules, shells
        self._case = case = found[0].case
        self.unit, self._step = ("in", INCH / 16) if in_inches(case) else ("mm", 1e-3)
        exchanger = case.exchanger
        baffled = exchanger.kind == "baffled"
        fluid = case.fluid("shell_side")
        has_leaks = fluid is not None and fluid.complete and case.method.shell != "kern"
        across = exchanger.construction.shell.crosses_once
        empty_windows = (
            baffled and not baffle_of({"construction": exchanger.construction}).tubes_in_window
        )
        self._dirty = any(fouls(each.case, "shell_side") for each in found)
        laid_out = baffled and any(left_open(key) for key in ("baffle_count", "baffle_spacing"))
        wanted = {
            "tube_bwg": left_open("tube_bwg", "tube_wall", "tube_inner_diameter"),
            "tube_pitch": self._dirty and left_open("pitch_ratio"),
            "pitch_ratio": not self._dirty and left_open("tube_pitch"),
            "tubesheet_thickness": left_open("tube_length"),
            **dict.fromkeys(("baffle_count", "baffle_spacing", *ENDS), laid_out),
            "baffle_cut": has_leaks and baffled,
            "support_plates": empty_windows or across,
            **{f"{end}_nozzle_height": bore_of(case, end=end) for end in nozzles.NOZZLE_ENDS},
            "sealing_strip_pairs": has_leaks and (baffled or across) and "sealing_strips" in rules,
        }
        self.keys = {key for key, is_wanted in wanted.items() if is_wanted and left_open(key)}

    def fit(self, space: Space, values: Values) -> Values:
        """The candidates with every one of ``keys``."""
        openness = values.get(OPENNESS)
        values = {key: x for key, x in values.items() if key != OPENNESS}
        values |= self._own(self._tubes(space.sizes(values)))
        g = space.before_baffles(space.sizes(values))
        if "tubesheet_thickness" in self.keys:
            values["tubesheet_thickness"] = self._up(g["tubesheet_thickness"])
            g = space.before_baffles(space.sizes(values))
        if self.keys & {"baffle_count", "baffle_spacing"}:
            values |= self._own(self._baffles(space, g, space.sizes(values), openness))
        g = space.geometry(values | {"tube_count": 1})
        values |= self._own(self._cut(g) | self._supports(g))
        g = space.geometry(values | {"tube_count": 1})
        return values | self._own(self._heights(g) | self._strips(g))

    def _own(self, fitted: Values) -> Values:
        return {key: x for key, x in fitted.items() if key in self.keys}

    def _up(self, size: Value) -> Value:
        return np.ceil(size / self._step - 1e-6) * self._step

    def _down(self, size: Value) -> Value:
        return np.floor(size / self._step + 1e-6) * self._step

    def _bounds(self, rule: str, usual: Bounds) -> tuple[float | None, float | None]:
        return self._rules.applied(rule, usual)[1:] if rule in self._rules else (None, None)

    def _tubes(self, g: Values) -> Values:
        """The usual wall of the metal, or the next that holds the pressure; and the least pitch."""
        outer, exchanger = g["tube_outer_diameter"], self._case.exchanger
        metal = exchanger.construction.metal
        usual = _USUAL_GAUGES.get(metal.name, _GAUGE_OF_ALLOYS)
        least = self._bounds("tube_wall", Bounds("pressure_held", 1.0, None))[0] or 0.0
        hottest = max(max(each.case.known_temperatures) for each in self._found)
        gauge: Value = _THICKEST_GAUGE
        for thinner in range(_THICKEST_GAUGE + 2, usual + 1, 2) if "tube_bwg" in self.keys else ():
            bore = root_diameter(g) - 2 * tema.BWG_WALL[thinner]
            strength = wall_strength(g | {"tube_inner_diameter": bore}, metal, hottest)
            gauge = np.where(np.min(strength, axis=0) >= least, thinner, gauge)
        ratio = self._bounds("pitch_ratio", Bounds("pitch_ratio", *tema.PITCH_RATIO))[0]
        ratio = ratio or tema.PITCH_RATIO[0]
        pitch = np.maximum(ratio * outer, outer + _CLEANING_LANE)
        return {"tube_bwg": gauge, "pitch_ratio": ratio, "tube_pitch": pitch}

    def _baffles(self, space: Space, g: Values, given: Values, openness: Value) -> Values:
        """Whole baffles, with each open end as long as a central space or as its nozzle needs."""
        room = straight_length(g) - sum(given[end] for end in ENDS if end in given)
        under = self._under_nozzles(g)
        needs = {key: under.get(key, 0.0) for key in ENDS if key not in given}

        def count_at(spacing: Value) -> Value:
            return (room - sum(np.maximum(spacing, need) for need in needs.values())) / spacing + 1

        if "baffle_spacing" in given:
            spacing = given["baffle_spacing"]
            count = np.floor(count_at(spacing) + 1e-6)
        else:
            if (count := given.get("baffle_count")) is None:
                longest_end = reduce(np.maximum, ((needs | given)[end] for end in ENDS))
                closest, widest = self._spacings(space, g, longest_end)
                usual = Bounds("baffle_count", fewest_baffles(space), None)
                by_rule = math.ceil(self._bounds("few_baffles", usual)[0] or 1)
                fewest = np.maximum(np.ceil(count_at(widest)), by_rule)
                most = np.maximum(np.floor(count_at(closest)), fewest)
                count = np.round(most * (fewest / most) ** openness)
            # The longer needs are met first, and the ends that are left share with the middle.
            order, spacing = sorted(needs.values(), reverse=True), np.inf
            for met in range(len(order) + 1):
                spaces = count - 1 + len(order) - met
                spacing = np.minimum(spacing, (room - sum(order[:met])) / np.maximum(spaces, 1e-9))
            spacing = self._down(spacing) if needs else spacing
        ends = {key: np.maximum(spacing, need) for key, need in needs.items()}
        spare = room - (count - 1) * spacing - sum(ends.values())
        ends = {key: self._down(end + spare / len(ends)) for key, end in ends.items()}
        return {"baffle_count": count, "baffle_spacing": spacing, **ends}

    def _under_nozzles(self, g: Values) -> dict[str, float]:
        """The length that each baffle space needs for the nozzles that stand in it."""
        needs: dict[str, float] = {}
        for end in nozzles.NOZZLE_ENDS:
            bore = bore_of(self._case, end=end)
            for key in nozzles.spacings_under(g, end) if bore else ():
                needs[key] = max(needs.get(key, 0.0), self._up(nozzles.end_space_for(bore)))
        return needs

    def _spacings(self, space: Space, g: Values, longest_end: Value) -> tuple[Value, Value]:
        """The closest and the widest central spacing that the rules allow."""
        low, high = self._bounds("baffle_spacing", Bounds("spacing_ratio", *spacing_ratios(space)))
        shell = g["shell_diameter"]
        closest = np.maximum((low or _WITHOUT_A_RULE[0]) * shell, tema.MIN_BAFFLE_SPACING)
        closest = np.maximum(closest, self._under_nozzles(g).get("baffle_spacing", 0.0))
        widest = (high or _WITHOUT_A_RULE[1]) * shell
        if ratio := self._bounds("end_spacing", Bounds("end_ratio", *END_RATIO))[1]:
            closest = np.maximum(closest, 1.2 * longest_end / ratio)  # the ends take what is left
        share = self._bounds("unsupported_span", Bounds("span_ratio", None, 1.0))[1]
        if share and baffle_of(g).tubes_in_window:
            span = 0.97 * share * span_limit(g)
            widest = np.minimum(widest, np.minimum(span / 2, span - longest_end))
        return self._up(closest), np.maximum(widest, closest)

    def _cut(self, g: Values) -> Values:
        """Wider baffles have a deeper cut, which keeps the window as fast as the crossflow."""
        if "baffle_cut" not in self.keys:
            return {}
        baffle, ratio = baffle_of(g), g["baffle_spacing"] / g["shell_diameter"]
        cut = np.interp(ratio, (0.2, 1.0), (0.2, 0.35) if baffle.tubes_in_window else (0.15, 0.3))
        cut = np.minimum(0.05 * np.round(cut / 0.05), 0.2 if baffle.largest_cut < 0.5 else 1.0)
        low, high = self._bounds("baffle_cut", Bounds("baffle_cut", *baffle.cut_range))
        return {"baffle_cut": np.clip(cut, low or 0.0, high or 0.5)}

    def _supports(self, g: Values) -> Values:
        if "support_plates" not in self.keys:
            return {}
        spaces = [g[key] for key in ("baffle_spacing", *ENDS) if key in g] or [straight_length(g)]
        longest = reduce(np.maximum, spaces)
        return {"support_plates": np.ceil(longest / (_SHORTEST_SUPPORTED_SPAN * span_limit(g))) - 1}

    @cached_property
    def _momenta(self) -> dict[str, float]:
        """What each end of a shell is laid out for, as ``stream_momentum`` gives it."""

        def at(*ends: str) -> float:
            return max(stream_momentum(each, "shell_side", *ends) for each in self._found)

        return {
            end: max(_AREA_IN_HAND**2 * at(end), at(*ends_to_allow_for(end, self._shells)))
            for end in nozzles.NOZZLE_ENDS
        }

    def _heights(self, g: Values) -> Values:
        """The least room under each nozzle that lets the stream in and out slowly enough."""
        usual = Bounds("entrance_momentum", None, tema.MAX_ENTRANCE_MOMENTUM)
        limit, fitted = self._bounds("entrance_momentum", usual)[1], {}
        shortest = self._under_nozzles(g) if "baffle_spacing" in g else {}
        for end, count in zip(nozzles.NOZZLE_ENDS, g["construction"].shell.nozzles, strict=True):
            if (key := f"{end}_nozzle_height") not in self.keys:
                continue
            bore = bore_of(self._case, end=end)
            needed = math.sqrt(self._momenta[end] / (limit or math.inf)) / (
                self._shells.parallel * count
            )
            usual_height = nozzles.height_for(g["shell_diameter"], bore)
            under_a_plate = end == "inlet" and self._case.exchanger.impingement_plate
            shares = [share for share in _HEIGHTS if share >= 1 or not under_a_plate]
            height = self._up(shares[-1] * usual_height)
            for share in shares[-2::-1]:
                # The shortest end space, so that the tube count is the same for any baffles.
                lower = g | shortest | {key: self._up(share * usual_height)}
                area = nozzles.shell_entrance_area(lower, bore, end)
                if "baffle_spacing" in g:
                    area = np.minimum(area, nozzles.bundle_entrance_area(lower, bore, end))
                height = np.where(area >= needed, lower[key], height)
            if np.any(height > 0):
                fitted[key] = height
        return fitted

    def _strips(self, g: Values) -> Values:
        if "sealing_strip_pairs" not in self.keys:
            return {}
        depth = baffle_of(g).cut(g).crossflow_depth if "baffle_spacing" in g else centre_circle(g)
        rows = depth / (LAYOUTS[g["tube_layout"]].row_pitch * g["tube_pitch"])
        return {"sealing_strip_pairs": np.maximum(rows // tema.MOST_ROWS_PER_STRIP_PAIR, 1)}
