#!/usr/bin/env python3
"""Prints the figures of docs/performance.md.

Each figure is the median of several rounds, and the two sides of a ratio take turns within it.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import configs
from counts import instructions_a_call, system_calls_a_call
from features import recovery, routed, tables
from processes import (
    FORWARDER,
    LINEID,
    ROOT,
    Gateway,
    await_http,
    build,
    fetch,
    finish,
    running,
    total,
)
from rounds import PORT, RELAYED_MESSAGES, ROUNDS, Row, in_turn, microseconds_a_call

# Of an access call's 13 messages, a forwarder would read half and write half.
FORWARDED_FOR_A_CALL = 6.5
RUN = ("run", "--config", "CONFIG")
# Each kind of call that every release can carry, with its configuration and its load.
KINDS = {
    "a call to the user": (configs.accesses(16, "tcp", PORT), "--calls to-user"),
    "a call from the user": (configs.accesses(16, "tcp", PORT), "--calls from-user"),
    "a relayed call": (configs.relay("tcp", (PORT, PORT + 1)), ""),
}


def relayed(config: str, *command: str | Path) -> float:
    return microseconds_a_call(config, "", *command) / RELAYED_MESSAGES


def access_call(transport: str, calls: str) -> float:
    return microseconds_a_call(configs.accesses(16, transport, PORT), f"--calls {calls}")


def against(other: Path) -> Iterator[Row]:
    for kind, (config, load) in KINDS.items():
        ours, theirs, ratio = in_turn(
            partial(microseconds_a_call, config, load),
            partial(microseconds_a_call, config, load, other, *RUN),
        )
        yield f"CPU for {kind}", f"{ours:.2f} µs, {ratio:.2f} times the other's {theirs:.2f} µs"
        count = instructions_a_call(config, load, other, *RUN)
        yield f"The other's instructions for {kind}", f"{count:,.0f}"


def instructions() -> Iterator[Row]:
    for kind, (config, load) in {**KINDS, "a routed call": (configs.routed(PORT), "")}.items():
        yield f"Instructions for {kind}", f"{instructions_a_call(config, load, LINEID, *RUN):,.0f}"


def call() -> Iterator[Row]:
    relay = configs.relay("tcp", (PORT, PORT + 1))
    for calls in ["to-user", "from-user"]:
        ours, bare, ratio = in_turn(
            partial(access_call, "tcp", calls),
            lambda: relayed(relay, FORWARDER, "CONFIG") * FORWARDED_FOR_A_CALL,
        )
        result = f"{ours:.2f} µs, {ratio:.1f} times the forwarder's {bare:.2f} µs"
        yield f"CPU for a call {calls.replace('-', ' the ')}, TCP", result


def relay() -> Iterator[Row]:
    config = configs.relay("tcp", (PORT, PORT + 1))
    ours, bare, ratio = in_turn(
        lambda: relayed(config), lambda: relayed(config, FORWARDER, "CONFIG")
    )
    yield "Relay, CPU a message", f"{ours:.3f} µs, {ratio:.2f} times the forwarder's {bare:.3f} µs"

    def p99(*command: str | Path) -> float:
        with running(config, *command) as gateway:
            return float(gateway.load("--in-flight 1 --duration 2s")["set_up_microseconds"]["p99"])

    ours, bare, ratio = in_turn(p99, lambda: p99(FORWARDER, "CONFIG"))
    yield "Relay, p99 with one in flight", f"{ours:.0f} µs, {ratio:.2f} times {bare:.0f} µs"


def stp() -> Iterator[Row]:
    """Runs the next part in a guest with kernel SCTP."""
    guest = ROOT / "tests/interop/guest"
    rows = subprocess.check_output([guest, sys.executable, __file__, "--in-guest"], text=True)
    yield from (tuple(row) for row in json.loads(rows))


def stp_in_guest() -> Iterator[Row]:
    slow = f"--in-flight 60 --duration 4s --source-port {PORT + 10}"
    ports = PORT, PORT + 1

    def cost(*command: str | Path) -> float:
        with running(configs.relay("sctp", ports, both_asps=True), *command) as gateway:
            time.sleep(1)
            return gateway.microseconds_a_call(slow) / RELAYED_MESSAGES

    with tempfile.NamedTemporaryFile("w") as config:
        config.write(configs.osmo_stp(ports, (PORT + 10, PORT + 11)))
        config.flush()
        ours, theirs, ratio = in_turn(cost, lambda: cost("osmo-stp", "--config-file", config.name))
    result = f"{ours:.0f} µs, {ratio:.2f} times osmo-stp's {theirs:.0f} µs"
    yield "Relay on kernel SCTP in the guest, CPU a message", result
    with running(configs.relay("sctp", ports)) as gateway:
        count = system_calls_a_call(gateway, "--in-flight 240 --duration 10s") / RELAYED_MESSAGES
    yield "Relay on kernel SCTP in the guest, messages for each system call", f"{1 / count:.0f}"


def builtin() -> Iterator[Row]:
    config = configs.relay("sctp-udp", (PORT, PORT + 1))
    ours, bare, _ = in_turn(lambda: relayed(config), lambda: relayed(config, FORWARDER, "CONFIG"))
    yield "Relay on built-in SCTP, CPU a message", f"{ours:.1f} µs; the forwarder, {bare:.1f} µs"
    cost = median(access_call("sctp-udp", "to-user") for _ in range(ROUNDS))
    yield "CPU for a call to the user, built-in SCTP", f"{cost:.0f} µs"
    yield "Share of a relay's instructions inside dcsctp", f"{dcsctp_share(config):.0%}"


def dcsctp_share(config: str) -> float:
    """Counts everything, and then only what runs below a method of dcsctp's socket."""
    count = partial(instructions_a_call, config, "", LINEID, *RUN)
    return count(option="--toggle-collect=*dcsctp::socket::Socket as *") / count()


def scale() -> Iterator[Row]:
    def cost(lines: int) -> float:
        """With nearly every circuit up, and the oldest call making way for each new one."""
        with running(configs.accesses(lines, "tcp", PORT)) as gateway:
            load = gateway.start_load(f"--duration 8s --hold {lines // 2}ms --calls all")
            return steady_cost(gateway, load)

    large, small, ratio = in_turn(lambda: cost(4000), lambda: cost(400))
    yield "CPU a call with 4,000 E1s", f"{large:.2f} µs, {ratio:.2f} times {small:.2f} µs with 400"

    began = time.monotonic()
    with running(configs.accesses(4000, "tcp", PORT)) as gateway:
        await_http(PORT + 2)
        yield "Start-up with 4,000 E1s", f"{time.monotonic() - began:.2f} s"
        held = gateway.load("--duration 4s --hold 1m")["most_held"]
        yield f"Peak memory with {held:,} calls up", f"{gateway.megabytes('VmHWM'):.0f} MB"
        yield from pauses(gateway)


def steady_cost(gateway: Gateway, load: subprocess.Popen[bytes]) -> float:
    """Leaves out the start, when circuits are reset and memory is first touched."""

    def calls() -> float:
        return total(fetch(PORT + 2, "/metrics"), "lineid_access_calls_total")

    await_http(PORT + 2)
    while calls() == 0:
        time.sleep(0.2)
    time.sleep(2.5)
    first, began = calls(), gateway.cpu_seconds()
    time.sleep(4)
    spent, last = gateway.cpu_seconds() - began, calls()
    finish(load)
    return spent * 1e6 / (last - first)


def pauses(gateway: Gateway) -> Iterator[Row]:
    """The longest that any call waited, of 2,000 a second."""
    actions: dict[str, Callable[[], object]] = {
        "neither": lambda: None,
        "scrapes": lambda: fetch(PORT + 2, "/metrics"),
        "reloads": lambda: gateway.control("reload"),
    }
    longest, took = {}, {}
    for name, action in actions.items():
        worst, times = [], []
        for _ in range(3):
            load = gateway.start_load("--rate 2000 --duration 4s --hold 2s")
            while load.poll() is None:
                time.sleep(0.5)
                began = time.monotonic()
                action()
                times.append(time.monotonic() - began)
            worst.append(finish(load)["set_up_microseconds"]["max"] / 1e3)
        longest[name], took[name] = median(worst), median(times)
    yield "Reload with 4,000 E1s", f"{took['reloads']:.2f} s"
    figures = ", ".join(f"{value:.1f} ms with {name}" for name, value in longest.items())
    yield "Longest set-up at 2,000 calls a second", figures
    yield "Longest that a scrape or a reload held the engine", f"under {longest_pause():.1f} ms"


def longest_pause() -> float:
    """The lowest bucket of the daemon's own histogram that holds every pause, in milliseconds."""
    metrics, name = fetch(PORT + 2, "/metrics"), "lineid_engine_pause_seconds"
    count = total(metrics, f"{name}_count")
    buckets = [
        line.split('"') for line in metrics.splitlines() if line.startswith(f"{name}_bucket")
    ]
    return min(float(bound) for _, bound, rest in buckets if float(rest.split()[-1]) == count) * 1e3


def overload() -> Iterator[Row]:
    limited = configs.accesses(16, "tcp", PORT).replace(
        "[trunk.t0]", "[trunk.t0]\nmax_call_rate = 1000"
    )
    with running(limited) as gateway:
        load = gateway.start_load("--rate 10000 --duration 30s")
        time.sleep(8)
        early = gateway.megabytes()
        time.sleep(20)
        late = gateway.megabytes()
        rate = finish(load, may_fail=True)["completed_per_second"]
    result = f"{rate:.0f} complete a second; {early:.1f} MB, and {late:.1f} MB after 20 s more"
    yield "10,000 calls a second at a limit of 1,000", result


def idle() -> Iterator[Row]:
    for transport in ["tcp", "sctp-udp"]:
        with running(configs.accesses(16, transport, PORT)) as gateway:
            load = gateway.start_load("--rate 480 --duration 1m --hold 1h --calls to-user")
            time.sleep(5)
            before = gateway.cpu_seconds()
            time.sleep(20)
            share = (gateway.cpu_seconds() - before) / 20
            busy = total(fetch(PORT + 2, "/metrics"), "lineid_circuits", 'state="busy"')
            load.kill()
            load.wait()
        yield f"Idle with {busy:.0f} calls up, {transport}", f"{share:.3%} of a core"


PARTS: dict[str, Callable[[], Iterator[Row]]] = {
    part.__name__: part
    for group in [
        [call, relay, instructions, stp, builtin],
        [routed, recovery, tables],
        [scale, overload, idle],
    ]
    for part in group
}
NEEDS = {
    "against": ["valgrind"],
    "instructions": ["valgrind"],
    "builtin": ["valgrind"],
    "stp": ["linux.uml", "osmo-stp", "strace"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"default: {' '.join(PARTS)}")
    parser.add_argument("--against", type=Path, help="another lineid binary to compare with")
    parser.add_argument("--in-guest", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.in_guest:
        print(json.dumps(list(stp_in_guest())))
        return
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part {', '.join(unknown)}: there are {', '.join(PARTS)}")
    parts = {name: PARTS[name] for name in arguments.parts or ([] if arguments.against else PARTS)}
    if arguments.against:
        if not arguments.against.is_file():
            parser.error(f"{arguments.against} is missing")
        parts["against"] = partial(against, arguments.against.resolve())
    for program in (program for name in parts for program in NEEDS.get(name, [])):
        if not shutil.which(program):
            sys.exit(f"{program} is missing: install it, or name only other parts")
    build()
    print("| Measure | Result |\n|---|---|")
    for part in parts.values():
        for measure, result in part():
            print(f"| {measure} | {result} |", flush=True)


if __name__ == "__main__":
    main()
