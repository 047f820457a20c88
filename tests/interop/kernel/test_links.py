"""Faults that other M3UA implementations have shown in the field, tried on real associations."""

import pytest

from peers import isup
from peers.adaptation import Kind, Message, Protocol, Tag, word
from peers.lineid import Lineid
from peers.links import Asp, Gateway
from peers.relay import (
    ANY_PORT,
    HOME_END,
    PARTNER_END,
    call_abroad,
    dial_abroad,
    relay,
    scripted_exchanges,
    serving,
)
from peers.sctp import loopback

LOADSHARE = 2


@pytest.fixture
def home(start):
    return start(Gateway(Protocol.M3UA, HOME_END))


@pytest.fixture
def dial_partner(start, tmp_path, home):
    """Starts a relay whose link to the partner has these keys too."""
    return lambda keys="": start(
        Lineid(tmp_path, relay(partner_link=f"connect = {PARTNER_END}\n{keys}"))
    )


def contexts(link, kind):
    found = [message for message in link.heard if message.kind == kind]
    return {message.parameters.get(Tag.ROUTING_CONTEXT) for message in found}


def test_mode_and_context_are_sent_as_configured_and_no_notify_is_needed(start, home, dial_partner):
    partner = start(Gateway(Protocol.M3UA, PARTNER_END))
    dial_partner('routing_context = 7\ntraffic_mode = "loadshare"').await_ready()
    # Neither gateway sends Notify, or puts a context in its DATA.
    call_abroad(*scripted_exchanges(home, partner))

    wanted = {Tag.TRAFFIC_MODE: word(LOADSHARE), Tag.ROUTING_CONTEXT: word(7)}
    assert partner.await_message(Kind.ASP_ACTIVE).parameters == wanted
    assert contexts(partner, Kind.DATA) == {word(7)}
    assert home.await_message(Kind.ASP_ACTIVE).parameters == {}
    assert contexts(home, Kind.DATA) == {None}


@pytest.mark.parametrize("streams", [2, 5])
def test_traffic_keeps_to_the_negotiated_streams(start, home, dial_partner, streams):
    partner = start(Gateway(Protocol.M3UA, PARTNER_END, streams))
    dial_partner().await_ready()
    caller, called = scripted_exchanges(home, partner)
    for cic in range(1, 17):
        call_abroad(caller, called, cic)

    used = called.trunk.streams_by_sls.values()
    assert [len(of_one_sls) for of_one_sls in used] == [1] * 16
    assert set().union(*used) == set(range(1, streams))


def test_calls_are_refused_while_a_link_is_down_and_none_is_sent_later(start, home, dial_partner):
    first = Gateway(Protocol.M3UA, PARTNER_END)
    lineid = dial_partner()
    lineid.await_ready()
    first.close()
    lineid.await_ready(False)

    caller, _ = scripted_exchanges(home, first)
    for cic in 1, 2, 3:
        dial_abroad(caller, cic)
        caller.expect(isup.Kind.REL, cic)
        caller.send(isup.Message(cic, isup.Kind.RLC))

    second = start(Gateway(Protocol.M3UA, PARTNER_END))
    caller, called = scripted_exchanges(home, second)
    lineid.await_ready()
    for cic in 1, 2, 3:
        call_abroad(caller, called, cic)
    assert [message.kind for message in called.received] == [isup.Kind.IAM, isup.Kind.REL] * 3


class SlowGateway(Gateway):
    """Lets T(ack) expire once."""

    def _manage(self, association, message):
        if len(self.heard) > 1:
            super()._manage(association, message)


def test_no_heartbeat_comes_before_asp_up_is_answered(start, home, dial_partner):
    partner = start(SlowGateway(Protocol.M3UA, PARTNER_END))
    dial_partner('heartbeat = "1s"').await_ready()
    assert [message.kind for message in partner.heard[:2]] == [Kind.ASP_UP] * 2
    partner.await_message(Kind.HEARTBEAT)
    call_abroad(*scripted_exchanges(home, partner))


def test_asp_down_from_an_active_asp_is_acknowledged(start, tmp_path, home):
    lineid = start(Lineid(tmp_path, relay(partner_link=serving(PARTNER_END))))
    partner = start(Asp())
    partner.connect(ANY_PORT, PARTNER_END)
    association = partner.await_active()
    partner.send(association, Message(Kind.ASP_DOWN))
    partner.await_message(Kind.ASP_DOWN_ACK)
    lineid.await_ready(False)

    partner.send(association, Message(Kind.ASP_UP))
    assert partner.await_active() is association
    lineid.await_ready()
    call_abroad(*scripted_exchanges(home, partner))


@pytest.mark.parametrize("keys", ["", f"bind = {loopback(3000)}"], ids=["free", "bound"])
def test_the_source_port_changes_on_reconnection_unless_it_is_bound(start, dial_partner, keys):
    partner = start(Gateway(Protocol.M3UA, PARTNER_END))
    dial_partner(keys)
    ports = set()
    for _ in range(3):
        ports.add(partner.await_active().far_port)
        partner.abort()
    assert ports == {3000} if keys else len(ports) > 1
