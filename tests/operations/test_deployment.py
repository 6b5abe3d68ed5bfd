"""Docker and Grafana do not run here. The compose file's own services do, as processes, under a real Prometheus."""

import asyncio
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
import yaml
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from housetick.catalogue import SERVICES
from housetick.contracts.names import slug
from housetick.contracts.portfolio import PortfolioSettings
from housetick.contracts.settings import load_settings
from housetick.operations.demo.play import play_through
from housetick.operations.local.children import Child
from housetick.streaming.runtime.http import _guard
from housetick.streaming.runtime.tokens import Gate
from tests.support.kafka import free_ports
from tests.support.markets import write
from tests.support.paths import ROOT
from tests.support.system import eventually, http_get
from tests.support.tools import output_of, tool

RULES = ROOT / "deploy/prometheus/alerts.yml"
DASHBOARDS = [json.loads(path.read_text()) for path in (ROOT / "deploy/grafana/dashboards").glob("*.json")]
PANELS = [panel for board in DASHBOARDS for panel in board["panels"]]


@pytest.fixture(scope="module")
def compose():
    return json.loads(output_of("docker-compose", "config", "--format", "json", cwd=ROOT))["services"]


def test_every_container_is_checked_unprivileged_and_on_loopback(compose):
    assert compose.keys() == {*SERVICES, "kafka", "prometheus", "grafana"}
    for service in compose.values():
        assert service["healthcheck"]["test"]
        assert service["user"] not in ("0", "root")
        assert all(port["host_ip"] == "127.0.0.1" for port in service.get("ports", ()))
        assert all(Path(each["source"]).is_dir() for each in service.get("volumes", ()) if each["type"] == "bind")
    assert not compose["portfolio"].keys() & {"ports", "container_name"}  # Either would stop --scale.


def test_prometheus_scrapes_every_service():
    (job,) = yaml.safe_load(RULES.with_name("prometheus.yml").read_text())["scrape_configs"]
    assert sorted(job["dns_sd_configs"][0]["names"]) == sorted(SERVICES)


def test_every_alert_is_tested_and_has_a_runbook_entry():
    assert "SUCCESS" in output_of("promtool", "check", "config", RULES.with_name("prometheus.yml"))
    assert "SUCCESS" in output_of("promtool", "test", "rules", RULES.with_name("alerts_test.yml"))
    headings = re.findall(r"(?m)^## (.+)", (ROOT / "docs/runbook.md").read_text())
    for rule in yaml.safe_load(RULES.read_text())["groups"][0]["rules"]:
        assert rule["annotations"]["runbook"].partition("#")[2] in map(slug, headings)
        assert f"alertname: {rule['alert']}\n" in RULES.with_name("alerts_test.yml").read_text()


def test_every_bar_starts_at_zero():
    gauges = [panel for panel in PANELS if panel["type"] == "bargauge"]
    assert {panel["fieldConfig"]["defaults"].get("min") for panel in gauges} == {0}


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:7402", 200),
        ("gateway", 200),
        ("172.18.0.5:7402", 200),
        ("desk.example", 200),
        ("other.example", 403),
    ],
)
async def test_under_compose_a_page_of_another_site_cannot_read(compose, host, status):
    """The guard has the compose file's settings. The test's own server listens on loopback."""
    with mock.patch.dict(os.environ, compose["gateway"]["environment"] | {"HOUSETICK_HTTP_HOSTS": "Desk.example"}):
        settings = load_settings()

    async def figures(_):
        return web.Response(text="figures")

    app = web.Application(middlewares=[_guard(Gate(settings), settings)])
    app.router.add_get("/", figures)
    async with TestClient(TestServer(app)) as client:
        assert (await client.get("/", headers={"Host": host})).status == status


def query_of(title):
    return next(panel["targets"][0]["expr"] for panel in PANELS if panel["title"] == title)


def start_prometheus(system, port):
    """On the shipped file, with our own addresses in place of the compose network's."""
    config = yaml.safe_load(RULES.with_name("prometheus.yml").read_text())
    (job,) = config["scrape_configs"]
    names = job.pop("dns_sd_configs")[0]["names"]
    job["static_configs"] = [
        {"targets": [f"127.0.0.1:{system.ports[name]}"], "labels": {"__meta_dns_name": name}} for name in names
    ]
    config |= {"global": {"scrape_interval": "1s"}, "rule_files": [str(RULES)]}
    flags = {
        "config.file": write(system.folder, "prometheus.yml", yaml.dump(config)),
        "storage.tsdb.path": system.folder / "tsdb",
    }
    command = [tool("prometheus"), f"--web.listen-address=127.0.0.1:{port}", *(f"--{k}={v}" for k, v in flags.items())]
    system.children["prometheus"] = Child(command, system.folder / "prometheus.log")


def test_the_compose_services_run_the_demo_and_every_panel_has_data(compose, system):
    port, environments = free_ports(), {}
    for number, name in enumerate(SERVICES, start=port + 1):
        addresses = {
            "HOUSETICK_LISTEN": "127.0.0.1",
            "HOUSETICK_HTTP_PORT": str(number),
            "HOUSETICK_INBOX": str(system.folder / "inbox"),
        }
        environments[name] = os.environ | compose[name]["environment"] | system.env | addresses
        environments[name]["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        system.ports[name] = number
        system.children[name] = Child(compose[name]["command"], system.folder / f"{name}.log", environments[name])
    start_prometheus(system, port)

    def answer_to(query):
        query = query.replace("$portfolio", ".*").replace("$__range", "6h").replace("$__rate_interval", "1m")
        found = http_get(port, "/api/v1/query", params={"query": query})
        assert found.status_code != 400, found.text
        return found.json()["data"]["result"] if found.is_success else []

    def has_data(query):
        return any(sample["value"][1] != "NaN" for sample in answer_to(query))

    eventually(lambda: all(map(system.is_ready, SERVICES)) and has_data(f"sum(up) == {len(SERVICES)}"), 150)
    assert subprocess.run(compose["nneg"]["healthcheck"]["test"][1:], env=environments["nneg"]).returncode == 0
    # Prometheus counts the first release only if it has seen the histogram empty.
    assert has_data('housetick_release_to_result_seconds_count{service="portfolio"} == 0')
    asyncio.run(play_through(system.settings, 500, 3, 1, print))
    queries = [target["expr"] for panel in PANELS for target in panel["targets"]]
    watched = set(re.findall(r"housetick_\w+", RULES.read_text()))
    assert len(queries) > 30
    for query in (*queries, *watched):
        print(query)
        eventually(lambda query=query: has_data(query))
    for name in ("gateway", "portfolio"):
        output_of("promtool", "check", "metrics", input=http_get(system.ports[name], "/metrics").text)
    lines = [json.loads(line) for line in (system.folder / "portfolio.log").read_text().splitlines()]
    assert next(line["version"] for line in lines if line["event"] == "published") == 3

    bands = [sample["metric"]["band"] for sample in answer_to(query_of("Balance by LTV"))]
    assert bands == PortfolioSettings().band_names
    # The groups of a saved slice add up to the book's own gauge, in the same scrape.
    by_type = 'sum(housetick_slice_group_gbp{slice="by type", measure="balance"})'
    assert has_data(f"abs({by_type} - sum(housetick_portfolio_balance_gbp)) < 0.01")
    assert answer_to(query_of("Services down"))[0]["value"][1] == "0"
    # A container that has stopped leaves DNS, and so has no `up` at all.
    without_the_clock = query_of("Services down").replace('job="housetick"', 'job="housetick", component!="clock"')
    assert answer_to(without_the_clock)[0]["value"][1] == "1"
