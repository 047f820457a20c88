"""The relay that most tests run, and the calls that show it to work.

It is invisible: each exchange addresses the other. The partner is abroad, in country 1.
"""

from . import isup
from .isup import NORMAL_CLEARING, Kind, Message
from .libss7 import Exchange
from .links import Link
from .numbers import ALLOWED, NETWORK_PROVIDED, VERIFIED, Nature, Number
from .scripted import ScriptedExchange
from .sctp import Endpoint, loopback
from .trunk import INTERNATIONAL_NETWORK, Relation

HOME = Relation(point_code=100, far_point_code=200)
PARTNER = Relation(point_code=200, far_point_code=100, network=INTERNATIONAL_NETWORK)
HOME_END, PARTNER_END, ANY_PORT = loopback(2905), loopback(2906), loopback(0)

HOME_NUMBER = Number("2079460123", Nature.NATIONAL, ALLOWED, VERIFIED)
HOME_NUMBER_ABROAD = Number("442079460123", Nature.INTERNATIONAL, ALLOWED, VERIFIED)
FOREIGN_NUMBER = Number("12025550100", Nature.INTERNATIONAL, ALLOWED, NETWORK_PROVIDED)


def relay(
    home_link: str = f"connect = {HOME_END}",
    partner_link: str = f"connect = {PARTNER_END}",
    agreement: str = "",
    first_cic: int = 1,
) -> str:
    """The arguments are the keys of those sections, one to a line."""
    return f"""
        [link.home]
        protocol = "m3ua"
        {home_link}

        [link.partner]
        protocol = "m3ua"
        {partner_link}

        [trunk.home]
        links = ["home"]
        local_point_code = {HOME.far_point_code}
        remote_point_code = {HOME.point_code}

        [trunk.partner]
        links = ["partner"]
        local_point_code = {PARTNER.far_point_code}
        remote_point_code = {PARTNER.point_code}
        network_indicator = "international"
        agreement = "partner"

        [agreement.partner]
        boundary = "international"
        {agreement}

        [relay.abroad]
        between = ["home", "partner"]
        cics = "1-31"
        first_cic = {first_cic}
    """


def serving(endpoint: Endpoint) -> str:
    """The keys of a link on which the relay is the signalling gateway."""
    return f'role = "sg"\nlisten = {endpoint}'


def scripted_exchanges(home: Link, partner: Link) -> tuple[ScriptedExchange, ScriptedExchange]:
    return ScriptedExchange("home", home, HOME), ScriptedExchange("the partner", partner, PARTNER)


def dial_abroad(home: ScriptedExchange, cic: int) -> None:
    home.send(isup.initial_address(cic, FOREIGN_NUMBER.digits, Nature.INTERNATIONAL, HOME_NUMBER))


def call_abroad(home: ScriptedExchange, partner: ScriptedExchange, cic: int = 1) -> None:
    dial_abroad(home, cic)
    assert partner.expect(Kind.IAM, cic).number(isup.CALLING_NUMBER) == HOME_NUMBER_ABROAD
    partner.send(isup.connect(cic, FOREIGN_NUMBER))
    assert home.expect(Kind.CON, cic).number(isup.CONNECTED_NUMBER) == FOREIGN_NUMBER
    home.send(isup.release(cic, NORMAL_CLEARING))
    partner.expect(Kind.REL, cic)
    partner.send(Message(cic, Kind.RLC))
    home.expect(Kind.RLC, cic)


def libss7_call(
    caller: Exchange,
    called: Exchange,
    dialled: Number,
    calling: Number,
    connected: Number,
    cics: tuple[int, int] = (1, 1),
) -> tuple[dict[str, str], dict[str, str]]:
    """A whole call. Returns what the libraries report of its IAM and its ANM."""
    near, far = cics
    caller.command("call", near, dialled.digits, dialled.form, *calling)
    iam = called.expect("IAM", cic=far)
    called.command("alert", far)
    caller.expect("ACM", cic=near)
    caller.expect("CPG", cic=near, event=1)
    called.command("answer", far, *connected)
    anm = caller.expect("ANM", cic=near)
    caller.command("release", near, NORMAL_CLEARING)
    called.expect("REL", cic=far, cause=NORMAL_CLEARING)
    caller.expect("RLC", cic=near)
    return iam, anm


def libss7_call_abroad(home: Exchange, partner: Exchange) -> None:
    iam, anm = libss7_call(home, partner, FOREIGN_NUMBER, HOME_NUMBER, FOREIGN_NUMBER)
    assert (iam["calling"], anm["connected"]) == (str(HOME_NUMBER_ABROAD), str(FOREIGN_NUMBER))
