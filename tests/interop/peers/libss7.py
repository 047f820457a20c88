"""libss7 as an exchange, behind a signalling gateway that ends its MTP and speaks M3UA.

The wire between them loses nothing, so MTP2 (Q.703) needs no retransmission here.
"""

import threading
from dataclasses import replace

from . import isup
from .driver import Driver
from .links import Link
from .trunk import ISUP, Relation, Trunk
from .waiting import Inbox

NETWORK_MANAGEMENT, LINK_TEST = 0, 1
SLTM, SLTA, TRA = 0x11, 0x21, 0x17
TEST_PATTERN = b"\x40test"
EMERGENCY_ALIGNMENT = b"\x02"
INDICATOR_BIT = 0x80


class Exchange(Driver):
    """libss7 ends every called number with ST and sends no SAM, so overlap is added here.

    So are IDR, IRS and the parameters of the services that it lacks.
    """

    def __init__(self, link: Link, relation: Relation) -> None:
        super().__init__("exchange", relation.point_code, relation.far_point_code, relation.network)
        self.isup_received: list[bytes] = []
        self.dials_in_overlap = False
        self.identification: Inbox[isup.Message] = Inbox("the exchange's gateway")
        self._additions: dict[int, dict[int, bytes]] = {}
        self._relation = relation
        self._lock = threading.RLock()
        self._forward = self._backward = 127
        self._in_service = False
        self._trunk = Trunk(link, relation, self._deliver)
        self._serve_frames(self._receive_unit)
        self.expect("up")

    def dial(self, cic: int, digits: str) -> None:
        self.send(isup.subsequent_address(cic, digits))

    def send(self, message: isup.Message) -> None:
        """Without libss7's knowledge."""
        self._trunk.send(message.encode())

    def add_to_next(self, kind: isup.Kind, parameters: dict[int, bytes]) -> None:
        self._additions[kind] = parameters

    def parameters_of_all(self, kind: isup.Kind) -> list[dict[int, bytes]]:
        return [
            dict(isup.Message.decode(it).optional) for it in self.isup_received if it[2] == kind
        ]

    def parameters_of_last(self, kind: isup.Kind) -> dict[int, bytes]:
        return self.parameters_of_all(kind)[-1]

    def _deliver(self, octets: bytes) -> None:
        self.isup_received.append(octets)
        if octets[2] in (isup.Kind.IDR, isup.Kind.IRS):
            self.identification.put(isup.Message.decode(octets))
        else:
            self._send_message(ISUP, octets, sls=octets[0] & 0xF)

    def _send_unit(self, body: bytes) -> None:
        sequence = [INDICATOR_BIT | self._backward, INDICATOR_BIT | self._forward]
        self._send_frame(bytes([*sequence, min(len(body), 63)]) + body)

    def _send_message(self, user: int, payload: bytes, sls: int = 0) -> None:
        relation = self._relation
        label = relation.point_code | relation.far_point_code << 14 | sls << 28
        with self._lock:
            self._forward = (self._forward + 1) % 128
            service = bytes([relation.network << 6 | user])
            self._send_unit(service + label.to_bytes(4, "little") + payload)

    def _receive_unit(self, unit: bytes) -> None:
        length = unit[2] & 0x3F
        with self._lock:
            if length in (1, 2):
                self._send_unit(EMERGENCY_ALIGNMENT)
            elif length == 0 and not self._in_service:
                self._in_service = True
                self._send_unit(b"")
            elif length > 2:
                self._backward = unit[1] & 0x7F
                self._send_unit(b"")
                self._receive_message(unit[3] & 0xF, unit[8:])

    def _receive_message(self, user: int, payload: bytes) -> None:
        if user == ISUP:
            if self.dials_in_overlap and payload[2] == isup.Kind.IAM:
                payload = isup.without_end_of_pulsing(isup.Message.decode(payload)).encode()
            if added := self._additions.pop(payload[2], None):
                message = isup.Message.decode(payload)
                payload = replace(message, optional=(*message.optional, *added.items())).encode()
            self._trunk.send(payload)
        elif (user, payload[0]) == (LINK_TEST, SLTM):
            self._send_message(LINK_TEST, bytes([SLTA]) + payload[1:])
            # Until it has answered a test itself, libss7 reports the link up but sends nothing.
            self._send_message(LINK_TEST, bytes([SLTM]) + TEST_PATTERN)
        elif (user, payload[0]) == (LINK_TEST, SLTA):
            self._send_message(NETWORK_MANAGEMENT, bytes([TRA]))
