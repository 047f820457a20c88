"""What HTTP serves, before its real readers: promtool and Chromium."""

import json
import re
import socket
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

from peers.lineid import Lineid, binary
from peers.waiting import PATIENCE_SECONDS, wait_until

MARKUP = '<img src=x onerror=alert(1)> & "q" \\'
SECTIONS = f"""
    records.file = "records.jsonl"
    link.exchange = {{ protocol = "m3ua", transport = "tcp", connect = "127.0.0.1:2905" }}
    link.gateway = {{ protocol = "iua", transport = "tcp", connect = "127.0.0.1:9900" }}
    trunk.home = {{ links = "exchange", local_point_code = 200, remote_point_code = 100 }}
    agreement.'{MARKUP}'.boundary = "international"
    relay.overseas = {{ between = ["home", "abroad"], cics = "3001-3060" }}

    [link.partner]
    protocol = "m3ua"
    transport = "tcp"
    role = "sg"
    listen = "127.0.0.1:2906"

    [trunk.abroad]
    links = "partner"
    local_point_code = 100
    remote_point_code = 200
    network_indicator = "international"
    agreement = '{MARKUP}'
"""

expect.set_options(timeout=PATIENCE_SECONDS * 1000)


def access(name, interface, first_cic, line="e1"):
    return f"""
        [access.'{name}']
        link = "gateway"
        interface = {interface}
        line = "{line}"
        trunk = "home"
        first_cic = {first_cic}
        default_number = "020 7946 0100"
        numbers = "020 7946 01xx"
    """


@pytest.fixture
def in_service(start, tmp_path):
    """A daemon with calls going through it, some of whose channels are blocked."""
    accesses = access("head-office", 1, 1) + access(MARKUP, 2, 33) + access("shop", 3, 65, "bri")
    lineid = start(Lineid(tmp_path, SECTIONS + accesses, log_level="info"))
    lineid.await_log("started")
    (config,) = tmp_path.glob("*.toml")
    calls = ["--rate", "20", "--hold", "2s", "--duration", "2m"]
    with subprocess.Popen([binary(), "load", "--config", config, *calls]) as load:
        try:
            wait_until(lambda: "lineid_access_calls_total" in lineid.get("/metrics")[1], "a call")
            lineid.control("block", "access", "shop", "--channels", "2", "--hardware")
            yield lineid
        finally:
            load.kill()


@pytest.fixture
def page():
    """A tab in which any error, dialog or request to another origin fails the test."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path="/usr/bin/chromium")
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        problems, origins = [], set()
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("dialog", lambda dialog: problems.append(dialog.message))
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda request: origins.add(request.url.split("/")[2]))
        yield page
        browser.close()
        assert [it for it in problems if "net::ERR_CONNECTION" not in it] == []
        assert len(origins) == 1


def visit(page, lineid):
    lineid.await_log("started")
    (address,) = re.findall(r"serving HTTP listening=(\S+)", lineid.log())
    page.goto(f"http://{address}/")


def test_the_metrics_pass_promtool(in_service):
    _, metrics = in_service.get("/metrics")
    for family in ["circuits", "relay_calls_total", "identity_rules_total", "link_as_state"]:
        assert f"\nlineid_{family}{{" in metrics
    command = ["promtool", "check", "metrics"]
    verdict = subprocess.run(command, input=metrics, text=True, capture_output=True)
    assert (verdict.returncode, verdict.stdout, verdict.stderr) == (0, "", "")


def test_the_page_follows_the_daemon(in_service, page, tmp_path):
    visit(page, in_service)
    expect(page.locator("#state")).to_have_text("ready")
    expect(page.locator("#links .badge")).to_have_text(["active"] * 3)
    expect(page.locator("#accesses .channel")).to_have_count(62)
    expect(page.locator("#accesses .blocked")).to_have_attribute(
        "title", "channel 2, CIC 66: blocked"
    )
    expect(page.locator("#accesses .busy").first).to_be_visible()
    expect(page.locator("#rate")).to_have_text(re.compile(r"^[1-9]"))
    expect(page.locator("#share")).to_have_text(re.compile(r"^(9\d|100)%$"))
    expect(page.locator("#causes")).to_contain_text("normal clearing (16)")
    expect(page.locator("#trunks")).to_contain_text("200 → 100")
    expect(page.locator("#host")).to_have_text(socket.gethostname())
    expect(page.locator("#problems")).to_contain_text("an operator has blocked channel 2")
    expect(page.locator("#agreements")).to_contain_text("calling")
    colours = page.eval_on_selector_all(
        "#legend .channel",
        "all => all.map(it => getComputedStyle(it)).map(it => it.background + it.boxShadow)",
    )
    assert len(set(colours)) == 6

    for part in ["#accesses", "#agreements", "#trunks"]:
        expect(page.locator(part)).to_contain_text(MARKUP)
    expect(page.locator("img")).to_have_count(0)
    assert "2079460" not in page.inner_text("body")
    page.screenshot(path=tmp_path / "page.png", full_page=True)

    in_service.control("block", "link", "partner")
    expect(page.locator("#links")).to_contain_text("down, blocked")
    in_service.kill()
    expect(page.locator("#state")).to_have_text("no answer")


def test_a_page_that_is_opened_late_has_the_history(in_service, page):
    wait_until(lambda: len(json.loads(in_service.get("/history.json")[1])) > 3, "three samples")
    visit(page, in_service)
    curve = page.wait_for_selector("#call-graph .answered", state="attached")
    assert len(curve.get_attribute("points").split()) > 1
    expect(page.locator("#call-graph text")).to_contain_text(["0", "now"])


def test_the_page_says_why_a_gateway_is_failing(start, page, tmp_path):
    lineid = start(Lineid(tmp_path, SECTIONS + access(MARKUP, 1, 1), log_level="info"))
    visit(page, lineid)
    problems = page.locator("#problems")
    expect(problems).to_contain_text("127.0.0.1:2905: the peer refused the connection")
    expect(problems).to_contain_text(f"access {MARKUP}")
    with socket.create_connection(("127.0.0.1", 2906)) as partner:
        # RFC 4666: ASP Up, ASP Active, and DATA from point code 201 with an RSC.
        partner.sendall(bytes.fromhex("01000301 00000008 01000401 00000008"))
        partner.sendall(bytes.fromhex("01000101 0000001c 02100013 000000c9 00000064 05000000"))
        partner.sendall(bytes.fromhex("01001200"))
        for part in ["#problems", "#discards"]:
            expect(page.locator(part)).to_contain_text("origin 201, but trunk abroad expects 200")
        expect(page.locator("#links")).to_contain_text("active, refusing all traffic")
        expect(page.locator("#discarded")).to_have_text("1")
        expect(page.locator("img")).to_have_count(0)
        page.screenshot(path=tmp_path / "page.png", full_page=True)
        page.fill("#problem-filter", "ORIGIN")
        expect(problems.locator("strong")).to_have_text(["link partner"])


def test_the_page_shows_what_routes_calls(start, page, tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        routed = f"""
            [media.'{MARKUP}']
            address = "{address}"
            bind = "127.0.0.1:0"

            [circuits.'{MARKUP}']
            trunk = "home"
            cics = "100-199"
            media = '{MARKUP}'
            endpoint = "ds/{{n}}@mgw"

            [access.branch]
            link = "gateway"
            interface = 2
            line = "bri"
            media = '{MARKUP}'
            endpoint = "bri/{{n}}@mgw"
            default_number = "020 7946 0200"

            [route.'{MARKUP}']
            called = ["020 7946 0999"]
            to = ['{MARKUP}', "branch"]
        """
        sections = SECTIONS + access("shop", 1, 1, "bri") + routed
        lineid = start(Lineid(tmp_path, sections, log_level="info"))
        visit(page, lineid)
        lineid.control("block", "circuits", MARKUP, "--cics", "150")
        expect(page.locator("#media .badge")).to_have_text("silent")
        expect(page.locator("#media")).to_contain_text(address)
        expect(page.locator("#media")).to_contain_text("102 out of service")
        expect(page.locator("#routes")).to_contain_text(f"{MARKUP}, branch")
        expect(page.locator("#legend")).to_contain_text("99 media down")
        expect(page.locator("#accesses .blocked")).to_have_attribute("title", "CIC 150: blocked")
        for part in ["#accesses", "#media"]:
            expect(page.locator(part)).to_contain_text(MARKUP)
        expect(page.locator("img")).to_have_count(0)
        assert "7946" not in page.inner_text("#routes")
        page.screenshot(path=tmp_path / "page.png", full_page=True)

        page.fill("#filter", "branch")
        expect(page.locator("#accesses .channel")).to_have_count(2)
        expect(page.locator("#accesses .channel").first).to_have_attribute(
            "title", "channel 1: line down"
        )


def test_any_of_many_accesses_can_be_found_on_a_narrow_screen(start, page, tmp_path):
    accesses = "".join(access(f"shop-{n}", n, 2 * n, "bri") for n in range(1, 1001))
    lineid = start(Lineid(tmp_path, SECTIONS + accesses, log_level="info"))
    page.set_viewport_size({"width": 400, "height": 800})
    page.emulate_media(color_scheme="dark")
    visit(page, lineid)
    expect(page.locator("#state")).to_have_text(re.compile(r"^not ready, \d+ problems$"))
    expect(page.locator("#problems")).to_contain_text("and 995 more")
    expect(page.locator("#legend")).to_contain_text("2,000 line down")
    expect(page.locator("#more")).to_contain_text("700 more accesses")
    page.fill("#filter", "SHOP-999")
    expect(page.locator("#accesses .channel")).to_have_count(2)
    assert page.evaluate("document.documentElement.scrollWidth") == 400
    page.screenshot(path=tmp_path / "page.png", full_page=True)
