"""Both ends of ASP state maintenance: a gateway that listens and an ASP that connects."""

import threading
from collections.abc import Callable

from . import sctp
from .adaptation import Kind, Message, Protocol, Tag, word
from .waiting import in_background, wait_until

STREAMS = 17
AS_INACTIVE, AS_ACTIVE, AS_PENDING = 0x0001_0002, 0x0001_0003, 0x0001_0004
ALTERNATE_ASP_ACTIVE = 0x0002_0002


class Link:
    """Carries traffic on its active association, and fails the test on any breach of protocol."""

    def __init__(self, protocol: Protocol, streams: int, routing_context: int | None) -> None:
        self.on_traffic: Callable[[Message, int], None] = self._refuse_traffic
        self.active: sctp.Association | None = None
        self.associations: list[sctp.Association] = []
        self.heard: list[Message] = []
        self._protocol = protocol
        self._streams = streams
        self._context: dict[int, bytes] = {}
        if routing_context is not None:
            self._context[Tag.ROUTING_CONTEXT] = word(routing_context)
        self._lock = threading.Lock()

    def send_traffic(self, message: Message, key: int) -> None:
        """Messages with the same key keep their order. Without an active peer they are lost."""
        if association := self.active:
            in_context = Message(message.kind, self._context | message.parameters)
            self.send(association, in_context, 1 + key % (self._streams - 1))

    def await_active(self) -> sctp.Association:
        return wait_until(lambda: self.active, f"an active {self._protocol.name} association")

    def abort(self) -> None:
        """Ends the active association as a crash would, and waits until its socket is gone."""
        association = self.await_active()
        association.abort()
        wait_until(lambda: association not in self.associations, "the association to end")

    def await_message(self, kind: Kind) -> Message:
        """The first of its kind in `heard`."""
        return wait_until(
            lambda: next((message for message in self.heard if message.kind == kind), None),
            kind.name,
        )

    def close(self) -> None:
        for association in list(self.associations):
            association.close()

    def send(self, association: sctp.Association, message: Message, stream: int = 0) -> None:
        association.send(sctp.Delivery(stream, self._protocol, message.encode()))

    def _adopt(self, association: sctp.Association) -> None:
        self.associations.append(association)
        in_background(lambda: self._read(association))

    def _read(self, association: sctp.Association) -> None:
        while delivery := association.receive():
            with self._lock:
                self._handle(association, delivery)
        with self._lock:
            self._lose(association)
        association.close()
        self.associations.remove(association)

    def _handle(self, association: sctp.Association, delivery: sctp.Delivery) -> None:
        message = Message.decode(delivery.octets)
        assert message.kind != Kind.ERROR, f"the peer sent {message}"
        assert delivery.payload_protocol == self._protocol, f"wrong protocol in {delivery}"
        self.heard.append(message)
        if message.kind.is_traffic():
            assert delivery.stream != 0, f"{message} came on the management stream"
            self._check_sender(association)
            self.on_traffic(message, delivery.stream)
        elif message.kind == Kind.HEARTBEAT:
            self.send(association, Message(Kind.HEARTBEAT_ACK, message.parameters))
        else:
            self._manage(association, message)

    def _refuse_traffic(self, message: Message, stream: int) -> None:
        raise AssertionError(f"nothing expected {message} on stream {stream}")

    def _check_sender(self, association: sctp.Association) -> None:
        """At an ASP traffic may overtake the acknowledgement of ASP Active, on another stream."""

    def _manage(self, association: sctp.Association, message: Message) -> None:
        raise NotImplementedError

    def _lose(self, association: sctp.Association) -> None:
        if self.active is association:
            self.active = None


class Gateway(Link):
    """Serves one application server in override mode.

    Unless it `notifies` it sends bare acknowledgements, as some gateways in the field do.
    """

    def __init__(
        self,
        protocol: Protocol,
        local: sctp.Endpoint,
        streams: int = STREAMS,
        notifies: bool = False,
    ) -> None:
        super().__init__(protocol, streams, None)
        self.up: set[sctp.Association] = set()
        self._notifies = notifies
        self._listener = sctp.Listener(local, streams)
        in_background(self._accept_all)

    def close(self) -> None:
        self._listener.close()
        super().close()

    def _accept_all(self) -> None:
        while association := self._listener.accept():
            self._adopt(association)

    def _check_sender(self, association: sctp.Association) -> None:
        assert association is self.active, "traffic came from an ASP that is not active"

    def _manage(self, association: sctp.Association, message: Message) -> None:
        match message.kind:
            case Kind.ASP_UP:
                self.send(association, Message(Kind.ASP_UP_ACK))
                self._notify({association}, AS_ACTIVE if self.active else AS_INACTIVE)
                self.up.add(association)
            case Kind.ASP_ACTIVE:
                assert association in self.up, "ASP Active came before ASP Up"
                self.send(association, Message(Kind.ASP_ACTIVE_ACK, message.parameters))
                if not self.active:
                    self._notify(self.up, AS_ACTIVE)
                elif self.active is not association:
                    self._notify({self.active}, ALTERNATE_ASP_ACTIVE)
                self.active = association
            case Kind.ASP_INACTIVE:
                self.send(association, Message(Kind.ASP_INACTIVE_ACK, message.parameters))
                self._deactivate(association)
            case Kind.ASP_DOWN:
                self.send(association, Message(Kind.ASP_DOWN_ACK))
                self._lose(association)
            case Kind.DAUD:
                self.send(association, Message(Kind.DAVA, message.parameters))
            case Kind.TEI_QUERY_REQUEST if self._protocol == Protocol.IUA:
                pass  # A terminal makes itself known by establishing its data link.
            case _:
                raise AssertionError(f"a gateway does not expect {message}")

    def _lose(self, association: sctp.Association) -> None:
        self.up.discard(association)
        self._deactivate(association)

    def _deactivate(self, association: sctp.Association) -> None:
        if self.active is association:
            self.active = None
            self._notify(self.up, AS_PENDING)

    def _notify(self, associations: set[sctp.Association], status: int) -> None:
        if self._notifies:
            for association in associations:
                self.send(association, Message(Kind.NOTIFY, {Tag.STATUS: word(status)}))


class Asp(Link):
    """An M3UA ASP that goes active as soon as it is connected."""

    def __init__(self, routing_context: int | None = None) -> None:
        super().__init__(Protocol.M3UA, STREAMS, routing_context)

    def connect(self, local: sctp.Endpoint, remote: sctp.Endpoint) -> None:
        def connected() -> bool:
            try:
                association = sctp.connect(local, remote, self._streams)
            except ConnectionRefusedError:
                return False
            self._adopt(association)
            self.send(association, Message(Kind.ASP_UP))
            return True

        wait_until(connected, f"{remote} to listen")
        self.await_active()

    def _manage(self, association: sctp.Association, message: Message) -> None:
        match message.kind:
            case Kind.ASP_UP_ACK:
                self.send(association, Message(Kind.ASP_ACTIVE, self._context))
            case Kind.ASP_ACTIVE_ACK:
                self.active = association
            case Kind.ASP_DOWN_ACK:
                self._lose(association)
            case Kind.NOTIFY | Kind.DUNA | Kind.DAVA | Kind.SCON:
                pass
            case _:
                raise AssertionError(f"an ASP does not expect {message}")
