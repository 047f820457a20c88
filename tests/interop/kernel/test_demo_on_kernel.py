"""The demo's calls on the kernel's SCTP."""

from pathlib import Path

from peers.lineid import demo
from peers.network import SecondAddress


def chunks_delivered():
    counters = dict(line.split() for line in Path("/proc/net/sctp/snmp").read_text().splitlines())
    return int(counters["SctpInOrderChunks"])


def test_the_demo_runs_on_the_kernel_stack_of_a_host_with_two_addresses(start):
    start(SecondAddress())
    before = chunks_delivered()
    demo("--transport", "sctp")
    assert chunks_delivered() > before
