"""osmo-stp on loopback. It knows each ASP by its source port."""

import re
from dataclasses import dataclass
from pathlib import Path

from . import vty
from .process import Process
from .sctp import loopback
from .waiting import wait_until

ADDRESS = loopback(2905)
CONSOLE = "127.0.0.1", 4239


@dataclass(frozen=True)
class Server:
    """An application server, whose routing context is its point code."""

    point_code: int
    source_ports: tuple[int, ...]
    traffic_mode: str = "override"

    def name(self) -> str:
        return f"as-{self.point_code}"

    def describe(self) -> list[str]:
        name = self.name()
        lines = []
        for port in self.source_ports:
            lines += [f" asp asp-{port} {port} {ADDRESS.port} m3ua", "  remote-ip 127.0.0.1"]
        return [
            *lines,
            f" as {name} m3ua",
            *(f"  asp asp-{port}" for port in self.source_ports),
            f"  traffic-mode {self.traffic_mode}",
            f"  routing-key {self.point_code} {self.point_code}",
            " route-table system",
            f"  update route {self.point_code} 16383 linkset {name}",
        ]


class Stp(Process):
    def __init__(self, directory: Path, *servers: Server) -> None:
        lines = [
            "log stderr",
            " logging color 0",
            " logging level set-all notice",
            "line vty",
            " no login",
            f" bind {CONSOLE[0]} {CONSOLE[1]}",
            "cs7 instance 0",
            " point-code format 14",
            *(line for server in servers for line in server.describe()),
            f" listen m3ua {ADDRESS.port}",
            "  local-ip 127.0.0.1",
        ]
        config = directory / "osmo-stp.cfg"
        config.write_text("\n".join(lines) + "\n")
        super().__init__(directory / "osmo-stp.log", "osmo-stp", "--config-file", config)
        self.await_active()

    def await_active(self, *source_ports: int) -> None:
        """Until the STP itself lists these ASPs as active, and no others."""

        def as_wanted() -> bool:
            self.check_alive()
            try:
                return self._active_ports() == set(source_ports)
            except ConnectionRefusedError:
                return False

        wait_until(as_wanted, f"the STP's active ASPs to be {source_ports}")

    def await_loss(self, server: Server, port: int) -> bool:
        """Until the STP sends nothing more to an ASP that has died. Says whether it needed help.

        If an ABORT finds osmo-stp 1.6 with messages to write, it logs the loss but keeps the ASP
        active, and its share of the traffic is lost until an operator takes the ASP out.
        """
        logged = f"asp-{port}: xUA SRV SCTP_ASSOC_CHANGE: COMM_LOST"
        wait_until(
            lambda: logged in self.log() or port not in self._active_ports(),
            "the STP to notice the loss",
        )
        if port not in self._active_ports():
            return False
        enter = "enable", "configure terminal", "cs7 instance 0", f"as {server.name()} m3ua"
        self._ask(*enter, f"no asp asp-{port}")
        return True

    def _active_ports(self) -> set[int]:
        table = self._ask("show cs7 instance 0 asp")
        return set(map(int, re.findall(r"^asp-(\d+) .* ASP_ACTIVE ", table, re.MULTILINE)))

    def _ask(self, *commands: str) -> str:
        return vty.ask(CONSOLE, "OsmoSTP", *commands)
