"""Progress in the rating of a very large model."""

import json

import pytest

from stx_model.rating import stages


@pytest.mark.parametrize("example", ["oil-cooler", "preheat-train"])
def test_a_large_model_says_how_far_it_has_come(stx_command, monkeypatch, example):
    monkeypatch.setattr(stages, "_LARGE", 1)
    run = stx_command("rate", "--example", example, "--json")
    assert (run.status, json.loads(run.out)["status"]) == (0, "solved")
    steps = [line.partition(" cells, step ")[2][:6] for line in run.err.splitlines()]
    assert list(dict.fromkeys(steps)) == ["1 of 4", "2 of 4", "3 of 4", "4 of 4"]
