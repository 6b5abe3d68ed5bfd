"""An equity-release book as it is asked for: sliced, or as a list of loans."""

from dataclasses import dataclass

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.books.price_age import book_freshness
from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.picking import Picker
from housetick.books.slicing.slicer import Slicer
from housetick.books.sums import Calculation, Sums
from housetick.contracts.errors import NotFoundError
from housetick.contracts.market import stale_notes
from housetick.contracts.own_columns import OwnColumn
from housetick.contracts.periods import month_label
from housetick.contracts.slices import LoanQuery, Slice, SliceQuery
from housetick.market.market import Market
from housetick.processors.nneg.model.basis import NO_STRESS
from housetick.processors.nneg.model.catalogue import catalogue_of
from housetick.processors.nneg.model.loan_columns import loan_rows
from housetick.processors.nneg.model.loan_prices import PricedLoans
from housetick.processors.nneg.model.pricing import MODEL_REVISION, Pricer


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

    @property
    def catalogue(self) -> Catalogue[PricedLoans]:
        return catalogue_of(self.portfolio, self.own_columns)

    def _priced(self, block: Block) -> PricedLoans:
        stresses = {"": NO_STRESS} | {stress.name: stress for stress in self.pricer.basis.stresses}
        if self.stress_name not in stresses:
            names = ", ".join(f'"{name}"' for name in stresses if name) or "none"
            raise NotFoundError(f'The basis "{self.pricer.name}" has no stress "{self.stress_name}". It has {names}.')
        return PricedLoans(block, table=self.table, pricer=self.pricer, stress=stresses[self.stress_name])

    def picker(self, query: LoanQuery) -> Picker[PricedLoans]:
        return Picker(query, self.catalogue, work_out=self._priced, export=loan_rows)

    def sliced(self, query: SliceQuery) -> Calculation[Slice]:
        slicer = Slicer(query, self.catalogue)

        def result_from(sums: Sums) -> Slice:
            stale_prices = stale_notes(book_freshness(sums["regions"], self.table, self.market))
            return slicer.slice_from(
                sums,
                notes=list(dict.fromkeys([*self.pricer.footing.notes, *stale_prices])),
                portfolio=self.portfolio,
                version=self.market.version,
                model_revision=MODEL_REVISION,
                as_at=None if self.table.as_at is None else month_label(self.table.as_at),
                scenario=self.stress_name,
                basis=self.pricer.name,
                day=self.pricer.day,
            )

        return Calculation(
            sums_of=lambda block: slicer.sums(self._priced(block), table=self.table), result_from=result_from
        )
