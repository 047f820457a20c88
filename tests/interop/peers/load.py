"""Calls between two scripted exchanges, each circuit starting its next as soon as it is free."""

import threading
from collections import Counter, defaultdict
from collections.abc import Iterable
from enum import Enum, auto

from . import isup
from .isup import NORMAL_CLEARING, TIMER_EXPIRY, Kind, Message
from .numbers import ALLOWED, NETWORK_PROVIDED, Nature, Number
from .scripted import ScriptedExchange
from .waiting import wait_until

CALLER = Number("2079460123", Nature.NATIONAL, ALLOWED, NETWORK_PROVIDED)
ANSWERER = Number("12025550100", Nature.INTERNATIONAL, ALLOWED, NETWORK_PROVIDED)


class State(Enum):
    IDLE = auto()
    CALLING = auto()
    CLEARING = auto()
    RECOVERING = auto()


def by_circuit(messages: Iterable[Message]) -> dict[int, list[tuple[Kind, bytes]]]:
    """Each circuit's messages in order, as their types and their called digits or causes."""
    circuits = defaultdict(list)
    for message in messages:
        circuits[message.cic].append((message.kind, message.variable))
    return circuits


class Load:
    """A call sends its last `overlap` digits one by one without waiting, so order matters."""

    def __init__(
        self, caller: ScriptedExchange, called: ScriptedExchange, cics: range, overlap: int = 0
    ) -> None:
        self.completed: Counter[int] = Counter()
        self._caller, self._called = caller, called
        self._overlap = overlap
        self._states = dict.fromkeys(cics, State.IDLE)
        self._stopping = False
        self._lock = threading.Lock()
        caller.on_message, called.on_message = self._at_caller, self._at_called
        with self._lock:
            for cic in cics:
                self._place_call(cic)

    def await_more_calls(self, count: int) -> None:
        """On every circuit."""
        goal = {cic: self.completed[cic] + count for cic in self._states}
        wait_until(
            lambda: all(self.completed[cic] >= goal[cic] for cic in goal),
            f"{count} more calls on every circuit",
        )

    def release_all(self) -> None:
        """What T7 and T1 would do in time for a circuit that has lost a message."""
        with self._lock:
            for cic in self._states:
                self._states[cic] = State.RECOVERING
                self._caller.send(isup.release(cic, TIMER_EXPIRY))

    def stop(self) -> None:
        self._stopping = True
        wait_until(lambda: set(self._states.values()) == {State.IDLE}, "every circuit to be idle")

    def _place_call(self, cic: int) -> None:
        self._states[cic] = State.CALLING
        digits = f"120255501{self.completed[cic] % 100:02}"
        first = len(digits) - self._overlap
        self._caller.send(isup.initial_address(cic, digits[:first], Nature.INTERNATIONAL, CALLER))
        for digit in digits[first:]:
            self._caller.send(isup.subsequent_address(cic, digit))

    def _at_caller(self, message: Message) -> None:
        cic = message.cic
        with self._lock:
            match message.kind, self._states[cic]:
                case Kind.CON, State.CALLING:
                    self._states[cic] = State.CLEARING
                    self._caller.send(isup.release(cic, NORMAL_CLEARING))
                case Kind.RLC, (State.CLEARING | State.RECOVERING) as state:
                    self.completed[cic] += state == State.CLEARING
                    self._states[cic] = State.IDLE
                    if not self._stopping:
                        self._place_call(cic)
                case Kind.REL, _:
                    raise AssertionError(f"a call was refused: {message}")

    def _at_called(self, message: Message) -> None:
        if message.kind == Kind.IAM:
            self._called.send(isup.connect(message.cic, ANSWERER))
        elif message.kind == Kind.REL:
            self._called.send(Message(message.cic, Kind.RLC))
