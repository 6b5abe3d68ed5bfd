"""Why a book's value moved, in parts that add up to the change with nothing left over.

This is the bridge of the indexed value, which needs only the steps of walk.py that move a home's value.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from housetick.books.block import Block
from housetick.books.bridging.comparison import Comparison
from housetick.books.sums import Sums
from housetick.contracts.portfolio import Movement
from housetick.processors.portfolio.model import walk
from housetick.processors.portfolio.model.bridge_ends import End
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.migrations import loan_states, migration_sums, migrations_from
from housetick.processors.portfolio.model.valuation import label_of


class _Pence(NamedTuple):
    """The elements of the sums' `values`, in their stored order."""

    opening_value: int
    closing_value: int
    re_referencing: int
    revisions: int
    new_months: int
    series_changes: int
    new_loans: int
    redeemed_loans: int
    revalued_loans: int


@dataclass(frozen=True, kw_only=True)
class ValueMovement(Comparison[Movement]):
    """The movement from one valuation to another. The loans of both are put in the later settings' bands."""

    old_inputs: ValuationInputs
    inputs: ValuationInputs

    def sums(self, *, old_block: Block, block: Block) -> Sums:
        way = walk.Walk(
            old_block=old_block, old_end=End(inputs=self.old_inputs), block=block, end=End(inputs=self.inputs)
        )
        opening = way.opening.homes.indexed
        closing = way.closing.homes.indexed
        changes = way.changes_in_value()
        pence = _Pence(
            opening_value=opening.values.sum(),
            closing_value=closing.values.sum(),
            re_referencing=changes[walk.RE_REFERENCING],
            revisions=changes[walk.REVISIONS],
            new_months=changes[walk.NEW_MONTHS],
            series_changes=changes[walk.SERIES_CHANGES] + changes[walk.INDEX_METHOD],
            new_loans=closing.values[way.home_matches.added].sum(),
            redeemed_loans=-opening.values[way.home_matches.gone].sum(),
            revalued_loans=changes[walk.REVALUED_LOANS],
        )
        migrations = migration_sums(
            old_block=old_block,
            old_states=loan_states(old_block, opening, self.inputs.settings),
            block=block,
            states=loan_states(block, closing, self.inputs.settings),
            matches=way.loan_matches,
            settings=self.inputs.settings,
        )
        return Sums(values=np.array(pence, dtype=np.int64), migrations=migrations)

    def result_from(self, sums: Sums) -> Movement:
        pence = _Pence._make(sums["values"].tolist())
        return Movement(
            portfolio=self.inputs.portfolio,
            from_version=self.old_inputs.market.version,
            version=self.inputs.market.version,
            from_as_at=label_of(self.old_inputs.table.as_at),
            as_at=label_of(self.inputs.table.as_at),
            opening_value=pence.opening_value / 100,
            closing_value=pence.closing_value / 100,
            change=(pence.closing_value - pence.opening_value) / 100,
            re_referencing=pence.re_referencing / 100,
            revisions=pence.revisions / 100,
            new_months=pence.new_months / 100,
            series_changes=pence.series_changes / 100,
            new_loans=pence.new_loans / 100,
            redeemed_loans=pence.redeemed_loans / 100,
            revalued_loans=pence.revalued_loans / 100,
            migrations=migrations_from(sums["migrations"], self.inputs.settings),
        )
