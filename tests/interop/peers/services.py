"""The codes of the supplementary services, as libpri and the two protocols have them."""

from enum import IntEnum

from .numbers import NETWORK_PROVIDED, RESTRICTED, Number, Type

ANONYMOUS = Number("", Type.UNKNOWN, RESTRICTED, NETWORK_PROVIDED)


class Reason(IntEnum):
    """Why a call is diverted, in libpri's interface."""

    UNKNOWN = 0
    BUSY = 1
    NO_REPLY = 2
    DEFLECTION = 3
    UNCONDITIONAL = 15


class IsupReason(IntEnum):
    """Q.763 3.45."""

    BUSY = 1
    NO_REPLY = 2
    UNCONDITIONAL = 3
    DEFLECTION_DURING_ALERTING = 4


class Option(IntEnum):
    """What the caller of a rerouted call is told (EN 300 207-1)."""

    NOTHING = 0
    WITHOUT_NUMBER = 1
    WITH_NUMBER = 2


class Notification(IntEnum):
    """Q.932 8.2.8 and Q.763 3.25."""

    HOLD = 0x79
    RETRIEVAL = 0x7A
    DIVERTING = 0x7B

    def encode(self) -> bytes:
        return bytes([0x80 | self])


# The redirecting indicator of Q.763 3.45.
DIVERTED, DIVERTED_AND_RESTRICTED = 3, 4
