"""The bridge of an equity-release book. The loans that stay are priced again after each step."""

from collections.abc import Iterator
from dataclasses import replace

from housetick.books.block import Block
from housetick.books.bridging.bridger import Bridger, Crossing, Stage, Step, measure_names
from housetick.books.bridging.comparison import Comparison
from housetick.books.bridging.cutting import Cut, Rows
from housetick.books.bridging.matching import Matches, matched_loans
from housetick.books.price_age import book_freshness, loans_by_region
from housetick.books.sums import Sums
from housetick.contracts.bridges import Bridge, BridgeEnd, BridgeQuery
from housetick.contracts.choices import BookKind
from housetick.contracts.market import stale_notes
from housetick.processors.nneg.model.loan_prices import PricedLoans
from housetick.processors.nneg.model.pricing import MODEL_REVISION, Pricer
from housetick.processors.nneg.model.views import BookView

_ENDED_LOANS = Step("ended_loans", "Loans that ended")
_TIME = Step("time", "Time: interest rolled up, and borrowers older")
_CURVE = Step("curve", "Yield curve")
_INDEX = Step("index", "House prices")
_BASIS = Step("basis", "Basis")
_CHANGED_LOANS = Step("changed_loans", "Loans whose details changed")

_BY_REGION = "loans by region"
_USUAL_MEASURES = ("guarantee_cost", "loan_value", "balance")
_OTHER_MEASURES = ("loans", "indexed_value", "weighted_ltv_pct")


class GuaranteeBridge(Comparison[Bridge]):
    """A query that has been checked against both ends."""

    def __init__(self, query: BridgeQuery, *, opening: BookView, closing: BookView) -> None:
        self._opening = replace(opening, stress_name=query.scenario)
        self._closing = replace(closing, stress_name=query.scenario)
        catalogue = closing.catalogue
        names = measure_names(query.measures, usual=_USUAL_MEASURES, others=_OTHER_MEASURES)
        self._bridger = Bridger(
            measures=[catalogue.measure(name) for name in names],
            first_step=_ENDED_LOANS,
            steps=(_TIME, _CURVE, _INDEX, _BASIS, _CHANGED_LOANS),
            cut=Cut.of(query.by, opening=opening.catalogue, closing=catalogue),
        )

    def sums(self, *, old_block: Block, block: Block) -> Sums:
        matches = matched_loans(old_block, block)
        crossing = Crossing(
            opening=self._opening.priced(old_block),
            closing=self._closing.priced(block),
            matches=matches,
            leaving=matches.gone,
            joining=matches.added,
            stages=self._stages(old_block=old_block, block=block, matches=matches),
        )
        sums = self._bridger.sums(crossing)
        sums[_BY_REGION] = loans_by_region(block, self._closing.table)
        return sums

    def result_from(self, sums: Sums) -> Bridge:
        opening_notes = self._opening.pricer.footing.notes
        closing_notes = self._closing.pricer.footing.notes
        notes = [f"At the start: {note}" for note in opening_notes if note not in closing_notes]
        notes += [note if note in opening_notes else f"At the end: {note}" for note in closing_notes]
        notes += stale_notes(book_freshness(sums[_BY_REGION], self._closing.table, self._closing.market))
        return self._bridger.bridge_from(
            sums,
            notes=notes,
            portfolio=self._closing.portfolio,
            kind=BookKind.EQUITY_RELEASE,
            model_revision=MODEL_REVISION,
            opening=_described(self._opening),
            closing=_described(self._closing),
            scenario=self._closing.stress_name,
        )

    def _stages(self, *, old_block: Block, block: Block, matches: Matches) -> Iterator[Stage[PricedLoans]]:
        old_rows, new_rows = matches.in_both()
        rows = Rows(opening=old_rows, closing=new_rows)
        as_they_were = old_block.take(old_rows)
        view = self._opening
        for step, next_view in self._views_after_each_step().items():
            if next_view.table is not view.table or next_view.pricer != view.pricer:
                yield Stage(step=step, loans=next_view.priced(as_they_were), rows=rows)
            view = next_view
        if old_block is not block:
            yield Stage(step=_CHANGED_LOANS, loans=view.priced(block.take(new_rows)), rows=rows)

    def _views_after_each_step(self) -> dict[Step, BookView]:
        old_pricer = self._opening.pricer
        day = self._closing.pricer.day
        on_old_basis = Pricer.on(old_pricer.name, old_pricer.basis, replace(self._closing.market, day=day))

        # Time leaves the spot rate for each term as it was. Nothing has a curve until there is a day.
        aged = replace(old_pricer, day=day, curve=old_pricer.curve if day else None)
        # The closing market may lack a series that only the opening basis names. That is then the basis's step.
        on_new_curve = replace(aged, curve=on_old_basis.curve or aged.curve)
        growth = aged.linked_growth if on_old_basis.linked_growth.problem else on_old_basis.linked_growth
        with_new_growth = replace(on_new_curve, linked_growth=growth)
        return {
            _TIME: replace(self._opening, pricer=aged),
            _CURVE: replace(self._opening, pricer=on_new_curve),
            _INDEX: replace(self._opening, pricer=with_new_growth, table=self._closing.table),
            _BASIS: self._closing,
        }


def _described(view: BookView) -> BridgeEnd:
    return BridgeEnd(
        portfolio=view.portfolio,
        version=view.market.version,
        as_at=view.as_at,
        day=view.pricer.day,
        basis=view.pricer.name,
    )
