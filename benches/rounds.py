"""What the parts of the measurement share: the load, and rounds that take turns."""

from collections.abc import Callable
from pathlib import Path
from statistics import median

from processes import running

PORT = 24900
ROUNDS = 5
BUSY = "--in-flight 240 --duration 2s"
# IAM, ACM, ANM, REL and RLC.
RELAYED_MESSAGES = 5

Row = tuple[str, str]


def in_turn(one: Callable[[], float], other: Callable[[], float]) -> tuple[float, float, float]:
    """The median of each, and of their ratio."""
    pairs = [(one(), other()) for _ in range(ROUNDS)]
    return (
        median(first for first, _ in pairs),
        median(second for _, second in pairs),
        median(first / second for first, second in pairs),
    )


def microseconds_a_call(config: str, load: str = "", *command: str | Path) -> float:
    with running(config, *command) as gateway:
        return gateway.microseconds_a_call(f"{BUSY} {load}")
