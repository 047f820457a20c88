"""A local exchange: two PBXs and two other exchanges, with every bearer at one osmo-mgw."""

import contextlib
from pathlib import Path

from . import osmo_mgw
from .adaptation import Protocol
from .capture import Capture
from .isup import NORMAL_CLEARING
from .libpri import INTERFACE, Pbx, Terminal
from .libss7 import Exchange
from .links import Gateway
from .numbers import ALLOWED, NOT_SCREENED, VERIFIED, Nature, Number, Type
from .osmo_mgw import TONE, MediaGateway, Medium, Stream, Timeslot
from .sctp import loopback
from .trunk import Relation
from .waiting import wait_until

POINT_CODE = 300
AGENT_PORT = 2727
CHANNELS = *range(1, 16), *range(17, 32)


class User:
    """A PBX on a routed access, with 100 extensions around `digits`.

    Its calls take the first channel, and so do those to it.
    """

    EQUIPMENT = Pbx

    def __init__(self, name: str, port: int, digits: str, first_timeslot: int) -> None:
        self.name = name
        self.more_keys = ""
        self.number = Number(digits, Type.NATIONAL, ALLOWED, NOT_SCREENED)
        self.timeslots = [first_timeslot + channel - 1 for channel in CHANNELS]
        self._end = loopback(port)
        self.link = Gateway(Protocol.IUA, self._end, notifies=True)
        self.driver = self.EQUIPMENT(self.link)
        self.driver.line_works = True

    def sections(self) -> str:
        block = self.number.digits[:-2]
        return f"""
            [link.{self.name}]
            protocol = "iua"
            connect = {self._end}

            [access.{self.name}]
            link = "{self.name}"
            interface = {INTERFACE}
            media = "mgw"
            endpoint = "{osmo_mgw.PATTERN}"
            first_timeslot = {self.timeslots[0]}
            area_code = "20"
            default_number = "{block}00"
            numbers = ["{block}xx"]
            {self.more_keys}
        """

    def enter_service(self) -> None:
        self.driver.expect("RESTART", channel=-1)

    def call(self, digits: str) -> None:
        self.driver.command("call", 1, digits, 1, *self.number)
        self.driver.expect("CALL-PROCEEDING", channel=1)

    def expect_call(self, **fields: object) -> str:
        """Returns the calling number."""
        return self.driver.expect("SETUP", channel=1, called=self.number.digits, **fields)[
            "calling"
        ]

    def alert(self) -> None:
        self.driver.command("alert")

    def expect_alerting(self) -> None:
        self.driver.expect("ALERTING")

    def answer(self) -> None:
        self.driver.command("answer", *self.number)

    def expect_answer(self) -> str:
        """Returns the connected number."""
        return self.driver.expect("CONNECT")["connected"]

    def hang_up(self) -> None:
        self.driver.command("hang-up", NORMAL_CLEARING)
        self.driver.expect("cleared")

    def expect_clearing(self, cause: int) -> None:
        self.driver.expect("DISCONNECT", cause=cause)
        self.driver.expect("cleared")

    def shown(self, number: Number) -> str:
        """A national number that the network has verified, as this party reports it."""
        return str(number._replace(form=Type.NATIONAL, screening=VERIFIED))

    def close(self) -> None:
        self.link.close()
        self.driver.close()


class Household(User):
    """A terminal on a multipoint line, which is never restarted."""

    EQUIPMENT = Terminal

    def __init__(self, name: str, port: int, digits: str, first_timeslot: int) -> None:
        super().__init__(name, port, digits, first_timeslot)
        self.timeslots = self.timeslots[:2]

    def sections(self) -> str:
        return super().sections() + 'line = "bri-multipoint"\n'

    def enter_service(self) -> None:
        self.driver.report_line_up()


class Partner:
    """An exchange with a group of four circuits, and a route for the area of `digits`.

    Its calls take the first circuit, and so do those to it.
    """

    def __init__(
        self, name: str, port: int, digits: str, first_timeslot: int, point_code: int, cic: int
    ) -> None:
        self.name = name
        self.number = Number(digits, Nature.NATIONAL, ALLOWED, VERIFIED)
        self.timeslots = list(range(first_timeslot, first_timeslot + 4))
        self.cic, self.last_cic = cic, cic + 3
        self._end, self._point_code = loopback(port), point_code
        self.link = Gateway(Protocol.M3UA, self._end, notifies=True)
        self.driver = Exchange(self.link, Relation(point_code, POINT_CODE))

    def sections(self) -> str:
        return f"""
            [link.{self.name}]
            protocol = "m3ua"
            connect = {self._end}

            [trunk.{self.name}]
            links = ["{self.name}"]
            local_point_code = {POINT_CODE}
            remote_point_code = {self._point_code}

            [circuits.{self.name}]
            trunk = "{self.name}"
            cics = "{self.cic}-{self.last_cic}"
            media = "mgw"
            endpoint = "{osmo_mgw.PATTERN}"
            first_timeslot = {self.timeslots[0]}
            hunt = "ascending"

            [route.{self.name}]
            called = ["0{self.number.digits[:3]}"]
            to = ["{self.name}"]
        """

    def enter_service(self) -> None:
        """If the link came up before the media gateway, lineid blocks the group for a moment."""
        self.driver.expect("GRS", cic=self.cic, last=self.last_cic)
        group = f"cic={self.cic} last={self.last_cic} marked=4"
        self.driver.command("unblock", self.cic)
        unblocked = f"UBA cic={self.cic}"
        report = self.driver.reports.take(unblocked)
        if report != unblocked:
            assert report == f"CGB {group}"
            self.driver.expect_in_any_order(unblocked, f"CGU {group}")
            self.await_delivery()

    def await_delivery(self) -> None:
        """Or a call that comes by another link could overtake this exchange's last answer."""
        self.driver.command("unblock", self.cic)
        self.driver.expect("UBA", cic=self.cic)

    def call(self, digits: str) -> None:
        self.driver.command("call", self.cic, digits, Nature.NATIONAL, *self.number)

    def expect_call(self, **fields: object) -> str:
        """Returns the calling number."""
        fields = {"called": f"{self.number.digits}#", "nature": Nature.NATIONAL} | fields
        return self.driver.expect("IAM", cic=self.cic, **fields)["calling"]

    def alert(self) -> None:
        self.driver.command("alert", self.cic)

    def expect_alerting(self) -> None:
        """Q.764 2.1.4: an ACM that does not say "subscriber free" is followed by a CPG."""
        if self.driver.expect("ACM", cic=self.cic)["status"] != "1":
            self.driver.expect("CPG", cic=self.cic, event=1)

    def answer(self) -> None:
        self.driver.command("answer", self.cic, *self.number)

    def expect_answer(self) -> str:
        """Returns the connected number."""
        return self.driver.expect("ANM", cic=self.cic)["connected"]

    def hang_up(self) -> None:
        self.driver.command("release", self.cic, NORMAL_CLEARING)
        self.driver.expect("RLC", cic=self.cic)

    def expect_clearing(self, cause: int) -> None:
        self.driver.expect("REL", cic=self.cic, cause=cause)

    def shown(self, number: Number) -> str:
        """A national number that the network has verified, as this party reports it."""
        return str(number._replace(form=Nature.NATIONAL, screening=VERIFIED))

    def close(self) -> None:
        self.link.close()
        self.driver.close()


Party = User | Partner


class Town:
    """All that surrounds lineid, and the steps of a call between any two of its parties."""

    def __init__(self, directory: Path) -> None:
        self.capture = Capture()
        self.library = User("library", 9900, "2079460123", first_timeslot=1)
        self.theatre = User("theatre", 9901, "2079460245", first_timeslot=42)
        self.north = Partner("north", 2905, "1134960456", 74, point_code=100, cic=1)
        self.south = Partner("south", 2906, "1174960789", 90, point_code=400, cic=33)
        self.parties: tuple[Party, ...] = self.library, self.theatre, self.north, self.south
        self._directory = directory
        self._timeslots: dict[Party, Timeslot] = {}
        self.start_media_gateway()

    def sections(self, timers: str) -> str:
        return f"""
            [timers]
            {timers}

            [media.mgw]
            address = "{osmo_mgw.HOST}:{osmo_mgw.PORT}"
            tones = false

            [route.emergency]
            called = ["999", "112"]
            to = ["south"]
        """ + "".join(party.sections() for party in self.parties)

    def start_media_gateway(self) -> None:
        self._unplug()
        self._earlier_datagrams = len(self.capture.datagrams())
        self.gateway = MediaGateway(self._directory)

    def await_audit(self) -> None:
        """Until lineid has cleared each endpoint, which would take a test's connection too."""
        endpoints = {osmo_mgw.endpoint(it) for party in self.parties for it in party.timeslots}

        def cleared() -> set[str]:
            asked, answered = {}, set()
            for source, destination, text in self.capture.datagrams()[self._earlier_datagrams :]:
                if source == AGENT_PORT and text.startswith(b"DLCX"):
                    _, transaction, endpoint = text.split()[:3]
                    asked[transaction] = endpoint.decode()
                elif destination == AGENT_PORT:
                    answered.add(text.split()[1])
            return {asked[transaction] for transaction in answered & asked.keys()}

        wait_until(lambda: cleared() == endpoints, "a DLCX for each endpoint, and for no other")

    def plug_in(self, *parties: Party, medium: Medium = TONE) -> None:
        for party in parties:
            if party in self._timeslots:
                self._timeslots[party].disconnect()
            self._timeslots[party] = Timeslot(party.timeslots[0], medium)

    def await_path(self, source: Party, destination: Party) -> None:
        self.gateway.await_path(self._timeslots[source], self._timeslots[destination])

    def stream(self, source: Party, destination: Party) -> Stream:
        return Stream(self._timeslots[source], self._timeslots[destination])

    def expect_silence(self, one: Party, other: Party) -> None:
        """Once the gateway lists no connection but the test's own, nothing passes either way."""
        own = {timeslot.connection for timeslot in self._timeslots.values()}
        wait_until(lambda: self.gateway.connections() == own, "lineid's connections to be deleted")
        for source, destination in (one, other), (other, one):
            heard = self.gateway.carried(self._timeslots[source], self._timeslots[destination])
            assert heard == b"", f"{destination.name} hears {source.name}"

    def ring(self, caller: Party, called: Party) -> None:
        """The caller must hear the called side before answer (Q.764 2.1.1.1, Q.931 5.4)."""
        called.alert()
        caller.expect_alerting()
        self.await_path(called, caller)

    def talk(self, caller: Party, called: Party) -> str:
        """Returns the connected number."""
        called.answer()
        connected = caller.expect_answer()
        self.await_path(caller, called)
        self.await_path(called, caller)
        return connected

    def clear(self, first: Party, second: Party) -> None:
        first.hang_up()
        second.expect_clearing(NORMAL_CLEARING)
        if isinstance(second, Partner):
            second.await_delivery()
        self.expect_silence(first, second)

    def close(self) -> None:
        self._unplug()
        with contextlib.ExitStack() as stack:
            for peer in self.capture, *self.parties, self.gateway:
                stack.callback(peer.close)

    def _unplug(self) -> None:
        while self._timeslots:
            self._timeslots.popitem()[1].close()
