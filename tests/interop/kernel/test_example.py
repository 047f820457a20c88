"""config/replicas.toml behind osmo-stp, both as they stand."""

from peers.links import Asp
from peers.osmo_stp import ADDRESS, Stp
from peers.process import Process
from peers.relay import call_abroad
from peers.scripted import ScriptedExchange
from peers.sctp import loopback
from peers.shipped import EXAMPLES, run_example
from peers.trunk import Relation

SECOND_REPLICA = "LINEID_LINK__STP__BIND=127.0.0.1:3302", "LINEID_HTTP__LISTEN=127.0.0.1:9730"


class ExampleStp(Stp):
    def __init__(self, directory):
        config = EXAMPLES / "replicas-osmo-stp.cfg"
        Process.__init__(self, directory / "osmo-stp.log", "osmo-stp", "--config-file", config)
        self.await_active()


def exchange(start, name, point_code, port):
    link = start(Asp(point_code))
    link.connect(loopback(port), ADDRESS)
    return ScriptedExchange(name, link, Relation(point_code, 300))


def replica(start, log, *variables):
    lineid = start(run_example(log, "replicas.toml", *variables))
    for trunk in "home", "partner":
        lineid.await_log(f'route trunk="{trunk}" state="available"')
    return lineid


def test_each_replica_of_the_example_carries_a_call(start, tmp_path):
    stp = start(ExampleStp(tmp_path))
    home, partner = exchange(start, "home", 100, 3100), exchange(start, "the partner", 400, 3400)
    first = replica(start, tmp_path / "first.log")
    stp.await_active(3100, 3400, 3301)
    call_abroad(home, partner)

    replica(start, tmp_path / "second.log", *SECOND_REPLICA)
    stp.await_active(3100, 3400, 3301, 3302)
    call_abroad(home, partner)

    first.kill()
    stp.await_active(3100, 3400, 3302)
    call_abroad(home, partner)
