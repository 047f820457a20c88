"""The files that the project ships, and lineid run on them as they stand."""

import subprocess
from pathlib import Path
from typing import Any

import yaml

from .lineid import binary
from .process import Process

ROOT = Path(__file__).resolve().parents[3]
DEPLOY, EXAMPLES = ROOT / "deploy", ROOT / "config"


def documents(path: Path) -> list[Any]:
    return list(yaml.safe_load_all(path.read_text()))


def output_of(*command: str | Path) -> str:
    """The command must succeed, and have nothing to say on stderr."""
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
    return done.stdout


def run_example(log: Path, name: str, *variables: str) -> Process:
    return Process(log, "env", *variables, binary(), "run", "--config", EXAMPLES / name)
