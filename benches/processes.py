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

    def cpu_seconds(self) -> float:
        """User and system time of all threads: from the scheduler, or else in clock ticks."""
        root = Path(f"/proc/{self.process.pid}")
        if (root / "schedstat").exists():
            threads = root.glob("task/*/schedstat")
            return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9
        user, system = (root / "stat").read_text().rsplit(")", 1)[1].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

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

    def microseconds_a_call(self, arguments: str) -> float:
        before = self.cpu_seconds()
        completed: int = self.load(arguments)["completed"]
        return (self.cpu_seconds() - before) * 1e6 / completed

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
