"""What a result says of its inputs: the whole geometry, the method, and each estimate."""

from collections.abc import Mapping
from typing import Any

from stx_model.case import Case
from stx_model.case.geometry_checks import BAFFLE_LAYOUT
from stx_model.case.quantities import SIDES
from stx_model.correlations.tube_heat import TUBE_SETS
from stx_model.hardware.baffles import baffle_thickness
from stx_model.hardware.construction import construction_of
from stx_model.hardware.fins import root_diameter
from stx_model.hardware.geometry import FROM_THE_SIDES, open_tubes
from stx_model.hardware.lattice import layout_tube_count
from stx_model.hardware.tube_layout import count_depends_on, lanes_along_flow
from stx_model.model.passages import passage_type
from stx_model.model.plan import Plan
from stx_model.rating.result import Estimate
from stx_model.units.constants import ATMOSPHERE

_BASES = {
    "tube_passes": "none given",
    "tube_layout": "usual value",
    "bundle_diameter": "usual clearance of a fixed tubesheet or U-tube bundle",
    "tube_count": "full layout, by Phadke's count",
    "pitch_ratio": "usual value",
    "tubesheet_thickness": "from the shell's size and the pressures; no code design",
    "u_bend_length": "0.3 bundle diameters, swept by the shell stream",
    "tube_length": "the overall length, less what the tubesheets cover",
    "baffle_cut": "usual value",
    "baffle_spacing": "from the length and the baffle count",
    "baffle_count": "from the length and the spacings",
    "inlet_baffle_spacing": "from the length and the central spacing",
    "outlet_baffle_spacing": "from the length and the central spacing",
    "baffle_thickness": "TEMA's, for this shell and span",
    "sealing_strip_pairs": "none given",
    "pass_lanes": "from the passes and the cut's orientation",
    "pass_lane_width": "usual value",
    "inlet_nozzle_height": "room for the stream to pass the impingement plate",
    "shell_baffle_clearance": "usual value for this shell",
    "tube_hole_clearance": "usual value for this span",
    "wall_conductivity": "carbon steel",
    "tube_roughness": "smooth tubes; commercial steel has about 0.046 mm",
    "fins.thickness": "usual value",
    "insert.thickness": "a twentieth of the bore",
}
_CHOICES = {
    "shell-and-tube": (
        "tema_type",
        "shell_type",
        "shells_in_series",
        "shells_in_parallel",
        "u_tubes",
        "flow_direction",
        "impingement_plate",
    ),
    "double-pipe": ("hairpins", "flow_direction"),
    "lumped": ("shells_in_series", "arrangement"),
}
_COUNTS = ("tube_count", "baffle_count", "tube_passes", "tube_layout")
_COUNTS_OF_PARTS = ("sealing_strip_pairs", "support_plates", "pass_lanes", "plugged_tubes")


def describe_exchanger(case: Case, geometry: Mapping[str, Any]) -> dict[str, Any]:
    """Every key of ``[exchanger]`` that applies, whether given, estimated or solved for."""
    exchanger, construction = case.exchanger, construction_of(geometry)
    described: dict[str, Any] = {"type": exchanger.type}
    described |= {key: getattr(exchanger, key) for key in _CHOICES[exchanger.type]}
    for key in ("tube_bwg", "tube_material"):
        if getattr(exchanger, key) is not None:
            described[key] = getattr(exchanger, key)
    if exchanger.u_tubes:
        described["u_bend_support"] = exchanger.u_bend_support
    if exchanger.insert:
        described["insert"] = {"type": exchanger.insert.type}
    sizes = _stated_sizes(geometry, exchanger.kind)
    if exchanger.kind == "baffled":
        described["baffle_type"] = construction.baffle_type
        described["baffle_orientation"] = construction.baffle_orientation
        described["pressure_drop_clearances"] = {
            key: sizes.pop(f"pressure_drop_{key}", sizes[key])
            for key in ("shell_baffle_clearance", "tube_hole_clearance")
        }
    for name, value in sizes.items():
        is_whole = name in (*_COUNTS, *_COUNTS_OF_PARTS) and abs(value - round(value)) < 1e-9
        table, _, key = name.rpartition(".")
        (described.setdefault(table, {}) if table else described)[key] = (
            round(value) if is_whole else value
        )
    return described


def _stated_sizes(g: Mapping[str, Any], kind: str) -> dict[str, float]:
    """The geometry's numbers, with those that the model has no need of."""
    sizes = {k: x for k, x in g.items() if k not in ("construction", *FROM_THE_SIDES.values())}
    if kind != "lumped":
        sizes["tube_wall"] = (root_diameter(g) - g["tube_inner_diameter"]) / 2
    if "tube_count" in g:
        sizes["pitch_ratio"] = g["tube_pitch"] / g["tube_outer_diameter"]
        sizes["plugged_tubes"] = g["tube_count"] - open_tubes(g)
        sizes = {"baffle_count": 0, "support_plates": 0} | sizes
    else:
        del sizes["tube_passes"], sizes["tube_layout"]
    if kind == "baffled":
        sizes = sizes | {
            "baffle_thickness": baffle_thickness(g),
            "pass_lanes": g.get("pass_lanes", 0),
        }
    return {key: float(value) for key, value in sizes.items()}


def describe_method(case: Case, plan: Plan) -> dict[str, Any]:
    """``[method]`` with every default filled in."""
    if plan.kind == "lumped":
        return {"model": plan.model, "parts": plan.parts}
    chosen = {key: getattr(case.method, key) for key in type(case.method).model_fields}
    return chosen | {
        key: getattr(plan, key) for key in ("parts", "natural_convection", "return_loss")
    }


def list_estimates(case: Case, plan: Plan, exchanger: Mapping[str, Any]) -> list[Estimate]:
    """The inputs that were left out and that the answer depends on."""
    given = case.exchanger.given().keys() - {"tube_passes", "tube_layout"}  # these have defaults
    stated = {*case.exchanger.written(), *given}
    values = dict(exchanger)
    for table in ("fins", "insert"):
        values |= {f"{table}.{key}": x for key, x in exchanger.get(table, {}).items()}
    passed_over = stated | _without_effect(case, plan, exchanger)
    estimates = [
        Estimate(key=f"exchanger.{key}", value=values[key], basis=basis)
        for key, basis in _bases(case, plan, exchanger, given).items()
        if key in values and key not in passed_over
    ]
    if "tube_side" in plan.hydraulic and plan.return_loss and case.method.return_loss is None:
        basis = "velocity heads for each pass, Kern's allowance for its ends"
        estimates.append(Estimate(key="method.return_loss", value=plan.return_loss, basis=basis))
    for side in SIDES:
        stream = getattr(case, side)
        if "fouling" not in stream.written() and plan.kind != "lumped":
            estimates.append(Estimate(key=f"{side}.fouling", value=0.0, basis="clean"))
        if stream.fluid is not None and stream.fluid.is_named and stream.inlet_pressure is None:
            basis = "one atmosphere, for the fluid's properties and phase"
            estimates.append(Estimate(key=f"{side}.inlet_pressure", value=ATMOSPHERE, basis=basis))
    return estimates


def _bases(case: Case, plan: Plan, exchanger: Mapping[str, Any], given: set[str]) -> dict[str, str]:
    """Where each estimate comes from in this case."""
    bases, construction = dict(_BASES), plan.construction
    if construction.rear_head:
        bases["bundle_diameter"] = f"usual clearance of rear head {construction.rear_head}"
    else:
        bases["bundle_diameter"] += "; for a floating head, give tema_type"
    if not construction.tema_type:
        bases["pass_lanes"] = "none given; tema_type estimates them"
    if construction.tube_material:
        bases["wall_conductivity"] = f"{construction.tube_material} at the wall's mean temperature"
    if construction.u_tubes:
        bases["tube_length"] = "the overall length, less the tubesheet, plus the bend"
    if given.issuperset(BAFFLE_LAYOUT[1:]):
        bases["tubesheet_thickness"] = "what the baffle spacings leave of the overall length"
    if {f"exchanger.{key}" for key in count_depends_on(construction)} & {*case.unknowns}:
        bases["tube_count"] = "continuous formula, since a size is solved for"
    elif "tube_count" in exchanger and not case.exchanger.tube_count:
        sizes = (
            exchanger["bundle_diameter"],
            exchanger["tube_outer_diameter"],
            exchanger["tube_pitch"],
        )
        full = layout_tube_count(*sizes, plan.tube_layout, plan.tube_passes)
        if lost := full - exchanger["tube_count"]:
            bases["tube_count"] += f", less {lost} for lanes, bends, nozzles or windows"
    return bases


def _without_effect(case: Case, plan: Plan, exchanger: Mapping[str, Any]) -> set[str]:
    """The keys that the result states, though no estimate of them enters the answer."""
    unused = {*passage_type("shell_side", plan).ignores}
    if plan.kind == "baffled" or "shell_side" not in plan.hydraulic:
        unused.update(passage_type("tube_side", plan).ignores)
        if "tube_side" not in plan.hydraulic:
            unused.add("tube_roughness")
    if TUBE_SETS[plan.tube_method].kern_friction:
        unused.add("tube_roughness")
    if case.exchanger.tube_pitch is not None:
        unused.add("pitch_ratio")
    if plan.kind == "unbaffled":
        unused.add("baffle_count")
    if not (plan.wall_resistance or case.exchanger.fins):
        unused.add("wall_conductivity")
    if not lanes_along_flow(plan.tube_passes, plan.construction):
        unused.add("pass_lanes")
    if not exchanger.get("pass_lanes"):
        unused.add("pass_lane_width")
    return unused
