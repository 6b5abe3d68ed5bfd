"""Whether help goes where it is needed: Part 3 of the National Audit Office's paper.

It asks how large a share a household can afford, whether past purchasers could have bought more, how many new social
tenants could have bought instead, and what that would save.
"""

from housetick.processors.ownership.model.taxpayer.audit import (
    ALL_PRODUCTS,
    Audit,
    AuditedSale,
    ProductAudit,
    Sale,
    UsualTerms,
)
from housetick.processors.ownership.model.taxpayer.demand import (
    LOWER_QUARTILES,
    Demand,
    IncomeBand,
    Letting,
    RegionDemand,
)
from housetick.processors.ownership.model.taxpayer.household import (
    DEBT_PAYMENTS,
    MOST_RENT_PCT,
    Household,
    LargestShare,
)
from housetick.processors.ownership.model.taxpayer.saving import HomesFreed, Saving

__all__ = [
    "ALL_PRODUCTS",
    "DEBT_PAYMENTS",
    "LOWER_QUARTILES",
    "MOST_RENT_PCT",
    "Audit",
    "AuditedSale",
    "Demand",
    "HomesFreed",
    "Household",
    "IncomeBand",
    "LargestShare",
    "Letting",
    "ProductAudit",
    "RegionDemand",
    "Sale",
    "Saving",
    "UsualTerms",
]
