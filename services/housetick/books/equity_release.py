"""The terms that an equity-release loan has beyond those of a mortgage, and the columns that they are stored in."""

from housetick.books.loans import EQUITY_RELEASE_COLUMNS
from housetick.contracts.loans import Borrower as Borrower  # It was published under this path.
from housetick.contracts.loans import EquityRelease as EquityRelease  # It was published under this path.

COLUMNS = EQUITY_RELEASE_COLUMNS
