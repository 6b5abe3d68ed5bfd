"""The terms that an equity-release loan has, beyond a mortgage's."""

import polars as pl

from housetick.contracts.loans import Borrower as Borrower  # It was published under this path.
from housetick.contracts.loans import EquityRelease as EquityRelease  # It was published under this path.

COLUMNS = pl.Schema(
    {
        "rate": pl.Float64,
        "balance_date": pl.Date,
        "linked": pl.Boolean,
        "drawdown": pl.Int64,  # pence
        "undrawn": pl.Int64,  # pence
        "born_1": pl.Date,
        "female_1": pl.Boolean,
        "in_care_1": pl.Boolean,
        "born_2": pl.Date,
        "female_2": pl.Boolean,
        "in_care_2": pl.Boolean,
    }
)
