"""The alert rules and the dashboard, against the daemon and a real Prometheus."""

import contextlib
import http.client
import json
import re
from urllib.parse import urlencode

from peers.lineid import binary
from peers.process import Process
from peers.redis import PASSWORD, Redis
from peers.shipped import DEPLOY, EXAMPLES, ROOT, documents, output_of, run_example
from peers.waiting import PATIENCE_SECONDS, wait_until

ALERTS, ALERT_TESTS = DEPLOY / "prometheus/alerts.yml", DEPLOY / "prometheus/alerts.test.yml"
RULES = [rule for group in documents(ALERTS)[0]["groups"] for rule in group["rules"]]
DASHBOARD = json.loads((DEPLOY / "grafana/dashboard.json").read_text())
QUERIES = [target["expr"] for panel in DASHBOARD["panels"] for target in panel["targets"]]
VARIABLES = {"$job": "lineid", "$instance": ".+", "$__rate_interval": "1m"}
# These have no value but 0 until something goes wrong.
FAULTS = "lineid_alarms_total|lineid_discarded_messages_total"
# Nor have these where no call is routed, as in the laptop example.
ROUTED = "lineid_(route|circuit_group|media|mgcp)_"


def labels_by_metric():
    """From the manual, which a test of the daemon keeps the same as its table of metrics."""
    manual = (ROOT / "docs/operations.md").read_text()
    metrics = {}
    for name, kind, labels in re.findall(r"^\| `(lineid_\w+)` \| (\w+) \| (.*?) \|", manual, re.M):
        metrics[name] = set(re.findall(r"\w+", labels))
        if kind == "histogram":
            metrics[f"{name}_bucket"] = metrics[name] | {"le"}
    return metrics


class Prometheus(Process):
    """With the configuration that Compose gives it, but on loopback and in a hurry."""

    def __init__(self, directory):
        text = (DEPLOY / "compose/prometheus.yml").read_text()
        text = text.replace("lineid:", "127.0.0.1:").replace("5s", "500ms")
        (directory / "prometheus.yml").write_text(text.replace("alerts.yml", str(ALERTS)))
        super().__init__(
            directory / "prometheus.log",
            "prometheus",
            "--config.file=prometheus.yml",
            "--storage.tsdb.path=data",
            "--web.listen-address=127.0.0.1:9090",
        )
        self.await_log("Server is ready")

    def ask(self, path, **arguments):
        connection = http.client.HTTPConnection("127.0.0.1", 9090, timeout=PATIENCE_SECONDS)
        with contextlib.closing(connection):
            connection.request("GET", f"/api/v1/{path}?{urlencode(arguments)}")
            answer = json.load(connection.getresponse())
        assert answer["status"] == "success", answer
        return answer["data"]

    def await_values(self, query):
        def values():
            samples = self.ask("query", query=query)["result"]
            return [sample for sample in samples if sample["value"][1] != "NaN"]

        return wait_until(values, f"an answer to {query}")


def test_each_alert_fires_when_it_should():
    output_of("promtool", "test", "rules", ALERT_TESTS)
    tested = set(re.findall(r"Lineid\w+", ALERT_TESTS.read_text()))
    assert tested == {rule["alert"] for rule in RULES}


def test_every_metric_that_deploy_names_exists():
    files = [path for path in DEPLOY.rglob("*") if path.suffix in (".json", ".yaml", ".yml")]
    named = {name for path in files for name in re.findall(r"\blineid_\w+", path.read_text())}
    assert named
    assert named - labels_by_metric().keys() == set()


def test_every_label_that_a_query_selects_or_groups_by_exists():
    metrics = labels_by_metric()
    for query in [*QUERIES, *(rule["expr"] for rule in RULES)]:
        known = {"job", "instance"}.union(*map(metrics.get, re.findall(r"lineid_\w+", query)))
        groups = " ".join(re.findall(r"\b(?:by|ignoring) \((.*?)\)", query))
        used = {*re.findall(r'(\w+)(?:=~?|!=)"', query), *re.findall(r"\w+", groups)}
        assert used - known == set(), query


def test_prometheus_answers_the_dashboard_about_the_calls_of_compose(start, tmp_path):
    services = documents(DEPLOY / "compose/compose.yaml")[0]["services"]
    variables = [f"{name}={value}" for name, value in services["lineid"]["environment"].items()]
    variables = [it.replace("//redis:", f"//lineid:{PASSWORD}@127.0.0.1:") for it in variables]
    start(Redis(tmp_path))
    laptop = str(EXAMPLES / "laptop.toml")
    command = [word.replace("/etc/lineid", laptop) for word in services["network"]["command"]]
    # The network is killed with calls up, which a stop would wait for.
    start(run_example(tmp_path / "lineid.log", "laptop.toml", *variables, "LINEID_STOP__DRAIN=1ms"))
    prometheus = start(Prometheus(tmp_path))
    network = Process(tmp_path / "network.log", binary(), *command)
    try:
        for query in QUERIES:
            for name, value in VARIABLES.items():
                query = query.replace(name, value)
            if "or vector(0)" in query or not re.search(f"{FAULTS}|{ROUTED}", query):
                prometheus.await_values(query)
            else:
                samples = prometheus.ask("query", query=query)["result"]
                assert [it for it in samples if it["value"][1] != "0"] == []
        prometheus.await_values("lineid_recovery_kept_calls > 0")
        (group,) = prometheus.ask("rules")["groups"]
        assert [rule["health"] for rule in group["rules"]] == ["ok"] * len(RULES)
        assert prometheus.ask("query", query='ALERTS{alertstate="firing"}')["result"] == []
    finally:
        network.kill()


def test_the_laptop_example_carries_every_call_as_it_stands(start, tmp_path):
    start(run_example(tmp_path / "lineid.log", "laptop.toml"))
    command = "load", "--config", EXAMPLES / "laptop.toml", "--rate", "100", "--duration", "1s"
    report = json.loads(output_of(binary(), *command, "--json"))
    assert (report["completed"], report["failed"]) == (100, 0)
