"""Diverted calls at the office, with what each library must report of them."""

from . import isup
from .access import DEFAULT_NUMBER, FAR, OWN, Office
from .isup import Kind
from .numbers import ALLOWED, Nature, Number
from .services import (
    DIVERTED,
    DIVERTED_AND_RESTRICTED,
    IsupReason,
    Notification,
    Reason,
)
from .steps import (
    DIALLED,
    DIRECTOR,
    FIRST_STRANGER,
    GUARD,
    HIDDEN,
    NO,
    SECRET,
    STRANGER,
    YES,
    answer,
    dial,
    has_seen,
    in_isup,
    offer,
    ring,
    turn_down,
)


def a_diverting_number_is_screened(office: Office) -> None:
    default = OWN._replace(digits=DEFAULT_NUMBER)
    for sent, reason, told, indicator in (
        (GUARD, Reason.UNCONDITIONAL, GUARD, DIVERTED),
        (STRANGER, Reason.BUSY, default, DIVERTED),
        (GUARD.restricted(), Reason.NO_REPLY, GUARD.restricted(), DIVERTED_AND_RESTRICTED),
        (DIRECTOR, Reason.BUSY, DIRECTOR.restricted(), DIVERTED_AND_RESTRICTED),
    ):
        office.pbx.command("with-diversion", *sent, *DIALLED, reason)
        iam = dial(office)
        assert [iam["redirecting"], iam["original"]] == [str(in_isup(told))] * 2
        information = [int(iam[field]) for field in ("indicator", "count", "reason")]
        assert information == [indicator, 1, IsupReason[reason.name]]
        office.clear_at_pbx()


def offer_diverted(
    office: Office, by: Number, indicator: int = DIVERTED, original: Number | None = None
) -> dict[str, str]:
    count = 2 if original else 1
    reason = IsupReason.NO_REPLY
    office.exchange.command("with-diversion", 1, *in_isup(by), indicator, count, reason)
    if original:
        office.exchange.command("with-original", 1, *in_isup(original))
    setup = offer(office)
    assert int(setup["reason"]) == Reason.NO_REPLY
    return setup


def the_pbx_learns_who_diverted(office: Office) -> None:
    for by, indicator, shown in (
        (STRANGER, DIVERTED, STRANGER),
        (SECRET, DIVERTED, HIDDEN),
        (SECRET._replace(presentation=ALLOWED), DIVERTED_AND_RESTRICTED, HIDDEN),
    ):
        setup = offer_diverted(office, by, indicator)
        assert (setup["redirecting"], setup["count"]) == (str(shown), "1")
        turn_down(office)
    assert not has_seen(office, SECRET)


def two_diversions_pass_by_leg_2(office: Office) -> None:
    office.pbx.command("with-diversion", *GUARD, *DIALLED, Reason.BUSY)
    office.pbx.command("with-original", *STRANGER.restricted())
    iam = dial(office)
    assert iam["redirecting"] == str(in_isup(GUARD))
    assert (iam["original"], iam["count"]) == (str(in_isup(STRANGER.restricted())), "2")
    office.clear_at_pbx()
    for original, shown in (FIRST_STRANGER, FIRST_STRANGER), (SECRET, HIDDEN):
        setup = offer_diverted(office, STRANGER, original=original)
        found = [setup[field] for field in ("redirecting", "original", "count")]
        assert found == [str(STRANGER), str(shown), "2"]
        turn_down(office)
    assert not has_seen(office, SECRET)


def leg_3_answers_leg_2(office: Office) -> None:
    for connected, restriction in (OWN, NO), (OWN.restricted(), YES):
        to = DIALLED._replace(presentation=connected.presentation)
        offer_diverted(office, STRANGER)
        ring(office)
        answer(office, connected)
        answered = office.exchange.parameters_of_last(Kind.ANM)
        assert answered[isup.REDIRECTION_RESTRICTION] == restriction
        office.clear_at_pbx()

        office.pbx.command("with-diversion", *GUARD, *DIALLED, Reason.BUSY)
        dial(office)
        office.exchange.command("alert", 1)
        office.pbx.expect("ALERTING")
        office.exchange.add_to_next(Kind.ANM, {isup.REDIRECTION_RESTRICTION: restriction})
        office.exchange.command("answer", 1, *FAR)
        office.pbx.expect("CONNECT", to=to)
        office.clear_at_pbx()


def the_pbx_says_where_it_diverts(office: Office) -> None:
    offer(office)
    ring(office)
    office.pbx.command("divert", *OWN, *STRANGER, Reason.NO_REPLY)
    # libpri follows its Leg1 with a Leg3 at once.
    for _ in range(2):
        office.exchange.expect("CPG", cic=1)
    told, allowed = office.exchange.parameters_of_all(Kind.CPG)[-2:]
    assert allowed[isup.REDIRECTION_RESTRICTION] == NO
    assert told[isup.NOTIFICATION] == Notification.DIVERTING.encode()
    # Q.763 3.6: no reply, and presentation allowed with the redirection number.
    assert told[isup.DIVERSION_INFORMATION] == b"\x12"
    assert isup.decode_number(told[isup.REDIRECTION_NUMBER]) == in_isup(STRANGER)
    office.clear_at_pbx()


def call_is_diverted_to(office: Office, number: Number, restriction: bytes) -> None:
    """By an ACM that says all at once: on busy, and with the redirection number (Q.763 3.6)."""
    dial(office)
    parameters = {
        isup.NOTIFICATION: Notification.DIVERTING.encode(),
        isup.DIVERSION_INFORMATION: b"\x0a",
        isup.REDIRECTION_NUMBER: isup.encode_number(Number(number.digits, Nature.NATIONAL, 0, 0)),
        isup.REDIRECTION_RESTRICTION: restriction,
    }
    office.exchange.add_to_next(Kind.ACM, parameters)
    office.exchange.command("alert", 1)


def the_caller_is_told_of_a_diversion(office: Office, reason: Reason) -> None:
    """libpri reports a NOTIFY like a FACILITY here, but only the latter gives a reason."""
    for number, restriction, shown in (STRANGER, NO, STRANGER), (SECRET, YES, HIDDEN):
        call_is_diverted_to(office, number, restriction)
        office.pbx.expect("FACILITY", to=shown, count=1, reason=reason)
        office.pbx.expect("ALERTING")
        office.clear_at_pbx()
    assert not has_seen(office, SECRET)
