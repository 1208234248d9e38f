"""The pass manager: orders passes by what they need and give, then runs and times them."""

from __future__ import annotations

import time
import typing
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple, Protocol, TypeVar

import attrs

from qir._collector import collector_paused
from qir._ir.errors import PLUGIN_FAULTS, QirError, crashed, unknown

Value = TypeVar("Value")


class Pass(Protocol):
    """An object with a `name` and a `run` method, whose annotations say what it needs and what it gives."""

    @property
    def name(self) -> str: ...

    @property
    def run(self) -> Callable[..., Any]: ...


Review = Callable[[Pass, Any, Any], Any]


class _Contract(NamedTuple):
    needs: tuple[type, ...]
    gives: type


@cache
def _contract_of(kind: Any) -> _Contract:
    hints = typing.get_type_hints(kind.run)
    gives = hints.pop("return", type(None))
    return _Contract(tuple(hints.values()), gives)


def contract(step: Pass) -> _Contract:
    """Return the types that a pass needs, and the one that it gives."""
    return _contract_of(type(step))


@attrs.frozen
class Results:
    """The latest value of each type, and each pass's own result and time, in the order run."""

    _by_type: dict[type, Any]
    by_pass: dict[str, Any]
    seconds: dict[str, float]

    def __getitem__(self, kind: type[Value]) -> Value:
        return typing.cast(Value, self._by_type[kind])


def runnable(passes: Sequence[Pass], *given: type) -> list[Pass]:
    """Return the passes that need only the types given, or what others of them give."""
    available = set(given)
    for _ in passes:
        available |= {contract(step).gives for step in passes if available.issuperset(contract(step).needs)}
    return [step for step in passes if available.issuperset(contract(step).needs)]


def run_passes(
    passes: Iterable[Pass],
    *inputs: object,
    stop_after: str | None = None,
    earlier: Results | None = None,
    review: Review | None = None,
) -> Results:
    """Run the passes on the inputs, up to and including the one named, and add to any earlier results.

    `review` sees each pass with the value that it replaces, if any, and its result. It returns the result to keep.
    """
    results = earlier or Results({}, {}, {})
    values = results._by_type
    values.update((type(value), value) for value in inputs)
    pipeline = _ordered(list(passes), set(values))
    names = [step.name for step in pipeline]
    if stop_after is not None and stop_after not in names:
        raise unknown("pass", stop_after, [*results.by_pass, *names])
    with collector_paused():
        for step in pipeline:
            needs, gives = contract(step)
            began = time.perf_counter()
            value = _run(step, [values[kind] for kind in needs], gives)
            values[gives] = results.by_pass[step.name] = review(step, values.get(gives), value) if review else value
            results.seconds[step.name] = time.perf_counter() - began
            if step.name == stop_after:
                break
    return results


def _run(step: Pass, arguments: list[Any], gives: Any) -> Any:
    """Run a pass. One from outside this package is named in whatever goes wrong with it."""
    if type(step).__module__.startswith("qir."):
        return step.run(*arguments)
    try:
        value = step.run(*arguments)
    except QirError as error:
        raise QirError(f"the pass {step.name}: {error.message}", error.location, hint=error.hint) from error
    except PLUGIN_FAULTS as error:
        raise crashed(f"the pass {step.name} failed", error) from error
    if gives.__module__.startswith("qir.") and not isinstance(value, gives):
        raise QirError(f"the pass {step.name} returned {type(value).__name__} in place of a {gives.__name__}")
    return value


def _ordered(waiting: list[Pass], available: set[type]) -> list[Pass]:
    """Keep the order given where possible, but let a pass that rewrites a value go before those that read it."""
    pipeline = []
    while waiting:
        ready = [step for step in waiting if available.issuperset(contract(step).needs)]
        if not ready:
            missing = next(kind for kind in contract(waiting[0]).needs if kind not in available)
            raise QirError(f"the pass {waiting[0].name} needs a {missing.__name__}, which no pass before it gives")
        step = next((s for s in ready if contract(s).gives in contract(s).needs), ready[0])
        waiting.remove(step)
        pipeline.append(step)
        available.add(contract(step).gives)
    return pipeline
