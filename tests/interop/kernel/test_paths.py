"""Associations of the kernel's SCTP when the network or the peer fails, and over IPv6."""

import pytest

from peers.adaptation import Protocol
from peers.lineid import Lineid
from peers.links import Asp, Gateway
from peers.load import Load, by_circuit
from peers.network import FarHost
from peers.relay import call_abroad, relay, scripted_exchanges, serving
from peers.sctp import Endpoint
from peers.waiting import wait_until

CIRCUITS = range(1, 32)


@pytest.fixture
def far_host(start):
    return start(FarHost())


def test_no_message_is_lost_or_reordered_when_a_path_is_cut(
    start, tmp_path, far_host, record_property
):
    primary, spare = far_host.cables
    near = [primary.near_address, spare.near_address]
    far = [primary.far_address, spare.far_address]
    gateway, asp = start(Gateway(Protocol.M3UA, Endpoint(near, 2905))), start(Asp())
    sections = relay(
        f"connect = {Endpoint(near, 2905)}\nbind = {Endpoint(far, 0)}",
        f'{serving(Endpoint(far, 2906))}\nallow = ["198.18.0.0/15"]',
    )
    lineid = start(Lineid(tmp_path, sections, "info", spare.far_address, far_host.prefix))
    asp.connect(Endpoint(near, 0), Endpoint(far, 2906))
    lineid.await_ready()
    associations = gateway.await_active(), asp.await_active()
    home, partner = scripted_exchanges(gateway, asp)

    load = Load(home, partner, CIRCUITS, overlap=4)
    load.await_more_calls(5)
    assert primary.packets_sent() > spare.packets_sent(), "the load is not on the path to be cut"
    primary.cut()
    load.await_more_calls(10)
    load.stop()

    assert (gateway.active, asp.active) == associations
    assert by_circuit(partner.received) == by_circuit(home.sent)
    assert by_circuit(home.received) == by_circuit(partner.sent)
    dropped = primary.packets_dropped()
    assert dropped > 0
    carried = len(home.sent) + len(partner.sent)
    record_property("messages lost", f"0 of {carried}, while the cut dropped {dropped} packets")


def test_a_call_crosses_ipv6_links_in_both_roles(start, tmp_path):
    home_end, partner_end = Endpoint(["::1"], 2905), Endpoint(["::1"], 2906)
    gateway, asp = start(Gateway(Protocol.M3UA, home_end)), start(Asp())
    lineid = start(Lineid(tmp_path, relay(f"connect = {home_end}", serving(partner_end))))
    asp.connect(Endpoint(["::1"], 0), partner_end)
    lineid.await_ready()
    call_abroad(*scripted_exchanges(gateway, asp))


def test_a_peer_that_restarts_unseen_begins_again_from_asp_up(start, tmp_path, far_host):
    """RFC 9260 5.2.4.1. To an ASP Up from an ASP that it held active, lineid would send Error."""
    cable, other = far_host.cables
    home_end, partner_end = (
        Endpoint([other.near_address], 2905),
        Endpoint([cable.far_address], 2906),
    )
    gateway, before, after = start(Gateway(Protocol.M3UA, home_end)), start(Asp()), start(Asp())
    # A heartbeat would find the peer gone, and make this an ordinary loss.
    quiet = 'heartbeat = "off"\nsctp.heartbeat = "10m"\nsctp.max_retransmissions = 100'
    listening = f'{serving(partner_end)}\nallow = "{cable.near_address}"\n{quiet}'
    sections = relay(f"connect = {home_end}", listening)
    lineid = start(Lineid(tmp_path, sections, "info", other.far_address, far_host.prefix))
    source = Endpoint([cable.near_address], 3000)
    before.connect(source, partner_end)
    lineid.await_ready()
    call_abroad(*scripted_exchanges(gateway, before))

    wait_until(far_host.is_acknowledged, "the last message to be acknowledged")
    cable.cut()
    before.abort()
    cable.mend()
    after.connect(source, partner_end)

    lineid.await_log("the peer restarted")
    lineid.await_ready()
    call_abroad(*scripted_exchanges(gateway, after))
