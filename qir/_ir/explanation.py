"""What a compilation tried, and why: the record behind `--explain`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import attrs

CHOSEN, LOST, PASSED_OVER, FAILED = "chosen", "lost", "passed over", "failed"


@attrs.frozen
class Attempt:
    """One way onto the device. Its `outcome` is "chosen", "lost", "passed over" or "failed".

    `reason` says why it was tried or not. `cx` and `depth` count the two-qubit gates of its best result. If it
    gave several results, `parts` lists them.
    """

    name: str
    outcome: str
    reason: str = ""
    cx: int | None = None
    depth: int | None = None
    seconds: float = 0.0
    parts: tuple[Attempt, ...] = ()


@attrs.frozen
class Explanation:
    """Each pass's time in `seconds`, and the `attempts` of the pass "mapping". Print it to read it."""

    seconds: Mapping[str, float] = attrs.field(factory=dict)
    attempts: tuple[Attempt, ...] = ()

    def __str__(self) -> str:
        lines = []
        for name, seconds in self.seconds.items():
            lines.append(f"{name:<28} {1000 * seconds:9.1f} ms")
            for attempt in self.attempts if name == "mapping" else ():
                lines += _lines(attempt, 1)
        return "\n".join(lines)


def _lines(attempt: Attempt, level: int) -> Iterator[str]:
    time = f"{1000 * attempt.seconds:9.1f} ms" if attempt.seconds else ""
    cost = "" if attempt.cx is None else f", {attempt.cx} CX at depth {attempt.depth}"
    reason = f": {attempt.reason}" if attempt.reason else ""
    yield f"{'  ' * level + attempt.name:<28} {time:>12}  {attempt.outcome}{cost}{reason}"
    for part in attempt.parts:
        yield from _lines(part, level + 1)
