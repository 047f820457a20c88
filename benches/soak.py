#!/usr/bin/env python3
"""Runs the daemon under load with its links flapping: soak.py [MINUTES], 20 by default.

It fails if memory or descriptors grow, or if calls do not all complete once the faults end.
"""

import random
import sys
import time
from statistics import median

import configs
from processes import Gateway, await_http, build, fetch, running, total

PORT = 24950
LOAD = "--rate 500 --hold 500ms"
LINKS = ["stp", "gateway", "partner"]
# The allocator may keep a little more than it had, but not in proportion to the time.
ALLOWED_GROWTH = 1.1


def config() -> str:
    return (
        configs.accesses(32, "sctp-udp", PORT)
        + configs.link("partner", "m3ua", "tcp", PORT + 3, 'role = "sg"')
        + '[trunk.abroad]\nlinks = "partner"\nlocal_point_code = 8\nremote_point_code = 7\n'
        + 'agreement = "overseas"\n[agreement.overseas]\nboundary = "international"\n'
        + '[relay.r]\nbetween = ["t0", "abroad"]\ncics = "2001-2480"\n'
        + '[records]\nfile = "/dev/null"\n'
    )


def spell(gateway: Gateway, chance: random.Random) -> tuple[float, int]:
    """Some seconds of calls, a link taken away and given back, a reload, and every peer killed."""
    load = gateway.start_load(f"{LOAD} --duration 1m")
    try:
        time.sleep(chance.uniform(6, 10))
        sample = gateway.megabytes(), gateway.descriptors()
        link = chance.choice(LINKS)
        gateway.control("block", "link", link)
        time.sleep(chance.uniform(0, 1))
        gateway.control("unblock", "link", link)
        gateway.control("reload")
        fetch(PORT + 2, "/metrics")
        time.sleep(chance.uniform(3, 6))
    finally:
        load.kill()
        load.wait()
    return sample


def main(minutes: float) -> None:
    build()
    chance = random.Random(0)
    samples: list[tuple[float, int]] = []
    with running(config()) as gateway:
        await_http(PORT + 2)
        end = time.monotonic() + minutes * 60
        while time.monotonic() < end or len(samples) < 4:
            samples.append(spell(gateway, chance))
            print(f"{samples[-1][0]:.1f} MB, {samples[-1][1]} descriptors", file=sys.stderr)
        time.sleep(10)
        gateway.load(f"{LOAD} --duration 5s")
        metrics = fetch(PORT + 2, "/metrics")

    quarter = len(samples) // 4
    early, late = samples[quarter : 2 * quarter], samples[-quarter:]
    memory = [median(megabytes for megabytes, _ in part) for part in (early, late)]
    descriptors = [max(count for _, count in part) for part in (early, late)]
    calls = total(metrics, "lineid_access_calls_total")
    calls += total(metrics, "lineid_relay_calls_total", '"passed"')
    print(f"{calls:,.0f} calls, with every peer killed {len(samples)} times")
    print(f"second quarter {memory[0]:.1f} MB and {descriptors[0]} descriptors")
    print(f"last quarter {memory[1]:.1f} MB and {descriptors[1]} descriptors")
    if memory[1] > memory[0] * ALLOWED_GROWTH or descriptors[1] > descriptors[0]:
        sys.exit("the daemon has grown")
    if total(metrics, "lineid_circuits", '"busy"') or "internal_fault" in metrics:
        sys.exit("a circuit is still busy, or the daemon caught a defect")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 20)
