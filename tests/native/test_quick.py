"""Values that are made the quick way cannot be told from those that their constructors make."""

import pickle

import attrs
import pytest

import qir
from qir._ir.errors import Location
from qir._ir.library import STANDARD
from qir._ir.quick import operation
from qir._ir.schedule import timed_operation

FIELDS = STANDARD["rz"], (3,), (0.5,), (1,), Location("a.gates", 2, 7), None, (4, 5), 6


@pytest.mark.parametrize(
    ("make", "kind", "fields"),
    [(operation, qir.Operation, FIELDS), (timed_operation, qir.TimedOperation, (qir.Operation(*FIELDS), 1, 2, 3))],
)
def test_a_quick_value_is_the_frozen_one(make, kind, fields):
    value, usual = make(*fields), kind(*fields)

    assert len(fields) == len(attrs.fields(kind))
    assert type(value) is kind
    assert (value, hash(value), repr(value)) == (usual, hash(usual), repr(usual))
    assert pickle.loads(pickle.dumps(value)) == usual
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        setattr(value, attrs.fields(kind)[0].name, None)
