"""Fitting a calibration on the live sales, and applying it like any other definition."""

from dataclasses import dataclass, replace

from housetick.contracts.changes import Receipt, SourceFile
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name
from housetick.contracts.portfolio import CALIBRATION
from housetick.contracts.settings import Settings
from housetick.operations.changes.defining import define
from housetick.operations.changes.occasion import Occasion
from housetick.streaming.journal.stored_sales import sales_releases
from housetick.streaming.serving.programs import answer_from

_PROGRAM = "housetick.operations.refit"


@dataclass(frozen=True, slots=True, kw_only=True)
class RefitRequest:
    settings: Settings
    version: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Refitted:
    body: str
    """The calibration, as JSON."""
    note: str


async def refit(occasion: Occasion, name: str) -> Receipt:
    checked_name(name, CALIBRATION)
    version = occasion.ledger.version
    if not sales_releases(occasion.ledger, version):
        raise InputError("There are no sales to fit. Publish Price Paid files first.")
    request = RefitRequest(settings=occasion.journal.bus.settings, version=version)
    refitted: Refitted = await answer_from(_PROGRAM, request, doing="The fit")
    await occasion.journal.catch_up()
    source = SourceFile(name=f"the sales and prices at version {version}")
    receipt = await define(occasion, {(CALIBRATION, name): refitted.body}, source)
    return replace(receipt, notes=(refitted.note, *receipt.notes))
