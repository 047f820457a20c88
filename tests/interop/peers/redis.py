"""Redis on loopback, with a password and without a disk, asked through its own client."""

import json
import os
import re
import subprocess
from pathlib import Path
from typing import Any

from .process import Process
from .shipped import ROOT
from .waiting import PATIENCE_SECONDS, wait_until

PASSWORD = "open-sesame"
CALLS = "lineid:calls"


def recovery(password: str = PASSWORD) -> str:
    """It has no heading, so it goes before the sections."""
    return f'recovery.store = "redis://lineid:{password}@127.0.0.1:6379/0"\n'


def rights() -> list[str]:
    """Those that the manual gives lineid's user, so that every test shows them to be enough."""
    (line,) = re.findall(r"^ *user (lineid .*)", (ROOT / "docs/security.md").read_text(), re.M)
    words: list[str] = line.replace("PASSWORD", PASSWORD).split()
    return words


class Redis(Process):
    def __init__(self, directory: Path) -> None:
        options = "--bind", "127.0.0.1", "--save", "", "--requirepass", PASSWORD
        super().__init__(directory / "redis.log", "redis-server", *options, "--user", *rights())
        self.await_log("Ready to accept connections")

    def ask(self, *words: str) -> list[str]:
        done = subprocess.run(
            ["redis-cli", "-e", "-h", "127.0.0.1", *words],
            env=os.environ | {"REDISCLI_AUTH": PASSWORD},
            check=True,
            stdout=subprocess.PIPE,
            text=True,
            timeout=PATIENCE_SECONDS,
        )
        return done.stdout.strip().splitlines()

    def calls(self) -> dict[int, Any]:
        """By the number of the bearer that each came in on."""
        lines = self.ask("HGETALL", CALLS)
        pairs = zip(lines[::2], lines[1::2], strict=True)
        return {int(key.rsplit("/")[-1]): json.loads(call) for key, call in pairs}

    def await_calls(self, *bearers: int) -> None:
        wait_until(lambda: set(self.calls()) == set(bearers), f"Redis to have calls on {bearers}")
