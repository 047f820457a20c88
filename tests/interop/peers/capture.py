"""Every IPv4 packet on loopback, as the kernel delivers it."""

import contextlib
import socket
import struct
from pathlib import Path
from typing import NamedTuple

IPV4 = 0x0800
SO_RCVBUFFORCE = 33
SOL_PACKET, PACKET_STATISTICS = 263, 6
RAW_IP_PCAP = struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 0xFFFF, 101)


class Datagram(NamedTuple):
    source_port: int
    destination_port: int
    payload: bytes


class Capture:
    """The packets wait in the socket until they are asked for."""

    def __init__(self) -> None:
        self._packets: list[bytes] = []
        self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 64 << 20)
        self._socket.bind(("lo", IPV4))
        self._socket.setblocking(False)

    def datagrams(self) -> list[Datagram]:
        """The UDP so far."""
        found = []
        for packet in self._read():
            if packet[9] == socket.IPPROTO_UDP:
                udp = packet[4 * (packet[0] & 0xF) :]
                source, destination = struct.unpack_from("!HH", udp)
                found.append(Datagram(source, destination, udp[8:]))
        return found

    def save(self, path: Path) -> Path:
        records = (struct.pack("<8xII", len(it), len(it)) + it for it in self._read())
        path.write_bytes(RAW_IP_PCAP + b"".join(records))
        return path

    def close(self) -> None:
        self._socket.close()

    def _read(self) -> list[bytes]:
        with contextlib.suppress(BlockingIOError):
            while True:
                packet = self._socket.recv(0xFFFF)
                if packet[9] in (socket.IPPROTO_UDP, socket.IPPROTO_SCTP):
                    self._packets.append(packet)
        _, lost = struct.unpack("=II", self._socket.getsockopt(SOL_PACKET, PACKET_STATISTICS, 8))
        assert not lost, f"the capture lost {lost} packets"
        return self._packets
