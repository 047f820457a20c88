"""libpri has calls placed anew: as a PBX by CallRerouteing, as a terminal by CallDeflection."""

import pytest

from peers import isup, tshark
from peers.lineid import Lineid
from peers.numbers import NOT_SCREENED, Nature, Type
from peers.routed import Household, Town
from peers.services import ANONYMOUS, DIVERTED, IsupReason, Option, Reason

NORMAL_UNSPECIFIED = 31
# EN 300 207-1: CallDeflection, CallRerouteing, and DivertingLegInformation2, 1 and 3.
OPERATIONS = {"13", "14", "15", "18", "19"}
RETURN_RESULT, SPECIAL_SERVICE_NUMBER = "2", "14"


@pytest.fixture
def town(start, tmp_path):
    town = start(Town(tmp_path))
    town.parties += (Household("home", 9902, "2079460367", first_timeslot=80),)
    town.parties[-1].more_keys = 'deflection = "with-number"'
    town.library.more_keys = "deflection = true"
    town.theatre.more_keys = 'diversion_as = "facility"'
    lineid = start(Lineid(tmp_path, town.sections('t_mgcp = "15s"')))
    lineid.await_ready()
    town.await_audit()
    for party in town.parties:
        party.enter_service()
    town.plug_in(*town.parties)
    return town


def reroute(user, to, reason, option):
    user.driver.command("reroute", *user.number, *to._replace(form=Type.NATIONAL), reason, option)


def a_pbx_reroutes_an_exchanges_call_to_another_pbx(town):
    caller, pbx, called = town.north, town.library, town.theatre
    caller.number = caller.number.restricted()
    caller.call(pbx.number.digits)
    pbx.expect_call()
    town.ring(caller, pbx)
    # An emergency number is refused, and the call is still there for the next request.
    reroute(pbx, pbx.number._replace(digits="999"), Reason.NO_REPLY, Option.WITH_NUMBER)
    reroute(pbx, called.number, Reason.NO_REPLY, Option.WITHOUT_NUMBER)
    pbx.expect_clearing(NORMAL_UNSPECIFIED)
    caller.driver.expect("CPG", cic=caller.cic)
    told = caller.driver.parameters_of_last(isup.Kind.CPG)
    # Q.763 3.6: no reply, and presentation allowed without the redirection number.
    assert told[isup.DIVERSION_INFORMATION] == b"\x13"
    assert isup.REDIRECTION_NUMBER not in told
    shown = called.expect_call(redirecting=pbx.number, count=1, reason=Reason.NO_REPLY)
    assert shown == str(ANONYMOUS)
    town.talk(caller, called)
    town.clear(caller, called)


def a_terminal_deflects_a_pbxs_call_to_an_exchange(town):
    caller, terminal, called = town.theatre, town.parties[-1], town.south
    caller.call(terminal.number.digits)
    terminal.expect_call()
    town.ring(caller, terminal)
    reroute(terminal, called.number, Reason.DEFLECTION, Option.WITH_NUMBER)
    terminal.driver.expect("cleared", cause=NORMAL_UNSPECIFIED)
    by = terminal.number._replace(form=Nature.NATIONAL, screening=NOT_SCREENED)
    reason = IsupReason.DEFLECTION_DURING_ALERTING
    calling = called.expect_call(redirecting=by, indicator=DIVERTED, count=1, reason=reason)
    assert calling == called.shown(caller.number)
    called.alert()
    called.driver.add_to_next(isup.Kind.ANM, {isup.REDIRECTION_RESTRICTION: b"\x00"})
    called.answer()
    to = called.number._replace(form=Type.NATIONAL, screening=NOT_SCREENED)
    caller.driver.expect("FACILITY", to=to, reason=Reason.DEFLECTION)
    caller.expect_answer()
    town.await_path(caller, called)
    town.await_path(called, caller)
    town.clear(caller, called)


def test_calls_are_placed_anew_and_heard_and_tshark_decodes_that(town, tmp_path):
    a_pbx_reroutes_an_exchanges_call_to_another_pbx(town)
    a_terminal_deflects_a_pbxs_call_to_an_exchange(town)
    # libpri reports no answer to either request, so tshark reads both directions.
    capture = town.capture.save(tmp_path / "deflection.pcap")
    fields = "isdn_sup.operation", "isdn_sup.error", "q932.ros.ROS", "isup.redirecting"
    found = tshark.count_values(capture, "sctp", *fields)
    assert set(found["isdn_sup.operation"]) == OPERATIONS
    assert found["isdn_sup.error"] == {SPECIAL_SERVICE_NUMBER: 1}
    assert found["q932.ros.ROS"][RETURN_RESULT] == 2
    assert found["isup.redirecting"] == {town.parties[-1].number.digits: 1}
