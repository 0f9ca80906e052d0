"""A baffled shell whose five streams are found in every part."""

from collections.abc import Mapping
from copy import copy
from typing import Self

import numpy as np

from stx_model.correlations import bell_delaware, stream_analysis
from stx_model.correlations.tube_heat import DuctFlow, Stretch
from stx_model.correlations.wall import power_law_wall_factor
from stx_model.hardware.baffles import smooth_baffle_thickness
from stx_model.hardware.construction import Geometry
from stx_model.maths import Keep, Value, exp, mix
from stx_model.model.circular import Place
from stx_model.model.passage import Fit, Passage
from stx_model.model.plan import Plan


class StreamAnalysisShell(Passage):
    """Its film and drop are those of the copy that ``divided`` returns."""

    shell_types = ("E",)
    refuses = ("pressure_drop_clearances",)
    _crossflow_flux: Value
    _heads: Value

    def __init__(self, plan: Plan, g: Geometry, keep: Keep) -> None:
        self.bundle = bell_delaware.describe_bundle(g, keep)
        self.network = stream_analysis.describe_network(g, self.bundle, keep)
        self.flow_area, self.diameter = self.bundle.crossflow_area, self.bundle.tube_diameter

    @classmethod
    def fit(cls, plan: Plan) -> Fit:
        return Fit(
            "the stream analysis",
            (bell_delaware.LAMINAR_REYNOLDS, bell_delaware.TURBULENT_REYNOLDS),
            stream_analysis.REYNOLDS_RANGE,
            most_bypass=bell_delaware.MOST_BYPASS,
            most_leakage=stream_analysis.MOST_LEAKAGE,
        )

    @classmethod
    def further_sizes(cls, g: Geometry, keep: Keep) -> dict[str, Value]:
        if "baffle_thickness" in g:
            return {}
        return {"baffle_thickness": keep("baffle_thickness", smooth_baffle_thickness(g))}

    def divided(self, reynolds: Value, log_ratio: Value, stretch: Stretch, place: Place) -> Self:
        network, b, wall = self.network, self.bundle, power_law_wall_factor(-log_ratio)
        fluxes, central = place.close(
            "",
            network.areas,
            lambda fluxes, keep: network.central_space(fluxes, reynolds, wall, keep),
            reynolds,
        )

        def end_heads(prefix: str, ratio: Value) -> Value:
            _, end = place.close(
                prefix,
                network.crossing_streams,
                lambda fluxes, keep: network.end_space(fluxes, reynolds / ratio, wall, keep),
                reynolds,
            )
            return end.crossing / ratio**2

        inlet, outlet = 1.0 * (stretch.start == 0), 1.0 * (stretch.end == 1)
        if np.any(inlet * outlet):
            ends = end_heads("inlet_", b.inlet_ratio) * inlet
            ends = ends + end_heads("outlet_", b.outlet_ratio) * outlet
        else:  # one end space to a part will do
            ends = end_heads("end_", mix(inlet, b.outlet_ratio, b.inlet_ratio)) * (inlet + outlet)
        spaces = central.crossing * (b.baffle_count - 1) + central.window * b.baffle_count
        local = copy(self)
        local._crossflow_flux, local._heads = fluxes["crossflow"], spaces * stretch.length + ends
        return local

    def nusselt(self, flow: DuctFlow) -> Value:
        flux = self._crossflow_flux
        return stream_analysis.nusselt(self.network, flux, flow.reynolds, flow.prandtl)

    def velocity_heads(self, reynolds: Value, stretch: Stretch, log_ratio: Value) -> Value:
        return self._heads

    def stream_fractions(self, state: Mapping[str, Value]) -> dict[str, Value]:
        areas = self.network.areas
        found = {name: area * exp(state[f"part.log_{name}_flux"]) for name, area in areas.items()}
        return {name: found.get(name, 0 * found["crossflow"]) for name in stream_analysis.STREAMS}
