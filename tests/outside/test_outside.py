"""The page of measurements is current, and the figures that it rests on were copied rightly."""

import csv
from pathlib import Path

from pytest import approx

from stx_model.correlations.tube_heat import TUBE_SETS, DuctFlow
from tests.outside.page import PAGE
from tests.outside.tube_runs import runs


def test_the_page_is_current():
    assert not PAGE.stale_lines(), "Run: python -m tests.outside.page"


def test_the_runs_agree_with_themselves():
    """A misread digit would show as a heated wall that is more viscous, or a new conductivity."""
    assert all(-0.02 < run.log_viscosity_ratio < 0.8 for run in runs())
    with Path(__file__).with_name("tube_runs.csv").open(encoding="utf-8") as rows:
        for row in csv.DictReader(rows):
            if row["film"] and row["salt"] == "fuel":
                bore = {"5335": 0.413, "4079": 0.18}[row["report"]] / 12
                assert float(row["film"]) * bore / float(row["nusselt"]) == approx(0.7, rel=0.025)


def test_hausen_s_set_has_ghajar_and_tam_s_buoyancy():
    # Cengel's example: Re 6,714, Pr 29.2, Gr 51,770, x/D 90 and mu/mu_w 1.77 give a Nu of 19.9.
    nusselt, rayleigh = TUBE_SETS["hausen"].nusselt, 51770 * 29.2
    flows = (DuctFlow(500.0, 29.2, 90.0, rayleigh_squared=x) for x in (rayleigh**2, None))
    with_buoyancy, without = (nusselt(flow) ** 3 for flow in flows)
    theirs = (1.24**3 * 6714 * 29.2 / 90 + with_buoyancy - without) ** (1 / 3) * 1.77**0.14
    assert theirs == approx(19.9, abs=0.05)
