"""A processor is its own folder, its contract and one line of the registry. The folder toy/ holds the first two."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.checkout import Checkout
from tests.support.markets import write
from tests.support.system import System, eventually, http_get
from tests.support.tools import output_of, tool

TOY = Path(__file__).with_name("toy")


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """Add the toy to a copy of the source, as docs/architecture.md says to."""
    copy = Checkout(tmp_path_factory.mktemp("checkout"))
    shutil.copytree(TOY / "folder", copy.package / "processors/toy")
    shutil.copy(TOY / "contract.py", copy.package / "contracts/toy.py")
    shutil.copy(TOY / "toy.proto", copy.folder / "proto/housetick/v1")
    registry = copy.package / "registry.py"
    registry.write_text(registry.read_text().replace("PROCESSORS = (\n", 'PROCESSORS = (\n    "toy",\n'))
    generated = copy.run("python", "scripts/generate.py")
    assert generated.returncode == 0, generated.stderr
    return copy


def test_it_keeps_to_the_layers_and_has_its_command(checkout):
    assert checkout.lint_imports().returncode == 0
    assert checkout.run("housetick", "rent", 200_000, 5).stdout == "10,000.00\n"


def test_it_gets_apply_restarts_past_versions_a_preview_and_metrics(checkout, brokers, tmp_path):
    with System(brokers, tmp_path) as system:
        system.start("gateway", "toy", **checkout.env)

        def housetick(*arguments):
            return checkout.run("housetick", *arguments, env=system.env)

        def publish(period, price, *flags):
            ran = housetick("publish", "--series", "prices", "--period", period, "--value", price, "--json", *flags)
            assert ran.returncode == 0, ran.stderr
            return json.loads(ran.stdout)

        def rent_at(version):
            request = json.dumps({"name": "flat", "version": version})
            method = "housetick.v1.ToyService/GetRent"
            reply = output_of("grpcurl", "-plaintext", "-d", request, system.settings.gateway, method)
            return json.loads(reply)["rent"].get("yearly_rent")

        # `apply` checks the definition, and warns of a series that is not there yet.
        letting = '[letting.flat]\nprice_series = "prices"\nyield_pct = {}\n'
        refused = housetick("apply", write(tmp_path, "bad.toml", letting.format(500)))
        assert (refused.returncode, "letting.flat: yield_pct" in refused.stderr) == (2, True)
        applied = housetick("apply", write(tmp_path, "good.toml", letting.format(5)))
        assert applied.stdout == "letting flat: applied (version 1).\n"
        assert 'waits for the series "prices"' in applied.stderr

        # At a yield of 5%, a price of 200,000 is a rent of 10,000, and 202,000 is one of 10,100.
        assert rent_at(publish("2025-01", 200_000)["version"]) == 10_000
        previewed = publish("2025-02", 202_000, "--dry-run")
        assert previewed["effects"] == [
            {"service": "toy", "result": "rent/flat", "figure": "yearly_rent", "before": 10_000, "after": 10_100}
        ]

        # It catches up with what was published while it was dead, and every earlier version still answers.
        system.kill("toy")
        assert publish("2025-02", 202_000)["version"] == 3
        system.start("toy", **checkout.env)
        assert [rent_at(version) for version in (3, 2, 1)] == [10_100, 10_000, None]

        metrics = system.metrics("gateway")
        assert metrics["housetick_letting_rent_gbp", "flat"] == 10_100
        eventually(lambda: system.metrics("gateway")["housetick_service_healthy", "toy"] == 1)
        assert http_get(system.ports["gateway"], "/api/GetRent?name=flat").json()["rent"]["yearly_rent"] == 10_100

        # A watch gives each later result, and ends when the letting is removed.
        request = json.dumps({"name": "flat", "after_version": 2})
        method = "housetick.v1.ToyService/WatchRent"
        command = [tool("grpcurl"), "-plaintext", "-max-time", "120", "-d", request, system.settings.gateway, method]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as watch:
            eventually(lambda: system.metrics("gateway").get(("housetick_grpc_streams", "WatchRent")))
            assert housetick("remove", "letting", "flat").returncode == 0
            results, error = watch.communicate()
        assert json.loads(results)["rent"]["yearly_rent"] == 10_100
        assert 'The letting "flat" was removed at version 4.' in error
