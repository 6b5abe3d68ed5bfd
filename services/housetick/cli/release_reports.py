"""How files and releases are shown."""

from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from housetick.contracts.errors import InputError
from housetick.contracts.market import Outcome, Verdict
from housetick.contracts.records import to_json_fields
from housetick.market.releases import Offer
from housetick.market.series import STATUSES
from housetick.reports.terminal import say, show, show_json, show_table
from housetick.reports.writing import defused
from housetick.streaming.journal.entries import Drop, Hold, Release

if TYPE_CHECKING:
    from housetick.operations.preview import Preview
    from housetick.streaming.journal.ledger import Ledger


def as_csv(offer: Offer) -> str:
    if offer.lookup is not None:
        return defused(pl.DataFrame(offer.lookup.sectors or offer.lookup.areas)).write_csv()
    series = sorted(offer.series, key=lambda each: each.name)
    rows = pl.DataFrame(
        {
            "series": pl.Series([each.name for each in series]).gather(
                np.repeat(np.arange(len(series)), [len(each.periods) for each in series])
            ),
            "period": [label for each in series for label in each.frequency.labels(each.periods.tolist())],
            "value": np.concatenate([each.values for each in series]),
            "volume": np.concatenate([each.volumes for each in series]),
            "status": pl.Series(list(map(str, STATUSES))).gather(np.concatenate([each.statuses for each in series])),
        },
        nan_to_null=True,
    )
    return defused(rows).write_csv(float_scientific=False)


def report(outcomes: list[Outcome], as_json: bool, preview: "Preview | None" = None) -> None:
    """A held release was not applied, so a script must hear of it: that raises, after everything is printed."""
    dry_run = preview is not None
    for outcome in outcomes:
        for note in outcome.notes:
            say(note if note.startswith(outcome.source) else f"{outcome.source}: {note}")
        if not as_json:
            show(f"{outcome.source}: {_summary(outcome, dry_run)}")
    if as_json:
        releases = [to_json_fields(outcome) for outcome in outcomes]
        found = {"version": max(each.version for each in outcomes), "dry_run": dry_run, "releases": releases}
        if preview:
            found |= {
                "effects": list(map(to_json_fields, preview.effects)),
                "events": list(map(to_json_fields, preview.events)),
            }
        show_json(found)
    elif preview:
        preview.show()
    if held := [outcome for outcome in outcomes if outcome.verdict is Verdict.HELD]:
        raise InputError("\n".join(_why_held(outcome) for outcome in held))


def _summary(outcome: Outcome, dry_run: bool) -> str:
    if outcome.verdict is not Verdict.RELEASED:
        return f"{'would be ' if dry_run else ''}{outcome.verdict} (version {outcome.version})."
    counts = f"{outcome.new_observations:,} new and {outcome.revised_observations:,} revised"
    what = f"{counts} figures in {outcome.changed_series:,} series" if outcome.changed_series else f"{counts} rows"
    return f"would release {what}." if dry_run else f"released {what} (version {outcome.version})."


def _why_held(outcome: Outcome) -> str:
    way_out = f" Run `housetick releases accept {outcome.id}` or `housetick releases drop {outcome.id}`."
    return (
        f"{outcome.source} looks wrong, and is not applied. {' '.join(outcome.reasons)}{way_out if outcome.id else ''}"
    )


def show_releases(ledger: "Ledger", only_held: bool, as_json: bool) -> None:
    dropped = {entry.hold for entry in ledger.entries if isinstance(entry, Drop)}
    rows: list[dict[str, Any]] = []
    for version, entry in enumerate(ledger.entries, start=1):
        if isinstance(entry, Release):
            state, more = "released", {"notes": list(entry.notes), "reasons": []}
        elif isinstance(entry, Hold):
            state = "held" if entry.id in ledger.held else "dropped" if entry.id in dropped else "accepted"
            more = {"notes": [], "reasons": list(entry.reasons)}
        else:
            continue
        if state == "held" or not only_held:
            when = entry.written_at.isoformat(timespec="seconds")
            about = {"source": entry.origin.source, "sha256": entry.origin.sha256, "written_at": when}
            rows.append({"id": entry.id, "version": version, "state": state, "feed": entry.feed, **about, **more})
    if as_json:
        show_json({"version": ledger.version, "releases": rows})
        return
    fields = ("id", "state", "feed", "written_at", "source", "version")
    show_table(("Id", "State", "Feed", "When", "Source", "Version"), ([row[f] for f in fields] for row in rows), 5)
    for row in rows:
        if row["state"] == "held":
            show(f"{row['id']} is held. {' '.join(row['reasons'])}")
