"""The commands that get and watch slices, for either kind of book. They load no calculations."""

from housetick.options.general import After, AlwaysJson, Json, KnownAt, Timeout, Version
from housetick.options.live import BasisName, PricingDay, WhenOptions, connected, version_known
from housetick.options.slices import (
    MoreGroupings,
    SavedName,
    ScenarioOrStress,
    SliceOptions,
    SliceOut,
    SliceScenario,
    check_nothing_beside_saved,
)
from housetick.reports.records import show_record
from housetick.reports.slices import show_columns, show_saved_slices, show_slice, slice_as_json
from housetick.reports.terminal import show_json


def get_slice(
    *,
    portfolio: str,
    more_groupings: MoreGroupings = None,
    slicing: SliceOptions,
    under: SliceScenario,
    saved: SavedName = "",
    when: WhenOptions,
    basis: BasisName = "",
    on: PricingDay = None,
    out: SliceOut = None,
    timeout: Timeout = 600,
    as_json: Json = False,
) -> None:
    query = slicing.query(more_groupings)
    if saved:
        check_nothing_beside_saved(query, under, others={"--as-at": when.as_at, "--basis": basis, "--on": on})
        with connected(timeout) as client:
            sliced = client.saved_slice(portfolio, saved, when.version_on(client))
        show_slice(sliced, as_json=as_json, live=True, out=out)
        return
    with connected(timeout) as client:
        sliced = client.slice(
            portfolio,
            when.version_on(client),
            by=query.by,
            measures=query.measures,
            where=query.where,
            scenario=under.supposed() or under.scenario,
            as_at=when.as_at,
            basis=basis,
            on=on,
        )
    show_slice(sliced, as_json=as_json, live=True, out=out)


def get_slices(
    portfolio: str, version: Version = None, known_at: KnownAt = None, timeout: Timeout = 120, as_json: Json = False
) -> None:
    with connected(timeout) as client:
        saved_slices = client.saved_slices(portfolio, version_known(client, version, known_at))
    show_saved_slices(saved_slices, portfolio=portfolio, as_json=as_json)


def watch_slice(portfolio: str, name: str, after: After = None, as_json: AlwaysJson = True) -> None:
    with connected() as client:
        for sliced in client.watch_slice(portfolio, name, after):
            show_json(slice_as_json(sliced, live=True))


def get_columns(
    portfolio: str, scenario: ScenarioOrStress = "", version: Version = None, as_json: Json = False
) -> None:
    with connected() as client:
        columns = client.columns(portfolio, version, scenario=scenario)
    if as_json:
        show_record(columns)
    else:
        show_columns(columns)
