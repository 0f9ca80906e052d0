"""One phase of a property package that may have several.

A unit's ports are the package's own states, flash and all. The states inside the train are held
in the stream's phase where we know how: they are far smaller, and stay smooth at a wall beyond the
bubble or dew point. Any other package keeps its phases there too.
"""

from collections.abc import Iterator, Mapping, MutableMapping
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from idaes.core.util.model_statistics import number_activated_equalities
from pyomo.core.expr import identify_variables
from pyomo.environ import Constraint, Set, value


def phases_of(package: Any) -> list[str]:
    """A Helmholtz package may present its two phases as one, "Mix"."""
    return list(package.private_phase_list if _is_helmholtz(package) else package.phase_list)


def is_vapour(package: Any, phase: str) -> bool:
    if _is_helmholtz(package):
        return phase == "Vap"
    return bool(package.get_phase(phase).is_vapor_phase())


def can_be_held(package: Any) -> bool:
    """Whether its states inside the train are built in another form than those of its ports."""
    is_modular = "phases_in_equilibrium" in package.config and not package._electrolyte
    return _is_helmholtz(package) or (is_modular and len(package.phase_list) > 1)


def add_held_states(block: Any, name: str, states: Any, phase: str) -> None:
    """Add a state block that is yet to be built, with one phase and that phase's components."""
    package = states.params
    pairs = [(p, j) for p, j in package.get_phase_component_set() if p in (phase, "Mix")]
    members = {
        "phase_list": [phase],
        "component_list": [j for _, j in pairs],
        "phase_component_set": [(phase, j) for _, j in pairs],
    }
    sets = {key: Set(initialize=items) for key, items in members.items()}
    for key, held in sets.items():
        block.add_component(f"{name}_{key}", held)
        # These methods are how a state block tells its states what they consist of.
        setattr(states, f"_return_{key}", partial(_same, held))
    with ExitStack() as stack:
        for table, changes in _while_building(package, phase, sets["phase_list"]):
            stack.enter_context(_changed(table, changes))
        block.add_component(name, states)


def _while_building(package: Any, phase: str, phases: Any) -> list[tuple[Any, dict[str, Any]]]:
    """What a package must seem to be while its held states are built."""
    if not _is_helmholtz(package):
        return [(package.config, {"phases_in_equilibrium": None})]
    # Temperature is the state: as a function of enthalpy it is flat between the two phases.
    presentation = type(package.config.phase_presentation)["G" if phase == "Vap" else "L"]
    state = {"state_vars": type(package.state_vars).TPX}
    return [
        (package.config, {"phase_presentation": presentation}),
        (vars(package), state | {"phase_list": phases, "private_phase_list": phases}),
    ]


@contextmanager
def _changed(table: MutableMapping[str, Any], changes: Mapping[str, Any]) -> Iterator[None]:
    before = {key: table[key] for key in changes}
    try:
        for key, entry in changes.items():
            table[key] = entry
        yield
    finally:
        for key, entry in before.items():
            table[key] = entry


def _same(thing: Any) -> Any:
    return thing


def _is_helmholtz(package: Any) -> bool:
    return "phase_presentation" in package.config


def finds_its_phases(outlet: Any) -> bool:
    """Whether a state splits itself, so that flows, enthalpy and pressure settle it."""
    variables = {id(v) for var in outlet.define_state_vars().values() for v in var.values()}
    for constraint in outlet.component_data_objects(Constraint, active=True):
        variables.update(id(v) for v in identify_variables(constraint.body, include_fixed=False))
    return len(variables) - number_activated_equalities(outlet) <= len(outlet.component_list) + 2


def share_outside(state: Any, phase: str) -> float:
    """How much of a state's flow is in other phases."""
    if phase not in state.phase_list:
        return 1 - value(state.phase_frac[phase])
    flows = [(p, value(state.get_material_flow_terms(p, j))) for p, j in state.phase_component_set]
    return sum(flow for p, flow in flows if p != phase) / sum(flow for _, flow in flows)
