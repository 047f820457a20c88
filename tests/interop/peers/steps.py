"""The parties of the tests of services, and the single steps of a call on CIC 1 of the office."""

from .access import FAR, OWN, Office
from .numbers import ALLOWED, NOT_SCREENED, Nature, Number, Type
from .services import (
    ANONYMOUS,
)

DIRECTOR, GUARD = OWN._replace(digits="2079460142"), OWN._replace(digits="2079460199")
STRANGER = Number("1174960789", Type.NATIONAL, ALLOWED, NOT_SCREENED)
FIRST_STRANGER = STRANGER._replace(digits="1184960321")
DIALLED = FAR._replace(form=Type.NATIONAL, screening=NOT_SCREENED)
SECRET = FAR._replace(digits="1214960654").restricted()
HIDDEN = Number("", Type.UNKNOWN, ANONYMOUS.presentation, NOT_SCREENED)
YES, NO = b"\x01", b"\x00"


def in_isup(number: Number, screening: int = NOT_SCREENED) -> Number:
    return number._replace(form=Nature.NATIONAL, screening=screening)


def dial(office: Office, calling: Number = OWN) -> dict[str, str]:
    """Returns the IAM as libss7 reports it."""
    office.pbx.command("call", 1, FAR.digits, 1, *calling)
    office.pbx.expect("CALL-PROCEEDING")
    return office.exchange.expect("IAM", cic=1)


def offer(office: Office, called: Number = OWN, calling: Number = FAR) -> dict[str, str]:
    """Returns the SETUP as libpri reports it."""
    office.exchange.command("call", 1, called.digits, Nature.NATIONAL, *calling)
    return office.pbx.expect("SETUP", called=called.digits)


def ring(office: Office) -> None:
    office.pbx.command("alert")
    office.exchange.expect("ACM", cic=1)


def answer(office: Office, connected: Number = OWN) -> dict[str, str]:
    office.pbx.command("answer", *connected)
    return office.exchange.expect("ANM", cic=1)


def turn_down(office: Office) -> None:
    ring(office)
    office.clear_at_pbx()


def has_seen(office: Office, number: Number) -> bool:
    return any(number.digits.encode() in q931 for q931 in office.pbx.q931_received)
