"""The message format that M3UA (RFC 4666 3) and IUA (RFC 4233 3) share."""

import struct
from dataclasses import dataclass, field
from enum import IntEnum


class Protocol(IntEnum):
    """The values are SCTP's payload protocol identifiers."""

    IUA = 1
    M3UA = 3


class Kind(IntEnum):
    """The message class, then the message type."""

    ERROR = 0x0000
    NOTIFY = 0x0001
    TEI_QUERY_REQUEST = 0x0008
    DATA = 0x0101
    DUNA = 0x0201
    DAVA = 0x0202
    DAUD = 0x0203
    SCON = 0x0204
    ASP_UP = 0x0301
    ASP_DOWN = 0x0302
    HEARTBEAT = 0x0303
    ASP_UP_ACK = 0x0304
    ASP_DOWN_ACK = 0x0305
    HEARTBEAT_ACK = 0x0306
    ASP_ACTIVE = 0x0401
    ASP_INACTIVE = 0x0402
    ASP_ACTIVE_ACK = 0x0403
    ASP_INACTIVE_ACK = 0x0404
    DATA_REQUEST = 0x0501
    DATA_INDICATION = 0x0502
    UNIT_DATA_REQUEST = 0x0503
    ESTABLISH_REQUEST = 0x0505
    ESTABLISH_CONFIRM = 0x0506
    ESTABLISH_INDICATION = 0x0507
    RELEASE_REQUEST = 0x0508
    RELEASE_CONFIRM = 0x0509
    RELEASE_INDICATION = 0x050A

    def is_traffic(self) -> bool:
        return self >> 8 in (1, 5)


class Tag(IntEnum):
    INTERFACE = 0x0001
    DLCI = 0x0005
    ROUTING_CONTEXT = 0x0006
    TRAFFIC_MODE = 0x000B
    STATUS = 0x000D
    IUA_PROTOCOL_DATA = 0x000E
    RELEASE_REASON = 0x000F
    AFFECTED_POINT_CODE = 0x0012
    M3UA_PROTOCOL_DATA = 0x0210


def word(value: int) -> bytes:
    return value.to_bytes(4, "big")


@dataclass(frozen=True)
class Message:
    kind: Kind
    parameters: dict[int, bytes] = field(default_factory=dict)

    def encode(self) -> bytes:
        body = b"".join(
            struct.pack("!HH", tag, 4 + len(value)) + value + bytes(-len(value) % 4)
            for tag, value in self.parameters.items()
        )
        return struct.pack("!BxHI", 1, self.kind, 8 + len(body)) + body

    @staticmethod
    def decode(octets: bytes) -> "Message":
        version, kind, length = struct.unpack_from("!BxHI", octets)
        assert (version, length) == (1, len(octets)), f"bad header in {octets.hex()}"
        parameters = {}
        offset = 8
        while offset < length:
            tag, size = struct.unpack_from("!HH", octets, offset)
            assert size >= 4, f"bad parameter length in {octets.hex()}"
            parameters[tag] = octets[offset + 4 : offset + size]
            offset += size + -size % 4
        assert offset == length, f"bad padding in {octets.hex()}"
        return Message(Kind(kind), parameters)
