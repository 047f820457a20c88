"""A gateway under measurement, and `lineid load` against it."""

import json
import os
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RELEASE = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release"
LINEID = RELEASE / "lineid"
FORWARDER = RELEASE / "examples/forwarder"

Report = dict[str, Any]


def build() -> None:
    command = ["cargo", "build", "--quiet", "--release", "--features", "benchmarks"]
    subprocess.run([*command, "--bins", "--examples"], cwd=ROOT, check=True)


@dataclass
class Gateway:
    process: subprocess.Popen[bytes]
    config: Path
    is_stopped: bool = False

    def stop(self) -> None:
        self.is_stopped = True
        self.process.terminate()
        self.process.wait()

    def cpu_seconds(self, thread: str | None = None) -> float:
        """User and system time of the threads of that name, or of all."""
        tasks = Path(f"/proc/{self.process.pid}/task").iterdir()
        named = [it for it in tasks if thread in (None, (it / "comm").read_text().strip())]
        # The guest's scheduler keeps no statistics.
        if thread is None and not (named[0] / "schedstat").exists():
            return sum(self.user_and_system_seconds())
        return sum(int((it / "schedstat").read_text().split()[0]) for it in named) / 1e9

    def user_and_system_seconds(self) -> tuple[float, float]:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
        tick = 1 / os.sysconf("SC_CLK_TCK")
        return int(fields[11]) * tick, int(fields[12]) * tick

    def megabytes(self, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) * 1024 / 1e6

    def descriptors(self) -> int:
        return len(list(Path(f"/proc/{self.process.pid}/fd").iterdir()))

    def start_load(self, arguments: str) -> subprocess.Popen[bytes]:
        command: list[str | Path] = [LINEID, "load", "--json", "--config", self.config]
        return subprocess.Popen([*command, *arguments.split()], stdout=subprocess.PIPE)

    def load(self, arguments: str) -> Report:
        return finish(self.start_load(arguments))

    def microseconds_a_call(self, arguments: str, thread: str | None = None) -> float:
        self.await_rest()
        before = self.cpu_seconds(thread)
        completed: int = self.load(arguments)["completed"]
        return (self.cpu_seconds(thread) - before) * 1e6 / completed

    def await_rest(self) -> None:
        """Start-up is no part of the cost of a call."""
        before = -1.0
        while (now := self.cpu_seconds()) - before > 0.01:
            before = now
            time.sleep(0.1)

    def control(self, *words: str) -> None:
        command: list[str | Path] = [LINEID, "ctl", "--socket", self.config.parent / "lineid.sock"]
        subprocess.run([*command, *words], check=True, stdout=subprocess.DEVNULL)


def finish(load: subprocess.Popen[bytes], *, may_fail: bool = False) -> Report:
    output, _ = load.communicate()
    if load.returncode != 0 and not may_fail:
        raise RuntimeError(f"the load failed: {output.decode()}")
    report: Report = json.loads(output)
    return report


@contextmanager
def running(config: str, *command: str | Path) -> Iterator[Gateway]:
    """Runs the daemon, or else this command with CONFIG standing for the file."""
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory) / "lineid.toml"
        path.write_text(config)
        words = command or (LINEID, "run", "--config", "CONFIG")
        with (path.parent / "log").open("wb") as log:
            arguments = [path if word == "CONFIG" else word for word in words]
            process = subprocess.Popen(arguments, stderr=log)
        gateway = Gateway(process, path)
        try:
            yield gateway
        finally:
            has_died = process.poll() is not None and not gateway.is_stopped
            process.kill()
            process.wait()
            if has_died:
                raise RuntimeError(f"{words[0]} died: {(path.parent / 'log').read_text()}")


def fetch(port: int, path: str) -> str:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://127.0.0.1:{port}{path}", timeout=10) as response:
        text: str = response.read().decode()
    return text


def total(metrics: str, name: str, label: str = "") -> float:
    lines = (line for line in metrics.splitlines() if line.startswith(name) and label in line)
    return sum(float(line.split()[-1]) for line in lines)


def await_http(port: int) -> None:
    deadline = time.monotonic() + 30
    while True:
        try:
            fetch(port, "/healthz")
        except OSError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.005)
        else:
            return
