"""The kinds of flow path, each tying its correlations to a geometry.

A new shell-side method is one class and one row of ``SHELL_METHODS``; an insert, one class and
one row of ``INNER_SURFACES``.
"""

import math
from dataclasses import replace

from stx_model.correlations import bell_delaware, kern, tube_friction, tube_heat, twisted_tape
from stx_model.correlations.tube_heat import TUBE_SETS, TURBULENT_REYNOLDS, DuctFlow, Stretch
from stx_model.correlations.wall import power_law_wall_factor
from stx_model.hardware.baffles import BAFFLES
from stx_model.hardware.construction import Geometry
from stx_model.hardware.fins import flow_diameter
from stx_model.hardware.geometry import open_tubes
from stx_model.hardware.lattice import LAYOUTS, centre_circle, open_share
from stx_model.maths import Keep, Value, keep_log, sqrt
from stx_model.model.passage import Fit, Passage
from stx_model.model.plan import Plan
from stx_model.model.stream_analysis import StreamAnalysisShell
from stx_model.model.surfaces import OUTER_SURFACES


class BellDelawareShell(Passage):
    takes = (*OUTER_SURFACES, *BAFFLES)

    def __init__(self, plan: Plan, g: Geometry, keep: Keep) -> None:
        self.surface = OUTER_SURFACES[plan.construction.outer_surface](g)
        self.bundle = bell_delaware.describe_bundle(g, keep)
        self.flow_area = self.bundle.crossflow_area
        self.diameter = self.bundle.tube_diameter

    @classmethod
    def fit(cls, plan: Plan) -> Fit:
        transition = (bell_delaware.LAMINAR_REYNOLDS, bell_delaware.TURBULENT_REYNOLDS)
        return Fit(
            "Bell-Delaware",
            transition,
            bell_delaware.REYNOLDS_RANGE,
            most_bypass=bell_delaware.MOST_BYPASS,
            most_leakage=bell_delaware.MOST_LEAKAGE,
        )

    def nusselt(self, flow: DuctFlow) -> Value:
        plain = bell_delaware.nusselt(self.bundle, flow.reynolds, flow.prandtl)
        return plain * self.surface.colburn_ratio(flow.reynolds)

    def velocity_heads(self, reynolds: Value, stretch: Stretch, log_ratio: Value) -> Value:
        wall = power_law_wall_factor(-log_ratio) * self.surface.friction_ratio
        inlet, outlet = 1.0 * (stretch.start == 0), 1.0 * (stretch.end == 1)
        return bell_delaware.velocity_heads(
            self.bundle, reynolds, wall, stretch.length, inlet, outlet
        )

    def factors(self, reynolds: Value) -> dict[str, Value]:
        heat = bell_delaware.heat_factors(self.bundle, reynolds)
        return heat | bell_delaware.drop_factors(self.bundle, reynolds)


class CrossflowShell(Passage):
    """An X shell: the ideal tube bank over the whole length, less what passes round the bundle."""

    takes = (*OUTER_SURFACES, "single-segmental")

    def __init__(self, plan: Plan, g: Geometry, keep: Keep) -> None:
        self.surface = OUTER_SURFACES[plan.construction.outer_surface](g)
        self.diameter, self.layout = flow_diameter(g), g["tube_layout"]
        lattice, pitch, centres = LAYOUTS[self.layout], g["tube_pitch"], centre_circle(g)
        lane = g["shell_diameter"] - g["bundle_diameter"]
        width = lane + centres * open_share(g)
        self.flow_area = keep_log(keep, "crossflow_area", g["tube_length"] * width)
        self.rows = keep_log(keep, "crossflow_rows", centres / (lattice.row_pitch * pitch))
        bypass = bell_delaware.open_bypass(lane / width, g["sealing_strip_pairs"], self.rows)
        self.bypass, self.pitch_ratio = keep("open_bypass", bypass), pitch / self.diameter

    @classmethod
    def fit(cls, plan: Plan) -> Fit:
        return BellDelawareShell.fit(plan)

    def nusselt(self, flow: DuctFlow) -> Value:
        colburn = bell_delaware.colburn_factor(flow.reynolds, self.pitch_ratio, self.layout)
        colburn = colburn * self.surface.colburn_ratio(flow.reynolds)
        return (
            colburn * self.factors(flow.reynolds)["j_b"] * flow.reynolds * flow.prandtl ** (1 / 3)
        )

    def velocity_heads(self, reynolds: Value, stretch: Stretch, log_ratio: Value) -> Value:
        friction = bell_delaware.friction_factor(reynolds, self.pitch_ratio, self.layout)
        friction = friction * self.surface.friction_ratio * power_law_wall_factor(-log_ratio)
        return 4 * friction * self.factors(reynolds)["r_b"] * self.rows * stretch.length

    def factors(self, reynolds: Value) -> dict[str, Value]:
        turbulent = bell_delaware.turbulent_share(reynolds)
        return dict.fromkeys(("j_c", "j_l", "j_b", "j_s", "j_r", "r_l", "r_b", "r_s"), 1.0) | {
            "j_b": bell_delaware.bypass_heat_factor(self.bypass, turbulent),
            "r_b": bell_delaware.bypass_drop_factor(self.bypass, turbulent),
        }


class KernShell(Passage):
    ignores = (
        "baffle_cut",
        "sealing_strip_pairs",
        "pass_lanes",
        "pass_lane_width",
        "shell_baffle_clearance",
        "tube_hole_clearance",
        "pressure_drop_clearances",
    )

    def __init__(self, plan: Plan, g: Geometry, keep: Keep) -> None:
        pitch, outer = g["tube_pitch"], g["tube_outer_diameter"]
        self.shell_diameter, self.baffle_count = g["shell_diameter"], g["baffle_count"]
        area = kern.flow_area(self.shell_diameter, g["baffle_spacing"], pitch, outer)
        self.flow_area = keep_log(keep, "crossflow_area", area)
        diameter = kern.equivalent_diameter(pitch, outer, g["tube_layout"])
        self.diameter = keep_log(keep, "equivalent_diameter", diameter)

    @classmethod
    def fit(cls, plan: Plan) -> Fit:
        transition = (bell_delaware.LAMINAR_REYNOLDS, kern.REYNOLDS_RANGE[0])
        return Fit(
            "Kern's method", transition, kern.REYNOLDS_RANGE, most_bypass=bell_delaware.MOST_BYPASS
        )

    def nusselt(self, flow: DuctFlow) -> Value:
        return kern.nusselt(flow.reynolds, flow.prandtl)

    def velocity_heads(self, reynolds: Value, stretch: Stretch, log_ratio: Value) -> Value:
        whole = kern.velocity_heads(reynolds, self.shell_diameter, self.diameter, self.baffle_count)
        return whole * stretch.length * power_law_wall_factor(-log_ratio)


class _Duct(Passage):
    """Flow along the tubes, inside or outside them."""

    along_tubes = True
    turn_loss: float
    poiseuille: Value = 64.0

    def __init__(self, plan: Plan, g: Geometry, keep: Keep) -> None:
        self.tube_set = TUBE_SETS[plan.tube_method]
        classical = plan.model == "mean"
        self.correlation = self.tube_set.classical_nusselt if classical else self.tube_set.nusselt
        self.length, self.roughness = g["tube_length"], g["tube_roughness"]
        # Kern corrects friction for the wall's viscosity in a shell's tubes, but not in pipes.
        self.isothermal_friction = self.tube_set.kern_friction and plan.kind == "double-pipe"

    @classmethod
    def fit(cls, plan: Plan) -> Fit:
        tube_set = TUBE_SETS[plan.tube_method]
        return Fit(
            plan.tube_method,
            transition=(tube_set.laminar_below, TURBULENT_REYNOLDS),
            reynolds=(0.0, tube_set.most_reynolds),
            prandtl=tube_set.prandtl_range,
            prandtl_matters_above=tube_set.laminar_below,
            unsure_reynolds=tube_set.untrusted_reynolds,
        )

    def velocity_heads(self, reynolds: Value, stretch: Stretch, log_ratio: Value) -> Value:
        friction = tube_friction.velocity_heads(
            self.tube_set,
            reynolds,
            self.length / self.diameter,
            self.roughness / self.diameter,
            stretch,
            0.0 if self.isothermal_friction else log_ratio,
            self.poiseuille,
        )
        return friction + self.turn_loss * stretch.length


class Tubes(_Duct):
    def __init__(self, plan: Plan, g: Geometry, keep: Keep) -> None:
        super().__init__(plan, g, keep)
        self.diameter = g["tube_inner_diameter"]
        per_pass = open_tubes(g) / plan.tube_passes
        self.flow_area = keep_log(keep, "pass_area", per_pass * math.pi / 4 * self.diameter**2)
        self.turn_loss = plan.return_loss

    def nusselt(self, flow: DuctFlow) -> Value:
        return self.correlation(flow)


class TapedTubes(Tubes):
    """Tubes with a twisted tape. Velocity and Reynolds number stay those of the empty tube."""

    along_tubes = False
    ignores = ("tube_roughness",)

    def __init__(self, plan: Plan, g: Geometry, keep: Keep) -> None:
        super().__init__(plan, g, keep)
        thickness = g["insert.thickness"] / self.diameter
        self.tape = twisted_tape.Tape(g["insert.twist_ratio"], thickness)

    @classmethod
    def fit(cls, plan: Plan) -> Fit:
        unsure = twisted_tape.UNSURE_REYNOLDS
        method = "the twisted tape's correlation"
        return Fit(method, unsure, (0.0, 1e6), unsure_reynolds=unsure)

    def nusselt(self, flow: DuctFlow) -> Value:
        return twisted_tape.nusselt(self.tape, flow)

    def wall_factor(self, log_ratio: Value, reynolds: Value) -> Value:
        return twisted_tape.wall_factor(log_ratio, reynolds)

    def velocity_heads(self, reynolds: Value, stretch: Stretch, log_ratio: Value) -> Value:
        friction = twisted_tape.friction_factor(self.tape, reynolds) * self.length / self.diameter
        return (friction * power_law_wall_factor(-log_ratio) + self.turn_loss) * stretch.length


class Annulus(_Duct):
    """A double pipe's annulus, or an unbaffled shell. ``diameter`` is the hydraulic one."""

    def __init__(self, plan: Plan, g: Geometry, keep: Keep) -> None:
        super().__init__(plan, g, keep)
        shell, outer, tubes = g["shell_diameter"], g["tube_outer_diameter"], g.get("tube_count", 1)
        free = shell**2 - tubes * outer**2
        self.flow_area = keep_log(keep, "free_area", math.pi / 4 * free)
        self.diameter = keep_log(keep, "hydraulic_diameter", free / (shell + tubes * outer))
        self.heated_over_hydraulic = 1 + shell / (tubes * outer)
        self.diameter_ratio = keep("diameter_ratio", outer * sqrt(tubes) / shell)
        self.poiseuille = tube_friction.annulus_poiseuille(self.diameter_ratio)
        self.turn_loss = 0.5 if plan.hairpins else 0.0  # one velocity head a hairpin
        self.has_own_laminar_form = plan.tube_method == "gnielinski"

    @classmethod
    def fit(cls, plan: Plan) -> Fit:
        fit = super().fit(plan)
        if plan.tube_method == "gnielinski":
            return fit
        return replace(fit, unsure_reynolds=(0.0, fit.unsure_reynolds[1]))  # no laminar form

    def nusselt(self, flow: DuctFlow) -> Value:
        """The tube's correlation on Kern's heated-perimeter diameter.

        That gives a third of the true laminar coefficient, so the default set has its own form.
        """
        ratio = self.heated_over_hydraulic
        wide = replace(flow, reynolds=flow.reynolds * ratio, slenderness=flow.slenderness / ratio)
        if not self.has_own_laminar_form:
            return self.correlation(wide) / ratio
        return tube_heat.across_transition(
            flow.reynolds,
            lambda reynolds: tube_heat.annulus_laminar(flow, reynolds, self.diameter_ratio),
            lambda reynolds: tube_heat.gnielinski_turbulent(wide, reynolds * ratio) / ratio,
        )


SHELL_METHODS: dict[str, type[Passage]] = {
    "bell-delaware": BellDelawareShell,
    "kern": KernShell,
    "stream-analysis": StreamAnalysisShell,
}
"""Flow across baffles, by ``method.shell``."""
INNER_SURFACES: dict[str, type[Passage]] = {"plain": Tubes, "twisted-tape": TapedTubes}
"""Flow in the tubes, by ``Construction.inner_surface``."""


def passage_type(side: str, plan: Plan) -> type[Passage]:
    """The kind of flow path that one side has."""
    if side == "tube_side":
        return INNER_SURFACES[plan.construction.inner_surface]
    if plan.shell_type.crosses_once:
        return CrossflowShell
    return SHELL_METHODS[plan.shell_method] if plan.kind == "baffled" else Annulus
