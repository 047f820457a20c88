"""tshark's reading of a capture."""

import subprocess
from collections import Counter
from pathlib import Path

SETTINGS = "iua.use_gsm_sapi_values:FALSE", "sctp.checksum:CRC-32C", "ip.check_checksum:TRUE"
# Linux leaves the checksum out on loopback.
LOOPBACK_SETTINGS = *SETTINGS, "sctp.checksum:None"
WARNING = 0x600000


def read(
    capture: Path, display_filter: str, *fields: str, settings: tuple[str, ...] = SETTINGS
) -> list[list[str]]:
    """A row for each frame that matches. Commas join the values of a field that is repeated."""
    command = ["tshark", "-n", "-r", str(capture), "-Y", display_filter, "-T", "fields"]
    command += [f"-o{setting}" for setting in settings] + [f"-e{field}" for field in fields]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [line.split("\t") for line in output.splitlines()]


def count_values(capture: Path, ours: str, *fields: str) -> dict[str, Counter[str]]:
    """How often each field has each value in the frames that match `ours`. None may be faulty.

    Remote operations are read as ETSI's. It takes one run, as tshark is slow to start in the guest.
    """
    faults = "_ws.malformed", "data", "_ws.expert.severity"
    settings = *LOOPBACK_SETTINGS, "q932.facility_encoding:Dissect facility as ETSI"
    rows = read(capture, ours, *faults, *fields, settings=settings)
    counts = {
        field: Counter(value for cell in column for value in cell.split(",") if value)
        for field, column in zip((*faults, *fields), zip(*rows, strict=True), strict=True)
    }
    malformed, undecoded, severities = map(counts.pop, faults)
    assert not malformed
    assert not undecoded
    assert all(int(severity) < WARNING for severity in severities)
    return counts
