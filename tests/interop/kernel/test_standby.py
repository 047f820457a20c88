"""Two instances serve one access in override mode, between libpri and libss7."""

from peers.access import Office, access
from peers.lineid import Lineid
from peers.waiting import wait_until

OVERRIDE = 'traffic_mode = "override"\nstandby = true'


def test_the_standby_takes_over_and_resets_what_the_dead_instance_held(start, tmp_path):
    office = start(Office())
    first = start(Lineid(tmp_path, access(links=OVERRIDE)))
    office.enter_service(first)
    serving = [link.active for link in office.links]
    standby = start(Lineid(tmp_path, access(links=OVERRIDE)))
    wait_until(lambda: all(len(link.up) == 2 for link in office.links), "the standby to be up")
    office.call_in(cic=3)
    office.clear_at_pbx(cic=3)
    office.call_out(channel=3)
    assert [link.active for link in office.links] == serving, "the standby did not stand by"

    # Held back, so that the exchange hears of the two links' recovery in one order only.
    office.pbx.line_works = False
    first.kill()
    office.enter_service(standby)
    office.pbx.forget_call()

    office.call_in(cic=3)
    office.clear_at_exchange(cic=3)
    office.call_out(channel=3)
    office.clear_at_pbx(cic=3)
