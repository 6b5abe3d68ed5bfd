"""Adding, changing and removing definitions."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace

from housetick.contracts.changes import DefinitionOutcome, Receipt, SourceFile
from housetick.contracts.choices import CONTROLS, Feed
from housetick.contracts.market import Verdict
from housetick.contracts.records import to_json
from housetick.operations.changes.occasion import Occasion
from housetick.operations.definitions import Definitions, need_the_market, record_in, warnings_about
from housetick.streaming.journal.definitions import keys_changed
from housetick.streaming.journal.entries import Definition
from housetick.streaming.journal.inventory import DefinitionKey
from housetick.streaming.journal.proposing import apply_or_hold
from housetick.streaming.journal.sales_indexes import names_sales_index
from housetick.streaming.serving.previews import Supposition

_VERDICTS_MOST_TELLING_FIRST = (Verdict.HELD, Verdict.APPLIED, Verdict.UNCHANGED)


async def define(occasion: Occasion, given: Mapping[DefinitionKey, str | None], file: SourceFile) -> Receipt:
    """Check definitions, which are JSON or else None for a removal, and then apply or hold each that is a change."""
    records = await asyncio.to_thread(_records_in, given)
    bodies = {key: to_json(records[key]) if key in records else None for key in given}
    # Every check is run before anything is written, since a later one may refuse the whole file.
    notes = await _warnings(occasion, records)
    changed = keys_changed(occasion.ledger, bodies)

    receipts = {}
    suppositions = []
    # Controls go last, so that they do not hold the rest of their own file.
    for kind, name in sorted(changed, key=lambda key: key[0] == CONTROLS):
        definition = Definition(
            kind=kind,
            name=name,
            body=bodies[kind, name],
            source=file.name,
            sha256=file.sha256,
            signature=occasion.signature,
        )
        receipts[kind, name] = await apply_or_hold(occasion.journal, definition, dry_run=occasion.dry_run)
        suppositions.append(Supposition(change=definition))

    version = occasion.ledger.live_version
    unchanged = Receipt(verdict=Verdict.UNCHANGED, version=version, summary="")
    outcomes = [_outcome(key, receipts.get(key, unchanged)) for key in given]
    held = [receipt for receipt in receipts.values() if receipt.verdict is Verdict.HELD]
    receipt = Receipt(
        verdict=min((outcome.verdict for outcome in outcomes), key=_VERDICTS_MOST_TELLING_FIRST.index),
        version=version,
        summary=", ".join(receipt.summary for receipt in receipts.values()),
        dry_run=occasion.dry_run,
        id=held[0].id if held else "",
        reasons=tuple(dict.fromkeys(reason for receipt in held for reason in receipt.reasons)),
        notes=notes,
        definitions=tuple(outcomes),
    )
    return await occasion.with_effects(receipt, suppositions)


def _records_in(given: Mapping[DefinitionKey, str | None]) -> Definitions:
    return {
        (kind, name): record_in(body, kind=kind, name=name) for (kind, name), body in given.items() if body is not None
    }


async def _warnings(occasion: Occasion, records: Definitions) -> tuple[str, ...]:
    timeline = occasion.timeline_for(tuple(Feed) if need_the_market(records) else ())
    state = await timeline.latest()
    bodies = {key: to_json(record) for key, record in records.items()}
    if any(map(names_sales_index, bodies.values())):
        state = await timeline.with_sales_index(state)
    # A warning may suggest a name, and must not suggest one that the token does not cover.
    books = {name: book for name, book in state.books.items() if occasion.grant.covers(name)}
    state_to_be = replace(state, books=books, definitions={**state.definitions, **bodies})
    return await asyncio.to_thread(tuple, warnings_about(records, state_to_be))


def _outcome(key: DefinitionKey, receipt: Receipt) -> DefinitionOutcome:
    kind, name = key
    return DefinitionOutcome(kind=kind, name=name, verdict=receipt.verdict, version=receipt.version, id=receipt.id)
