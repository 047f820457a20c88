"""osmo-mgw on loopback.

It has no E1 here. Each of its endpoints relays RTP between two connections, so the test makes one
of them and plays the timeslot there, and lineid makes the other.
"""

import contextlib
import itertools
import re
import socket
import struct
import threading
from dataclasses import dataclass
from pathlib import Path

from . import vty
from .process import Process
from .waiting import PATIENCE_SECONDS, in_background, wait_until

HOST, PORT = "127.0.0.1", 2427
CONSOLE = HOST, 4243
RTP_PORTS = range(20002, 21000)
PATTERN = "rtpbridge/{n:x}@mgw"
RTP_HEADER = struct.Struct("!BBHII")
OCTETS_IN_20_MS = 160

_numbers = itertools.count(1)


@dataclass(frozen=True)
class Medium:
    """A codec, and half a second of what a timeslot carries in it."""

    codec: str
    payload_type: int
    sample: bytes


# G.711 table 5: a sine of 1 kHz at 0 dBm0, in A-law.
TONE = Medium("PCMA", 8, bytes.fromhex("34 21 21 34 b4 a1 a1 b4") * 500)
DATA = Medium("CLEARMODE", 96, bytes(place % 256 for place in range(4000)))


def endpoint(timeslot: int) -> str:
    return PATTERN.format(n=timeslot)


class Timeslot:
    def __init__(self, number: int, medium: Medium) -> None:
        self.endpoint = endpoint(number)
        self.medium = medium
        self._sequence = itertools.count()
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind((HOST, 0))
        self._socket.setblocking(False)
        response = self._create_connection()
        found = re.search(r"\A200 .*^I: (\w+).*^m=audio (\d+)", response, re.DOTALL | re.MULTILINE)
        assert found, f"the media gateway answered {response!r}"
        self.connection = found[1]
        self._far_end = HOST, int(found[2])

    def play(self, sample: bytes = b"") -> None:
        sample = sample or self.medium.sample
        for start in range(0, len(sample), OCTETS_IN_20_MS):
            count = next(self._sequence)
            fields = self.medium.payload_type, count % 0x10000, count * OCTETS_IN_20_MS
            header = RTP_HEADER.pack(0x80, *fields, self._far_end[1])
            self._socket.sendto(header + sample[start : start + OCTETS_IN_20_MS], self._far_end)

    def take_heard(self) -> bytes:
        """The one-octet packets with which osmo-mgw keeps a path open add nothing to it."""
        heard = b""
        with contextlib.suppress(BlockingIOError):
            while True:
                heard += self._socket.recv(2048)[RTP_HEADER.size :]
        return heard

    def disconnect(self) -> None:
        response = self._command("DLCX", f"I: {self.connection}")
        assert response.startswith("250 "), f"the media gateway answered {response!r}"
        self.close()

    def close(self) -> None:
        self._socket.close()

    def _create_connection(self) -> str:
        codec, payload_type = self.medium.codec, self.medium.payload_type
        return self._command(
            "CRCX",
            "C: ffff",
            f"L: p:20, a:{codec}",
            "M: sendrecv",
            # Or the endpoint would refuse a connection of any other call.
            "X-Osmo-IGN: C",
            "",
            "v=0",
            f"o=- 1 1 IN IP4 {HOST}",
            "s=-",
            f"c=IN IP4 {HOST}",
            "t=0 0",
            f"m=audio {self._socket.getsockname()[1]} RTP/AVP {payload_type}",
            f"a=rtpmap:{payload_type} {codec}/8000",
        )

    def _command(self, verb: str, *rest: str) -> str:
        lines = f"{verb} {next(_numbers)} {self.endpoint} MGCP 1.0", *rest
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
            control.settimeout(PATIENCE_SECONDS)
            control.sendto("".join(f"{line}\r\n" for line in lines).encode(), (HOST, PORT))
            return control.recv(4096).decode()


class Stream:
    """A packet every 20 ms from one timeslot to another, each filled with its own number."""

    def __init__(self, source: Timeslot, destination: Timeslot) -> None:
        self._source, self._destination = source, destination
        self._sent = self._heard = b""
        self._stopping, self._stopped = threading.Event(), threading.Event()
        destination.take_heard()
        in_background(self._play)

    def await_more(self) -> None:
        goal = len(self._sent) + 5 * OCTETS_IN_20_MS
        wait_until(lambda: len(self._sent) >= goal, "more packets to be played")

    def expect_no_gap(self) -> int:
        """Ends the stream, and returns the number of its packets."""
        self.close()

        def has_last() -> bool:
            self._heard += self._destination.take_heard()
            return self._heard.endswith(self._sent[-OCTETS_IN_20_MS:])

        wait_until(has_last, f"the last packet to reach {self._destination.endpoint}")
        assert self._heard == self._sent
        return len(self._sent) // OCTETS_IN_20_MS

    def close(self) -> None:
        self._stopping.set()
        assert self._stopped.wait(PATIENCE_SECONDS)

    def _play(self) -> None:
        while not self._stopping.wait(0.02):
            payload = len(self._sent).to_bytes(4, "big") * (OCTETS_IN_20_MS // 4)
            self._source.play(payload)
            self._sent += payload
            self._heard += self._destination.take_heard()
        self._stopped.set()


class MediaGateway(Process):
    def __init__(self, directory: Path) -> None:
        lines = [
            "log stderr",
            " logging color 0",
            " logging level set-all notice",
            "line vty",
            " no login",
            f" bind {CONSOLE[0]} {CONSOLE[1]}",
            "ctrl",
            f" bind {HOST}",
            "mgcp",
            f" bind ip {HOST}",
            f" bind port {PORT}",
            f" rtp bind-ip {HOST}",
            f" rtp port-range {RTP_PORTS[0]} {RTP_PORTS[-1]}",
            " number endpoints 96",
        ]
        config = directory / "osmo-mgw.cfg"
        config.write_text("\n".join(lines) + "\n")
        log = directory / f"osmo-mgw-{next(_numbers)}.log"
        super().__init__(log, "osmo-mgw", "--config-file", config)

        def listens() -> bool:
            self.check_alive()
            return PORT in _udp_queues()

        wait_until(listens, "the media gateway to listen")

    def connections(self) -> set[str]:
        """Their identifiers, as the gateway's own console lists them."""
        return set(re.findall(r"CONN: .*id:0x(\w+)", self._ask("show mgcp")))

    def carried(self, source: Timeslot, destination: Timeslot) -> bytes:
        """Plays at one timeslot, and returns all that the other hears of it."""
        destination.take_heard()
        source.play()
        # A packet passes two endpoints. The console answers only between one packet and the next.
        for _ in range(2):
            wait_until(_is_rtp_read, "the media gateway to read its RTP")
            self._ask()
        return destination.take_heard()

    def await_path(self, source: Timeslot, destination: Timeslot) -> None:
        """The signalling does not wait for the last MDCX, so a first attempt may be too early."""
        wait_until(
            lambda: self.carried(source, destination) == source.medium.sample,
            f"all that {source.endpoint} plays to reach {destination.endpoint} unchanged",
        )

    def close(self) -> None:
        """osmo-mgw has no clean way to stop."""
        if not self._killed:
            self.check_alive()
            self.kill()

    def _ask(self, *commands: str) -> str:
        return vty.ask(CONSOLE, "OsmoMGW", *commands)


def _udp_queues() -> dict[int, int]:
    """The unread octets at each local port."""
    rows = [line.split() for line in Path("/proc/net/udp").read_text().splitlines()[1:]]
    return {int(row[1].split(":")[1], 16): int(row[4].split(":")[1], 16) for row in rows}


def _is_rtp_read() -> bool:
    return not any(unread for port, unread in _udp_queues().items() if port in RTP_PORTS)
