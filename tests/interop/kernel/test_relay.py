"""Two libss7 exchanges call each other through a relay at an international boundary.

The expected numbers follow Q.731.5 6.4.2.3.1 and 6.4.2.4.1, and their mirror for the caller.
"""

import pytest

from peers.libss7 import Exchange
from peers.lineid import Lineid
from peers.links import Asp
from peers.numbers import NETWORK_PROVIDED, NOT_AVAILABLE, Nature, Number
from peers.relay import (
    ANY_PORT,
    FOREIGN_NUMBER,
    HOME,
    HOME_END,
    HOME_NUMBER,
    HOME_NUMBER_ABROAD,
    PARTNER,
    PARTNER_END,
    libss7_call,
    relay,
    serving,
)

SHIFT = 100
OUT, IN = (7, 7 + SHIFT), (7 + SHIFT, 7)
UNAVAILABLE = Number("", Nature.SPARE, NOT_AVAILABLE, NETWORK_PROVIDED)


@pytest.fixture
def open_relay(start, tmp_path):
    def opened(agreement=""):
        sections = relay(serving(HOME_END), serving(PARTNER_END), agreement, 1 + SHIFT)
        lineid = start(Lineid(tmp_path, sections, log_level="trace"))
        exchanges = []
        for relation, end in (HOME, HOME_END), (PARTNER, PARTNER_END):
            link = start(Asp())
            exchanges.append(start(Exchange(link, relation)))
            link.connect(ANY_PORT, end)
        lineid.await_ready()
        return lineid, *exchanges

    return opened


def home_number_as_seen_abroad(home, partner, number):
    """As the calling number of one call, and as the connected number of another."""
    iam, _ = libss7_call(home, partner, FOREIGN_NUMBER, number, FOREIGN_NUMBER, OUT)
    _, anm = libss7_call(partner, home, HOME_NUMBER_ABROAD, FOREIGN_NUMBER, number, IN)
    return iam["calling"], anm["connected"]


def test_an_allowed_number_leaves_with_its_country_code(open_relay):
    _, home, partner = open_relay()
    assert home_number_as_seen_abroad(home, partner, HOME_NUMBER) == (str(HOME_NUMBER_ABROAD),) * 2


def test_a_restricted_number_stays_at_home(open_relay):
    lineid, home, partner = open_relay()
    calling, connected = home_number_as_seen_abroad(home, partner, HOME_NUMBER.restricted())
    assert calling.startswith(","), "the calling number has digits"
    assert connected == str(UNAVAILABLE)
    signals = "".join(octets[::-1].hex()[::-1] for octets in partner.isup_received)
    assert FOREIGN_NUMBER.digits in signals
    assert HOME_NUMBER.digits not in signals
    lineid.check_silent_about(HOME_NUMBER.digits)


def test_a_trusted_partner_gets_a_restricted_number_with_its_mark(open_relay):
    lineid, home, partner = open_relay('calling.send = "all"\nconnected.send = "all"')
    seen = home_number_as_seen_abroad(home, partner, HOME_NUMBER.restricted())
    assert seen == (str(HOME_NUMBER_ABROAD.restricted()),) * 2
    lineid.check_silent_about(HOME_NUMBER.digits)


@pytest.mark.parametrize(
    ("sent", "seen"),
    [(FOREIGN_NUMBER.restricted(), FOREIGN_NUMBER.restricted()), (HOME_NUMBER_ABROAD, HOME_NUMBER)],
    ids=["a foreign number keeps its form and mark", "a home number loses its country code"],
)
def test_a_number_from_abroad(open_relay, sent, seen):
    _, home, partner = open_relay()
    iam, _ = libss7_call(partner, home, HOME_NUMBER_ABROAD, sent, HOME_NUMBER, IN)
    assert (iam["called"], iam["nature"]) == (f"{HOME_NUMBER.digits}#", str(Nature.NATIONAL))
    _, anm = libss7_call(home, partner, FOREIGN_NUMBER, HOME_NUMBER, sent, OUT)
    assert (iam["calling"], anm["connected"]) == (str(seen), str(seen))


def test_reset_and_blocking_cross_with_their_circuits_renumbered(open_relay):
    _, home, partner = open_relay()
    for command, request, answer in (
        ("reset", "RSC", "RLC"),
        ("block", "BLO", "BLA"),
        ("unblock", "UBL", "UBA"),
    ):
        home.command(command, 9)
        partner.expect(request, cic=9 + SHIFT)
        home.expect(answer, cic=9)
    for command, request, answer in (
        ("reset-group", "GRS", "GRA"),
        ("block-group", "CGB", "CGBA"),
        ("unblock-group", "CGU", "CGUA"),
    ):
        partner.command(command, 17 + SHIFT, 31 + SHIFT)
        home.expect(request, cic=17, last=31)
        partner.expect(answer, cic=17 + SHIFT, last=31 + SHIFT)
