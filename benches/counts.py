"""Counts of instructions and system calls, which do not drift with the machine's speed."""

import signal
import subprocess
import tempfile
import time
from pathlib import Path

from processes import Gateway, running

# Under valgrind, reading a configuration takes seconds.
START_UP_SECONDS = 8


def instructions_a_call(config: str, load: str, *command: str | Path, option: str = "") -> float:
    """Of the whole process while the load runs, by callgrind with this further option."""
    with tempfile.NamedTemporaryFile("r") as counts:
        tool = ["valgrind", "--tool=callgrind", "--instr-atstart=no", *filter(None, [option])]
        with running(config, *tool, f"--callgrind-out-file={counts.name}", *command) as gateway:

            def instrument(state: str) -> None:
                control = ["callgrind_control", f"--instr={state}", str(gateway.process.pid)]
                subprocess.run(control, check=True, capture_output=True)

            time.sleep(START_UP_SECONDS)
            instrument("on")
            completed: int = gateway.load(f"--in-flight 240 --duration 5s {load}")["completed"]
            instrument("off")
            gateway.stop()
        return int(counts.read().split("totals:")[1].split()[0]) / completed


def system_calls_a_call(gateway: Gateway, load: str) -> float:
    """Of every thread and every kind, by strace."""
    with tempfile.NamedTemporaryFile("r") as counts:
        options = ["--follow-forks", "--summary-only", "--summary-columns=calls", "--quiet=all"]
        command = ["strace", *options, f"--output={counts.name}", f"--attach={gateway.process.pid}"]
        with subprocess.Popen(command) as strace:
            try:
                completed: int = gateway.load(load)["completed"]
            finally:
                strace.send_signal(signal.SIGINT)
        return int(counts.read().splitlines()[-1].split()[0]) / completed
