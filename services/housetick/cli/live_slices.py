"""The commands `get slice` and `get columns`, for either kind of book. They load no calculations."""

from housetick.options.general import Json, Timeout, Version
from housetick.options.live import BasisName, PricingDay, WhenOptions, connected
from housetick.options.slices import MoreGroupings, ScenarioOrStress, SliceOptions, SliceOut, SliceScenario
from housetick.reports.records import show_record
from housetick.reports.slices import show_columns, show_slice


def get_slice(
    *,
    portfolio: str,
    more_groupings: MoreGroupings = None,
    slicing: SliceOptions,
    under: SliceScenario,
    when: WhenOptions,
    basis: BasisName = "",
    on: PricingDay = None,
    out: SliceOut = None,
    timeout: Timeout = 600,
    as_json: Json = False,
) -> None:
    query = slicing.query(more_groupings)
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


def get_columns(
    portfolio: str, scenario: ScenarioOrStress = "", version: Version = None, as_json: Json = False
) -> None:
    with connected() as client:
        columns = client.columns(portfolio, version, scenario=scenario)
    if as_json:
        show_record(columns)
    else:
        show_columns(columns)
