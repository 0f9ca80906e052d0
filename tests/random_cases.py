"""A seeded generator of physically valid cases. `tests.independent_check` judges their results."""

import math
import random
from dataclasses import dataclass

import numpy as np

import stx_model as stx
from stx_model.model.problem import pose

SIDES = ("shell_side", "tube_side")
COLUMNS = [
    "temperature [K]",
    "density [kg/m3]",
    "heat_capacity [J/(kg K)]",
    "conductivity [W/(m K)]",
    "viscosity [Pa s]",
]
RARER_METHODS = [
    ("method.tube", "hausen"),
    ("method.natural_convection", False),
    ("method.wall_resistance", False),
]


@dataclass(frozen=True)
class Sample:
    case: stx.Case
    heat_capacity: dict
    """By side: the (temperature, heat capacity) points between which it is a straight line."""
    real: dict
    """By side, a `RealStream` in place of those points."""


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def random_fluid(rng, cold, hot):
    """Gas or liquid, from 1e-5 to 10 Pa s; constant, or up to 1,000 times thinner when hot."""
    gas = rng.random() < 0.15
    thick = log_uniform(rng, 1e-5, 4e-5) if gas else log_uniform(rng, 1e-4, 10)
    steep = rng.random() < 0.6
    thin = max(thick / log_uniform(rng, 1, 1000), 1e-4) if steep and not gas else thick
    density = rng.uniform(2, 60) if gas else rng.uniform(650, 1300)
    capacity = rng.uniform(1000, 2500) if gas else rng.uniform(1600, 4200)
    conductivity = rng.uniform(0.02, 0.05) if gas else rng.uniform(0.09, 0.65)
    change = (
        [rng.uniform(0.8, 1.0), rng.uniform(0.9, 1.35), rng.uniform(0.8, 1.2)] if steep else [1] * 3
    )
    rows = [
        [cold, density, capacity, conductivity, thick],
        [hot, density * change[0], capacity * change[1], conductivity * change[2], thin],
    ]
    return {"columns": COLUMNS, "rows": rows}


def near_critical(rng):
    """Two inlets on either side of a peak in the heat capacity, and that fluid's table."""
    from CoolProp.CoolProp import PropsSI

    name = rng.choice(["CO2", "CO2", "Propane", "R134a"])
    pressure, critical = PropsSI("pcrit", name) * rng.uniform(1.05, 1.5), PropsSI("Tcrit", name)
    cold, hot = critical - rng.uniform(2, 40), critical + rng.uniform(25, 120)
    scan = np.linspace(cold, hot, 200)
    peak = scan[PropsSI("C", "T", scan, "P", pressure, name).argmax()]
    temperatures = peak + np.sinh(np.linspace(*np.arcsinh([cold - peak, hot - peak]), 60))
    columns = [PropsSI(key, "T", temperatures, "P", pressure, name) for key in "DCLV"]
    return cold, hot, {"columns": COLUMNS, "rows": np.transpose([temperatures, *columns]).tolist()}


def as_line(stream, cold, hot):
    """A real stream as two rows, by which to size its exchanger. Steam is sized as a thin gas."""
    at_inlet = [stream.density or 3, stream.heat_capacity or 2e4, 0.1, stream.viscosity or 1e-4]
    return {"columns": COLUMNS, "rows": [[cold, *at_inlet], [hot, *at_inlet]]}


def random_sample(seed, plain=False, shell_method=None, everything=False):
    """A ``plain`` case has an E shell, plain tubes, and heat capacities that are straight lines.

    With ``everything``, some have named liquids, mixtures, gases under pressure or steam, and
    some the rarer methods.
    """
    rng, extra = random.Random(seed), random.Random(f"extras {seed}")
    cold = rng.uniform(250, 450)
    hot = cold + log_uniform(rng, 5, 300)
    special, real, draw = {}, {}, 1 if plain else extra.random()
    if draw < 0.08:
        cold, hot, special[extra.choice(SIDES)] = near_critical(extra)
    elif everything and draw < 0.25:
        from tests.random_fluids import real_streams

        real = real_streams(extra)
        special = {side: as_line(stream, cold, hot) for side, stream in real.items()}
    duty, ntu, ratio = (
        log_uniform(rng, 100, 1e8),
        log_uniform(rng, 0.01, 50),
        log_uniform(rng, 0.05, 1),
    )
    ratio = 1.0 if rng.random() < 0.1 else ratio
    smaller = duty / ((hot - cold) * ntu / (1 + ntu))
    capacities = rng.sample([smaller, smaller / ratio], 2)
    streams = {}
    for side, inlet, capacity in zip(SIDES, rng.sample([cold, hot], 2), capacities, strict=True):
        fluid = random_fluid(rng, cold, hot)
        fluid = special.get(side, fluid)
        streams[side] = {
            "flow": min(capacity / fluid["rows"][0][2] / (2 if side in special else 1), 5e4),
            "inlet_temperature": inlet,
            "fouling": rng.choice([0, log_uniform(rng, 1e-5, 2e-3)]),
            "fluid": fluid,
        }
    kind = rng.choices(["shell-and-tube", "double-pipe", "lumped"], [7, 2, 1])[0]
    if kind == "double-pipe" and max(s["flow"] for s in streams.values()) > 30:
        kind = "shell-and-tube"
    make = {"shell-and-tube": shell_and_tube, "double-pipe": double_pipe, "lumped": lumped}[kind]
    exchanger = make(rng, streams, ntu * smaller)
    for side, stream in real.items():
        ours = ("flow", "inlet_temperature", "fluid", "nozzle_diameter")
        if stream.table.get("condensing"):
            streams[side] = {key: x for key, x in streams[side].items() if key not in ours}
        streams[side] |= stream.table
    if rng.random() < 0.08 and not real:
        side = rng.choice(SIDES)
        inlet = streams[side]["inlet_temperature"]
        streams[side] = {"constant_temperature": True, "inlet_temperature": inlet}
        if kind != "lumped":
            streams[side]["film_coefficient"] = rng.uniform(1000, 10000)
    method = {} if kind == "lumped" else random_method(rng, exchanger)
    lines = {
        side: [(row[0], row[2]) for row in stream["fluid"]["rows"]]
        for side, stream in streams.items()
        if "fluid" in stream and not real
    }
    if special and "shells_in_series" in exchanger:  # their tables make each cell costly
        exchanger["shells_in_series"] = min(exchanger["shells_in_series"], 2)
    if shell_method and "shell" in method:
        method["shell"] = shell_method
    case = stx.Case(**streams, exchanger=exchanger, method=method)
    if not plain and kind != "lumped" and extra.random() < 0.6:
        case = with_hardware(extra, case)
    if everything and kind != "lumped":
        case = case.with_values({key: x for key, x in RARER_METHODS if extra.random() < 0.07})
    return Sample(case, lines, real)


def with_hardware(rng, case):
    """Each kind of part in turn, kept unless the case refuses it as senseless beside the rest."""
    if case.exchanger.shells_in_series > 3:  # a divided shell has several times the cells
        case = case.with_values({"shells_in_series": rng.randint(1, 3)})
    sizes = case.exchanger
    shell, outer = sizes.shell_diameter, sizes.tube_outer_diameter
    fins = {"count": rng.uniform(600, 1200), "height": 0.3 * (outer - sizes.tube_inner_diameter)}
    baffles = rng.choice(
        [
            {"baffle_type": "double-segmental", "baffle_cut": rng.uniform(0.1, 0.22)},
            {"baffle_type": "no-tubes-in-window", "support_plates": rng.randint(0, 3)},
        ]
    )
    letter = rng.choice("EFFGHJJX")
    head = "U" if sizes.u_tubes else rng.choice("MSTP")
    foulings = [log_uniform(rng, 1e-5, 2e-3) for _ in range(sizes.shells_in_series)]
    options = [
        (0.9, {"shell_type": letter, "method.model": None, "method.mean_temperature": None}),
        (0.3, {"tema_type": f"A{letter}{head}", "tube_count": None}),
        (0.35, baffles),
        (0.2, {"fins": fins}),
        (0.2, {"insert": {"twist_ratio": rng.uniform(3, 6)}}),
        (0.2, {f"{rng.choice(SIDES)}.fouling": foulings}),
        (0.2, {"tube_material": rng.choice(["titanium", "316 stainless", "copper"])}),
        (0.15, {"overall_tube_length": sizes.tube_length + 0.25 * shell + 0.06}),
        (0.15, {"impingement_plate": True, "tube_count": None}),
        (0.1, {"plugged_tubes": "5 %"}),
        (0.3, {"method.shell": "stream-analysis"}),
    ]
    for chance, changes in options:
        if rng.random() < chance:
            try:
                pose(changed := case.with_values(changes))
            except stx.CaseError:
                continue
            case = changed
    return case


def random_method(rng, exchanger):
    method = {
        "model": rng.choices(["passes", "parts", "mean"], [3, 1, 1])[0],
        "tube": rng.choices(
            ["gnielinski", "petukhov-shah", "sieder-tate", "dittus-boelter"], [3, 2, 1, 1]
        )[0],
        "wall_correction": rng.choice(["sieder-tate", "petukhov", "prandtl", "none"]),
    }
    if "baffle_spacing" in exchanger:
        method["shell"] = rng.choices(["bell-delaware", "kern"], [4, 1])[0]
    if method["model"] == "mean":
        method["mean_temperature"] = rng.choice(["arithmetic", "caloric"])
    return method


def volume_flow(rng, stream):
    """Over a sensible velocity: the flow area that the stream wants."""
    density = stream["fluid"]["rows"][0][1]
    return stream["flow"] / density / (log_uniform(rng, 0.05, 3) * (8 if density < 100 else 1))


def rough_area(streams, ua):
    """From a guess at U that knows only how viscous each stream is."""
    resistance = 0.0
    for stream in streams.values():
        _, _, _, conductivity, viscosity = stream["fluid"]["rows"][0]
        resistance += stream["fouling"] + (viscosity / 1e-3) ** 0.35 / (4000 * conductivity)
    return ua * resistance


def shell_and_tube(rng, streams, ua):
    passes, series = rng.choice([1, 1, 2, 2, 4, 6, 8]), rng.randint(1, 8)
    outer = rng.choice([0.00635, 0.0127, 0.01905, 0.0254, 0.0381])
    inner, pitch_ratio = outer * rng.uniform(0.7, 0.9), rng.uniform(1.2, 1.6)
    tubes = passes * volume_flow(rng, streams["tube_side"]) / (math.pi / 4 * inner**2)
    parallel = min(math.ceil(tubes / 3000), 50)
    tubes = min(max(round(tubes / parallel / 2) * 2, 2 * passes), 6000)
    shell = outer * pitch_ratio * (math.sqrt(tubes / 0.7) + 2) + outer + 0.02
    area = rough_area(streams, ua)
    length = min(max(area / (series * parallel * tubes * math.pi * outer), 0.3), 20)
    exchanger = {
        "shells_in_series": series,
        "shells_in_parallel": parallel,
        "tube_passes": passes,
        "u_tubes": passes > 1 and rng.random() < 0.3,
        "shell_diameter": shell,
        "tube_count": tubes,
        "tube_outer_diameter": outer,
        "tube_inner_diameter": inner,
        "pitch_ratio": pitch_ratio,
        "tube_layout": rng.choice([30, 45, 60, 90]),
        "tube_length": length,
        "tube_roughness": rng.choice([0, 4.5e-5]),
    }
    if passes == 1:
        exchanger["flow_direction"] = rng.choice(["counter", "counter", "parallel"])
    if rng.random() < 0.1:
        return exchanger | {"baffle_count": 0}
    if rng.random() < 0.2:
        streams["shell_side"]["nozzle_diameter"] = streams["tube_side"]["nozzle_diameter"] = (
            shell / 4
        )
    return exchanger | {
        "baffle_spacing": min(shell * rng.uniform(0.2, 1), length / 2.5),
        "baffle_cut": rng.uniform(0.15, 0.45),
        "sealing_strip_pairs": rng.choice([0, 0, 1, 4]),
    }


def double_pipe(rng, streams, ua):
    inner = min(max(math.sqrt(4 / math.pi * volume_flow(rng, streams["tube_side"])), 0.004), 0.4)
    outer = inner * rng.uniform(1, 1.3)
    annulus = 4 / math.pi * volume_flow(rng, streams["shell_side"])
    hairpins = rng.randint(0, 4)
    length = rough_area(streams, ua) / (math.pi * outer * max(2 * hairpins, 1))
    return {
        "type": "double-pipe",
        "shell_diameter": min(max(math.sqrt(outer**2 + annulus), 1.15 * outer), 4 * outer),
        "tube_outer_diameter": outer,
        "tube_inner_diameter": inner,
        "tube_length": min(max(length, 0.1), 200),
        "hairpins": hairpins,
        "flow_direction": rng.choice(["counter", "counter", "parallel"]),
    }


def lumped(rng, streams, ua):
    overall = log_uniform(rng, 10, 5000)
    return {
        "type": "lumped",
        "overall_coefficient": overall,
        "area": min(ua / overall, 1e7),
        "shells_in_series": rng.randint(1, 8),
        "arrangement": rng.choice(["counter", "parallel", "shell-and-tube", "crossflow"]),
    }
