"""libpri uses each service that it has on a wired access, with libss7 as the exchange.

libss7 has only the forward parameters of diversion. Its gateway adds and reads the others, as
Q.763 codes them.
"""

import json
import stat
from collections.abc import Set

import pytest

from peers import diversion, isup, tshark
from peers.access import FAR, OWN, Office, access
from peers.capture import Capture
from peers.isup import NORMAL_CLEARING, Kind
from peers.lineid import Lineid
from peers.numbers import NOT_AVAILABLE, VERIFIED, Nature, Type
from peers.services import (
    ANONYMOUS,
    Notification,
    Reason,
)
from peers.steps import (
    DIRECTOR,
    FIRST_STRANGER,
    GUARD,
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
from peers.waiting import wait_until

OURS = "sctp.dstport in {2905, 9900}"
IA5 = b"\x04"
# libpri's status, and its own number for the error.
REGISTERED, NOT_SUBSCRIBED, INVALID_CALL_STATE = "0,0", "2,2", "2,6"

SUBSCRIPTIONS = f"""
    [access.office.subscription.director]
    numbers = ["{DIRECTOR.digits}"]
    clir = "permanent"
    colr = "permanent"
    mcid = true

    [access.office.subscription.guard]
    numbers = ["{GUARD.digits}"]
    override = true

    [timers]
    t39 = "15s"

    [mcid]
    file = "register.jsonl"

    [records]
    file = "records.jsonl"
"""


@pytest.fixture
def open_office(start, tmp_path):
    def opened(keys=""):
        office = start(Office())
        lineid = start(Lineid(tmp_path, access(keys + SUBSCRIPTIONS), log_level="trace"))
        office.enter_service(lineid)
        return office, lineid

    return opened


def each_number_has_its_own_terms(office):
    for number, told in (OWN, OWN), (DIRECTOR, DIRECTOR.restricted()):
        assert office.call_out(calling=number)[0] == str(in_isup(told, VERIFIED))
        office.clear_at_pbx()
        assert office.call_in(connected=number)[1] == str(in_isup(told, VERIFIED))
        office.clear_at_pbx()
    for called, shown in (OWN, ANONYMOUS), (GUARD, FAR.restricted()._replace(form=Type.NATIONAL)):
        assert offer(office, called, FAR.restricted())["calling"] == str(shown)
        turn_down(office)


def user_to_user_information_passes(office):
    pbx, exchange = office.pbx, office.exchange
    pbx.command("with-user-to-user", "out")
    dial(office)
    assert exchange.parameters_of_last(Kind.IAM)[isup.USER_TO_USER] == IA5 + b"out"
    for kind, text in (Kind.CPG, b"ringing"), (Kind.ANM, b"hello"), (Kind.REL, b"goodbye"):
        exchange.add_to_next(kind, {isup.USER_TO_USER: IA5 + text})
    exchange.command("alert", 1)
    pbx.expect("ALERTING", user_to_user="ringing")
    exchange.command("answer", 1, *FAR)
    pbx.expect("CONNECT", user_to_user="hello")
    exchange.command("release", 1, NORMAL_CLEARING)
    exchange.expect("RLC", cic=1)
    office.expect_disconnect(user_to_user="goodbye")

    exchange.add_to_next(Kind.IAM, {isup.USER_TO_USER: IA5 + b"in"})
    assert offer(office)["user_to_user"] == "in"
    pbx.command("set-user-to-user", "wait")
    ring(office)
    assert exchange.parameters_of_last(Kind.ACM)[isup.USER_TO_USER] == IA5 + b"wait"
    pbx.command("set-user-to-user", "busy")
    office.clear_at_pbx()
    assert exchange.parameters_of_last(Kind.REL)[isup.USER_TO_USER] == IA5 + b"busy"


def hold_and_retrieval_are_notified(office):
    office.call_in()
    for notification in Notification.HOLD, Notification.RETRIEVAL:
        parameter = isup.NOTIFICATION, notification.encode()
        office.pbx.command("notify", notification)
        office.exchange.expect("CPG", cic=1, event=2)
        assert parameter in office.exchange.parameters_of_last(Kind.CPG).items()
        office.exchange.send(isup.Message(1, Kind.CPG, b"\x02", optional=(parameter,)))
        office.pbx.expect("NOTIFY", indicator=notification)
    office.clear_at_pbx()


def display_text_goes_only_with_a_number_that_is_shown(office):
    for calling, text in (OWN, b"Sales"), (DIRECTOR, None):
        office.pbx.command("with-name", "Sales")
        dial(office, calling)
        assert office.exchange.parameters_of_last(Kind.IAM).get(isup.DISPLAY) == text
        office.clear_at_pbx()
    for calling, name in (FAR, "Garage"), (SECRET, None):
        office.exchange.add_to_next(Kind.IAM, {isup.DISPLAY: b"Garage"})
        assert offer(office, calling=calling).get("name") == name
        turn_down(office)


def report_malicious(office):
    office.pbx.command("report-malicious")
    return office.pbx.expect("FACILITY")["mcid"]


def a_malicious_call_is_registered(office):
    office.call_in()
    assert report_malicious(office) == NOT_SUBSCRIBED
    office.clear_at_pbx()
    assert offer(office, DIRECTOR, SECRET)["calling"] == str(ANONYMOUS)
    ring(office)
    assert report_malicious(office) == INVALID_CALL_STATE
    answer(office)
    assert report_malicious(office) == REGISTERED
    office.clear_at_pbx()


def a_missing_number_is_asked_for(office):
    exchange = office.exchange
    missing = FAR._replace(presentation=NOT_AVAILABLE)
    exchange.command("call", 1, DIRECTOR.digits, Nature.NATIONAL, *missing)
    request = exchange.identification.take("IDR")
    assert request == isup.Message(1, Kind.IDR, optional=((isup.MCID_REQUEST, YES),))
    caller = isup.CALLING_NUMBER, isup.encode_number(in_isup(FIRST_STRANGER, VERIFIED))
    exchange.send(isup.Message(1, Kind.IRS, optional=((isup.MCID_RESPONSE, YES), caller)))
    office.pbx.expect("SETUP", calling=ANONYMOUS._replace(presentation=NOT_AVAILABLE))
    ring(office)
    answer(office)
    assert report_malicious(office) == REGISTERED
    office.clear_at_pbx()


def another_exchange_is_told_the_caller(office):
    dial(office, DIRECTOR)
    office.exchange.send(isup.Message(1, Kind.IDR, optional=((isup.MCID_REQUEST, YES),)))
    response = office.exchange.identification.take("IRS")
    assert (response.kind, dict(response.optional)[isup.MCID_RESPONSE]) == (Kind.IRS, YES)
    assert response.number(isup.CALLING_NUMBER) == in_isup(DIRECTOR.restricted(), VERIFIED)
    office.clear_at_pbx()


def test_a_pbx_without_facilities_has_terms_by_number_and_diversion_by_elements(open_office):
    office, lineid = open_office('diversion_as = "elements"')
    each_number_has_its_own_terms(office)
    lineid.check_silent_about(DIRECTOR.digits)
    diversion.a_diverting_number_is_screened(office)
    diversion.the_pbx_learns_who_diverted(office)
    diversion.the_caller_is_told_of_a_diversion(office, Reason.UNKNOWN)
    lineid.check_silent_about(SECRET.digits)


def test_a_pbx_with_facilities_has_diversion_by_operations(open_office):
    office, lineid = open_office('diversion_as = "facility"')
    office.pbx.command("use-facilities")
    diversion.a_diverting_number_is_screened(office)
    diversion.the_pbx_learns_who_diverted(office)
    diversion.two_diversions_pass_by_leg_2(office)
    diversion.leg_3_answers_leg_2(office)
    diversion.the_pbx_says_where_it_diverts(office)
    diversion.the_caller_is_told_of_a_diversion(office, Reason.BUSY)
    lineid.check_silent_about(SECRET.digits)


def test_a_malicious_caller_goes_to_the_register_and_nowhere_else(open_office, tmp_path):
    office, lineid = open_office()
    a_malicious_call_is_registered(office)
    a_missing_number_is_asked_for(office)
    another_exchange_is_told_the_caller(office)
    register, records = tmp_path / "register.jsonl", tmp_path / "records.jsonl"
    wait_until(lambda: lineid.total("lineid_malicious_calls_total") == 2, "both entries")
    wait_until(lambda: records.read_text().count("\n") == 4, "a record of each call")

    assert stat.S_IMODE(register.stat().st_mode) == 0o600
    entries = [json.loads(line) for line in register.read_text().splitlines()]
    assert [
        (it["called"]["digits"], it["calling"]["digits"], it["calling"]["presentation"])
        for it in entries
    ] == [
        (DIRECTOR.digits, SECRET.digits, "restricted"),
        (DIRECTOR.digits, FIRST_STRANGER.digits, "allowed"),
    ]
    for caller in SECRET, FIRST_STRANGER:
        lineid.check_silent_about(caller.digits)
        assert caller.digits not in records.read_text()
        assert not has_seen(office, caller)


def test_tshark_decodes_the_services_in_their_default_coding(start, open_office, tmp_path):
    capture = start(Capture())
    office, _ = open_office()
    office.pbx.command("use-facilities")
    diversion.the_pbx_learns_who_diverted(office)
    diversion.two_diversions_pass_by_leg_2(office)
    diversion.leg_3_answers_leg_2(office)
    diversion.the_pbx_says_where_it_diverts(office)
    diversion.the_caller_is_told_of_a_diversion(office, Reason.UNKNOWN)
    user_to_user_information_passes(office)
    hold_and_retrieval_are_notified(office)
    display_text_goes_only_with_a_number_that_is_shown(office)
    a_malicious_call_is_registered(office)
    a_missing_number_is_asked_for(office)
    another_exchange_is_told_the_caller(office)
    expected: dict[str, Set[object]] = {
        # DivertingLegInformation2 and 3. test_deflection.py has DivertingLegInformation1.
        "isdn_sup.operation": {15, 19},
        "isdn-sup.diversionCounter": {1, 2},
        "isdn-sup.publicNumberDigits": {STRANGER.digits, FIRST_STRANGER.digits},
        "isdn-sup.DivertingLegInformation3Arg": {0, 1},
        # Q.950: not subscribed, and invalid call state.
        "isdn_sup.error": {0, 7},
        # Invoke, result and error.
        "q932.ros.ROS": {1, 2, 3},
        "q932.nd": {f"{it:#04x}" for it in Notification},
        "q931.redirecting_number.digits": {STRANGER.digits},
        "q931.user.string": {"out", "ringing", "hello", "goodbye", "in", "wait", "busy"},
        "q931.display_information": {"Garage"},
        "isup.redirecting": {GUARD.digits},
        "isup.original_called_number": {GUARD.digits, STRANGER.digits},
        "isup.redirection_number": {STRANGER.digits},
        "isup.presentation_indicator": {0, 1},
        "isup.notification_indicator": set(map(int, Notification)),
        "isup.mcid_request_indicators": {"0x01"},
        "isup.mcid_response_indicators": {"0x01"},
    }
    found = tshark.count_values(capture.save(tmp_path / "services.pcap"), OURS, *expected)
    for field, values in expected.items():
        assert set(found[field]) == set(map(str, values)), field
