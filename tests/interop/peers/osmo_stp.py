"""osmo-stp on loopback. It knows each ASP by its source port."""

import socket
from dataclasses import dataclass
from pathlib import Path

from .process import Process
from .sctp import loopback
from .waiting import PATIENCE_SECONDS, wait_until

ADDRESS = loopback(2905)
CONSOLE = "127.0.0.1", 4239
PROMPT = b"OsmoSTP> "


@dataclass(frozen=True)
class Server:
    """An application server, whose routing context is its point code."""

    point_code: int
    source_ports: tuple[int, ...]
    traffic_mode: str = "override"

    def describe(self) -> list[str]:
        name = f"as-{self.point_code}"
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
        wanted = {f"asp-{port}" for port in source_ports}

        def as_wanted() -> bool:
            self.check_alive()
            try:
                rows = self._ask("show cs7 instance 0 asp").splitlines()
            except ConnectionRefusedError:
                return False
            return {row.split()[0] for row in rows if " ASP_ACTIVE " in row} == wanted

        wait_until(as_wanted, f"the STP's active ASPs to be {sorted(wanted)}")

    def _ask(self, command: str) -> str:
        with socket.create_connection(CONSOLE, PATIENCE_SECONDS) as console:
            console.sendall(f"{command}\r\n".encode())
            text = b""
            while text.count(PROMPT) < 2:
                more = console.recv(4096)
                assert more, "the STP closed its console"
                text += more
        return text.decode(errors="replace")
