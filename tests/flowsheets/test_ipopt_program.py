"""The ipopt program and IDAES's numerical checks, which both use the AMPL Solver Library."""

import importlib
import shutil
from contextlib import suppress
from pathlib import Path

import pyomo.environ as pyo
import pytest
from idaes.core.util import DiagnosticsToolbox
from idaes.models.properties.modular_properties.eos import ceos_common
from pyomo.contrib.pynumero.asl import AmplInterface
from pyomo.util.subsystems import TemporarySubsystemManager
from pytest import approx

import stx_model as stx
from stx_model.case.loading import example, example_names
from stx_model.model.blocks import Train
from stx_model.solver import IpoptSolver
from stx_model.solver.problem import Problem
from tests.process.rigs import COOLER, assert_same, rig
from tests.programs import ampl_library, needs

HERE = Path(__file__).parent
SCRIPTS = sorted(path.stem for path in (HERE.parent.parent / "flowsheets").glob("*.py"))
# Named water has the steepest switches of all.
WITH_WATER = COOLER.with_values({"tube_side.fluid": "water", "tube_side.inlet_pressure": 10e5})


@pytest.fixture
def ipopt():
    needs(shutil.which("ipopt"), "the ipopt program: micromamba create -c conda-forge ipopt")
    return pyo.SolverFactory("ipopt")


def test_the_unit_is_initialised_solved_again_and_optimised(ipopt):
    answers = []
    for name in ("stx_ipopt", "ipopt"):
        solver = pyo.SolverFactory(name)
        model, unit = rig(WITH_WATER.with_values({"shells_in_series": 2}))
        unit.initialize(solver=name)
        rated = unit.result()
        unit.tube_inlet.flow_mass.fix(10.0)
        pyo.assert_optimal_termination(solver.solve(model))
        again = unit.result()
        unit.tube_length.unfix()
        unit.baffle_spacing.unfix()
        unit.baffle_spacing.bounds = (0.08, 0.387)
        unit.heat_duty.fix(0.9 * again.duty)
        model.limit = pyo.Constraint(expr=-unit.shell.deltaP[0] <= 40e3)
        model.least = pyo.Objective(expr=unit.area)
        pyo.assert_optimal_termination(solver.solve(model))
        answers.append((rated, again, unit.result()))
    for ours, theirs in zip(*answers, strict=True):
        assert_same(theirs, ours)
        assert theirs.area == approx(ours.area, rel=1e-5)


@pytest.mark.parametrize("changes", [{}, {"model": "parts", "parts": 8}], ids=["passes", "parts"])
def test_idaes_finds_no_numerical_fault_after_the_scaler(changes):
    needs(AmplInterface.available(), "PyNumero's libpynumero_ASL, which .ci/programs builds")
    model, unit = rig(WITH_WATER.with_values(changes))
    unit.initialize()
    unit.default_scaler().scale_model(unit)
    DiagnosticsToolbox(model).assert_no_numerical_warnings()


class Compared(BaseException):
    """Ends a run that has shown all that is wanted of it."""


def assert_both_agree(run, ipopt, monkeypatch, until="rating"):
    """Its first rating, or also its first optimisation, is solved by both from the same start."""
    ours, wanted = IpoptSolver.solve, {"rating", until}

    def by_both(self, model, **keywords):
        if not isinstance(model, pyo.ConcreteModel):
            return ours(self, model, **keywords)
        objective = next(model.component_data_objects(pyo.Objective, active=True), None)
        if (kind := "rating" if objective is None else "optimum") not in wanted:
            return ours(self, model, **keywords)
        free = [v for v in model.component_data_objects(pyo.Var) if not v.fixed]
        start = [variable.value for variable in free]
        # The program would count an equation of fixed variables against its freedom.
        problem = Problem(model)
        with TemporarySubsystemManager(to_deactivate=problem.constraints(problem.layout.idle)):
            pyo.assert_optimal_termination(ipopt.solve(model))
        theirs, best = [v.value for v in free], None if objective is None else pyo.value(objective)
        for variable, number in zip(free, start, strict=True):
            variable.set_value(number, skip_validation=True)
        results = ours(self, model, **keywords)
        if objective is None:
            assert theirs == approx([v.value for v in free], rel=1e-5, abs=1e-5)
        else:
            assert best == approx(pyo.value(objective), rel=1e-5)
        wanted.remove(kind)
        if not wanted:
            raise Compared
        return results

    monkeypatch.setattr(IpoptSolver, "solve", by_both)
    monkeypatch.setattr(Train, "_whole", lambda self, array: array)  # spelt out, for the NL file
    with suppress(Compared):
        run()
    assert "rating" not in wanted


def coarse(case):
    """The same equations, in a fraction of the time."""
    is_one_cell = isinstance(case, stx.Case) and case.method.model == "mean"
    return case if is_one_cell else case.with_values({"method.parts": 2})


@pytest.mark.parametrize("name", example_names())
def test_an_example(name, ipopt, monkeypatch):
    case = coarse(stx.example(name))
    if not isinstance(case, stx.Case):
        return assert_both_agree(lambda: stx.rate(case), ipopt, monkeypatch)
    if case.exchanger.missing:  # process data, with no exchanger to rate
        return assert_both_agree(lambda: stx.optimize(case), ipopt, monkeypatch)
    expected = stx.rate(case)
    model = stx.build_model(case)
    for variable in model.component_data_objects(pyo.Var):
        if not variable.fixed:  # or it would start at the answer
            variable.value *= 1.001
    pyo.assert_optimal_termination(ipopt.solve(model))
    assert model.train.duty.value == approx(expected.duty, rel=1e-6)
    assert model.train.area.value == approx(expected.area, rel=1e-6)
    for side in ("shell_side", "tube_side"):
        if (drop := getattr(expected, side).pressure_drop) is not None:
            assert model.train.component(side).pressure_drop.value == approx(drop, rel=1e-6)
    return None


def compile_cubic_roots(monkeypatch, tmp_path_factory):
    """No solver program can call the Python roots."""
    library = ampl_library((HERE / "cubic_roots.c").read_text(), tmp_path_factory)
    one = pyo.units.dimensionless
    functions = {
        f"compress_fact_{phase}_func": ceos_common._ExternalFunctionSpecs(
            f"cubic_root_{end}", library, one, [one] * 3
        )
        for phase, end in (("liq", "l"), ("vap", "h"))
    }
    monkeypatch.setattr(ceos_common, "cubic_so_path", library)
    monkeypatch.setattr(ceos_common.CubicThermoExpressions, "_external", functions)


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_flowsheet(name, ipopt, monkeypatch, tmp_path_factory):
    script = importlib.import_module(f"flowsheets.{name}")
    if hasattr(script, "use_python_cubic_roots"):
        compile_cubic_roots(monkeypatch, tmp_path_factory)
    monkeypatch.setattr(stx, "example", lambda name: coarse(example(name)), raising=False)
    # A script with no SOLVER calls stx.optimize, whose own program is not for other solvers.
    until = "optimum" if hasattr(script, "SOLVER") else "rating"
    assert_both_agree(script.main, ipopt, monkeypatch, until)
