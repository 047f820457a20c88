"""Calls between libpri and libss7 outlive lineid, with a file as the store."""

from peers.access import UNUSED_CIC, Office, access
from peers.lineid import Lineid
from peers.routed import Town
from peers.waiting import wait_until

RECOVERY = 'recovery.store = "calls"\n'
SUPERVISION = {"GRS", "RSC", "BLO", "UBL", "CGB", "CGU", "CQM"}
CHANNELS = 30


def await_audit(lineid):
    """Of one call, and until all else is idle."""
    lineid.await_ready()
    lineid.await_total("lineid_recovery_calls_total", 1, "restored")
    lineid.await_total("lineid_recovery_unconfirmed", 0)

    def is_settled():
        status = lineid.status()
        ports = [it["channels"] for it in status["accesses"]]
        ports += [it["cics"] for it in status["circuits"]]
        return {state for it in ports for state in it if it[state]} == {"idle", "busy"}

    wait_until(is_settled, "the other circuits to be in service")


def expect_only_supervision(exchange, idle_cic):
    exchange.command("unblock", idle_cic)
    names = set()
    while (report := exchange.reports.take("UBA")) != f"UBA cic={idle_cic}":
        names.add(report.split()[0])
    assert {"CQM"} <= names <= SUPERVISION
    # Channels come into service one by one, and their unblocking waits for its turn on the trunk.
    exchange.ignored = {"UBL", "CGU"}


def expect_restarts_but_for(pbx, busy_channel):
    restarted = {int(pbx.expect("RESTART")["channel"]) for _ in range(CHANNELS - 1)}
    assert restarted == set(range(1, 32)) - {16, busy_channel}


def test_a_call_outlives_a_kill_and_a_stop_and_then_clears_from_either_end(start, tmp_path):
    office = start(Office())
    lineid = start(Lineid(tmp_path, RECOVERY + access()))
    office.enter_service(lineid)
    for call, end, clear in [
        (lambda: office.call_out(channel=3), Lineid.kill, office.clear_at_exchange),
        (lambda: office.call_in(cic=3), Lineid.close, office.clear_at_pbx),
    ]:
        call()
        lineid.await_total("lineid_recovery_kept_calls", 1)
        end(lineid)
        lineid = start(Lineid(tmp_path, RECOVERY + access()))
        await_audit(lineid)
        expect_only_supervision(office.exchange, UNUSED_CIC)
        expect_restarts_but_for(office.pbx, 3)
        clear(cic=3)
        lineid.await_total("lineid_recovery_kept_calls", 0)


def test_the_audio_of_a_routed_call_has_no_gap_across_a_kill(start, tmp_path, record_property):
    town = start(Town(tmp_path))
    caller, called = town.library, town.north
    # A repeated CRCX would make lineid delete the test's connection too.
    sections = RECOVERY + town.sections('t_mgcp = "15s"')
    first = start(Lineid(tmp_path, sections))
    first.await_ready()
    town.await_audit()
    for party in town.parties:
        party.enter_service()
    town.plug_in(caller, called)
    caller.call(called.number.digits)
    called.expect_call()
    town.ring(caller, called)
    town.talk(caller, called)
    first.await_total("lineid_recovery_kept_calls", 1)
    connections = town.gateway.connections()

    streams = [start(town.stream(caller, called)), start(town.stream(called, caller))]
    for stream in streams:
        stream.await_more()
    first.kill()
    await_audit(start(Lineid(tmp_path, sections)))
    for stream in streams:
        stream.await_more()
    record_property("packets, none lost", [stream.expect_no_gap() for stream in streams])

    assert town.gateway.connections() == connections
    expect_only_supervision(called.driver, called.last_cic)
    expect_restarts_but_for(caller.driver, 1)
    town.clear(caller, called)
