"""A calculation over two books."""

from abc import ABC, abstractmethod
from typing import Generic

from housetick.books.block import Block
from housetick.books.sums import Result, Sums


class Comparison(ABC, Generic[Result]):
    """Like a `Calculation`, it sums any share of the homes, and makes its result from the sums of them all."""

    @abstractmethod
    def sums(self, *, old_block: Block, block: Block) -> Sums:
        """Compare some loans as they were with those on the same homes as they are."""

    @abstractmethod
    def result_from(self, sums: Sums) -> Result:
        """Make the result from the sums of the whole book."""

    def of(self, *, old_block: Block, block: Block) -> Result:
        return self.result_from(self.sums(old_block=old_block, block=block))
