"""Run in a guest: two libss7 exchanges on kernel SCTP call through a relay on the host."""

from contextlib import closing

from .adaptation import Kind, Protocol
from .libss7 import Exchange
from .links import Asp, Gateway
from .network import run
from .relay import HOME, PARTNER, libss7_call_abroad
from .sctp import Endpoint
from .waiting import raise_background_failure

HOST_ADDRESS, GUEST_ADDRESS = "198.18.0.1", "198.18.0.2"
HOST_END, GUEST_END = Endpoint([HOST_ADDRESS], 2906), Endpoint([GUEST_ADDRESS], 2905)


def main() -> None:
    run(f"ip address add {GUEST_ADDRESS}/24 dev vec0")
    with (
        closing(Gateway(Protocol.M3UA, GUEST_END)) as gateway,
        closing(Asp()) as asp,
        closing(Exchange(gateway, HOME)) as home,
        closing(Exchange(asp, PARTNER)) as partner,
    ):
        asp.connect(Endpoint([GUEST_ADDRESS], 0), HOST_END)
        # An ASP audits once it knows that it is active.
        gateway.await_message(Kind.DAUD)
        libss7_call_abroad(home, partner)
    raise_background_failure()


if __name__ == "__main__":
    main()
