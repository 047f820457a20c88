"""libpri as the PBX and libss7 as the exchange call each other through an access.

The expected numbers follow Q.951 3.5.2 and 5.5.2, and Q.731.5 6.4.2.5.1.
"""

import pytest

from peers.access import DEFAULT_NUMBER, FAR, OWN, Office, access
from peers.lineid import Lineid
from peers.numbers import (
    ALLOWED,
    NETWORK_PROVIDED,
    NOT_AVAILABLE,
    NOT_SCREENED,
    RESTRICTED,
    VERIFIED,
    Nature,
    Number,
    Type,
)

DESTINATION_OUT_OF_ORDER = 27
EXTENSION = Number("123", Type.UNKNOWN, ALLOWED, NOT_SCREENED)
FALSE = Number("7700900999", Type.NATIONAL, ALLOWED, VERIFIED)
OWN_VERIFIED = Number(OWN.digits, Nature.NATIONAL, ALLOWED, VERIFIED)
DEFAULT = Number(DEFAULT_NUMBER, Nature.NATIONAL, ALLOWED, NETWORK_PROVIDED)
FAR_SHOWN = FAR._replace(form=Type.NATIONAL)
ANONYMOUS = Number("", Type.UNKNOWN, RESTRICTED, NETWORK_PROVIDED)

# The subscription, the PBX's number, and what the exchange must be told.
SCREENED = {
    "an extension is completed": ("", EXTENSION, OWN_VERIFIED),
    "a false number is replaced": ("", FALSE, DEFAULT),
    "restricted on request": ("", OWN.restricted(), OWN_VERIFIED.restricted()),
    "restricted for good": (
        'clir = "permanent"\ncolr = "permanent"',
        OWN,
        OWN_VERIFIED.restricted(),
    ),
}
# The subscription, the exchange's number, and what the PBX must be shown.
DELIVERED = {
    "allowed": ("", FAR, FAR_SHOWN),
    "restricted": ("", FAR.restricted(), ANONYMOUS),
    "restricted but overridden": ("override = true", FAR.restricted(), FAR_SHOWN.restricted()),
    "not available": (
        "",
        FAR._replace(presentation=NOT_AVAILABLE),
        ANONYMOUS._replace(presentation=NOT_AVAILABLE),
    ),
}


@pytest.fixture
def open_office(start, tmp_path):
    def opened(subscription=""):
        office = start(Office())
        lineid = start(Lineid(tmp_path, access(subscription), log_level="trace"))
        office.enter_service(lineid)
        return office, lineid

    return opened


@pytest.fixture
def office(open_office):
    return open_office()[0]


@pytest.mark.parametrize(("subscription", "sent", "told"), SCREENED.values(), ids=SCREENED.keys())
def test_the_pbx_number_is_screened_as_calling_and_as_connected(
    open_office, subscription, sent, told
):
    office, lineid = open_office(subscription)
    assert office.call_out(calling=sent)[0] == str(told)
    office.clear_at_pbx()
    assert office.call_in(connected=sent, cic=17)[1] == str(told)
    office.clear_at_exchange(cic=17)
    if told.presentation == RESTRICTED:
        lineid.check_silent_about(told.digits)


@pytest.mark.parametrize(
    ("subscription", "sent", "shown"), DELIVERED.values(), ids=DELIVERED.keys()
)
def test_the_far_number_is_delivered_as_calling_and_as_connected(
    open_office, subscription, sent, shown
):
    office, lineid = open_office(subscription)
    assert office.call_in(calling=sent)[0] == str(shown)
    office.clear_at_pbx()
    assert office.call_out(connected=sent, channel=31)[1] == str(shown)
    office.clear_at_exchange(cic=31)
    digits_reached_pbx = any(sent.digits.encode() in q931 for q931 in office.pbx.q931_received)
    assert digits_reached_pbx == bool(shown.digits)
    if sent.presentation == RESTRICTED:
        lineid.check_silent_about(sent.digits)


def test_the_pbx_dials_digit_by_digit(office):
    first, rest = FAR.digits[:6], FAR.digits[6:]
    office.pbx.command("call", 2, first, 0, *OWN)
    office.pbx.expect("SETUP-ACKNOWLEDGE", channel=2)
    office.exchange.expect("IAM", cic=2, called=first, calling=OWN_VERIFIED)
    for digit in rest:
        office.pbx.command("dial", digit)
        office.exchange.expect("SAM", cic=2, called=digit)
    office.exchange.command("alert", 2)
    office.pbx.expect("CALL-PROCEEDING")
    office.pbx.expect("ALERTING")
    office.exchange.command("answer", 2, *FAR)
    office.pbx.expect("CONNECT", connected=FAR_SHOWN)
    office.clear_at_pbx(cic=2)


def test_an_emergency_call_goes_at_its_last_digit_behind_a_clir_prefix(open_office):
    office, lineid = open_office('area_code = "20"')
    office.pbx.command("call", 2, "*", 0, *OWN)
    office.pbx.expect("SETUP-ACKNOWLEDGE", channel=2)
    for key in "31#999":
        office.pbx.command("dial", key)
    office.exchange.expect("IAM", cic=2, called="999", calling=OWN_VERIFIED.restricted())
    office.exchange.command("alert", 2)
    office.pbx.expect("CALL-PROCEEDING")
    office.pbx.expect("ALERTING")
    office.clear_at_pbx(cic=2)
    lineid.check_silent_about(OWN.digits)


def test_a_national_number_loses_its_prefix_and_the_hash_key_ends_it(office):
    office.pbx.command("call", 2, f"0{FAR.digits}#", 0, *OWN)
    office.exchange.expect("IAM", cic=2, called=f"{FAR.digits}#", nature=3)
    office.pbx.expect("CALL-PROCEEDING", channel=2)
    office.clear_at_pbx(cic=2)


def test_the_exchange_dials_digit_by_digit(open_office):
    office, _ = open_office("check_called = false")
    first, rest = OWN.digits[:8], OWN.digits[8:]
    office.exchange.dials_in_overlap = True
    office.exchange.command("call", 2, first, Nature.NATIONAL, *FAR)
    office.pbx.expect("SETUP", channel=2, called=first, complete=0, calling=FAR_SHOWN)
    office.pbx.command("ask-for-digits")
    for digit in rest:
        office.exchange.dial(2, digit)
        office.pbx.expect("INFORMATION", called=digit)
    office.pbx.command("alert")
    office.exchange.expect("ACM", cic=2)
    office.exchange.expect("CPG", cic=2, event=1)
    office.pbx.command("answer", *OWN)
    office.exchange.expect("ANM", cic=2, connected=OWN_VERIFIED)
    office.clear_at_exchange(cic=2)


@pytest.mark.parametrize(
    ("command", "answer"),
    [(("reset", 3), "RLC"), (("reset-group", 1, 15), "GRA")],
    ids=["RSC", "GRS"],
)
def test_a_reset_by_the_exchange_clears_the_call(office, command, answer):
    office.call_in(cic=3)
    office.exchange.command(*command)
    office.exchange.expect(answer, cic=command[1])
    office.expect_disconnect()
    office.call_out(channel=3)
    office.clear_at_pbx(cic=3)


def test_a_restart_by_the_pbx_clears_the_call(office):
    office.call_out(channel=3)
    office.pbx.command("restart", 3)
    office.pbx.expect("RESTART-ACKNOWLEDGE", channel=3)
    office.exchange.expect("REL", cic=3)
    office.pbx.forget_call()
    office.call_in(cic=3)
    office.clear_at_exchange(cic=3)


def expect_refusal_of_channel(office, channel):
    """Q.931 5.1.2: cause 44, as libpri asks for that channel and no other."""
    office.pbx.command("call", channel, FAR.digits, 1, *OWN)
    office.pbx.expect("cleared", cause=44)


def test_a_circuit_that_the_exchange_blocks_takes_no_call_from_the_pbx(office):
    office.exchange.command("block", 4)
    office.exchange.expect("BLA", cic=4)
    expect_refusal_of_channel(office, 4)
    office.exchange.command("unblock", 4)
    office.exchange.expect("UBA", cic=4)
    office.call_out(channel=4)
    office.clear_at_pbx(cic=4)


def test_a_group_that_the_exchange_blocks_keeps_its_call_and_takes_no_other(office):
    office.call_out(channel=4)
    office.exchange.command("block-group", 1, 15)
    office.exchange.expect("CGBA", cic=1, last=15, marked=15)
    office.clear_at_pbx(cic=4)
    expect_refusal_of_channel(office, 15)
    office.exchange.command("unblock-group", 1, 15)
    office.exchange.expect("CGUA", cic=1, last=15, marked=15)
    office.call_out(channel=15)
    office.clear_at_pbx(cic=15)


def test_a_dead_line_is_blocked_and_offered_no_call(office):
    office.pbx.report_line_down()
    office.expect_for_every_circuit("CGB")
    office.exchange.command("call", 5, OWN.digits, Nature.NATIONAL, *FAR)
    # Q.764 2.8.2.3: the sender of the IAM is reminded of the block.
    office.exchange.expect("BLO", cic=5)
    office.exchange.expect("REL", cic=5, cause=DESTINATION_OUT_OF_ORDER)
    office.pbx.report_line_up()
    office.expect_for_every_circuit("CGU")
    office.call_in(cic=5)
    office.clear_at_exchange(cic=5)


def test_the_operator_blocks_and_unblocks_an_access(open_office):
    office, lineid = open_office()
    lineid.control("block", "access", "office")
    office.expect_for_every_circuit("CGB")
    lineid.control("unblock", "access", "office")
    office.expect_for_every_circuit("CGU")
    office.call_in()
    office.clear_at_pbx()
