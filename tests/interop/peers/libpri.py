"""libpri as a user, behind a signalling gateway that ends its LAPD (Q.921) and speaks IUA.

The wire between them loses nothing, so LAPD needs no retransmission here.
"""

import threading

from .adaptation import Kind, Message, Tag, word
from .driver import Driver
from .links import Link

INTERFACE = 1
SABME, UA, UI, RR, POLL = 0x6F, 0x63, 0x03, 0x01, 0x10
GROUP_TEI = 127
# Q.921 5.3.6: SAPI 63 and the group TEI, UI, and the management entity.
FROM_TEI_MANAGEMENT, TO_TEI_MANAGEMENT = bytes.fromhex("feff 03 0f"), bytes.fromhex("fcff 03 0f")
IDENTITY_REQUEST, IDENTITY_ASSIGNED = 1, 2
PHYSICAL_ALARM = 1


def _address(tei: int, is_command: bool = False) -> bytes:
    """Of call control, in a frame from the network."""
    return bytes([is_command << 1, tei << 1 | 1])


def _dlci(tei: int) -> bytes:
    return _address(tei) + bytes(2)


class Pbx(Driver):
    """The gateway says that the line is down until `report_line_up`."""

    TEI = 0

    def __init__(self, link: Link) -> None:
        super().__init__("pbx", int(self.TEI != 0))
        self.q931_received: list[bytes] = []
        self._link = link
        self._lock = threading.Lock()
        self.line_works = False
        self._sent = self._received = 0
        link.on_traffic = self._obey
        self._serve_frames(self._receive_frame)
        self.expect("up")

    def forget_call(self) -> None:
        """libpri leaves it to its user to drop a call after a restart."""
        self.command("forget")
        self.expect("forgotten")

    def report_line_down(self) -> None:
        self.line_works = False
        self._indicate(Kind.RELEASE_INDICATION, {Tag.RELEASE_REASON: word(PHYSICAL_ALARM)})

    def report_line_up(self) -> None:
        self.line_works = True
        self._indicate(Kind.ESTABLISH_INDICATION, {})

    def _indicate(self, kind: Kind, parameters: dict[int, bytes]) -> None:
        address: dict[int, bytes] = {Tag.INTERFACE: word(INTERFACE), Tag.DLCI: _dlci(self.TEI)}
        self._link.send_traffic(Message(kind, address | parameters), INTERFACE)

    def _obey(self, request: Message, _stream: int) -> None:
        address = request.parameters[Tag.INTERFACE], request.parameters[Tag.DLCI]
        assert address == (word(INTERFACE), _dlci(self.TEI)), f"no such data link: {request}"
        match request.kind:
            case Kind.ESTABLISH_REQUEST:
                if self.line_works:
                    self._indicate(Kind.ESTABLISH_CONFIRM, {})
            case Kind.RELEASE_REQUEST:
                self._indicate(Kind.RELEASE_CONFIRM, {})
            case Kind.DATA_REQUEST:
                assert self.line_works, f"{request} came for a data link that is down"
                self._send_information(request.parameters[Tag.IUA_PROTOCOL_DATA])
            case _:
                raise AssertionError(f"a gateway does not expect {request}")

    def _send_information(self, q931: bytes) -> None:
        with self._lock:
            self.q931_received.append(q931)
            self._send_frame(
                _address(self.TEI, is_command=True)
                + bytes([self._sent << 1, self._received << 1])
                + q931
            )
            self._sent = (self._sent + 1) % 128

    def _receive_frame(self, frame: bytes) -> None:
        address, control = frame[:2], frame[2]
        with self._lock:
            if control & ~POLL == SABME:
                self._sent = self._received = 0
                self._send_frame(_address(self.TEI) + bytes([UA | control & POLL]))
            elif control & 1 == 0:
                # On a busy machine T200 can make libpri repeat a frame.
                if control >> 1 == self._received:
                    self._received = (self._received + 1) % 128
                    self._indicate(Kind.DATA_INDICATION, {Tag.IUA_PROTOCOL_DATA: frame[4:]})
                self._acknowledge(final=frame[3] & 1)
            elif control & 3 == 1 and address == _address(self.TEI) and frame[3] & 1:
                # A command from the user has the address of a response from the network.
                self._acknowledge(final=1)

    def _acknowledge(self, final: int) -> None:
        self._send_frame(_address(self.TEI) + bytes([RR, self._received << 1 | final]))


class Terminal(Pbx):
    """The only one on a multipoint line. It asks for its TEI, and gets calls by broadcast."""

    TEI = 64

    def _obey(self, request: Message, stream: int) -> None:
        if request.kind != Kind.UNIT_DATA_REQUEST:
            super()._obey(request, stream)
            return
        assert request.parameters[Tag.DLCI] == _dlci(GROUP_TEI), f"{request} is no broadcast"
        q931 = request.parameters[Tag.IUA_PROTOCOL_DATA]
        self.q931_received.append(q931)
        self._send_frame(_address(GROUP_TEI, is_command=True) + bytes([UI]) + q931)

    def _receive_frame(self, frame: bytes) -> None:
        if not frame.startswith(TO_TEI_MANAGEMENT):
            super()._receive_frame(frame)
            return
        reference, kind = frame[4:6], frame[6]
        assert kind == IDENTITY_REQUEST, f"TEI management does not expect {frame.hex()}"
        assigned = bytes([IDENTITY_ASSIGNED, self.TEI << 1 | 1])
        self._send_frame(FROM_TEI_MANAGEMENT + reference + assigned)
