"""Peers that are not bound to an address, and so list every address of their host."""

import contextlib

import pytest

from peers.adaptation import Protocol
from peers.lineid import Lineid
from peers.links import Asp, Gateway
from peers.network import SecondAddress
from peers.relay import HOME_END, PARTNER_END, call_abroad, relay, scripted_exchanges, serving
from peers.sctp import Endpoint, connect

UNBOUND = Endpoint(["0.0.0.0"], 0)


@pytest.fixture
def home(start):
    start(SecondAddress())
    return start(Gateway(Protocol.M3UA, HOME_END))


@pytest.mark.parametrize("allow", ["", f'allow = ["127.0.0.1", "{SecondAddress.address}"]'])
def test_a_peer_on_this_host_is_admitted(start, tmp_path, home, allow):
    lineid = start(Lineid(tmp_path, relay(partner_link=f"{serving(PARTNER_END)}\n{allow}")))
    partner = start(Asp())
    partner.connect(UNBOUND, PARTNER_END)
    lineid.await_ready()
    call_abroad(*scripted_exchanges(home, partner))


@pytest.mark.usefixtures("home")
def test_a_refusal_says_which_address_to_allow(start, tmp_path):
    keys = f'{serving(PARTNER_END)}\nallow = "127.0.0.1"'
    lineid = start(Lineid(tmp_path, relay(partner_link=keys)))
    lineid.await_log("started")
    # The ABORT may come before `connect` has returned.
    with contextlib.suppress(ConnectionError):
        assert start(connect(UNBOUND, PARTNER_END, 2)).receive() is None
    lineid.await_log(f"add {SecondAddress.address} to allow")
