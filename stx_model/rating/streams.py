"""What the whole train's result adds to each stream's figures."""

import math

from stx_model.case import Case
from stx_model.case.saturation import Saturation
from stx_model.fluids import Fluid
from stx_model.model.gas_flow import loss_after
from stx_model.rating.performance import Figures, Survey, regime_limits
from stx_model.rating.verification import inlet_pressure


def stream_figures(case: Case, survey: Survey, side: str) -> Figures:
    """Those that the stream has in each shell too, and its own."""
    figures, mach = survey.train[side], survey.mach[side]
    stream, fluid = getattr(case, side), survey.problem.fluids.get(side)
    pressure, drop = inlet_pressure(case, side, survey.state), figures["pressure_drop"]

    def total(name: str) -> float | None:
        in_shells = survey.state.get(f"shell.{side.removesuffix('_side')}_{name}")
        return None if in_shells is None else float(in_shells.sum())

    limits = regime_limits(survey.plan, side) if drop is not None else (None, None)
    own = {
        "fluid": fluid.name if fluid else "",
        "fluid_source": fluid.source if fluid else "constant temperature",
        "flow_basis": stream.conversion.basis if stream.conversion else None,
        "molar_mass": fluid.molar_mass if fluid and fluid.is_gas else None,
        "film_given": stream.film_coefficient is not None,
        "inlet_pressure": pressure,
        "outlet_pressure": None if pressure is None or drop is None else pressure - drop,
        "allowed_pressure_drop": stream.allowed_pressure_drop,
        "nozzle_diameter": stream.nozzle_diameter,
        "inlet_nozzle_diameter": stream.inlet_nozzle_diameter or stream.nozzle_diameter,
        "outlet_nozzle_diameter": stream.outlet_nozzle_diameter or stream.nozzle_diameter,
        "design_pressure": stream.design_pressure,
        "momentum_flux": survey.momenta[side],
        "nozzle_pressure_drop": total("nozzle_pressure_drop"),
        "acceleration_pressure_drop": total("acceleration_pressure_drop"),
        "mach": mach and mach[0],
        "laminar_below": limits[0],
        "turbulent_above": limits[1],
        "inlet_properties": fluid and _at_end(survey, side, figures["inlet_temperature"], 0.0),
        "outlet_properties": fluid and _at_end(survey, side, figures["outlet_temperature"], drop),
    }
    if stream.saturation:
        own |= _condensing(stream.saturation, figures["inlet_temperature"])
    return figures | own


def _condensing(saturation: Saturation, temperature: float) -> Figures:
    vapour = saturation.vapour
    return {
        "fluid": saturation.name,
        "fluid_source": vapour.source,
        "condensing": True,
        "latent_heat": float(vapour.latent_heat(temperature)),
        "outlet_properties": _properties(vapour.liquid, temperature),
    }


def _at_end(survey: Survey, side: str, temperature: float, drop: float) -> Figures:
    properties = _properties(survey.problem.fluids[side], temperature)
    if gas := dict(survey.plan.gases).get(side):
        loss = loss_after(survey.plan, survey.state, side, drop)
        properties["density"] *= gas.density_ratio(temperature, loss)
    return properties


def _properties(fluid: Fluid, temperature: float) -> Figures:
    functions = {
        "density": fluid.density,
        "heat_capacity": fluid.heat_capacity,
        "conductivity": fluid.conductivity,
        "viscosity": lambda t: math.exp(fluid.log_viscosity(t)),
    }
    return {
        name: None if name in fluid.missing else of(temperature) for name, of in functions.items()
    }
