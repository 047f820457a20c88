"""The program under test, seen only through its command line, its HTTP port and its log."""

import http.client
import itertools
import json
import os
import re
import subprocess
from http import HTTPStatus
from pathlib import Path
from typing import Any

from .process import Process
from .waiting import PATIENCE_SECONDS, wait_until

_http_ports = itertools.count(9400)


def binary() -> str:
    return os.environ["LINEID_BINARY"]


def demo(*arguments: str | Path) -> str:
    """It must exit 0, which says that every call ended as it expected. Returns what it printed."""
    command = [binary(), "demo", *map(str, arguments)]
    return subprocess.run(
        command, check=True, stdout=subprocess.PIPE, text=True, timeout=PATIENCE_SECONDS
    ).stdout


class Lineid(Process):
    """A daemon in the country with code 44. `sections` is the rest of its configuration."""

    def __init__(
        self,
        directory: Path,
        sections: str,
        log_level: str = "debug",
        host: str = "127.0.0.1",
        prefix: tuple[str, ...] = (),
    ) -> None:
        self._http = host, next(_http_ports)
        name = f"lineid-{self._http[1]}"
        self.config = directory / f"{name}.toml"
        self.config.write_text(f"""
            network.country_code = "44"
            http.listen = "{host}:{self._http[1]}"
            control.socket = "{name}.sock"
            stop.drain = "1s"
            log.level = "{log_level}"
            {sections}
        """)
        log = directory / f"{name}.log"
        super().__init__(log, *prefix, binary(), "run", "--config", self.config)

    def get(self, path: str) -> tuple[int, str]:
        connection = http.client.HTTPConnection(*self._http, timeout=PATIENCE_SECONDS)
        try:
            connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.read().decode()
        finally:
            connection.close()

    def await_ready(self, ready: bool = True) -> None:
        def as_wanted() -> bool:
            self.check_alive()
            try:
                status, _ = self.get("/readyz")
            except ConnectionRefusedError:
                return False
            return (status == HTTPStatus.OK) == ready

        wait_until(as_wanted, f"readiness to be {ready}")

    def status(self) -> Any:
        return json.loads(self.get("/status.json")[1])

    def await_total(self, metric: str, wanted: int, label: str = "") -> None:
        wait_until(lambda: self.total(metric, label) == wanted, f"{metric} {label} to be {wanted}")

    def total(self, metric: str, label: str = "") -> float:
        """The sum over all of its series, or over those with this text among their labels."""
        labels = f"{{.*{label}.*}}" if label else "(?:{.*})?"
        samples = re.findall(rf"^{metric}{labels} (\S+)$", self.get("/metrics")[1], re.MULTILINE)
        assert samples, f"there is no {metric}"
        return sum(map(float, samples))

    def control(self, *words: str) -> None:
        command = [binary(), "ctl", "--config", str(self.config), *words]
        subprocess.run(command, check=True, timeout=PATIENCE_SECONDS)

    def check_silent_about(self, digits: str) -> None:
        assert digits not in self.log()
        assert digits not in self.get("/metrics")[1]
