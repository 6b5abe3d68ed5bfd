"""How an offer, and what became of it, are shown."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl

from housetick.contracts.avro_names import avro_name
from housetick.contracts.errors import InputError
from housetick.contracts.market import Outcome, Verdict
from housetick.contracts.records import to_json_fields
from housetick.market.releases import Offer
from housetick.market.series import STATUSES, Series
from housetick.operations.effects import Preview, Publication
from housetick.reports.terminal import pounds, say, show, show_json, show_table
from housetick.reports.writing import defused

_EFFECTS_SHOWN = 60


def as_csv(offer: Offer) -> str:
    """Return an offer as CSV, with a row for each observation, or for each row of a look-up."""
    if offer.lookup is not None:
        return defused(pl.DataFrame(offer.lookup.sectors or offer.lookup.areas)).write_csv()
    return defused(_observations_table(offer.series)).write_csv(float_scientific=False)


def _observations_table(offered: Iterable[Series]) -> pl.DataFrame:
    in_order = sorted(offered, key=lambda series: series.name)
    names = pl.Series([series.name for series in in_order])
    series_of_each_row = np.repeat(np.arange(len(in_order)), [len(series.periods) for series in in_order])
    periods: list[str] = []
    for series in in_order:
        periods += series.frequency.labels(series.periods.tolist())
    status_names = pl.Series([str(status) for status in STATUSES])
    columns = {
        "series": names.gather(series_of_each_row),
        "period": periods,
        "value": np.concatenate([series.values for series in in_order]),
        "volume": np.concatenate([series.volumes for series in in_order]),
        "status": status_names.gather(np.concatenate([series.statuses for series in in_order])),
    }
    return pl.DataFrame(columns, nan_to_null=True)


def report_publication(publication: Publication, *, as_json: bool) -> None:
    """Print what became of each offer. If any was held, then raise InputError, so that a script hears of it."""
    for outcome in publication.outcomes:
        for note in outcome.notes:
            say(note if note.startswith(outcome.source) else f"{outcome.source}: {note}")
        if not as_json:
            show(f"{outcome.source}: {_summary(outcome, dry_run=publication.is_dry_run)}")
    if as_json:
        show_json(_json_fields(publication))
    elif publication.preview:
        _show_preview(publication.preview)

    held = [outcome for outcome in publication.outcomes if outcome.verdict is Verdict.HELD]
    if held:
        raise InputError("\n".join(_why_held(outcome) for outcome in held))


def _json_fields(publication: Publication) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "version": max(outcome.version for outcome in publication.outcomes),
        "dry_run": publication.is_dry_run,
        "releases": [to_json_fields(outcome) for outcome in publication.outcomes],
    }
    if publication.preview:
        fields["effects"] = [to_json_fields(effect) for effect in publication.preview.effects]
        fields["events"] = [to_json_fields(event) for event in publication.preview.events]
    return fields


def _summary(outcome: Outcome, *, dry_run: bool) -> str:
    if outcome.verdict is not Verdict.RELEASED:
        verdict = f"would be {outcome.verdict}" if dry_run else outcome.verdict
        return f"{verdict} (version {outcome.version})."
    things = f"figures in {outcome.changed_series:,} series" if outcome.changed_series else "rows"
    changes = f"{outcome.new_observations:,} new and {outcome.revised_observations:,} revised {things}"
    if dry_run:
        return f"would release {changes}."
    return f"released {changes} (version {outcome.version})."


def _why_held(outcome: Outcome) -> str:
    message = f"{outcome.source} looks wrong, and is not applied. {' '.join(outcome.reasons)}"
    # A dry run holds nothing, and so has no id to give.
    if outcome.id:
        message += f" Run `housetick releases accept {outcome.id}` or `housetick releases drop {outcome.id}`."
    return message


def _show_preview(preview: Preview) -> None:
    if not preview.effects:
        show("No result would change.")
        return
    rows = [
        (effect.service, effect.result, effect.figure, _cell(effect.before), _cell(effect.after))
        for effect in preview.effects[:_EFFECTS_SHOWN]
    ]
    show_table(("Service", "Result", "Figure", "Now", "Would be"), rows, text_columns=3)
    if len(preview.effects) > _EFFECTS_SHOWN:
        show(f"And {len(preview.effects) - _EFFECTS_SHOWN:,} more, which --json lists.")
    event_counts = Counter(avro_name(type(event)) for event in preview.events)
    for kind, count in event_counts.items():
        show(f"{kind} events that it would send: {count:,}.")


def _cell(figure: int | float | str | None) -> int | str:
    """Give a float two decimal places, and a missing figure a dash."""
    if figure is None or isinstance(figure, float):
        return pounds(figure)
    return figure
