"""A C driver in its own process: commands go in, and the library's reports come out."""

import os
import socket
import subprocess
from collections.abc import Callable
from pathlib import Path

from .sctp import hang_up
from .waiting import PATIENCE_SECONDS, Inbox, in_background

# Both libraries leave room in every frame for the checksum that an HDLC controller would add.
CHECKSUM = bytes(2)


class Driver:
    def __init__(self, program: str, *arguments: int) -> None:
        self.reports: Inbox[str] = Inbox(f"the {program}")
        self._wire, far_end = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        path = Path(os.environ["LINEID_DRIVERS"], program)
        with far_end:
            self._process = subprocess.Popen(
                [str(part) for part in (path, far_end.fileno(), *arguments)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=[far_end.fileno()],
                text=True,
            )
        self.ignored: set[str] = set()
        in_background(self._read_reports)

    def command(self, *words: str | int) -> None:
        assert self._process.stdin
        print(*words, file=self._process.stdin, flush=True)

    def expect(self, name: str, **fields: object) -> dict[str, str]:
        """The next report must have this name and these fields. Returns all of its fields."""
        report = self.reports.take(name)
        while report.split()[0] in self.ignored:
            report = self.reports.take(name)
        found_name, *pairs = report.split()
        found = dict(pair.partition("=")[::2] for pair in pairs)
        wanted = {key: str(value) for key, value in fields.items()}
        matches = found_name == name and wanted.items() <= found.items()
        assert matches, f"expected {name} {wanted}, but the library reported {report!r}"
        return found

    def expect_in_any_order(self, *reports: str) -> None:
        found = [self.reports.take(" and ".join(reports)) for _ in reports]
        assert sorted(found) == sorted(reports)

    def close(self) -> None:
        assert self._process.stdin
        self._process.stdin.close()
        status = self._process.wait(PATIENCE_SECONDS)
        hang_up(self._wire)
        assert status == 0, f"the driver exited with {status}"
        errors = [report for report in self.reports.unread if report.startswith("error")]
        assert not errors, "the library complained"

    def _send_frame(self, frame: bytes) -> None:
        try:
            self._wire.send(frame + CHECKSUM)
        except OSError:
            if self._process.stdin and not self._process.stdin.closed:
                raise

    def _serve_frames(self, handle: Callable[[bytes], None]) -> None:
        def read() -> None:
            while frame := self._next_frame():
                handle(frame[: -len(CHECKSUM)])

        in_background(read)

    def _next_frame(self) -> bytes:
        try:
            return self._wire.recv(1024)
        except OSError:
            return b""

    def _read_reports(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                self.reports.put(line.strip())
        self.reports.put("exit")
