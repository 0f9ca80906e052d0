"""The options of a ``ShellAndTubeTrain``, and which side each of them is meant for."""

from typing import Any

from idaes.core import MaterialBalanceType, useDefault
from idaes.core.util.config import is_physical_parameter_block
from pyomo.common.config import Bool, ConfigDict, ConfigValue, In

from stx_model.case.quantities import SIDES
from stx_model.case.side import NOZZLE_KEYS
from stx_model.model.problem import Problem
from stx_model.process.errors import SetupError
from stx_model.suggestions import quoted

NAMES = ("shell", "tube")
"""The two sides as a flowsheet calls them, in the order of ``SIDES``."""

OF_A_SIDE = ("fouling", "film_coefficient", *NOZZLE_KEYS, "design_pressure")
OF_A_UTILITY = ("constant_temperature", "condensing", "inlet_temperature", "inlet_pressure")
_NOT_FROM_HEAT_EXCHANGER = {
    "flow_pattern": 'Set "tube_passes" and "flow_direction" in exchanger={...} in its place.',
    "delta_temperature_callback": "Remove it: each cell has its own temperature difference.",
}


def declare_options(config: Any) -> None:
    """Add the train's own options to a unit model's CONFIG."""
    for name, description in {
        "case": "A Case, for its exchanger, method, fouling, film coefficients and nozzles",
        "exchanger": "In place of a case: an Exchanger, or a dict of the [exchanger] keys",
        "method": "A Method, or a dict of [method] keys. These override a case's",
    }.items():
        config.declare(name, ConfigValue(description=description))
    for role in ("hot", "cold"):
        description = f"The side that {role}_side stands for: 'shell' or 'tube'"
        config.declare(f"{role}_side_name", ConfigValue(domain=In(NAMES), description=description))
    for name in (*NAMES, "hot_side", "cold_side"):
        config.declare(name, _side_options())
    for name in _NOT_FROM_HEAT_EXCHANGER:
        config.declare(name, ConfigValue(description="Only IDAES's HeatExchanger takes this"))


def refuse_foreign_options(config: Any) -> None:
    """Say what becomes of the options that only IDAES's ``HeatExchanger`` has."""
    for name, mend in _NOT_FROM_HEAT_EXCHANGER.items():
        if config[name] is not None:
            raise SetupError(f"{name} is not an option of a ShellAndTubeTrain. {mend}")


def _side_options() -> Any:
    side = ConfigDict(description="One stream's options")
    side.declare("property_package", ConfigValue(useDefault, is_physical_parameter_block))
    side.declare("property_package_args", ConfigDict(implicit=True))
    side.declare(
        "material_balance_type",
        ConfigValue(MaterialBalanceType.useDefault, In(MaterialBalanceType)),
    )
    side.declare(
        "has_pressure_change",
        ConfigValue(domain=Bool, description="False keeps the pressure drop from the outlet port"),
    )
    side.declare(
        "fluid", ConfigValue(description="One of our fluids, for what the package does not have")
    )
    side.declare("phase", ConfigValue(description="The stream's phase, if its package has several"))
    for key in (*OF_A_SIDE, *OF_A_UTILITY):
        side.declare(key, ConfigValue(description="As in a case file. It overrides a case's"))
    return side


def hot_side(config: Any, solved: Problem | None) -> str:
    """As the user names it, or else as the case's inlets show, or else the shell."""
    hot, cold = config.hot_side_name, config.cold_side_name
    if hot is not None and hot == cold:
        raise SetupError(f"hot_side_name and cold_side_name are both {quoted(hot)}. Change one.")
    if hot or cold:
        return hot or other(cold)
    if solved is None:
        return "shell"
    shell, tube = (solved.inputs[f"{side}.inlet_temperature"] for side in SIDES)
    return "shell" if shell >= tube else "tube"


def other(name: str) -> str:
    return NAMES[name == NAMES[0]]


def side_options(config: Any, name: str, hot: str) -> Any:
    """One side's options, under whichever of its two names they were given."""
    alias = "hot_side" if name == hot else "cold_side"
    given = [key for key in (name, alias) if _is_given(config[key])]
    if len(given) > 1:
        raise SetupError(
            f"{name}= and {alias}= both describe the {name} side. Keep one, or set hot_side_name "
            f"= {quoted(other(hot))}."
        )
    return config[given[0] if given else name]


def _is_given(option: Any) -> bool:
    return any(True for _ in option.user_values()) and option.value() is not None


def is_utility(config: Any, name: str, options: Any) -> bool:
    """Whether a side stays at one temperature, and so has no package and no ports."""
    stated = [key for key in ("constant_temperature", "condensing") if options[key] is not None]
    found = any(options[key] for key in stated)
    if not stated and config.case is not None:
        found = getattr(config.case, f"{name}_side").constant_temperature
    for key in (key for key in options if _is_given(options.get(key))):
        if found and key not in (*OF_A_SIDE, *OF_A_UTILITY, "fluid"):
            raise SetupError(
                f"{name}.{key} has no meaning on a side that is condensing or at "
                "constant_temperature: it is a utility, with no stream in the flowsheet. Remove "
                f"{key}, or give that side constant_temperature = False."
            )
        if not found and key in ("inlet_temperature", "inlet_pressure"):
            raise SetupError(
                f"{name}.{key} is only for a side that is condensing or at constant_temperature. "
                f"For a stream, fix the state of the port {name}_inlet."
            )
    return bool(found)
