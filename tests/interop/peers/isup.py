"""As much of Q.763 as a basic call, its services and circuit supervision need."""

from dataclasses import dataclass, replace
from enum import IntEnum

from .numbers import Number

CALLING_NUMBER, CONNECTED_NUMBER, OPTIONAL_FORWARD_INDICATORS = 0x0A, 0x21, 0x08
REDIRECTION_NUMBER, DIVERSION_INFORMATION, REDIRECTION_RESTRICTION = 0x0C, 0x36, 0x40
USER_TO_USER, NOTIFICATION, DISPLAY = 0x20, 0x2C, 0x73
MCID_REQUEST, MCID_RESPONSE = 0x3B, 0x3C
E164 = 0x10
NORMAL_CLEARING, TIMER_EXPIRY = 16, 102
CONNECTED_LINE_REQUEST = b"\x80"
ORDINARY_SPEECH_CALL = bytes.fromhex("00 2001 0a 00")
SUBSCRIBER_FREE = bytes.fromhex("1614")


class Kind(IntEnum):
    IAM = 0x01
    SAM = 0x02
    ACM = 0x06
    CON = 0x07
    ANM = 0x09
    REL = 0x0C
    RLC = 0x10
    RSC = 0x12
    BLO = 0x13
    UBL = 0x14
    BLA = 0x15
    UBA = 0x16
    GRS = 0x17
    CGB = 0x18
    CGU = 0x19
    CGBA = 0x1A
    CGUA = 0x1B
    GRA = 0x29
    CQM = 0x2A
    CPG = 0x2C
    IDR = 0x36
    IRS = 0x37


# The length of the fixed part, whether a variable parameter follows, and whether optional ones may.
LAYOUTS = {
    Kind.IAM: (5, True, True),
    Kind.SAM: (0, True, True),
    Kind.ACM: (2, False, True),
    Kind.CON: (2, False, True),
    Kind.ANM: (0, False, True),
    Kind.REL: (0, True, True),
    Kind.RLC: (0, False, True),
    Kind.RSC: (0, False, False),
    Kind.BLO: (0, False, False),
    Kind.UBL: (0, False, False),
    Kind.BLA: (0, False, False),
    Kind.UBA: (0, False, False),
    Kind.CQM: (0, True, False),
    Kind.GRS: (0, True, False),
    Kind.CGB: (1, True, False),
    Kind.CGU: (1, True, False),
    Kind.CGBA: (1, True, False),
    Kind.CGUA: (1, True, False),
    Kind.GRA: (0, True, False),
    Kind.CPG: (1, False, True),
    Kind.IDR: (0, False, True),
    Kind.IRS: (0, False, True),
}


def _with_length(value: bytes) -> bytes:
    return bytes([len(value)]) + value


def _value_at(octets: bytes, offset: int) -> bytes:
    value = octets[offset + 1 : offset + 1 + octets[offset]]
    assert len(value) == octets[offset], f"a parameter is cut short in {octets.hex()}"
    return value


def _pack_digits(digits: str) -> bytes:
    padded = digits + "0" * (len(digits) % 2)
    return bytes.fromhex(padded[::-1])[::-1]


def encode_number(number: Number) -> bytes:
    odd = len(number.digits) % 2
    indicators = [odd << 7 | number.form, E164 | number.presentation << 2 | number.screening]
    return bytes(indicators) + _pack_digits(number.digits)


def decode_number(value: bytes) -> Number:
    signals = value[2:][::-1].hex()[::-1]
    digits = signals[: len(signals) - (value[0] >> 7)]
    return Number(digits, value[0] & 0x7F, value[1] >> 2 & 3, value[1] & 3)


@dataclass(frozen=True)
class Message:
    cic: int
    kind: Kind
    fixed: bytes = b""
    variable: bytes = b""
    optional: tuple[tuple[int, bytes], ...] = ()

    def number(self, code: int) -> Number | None:
        value = dict(self.optional).get(code)
        return None if value is None else decode_number(value)

    def encode(self) -> bytes:
        _, has_variable, has_optional = LAYOUTS[self.kind]
        variable = _with_length(self.variable) if has_variable else b""
        optional = b"".join(bytes([code]) + _with_length(value) for code, value in self.optional)
        pointers = [1 + has_optional] if has_variable else []
        if has_optional:
            pointers.append(1 + len(variable) if optional else 0)
        header = self.cic.to_bytes(2, "little") + bytes([self.kind]) + self.fixed
        return header + bytes(pointers) + variable + (optional + b"\0" if optional else b"")

    @staticmethod
    def decode(octets: bytes) -> "Message":
        kind = Kind(octets[2])
        fixed_length, has_variable, has_optional = LAYOUTS[kind]
        pointer = 3 + fixed_length
        fixed = octets[3:pointer]
        variable = _value_at(octets, pointer + octets[pointer]) if has_variable else b""
        pointer += has_variable
        optional = []
        if has_optional and octets[pointer]:
            offset = pointer + octets[pointer]
            while octets[offset]:
                value = _value_at(octets, offset + 1)
                optional.append((octets[offset], value))
                offset += 2 + len(value)
        return Message(int.from_bytes(octets[:2], "little"), kind, fixed, variable, tuple(optional))


def initial_address(cic: int, called: str, nature: int, calling: Number) -> Message:
    optional = (
        (OPTIONAL_FORWARD_INDICATORS, CONNECTED_LINE_REQUEST),
        (CALLING_NUMBER, encode_number(calling)),
    )
    address = encode_number(Number(called, nature, 0, 0))
    return Message(cic, Kind.IAM, ORDINARY_SPEECH_CALL, address, optional)


def without_end_of_pulsing(iam: Message) -> Message:
    called = decode_number(iam.variable)
    return replace(iam, variable=encode_number(called._replace(digits=called.digits.rstrip("f"))))


def subsequent_address(cic: int, digits: str) -> Message:
    return Message(cic, Kind.SAM, variable=bytes([len(digits) % 2 << 7]) + _pack_digits(digits))


def connect(cic: int, connected: Number) -> Message:
    optional = ((CONNECTED_NUMBER, encode_number(connected)),)
    return Message(cic, Kind.CON, SUBSCRIBER_FREE, optional=optional)


def release(cic: int, cause: int) -> Message:
    return Message(cic, Kind.REL, variable=bytes([0x80, 0x80 | cause]))
