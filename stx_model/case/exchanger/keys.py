"""Which keys of `[exchanger]` each type takes, and which of them it needs."""

WALL = ("tube_inner_diameter", "tube_wall", "tube_bwg")
LENGTH = ("tube_length", "overall_tube_length")
ALTERNATIVES = (WALL, LENGTH, ("tube_pitch", "pitch_ratio"))
"""Groups of keys that say the same thing, so that only one of each may be given."""

BAFFLE_KEYS = (
    "baffle_type",
    "baffle_cut",
    "baffle_orientation",
    "baffle_thickness",
    "pass_lanes",
    "pass_lane_width",
    "baffle_spacing",
    "inlet_baffle_spacing",
    "outlet_baffle_spacing",
    "sealing_strip_pairs",
    "shell_baffle_clearance",
    "tube_hole_clearance",
    "pressure_drop_clearances",
)
"""Keys that an unbaffled shell accepts and does not use."""

NEEDED_BY_TUBES = ("shell_diameter", "tube_outer_diameter")
_TUBE = (
    *NEEDED_BY_TUBES,
    "tube_length",
    *WALL,
    "tube_material",
    "wall_conductivity",
    "tube_roughness",
    "insert",
)
_BUNDLE = (
    "tube_passes",
    "bundle_diameter",
    "tube_count",
    "tube_pitch",
    "pitch_ratio",
    "tube_layout",
    "overall_tube_length",
    "tubesheet_thickness",
    "u_bend_length",
    "u_bend_support",
    "plugged_tubes",
    "tube_modulus",
    "tube_density",
    "fins",
    "support_plates",
    "impingement_plate",
    "inlet_nozzle_height",
    "outlet_nozzle_height",
)
_SHELLS = (
    "shells_in_series",
    "shells_in_parallel",
    "tema_type",
    "shell_type",
    "u_tubes",
    "flow_direction",
)
KEYS_OF_TYPE = {
    "shell-and-tube": (*_SHELLS, *_TUBE, *_BUNDLE, "baffle_count", *BAFFLE_KEYS),
    "double-pipe": (*_TUBE, "hairpins", "flow_direction"),
    "lumped": ("overall_coefficient", "area", "shells_in_series", "arrangement"),
}
GEOMETRY_OF_KIND = {
    "baffled": (*_TUBE, *_BUNDLE, "baffle_count", *BAFFLE_KEYS),
    "unbaffled": (*_TUBE, *_BUNDLE),
    "double-pipe": _TUBE,
    "lumped": ("overall_coefficient", "area"),
}
