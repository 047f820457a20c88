"""The built-in SCTP over raw IP meets the kernel's, which runs in a guest behind a tap device."""

import subprocess
import sys
from pathlib import Path

from peers.lineid import Lineid
from peers.network import run
from peers.relay import relay, serving
from peers.tap_guest import GUEST_ADDRESS, GUEST_END, HOST_ADDRESS, HOST_END

SUITE = Path(__file__).parent.parent


def test_a_call_crosses_raw_ip_links_with_either_end_connecting(start, tmp_path):
    run("ip tuntap add tap0 mode tap")
    run(f"ip address add {HOST_ADDRESS}/24 dev tap0")
    run("ip link set tap0 up")
    sections = relay(f"connect = {GUEST_END}", f'{serving(HOST_END)}\nallow = "{GUEST_ADDRESS}"')
    lineid = start(Lineid(tmp_path, sections))
    lineid.await_log("built-in SCTP over raw IP")

    in_guest = SUITE / "guest", "--tap", "tap0", sys.executable, "-m", "peers.tap_guest"
    subprocess.run(in_guest, cwd=SUITE, check=True)
