"""What deploy/ holds, checked with the tools that can read it. deploy/trials/run does the rest."""

import re
from pathlib import Path

import pytest

from peers.lineid import binary
from peers.shipped import DEPLOY, EXAMPLES, ROOT, documents, output_of

EACH_MANIFEST = pytest.mark.parametrize(
    "manifests", sorted(DEPLOY.glob("kubernetes/*.yaml")), ids=lambda it: it.name
)
COMPOSE = DEPLOY / "compose/compose.yaml"


def check(config, *variables):
    output_of("env", *variables, binary(), "check", "--config", config)


@pytest.mark.parametrize(
    "config", sorted([*EXAMPLES.glob("*.toml"), *DEPLOY.rglob("*.toml")]), ids=lambda it: it.name
)
def test_a_configuration_has_no_fault_and_no_warning(config):
    check(config)


@EACH_MANIFEST
def test_the_configuration_of_a_pod_is_valid_with_its_variables(manifests, tmp_path):
    # The first of each kind is lineid's own.
    resources = {resource["kind"]: resource for resource in reversed(documents(manifests))}
    for name, text in resources["ConfigMap"]["data"].items():
        (tmp_path / name).write_text(text)
    (container,) = resources["Deployment"]["spec"]["template"]["spec"]["containers"]
    variables = [f"{it['name']}={it['value']}" for it in container["env"] if "value" in it]
    variables += re.findall(r"LINEID_\w+=\S+", (ROOT / "Dockerfile").read_text())
    check(tmp_path, *(it.replace("$(NODE_IP)", "192.0.2.1") for it in variables))


@EACH_MANIFEST
def test_the_manifests_fit_the_schema_of_kubernetes(manifests):
    report = output_of("kubernetes-validate", "--strict", manifests)
    assert report.count(" passed ") == len(documents(manifests))


def test_compose_reads_its_file_and_every_mounted_file_exists():
    text = output_of("docker-compose", "--file", COMPOSE, "config")
    sources = re.findall(r"^ +source: (/.*)$", text, re.MULTILINE)
    assert sources
    assert [source for source in sources if not Path(source).is_file()] == []


def test_the_dockerfile_passes_its_linter():
    output_of("hadolint", ROOT / "Dockerfile")


def test_the_package_holds_a_binary_that_runs_and_a_unit_that_systemd_accepts(tmp_path):
    uncompressed = "env", "DPKG_DEB_COMPRESSOR_TYPE=none"
    package = output_of(*uncompressed, DEPLOY / "debian/build", binary(), tmp_path).strip()
    root = tmp_path / "root"
    output_of("dpkg-deb", "--extract", package, root)

    assert "libc6 (>= " in output_of("dpkg-deb", "--field", package, "Depends")
    output_of(root / "usr/bin/lineid", "check", "--config", root / "etc/lineid/lineid.toml")
    assert "SIGHUP" in output_of("zcat", root / "usr/share/man/man1/lineid-run.1.gz")
    socket = "/run/lineid/lineid.sock"
    assert f"[default: {socket}]" in output_of(root / "usr/bin/lineid", "status", "--help")
    for conffile in "etc/lineid/lineid.toml", "etc/logrotate.d/lineid":
        assert socket in (root / conffile).read_text()
    complete = (
        'source "$0"; COMP_WORDS=(lineid ctl unb) COMP_CWORD=2; _lineid lineid unb ctl;'
        'echo "${COMPREPLY[@]}"'
    )
    script = root / "usr/share/bash-completion/completions/lineid"
    assert output_of("bash", "-c", complete, script) == "unblock\n"

    unit = tmp_path / "lineid.service"
    text = (root / "lib/systemd/system/lineid.service").read_text()
    unit.write_text(text.replace("/usr/bin/lineid", f"{root}/usr/bin/lineid"))
    output_of("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", unit)
    output_of("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
