"""An exchange's view of one signalling relation over M3UA."""

import struct
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from .adaptation import Kind, Message, Tag
from .links import Link

INTERNATIONAL_NETWORK, NATIONAL_NETWORK = 0, 2
ISUP = 5
LABEL = struct.Struct("!IIBBxB")


@dataclass(frozen=True)
class Relation:
    point_code: int
    far_point_code: int
    network: int = NATIONAL_NETWORK


class Trunk:
    def __init__(self, link: Link, relation: Relation, on_isup: Callable[[bytes], None]) -> None:
        self.streams_by_sls: dict[int, set[int]] = defaultdict(set)
        self._link = link
        self._relation = relation
        self._on_isup = on_isup
        link.on_traffic = self._receive

    def send(self, isup: bytes) -> None:
        # Q.704 2.2.5: the SLS of an ISUP message is the low four bits of its CIC.
        sls = isup[0] & 0xF
        relation = self._relation
        label = LABEL.pack(
            relation.point_code, relation.far_point_code, ISUP, relation.network, sls
        )
        self._link.send_traffic(Message(Kind.DATA, {Tag.M3UA_PROTOCOL_DATA: label + isup}), sls)

    def _receive(self, message: Message, stream: int) -> None:
        data = message.parameters[Tag.M3UA_PROTOCOL_DATA]
        origin, destination, user, network, sls = LABEL.unpack_from(data)
        arrived = Relation(destination, origin, network)
        assert (arrived, user) == (self._relation, ISUP), f"user part {user} came for {arrived}"
        self.streams_by_sls[sls].add(stream)
        self._on_isup(data[LABEL.size :])
