"""The checkers that the other tests rely on can fail."""

import attrs
import pytest
from checks import assert_equivalent, assert_fits
from properties.cases import ERRATIC

import qir


def compiled(text, device="line:2", **choices):
    return qir.compile(qir.loads(text), device, strategy=ERRATIC, initial_layout=[0, 1], **choices)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("rx(0.3) a", "rx(0.3000001) a"),
        ("rz(0.3) a", "p(0.3) a"),
        ("cx a, b", "cx b, a"),
        ("box a; z a", "z a; box a"),
        ("measure a -> m[0]", "measure a -> m[1]"),
        ("measure a -> m[0]; if m[0] { z b }", "measure a -> m[0]"),
        ("reset a", "measure a -> m[0]; if m[0] { x a }"),
        ("measure a -> m[0]; while m[0] { s b; h a; measure a -> m[0] }", "measure a -> m[0]; if m[0] { s b; x a }"),
        ("anyorder { h a; t a }", "anyorder { h a; s a }"),
    ],
)
def test_the_simulator_tells_different_programs_apart(one, other):
    head = "opaque box a: x; qubit a, b; bit m[2]; "
    assert_equivalent(compiled(head + one), qir.loads(head + one))
    with pytest.raises(AssertionError):
        assert_equivalent(compiled(head + one), qir.loads(head + other))


@pytest.mark.parametrize(
    "traits", [{"edges": []}, {"directed": True}, {"edges": [(0, 1), (0, 0)]}, {"exclusive_neighbours": True}]
)
def test_the_device_check_sees_each_restriction(traits):
    device = qir.Device(2, [(0, 1)])
    schedule = compiled("qubit a, b; h a; h b; cx b, a", device)
    with pytest.raises(AssertionError):
        assert_fits(schedule, attrs.evolve(device, **traits))
