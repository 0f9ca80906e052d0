"""A short run of the benchmark of designs, so that it keeps working."""

from tests.benchmarks import design


def test_the_design_run_reports(capsys):
    design.main(1, 19)
    assert "a sound design: 1" in capsys.readouterr().out
