"""The access that the tests run: an E1 with 100 extensions, wired to CICs 1 to 31."""

from .adaptation import Protocol
from .isup import NORMAL_CLEARING
from .libpri import INTERFACE, Pbx
from .libss7 import Exchange
from .lineid import Lineid
from .links import Gateway
from .numbers import ALLOWED, NOT_SCREENED, VERIFIED, Nature, Number, Type
from .sctp import loopback
from .trunk import Relation

EXCHANGE = Relation(point_code=100, far_point_code=300)
EXCHANGE_END, LINE_END = loopback(2905), loopback(9900)
DEFAULT_NUMBER = "2079460100"
GROUPS = (1, 15), (17, 31)
UNUSED_CIC = 30
OWN = Number("2079460123", Type.NATIONAL, ALLOWED, NOT_SCREENED)
FAR = Number("1134960456", Nature.NATIONAL, ALLOWED, VERIFIED)


def access(subscription: str = "", links: str = "") -> str:
    """The arguments are more keys for the access and for both links, one to a line."""
    return f"""
        [link.exchange]
        protocol = "m3ua"
        connect = {EXCHANGE_END}
        {links}

        [link.gateway]
        protocol = "iua"
        connect = {LINE_END}
        {links}

        [trunk.exchange]
        links = ["exchange"]
        local_point_code = {EXCHANGE.far_point_code}
        remote_point_code = {EXCHANGE.point_code}

        [access.office]
        link = "gateway"
        interface = {INTERFACE}
        trunk = "exchange"
        first_cic = 1
        default_number = "{DEFAULT_NUMBER}"
        numbers = ["020 7946 01xx"]
        {subscription}
    """


class Office:
    """Both sides of the access, and the steps of a call as each library must report them."""

    def __init__(self) -> None:
        self.links = (
            Gateway(Protocol.M3UA, EXCHANGE_END, notifies=True),
            Gateway(Protocol.IUA, LINE_END, notifies=True),
        )
        self.exchange = Exchange(self.links[0], EXCHANGE)
        self.pbx = Pbx(self.links[1])

    def enter_service(self, lineid: Lineid) -> None:
        lineid.await_ready()
        self.expect_for_every_circuit("GRS", "CGB")
        self.pbx.report_line_up()
        self.pbx.expect("RESTART", channel=-1)
        self.expect_for_every_circuit("CGU")
        self._await_delivery_of_answers()

    def expect_for_every_circuit(self, *names: str) -> None:
        self.exchange.expect_in_any_order(
            *(
                f"{name} cic={first} last={last}" + ("" if name == "GRS" else " marked=15")
                for name in names
                for first, last in GROUPS
            )
        )

    def call_out(
        self, calling: Number = OWN, connected: Number = FAR, channel: int = 1
    ) -> tuple[str, str]:
        """Returns the calling number at the exchange and the connected number at the PBX."""
        self.pbx.command("call", channel, FAR.digits, 1, *calling)
        iam = self.exchange.expect("IAM", cic=channel, called=f"{FAR.digits}#", nature=3)
        self.pbx.expect("CALL-PROCEEDING", channel=channel)
        self.exchange.command("alert", channel)
        self.pbx.expect("ALERTING")
        self.exchange.command("answer", channel, *connected)
        return iam["calling"], self.pbx.expect("CONNECT")["connected"]

    def call_in(
        self, calling: Number = FAR, connected: Number = OWN, cic: int = 1
    ) -> tuple[str, str]:
        """Returns the calling number at the PBX and the connected number at the exchange."""
        self.exchange.command("call", cic, OWN.digits, Nature.NATIONAL, *calling)
        setup = self.pbx.expect("SETUP", channel=cic, called=OWN.digits, complete=1)
        self.pbx.command("alert")
        self.exchange.expect("ACM", cic=cic, status=1)
        self.pbx.command("answer", *connected)
        return setup["calling"], self.exchange.expect("ANM", cic=cic)["connected"]

    def clear_at_pbx(self, cic: int = 1) -> None:
        self.pbx.command("hang-up", NORMAL_CLEARING)
        self.exchange.expect("REL", cic=cic, cause=NORMAL_CLEARING)
        self.pbx.expect("cleared")
        self._await_delivery_of_answers()

    def clear_at_exchange(self, cic: int = 1) -> None:
        self.exchange.command("release", cic, NORMAL_CLEARING)
        self.exchange.expect("RLC", cic=cic)
        self.expect_disconnect(cause=NORMAL_CLEARING)

    def expect_disconnect(self, **fields: int) -> None:
        self.pbx.expect("DISCONNECT", **fields)
        self.pbx.expect("cleared")

    def _await_delivery_of_answers(self) -> None:
        """Or the PBX's next SETUP could overtake the exchange's RLC or CGUA, on the other link."""
        self.exchange.command("unblock", UNUSED_CIC)
        self.exchange.expect("UBA", cic=UNUSED_CIC)

    def close(self) -> None:
        for peer in *self.links, self.pbx, self.exchange:
            peer.close()
