"""An exchange that sends what a test tells it to, for load and for tests of links."""

from collections.abc import Callable

from . import isup
from .isup import Kind, Message
from .links import Link
from .trunk import Relation, Trunk
from .waiting import Inbox


class ScriptedExchange:
    def __init__(self, name: str, link: Link, relation: Relation) -> None:
        self.inbox: Inbox[Message] = Inbox(name)
        self.on_message: Callable[[Message], None] = self.inbox.put
        self.sent: list[Message] = []
        self.received: list[Message] = []
        self.trunk = Trunk(link, relation, self._receive)

    def send(self, message: Message) -> None:
        self.sent.append(message)
        self.trunk.send(message.encode())

    def expect(self, kind: Kind, cic: int) -> Message:
        """The next message must be this one."""
        message = self.inbox.take(kind.name)
        assert (message.kind, message.cic) == (kind, cic), f"{message} is not {kind.name} on {cic}"
        return message

    def _receive(self, octets: bytes) -> None:
        message = isup.Message.decode(octets)
        self.received.append(message)
        self.on_message(message)
