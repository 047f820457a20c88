"""Instances that keep their calls in a real Redis, and what its failures do to them."""

import signal

from peers import redis as store
from peers.access import EXCHANGE, EXCHANGE_END, LINE_END, access
from peers.adaptation import Protocol
from peers.lineid import Lineid
from peers.links import Asp, Gateway
from peers.osmo_stp import ADDRESS, Server, Stp
from peers.redis import Redis, recovery
from peers.sctp import loopback
from peers.talkers import Answerer, Caller
from peers.waiting import wait_until

OVERRIDE = 'traffic_mode = "override"\nstandby = true'
EXCHANGE_PORT, PORTS = 3100, (3301, 3302)
STANDING, CHURNING = range(1, 11), range(17, 32)
UP, WRITES = "lineid_recovery_store_up", "lineid_recovery_writes_total"
ALARMS = "lineid_alarms_total", "store_failed"
READ, UNCONFIRMED = "lineid_recovery_calls_total", "lineid_recovery_unconfirmed"


def channels(lineid):
    return lineid.status()["accesses"][0]["channels"]


def await_service(lineid, caller):
    def is_in_service():
        states = {state for state, those in channels(lineid).items() if those}
        return states <= {"idle", "busy", "blocked"} and caller.blocked == set(
            channels(lineid)["blocked"]
        )

    lineid.await_ready()
    wait_until(is_in_service, "the circuits to be in service")


def alone(start, directory, offset=0, password=store.PASSWORD):
    """An instance with far ends of its own, at ports that are higher by `offset`."""
    sections = recovery(password) + access(links=OVERRIDE)
    links = []
    for protocol, end in (Protocol.M3UA, EXCHANGE_END), (Protocol.IUA, LINE_END):
        own = loopback(end.port + offset)
        links.append(start(Gateway(protocol, own, notifies=True)))
        sections = sections.replace(str(end), str(own))
    caller, user = Caller(links[0]), Answerer(links[1])
    lineid = start(Lineid(directory, sections))
    return lineid, caller, user


def behind_stp(port):
    own = f"bind = {loopback(port)}\nrouting_context = {EXCHANGE.far_point_code}"
    return recovery() + access(links=OVERRIDE).replace('"m3ua"', f'"m3ua"\n{own}')


def test_the_standby_keeps_every_stored_call_and_the_blocking(start, tmp_path, record_property):
    redis = start(Redis(tmp_path))
    server = Server(EXCHANGE.far_point_code, PORTS)
    stp = start(Stp(tmp_path, Server(EXCHANGE.point_code, (EXCHANGE_PORT,)), server))
    link, line = start(Asp(EXCHANGE.point_code)), start(Gateway(Protocol.IUA, LINE_END, 17, True))
    caller, user = Caller(link), Answerer(line)
    link.connect(loopback(EXCHANGE_PORT), ADDRESS)
    working = start(Lineid(tmp_path, behind_stp(PORTS[0]), "info"))
    await_service(working, caller)
    standby = start(Lineid(tmp_path, behind_stp(PORTS[1]), "info"))
    standby.await_ready()

    working.control("block", "access", "office", "--channels", "14")
    wait_until(lambda: channels(standby)["blocked"] == [14], "the standby to follow")
    standby.control("block", "access", "office", "--channels", "15")
    wait_until(lambda: caller.blocked == {14, 15}, "the working instance to follow")

    caller.call(*STANDING)
    redis.await_calls(*STANDING)
    caller.churn(CHURNING)
    wait_until(lambda: caller.answers > 200, "the load to run")
    stp.await_active(EXCHANGE_PORT, PORTS[0])
    # Halted first, so that the store can be read as the instance leaves it.
    working.signal(signal.SIGSTOP)
    caller.churn([])
    stored = redis.calls()
    references = {
        cic: it["to"]["bearer"]["channel"]["call_reference"] for cic, it in stored.items()
    }
    talking = {cic for cic in caller.answered if user.calls.get(cic) == references.get(cic, -1)}
    working.kill()

    stp.await_loss(server, PORTS[0])
    standby.await_total(READ, len(stored), "restored")
    # As T1 would, for a REL that went to the dead instance.
    caller.release(*caller.clearing)
    standby.await_total(UNCONFIRMED, 0)
    await_service(standby, caller)
    record_property("calls", f"{len(stored)} stored, of which {len(talking)} had not ended")
    assert talking >= set(STANDING)
    assert set(caller.answered) == talking == set(channels(standby)["busy"])
    assert user.calls == {cic: references[cic] for cic in talking}
    assert caller.blocked == {14, 15}

    caller.call(11)
    redis.await_calls(11, *talking)
    caller.release(11, *talking)
    wait_until(lambda: not user.calls, "the user's calls to be cleared")
    redis.await_calls()


def test_an_instance_that_has_lost_the_traffic_cannot_write_over_the_calls(start, tmp_path):
    redis = start(Redis(tmp_path))
    first, old_caller, old_user = alone(start, tmp_path)
    await_service(first, old_caller)
    old_caller.call(1, 2)
    redis.await_calls(1, 2)

    # The first is cut off from these far ends, so nobody tells it that it has lost them.
    second, caller, user = alone(start, tmp_path, offset=10)
    caller.answered, user.calls = list(old_caller.answered), dict(old_user.calls)
    await_service(second, caller)
    second.await_total(UNCONFIRMED, 0)
    caller.call(3)
    redis.await_calls(1, 2, 3)
    stored = redis.calls()
    old_caller.release(1)
    old_caller.call(3, 4)
    wait_until(lambda: first.total(WRITES, "fenced") >= 3, "each write to be refused")
    assert redis.calls() == stored

    # Both catch up, in either order.
    redis.ask("CLIENT", "KILL", "TYPE", "normal")
    for lineid in first, second:
        lineid.await_log("the store works again")
    assert redis.calls() == stored
    assert second.total(WRITES, "fenced") == 0


def test_calls_go_on_while_redis_fails_and_it_is_caught_up(start, tmp_path):
    lineid, caller, _ = alone(start, tmp_path)
    await_service(lineid, caller)
    alarms = 0

    def has_failed():
        wait_until(lambda: lineid.total(*ALARMS) > alarms, "the alarm")

    def change_calls(new, old):
        failed = lineid.total(WRITES, "failed")
        caller.call(new)
        caller.release(old)
        lineid.await_total(WRITES, failed + 2, "failed")
        assert lineid.total(UP) == 0

    def has_blocking():
        return "office" in redis.ask("HGET", "lineid:blocking", "state")[0]

    def is_caught_up(*cics):
        nonlocal alarms
        redis.await_calls(*cics)
        lineid.await_total(UP, 1)
        alarms = lineid.total(*ALARMS)

    caller.call(1, 2)
    lineid.await_total(WRITES, 2, "failed")
    has_failed()
    redis = start(Redis(tmp_path))
    is_caught_up(1, 2)

    redis.signal(signal.SIGSTOP)
    change_calls(3, 2)
    has_failed()
    redis.signal(signal.SIGCONT)
    is_caught_up(1, 3)

    # It comes back with this older state.
    redis.ask("SAVE")
    lineid.control("block", "access", "office", "--channels", "15")
    wait_until(has_blocking, "Redis to have the blocking")
    redis.kill()
    change_calls(4, 3)
    has_failed()
    redis = start(Redis(tmp_path))
    is_caught_up(1, 4)
    assert has_blocking()

    redis.ask("FLUSHALL")
    has_failed()
    is_caught_up(1, 4)
    assert has_blocking()

    redis.ask("CONFIG", "SET", "maxmemory", "1")
    has_failed()
    change_calls(5, 4)
    redis.ask("CONFIG", "SET", "maxmemory", "0")
    is_caught_up(1, 5)

    redis.ask("SET", "lineid:blocking", "?")
    has_failed()
    is_caught_up(1, 5)
    assert len(redis.ask("KEYS", "lineid:aside-*")) == 1
    assert channels(lineid)["blocked"] == [15]
    lineid.check_silent_about(store.PASSWORD)


def test_what_cannot_be_used_is_set_aside_and_a_wrong_password_is_not_shown(start, tmp_path):
    redis = start(Redis(tmp_path))
    unusable = ["access/gone/1", "{}", "access/office/1", '{"version":2}', "access/office/2", "?"]
    redis.ask("HSET", store.CALLS, *unusable)
    redis.ask("SET", "lineid:owners", "?")
    refused, caller, _ = alone(start, tmp_path, password="shut-sesame")
    await_service(refused, caller)
    caller.call(1)
    assert refused.total(UP) == 0
    refused.check_silent_about("sesame")
    refused.kill()

    lineid, caller, _ = alone(start, tmp_path, offset=10)
    await_service(lineid, caller)
    lineid.await_total(READ, 4, "set_aside")
    redis.await_calls()
    owners, calls = sorted(redis.ask("KEYS", "lineid:aside-*"), key=len, reverse=True)
    assert redis.ask("GET", owners) == ["?"]
    assert sorted(redis.ask("HGETALL", calls)) == sorted(unusable)
    caller.call(1)
    redis.await_calls(1)
    lineid.await_total(UP, 1)
