#!/usr/bin/env python3
"""Kills a gateway with every channel busy, and times how the next one restores and audits them."""

import argparse
import contextlib
import os
import socket
import struct
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import configs
from processes import LINEID, Gateway, await_http, fetch, total

PORT = 24920
CHANNELS = 30
PATIENCE_SECONDS = 300
HEADER = struct.Struct("!BxBBI")
# RFC 4666 3.1.2 and RFC 4233 3.1.2: class and type.
DATA, DAUD, DAVA = (1, 1), (2, 3), (2, 2)
DATA_REQUEST, DATA_INDICATION, ESTABLISH = (5, 1), (5, 2), (5, 5)
ACKNOWLEDGEMENTS = {(3, 1): (3, 4), (3, 3): (3, 6), (4, 1): (4, 3), ESTABLISH: (5, 6), DAUD: DAVA}
M3UA_DATA_TAG, IUA_DATA_TAG = 0x0210, 0x000E
IAM, REL, RSC, BLO, UBL, GRS, CGB, CGU, CQM = 0x01, 0x0C, 0x12, 0x13, 0x14, 0x17, 0x18, 0x19, 0x2A
GRA, CQR = 0x29, 0x2B
INCOMING_BUSY, IDLE = 0x04, 0x0C
RESTART, RESTART_ACKNOWLEDGE, STATUS_ENQUIRY = 0x46, 0x4E, 0x75
STATUS_ACTIVE = bytes.fromhex("7d 0802809e 14010a")
SETUP = bytes.fromhex("05 04038090a3 700c81") + b"01632960001\xa1"

Kind = tuple[int, int]


def parameter(tag: int, value: bytes) -> bytes:
    return struct.pack("!HH", tag, 4 + len(value)) + value + bytes(-len(value) % 4)


def framed(kind: Kind, body: bytes) -> bytes:
    return HEADER.pack(1, *kind, HEADER.size + len(body)) + body


def value_at(body: bytes, offset: int) -> bytes:
    return body[offset + 4 : offset + int.from_bytes(body[offset + 2 : offset + 4], "big")]


class Link:
    """Answers all that each read brings in one write."""

    def __init__(self, port: int, answer: Callable[[bytes], bytes]) -> None:
        self._socket = socket.create_connection(("127.0.0.1", port))
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._answer, self._lock = answer, threading.Lock()
        threading.Thread(target=self._serve, daemon=True).start()

    def send(self, octets: bytes) -> None:
        with self._lock:
            self._socket.sendall(octets)

    def _serve(self) -> None:
        unread = b""
        with contextlib.suppress(ConnectionError):
            while more := self._socket.recv(1 << 16):
                unread, start, replies = unread + more, 0, []
                while len(unread) - start >= HEADER.size:
                    _, group, member, length = HEADER.unpack_from(unread, start)
                    if len(unread) - start < length:
                        break
                    kind, body = (group, member), unread[start + HEADER.size : start + length]
                    if kind in (DATA, DATA_REQUEST):
                        replies.append(self._answer(body))
                    elif kind in ACKNOWLEDGEMENTS:
                        replies.append(framed(ACKNOWLEDGEMENTS[kind], body))
                    start += length
                unread = unread[start:]
                self.send(b"".join(replies))


class FarEnds:
    """They have a call from the user on each channel of the first `lines` E1s. The next is idle."""

    def __init__(self, lines: int) -> None:
        self.enquiries = self.clearings = 0
        self.first_new_call: float | None = None
        self._lines, self._reference = lines, 0
        self._stp = Link(PORT, self._at_exchange)
        self._gateway = Link(PORT + 1, self._at_user)

    def dial(self) -> None:
        self._reference += 1
        interface = parameter(1, self._lines.to_bytes(4, "big"))
        address = interface + parameter(5, bytes([0, 1, 0, 0]))
        setup = bytes([8, 2]) + self._reference.to_bytes(2, "big") + SETUP
        self._gateway.send(framed(DATA_INDICATION, address + parameter(IUA_DATA_TAG, setup)))

    def _at_user(self, body: bytes) -> bytes:
        q931 = value_at(body, 16)
        if q931[4] == STATUS_ENQUIRY:
            self.enquiries += 1
            reply = STATUS_ACTIVE
        elif q931[4] == RESTART:
            reply = bytes([RESTART_ACKNOWLEDGE]) + q931[5:]
        else:
            return b""
        head = bytes([8, 2, q931[2] ^ 0x80, q931[3]])
        return framed(DATA_INDICATION, body[:16] + parameter(IUA_DATA_TAG, head + reply))

    def _at_exchange(self, body: bytes) -> bytes:
        data = value_at(body, 0)
        trunk = int.from_bytes(data[4:8], "big") - configs.FIRST_EXCHANGE
        cic, kind, rest = data[12:14], data[14], data[15:]
        line = trunk * configs.E1S_ON_A_TRUNK + int.from_bytes(cic, "little") // 32
        has_calls = line < self._lines
        self.clearings += has_calls and kind in (REL, RSC, GRS)
        if kind == CQM:
            count = rest[2] + 1
            states = [INCOMING_BUSY if has_calls else IDLE] * count
            reply = bytes([CQR, 2, 3, 1, rest[2], count, *states])
        elif kind == GRS:
            status = bytes(rest[2] // 8 + 1)
            reply = bytes([GRA, 1, 1 + len(status), rest[2]]) + status
        elif kind in (BLO, UBL, CGB, CGU):
            reply = bytes([kind + 2]) + rest
        else:
            if kind == IAM and not self.first_new_call:
                self.first_new_call = time.monotonic()
            return b""
        label = data[4:8] + data[:4] + data[8:12]
        return framed(DATA, parameter(M3UA_DATA_TAG, label + cic + reply))


@contextlib.contextmanager
def killed_afterwards(*command: str | Path) -> Iterator[subprocess.Popen[bytes]]:
    quiet = os.environ | {"LINEID_LOG__LEVEL": "error"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=quiet) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(what: str, has_happened: Callable[[], object], interval: float) -> float:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not has_happened():
        if time.monotonic() > deadline:
            raise SystemExit(f"gave up waiting for {what}")
        time.sleep(interval)
    return time.monotonic()


def metric(name: str, label: str = "") -> float:
    return total(fetch(PORT + 2, "/metrics"), f"lineid_recovery_{name}", label)


def measure(binary: Path, lines: int, store: str, config: Path) -> None:
    calls, run = lines * CHANNELS, (str(binary), "run", "--config", str(config))

    def configure(count: int) -> None:
        more = f'[recovery]\nstore = "{store}"\n[records]\nfile = "records.jsonl"\n'
        config.write_text(configs.accesses(count, "tcp", PORT) + more)

    configure(lines)
    load = ["--calls", "from-user", "--hold", "1h", "--duration", "1h", "--wait", "5m"]
    with killed_afterwards(*run) as first:
        await_http(PORT + 2)
        with killed_afterwards(binary, "load", "--config", config, *load):
            wait_for("every call to be kept", lambda: metric("kept_calls") == calls, 0.5)
            late = metric("writes_total", "late")
            first.kill()
    print(f"Calls in the store: {calls:,}, of which {late:,.0f} took over 100 ms to get there")

    configure(lines + 1)
    began = time.monotonic()
    with killed_afterwards(*run) as second:
        await_http(PORT + 2)
        far_ends = FarEnds(lines)

        def is_call_taken() -> bool:
            far_ends.dial()
            return far_ends.first_new_call is not None

        wait_for("a new call", is_call_taken, 0.01)
        # A scrape of so many accesses takes its own time, so none comes before the end is near.
        wait_for("the enquiries", lambda: far_ends.enquiries >= calls, 0.01)
        audited = wait_for("the audit", lambda: metric("unconfirmed") == 0, 0.05)
        restored, kept = metric("calls_total", "restored"), metric("kept_calls")
        if (restored, kept, far_ends.clearings) != (calls, calls, 0):
            raise SystemExit(f"{restored} restored, {kept} kept, {far_ends.clearings} clearings")
        print(f"From the start to a new call: {(far_ends.first_new_call or 0) - began:.2f} s")
        print(f"From the start until every call is restored and audited: {audited - began:.2f} s")
        print(f"Peak memory: {Gateway(second, config).megabytes('VmHWM'):.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=LINEID, help="default: the release build")
    parser.add_argument("--calls", type=int, default=120_000, help="a multiple of 30")
    parser.add_argument("--store", default="calls", help="the URL of an empty Redis, for no file")
    arguments = parser.parse_args()
    if arguments.calls <= 0 or arguments.calls % CHANNELS:
        parser.error("--calls takes a multiple of 30")
    if not arguments.binary.is_file():
        parser.error(f"{arguments.binary} is missing: run cargo build --release")
    with tempfile.TemporaryDirectory() as directory:
        lines, config = arguments.calls // CHANNELS, Path(directory, "lineid.toml")
        measure(arguments.binary.resolve(), lines, arguments.store, config)


if __name__ == "__main__":
    main()
