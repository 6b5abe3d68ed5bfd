"""The commands that get or watch a scheme or a register in the running system."""

from housetick.options.general import After, AlwaysJson, Json, Timeout, Version
from housetick.options.live import connected
from housetick.processors.ownership.reports import show_scheme, show_surplus
from housetick.reports.records import show_record


def get_scheme(name: str, version: Version = None, timeout: Timeout = 120, as_json: Json = False) -> None:
    with connected(timeout) as client:
        show_scheme(client.scheme(name, version), as_json=as_json, live=True)


def get_register(name: str, version: Version = None, timeout: Timeout = 120, as_json: Json = False) -> None:
    with connected(timeout) as client:
        show_surplus(client.surplus(name, version), as_json=as_json, live=True)


def watch_scheme(name: str, after: After = None, as_json: AlwaysJson = True) -> None:
    with connected() as client:
        for figures in client.watch_scheme(name, after):
            show_record(figures)


def watch_register(name: str, after: After = None, as_json: AlwaysJson = True) -> None:
    with connected() as client:
        for surplus in client.watch_surplus(name, after):
            show_record(surplus)
