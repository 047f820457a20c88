"""What routing, recovery and large tables add to the cost of a call."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import configs
from processes import running
from rounds import BUSY, PORT, Row, in_turn, microseconds_a_call

WIRED = configs.accesses(16, "tcp", PORT)
TO_USER = "--calls to-user"
# It waits until the configuration has been read and the circuits reset, which is not counted.
WARM_UP = "--in-flight 240 --duration 1s --wait 1m"


def routed() -> Iterator[Row]:
    config = configs.routed(PORT)
    ours, wired, ratio = in_turn(
        lambda: microseconds_a_call(config), lambda: microseconds_a_call(WIRED, TO_USER)
    )
    result = f"{ours:.1f} µs, {ratio:.1f} times {wired:.1f} µs for a wired call"
    yield "CPU for a routed call, with its MGCP", result
    with running(config) as gateway:
        gateway.load("--in-flight 240 --duration 10s")
        user, system = gateway.user_and_system_seconds()
    yield "The kernel's share of a routed call", f"{system / (user + system):.0%}"


def recovery() -> Iterator[Row]:
    """The calls are held, since one that ends at once never reaches the store."""

    def cost(config: str) -> float:
        with running(config) as gateway:
            load = f"--in-flight 240 --duration 3s --hold 100ms {TO_USER}"
            return gateway.microseconds_a_call(load, thread="engine")

    plain = configs.accesses(400, "tcp", PORT)
    kept, _, ratio = in_turn(
        lambda: cost(plain + '[recovery]\nstore = "calls"\n'), lambda: cost(plain)
    )
    yield "CPU of the call thread with recovery", f"{kept:.1f} µs, {ratio:.2f} times that without"


def tables() -> Iterator[Row]:
    def cost(config: str) -> float:
        with running(config) as gateway:
            gateway.load(WARM_UP)
            return gateway.microseconds_a_call(BUSY)

    many, few = configs.routed(PORT, 25_000, 4), configs.routed(PORT, 10, 1)
    _, _, ratio = in_turn(lambda: cost(many), lambda: cost(few))
    yield "A routed call with 100,000 prefixes in 25,000 routes", f"{ratio:.2f} times that with ten"

    relay = configs.relay("tcp", (PORT, PORT + 1))
    with tempfile.TemporaryDirectory() as directory:
        many, few = (configs.screened(relay, Path(directory), it) for it in (1_000_000, 10))
        _, _, ratio = in_turn(lambda: cost(many), lambda: cost(few))
    result = f"{ratio:.2f} times that with ten"
    yield "A relayed call with a million do-not-originate entries", result
