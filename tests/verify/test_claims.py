"""A schedule is held to what the caller asks for, never to what it says of itself."""

import itertools

import attrs
import pytest

import qir

CIRCUIT = qir.loads("qubit a, b; bit m; h a; cx a, b; measure b -> m")
KEEPS = ("operator", "state", "counts")


@pytest.fixture(scope="module")
def schedule():
    return qir.compile(CIRCUIT, "line:2", effort="fast")


@pytest.mark.parametrize(("kept", "asked"), list(itertools.product(KEEPS, repeat=2)))
def test_a_schedule_must_keep_as_much_as_is_asked(schedule, kept, asked):
    claiming = attrs.evolve(schedule, keep=kept)
    if KEEPS.index(kept) <= KEEPS.index(asked):
        qir.verify(CIRCUIT, claiming, keep=asked)
    else:
        with pytest.raises(qir.VerificationError, match=rf'give keep="{kept}" \(--keep {kept}\)'):
            qir.verify(CIRCUIT, claiming, keep=asked)


def test_observables_are_no_counts(schedule):
    with pytest.raises(qir.VerificationError, match="--keep observables --observable FILE"):
        qir.verify(CIRCUIT, attrs.evolve(schedule, keep="observables"), keep="counts")


def test_the_error_bound_must_be_within_the_tolerance(schedule):
    approximate = attrs.evolve(schedule, error_bound=0.01)
    qir.verify(CIRCUIT, approximate, tolerance=0.01)
    with pytest.raises(qir.VerificationError, match=r"give tolerance=0.01 \(--tolerance 0.01\)"):
        qir.verify(CIRCUIT, approximate, tolerance=0.009)


@pytest.mark.parametrize("bad", [{"keep": "all"}, {"tolerance": -1}, {"tolerance": float("nan")}, {"tolerance": "1"}])
def test_a_bad_option_is_bad_input(schedule, bad):
    with pytest.raises(qir.QirError, match=next(iter(bad))) as caught:
        qir.verify(CIRCUIT, schedule, **bad)
    assert not isinstance(caught.value, qir.VerificationError)
