"""Observe a running gateway's HTTP routes and metrics."""

import pkgutil
import re
from importlib import import_module

import httpx
from prometheus_client.parser import text_string_to_metric_families

import housetick.v1
from tests.compatibility.surface import Surface

_PATHS = ("/", "/healthz", "/readyz", "/metrics", "/live", "/plotly.js")


def observe_routes(port):
    """Ask for each route that there might be, and keep those that answer."""
    surface = Surface()
    with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=90) as browser:

        def probe(route, *, method="GET", path, expected_status=200):
            # The body is not read, because that of /live never ends.
            with browser.stream(method, path) as response:
                if response.status_code == expected_status:
                    surface.add(f"{method} {route}")

        for path in _PATHS:
            probe(path, path=path)
        probe("/", method="POST", path="/", expected_status=303)
        probe("/schemas/ids/{id}", path="/schemas/ids/1")
        for stylesheet in re.findall(r"static/[\w.-]+\.css", browser.get("/").text)[:1]:
            probe("/static/{name}", path=f"/{stylesheet}")
        # A method that is served refuses a field that it does not have, with 400. Any other method gives 404.
        for method_name in _grpc_method_names():
            probe(f"/api/{method_name}", path=f"/api/{method_name}?no_such_field=1", expected_status=400)
    return surface


def _grpc_method_names():
    module_names = [module.name for module in pkgutil.iter_modules(housetick.v1.__path__)]
    files = [import_module(f"housetick.v1.{name}").DESCRIPTOR for name in module_names if name.endswith("_pb2")]
    return [method.name for file in files for service in file.services_by_name.values() for method in service.methods]


def observe_metrics(exposition):
    """Describe housetick's own metrics in the text that /metrics gives."""
    surface = Surface()
    for family in text_string_to_metric_families(exposition):
        # The Prometheus client adds a *_created gauge to each counter and histogram.
        if not family.name.startswith("housetick_") or family.name.endswith("_created"):
            continue
        name = f"{family.name}_total" if family.type == "counter" else family.name
        surface.add(name, facts=[family.type])
        for label in sorted({label for sample in family.samples for label in sample.labels}):
            surface.add(name, member=f"label {label}")
    return surface
