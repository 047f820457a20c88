"""A scripted exchange and PBX that hold calls on one access, and answer an audit truthfully."""

import threading
from collections.abc import Iterable
from enum import IntEnum

from . import adaptation, isup
from .access import EXCHANGE, FAR, OWN
from .adaptation import Tag
from .isup import NORMAL_CLEARING, Kind, Message
from .links import Link
from .numbers import Nature
from .scripted import ScriptedExchange
from .waiting import wait_until

CQR = 0x2B
# Q.763 3.14.
TRANSIENT, OUTGOING_BUSY, IDLE = 0x00, 0x08, 0x0C
ACKNOWLEDGEMENTS = {
    Kind.BLO: Kind.BLA,
    Kind.UBL: Kind.UBA,
    Kind.CGB: Kind.CGBA,
    Kind.CGU: Kind.CGUA,
}
# Q.931 4.5.7.
NULL, ACTIVE = 0, 10


class Q931(IntEnum):
    SETUP = 0x05
    CONNECT = 0x07
    DISCONNECT = 0x45
    RESTART = 0x46
    RELEASE = 0x4D
    RESTART_ACKNOWLEDGE = 0x4E
    RELEASE_COMPLETE = 0x5A
    STATUS_ENQUIRY = 0x75
    STATUS = 0x7D


class Answerer:
    """A PBX that answers every call."""

    def __init__(self, link: Link) -> None:
        # The call reference on each busy channel.
        self.calls: dict[int, int] = {}
        self._link = link
        link.on_traffic = self._receive

    def _receive(self, message: adaptation.Message, _stream: int) -> None:
        address = {tag: message.parameters[tag] for tag in (int(Tag.INTERFACE), int(Tag.DLCI))}
        if message.kind == adaptation.Kind.ESTABLISH_REQUEST:
            confirm = adaptation.Message(adaptation.Kind.ESTABLISH_CONFIRM, address)
            self._link.send_traffic(confirm, 0)
            return
        q931 = message.parameters[Tag.IUA_PROTOCOL_DATA]
        if reply := self._reply(int.from_bytes(q931[2:4], "big"), q931[4], q931[5:]):
            data = address | {Tag.IUA_PROTOCOL_DATA: bytes([8, 2, q931[2] | 0x80, q931[3]]) + reply}
            self._link.send_traffic(adaptation.Message(adaptation.Kind.DATA_INDICATION, data), 0)

    def _reply(self, reference: int, kind: int, elements: bytes) -> bytes:
        _, _, named = elements.partition(bytes.fromhex("1803 a983"))
        channel = named[0] & 0x7F if named else None
        match kind:
            case Q931.SETUP if channel:
                self.calls[channel] = reference
                return bytes([Q931.CONNECT])
            case Q931.RESTART:
                self.calls = {
                    it: own for it, own in self.calls.items() if channel not in (it, None)
                }
                return bytes([Q931.RESTART_ACKNOWLEDGE]) + elements
            case Q931.DISCONNECT | Q931.RELEASE:
                self.calls = {it: own for it, own in self.calls.items() if own != reference}
                return bytes([Q931.RELEASE if kind == Q931.DISCONNECT else Q931.RELEASE_COMPLETE])
            case Q931.STATUS_ENQUIRY:
                state = ACTIVE if reference in self.calls.values() else NULL
                return bytes([Q931.STATUS, 0x08, 2, 0x80, 0x9E, 0x14, 1, state])
        return b""


class Caller:
    """An exchange that calls the access."""

    def __init__(self, link: Link) -> None:
        # In the order of their answers.
        self.answered: list[int] = []
        self.clearing: set[int] = set()
        self.blocked: set[int] = set()
        self.answers = 0
        self._calling: set[int] = set()
        self._churning: set[int] = set()
        self._lock = threading.RLock()
        self._exchange = ScriptedExchange("the caller", link, EXCHANGE)
        self._exchange.on_message = self._receive

    def call(self, *cics: int) -> None:
        for cic in cics:
            self._seize(cic)
        wait_until(lambda: set(cics) <= set(self.answered), f"answers on {cics}")

    def release(self, *cics: int) -> None:
        for cic in cics:
            self._release(cic)
        wait_until(lambda: not self.clearing & set(cics), f"RLCs on {cics}")

    def churn(self, cics: Iterable[int]) -> None:
        """On these circuits each answer ends the oldest call, and each RLC begins a new one."""
        with self._lock:
            self._churning = set(cics)
            for cic in self._churning:
                self._seize(cic)

    def _seize(self, cic: int) -> None:
        with self._lock:
            self._calling.add(cic)
            self._exchange.send(isup.initial_address(cic, OWN.digits, Nature.NATIONAL, FAR))

    def _release(self, cic: int) -> None:
        with self._lock:
            self._forget([cic])
            self.clearing.add(cic)
            self._exchange.send(isup.release(cic, NORMAL_CLEARING))

    def _forget(self, cics: Iterable[int]) -> None:
        gone = set(cics)
        self.answered = [it for it in self.answered if it not in gone]
        self._calling -= gone
        self.clearing -= gone

    def _state(self, cic: int) -> int:
        if cic in self._calling | self.clearing:
            return TRANSIENT
        return OUTGOING_BUSY if cic in self.answered else IDLE

    def _receive(self, message: Message) -> None:
        cic, send = message.cic, self._exchange.send
        with self._lock:
            match message.kind:
                case Kind.CON if cic in self._calling:
                    self._calling.remove(cic)
                    self.answered.append(cic)
                    self.answers += 1
                    held = [it for it in self.answered if it in self._churning]
                    if len(held) > len(self._churning) // 2:
                        self._release(held[0])
                case Kind.RLC:
                    self._forget([cic])
                    if cic in self._churning:
                        self._seize(cic)
                case Kind.REL | Kind.RSC:
                    self._forget([cic])
                    send(Message(cic, Kind.RLC))
                case Kind.GRS:
                    span = message.variable[0]
                    self._forget(range(cic, cic + span + 1))
                    send(Message(cic, Kind.GRA, variable=bytes([span]) + bytes(span // 8 + 1)))
                case Kind.CQM:
                    span = message.variable[0]
                    states = map(self._state, range(cic, cic + span + 1))
                    reply = [CQR, 2, 3, 1, span, span + 1, *states]
                    self._exchange.trunk.send(cic.to_bytes(2, "little") + bytes(reply))
                case kind if kind in ACKNOWLEDGEMENTS:
                    status = int.from_bytes(message.variable[1:] or b"\1", "little")
                    marked = {cic + place for place in range(32) if status >> place & 1}
                    self.blocked -= marked
                    self.blocked |= marked if kind in (Kind.BLO, Kind.CGB) else set()
                    send(Message(cic, ACKNOWLEDGEMENTS[kind], message.fixed, message.variable))
