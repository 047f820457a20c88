"""More traffic at once than a socket's buffer holds, on a host with more than one address."""

import contextlib
import json
import socket
import subprocess

import pytest

from peers import isup
from peers.adaptation import Kind, Message, Protocol, Tag
from peers.lineid import Lineid, binary
from peers.links import Gateway
from peers.network import SecondAddress
from peers.numbers import Nature
from peers.relay import HOME, HOME_NUMBER, PARTNER, PARTNER_END, relay
from peers.scripted import ScriptedExchange
from peers.trunk import ISUP, LABEL
from peers.waiting import PATIENCE_SECONDS, wait_until

BURST = 4000
IN_FLIGHT = 2000
TCP_PORT = 2905


def data(cic):
    label = LABEL.pack(HOME.point_code, HOME.far_point_code, ISUP, HOME.network, cic & 0xF)
    iam = isup.initial_address(cic, "12025550100", Nature.INTERNATIONAL, HOME_NUMBER)
    return Message(Kind.DATA, {Tag.M3UA_PROTOCOL_DATA: label + iam.encode()}).encode()


def test_a_burst_from_tcp_leaves_whole_by_sctp_with_nothing_to_push_it(start, tmp_path):
    link = start(Gateway(Protocol.M3UA, PARTNER_END))
    partner = ScriptedExchange("the partner", link, PARTNER)
    quiet = 'heartbeat = "off"'
    config = relay(
        f'role = "sg"\ntransport = "tcp"\nlisten = "127.0.0.1:{TCP_PORT}"\n{quiet}',
        f'connect = {PARTNER_END}\n{quiet}\nsctp.heartbeat = "1h"',
    )
    lineid = start(Lineid(tmp_path, config.replace("1-31", f"1-{BURST}"), "info"))
    association = link.await_active()
    with contextlib.closing(socket.create_connection(("127.0.0.1", TCP_PORT))) as home:
        home.sendall(Message(Kind.ASP_UP).encode() + Message(Kind.ASP_ACTIVE).encode())
        lineid.await_ready()
        cics = range(1, BURST + 1)
        home.sendall(b"".join(map(data, cics)))
        wait_until(lambda: len(partner.received) == BURST, "every IAM")

    def by_sls(cics):
        return sorted(cics, key=lambda cic: cic & 0xF)

    assert by_sls(message.cic for message in partner.received) == by_sls(cics)
    assert link.active is association


def many_circuits(way):
    """70 E1s and a relay, each enough for all the calls in flight."""
    keys = {"listen": 'role = "sg"\nlisten', "connect": "connect"}[way]
    accesses = "".join(
        f"""
        [access.line-{n}]
        link = "gateway"
        interface = {n}
        trunk = "local"
        first_cic = {1 + 32 * n}
        default_number = "2079460000"
        numbers = ["2079460xxx"]
        """
        for n in range(70)
    )
    config = relay(f'{keys} = "127.0.0.1:2905"', f'{keys} = "127.0.0.1:2906"')
    return f"""{config.replace("1-31", "1-4000")}
        [link.gateway]
        protocol = "iua"
        {way} = "127.0.0.1:9900"

        [trunk.local]
        links = ["home"]
        local_point_code = 300
        remote_point_code = {HOME.point_code}
        {accesses}
    """


@pytest.mark.parametrize(("way", "calls"), [("listen", "relay"), ("connect", "from-user")])
def test_no_call_fails_with_thousands_in_flight(start, tmp_path, record_property, way, calls):
    start(SecondAddress())
    lineid = start(Lineid(tmp_path, many_circuits(way), "info"))
    lineid.await_log("started")
    command = [binary(), "load", "--config", lineid.config, "--json", "--calls", calls]
    command += ["--in-flight", str(IN_FLIGHT), "--duration", "5s"]
    load = subprocess.run(
        command, check=False, stdout=subprocess.PIPE, text=True, timeout=4 * PATIENCE_SECONDS
    )
    report = json.loads(load.stdout)
    record_property("calls completed", report["completed"])
    assert (load.returncode, report["failed"], report["unplaced"]) == (0, 0, 0), report
    assert report["completed"] >= IN_FLIGHT
    assert lineid.log().count("association up") == len(["home", "partner", "gateway"])
