"""A second host in a network namespace, at the end of cables that a test can cut."""

import json
import subprocess
from dataclasses import dataclass

NAMESPACE = "far"


def run(command: str) -> str:
    return subprocess.run(command.split(), check=True, stdout=subprocess.PIPE, text=True).stdout


@dataclass(frozen=True)
class Cable:
    name: str
    near_address: str
    far_address: str

    def cut(self) -> None:
        """Drops every packet both ways, and tells neither end."""
        self._at_both_ends(f"qdisc add dev {self.name} root netem loss 100%")

    def mend(self) -> None:
        self._at_both_ends(f"qdisc del dev {self.name} root")

    def packets_sent(self) -> int:
        """By the far host."""
        (link,) = json.loads(run(f"ip -n {NAMESPACE} -json -statistics link show {self.name}"))
        return int(link["stats64"]["tx"]["packets"])

    def packets_dropped(self) -> int:
        """Since the cut."""
        ends = self._at_both_ends(f"-json -statistics qdisc show dev {self.name}")
        return sum(json.loads(end)[0]["drops"] for end in ends)

    def _at_both_ends(self, arguments: str) -> list[str]:
        return [run(f"tc {arguments}"), run(f"tc -n {NAMESPACE} {arguments}")]


class SecondAddress:
    """An address of this host besides loopback, on a cable that leads nowhere (RFC 2544)."""

    address = "198.18.0.1"

    def __init__(self) -> None:
        run("ip link add second type veth peer name nowhere")
        run(f"ip address add {self.address}/24 dev second")
        for end in "second", "nowhere":
            run(f"ip link set {end} up")

    def close(self) -> None:
        run("ip link del second")


class FarHost:
    """The addresses are from the range for benchmarks (RFC 2544), and have no route outside."""

    prefix = "ip", "netns", "exec", NAMESPACE

    def __init__(self) -> None:
        self.cables = [Cable(f"cable{n}", f"198.18.{n}.1", f"198.18.{n}.2") for n in (1, 2)]
        run(f"ip netns add {NAMESPACE}")
        for cable in self.cables:
            name = cable.name
            run(f"ip link add {name} type veth peer name {name} netns {NAMESPACE}")
            for ip, address in (
                ("ip", cable.near_address),
                (f"ip -n {NAMESPACE}", cable.far_address),
            ):
                run(f"{ip} address add {address}/24 dev {name}")
                run(f"{ip} link set {name} up")

    def is_acknowledged(self) -> bool:
        """Whether SCTP on the far host has nothing left that it might send again."""
        heading, *rows = run(f"{' '.join(self.prefix)} cat /proc/net/sctp/assocs").splitlines()
        column = heading.split().index("TX_QUEUE")
        return all(row.split()[column] == "0" for row in rows)

    def close(self) -> None:
        for cable in self.cables:
            run(f"ip link del {cable.name}")
        run(f"ip netns del {NAMESPACE}")
