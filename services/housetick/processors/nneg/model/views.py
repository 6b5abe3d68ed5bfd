"""An equity-release book as it is asked for: in total, sliced, as a list of loans, or one loan at a time."""

from dataclasses import dataclass, replace

from housetick.books.block import Block
from housetick.books.dating import dating_notes
from housetick.books.indexing import IndexTable
from housetick.books.price_age import book_freshness, loans_by_region
from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.picking import Picker
from housetick.books.slicing.slicer import Slicer
from housetick.books.sums import Calculation, Sums
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.market import stale_notes
from housetick.contracts.nneg import ExplainedGuarantee, Footing, Guarantees
from housetick.contracts.own_columns import OwnColumn
from housetick.contracts.periods import month_label
from housetick.contracts.slices import LoanQuery, Slice, SliceQuery
from housetick.market.market import Market
from housetick.market.series import Ints
from housetick.processors.nneg.model.basis import NO_STRESS, Stress
from housetick.processors.nneg.model.catalogue import catalogue_of
from housetick.processors.nneg.model.later_dates import count_later, notes_on_later
from housetick.processors.nneg.model.loan_columns import loan_rows
from housetick.processors.nneg.model.loan_prices import PricedLoans
from housetick.processors.nneg.model.pricing import MODEL_REVISION, Pricer
from housetick.processors.nneg.model.totals import explain_guarantee, partial_sums, summarise

_LOANS_BY_REGION = "loans by region"
_LATER = "later than the day"


@dataclass(frozen=True, slots=True, kw_only=True)
class BookView:
    """Everything that the figures of an equity-release book depend on, apart from its loans."""

    portfolio: str
    own_columns: tuple[OwnColumn, ...]
    table: IndexTable
    pricer: Pricer
    market: Market
    stress_name: str = ""
    """One of the basis's stresses, or empty for none."""
    dates_are_chosen: bool = False
    """Whether the day or the month was asked for. If not, the totals and workings are as they are published."""

    @property
    def catalogue(self) -> Catalogue[PricedLoans]:
        return catalogue_of(self.portfolio, self.own_columns)

    @property
    def as_at(self) -> str | None:
        """The month of the house prices, if there are any."""
        return None if self.table.as_at is None else month_label(self.table.as_at)

    @property
    def stress(self) -> Stress:
        stresses = {"": NO_STRESS} | {stress.name: stress for stress in self.pricer.basis.stresses}
        if self.stress_name not in stresses:
            names = ", ".join(f'"{name}"' for name in stresses if name) or "none"
            raise NotFoundError(f'The basis "{self.pricer.name}" has no stress "{self.stress_name}". It has {names}.')
        return stresses[self.stress_name]

    def check_can_price(self) -> None:
        """Refuse to go on with no day or no curve. This is for a result that would then have no figures at all."""
        if self.pricer.curve is None:
            raise InputError(self.pricer.what_is_missing)

    def priced(self, block: Block) -> PricedLoans:
        return PricedLoans(block, table=self.table, pricer=self.pricer, stress=self.stress)

    def footing_sums(self, block: Block) -> Sums:
        """Return the counts of loans that `footing_from` needs."""
        by_region = loans_by_region(block, self.table)
        return Sums({_LOANS_BY_REGION: by_region, _LATER: count_later(block, self.pricer.day)})

    def footing_from(self, sums: Sums, *more_notes: str) -> Footing:
        """Return what a whole book's result rests on, with notes on whatever is stale or is later than the day."""
        stale_prices = stale_notes(book_freshness(sums[_LOANS_BY_REGION], self.table, self.market))
        later = notes_on_later(sums[_LATER], table=self.table, day=self.pricer.day)
        return _with_notes(
            self.pricer.footing, [*dating_notes(self.table, self.market), *stale_prices, *later, *more_notes]
        )

    def _with_later_noted(self, footing: Footing, later: Ints) -> Footing:
        if not self.dates_are_chosen:
            return footing
        return _with_notes(footing, notes_on_later(later, table=self.table, day=self.pricer.day))

    def totals(self) -> Calculation[Guarantees]:
        def sums_of(block: Block) -> Sums:
            sums = partial_sums(block, self.table, self.pricer)
            sums[_LATER] = count_later(block, self.pricer.day)
            return sums

        def result_from(sums: Sums) -> Guarantees:
            book = summarise(sums, portfolio=self.portfolio, pricer=self.pricer, table=self.table, market=self.market)
            return replace(book, footing=self._with_later_noted(book.footing, sums[_LATER]))

        return Calculation(sums_of=sums_of, result_from=result_from)

    def explain(self, loan: Block) -> ExplainedGuarantee:
        """Return the price of a block that holds one loan, with its working."""
        explained = explain_guarantee(loan, pricer=self.pricer, table=self.table, market=self.market)
        return replace(explained, footing=self._with_later_noted(explained.footing, count_later(loan, self.pricer.day)))

    def picker(self, query: LoanQuery) -> Picker[PricedLoans]:
        return Picker(query, self.catalogue, work_out=self.priced, export=loan_rows)

    def sliced(self, query: SliceQuery) -> Calculation[Slice]:
        slicer = Slicer(query, self.catalogue)

        def sums_of(block: Block) -> Sums:
            return slicer.sums(self.priced(block)).plus(self.footing_sums(block))

        def result_from(sums: Sums) -> Slice:
            return slicer.slice_from(
                sums,
                notes=self.footing_from(sums).notes,
                portfolio=self.portfolio,
                version=self.market.version,
                model_revision=MODEL_REVISION,
                as_at=self.as_at,
                scenario=self.stress_name,
                basis=self.pricer.name,
                day=self.pricer.day,
            )

        return Calculation(sums_of=sums_of, result_from=result_from)


def _with_notes(footing: Footing, notes: list[str]) -> Footing:
    return replace(footing, notes=tuple(dict.fromkeys([*footing.notes, *notes])))
