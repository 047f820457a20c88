"""A relay behind osmo-stp, alone and as one of two replicas."""

from peers.libss7 import Exchange
from peers.lineid import Lineid
from peers.links import Asp
from peers.load import Load
from peers.osmo_stp import ADDRESS, Server, Stp
from peers.relay import libss7_call_abroad
from peers.scripted import ScriptedExchange
from peers.sctp import loopback
from peers.trunk import Relation

RELAY = 300
HOME, PARTNER = Relation(100, RELAY), Relation(400, RELAY)
EXCHANGE_PORTS, REPLICA_PORTS = (3100, 3400), (3301, 3302)
CIRCUITS = range(1, 31)


def replica(port):
    return f"""
        [link.stp]
        protocol = "m3ua"
        connect = {ADDRESS}
        bind = {loopback(port)}
        routing_context = {RELAY}
        traffic_mode = "loadshare"

        [trunk.home]
        links = ["stp"]
        local_point_code = {RELAY}
        remote_point_code = {HOME.point_code}

        [trunk.partner]
        links = ["stp"]
        local_point_code = {RELAY}
        remote_point_code = {PARTNER.point_code}
        agreement = "partner"

        [agreement.partner]
        boundary = "international"

        [relay.abroad]
        between = ["home", "partner"]
        cics = "1-31"
    """


class Network:
    """The STP, the links of two exchanges to it, and replicas of the relay between them."""

    def __init__(self, start, directory, replica_ports):
        relations = dict(zip(EXCHANGE_PORTS, (HOME, PARTNER), strict=True))
        servers = [Server(relation.point_code, (port,)) for port, relation in relations.items()]
        self.relay = Server(RELAY, replica_ports, "loadshare")
        self.stp = start(Stp(directory, *servers, self.relay))
        self.links = [start(Asp(relation.point_code)) for relation in relations.values()]
        for link, port in zip(self.links, EXCHANGE_PORTS, strict=True):
            link.connect(loopback(port), ADDRESS)
        self.replicas = [start(Lineid(directory, replica(port), "info")) for port in replica_ports]
        for lineid in self.replicas:
            lineid.await_ready()
        self.stp.await_active(*EXCHANGE_PORTS, *replica_ports)


def test_a_call_between_two_libss7_exchanges_passes_through_the_stp(start, tmp_path):
    home, partner = Network(start, tmp_path, REPLICA_PORTS[:1]).links
    libss7_call_abroad(start(Exchange(home, HOME)), start(Exchange(partner, PARTNER)))


def test_two_trunks_share_one_association_with_a_routing_context_each(start, tmp_path):
    port, second = REPLICA_PORTS[0], RELAY + 1
    relations = dict(zip(EXCHANGE_PORTS, (HOME, Relation(PARTNER.point_code, second)), strict=True))
    servers = [Server(relation.point_code, (port,)) for port, relation in relations.items()]
    stp = start(Stp(tmp_path, *servers, Server(RELAY, (port,)), Server(second, (port,))))
    exchanges = []
    for source_port, relation in relations.items():
        link = start(Asp(relation.point_code))
        link.connect(loopback(source_port), ADDRESS)
        exchanges.append(start(Exchange(link, relation)))

    head, tail = replica(port).replace("loadshare", "override").split("[trunk.partner]")
    tail = tail.replace(f"= {RELAY}", f"= {second}\nrouting_context = {second}")
    lineid = start(Lineid(tmp_path, f"{head}[trunk.partner]{tail}"))
    lineid.await_ready()
    stp.await_active(*EXCHANGE_PORTS, port)
    libss7_call_abroad(*exchanges)
    assert lineid.log().count("association up") == 1
    assert "error" not in lineid.log()


def test_calls_go_on_when_one_of_two_replicas_is_killed(start, tmp_path, record_property):
    network = Network(start, tmp_path, REPLICA_PORTS)
    home = ScriptedExchange("home", network.links[0], HOME)
    partner = ScriptedExchange("the partner", network.links[1], PARTNER)
    load = Load(home, partner, CIRCUITS)
    load.await_more_calls(10)
    victim = network.replicas[0]
    assert victim.total("lineid_isup_messages_total") > len(home.sent) / 4, "it had no share"

    victim.kill()
    needed_help = network.stp.await_loss(network.relay, REPLICA_PORTS[0])
    load.release_all()
    load.await_more_calls(10)
    load.stop()

    sent = len(home.sent) + len(partner.sent)
    lost = sent - len(home.received) - len(partner.received)
    record_property("messages lost", f"{lost} of {sent}, on {len(CIRCUITS)} busy circuits")
    record_property("osmo-stp had to be told to drop the dead ASP", needed_help)
    assert 0 <= lost <= len(CIRCUITS), "only a message in flight may be lost, and none repeated"
