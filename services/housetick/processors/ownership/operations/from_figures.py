"""The operations that need only a few typed figures. Each request is one of the model's own records."""

from housetick.processors.ownership.model.landlord import Development, GrantFigures
from housetick.processors.ownership.model.products import ProductFigures, Products
from housetick.processors.ownership.model.purchase import Purchase, PurchaserFigures
from housetick.processors.ownership.model.taxpayer import HomesFreed, Household, LargestShare, Saving


def purchaser(request: Purchase) -> PurchaserFigures:
    """Return a purchaser's costs and returns, and the income needed."""
    return request.figures()


def products(request: Products) -> list[ProductFigures]:
    """Return the costs and returns of every way of buying or renting one home."""
    return request.figures()


def largest_share(request: Household) -> LargestShare:
    """Return the largest share that a household can afford."""
    return request.largest_share()


def saving(request: HomesFreed) -> Saving:
    """Return the grant that is saved when social tenants buy, gross and net."""
    return request.figures()


def grant(request: Development) -> GrantFigures:
    """Return the grant that a landlord needs, and the excess of what was paid."""
    return request.figures()
