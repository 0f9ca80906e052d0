"""Reading, changing and saving a network."""

import pickle
import re

import pytest

import stx_model as stx
from tests.network.rigs import bypassed, lumped, stream

THREE = [["B.tube"], ["C.tube"], []]


def with_split(shares, branches=THREE):
    return {"cold.path": ["A.tube", {"split": shares, "branches": branches}]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"warm.path": ["D.shell"]}, 'streams.warm.path names "D.shell", but'),
        ({"warm.path": ["B.shell"]}, 'streams.warm.path names "B.shell" and so does streams.hot'),
        ({"warm.path": ["C.shell", "C.shell"]}, 'names "C.shell" twice'),
        ({"hot.path": ["B.shell"]}, 'No stream passes "A.shell"'),
        ({"warm.path": ["C"]}, 'Write "C.tube" or "C.shell"'),
        ({"warm.path": "C.shell"}, "must be a list"),
        ({"warm.path": []}, "streams.warm.path passes no exchanger"),
        ({"warm.path": None}, "streams.warm.path is missing"),
        (
            with_split([0.5, 0.3, 0.1]),
            "streams.cold.split1 has split = [0.5, 0.3, 0.1], which adds",
        ),
        (with_split([0.5, 0.5]), "streams.cold.split1 has 3 branches"),
        (with_split([50, 30, 20]), 'Did you mean "50 %"'),
        (with_split([0.8, 0, 0.2]), "streams.cold.split1.branch2 = 0 leaves C.tube with no flow"),
        (with_split(["?", 0.3, 0.2]), "can only be 0.5"),
        (with_split("equal-drops"), "branch3 is a bypass"),
        (with_split([0.5, 0.5], ["B.tube", "C.tube"]), 'split1.branch1 = "B.tube" must be a list'),
        ({"cold.split1": "?"}, "under-specified: it has 2 to find"),
        ({"A.area": "5 kg"}, "exchangers.A.area"),
        ({"A.area": None}, "exchangers.A.area is missing"),
        ({"A.tube_side.film_coefficient": 900}, "exchangers.A.tube_side.film_coefficient"),
        ({"A.tube_side": {"flow": 3}}, "flow belongs to a stream"),
        ({"area": 5}, "could be exchangers.A.area or"),
        ({"method.shell": "kern"}, "method.shell"),
        ({"cold.outlet_temperature": 300}, "asks for no heat"),
        ({"plant.sheet": "a"}, "plant.sheet is for the history"),
    ],
)
def test_an_error_names_its_place(changes, words):
    with pytest.raises(stx.CaseError, match=re.escape(words)):
        bypassed().with_values(changes)


def test_the_size_is_limited():
    names = [f"E{number}" for number in range(201)]
    streams = {x: stream(1.0, 300.0, *(f"{name}.{x}" for name in names)) for x in ("shell", "tube")}
    with pytest.raises(stx.CaseError, match="201 exchangers, and the limit is 200"):
        stx.Network(streams=streams, exchangers=dict.fromkeys(names, lumped(1.0)))


def test_splits_nest_to_a_limit(case_file):
    def nested(depth):
        path = ["C.shell"]
        for _ in range(depth):
            path = [{"split": [0.9, 0.1], "branches": [path, []]}]
        return bypassed().with_values({"warm.path": path})

    assert len(stx.load_case(case_file(nested(20))).splits) == 21
    with pytest.raises(stx.CaseError, match=r"streams\.warm\.split21 lies within 20"):
        nested(21)


def test_one_share_is_set_and_the_others_keep_their_proportion():
    changed = bypassed().with_values({"cold.split1.branch3": "60 %"})
    assert changed.get("cold.split1") == pytest.approx([0.25, 0.15, 0.6])


def test_a_decimal_comma_in_an_exchanger_makes_a_later_point_ambiguous():
    network = bypassed().with_values({"A.area": "12,5 m2"})
    with pytest.raises(stx.CaseError, match="is ambiguous"):
        network.with_values({"cold.flow": "21.600 kg/h"})


def test_a_file_with_its_table_is_saved_whole(tmp_path, case_file):
    (tmp_path / "oil.csv").write_text(
        "temperature [K],heat_capacity [J/(kg K)]\n300,2000\n450,2400\n"
    )
    network = stx.load_case(case_file(bypassed()), ["cold.fluid.table=oil.csv", "B.area=25 m2"])
    assert network.files[1:] == (tmp_path / "oil.csv",)
    (tmp_path / "oil.csv").unlink()
    assert stx.load_case(case_file(network)) == network == pickle.loads(pickle.dumps(network))
    assert network != bypassed()


def test_what_takes_one_exchanger_refuses_a_network(stx_command, case_file):
    run = stx_command("compare", case_file(bypassed()))
    assert (run.status, "was given a network" in run.err) == (2, True)
