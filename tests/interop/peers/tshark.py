"""tshark's reading of a capture."""

import subprocess
from pathlib import Path

SETTINGS = "iua.use_gsm_sapi_values:FALSE", "sctp.checksum:CRC-32C", "ip.check_checksum:TRUE"
# Linux leaves the checksum out on loopback.
LOOPBACK_SETTINGS = *SETTINGS, "sctp.checksum:None"


def read(
    capture: Path, display_filter: str, *fields: str, settings: tuple[str, ...] = SETTINGS
) -> list[list[str]]:
    """A row for each frame that matches. Commas join the values of a field that is repeated."""
    command = ["tshark", "-n", "-r", str(capture), "-Y", display_filter, "-T", "fields"]
    command += [f"-o{setting}" for setting in settings] + [f"-e{field}" for field in fields]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [line.split("\t") for line in output.splitlines()]
