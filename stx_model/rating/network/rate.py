"""Rates a network: solves it, checks each exchanger as a case of its own, and writes the result."""

import time
from collections.abc import Iterable, Mapping

from stx_model.case.network import Network
from stx_model.case.network.keys import located
from stx_model.case.network.member import Member
from stx_model.case.network.path import visits
from stx_model.case.quantities import SIDES, SPECIFICATIONS
from stx_model.errors import CaseError, numerical_errors
from stx_model.model.exchanger_network.prepass import NetworkState
from stx_model.model.exchanger_network.problem import pose_network, pressure_losses
from stx_model.rating.make_result import make_result
from stx_model.rating.network.result import NetworkResult
from stx_model.rating.network.simulation import NetworkSimulation
from stx_model.rating.network.streams import StreamSurvey
from stx_model.rating.network.unknowns import find_unknowns
from stx_model.rating.network.verification import inlet_pressure, refuse_beyond_streams
from stx_model.rating.requirement import check_requirements
from stx_model.rating.result import VERSION, Amount, Notice, Result, SolverRun
from stx_model.rating.simulation import Simulation
from stx_model.rating.slopes import Slopes
from stx_model.rating.uncertainty.bands import Rated, network_bands
from stx_model.rating.verification import refuse_beyond_model


@numerical_errors()
def rate_network(
    simulation: NetworkSimulation, network: Network, *, with_cells: bool = True
) -> NetworkResult:
    """``rate`` for a network, on the model of a simulation if that has the same shape."""
    started, iterations = time.perf_counter(), simulation.iterations
    problem = pose_network(network)
    solved, notices = (
        find_unknowns(simulation, problem) if problem.unknowns else (simulation.solve(problem), [])
    )
    run = (simulation.iterations - iterations, time.perf_counter() - started)
    open_shares = [b.key for x in network.splits if not x.equal_drops for b in x.open_branches]
    found = {key: max(solved.problem.value(key), 0.0) for key in (*network.unknowns, *open_shares)}
    plain = network.with_values(found | dict.fromkeys(network.specifications)) if found else network
    cases, unjudged = _checked_cases(plain, solved)
    notices += unjudged
    alone = Simulation()
    results = _exchangers(cases, solved, run, with_cells, alone)
    if problem.unknowns:  # the bands are those of the network with each "?" held
        simulation.run(solved)
    band, results = network_bands(_members(simulation, solved, results), alone)
    surveys = {name: StreamSurvey(plain, solved, results, name) for name in network.streams}
    notices += [notice for survey in surveys.values() for notice in survey.warnings()]
    return NetworkResult(
        title=network.title,
        duty=sum(result.duty for result in results.values()),
        area=sum(result.area for result in results.values()),
        streams={name: survey.result() for name, survey in surveys.items()},
        exchangers=results,
        solved_for=found,
        uncertainty=band,
        warnings=[*notices, *_passed_on(results)],
        solver=SolverRun(
            iterations=run[0],
            seconds=run[1],
            duty_error=_largest(result.solver.duty_error for result in results.values()),
            pressure_drop_error=_largest(x.solver.pressure_drop_error for x in results.values()),
        ),
        version=VERSION,
        case=network.to_toml(),
    )


def _checked_cases(
    network: Network, solved: NetworkState
) -> tuple[dict[str, Member], list[Notice]]:
    """Each exchanger as a case at its own inlets, and the requirements that make no sense there.

    Raises for what the model cannot stand behind.
    """
    refuse_beyond_streams(network, solved)
    fluids = {name: line.fluid for name, line in solved.problem.lines.items()}
    cases, notices = {}, []
    for name, found in _arrivals(network, solved).items():
        member = solved.members[name]
        if member.problem.plan.model != "mean":
            found["method"] = {"parts": member.problem.plan.parts}
        cases[name] = network.member(name, fluids, found, required=False)
        with located(name, network.streams_of(name)):
            refuse_beyond_model(cases[name], member.problem, member.state)
        if any(map(network.exchangers[name].get, SPECIFICATIONS)):
            try:
                cases[name] = network.member(name, fluids, found)
            except CaseError:
                text = f"What is required of {name} cannot be, at the inlets that it has: "
                inlets = [member.state[f"{side}.inlet_temperature"] for side in SIDES]
                shell, tube = (Amount(inlet, "temperature") for inlet in inlets)
                mend = " in the tubes. An outlet must lie between them, and agree with the duty."
                pieces = (text, shell, " in the shell and ", tube, mend)
                notices.append(Notice.of("requirement_not_met", *pieces))
    return cases, notices


def _arrivals(network: Network, solved: NetworkState) -> dict[str, dict[str, dict[str, float]]]:
    """By exchanger and side, the keys in which a stream has changed since it entered."""
    arrivals: dict[str, dict[str, dict[str, float]]] = {name: {} for name in network.exchangers}
    for name, line in solved.problem.lines.items():
        losses = pressure_losses(line, solved.states)
        pressure = inlet_pressure(network, solved, name)
        for visit in visits(line.path):
            given = solved.members[visit.exchanger].problem.inputs
            keys = ("flow", "inlet_temperature") if line.fluid else ()
            own = {key: given[f"{visit.side}.{key}"] for key in keys}
            if pressure is not None and losses[visit.inlet]:
                own["inlet_pressure"] = pressure - losses[visit.inlet]
            arrivals[visit.exchanger][visit.side] = own
    return arrivals


def _exchangers(
    cases: Mapping[str, Member],
    solved: NetworkState,
    run: tuple[int, float],
    with_cells: bool,
    alone: Simulation,
) -> dict[str, Result]:
    results = {}
    for name, case in cases.items():
        with located(name, solved.problem.sides[name]):
            member = solved.members[name]
            check, unmet = check_requirements(case, member, alone)
            results[name] = make_result(case, member, *run, check, unmet, with_cells=with_cells)
    return results


def _members(
    simulation: NetworkSimulation, solved: NetworkState, results: Mapping[str, Result]
) -> dict[str, Rated]:
    """Each exchanger with its slopes in the simulation's last solve."""
    linearised, trains = simulation.solver.linearised, simulation.model.trains
    return {
        name: Rated(results[name], x.problem, Slopes(linearised, trains[name], x.state))
        for name, x in solved.members.items()
    }


def _passed_on(results: Mapping[str, Result]) -> list[Notice]:
    return [x.after(f"{name}: ") for name, result in results.items() for x in result.warnings]


def _largest(errors: Iterable[float | None]) -> float | None:
    return max((error for error in errors if error is not None), default=None)
