"""The rows of a data sheet in the order of TEMA's: the service, its performance, one shell."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from stx_model.case.quantities import INPUTS, SIDES
from stx_model.hardware.construction import construction_of
from stx_model.rating.result import TOTAL_ROWS, Result
from stx_model.report.wording.rating import requirement_rows
from stx_model.report.wording.tables import input_text, number
from stx_model.units.constants import ATMOSPHERE
from stx_model.units.display import UnitSystem, format_number, format_value, to_display, unit_label

Pair = tuple[str, str]

_FRONT_HEADS = {
    "A": "channel and cover",
    "B": "bonnet",
    "C": "channel on a removable bundle",
    "N": "channel integral with the shell",
    "D": "high-pressure closure",
}
_REAR_HEADS = dict.fromkeys("LMN", "fixed tubesheet") | {
    "P": "outside-packed floating head",
    "S": "split-ring floating head",
    "T": "pull-through floating head",
    "U": "U-tubes",
    "W": "sealed floating tubesheet",
}
_PROPERTIES = (
    ("Density", "density"),
    ("Viscosity", "viscosity"),
    ("Specific heat", "heat_capacity"),
    ("Thermal conductivity", "conductivity"),
)
_STREAM = (
    ("Molar mass", "molar_mass", "molar_mass"),
    ("Latent heat", "latent_heat", "latent_heat"),
    ("Velocity, mean", "velocity", "velocity"),
    ("Mach number, highest", "mach", "number"),
    ("Reynolds number, mean", "reynolds", "number"),
    ("Flow regime", "regime", None),
    ("Pressure drop, allowed", "allowed_pressure_drop", "pressure_drop"),
    ("Pressure drop, calculated", "pressure_drop", "pressure_drop"),
    ("of which in nozzles", "nozzle_pressure_drop", "pressure_drop"),
    ("of which acceleration", "acceleration_pressure_drop", "pressure_drop"),
    ("Film coefficient, mean", "film_coefficient", "coefficient"),
    ("Fouling resistance", "fouling", "fouling"),
)
_MOMENTA = {
    "ρv², nozzles": ("inlet_nozzle", "outlet_nozzle"),
    "ρv², shell entrance and exit": ("shell_entrance", "shell_exit"),
    "ρv², bundle entrance and exit": ("bundle_entrance", "bundle_exit"),
}
_PARTS = """
    tube_count plugged_tubes tube_outer_diameter tube_inner_diameter tube_wall tube_bwg
    overall_tube_length u_bend_length tube_length tube_pitch pitch_ratio tube_layout tube_material
    wall_conductivity tube_modulus tube_density tube_roughness fins.count fins.height
    fins.thickness insert.type insert.twist_ratio insert.thickness
    shell_diameter bundle_diameter tubesheet_thickness impingement_plate inlet_nozzle_height
    outlet_nozzle_height baffle_type baffle_cut baffle_orientation baffle_count baffle_spacing
    inlet_baffle_spacing outlet_baffle_spacing baffle_thickness support_plates u_bend_support
    sealing_strip_pairs pass_lanes pass_lane_width shell_baffle_clearance tube_hole_clearance
"""
_LABELS = {
    "tube_material": "Tube material",
    "tube_length": "Effective tube length",
    "u_bend_length": "Bend's length, each leg",
    "insert.type": "Tube insert",
    "impingement_plate": "Impingement plate",
    "inlet_nozzle_height": "Height under inlet nozzle",
    "outlet_nozzle_height": "Height under outlet nozzle",
    "baffle_type": "Baffle type",
    "baffle_orientation": "Cut's orientation",
    "u_bend_support": "Support at the U-bends",
}
"""Of the keys that are words, and of those whose own label is too long for a sheet."""
_ONLY_IF_ANY = ("plugged_tubes", "support_plates")
_SEALS = _PARTS.partition("u_bend_support")[2].split()


class Row(NamedTuple):
    """A value for each side, or for each side's inlet and outlet."""

    label: str
    unit: str
    values: list[str]


class Sheet:
    def __init__(self, result: Result, units: UnitSystem) -> None:
        self.result, self.units = result, units
        self.sides = [getattr(result, side) for side in SIDES]
        self.counts_leaks = bool(result.bell_delaware or result.stream_fractions)

    def mark(self, name: str) -> str:
        """The sign after a value that the user did not give."""
        if name in self.result.solved_for:
            return " †"
        return " *" * any(estimate.key == name for estimate in self.result.estimates)

    def service(self) -> list[Pair]:
        g, units = self.result.exchanger, self.units
        if g["type"] == "lumped":
            return [
                ("Type", f"Lumped, {g['arrangement']}"),
                ("Shells in series", str(g["shells_in_series"])),
            ]
        diameter = format_value(g["shell_diameter"], "small_length", units)
        length = format_value(g.get("overall_tube_length", g["tube_length"]), "length", units)
        count, heads = len(self.result.shells), []
        if g["type"] == "double-pipe":
            kind, piece = f"Double pipe, {g['flow_direction']} flow", "leg"
            connected = (
                f"{count} legs in series, as hairpins" if g["hairpins"] else "1 straight leg"
            )
        else:
            kind, piece = self._shell_kind(), "shell"
            connected = f"{count} in series, {g['shells_in_parallel']} in parallel"
            count *= g["shells_in_parallel"]
        if letters := g.get("tema_type"):
            front, rear = _FRONT_HEADS[letters[0]], _REAR_HEADS[letters[2]]
            heads = [("Front head", front), ("Rear head", rear)]
        return [
            ("Size", f"{diameter} × {length}"),
            ("Type", kind),
            *heads[:1],
            ("Connected", connected),
            (f"Surface of one {piece}", format_value(self.result.area / count, "area", units)),
            *heads[1:],
        ]

    def _shell_kind(self) -> str:
        g, construction = self.result.exchanger, construction_of(self.result.exchanger)
        letter = construction.shell_type
        if g["tube_passes"] == 1 and letter == "E":
            detail = f"{g['flow_direction']} flow"
        elif construction.tema_type:
            detail = f"{construction.shell.name} shell"
        else:
            detail = "U-tubes" if construction.u_tubes else "straight tubes"
        return f"{construction.tema_type or f'{letter} shell'}, {detail}"

    def streams(self) -> list[Row]:
        ends = [state for s in self.sides for state in (s.inlet_properties, s.outlet_properties)]
        rows = [
            self._row("Fluid", None, "fluid"),
            self._row("Properties from", None, "fluid_source"),
            self._row("Flow, total", "mass_flow", "flow"),
        ]
        if any(side.condensing for side in self.sides):
            phases = [("vapour", "liquid") if s.condensing else ("-", "-") for s in self.sides]
            rows.append(Row("Condensing", "", [*phases[0], *phases[1]]))
        rows += [
            self._row("Temperature", "temperature", "inlet_temperature", "outlet_temperature"),
            self._row("Pressure, absolute", "pressure", "inlet_pressure", "outlet_pressure"),
        ]
        for label, key in _PROPERTIES:
            rows.append(self._values(label, key, [x and getattr(x, key) for x in ends]))
        return _filled([*rows, *(self._row(label, kind, key) for label, key, kind in _STREAM)])

    def totals(self) -> list[Pair]:
        result, units = self.result, self.units
        totals = [
            (label, format_value(getattr(result, key), kind, units) + self.mark(f"exchanger.{key}"))
            for label, key, kind in TOTAL_ROWS
        ]
        corrected = result.correction_factor * result.lmtd
        return [
            *totals,
            ("MTD, corrected", format_value(corrected, "temperature_difference", units)),
            ("Hot stream", result.hot_side.replace("_", " ")),
        ]

    def required(self) -> list[Pair]:
        rows = requirement_rows(self.result)
        return [(label, format_value(value, kind, self.units)) for label, value, kind in rows]

    def construction_by_side(self) -> list[Row]:
        """The lines of one shell that have a value for each side."""
        g, mechanical = self.result.exchanger, self.result.mechanical
        design = [x.design_pressure and x.design_pressure - ATMOSPHERE for x in self.sides]
        rows = [self._values("Design pressure, gauge", "pressure", design)]
        if mechanical:
            held = [mechanical.outside_pressure_held, mechanical.inside_pressure_held]
            metals = [mechanical.shell_metal_temperature, mechanical.tube_metal_temperature]
            rows.append(self._values("Tube wall holds, about", "pressure", held))
            rows.append(self._values("Metal temperature, mean", "temperature", metals))
        if "tube_passes" in g:
            shell = construction_of(g).shell
            in_tubes = f"{g['tube_passes']}{self.mark('exchanger.tube_passes')}"
            rows.append(Row("Passes", "", [str(shell.passes or shell.name), in_tubes]))
        bores = [
            getattr(side, f"{end}_nozzle_diameter") or side.nozzle_diameter
            for side in self.sides
            for end in ("inlet", "outlet")
        ]
        rows.append(self._values("Nozzle bore", "small_length", bores))
        for index, count in enumerate(construction_of(g).shell.nozzles):
            if count > 1 and bores[index]:
                rows[-1].values[index] = f"{count} × {rows[-1].values[index]}"
        for label, keys in _MOMENTA.items():
            momenta = [side.momentum_flux.get(key) for side in self.sides for key in keys]
            rows.append(self._values(label, "momentum_flux", momenta))
        return _filled(rows)

    def construction(self) -> list[Pair]:
        """The tubes, then the shell, the baffles and the seals, and last the weights."""
        result, g = self.result, self.result.exchanger
        rows = list(self._parts())
        if self.counts_leaks:
            for key, value in g.get("pressure_drop_clearances", {}).items():
                if value != g[key]:
                    label = f"{INPUTS[f'exchanger.{key}'].label}, Δp"
                    rows.append((label, format_value(value, "small_length", self.units)))
        for name in ("empty", "flooded", "bundle") if result.mechanical else ():
            weight = to_display(getattr(result.mechanical, f"{name}_weight"), "mass", self.units)
            rounded = format_number(float(f"{weight:.2g}"), 2)
            rows.append((f"Weight, {name}", f"about {rounded} {unit_label('mass', self.units)}"))
        return rows

    def _parts(self) -> Iterator[Pair]:
        result, g = self.result, dict(self.result.exchanger)
        for table in ("fins", "insert"):
            g |= {f"{table}.{key}": value for key, value in g.get(table, {}).items()}
        if result.mechanical:
            assumed = " *" * result.mechanical.tube_material_assumed
            g["tube_material"] = result.mechanical.tube_material + assumed
        unused = {
            "wall_conductivity": not result.method.get("wall_resistance"),
            "baffle_cut": not self.counts_leaks,
        }
        hidden = [key for key in _ONLY_IF_ANY if not g.get(key)]
        hidden += [] if self.counts_leaks else _SEALS
        hidden += [] if g.get("pass_lanes") else ["pass_lane_width"]
        for key in _PARTS.split():
            if key not in g or key in hidden:
                continue
            name = f"exchanger.{key}"
            text = input_text(name, g[key], self.units)
            text += ", not used" if unused.get(key) else self.mark(name)
            yield _LABELS.get(key) or INPUTS[name].label, text

    def notes(self) -> list[str]:
        """How each flow that was not given by mass became one."""
        words = zip(("Shell", "Tube"), self.sides, strict=True)
        return [
            f"{word}-side flow: {x.flow_basis.rstrip('.')}." for word, x in words if x.flow_basis
        ]

    def _row(self, label: str, kind: str | None, *keys: str) -> Row:
        values = []
        for side, stream in zip(SIDES, self.sides, strict=True):
            for key in keys:
                value = getattr(stream, key)
                mark = "" if value is None else self.mark(f"{side}.{key}")
                values.append(self._text(value, kind) + mark)
        return Row(label, unit_label(kind or "number", self.units), values)

    def _values(self, label: str, kind: str, values: list[Any]) -> Row:
        return Row(label, unit_label(kind, self.units), [self._text(x, kind) for x in values])

    def _text(self, value: Any, kind: str | None) -> str:
        return number(value, kind, self.units) if kind else value or "-"


def _filled(rows: list[Row]) -> list[Row]:
    return [row for row in rows if any(text.strip("- *") for text in row.values)]
