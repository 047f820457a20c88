"""tshark reads the demo's capture.

Each table has every message that carries a number, in order. What lineid sends follows from what
it was sent by Q.951 3.5.2 and 5.5.2, Q.731.5 6.4.2 and Q.81 3.9.3. A dash is an absent field.
"""

import pytest

from peers import tshark
from peers.lineid import demo

ISUP_FIELDS = (
    "isup.called",
    "isup.called_party_nature_of_address_indicator",
    "isup.calling",
    "isup.generic_number",
    "isup.connected_number",
    "isup.calling_party_nature_of_address_indicator",
    "isup.address_presentation_restricted_indicator",
    "isup.screening_indicator",
    "isup.screening_indicator_enhanced",
)
ISUP = """
    # An extension is completed.
    1632960002F  3 2079460123   -            -            3   0   1 -
    -            - -            -            1632960002   3   0   3 -
    # A false number is replaced.
    1632960002F  3 2079460100   -            -            3   0   3 -
    -            - -            -            1632960002   3   0   3 -
    # A restricted caller rings the office, then the police.
    2079460123F  3 1632960001   -            -            3   1   3 -
    -            - -            -            2079460123   3   0   1 -
    2079460999F  3 1632960001   -            -            3   1   3 -
    -            - -            -            2079460999   3   0   1 -
    # A presentation number goes abroad.
    12025550100F 4 1632960001   8081570123   -            3,3 0,0 3 0
    12025550100F 4 441632960001 448081570123 -            4,4 0,0 3 0
    -            - -            -            12025550100  4   0   3 -
    -            - -            -            12025550100  4   0   3 -
    # A restricted number stays at home.
    12025550100F 4 1632960001   -            -            3   1   3 -
    12025550100F 4 -            -            -            -   -   - -
    -            - -            -            12025550100  4   0   3 -
    -            - -            -            12025550100  4   0   3 -
    # A connected number comes home.
    12025550100F 4 1632960001   -            -            3   0   3 -
    12025550100F 4 441632960001 -            -            4   0   3 -
    -            - -            -            441632960003 4   0   3 -
    -            - -            -            1632960003   3   0   3 -
    # An emergency number gets no area code.
    999F         1 2079460123   -            -            3   0   1 -
    -            - -            -            2079460999   3   0   3 -
"""

DSS1_FIELDS = (
    "q931.called_party_number.digits",
    "q931.calling_party_number.digits",
    "q931.connected_number.digits",
    "q931.number_type",
    "q931.presentation_ind",
    "q931.screening_ind",
)
DSS1 = """
    # An extension is completed.
    1632960002 123        -          0x00,0x02 0x00 0x00
    -          -          1632960002 0x02      0x00 0x03
    # A false number is replaced.
    1632960002 7700900666 -          0x02,0x02 0x00 0x00
    -          -          1632960002 0x02      0x00 0x03
    # A restricted caller is hidden from the office, and shown to the police.
    2079460123 -          -          0x00,0x02 0x01 0x03
    -          -          2079460123 0x02      0x00 0x00
    2079460999 1632960001 -          0x02,0x02 0x01 0x03
    -          -          2079460999 0x02      0x00 0x00
    # An emergency call.
    999        123        -          0x00,0x04 0x00 0x00
    -          -          2079460999 0x02      0x00 0x03
    # A call from one PBX to another.
    2079460300 234        -          0x00,0x02 0x00 0x00
    2079460300 2079460234 -          0x02,0x02 0x00 0x01
    -          -          2079460300 0x02      0x00 0x00
    -          -          2079460300 0x02      0x00 0x01
"""
FAULTY = "_ws.malformed || _ws.expert.severity >= warning || data || !(m3ua || iua || mgcp)"


def rows(table):
    lines = [line.split() for line in table.strip().splitlines() if "#" not in line]
    return [[cell.strip("-") for cell in line] for line in lines]


@pytest.mark.parametrize("transport", ["sctp-udp", "tcp", "sctp"])
def test_tshark_finds_no_fault_and_every_number(tmp_path, transport):
    capture = tmp_path / "demo.pcap"
    demo("--transport", transport, "--pcap", capture)
    assert tshark.read(capture, FAULTY, "frame.number", "_ws.col.Info") == []
    for fields, table in (ISUP_FIELDS, ISUP), (DSS1_FIELDS, DSS1):
        assert tshark.read(capture, " || ".join(fields), *fields) == rows(table)
    connections = 'mgcp.req.verb == "CRCX" || mgcp.req.verb == "DLCX"'
    assert tshark.read(capture, connections, "mgcp.req.verb", "mgcp.req.endpoint") == [
        [verb, f"{access}/1@mgw"] for verb in ("CRCX", "DLCX") for access in ("clinic", "pharmacy")
    ]
