"""One-to-one sockets of Linux's SCTP (RFC 6458)."""

import contextlib
import json
import socket
import struct
import threading
from collections.abc import Sequence
from dataclasses import dataclass

SCTP_INITMSG = 2
SCTP_NODELAY = 3
SCTP_RECVRCVINFO = 32
SCTP_SOCKOPT_BINDX_ADD = 100
SCTP_SNDINFO = 2
SEND_INFO = struct.Struct("=HHIII")
RECEIVE_INFO = struct.Struct("=HHH2xIIIII")


@dataclass(frozen=True)
class Endpoint:
    hosts: Sequence[str]
    port: int

    def __str__(self) -> str:
        """As a list in lineid's configuration."""
        hosts = [f"[{host}]" if ":" in host else host for host in self.hosts]
        return json.dumps([f"{host}:{self.port}" for host in hosts])


def loopback(port: int) -> Endpoint:
    return Endpoint(["127.0.0.1"], port)


@dataclass(frozen=True)
class Delivery:
    stream: int
    payload_protocol: int
    octets: bytes


def _bound_socket(local: Endpoint, streams: int) -> socket.socket:
    first, *others = local.hosts
    family = socket.AF_INET6 if ":" in first else socket.AF_INET
    bound = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_SCTP)
    bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    bound.setsockopt(socket.IPPROTO_SCTP, SCTP_INITMSG, struct.pack("=4H", streams, streams, 0, 0))
    bound.setsockopt(socket.IPPROTO_SCTP, SCTP_NODELAY, 1)
    bound.setsockopt(socket.IPPROTO_SCTP, SCTP_RECVRCVINFO, 1)
    bound.bind((first, local.port))
    for host in others:
        address = struct.pack("=HH4s8x", family, socket.htons(local.port), socket.inet_aton(host))
        bound.setsockopt(socket.IPPROTO_SCTP, SCTP_SOCKOPT_BINDX_ADD, address)
    return bound


def hang_up(connection: socket.socket) -> None:
    """Closing alone would leave a thread that is reading the socket asleep."""
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()


class Association:
    def __init__(self, connection: socket.socket, far_port: int) -> None:
        self._connection = connection
        self.far_port = far_port

    def send(self, delivery: Delivery) -> None:
        """What is sent to a peer that has gone is lost, as it would be on a network."""
        info = SEND_INFO.pack(delivery.stream, 0, socket.htonl(delivery.payload_protocol), 0, 0)
        with contextlib.suppress(OSError):
            self._connection.sendmsg([delivery.octets], [(socket.IPPROTO_SCTP, SCTP_SNDINFO, info)])

    def receive(self) -> Delivery | None:
        """None once the association has ended."""
        try:
            octets, ancillary, _, _ = self._connection.recvmsg(8192, 256)
        except OSError:
            return None
        if not octets:
            return None
        stream, _, _, payload_protocol, *_ = RECEIVE_INFO.unpack(ancillary[0][2])
        return Delivery(stream, socket.ntohl(payload_protocol), octets)

    def abort(self) -> None:
        """Sends ABORT, and forgets the association whether or not that arrives."""
        self._connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self._connection.shutdown(socket.SHUT_RD)
        self._connection.close()

    def close(self) -> None:
        hang_up(self._connection)


def connect(local: Endpoint, remote: Endpoint, streams: int) -> Association:
    connection = _bound_socket(local, streams)
    try:
        connection.connect((remote.hosts[0], remote.port))
    except OSError:
        connection.close()
        raise
    return Association(connection, remote.port)


class Listener:
    def __init__(self, local: Endpoint, streams: int) -> None:
        self._socket = _bound_socket(local, streams)
        self._socket.listen()
        # Nothing wakes a thread in SCTP's accept, and it would hold the port.
        self._socket.settimeout(0.05)
        self._closing = False
        self._accepting = threading.Lock()

    def accept(self) -> Association | None:
        """None once the listener is closed."""
        with self._accepting:
            while not self._closing:
                with contextlib.suppress(TimeoutError):
                    connection, address = self._socket.accept()
                    return Association(connection, address[1])
        return None

    def close(self) -> None:
        self._closing = True
        with self._accepting:
            self._socket.close()
