"""libpri and libss7 call each other by number, and are heard through osmo-mgw.

The expected numbers follow Q.951 3.5.2, 4.5.2 and 5.5.2, and the MGCP RFC 3435 2.1.3.
"""

import collections
import functools

import pytest

from peers import isup, tshark
from peers.lineid import Lineid
from peers.numbers import NETWORK_PROVIDED, RESTRICTED, Number, Type
from peers.osmo_mgw import DATA, endpoint
from peers.routed import AGENT_PORT, Town, User

TEMPORARY_FAILURE = 41
Q931_UNRESTRICTED, ISUP_UNRESTRICTED = 8, 2
Q931_SETUP = "0x05"
ANONYMOUS = Number("", Type.UNKNOWN, RESTRICTED, NETWORK_PROVIDED)

# After a repeated CRCX lineid deletes by the call's name, and osmo-mgw then drops the test's
# connection too. So a slow guest must not cause a repeat.
PATIENT = 't_mgcp = "15s"'
WATCHFUL = 't_mgcp = "4s"\nt_mgcp_max = "5s"\nt_mgcp_audit = "1s"'

# The caller and the called party.
PAIRS = {
    "libpri calls libpri": ("library", "theatre"),
    "libpri calls libss7": ("library", "north"),
    "libss7 calls libpri": ("south", "theatre"),
    "libss7 calls libss7": ("north", "south"),
}

OURS = f"udp.srcport == {AGENT_PORT} || sctp.dstport in {{2905, 2906, 9900, 9901}}"
FAULTY = (
    "_ws.malformed || _ws.expert.severity >= warning || data || (udp && !mgcp)"
    " || mgcp.param.invalid || mgcp.unknown_parameter || mgcp.rsp.malformed_parameter"
)
FIELDS = {
    "verb": "mgcp.req.verb",
    "endpoint": "mgcp.req.endpoint",
    "call": "mgcp.param.callid",
    "mode": "mgcp.param.connectionmode",
    "codec": "mgcp.param.localconnectionoptions.a",
    "echo": "mgcp.param.localconnectionoptions.e",
    "far_port": "sdp.media.port",
    "isup": "isup.message_type",
    "hops": "isup.hop_counter",
    "q931": "q931.message_type",
}


@pytest.fixture
def open_town(start, tmp_path):
    def opened(timers=PATIENT):
        town = start(Town(tmp_path))
        lineid = start(Lineid(tmp_path, town.sections(timers), log_level="trace"))
        lineid.await_ready()
        town.await_audit()
        for party in town.parties:
            party.enter_service()
        return town, lineid

    return opened


@pytest.fixture
def town(open_town):
    return open_town()[0]


def connect(town, caller, called):
    caller.call(called.number.digits)
    assert called.expect_call() == called.shown(caller.number)
    town.ring(caller, called)
    assert town.talk(caller, called) == caller.shown(called.number)


@pytest.mark.parametrize("names", PAIRS.values(), ids=PAIRS.keys())
def test_two_calls_in_turn_are_heard_until_either_party_clears(town, names):
    caller, called = (getattr(town, name) for name in names)
    town.plug_in(caller, called)
    town.expect_silence(caller, called)
    for first, second in (caller, called), (called, caller):
        connect(town, caller, called)
        town.clear(first, second)


def call_in_secret(town, caller, called):
    for user in caller, called:
        user.number = user.number.restricted()
    caller.call(called.number.digits)
    assert called.expect_call() == str(ANONYMOUS)
    town.ring(caller, called)
    assert town.talk(caller, called) == str(ANONYMOUS)
    town.clear(caller, called)


def test_clir_and_colr_hold_between_two_users(open_town):
    town, lineid = open_town()
    caller, called = town.library, town.theatre
    town.plug_in(caller, called)
    call_in_secret(town, caller, called)
    for user, other in (caller, called), (called, caller):
        assert not any(user.number.digits.encode() in q931 for q931 in other.driver.q931_received)
    lineid.check_silent_about(caller.number.digits)


def call_for_help(town, caller, called):
    caller.driver.command("call", 1, "9", 0, *caller.number.restricted())
    caller.driver.expect("SETUP-ACKNOWLEDGE", channel=1)
    for digit in "99":
        caller.driver.command("dial", digit)
    calling = called.shown(caller.number.restricted())
    called.driver.expect("IAM", cic=called.cic, called="999", calling=calling)
    called.alert()
    caller.driver.expect("CALL-PROCEEDING")
    caller.expect_alerting()
    town.talk(caller, called)
    town.clear(called, caller)


def test_an_emergency_call_takes_its_own_route_with_the_restricted_number(town):
    town.plug_in(town.library, town.south)
    call_for_help(town, town.library, town.south)


def call_with_data(town, called, **bearer):
    caller = town.library
    caller.driver.command("call-with-data", 1, called.number.digits, 1, *caller.number)
    caller.driver.expect("CALL-PROCEEDING", channel=1)
    called.expect_call(**bearer)
    town.ring(caller, called)
    town.talk(caller, called)
    town.clear(caller, called)


def test_every_octet_of_an_unrestricted_call_arrives(town):
    town.plug_in(town.library, town.theatre, town.north, medium=DATA)
    call_with_data(town, town.theatre, capability=Q931_UNRESTRICTED)
    call_with_data(town, town.north, medium=ISUP_UNRESTRICTED)


def call_in_overlap(town, caller, user, partner):
    def dial(digits):
        caller.driver.command("call", 1, digits[0], 0, *caller.number)
        caller.driver.expect("SETUP-ACKNOWLEDGE", channel=1)
        for digit in digits[1:]:
            caller.driver.command("dial", digit)

    dial(user.number.digits)
    user.expect_call(complete=1)
    caller.driver.expect("CALL-PROCEEDING")
    town.ring(caller, user)
    town.talk(caller, user)
    town.clear(caller, user)

    first, rest = partner.number.digits[:6], partner.number.digits[6:]
    dial(first)
    sent = partner.driver.expect("IAM", cic=partner.cic)["called"]
    while sent != first:
        assert first.startswith(sent)
        sent += partner.driver.expect("SAM", cic=partner.cic)["called"]
    for digit in rest:
        caller.driver.command("dial", digit)
        partner.driver.expect("SAM", cic=partner.cic, called=digit)
    partner.alert()
    caller.driver.expect("CALL-PROCEEDING")
    caller.expect_alerting()
    town.talk(caller, partner)
    town.clear(caller, partner)


def test_the_pbx_dials_digit_by_digit(town):
    parties = town.library, town.theatre, town.north
    town.plug_in(*parties)
    call_in_overlap(town, *parties)


def test_a_dead_media_gateway_clears_both_legs_and_its_return_brings_service_back(open_town):
    town, _ = open_town(WATCHFUL)
    caller, called = town.library, town.north
    town.plug_in(caller, called)
    connect(town, caller, called)
    town.gateway.kill()
    caller.expect_clearing(TEMPORARY_FAILURE)
    called.expect_clearing(TEMPORARY_FAILURE)
    called.driver.expect("CGB", cic=called.cic, last=called.last_cic, marked=4)

    town.start_media_gateway()
    called.driver.expect("CGU", cic=called.cic, last=called.last_cic, marked=4)
    called.await_delivery()
    town.await_audit()
    town.plug_in(caller, called)
    connect(town, caller, called)
    town.clear(caller, called)


def test_a_stop_under_a_call_leaves_no_connection(open_town):
    town, lineid = open_town()
    caller, called = town.library, town.north
    town.plug_in(caller, called)
    connect(town, caller, called)
    lineid.close()
    town.expect_silence(caller, called)


def commands_of_a_call(caller, called, codec="PCMA", echo=""):
    """The verb, endpoint, mode, codec and echo cancellation, and whether the far end is given."""
    near, far = (endpoint(party.timeslots[0]) for party in (caller, called))
    # Q.764 2.1.1: only an intermediate exchange connects both ways before answer.
    is_transit = not isinstance(caller, User) and not isinstance(called, User)
    modes = ["sendrecv"] if is_transit else ["recvonly", "sendrecv"]
    return [
        ("CRCX", near, "recvonly", codec, echo, False),
        ("CRCX", far, "sendrecv", codec, echo, True),
        *(("MDCX", near, mode, "", "", True) for mode in modes),
        *sorted(("DLCX", it, "", "", "", False) for it in (near, far)),
    ]


def test_tshark_finds_no_fault_in_what_lineid_sends_for_these_calls(town, tmp_path):
    library, theatre, north, south = town.parties
    pairs = [[getattr(town, name) for name in names] for names in PAIRS.values()]
    town.plug_in(*town.parties)
    for caller, called in pairs:
        connect(town, caller, called)
        town.clear(caller, called)
    call_in_overlap(town, library, theatre, north)
    call_for_help(town, library, south)
    call_in_secret(town, library, theatre)
    town.plug_in(library, north, medium=DATA)
    call_with_data(town, north)
    pairs += [library, theatre], [library, north], [library, south], [library, theatre]

    capture = town.capture.save(tmp_path / "routed.pcap")
    read = functools.partial(tshark.read, capture, settings=tshark.LOOPBACK_SETTINGS)
    assert read(f"({OURS}) && ({FAULTY})", "frame.number", "_ws.col.Info") == []
    rows = [dict(zip(FIELDS, row, strict=True)) for row in read(OURS, *FIELDS.values())]

    calls = collections.defaultdict(list)
    for row in rows:
        if row["call"]:
            command = [row[key] for key in ("verb", "endpoint", "mode", "codec", "echo")]
            calls[row["call"]].append((*command, bool(row["far_port"])))
    assert [it[:-2] + sorted(it[-2:]) for it in calls.values()] == [
        *(commands_of_a_call(*pair) for pair in pairs),
        commands_of_a_call(library, north, "CLEARMODE", "off"),
    ]

    def seen(key):
        return [value for row in rows for value in row[key].split(",") if value]

    assert set(seen("verb")) == {"AUEP", "CRCX", "MDCX", "DLCX"}
    assert seen("q931").count(Q931_SETUP) == 4
    assert seen("isup").count(str(isup.Kind.IAM)) == 5
    # Q.763 3.80. Only the call in transit has one.
    assert [1 <= int(hops) <= 31 for hops in seen("hops")] == [True]
