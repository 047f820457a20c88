"""A server in its own process, with its output in a file."""

import subprocess
from pathlib import Path

from .waiting import PATIENCE_SECONDS, wait_until


class Process:
    def __init__(self, log: Path, *command: str | Path) -> None:
        self._log = log
        self._killed = False
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, cwd=log.parent
            )

    def log(self) -> str:
        return self._log.read_text()

    def await_log(self, text: str) -> None:
        def logged() -> bool:
            self.check_alive()
            return text in self.log()

        wait_until(logged, f"{text!r} in {self._log.name}")

    def check_alive(self) -> None:
        assert self._process.poll() is None, f"the process of {self._log.name} has ended"

    def signal(self, number: int) -> None:
        self._process.send_signal(number)

    def kill(self) -> None:
        self._killed = True
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        """Unless the test killed it, it must still run, and SIGTERM must stop it cleanly."""
        if self._killed:
            return
        try:
            self.check_alive()
            self._process.terminate()
            status = self._process.wait(PATIENCE_SECONDS)
            assert status == 0, f"the process of {self._log.name} stopped with status {status}"
        finally:
            self.kill()
