import pytest
from command import TRIANGLE

import qir
from qir._registry import registry


def test_one_device_is_compared_under_every_strategy():
    rows = qir.compare(qir.loads(TRIANGLE), "line:3", effort="fast")

    assert [row.strategy for row in rows] == list(registry().entries["strategy"])
    assert min(row.swaps for row in rows if row.error is None) == 1


def test_each_row_holds_what_compile_gives_and_an_option_reaches_only_its_owner():
    circuit = qir.loads(TRIANGLE)

    rows = qir.compare(
        circuit, ["line:4", "star:4"], ["greedy", "auto"], seed=3, options={"repetitions": 2}, avoid=iter([3])
    )

    assert len(rows) == 4
    for row in rows:
        options = {"repetitions": 2} if row.strategy == "greedy" else None
        schedule = qir.compile(circuit, row.device, strategy=row.strategy, seed=3, options=options, avoid=[3])
        assert (row.swaps, row.cx_count, row.depth) == (schedule.swaps, schedule.cx_count, schedule.depth)


def test_devices_without_distinct_names_are_numbered():
    chip = qir.Device(3, [(0, 1), (1, 2)])

    assert [row.device for row in qir.compare(qir.loads(TRIANGLE), [chip, chip])] == ["device #1", "device #2"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"strategies": ["gredy"]}, "did you mean greedy"),
        ({"options": {"repetition": 1}}, "did you mean repetitions"),
        ({"objectiv": "cx"}, "did you mean objective"),
        ({"objective": "speed"}, "unknown objective"),
    ],
)
def test_a_mistake_that_would_spoil_every_row_is_raised(arguments, message):
    with pytest.raises(qir.QirError, match=message):
        qir.compare(qir.loads(TRIANGLE), "line:3", **arguments)


def test_a_chosen_router_is_not_repeated_under_every_strategy():
    assert [row.strategy for row in qir.compare(qir.loads(TRIANGLE), "line:3", router="pairing")] == ["pairing"]
